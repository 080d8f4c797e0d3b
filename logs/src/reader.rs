//! The public reader: its rows, and what it has found out about the log.

use crate::clock::Spelling;
use crate::dialect::{DateOrder, Dialect};
use crate::error::Error;
use crate::plan::Plan;
use crate::record::Next;
use crate::rows::Rows;
use crate::source::Source;
use crate::{Hints, Row, cell};
use std::io::Read;

/// Reads any log a row at a time. A table in order of time takes constant memory.
pub struct Reader<R> {
    bytes: R,
    /// All the work is done here, in code that is compiled once and not for each `R`.
    rows: Rows,
}

impl<R: Read> Reader<R> {
    /// Reads up to the header, and on a source that is not live up to the first rows.
    ///
    /// # Errors
    /// If the source cannot be read, its format is not understood, or it lacks a column that `dialect`
    /// or `hints` name.
    pub fn open(mut source: R, dialect: &Dialect, hints: &Hints) -> Result<Self, Error> {
        let rows = Rows::open(&mut source, dialect, hints)?;
        Ok(Self { bytes: source, rows })
    }

    /// Goes to the next row.
    ///
    /// # Errors
    /// If the source cannot be read, is not understood, or passes one of the [`limits`](crate::limits). A
    /// damaged line is no error: it is skipped, with a [warning](Self::take_warnings).
    pub fn advance(&mut self) -> Result<Next, Error> {
        self.rows.advance(&mut self.bytes)
    }
}

impl<R> Reader<R> {
    /// The row that [`advance`](Self::advance) last reached.
    pub fn row(&self) -> &Row {
        &self.rows.row
    }

    fn source(&self) -> Option<&Source> {
        self.rows.source()
    }

    fn source_mut(&mut self) -> Option<&mut Source> {
        self.rows.source_mut()
    }

    fn plan(&self) -> Option<&Plan> {
        self.rows.plan()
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
        self.rows.is_sensor(column)
    }

    /// The numbers of the columns that are `wanted`, or of all sensors if none is, and of those in `also`.
    ///
    /// # Errors
    /// If the log lacks one of the names. In a format whose columns can grow, only once it `has_ended`.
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

    pub(crate) fn watch_only(&mut self, sensors: &[String]) {
        self.rows.watch_only(sensors);
    }

    /// Whether a later row may bring a new column.
    pub(crate) fn is_open(&self) -> bool {
        self.plan().is_none_or(|plan| plan.pivot.is_some())
            || self.source().is_some_and(|source| source.traits.is_open)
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
        self.source().is_some_and(Source::is_plain_text)
    }

    /// Writes into a dialect what a later log may be too short to show.
    #[doc(hidden)]
    pub fn remember(&self, dialect: &mut Dialect) {
        let pivot = self.plan().and_then(|plan| plan.pivot.as_ref());
        if let Some((pivot, source)) = pivot.zip(self.source()) {
            pivot.remember(&source.fields.names, dialect);
        }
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
        self.spelling().is_some_and(|spelling| spelling != Spelling::Count)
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
        self.plan().is_some_and(|plan| plan.has_decimal_comma(self.delimiter(), text))
    }

    /// The unit that a column's numbers are given in, if its cells have shown one.
    pub fn unit(&self, column: usize) -> Option<&str> {
        self.rows.units.of(column)
    }

    /// A cell as a number, without any unit.
    pub fn number(&self, text: &str) -> Option<f64> {
        cell::quantity(text, self.decimal_comma(text)).map(|(value, _)| value)
    }

    /// The clock and its unit, in a sentence.
    pub fn describe_clock(&self) -> String {
        let Some((source, clock)) =
            self.source().zip(self.plan().and_then(|plan| plan.clock.as_ref()))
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
        self.source_mut()
            .map(|source| std::mem::take(&mut source.notes.warnings))
            .unwrap_or_default()
    }

    /// The lines that were skipped as damaged.
    pub fn skipped(&self) -> u64 {
        self.source().map_or(0, |source| source.notes.damaged())
    }

    /// Checks that the log has been understood so far.
    ///
    /// # Errors
    /// If more than a quarter of the lines were skipped, or a [complete](Dialect::complete) log shows signs of
    /// having been misread, such as a column of times that was taken for words.
    pub fn check_damage(&self) -> Result<(), Error> {
        self.source().map_or(Ok(()), |source| source.notes.check_damage())?;
        self.plan().and_then(|plan| plan.doubt.clone()).map_or(Ok(()), Err)
    }
}

impl<R: Read> Reader<R> {
    /// All that was guessed or left out so far, a sentence each.
    pub fn notes(&mut self) -> Vec<String> {
        let has_met_summer_time =
            self.plan().is_some_and(|plan| plan.timeline.has_met_summer_time());
        let Some(source) = self.source_mut() else { return Vec::new() };
        source.note_encoding();
        if has_met_summer_time {
            source.notes.remark("The clocks change for summer time, and that hour is allowed for.");
        }
        source.notes.all()
    }
}
