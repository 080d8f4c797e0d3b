//! One or more files, read whole into columns.

use super::column::RawColumn;
use super::events::{self, EventColumns};
use super::records::Records;
use super::{DateOrder, Dialect, cell, time};
use crate::error::{Error, quoted};
use crate::limits;
use hashbrown::HashMap;
use std::io::Read;

/// The cells of one or more files. Each file is an episode, and columns are matched by name.
pub struct Table {
    pub(super) dialect: Dialect,
    pub(super) columns: Vec<RawColumn>,
    pub(super) rows: usize,
    pub(super) file_starts: Vec<usize>,
    /// Whether semicolons part the cells, as they do where the decimal mark is a comma.
    pub(super) semicolons: bool,
    pub(super) notes: Vec<String>,
}

/// Texts, each stored once.
#[derive(Default)]
struct Interned {
    texts: Vec<String>,
    codes: HashMap<String, u32>,
}

impl Interned {
    fn code(&mut self, text: &str) -> u32 {
        *self.codes.entry_ref(text).or_insert_with(|| {
            self.texts.push(text.into());
            self.texts.len() as u32 - 1
        })
    }
}

impl Table {
    /// A table with no rows yet.
    pub fn new(dialect: Dialect) -> Self {
        Self {
            dialect,
            columns: Vec::new(),
            rows: 0,
            file_starts: Vec::new(),
            semicolons: false,
            notes: Vec::new(),
        }
    }

    /// Appends a file.
    pub fn read(&mut self, source: impl Read) -> Result<(), Error> {
        let mut records = Records::open(source, &self.dialect, &[])?;
        self.file_starts.push(self.rows);
        self.semicolons |= records.delimiter == Some(b';');
        if !records.advance()? {
            return Err(Error::invalid("the table has no rows"));
        }
        match EventColumns::find(&records.columns, self.dialect.arrangement)? {
            Some(events) => self.read_events(&mut records, events)?,
            None => self.read_wide(&mut records)?,
        }
        self.columns.iter_mut().for_each(|column| column.pad(self.rows));
        let title = records.preamble.len().saturating_sub(1);
        self.note((title > 0).then(|| format!("Passed over {title} line(s) above the header.")));
        self.note((records.short_rows > 0).then(|| {
            format!(
                "{} row(s) have fewer cells than the header; the rest count as missing.",
                records.short_rows
            )
        }));
        self.note(
            (records.asides > 0)
                .then(|| format!("Passed over {} row(s) of units or totals.", records.asides)),
        );
        self.note(records.guessed_encoding().map(|name| {
            format!("The text is not UTF-8, and was taken as {name}; --encoding overrules that.")
        }));
        Ok(())
    }

    fn note(&mut self, note: Option<String>) {
        self.notes.extend(note.filter(|note| !self.notes.contains(note)));
    }

    /// The column for a file's `name`. Those in `taken` belong to other names of the same file.
    fn column(&mut self, name: &str, taken: &[usize]) -> Result<usize, Error> {
        let known = cell::find(self.columns.iter().map(|column| column.name.as_str()), name)
            .filter(|at| !taken.contains(at));
        let at = known.unwrap_or(self.columns.len());
        if known.is_none() {
            Error::check_limit(at + 1, limits::COLUMNS, "columns")?;
            self.columns.push(RawColumn::new(
                name,
                at < 2 || time::is_time_name(name) || events::is_row_number_name(name),
            ));
        }
        Ok(at)
    }

    fn push(&mut self, column: usize, text: &str) {
        let column = &mut self.columns[column];
        if column.len() < self.rows {
            column.pad(self.rows);
        }
        column.push(text, &self.dialect);
    }

    fn end_row(&mut self) -> Result<(), Error> {
        self.rows += 1;
        Error::check_limit(
            self.rows * self.columns.len(),
            limits::CELLS,
            "cells in a table to learn from",
        )
    }

