//! Learning from tables: choosing a layout and a tolerance, and saying how well the theory does.

use super::settings::Share;
use super::{Arguments, Learned};
use crate::Answer;
use crate::commands::check::verdict;
use crate::commands::dialect::DialectFlags;
use crate::files::{self, Destination};
use crate::show::{self, section};
use anyhow::{Context, Result};
use apperception_core::{Tolerance, Weight, rules};
use apperception_formats::TheoryFile;
use apperception_formats::table::{Accuracy, Layout, Log, Phrasebook, Scores, Selection, Table};
use apperception_search::{Status, StopReason};
use clap::ValueEnum;
use serde_json::json;
use std::io::{Read, Write};
use std::path::PathBuf;
use std::time::Instant;

/// The percentage of the budget that each layout gets before one is chosen.
const TRIAL: u32 = 12;

#[derive(Clone, Copy, ValueEnum)]
enum Objects {
    /// Each column has its own predicates
    Separate,
    /// Columns with the same values are objects of one type, so that one rule can serve them all
    Shared,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Tables")]
pub struct LogFlags {
    /// Learn from these columns only
    #[arg(long, value_name = "A,B,...", value_delimiter = ',')]
    columns: Vec<String>,
    /// Columns that the world sets, such as commands
    #[arg(long, value_name = "A,B,...", value_delimiter = ',')]
    inputs: Vec<String>,
    /// One step for each run of rows that are equal in the chosen columns
    #[arg(long)]
    on_change: bool,
    /// One step every so long: 0.5, 200ms, 10s, 5min, 1h, 1d. A numeric time column counts as seconds
    #[arg(long, value_name = "TIME", value_parser = period)]
    period: Option<f64>,
    /// The time column, if it is not recognised
    #[arg(long, value_name = "COLUMN")]
    time: Option<String>,
    /// A column whose changes start new episodes
    #[arg(long, value_name = "COLUMN")]
    episode: Option<String>,
    /// Where the levels of a numeric column begin
    #[arg(long, value_name = "COLUMN=A,B,...", value_parser = levels)]
    levels: Vec<(String, Vec<f32>)>,
    /// How columns become objects [default: try both]
    #[arg(long, value_enum)]
    objects: Option<Objects>,
    /// Write the table as a JSON task, to edit
    #[arg(long, value_name = "TASK.json")]
    write_task: Option<PathBuf>,
    #[command(flatten)]
    dialect: DialectFlags,
}

fn period(text: &str) -> Result<f64, &'static str> {
    let units = [
        ("ms", 0.001),
        ("min", 60.0),
        ("s", 1.0),
        ("m", 60.0),
        ("h", 3600.0),
        ("d", 86_400.0),
        ("", 1.0),
    ];
    let seconds = units.iter().find_map(|(unit, seconds)| {
        Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * seconds)
    });
    seconds
        .filter(|seconds| seconds.is_finite() && *seconds > 0.0)
        .ok_or("expected a positive time, such as 0.5, 200ms or 5min")
}

fn levels(text: &str) -> Result<(String, Vec<f32>), &'static str> {
    let parse = |(name, cuts): (&str, &str)| {
        Some((
            name.to_owned(),
            cuts.split(',').map(|cut| cut.trim().parse().ok()).collect::<Option<_>>()?,
        ))
    };
    text.rsplit_once('=')
        .and_then(parse)
        .ok_or("expected a column and ascending thresholds, such as pressure=1.5,4")
}

impl LogFlags {
    /// Whether any flag that says what to learn from a table was given.
    pub fn any(&self) -> bool {
        let named = [&self.time, &self.episode].iter().any(|name| name.is_some());
        let listed = self.columns.len() + self.inputs.len() + self.levels.len() > 0;
        named
            || listed
            || self.on_change
            || self.period.is_some()
            || self.objects.is_some()
            || self.write_task.is_some()
    }

    /// The flags, over the choices that an earlier theory remembers.
    fn selection(&self, earlier: Option<&TheoryFile>) -> Selection {
        let mut selection = earlier
            .and_then(TheoryFile::schema)
            .map(|schema| schema.selection())
            .unwrap_or_default();
        for (own, given) in
            [(&mut selection.columns, &self.columns), (&mut selection.inputs, &self.inputs)]
        {
            if !given.is_empty() {
                own.clone_from(given);
            }
        }
        (selection.time, selection.episode) =
            (self.time.clone(), self.episode.clone().or(selection.episode));
        (selection.on_change, selection.period) =
            (self.on_change || selection.on_change, self.period.or(selection.period));
        selection.thresholds.extend(self.levels.iter().cloned());
        selection
    }
}

