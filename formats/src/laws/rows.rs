//! Turns each row of a log, as it arrives, into a reading for each of a theory's columns.

use super::LawsFile;
use super::recording::micros;
use crate::error::{Error, quoted};
use crate::read::{Next, Reader, Row};
use crate::table::fill::Patches;
use crate::table::{Dialect, Filled};
use apperception_core::laws::{Micros, SECOND};
use apperception_logs::internal::Binding;
use std::io::Read;

/// Reads a log for core's monitor of laws, a row at a time.
pub struct Rows<'a, R> {
    theory: &'a LawsFile,
    reader: Reader<R>,
    binding: Binding,
    readings: Vec<f32>,
    /// The text that each reading came from. Most cells repeat it, and need no parsing.
    cells: Vec<String>,
    number: u64,
}

fn names(theory: &LawsFile) -> Vec<String> {
    theory.channels.iter().map(|channel| channel.name().to_owned()).collect()
}

impl<'a, R: Read> Rows<'a, R> {
    /// Reads up to the header, and checks that it has the theory's columns.
    ///
    /// # Errors
    ///
    /// If the source cannot be read, or lacks one of those columns.
    pub fn open(source: R, theory: &'a LawsFile, dialect: &Dialect) -> Result<Self, Error> {
        let (reader, binding) = theory.origin.open(source, dialect, names(theory))?;
        Ok(Self::over(reader, binding, theory, 0))
    }

    /// Goes on with a log of which `taken` rows have been read under another theory.
    ///
    /// # Errors
    ///
    /// If the log lacks one of this theory's columns.
    pub fn resume(mut reader: Reader<R>, theory: &'a LawsFile, taken: u64) -> Result<Self, Error> {
        let binding = Binding::new(names(theory), &mut reader)?;
        Ok(Self::over(reader, binding, theory, taken))
    }

    fn over(reader: Reader<R>, binding: Binding, theory: &'a LawsFile, number: u64) -> Self {
        let (readings, cells) =
            (vec![f32::NAN; theory.channels.len()], vec![String::new(); theory.channels.len()]);
        Self { theory, reader, binding, readings, cells, number }
    }

    /// Goes to the next row.
    ///
    /// # Errors
    ///
    /// If the source cannot be read, or has no clock although the laws run in time.
    #[inline]
    pub fn advance(&mut self) -> Result<Next, Error> {
        let next = self.reader.advance()?;
        self.binding.follow(&mut self.reader, next)?;
        if next != Next::Row {
            return Ok(next);
        }
        if self.number == 0 && self.theory.tells_time && !self.reader.tells_time() {
            let name = self.theory.origin.time.as_deref().unwrap_or("time");
            return Err(Error::invalid(format!(
                "the laws run in time, and the log has no time column such as {name}"
            )));
        }
        self.number += 1;
        for (column, channel) in self.theory.channels.iter().enumerate() {
            let place = self.binding.places[column];
            let text = place
                .and_then(|place| self.reader.row().cells.get(place))
                .map_or("", String::as_str);
            if self.cells[column] == text {
                continue;
            }
            text.clone_into(&mut self.cells[column]);
            self.readings[column] = channel.watched_reading(text, self.reader.decimal_comma(text));
            if self.readings[column].is_nan()
                && !crate::cell::is_missing(text)
                && !crate::cell::is_none(text)
            {
                let note = format!(
                    "{} has {}, which is no number and counts as missing.",
                    channel.name(),
                    quoted(text)
                );
                self.reader.warn(note);
            }
        }
        Ok(next)
    }
}

impl<R> Rows<'_, R> {
    /// The number of the last row, from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The last row as the log has it.
    pub fn row(&self) -> &Row {
        self.reader.row()
    }

    /// Its time since its episode began.
    pub fn time(&self) -> Micros {
        let is_usable = self.theory.tells_time || !self.reader.tells_time();
        self.row().seconds.filter(|_| is_usable).map_or(self.number.saturating_mul(SECOND), micros)
    }

    /// The seconds in one unit of a time that is a plain number.
    #[doc(hidden)]
    pub fn unit_seconds(&self) -> f64 {
        self.reader.unit_seconds()
    }

    /// Its readings, in the order of the theory's columns.
    pub fn readings(&self) -> &[f32] {
        &self.readings
    }

    /// Whether the last row reported a column, and did not only keep its value.
    pub fn is_fresh(&self, column: usize) -> bool {
        let place = self.binding.places.get(column).copied().flatten();
        place.is_some_and(|place| self.row().fresh.get(place) == Some(&true))
    }

    /// Whether the log is of events, each of which may tell of a few columns only.
    pub fn are_events(&self) -> bool {
        self.reader.holds_values()
    }

    /// Gives the reader back.
    pub fn into_reader(self) -> Reader<R> {
        self.reader
    }

    /// The text behind each reading.
    pub fn cells(&self) -> &[String] {
        &self.cells
    }

    /// The reader underneath, for its notes and warnings.
    pub fn reader(&mut self) -> &mut Reader<R> {
        &mut self.reader
    }
}

/// Readings to write into the gaps of a table.
pub struct Gaps<'a>(Patches<'a>);

impl<'a> Gaps<'a> {
    /// Starts with no gap filled. `mark` follows each reading that is written.
    ///
    /// # Errors
    ///
    /// If the log is not a plain table.
    pub fn new<R>(rows: &Rows<'_, R>, mark: &'a str) -> Result<Self, Error> {
        Patches::new(&rows.reader, mark).map(Self)
    }

    /// Puts a reading into a column of the last row.
    pub fn fill<R>(&mut self, rows: &Rows<'_, R>, column: usize, reading: f32) {
        let Some(&Some(place)) = rows.binding.places.get(column) else { return };
        let has_comma = rows.theory.channels[column].is_numeric() && rows.reader.decimal_comma("");
        let text =
            rows.theory.spelling(column, reading).replace('.', if has_comma { "," } else { "." });
        self.0.add(rows.row().line, place, &text);
    }

    /// The table that the rows were read from, with its gaps filled.
    ///
    /// # Errors
    ///
    /// If `table` cannot be read as it was the first time.
    pub fn apply(
        self,
        table: &[u8],
        theory: &LawsFile,
        dialect: &Dialect,
    ) -> Result<Filled, Error> {
        self.0.apply(table, &dialect.or(theory.dialect()))
    }
}
