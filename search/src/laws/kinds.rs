//! The one place where the search asks what kind a law is. Each answer comes from that kind's folder.
//!
//! The matches are exhaustive, so a new kind of law does not compile until it has its answers.

use super::averages::Steps;
use super::history::History;
use super::{bands, changes, equations, signals, spans};
use apperception_core::laws::exhaustive::Claim;
use apperception_core::laws::{self, Alarm, Drift, Law, Laws, Liveness, Mean, Noise};

/// The law, widened so that the log no longer raises `alarm` under it.
pub fn widened(history: &History<'_>, law: &Law, alarm: &Alarm) -> Law {
    let conditions = law.conditions;
    let claim = match law.claim.exhaustive() {
        Claim::Change(change, window) => {
            let window = changes::repair::widened(history, &conditions, change, window, alarm);
            laws::Claim::Change(change, window)
        }
        Claim::Band(band) => laws::Claim::Band(bands::repair::widened(history, &conditions, band)),
        Claim::Equation(equation) => {
            laws::Claim::Equation(equations::tolerances::widened(history, &conditions, equation))
        }
        Claim::Mean(mean) => laws::Claim::Mean(signals::widened_mean(history, &conditions, mean)),
        Claim::Drift(drift) => {
            laws::Claim::Drift(signals::widened_drift(history, &conditions, drift))
        }
        Claim::Noise(noise) => {
            laws::Claim::Noise(signals::widened_noise(history, &conditions, noise))
        }
        Claim::Liveness(liveness) => {
            laws::Claim::Liveness(signals::widened_liveness(history, &conditions, liveness))
        }
        // It has no limit to move, so repair drops it in the end.
        Claim::Interlock(_) => law.claim,
    };
    Law { conditions, claim }
}

/// The law with its limits fitted afresh to the log, if the log shows it at work.
pub fn refitted(history: &History<'_>, law: &Law) -> Option<Law> {
    let conditions = law.conditions;
    let claim = match law.claim.exhaustive() {
        Claim::Change(change, _) => {
            laws::Claim::Change(change, changes::repair::refitted(history, &conditions, change))
        }
        Claim::Band(band) => {
            laws::Claim::Band(bands::repair::refitted(history, &conditions, band)?)
        }
        // These keep their form, and the repair widens them as far as the log needs.
        Claim::Equation(_)
        | Claim::Mean(_)
        | Claim::Drift(_)
        | Claim::Noise(_)
        | Claim::Liveness(_) => law.claim,
        // It has no limit, so where the log breaks it, nothing of it is left.
        Claim::Interlock(_) => return None,
    };
    Some(Law { conditions, claim })
}

/// How often the log shows a law at work.
pub fn times_seen(history: &History<'_>, law: &Law) -> usize {
    match law.claim.exhaustive() {
        Claim::Change(change, window) => {
            changes::repair::times_seen(history, &law.conditions, change, window)
        }
        Claim::Band(band) => bands::repair::times_seen(history, &law.conditions, band),
        Claim::Equation(equation) => {
            equations::tolerances::steps(history, &law.conditions, &equation)
                .times_seen(&law.conditions)
        }
        Claim::Mean(Mean { column, settling, .. })
        | Claim::Drift(Drift { column, settling, .. })
        | Claim::Noise(Noise { column, settling, .. })
        | Claim::Liveness(Liveness { column, settling, .. }) => {
            Steps::new(history, &[column], &law.conditions, settling).times_seen(&law.conditions)
        }
        Claim::Interlock(_) => spans::visits(history, &law.conditions).len(),
    }
}

/// Whether a law is about a column or a value that the `earlier` laws do not know.
pub fn is_about_new(law: &Law, earlier: &Laws<'_>) -> bool {
    match law.claim.exhaustive() {
        Claim::Change(change, _) => earlier.value(change).is_none(),
        Claim::Band(_)
        | Claim::Interlock(_)
        | Claim::Equation(_)
        | Claim::Mean(_)
        | Claim::Drift(_)
        | Claim::Noise(_)
        | Claim::Liveness(_) => usize::from(law.column()) >= earlier.columns.len(),
    }
}
