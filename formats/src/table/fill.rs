//! Fills the missing readings of a table with a theory's predictions, and leaves the rest of its text as
//! it is.

use super::{Dialect, Reading, Stream, Tracker};
use crate::read::{Next, Reader};
use crate::{Error, TheoryFile, cell};
use apperception_logs::internal::{NewCells, Ticks};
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

/// The cells to write into a table, each followed by a mark.
pub(crate) struct Patches<'a> {
    mark: &'a str,
    cells: NewCells,
}

impl<'a> Patches<'a> {
    pub fn new<R>(reader: &Reader<R>, mark: &'a str) -> Result<Self, Error> {
        let is_plain_table = reader.is_plain_text() && !reader.is_events();
        let delimiter = reader.delimiter().filter(|_| is_plain_table).ok_or_else(|| {
            Error::invalid("only a table of text with a column for each sensor has cells to fill: `read --output` writes one")
        })?;
        Ok(Self { mark, cells: NewCells::new(delimiter) })
    }

    pub fn add(&mut self, line: u64, place: usize, text: &str) {
        let text = spreadsheet_cell(&format!("{text}{}", self.mark)).into_owned();
        self.cells.add(line, place, text);
    }

    pub fn apply(self, table: &[u8], dialect: &Dialect) -> Result<Filled, Error> {
        let (text, cells) = self.cells.write_into(table, dialect.encoding.as_deref())?;
        Ok(Filled { text: text.into_bytes(), cells })
    }
}

/// Fills the missing readings of a table with what the theory believes at their steps, followed by
/// `mark`. Every other cell keeps its text.
///
/// # Errors
/// If the theory was not learned from a table, or the source is not a plain table with its columns.
pub fn fill(
    theory: &TheoryFile,
    mut source: impl Read,
    dialect: &Dialect,
    mark: &str,
) -> Result<Filled, Error> {
    let mut tracker = Tracker::new(theory)?;
    let (schema, mut bytes) = (tracker.schema(), Vec::new());
    source.read_to_end(&mut bytes)?;
    let dialect = dialect.or(&schema.origin.dialect).with_complete(true);
    let mut stream = Stream::with_period(&bytes[..], schema, &dialect, None)?;
    let mut patches = Patches::new(stream.reader(), mark)?;
    let mut ticks = schema.step_period().map(|period| Ticks::new(period.seconds(stream.reader())));
    let (mut last, mut last_seconds) = (Vec::new(), 0.0);
    while stream.next_row()? == Next::Row {
        let (row, readings) = (stream.steps.row(), &stream.row.readings);
        let starts = row.starts_episode || (row.follows_outage && ticks.is_some());
        // Between ticks, and within a run of equal rows, no step is taken.
        let mut steps = 1;
        if let Some(ticks) = &mut ticks {
            let seconds = row.seconds.unwrap_or(f64::NAN);
            steps =
                ticks.elapse(seconds - std::mem::replace(&mut last_seconds, seconds), starts)?;
            ticks.hold();
        }
        if schema.on_change && !starts {
            let agrees = |(column, reading): (usize, &Reading)| {
                *reading == Reading::Missing
                    || tracker.believed(column).map(Reading::Value).as_ref() == Some(reading)
            };
            steps = u64::from(steps > 0 && !readings.iter().enumerate().all(agrees));
        }
        if !starts {
            (1..steps).try_for_each(|_| tracker.step(&last, false))?;
        }
        if starts || steps > 0 {
            tracker.step(readings, starts)?;
        }
        for (column, sensor) in schema.columns.iter().enumerate() {
            let place = stream.binding.places[column]
                .filter(|_| !sensor.input && readings[column] == Reading::Missing);
            let Some((place, value)) = place.zip(tracker.believed(column)) else { continue };
            let has_comma =
                !sensor.thresholds.is_empty() && stream.steps.reader().decimal_comma("");
            let spelling =
                stream.spelling(column, value).replace('.', if has_comma { "," } else { "." });
            patches.add(row.line, place, &spelling);
        }
        last.clone_from(readings);
    }
    patches.apply(&bytes, &dialect)
}
