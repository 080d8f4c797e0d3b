//! The changes that laws say are due after a log, and when.

use super::Arguments;
use crate::Answer;
use crate::show::{print_row, remark};
use anyhow::{Context, Result, bail};
use apperception_core::laws::{Micros, SECOND};
use apperception_formats::laws::{Channel, LawsFile};
use apperception_pipeline::Forecast;
use serde_json::{Map, Value, json};
use std::io::{self, Write};

const DEFAULT_CHANGES: usize = 10;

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

pub fn run(arguments: &Arguments, theory: &LawsFile) -> Result<Answer> {
    if arguments.inputs.is_some() {
        bail!("timed laws have no steps to plan: set a value now with --input COLUMN=VALUE");
    }
    let watcher = arguments.sources.follow_laws(theory, &arguments.dialect, |_| true)?;
    let mut forecast = Forecast::after(&watcher);
    arguments.input.iter().try_for_each(|given| suppose(given, theory, &mut forecast))?;
    let mut out = io::BufWriter::new(io::stdout().lock());
    let unit = if theory.tells_time() { "s" } else { "rows" };
    if !arguments.json {
        let (earliest, latest) = (format!("earliest ({unit})"), format!("latest ({unit})"));
        print_row(
            &mut out,
            &mut ["step", "column", "value", &earliest, &latest, "law"].into_iter(),
        )?;
    }
    for step in (watcher.rows().number() + 1..).take(arguments.steps.unwrap_or(DEFAULT_CHANGES)) {
        let Some(due) = forecast.next() else {
            out.flush()?;
            remark(
                "Nothing more is due: the next change is up to people, the weather or a number.",
            );
            break;
        };
        let column = usize::from(due.change.column);
        let (name, value) =
            (theory.channels()[column].name(), theory.spelling(column, due.change.value));
        let [earliest, latest] =
            [due.earliest, due.latest].map(|length: Micros| length as f64 / SECOND as f64);
        if arguments.json {
            let spell = |(at, channel): (usize, &Channel)| {
                (channel.name().into(), theory.spelling(at, forecast.readings()[at]).into())
            };
            let expected: Map<String, Value> =
                theory.channels().iter().enumerate().map(spell).collect();
            let line = json!({"step": step, "expected": expected, "column": name, "value": value,
                "earliest": earliest, "latest": latest, "law": due.law + 1});
            writeln!(out, "{line}")?;
        } else {
            let law = format!("{}: {}", due.law + 1, theory.sentence(due.law));
            let cells = [
                step.to_string(),
                name.into(),
                value,
                earliest.to_string(),
                latest.to_string(),
                law,
            ];
            print_row(&mut out, &mut cells.iter().map(String::as_str))?;
        }
    }
    out.flush()?;
    Ok(Answer::Yes)
}
