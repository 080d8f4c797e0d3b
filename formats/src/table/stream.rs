//! A table's steps through a theory's schema, as its rows arrive and in constant memory.

use super::events::{self, EventColumns};
use super::records::Records;
use super::schema::Kind;
use super::steps::Ticks;
use super::{DateOrder, Dialect, Reading, Schema, cell, time};
use crate::error::{Error, quoted};
use std::io::Read;

/// One step of a table.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Step {
    /// From 1, across all episodes.
    pub number: u64,
    /// Whether it is the first of an episode.
    pub starts_episode: bool,
    /// The text of its time column, if there is one.
    pub time: String,
    /// What each of the schema's columns says.
    pub readings: Vec<Reading>,
    /// The text behind each reading.
    pub cells: Vec<String>,
    pub(super) episode: String,
}

impl Step {
    /// Copies a row without allocating.
    fn take_row(&mut self, row: &Self) {
        self.time.clone_from(&row.time);
        self.episode.clone_from(&row.episode);
        self.readings.clone_from(&row.readings);
        self.cells.clone_from(&row.cells);
    }
}

/// Where a file keeps the schema's columns.
#[derive(Default)]
pub(super) struct Places {
    pub columns: Vec<Option<usize>>,
    time: Option<usize>,
    episode: Option<usize>,
    /// The file's columns when these were looked up. JSON Lines can add more.
    known: usize,
}

/// Reads a table a step at a time.
pub struct Stream<'a, R> {
    schema: &'a Schema,
    pub(super) records: Records<R>,
    pub(super) places: Places,
    pub(super) dialect: Dialect,
    pub(super) events: Option<Option<EventColumns>>,
    /// Whether the present record is an event that belongs to the next row.
    event_waits: bool,
    /// The last row read, and the one before it, whose ticks may still be due.
    pub(super) row: Step,
    held: Step,
    ticks: Option<Ticks>,
    due: u64,
    last_time: Option<time::Moment>,
    /// Whether `row` has yet to become `held`.
    row_waits: bool,
    episode_begins: bool,
    step: Step,
    /// How this file spells each value, once it has been seen.
    spellings: Vec<Vec<String>>,
}

