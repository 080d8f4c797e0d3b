mod causes;
mod drawing;
mod plots;
mod timed;

use super::dialect::DialectFlags;
use super::replay::{Firing, Replay, Sources, firings};
use crate::files::{self, Destination};
use crate::{Answer, show};
use anyhow::Result;
use apperception_core::{Statement, cost, rules};
use apperception_formats::table::{Phrasebook, Reading};
use apperception_formats::{Choice, TheoryFile};
use apperception_pipeline::Theory;
use serde_json::{Value, json};
use std::path::PathBuf;

const DEFAULT_STEPS: u64 = 2000;
const MOST_LATENT_ROWS: usize = 24;
const MOST_LISTED_SURPRISES: usize = 200;

/// Write one HTML page about a theory and a log, which needs no network
#[derive(clap::Args)]
#[command(after_help = "Example:\n  apperceive report theory.json log.csv --output report.html")]
pub struct Arguments {
    #[command(flatten)]
    sources: Sources,
    /// Write here, rather than to standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The first step of the timeline; the counts cover the whole log
    #[arg(long, value_name = "N", default_value_t = 1)]
    from_step: u64,
    /// The most steps in the timeline [default: 2000, or with laws all]
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
    #[command(flatten)]
    dialect: DialectFlags,
}

/// Steps in a row of the timeline that look the same.
#[derive(PartialEq)]
struct Look {
    text: String,
    colour: usize,
    kind: &'static str,
}

struct Lane {
    label: String,
    /// Each look, with its first step and its length.
    runs: Vec<(Look, u64, u64)>,
}

impl Lane {
    fn extend(&mut self, step: u64, look: Look) {
        match self.runs.last_mut() {
            Some((last, _, length)) if *last == look && look.kind != "surprise" => *length += 1,
            _ => self.runs.push((look, step, 1)),
        }
    }

    fn to_json(&self) -> Value {
        let runs = self.runs.iter().map(|(look, step, length)| json!({"text": look.text, "colour": look.colour % 8, "kind": look.kind, "step": step, "length": length}));
        json!({"label": self.label, "runs": runs.collect::<Vec<_>>()})
    }
}

/// The unsensed choices that rules change.
fn latent_choices(theory: &TheoryFile, replay: &Replay<'_>) -> Vec<Choice> {
    let sensed: Vec<_> =
        replay.tracker.schema().columns().iter().flat_map(|column| column.atoms()).collect();
    let has = |choice: &Choice, test: &dyn Fn(apperception_core::Atom) -> bool| {
        choice.alternatives.iter().any(|(atom, _)| test(*atom))
    };
    let changes = |choice: &Choice| {
        has(choice, &|atom| {
            rules(theory.statements()).any(|rule| rule.head.predicate == atom.predicate)
        })
    };
    theory
        .names()
        .choices(theory.statements())
        .filter(|choice| changes(choice) && !has(choice, &|atom| sensed.contains(&atom)))
        .take(MOST_LATENT_ROWS)
        .collect()
}

fn extend_lanes(lanes: &mut [Lane], latent: &[Choice], replay: &Replay<'_>) {
    let (step, columns) = (replay.stream.step(), replay.tracker.schema().columns());
    for (at, (lane, column)) in lanes.iter_mut().zip(columns).enumerate() {
        let surprising = !step.starts_episode && replay.tracker.surprises().contains(&at);
        let (value, kind) = match step.readings[at] {
            Reading::Value(value) => (Some(value), if surprising { "surprise" } else { "sensed" }),
            Reading::Missing => (replay.tracker.believed(at), "inferred"),
            _ => (None, "surprise"),
        };
        let text = value.map_or_else(|| step.cells[at].clone(), |value| column.label(value));
        lane.extend(step.number, Look { text, colour: value.unwrap_or(7).into(), kind });
    }
    for (lane, choice) in lanes[columns.len()..].iter_mut().zip(latent) {
        let colour = choice
            .alternatives
            .iter()
            .position(|(atom, _)| replay.tracker.monitor().belief().holds(*atom))
            .unwrap_or(0);
        lane.extend(
            step.number,
            Look { text: choice.alternatives[colour].1.clone(), colour, kind: "latent" },
        );
    }
}

