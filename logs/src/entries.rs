//! Gives each record its time and its episode, and serves the records in order of time. A record with
//! those two is an [`Entry`].

use super::events::Pivoted;
use super::order::{DATED_SECONDS, Order};
use super::plan::Plan;
use super::record::{Next, Record};
use super::source::Source;
use super::spool::{Entry, Spool};
use super::syntax::{Line, asides};
use crate::error::{Error, quoted};
use crate::{cell, limits};
use hashbrown::HashMap;
use std::collections::VecDeque;
use std::io::Read;

/// The cells within which a log that is nearly in order is sorted.
const NEAR_CELLS: usize = 1 << 17;
/// A record that is before this many others is no late one: the clock has been set back.
const MOST_OVERTAKEN: usize = 8;
/// So is one before this many, if its time is near the first of its episode.
const LEAST_OVERTAKEN: usize = 3;
const YEAR: f64 = 365.0 * crate::time::DAY;

pub struct Entries {
    pub source: Source,
    pub plan: Plan,
    sample: VecDeque<Record>,
    raw: Record,
    spool: Spool,
    has_ended: bool,
    episodes: Episodes,
}

#[derive(Default)]
struct Episodes {
    number: u32,
    label: String,
    /// The numbers of an event log's labels, whose episodes may be interleaved.
    numbers: HashMap<String, u32>,
    /// The episode's first time, and its latest ones in ascending order.
    first: Option<f64>,
    recent: VecDeque<f64>,
    /// In an event log, each sensor's last time, and the sensor of the last event.
    heard: Vec<f64>,
    last_sensor: usize,
    /// Whether a sensor has come back after another, so that the log is not grouped by sensor.
    is_interleaved: bool,
    last_seconds: f64,
}

impl Entries {
    pub fn new(source: Source, plan: Plan, sample: Vec<Record>) -> Self {
        let (raw, spool, episodes) = Default::default();
        Self { source, plan, sample: sample.into(), raw, spool, has_ended: false, episodes }
    }

    /// The names of the columns that entries have.
    pub fn names(&self) -> &[String] {
        self.plan.pivot.as_ref().map_or(&self.source.fields.names, |pivot| &pivot.columns.names)
    }

    #[inline]
    pub fn advance(&mut self, bytes: &mut dyn Read, entry: &mut Entry) -> Result<Next, Error> {
        if self.plan.order == Order::Forward {
            return self.read(bytes, entry);
        }
        let most = if self.plan.order == Order::Nearly { NEAR_CELLS } else { limits::CELLS / 5 };
        while !self.spool.pop(entry) {
            if self.has_ended {
                return Ok(Next::End);
            }
            match self.read(bytes, entry)? {
                Next::Row => self.spool.push(entry),
                Next::End => self.has_ended = true,
                idle => return Ok(idle),
            }
            let is_newest_first = self.plan.order == Order::NewestFirst;
            if is_newest_first {
                Error::check_limit(
                    self.spool.size(),
                    most,
                    "cells in a log that runs newest first",
                )?;
            }
            if self.has_ended || self.spool.size() > most {
                self.spool.release(is_newest_first, self.has_ended);
            }
        }
        Ok(Next::Row)
    }

    /// The next sound record, in the order of the file.
    #[inline]
    fn read(&mut self, bytes: &mut dyn Read, entry: &mut Entry) -> Result<Next, Error> {
        loop {
            match self.sample.pop_front() {
                Some(record) => self.raw = record,
                None => match self.source.advance(bytes, &mut self.raw, true)? {
                    Next::Row => {}
                    other => return Ok(other),
                },
            }
            let line = self.raw.line;
            match self.place(entry).map_err(|error| error.at(format!("line {line}")))? {
                Line::Record => return Ok(Next::Row),
                Line::Nothing | Line::Idle => {}
                Line::Damaged(reason) => self.source.notes.skip(line, reason),
            }
        }
    }