    fn read_wide(&mut self, records: &mut Records<impl Read>) -> Result<(), Error> {
        let mut targets = Vec::new();
        loop {
            for name in &records.columns[targets.len()..] {
                targets.push(self.column(name, &targets)?);
            }
            targets
                .iter()
                .enumerate()
                .for_each(|(own, &target)| self.push(target, records.cell(own)));
            self.end_row().map_err(|error| error.at(records.place()))?;
            if !records.advance()? {
                return Ok(());
            }
        }
    }

    /// A row for each time, in which a sensor without an event keeps its last value.
    fn read_events(
        &mut self,
        records: &mut Records<impl Read>,
        roles: EventColumns,
    ) -> Result<(), Error> {
        let [mut times, mut episodes, mut values]: [Interned; 3] = Default::default();
        let mut fixed = Vec::new();
        for column in [roles.time, roles.episode].into_iter().flatten() {
            fixed.push(self.column(&records.columns[column], &fixed)?);
        }
        let (mut sensors, mut events) = (HashMap::<String, usize>::new(), Vec::new());
        loop {
            let name = records.cell(roles.sensor);
            if name.is_empty() {
                return Err(Error::invalid("the event names no sensor").at(records.place()));
            }
            if !sensors.contains_key(name) {
                sensors.insert(name.into(), self.column(name, &fixed)?);
            }
            let time =
                roles.time.map_or(events.len() as u32, |column| times.code(records.cell(column)));
            let episode = episodes.code(roles.episode.map_or("", |column| records.cell(column)));
            events.push([
                episode,
                time,
                sensors[name] as u32,
                values.code(records.cell(roles.value)),
            ]);
            Error::check_limit(events.len(), limits::CELLS / 10, "events in a log to learn from")?;
            if !records.advance()? {
                break;
            }
        }
        if roles.time.is_some() {
            let seconds = self.event_times(&times.texts)?;
            events.sort_by(|a, b| {
                a[0].cmp(&b[0]).then(seconds[a[1] as usize].total_cmp(&seconds[b[1] as usize]))
            });
        }
        let mut held = vec![None; self.columns.len()];
        for episode in events.chunk_by(|a, b| a[0] == b[0]) {
            held.fill(None);
            for row in episode.chunk_by(|a, b| a[1] == b[1]) {
                row.iter()
                    .for_each(|&[.., sensor, value]| held[sensor as usize] = Some(value as usize));
                let labels = [
                    roles.time.map(|_| &times.texts[row[0][1] as usize]),
                    roles.episode.map(|_| &episodes.texts[row[0][0] as usize]),
                ];
                fixed
                    .iter()
                    .zip(labels.into_iter().flatten())
                    .for_each(|(&column, text)| self.push(column, text));
                held.iter()
                    .enumerate()
                    .filter_map(|(column, value)| Some((column, (*value)?)))
                    .for_each(|(column, value)| self.push(column, &values.texts[value]));
                self.end_row()?;
            }
        }
        self.note(Some("Read as an event log, in which a sensor keeps its value until its next event; --arrangement wide overrules that.".into()));
        Ok(())
    }

    fn event_times(&self, texts: &[String]) -> Result<Vec<f64>, Error> {
        let comma = self
            .dialect
            .decimal_comma
            .or_else(|| texts.iter().find_map(|text| cell::shows_decimal_comma(text)))
            .unwrap_or(self.semicolons);
        let parse = |text: &String| {
            time::moment(text, comma)
                .ok_or_else(|| Error::invalid(format!("{} is not a time", quoted(text))))
        };
        let moments = texts.iter().map(parse).collect::<Result<Vec<_>, _>>()?;
        let order = time::settle_order(&moments, self.dialect.date_order, false)?
            .unwrap_or(DateOrder::DayFirst);
        Ok(moments.iter().map(|moment| moment.seconds(order).unwrap_or(f64::NAN)).collect())
    }
}
