//! Checks whether a theory makes sense of a task: its trace holds the readings, and meets the four
//! unity conditions. Nothing here depends on how the theory was found, so it can judge any search.

use crate::steps::compile::measure;
use crate::steps::induction::stays_unified;
use crate::steps::program::{BACKGROUND, IN_XOR, Sizes, UNIQUE};
use crate::{
    CheckError, Evaluator, PredicateId, Statement, Task, TheoryError, Tolerance, Violation,
};

/// Steps past the readings after which induction is tried, since most traces recur sooner.
const STEPS_BEFORE_INDUCTION: u32 = 32;
/// A few milliseconds' work, so that asking `halt` costs nothing and a deadline is still kept.
const WORK_BETWEEN_HALTS: u64 = 1_000_000;

/// The measures of a theory that makes sense of a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Verdict {
    /// Initial atoms, plus each rule's body atoms and head.
    pub cost: u32,
    /// Readings that the trace lacks. Zero unless the task has noise or surprise.
    pub misses: u32,
    /// The work that the check took, in units of about one operation on a `u32`.
    pub work: u64,
}

fn spare_words(sizes: &Sizes) -> usize {
    sizes.state + sizes.predicates
}

/// The length of the storage, in `u32`s, that [`check`] needs for `theory`.
///
/// # Errors
///
/// [`TheoryError::TooLarge`] if the signature has too many types, objects or ground atoms.
pub fn check_storage_needed(theory: &[Statement]) -> Result<usize, TheoryError> {
    let sizes = measure(theory)?;
    Ok(sizes.evaluator_words() + spare_words(&sizes))
}

/// Checks cover and the four unity conditions. `theory` must start with the task's signature.
///
/// Past `work_limit` units of work (a desktop does some 200 million a second) the answer is an
/// [undecided](Violation::is_undecided) step.
///
/// # Errors
///
/// The first reason found why the theory does not make sense of the task: it is malformed or `storage`
/// is too short, it does not extend the task, a predicate is in no constraint, or a step fails or is
/// undecided.
pub fn check(
    task: &Task<'_>,
    theory: &[Statement],
    storage: &mut [u32],
    work_limit: u64,
) -> Result<Verdict, CheckError> {
    check_until(task, theory, storage, work_limit, &|| false)
}

/// [`check`], which also gives up as undecided once `halt` says so, as for a deadline. `halt` is asked
/// between steps, after each million units of work.
///
/// # Errors
///
/// As for [`check`].
pub fn check_until(
    task: &Task<'_>,
    theory: &[Statement],
    storage: &mut [u32],
    work_limit: u64,
    halt: &dyn Fn() -> bool,
) -> Result<Verdict, CheckError> {
    let additions = theory.strip_prefix(task.signature()).ok_or(CheckError::NotAnExtension)?;
    let is_forbidden = |statement: &Statement| match statement {
        Statement::Background(_) | Statement::Input(_) => true,
        Statement::Initially(episode, _) => *episode >= task.episodes(),
        _ => false,
    };
    if additions.iter().any(is_forbidden) || matches!(additions.first(), Some(Statement::Or(_))) {
        return Err(CheckError::NotAnExtension);
    }
    let evaluator = Evaluator::with_spare(theory, storage, spare_words)?;
    let matrices = evaluator.program().matrices;
    if let Some(loose) = matrices.iter().position(|matrix| !matrix.is(IN_XOR | UNIQUE | BACKGROUND))
    {
        return Err(CheckError::Unconstrained(PredicateId(loose as u16)));
    }
    let mut run = Run { evaluator, theory, work_limit, halt, asked_at: 0, step: 0, misses: 0 };
    let open_ended = task.is_open_ended();
    for episode in 0..task.episodes() {
        let mut outcome = run.cover(task, episode);
        if open_ended {
            outcome = outcome.and_then(|()| run.run_until_cycle());
        }
        outcome.map_err(|violation| CheckError::Step { episode, step: run.step, violation })?;
    }
    Ok(Verdict { cost: crate::cost(theory), misses: run.misses, work: run.evaluator.work_done() })
}

/// One check in progress.
struct Run<'a> {
    evaluator: Evaluator<&'a mut [u32]>,
    theory: &'a [Statement],
    work_limit: u64,
    halt: &'a dyn Fn() -> bool,
    /// The work done when `halt` was last asked.
    asked_at: u64,
    step: u32,
    misses: u32,
}

impl Run<'_> {
    /// Counts the step about to be taken, and says whether any work is left for it.
    fn allow_step(&mut self) -> bool {
        let done = self.evaluator.work_done();
        if done - self.asked_at >= WORK_BETWEEN_HALTS {
            self.asked_at = done;
            if (self.halt)() {
                self.work_limit = 0;
            }
        }
        let left = self.work_limit.saturating_sub(done);
        self.evaluator.set_work_limit(left);
        self.step = self.step.saturating_add(1);
        left > 0
    }

    /// Runs an episode, and compares each state with its readings.
    fn cover(&mut self, task: &Task<'_>, episode: u16) -> Result<(), Violation> {
        self.evaluator.start(episode);
        self.step = 0;
        for readings in task.steps(episode) {
            if !self.allow_step() {
                return Err(Violation::JoinsTooLong);
            }
            let state = self.evaluator.step(readings)?;
            let mut missed = readings.iter().filter(|&&atom| !state.holds(atom));
            if task.tolerance() == Tolerance::Exact {
                missed.try_for_each(|&atom| Err(Violation::Uncovered(atom)))?;
                continue;
            }
            let misses = missed.count() as u32;
            self.misses += misses;
            if misses > 0 && matches!(task.tolerance(), Tolerance::Surprise(_)) {
                self.evaluator.overwrite(readings);
            }
        }
        Ok(())
    }

    /// Runs on until a state recurs, by Brent's method, which remembers a single state.
    fn run_until_cycle(&mut self) -> Result<(), Violation> {
        let words = self.evaluator.sizes.state;
        for taken in 1u32..u32::MAX {
            let parts = self.evaluator.parts();
            let (checkpoint, flags) = parts.spare.split_at_mut(words);
            if taken.is_power_of_two() {
                checkpoint.copy_from_slice(parts.current);
            }
            if taken == STEPS_BEFORE_INDUCTION
                && stays_unified(&parts.program, self.theory, parts.current, parts.parents, flags)
            {
                return Ok(());
            }
            if !self.allow_step() {
                break;
            }
            match self.evaluator.step(&[]) {
                Err(Violation::JoinsTooLong) if taken > STEPS_BEFORE_INDUCTION => break,
                outcome => outcome?,
            };
            if self.evaluator.current() == &self.evaluator.spare()[..words] {
                return Ok(());
            }
        }
        Err(Violation::CycleTooLong)
    }
}
