//! Learns interlocks, from the laws that only permit a change.
//!
//! "When motor is 0, guard may become open" is half of an interlock. If the motor never starts while the
//! guard is open either, "While motor is 1, guard is shut" says both, in an engineer's words.

use super::history::History;
use super::spans::visits;
use crate::tuning::laws as tuning;
use apperception_core::laws::{
    Change, Claim, Condition, Conditions, Interlock, Law, LawSet, Window,
};

/// Replaces each such permit by its interlock, which leaves the change itself free.
pub fn replace_permits(history: &History<'_>, set: &mut LawSet) {
    for at in 0..set.laws.len() {
        let Some((change, _)) = set.laws[at].change() else { continue };
        let is_about_it = |law: &&Law| law.change().is_some_and(|(about, _)| about == change);
        let is_alone = set.laws.iter().filter(is_about_it).count() == 1;
        if let Some(law) = interlock_for(history, &set.laws[at]).filter(|_| is_alone) {
            set.laws[at] = law;
            set.values.iter_mut().for_each(|value| value.free |= value.change == change);
        }
    }
}

fn interlock_for(history: &History<'_>, permit: &Law) -> Option<Law> {
    let (change, Window { earliest: 0, latest: None }) = permit.change()? else { return None };
    let locked = match permit.conditions[..] {
        [Condition::Is(value)] => {
            opposite(history, value).map_or(Condition::IsNot(value), Condition::Is)
        }
        [Condition::IsNot(value)] => Condition::Is(value),
        _ => return None,
    };
    let holds = locked.columns()[0] != change.column
        && visits(history, &[locked]).len() >= tuning::LEAST_OCCASIONS
        && visits(history, &[locked, Condition::Is(change)]).is_empty();
    let required = opposite(history, change);
    let interlock =
        Interlock { value: required.unwrap_or(change), forbids: required.is_none(), settling: 0 };
    holds.then_some(Law {
        conditions: Conditions::new(&[locked])?,
        claim: Claim::Interlock(interlock),
    })
}

/// The other value of a column that has two.
fn opposite(history: &History<'_>, value: Change) -> Option<Change> {
    let [first, second] = &history.discrete(value.column)?.values[..] else { return None };
    Some(if first.change == value { second.change } else { first.change })
}
