//! Finds the columns that a theory needs among those of a log. In some formats columns appear as the log
//! goes on, so the search goes on too, and a column that never appears is reported.

use super::{Next, Reader};
use crate::cell;
use crate::error::Error;

/// By this many rows, a live table in which no column has turned up is the wrong one.
const ROWS_TO_WAIT: u64 = 100;
/// By this many, a column that has not turned up is worth a warning.
const ROWS_TO_WARN: u64 = 10_000;

pub struct Binding {
    wanted: Vec<String>,
    /// Where the log keeps each wanted column.
    pub places: Vec<Option<usize>>,
    /// The log's columns when they were last looked through.
    known: usize,
    rows: u64,
}

impl Binding {
    /// Fails at once if the log's header lacks a column.
    pub fn new<R>(wanted: Vec<String>, reader: &mut Reader<R>) -> Result<Self, Error> {
        reader.watch_only(&wanted);
        Self::over(wanted, reader)
    }

    fn over<R>(wanted: Vec<String>, reader: &mut Reader<R>) -> Result<Self, Error> {
        let mut binding = Self { places: vec![None; wanted.len()], wanted, known: 0, rows: 0 };
        binding.follow(reader, Next::Idle)?;
        Ok(binding)
    }

    /// Fails if a log that is already being read plainly lacks these columns.
    pub fn check_fit<R>(wanted: Vec<String>, reader: &mut Reader<R>) -> Result<(), Error> {
        let binding = Self::over(wanted, reader)?;
        let is_known = (0..reader.names().len()).any(|at| reader.is_sensor(at));
        match is_known && binding.places.iter().all(Option::is_none) {
            true => binding.check(reader, true),
            false => Ok(()),
        }
    }

    /// Keeps up with a reader that has just answered `next`.
    #[inline]
    pub fn follow<R>(&mut self, reader: &mut Reader<R>, next: Next) -> Result<(), Error> {
        self.rows += u64::from(next == Next::Row);
        if self.known != reader.names().len() {
            self.look(reader);
        } else if next == Next::Row && ![1, ROWS_TO_WAIT, ROWS_TO_WARN].contains(&self.rows) {
            return Ok(());
        }
        if next == Next::End && self.rows == 0 {
            reader.check_damage()?;
        }
        self.check(reader, next == Next::End)
    }

    fn look<R>(&mut self, reader: &Reader<R>) {
        let names = reader.names();
        self.known = names.len();
        let (full, short) =
            (names.iter().map(String::as_str), (0..names.len()).map(|at| reader.short_name(at)));
        for (place, name) in
            self.places.iter_mut().zip(&self.wanted).filter(|(place, _)| place.is_none())
        {
            *place = cell::find(full.clone(), name).or_else(|| cell::find(short.clone(), name));
        }
    }

    fn check<R>(&self, reader: &mut Reader<R>, is_end: bool) -> Result<(), Error> {
        let lacking = self.wanted.iter().zip(&self.places).filter(|(_, place)| place.is_none());
        let lacking: Vec<_> = lacking.map(|(name, _)| name.as_str()).collect();
        if lacking.is_empty() {
            return Ok(());
        }
        let names = reader.names().iter().map(String::as_str);
        let message = format!(
            "the theory needs the column{} {}, and the log has only {}",
            if lacking.len() == 1 { "" } else { "s" },
            cell::listed(lacking.iter().copied()),
            cell::listed(names)
        );
        let has_none = lacking.len() == self.wanted.len();
        // Any number of other sensors' events may come before the first that is wanted.
        let has_waited = self.rows >= ROWS_TO_WAIT && !reader.is_events();
        if !reader.is_open() || (has_none && (is_end || has_waited)) {
            return Err(Error::invalid(message));
        }
        if is_end || self.rows == ROWS_TO_WARN || (has_none && self.rows == ROWS_TO_WAIT) {
            reader.warn(format!("Not watched: {message}."));
        }
        Ok(())
    }
}
