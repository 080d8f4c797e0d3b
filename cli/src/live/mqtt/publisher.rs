//! Messages on their way to the broker, kept until it has acknowledged them.
//!
//! Nothing here waits for the network, until the program ends.

use super::PATIENCE;
use super::failure::Failure;
use crate::show::{counted, remark};
use anyhow::{Result, bail, ensure};
use rumqttc::{Client, LastWill, QoS};
use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// While the broker is away, the oldest events are kept, since they tell how a fault began.
const MOST_QUEUED: usize = 10_000;
/// When the program ends, a broker that acknowledges nothing for this long is given up.
const LAST_WAIT: Duration = Duration::from_secs(3);

/// The topics under the one that `--publish` names, which itself takes the alarms.
pub const STATUS: &str = "/status";
pub const HEARTBEAT: &str = "/heartbeat";
pub const ACTIVE: &str = "/active";
pub const CLEARED: &str = "/cleared";
pub const SUBTOPICS: [&str; 5] = ["", STATUS, HEARTBEAT, ACTIVE, CLEARED];

struct Item {
    topic: String,
    payload: String,
    is_retained: bool,
}

#[derive(Default)]
struct Queue {
    /// A broker acknowledges in the order of sending, so each acknowledgement is for the first.
    items: VecDeque<Item>,
    /// How many of them the present connection has been given.
    sent: usize,
    /// The latest payload of each retained topic. A broker that has restarted may have lost them.
    retained: BTreeMap<String, String>,
    client: Option<Client>,
    dropped: usize,
    has_connected: bool,
    /// Why the last attempt failed, while there has never been a connection.
    failure: Option<Failure>,
    /// What an earlier run left in [`ACTIVE`], once the broker has been asked. It is empty if nothing.
    recalled: Option<Vec<u8>>,
}

#[derive(Clone)]
pub struct Publisher {
    topic: Arc<str>,
    queue: Arc<Mutex<Queue>>,
}

impl Queue {
    fn send_waiting(&mut self) {
        while let Some((client, item)) = self.client.as_ref().zip(self.items.get(self.sent)) {
            let Item { topic, payload, is_retained } = item;
            if client.try_publish(topic, QoS::AtLeastOnce, *is_retained, payload.as_str()).is_err()
            {
                return;
            }
            self.sent += 1;
        }
    }

    fn push(&mut self, item: Item) {
        self.items.push_back(item);
        self.send_waiting();
    }
}

impl Publisher {
    /// It sends nothing until it is given a connection.
    pub fn new(topic: &str) -> Result<Self> {
        ensure!(
            !topic.is_empty() && rumqttc::valid_topic(topic),
            "--publish needs a topic with no + or # in it"
        );
        Ok(Self { topic: topic.into(), queue: Arc::default() })
    }

