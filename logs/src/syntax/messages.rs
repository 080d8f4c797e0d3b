//! A broker's messages, as [`crate::messages`] writes them.

use super::{Line, LineSyntax, topics};
use crate::error::Error;
use crate::messages::{Event, Message};
use crate::record::{Draft, TIME};
use crate::{cell, time};

#[derive(Default)]
pub struct Messages {
    /// Whether the stream's times are plain numbers, and not dates. The first message settles it.
    counts_time: Option<bool>,
    is_broken: bool,
}

/// Devices spell times in several ways, and one stream has one clock, so an epoch becomes a date.
fn as_date(text: &str) -> Option<String> {
    let Some(number) = cell::number(text, false) else {
        return time::calendar(text).map(|_| text.into());
    };
    let micros = number / time::epoch_unit(number)?.per_second() * 1e6;
    Some(jiff::Timestamp::from_microsecond(micros.round() as i64).ok()?.to_string())
}

impl Messages {
    /// The latest time that the payloads give in the stream's own spelling, or else the arrival.
    fn time(&mut self, arrival: &str, given: Vec<String>) -> String {
        let is_count =
            |text: &String| cell::number(text, false).is_some() && as_date(text).is_none();
        let counts = *self.counts_time.get_or_insert(given.iter().any(is_count));
        let usable = given
            .into_iter()
            .filter_map(|text| if counts { Some(text).filter(is_count) } else { as_date(&text) });
        let seconds = |text: &String| {
            time::moment(text, false).and_then(|moment| moment.day_first).unwrap_or(0.0)
        };
        let latest = usable.max_by(|a, b| seconds(a).total_cmp(&seconds(b)));
        latest.unwrap_or_else(|| if counts { String::new() } else { arrival.into() })
    }

    fn add(&mut self, arrival: &str, messages: &[Message], draft: &mut Draft<'_>) -> Line {
        let (mut times, mut damage) = (Vec::new(), None);
        for Message { name, last_level, payload } in messages {
            let name = if name.is_empty() && !payload.starts_with('{') { last_level } else { name };
            match topics::add_payload(name, payload, draft) {
                Ok(time) => times.extend(time),
                // Not even too many topics may end a stream that is watched for months.
                Err(error) => damage = Some(format!("{last_level}: {error}")),
            }
        }
        if let Some(reason) = damage {
            if draft.record.len() == 0 {
                return Line::Damaged(reason);
            }
            draft.notes.skip(draft.record.line, reason);
        }
        draft.record.push(TIME, &self.time(arrival, times));
        (draft.record.follows_break, draft.notes.is_cut_off) =
            (std::mem::take(&mut self.is_broken), false);
        Line::Record
    }
}

impl LineSyntax for Messages {
    fn parse(&mut self, line: &str, draft: &mut Draft<'_>) -> Result<Line, Error> {
        Ok(match serde_json::from_str(line) {
            Ok(Event::Opening) => Line::Nothing,
            Ok(Event::Arrived { time, messages }) => self.add(&time, &messages, draft),
            Ok(Event::Skipped(reason)) => Line::Damaged(reason),
            Ok(Event::Outage) => {
                (self.is_broken, draft.notes.is_cut_off) = (true, true);
                Line::Nothing
            }
            Err(error) => Line::Damaged(error.to_string()),
        })
    }
}
