//! Learns inside a control loop, while the *serving* theory goes on predicting the stream.
//!
//! A *study* is one search on a frozen copy of the window of recent steps, starting from the serving
//! theory. One begins when there is no theory or surprises are frequent. It begins again if newer
//! readings surprise its result, and ends when it stops improving.
//!
//! If a theory that had long been right starts failing, the world has changed, and the steps before
//! that are forgotten. Most changes are small, so the theory is first *mended*: an atom of a rule is swapped
//! for a like one wherever that removes a miss. The price stays, so one step is evidence enough. If that
//! fails, studies go on as usual. Sound rules might then be lost for want of recent evidence, so each
//! of them that does no harm is put back into each new theory.

#[cfg(feature = "exact")]
mod helper;
mod study;
mod window;

#[cfg(feature = "exact")]
pub use helper::ExactHelper;

use crate::plan::engine::Engine;
use crate::storage::arena::{Arena, List};
use crate::storage::capacity::Capacity;
use crate::tuning::online::*;
use crate::{LearnError, Needs, Options};
use apperception_core::{
    Atom, Model, Monitor, Report, Statement, Task, TheoryError, Tolerance, Violation, Weight,
};
use study::{Stage, Study};
use window::Window;

const TOLERANCE: Tolerance = Tolerance::Surprise(Weight::ONE);

/// The caller's buffers for an [`OnlineLearner`]. Their contents do not matter.
pub struct OnlineStorage<'a> {
    words: &'a mut [u64],
    statements: &'a mut [Statement],
    readings: &'a mut [Atom],
}

impl<'a> OnlineStorage<'a> {
    /// Each buffer must be as long as [`OnlineLearner::storage_needed`] says.
    pub fn new(
        words: &'a mut [u64],
        statements: &'a mut [Statement],
        readings: &'a mut [Atom],
    ) -> Self {
        Self { words, statements, readings }
    }
}

/// Follows a stream with its present theory, and learns a better one a little at a time.
///
/// [`observe`](Self::observe) costs one monitor step, and all learning happens in
/// [`poll`](Self::poll). Nothing allocates.
pub struct OnlineLearner<'a> {
    signature: List<'a, Statement>,
    engine: Engine<'a>,
    live: Window<'a>,
    frozen: Window<'a>,
    /// Runs the serving theory or, until there is one, the bare signature. Never `None` between calls.
    monitor: Option<Monitor<&'a mut [u32]>>,
    monitor_words: usize,
    serving: List<'a, Statement>,
    /// The last theory that was right for long.
    last_trusted: List<'a, Statement>,
    /// Whether swaps in that theory may yet account for the change. It stays so after a mend, so that
    /// the next surprise mends the same theory from more steps.
    is_mending: bool,
    study: Option<Study>,
    /// Work done ahead of the budget, to be paid from the next.
    owed: u64,
    /// The steps in a row that were foreseen, and that the serving theory accounts for.
    streak: usize,
    /// Whether the serving theory has earned trust, so that its failure means a change in the world.
    established: bool,
    /// The proposals made when the last established theory began to fail.
    doubted_since: u64,
}

impl<'a> OnlineLearner<'a> {
    /// The lengths of the buffers for a learner whose window holds `window` steps.
    ///
    /// # Errors
    ///
    /// [`LearnError::Theory`] if the signature is too large to run.
    pub fn storage_needed(
        signature: &[Statement],
        window: usize,
        options: &Options<'_>,
    ) -> Result<Needs, LearnError> {
        let no_storage = OnlineStorage::new(&mut [], &mut [], &mut []);
        let (_, needs, _) = OnlineLearner::lay_out(signature, window, *options, no_storage)?;
        Ok(needs)
    }

