//! The one place where the search asks what kind a law is. Each answer comes from that kind's folder.
//!
//! The matches are exhaustive, so a new kind of law does not compile until it has its answers.

use super::history::History;
use super::{bands, changes};
use apperception_core::laws::exhaustive::Claim;
use apperception_core::laws::{self, Alarm, Law, Laws};

/// The law, widened so that the log no longer raises `alarm` under it.
pub fn widened(history: &History<'_>, law: &Law, alarm: &Alarm) -> Law {
    let conditions = law.conditions;
    let claim = match law.claim.exhaustive() {
        Claim::Change(change, window) => {
            let window = changes::repair::widened(history, &conditions, change, window, alarm);
            laws::Claim::Change(change, window)
        }
        Claim::Band(band) => laws::Claim::Band(bands::repair::widened(history, &conditions, band)),
    };
    Law { conditions, claim }
}

/// How often the log shows a law at work.
pub fn times_seen(history: &History<'_>, law: &Law) -> usize {
    match law.claim.exhaustive() {
        Claim::Change(change, window) => {
            changes::repair::times_seen(history, &law.conditions, change, window)
        }
        Claim::Band(band) => bands::repair::times_seen(history, &law.conditions, band),
    }
}

/// Whether a law is about a column or a value that the `earlier` laws do not know.
pub fn is_about_new(law: &Law, earlier: &Laws<'_>) -> bool {
    match law.claim.exhaustive() {
        Claim::Change(change, _) => earlier.value(change).is_none(),
        Claim::Band(band) => usize::from(band.column) >= earlier.columns.len(),
    }
}
