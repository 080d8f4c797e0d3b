//! Turns a log's rows into steps: one for each row or, with a period, one for each tick of a regular
//! clock.

use super::ticks::Ticks;
use super::{Next, Reader, Row};
use crate::error::Error;
use crate::time;
use std::io::Read;

/// The time between steps.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Period {
    /// Seconds, whatever the unit of the time column.
    Seconds(f64),
    /// Units of a time column that holds plain numbers, and otherwise seconds.
    Units(f64),
}

impl Period {
    /// Its length in seconds, for a log that `reader` is reading.
    pub fn seconds<R>(self, reader: &Reader<R>) -> f64 {
        match self {
            Self::Seconds(seconds) => seconds,
            Self::Units(units) => units * reader.unit_seconds(),
        }
    }
}

/// Reads a log a step at a time.
pub struct Steps<R> {
    reader: Reader<R>,
    period: Option<Period>,
    /// The longest gap that is no outage. With none, the reader judges by the rhythm of the rows.
    outage: Option<f64>,
    ticks: Option<Ticks>,
    /// The row whose ticks are being served. They are known only once the next row has come.
    held: Row,
    held_seconds: f64,
    due: u64,
    next_tick: f64,
    row_waits: bool,
    begins: bool,
    episodes: u32,
}

/// The error for a period that cannot be used.
pub fn no_clock() -> Error {
    Error::invalid("it must be positive, and needs a time column: name one with --time")
        .at("--period")
}

impl<R: Read> Steps<R> {
    /// Steps over `reader`. With a period, an outage starts a new episode, since its steps are unknown.
    pub fn new(reader: Reader<R>, period: Option<Period>) -> Self {
        let (held, held_seconds, next_tick) = Default::default();
        Self {
            reader,
            period,
            outage: None,
            ticks: None,
            held,
            held_seconds,
            due: 0,
            next_tick,
            row_waits: false,
            begins: true,
            episodes: 0,
        }
    }

    /// Only a gap of more than this many seconds is an outage.
    #[doc(hidden)]
    pub fn with_outage(self, seconds: f64) -> Self {
        Self { outage: Some(seconds), ..self }
    }

    /// Whether the reader's row follows the held one with a break.
    fn is_break(&self) -> bool {
        let row = self.reader.row();
        let gap = row.seconds.unwrap_or(0.0) - self.held_seconds;
        row.starts_episode || self.outage.map_or(row.follows_outage, |most| gap > most)
    }

    /// The reader underneath.
    pub fn reader(&self) -> &Reader<R> {
        &self.reader
    }

    /// The reader, for its notes and warnings.
    pub fn reader_mut(&mut self) -> &mut Reader<R> {
        &mut self.reader
    }

    /// Gives the reader back.
    pub fn into_reader(self) -> Reader<R> {
        self.reader
    }

    /// The step that [`advance`](Self::advance) last reached.
    pub fn row(&self) -> &Row {
        if self.period.is_some() { &self.held } else { self.reader.row() }
    }

    fn next_row(&mut self) -> Result<Next, Error> {
        loop {
            let next = self.reader.advance()?;
            if next != Next::Row || !self.reader.row().is_copy {
                return Ok(next);
            }
        }
    }

    /// Goes to the next step.
    ///
    /// # Errors
    /// As [`Reader::advance`]. With a period, also if the log has no usable clock, or a gap is too long.
    pub fn advance(&mut self) -> Result<Next, Error> {
        let Some(period) = self.period else { return self.next_row() };
        while self.due == 0 {
            if std::mem::take(&mut self.row_waits) {
                self.hold_row();
            }
            let next = self.next_row()?;
            if next == Next::Idle {
                return Ok(next);
            }
            if self.reader.is_date_order_guessed() {
                return Err(time::unclear_order());
            }
            let (row, period) = (self.reader.row(), period.seconds(&self.reader));
            self.row_waits = next == Next::Row;
            if self.row_waits && (row.seconds.is_none() || period.is_nan() || period <= 0.0) {
                return Err(no_clock());
            }
            let ends = next == Next::End || self.is_break();
            let ticks = self.ticks.get_or_insert_with(|| Ticks::new(period));
            self.next_tick = ticks.next_tick();
            let gap = row.seconds.unwrap_or(0.0) - self.held_seconds;
            self.due =
                ticks.elapse(gap, ends).map_err(|error| error.at(format!("line {}", row.line)))?;
            if self.due == 0 && next == Next::End {
                return Ok(next);
            }
        }
        self.due -= 1;
        self.held.starts_episode = std::mem::take(&mut self.begins);
        self.episodes += u32::from(self.held.starts_episode);
        (self.held.episode, self.held.seconds) = (self.episodes - 1, Some(self.next_tick));
        self.next_tick += period.seconds(&self.reader);
        Ok(Next::Row)
    }

    fn hold_row(&mut self) {
        self.begins |= self.is_break();
        let row = self.reader.row();
        self.held.cells.clone_from(&row.cells);
        self.held.fresh.clone_from(&row.fresh);
        self.held.time.clone_from(&row.time);
        (self.held.line, self.held_seconds) = (row.line, row.seconds.unwrap_or(0.0));

        self.ticks.iter_mut().for_each(Ticks::hold);
    }
}
