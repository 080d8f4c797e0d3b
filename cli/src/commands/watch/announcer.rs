//! What `--publish` sends: alarms and clearings as they come, and three retained topics that say how the
//! watch stands. `docs/gateway.md` lists them.

use super::ledger::Ledger;
use super::outlook::Status;
use super::{Watcher, json};
use crate::live::mqtt::Publisher;
use crate::live::mqtt::publisher::{ACTIVE, CLEARED, HEARTBEAT, STATUS};
use anyhow::Result;
use serde_json::{Value, json};
use std::time::{Duration, Instant, SystemTime};

const HEARTBEAT_INTERVAL: Duration = Duration::from_secs(10);
/// How long a live watch waits at its start to hear what an earlier one left. Readings wait meanwhile.
const RECALL_WAIT: Duration = Duration::from_secs(2);

pub struct Announcer {
    publisher: Publisher,
    is_live: bool,
    ledger: Ledger,
    /// Until then the active incidents are not published, which would overwrite the earlier run's.
    has_recalled: bool,
    status: Status,
    last_heartbeat: Instant,
}

/// The columns that have no reading now, and the share of the laws that can be judged.
fn coverage(watcher: &mut Watcher<'_>) -> (Vec<String>, Option<f64>) {
    let mut columns: Vec<String> = watcher.columns().into_iter().map(String::from).collect();
    let Some(monitor) = watcher.laws().map(|laws| laws.monitor()) else {
        let reader = watcher.reader();
        columns.retain(|name| reader.chosen(std::slice::from_ref(name), &[], true).is_err());
        return (columns, None);
    };
    let is_unheard = |column: usize| monitor.reading(column).is_none();
    let laws = monitor.laws().laws;
    let judged =
        laws.iter().filter(|law| !law.columns().any(|column| is_unheard(column.into()))).count();
    let share =
        (!laws.is_empty()).then(|| (1000.0 * judged as f64 / laws.len() as f64).round() / 1000.0);
    let unheard = columns.into_iter().enumerate().filter(|&(at, _)| is_unheard(at));
    (unheard.map(|(_, name)| name).collect(), share)
}

impl Announcer {
    pub fn new(publisher: Publisher, is_live: bool) -> Self {
        let (ledger, status, last_heartbeat) = (Ledger::new(), Status::Starting, Instant::now());
        Self { publisher, is_live, ledger, has_recalled: false, status, last_heartbeat }
    }

    /// To be called before the first row, so that incidents are numbered on from an earlier run's.
    pub fn begin(&mut self, watcher: &mut Watcher<'_>) {
        if self.is_live {
            self.publisher.wait_for_recall(RECALL_WAIT);
        }
        self.recall(watcher);
    }

    fn recall(&mut self, watcher: &mut Watcher<'_>) {
        if let Some(payload) = self.publisher.recalled().filter(|_| !self.has_recalled) {
            self.ledger.recall(&payload, self.is_live, watcher);
            self.has_recalled = true;
            self.retain_active(watcher);
        }
    }

    fn retain(&self, subtopic: &str, payload: impl ToString) {
        self.publisher.retain(self.publisher.topic(subtopic), payload.to_string());
    }

    fn retain_active(&self, watcher: &Watcher<'_>) {
        if self.has_recalled {
            self.retain(ACTIVE, self.ledger.active(watcher));
        }
    }

    /// Publishes what the watcher's last answer has brought. Fails if the broker has refused the login.
    pub fn update(
        &mut self,
        watcher: &mut Watcher<'_>,
        lines: &json::Lines<'_>,
        status: &Status,
    ) -> Result<()> {
        let has_news = !watcher.alerts().is_empty() || !watcher.cleared().is_empty();
        if has_news && !self.is_live {
            self.publisher.wait_for_room();
        }
        if *status != self.status || self.last_heartbeat.elapsed() >= HEARTBEAT_INTERVAL {
            self.report(watcher, status);
        }
        for incident in watcher.cleared() {
            let mut clearing = self.ledger.describe(incident, watcher);
            clearing["step"] = json!(watcher.step());
            self.publisher.publish(self.publisher.topic(CLEARED), clearing.to_string());
        }
        for alert in watcher.alerts() {
            self.ledger.note(alert.incident);
            let mut alarm = lines.message(watcher, alert);
            alarm["id"] = json!(self.ledger.id(alert.incident));
            self.publisher.publish(self.publisher.topic(""), alarm.to_string());
        }
        if has_news {
            self.retain_active(watcher);
        }
        if !self.has_recalled {
            self.publisher.check()?;
            self.recall(watcher);
        }
        Ok(())
    }

    /// The heartbeat goes first, so that whoever hears of a new status finds its reason there.
    fn report(&mut self, watcher: &mut Watcher<'_>, status: &Status) {
        (self.status, self.last_heartbeat) = (status.clone(), Instant::now());
        let (word, why) = match status {
            Status::Starting => return,
            Status::Watching => ("watching", None),
            Status::Blind(why) => ("blind", Some(why)),
            Status::Stopped => ("stopped", None),
        };
        let (not_heard, judged) = coverage(watcher);
        let now = jiff::Timestamp::try_from(SystemTime::now()).unwrap_or_default();
        let heartbeat: Value = json!({
            "status": word,
            "why": why,
            "time": format!("{now:.0}"),
            "rows": watcher.step(),
            "judged": judged,
            "not_heard": not_heard,
            "active": watcher.active().len(),
        });
        self.retain_active(watcher);
        self.retain(HEARTBEAT, heartbeat);
        self.retain(STATUS, word);
    }

    /// Says that the watch has stopped, and waits for the broker to have everything.
    pub fn finish(&mut self, watcher: &mut Watcher<'_>) -> Result<()> {
        self.publisher.wait_for_recall(RECALL_WAIT);
        self.recall(watcher);
        self.report(watcher, &Status::Stopped);
        self.publisher.finish(!self.is_live)
    }
}
