//! One thread of a search. Each thread runs a learner with its own seed, takes its runs from the one
//! queue, and passes its best theories to the others. The first thread also constructs the first answer
//! and runs the exact stage.

use super::{Outcome, Progress, Search, StopReason, Theory};
#[cfg(feature = "exact")]
use crate::exact::stage::{Ending, ExactStage, Finding, StageOptions};
use crate::plan::queue::Queue;
use crate::storage::bits::mix;
use crate::tuning::TURN;
use crate::tuning::host::*;
use crate::{HeapStorage, LearnError, Learner};
use apperception_core::{Statement, Task};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};
use std::vec::Vec;

/// What the threads share: the clock, the reason to stop, their best theories and their runs.
pub(super) struct Shared<'q> {
    pub started: Instant,
    reason: OnceLock<StopReason>,
    proposals: AtomicU64,
    /// Every theory that was some thread's best, in order.
    published: Mutex<Vec<Vec<Statement>>>,
    /// The queue of whichever thread was ready first. A lone thread keeps its own.
    queue: OnceLock<Mutex<Queue<'q>>>,
}

impl Shared<'_> {
    pub fn new(started: Instant) -> Self {
        Self {
            started,
            reason: OnceLock::new(),
            proposals: AtomicU64::new(0),
            published: Mutex::default(),
            queue: OnceLock::new(),
        }
    }

    /// The first reason given stands.
    pub fn stop(&self, reason: StopReason) {
        let _ = self.reason.set(reason);
    }

    fn must_stop(&self, search: &Search<'_>) -> bool {
        if search.interrupt.is_some_and(|flag| flag.load(Relaxed)) {
            self.stop(StopReason::Interrupted);
        } else if search.time_limit.is_some_and(|limit| self.started.elapsed() >= limit) {
            self.stop(StopReason::TimeLimit);
        }
        self.reason.get().is_some()
    }
}

pub(super) struct Worker<'a, 'q> {
    search: &'a Search<'a>,
    shared: &'a Shared<'q>,
    learner: Learner<'a>,
    /// Proposals, and the exact stage's work in their terms.
    spent: u64,
    /// The proposals that fit between two looks at the clock.
    stride: u64,
    improvements: u64,
    last_gain: u64,
    /// The best price when it last fell by a worthwhile amount, and when that was.
    last_price: i64,
    last_gain_time: Duration,
    published_read: usize,
}

