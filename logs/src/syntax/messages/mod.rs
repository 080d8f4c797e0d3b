//! A broker's messages, as [`crate::messages`] writes them.
//!
//! Invariant: a message with no watched column changes no row. It only shows that time is passing.

mod metrics;
mod protobuf;
mod sparkplug;
mod timebase;

use super::{Line, LineSyntax, payload};
use crate::cell;
use crate::dialect::{DateOrder, Dialect, TimeUnit};
use crate::error::Error;
use crate::messages::{Encoding, Event, Message};
use crate::record::{Draft, TIME};
use crate::time::{self, IsoReader};
use sparkplug::Sparkplug;
use std::collections::BTreeMap;
use timebase::{Placed, Timebase};

/// After this many seconds of other messages alone, the source counts as idle.
const IDLE_SECONDS: f64 = 0.1;
/// A count of seconds past this is no clock, and would swamp the precision of the others.
const MOST_SECONDS: f64 = 1e11;

/// A time as it is shown, and in seconds.
struct Stamp {
    label: String,
    seconds: f64,
}

pub struct Messages {
    timebase: Timebase,
    sparkplug: Sparkplug,
    /// The values of stored messages, by field, which wait for the next row.
    stored: BTreeMap<usize, String>,
    is_broken: bool,
    /// When the last row arrived, or the source was last found idle. `None` if it is not live.
    last_answer: Option<f64>,
    time_unit: TimeUnit,
    date_order: DateOrder,
    iso: IsoReader,
}

impl Messages {
    pub fn new(dialect: &Dialect) -> Self {
        Self {
            timebase: Timebase::default(),
            sparkplug: Sparkplug::default(),
            stored: BTreeMap::new(),
            is_broken: false,
            last_answer: (!dialect.complete).then_some(f64::NAN),
            time_unit: dialect.time_unit.unwrap_or(TimeUnit::Seconds),
            date_order: dialect.date_order.unwrap_or(DateOrder::DayFirst),
            iso: IsoReader::default(),
        }
    }

    /// Reads a date, a count, or a time since 1970, which is shown as a date.
    fn stamp(&mut self, label: String) -> Option<Stamp> {
        if let Some(seconds) = self.iso.seconds(&label) {
            return Some(Stamp { label, seconds });
        }
        let Some(number) = cell::number(&label, false) else {
            let moment = time::calendar(&label)?;
            let seconds = moment.seconds(moment.order().unwrap_or(self.date_order))?;
            return Some(Stamp { label, seconds });
        };
        let Some(unit) = time::epoch_unit(number) else {
            let seconds = number / self.time_unit.per_second();
            return (seconds.abs() < MOST_SECONDS).then_some(Stamp { label, seconds });
        };
        let seconds = number / unit.per_second();
        let date = jiff::Timestamp::from_microsecond((seconds * 1e6).round() as i64).ok()?;
        Some(Stamp { label: date.to_string(), seconds })
    }

    /// Adds a message's watched readings to the record. Returns the time that it gives, if it has any.
    fn add(&mut self, message: &Message, draft: &mut Draft<'_>) -> Option<Stamp> {
        let watched = draft.fields.watched.as_ref();
        if watched.is_some_and(|watched| !watched.has_any_under(&message.name)) {
            return None;
        }
        let may_give_all = watched.is_none_or(|watched| watched.has_all_under(&message.name));
        let cells = draft.record.len();
        let given = match &message.encoding {
            Encoding::Text => {
                payload::add(&message.name, message.source(), &message.payload, draft)
            }
            Encoding::Unreadable => Err(Error::invalid(&message.payload)),
            Encoding::Sparkplug(topic) => {
                let millis = self.sparkplug.add(message, topic, draft);
                if topic.is_death() && millis.is_ok() {
                    return None;
                }
                millis.map(|millis| millis.map(|millis| millis.to_string()))
            }
        };
        // Not even too many topics may end a stream that is followed for months.
        let given = given.inspect_err(|error| report(message, error, draft)).unwrap_or(None);
        if draft.record.len() == cells {
            return None;
        }
        self.timebase.note_source(message.source(), may_give_all);
        self.stamp(given?)
    }

