//! `watch --json`: a line for each step. It is written by hand, since a log may have millions.

use super::Watcher;
use crate::show::health::Figures;
use apperception_pipeline::{Alert, Incident, LawHealth, LawWatcher, Theory};
use serde_json::{Value, json};
use std::io::{self, Write};

pub struct Lines<'a> {
    names: Vec<&'a str>,
    /// Each name as JSON.
    keys: Vec<String>,
    has_laws: bool,
}

#[inline]
fn push_text(line: &mut Vec<u8>, text: &str) {
    if text.bytes().all(|byte| byte >= b' ' && byte != b'"' && byte != b'\\') {
        line.push(b'"');
        line.extend_from_slice(text.as_bytes());
        line.push(b'"');
    } else {
        line.extend(Value::from(text).to_string().bytes());
    }
}

#[inline]
fn push_numbers(line: &mut Vec<u8>, incidents: &[Incident]) -> io::Result<()> {
    incidents.iter().try_for_each(|incident| write!(line, "{},", incident.number))?;
    line.pop_if(|last| *last == b',');
    Ok(())
}

impl<'a> Lines<'a> {
    pub fn new(watcher: &Watcher<'a>, theory: &Theory) -> Self {
        let names = watcher.columns();
        let keys = names.iter().map(|&name| Value::from(name).to_string()).collect();
        Self { names, keys, has_laws: matches!(theory, Theory::Timed(_)) }
    }

    pub fn alarm(&self, alert: &Alert) -> Value {
        json!({
            "kind": alert.kind.name(),
            "column": alert.column.map(|at| self.names[at]),
            "law": alert.law.map(|at| at + 1),
            "text": alert.text,
            "incident": alert.incident,
            "first": alert.is_first,
            "time": alert.time,
            "why": alert.why.first(),
        })
    }

    /// An alarm that stands alone, for a broker.
    pub fn message(&self, watcher: &Watcher<'_>, alert: &Alert) -> Value {
        let mut message = self.alarm(alert);
        message["step"] = watcher.step().into();
        message["sentence"] = alert.law.map(|at| watcher.sentence(at)).into();
        message
    }

    pub fn write(
        &mut self,
        watcher: &mut Watcher<'_>,
        notices: &[LawHealth],
        line: &mut Vec<u8>,
    ) -> io::Result<()> {
        write!(line, "{{\"step\":{}", watcher.step())?;
        let time = watcher.alerts().first().map_or(watcher.time(), |alert| &alert.time);
        if !time.is_empty() {
            line.extend(b",\"time\":");
            push_text(line, time);
        }
        line.extend(b",\"expected\":{");
        watcher.expected(&mut |column, value| {
            line.extend_from_slice(self.keys[column].as_bytes());
            line.push(b':');
            match value {
                Some(text) => push_text(line, text),
                None => line.extend(b"null"),
            }
            line.push(b',');
        });
        line.pop_if(|last| *last == b',');
        line.extend(b"},\"surprises\":[");
        let mut columns: Vec<_> =
            watcher.alerts().iter().filter_map(|alert| alert.column).collect();
        columns.sort_unstable();
        columns.dedup();
        for column in columns {
            write!(line, "{},", self.keys[column])?;
        }
        line.pop_if(|last| *last == b',');
        if self.has_laws {
            line.extend(b"],\"alarms\":[");
            watcher.alerts().iter().try_for_each(|alert| write!(line, "{},", self.alarm(alert)))?;
            line.pop_if(|last| *last == b',');
        }
        line.extend(b"],\"active\":[");
        push_numbers(line, watcher.active())?;
        line.extend(b"],\"cleared\":[");
        push_numbers(line, watcher.cleared())?;
        line.push(b']');
        if let Some(monitor) = watcher.laws().map(LawWatcher::monitor) {
            match (monitor.judged_laws(), monitor.laws().laws.len()) {
                (judged, laws) if judged == laws => line.extend(b",\"judged\":1"),
                (judged, laws) => write!(line, ",\"judged\":{:.3}", judged as f64 / laws as f64)?,
            }
        }
        if let Some(theory) =
            watcher.laws().filter(|_| !notices.is_empty()).map(|laws| laws.theory())
        {
            let notices: Value =
                notices.iter().map(|health| Figures { theory, health }.json()).collect();
            write!(line, ",\"notices\":{notices}")?;
        }
        line.extend(b"}\n");
        Ok(())
    }
}
