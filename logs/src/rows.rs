//! Makes rows of entries. Events at one time share a row, and a sensor that is not reported keeps its value.

use crate::dialect::Dialect;
use crate::entries::Entries;
use crate::error::Error;
use crate::plan::{Plan, SAMPLE_RECORDS};
use crate::record::{Next, Record};
use crate::source::Source;
use crate::spool::Entry;
use crate::units::{self, Units};
use crate::watched::Watched;
use crate::{Hints, Row};
use std::io::Read;

/// A source that has an end is read ahead by this many cells, a few megabytes, before anything is decided.
const CELLS_READ_AHEAD: usize = 200_000;
/// A log is periodic once this many gaps have been within half of the usual one.
const LEAST_STEADY_GAPS: u32 = 8;
/// In a periodic log, a gap this many times the usual one means that the logger was off.
pub const OUTAGE_GAPS: f64 = 20.0;

pub struct Rows {
    /// Until the first record has come, there is only a source.
    waiting: Option<Source>,
    entries: Option<Entries>,
    dialect: Dialect,
    hints: Hints,
    entry: Entry,
    /// Whether `entry` belongs to the next row.
    entry_waits: bool,
    pub row: Row,
    /// Whether `row` has events, and more may join them.
    is_gathering: bool,
    /// Where the last row lies.
    place: Option<Place>,
    rhythm: Rhythm,
    pub units: Units,
}

#[derive(Clone, Copy)]
struct Place {
    episode: u32,
    /// The seconds at which the episode began, and those of the row.
    start: f64,
    seconds: f64,
}

/// The usual gap between rows, and how many gaps have been like it and unlike it.
#[derive(Default)]
struct Rhythm {
    gap: f64,
    steady: u32,
    unsteady: u32,
}

impl Rhythm {
    fn is_outage(&mut self, gap: f64) -> bool {
        let is_periodic = self.steady >= LEAST_STEADY_GAPS.max(self.unsteady.saturating_mul(20));
        if is_periodic && gap > OUTAGE_GAPS * self.gap {
            return true;
        }
        if (gap - self.gap).abs() <= self.gap / 2.0 && gap > 0.0 {
            self.steady = self.steady.saturating_add(1);
        } else if self.gap > 0.0 {
            self.unsteady = self.unsteady.saturating_add(1);
        }
        self.gap = if is_periodic { self.gap } else { gap };
        false
    }
}

impl Rows {
    /// Reads up to the header, and on a source that is not live up to the first rows.
    pub fn open(bytes: &mut dyn Read, dialect: &Dialect, hints: &Hints) -> Result<Self, Error> {
        let mut rows = Self {
            waiting: Some(Source::open(bytes, dialect, hints)?),
            entries: None,
            dialect: dialect.clone(),
            hints: hints.clone(),
            entry: Entry::default(),
            entry_waits: false,
            row: Row::default(),
            is_gathering: false,
            place: None,
            rhythm: Rhythm::default(),
            units: Units::new(dialect.units.clone()),
        };
        if hints.is_exclusive {
            rows.watch_only(&hints.sensors);
        }
        rows.make_plan(bytes, dialect.complete)?;
        Ok(rows)
    }

    /// From here on, takes no other columns from a source that is shared.
    pub fn watch_only(&mut self, sensors: &[String]) {
        let names = [sensors, self.hints.episode.as_slice()].concat();
        if let Some(source) = self.source_mut().filter(|source| source.traits.is_shared) {
            source.fields.watched = Some(Watched::new(&names));
        }
    }

    /// Plans from the records that have come, once there is one.
    fn make_plan(&mut self, bytes: &mut dyn Read, may_wait: bool) -> Result<(), Error> {
        let Some(source) = &mut self.waiting else { return Ok(()) };
        let (mut sample, mut next) = (Vec::new(), Next::Row);
        let mut cells_to_read = if self.dialect.complete { CELLS_READ_AHEAD } else { 0 };
        while next == Next::Row && (sample.len() < SAMPLE_RECORDS || cells_to_read > 0) {
            let mut record = Record::default();
            next = source.advance(
                bytes,
                &mut record,
                self.dialect.complete || (may_wait && sample.is_empty()),
            )?;
            cells_to_read = cells_to_read.saturating_sub(record.len().max(1));
            sample.extend((next == Next::Row).then_some(record));
        }
        if !sample.is_empty() || next == Next::End {
            let plan = Plan::new(source, &sample, &self.dialect, &self.hints)?;
            self.entries = self.waiting.take().map(|source| Entries::new(source, plan, sample));
        }
        Ok(())
    }

