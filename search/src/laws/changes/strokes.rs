//! Times a stroke from its valve, and not from the sensor that the cylinder leaves on its way.
//!
//! The nearest cause of `down` becoming 1 is `up` becoming 0, but an engineer asks how long after the
//! command it comes. The valve is known by this: one of its values makes the cylinder leave `up`, and
//! another makes it leave `down`.

use super::explain::Explanation;
use super::waits::{Run, Waits};
use crate::laws::numbers::{EMPTY, widened, width};
use crate::tuning::laws as tuning;
use alloc::vec::Vec;
use apperception_core::laws::{Change, Condition};

/// The explanation with each such sensor replaced by its valve, where that fits about as well.
/// `all` has every change with its explanation.
pub fn timed_from_valve(
    waits: &Waits<'_>,
    explanation: &Explanation,
    all: &[(Change, &Explanation)],
) -> Explanation {
    let mut retimed = explanation.clone();
    for conditions in &mut retimed.laws {
        let better = (0..conditions.len()).find_map(|at| {
            let Condition::Is(left) = conditions[at] else { return None };
            let mut replaced = conditions.clone();
            replaced.remove(at);
            let valve = Condition::Is(valve_of(left, waits.change, all)?);
            if !replaced.contains(&valve) {
                replaced.insert(at, valve);
            }
            fits_as_well(&waits.runs_of(&replaced), &waits.runs_of(conditions)).then_some(replaced)
        });
        if let Some(better) = better {
            *conditions = better;
        }
    }
    retimed
}

/// The value that brings `left`, if another value of its column undoes `reached`.
fn valve_of(left: Change, reached: Change, all: &[(Change, &Explanation)]) -> Option<Change> {
    let sole_cause = |explanation: &Explanation| match explanation.laws.concat()[..] {
        [Condition::Is(cause)] if explanation.is_complete => Some(cause),
        _ => None,
    };
    let causes =
        all.iter().filter_map(|&(effect, explanation)| Some((effect, sole_cause(explanation)?)));
    let (_, valve) = causes.clone().find(|&(effect, _)| effect == left)?;
    let is_other_value = |one: Change, other: Change| one.column == other.column && one != other;
    let undoes = |(effect, cause)| is_other_value(effect, reached) && is_other_value(cause, valve);
    (left.column != reached.column && causes.clone().any(undoes)).then_some(valve)
}

/// Whether `runs` end in all the same changes as `present`, with delays that vary little more.
fn fits_as_well(runs: &[Run], present: &[Run]) -> bool {
    let hits =
        |runs: &[Run]| runs.iter().filter(|run| run.is_hit).map(|run| run.wait).collect::<Vec<_>>();
    let delays = |runs: &[Run]| {
        runs.iter()
            .filter(|run| run.is_hit && run.is_sure)
            .map(|run| run.ticks)
            .fold(EMPTY, widened)
    };
    let is_missed = |run: &Run| run.is_sure && !run.is_hit && run.ticks > delays(runs).high;
    hits(runs) == hits(present)
        && width(delays(runs)) <= tuning::VALVE_SPREAD_RATIO * (width(delays(present)) + 1.0)
        && !runs.iter().filter(|run| !run.is_hit).any(is_missed)
}
