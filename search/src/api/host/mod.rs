//! The whole search on a host with std: threads, a clock, the exact stage and the final vote.

mod outcome;
mod worker;

pub use outcome::{Outcome, Progress, Status, StopReason, Theory};

use crate::tuning::ATOM;
use crate::tuning::host::*;
use crate::{HeapStorage, LearnError, Options, Vote, direct};
use apperception_core::{Statement, Task, Weight, check, check_storage_needed};
#[cfg(feature = "exact")]
use apperception_solver_bridge::Solver;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use std::vec::Vec;
use worker::{Shared, Worker};

/// Which searches run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// MCMC supplies candidates and bounds. SAT improves on them or proves them
    /// cheapest. Without the feature `exact`, this is MCMC alone.
    #[default]
    Auto,
    /// MCMC alone.
    Mcmc,
    /// SAT alone.
    #[cfg(feature = "exact")]
    Sat,
}

/// A search that runs to its end in one call.
///
/// With no limit set, it stops when it has a proof, when it has stopped improving, or after 30 s.
#[derive(Clone, Copy, Debug)]
pub struct Search<'a> {
    options: Options<'a>,
    method: Method,
    #[cfg(feature = "exact")]
    solver: Solver,
    #[cfg(feature = "exact")]
    keeps_formula: bool,
    threads: usize,
    time_limit: Option<Duration>,
    proposals: Option<u64>,
    target_cost: Option<u32>,
    stop_when_stalled: bool,
    draft: Option<&'a [Statement]>,
    interrupt: Option<&'a AtomicBool>,
}

impl<'a> Search<'a> {
    /// A search on one thread.
    pub fn new(options: Options<'a>) -> Self {
        Self {
            options,
            method: Method::Auto,
            #[cfg(feature = "exact")]
            solver: Solver::default(),
            #[cfg(feature = "exact")]
            keeps_formula: false,
            threads: 1,
            time_limit: None,
            proposals: None,
            target_cost: None,
            stop_when_stalled: false,
            draft: None,
            interrupt: None,
        }
    }

    /// Chooses which searches run.
    #[must_use]
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Chooses the SAT back end.
    #[cfg(feature = "exact")]
    #[must_use]
    pub fn solver(self, solver: Solver) -> Self {
        Self { solver, ..self }
    }

    /// Keeps the formula behind a [`Proof`](crate::Proof), so that another solver can confirm it.
    #[cfg(feature = "exact")]
    #[must_use]
    pub fn keep_formula(self) -> Self {
        Self { keeps_formula: true, ..self }
    }

