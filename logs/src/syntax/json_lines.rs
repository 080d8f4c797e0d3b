//! JSON Lines, and the JSON payloads of other syntaxes.

use super::{Line, LineSyntax, asides};
use crate::error::Error;
use crate::limits;
use crate::record::Draft;
use serde_json::{Map, Value};

/// What Python and others write for a reading that JSON has no number for.
const NOT_NUMBERS: [&str; 3] = ["NaN", "-Infinity", "Infinity"];

fn with_nulls(line: &str) -> String {
    let (mut mended, mut rest) = (String::new(), line);
    let (mut quoted, mut escaped) = (false, false);
    while let Some(letter) = rest.chars().next() {
        if let Some(after) = NOT_NUMBERS.iter().find_map(|word| rest.strip_prefix(word))
            && !quoted
        {
            mended.push_str("null");
            rest = after;
            continue;
        }
        quoted ^= letter == '"' && !escaped;
        escaped = letter == '\\' && !escaped;
        mended.push(letter);
        rest = &rest[letter.len_utf8()..];
    }
    mended
}

pub(crate) fn object(line: &str) -> Result<Map<String, Value>, Error> {
    serde_json::from_str(line).or_else(|_| serde_json::from_str(&with_nulls(line))).map_err(
        |error| {
            Error::invalid(format!(
                "not a JSON object: {}",
                error.to_string().replace("line 1 ", "")
            ))
        },
    )
}

/// The name of the field `key` of something called `parent`.
pub(crate) fn joined(parent: &str, key: &str) -> String {
    if parent.is_empty() { key.to_owned() } else { format!("{parent}.{key}") }
}

/// Adds each field of a value. Nested names are joined with dots, and elements are numbered from 0.
pub(crate) fn flatten(name: &str, value: &Value, draft: &mut Draft<'_>) -> Result<(), Error> {
    match value {
        Value::Object(fields) => {
            fields.iter().try_for_each(|(key, value)| flatten(&joined(name, key), value, draft))
        }
        Value::Array(items) if items.len() > limits::ARRAY_LENGTH => {
            draft.leave_out_array(name);
            Ok(())
        }
        Value::Array(items) => (0..)
            .zip(items)
            .try_for_each(|(at, item)| flatten(&format!("{name}[{at}]"), item, draft)),
        Value::Null => draft.add(name, ""),
        Value::String(text) => draft.add(name, text),
        other => draft.add(name, &other.to_string()),
    }
}

/// Adds a payload: its fields if it is JSON, and otherwise its text.
pub(crate) fn add_payload(name: &str, text: &str, draft: &mut Draft<'_>) -> Result<(), Error> {
    match text.starts_with(['{', '[']).then(|| serde_json::from_str(text).ok()).flatten() {
        Some(value) => flatten(name, &value, draft),
        None => draft.add(name, text),
    }
}

pub(crate) struct JsonLines;

impl LineSyntax for JsonLines {
    fn parse(&mut self, line: &str, draft: &mut Draft<'_>) -> Result<Line, Error> {
        if asides::is_remark(line) {
            return Ok(Line::Nothing);
        }
        match object(line) {
            Ok(fields) => flatten("", &Value::Object(fields), draft).map(|()| Line::Record),
            Err(error) => Ok(Line::Damaged(error.to_string())),
        }
    }
}
