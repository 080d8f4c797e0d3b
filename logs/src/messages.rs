//! How a client of a message broker feeds a [`Reader`](super::Reader): it writes each event as a line.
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

/// One topic's payload: plain text or JSON.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Message {
    /// The part of the topic that the filter leaves open.
    pub(super) name: String,
    pub(super) last_level: String,
    pub(super) payload: String,
}

impl Message {
    /// A message that came under an MQTT filter, in which `+` is any level and `#` any that remain.
    pub fn new(filter: &str, topic: &str, payload: &str) -> Self {
        let mut patterns = filter.split('/');
        let is_open =
            |_: &&str| patterns.next().is_none_or(|pattern| pattern == "+" || pattern == "#");
        let open: Vec<_> =
            topic.split('/').filter(is_open).filter(|level| !level.is_empty()).collect();
        let last_level = topic.rsplit('/').next().unwrap_or(topic).into();
        Self { name: open.join("/"), last_level, payload: payload.trim().into() }
    }
}

/// What a client has to tell.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[non_exhaustive]
pub enum Event {
    /// It comes first, and says what the lines are.
    #[serde(rename = "apperception messages")]
    Opening,
    /// Messages that make one row. A `time` in a payload is the row's time, and otherwise this is.
    Arrived {
        /// When they came, as ISO 8601.
        time: String,
        /// One, or all that a broker had retained.
        messages: Vec<Message>,
    },
    /// A message that cannot be used, with the reason.
    Skipped(String),
    /// The connection is lost. Nothing is known of the machine until the next message.
    Outage,
}

impl Event {
    /// Appends its line.
    pub fn write(&self, bytes: &mut Vec<u8>) {
        // Writing plain data to memory cannot fail.
        let _ = serde_json::to_writer(&mut *bytes, self);
        bytes.push(b'\n');
    }
}
