//! The report's page for step rules: a timeline, how often each rule fired and failed, the invented
//! links, and the surprises.

use super::html::{Html, html};
use super::{Arguments, COLOURS, count_class, links};
use crate::commands::replay::{Firing, Replay, firings};
use crate::show;
use anyhow::Result;
use apperception_core::{Atom, cost, rules};
use apperception_formats::table::{Phrasebook, Reading};
use apperception_formats::{Choice, TheoryFile};
use std::ops::Range;

const DEFAULT_STEPS: u64 = 2000;
const MOST_LATENT_LANES: usize = 24;
const MOST_LISTED_SURPRISES: usize = 200;
/// The timeline's axis has a label, which a surprise can link to, every so many steps.
const STEPS_PER_LABEL: u64 = 5;

/// How one step is drawn in a lane of the timeline.
#[derive(PartialEq)]
struct Cell {
    text: String,
    colour: usize,
    /// `sensed`, `inferred`, `latent` or `surprise`, which is also its class in the style sheet.
    kind: &'static str,
}

/// Consecutive steps that are drawn alike.
struct Run {
    cell: Cell,
    first_step: u64,
    length: u64,
}

/// The timeline of one column, or of one piece of hidden state.
struct Lane {
    label: String,
    runs: Vec<Run>,
}

impl Lane {
    fn extend(&mut self, step: u64, cell: Cell) {
        match self.runs.last_mut() {
            Some(last) if last.cell == cell && cell.kind != "surprise" => last.length += 1,
            _ => self.runs.push(Run { cell, first_step: step, length: 1 }),
        }
    }

    fn draw(&self) -> Html {
        let runs = self.runs.iter().map(|Run { cell, first_step, length }| {
            html!(
                r#"<span class="c{colour} {kind}" style="--steps:{length}" title="step {first_step}: {text} ({kind})">{text}</span>"#,
                colour = cell.colour % COLOURS,
                kind = cell.kind,
                text = cell.text,
                length,
                first_step,
            )
        });
        html!(
            "<div class=\"lane\"><b title=\"{label}\">{label}</b>{runs}</div>\n",
            label = self.label,
            runs = runs.collect::<Html>(),
        )
    }
}

#[derive(Clone, Copy, Default)]
struct RuleCounts {
    fired: u64,
    failed: u64,
}

/// What the page shows, gathered while the theory follows the log.
struct Findings<'a> {
    theory: &'a TheoryFile,
    shown_steps: Range<u64>,
    latent: Vec<Choice>,
    /// One for each column, and then one for each of `latent`.
    lanes: Vec<Lane>,
    rule_counts: Vec<RuleCounts>,
    surprising_steps: u64,
    /// The rows of the table of surprises.
    surprises: Vec<Html>,
}

/// The hidden state: the choices that rules change and that no column senses.
fn latent_choices(theory: &TheoryFile, replay: &Replay<'_>) -> Vec<Choice> {
    let sensed: Vec<Atom> =
        replay.tracker.schema().columns().iter().flat_map(|column| column.atoms()).collect();
    let heads_a_rule =
        |atom: Atom| rules(theory.statements()).any(|rule| rule.head.predicate == atom.predicate);
    let is_latent = |choice: &Choice| {
        let mut atoms = choice.alternatives.iter().map(|(atom, _)| *atom);
        atoms.clone().any(heads_a_rule) && !atoms.any(|atom| sensed.contains(&atom))
    };
    theory.names().choices(theory.statements()).filter(is_latent).take(MOST_LATENT_LANES).collect()
}

