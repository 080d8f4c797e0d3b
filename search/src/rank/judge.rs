//! Checks each candidate theory with core's checker, prices it, and keeps the best. Every theory that
//! the search returns has come through here, so a fault in the scorer cannot yield an invalid one.

use crate::rank::guess::{Guess, guesses_at};
use crate::rank::prior::Prior;
use crate::storage::archive::{Archive, Label};
use crate::storage::arena::{Arena, List};
use crate::storage::bits::mix;
use crate::storage::capacity::Capacity;
use crate::theory::pace::PacedSubject;
use crate::theory::space::{Extent, Space};
use crate::theory::tracks::GAP;
use crate::tuning::rank::*;
use apperception_core::{
    CheckError, Evaluator, Statement, Task, TheoryError, Tolerance, check_until,
};

/// A theory that core's checker has passed. It starts with the task's signature.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Found<'a> {
    /// The whole theory.
    pub theory: &'a [Statement],
    /// Initial atoms, plus each rule's body atoms and head.
    pub cost: u32,
    /// The number of readings that its trace lacks.
    pub misses: u32,
    /// Its charge under the chosen [`Rank`](crate::Rank), in sixteenths of an atom. Lower is better.
    pub price: i64,
}

impl<'a> Found<'a> {
    fn new(theory: &'a [Statement], label: &Label) -> Self {
        Self { theory, cost: label.cost, misses: label.misses, price: label.score }
    }
}

/// The best theory so far by one measure.
struct Incumbent<'a> {
    theory: List<'a, Statement>,
    label: Option<Label>,
}

impl Incumbent<'_> {
    fn found(&self) -> Option<Found<'_>> {
        self.label.as_ref().map(|label| Found::new(&self.theory, label))
    }

    fn challenge(
        &mut self,
        theory: &[Statement],
        label: Label,
        measure: impl Fn(&Label) -> (i64, i64),
    ) -> bool {
        let wins = self.label.is_none_or(|held| measure(&label) < measure(&held))
            && self.theory.assign(theory).is_ok();
        if wins {
            self.label = Some(label);
        }
        wins
    }
}

pub(crate) struct Judge<'a> {
    pub prior: Prior,
    pub guesses: List<'a, Guess>,
    pub paced_subjects: List<'a, PacedSubject>,
    preferred: Incumbent<'a>,
    cheapest: Incumbent<'a>,
    /// The best theory for each way of filling the gaps.
    rivals: Archive<'a>,
    /// Whether anyone will ask for them. Telling them apart takes longer than checking them.
    pub keeps_rivals: bool,
    pub space: Space<'a>,
    storage: &'a mut [u32],
    work_limit: u64,
    /// Says when the search is over, so that no one step on a huge task outlasts it.
    pub halt: &'a (dyn Fn() -> bool + Sync),
    /// The units of work that the last check took.
    pub last_work: u64,
    /// How often the preferred or the cheapest theory has changed.
    pub improvements: u64,
}

impl<'a> Judge<'a> {
    pub fn new(
        words: &mut Arena<'a, u64>,
        statements: &mut Arena<'a, Statement>,
        capacity: &Capacity,
    ) -> Self {
        let mut incumbent =
            || Incumbent { theory: List::new(statements.take(capacity.theory)), label: None };
        Self {
            prior: Prior::default(),
            guesses: words.list(capacity.guesses),
            paced_subjects: words.list(capacity.paced_subjects),
            preferred: incumbent(),
            cheapest: incumbent(),
            rivals: Archive::new(words, statements, capacity.rivals, capacity.draft),
            keeps_rivals: true,
            space: Space::new(words, capacity.extent, capacity.families),
            storage: words.table(capacity.checker_words),
            work_limit: capacity.checker_work,
            halt: &|| false,
            last_work: 0,
            improvements: 0,
        }
    }

    pub fn reset(&mut self, prior: Prior) {
        (self.prior, self.preferred.label, self.cheapest.label) = (prior, None, None);
        self.rivals.labels.clear();
        self.guesses.clear();
        self.paced_subjects.clear();
    }