    /// The whole name of one of the [`SUBTOPICS`].
    pub fn topic(&self, subtopic: &str) -> String {
        format!("{}{subtopic}", self.topic)
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Sends an event, which is not retained.
    pub fn publish(&self, topic: String, payload: String) {
        let mut queue = self.queue();
        if queue.items.len() < MOST_QUEUED {
            return queue.push(Item { topic, payload, is_retained: false });
        }
        queue.dropped += 1;
        if queue.dropped.is_power_of_two() {
            let dropped = counted(queue.dropped, "message");
            remark(&format!("The queue for the broker is full: {dropped} not published so far."));
        }
    }

    /// Sends a state, if it has changed. It replaces any earlier one that is still waiting.
    pub fn retain(&self, topic: String, payload: String) {
        let queue = &mut *self.queue();
        if queue.retained.insert(topic.clone(), payload.clone()).as_ref() == Some(&payload) {
            return;
        }
        let is_outdated = |item: &Item| item.is_retained && item.topic == topic;
        if let Some(at) = queue.items.range(queue.sent..).rposition(is_outdated) {
            queue.items.remove(queue.sent + at);
        }
        queue.push(Item { topic, payload, is_retained: true });
    }

    /// Waits while the queue is nearly full and the broker is taking messages. A file can be held up so.
    pub fn wait_for_room(&self) {
        let is_crowded =
            |queue: &Queue| queue.client.is_some() && queue.items.len() > MOST_QUEUED / 2;
        let began = Instant::now();
        while is_crowded(&self.queue()) && began.elapsed() < LAST_WAIT {
            std::thread::sleep(PATIENCE);
        }
    }

    /// What an earlier run left in [`ACTIVE`], once that is known.
    pub fn recalled(&self) -> Option<Vec<u8>> {
        self.queue().recalled.clone()
    }

    /// Waits until it is known, unless the broker cannot be reached, and at most for `longest`.
    pub fn wait_for_recall(&self, longest: Duration) {
        let is_awaited = |queue: &Queue| queue.recalled.is_none() && queue.failure.is_none();
        let began = Instant::now();
        while is_awaited(&self.queue()) && began.elapsed() < longest {
            std::thread::sleep(PATIENCE / 20);
        }
    }

    /// Fails if the broker has refused the connection for good.
    pub fn check(&self) -> Result<()> {
        match &self.queue().failure {
            Some(Failure { reason, is_lasting: true }) => bail!("--publish: {reason}"),
            _ => Ok(()),
        }
    }

    /// Waits for the broker to have everything, and disconnects. Fails if it has missed an event or,
    /// where it `must_connect`, was never reached.
    pub fn finish(&self, must_connect: bool) -> Result<()> {
        let (mut waiting, mut last_progress) = (usize::MAX, Instant::now());
        while last_progress.elapsed() < LAST_WAIT {
            self.check()?;
            let mut queue = self.queue();
            if queue.items.is_empty() {
                // An orderly goodbye keeps the last will unsaid. It needs a moment to go out.
                let _ = queue.client.take().map(|client| client.try_disconnect());
                drop(queue);
                std::thread::sleep(PATIENCE);
                break;
            }
            if queue.items.len() < waiting {
                (waiting, last_progress) = (queue.items.len(), Instant::now());
            }
            drop(queue);
            std::thread::sleep(PATIENCE);
        }
        let queue = self.queue();
        let missed = queue.dropped + queue.items.iter().filter(|item| !item.is_retained).count();
        if !queue.has_connected && (must_connect || missed > 0) {
            let reason = queue.failure.as_ref().map(|failure| failure.reason.as_str());
            bail!("--publish: {}", reason.unwrap_or("the broker does not answer"));
        }
        ensure!(missed == 0, "--publish: the broker missed {}", counted(missed, "message"));
        Ok(())
    }
}

/// The connection's side.
impl Publisher {
    pub(super) fn last_will(&self) -> LastWill {
        LastWill::new(self.topic(STATUS), "gone", QoS::AtLeastOnce, true)
    }

    pub(super) fn connect(&self, client: &Client) {
        let queue = &mut *self.queue();
        queue.items.retain(|item| !item.is_retained);
        for (topic, payload) in queue.retained.clone() {
            queue.items.push_front(Item { topic, payload, is_retained: true });
        }
        (queue.client, queue.sent, queue.failure) = (Some(client.clone()), 0, None);
        queue.has_connected = true;
        queue.send_waiting();
    }

    pub(super) fn acknowledge(&self) {
        let mut queue = self.queue();
        if queue.sent > 0 {
            queue.items.pop_front();
            queue.sent -= 1;
        }
        queue.send_waiting();
    }

    pub(super) fn disconnect(&self, reason: &str, is_final: bool) {
        let mut queue = self.queue();
        (queue.client, queue.sent) = (None, 0);
        if !queue.has_connected {
            queue.failure = Some(Failure { reason: reason.into(), is_lasting: is_final });
        }
    }

    /// Keeps the first answer.
    pub(super) fn recall(&self, payload: &[u8]) {
        self.queue().recalled.get_or_insert_with(|| payload.into());
    }
}