    fn take(
        &mut self,
        arrival: String,
        messages: &[Message],
        is_stored: bool,
        draft: &mut Draft<'_>,
    ) -> Line {
        let Some(arrival) = self.stamp(arrival) else {
            return Line::Damaged("its time of arrival is not a time".into());
        };
        let given = messages
            .iter()
            .filter_map(|message| Some((message.source(), self.add(message, draft)?)))
            .last();
        let ends_stored = messages.is_empty() && !self.stored.is_empty();
        if draft.record.len() == 0 && !ends_stored {
            return self.let_time_pass(arrival.seconds);
        }
        let by_payload = given.and_then(|(source, Stamp { label, seconds })| {
            let placed =
                self.timebase.place_by_payload(source, seconds, arrival.seconds, is_stored)?;
            if placed.was_set {
                draft.notes.warn(format!("The clock of {source} jumped, which is allowed for."));
            }
            Some((label, placed))
        });
        let (label, Placed { seconds, was_set }) = match by_payload {
            Some(placed) => placed,
            None if is_stored => {
                self.stored.extend(draft.record.cells().map(|(field, text)| (field, text.into())));
                return Line::Nothing;
            }
            None => (arrival.label, self.timebase.place_by_arrival(arrival.seconds)),
        };
        if !self.stored.is_empty() {
            draft.record.cells().for_each(|(field, _)| _ = self.stored.remove(&field));
            for (field, text) in std::mem::take(&mut self.stored) {
                draft.record.push(field, &text);
            }
        }
        draft.record.push(TIME, &label);
        draft.record.seconds = Some(seconds);
        let has_restarted = was_set && self.timebase.has_one_source();
        draft.record.follows_break = std::mem::take(&mut self.is_broken) || has_restarted;
        draft.notes.is_cut_off = false;
        self.last_answer = self.last_answer.map(|_| arrival.seconds);
        Line::Record
    }

    /// A busy broker is never idle by itself, and deadlines must pass all the same.
    fn let_time_pass(&mut self, arrival: f64) -> Line {
        match &mut self.last_answer {
            Some(last) if last.is_nan() || (arrival - *last).abs() >= IDLE_SECONDS => {
                *last = arrival;
                Line::Idle
            }
            _ => Line::Nothing,
        }
    }
}

/// A watched topic's bad payload counts as damage. Where all topics are taken, one may be a camera's,
/// and must not spoil the recording of the rest.
fn report(message: &Message, error: &Error, draft: &mut Draft<'_>) {
    let source = message.source();
    if draft.fields.watched.is_some() {
        draft.notes.records += 1;
        draft.notes.skip(draft.record.line, format!("the payload of {source} is {error}"));
    } else if error.kind() == crate::ErrorKind::TooLarge {
        draft.notes.warn(format!("Some topics are left out, being {error}: narrow the filter."));
    } else {
        draft.notes.warn(format!("Left out a payload of {source} that is {error}."));
    }
}

impl LineSyntax for Messages {
    fn parse(&mut self, line: &str, draft: &mut Draft<'_>) -> Result<Line, Error> {
        Ok(match serde_json::from_str(line) {
            Ok(Event::Opening) => Line::Nothing,
            Ok(Event::Clock(choice)) => {
                self.timebase.choice = choice;
                Line::Nothing
            }
            Ok(Event::Arrived { time, messages }) => self.take(time, &messages, false, draft),
            Ok(Event::Stored { time, message }) => self.take(time, &[message], true, draft),
            Ok(Event::Skipped(reason)) => Line::Damaged(reason),
            Ok(Event::Outage) => {
                (self.is_broken, draft.notes.is_cut_off) = (true, true);
                self.stored.clear();
                self.sparkplug.forget_births();
                Line::Nothing
            }
            Err(error) => Line::Damaged(error.to_string()),
        })
    }
}