/// Searches with one layout. Unless told otherwise it allows surprises, which covers exact logs too.
fn attempt(
    arguments: &Arguments,
    log: &Log,
    layout: Layout,
    earlier: Option<&TheoryFile>,
    share: Share,
) -> Result<Learned> {
    let encoded = log.encode(
        layout,
        arguments.settings.tolerance().unwrap_or(Tolerance::Surprise(Weight::ONE)),
    )?;
    let mut learned = arguments.learn(encoded.task, earlier, share)?;
    if arguments.settings.tolerance().is_none() {
        tighten_tolerance(&mut learned)?;
    }
    learned.theory = learned.theory.map(|theory| theory.with_schema(encoded.schema)).transpose()?;
    Ok(learned)
}

/// A theory with no misses is exact. One whose misses do no harm when ignored has met noise: a wrong
/// reading that is believed causes a second miss, and a real change that is not causes many.
fn tighten_tolerance(learned: &mut Learned) -> Result<()> {
    let (Some(found), Some(theory)) = (&mut learned.outcome.theory, &learned.theory) else {
        return Ok(());
    };
    let stricter = if found.misses == 0 { Tolerance::Exact } else { Tolerance::Noise(Weight::ONE) };
    let task = learned.task.task().with_tolerance(stricter);
    if let Some(verdict) =
        verdict(&task, theory)?.ok().filter(|verdict| verdict.misses <= found.misses)
    {
        if std::mem::replace(&mut found.misses, verdict.misses) > 0 {
            (learned.outcome.status, learned.outcome.proof) = (Status::BestFound, None);
        }
        learned.task.set_tolerance(stricter);
        learned.theory =
            Some(TheoryFile::new(&learned.task, learned.template.as_ref(), &found.statements)?);
    }
    Ok(())
}

fn search(
    arguments: &Arguments,
    log: &Log,
    earlier: Option<&TheoryFile>,
    started: Instant,
) -> Result<Learned> {
    let whole = Share::rest(started);
    let chosen = arguments.log.objects.map(|objects| match objects {
        Objects::Separate => Layout::Separate,
        Objects::Shared => Layout::Shared,
    });
    let settled = (!log.can_share() || arguments.template.is_some()).then_some(Layout::Separate);
    if let Some(layout) =
        chosen.or(earlier.and_then(TheoryFile::schema).map(|schema| schema.layout())).or(settled)
    {
        return attempt(arguments, log, layout, earlier, whole);
    }
    let separate = attempt(arguments, log, Layout::Separate, earlier, whole.span(0, TRIAL))?;
    let shared = attempt(arguments, log, Layout::Shared, earlier, whole.span(TRIAL, 2 * TRIAL))?;
    let price =
        |learned: &Learned| learned.outcome.theory.as_ref().map_or(i64::MAX, |found| found.price);
    // Separate columns are learned one by one, so a short trial flatters the other way.
    let (layout, trial) = if price(&shared) / 4 < price(&separate) / 5 {
        (Layout::Shared, shared)
    } else {
        (Layout::Separate, separate)
    };
    if matches!(
        trial.outcome.stop_reason,
        StopReason::Proved | StopReason::Stalled | StopReason::TargetCost | StopReason::Interrupted
    ) {
        return Ok(trial);
    }
    let last = attempt(arguments, log, layout, trial.theory.as_ref(), whole.span(2 * TRIAL, 100))?;
    Ok(if price(&last) <= price(&trial) { last } else { trial })
}

fn tolerance_words(tolerance: Tolerance) -> (&'static str, &'static str) {
    match tolerance {
        Tolerance::Noise(_) => (
            "noise",
            "Noise: odd readings are taken to be wrong, and the machine to carry on regardless.",
        ),
        Tolerance::Surprise(_) => (
            "surprise",
            "Surprise: where a reading differs from the theory, the machine is taken to have really changed.",
        ),
        _ => ("exact", "Exact: the theory accounts for every reading that the search saw."),
    }
}