    /// Makes an entry of the raw record, or says why it is damaged.
    #[inline]
    fn place(&mut self, entry: &mut Entry) -> Result<Line, Error> {
        let Self { plan, raw, source, episodes, .. } = self;
        entry.seconds = episodes.last_seconds;
        let mut is_timed = false;
        if let Some(clock) = &mut plan.clock {
            let comma = plan.decimal_comma.unwrap_or(source.delimiter == Some(b';'));
            let moment = clock.read(raw, &mut entry.time, comma);
            match raw.seconds.or_else(|| plan.timeline.seconds(moment?)) {
                Some(seconds) => (entry.seconds, is_timed) = (seconds, true),
                None if plan.pivot.is_some()
                    && raw.cells().any(|(_, text)| asides::is_total_word(text)) =>
                {
                    return Ok(Line::Damaged("it is a total, and no event".into()));
                }
                None if cell::is_missing(&entry.time) && episodes.first.is_some() => {
                    source
                        .notes
                        .remark("Some rows have no time, and are given that of the row before.");
                }
                None => return Ok(Line::Damaged(format!("{} is not a time", quoted(&entry.time)))),
            }
        }
        if raw.follows_break {
            episodes.begin(episodes.number.wrapping_add(1));
            source
                .notes
                .remark("The connection was lost in places, and an episode starts after each.");
        }
        if let Some(label) = plan.episode.map(|field| raw.get(field)) {
            episodes.take_label(
                label,
                plan.is_events && matches!(plan.order, Order::Any | Order::Shuffled),
            );
        }
        if let Some(pivot) = &mut plan.pivot {
            match pivot.pivot(raw, &source.fields.names, &mut entry.record, &mut source.notes)? {
                Pivoted::Readings => {}
                Pivoted::Mark => return Ok(Line::Nothing),
                Pivoted::Unnamed => return Ok(Line::Damaged("the event names no sensor".into())),
            }
        } else {
            std::mem::swap(raw, &mut entry.record);
        }
        if is_timed && episodes.restarts(entry, plan) {
            episodes.begin(episodes.number.wrapping_add(1));
            episodes.restarts(entry, plan);
            source.notes.remark("The clock starts again in places, and so does an episode.");
        }
        (entry.episode, episodes.last_seconds) = (episodes.number, entry.seconds);
        Ok(Line::Record)
    }
}

impl Episodes {
    fn begin(&mut self, number: u32) {
        (self.number, self.first) = (number, None);
        self.recent.clear();
        self.heard.clear();
    }

    fn take_label(&mut self, label: &str, may_interleave: bool) {
        if label != self.label {
            label.clone_into(&mut self.label);
            let next = self.number.max(self.numbers.len() as u32).wrapping_add(1);
            let number =
                if may_interleave { *self.numbers.entry_ref(label).or_insert(next) } else { next };
            self.begin(number);
        }
    }

    /// Notes an entry's time, and says whether the clock has started again.
    #[inline]
    fn restarts(&mut self, entry: &Entry, plan: &Plan) -> bool {
        let now = entry.seconds;
        let first = *self.first.get_or_insert(now);
        let latest = self.recent.back().copied().unwrap_or(now);
        if now >= latest && (now > latest || self.recent.is_empty()) {
            self.recent.push_back(now);
            if self.recent.len() > MOST_OVERTAKEN {
                self.recent.pop_front();
            }
        }
        let overtaken = self.recent.iter().filter(|&&earlier| earlier >= now).count();
        let is_dated = first > DATED_SECONDS && now > DATED_SECONDS;
        // A board takes about as long to start each time, and may be a little slower than before.
        let is_near_start =
            !is_dated && overtaken >= LEAST_OVERTAKEN && 8.0 * (now - first) < latest - first;
        let is_far_back = now < latest && (overtaken == self.recent.len() || is_near_start);
        match plan.order {
            Order::NewestFirst | Order::Ring | Order::Shuffled => false,
            // Where each sensor's events are together, the next sensor's start from the beginning.
            Order::Any => {
                let Some((sensor, _)) = entry.record.cells().last() else { return false };
                self.heard.resize(self.heard.len().max(sensor + 1), f64::NEG_INFINITY);
                let last = std::mem::replace(&mut self.heard[sensor], now);
                let is_other = std::mem::replace(&mut self.last_sensor, sensor) != sensor;
                self.is_interleaved |= is_other && last.is_finite() && now >= latest;
                let before = if self.is_interleaved { latest } else { last };
                // A calendar that has lost its battery jumps by years, and back once it is set again.
                let jump = (now - before).abs();
                let is_reset = before.is_finite()
                    && self.recent.len() >= LEAST_OVERTAKEN
                    && jump > YEAR.max(10.0 * (latest - first));
                is_reset || (!is_dated && is_far_back && now - first < (before - first) / 2.0)
            }
            _ if is_dated => {
                is_far_back && (self.recent.len() == MOST_OVERTAKEN || plan.order == Order::Forward)
            }
            _ => is_far_back,
        }
    }
}
