//! Follows a live stream with step rules. Each step is predicted and then compared with its readings,
//! and a reading that was not predicted is a *surprise*. The last few steps are kept, so that
//! `recovery` can revise hidden state.

mod recovery;

use crate::steps::compile::measure;
use crate::steps::evaluator::Parts;
use crate::steps::program::{INPUT, Program, Sizes, locate};
use crate::steps::transition::{check_constraints, drop_rivals, unite};
use crate::{Atom, Evaluator, State, Statement, TheoryError, Tolerance, Violation};

/// The steps remembered, the present one included.
pub(crate) const HISTORY: usize = 8;
/// How many steps back a revision may start.
pub(crate) const AGES: [usize; 3] = [HISTORY - 1, 3, 1];
/// The evaluations of the rules that recovery may spend on one surprise.
pub(crate) const DEFAULT_REPLAY_LIMIT: u32 = 512;

/// The monitor's states, after the evaluator's storage.
#[derive(Clone, Copy)]
enum Slot {
    Expected,
    /// Readings that are being validated, and later the atoms that recovery may try.
    Staged,
    Readings(usize),
    Belief(usize),
}

impl Slot {
    const COUNT: usize = 2 + 2 * HISTORY;

    fn words(self, sizes: &Sizes) -> core::ops::Range<usize> {
        let index = match self {
            Self::Expected => 0,
            Self::Staged => 1,
            Self::Readings(step) => 2 + step % HISTORY,
            Self::Belief(step) => 2 + HISTORY + step % HISTORY,
        };
        index * sizes.state..(index + 1) * sizes.state
    }
}

fn spare_words(sizes: &Sizes) -> usize {
    Slot::COUNT * sizes.state
}

/// The result of one step of a [`Monitor`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Report {
    /// The number of readings that the theory did not expect.
    pub surprises: u32,
    /// Whether unsensed state was revised to account for them.
    pub revised: bool,
    /// Set where the rules gave no single next state. What they disputed kept its last value.
    pub violation: Option<Violation>,
}

/// Predicts each step of a stream, notices surprises, fills gaps and tracks latent state.
///
/// A step without surprises evaluates the rules once. One with surprises evaluates them at most
/// [`set_replay_limit`](Self::set_replay_limit) more times. Nothing allocates or panics.
///
/// It works on atoms. To raise alarms from raw readings, use `device::Monitor`, which replaces it for
/// that job. The [crate's first page](crate) compares the monitors.
#[derive(Clone, Debug)]
pub struct Monitor<S> {
    evaluator: Evaluator<S>,
    trusts_readings: bool,
    /// The slot of the last step. It stays within `HISTORY..2 * HISTORY`, so ages can be subtracted.
    now: usize,
    remembered: usize,
    /// The bit at which recovery starts trying atoms.
    cursor: u32,
    replay_limit: u32,
}

impl Monitor<()> {
    /// The length of the storage, in `u32`s, that a monitor of `theory` needs.
    ///
    /// # Errors
    ///
    /// [`TheoryError::TooLarge`] if the signature has too many types, objects or ground atoms.
    pub fn storage_needed(theory: &[Statement]) -> Result<usize, TheoryError> {
        let sizes = measure(theory)?;
        Ok(sizes.evaluator_words() + spare_words(&sizes))
    }
}

impl<S: AsRef<[u32]> + AsMut<[u32]>> Monitor<S> {
    /// A monitor that starts from the initial conditions of episode 0. Under
    /// [`Tolerance::Noise`] a lone odd reading is disbelieved; otherwise readings always win.
    ///
    /// # Errors
    ///
    /// [`TheoryError`] if the theory is malformed or too large, or `storage` is too short.
    pub fn new(
        theory: &[Statement],
        tolerance: Tolerance,
        storage: S,
    ) -> Result<Self, TheoryError> {
        Ok(Self {
            evaluator: Evaluator::with_spare(theory, storage, spare_words)?,
            trusts_readings: !matches!(tolerance, Tolerance::Noise(_)),
            now: HISTORY,
            remembered: 0,
            cursor: 0,
            replay_limit: DEFAULT_REPLAY_LIMIT,
        })
    }

    /// Gives the storage back.
    pub fn into_storage(self) -> S {
        self.evaluator.into_storage()
    }

    /// Bounds the extra evaluations in a step with surprises. The default is 512; 0 turns the
    /// recovery of latent state off.
    pub fn set_replay_limit(&mut self, evaluations: u32) {
        self.replay_limit = evaluations;
    }

    /// Bounds the work of one evaluation, as [`Evaluator::set_work_limit`] does.
    pub fn set_work_limit(&mut self, units: u64) {
        self.evaluator.set_work_limit(units);
    }

    /// Forgets the stream, and starts from the initial conditions of `episode`.
    pub fn start(&mut self, episode: u16) {
        self.evaluator.start(episode);
        self.remembered = 0;
    }

    /// Takes one step's inputs and readings, in any order. Sensors may be left out.
    ///
    /// # Errors
    ///
    /// [`Violation::UnknownAtom`] for an atom outside the signature, and [`Violation::Clash`] for two
    /// rival readings. The step is then not taken.
    pub fn step(&mut self, readings: &[Atom]) -> Result<Report, Violation> {
        self.stage(readings)?;
        self.now = HISTORY + (self.now + 1) % HISTORY;
        self.remembered = HISTORY.min(self.remembered + 1);
        self.copy(Slot::Staged, Slot::Readings(self.now));
        let violation = self.predict(Slot::Readings(self.now));
        self.save(Slot::Expected);
        let surprises =
            self.absorb(Slot::Readings(self.now), self.trusts_readings || self.remembered == 1);
        self.save(Slot::Belief(self.now));
        let revised = surprises > 0 && self.revise();
        Ok(Report { surprises, revised, violation })
    }

