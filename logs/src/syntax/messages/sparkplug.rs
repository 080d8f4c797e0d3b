//! Follows the sessions of Sparkplug B's edge nodes and their devices.
//!
//! A birth names each metric, and may give it an alias that later data uses in place of the name. A death
//! makes every metric of a device, or of a node and all its devices, missing until the next birth.

use super::metrics::{self, Metric, Value};
use crate::error::Error;
use crate::limits;
use crate::messages::{Message, SparkplugTopic};
use crate::record::Draft;
use crate::syntax::json_lines::joined;
use hashbrown::HashMap;
use std::collections::BTreeMap;

/// The metric that ties a node's death to its birth.
const SESSION_METRIC: &str = "bdSeq";

/// A device, or an edge node's own metrics.
#[derive(Default)]
struct Device {
    is_born: bool,
    /// The column that each alias stands for.
    aliases: HashMap<u64, String>,
    /// Each column that it has given, with its datatype.
    columns: BTreeMap<String, Option<u64>>,
}

#[derive(Default)]
struct Node {
    session: Option<String>,
    /// By name. The node itself has the empty one.
    devices: BTreeMap<String, Device>,
}

#[derive(Default)]
pub struct Sparkplug {
    nodes: HashMap<String, Node>,
}

/// Metrics that run the protocol, and say nothing of the machine.
fn is_control(name: &str) -> bool {
    name == SESSION_METRIC
        || name.starts_with("Node Control/")
        || name.starts_with("Device Control/")
}

impl Device {
    fn forget_birth(&mut self) {
        self.is_born = false;
        self.aliases.clear();
    }

    fn die(&mut self, draft: &mut Draft<'_>) -> Result<(), Error> {
        self.forget_birth();
        self.columns.keys().try_for_each(|column| draft.add(column, ""))
    }

    fn add(
        &mut self,
        parent: &str,
        metrics: &[Metric],
        is_birth: bool,
        draft: &mut Draft<'_>,
    ) -> Result<(), Error> {
        for metric in metrics {
            let column = match &metric.name {
                Some(name) if is_control(name) => continue,
                Some(name) => joined(parent, name),
                None => match metric.alias.and_then(|alias| self.aliases.get(&alias)) {
                    Some(column) => column.clone(),
                    None => continue,
                },
            };
            Error::check_limit(column.len(), limits::NAME_BYTES, "bytes in a name")?;
            if let Some(alias) = metric.alias.filter(|_| is_birth) {
                self.aliases.insert(alias, column.clone());
            }
            if let Value::Members(members) = &metric.value {
                self.add(&column, members, is_birth, draft)?;
                continue;
            }
            let datatype = metric.datatype.or(self.columns.get(&column).copied().flatten());
            let Some(text) = metric.value.text(datatype) else {
                draft
                    .notes
                    .remark(format!("Left out {column}, which is an array, a table or bytes."));
                continue;
            };
            let cells = draft.record.len();
            if !metric.is_historical {
                draft.add(&column, &text)?;
            }
            if is_birth || draft.record.len() > cells {
                self.columns.insert(column, datatype);
            }
        }
        Ok(())
    }
}

impl Sparkplug {
    /// After an outage, a birth that gave the aliases other meanings may have been missed.
    pub fn forget_births(&mut self) {
        for node in self.nodes.values_mut() {
            node.session = None;
            node.devices.values_mut().for_each(Device::forget_birth);
        }
    }

    /// Adds a message's readings, and returns the time that it gives, in milliseconds since 1970.
    pub fn add(
        &mut self,
        message: &Message,
        topic: &SparkplugTopic,
        draft: &mut Draft<'_>,
    ) -> Result<Option<u64>, Error> {
        let kind = topic.kind.as_str();
        // Commands and the state of hosts are no readings.
        if !matches!(kind, "NBIRTH" | "DBIRTH" | "NDATA" | "DDATA" | "NDEATH" | "DDEATH") {
            return Ok(None);
        }
        let payload = metrics::decode(&message.bytes())?;
        let is_session = |metric: &&Metric| metric.name.as_deref() == Some(SESSION_METRIC);
        let session =
            payload.metrics.iter().find(is_session).and_then(|metric| metric.value.text(None));
        let node = self.node(topic)?;
        let sender = format!("{}/{}", topic.node, topic.device);
        let sender = sender.trim_end_matches('/');

        if kind == "NBIRTH" {
            node.session.clone_from(&session);
            node.devices.values_mut().for_each(Device::forget_birth);
        }
        if topic.is_death() {
            // The broker may deliver the will of an old session after the birth of a new one.
            let is_stale =
                session.zip(node.session.clone()).is_some_and(|(died, born)| died != born);
            for (name, device) in &mut node.devices {
                if (kind == "NDEATH" && !is_stale) || (kind == "DDEATH" && *name == topic.device) {
                    device.die(draft)?;
                }
            }
            if draft.record.len() > 0 {
                draft
                    .notes
                    .warn(format!("{sender} has gone offline, so its readings are missing."));
            }
            // A will is written when its node connects, and bears that time.
            return Ok(None);
        }
        let device = node.devices.entry(topic.device.clone()).or_default();
        let is_birth = kind.ends_with("BIRTH");
        if is_birth {
            *device = Device { is_born: true, ..Device::default() };
        } else if !device.is_born && payload.metrics.iter().any(|metric| metric.name.is_none()) {
            draft.notes.warn(format!(
                "The birth of {sender} was not heard, so its aliases cannot be read. The filter must take in births, and --rebirth asks for one."
            ));
        }
        device.add(&message.name, &payload.metrics, is_birth, draft)?;
        Ok(payload.timestamp)
    }

    fn node(&mut self, topic: &SparkplugTopic) -> Result<&mut Node, Error> {
        if !self.nodes.contains_key(&topic.node) {
            Error::check_limit(self.nodes.len() + 1, limits::COLUMNS, "edge nodes")?;
        }
        let node = self.nodes.entry_ref(&topic.node).or_default();
        if !node.devices.contains_key(&topic.device) {
            Error::check_limit(node.devices.len() + 1, limits::COLUMNS, "devices of a node")?;
        }
        Ok(node)
    }
}
