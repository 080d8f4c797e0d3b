//! The same table, with its gaps filled.

use super::{Dialect, Reading, Stream, Tracker};
use crate::read::{Next, Reader};
use crate::{Error, TheoryFile, cell};
use apperception_logs::internal::Lines;
use apperception_logs::internal::Splitter;
use apperception_logs::internal::Ticks;
use hashbrown::HashMap;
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

/// The cells to write into a table, by their line and their place in it.
pub(crate) struct Patches<'a> {
    mark: &'a str,
    delimiter: u8,
    by_line: HashMap<u64, Vec<(usize, String)>>,
}

impl<'a> Patches<'a> {
    pub fn new<R>(reader: &Reader<R>, mark: &'a str) -> Result<Self, Error> {
        let is_plain_table = reader.is_plain_text() && !reader.is_events();
        let delimiter = reader.delimiter().filter(|_| is_plain_table).ok_or_else(|| {
            Error::invalid("only a table of text with a column for each sensor has cells to fill: `read --output` writes one")
        })?;
        Ok(Self { mark, delimiter, by_line: HashMap::new() })
    }

    pub fn add(&mut self, line: u64, place: usize, text: &str) {
        let text = spreadsheet_cell(&format!("{text}{}", self.mark)).into_owned();
        self.by_line.entry(line).or_default().push((place, text));
    }

    /// The table again. A line with nothing to fill is copied as it is.
    pub fn apply(self, mut bytes: &[u8], dialect: &Dialect) -> Result<Filled, Error> {
        let mut lines = Lines::new(dialect.encoding.as_deref())?;
        let (mut splitter, mut record) = (Splitter::new(self.delimiter), Default::default());
        let (mut filled, mut row) = (Filled { text: Vec::new(), cells: 0 }, String::new());
        while lines.advance(&mut bytes)? == Next::Row {
            // A quoted cell may run over several lines, and its row is patched on the last.
            let continues = !row.is_empty();
            row.extend([if continues { "\n" } else { "" }, &lines.line.text]);
            let patches = self.by_line.get(&lines.line.number);
            let is_closed = splitter.split(&row, &mut record);
            if !is_closed && patches.is_none() && row.len() < MOST_CELL_BYTES {
                continue;
            }
            if !is_closed && continues {
                filled.text.extend(&row.as_bytes()[..row.len() - lines.line.text.len()]);
                row.clone_from(&lines.line.text);
                splitter.split(&row, &mut record);
            }
            let Some(patches) = patches else {
                filled.text.extend(std::mem::take(&mut row).bytes().chain([b'\n']));
                continue;
            };
            let mut cells: Vec<&str> = record.padded_cells().collect();
            for (place, text) in patches {
                cells.resize(cells.len().max(place + 1), "");
                cells[*place] = text;
            }
            let mut writer =
                csv::WriterBuilder::new().delimiter(self.delimiter).from_writer(&mut filled.text);
            writer.write_record(cells).map_err(Error::invalid)?;
            writer.flush()?;
            filled.cells += patches.len();
            row.clear();
        }
        filled.text.extend(row.bytes());
        Ok(filled)
    }
}

/// A quote that is open for longer than this is damage.
const MOST_CELL_BYTES: usize = 4096;

/// Fills the missing readings of a table with what the theory believes at their steps, followed by
/// `mark`. Every other cell keeps its text.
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
        for (column, own) in schema.columns.iter().enumerate() {
            let place = stream.binding.places[column]
                .filter(|_| !own.input && readings[column] == Reading::Missing);
            let Some((place, value)) = place.zip(tracker.believed(column)) else { continue };
            let has_comma = !own.thresholds.is_empty() && stream.steps.reader().decimal_comma("");
            let spelling =
                stream.spelling(column, value).replace('.', if has_comma { "," } else { "." });
            patches.add(row.line, place, &spelling);
        }
        last.clone_from(readings);
    }
    patches.apply(&bytes, &dialect)
}
