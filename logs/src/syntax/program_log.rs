//! A program's log of messages, in which some lines give readings.
//!
//! Each line has a time, a level or a tag, and a message. These messages give readings, and the rest are
//! passed over:
//!
//! | message | reading |
//! |---|---|
//! | `publish: topic 'home/door', payload '{"state": "ON"}'` | a JSON object, named by the topic before it |
//! | `'door': Sending state ON`, or `Item 'door' changed from OFF to ON` | a name in quotes, and its value |
//! | `door=ON speed = 12` | names with values |

use super::{Line, LineSyntax, json_lines};
use crate::error::Error;
use crate::record::{Draft, TIME};
use crate::{cell, names, time};
use serde_json::{Map, Value};

const LEVELS: [&str; 7] = ["TRACE", "DEBUG", "INFO", "NOTICE", "WARN", "WARNING", "ERROR"];
/// A time has at most this many words, as `Mar 14 08:00:00` does, and at most as many stand before it.
const TIME_WORDS: usize = 3;
/// What stands between a name and its value, the surest first.
const CUES: [&str; 5] = [" to ", " state ", " payload ", " value ", " is "];

/// A line's time, and the message after it.
fn split_time(line: &str) -> Option<(&str, &str)> {
    let is_break = |letter: char| matches!(letter, ' ' | '[' | ']');
    let mut words = line.split(is_break).filter(|word| !word.is_empty()).take(2 * TIME_WORDS);
    let offset = |word: &str| word.as_ptr().addr() - line.as_ptr().addr();
    let starts: Vec<_> = words.clone().map(offset).collect();
    let (index, clock) = words.by_ref().enumerate().find(|(_, word)| {
        word.contains(':') && time::calendar(word.trim_end_matches(':')).is_some()
    })?;
    let end = offset(clock) + clock.trim_end_matches(':').len();
    let mut spellings =
        starts[index.saturating_sub(TIME_WORDS - 1)..=index].iter().map(|&start| &line[start..end]);
    Some((spellings.find(|text| time::calendar(text).is_some())?, &line[end..]))
}

pub fn is_line(line: &str) -> bool {
    // A tab after the time parts the cells of a table.
    split_time(line).filter(|(_, message)| !message.starts_with('\t')).is_some_and(
        |(_, message)| {
            let is_tag =
                |word: &str| word.contains('[') || word.ends_with(':') || LEVELS.contains(&word);
            message.split_whitespace().take(3).any(is_tag)
        },
    )
}

pub fn has_readings(line: &str) -> bool {
    split_time(line)
        .is_some_and(|(_, message)| payload(message).is_some() || !named_values(message).is_empty())
}

fn unquoted(word: &str) -> &str {
    word.trim_matches(['\'', '"', ',', ';', ':'])
}

/// The first text in single quotes, and what follows it.
fn quoted_name(message: &str) -> Option<(&str, &str)> {
    let (_, rest) = message.split_once(" '")?;
    rest.split_once('\'').filter(|(name, _)| !name.is_empty())
}

/// A JSON object in the message, and the name that goes with it.
fn payload(message: &str) -> Option<(&str, Map<String, Value>)> {
    let (before, rest) = message.split_at(message.find('{')?);
    let object = json_lines::object(&rest[..=rest.rfind('}')?]).ok()?;
    let topic = before.split_whitespace().rfind(|word| word.contains('/')).map(unquoted);
    let quoted = quoted_name(before).map(|(name, _)| name);
    Some((quoted.or(topic).unwrap_or(""), object))
}

fn named_values(message: &str) -> Vec<(String, String)> {
    if let Some((name, rest)) = quoted_name(message) {
        let after_cue = CUES.iter().find_map(|cue| rest.rsplit_once(cue)).map(|(_, value)| value);
        let bare = rest.trim_start_matches([':', '=', '>', ' ']).trim_end();
        let is_value = |text: &&str| !text.contains(' ') || cell::quantity(text, false).is_some();
        let value =
            after_cue.or(Some(bare).filter(|text| is_value(text) && bare.len() + 1 < rest.len()));
        let value =
            value.map(
                |text| if is_value(&text) { text } else { text.split(' ').next().unwrap_or(text) },
            );
        return value
            .map(unquoted)
            .filter(|text| !text.is_empty())
            .map(|text| (name.into(), text.into()))
            .into_iter()
            .collect();
    }
    let joined = message.replace(" = ", "=");
    let pairs = joined.split_whitespace().filter_map(|word| word.split_once('='));
    let is_name = |name: &str| name.starts_with(char::is_alphabetic);
    pairs
        .filter(|(name, value)| is_name(name) && !value.is_empty())
        .map(|(name, value)| (name.into(), unquoted(value).into()))
        .collect()
}

pub struct ProgramLog;

impl LineSyntax for ProgramLog {
    fn parse(&mut self, line: &str, draft: &mut Draft<'_>) -> Result<Line, Error> {
        let (time, message) = split_time(line).unwrap_or_default();
        match payload(message) {
            Some((name, mut object)) => {
                // The line's own time is the event's.
                object
                    .retain(|key, _| !["time", "timestamp"].contains(&key.to_lowercase().as_str()));
                // A device's own state comes before what it reports beside it, such as its battery.
                let (main, rest): (Map<_, _>, Map<_, _>) =
                    object.into_iter().partition(|(key, _)| names::is_among(key, names::VALUE));
                json_lines::flatten(name, &main.into_iter().chain(rest).collect(), draft)?;
            }
            None => {
                named_values(message).iter().try_for_each(|(name, value)| draft.add(name, value))?
            }
        }
        if draft.record.len() == 0 {
            draft.notes.remark("Passed over the messages that give no reading.");
            return Ok(Line::Nothing);
        }
        draft.record.push(TIME, time);
        Ok(Line::Record)
    }
}