impl<'q> Worker<'_, 'q> {
    /// Returns what the first thread knows of the outcome, and the thread's valid theories.
    pub fn run(
        search: &Search<'q>,
        task: &Task<'q>,
        shared: &Shared<'q>,
        index: usize,
        storage: &'q mut HeapStorage,
        report: &mut dyn FnMut(Progress),
    ) -> Result<(Outcome, Vec<Theory>), LearnError> {
        let options = if index == 0 {
            search.options
        } else {
            search.options.seed(mix(search.options.seed, index as u64))
        };
        let halt = || shared.must_stop(search);
        let mut learner = storage.learner(*task, options)?;
        let queue = (search.threads > 1).then(|| {
            shared.queue.get_or_init(|| Mutex::new(std::mem::take(&mut learner.engine.queue.own)))
        });
        let lock = || queue.map(|queue| queue.lock().unwrap_or_else(PoisonError::into_inner));
        let lend = |action: &mut dyn FnMut(&mut Queue<'_>)| {
            lock().iter_mut().for_each(|queue| action(queue))
        };
        let mut worker = Worker {
            search,
            shared,
            learner,
            spent: 0,
            stride: 16,
            improvements: 0,
            last_gain: 0,
            last_price: i64::MAX,
            last_gain_time: Duration::ZERO,
            published_read: 0,
        };
        worker.learner.engine.queue.shared = Some(&lend);
        if index > 0 {
            worker.learner.engine.skip_constructions();
        }
        search.draft.map(|draft| worker.learner.start_from(draft)).transpose()?;
        let mut outcome = Outcome::default();
        #[cfg(feature = "exact")]
        let mut exact = (index == 0 && search.method != super::Method::Mcmc)
            .then(|| {
                let (solver, keeps_formula, template) =
                    (search.solver, search.keeps_formula, options.template);
                ExactStage::new(
                    *task,
                    &StageOptions {
                        solver,
                        is_alone: !search.runs_chain(),
                        template,
                        keeps_formula,
                    },
                )
            })
            .transpose()?;
        let share = search.proposals.map_or(u64::MAX, |all| all.div_ceil(search.threads as u64));
        if task.readings().len() <= SMALL_TASK && search.runs_chain() {
            worker.spent = share.min(FIRST_ANSWER_PROPOSALS);
            worker.learner.poll(worker.spent);
            shared.proposals.fetch_add(worker.spent, Relaxed);
            worker.exchange_theories();
        }
        worker.learner.engine.judge.halt = &halt;
        if let Some(draft) =
            (index == 0).then(|| search.direct_draft(task, shared.started, &halt)).flatten()
        {
            // A draft that is too large for the chain may still be the best theory.
            let _ = if search.draft.is_none() {
                worker.learner.start_from(&draft).is_ok()
            } else {
                worker.learner.offer(&draft).is_ok()
            };
            worker.exchange_theories();
        }
        while !halt() {
            let left = share.saturating_sub(worker.spent);
            if left == 0 {
                outcome.stop_reason = StopReason::Proposals;
                break;
            }
            let before = worker.spent;
            #[cfg(feature = "exact")]
            if let Some(exact) = &mut exact {
                let quiet = worker.spent - worker.last_gain;
                worker.spent += exact.take_turn(&mut worker.learner, quiet, left, &halt);
                match exact.reason_to_stop(&worker.learner, quiet) {
                    Some(Ending::Proved) => shared.stop(StopReason::Proved),
                    Some(Ending::Unanswerable) => shared.stop(StopReason::Unanswerable),
                    None => {}
                }
            }
            if worker.spent == before {
                worker.propose(TURN.min(left));
            }
            let proposals = shared.proposals.fetch_add(worker.spent - before, Relaxed);
            worker.exchange_theories();
            report(Progress {
                elapsed: shared.started.elapsed(),
                proposals,
                cost: worker.learner.best().map(|best| best.cost),
            });
        }
        #[cfg(feature = "exact")]
        match exact.as_mut().and_then(|exact| exact.conclusion(&worker.learner)) {
            Some(Finding::Proved(proof)) => outcome.proof = Some(proof.clone()),
            Some(Finding::TooLarge) => outcome.formula_too_large = true,
            _ => {}
        }
        outcome.stop_reason = shared.reason.get().copied().unwrap_or(outcome.stop_reason);
        outcome.proposals = shared.proposals.load(Relaxed);
        let learner = &worker.learner;
        let shared_miss = lock().and_then(|queue| queue.nearest_miss().map(<[_]>::to_vec));
        outcome.nearest_miss = shared_miss.or_else(|| learner.nearest_miss().map(<[_]>::to_vec));
        Ok((
            outcome,
            learner
                .best()
                .into_iter()
                .chain(learner.cheapest())
                .chain(learner.rivals())
                .map(Theory::new)
                .collect(),
        ))
    }

    /// A proposal on a long log can take milliseconds, so the clock is read as often as that needs.
    fn propose(&mut self, mut budget: u64) {
        while budget > 0 && !self.shared.must_stop(self.search) {
            let (stride, started) = (self.stride.min(budget), Instant::now());
            self.learner.poll(stride);
            (budget, self.spent) = (budget - stride, self.spent + stride);
            self.stride = if started.elapsed() > Duration::from_millis(10) {
                stride.div_ceil(4)
            } else {
                (2 * self.stride).min(128)
            };
        }
    }

    fn patience(&self) -> Duration {
        let size = self
            .learner
            .best()
            .map_or(usize::MAX, |best| best.cost as usize + best.misses as usize);
        match size <= self.learner.task.readings().len() / EASY_READINGS_PER_ATOM {
            true => EASY_PATIENCE_TIME,
            false => PATIENCE_TIME,
        }
    }

    /// Publishes this thread's gains, takes in those of the others, and stops the search if it has met
    /// its target or stalled.
    fn exchange_theories(&mut self) {
        let improved = self.learner.engine.judge.improvements != self.improvements;
        if self.search.threads > 1 {
            let mut published =
                self.shared.published.lock().unwrap_or_else(PoisonError::into_inner);
            let unread = published[self.published_read..].to_vec();
            if improved {
                published.extend(
                    self.learner
                        .best()
                        .into_iter()
                        .chain(self.learner.cheapest())
                        .map(|found| found.theory.to_vec()),
                );
            }
            self.published_read = published.len();
            drop(published);
            unread
                .iter()
                .rev()
                .take(2 * self.search.threads)
                .for_each(|theory| _ = self.learner.offer(theory));
        }
        if self.learner.engine.judge.improvements != self.improvements {
            (self.improvements, self.last_gain) =
                (self.learner.engine.judge.improvements, self.spent);
        }
        let price = self.learner.best().map_or(i64::MAX, |best| best.price);
        if price.saturating_add(WORTHWHILE_GAIN) <= self.last_price {
            (self.last_price, self.last_gain_time) = (price, self.shared.started.elapsed());
        }
        let cheap_enough = |target| {
            [self.learner.cheapest(), self.learner.best()]
                .iter()
                .flatten()
                .any(|found| found.cost <= target)
        };
        if self.search.target_cost.is_some_and(cheap_enough) {
            self.shared.stop(StopReason::TargetCost);
        }
        let stalled = match self.search.proposals {
            Some(_) => self.spent - self.last_gain > PATIENCE.max(self.last_gain),
            None => {
                self.shared.started.elapsed() - self.last_gain_time
                    > self.patience().max(self.last_gain_time)
            }
        };
        if self.search.stop_when_stalled && stalled {
            self.shared.stop(StopReason::Stalled);
        }
    }
}