pub fn run(arguments: &Arguments) -> Result<Answer> {
    let destination = Destination::optional(arguments.output.as_ref(), &arguments.sources.paths())?;
    let theory = match files::theory(&arguments.sources.theory)? {
        Theory::Timed(theory) => return timed::run(arguments, &theory, destination.as_ref()),
        theory => files::steps(theory)?,
    };
    let mut replay = arguments.sources.replay(&theory, &arguments.dialect)?;
    let (columns, latent, phrases) = (
        replay.tracker.schema().columns(),
        latent_choices(&theory, &replay),
        Phrasebook::new(&theory),
    );
    let labels = columns
        .iter()
        .map(|column| column.name().to_owned())
        .chain(latent.iter().map(|choice| choice.label.trim_end_matches("(it)").to_owned()));
    let mut lanes: Vec<_> = labels.map(|label| Lane { label, runs: Vec::new() }).collect();
    let shown = arguments.from_step.max(1)
        ..arguments.from_step.max(1).saturating_add(arguments.steps.unwrap_or(DEFAULT_STEPS));
    let mut counts = vec![(0u64, 0u64); rules(theory.statements()).count()];
    let (mut due, mut surprises, mut surprising_steps) = (Vec::<Firing>::new(), Vec::new(), 0);
    let mut scratch = show::failure::evaluator(theory.statements())?;
    while replay.advance()? {
        let (step, monitor) = (replay.stream.step(), replay.tracker.monitor());
        if shown.contains(&step.number) {
            extend_lanes(&mut lanes, &latent, &replay);
        }
        if !step.starts_episode {
            scratch.restore(monitor.expected().words());
            due.extend(firings(&theory, &scratch)?.into_iter().filter(|firing| !firing.causal));
            for firing in &due {
                let failed = replay.tracker.surprises().iter().any(|&at| {
                    columns[at].atoms().any(|atom| atom == firing.head)
                        && replay.sensed(at) != Some(firing.head)
                });
                counts[firing.rule] =
                    (counts[firing.rule].0 + 1, counts[firing.rule].1 + u64::from(failed));
            }
            surprising_steps += u64::from(!replay.tracker.surprises().is_empty());
            for &at in
                replay.tracker.surprises().iter().take(MOST_LISTED_SURPRISES - surprises.len())
            {
                let expected = replay
                    .tracker
                    .expected(at)
                    .map(|value| columns[at].label(value))
                    .unwrap_or_default();
                surprises.push(json!({"step": step.number, "time": step.time, "column": columns[at].name(), "expected": expected, "came": step.cells[at]}));
            }
        }
        due = firings(&theory, monitor.evaluator())?
            .into_iter()
            .filter(|firing| firing.causal)
            .collect();
    }
    let steps = replay.stream.step().number;
    let described = rules(theory.statements()).zip(counts).map(|(rule, (fired, failed))| json!({"words": phrases.rule(rule), "text": theory.names().rule(rule), "fired": fired, "failed": failed}));
    let starts = theory.statements().iter().filter_map(|statement| {
        if let Statement::Initially(0, atom) = *statement { Some(atom) } else { None }
    });
    let page = json!({
        "title": arguments.sources.log.file_name().map(|name| name.to_string_lossy()),
        "steps": steps,
        "surprising_steps": surprising_steps,
        "cost": cost(theory.statements()),
        "first": shown.start,
        "last": steps.min(shown.end - 1),
        "lanes": lanes.iter().map(Lane::to_json).collect::<Vec<_>>(),
        "rules": described.collect::<Vec<_>>(),
        "surprises": surprises,
        "most_surprises": MOST_LISTED_SURPRISES,
        "links": drawing::links(&theory, &phrases, starts),
    });
    render(include_str!("page.html"), page, destination.as_ref())
}

fn render(template: &str, page: Value, destination: Option<&Destination>) -> Result<Answer> {
    // The template's name turns on HTML escaping for every value.
    let html = minijinja::Environment::new().render_named_str("page.html", template, page)?;
    files::deliver(destination, html.as_bytes()).map(|()| Answer::Yes)
}
