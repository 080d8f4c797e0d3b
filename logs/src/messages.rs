//! How a client of a message broker feeds a [`Reader`](super::Reader): it writes each event as a line.
//!
//! A reader that was opened for a theory keeps the theory's columns alone. Any other message makes no
//! row, moves no clock and takes no memory.
//!
//! ```
//! use apperception_logs::messages::{Event, Message};
//! use apperception_logs::{Hints, Next, Reader};
//!
//! let messages = vec![Message::new("plant/#", "plant/tank", r#"{"level": 2.5}"#)];
//! let mut bytes = Vec::new();
//! Event::Opening.write(&mut bytes);
//! Event::Arrived { time: "2026-03-02T06:00:00Z".into(), messages }.write(&mut bytes);
//!
//! let mut reader = Reader::open(&bytes[..], &Default::default(), &Hints::default())?;
//! assert_eq!(reader.advance()?, Next::Row);
//! assert_eq!((reader.names()[1].as_str(), reader.row().reading(1)), ("tank.level", Some("2.5")));
//! # Ok::<(), apperception_logs::Error>(())
//! ```

use serde::{Deserialize, Serialize};

/// The line of [`Event::Opening`].
pub(crate) const OPENING: &str = "\"apperception messages\"";
/// A larger payload of text is an image or a file, and no reading.
const MOST_TEXT_BYTES: usize = 64 << 10;
/// A birth lists every metric of a controller. Twice this must fit in a line.
const MOST_SPARKPLUG_BYTES: usize = 384 << 10;

/// The header of an empty last column, which says that the table's other empty cells keep their values.
///
/// A table of messages needs it, since its shape alone cannot tell a sensor that was not due to report
/// from a reading that is missing.
pub const SPARSE_HEADER: &str = "(an empty cell keeps its value)";

/// One topic's payload: plain text, JSON or Sparkplug B.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Message {
    /// The part of the topic that the filter leaves open.
    pub(crate) name: String,
    pub(crate) last_level: String,
    pub(crate) payload: String,
    #[serde(default, skip_serializing_if = "Encoding::is_text")]
    pub(crate) encoding: Encoding,
}

/// What a [`Message`]'s `payload` holds.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub(crate) enum Encoding {
    #[default]
    Text,
    /// Why the payload cannot be read.
    Unreadable,
    /// The bytes in hexadecimal.
    Sparkplug(SparkplugTopic),
}

impl Encoding {
    fn is_text(&self) -> bool {
        matches!(self, Self::Text)
    }
}

/// The parts of `spBv1.0/GROUP/KIND/NODE[/DEVICE]`.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct SparkplugTopic {
    /// Such as `DDATA`.
    pub kind: String,
    /// `GROUP/NODE`.
    pub node: String,
    /// Empty for the edge node itself.
    pub device: String,
}

impl SparkplugTopic {
    /// Which level of the topic holds the kind.
    const KIND_LEVEL: usize = 2;

    pub fn is_death(&self) -> bool {
        matches!(self.kind.as_str(), "NDEATH" | "DDEATH")
    }

    fn parse(topic: &str) -> Option<Self> {
        let mut levels = topic.strip_prefix("spBv1.0/")?.splitn(4, '/');
        let [group, kind, node, device] = [(); 4].map(|()| levels.next().unwrap_or(""));
        Some(Self { kind: kind.into(), node: format!("{group}/{node}"), device: device.into() })
    }
}

/// The levels of a topic that the filter leaves open, but for the one at `left_out`.
fn open_part(filter: &str, topic: &str, left_out: Option<usize>) -> String {
    let patterns = filter.split('/').chain(std::iter::repeat("#"));
    let open = topic.split('/').zip(patterns).enumerate().filter_map(|(at, (level, pattern))| {
        (matches!(pattern, "+" | "#") && !level.is_empty() && Some(at) != left_out).then_some(level)
    });
    open.collect::<Vec<_>>().join("/")
}

impl Message {
    /// A message that came under an MQTT filter, in which `+` is any level and `#` any that remain.
    pub fn new(filter: &str, topic: &str, payload: &str) -> Self {
        Self {
            name: open_part(filter, topic, None),
            last_level: topic.rsplit('/').next().unwrap_or(topic).into(),
            payload: payload.trim().into(),
            encoding: Encoding::Text,
        }
    }

    /// The same for any payload. Under `spBv1.0/` it is taken as Sparkplug B. One that is neither that
    /// nor text, or is too large, is reported by the reader if its topic is of interest.
    pub fn from_bytes(filter: &str, topic: &str, payload: &[u8]) -> Self {
        let mut message = Self::new(filter, topic, "");
        let sparkplug = SparkplugTopic::parse(topic);
        if sparkplug.is_some() {
            message.name = open_part(filter, topic, Some(SparkplugTopic::KIND_LEVEL));
        }
        let most_bytes = if sparkplug.is_some() { MOST_SPARKPLUG_BYTES } else { MOST_TEXT_BYTES };
        let text = str::from_utf8(payload).ok().filter(|text| !text.contains('\u{fffd}'));
        (message.encoding, message.payload) = match (sparkplug, text) {
            _ if payload.len() > most_bytes => {
                (Encoding::Unreadable, format!("too large, at over {} kB", most_bytes >> 10))
            }
            (Some(topic), _) => (Encoding::Sparkplug(topic), to_hex(payload)),
            (None, Some(text)) => (Encoding::Text, text.trim().into()),
            (None, None) => (Encoding::Unreadable, "not text".into()),
        };
        message
    }

    /// What tells its sender from the others.
    pub(crate) fn source(&self) -> &str {
        if self.name.is_empty() { &self.last_level } else { &self.name }
    }

    /// The payload of a message in Sparkplug B.
    pub(crate) fn bytes(&self) -> Vec<u8> {
        let digit = |letter: u8| char::from(letter).to_digit(16).unwrap_or(0) as u8;
        let (pairs, _) = self.payload.as_bytes().as_chunks();
        pairs.iter().map(|&[high, low]| digit(high) << 4 | digit(low)).collect()
    }
}

fn to_hex(bytes: &[u8]) -> String {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 0xf]);
    digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect()
}

/// Which clock gives a row its time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[non_exhaustive]
pub enum Clock {
    /// The payload's, where one source gives all the watched columns, and otherwise arrival.
    #[default]
    Auto,
    /// The payload's, wherever it has one.
    Payload,
    /// The message's arrival.
    Arrival,
}

/// What a client has to tell.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub enum Event {
    /// It comes first, and says what the lines are.
    #[serde(rename = "apperception messages")]
    Opening,
    /// Messages that make one row, together with any that were [`Stored`](Self::Stored).
    Arrived {
        /// When they came, as ISO 8601.
        time: String,
        /// Usually one. With none, it ends a series of stored messages.
        messages: Vec<Message>,
    },
    /// A message that cannot be used, with the reason.
    Skipped(String),
    /// The connection is lost. Nothing is known of the machine until the next message.
    Outage,
    /// A message that the broker had retained or queued, so that its arrival says nothing of its age.
    /// Unless its payload gives the time, it only sets values for the next row.
    Stored {
        /// When it came, as ISO 8601.
        time: String,
        /// The message.
        message: Message,
    },
    /// The clock for the messages that follow.
    Clock(Clock),
}

impl Event {
    /// Appends its line.
    pub fn write(&self, bytes: &mut Vec<u8>) {
        // Writing plain data to memory cannot fail.
        let _ = serde_json::to_writer(&mut *bytes, self);
        bytes.push(b'\n');
    }
}
