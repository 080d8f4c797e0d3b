//! MCAP bags, as ROS 2 records them. A column is a topic and the path to one field of its messages.

mod cdr;
mod definitions;
mod mcap;

use super::record::{Draft, Next, TIME, Traits};
use super::syntax::json_lines;
use crate::cell;
use crate::error::Error;
use definitions::Definitions;
use hashbrown::HashMap;
use mcap::{Mcap, Record, Stop};
use std::io::Read;

pub const TRAITS: Traits = Traits {
    name: "an MCAP bag",
    is_timed: true,
    is_events: true,
    is_open: true,
    is_shared: false,
};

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

enum Decoder {
    Cdr(Definitions),
    Json,
}

#[derive(Default)]
struct Topics {
    wanted: Vec<String>,
    /// The name and the text of each schema.
    schemas: HashMap<u16, (String, String)>,
    /// Each channel's topic, and how to decode it unless it is passed over.
    channels: HashMap<u16, (String, Option<Decoder>)>,
}

pub struct Bag {
    mcap: Mcap,
    topics: Topics,
    has_ended: bool,
}

impl Bag {
    pub fn new(wanted: &[String]) -> Self {
        let topics = Topics { wanted: wanted.to_vec(), ..Topics::default() };
        Self { mcap: Mcap::default(), topics, has_ended: false }
    }

    pub fn advance(&mut self, source: &mut dyn Read, draft: &mut Draft<'_>) -> Result<Next, Error> {
        while !self.has_ended {
            match self.mcap.next(source) {
                Ok(record) if self.topics.take(&record, draft)? => return Ok(Next::Row),
                Ok(_) => {}
                Err(Stop::Idle) => return Ok(Next::Idle),
                Err(Stop::Io(error)) => return Err(error.into()),
                Err(Stop::End) => self.has_ended = true,
                // A recorder that loses power leaves a bag with no end.
                Err(Stop::Damaged(why)) if draft.record.line > 0 => {
                    draft
                        .notes
                        .warn(format!("The bag is read only up to where it is damaged: {why}."));
                    self.has_ended = true;
                }
                Err(Stop::Damaged(why)) => {
                    return Err(Error::invalid(format!("the MCAP bag is damaged: {why}")));
                }
            }
        }
        self.topics.check_wanted().map(|()| Next::End)
    }
}

fn is_same_topic(a: &str, b: &str) -> bool {
    a.trim_start_matches('/') == b.trim_start_matches('/')
}

impl Topics {
    fn check_wanted(&self) -> Result<(), Error> {
        let mut all: Vec<_> = self.channels.values().map(|(topic, _)| topic.as_str()).collect();
        all.sort_unstable();
        match self
            .wanted
            .iter()
            .find(|wanted| !all.iter().any(|topic| is_same_topic(topic, wanted)))
        {
            Some(lacking) => Err(Error::invalid(format!(
                "there is no topic {lacking}; there are {}",
                cell::listed(all)
            ))),
            None => Ok(()),
        }
    }

    /// Says whether the record was a message with readings.
    fn take(&mut self, record: &Record<'_>, draft: &mut Draft<'_>) -> Result<bool, Error> {
        match *record {
            Record::Schema { id, name, encoding, text } => {
                // Only a definition in this form can be used.
                let text = if encoding == "ros2idl" { &[] } else { text };
                self.schemas.insert(id, (name.into(), String::from_utf8_lossy(text).into_owned()));
            }
            Record::Channel { id, schema, topic, encoding } => {
                let decoder = self.decoder(topic, schema, encoding).map_err(|why| {
                    why.map(|why| draft.notes.remark(format!("Left out {topic}: {why}.")))
                });
                self.channels.insert(id, (topic.into(), decoder.ok()));
            }
            Record::Message { channel, log_nanoseconds, data } => {
                let Some((topic, Some(decoder))) = self.channels.get(&channel) else {
                    return Ok(false);
                };
                draft.record.clear();
                draft.record.line += 1;
                let (seconds, nanos) =
                    (log_nanoseconds / 1_000_000_000, log_nanoseconds % 1_000_000_000);
                draft.record.push(TIME, &format!("{seconds}.{nanos:09}"));
                let is_whole = match decoder {
                    Decoder::Cdr(definitions) => cdr::decode(topic, definitions, data, draft)?,
                    Decoder::Json => {
                        json_lines::add_payload(topic, &String::from_utf8_lossy(data), draft)?;
                        true
                    }
                };
                if !is_whole {
                    draft.notes.skip(
                        draft.record.line,
                        format!("a message of {topic} does not fit its type"),
                    );
                }
                return Ok(is_whole && draft.record.len() > 1);
            }
            Record::Other => {}
        }
        Ok(false)
    }

    /// How to decode a channel, or why it is left out if that is worth saying.
    fn decoder(&self, topic: &str, schema: u16, encoding: &str) -> Result<Decoder, Option<String>> {
        let (name, text) = self.schemas.get(&schema).map_or(("", ""), |(name, text)| (name, text));
        if self.wanted.is_empty() && BULKY.contains(&name.rsplit('/').next().unwrap_or(name)) {
            return Err(Some(format!("its messages are of the type {name}")));
        }
        if !self.wanted.is_empty() && !self.wanted.iter().any(|wanted| is_same_topic(wanted, topic))
        {
            return Err(None);
        }
        match encoding {
            "json" => Ok(Decoder::Json),
            "cdr" => Definitions::parse(text)
                .map(Decoder::Cdr)
                .ok_or_else(|| Some(format!("the bag has no ros2msg definition of {name}"))),
            other => Err(Some(format!("its messages are encoded as {other}"))),
        }
    }
}
