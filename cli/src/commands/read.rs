//! The `read` command: shows how a log is understood, or writes it out as clean CSV or JSON Lines.

use super::outbox::Outbox;
use super::selection::SelectionFlags;
use crate::files::{self, Destination};
use crate::show::{self, abridged, counted, print_row, remark, section};
use crate::{Answer, live};
use anyhow::{Context, Result};
use apperception_formats::laws::{Channel, Recording};
use apperception_formats::read::messages::SPARSE_HEADER;
use apperception_formats::read::{Next, Reader, Row, Steps};
use apperception_formats::table::{Selection, Table};
use serde_json::{Map, Value, json};
use std::io::{Read, Write};
use std::path::PathBuf;

/// Show a log as the engine understands it, or write it out clean
#[derive(clap::Args)]
#[command(after_help = "Examples:
  apperceive read logger.dat
  apperceive read robot.mcap --topics /odom,/bumper --output clean.csv
  apperceive read 'mqtt://localhost/plant/#' --listen-for 3600 --output plant.csv")]
pub struct Arguments {
    /// A log or a bag's folder; - is standard input, and mqtt://HOST/FILTER a broker
    log: PathBuf,
    /// Print a line of JSON for each step
    #[arg(long)]
    json: bool,
    /// Write the steps here as plain CSV; - is standard output
    #[arg(long, short, value_name = "FILE", conflicts_with = "json")]
    output: Option<PathBuf>,
    #[command(flatten)]
    flags: SelectionFlags,
    #[command(flatten)]
    broker: live::mqtt::BrokerFlags,
}

fn describe(channel: &Channel, readings: &[f32]) -> String {
    let known = readings.iter().copied().filter(|reading| !reading.is_nan());
    let what = match known.clone().reduce(f32::min).zip(known.clone().reduce(f32::max)) {
        Some((low, high)) if channel.is_numeric() => format!("numbers from {low} to {high}"),
        _ => {
            let values: Vec<_> = channel.values().map(|(text, _)| text.to_owned()).collect();
            format!(
                "{}{}",
                if values.len() == 1 { "always " } else { "" },
                abridged(&values, 12, " | ")
            )
        }
    };
    match readings.len() - known.count() {
        0 => format!("{}: {what}", channel.name()),
        missing => format!("{}: {what} ({missing} missing)", channel.name()),
    }
}

fn extent(recording: &Recording) -> String {
    let (times, starts) = (&recording.times, &recording.episode_starts);
    let ends = starts.iter().skip(1).copied().chain([times.len()]);
    let length =
        starts.iter().zip(ends).map(|(&start, end)| times[end - 1].saturating_sub(times[start]));
    let span = show::laws::span(length.fold(0, u64::saturating_add), true);
    let span = if recording.tells_time { format!(" over {span}") } else { String::new() };
    format!("{}{span}, in {}.", counted(times.len(), "row"), counted(starts.len(), "episode"))
}

fn summarise(arguments: &Arguments, selection: &Selection, out: &mut dyn Write) -> Result<()> {
    let mut table = Table::for_selection(arguments.flags.dialect.dialect(), selection);
    table.read(live::open_whole(&arguments.log, &arguments.broker)?)?;
    let recording = table.recording(selection, None)?;
    let mut lines = recording.notes.clone();
    lines.insert(lines.len().min(2), extent(&recording));
    if selection.on_change || selection.period.is_some() {
        lines.extend(table.to_log(selection)?.notes().first().cloned());
    }
    section(out, "The log", lines)?;
    let columns = recording.channels.iter().zip(&recording.readings);
    Ok(section(out, "Columns", columns.map(|(channel, readings)| describe(channel, readings)))?)
}

type Source = Reader<Box<dyn Read>>;

/// Calls `each` with every step and its chosen columns.
fn each_step(
    steps: &mut Steps<Box<dyn Read>>,
    selection: &Selection,
    each: &mut impl FnMut(&Source, &Row, &[usize]) -> Result<()>,
) -> Result<()> {
    let (mut columns, mut known, mut last) = (Vec::new(), 0, Vec::new());
    loop {
        let next = steps.advance()?;
        steps.reader_mut().take_warnings().iter().for_each(|warning| remark(warning));
        let (reader, row) = (steps.reader(), steps.row());
        if next == Next::End {
            reader.chosen(&selection.columns, &selection.inputs, true)?;
            return Ok(reader.check_damage()?);
        } else if next != Next::Row {
            continue;
        }
        if std::mem::replace(&mut known, row.cells.len()) != known {
            columns = reader.chosen(&selection.columns, &selection.inputs, false)?;
        }
        let texts = || columns.iter().map(|&column| row.reading(column).unwrap_or(""));
        if selection.on_change {
            if !row.starts_episode && texts().eq(&last) {
                continue;
            }
            last = texts().map(str::to_owned).collect();
        }
        each(reader, row, &columns)?;
    }
}

