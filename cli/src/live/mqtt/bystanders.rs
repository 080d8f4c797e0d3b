//! Recognises messages that are about other programs and not about the machine: what watchers publish,
//! and the descriptions by which Home Assistant discovers devices. They must not become columns.

use super::publisher::{STATUS, SUBTOPICS};
use rumqttc::Publish;
use serde_json::{Map, Value};
use std::collections::HashSet;

/// Bounds the memory.
const MOST_WATCHERS: usize = 1024;
/// Keys that only a watcher's payloads have together: an alarm's or a clearing's, a heartbeat's, and those
/// of the active incidents.
const WATCHERS_KEYS: [&[&str]; 3] = [
    &["kind", "column", "law", "text", "incident"],
    &["status", "rows", "not_heard"],
    &["incidents", "last_incident"],
];
/// A description for discovery has one of these, in full or abbreviated.
const DISCOVERY_KEYS: [&str; 8] = [
    "unique_id",
    "uniq_id",
    "state_topic",
    "stat_t",
    "command_topic",
    "cmd_t",
    "components",
    "cmps",
];

#[derive(Default)]
pub struct Bystanders {
    /// The topics that watchers publish alarms to.
    watchers: HashSet<String>,
}

fn object(payload: &[u8]) -> Map<String, Value> {
    serde_json::from_slice(payload).unwrap_or_default()
}

impl Bystanders {
    pub fn add_watcher(&mut self, topic: &str) {
        if self.watchers.len() < MOST_WATCHERS {
            self.watchers.insert(topic.into());
        }
    }

    /// Whether a message may be a watcher's status, or a pump's. Other retained messages can settle it.
    pub fn is_in_doubt(message: &Publish) -> bool {
        message.retain && message.topic.ends_with(STATUS) && message.payload == "stopped"
    }

    /// Whether to leave a message out.
    pub fn recognise(&mut self, Publish { topic, payload, .. }: &Publish) -> bool {
        let mut bases = SUBTOPICS.iter().filter_map(|subtopic| topic.strip_suffix(subtopic));
        if bases.clone().any(|base| self.watchers.contains(base)) {
            return true;
        }
        if topic.ends_with("/config") {
            let fields = object(payload);
            return DISCOVERY_KEYS.iter().any(|&key| fields.contains_key(key));
        }
        // The text is searched first, so that a machine's own payloads are not parsed twice.
        let text = str::from_utf8(payload).unwrap_or("");
        let has_all = |keys: &&[&str]| {
            keys.iter().all(|key| text.contains(key))
                && keys.iter().all(|&key| object(payload).contains_key(key))
        };
        let is_status = topic.ends_with(STATUS) && matches!(text, "watching" | "blind" | "gone");
        if !is_status && !WATCHERS_KEYS.iter().any(has_all) {
            return false;
        }
        self.add_watcher(bases.next_back().unwrap_or(topic));
        true
    }
}
