//! Rows from entries: events at one time make one row, and sensors keep their values.

use super::clock::Spelling;
use super::entries::Entries;
use super::plan::Plan;
use super::record::{Next, Record};
use super::source::Source;
use super::spool::Entry;
use super::{Hints, Row};
use crate::cell;
use crate::dialect::{DateOrder, Dialect};
use crate::error::Error;
use std::io::Read;

/// The records from which the roles of the columns and the order of the rows are worked out.
const SAMPLE_RECORDS: usize = 2000;
/// A log is periodic once this many gaps have been within half of the usual one.
const LEAST_STEADY_GAPS: u32 = 8;
/// In a periodic log, a gap this many times the usual one means that the logger was off.
pub const OUTAGE_GAPS: f64 = 20.0;

/// Reads any log a row at a time. A table in order of time takes constant memory.
pub struct Reader<R> {
    /// Until the first record has come, there is only a source.
    waiting: Option<Source<R>>,
    entries: Option<Entries<R>>,
    dialect: Dialect,
    hints: Hints,
    entry: Entry,
    /// Whether `entry` belongs to the next row.
    entry_waits: bool,
    row: Row,
    /// Whether `row` has events, and more may join them.
    is_gathering: bool,
    /// The episode of the last row, the time at which it began, and the last row's time.
    place: Option<(u32, f64, f64)>,
    rhythm: Rhythm,
}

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

impl<R: Read> Reader<R> {
    /// Reads up to the header, and on a source that is not live up to the first rows.
    pub fn open(source: R, dialect: &Dialect, hints: &Hints) -> Result<Self, Error> {
        let expected: Vec<_> =
            hints.sensors.iter().filter(|_| !hints.is_binding).map(String::as_str).collect();
        let mut reader = Self {
            waiting: Some(Source::open(source, dialect, &expected)?),
            entries: None,
            dialect: dialect.clone(),
            hints: hints.clone(),
            entry: Entry::default(),
            entry_waits: false,
            row: Row::default(),
            is_gathering: false,
            place: None,
            rhythm: Rhythm::default(),
        };
        reader.make_plan(dialect.complete)?;
        Ok(reader)
    }

    /// Plans from the records that have come, once there is one.
    fn make_plan(&mut self, may_wait: bool) -> Result<(), Error> {
        let Some(source) = &mut self.waiting else { return Ok(()) };
        let (mut sample, mut next) = (Vec::new(), Next::Row);
        while next == Next::Row && sample.len() < SAMPLE_RECORDS {
            let mut record = Record::default();
            next = source
                .advance(&mut record, self.dialect.complete || (may_wait && sample.is_empty()))?;
            sample.extend((next == Next::Row).then_some(record));
        }
        if !sample.is_empty() || next == Next::End {
            let plan = Plan::new(source, &sample, &self.dialect, &self.hints)?;
            self.entries = self.waiting.take().map(|source| Entries::new(source, plan, sample));
        }
        Ok(())
    }

