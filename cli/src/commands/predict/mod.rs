//! `predict`: what should follow a log. Step rules are here, and timed laws in `timed`.

mod timed;

use super::dialect::DialectFlags;
use super::replay::Sources;
use crate::show::print_row;
use crate::{Answer, files};
use anyhow::{Context, Result, bail};
use apperception_core::laws::Micros;
use apperception_formats::table::{Reading, Schema, Stream};
use apperception_pipeline::Theory;
use std::io::{self, Write};
use std::path::PathBuf;

/// Print what should follow a log, as CSV: with laws, the changes that are due and where the numbers are heading; with step rules, the next steps
#[derive(clap::Args)]
#[command(after_help = "Examples:
  apperceive predict laws.json log.csv --input throttle=0.5 --ahead 2
  apperceive predict theory.json log.csv --steps 5
  apperceive predict theory.json log.csv --steps 4 --input button=up,down,up
  apperceive predict theory.json log.csv --inputs plan.csv")]
pub struct Arguments {
    #[command(flatten)]
    sources: Sources,
    /// How many steps or changes [default: as many as the inputs cover, or else 10]
    #[arg(long, value_name = "N")]
    steps: Option<usize>,
    /// How far ahead equations are run, in seconds [default: until they have settled]
    #[arg(long, value_name = "SECONDS", value_parser = timed::length)]
    ahead: Option<Micros>,
    /// An input's values at the coming steps or, with laws, one value from now on. Others keep their last
    #[arg(long, value_name = "COLUMN=A,B,...")]
    input: Vec<String>,
    /// A table of the inputs, with a row for each coming step
    #[arg(long, value_name = "FILE", conflicts_with = "input")]
    inputs: Option<PathBuf>,
    /// Print a line of JSON for each step
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    dialect: DialectFlags,
}

impl Arguments {
    /// The readings of each coming step for which some input is given.
    fn plan(&self, schema: &Schema) -> Result<Vec<Vec<Reading>>> {
        let mut plan = Vec::new();
        let mut set = |step: usize, name: &str, text: &str| {
            let Some(at) = schema.find(name).filter(|&at| schema.columns()[at].is_input()) else {
                bail!("{name:?} is not an input of this theory")
            };
            let column = &schema.columns()[at];
            plan.resize(plan.len().max(step + 1), vec![Reading::Missing; schema.columns().len()]);
            plan[step][at] = column.read(text, false);
            if matches!(plan[step][at], Reading::Unknown(_) | Reading::Outside) {
                let known: Vec<_> =
                    (0..column.atoms().len() as u16).map(|value| column.label(value)).collect();
                bail!(
                    "coming step {}: {name} has no value {text:?}; the theory knows {}",
                    step + 1,
                    known.join(", ")
                );
            }
            Ok(())
        };
        for given in &self.input {
            let (name, values) = given.split_once('=').context("--input takes COLUMN=A,B,...")?;
            values.split(',').enumerate().try_for_each(|(step, text)| set(step, name, text))?;
        }
        if let Some(path) = &self.inputs {
            let inputs = schema.inputs().context("this theory has no inputs")?;
            let mut stream = Stream::open(files::open(path)?, &inputs, &self.dialect.complete())
                .with_context(|| files::name(path))?;
            while stream.advance().with_context(|| files::name(path))? {
                let step = stream.step();
                for ((column, reading), text) in
                    inputs.columns().iter().zip(&step.readings).zip(&step.cells)
                {
                    let text = if let Reading::Value(value) = reading {
                        column.spelling(*value)
                    } else {
                        text
                    };
                    set(step.number as usize - 1, column.name(), text)
                        .with_context(|| files::name(path))?;
                }
            }
        }
        Ok(plan)
    }
}

pub fn run(arguments: &Arguments) -> Result<Answer> {
    let theory = match files::theory(&arguments.sources.theory)? {
        Theory::Timed(theory) => return timed::run(arguments, &theory),
        theory => files::steps(theory)?,
    };
    if arguments.ahead.is_some() {
        bail!("step rules know no time: give --steps, and not --ahead");
    }
    let mut replay = arguments.sources.replay(&theory, &arguments.dialect)?;
    let (columns, plan) =
        (replay.tracker.schema().columns(), arguments.plan(replay.tracker.schema())?);
    while replay.advance()? {}
    let mut out = io::BufWriter::new(io::stdout().lock());
    if !arguments.json {
        print_row(
            &mut out,
            &mut ["step"].into_iter().chain(columns.iter().map(|column| column.name())),
        )?;
    }
    for ahead in 0..arguments.steps.unwrap_or(if plan.is_empty() { 10 } else { plan.len() }) {
        replay.tracker.step(plan.get(ahead).map_or(&[], Vec::as_slice), false)?;
        let step = replay.stream.step().number + ahead as u64 + 1;
        let values = (0..columns.len()).map(|at| {
            replay.tracker.expected(at).map_or("", |value| replay.stream.spelling(at, value))
        });
        if arguments.json {
            let expected: serde_json::Map<_, _> = columns
                .iter()
                .zip(values)
                .map(|(column, value)| (column.name().into(), value.into()))
                .collect();
            writeln!(out, "{}", serde_json::json!({"step": step, "expected": expected}))?;
        } else {
            print_row(&mut out, &mut [&*step.to_string()].into_iter().chain(values))?;
        }
    }
    out.flush()?;
    Ok(Answer::Yes)
}
