//! The public face of the anytime search for step rules. It validates a task, lays the engine out in
//! the caller's buffers, and works only while it is polled.

use crate::options::Options;
use crate::plan::engine::{Engine, Run};
use crate::plan::runs::RunSettings;
use crate::plan::templates::part::NewParts;
use crate::rank::judge::Found;
use crate::storage::arena::Arena;
use crate::storage::capacity::Capacity;
use crate::tuning::plan::*;
use apperception_core::{Atom, CheckError, ModelError, Statement, Task, TheoryError};

/// Why a learner cannot start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum LearnError {
    /// The signature, the template or a theory to start from is not well formed.
    #[error(transparent)]
    Theory(#[from] TheoryError),
    /// A model to resume from does not decode.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// A reading is not an atom of the signature.
    #[error("a reading is not an atom of the signature")]
    UnknownAtom(Atom),
    /// A template or a theory adds background or inputs, or does not follow the task's signature.
    #[error("the template or theory does not extend the task")]
    NotAnExtension,
    /// A buffer is too short.
    #[error("the storage is too short: the learner needs {} words, {} statements and {} readings", .0.words, .0.statements, .0.readings)]
    StorageFull(Needs),
    /// The signature is past the search's limits.
    #[error("the search holds at most 128 constraints and 255 types")]
    TooLarge,
    /// A theory to start from is longer than the learner's working draft.
    #[error("the working draft holds {room} statements, and the theory to start from has {needed}")]
    DraftFull {
        /// The theory's statements.
        needed: usize,
        /// The most that fit.
        room: usize,
    },
    /// The SAT back end was not compiled in.
    #[error("this build lacks MiniSat: it needs the feature `minisat`")]
    NoSuchSolver,
}

/// The lengths of the buffers that a learner needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Needs {
    /// The length of the buffer of `u64`s.
    pub words: usize,
    /// The length of the buffer of [`Statement`]s.
    pub statements: usize,
    /// The length of the buffer of [`Atom`]s. Only an [`OnlineLearner`](crate::OnlineLearner) needs
    /// one.
    pub readings: usize,
}

impl Needs {
    #[inline(never)] // Its throwaway engine should not stay on the caller's stack.
    pub(crate) fn of(capacity: Capacity, options: Options<'_>) -> Self {
        let (mut words, mut statements) = (Arena::new(&mut []), Arena::new(&mut []));
        Engine::new(&mut words, &mut statements, capacity, options);
        Self { words: words.asked, statements: statements.asked, readings: 0 }
    }
}

/// Searches for a theory in the caller's storage, and only while it is polled.
pub struct Learner<'a> {
    pub(crate) task: Task<'a>,
    pub(crate) engine: Engine<'a>,
}

impl<'a> Learner<'a> {
    /// The lengths of the buffers that a learner needs for `task`.
    ///
    /// # Errors
    ///
    /// [`LearnError::Theory`] if the signature is too large to run.
    pub fn storage_needed(task: &Task<'_>, options: &Options<'_>) -> Result<Needs, LearnError> {
        let capacity =
            Capacity::new(task.signature(), task.total_steps(), task.episodes().into(), options)?;
        Ok(Needs::of(capacity, *options))
    }

    /// Validates the task and lays out the buffers, whose contents do not matter.
    ///
    /// # Errors
    ///
    /// [`LearnError::StorageFull`] if a buffer is too short, and another [`LearnError`] if the task or
    /// the template is malformed or past the search's limits.
    pub fn new(
        task: Task<'a>,
        options: Options<'a>,
        words: &'a mut [u64],
        statements: &'a mut [Statement],
    ) -> Result<Self, LearnError> {
        let capacity =
            Capacity::new(task.signature(), task.total_steps(), task.episodes().into(), &options)?;
        let needs = Needs::of(capacity, options);
        if words.len() < needs.words || statements.len() < needs.statements {
            return Err(LearnError::StorageFull(needs));
        }
        let mut engine =
            Engine::new(&mut Arena::new(words), &mut Arena::new(statements), capacity, options);
        engine.adopt(&task)?;
        Ok(Self { task, engine })
    }

    /// Does `budget` proposals' worth of work. Setting up a run and checking a theory are single
    /// steps within that, whose time grows with the task.
    pub fn poll(&mut self, budget: u64) {
        self.engine.poll(&self.task, budget);
    }

