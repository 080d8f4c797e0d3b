//! A topic and its payload on each line, as `mosquitto_sub -v` writes them, perhaps after a time.

use super::{Line, LineSyntax, json_lines};
use crate::error::Error;
use crate::read::record::{Draft, TIME};
use crate::time;
use serde_json::Value;

fn parts(line: &str) -> Option<[&str; 3]> {
    let (first, rest) = line.trim().split_once(' ')?;
    if !time::is_datum(first) {
        return Some(["", first, rest]);
    }
    let (topic, payload) = rest.split_once(' ')?;
    Some([first, topic, payload])
}

pub fn is_line(line: &str) -> bool {
    parts(line).is_some_and(|[_, topic, payload]| {
        let is_one_value = payload.starts_with(['{', '[']) || !payload.contains([' ', '\t', ';']);
        topic.contains('/') && !topic.contains([',', ';', '\t', '|', '"']) && is_one_value
    })
}

/// Adds one message. A `time` in its payload is the record's time, and otherwise `arrival` is.
pub fn add_message(
    arrival: &str,
    topic: &str,
    payload: &str,
    draft: &mut Draft<'_>,
) -> Result<Line, Error> {
    if !payload.starts_with('{') {
        draft.record.push(TIME, arrival);
        return json_lines::add_payload(topic, payload, draft).map(|()| Line::Record);
    }
    let mut fields = match json_lines::object(payload) {
        Ok(fields) => fields,
        Err(error) => return Ok(Line::Damaged(format!("the payload is {error}"))),
    };
    let is_time =
        |key: &&String| ["time", "timestamp"].iter().any(|own| key.eq_ignore_ascii_case(own));
    match fields.keys().find(is_time).cloned().and_then(|key| fields.shift_remove(&key)) {
        Some(Value::String(text)) => draft.record.push(TIME, &text),
        Some(Value::Number(number)) => draft.record.push(TIME, &number.to_string()),
        _ => draft.record.push(TIME, arrival),
    }
    json_lines::flatten(topic, &Value::Object(fields), draft).map(|()| Line::Record)
}

pub struct Topics;

impl LineSyntax for Topics {
    fn parse(&mut self, line: &str, draft: &mut Draft<'_>) -> Result<Line, Error> {
        match parts(line) {
            Some([time, topic, payload]) => add_message(time, topic, payload.trim(), draft),
            None => Ok(Line::Damaged("it has no topic and payload".into())),
        }
    }
}
