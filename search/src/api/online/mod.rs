//! Learning inside a control loop.
//!
//! A *study* is one search on a frozen copy of the window, from the serving theory. It begins when
//! there is no theory or when surprises mount, begins again if newer readings surprise its result,
//! and ends when it stops improving.
//!
//! If a theory that had long been right starts failing, the world has changed, and the steps before
//! that are forgotten. So that its sound rules are not lost for want of recent evidence, any of them
//! that does no harm is put back into each new theory.

#[cfg(feature = "exact")]
mod helper;
mod window;

#[cfg(feature = "exact")]
pub use helper::ExactHelper;

use crate::plan::engine::Engine;
use crate::storage::arena::{Arena, List};
use crate::storage::capacity::Capacity;
use crate::tuning::ATOM;
use crate::tuning::online::*;
use crate::{LearnError, Needs, Options};
use apperception_core::{
    Atom, Model, Monitor, Report, Statement, Task, TheoryError, Tolerance, Violation, Weight, cost,
};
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

#[derive(Clone, Copy)]
struct Study {
    began: u64,
    last_gain: u64,
    /// The judge's count of improvements when its best was last looked at.
    seen: u64,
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
    heritage: List<'a, Statement>,
    study: Option<Study>,
    /// The steps that the serving theory has foreseen in a row, and whether that was ever many.
    streak: usize,
    established: bool,
    /// The proposals made when the last established theory began to fail.
    doubted_since: u64,
}

impl<'a> OnlineLearner<'a> {
    /// The storage for a window of this many steps.
    pub fn storage_needed(
        signature: &[Statement],
        window: usize,
        options: &Options<'_>,
    ) -> Result<Needs, LearnError> {
        Ok(OnlineLearner::lay_out(
            signature,
            window,
            *options,
            OnlineStorage::new(&mut [], &mut [], &mut []),
        )?
        .1)
    }

