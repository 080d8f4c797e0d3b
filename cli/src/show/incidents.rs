//! The words for an incident, which `watch`, `explain` and the report share.

use super::laws::span;
use apperception_formats::laws::LawsFile;
use apperception_pipeline::Incident;

/// A moment of a log: its time, if the log has one, and its step.
pub fn when(time: &str, step: u64) -> String {
    if time.is_empty() { format!("step {step}") } else { format!("{time} (step {step})") }
}

/// How an incident has gone. It gives the time at fault and no count of alarms, since the worst fault,
/// which never lets up, raises the fewest.
pub fn course(incident: &Incident, theory: &LawsFile) -> String {
    let length = span(incident.duration, theory.tells_time());
    match incident.duration {
        _ if incident.is_nuisance => format!("a nuisance for {length}"),
        0 => "at fault for one row".into(),
        _ => format!("at fault for {length}"),
    }
}
