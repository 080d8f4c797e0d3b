//! The active incidents as a broker retains them, which is also how a watch finds them after a restart.

use super::Watcher;
use apperception_core::laws::{AlarmKind, SECOND};
use apperception_pipeline::{Fault, Incident};
use serde_json::{Value, json};
use std::collections::HashMap;
use std::hash::{BuildHasher, RandomState};

pub struct Ledger {
    /// Numbers start again from 1 if the broker has lost what it retained. With this, ids never do.
    run: String,
    /// The ids of incidents that an earlier run opened, by number.
    inherited_ids: HashMap<u64, String>,
    last_incident: u64,
}

impl Ledger {
    pub fn new() -> Self {
        let run = format!("{:010x}", RandomState::new().hash_one(std::process::id()) >> 24);
        Self { run, inherited_ids: HashMap::new(), last_incident: 0 }
    }

    pub fn note(&mut self, incident: u64) {
        self.last_incident = self.last_incident.max(incident);
    }

    pub fn id(&self, incident: u64) -> String {
        let inherited = self.inherited_ids.get(&incident).cloned();
        inherited.unwrap_or_else(|| format!("{}-{incident}", self.run))
    }

    /// An incident, with the keys of its first alarm at the top.
    pub fn describe(&self, incident: &Incident, watcher: &Watcher<'_>) -> Value {
        let columns = watcher.columns();
        let describe_fault = |fault: &Fault| {
            json!({
                "kind": fault.kind.name(),
                "column": fault.column.map(|at| columns[at]),
                "law": fault.law.map(|at| at + 1),
                "sentence": fault.law.map(|at| watcher.sentence(at)),
            })
        };
        let faults: Vec<_> = incident.faults.iter().map(describe_fault).collect();
        let mut described = faults.first().cloned().unwrap_or_default();
        described["text"] = json!(incident.text);
        described["incident"] = json!(incident.number);
        described["id"] = json!(self.id(incident.number));
        described["time"] = json!(incident.time);
        described["seconds"] = json!(incident.duration / SECOND);
        described["alarms"] = json!(incident.alarms);
        described["nuisance"] = json!(incident.is_nuisance);
        described["faults"] = json!(faults);
        described
    }

    /// What the broker is to retain.
    pub fn active(&self, watcher: &Watcher<'_>) -> Value {
        let incidents = watcher.active().iter().map(|incident| self.describe(incident, watcher));
        json!({"incidents": incidents.collect::<Vec<_>>(), "last_incident": self.last_incident})
    }

    /// Takes in what an earlier run left. A live watch numbers on from it, and takes over its incidents.
    pub fn recall(&mut self, payload: &[u8], is_live: bool, watcher: &mut Watcher<'_>) {
        let earlier: Value = serde_json::from_slice(payload).unwrap_or_default();
        // The broker may have answered only after this run had given out numbers of its own.
        let numbers_used = self.last_incident;
        self.note(small_count(&earlier["last_incident"]).unwrap_or(0));
        if !is_live {
            return;
        }
        for described in earlier["incidents"].as_array().into_iter().flatten() {
            let Some(mut incident) = parse_incident(described, watcher) else { continue };
            if incident.number <= numbers_used {
                incident.number = self.last_incident + 1;
            }
            self.note(incident.number);
            self.inherited_ids
                .extend(described["id"].as_str().map(|id| (incident.number, id.into())));
            watcher.restore(incident);
        }
        watcher.number_incidents_after(self.last_incident);
    }
}

fn kind_named(name: &str) -> Option<AlarmKind> {
    use AlarmKind::*;
    let kinds = [Unexpected, Early, Late, Range, Rate, Unknown, Silent, Mismatch, Noisy, Frozen];
    kinds.into_iter().find(|kind| kind.name() == name)
}

/// Anyone may have written the topic. A number that is far too large must not use up all the others.
fn small_count(value: &Value) -> Option<u64> {
    value.as_u64().filter(|&count| count <= u32::MAX.into())
}

/// The theory may have changed since, so columns are found by name and laws by sentence.
fn parse_incident(described: &Value, watcher: &Watcher<'_>) -> Option<Incident> {
    let columns = watcher.columns();
    let law_count = watcher.laws().map_or(0, |laws| laws.theory().laws().laws.len());
    let parse_fault = |fault: &Value| {
        let column = match fault["column"].as_str() {
            Some(name) => Some(columns.iter().position(|&column| column == name)?),
            None => None,
        };
        let law = (0..law_count).find(|&at| fault["sentence"] == watcher.sentence(at));
        Some(Fault::new(kind_named(fault["kind"].as_str()?)?, column, law))
    };
    let faults = described["faults"].as_array()?.iter().filter_map(parse_fault).collect();
    let [time, text] = ["time", "text"].map(|key| described[key].as_str().unwrap_or("").to_owned());
    let mut incident = Incident::new(small_count(&described["incident"])?, time, text, faults);
    incident.alarms = small_count(&described["alarms"]).unwrap_or(1);
    incident.duration = small_count(&described["seconds"]).unwrap_or(0) * SECOND;
    Some(incident)
}