fn print_scores(out: &mut dyn Write, scores: Option<Scores>, log: &Log) -> Result<()> {
    let Some(scores) = scores else {
        return Ok(section(
            out,
            "Accuracy",
            ["The log is too short to hold a part back, so nothing has tested this theory."],
        )?);
    };
    let line = |name: &str, accuracy: Accuracy| {
        format!(
            "{name:16} {:5.1}% of rows, {:5.1}% of readings",
            100.0 * accuracy.rows,
            100.0 * accuracy.readings
        )
    };
    let mut lines = vec![
        line("this theory", scores.theory),
        line("nothing changes", scores.unchanged),
        line("lookup table", scores.lookup),
    ];
    if !scores.shows_structure {
        lines.push("No structure found: the theory does not clearly beat guessing that nothing changes, or guessing the commonest value.".into());
    }
    if log.repeats() > 0.5 && scores.theory.rows < 1.0 {
        lines.push(format!("{:.0}% of steps repeat the one before. Try --on-change, to learn the order of events, and --columns, to leave out measurements that drift.", 100.0 * log.repeats()));
    }
    Ok(section(
        out,
        &format!("Accuracy on the last {} steps, which the search did not see", scores.steps),
        lines,
    )?)
}

fn print(out: &mut dyn Write, learned: &Learned, log: &Log, scores: Option<Scores>) -> Result<()> {
    let (task, Some(theory)) = (learned.task.task(), &learned.theory) else {
        return learned.print_result(out);
    };
    let inventions = show::theory::inventions(&task, theory);
    if !inventions.is_empty() {
        section(out, "Invented", inventions)?;
    }
    let phrases = Phrasebook::new(theory);
    let lines = rules(theory.statements())
        .zip(1..)
        .map(|(rule, number)| format!("{number}. {}", phrases.rule(rule)));
    section(
        out,
        "Rules (\"becomes\" means at the next step; all else stays as it is)",
        show::theory::or_else(lines.collect(), "none: nothing changes"),
    )?;
    learned.print_result(out)?;
    section(
        out,
        "Misses (--exact, --noise or --surprise overrules this)",
        [tolerance_words(task.tolerance()).1],
    )?;
    print_scores(out, scores, log)
}

/// `first` is the first file, already opened.
pub fn run(
    arguments: &Arguments,
    first: Box<dyn Read>,
    earlier: Option<&TheoryFile>,
    destination: Option<Destination>,
    started: Instant,
    out: &mut dyn Write,
) -> Result<Answer> {
    let flags = &arguments.log;
    let task_destination = Destination::optional(flags.write_task.as_ref(), &arguments.files)?;
    let (mut table, mut first) = (Table::new(flags.dialect.dialect()), Some(first));
    for path in &arguments.files {
        table
            .read(first.take().map_or_else(|| files::open(path), Ok)?)
            .with_context(|| files::name(path))?;
    }
    let log = table
        .into_log(&flags.selection(earlier))
        .with_context(|| files::name(&arguments.files[0]))?;
    super::settings::catch_signals();
    if !arguments.json {
        // A reader that has gone must not cost the theory, which is yet to be saved.
        let _ = section(out, "How the table was read", log.notes()).and_then(|()| out.flush());
    }
    let mut learned = search(arguments, &log, earlier, started)?;
    learned.outcome.elapsed = started.elapsed();
    let scores = learned.theory.as_ref().map(|theory| log.score(theory)).transpose()?.flatten();
    learned.deliver(destination, || {
        task_destination
            .map(|destination| destination.write(learned.task.to_json().as_bytes()))
            .transpose()?;
        if !arguments.json {
            return print(out, &learned, &log, scores);
        }
        let shares =
            |accuracy: Accuracy| json!({"rows": accuracy.rows, "readings": accuracy.readings});
        let mut summary = learned.to_json();
        summary["table"] = json!(log.notes());
        summary["tolerance"] = json!(tolerance_words(learned.task.task().tolerance()).0);
        summary["held_out"] = json!(scores.map(|scores| json!({
            "steps": scores.steps,
            "theory": shares(scores.theory),
            "unchanged": shares(scores.unchanged),
            "lookup": shares(scores.lookup),
            "shows_structure": scores.shows_structure,
        })));
        Ok(writeln!(out, "{summary}")?)
    })
}
