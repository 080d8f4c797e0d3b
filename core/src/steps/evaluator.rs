//! Computes the trace of a theory, one step at a time. The checker, the monitor and the planner are all
//! built on it.

use crate::steps::compile::{compile, measure, take};
use crate::steps::join::{Search, fire, place};
use crate::steps::program::{BINARY, INPUT, Program, Sizes, column_mask, locate};
use crate::steps::spatial::check_connected;
use crate::steps::transition::{Transition, check_constraints, drop_rivals, same, unite};
use crate::{Atom, MAX_BODY_ATOMS, State, Statement, TheoryError, Violation};

/// The default limit on the work of one step: about a second on a desktop.
const DEFAULT_WORK_LIMIT: u64 = 200_000_000;

/// Computes the trace of a theory in storage that the caller supplies: an array, a slice or a
/// vector of `u32`. It keeps no reference to the theory, never allocates and never panics.
#[derive(Clone, Debug)]
pub struct Evaluator<S> {
    storage: S,
    pub(crate) sizes: Sizes,
    episode: u16,
    /// Whether the next step asserts the episode's initial conditions.
    starting: bool,
    /// Whether the current state is known to meet static and spatial unity.
    unified: bool,
    work_limit: u64,
    work_done: u64,
}

/// The storage of an evaluator, by use.
pub(crate) struct Parts<'a> {
    pub program: Program<'a>,
    pub current: &'a mut [u32],
    pub previous: &'a mut [u32],
    pub forced: &'a mut [u32],
    pub fixpoint: &'a mut [u32],
    pub parents: &'a mut [u32],
    /// What follows the evaluator's share, for the checker and the monitor.
    pub spare: &'a mut [u32],
}

impl Sizes {
    fn fixpoint_words(&self) -> usize {
        if self.has_static_rules { 3 * self.state } else { 0 }
    }

    pub(crate) fn evaluator_words(&self) -> usize {
        self.program_words() + 3 * self.state + self.fixpoint_words() + self.objects
    }
}

impl Evaluator<()> {
    /// The length of the storage, in `u32`s, that an evaluator of `theory` needs.
    ///
    /// # Errors
    ///
    /// [`TheoryError::TooLarge`] if the signature has too many types, objects or ground atoms.
    pub fn storage_needed(theory: &[Statement]) -> Result<usize, TheoryError> {
        Ok(measure(theory)?.evaluator_words())
    }
}

impl<S: AsRef<[u32]> + AsMut<[u32]>> Evaluator<S> {
    /// Validates and compiles `theory`. The first step will start episode 0.
    ///
    /// # Errors
    ///
    /// [`TheoryError`] if the theory is malformed or too large, or `storage` is too short.
    pub fn new(theory: &[Statement], storage: S) -> Result<Self, TheoryError> {
        Self::with_spare(theory, storage, |_| 0)
    }

    pub(crate) fn with_spare(
        theory: &[Statement],
        mut storage: S,
        spare: fn(&Sizes) -> usize,
    ) -> Result<Self, TheoryError> {
        let sizes = measure(theory)?;
        let needed = sizes.evaluator_words() + spare(&sizes);
        let words =
            storage.as_mut().get_mut(..needed).ok_or(TheoryError::StorageFull { needed })?;
        compile(theory, &sizes, words)?;
        let work_limit = DEFAULT_WORK_LIMIT;
        Ok(Self {
            storage,
            sizes,
            episode: 0,
            starting: true,
            unified: false,
            work_limit,
            work_done: 0,
        })
    }

    /// Gives the storage back.
    pub fn into_storage(self) -> S {
        self.storage
    }

    /// Bounds the work of each step, in units of about one word operation. A step that needs more
    /// fails with [`Violation::JoinsTooLong`].
    pub fn set_work_limit(&mut self, units: u64) {
        self.work_limit = units;
    }

    /// The units of work of all steps so far.
    pub fn work_done(&self) -> u64 {
        self.work_done
    }

    /// Goes back to before the first step of `episode`.
    pub fn start(&mut self, episode: u16) {
        self.episode = episode;
        self.restart();
    }

    pub(crate) fn restart(&mut self) {
        let (current, _) = self.current_and_spare();
        current.fill(0);
        (self.starting, self.unified) = (true, false);
    }

