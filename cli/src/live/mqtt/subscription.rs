//! A broker's messages as the bytes of a log.

use super::session::Notice;
use super::{MESSAGES_AHEAD, PATIENCE};
use crate::signals;
use apperception_formats::read::messages::{Event, Message};
use rumqttc::Publish;
use std::io::{self, Cursor, Read};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant, SystemTime};

/// Messages within this of the first of a burst share its time. A device sends the readings of one
/// moment one after another, and their order must not look like cause and effect.
const BURST: Duration = Duration::from_millis(5);
/// The lines handed over at a time.
const CHUNK_BYTES: usize = 1 << 15;
/// Retained messages make one row, unless that would pass the reader's limit on a line.
const MOST_RETAINED_BYTES: usize = 1 << 17;

pub struct Subscription {
    notices: Receiver<Notice>,
    filter: String,
    until: Option<Instant>,
    /// Once it is over, how many more notices may be taken.
    last_notices: Option<usize>,
    lines: Cursor<Vec<u8>>,
    /// When the present burst began, and that as text.
    burst: (SystemTime, String),
    retained: Vec<Message>,
    retained_bytes: usize,
}

impl Subscription {
    pub fn new(notices: Receiver<Notice>, filter: String, length: Option<Duration>) -> Self {
        let mut lines = Vec::new();
        Event::Opening.write(&mut lines);
        let (until, burst) = (
            length.and_then(|length| Instant::now().checked_add(length)),
            (SystemTime::UNIX_EPOCH, String::new()),
        );
        Self {
            notices,
            filter,
            until,
            last_notices: None,
            lines: Cursor::new(lines),
            burst,
            retained: Vec::new(),
            retained_bytes: 0,
        }
    }

    fn write(&mut self, event: &Event) {
        event.write(self.lines.get_mut());
    }

    /// They come straight after subscribing, and so are an episode's first values and no changes.
    fn release_retained(&mut self) {
        if !self.retained.is_empty() {
            let messages = std::mem::take(&mut self.retained);
            self.write(&Event::Arrived { time: self.burst.1.clone(), messages });
            self.retained_bytes = 0;
        }
    }

    fn take_message(&mut self, message: &Publish, arrival: SystemTime) {
        let Ok(payload) = str::from_utf8(&message.payload) else {
            return self
                .write(&Event::Skipped(format!("the payload of {} is not text", message.topic)));
        };
        if !message.retain || self.retained_bytes > MOST_RETAINED_BYTES {
            self.release_retained();
        }
        if arrival.duration_since(self.burst.0).unwrap_or(Duration::MAX) > BURST {
            self.burst =
                (arrival, format!("{:.3}", jiff::Timestamp::try_from(arrival).unwrap_or_default()));
        }
        let received = Message::new(&self.filter, &message.topic, payload);
        if message.retain {
            self.retained_bytes += 2 * message.topic.len() + payload.len();
            self.retained.push(received);
        } else {
            self.write(&Event::Arrived { time: self.burst.1.clone(), messages: vec![received] });
        }
    }

    fn take(&mut self, notice: Notice) -> io::Result<()> {
        match notice {
            Notice::Message(message, arrival) => self.take_message(&message, arrival),
            Notice::Oversized { topic, bytes } => self.write(&Event::Skipped(format!(
                "the payload of {topic} is too large, at {bytes} bytes"
            ))),
            Notice::Lost => {
                self.release_retained();
                self.write(&Event::Outage);
            }
            Notice::Refused(reason) => return Err(io::Error::other(reason)),
        }
        Ok(())
    }

    /// Waits a little for a notice, and takes all that have come. Returns `false` at the end.
    fn fill(&mut self) -> io::Result<bool> {
        self.lines.get_mut().clear();
        self.lines.set_position(0);
        let is_over =
            signals::has_come() || self.until.is_some_and(|until| Instant::now() >= until);
        // What had come by the end is still read, but a flood must not put the end off.
        self.last_notices = self
            .last_notices
            .map(|left| left.saturating_sub(1))
            .or(is_over.then_some(MESSAGES_AHEAD));
        let notice = match self.last_notices {
            None => self.notices.recv_timeout(PATIENCE),
            Some(0) => Err(RecvTimeoutError::Disconnected),
            Some(_) => self.notices.try_recv().map_err(|_| RecvTimeoutError::Disconnected),
        };
        match notice {
            Ok(notice) => self.take(notice)?,
            Err(why) => {
                self.release_retained();
                return Ok(why == RecvTimeoutError::Timeout || !self.lines.get_ref().is_empty());
            }
        }
        while self.lines.get_ref().len() < CHUNK_BYTES
            && self.last_notices.is_none()
            && let Ok(notice) = self.notices.try_recv()
        {
            self.take(notice)?;
        }
        Ok(true)
    }
}

impl Read for Subscription {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.lines.position() == self.lines.get_ref().len() as u64
            && self.fill()?
            && self.lines.get_ref().is_empty()
        {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        self.lines.read(buffer)
    }
}
