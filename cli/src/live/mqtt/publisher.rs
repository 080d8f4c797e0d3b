//! Alarms and a status on their way to the broker, kept until it has acknowledged them.

use super::PATIENCE;
use crate::show::{counted, remark};
use rumqttc::{Client, LastWill, QoS};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// While the broker is away, the oldest alarms are kept, since they tell how a fault began.
const MOST_QUEUED: usize = 10_000;
/// The waits for the last acknowledgements when the program ends: three seconds in all.
const WAITS_AT_THE_END: usize = 30;

enum Item {
    Alarm(String),
    Status(&'static str),
}

#[derive(Default)]
struct Queue {
    /// A broker acknowledges in the order of sending, so each acknowledgement is for the first.
    items: VecDeque<Item>,
    /// How many of them the present connection has been given.
    sent: usize,
    client: Option<Client>,
    dropped: usize,
}

#[derive(Clone)]
pub struct Publisher {
    topic: Arc<str>,
    queue: Arc<Mutex<Queue>>,
}

impl Publisher {
    pub(super) fn new(topic: &str) -> Self {
        Self { topic: topic.into(), queue: Arc::default() }
    }

    fn status_topic(&self) -> String {
        format!("{}/status", self.topic)
    }

    /// Whether a message is one of ours, come back under the filter.
    pub(super) fn owns(&self, topic: &str) -> bool {
        topic.strip_prefix(&*self.topic).is_some_and(|rest| rest.is_empty() || rest == "/status")
    }

    pub(super) fn last_will(&self) -> LastWill {
        LastWill::new(self.status_topic(), "gone", QoS::AtLeastOnce, true)
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn send_waiting(&self, queue: &mut Queue) {
        while let Some((client, item)) = queue.client.as_ref().zip(queue.items.get(queue.sent)) {
            let sent = match item {
                Item::Alarm(text) => {
                    client.try_publish(&*self.topic, QoS::AtLeastOnce, false, text.as_str())
                }
                Item::Status(word) => {
                    client.try_publish(self.status_topic(), QoS::AtLeastOnce, true, *word)
                }
            };
            if sent.is_err() {
                return;
            }
            queue.sent += 1;
        }
    }

    pub fn publish(&self, alarm: String) {
        let queue = &mut *self.queue();
        if queue.items.len() < MOST_QUEUED {
            queue.items.push_back(Item::Alarm(alarm));
            return self.send_waiting(queue);
        }
        queue.dropped += 1;
        if queue.dropped.is_power_of_two() {
            remark(&format!(
                "The queue for the broker is full: {} not published so far.",
                counted(queue.dropped, "alarm")
            ));
        }
    }

    pub(super) fn connect(&self, client: &Client) {
        let queue = &mut *self.queue();
        if !matches!(queue.items.front(), Some(Item::Status("watching"))) {
            queue.items.push_front(Item::Status("watching"));
        }
        (queue.client, queue.sent) = (Some(client.clone()), 0);
        self.send_waiting(queue);
    }

    pub(super) fn acknowledge(&self) {
        let queue = &mut *self.queue();
        if queue.sent > 0 {
            queue.items.pop_front();
            queue.sent -= 1;
        }
        self.send_waiting(queue);
    }

    pub(super) fn disconnect(&self) {
        self.queue().client = None;
    }

    /// Says that the watch has stopped, and waits a little for the broker to have everything.
    pub fn finish(&self) {
        self.queue().items.push_back(Item::Status("stopped"));
        self.send_waiting(&mut self.queue());
        for _ in 0..WAITS_AT_THE_END {
            std::thread::sleep(PATIENCE);
            // An orderly goodbye keeps the last will unsaid. It needs one more wait to go out.
            let queue = &mut *self.queue();
            if queue.items.is_empty()
                && queue.client.take().is_none_or(|client| client.try_disconnect().is_err())
            {
                return;
            }
        }
        let unsent =
            self.queue().items.iter().filter(|item| matches!(item, Item::Alarm(_))).count();
        if unsent > 0 {
            remark(&format!("The broker never took {}.", counted(unsent, "alarm")));
        }
    }
}