    /// What the theory expected of the last step, given its inputs but not its readings.
    pub fn expected(&self) -> State<'_> {
        self.view(Slot::Expected)
    }

    /// What the monitor now believes of the last step: readings, filled gaps and latent state.
    pub fn belief(&self) -> State<'_> {
        self.evaluator.state()
    }

    /// What was expected in place of `reading`, if the last step expected something else.
    pub fn expected_instead(&self, reading: Atom) -> Option<Atom> {
        self.expected().rival_in(&self.evaluator.program(), reading)
    }

    /// The evaluator at the monitor's belief, to ask which rules fire on it.
    pub fn evaluator(&self) -> &Evaluator<S> {
        &self.evaluator
    }

    /// Steps a copy of a state's [`words`](State::words) in place, leaving the monitor as it was. The
    /// new state holds `inputs`, so causal rules act on them in the step after it. Any readings among
    /// them are supposed to be true.
    ///
    /// Returns `None` if `snapshot` is too short, an input is not an atom of the signature, or the
    /// rules give no single next state.
    pub fn what_if<'a>(
        &'a mut self,
        snapshot: &'a mut [u32],
        inputs: &[Atom],
    ) -> Option<State<'a>> {
        let snapshot = snapshot.get_mut(..self.evaluator.sizes.state)?;
        self.stage(inputs).ok()?;
        self.evaluator.restore(snapshot);
        let violation = self.predict(Slot::Staged);
        self.absorb(Slot::Staged, true);
        snapshot.copy_from_slice(self.evaluator.current());
        match self.remembered {
            0 => self.evaluator.restart(),
            _ => self.load(Slot::Belief(self.now)),
        }
        violation.is_none().then(|| State::new(self.evaluator.program().matrices, snapshot))
    }

    fn view(&self, slot: Slot) -> State<'_> {
        let words = &self.evaluator.spare()[slot.words(&self.evaluator.sizes)];
        State::new(self.evaluator.program().matrices, words)
    }

    fn copy(&mut self, from: Slot, to: Slot) {
        let [from, to] = [from, to].map(|slot| slot.words(&self.evaluator.sizes));
        let (_, spare) = self.evaluator.current_and_spare();
        spare.copy_within(from, to.start);
    }

    fn save(&mut self, slot: Slot) {
        let words = slot.words(&self.evaluator.sizes);
        let (current, spare) = self.evaluator.current_and_spare();
        spare[words].copy_from_slice(current);
    }

    fn load(&mut self, slot: Slot) {
        let words = slot.words(&self.evaluator.sizes);
        let (current, spare) = self.evaluator.current_and_spare();
        current.copy_from_slice(&spare[words]);
    }

    /// Validates readings and leaves them in the staging slot.
    fn stage(&mut self, readings: &[Atom]) -> Result<(), Violation> {
        let words = Slot::Staged.words(&self.evaluator.sizes);
        let Parts { program, forced: unrivalled, spare, .. } = self.evaluator.parts();
        let staged = &mut spare[words];
        staged.fill(0);
        for &atom in readings {
            locate(program.matrices, atom).ok_or(Violation::UnknownAtom(atom))?.set(staged);
        }
        unrivalled.copy_from_slice(staged);
        drop_rivals(&program, staged, unrivalled);
        if crate::steps::transition::same(unrivalled, staged) {
            return Ok(());
        }
        let state = State::new(program.matrices, staged);
        let clash = |&atom: &Atom| Some(Violation::Clash(atom, state.rival_in(&program, atom)?));
        readings.iter().find_map(clash).map_or(Ok(()), Err)
    }

    /// Advances under the inputs in `readings`. Where rules clash, the last value stands.
    fn predict(&mut self, readings: Slot) -> Option<Violation> {
        let words = readings.words(&self.evaluator.sizes);
        let outcome = self.evaluator.advance(|program, forced, spare| {
            for (_, matrix) in program.flagged(INPUT) {
                unite(&mut forced[matrix.words()], &spare[words.clone()][matrix.words()]);
            }
        });
        let Parts { program, current, previous, forced: agreed, .. } = self.evaluator.parts();
        let violation = outcome.and_then(|()| check_constraints(&program, current, Some(previous)));
        if violation.is_err() {
            agreed.copy_from_slice(current);
            drop_rivals(&program, current, agreed);
            current.copy_from_slice(previous);
            impose(&program, agreed, current);
        }
        violation.err()
    }

    /// Counts the readings that the current state lacks, and may put them in.
    fn absorb(&mut self, readings: Slot, believe: bool) -> u32 {
        let words = readings.words(&self.evaluator.sizes);
        let (current, spare) = self.evaluator.current_and_spare();
        let missed = spare[words.clone()].iter().zip(current).map(|(read, held)| read & !*held);
        let misses = missed.filter(|&word| word != 0).map(u32::count_ones).sum();
        if misses > 0 && believe {
            let Parts { program, current, spare, .. } = self.evaluator.parts();
            impose(&program, &spare[words], current);
        }
        misses
    }
}

/// Makes `atoms` hold in `state`, in place of their rivals.
fn impose(program: &Program<'_>, atoms: &[u32], state: &mut [u32]) {
    drop_rivals(program, atoms, state);
    unite(state, atoms);
}