impl<'a> Findings<'a> {
    /// Follows the log to its end.
    fn gather(
        theory: &'a TheoryFile,
        replay: &mut Replay<'_>,
        shown_steps: Range<u64>,
    ) -> Result<Self> {
        let latent = latent_choices(theory, replay);
        let column_names = replay.tracker.schema().columns().iter().map(|column| column.name());
        let latent_names = latent.iter().map(|choice| choice.label.trim_end_matches("(it)"));
        let lanes = column_names
            .chain(latent_names)
            .map(|label| Lane { label: label.into(), runs: Vec::new() })
            .collect();
        let mut findings = Self {
            theory,
            shown_steps,
            latent,
            lanes,
            rule_counts: vec![RuleCounts::default(); rules(theory.statements()).count()],
            surprising_steps: 0,
            surprises: Vec::new(),
        };
        let mut evaluator = show::failure::evaluator(theory.statements())?;
        // The firings that conclude something about the coming step.
        let mut due = Vec::new();
        while replay.advance()? {
            let (step, monitor) = (replay.stream.step(), replay.tracker.monitor());
            if findings.shown_steps.contains(&step.number) {
                findings.extend_lanes(replay);
            }
            if !step.starts_episode {
                evaluator.restore(monitor.expected().words());
                due.extend(
                    firings(theory, &evaluator)?.into_iter().filter(|firing| !firing.causal),
                );
                findings.count_firings(&due, replay);
                findings.list_surprises(replay);
            }
            due = firings(theory, monitor.evaluator())?;
            due.retain(|firing| firing.causal);
        }
        Ok(findings)
    }

    fn extend_lanes(&mut self, replay: &Replay<'_>) {
        let (step, columns) = (replay.stream.step(), replay.tracker.schema().columns());
        let (column_lanes, latent_lanes) = self.lanes.split_at_mut(columns.len());
        for (at, (lane, column)) in column_lanes.iter_mut().zip(columns).enumerate() {
            let is_surprise = !step.starts_episode && replay.tracker.surprises().contains(&at);
            let (value, kind) = match step.readings[at] {
                Reading::Value(value) if is_surprise => (Some(value), "surprise"),
                Reading::Value(value) => (Some(value), "sensed"),
                Reading::Missing => (replay.tracker.believed(at), "inferred"),
                _ => (None, "surprise"),
            };
            let text = value.map_or_else(|| step.cells[at].clone(), |value| column.label(value));
            let colour = value.map_or(COLOURS - 1, usize::from);
            lane.extend(step.number, Cell { text, colour, kind });
        }
        let belief = replay.tracker.monitor().belief();
        for (lane, choice) in latent_lanes.iter_mut().zip(&self.latent) {
            let held = choice.alternatives.iter().position(|(atom, _)| belief.holds(*atom));
            let colour = held.unwrap_or(0);
            let (_, text) = &choice.alternatives[colour];
            lane.extend(step.number, Cell { text: text.clone(), colour, kind: "latent" });
        }
    }

    fn count_firings(&mut self, due: &[Firing], replay: &Replay<'_>) {
        let columns = replay.tracker.schema().columns();
        for firing in due {
            let has_failed = replay.tracker.surprises().iter().any(|&at| {
                columns[at].atoms().any(|atom| atom == firing.head)
                    && replay.sensed(at) != Some(firing.head)
            });
            self.rule_counts[firing.rule].fired += 1;
            self.rule_counts[firing.rule].failed += u64::from(has_failed);
        }
    }

    fn list_surprises(&mut self, replay: &Replay<'_>) {
        let (step, surprises) = (replay.stream.step(), replay.tracker.surprises());
        self.surprising_steps += u64::from(!surprises.is_empty());
        for &at in surprises.iter().take(MOST_LISTED_SURPRISES - self.surprises.len()) {
            let column = &replay.tracker.schema().columns()[at];
            let number = if self.shown_steps.contains(&step.number) {
                let label = (step.number - self.shown_steps.start) / STEPS_PER_LABEL;
                html!("<a href=\"#near{label}\">{number}</a>", label, number = step.number)
            } else {
                html!("{number}", number = step.number)
            };
            self.surprises.push(html!(
                "<tr><td class=\"count\">{number}</td><td>{time}</td><td>{name}</td><td>{expected}</td><td>{came}</td></tr>\n",
                number,
                time = step.time,
                name = column.name(),
                expected = replay.tracker.expected(at).map(|value| column.label(value)),
                came = step.cells[at],
            ));
        }
    }

