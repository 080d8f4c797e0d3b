//! MCAP bags, as ROS 2 records them. A column is a topic and the path to one field of its messages.

mod cdr;
mod definitions;

use super::record::{Draft, Next, TIME, Traits};
use super::syntax::json_lines;
use crate::error::Error;
use crate::{cell, limits};
use definitions::Definitions;
use hashbrown::HashMap;
use mcap::records::Record;
use mcap::sans_io::{LinearReadEvent, LinearReader, LinearReaderOptions};
use std::io::Read;

pub const TRAITS: Traits =
    Traits { name: "an MCAP bag", is_timed: true, is_events: true, is_open: true };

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
    // Only ever used through `&mut`. The lock makes it `Sync`, as a stream of any other format is.
    reader: std::sync::Mutex<LinearReader>,
    topics: Topics,
}

impl Bag {
    pub fn new(wanted: &[String]) -> Self {
        let options = LinearReaderOptions::default().with_record_length_limit(limits::PACKED_BYTES);
        let topics = Topics { wanted: wanted.to_vec(), ..Topics::default() };
        Self { reader: LinearReader::new_with_options(options).into(), topics }
    }

    pub fn advance(&mut self, source: &mut dyn Read, draft: &mut Draft<'_>) -> Result<Next, Error> {
        let reader = self.reader.get_mut().unwrap_or_else(std::sync::PoisonError::into_inner);
        loop {
            let parsed = match reader.next_event() {
                None => return self.topics.check_wanted().map(|()| Next::End),
                Some(Ok(LinearReadEvent::ReadRequest(count))) => {
                    match source.read(reader.insert(count.min(1 << 20))) {
                        Err(error) if super::container::is_transient(&error) => {
                            return Ok(Next::Idle);
                        }
                        read => reader.notify_read(read?),
                    }
                    continue;
                }
                Some(Ok(LinearReadEvent::Record { opcode, data })) => {
                    use mcap::records::op::{CHANNEL, MESSAGE, SCHEMA};
                    if ![SCHEMA, CHANNEL, MESSAGE].contains(&opcode) {
                        continue;
                    }
                    mcap::parse_record(opcode, data)
                }
                Some(Err(error)) => Err(error),
            };
            match parsed {
                Ok(record) if self.topics.take(&record, draft)? => return Ok(Next::Row),
                Ok(_) => {}
                // A recorder that loses power leaves a bag with no end.
                Err(error) if draft.record.line > 0 => {
                    draft
                        .notes
                        .warn(format!("The bag is read only up to where it is damaged: {error}."));
                    return Ok(Next::End);
                }
                Err(error) => {
                    return Err(Error::invalid(format!("the MCAP bag is damaged: {error}")));
                }
            }
        }
    }
}

fn is_same_topic(a: &str, b: &str) -> bool {
    a.trim_start_matches('/') == b.trim_start_matches('/')
}

impl Topics {
    fn check_wanted(&self) -> Result<(), Error> {
        let mut all: Vec<_> = self.channels.values().map(|own| own.0.as_str()).collect();
        all.sort_unstable();
        match self.wanted.iter().find(|own| !all.iter().any(|topic| is_same_topic(topic, own))) {
            Some(lacking) => Err(Error::invalid(format!(
                "there is no topic {lacking}; there are {}",
                cell::listed(all)
            ))),
            None => Ok(()),
        }
    }

    /// Says whether the record was a message with readings.
    fn take(&mut self, record: &Record<'_>, draft: &mut Draft<'_>) -> Result<bool, Error> {
        match record {
            Record::Schema { header, data } => {
                let text = String::from_utf8_lossy(data).into_owned();
                self.schemas.insert(header.id, (header.name.clone(), text));
            }
            Record::Channel(channel) => {
                let decoder = self.decoder(channel).map_err(|why| {
                    why.map(|why| draft.notes.remark(format!("Left out {}: {why}.", channel.topic)))
                });
                self.channels.insert(channel.id, (channel.topic.clone(), decoder.ok()));
            }
            Record::Message { header, data } => {
                let Some((topic, Some(decoder))) = self.channels.get(&header.channel_id) else {
                    return Ok(false);
                };
                draft.record.clear();
                draft.record.line += 1;
                let (seconds, nanos) =
                    (header.log_time / 1_000_000_000, header.log_time % 1_000_000_000);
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
            _ => {}
        }
        Ok(false)
    }

    /// How to decode a channel, or why it is left out if that is worth saying.
    fn decoder(&self, channel: &mcap::records::Channel) -> Result<Decoder, Option<String>> {
        let (name, text) =
            self.schemas.get(&channel.schema_id).map_or(("", ""), |own| (&own.0, &own.1));
        if self.wanted.is_empty() && BULKY.contains(&name.rsplit('/').next().unwrap_or(name)) {
            return Err(Some(format!("its messages are of the type {name}")));
        }
        if !self.wanted.is_empty()
            && !self.wanted.iter().any(|own| is_same_topic(own, &channel.topic))
        {
            return Err(None);
        }
        match channel.message_encoding.as_str() {
            "json" => Ok(Decoder::Json),
            "cdr" => Definitions::parse(text)
                .map(Decoder::Cdr)
                .ok_or_else(|| Some(format!("the bag has no ros2msg definition of {name}"))),
            other => Err(Some(format!("its messages are encoded as {other}"))),
        }
    }
}
