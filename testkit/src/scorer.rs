//! The property that after any series of moves and undos the incremental score equals a fresh one, and
//! that a score of no faults agrees with core.

use crate::interpreter::verdict;
use crate::plain::Plain;
use apperception_core::fuzzing::World;
use apperception_core::{Atom, CheckError, Statement, Task, Tolerance, Violation};
use apperception_search::lab::Probe;
use apperception_search::{Footprint, HeapStorage, Options};
use arbitrary::{Arbitrary, Unstructured};

/// Each episode's steps over and over, so that they span several words of lanes.
fn stretched(task: &Task<'_>, times: usize) -> (Vec<Atom>, Vec<u32>, Vec<u32>) {
    let (mut readings, mut step_ends, mut episode_ends) = (Vec::new(), Vec::new(), Vec::new());
    for episode in 0..task.episodes() {
        for step in (0..times).flat_map(|_| task.steps(episode)) {
            readings.extend(step);
            step_ends.push(readings.len() as u32);
        }
        episode_ends.push(step_ends.len() as u32);
    }
    (readings, step_ends, episode_ends)
}

/// An input without a first value is the task's fault, which no draft can mend.
fn lacks_first_inputs(task: &Task<'_>) -> bool {
    let plain = Plain::new(task.signature());
    let inputs = task
        .signature()
        .iter()
        .flat_map(|statement| {
            if let Statement::Input(id) = *statement { plain.atoms_of(id) } else { Vec::new() }
        })
        .collect();
    let firsts = (0..task.episodes()).flat_map(|episode| task.steps(episode).next());
    firsts
        .into_iter()
        .any(|first| plain.overwritten(&inputs, first).iter().any(|atom| !first.contains(atom)))
}

/// Makes a world from `bytes`, moves a chain about in it, and checks the score after every few moves.
pub fn stays_true(bytes: &[u8]) -> &'static str {
    let mut bytes = Unstructured::new(bytes);
    let Ok((seed, times, compact, world)) = <(u8, u8, bool, World)>::arbitrary(&mut bytes) else {
        return "skipped";
    };
    if lacks_first_inputs(&world.task()) {
        return "skipped";
    }
    let (readings, step_ends, episode_ends) =
        stretched(&world.task(), if times % 4 == 3 { 30 } else { 1 });
    let task = Task::new(world.task().signature(), &readings, &step_ends, &episode_ends)
        .unwrap()
        .with_tolerance(world.task().tolerance());
    // The compact journal is short enough to overflow.
    let options = Options::default().seed(seed.into()).footprint(if compact {
        Footprint::Compact
    } else {
        Footprint::Ample
    });
    let mut storage = HeapStorage::default();
    let mut learner = storage.learner(task, options).unwrap();
    let Some(mut probe) = Probe::new(&mut learner, world.theory()) else { return "skipped" };
    let mut case = "faulty";
    for round in 0..8 {
        for _ in 0..8 {
            probe.try_candidate(bytes.int_in_range(0..=100).unwrap_or(round * 10), false);
        }
        let (score, Some(draft)) = (probe.score(), probe.draft()) else { return "skipped" };
        // Under noise the trace ignores readings, and otherwise it agrees with them or has a miss.
        let looks_valid =
            score.broken == 0 && (score.misses == 0 || task.tolerance() != Tolerance::Exact);
        let is_explained = |atom: &Atom| !draft.contains(&Statement::Input(atom.predicate));
        let scored_steps = |episode: u16| {
            task.steps(episode).rposition(|step| step.iter().any(is_explained)).unwrap_or(0) + 1
        };
        // Core tests the state before a surprise for connection, and the scorer keeps only the one after.
        let is_surprised = matches!(task.tolerance(), Tolerance::Surprise(_)) && score.misses > 0;
        match verdict(&task, &draft) {
            Ok(verdict) => {
                let looks_valid = looks_valid || (is_surprised && score.broken == score.apart);
                assert!(
                    looks_valid && score.misses == i64::from(verdict.misses),
                    "{score:?} for a valid {draft:?} of {task:?}"
                );
                case = if step_ends.len() > 64 { "valid and long" } else { "valid" };
            }
            Err(CheckError::Step { episode, step, violation })
                if step as usize <= scored_steps(episode) =>
            {
                let unseen = is_surprised && matches!(violation, Violation::Apart(..));
                assert!(
                    !looks_valid || unseen || violation.is_undecided(),
                    "{violation:?} at {step} in {draft:?} of {task:?}"
                );
            }
            Err(_) => {}
        }
        let Some(fresh) = probe.fresh_score() else {
            assert!(compact, "{draft:?} does not fit in ample room");
            return "no room";
        };
        assert_eq!(fresh, score, "{draft:?} of {task:?}");
    }
    case
}
