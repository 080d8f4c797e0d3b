//! [`Stream`]: reads a log as the steps and values that a theory's schema defines, in constant memory.

use super::{Dialect, Reading, Schema};
use crate::error::Error;
use crate::read::{Next, Reader, Steps};
use crate::schema::Kind;
use apperception_logs::internal::Binding;
use std::io::Read;

/// One step of a table.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Step {
    /// Its number, counted from 1 across all episodes.
    pub number: u64,
    /// Whether it is the first of an episode.
    pub starts_episode: bool,
    /// The text of its time column, if there is one.
    pub time: String,
    /// What each of the schema's columns says.
    pub readings: Vec<Reading>,
    /// The text behind each reading.
    pub cells: Vec<String>,
}

/// Reads a table a step at a time.
pub struct Stream<'a, R> {
    schema: &'a Schema,
    pub(super) steps: Steps<R>,
    pub(super) binding: Binding,
    /// The last row read, which with `on_change` may not be a step.
    pub(super) row: Step,
    step: Step,
    /// How this file spells each value, once it has been seen.
    spellings: Vec<Vec<String>>,
}

impl<'a, R: Read> Stream<'a, R> {
    /// Reads up to the header, and checks that it has the schema's columns.
    ///
    /// # Errors
    /// If the log cannot be read, or its header lacks one of the columns.
    pub fn open(source: R, schema: &'a Schema, dialect: &Dialect) -> Result<Self, Error> {
        Self::with_period(source, schema, dialect, schema.step_period())
    }

    pub(super) fn with_period(
        source: R,
        schema: &'a Schema,
        dialect: &Dialect,
        period: Option<crate::read::Period>,
    ) -> Result<Self, Error> {
        let names = schema.columns.iter().map(|column| column.name.clone()).collect();
        let (reader, binding) = schema.origin.open(source, dialect, names)?;
        Ok(Self::over(reader, binding, schema, period))
    }

    /// Goes on with a log of which `taken` steps have been read under another theory.
    ///
    /// # Errors
    /// If the log's header lacks one of the schema's columns.
    pub fn resume(mut reader: Reader<R>, schema: &'a Schema, taken: u64) -> Result<Self, Error> {
        let binding = Binding::new(
            schema.columns.iter().map(|column| column.name.clone()).collect(),
            &mut reader,
        )?;
        let mut stream = Self::over(reader, binding, schema, schema.step_period());
        stream.step.number = taken;
        Ok(stream)
    }

    /// Gives the reader back.
    pub fn into_reader(self) -> Reader<R> {
        self.steps.into_reader()
    }

    fn over(
        reader: Reader<R>,
        binding: Binding,
        schema: &'a Schema,
        period: Option<crate::read::Period>,
    ) -> Self {
        let count = schema.columns.len();
        let (readings, cells) = (vec![Reading::Missing; count], vec![String::new(); count]);
        let row = Step { readings, cells, ..Step::default() };
        let spellings =
            |column: &super::Column| column.values.iter().map(|value| value.text.clone()).collect();
        Self {
            schema,
            steps: Steps::new(reader, period)
                .with_outage(schema.outage_seconds.unwrap_or(f64::INFINITY)),
            binding,
            step: row.clone(),
            row,
            spellings: schema.columns.iter().map(spellings).collect(),
        }
    }

    /// A value as this file spells it or, until it has been seen here, as the theory's table did.
    pub fn spelling(&self, column: usize, value: u16) -> &str {
        self.spellings
            .get(column)
            .and_then(|values| values.get(usize::from(value)))
            .map_or("", String::as_str)
    }

    /// The step that [`advance`](Self::advance) last reached.
    pub fn step(&self) -> &Step {
        &self.step
    }

    /// The reader underneath, for its notes and warnings.
    pub fn reader(&mut self) -> &mut Reader<R> {
        self.steps.reader_mut()
    }

    fn take_cell(&mut self, column: usize) {
        let (sensor, place) = (&self.schema.columns[column], self.binding.places[column]);
        let text =
            place.and_then(|place| self.steps.row().cells.get(place)).map_or("", String::as_str);
        if self.row.cells[column] == text {
            return;
        }
        text.clone_into(&mut self.row.cells[column]);
        // Most cells spell a value just as it was spelled before, and need no parsing.
        let known = self.spellings[column].iter().position(|spelling| spelling == text);
        if let Some(value) = known.filter(|_| matches!(sensor.kind, Kind::Text | Kind::Boolean)) {
            self.row.readings[column] = Reading::Value(value as u16);
            return;
        }
        self.row.readings[column] = sensor.read(text, self.steps.reader().decimal_comma(text));
        if let Reading::Value(value) = self.row.readings[column]
            && sensor.kind != Kind::Levels
        {
            text.clone_into(&mut self.spellings[column][usize::from(value)]);
        }
    }

    /// Goes to the next row or tick, whether or not it differs from the last.
    pub(super) fn next_row(&mut self) -> Result<Next, Error> {
        let next = self.steps.advance()?;
        self.binding.follow(self.steps.reader_mut(), next)?;
        if next == Next::Row {
            (0..self.schema.columns.len()).for_each(|column| self.take_cell(column));
        }
        Ok(next)
    }

    /// Goes to the next step, unless the source is idle or has ended.
    ///
    /// # Errors
    /// If the log cannot be read, or turns out to have none of the schema's columns.
    pub fn poll(&mut self) -> Result<Next, Error> {
        loop {
            let next = self.next_row()?;
            let row = self.steps.row();
            if next != Next::Row {
                return Ok(next);
            }
            // One value that was never seen is like another, as it is on a device.
            let differs = |(last, new): (&Reading, &Reading)| {
                last != new && !matches!((last, new), (Reading::Unknown(_), Reading::Unknown(_)))
            };
            if !self.schema.on_change
                || row.starts_episode
                || self.step.readings.iter().zip(&self.row.readings).any(differs)
            {
                self.step.time.clone_from(&row.time);
                self.step.readings.clone_from(&self.row.readings);
                self.step.cells.clone_from(&self.row.cells);
                self.step.number += 1;
                self.step.starts_episode = row.starts_episode;
                return Ok(next);
            }
        }
    }

    /// Goes to the next step. Returns `false` at the end of the table.
    ///
    /// # Errors
    /// As [`poll`](Self::poll).
    pub fn advance(&mut self) -> Result<bool, Error> {
        loop {
            match self.poll()? {
                Next::Idle => {}
                next => return Ok(next == Next::Row),
            }
        }
    }
}
