//! The same table, with its gaps filled.

use super::{Dialect, Reading, Stream, Tracker, cell};
use crate::{Error, TheoryFile};
use std::borrow::Cow;
use std::io::Read;

/// A table with its gaps filled.
#[non_exhaustive]
pub struct Filled {
    /// The table as UTF-8, with its own delimiter.
    pub text: Vec<u8>,
    /// The cells that were filled.
    pub cells: usize,
}

/// Text for a cell that a spreadsheet will not run as a formula.
pub fn spreadsheet_cell(text: &str) -> Cow<'_, str> {
    let is_formula =
        text.starts_with(['=', '+', '-', '@', '\t', '\r']) && cell::number(text, false).is_none();
    if is_formula { format!("'{text}").into() } else { text.into() }
}

/// Fills the missing readings of a table with what the theory believes at their steps, followed by
/// `mark`. Every other cell keeps its text.
pub fn fill(
    theory: &TheoryFile,
    source: impl Read,
    dialect: &Dialect,
    mark: &str,
) -> Result<Filled, Error> {
    let mut tracker = Tracker::new(theory)?;
    let schema = tracker.schema();
    let mut stream = Stream::open(source, schema, dialect)?;
    let (Some(delimiter), Some(None)) = (stream.records.delimiter, stream.events) else {
        return Err(Error::invalid("only a table with a column for each sensor has cells to fill"));
    };
    let mut writer =
        csv::WriterBuilder::new().delimiter(delimiter).flexible(true).from_writer(Vec::new());
    stream
        .records
        .preamble
        .iter()
        .try_for_each(|record| writer.write_record(record))
        .map_err(Error::invalid)?;
    let (mut cells, mut last): (usize, Option<super::Step>) = (0, None);
    let mut ticks = schema.period.map(super::steps::Ticks::new);
    while stream.records.read_record()? {
        let mut record: Vec<String> = stream.records.record.iter().map(str::to_owned).collect();
        if stream.records.is_row() {
            stream.records.check_row()?;
            stream.take_record()?;
            let starts = last.as_ref().is_none_or(|last| last.episode != stream.row.episode);
            // Between ticks, and within a run of equal rows, no step is taken.
            let mut steps = 1;
            if let Some(ticks) = &mut ticks {
                let gap =
                    stream.elapsed(starts).map_err(|error| error.at(stream.records.place()))?;
                steps = ticks.elapse(gap, starts)?.max(starts.into());
                ticks.hold();
            }
            let agrees =
                |(now, before): (&Reading, &Reading)| *now == Reading::Missing || now == before;
            if let Some(last) = last.as_ref().filter(|_| !starts) {
                let believed: Vec<_> = (0..schema.columns.len())
                    .map(|column| tracker.believed(column).map_or(Reading::Missing, Reading::Value))
                    .collect();
                steps = if schema.on_change {
                    u64::from(steps > 0 && !stream.row.readings.iter().zip(&believed).all(agrees))
                } else {
                    steps
                };
                (1..steps).try_for_each(|_| tracker.step(&last.readings, false))?;
            }
            if starts || steps > 0 {
                tracker.step(&stream.row.readings, starts)?;
            }
            for (column, own) in schema.columns.iter().enumerate().filter(|&(column, own)| {
                !own.input && stream.row.readings[column] == Reading::Missing
            }) {
                let Some((place, value)) =
                    stream.places.columns[column].zip(tracker.believed(column))
                else {
                    continue;
                };
                let comma =
                    !own.thresholds.is_empty() && stream.dialect.decimal_comma == Some(true);
                let spelling =
                    stream.spelling(column, value).replace('.', if comma { "," } else { "." });
                record.resize(record.len().max(place + 1), String::new());
                record[place] = spreadsheet_cell(&format!("{spelling}{mark}")).into_owned();
                cells += 1;
            }
            last = Some(stream.row.clone());
        }
        writer.write_record(&record).map_err(Error::invalid)?;
    }
    Ok(Filled { text: writer.into_inner().map_err(Error::invalid)?, cells })
}