    fn lay_out(
        signature: &[Statement],
        window: usize,
        options: Options<'a>,
        storage: OnlineStorage<'a>,
    ) -> Result<(Self, Needs, &'a mut [u32]), LearnError> {
        let window = window.clamp(FEWEST_STEPS, 1 << 20);
        let capacity = Capacity::new(signature, window, 1, &options)?;
        let (mut words, mut statements, mut atoms) = (
            Arena::new(storage.words),
            Arena::new(storage.statements),
            Arena::new(storage.readings),
        );
        let monitor_words = capacity.monitor_words;
        let learner = Self {
            signature: List::new(statements.take(signature.len())),
            engine: Engine::new(&mut words, &mut statements, capacity, options),
            live: Window::new(&mut words, &mut atoms, window, capacity.readings),
            frozen: Window::new(&mut words, &mut atoms, window, capacity.readings),
            monitor: None,
            monitor_words,
            serving: List::new(statements.take(capacity.draft)),
            last_trusted: List::new(statements.take(capacity.draft)),
            is_mending: false,
            study: None,
            owed: 0,
            streak: 0,
            established: false,
            doubted_since: 0,
        };
        let monitor_storage = words.table(monitor_words);
        Ok((
            learner,
            Needs { words: words.asked, statements: statements.asked, readings: atoms.asked },
            monitor_storage,
        ))
    }

    /// A learner with no theory, which learns from the last `window` steps.
    ///
    /// # Errors
    ///
    /// [`LearnError::StorageFull`] if a buffer is too short, and another [`LearnError`] if the
    /// signature or the template is malformed or past the search's limits.
    pub fn new(
        signature: &[Statement],
        window: usize,
        options: Options<'a>,
        storage: OnlineStorage<'a>,
    ) -> Result<Self, LearnError> {
        let supplied = [storage.words.len(), storage.statements.len(), storage.readings.len()];
        let (mut learner, needs, monitor_storage) =
            Self::lay_out(signature, window, options, storage)?;
        if supplied[0] < needs.words
            || supplied[1] < needs.statements
            || supplied[2] < needs.readings
        {
            return Err(LearnError::StorageFull(needs));
        }
        let empty =
            Task::new(signature, &[], &[0], &[1]).map_err(|_| LearnError::NotAnExtension)?;
        learner.engine.adopt(&empty)?;
        learner.engine.judge.keeps_rivals = false;
        learner.signature.assign(signature).map_err(|_| LearnError::TooLarge)?;
        let mut monitor = Monitor::new(signature, TOLERANCE, monitor_storage)?;
        monitor.set_replay_limit(0);
        learner.monitor = Some(monitor);
        Ok(learner)
    }

    /// Serves a saved model, whose theory must start with the signature, until a better one is learned.
    ///
    /// # Errors
    ///
    /// [`LearnError`] if the model does not decode, or its theory is malformed, does not extend the
    /// signature or does not fit.
    pub fn resume(&mut self, model: &Model<'_>) -> Result<(), LearnError> {
        // The model is read into the draft that a study works on, even if it is then refused.
        self.abandon_study();
        self.engine
            .work
            .refill(model.statements(), Statement::default())
            .map_err(|_| TheoryError::TooLarge)?;
        model.theory(&mut self.engine.work)?;
        self.engine.validate_work(&self.signature)?;
        self.serve_work()?;
        self.live.surprises.fill(0);
        (self.established, self.is_mending) = (true, false);
        Ok(())
    }

    /// The serving theory.
    pub fn theory(&self) -> Option<&[Statement]> {
        Some(&*self.serving).filter(|theory| !theory.is_empty())
    }

    /// The tolerance under which it learns, to save with the theory.
    pub const fn tolerance(&self) -> Tolerance {
        TOLERANCE
    }

