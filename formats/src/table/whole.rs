//! [`Table`]: one or more logs, read whole into columns, to learn from.

use super::column::{Cells, RawColumn};
use super::{Dialect, Selection};
use crate::error::Error;
use crate::read::{Hints, Next, Reader};
use crate::{cell, limits};
use apperception_logs::internal::Origin;
use hashbrown::HashSet;
use std::io::Read;

/// The cells of one or more files. Each file is an episode, and columns are matched by name.
pub struct Table {
    pub(crate) origin: Origin,
    /// How to read the next file. The origin also has what the first file showed.
    dialect: Dialect,
    hints: Hints,
    pub(crate) columns: Vec<RawColumn>,
    pub(crate) rows: usize,
    /// Each row's time since its episode began. It is empty unless every file has a clock.
    pub(crate) seconds: Vec<f64>,
    pub(crate) episode_starts: Vec<usize>,
    /// The rows before which a periodic logger was off.
    pub(crate) outages: Vec<usize>,
    pub(crate) clock: ClockFacts,
    /// Whether a column keeps its value until it is next reported.
    pub(crate) holds: bool,
    /// Whether semicolons part the cells, as they do where the decimal mark is a comma.
    pub(crate) semicolons: bool,
    /// Whether the first column whose numbers show a decimal mark has a comma.
    pub(super) shows_decimal_comma: Option<bool>,
    /// Whether every sensor is of one device, whose name is then left off.
    pub(super) has_one_device: bool,
    /// The format and the clock, in words.
    pub(crate) summary: Vec<String>,
    pub(crate) notes: Vec<String>,
}

#[derive(Default)]
pub(crate) struct ClockFacts {
    /// Whether it gives seconds, and does not only count rows.
    pub tells_time: bool,
    /// The seconds in one unit of its column.
    pub unit_seconds: f64,
    pub is_order_guessed: bool,
    /// Each episode's first row, with its time as the log spells it.
    pub first_times: Vec<(usize, String)>,
}

/// Where the columns of the file that is being read go.
struct Targets {
    /// The columns of earlier files, and those of them that this file has matched.
    earlier: cell::NameIndex,
    taken: HashSet<usize>,
    /// The table's column for each of the file's, if it is kept.
    columns: Vec<Option<usize>>,
}

impl Table {
    /// A table with no rows yet.
    pub fn new(dialect: Dialect) -> Self {
        Self::for_selection(dialect, &Selection::default())
    }