    /// Goes to the next row.
    pub fn advance(&mut self) -> Result<Next, Error> {
        if self.entries.is_none() {
            self.make_plan(true)?;
        }
        loop {
            let Some(entries) = &mut self.entries else { return Ok(Next::Idle) };
            let next = match std::mem::take(&mut self.entry_waits) {
                true => Next::Row,
                false => entries.advance(&mut self.entry)?,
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
        self.place.is_some_and(|place| place.0 == *episode && place.2 >= *seconds)
            && !record.cells().any(undoes)
    }

    /// Returns `false` if the entry has come too late to be a row.
    fn begin_row(&mut self) -> bool {
        let Self { entries: Some(entries), entry, row, .. } = self else { return false };
        let (plan, notes) = (&entries.plan, &mut entries.source.notes);
        let same_episode = self.place.filter(|place| place.0 == entry.episode);
        let (_, start, last) = same_episode.unwrap_or((0, entry.seconds, entry.seconds));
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
        self.place = Some((entry.episode, start, now));
        true
    }

    #[inline]
    fn take_cells(&mut self) {
        let Self { entries: Some(entries), entry, row, .. } = self else { return };
        let plan = &entries.plan;
        let keeps_empty = plan.holds && !plan.is_events;
        for (column, text) in entry.record.cells().filter(|own| !(keeps_empty && own.1.is_empty()))
        {
            row.is_copy = row.is_copy && row.cells[column] == text;
            row.cells[column].clear();
            row.cells[column].push_str(text);
            row.fresh[column] = true;
        }
        if !plan.holds && entry.record.len() < row.cells.len() {
            let stale = row.cells.iter_mut().zip(&row.fresh).filter(|own| !own.1);
            stale.for_each(|(text, _)| text.clear());
        }
        if row.is_copy {
            entries.source.notes.remark("Some rows are written twice, and count once.");
        }
    }
}

impl<R> Reader<R> {
    /// The row that [`advance`](Self::advance) last reached.
    pub fn row(&self) -> &Row {
        &self.row
    }

    pub(crate) fn source(&self) -> Option<&Source<R>> {
        self.entries.as_ref().map(|own| &own.source).or(self.waiting.as_ref())
    }

    fn source_mut(&mut self) -> Option<&mut Source<R>> {
        self.entries.as_mut().map(|own| &mut own.source).or(self.waiting.as_mut())
    }

    pub(crate) fn plan(&self) -> Option<&Plan> {
        self.entries.as_ref().map(|own| &own.plan)
    }

    /// The names of the columns so far. In some formats a later row brings more.
    pub fn names(&self) -> &[String] {
        match self.plan().and_then(|plan| plan.pivot.as_ref()) {
            Some(pivot) => &pivot.columns.names,
            None => self.source().map_or(&[], |source| &source.fields.names),
        }
    }

    /// A sensor's name without its device, where an event log gives both.
    #[doc(hidden)]
    pub fn short_name(&self, column: usize) -> &str {
        match self.plan().and_then(|plan| plan.pivot.as_ref()) {
            Some(pivot) => &pivot.short_names[column],
            None => &self.names()[column],
        }
    }

    /// Whether a column holds readings, and not the time, row numbers or the episode.
    pub fn is_sensor(&self, column: usize) -> bool {
        let plan = self.plan().filter(|plan| plan.pivot.is_none());
        plan.is_none_or(|plan| !plan.clocks.contains(&column) && plan.episode != Some(column))
    }

    /// The `wanted` columns so far, or with none every sensor, and those in `also`. It fails on a name that the log lacks, once that is
    /// sure: at once for a table, and for other formats when the log `has_ended`.
    pub fn chosen(
        &self,
        wanted: &[String],
        also: &[String],
        has_ended: bool,
    ) -> Result<Vec<usize>, Error> {
        let names = self.names().iter().map(String::as_str);
        let mut named = Vec::new();
        for name in wanted.iter().chain(also) {
            let short = || cell::find((0..names.len()).map(|at| self.short_name(at)), name);
            match cell::find(names.clone(), name).or_else(short) {
                None if has_ended || !self.is_open() => return Err(cell::no_column(name, names)),
                found => named.extend(found),
            }
        }
        let is_unasked =
            |at: usize| wanted.is_empty() && self.is_sensor(at) && !self.names()[at].is_empty();
        Ok((0..names.len()).filter(|&at| named.contains(&at) || is_unasked(at)).collect())
    }

    /// Whether a later row may bring a new column.
    pub(crate) fn is_open(&self) -> bool {
        self.plan().is_none_or(|plan| plan.pivot.is_some())
            || self.source().is_some_and(|own| own.traits.is_open)
    }

    /// Whether a column keeps its value until it is next reported.
    #[doc(hidden)]
    pub fn holds_values(&self) -> bool {
        self.plan().is_some_and(|plan| plan.holds)
    }

    /// Whether each record is an event, which tells of some sensors only.
    #[doc(hidden)]
    pub fn is_events(&self) -> bool {
        self.plan().is_some_and(|plan| plan.is_events)
    }

    /// The byte between the cells of a table.
    #[doc(hidden)]
    pub fn delimiter(&self) -> Option<u8> {
        self.source()?.delimiter
    }

    /// Whether the rows are lines of the file itself, so that cells can be written back.
    #[doc(hidden)]
    pub fn is_plain_text(&self) -> bool {
        self.source().is_some_and(|source| source.is_plain_text)
    }

    /// Whether a live source has lost its connection, so that nothing is known of the machine.
    pub fn is_cut_off(&self) -> bool {
        self.source().is_some_and(|source| source.notes.is_cut_off)
    }

    /// The name of the format.
    pub fn format(&self) -> &'static str {
        self.source().map_or("", |source| source.traits.name)
    }

    /// The name of the time column. Of several, it is the last, which moves fastest.
    #[doc(hidden)]
    pub fn clock_name(&self) -> Option<&str> {
        Some(&self.source()?.fields.names[*self.plan()?.clock.as_ref()?.fields.last()?])
    }

    #[doc(hidden)]
    pub fn episode_name(&self) -> Option<&str> {
        Some(&self.source()?.fields.names[self.plan()?.episode?])
    }

    pub(crate) fn spelling(&self) -> Option<Spelling> {
        Some(self.plan()?.clock.as_ref()?.spelling)
    }

    /// Whether the rows' seconds are real ones, rather than a count of rows.
    pub fn tells_time(&self) -> bool {
        self.spelling().is_some_and(|own| own != Spelling::Count)
    }

    /// The seconds in one unit of a time column that holds plain numbers, and otherwise 1.
    #[doc(hidden)]
    pub fn unit_seconds(&self) -> f64 {
        if let Some(Spelling::Number(unit)) = self.spelling() {
            1.0 / unit.per_second()
        } else {
            1.0
        }
    }

    #[doc(hidden)]
    pub fn date_order(&self) -> Option<DateOrder> {
        self.plan()?.timeline.order
    }

    #[doc(hidden)]
    pub fn is_date_order_guessed(&self) -> bool {
        self.plan().is_some_and(|plan| plan.timeline.is_order_guessed)
    }

    /// Whether `1,234` in this text has a decimal comma.
    #[doc(hidden)]
    pub fn decimal_comma(&self, text: &str) -> bool {
        let is_usual =
            || self.source().is_some_and(|own| own.delimiter == Some(b';')) && text.contains(',');
        self.plan().and_then(|plan| plan.decimal_comma).unwrap_or_else(is_usual)
    }

    /// A cell as a number, without any unit.
    pub fn number(&self, text: &str) -> Option<f64> {
        cell::quantity(text, self.decimal_comma(text)).map(|own| own.0)
    }

    /// The clock and its unit, in a sentence.
    pub fn describe_clock(&self) -> String {
        let Some((source, clock)) =
            self.source().zip(self.plan().and_then(|own| own.clock.as_ref()))
        else {
            return "No column tells the time, so time counts rows; --time names one.".into();
        };
        let names =
            cell::listed(clock.fields.iter().map(|&field| source.fields.names[field].as_str()));
        match clock.spelling {
            Spelling::Count => {
                format!("{names} only counts rows, so time does too; --time-unit overrules that.")
            }
            Spelling::Number(unit) => {
                let unit = format!("{unit:?}").to_lowercase();
                format!("The time is in {names}, in {unit}; --time and --time-unit overrule that.")
            }
            _ => format!(
                "The time is in {names}, as {}.",
                match self.date_order() {
                    Some(DateOrder::DayFirst) => "dates with the day first; --dates overrules that",
                    Some(DateOrder::MonthFirst) =>
                        "dates with the month first; --dates overrules that",
                    None => "dates or times of day",
                }
            ),
        }
    }

    #[doc(hidden)]
    pub fn warn(&mut self, text: String) {
        self.source_mut().into_iter().for_each(|source| source.notes.warn(text.clone()));
    }

    /// What has gone wrong since the last call, such as lines that were skipped.
    pub fn take_warnings(&mut self) -> Vec<String> {
        self.source_mut().map(|own| std::mem::take(&mut own.notes.warnings)).unwrap_or_default()
    }

    /// The lines that were skipped as damaged.
    pub fn skipped(&self) -> u64 {
        self.source().map_or(0, |source| source.notes.damaged())
    }

    /// Fails if so much was skipped that the log must have been misunderstood.
    pub fn check_damage(&self) -> Result<(), Error> {
        self.source().map_or(Ok(()), |source| source.notes.check_damage())
    }
}

impl<R: Read> Reader<R> {
    /// All that was guessed or left out so far, a sentence each.
    pub fn notes(&mut self) -> Vec<String> {
        let has_met_summer_time = self.plan().is_some_and(|own| own.timeline.has_met_summer_time());
        let Some(source) = self.source_mut() else { return Vec::new() };
        source.note_encoding();
        if has_met_summer_time {
            source.notes.remark("The clocks change for summer time, and that hour is allowed for.");
        }
        source.notes.all()
    }
}