    /// Goes to the next row.
    pub fn advance(&mut self, bytes: &mut dyn Read) -> Result<Next, Error> {
        if self.entries.is_none() {
            self.make_plan(bytes, true)?;
        }
        loop {
            let Some(entries) = &mut self.entries else { return Ok(Next::Idle) };
            let next = match std::mem::take(&mut self.entry_waits) {
                true => Next::Row,
                false => entries.advance(bytes, &mut self.entry)?,
            };
            let (is_events, has_clock) = (entries.plan.is_events, entries.plan.clock.is_some());
            self.row.grow(entries.names().len());
            if self.is_gathering && (next != Next::Row || !self.joins_row()) {
                (self.is_gathering, self.entry_waits) = (false, next == Next::Row);
                return Ok(Next::Row);
            }
            if next != Next::Row {
                return Ok(next);
            }
            if self.is_gathering || self.begin_row() {
                self.take_cells();
                self.is_gathering = is_events && has_clock;
                if !self.is_gathering {
                    return Ok(Next::Row);
                }
            }
        }
    }

    /// Whether the entry is at the row's time, and undoes nothing in it.
    fn joins_row(&self) -> bool {
        let Entry { record, episode, seconds, .. } = &self.entry;
        let undoes = |(column, text): (usize, &str)| {
            self.row.fresh[column] && self.row.cells[column] != text && self.is_sensor(column)
        };
        self.place.is_some_and(|place| place.episode == *episode && place.seconds >= *seconds)
            && !record.cells().any(undoes)
    }

    /// Returns `false` if the entry has come too late to be a row.
    fn begin_row(&mut self) -> bool {
        let Self { entries: Some(entries), entry, row, .. } = self else { return false };
        let (plan, notes) = (&entries.plan, &mut entries.source.notes);
        let same_episode = self.place.filter(|place| place.episode == entry.episode);
        let (start, last) = same_episode
            .map_or((entry.seconds, entry.seconds), |place| (place.start, place.seconds));
        if entry.seconds < last && !plan.is_events {
            notes.skip(entry.record.line, "its time is before that of the row above".into());
            return false;
        }
        let now = entry.seconds.max(last);
        row.starts_episode = same_episode.is_none();
        row.episode += u32::from(row.starts_episode && self.place.is_some());
        row.follows_outage =
            !row.starts_episode && !plan.holds && self.rhythm.is_outage(now - last);
        if row.follows_outage {
            notes.remark("The logger was off in places, and nothing is assumed of those times.");
        }
        row.is_copy = !row.starts_episode && now == last && plan.has_distinct_times && !plan.holds;
        row.seconds = plan.clock.as_ref().map(|_| now - start);
        row.line = entry.record.line;
        std::mem::swap(&mut row.time, &mut entry.time);
        row.fresh.fill(false);
        if row.starts_episode {
            row.cells.iter_mut().for_each(String::clear);
        }
        self.place = Some(Place { episode: entry.episode, start, seconds: now });
        true
    }

    #[inline]
    fn take_cells(&mut self) {
        let Self { entries: Some(entries), entry, row, units, .. } = self else { return };
        let Entries { plan, source, .. } = entries;
        let keeps_empty = plan.holds && !plan.is_events;
        for (column, text) in
            entry.record.cells().filter(|(_, text)| !(keeps_empty && text.is_empty()))
        {
            let rescaled = units::may_have_unit(text)
                .then(|| rescale(units, plan, source, column, text))
                .flatten();
            let text = rescaled.as_deref().unwrap_or(text);
            row.is_copy = row.is_copy && row.cells[column] == text;
            row.cells[column].clear();
            row.cells[column].push_str(text);
            row.fresh[column] = true;
        }
        if !plan.holds && entry.record.len() < row.cells.len() {
            let stale = row.cells.iter_mut().zip(&row.fresh).filter(|(_, is_fresh)| !**is_fresh);
            stale.for_each(|(text, _)| text.clear());
        }
        if row.is_copy {
            source.notes.remark("Some rows are written twice, and count once.");
        }
    }

    pub fn source(&self) -> Option<&Source> {
        self.entries.as_ref().map(|entries| &entries.source).or(self.waiting.as_ref())
    }

    pub fn source_mut(&mut self) -> Option<&mut Source> {
        self.entries.as_mut().map(|entries| &mut entries.source).or(self.waiting.as_mut())
    }

    pub fn plan(&self) -> Option<&Plan> {
        self.entries.as_ref().map(|entries| &entries.plan)
    }

    pub fn is_sensor(&self, column: usize) -> bool {
        self.plan().is_none_or(|plan| plan.is_sensor(column))
    }
}

/// A sensor's cell in its column's unit, if it is written in another.
fn rescale(
    units: &mut Units,
    plan: &Plan,
    source: &mut Source,
    column: usize,
    text: &str,
) -> Option<String> {
    let (name, short_name) = match &plan.pivot {
        _ if !plan.is_sensor(column) => return None,
        Some(pivot) => (&pivot.columns.names[column], &pivot.short_names[column]),
        None => (&source.fields.names[column], &source.fields.names[column]),
    };
    let decimal_comma = plan.has_decimal_comma(source.delimiter, text);
    units.rescale(&units::Cell { column, name, short_name, text, decimal_comma }, &mut source.notes)
}