impl<'a, R: Read> Stream<'a, R> {
    /// Reads up to the header, and checks that it has the schema's columns.
    pub fn open(source: R, schema: &'a Schema, dialect: &Dialect) -> Result<Self, Error> {
        let names: Vec<_> = schema
            .columns
            .iter()
            .map(|column| column.name())
            .chain(events::header_names().map(|name| -> &str { name }))
            .collect();
        let records = Records::open(source, dialect, &names)?;
        let count = schema.columns.len();
        let row = Step {
            readings: vec![Reading::Missing; count],
            cells: vec![String::new(); count],
            ..Step::default()
        };
        let mut stream = Self {
            schema,
            records,
            places: Places::default(),
            dialect: dialect.clone(),
            events: None,
            event_waits: false,
            held: row.clone(),
            step: row.clone(),
            row,
            ticks: schema.period.map(Ticks::new),
            due: 0,
            last_time: None,
            row_waits: false,
            episode_begins: true,
            spellings: schema
                .columns
                .iter()
                .map(|column| column.values.iter().map(|value| value.text.clone()).collect())
                .collect(),
        };
        if stream.records.delimiter.is_some() {
            stream.locate()?;
        }
        Ok(stream)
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

    fn locate(&mut self) -> Result<(), Error> {
        let columns = &self.records.columns;
        let find = |name: &str| cell::find(columns.iter().map(String::as_str), name);
        self.places = Places {
            columns: self.schema.columns.iter().map(|column| find(column.name())).collect(),
            time: self.schema.time.as_deref().and_then(find).or_else(|| {
                columns
                    .iter()
                    .position(|name| time::is_time_name(name) && self.schema.find(name).is_none())
            }),
            episode: self.schema.episode.as_deref().and_then(find),
            known: columns.len(),
        };
        let lacking =
            self.schema.columns.iter().zip(&self.places.columns).find(|(_, place)| place.is_none());
        if self.events.is_none() {
            self.events = Some(
                lacking
                    .map(|_| EventColumns::find(columns, self.dialect.arrangement))
                    .transpose()?
                    .flatten(),
            );
        }
        // A line of JSON may leave a sensor out, but not all of them.
        let tolerated = self.events.flatten().is_some()
            || (self.records.delimiter.is_none()
                && self.places.columns.iter().any(Option::is_some));
        match lacking.filter(|_| !tolerated) {
            Some((column, _)) => Err(Error::invalid(format!(
                "the theory needs a column called {}, and there are only {}",
                quoted(column.name()),
                columns.join(", ")
            ))),
            None => Ok(()),
        }
    }

    fn set_cell(&mut self, column: usize, place: Option<usize>) {
        let (own, text) =
            (&self.schema.columns[column], place.map_or("", |place| self.records.cell(place)));
        if self.row.cells[column] == text {
            return;
        }
        // Most cells spell a value just as it was spelled before, and need no parsing.
        let spells = |spelling: &String| spelling == text;
        let known = self.spellings[column]
            .iter()
            .position(spells)
            .filter(|_| matches!(own.kind, Kind::Text | Kind::Boolean));
        if let Some(value) = known {
            text.clone_into(&mut self.row.cells[column]);
            self.row.readings[column] = Reading::Value(value as u16);
            return;
        }
        if self.dialect.decimal_comma.is_none()
            && matches!(own.kind, Kind::Number | Kind::Levels)
            && cell::number(text, false).is_some()
        {
            self.dialect.decimal_comma = cell::shows_decimal_comma(text);
        }
        let reading = own.read(
            text,
            self.dialect
                .decimal_comma
                .unwrap_or(self.records.delimiter == Some(b';') && text.contains(',')),
        );
        if let Reading::Value(value) = reading
            && own.kind != Kind::Levels
        {
            text.clone_into(&mut self.spellings[column][usize::from(value)]);
        }
        text.clone_into(&mut self.row.cells[column]);
        self.row.readings[column] = reading;
    }

    /// Takes the present record of a wide table as the row.
    pub(super) fn take_record(&mut self) -> Result<(), Error> {
        if self.places.known != self.records.columns.len() {
            self.locate()?;
        }
        (0..self.places.columns.len())
            .for_each(|column| self.set_cell(column, self.places.columns[column]));
        self.label_row(self.places.time, self.places.episode);
        Ok(())
    }

    fn label_row(&mut self, time: Option<usize>, episode: Option<usize>) {
        for (label, place) in [(&mut self.row.time, time), (&mut self.row.episode, episode)] {
            place.map_or("", |place| self.records.cell(place)).clone_into(label);
        }
    }

    fn read_row(&mut self) -> Result<bool, Error> {
        if !std::mem::take(&mut self.event_waits) && !self.records.advance()? {
            return Ok(false);
        }
        if self.events.is_none() {
            self.locate()?;
        }
        let Some(roles) = self.events.flatten() else { return self.take_record().map(|()| true) };
        let label = |records: &Records<R>, place: Option<usize>| {
            place.map_or("", |place| records.cell(place)).to_owned()
        };
        if label(&self.records, roles.episode) != self.row.episode {
            (0..self.row.cells.len()).for_each(|column| self.set_cell(column, None));
        }
        self.label_row(roles.time, roles.episode);
        while !self.event_waits {
            if let Some(column) = self.schema.find(self.records.cell(roles.sensor)) {
                self.set_cell(column, Some(roles.value));
            }
            if roles.time.is_none() || !self.records.advance()? {
                break;
            }
            self.event_waits = label(&self.records, roles.time) != self.row.time
                || label(&self.records, roles.episode) != self.row.episode;
        }
        Ok(true)
    }

    /// The time since the row before, or 0 if this one `starts` an episode.
    pub(super) fn elapsed(&mut self, starts: bool) -> Result<f64, Error> {
        let comma = self
            .dialect
            .decimal_comma
            .unwrap_or(self.records.delimiter == Some(b';') && self.row.time.contains(','));
        let moment = time::moment(&self.row.time, comma)
            .ok_or_else(|| Error::invalid(format!("{} is not a time", quoted(&self.row.time))))?;
        let last = self.last_time.replace(moment).filter(|_| !starts);
        let [day_first, month_first] = [DateOrder::DayFirst, DateOrder::MonthFirst]
            .map(|order| Some(moment.seconds(order)? - last?.seconds(order)?));
        self.dialect.date_order = self.dialect.date_order.or(moment.order());
        let elapsed = match (self.dialect.date_order, day_first.zip(month_first)) {
            (None, Some((a, b))) if (a - b).abs() > 1.0 && self.ticks.is_some() => {
                return Err(time::unclear_order());
            }
            (Some(DateOrder::MonthFirst), _) => month_first,
            (None, Some((a, b))) => Some(a.max(b)),
            _ => day_first,
        };
        match elapsed.unwrap_or(0.0) {
            backwards if backwards < 0.0 => {
                Err(Error::invalid("time runs backwards here: sort the rows by time"))
            }
            elapsed => Ok(elapsed),
        }
    }

    /// Goes to the next step. Returns `false` at the end of the table.
    pub fn advance(&mut self) -> Result<bool, Error> {
        loop {
            if self.due == 0 && !self.refill().map_err(|error| error.at(self.records.place()))? {
                return Ok(false);
            }
            if self.due == 0 {
                continue;
            }
            self.due -= 1;
            let row = if self.ticks.is_some() { &self.held } else { &self.row };
            if !self.schema.on_change || self.episode_begins || self.step.readings != row.readings {
                self.step.take_row(row);
                self.step.number += 1;
                self.step.starts_episode = std::mem::take(&mut self.episode_begins);
                return Ok(true);
            }
            self.due = 0;
        }
    }

    /// Makes some row the held one, and works out how many steps it is due.
    fn refill(&mut self) -> Result<bool, Error> {
        if !std::mem::take(&mut self.row_waits) {
            let more = self.read_row()?;
            let elapsed = if more
                && (self.ticks.is_some()
                    || self.events.flatten().is_some_and(|roles| roles.time.is_some()))
            {
                self.elapsed(self.row.episode != self.held.episode)?
            } else {
                0.0
            };
            if let Some(ticks) = &mut self.ticks {
                // A row's ticks are known only once the next row has come.
                let ends = !more || self.row.episode != self.held.episode;
                self.due = ticks.elapse(elapsed, ends)?;
                self.row_waits = more;
                return Ok(more || self.due > 0);
            }
            self.due = more.into();
            if !more {
                return Ok(false);
            }
        }
        self.episode_begins |= self.row.episode != self.held.episode;
        match &mut self.ticks {
            Some(ticks) => {
                self.held.take_row(&self.row);
                ticks.hold();
            }
            None => self.held.episode.clone_from(&self.row.episode),
        }
        Ok(true)
    }
}
