//! A topic and its payload on each line, as `mosquitto_sub -v` writes them, perhaps after a time.

use super::{Line, LineSyntax, json_lines};
use crate::error::{Error, ErrorKind};
use crate::record::{Draft, TIME};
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

/// Adds a payload's readings under `name`, and returns the time that it gives, if any.
pub fn add_payload(
    name: &str,
    payload: &str,
    draft: &mut Draft<'_>,
) -> Result<Option<String>, Error> {
    if !payload.starts_with('{') {
        return json_lines::add_payload(name, payload, draft).map(|()| None);
    }
    let mut fields = json_lines::object(payload)?;
    let is_time =
        |key: &&String| ["time", "timestamp"].iter().any(|name| key.eq_ignore_ascii_case(name));
    let time = match fields.keys().find(is_time).cloned().and_then(|key| fields.shift_remove(&key))
    {
        Some(Value::String(text)) => Some(text),
        Some(Value::Number(number)) => Some(number.to_string()),
        _ => None,
    };
    json_lines::flatten(name, &Value::Object(fields), draft).map(|()| time)
}

pub struct Topics;

impl LineSyntax for Topics {
    fn parse(&mut self, line: &str, draft: &mut Draft<'_>) -> Result<Line, Error> {
        let Some([arrival, topic, payload]) = parts(line) else {
            return Ok(Line::Damaged("it has no topic and payload".into()));
        };
        match add_payload(topic, payload.trim(), draft) {
            Ok(time) => draft.record.push(TIME, time.as_deref().unwrap_or(arrival)),
            Err(error) if error.kind() == ErrorKind::TooLarge => return Err(error),
            Err(error) => return Ok(Line::Damaged(format!("the payload is {error}"))),
        }
        Ok(Line::Record)
    }
}