    /// The proposals made so far.
    pub fn proposals(&self) -> u64 {
        self.engine.proposals
    }

    /// The valid theory that ranks best so far.
    pub fn best(&self) -> Option<Found<'_>> {
        self.engine.judge.preferred()
    }

    /// The valid theory with the lowest `cost + weight × misses` so far.
    pub fn cheapest(&self) -> Option<Found<'_>> {
        self.engine.judge.cheapest()
    }

    /// Valid theories that fill the task's gaps differently, the best found for each way.
    pub fn rivals(&self) -> impl Iterator<Item = Found<'_>> {
        self.engine.judge.rivals()
    }

    /// The best draft that does *not* make sense of the task, to show what stands in the way.
    pub fn nearest_miss(&self) -> Option<&[Statement]> {
        let running =
            self.engine.run.filter(|run| run.focus.is_none() && self.engine.chain.merit.faults > 0);
        self.engine.queue.own.nearest_miss().or(running.map(|_| &*self.engine.chain.best))
    }

    /// Checks a theory from elsewhere and, if it is valid, keeps it and builds on it. With a
    /// template, the caller vouches that the theory lies inside it.
    ///
    /// # Errors
    ///
    /// The checker's reason, if the theory does not make sense of the task or is too large to hold.
    pub fn offer(&mut self, theory: &[Statement]) -> Result<(), CheckError> {
        self.engine.work.assign(theory).map_err(|_| TheoryError::TooLarge)?;
        self.engine.submit_work(&self.task).map(drop)
    }

    /// Turns at once to a draft that need not be valid, such as a theory of other readings. It must
    /// start with the task's signature. Initial conditions that it lacks are searched for.
    ///
    /// # Errors
    ///
    /// [`LearnError`] if the draft is malformed, does not extend the task, or is longer than the
    /// learner can hold.
    pub fn start_from(&mut self, draft: &[Statement]) -> Result<(), LearnError> {
        let full = LearnError::DraftFull { needed: draft.len(), room: self.engine.work.capacity() };
        self.engine.work.assign(draft).map_err(|_| full)?;
        self.engine.start_from_work(&self.task)
    }
}

fn adds_givens(additions: &[Statement]) -> bool {
    matches!(additions.first(), Some(Statement::Or(_)))
        || additions
            .iter()
            .any(|statement| matches!(statement, Statement::Background(_) | Statement::Input(_)))
}

impl Engine<'_> {
    /// Validates a task, which must fit the capacity, and starts afresh on it.
    pub(crate) fn adopt(&mut self, task: &Task<'_>) -> Result<(), LearnError> {
        let additions = self.options.template.map_or(&[][..], |template| template.additions);
        if adds_givens(additions) || additions.iter().any(Statement::has_cost) {
            return Err(LearnError::NotAnExtension);
        }
        let whole = task.signature().iter().chain(additions).copied();
        self.work.clear();
        self.work.extend(whole).map_err(|_| LearnError::TooLarge)?;
        self.judge.validate(&self.work)?;
        self.work.truncate(task.signature().len());
        self.load_signature(task).map_err(|_| LearnError::TooLarge)?;
        if let Some(&unknown) =
            task.readings().iter().find(|&&atom| !self.chain.scorer.space.contains(atom))
        {
            return Err(LearnError::UnknownAtom(unknown));
        }
        self.reset(task).map_err(|_| LearnError::TooLarge)
    }

    pub(crate) fn validate_work(&mut self, signature: &[Statement]) -> Result<(), LearnError> {
        if self.work.strip_prefix(signature).is_none_or(adds_givens) {
            return Err(LearnError::NotAnExtension);
        }
        Ok(self.judge.validate(&self.work)?)
    }

    pub(crate) fn start_from_work(&mut self, task: &Task<'_>) -> Result<(), LearnError> {
        self.validate_work(task.signature())?;
        let _ = self.submit_work(task);
        self.resume_work(task);
        Ok(())
    }

    /// Turns the chain to the working draft, which must be well formed.
    pub(crate) fn resume_work(&mut self, task: &Task<'_>) {
        let begun = self.begin(
            task,
            None,
            &NewParts::default(),
            RunSettings { length: RESUMING_RUN, heat: RESUMING_HEAT },
        );
        self.run = begun.ok().map(|()| Run { focus: None, recipe: None });
    }
}
