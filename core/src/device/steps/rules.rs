//! Evaluates ground rules. Their variables were replaced by objects on export, so each is a test of a
//! few masks.
//!
//! It computes what [`Evaluator`](crate::Evaluator) does for the theory that the rules came from.

use crate::device::records::{Term, Word};
use core::cell::Cell;

/// A set of atoms. Sets share one block of storage, so they are cells.
pub type Atoms<'a> = &'a [Cell<u32>];

#[inline(always)]
pub fn holds(state: Atoms<'_>, atom: u16) -> bool {
    state[usize::from(atom / 32)].get() >> (atom % 32) & 1 != 0
}

#[inline(always)]
pub fn add(state: Atoms<'_>, atom: u16) {
    state[usize::from(atom / 32)].update(|word| word | 1 << (atom % 32));
}

#[inline(always)]
pub fn clear(state: Atoms<'_>) {
    state.iter().for_each(|word| word.set(0));
}

#[inline(always)]
pub fn copy(from: Atoms<'_>, to: Atoms<'_>) {
    to.iter().zip(from).for_each(|(to, from)| to.set(from.get()));
}

/// Adds `more` to `state`, and says whether it grew.
#[inline(always)]
pub fn unite(state: Atoms<'_>, more: Atoms<'_>) -> bool {
    let mut new = 0;
    for (word, more) in state.iter().zip(more) {
        new |= more.get() & !word.replace(word.get() | more.get());
    }
    new != 0
}

/// Calls `each` with the last term of every rule whose body holds.
#[inline]
pub fn firings(rules: &[Term], state: Atoms<'_>, mut each: impl FnMut(&Term)) {
    let mut lacking = 0;
    for term in rules {
        lacking |= term.atoms & !state[usize::from(term.word)].get();
        if term.is_last() && core::mem::take(&mut lacking) == 0 {
            each(term);
        }
    }
}

/// Adds to a count of atoms, which stops at two.
#[inline]
fn count_to_two(count: u32, atoms: u32) -> u32 {
    count + u32::from(atoms != 0) + u32::from(atoms & atoms.wrapping_sub(1) != 0)
}

#[derive(Clone, Copy)]
pub struct Rules<'a> {
    pub words: &'a [Word],
    pub causal: &'a [Term],
    pub statics: &'a [Term],
    pub constraints: &'a [Term],
}

impl Rules<'_> {
    /// Clears in `state` every atom that has a rival in `blockers`.
    pub fn drop_rivals(&self, blockers: Atoms<'_>, state: Atoms<'_>) {
        let (mut first, mut count) = (0, 0);
        for (at, term) in self.constraints.iter().enumerate() {
            count = count_to_two(count, term.atoms & blockers[usize::from(term.word)].get());
            if !term.is_last() {
                continue;
            }
            if count > 0 {
                for member in &self.constraints[first..=at] {
                    let kept =
                        if count == 1 { blockers[usize::from(member.word)].get() } else { 0 };
                    state[usize::from(member.word)].update(|word| word & (kept | !member.atoms));
                }
            }
            (first, count) = (at + 1, 0);
        }
    }

    /// Makes `atoms` hold in `state`, in place of their rivals.
    pub fn impose(&self, atoms: Atoms<'_>, state: Atoms<'_>) {
        self.drop_rivals(atoms, state);
        unite(state, atoms);
    }

    /// Whether exactly one atom of each constraint holds.
    pub fn is_unified(&self, state: Atoms<'_>) -> bool {
        let mut count = 0;
        for term in self.constraints {
            count = count_to_two(count, term.atoms & state[usize::from(term.word)].get());
            if term.is_last() && core::mem::take(&mut count) != 1 {
                return false;
            }
        }
        true
    }

    fn close(&self, state: Atoms<'_>) {
        let mut grew = true;
        while core::mem::take(&mut grew) {
            firings(self.statics, state, |rule| {
                grew |= !holds(state, rule.head);
                add(state, rule.head);
            });
        }
    }

    /// Puts in `next` the well-founded model of a step, and says whether it settles every atom.
    pub fn settle(
        &self,
        previous: Atoms<'_>,
        forced: Atoms<'_>,
        next: Atoms<'_>,
        scratch: [Atoms<'_>; 2],
    ) -> bool {
        let persist = |blockers, state| {
            copy(previous, state);
            self.drop_rivals(blockers, state);
            unite(state, forced);
        };
        if self.statics.is_empty() {
            persist(forced, next);
            return true;
        }
        let [possible, supported] = scratch;
        copy(forced, next);
        self.close(next);
        loop {
            persist(next, possible);
            self.close(possible);
            if possible.iter().eq(next) {
                return true;
            }
            persist(possible, supported);
            self.close(supported);
            if !unite(next, supported) {
                return false;
            }
        }
    }
}
