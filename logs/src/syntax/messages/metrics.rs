//! Decodes a payload of Sparkplug B. The fields' numbers are those of the schema in the specification.

use super::protobuf::{Field, fields};
use crate::error::Error;

/// Templates may hold templates. Real ones go a few deep.
const MOST_DEPTH: usize = 8;
/// The value of the property `Quality` that is neither bad nor stale.
const GOOD_QUALITY: u64 = 192;

#[derive(Default)]
pub struct Payload {
    /// When it was sent, in milliseconds since 1970.
    pub timestamp: Option<u64>,
    pub metrics: Vec<Metric>,
}

#[derive(Default)]
pub struct Metric {
    /// A birth gives the name, the alias and the datatype. Later messages may give the alias alone.
    pub name: Option<String>,
    pub alias: Option<u64>,
    pub datatype: Option<u64>,
    /// It was measured earlier, and is not the present value.
    pub is_historical: bool,
    pub value: Value,
}

#[derive(Default)]
pub enum Value {
    /// Null, or of a quality that is not good.
    #[default]
    Missing,
    /// The bits of an integer of up to 32, whose sign depends on the datatype.
    Int(u32),
    Long(u64),
    /// A float, a truth or a string.
    Text(String),
    /// The members of an instance of a template. A definition has none.
    Members(Vec<Metric>),
    /// Bytes, a file, an array or a data set.
    Bulk,
}

impl Value {
    /// The value as a cell, unless it is not a single reading.
    pub fn text(&self, datatype: Option<u64>) -> Option<String> {
        const INT8: u64 = 1;
        const INT16: u64 = 2;
        const INT32: u64 = 3;
        const INT64: u64 = 4;
        Some(match (self, datatype) {
            (Self::Missing, _) => String::new(),
            (&Self::Int(bits), Some(INT8)) => (bits as i8).to_string(),
            (&Self::Int(bits), Some(INT16)) => (bits as i16).to_string(),
            (&Self::Int(bits), Some(INT32) | None) => (bits as i32).to_string(),
            (Self::Int(bits), _) => bits.to_string(),
            (&Self::Long(bits), Some(INT8..=INT64) | None) => (bits as i64).to_string(),
            (Self::Long(bits), _) => bits.to_string(),
            (Self::Text(text), _) => text.clone(),
            (Self::Members(_) | Self::Bulk, _) => return None,
        })
    }
}

pub fn decode(bytes: &[u8]) -> Result<Payload, Error> {
    let mut payload = Payload::default();
    for field in fields(bytes)? {
        match field {
            (1, Field::Varint(timestamp)) => payload.timestamp = Some(timestamp),
            (2, Field::Bytes(bytes)) => payload.metrics.push(metric(bytes, 0)?),
            (4, Field::Bytes(b"SPBV1.0_COMPRESSED")) => {
                return Err(Error::invalid("compressed: turn compression off at its edge node"));
            }
            _ => {}
        }
    }
    Ok(payload)
}

fn metric(bytes: &[u8], depth: usize) -> Result<Metric, Error> {
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    let (mut metric, mut is_missing) = (Metric::default(), false);
    for field in fields(bytes)? {
        match field {
            (1, Field::Bytes(name)) if !name.is_empty() => metric.name = Some(text(name)),
            (2, Field::Varint(alias)) => metric.alias = Some(alias),
            (4, Field::Varint(datatype)) if datatype != 0 => metric.datatype = Some(datatype),
            (5, Field::Varint(is_historical)) => metric.is_historical = is_historical != 0,
            (7, Field::Varint(is_null)) => is_missing |= is_null != 0,
            (9, Field::Bytes(properties)) => {
                is_missing |= quality(properties)?.is_some_and(|quality| quality != GOOD_QUALITY);
            }
            (10, Field::Varint(bits)) => metric.value = Value::Int(bits as u32),
            (11, Field::Varint(bits)) => metric.value = Value::Long(bits),
            (12, Field::Fixed32(bytes)) => {
                metric.value = Value::Text(f32::from_le_bytes(bytes).to_string());
            }
            (13, Field::Fixed64(bytes)) => {
                metric.value = Value::Text(f64::from_le_bytes(bytes).to_string());
            }
            (14, Field::Varint(truth)) => metric.value = Value::Text((truth != 0).to_string()),
            (15, Field::Bytes(string)) => metric.value = Value::Text(text(string)),
            (18, Field::Bytes(template)) if depth < MOST_DEPTH => {
                metric.value = Value::Members(members(template, depth + 1)?);
            }
            (16..=19, _) => metric.value = Value::Bulk,
            _ => {}
        }
    }
    if is_missing && !matches!(metric.value, Value::Members(_)) {
        metric.value = Value::Missing;
    }
    Ok(metric)
}

fn members(template: &[u8], depth: usize) -> Result<Vec<Metric>, Error> {
    let mut members = Vec::new();
    for field in fields(template)? {
        match field {
            (2, Field::Bytes(bytes)) => members.push(metric(bytes, depth)?),
            (5, Field::Varint(is_definition)) if is_definition != 0 => return Ok(Vec::new()),
            _ => {}
        }
    }
    Ok(members)
}

/// The property `Quality`. A set of properties is a list of keys and a list of values.
fn quality(properties: &[u8]) -> Result<Option<u64>, Error> {
    let (mut keys, mut values) = (Vec::new(), Vec::new());
    for field in fields(properties)? {
        match field {
            (1, Field::Bytes(key)) => keys.push(key),
            (2, Field::Bytes(value)) => values.push(value),
            _ => {}
        }
    }
    let Some((_, value)) = keys.into_iter().zip(values).find(|(key, _)| key == b"Quality") else {
        return Ok(None);
    };
    Ok(fields(value)?.into_iter().find_map(|field| match field {
        (3, Field::Varint(code)) => Some(code),
        _ => None,
    }))
}