    /// A table whose files will be ordered by the selection's own time and episode columns.
    pub fn for_selection(dialect: Dialect, selection: &Selection) -> Self {
        Self {
            origin: Origin { dialect: dialect.clone().with_complete(false), ..Origin::default() },
            dialect: dialect.with_complete(true),
            hints: selection.hints(),
            columns: Vec::new(),
            rows: 0,
            seconds: Vec::new(),
            episode_starts: Vec::new(),
            outages: Vec::new(),
            clock: ClockFacts::default(),
            holds: false,
            semicolons: false,
            shows_decimal_comma: None,
            has_one_device: false,
            summary: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// Appends a file.
    ///
    /// # Errors
    /// If the file cannot be read, has no rows, seems to have been misunderstood, or passes a limit.
    pub fn read(&mut self, source: impl Read) -> Result<(), Error> {
        let mut reader = Reader::open(source, &self.dialect, &self.hints)?;
        let first = self.rows;
        let earlier = cell::NameIndex::new(self.columns.iter().map(|column| column.name.as_str()));
        let mut targets = Targets { earlier, taken: HashSet::new(), columns: Vec::new() };
        loop {
            match reader.advance()? {
                Next::Row if !reader.row().is_copy => self.take_row(&reader, &mut targets)?,
                Next::End => break,
                _ => {}
            }
        }
        reader.check_damage()?;
        if self.rows == first {
            return Err(Error::invalid("the table has no rows"));
        }
        self.columns.iter_mut().for_each(|column| column.pad(self.rows));
        if self.seconds.len() != self.rows {
            self.seconds.clear();
        }
        self.take_facts(&mut reader, first == 0);
        self.take_units(&reader, &targets);
        Ok(())
    }

    fn take_row<R>(&mut self, reader: &Reader<R>, targets: &mut Targets) -> Result<(), Error> {
        let row = reader.row();
        while targets.columns.len() < row.cells.len() {
            let column = self.column(reader, targets)?;
            targets.columns.push(column);
        }
        let event_time = row.seconds.filter(|_| reader.holds_values() && reader.tells_time());
        for ((text, &is_fresh), &target) in row.cells.iter().zip(&row.fresh).zip(&targets.columns) {
            let Some(column) = target.map(|at| &mut self.columns[at]) else { continue };
            if column.len() < self.rows {
                column.pad(self.rows);
            }
            column.push(text, &self.origin.dialect);
            if let Some(seconds) = event_time {
                column.pace.note(seconds, row.starts_episode, is_fresh.then_some(text));
            }
        }
        self.seconds.extend(row.seconds);
        self.episode_starts.extend(row.starts_episode.then_some(self.rows));
        self.clock.first_times.extend(row.starts_episode.then(|| (self.rows, row.time.clone())));
        self.outages.extend(row.follows_outage.then_some(self.rows));
        self.rows += 1;
        Error::check_limit(
            self.rows * self.columns.len(),
            limits::CELLS,
            "cells in a table to learn from",
        )
        .map_err(|error| error.at(format!("line {}", row.line)))
    }

    /// The column for the file's next name.
    fn column<R>(
        &mut self,
        reader: &Reader<R>,
        targets: &mut Targets,
    ) -> Result<Option<usize>, Error> {
        let (place, name) = (targets.columns.len(), &reader.names()[targets.columns.len()]);
        let is_sensor = reader.is_sensor(place);
        // Dates are kept as seconds. A number that looks like a clock may yet be named as a sensor.
        if !is_sensor && crate::time::calendar(&reader.row().cells[place]).is_some() {
            return Ok(None);
        }
        if let Some(at) = targets.earlier.find(name).filter(|&at| targets.taken.insert(at)) {
            return Ok(Some(at));
        }
        Error::check_limit(self.columns.len() + 1, limits::COLUMNS, "columns")?;
        self.columns.push(RawColumn::new(name, reader.short_name(place), is_sensor, place < 2));
        Ok(Some(self.columns.len() - 1))
    }

    /// Keeps the unit of each column of numbers, so that the next file and later logs are on its scale.
    fn take_units<R>(&mut self, reader: &Reader<R>, targets: &Targets) {
        for (place, target) in targets.columns.iter().enumerate() {
            let Some((unit, at)) = reader.unit(place).zip(*target) else { continue };
            if self.columns[at].numbers(reader.decimal_comma("")).is_some() {
                self.dialect.units.insert(self.name(at).into(), unit.into());
            }
        }
        self.origin.dialect.units.clone_from(&self.dialect.units);
    }

    fn take_facts(&mut self, reader: &mut Reader<impl Read>, is_first: bool) {
        self.semicolons |= reader.delimiter() == Some(b';');
        let mut spelled =
            self.columns.iter().filter(|column| matches!(column.cells, Cells::Words { .. }));
        self.shows_decimal_comma = spelled.find_map(RawColumn::shows_decimal_comma);
        self.has_one_device =
            self.columns.windows(2).all(|pair| pair[0].device() == pair[1].device());
        self.clock.is_order_guessed |= reader.is_date_order_guessed();
        self.clock.tells_time = reader.tells_time() && (is_first || self.clock.tells_time);
        self.holds |= reader.holds_values();
        if is_first {
            self.clock.unit_seconds = reader.unit_seconds();
            self.origin.time = reader.clock_name().map(str::to_owned);
            self.origin.episode = reader.episode_name().map(str::to_owned);
            reader.remember(&mut self.origin.dialect);
            self.origin.dates = reader.date_order();
            self.origin.sparse = reader.holds_values() && !reader.is_events();
            self.summary = vec![format!("It is {}.", reader.format()), reader.describe_clock()];
        }
        for note in reader.notes() {
            self.notes.extend((!self.notes.contains(&note)).then_some(note));
        }
    }
}