    fn timeline(&self, steps: u64) -> Html {
        let (first, last) = (self.shown_steps.start, steps.min(self.shown_steps.end - 1));
        let is_partial = first > 1 || last < steps;
        let labelled_steps = (first..=last).step_by(STEPS_PER_LABEL as usize);
        let labels = labelled_steps.enumerate().map(|(label, step)| {
            html!(
                r#"<span id="near{label}" style="--steps:{width}">{step}</span>"#,
                label,
                width = STEPS_PER_LABEL,
                step,
            )
        });
        html!(
            r#"<h2>Timeline</h2>
<p class="key"><span class="c1">sensed</span><span class="c1 inferred">inferred</span><span class="c1 latent">latent</span><span class="surprise">surprise</span>{note}</p>
<div class="timeline" tabindex="0">
<div class="lane axis"><b>step</b>{labels}</div>
{lanes}</div>
"#,
            note = is_partial.then(|| html!(
                r#" <span class="quiet">Steps {first} to {last}; --from-step and --steps choose others.</span>"#,
                first,
                last,
            )),
            labels = labels.collect::<Html>(),
            lanes = self.lanes.iter().map(Lane::draw).collect::<Html>(),
        )
    }

    fn rule_table(&self, phrases: &Phrasebook<'_>) -> Html {
        let counted_rules = rules(self.theory.statements()).zip(&self.rule_counts);
        let rows = counted_rules.enumerate().map(|(at, (rule, RuleCounts { fired, failed }))| {
            html!(
                "<tr><td class=\"count\">{number}</td><td>{sentence}<br><code>{code}</code></td><td class=\"count\">{fired}</td><td class=\"{class}\">{failed}</td></tr>\n",
                number = at + 1,
                sentence = phrases.rule(rule),
                code = self.theory.names().rule(rule),
                fired,
                class = count_class(*failed > 0),
                failed,
            )
        });
        html!(
            r#"<h2>Rules</h2>
<p class="quiet">"Becomes" means at the next step. Whatever no rule changes stays as it was.</p>
<table class="list" id="rules">
<tr><th class="count">No.</th><th>Rule</th><th class="count">Fired</th><th class="count">Failed</th></tr>
{rows}</table>
"#,
            rows = rows.collect::<Html>(),
        )
    }

    fn surprise_table(&self) -> Html {
        if self.surprises.is_empty() {
            return html!("<h2>Surprises</h2>\n<p class=\"quiet\">None.</p>\n");
        }
        html!(
            r#"<h2>Surprises</h2>
<table class="list" id="surprises">
<tr><th class="count">Step</th><th>Time</th><th>Column</th><th>Expected</th><th>Came</th></tr>
{rows}</table>
{note}"#,
            rows = self.surprises.iter().cloned().collect::<Html>(),
            note = (self.surprises.len() == MOST_LISTED_SURPRISES)
                .then(|| super::only_the_first(MOST_LISTED_SURPRISES)),
        )
    }
}

pub fn page(arguments: &Arguments, theory: &TheoryFile) -> Result<String> {
    let mut replay = arguments.sources.replay(theory, &arguments.dialect)?;
    let shown_steps = arguments.shown_steps(arguments.steps.unwrap_or(DEFAULT_STEPS));
    let findings = Findings::gather(theory, &mut replay, shown_steps)?;
    let (title, steps) = (arguments.title(), replay.stream.step().number);
    let phrases = Phrasebook::new(theory);
    let body = html!(
        "<h1>{title}</h1>
<p>{steps} steps, <span{class}>{surprising} with surprises</span>. The theory has {rule_count} rules and costs {cost}.</p>
{timeline}{rules}{links}{surprises}",
        title,
        steps,
        class = (findings.surprising_steps > 0).then(|| html!(r#" class="bad""#)),
        surprising = findings.surprising_steps,
        rule_count = findings.rule_counts.len(),
        cost = cost(theory.statements()),
        timeline = findings.timeline(steps),
        rules = findings.rule_table(&phrases),
        links = links::section(theory, &phrases),
        surprises = findings.surprise_table(),
    );
    Ok(Html::page(&format!("{title}: how the machine behaves"), include_str!("steps.css"), &body))
}