    pub fn preferred(&self) -> Option<Found<'_>> {
        self.preferred.found()
    }

    pub fn cheapest(&self) -> Option<Found<'_>> {
        self.cheapest.found()
    }

    pub fn rivals(&self) -> impl Iterator<Item = Found<'_>> {
        self.rivals
            .labels
            .iter()
            .enumerate()
            .map(|(slot, label)| Found::new(self.rivals.get(slot), label))
    }

    /// Checks that a theory is well formed, without running it.
    pub fn validate(&mut self, theory: &[Statement]) -> Result<(), TheoryError> {
        Evaluator::new(theory, &mut *self.storage).map(drop)
    }

    /// Checks a theory without keeping it, and returns its misses.
    pub fn misses(&mut self, task: &Task<'_>, theory: &[Statement]) -> Result<u32, CheckError> {
        check_until(task, theory, self.storage, self.work_limit, self.halt)
            .map(|verdict| verdict.misses)
    }

    /// Checks a theory, keeps it if it is among the best, and returns its price.
    pub fn offer(&mut self, task: &Task<'_>, theory: &[Statement]) -> Result<i64, CheckError> {
        let verdict = check_until(task, theory, self.storage, self.work_limit, self.halt)?;
        self.last_work = verdict.work;
        let objective = |label: &Label| {
            task.tolerance().objective(label.cost, label.misses).min(i64::MAX as u64) as i64
        };
        let mut label = Label { cost: verdict.cost, misses: verdict.misses, ..Label::default() };
        label.score = match self.space.load(theory, Extent::of(task.signature()).predicates) {
            Ok(()) => {
                self.prior.theory(&self.space, &theory[task.signature().len()..], verdict.misses)
            }
            Err(_) => objective(&label) / 32,
        };
        let is_cheapest =
            self.cheapest.label.is_none_or(|held| objective(&label) <= objective(&held));
        let is_preferred = self.preferred.label.is_none_or(|held| label.score <= held.score);
        if !is_cheapest && !is_preferred && !self.rivals.has_room_for(label.score) {
            return Ok(label.score);
        }
        if self.keeps_rivals || !self.guesses.is_empty() || !self.paced_subjects.is_empty() {
            self.read_gaps(task, theory, &mut label)?;
        }
        let improved =
            self.preferred.challenge(theory, label, |label| (label.score, objective(label)))
                | self.cheapest.challenge(theory, label, |label| (objective(label), label.score));
        self.improvements += u64::from(improved);
        self.rivals.offer(label, theory);
        Ok(label.score)
    }

    /// Keys the label by what the theory says of the task's own atoms, and charges for what is odd in that.
    fn read_gaps(
        &mut self,
        task: &Task<'_>,
        theory: &[Statement],
        label: &mut Label,
    ) -> Result<(), TheoryError> {
        let _ = self.space.load(task.signature(), Extent::of(task.signature()).predicates);
        let mut evaluator = Evaluator::new(theory, &mut *self.storage)?;

        for episode in 0..task.episodes() {
            evaluator.start(episode);
            for (step, readings) in task.steps(episode).enumerate() {
                if step % STEPS_BETWEEN_HALTS == STEPS_BETWEEN_HALTS - 1 && (self.halt)() {
                    // What there was no time to look at is charged in full, so a partial price never wins.
                    let is_unread =
                        |guess: &&Guess| (guess.episode, guess.step as usize) >= (episode, step);
                    label.score += self
                        .guesses
                        .iter()
                        .filter(is_unread)
                        .map(|guess| i64::from(guess.charge))
                        .sum::<i64>();
                    label.score += REGULARITY_CHARGE * self.paced_subjects.len() as i64;
                    return Ok(());
                }
                let Ok(state) = evaluator.step(readings) else { break };
                for guess in guesses_at(&self.guesses, episode, step) {
                    let atom = self.space.atom(
                        guess.family.into(),
                        guess.variable.into(),
                        guess.value.into(),
                    );
                    label.score += if state.holds(atom) { 0 } else { guess.charge.into() };
                }
                for subject in
                    self.paced_subjects.iter_mut().filter(|subject| subject.episode == episode)
                {
                    let (family, variable) = (subject.family.into(), subject.variable.into());
                    let holds =
                        |&value: &u16| state.holds(self.space.atom(family, variable, value.into()));
                    subject.follow(
                        step,
                        (0..self.space.families[family].values).find(holds).unwrap_or(GAP),
                    );
                }
                let is_open =
                    readings.len() < self.space.variables || task.tolerance() != Tolerance::Exact;
                if is_open && self.keeps_rivals {
                    let given_atoms = state
                        .atoms()
                        .take_while(|atom| atom.predicate.index() < self.space.predicates.len());
                    for (family, variable, value) in
                        given_atoms.filter_map(|atom| self.space.assignment(atom))
                    {
                        label.key = mix(
                            label.key,
                            (family as u64) << 48 | (variable as u64) << 16 | value as u64,
                        );
                    }
                }
                if matches!(task.tolerance(), Tolerance::Surprise(_)) {
                    evaluator.overwrite(readings);
                }
            }
        }
        let out_of_pace = self.paced_subjects.iter().filter(|subject| !subject.keeps_a_pace());
        label.score += REGULARITY_CHARGE * out_of_pace.count() as i64;
        Ok(())
    }
}
