//! The changes that laws say are due after a log, and where its equations lead.

use super::Arguments;
use crate::Answer;
use crate::show::{print_row, remark};
use anyhow::{Context, Result, bail};
use apperception_core::laws::{Change, Micros, SECOND};
use apperception_formats::laws::{Channel, LawsFile};
use apperception_pipeline::{Due, Estimate, Forecast, Timestamp};
use serde_json::{Map, Value, json};
use std::io::{self, Write};

const DEFAULT_CHANGES: usize = 10;

/// Reads a number of seconds.
pub fn length(text: &str) -> Result<Micros, &'static str> {
    let seconds = text.parse::<f64>().ok().filter(|seconds| (0.001..1e9).contains(seconds));
    let length = seconds.map(|seconds| (seconds * SECOND as f64).round() as Micros);
    length.ok_or("expected a number of seconds, from 0.001 on")
}

fn suppose(given: &str, theory: &LawsFile, forecast: &mut Forecast<'_>) -> Result<()> {
    let (name, text) = given.split_once('=').context("--input takes COLUMN=VALUE")?;
    let column = theory.find(name).with_context(|| format!("the theory has no column {name:?}"))?;
    let channel: &Channel = &theory.channels()[column];
    let reading = channel.reading(text, false);
    if reading.is_nan() || (!channel.is_numeric() && channel.spelling(reading).is_none()) {
        bail!("{name} has no value {text:?}; with timed laws, --input sets one value from now on");
    }
    forecast.suppose(column, reading);
    Ok(())
}

/// A column's value at some time after the log.
struct Prediction {
    column: usize,
    value: f32,
    law: usize,
    likeliest: Micros,
    /// The soonest and the latest.
    window: [Micros; 2],
}

/// Writes predictions, as CSV or as lines of JSON.
struct Printer<'a> {
    theory: &'a LawsFile,
    is_json: bool,
    /// The time and the step of the log's last row.
    end: Timestamp,
    last_step: u64,
    printed: u64,
    out: io::BufWriter<io::StdoutLock<'static>>,
}

impl Printer<'_> {
    fn print_header(&mut self) -> Result<()> {
        if self.is_json {
            return Ok(());
        }
        let (clock, unit) = if self.theory.tells_time() { ("time", "s") } else { ("row", "rows") };
        let (earliest, latest) = (format!("earliest ({unit})"), format!("latest ({unit})"));
        print_row(
            &mut self.out,
            &mut [clock, "column", "value", &earliest, &latest, "law"].into_iter(),
        )
    }

    /// `readings` are those of every column by then.
    fn print(&mut self, prediction: &Prediction, readings: &[f32]) -> Result<()> {
        let (&Prediction { column, value, law, likeliest, window }, theory) =
            (prediction, self.theory);
        let seconds = |length: Micros| length as f64 / SECOND as f64;
        let (name, value) = (theory.channels()[column].name(), theory.spelling(column, value));
        let [earliest, latest] = window.map(seconds);
        let time = match theory.tells_time() {
            true => self.end.after(seconds(likeliest)),
            false => self.last_step.saturating_add(likeliest.div_ceil(SECOND)).to_string(),
        };
        self.printed += 1;
        if !self.is_json {
            let law = format!("{}: {}", law + 1, theory.sentence(law));
            let cells = [time, name.into(), value, earliest.to_string(), latest.to_string(), law];
            return print_row(&mut self.out, &mut cells.iter().map(String::as_str));
        }
        let spell = |(at, channel): (usize, &Channel)| {
            (channel.name().into(), theory.spelling(at, readings[at]).into())
        };
        let expected: Map<String, Value> =
            theory.channels().iter().enumerate().map(spell).collect();
        let line = json!({"step": self.last_step + self.printed, "time": time, "expected": expected,
            "column": name, "value": value, "earliest": earliest, "latest": latest, "law": law + 1});
        Ok(writeln!(self.out, "{line}")?)
    }
}

pub fn run(arguments: &Arguments, theory: &LawsFile) -> Result<Answer> {
    if arguments.inputs.is_some() {
        bail!("timed laws have no steps to plan: set a value now with --input COLUMN=VALUE");
    }
    let watcher = arguments.sources.follow_laws(theory, &arguments.dialect, |_| true)?;
    let mut forecast = Forecast::after(&watcher);
    arguments.input.iter().try_for_each(|given| suppose(given, theory, &mut forecast))?;
    let ahead = arguments.ahead.unwrap_or(forecast.horizon());
    let (numbers, mut readings) = (forecast.numbers(ahead), forecast.readings().to_vec());
    numbers.iter().for_each(|estimate| readings[estimate.column] = estimate.value);

    let mut printer = Printer {
        theory,
        is_json: arguments.json,
        end: Timestamp::of(watcher.rows()),
        last_step: watcher.rows().number(),
        printed: 0,
        out: io::BufWriter::new(io::stdout().lock()),
    };
    printer.print_header()?;
    let wanted = arguments.steps.unwrap_or(DEFAULT_CHANGES) as u64;
    while printer.printed < wanted
        && let Some(due) = forecast.next()
    {
        let Due { change: Change { column, value }, law, earliest, latest, likeliest, .. } = due;
        let prediction =
            Prediction { column: column.into(), value, law, likeliest, window: [earliest, latest] };
        printer.print(&prediction, forecast.readings())?;
    }
    let has_run_out = printer.printed < wanted;
    for &Estimate { column, value, law, .. } in &numbers {
        printer.print(
            &Prediction { column, value, law, likeliest: ahead, window: [ahead; 2] },
            &readings,
        )?;
    }
    printer.out.flush()?;
    if !numbers.is_empty() {
        remark("The numbers are where their equations lead if no other column changes.");
    } else if has_run_out {
        remark("Nothing more is due: the next change is up to people, the weather or a number.");
    }
    Ok(Answer::Yes)
}
