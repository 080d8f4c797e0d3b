//! Reading and writing that all JSON files share: the format number, errors with a place, and a layout
//! that people can edit.

use crate::error::{Error, quoted};
use crate::limits;
use apperception_core::{Tolerance, Weight};
use apperception_logs::internal::decode_into;
use serde::de::{DeserializeOwned, Error as _, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;
use std::marker::PhantomData;

pub(crate) const FORMAT: u64 = 1;
pub(crate) const LAWS_FORMAT: u64 = 2;
pub(crate) const NEWEST_FORMAT: u64 = 3;
const HEAVIEST: f64 = 1e6;

/// A JSON object that keeps its order and refuses a repeated key, which a map would drop in silence.
#[derive(Clone, Debug, Default)]
pub(crate) struct Entries<T>(pub Vec<(String, T)>);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Entries<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Collect<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for Collect<T> {
            type Value = Entries<T>;

            fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.write_str("an object")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
                let (mut entries, mut seen) = (Vec::new(), hashbrown::HashSet::new());
                while let Some((key, value)) = map.next_entry::<String, T>()? {
                    if !seen.insert(key.clone()) {
                        return Err(A::Error::custom(format!(
                            "the key {} is repeated",
                            quoted(&key)
                        )));
                    }
                    entries.push((key, value));
                }
                Ok(Entries(entries))
            }
        }

        deserializer.deserialize_map(Collect(PhantomData))
    }
}

impl<T: Serialize> Serialize for Entries<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Constraint {
    Xor(Vec<String>),
    Unique(String),
}

/// Reads a document. Its format number is looked at first, since a newer one explains any other fault.
pub(crate) fn parse<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Error> {
    match open(bytes)? {
        (FORMAT, text) => parse_text(&text),
        _ => {
            Err(Error::invalid("this is a theory of timed laws, which does not fit here")
                .at("format"))
        }
    }
}

/// A document's format and its text.
pub(crate) fn open(bytes: &[u8]) -> Result<(u64, String), Error> {
    #[derive(Deserialize)]
    struct Header {
        format: Option<u64>,
        rules: Option<serde::de::IgnoredAny>,
    }

    Error::check_limit(bytes.len(), limits::JSON_BYTES, "bytes in a JSON file")?;
    let mut text = String::new();
    decode_into(bytes, &mut text)?;
    if !text.trim_start().starts_with('{') {
        return Err(Error::invalid("expected a JSON object, which starts with {").at("line 1"));
    }
    let Header { format, rules } = parse_text(&text)?;
    match format {
        // Step rules are format 3 only for the sake of their table's units, and are read as ever.
        Some(NEWEST_FORMAT) if rules.is_some() => Ok((FORMAT, text)),
        None => Ok((FORMAT, text)),
        Some(known @ FORMAT..=NEWEST_FORMAT) => Ok((known, text)),
        Some(0) => Err(Error::invalid("there is no format 0").at("format")),
        Some(newer) => Err(Error::invalid(format!(
            "format {newer} is newer than this release, which reads formats {FORMAT} to {NEWEST_FORMAT}"
        ))
        .at("format")),
    }
}

pub(crate) fn parse_text<T: DeserializeOwned>(text: &str) -> Result<T, Error> {
    let mut deserializer = serde_json::Deserializer::from_str(text);
    let parsed =
        serde_path_to_error::deserialize(&mut deserializer).map_err(|error| {
            match error.path().to_string().as_str() {
                "." | "?" => Error::invalid(error.inner()),
                path => Error::invalid(error.inner()).at(path),
            }
        })?;
    deserializer.end().map_err(Error::invalid)?;
    Ok(parsed)
}

pub(crate) fn read_tolerance(
    noise: Option<f64>,
    surprise: Option<f64>,
) -> Result<Tolerance, Error> {
    let weight = |weight: f64, key| match weight {
        0.001..=HEAVIEST => Ok(Weight((weight * f64::from(Weight::ONE.0)).round() as u32)),
        _ => Err(Error::invalid(format!(
            "the weight must be from 0.001 to {HEAVIEST}, not {weight}"
        ))
        .at(key)),
    };
    match (noise, surprise) {
        (None, None) => Ok(Tolerance::Exact),
        (Some(noise), None) => weight(noise, "noise").map(Tolerance::Noise),
        (None, Some(surprise)) => weight(surprise, "surprise").map(Tolerance::Surprise),
        _ => Err(Error::invalid("give noise or surprise, not both").at("surprise")),
    }
}

/// The values of the keys `noise` and `surprise`.
pub(crate) fn write_tolerance(tolerance: Tolerance) -> (Option<f64>, Option<f64>) {
    let weight = tolerance.weight().map(|weight| f64::from(weight.0) / f64::from(Weight::ONE.0));
    if matches!(tolerance, Tolerance::Noise(_)) { (weight, None) } else { (None, weight) }
}

/// JSON for people to read and edit: whatever fits on a line stays on one.
pub(crate) fn print(document: &impl Serialize) -> String {
    fn write(value: &Value, indent: usize, out: &mut String) {
        let flat = value.to_string();
        let entries: Vec<(Option<&String>, &Value)> = match value {
            Value::Array(items) => items.iter().map(|item| (None, item)).collect(),
            Value::Object(fields) => fields.iter().map(|(key, item)| (Some(key), item)).collect(),
            _ => Vec::new(),
        };
        let is_step = indent > 4 && entries.iter().all(|(_, value)| value.is_string());
        if entries.is_empty() || is_step || (indent > 0 && indent + flat.len() <= 72) {
            return out.push_str(&flat);
        }
        out.push_str(&flat[..1]);
        for (at, (key, item)) in entries.into_iter().enumerate() {
            out.push_str(if at == 0 { "\n" } else { ",\n" });
            out.push_str(&" ".repeat(indent + 2));
            out.extend(key.map(|key| format!("{}: ", Value::from(key.as_str()))));
            write(item, indent + 2, out);
        }
        out.push_str(&format!("\n{}{}", " ".repeat(indent), &flat[flat.len() - 1..]));
    }
    let mut out = String::new();
    write(&serde_json::to_value(document).unwrap_or_default(), 0, &mut out);
    out + "\n"
}
