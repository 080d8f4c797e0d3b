//! Runs SAT for an online learner on a thread of its own, so that the control loop never waits for the
//! solver.

use super::{OnlineLearner, TOLERANCE};
use crate::ProofSpace;
use crate::tuning::exact::*;
use apperception_core::{Atom, Statement, Task};
use apperception_solver_bridge::{Answer, Prover, Question};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::vec::Vec;

/// A request for a theory cheaper than `best`.
struct Job {
    number: u64,
    signature: usize,
    readings: Vec<Atom>,
    step_ends: Vec<u32>,
    best: Vec<Statement>,
    below: u64,
}

impl Job {
    fn work(&self, wanted: &AtomicU64, results: &Sender<Vec<Statement>>) -> Option<()> {
        let (stop, episode_end) =
            (|| wanted.load(Relaxed) != self.number, [self.step_ends.len() as u32]);
        let task =
            Task::new(&self.best[..self.signature], &self.readings, &self.step_ends, &episode_end)
                .ok()?
                .with_tolerance(TOLERANCE);
        let space = ProofSpace::around(&task, &self.best);
        let mut question = Question::new(space.template());
        (question.below, question.most_clauses) = (Some(self.below), MOST_CLAUSES);
        let mut prover = Prover::new(task, &question, &stop).ok()?;
        while let Answer::Theory(theory, _) = prover.ask(MOST_CONFLICTS, &stop) {
            results.send(theory).ok()?;
        }
        Some(())
    }
}

/// Has SAT look for cheaper theories while an [`OnlineLearner`] studies. Its thread ends when it is
/// dropped. With a helper, a seed no longer fixes the result.
pub struct ExactHelper {
    jobs: Sender<Job>,
    results: Receiver<Vec<Statement>>,
    /// The number of the only job that is still wanted.
    wanted: Arc<AtomicU64>,
}

impl ExactHelper {
    /// Starts the thread.
    ///
    /// # Errors
    ///
    /// The system's error, if it refuses to start a thread.
    pub fn spawn() -> std::io::Result<Self> {
        let ((jobs, inbox), (outbox, results)) = (channel::<Job>(), channel());
        let wanted = Arc::new(AtomicU64::new(0));
        let shared = Arc::clone(&wanted);
        std::thread::Builder::new().name("exact stage".into()).spawn(move || {
            inbox
                .into_iter()
                .filter(|job| job.number == shared.load(Relaxed))
                .for_each(|job| _ = job.work(&shared, &outbox));
        })?;
        Ok(Self { jobs, results, wanted })
    }

    /// Gives the learner the solver's theories, and the solver the learner's best, without waiting. Call it
    /// between polls. It does nothing while a theory is being mended, or once a mend has settled it.
    /// Returns how many of the solver's theories passed the learner's checker.
    pub fn exchange(&mut self, learner: &mut OnlineLearner<'_>) -> usize {
        // The few steps of a mend fit many theories that are cheaper than the trusted one.
        if learner.is_mending
            || learner.study.is_some_and(|study| study.stage != super::Stage::Search)
        {
            return 0;
        }
        let (Some(task), engine) =
            (learner.frozen.task(&learner.signature, TOLERANCE), &mut learner.engine)
        else {
            return 0;
        };
        let accepted = self
            .results
            .try_iter()
            .filter(|theory| {
                engine.work.assign(theory).is_ok() && engine.submit_work(&task).is_ok()
            })
            .count();
        let number = engine.judge.improvements;
        if let Some(best) = engine.judge.preferred()
            && self.wanted.swap(number, Relaxed) != number
        {
            let step_ends = task.steps(0).scan(0, |end, step| {
                *end += step.len() as u32;
                Some(*end)
            });
            let (readings, below) =
                (task.readings().to_vec(), TOLERANCE.objective(best.cost, best.misses));
            let _ = self.jobs.send(Job {
                number,
                signature: task.signature().len(),
                readings,
                step_ends: step_ends.collect(),
                best: best.theory.to_vec(),
                below,
            });
        }
        accepted
    }
}

impl Drop for ExactHelper {
    fn drop(&mut self) {
        self.wanted.store(u64::MAX, Relaxed);
    }
}
