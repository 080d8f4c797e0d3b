//! Whether a task's readings simply repeat. If they do, a theory that fills a gap with anything but
//! the repetition is claiming a coincidence, however few atoms that saves it.

use crate::space::Space;
use apperception_core::{Atom, Task, Tolerance};

const LONGEST: usize = 256;
const FEWEST_REPEATS: usize = 3;

/// The shortest period that no two steps contradict, if enough steps bear it out.
pub(crate) fn period(task: &Task<'_>, space: &Space<'_>) -> Option<usize> {
    if task.tolerance() != Tolerance::Exact || task.has_inputs() {
        return None;
    }
    let variable =
        |atom: &Atom| space.assignment(*atom).map(|(family, variable, _)| (family, variable));
    let agree = |early: &[Atom], late: &[Atom]| {
        early == late
            || early.iter().all(|a| late.iter().all(|b| a == b || variable(a) != variable(b)))
    };
    (1..LONGEST.min(task.total_steps())).find(|&period| {
        let pairs = (0..task.episodes())
            .flat_map(|episode| task.steps(episode).zip(task.steps(episode).skip(period)));
        let mut sensed = pairs.filter(|(early, late)| !early.is_empty() && !late.is_empty());
        sensed
            .try_fold(0, |repeats, (early, late)| agree(early, late).then_some(repeats + 1))
            .is_some_and(|repeats| repeats >= FEWEST_REPEATS.max(period / 2))
    })
}