    fn lay_out(
        signature: &[Statement],
        window: usize,
        options: Options<'a>,
        storage: OnlineStorage<'a>,
    ) -> Result<(Self, Needs, &'a mut [u32]), LearnError> {
        let window = window.clamp(FEWEST_STEPS, 1 << 20);
        let room = Capacity::new(signature, window, 1, &options)?;
        let (mut words, mut statements, mut atoms) = (
            Arena::new(storage.words),
            Arena::new(storage.statements),
            Arena::new(storage.readings),
        );
        let monitor_words = room.monitor_words;
        let learner = Self {
            signature: List::new(statements.take(signature.len())),
            engine: Engine::new(&mut words, &mut statements, room, options),
            live: Window::new(&mut words, &mut atoms, window, room.readings),
            frozen: Window::new(&mut words, &mut atoms, window, room.readings),
            monitor: None,
            monitor_words,
            serving: List::new(statements.take(room.draft)),
            heritage: List::new(statements.take(room.draft)),
            study: None,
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
        learner.signature.assign(signature).map_err(|_| LearnError::TooLarge)?;
        let mut monitor = Monitor::new(signature, TOLERANCE, monitor_storage)?;
        monitor.set_replay_limit(0);
        learner.monitor = Some(monitor);
        Ok(learner)
    }

    /// Serves a saved model, whose theory must start with the signature, until a better one is learned.
    pub fn resume(&mut self, model: &Model<'_>) -> Result<(), LearnError> {
        self.engine
            .work
            .refill(model.statements(), Statement::default())
            .map_err(|_| TheoryError::TooLarge)?;
        model.theory(&mut self.engine.work)?;
        self.engine.validate_work(&self.signature)?;
        self.serve_work()?;
        (self.established, self.study) = (true, None);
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
    /// theory. Readings that [`Monitor::step`] refuses are refused here too, and change nothing.
    pub fn observe(&mut self, readings: &[Atom]) -> Result<Option<Report>, Violation> {
        let Some(monitor) = &mut self.monitor else { return Ok(None) };
        let report = monitor.step(readings)?;
        let surprises = if self.live.end == 0 { 0 } else { report.surprises };
        let _ = self.live.push(readings, surprises);
        self.streak = if surprises == 0 { self.streak.saturating_add(1) } else { 0 };
        self.established |= self.streak >= RECENT_STEPS && !self.serving.is_empty();
        if self.established && self.surprises_mount() {
            let recent = self.live.len().saturating_sub(RECENT_STEPS);
            let first =
                (recent..self.live.len()).find(|&at| self.live.surprises[at] > 0).unwrap_or(0);
            self.live.forget(first.saturating_sub(1));
            let _ = self.heritage.assign(&self.serving);
            self.doubted_since = self.engine.proposals;
            (self.established, self.study) = (false, None);
        }
        Ok(self.theory().map(|_| report))
    }

    /// The steps among the last `steps` that surprised the serving theory.
    fn surprised(&self, steps: usize) -> usize {
        self.live.surprises.iter().rev().take(steps).filter(|&&surprises| surprises > 0).count()
    }

    fn surprises_mount(&self) -> bool {
        self.surprised(RECENT_STEPS.min(self.unstudied())) >= ALARM
    }

    fn unstudied(&self) -> usize {
        (self.live.end - self.frozen.end).min(self.live.len() as u64) as usize
    }

    fn wants_study(&self) -> bool {
        let doubted =
            self.serving.is_empty() || (!self.established && self.surprised(self.unstudied()) > 0);
        doubted && self.unstudied() > 0 && self.live.len() >= FEWEST_STEPS
    }

    /// Does up to `budget` proposals' worth of learning. Returns whether a new theory now serves.
    pub fn poll(&mut self, budget: u64) -> bool {
        let mut replaced = false;
        let end = self.engine.proposals.saturating_add(budget);
        while self.engine.proposals < end {
            let now = self.engine.proposals;
            // A short study mends a small change, and each that fails to settle things gets longer.
            let shortest = SHORTEST_STUDY.max((now - self.doubted_since) / 4).min(PATIENCE);
            // Only at fixed counts, so that the result does not depend on how a budget is split.
            let is_due = |study: Study| {
                now - study.began >= shortest && (now - study.began).is_multiple_of(WARM_UP)
            };
            if self.study.is_none_or(is_due) && self.wants_study() {
                self.begin_study();
            }
            let (Some(study), Some(task)) =
                (&mut self.study, self.frozen.task(&self.signature, TOLERANCE))
            else {
                break;
            };
            self.engine.poll(&task, (end - now).min(WARM_UP - (now - study.began) % WARM_UP));
            let (now, improvements) = (self.engine.proposals, self.engine.judge.improvements);
            if !(now - study.began).is_multiple_of(WARM_UP) {
                continue;
            }
            if study.seen != improvements {
                (study.seen, study.last_gain) = (improvements, now);
                replaced |= self.consider_best().is_some();
            } else if now - study.last_gain >= PATIENCE {
                self.study = None;
            }
        }
        replaced
    }

    fn begin_study(&mut self) {
        let task = self
            .frozen
            .copy(&self.live)
            .ok()
            .and_then(|()| self.frozen.task(&self.signature, TOLERANCE));
        let Some(task) = task.filter(|task| self.engine.reset(task).is_ok()) else { return };
        if !self.serving.is_empty() && self.engine.work.assign(&self.serving).is_ok() {
            let _ = self.engine.start_from_work(&task);
        }
        let began = self.engine.proposals;
        self.study = Some(Study {
            began,
            last_gain: began,
            seen: self.engine.judge.improvements.wrapping_sub(1),
        });
    }

    /// Serves the study's best theory, with what it can inherit, if that beats the serving one on the
    /// steps studied.
    fn consider_best(&mut self) -> Option<()> {
        let (task, engine) = (self.frozen.task(&self.signature, TOLERANCE)?, &mut self.engine);
        let best = engine.judge.preferred()?;
        let mut misses = best.misses;
        engine.work.assign(best.theory).ok()?;
        let declarations = |statement: &&Statement| !statement.has_cost();
        let alike =
            self.heritage.iter().filter(declarations).eq(engine.work.iter().filter(declarations));
        for rule in self
            .heritage
            .split_inclusive(|statement| !matches!(statement, Statement::If(_)))
            .filter(|run| alike && run.len() > 1)
        {
            let length = engine.work.len();
            let added = !engine.work.windows(rule.len()).any(|run| same_predicates(run, rule))
                && engine.work.extend(rule.iter().copied()).is_ok();
            match added.then(|| engine.judge.misses(&task, &engine.work)) {
                Some(Ok(with_rule)) if with_rule <= misses => misses = with_rule,
                _ => engine.work.truncate(length),
            }
        }
        let miss = engine.judge.prior.miss.unwrap_or(ATOM);
        let price =
            |theory: &[Statement], misses: i64| i64::from(cost(theory)) * ATOM + misses * miss;
        let suffered =
            self.frozen.surprises.iter().skip(1).map(|&surprises| i64::from(surprises)).sum();
        (self.serving.is_empty()
            || price(&engine.work, misses.into()) < price(&self.serving, suffered))
        .then_some(())?;
        self.serve_work().ok()?;
        self.catch_up();
        Some(())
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

    /// Runs the new monitor from its initial conditions up to the present, and notes its surprises.
    fn catch_up(&mut self) {
        let (unstudied, Some(monitor)) = (self.unstudied(), &mut self.monitor) else { return };
        monitor.set_replay_limit(0);
        let studied_in_live = self.live.len() - unstudied;
        for at in 0..self.frozen.len() {
            self.frozen.surprises[at] =
                monitor.step(self.frozen.step(at)).map_or(0, |report| report.surprises as u16);
            if let Some(same) = (at + studied_in_live).checked_sub(self.frozen.len()) {
                self.live.surprises[same] = self.frozen.surprises[at];
            }
        }
        for at in studied_in_live..self.live.len() {
            self.live.surprises[at] =
                monitor.step(self.live.step(at)).map_or(0, |report| report.surprises as u16);
        }
        monitor.set_replay_limit(REPLAY_LIMIT);
        self.streak = self
            .live
            .surprises
            .iter()
            .rev()
            .take(unstudied)
            .take_while(|&&surprises| surprises == 0)
            .count();
        self.established &= self.streak == unstudied;
    }
}

/// Whether two rules mention the same predicates, however their bodies are ordered.
fn same_predicates(a: &[Statement], b: &[Statement]) -> bool {
    let tagged = |statement: &Statement| match *statement {
        Statement::If(pattern) => Some((0, pattern.predicate)),
        Statement::Then(pattern) => Some((1, pattern.predicate)),
        Statement::Next(pattern) => Some((2, pattern.predicate)),
        _ => None,
    };
    a.last().map(tagged) == b.last().map(tagged)
        && b.iter().all(|own| a.iter().any(|other| tagged(own) == tagged(other)))
}