    /// Computes the next state and checks its static and spatial unity. The input atoms among
    /// `readings` are asserted and the others ignored.
    ///
    /// # Errors
    ///
    /// The [`Violation`] if a reading is not an atom of the signature, the step is ambiguous or passes
    /// the limit of work, or the new state breaks unity.
    pub fn step(&mut self, readings: &[Atom]) -> Result<State<'_>, Violation> {
        let matrices = self.program().matrices;
        if let Some(&unknown) = readings.iter().find(|&&atom| locate(matrices, atom).is_none()) {
            return Err(Violation::UnknownAtom(unknown));
        }
        let was_unified = self.unified;
        self.advance(|program, forced, _| {
            let inputs =
                readings.iter().filter(|atom| program.matrices[atom.predicate.index()].is(INPUT));
            inputs
                .filter_map(|&atom| locate(program.matrices, atom))
                .for_each(|bit| bit.set(forced));
        })?;
        let Parts { program, current, previous, parents, .. } = self.parts();
        check_constraints(&program, current, was_unified.then_some(&*previous))?;
        let moved =
            |words: core::ops::Range<usize>| !same(&current[words.clone()], &previous[words]);
        if !was_unified || program.flagged(BINARY).any(|(_, matrix)| moved(matrix.words())) {
            check_connected(&program, current, parents)?;
        }
        self.unified = true;
        Ok(self.state())
    }

    /// Computes the next state, unchecked. `assert` adds to the forced atoms, given spare storage.
    #[inline]
    pub(crate) fn advance(
        &mut self,
        assert: impl FnOnce(&Program<'_>, &mut [u32], &[u32]),
    ) -> Result<(), Violation> {
        let starting = core::mem::take(&mut self.starting).then_some(self.episode);
        let mut fuel = self.work_limit;
        self.unified = false;
        let Parts { program, current, previous, forced, fixpoint, spare, .. } = self.parts();
        previous.copy_from_slice(current);
        forced.copy_from_slice(program.background);
        assert(&program, forced, spare);
        let mut outcome = Ok(());
        if let Some(episode) = starting.map(u32::from) {
            let first = program.starts.partition_point(|start| start.episode < episode);
            let starts =
                program.starts[first..].iter().take_while(|start| start.episode == episode);
            starts.for_each(|start| start.bit.set(forced));
        } else {
            outcome = fire(&program, true, previous, forced, &mut fuel);
        }
        let mut transition = Transition { program: &program, previous, forced, fuel: &mut fuel };
        if fixpoint.is_empty() {
            transition.persist(forced, current);
        } else {
            outcome = outcome.and(transition.settle(current, fixpoint));
        }
        let work = self.work_limit - fuel + self.sizes.state as u64 + 1;
        self.work_done = self.work_done.saturating_add(work);
        outcome
    }

    /// The state that the last step computed. Empty before the first.
    pub fn state(&self) -> State<'_> {
        State::new(self.program().matrices, self.current())
    }

    /// Makes `readings` hold in place of their rivals, as `surprise` does between steps. Atoms
    /// outside the signature are ignored.
    pub fn overwrite(&mut self, readings: &[Atom]) {
        let Parts { program, current, forced, .. } = self.parts();
        forced.fill(0);
        let bits = readings.iter().filter_map(|&atom| locate(program.matrices, atom));
        bits.for_each(|bit| bit.set(forced));
        drop_rivals(&program, forced, current);
        if unite(current, forced) {
            self.unified = false;
        }
    }

    /// The rival of `atom` that holds in the current state, if any.
    pub fn rival(&self, atom: Atom) -> Option<Atom> {
        self.state().rival_in(&self.program(), atom)
    }

    /// Calls `found` with each head that rule number `rule` concludes from the current state, and
    /// body atoms that bear it out. A head may come more than once.
    ///
    /// # Errors
    ///
    /// [`Violation::JoinsTooLong`] if the rule's join passes the limit of work.
    pub fn firings(
        &self,
        rule: usize,
        found: &mut dyn FnMut(Atom, &[Atom]),
    ) -> Result<(), Violation> {
        let (program, state, mut fuel) = (self.program(), self.state(), self.work_limit);
        let Some(join) = program.joins.get(rule) else { return Ok(()) };
        let levels = &program.levels[join.first_level as usize..][..join.levels.into()];
        let lookups = levels.iter().flat_map(|level| {
            &program.lookups[level.first_lookup as usize..][..level.lookups.into()]
        });
        Search::new(&program, join, self.current(), &mut fuel).run(&mut |head, objects| {
            let body = lookups.clone().map(|&lookup| state.atom_at(place(lookup, objects)));
            found(state.atom_at(head), &body.collect::<heapless::Vec<Atom, MAX_BODY_ATOMS>>());
        })
    }

    #[inline]
    pub(crate) fn program(&self) -> Program<'_> {
        Program::new(&self.sizes, self.storage.as_ref())
    }

    pub(crate) fn current(&self) -> &[u32] {
        &self.storage.as_ref()[self.sizes.program_words()..][..self.sizes.state]
    }

    pub(crate) fn spare(&self) -> &[u32] {
        &self.storage.as_ref()[self.sizes.evaluator_words()..]
    }

    #[inline]
    pub(crate) fn current_and_spare(&mut self) -> (&mut [u32], &mut [u32]) {
        let (evaluator, spare) = self.storage.as_mut().split_at_mut(self.sizes.evaluator_words());
        (&mut evaluator[self.sizes.program_words()..][..self.sizes.state], spare)
    }

    /// Goes on from a copy of a state's [`words`](State::words). Any that are lacking count as zero.
    pub fn restore(&mut self, words: &[u32]) {
        let Parts { program, current, .. } = self.parts();
        for matrix in program.matrices {
            for (word, at) in matrix.words().enumerate() {
                // Stray bits would name objects that do not exist.
                current[at] = words.get(at).unwrap_or(&0)
                    & column_mask(matrix.columns, word % matrix.stride());
            }
        }
        (self.starting, self.unified) = (false, false);
    }

    #[inline]
    pub(crate) fn parts(&mut self) -> Parts<'_> {
        let sizes = &self.sizes;
        let (program, mut rest) = self.storage.as_mut().split_at_mut(sizes.program_words());
        Parts {
            program: Program::new(sizes, program),
            current: take(&mut rest, sizes.state),
            previous: take(&mut rest, sizes.state),
            forced: take(&mut rest, sizes.state),
            fixpoint: take(&mut rest, sizes.fixpoint_words()),
            parents: take(&mut rest, sizes.objects),
            spare: rest,
        }
    }
}
