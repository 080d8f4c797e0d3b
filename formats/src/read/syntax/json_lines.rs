//! One line of JSON Lines, as named cells.

use crate::error::Error;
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

/// Appends each field's name and text. Nested names are joined with dots.
pub(crate) fn flatten(prefix: &str, fields: Map<String, Value>, cells: &mut Vec<(String, String)>) {
    for (key, value) in fields {
        match value {
            Value::Object(inner) => flatten(&format!("{prefix}{key}."), inner, cells),
            Value::Null => cells.push((format!("{prefix}{key}"), String::new())),
            Value::String(text) => cells.push((format!("{prefix}{key}"), text)),
            other => cells.push((format!("{prefix}{key}"), other.to_string())),
        }
    }
}
