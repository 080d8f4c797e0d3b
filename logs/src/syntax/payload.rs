//! The readings in a payload of text: one value, or JSON.
//!
//! Gateways often send a list of tags, as in `[{"id": "flow", "v": 2.5}]`, with only the tags that have
//! changed. Position means nothing there, so each tag is a column under its own name.

use super::json_lines::{self, joined};
use crate::error::Error;
use crate::record::Draft;
use crate::watched::Watched;
use crate::{cell, names};
use serde_json::{Map, Value};

const PAYLOAD_TIME: &str = "time timestamp";
/// The keys of a tag, as `names::is_among` takes them.
const TAG_TIME: &str = "t ts time timestamp sourcetimestamp";
const TAG_VALUE: &str = "v val value";
const TAG_QUALITY: &str = "q quality";

type Object = Map<String, Value>;

/// A string, or a number as it is spelled.
fn text_of(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    }
}

fn field<'a>(object: &'a Object, keys: &str) -> Option<&'a Value> {
    object.iter().find(|(key, _)| names::is_among(key, keys)).map(|(_, value)| value)
}

/// An element of a list of tags.
struct Tag<'a> {
    name_key: &'a str,
    name: String,
    fields: &'a Object,
}

impl<'a> Tag<'a> {
    /// An object is a tag if a field says that it is a name. If it has a value, its first other field
    /// is the name, whatever that field is called.
    fn of(element: &'a Value) -> Option<Self> {
        let fields = element.as_object()?;
        let is_name = |(key, value): &(&String, &Value)| {
            let is_name_key = names::is_among(key, names::SENSOR) || names::is_among(key, "id");
            is_name_key && value.is_string()
        };
        let is_spare = |(key, value): &(&String, &Value)| {
            let has_role =
                [TAG_TIME, TAG_VALUE, TAG_QUALITY].iter().any(|keys| names::is_among(key, keys));
            !has_role && (value.is_string() || (value.is_u64() && names::is_among(key, "id")))
        };
        let beside_value = || field(fields, TAG_VALUE).and_then(|_| fields.iter().find(is_spare));
        let (name_key, name) = fields.iter().find(is_name).or_else(beside_value)?;
        Some(Self { name_key, name: text_of(name)?, fields })
    }

    fn is_bad(&self) -> bool {
        match field(self.fields, TAG_QUALITY) {
            Some(Value::Bool(is_good)) => !is_good,
            Some(Value::String(quality)) => cell::loose_key(quality).starts_with("bad"),
            _ => false,
        }
    }
}

/// One payload on its way into a record.
struct Walk<'a, 'b> {
    draft: &'a mut Draft<'b>,
    /// The time of the last tag that has one.
    tag_time: Option<String>,
}

impl Walk<'_, '_> {
    /// `plain_name` stands in for `name` where the value has no keys to name its columns.
    fn add(&mut self, name: &str, plain_name: &str, value: &Value) -> Result<(), Error> {
        if let Value::Object(fields) = value {
            return fields.iter().try_for_each(|(key, value)| self.add_under(name, key, value));
        }
        let list = value.as_array().filter(|list| !list.is_empty());
        let Some(tags) = list.and_then(|list| list.iter().map(Tag::of).collect::<Option<Vec<_>>>())
        else {
            return json_lines::flatten(plain_name, value, self.draft);
        };
        // A theory may have been learned when such lists were read by position.
        if self.draft.fields.watched.as_ref().is_some_and(Watched::has_positions) {
            json_lines::flatten(plain_name, value, self.draft)?;
        }
        tags.iter().try_for_each(|tag| self.add_tag(name, tag))
    }

    fn add_under(&mut self, parent: &str, key: &str, value: &Value) -> Result<(), Error> {
        let name = joined(parent, key);
        self.add(&name, &name, value)
    }

    fn add_tag(&mut self, list: &str, tag: &Tag<'_>) -> Result<(), Error> {
        self.tag_time = field(tag.fields, TAG_TIME).and_then(text_of).or(self.tag_time.take());
        if let Some(value) = field(tag.fields, TAG_VALUE) {
            return self.add_under(
                list,
                &tag.name,
                if tag.is_bad() { &Value::Null } else { value },
            );
        }
        let name = joined(list, &tag.name);
        let is_reading = |key: &str| key != tag.name_key && !names::is_among(key, TAG_TIME);
        let mut readings = tag.fields.iter().filter(|(key, _)| is_reading(key));
        readings.try_for_each(|(key, value)| self.add_under(&name, key, value))
    }
}

/// Adds a payload's readings under `name`, and returns the time that it gives, if any. A payload with no
/// keys of its own is called `plain_name`, which is never empty.
pub fn add(
    name: &str,
    plain_name: &str,
    payload: &str,
    draft: &mut Draft<'_>,
) -> Result<Option<String>, Error> {
    let (value, time) = if payload.starts_with('{') {
        let mut fields = json_lines::object(payload)?;
        let time_key = fields.keys().find(|key| names::is_among(key, PAYLOAD_TIME)).cloned();
        let time = time_key.and_then(|key| fields.shift_remove(&key));
        (Value::Object(fields), time.as_ref().and_then(text_of))
    } else if payload.starts_with('[')
        && let Ok(list) = serde_json::from_str(payload)
    {
        (list, None)
    } else {
        return draft.add(plain_name, payload).map(|()| None);
    };
    let mut walk = Walk { draft, tag_time: None };
    walk.add(name, plain_name, &value)?;
    Ok(time.or(walk.tag_time))
}