    /// The monitor of the serving theory, for its expectations, its beliefs and what-if questions.
    /// Give readings to [`observe`](Self::observe), not to it.
    pub fn monitor(&mut self) -> Option<&mut Monitor<&'a mut [u32]>> {
        self.monitor.as_mut().filter(|_| !self.serving.is_empty())
    }

    /// Whether [`poll`](Self::poll) has work to do.
    pub fn is_learning(&self) -> bool {
        self.study.is_some() || self.wants_study()
    }

    /// The proposals made so far.
    pub fn proposals(&self) -> u64 {
        self.engine.proposals
    }

    /// Takes one step's readings, and a value for every input. The report is `None` until there is a
    /// theory.
    ///
    /// # Errors
    ///
    /// As for [`Monitor::step`]. Readings that are refused change nothing.
    pub fn observe(&mut self, readings: &[Atom]) -> Result<Option<Report>, Violation> {
        let Some(monitor) = &mut self.monitor else { return Ok(None) };
        let report = monitor.step(readings)?;
        let surprises = if self.live.end == 0 { 0 } else { report.surprises };
        let _ = self.live.push(readings, surprises);
        self.streak = if surprises == 0 { self.streak.saturating_add(1) } else { 0 };
        self.established |= self.streak >= FORESEEN_STEPS
            && self.live.len() >= RECENT_STEPS
            && self.surprised(RECENT_STEPS) == 0
            && !self.serving.is_empty();
        if self.established && self.is_often_surprised() {
            let recent = self.live.len().saturating_sub(RECENT_STEPS);
            let first =
                (recent..self.live.len()).find(|&at| self.live.surprises[at] > 0).unwrap_or(0);
            self.live.forget(first.saturating_sub(1));
            self.is_mending = self.last_trusted.assign(&self.serving).is_ok();
            self.doubted_since = self.engine.proposals;
            (self.established, self.study) = (false, None);
        }
        Ok(self.theory().map(|_| report))
    }

    /// The steps among the last `steps` that surprised the serving theory.
    fn surprised(&self, steps: usize) -> usize {
        self.live.surprises.iter().rev().take(steps).filter(|&&surprises| surprises > 0).count()
    }

    fn is_often_surprised(&self) -> bool {
        self.surprised(RECENT_STEPS.min(self.unstudied())) >= SURPRISES_TO_RELEARN
    }

    fn unstudied(&self) -> usize {
        (self.live.end - self.frozen.end).min(self.live.len() as u64) as usize
    }

    fn wants_study(&self) -> bool {
        let doubted =
            self.serving.is_empty() || (!self.established && self.surprised(self.unstudied()) > 0);
        doubted && self.unstudied() > 0 && (self.is_mending || self.live.len() >= FEWEST_STEPS)
    }

    /// Does up to `budget` proposals' worth of learning. Returns whether a new theory now serves.
    pub fn poll(&mut self, mut budget: u64) -> bool {
        let mut replaced = false;
        loop {
            let paid = self.owed.min(budget);
            (self.owed, budget) = (self.owed - paid, budget - paid);
            if budget == 0 {
                return replaced;
            }
            match self.study {
                study
                    if study.is_none_or(|study| self.is_outdated(study)) && self.wants_study() =>
                {
                    self.begin_study();
                    // With no theory to resume, nothing has been run over the window yet.
                    if self.study.is_some_and(|study| study.stage == Stage::Search) {
                        continue;
                    }
                }
                None => return replaced,
                Some(study) if study.stage == Stage::Search => {
                    budget -= self.search(study, budget);
                    continue;
                }
                Some(study) => replaced |= self.take_stage(study),
            }
            self.owed = STAGE_PROPOSALS;
        }
    }

    fn serve_work(&mut self) -> Result<(), TheoryError> {
        let needed = Monitor::storage_needed(&self.engine.work)?;
        if needed > self.monitor_words || self.serving.assign(&self.engine.work).is_err() {
            return Err(TheoryError::TooLarge);
        }
        let storage = self.monitor.take().map(Monitor::into_storage).unwrap_or_default();
        self.monitor
            .insert(Monitor::new(&self.serving, TOLERANCE, storage)?)
            .set_replay_limit(REPLAY_LIMIT);
        Ok(())
    }
}
