//! A broker's messages as the bytes of a log.

use super::bystanders::Bystanders;
use super::flags::BrokerFlags;
use super::link::Link;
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

pub struct Subscription {
    notices: Receiver<Notice>,
    link: Link,
    naming_filter: String,
    until: Option<Instant>,
    /// Once it is over, how many more notices may be taken.
    last_notices: Option<usize>,
    lines: Cursor<Vec<u8>>,
    /// When the present burst began, and that as text.
    burst_start: SystemTime,
    burst_time: String,
    bystanders: Bystanders,
    /// Whether the last message was a stored one.
    is_amid_stored: bool,
    /// Stored messages that the rest of the stored ones may show to be a watcher's.
    in_doubt: Vec<Publish>,
}

impl Subscription {
    pub fn new(
        notices: Receiver<Notice>,
        link: Link,
        flags: &BrokerFlags,
        bystanders: Bystanders,
    ) -> Self {
        let mut lines = Vec::new();
        Event::Opening.write(&mut lines);
        Event::Clock(flags.clock()).write(&mut lines);
        Self {
            notices,
            naming_filter: link.filters.for_naming(),
            link,
            until: flags.listen_for.and_then(|length| Instant::now().checked_add(length)),
            last_notices: None,
            lines: Cursor::new(lines),
            burst_start: SystemTime::UNIX_EPOCH,
            burst_time: String::new(),
            bystanders,
            is_amid_stored: false,
            in_doubt: Vec::new(),
        }
    }

    fn write(&mut self, event: &Event) {
        event.write(self.lines.get_mut());
    }

    fn write_message(&mut self, message: &Publish, is_stored: bool) {
        if self.bystanders.recognise(message) {
            return;
        }
        self.link.count(&message.topic);
        let time = self.burst_time.clone();
        let message = Message::from_bytes(&self.naming_filter, &message.topic, &message.payload);
        self.write(&match is_stored {
            true => Event::Stored { time, message },
            false => Event::Arrived { time, messages: vec![message] },
        });
    }

    /// Stored messages come straight after subscribing. They make an episode's first row, and so no changes.
    fn end_stored(&mut self) {
        if std::mem::take(&mut self.is_amid_stored) {
            for message in std::mem::take(&mut self.in_doubt) {
                self.write_message(&message, true);
            }
            self.write(&Event::Arrived { time: self.burst_time.clone(), messages: Vec::new() });
        }
    }

    fn take_message(&mut self, message: &Publish, arrival: SystemTime, is_stored: bool) {
        if !is_stored {
            self.end_stored();
        }
        if arrival.duration_since(self.burst_start).unwrap_or(Duration::MAX) > BURST {
            self.burst_start = arrival;
            self.burst_time =
                format!("{:.3}", jiff::Timestamp::try_from(arrival).unwrap_or_default());
        }
        self.is_amid_stored = is_stored;
        if Bystanders::is_in_doubt(message) && self.in_doubt.len() < MESSAGES_AHEAD {
            self.in_doubt.push(message.clone());
        } else {
            self.write_message(message, is_stored);
        }
    }

    fn take(&mut self, notice: Notice) -> io::Result<()> {
        match notice {
            Notice::Message { message, arrival, is_stored } => {
                self.take_message(&message, arrival, is_stored)
            }
            Notice::Lost => {
                self.end_stored();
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
        let deadline = Instant::now() + PATIENCE;
        while self.lines.get_ref().is_empty() {
            let wait = deadline.checked_duration_since(Instant::now());
            let notice = match (self.last_notices, wait) {
                (None, Some(wait)) => self.notices.recv_timeout(wait),
                (None, None) => Err(RecvTimeoutError::Timeout),
                (Some(0), _) | (_, None) => Err(RecvTimeoutError::Disconnected),
                (Some(_), _) => self.notices.try_recv().map_err(|_| RecvTimeoutError::Disconnected),
            };
            match notice {
                Ok(notice) => self.take(notice)?,
                Err(why) => {
                    self.end_stored();
                    return Ok(why == RecvTimeoutError::Timeout || !self.lines.get_ref().is_empty());
                }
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
