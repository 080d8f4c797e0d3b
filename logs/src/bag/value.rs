//! A decoded message, before its fields are given names as columns.

use std::borrow::Cow;

pub type Fields<'a> = Vec<(Cow<'a, str>, Value<'a>)>;

pub enum Value<'a> {
    /// A number or a truth, as text. It is empty where there is no reading.
    Scalar(String),
    Text(String),
    List(Vec<Value<'a>>),
    /// A list that is too long to be readings, such as a scan or an image.
    LongList,
    /// A message's fields, without its headers and stamps.
    Message(Fields<'a>),
}

impl Value<'_> {
    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Scalar(text) | Self::Text(text) => Some(text),
            _ => None,
        }
    }

    pub fn from_json(json: serde_json::Value) -> Self {
        use serde_json::Value as Json;
        match json {
            Json::Null => Self::Scalar(String::new()),
            Json::String(text) => Self::Text(text),
            Json::Array(items) => Self::List(items.into_iter().map(Self::from_json).collect()),
            Json::Object(fields) => {
                let readings = fields.into_iter().filter(|(name, value)| !is_stamp(name, value));
                Self::Message(
                    readings.map(|(name, value)| (name.into(), Self::from_json(value))).collect(),
                )
            }
            other => Self::Scalar(other.to_string()),
        }
    }
}

/// Whether a field of JSON says when the message was made: a header, a pair of seconds and nanoseconds, or
/// a date under a time's name.
fn is_stamp(name: &str, value: &serde_json::Value) -> bool {
    use crate::time;
    match value {
        serde_json::Value::Object(fields) => {
            let is_pair = fields.len() == 2
                && fields.keys().all(|key| time::unit_in(key).is_some() || key == "nsecs");
            (is_pair && time::is_time_name(name))
                || (name == "header" && fields.contains_key("stamp"))
        }
        serde_json::Value::String(text) => {
            time::is_time_name(name) && time::calendar(text).is_some()
        }
        serde_json::Value::Number(number) => {
            let is_epoch = number.as_f64().and_then(time::epoch_unit).is_some();
            name == "stamp" || name == "timestamp" || (time::is_time_name(name) && is_epoch)
        }
        _ => false,
    }
}
