//! Decodes each of a bag's topics on its own. One that cannot be decoded is named with the reason, and the
//! others are read as usual.

use super::cdr;
use super::columns::Columns;
use super::definitions::Definitions;
use super::mcap::Record;
use super::value::Value;
use crate::cell;
use crate::error::Error;
use crate::record::{Draft, TIME};
use crate::syntax::json_lines;
use hashbrown::HashMap;
use std::collections::BTreeMap;

/// Messages that hold pictures, maps or text, and no readings. They are read only when asked for.
const BULKY: [&str; 8] = [
    "Image",
    "CompressedImage",
    "CameraInfo",
    "PointCloud",
    "PointCloud2",
    "OccupancyGrid",
    "Log",
    "ParameterEvent",
];

const NANOSECONDS_A_SECOND: u64 = 1_000_000_000;

#[derive(Default)]
struct Schema {
    name: String,
    encoding: String,
    text: String,
}

enum Decoder {
    Cdr(Definitions),
    Json,
}

#[derive(Default)]
struct Topic {
    columns: Columns,
    has_readings: bool,
    /// Why some or all of its messages are left out.
    fault: Option<String>,
}

#[derive(Default)]
pub struct Topics {
    wanted: Vec<String>,
    schemas: HashMap<u16, Schema>,
    /// The topic and the decoder of each channel that is read.
    channels: HashMap<u16, (String, Decoder)>,
    topics: BTreeMap<String, Topic>,
}

fn is_same_topic(a: &str, b: &str) -> bool {
    a.trim_start_matches('/') == b.trim_start_matches('/')
}

impl Decoder {
    fn new(schema: &Schema, encoding: &str) -> Result<Self, String> {
        let Schema { name, text, .. } = schema;
        match (encoding, schema.encoding.as_str()) {
            ("json", _) => Ok(Self::Json),
            ("cdr", "ros2msg") => Definitions::parse(name, text).map(Self::Cdr),
            ("cdr", "") => Err(format!("the bag has no definition of its type {name}")),
            ("cdr", language) => Err(format!(
                "its type {name} is defined in {language}, and only ros2msg is read: record it where its .msg file is installed"
            )),
            ("ros1", _) => {
                Err("its messages are those of ROS 1: convert the first bag with `rosbags-convert`"
                    .into())
            }
            _ => Err(format!(
                "its messages are encoded as {encoding}, and only cdr and json are read: `mcap cat --json` prints them as JSON Lines"
            )),
        }
    }

    fn decode(&self, message: &[u8]) -> Result<Value<'_>, &'static str> {
        match self {
            Self::Cdr(definitions) => cdr::decode(definitions, message),
            Self::Json => {
                let with_nulls =
                    || json_lines::object(&String::from_utf8_lossy(message)).ok().map(Into::into);
                serde_json::from_slice(message)
                    .ok()
                    .or_else(with_nulls)
                    .map(Value::from_json)
                    .ok_or("they are not JSON")
            }
        }
    }
}

impl Topics {
    /// Reads the `wanted` topics or, with none, all that hold readings.
    pub fn new(wanted: &[String]) -> Self {
        Self { wanted: wanted.to_vec(), ..Self::default() }
    }

    /// At the end of the bag, checks that it had what was asked of it.
    pub fn check(&self) -> Result<(), Error> {
        let fault = |(name, topic): (&String, &Topic)| {
            Some(format!("{name} cannot be read, since {}", topic.fault.as_ref()?))
        };
        for wanted in &self.wanted {
            let Some(found @ (_, topic)) =
                self.topics.iter().find(|(name, _)| is_same_topic(name, wanted))
            else {
                let all = cell::listed(self.topics.keys().map(String::as_str));
                return Err(Error::invalid(format!("there is no topic {wanted}; there are {all}")));
            };
            if let Some(cause) = fault(found).filter(|_| !topic.has_readings) {
                return Err(Error::invalid(cause));
            }
        }
        if self.topics.values().any(|topic| topic.has_readings) {
            return Ok(());
        }
        let causes = self.topics.iter().filter_map(fault).map(|cause| format!(". {cause}"));
        Err(Error::invalid(format!(
            "no topic of the bag has readings{}",
            causes.collect::<String>()
        )))
    }

    /// Says whether the record was a message with readings, which are then in the draft.
    pub fn take(&mut self, record: &Record<'_>, draft: &mut Draft<'_>) -> bool {
        match *record {
            Record::Schema { id, name, encoding, text } => {
                let text = String::from_utf8_lossy(text).into_owned();
                self.schemas
                    .insert(id, Schema { name: name.into(), encoding: encoding.into(), text });
            }
            Record::Channel { id, schema, topic, encoding } => {
                self.channels.remove(&id);
                let decoder = self.decoder(topic, schema, encoding, draft);
                self.channels.extend(decoder.map(|decoder| (id, (topic.into(), decoder))));
            }
            Record::Message { channel, log_nanoseconds, data } => {
                return self.message(channel, log_nanoseconds, data, draft).is_some();
            }
            Record::Other => {}
        }
        false
    }

    fn decoder(
        &mut self,
        name: &str,
        schema: u16,
        encoding: &str,
        draft: &mut Draft<'_>,
    ) -> Option<Decoder> {
        let (topic, no_schema) = (self.topics.entry(name.into()).or_default(), Schema::default());
        let schema = self.schemas.get(&schema).unwrap_or(&no_schema);
        if self.wanted.is_empty()
            && BULKY.iter().any(|&bulky| schema.name.rsplit(['/', '.']).next() == Some(bulky))
        {
            let why = topic.fault.insert(format!("its messages are of the type {}", schema.name));
            draft.notes.remark(format!("Left out {name}: {why}."));
            return None;
        }
        if !self.wanted.is_empty() && !self.wanted.iter().any(|wanted| is_same_topic(wanted, name))
        {
            return None;
        }
        let refuse = |why: String| {
            draft.notes.warn(format!("Left out {name}: {}.", topic.fault.insert(why)))
        };
        Decoder::new(schema, encoding).map_err(refuse).ok()
    }

    fn message(
        &mut self,
        channel: u16,
        nanoseconds: u64,
        data: &[u8],
        draft: &mut Draft<'_>,
    ) -> Option<()> {
        let (name, decoder) = self.channels.get(&channel)?;
        let topic = self.topics.get_mut(name)?;
        let refuse = |why: &str| {
            topic.fault = Some(format!("its messages are not understood: {why}"));
            draft.notes.warn(format!("Left out messages of {name}: {why}."));
        };
        let value = decoder.decode(data).map_err(refuse).ok()?;
        draft.record.clear();
        draft.record.line += 1;
        let (seconds, rest) =
            (nanoseconds / NANOSECONDS_A_SECOND, nanoseconds % NANOSECONDS_A_SECOND);
        draft.record.push(TIME, &format!("{seconds}.{rest:09}"));
        topic.columns.add(name, &value, draft);
        (draft.record.len() > 1).then(|| topic.has_readings = true)
    }
}