    /// Runs this many chains, which take their runs from one queue and share their best theories.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: threads.max(1), ..self }
    }

    /// Searches for this long, unless a proof comes first.
    #[must_use]
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Bounds the work of all threads together. On one thread the result then repeats exactly.
    #[must_use]
    pub fn proposals(self, proposals: u64) -> Self {
        Self { proposals: Some(proposals), ..self }
    }

    /// Stops at the first valid theory that costs no more than this.
    #[must_use]
    pub fn target_cost(self, cost: u32) -> Self {
        Self { target_cost: Some(cost), ..self }
    }

    /// Stops once the search has stopped improving, even with a limit set.
    #[must_use]
    pub fn stop_when_stalled(self) -> Self {
        Self { stop_when_stalled: true, ..self }
    }

    /// Starts from a draft, as [`Learner::start_from`](crate::Learner::start_from) does.
    #[must_use]
    pub fn start_from(self, draft: &'a [Statement]) -> Self {
        Self { draft: Some(draft), ..self }
    }

    /// Ends the search, with its best theory so far, once `flag` is set.
    #[must_use]
    pub fn interrupt(self, flag: &'a AtomicBool) -> Self {
        Self { interrupt: Some(flag), ..self }
    }

    fn runs_chain(&self) -> bool {
        matches!(self.method, Method::Auto | Method::Mcmc)
    }

    /// The draft that is worked out from a plain table, in at most a share of the time.
    fn direct_draft(
        &self,
        task: &Task<'_>,
        started: Instant,
        halt: &dyn Fn() -> bool,
    ) -> Option<Vec<Statement>> {
        let limit = self.time_limit.map(|limit| limit * DIRECT_PERCENT / 100);
        let tools = direct::Tools {
            #[cfg(feature = "exact")]
            solver: (self.method != Method::Mcmc).then_some(self.solver),
            halt: &|| halt() || limit.is_some_and(|limit| started.elapsed() >= limit),
        };
        self.options.template.is_none().then(|| direct::draft(task, &tools)).flatten()
    }

    /// Works a theory out without the chain, if the task is a plain table: one object, with an `xor` of
    /// unary predicates for each sensor. It is quick, and holds any number of sensors, rules and steps.
    ///
    /// # Errors
    ///
    /// [`LearnError::Theory`] if the signature or the resulting theory is too large to check.
    pub fn run_directly(&self, task: &Task<'_>) -> Result<Outcome, LearnError> {
        let started = Instant::now();
        check_storage_needed(task.signature())?;
        let halt = || self.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed));
        let mut outcome = Outcome { stop_reason: StopReason::Stalled, ..Outcome::default() };
        if let Some(statements) = self.direct_draft(task, started, &halt) {
            let mut storage = std::vec![0; check_storage_needed(&statements)?];
            let work = DIRECT_CHECK_WORK
                .saturating_mul(statements.len() as u64 * task.total_steps() as u64);
            outcome.theory = check(task, &statements, &mut storage, work).ok().map(|verdict| {
                let price = task.tolerance().objective(verdict.cost, verdict.misses) as i64 * ATOM
                    / i64::from(Weight::ONE.0);
                Theory { statements, cost: verdict.cost, misses: verdict.misses, price }
            });
        }
        outcome.conclude(task, false);
        outcome.elapsed = started.elapsed();
        Ok(outcome)
    }

    /// Runs the search.
    ///
    /// # Errors
    ///
    /// [`LearnError`] if the task, the template or the draft to start from is malformed or too large,
    /// or the solver is not in this build. Finding no theory is not an error: see [`Outcome::status`].
    pub fn run(&self, task: &Task<'_>) -> Result<Outcome, LearnError> {
        self.run_with_progress(task, &mut |_| {})
    }

    /// Runs the search, and calls `report` on this thread every few milliseconds.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run).
    pub fn run_with_progress(
        &self,
        task: &Task<'_>,
        report: &mut dyn FnMut(Progress),
    ) -> Result<Outcome, LearnError> {
        let mut search = *self;
        if search.time_limit.is_none() && search.proposals.is_none() {
            (search.time_limit, search.stop_when_stalled) =
                (Some(Duration::from_secs(30)), search.target_cost.is_none());
        }
        let voting = VOTE_TIME_PER_READING.saturating_mul(task.readings().len() as u32);
        search.time_limit = search.time_limit.map(|limit| limit.saturating_sub(voting));
        if !search.runs_chain() {
            search.threads = 1;
        }
        // They outlive the threads, since the shared queue lies in one of them.
        let mut first_storage = HeapStorage::default();
        let mut storages: Vec<_> = (1..search.threads).map(|_| HeapStorage::default()).collect();
        let (search, shared) = (&search, &Shared::new(Instant::now()));
        // Only the first thread knows whether it still has constructions to try.
        let helping = &Search { stop_when_stalled: false, ..*search };
        let searched = std::thread::scope(|scope| {
            let spawn = |(index, storage)| {
                std::thread::Builder::new().spawn_scoped(scope, move || {
                    Worker::run(helping, task, shared, index, storage, &mut |_| {})
                })
            };
            // If the system refuses a thread, the others do its work.
            let helpers: Vec<_> =
                (1..).zip(&mut storages).map(spawn).map_while(Result::ok).collect();
            let first = Worker::run(search, task, shared, 0, &mut first_storage, report);
            shared.stop(StopReason::Interrupted);
            let (outcome, mut rivals) = first?;
            for helper in helpers {
                let (_, theories) =
                    helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
                rivals.extend(theories);
            }
            Ok::<_, LearnError>((outcome, rivals))
        });
        let (mut outcome, mut rivals) = match searched {
            Err(LearnError::TooLarge) => {
                return Some(search.run_directly(task)?)
                    .filter(|outcome| outcome.theory.is_some())
                    .ok_or(LearnError::TooLarge);
            }
            other => other?,
        };
        let objective = |theory: &Theory| task.tolerance().objective(theory.cost, theory.misses);
        let meets_target =
            |theory: &Theory| search.target_cost.is_some_and(|target| theory.cost <= target);
        let by_cost = search.options.ranking() == crate::Rank::Cost;
        rivals.sort_by_key(|theory| {
            (
                !meets_target(theory),
                if by_cost { objective(theory) } else { 0 },
                theory.price,
                objective(theory),
            )
        });
        rivals.dedup();
        let vote = Vote::new(task, &rivals.iter().map(Theory::found).collect::<Vec<_>>());
        outcome.inferences = vote.inferences(0).collect();
        outcome.theory = (!rivals.is_empty()).then(|| rivals.remove(0));
        outcome.rivals = rivals;
        outcome.conclude(task, search.options.template.is_some());
        outcome.elapsed = shared.started.elapsed();
        Ok(outcome)
    }
}