fn seconds(reader: &Source, row: &Row) -> Option<f64> {
    // Differences of large times have noise in their last places.
    let places = if row.seconds? < 1e-3 { 1e12 } else { 1e6 };
    Some((row.seconds? * places).round() / places).filter(|_| reader.tells_time())
}

fn json_line(reader: &Source, row: &Row, columns: &[usize]) -> Value {
    let reading = |&column: &usize| {
        let value = row.reading(column).map(|text| match reader.number(text) {
            Some(number) if number.fract() == 0.0 && number.abs() < 9e15 => json!(number as i64),
            Some(number) => json!(number),
            None => json!(text),
        });
        Some((reader.names()[column].clone(), value?))
    };
    let readings: Map<_, _> = columns.iter().filter_map(reading).collect();
    json!({"episode": row.episode, "seconds": seconds(reader, row), "readings": readings})
}

/// The whole log as CSV. The header comes last of all, since any row may bring a new column.
///
/// A sparse table has a cell only where a sensor reported, from which `learn` can tell each one's pace.
fn to_csv(
    steps: &mut Steps<Box<dyn Read>>,
    selection: &Selection,
    is_sparse: bool,
) -> Result<Vec<u8>> {
    let (mut rows, mut names) = (Vec::new(), Vec::new());
    each_step(steps, selection, &mut |reader, row, columns| {
        names.extend(columns[names.len()..].iter().map(|&column| reader.names()[column].clone()));
        let clean = |text: &str| {
            reader.number(text).map_or_else(|| text.to_owned(), |number| number.to_string())
        };
        let cells = columns.iter().map(|&column| match (is_sparse, row.fresh[column]) {
            (true, false) => String::new(),
            (true, true) => row.reading(column).map_or("NaN".into(), clean),
            (false, _) => row.reading(column).map(clean).unwrap_or_default(),
        });
        let place = [
            row.episode.to_string(),
            seconds(reader, row).map(|seconds| seconds.to_string()).unwrap_or_default(),
        ];
        rows.push(place.into_iter().chain(cells).collect::<Vec<_>>());
        Ok(())
    })?;
    let is_needed = [rows.last().is_some_and(|last| last[0] != "0"), steps.reader().tells_time()];
    names.extend(is_sparse.then(|| SPARSE_HEADER.into()));
    let header: Vec<_> = ["episode".into(), "seconds".into()].into_iter().chain(names).collect();
    let mut text = Vec::new();
    for row in [&header].into_iter().chain(&rows) {
        let places = (0..header.len()).filter(|&at| is_needed.get(at) != Some(&false));
        print_row(&mut text, &mut places.map(|at| row.get(at).map_or("", String::as_str)))?;
    }
    Ok(text)
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Result<Answer> {
    let (selection, name) =
        (arguments.flags.over(Selection::default()), || files::name(&arguments.log));
    if !arguments.json && arguments.output.is_none() {
        return summarise(arguments, &selection, out).with_context(name).map(|()| Answer::Yes);
    }
    let path = arguments.output.as_ref().filter(|path| path.as_os_str() != "-");
    let (destination, outbox) =
        (Destination::optional(path, &[&arguments.log])?, Outbox::default());
    let (source, mut dialect) = (
        live::open(&arguments.log, false, &arguments.broker, None)?,
        arguments.flags.dialect.complete(),
    );
    let broker = live::address(&arguments.log)?;
    dialect.complete &= broker.is_none();
    let reader = Reader::open(outbox.ahead_of(source.bytes), &dialect, &selection.hints())
        .with_context(name)?;
    let mut steps = Steps::new(reader, selection.step_period());
    if !arguments.json {
        let is_sparse = broker
            .is_some_and(|address| arguments.broker.takes_several_topics(&address))
            && !selection.on_change
            && selection.period.is_none();
        let text = to_csv(&mut steps, &selection, is_sparse).with_context(name)?;
        return files::deliver(destination.as_ref(), &text).map(|()| Answer::Yes);
    }
    let printed = each_step(&mut steps, &selection, &mut |reader, row, columns| {
        Ok(outbox.post(|lines| writeln!(lines, "{}", json_line(reader, row, columns)))?)
    });
    outbox.finish()?;
    printed.with_context(name).map(|()| Answer::Yes)
}
