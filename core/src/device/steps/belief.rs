//! Tracks the state of ground rules: predicts each step, and revises hidden state after a surprise.
//!
//! Invariant: after the same steps it believes what [`crate::Monitor`] does with its default replay
//! limit, which is what `watch` runs. A seeded test holds the two to each other.

use super::rules::{Atoms, Rules, add, clear, copy, firings, holds};
use crate::steps::monitor::{AGES, DEFAULT_REPLAY_LIMIT, HISTORY};

#[derive(Clone, Copy)]
#[repr(usize)]
pub enum Slot {
    Current,
    Previous,
    Forced,
    Possible,
    Supported,
    /// The belief before this step.
    Before,
    Expected,
    /// The atoms that recovery has yet to try.
    Open,
    /// The readings of each remembered step, and then the belief after each.
    History,
}

pub const SLOTS: usize = Slot::History as usize + 2 * HISTORY;

/// Another account of the recent past.
#[derive(Clone, Copy, PartialEq)]
enum Revision {
    Nothing,
    /// That step's readings were true after all.
    Readings,
    Atom(u16),
}

pub struct Belief<'a> {
    rules: Rules<'a>,
    storage: Atoms<'a>,
    trusts_readings: bool,
    /// The slot of the last step. It stays within `HISTORY..2 * HISTORY`, so ages can be subtracted.
    now: u8,
    remembered: u8,
    /// The atom at which recovery starts trying.
    cursor: u16,
}

impl<'a> Belief<'a> {
    pub fn new(rules: Rules<'a>, storage: Atoms<'a>, trusts_readings: bool) -> Self {
        Self { rules, storage, trusts_readings, now: HISTORY as u8, remembered: 0, cursor: 0 }
    }

    #[inline(always)]
    fn at(&self, index: usize) -> Atoms<'a> {
        &self.storage[index * self.rules.words.len()..][..self.rules.words.len()]
    }

    pub fn slot(&self, slot: Slot) -> Atoms<'a> {
        self.at(slot as usize)
    }

    fn readings(&self, step: usize) -> Atoms<'a> {
        self.at(Slot::History as usize + step % HISTORY)
    }

    fn after(&self, step: usize) -> Atoms<'a> {
        self.at(Slot::History as usize + HISTORY + step % HISTORY)
    }

    /// Opens a step, and returns the empty set in which to put its readings.
    pub fn begin_step(&mut self, is_first: bool) -> Atoms<'a> {
        if is_first {
            self.remembered = 0;
            clear(self.slot(Slot::Current));
        }
        self.now = HISTORY as u8 + (self.now + 1) % HISTORY as u8;
        self.remembered = (HISTORY as u8).min(self.remembered + 1);
        let readings = self.readings(self.now.into());
        clear(readings);
        readings
    }

    /// Takes the step. If it was a surprise, returns whether hidden state was revised.
    pub fn finish_step(&mut self) -> Option<bool> {
        let (now, is_first) = (usize::from(self.now), self.remembered == 1);
        let (current, readings) = (self.slot(Slot::Current), self.readings(now));
        copy(current, self.slot(Slot::Before));
        self.predict(readings, is_first);
        copy(current, self.slot(Slot::Expected));
        let surprises = self.absorb(readings, self.trusts_readings || is_first);
        copy(current, self.after(now));
        (surprises > 0).then(|| self.revise())
    }

    /// The first rule that led the last step to expect `atom`.
    pub fn rule_behind(&self, atom: u16) -> Option<u16> {
        let mut first = u16::MAX;
        for (rules, slot) in
            [(self.rules.causal, Slot::Before), (self.rules.statics, Slot::Expected)]
        {
            firings(rules, self.slot(slot), |firing| {
                if firing.head == atom {
                    first = first.min(firing.rule);
                }
            });
        }
        (first != u16::MAX).then_some(first)
    }

    /// Advances under the inputs in `readings`. Where rules clash, the last value stands, and it
    /// returns `false`.
    fn predict(&self, readings: Atoms<'_>, is_first: bool) -> bool {
        let (current, previous, forced) =
            (self.slot(Slot::Current), self.slot(Slot::Previous), self.slot(Slot::Forced));
        copy(current, previous);
        for ((word, read), masks) in forced.iter().zip(readings).zip(self.rules.words) {
            word.set(
                masks.background
                    | read.get() & masks.inputs
                    | if is_first { masks.initial } else { 0 },
            );
        }
        if !is_first {
            firings(self.rules.causal, previous, |rule| add(forced, rule.head));
        }
        let scratch = [self.slot(Slot::Possible), self.slot(Slot::Supported)];
        if self.rules.settle(previous, forced, current, scratch) && self.rules.is_unified(current) {
            return true;
        }
        let agreed = forced;
        copy(current, agreed);
        self.rules.drop_rivals(current, agreed);
        copy(previous, current);
        self.rules.impose(agreed, current);
        false
    }

    /// Counts the readings that the current state lacks, and may put them in.
    fn absorb(&self, readings: Atoms<'_>, believe: bool) -> u32 {
        let current = self.slot(Slot::Current);
        let missed = readings.iter().zip(current).map(|(read, held)| read.get() & !held.get());
        let misses = missed.filter(|&word| word != 0).map(u32::count_ones).sum();
        if misses > 0 && believe {
            self.rules.impose(readings, current);
        }
        misses
    }

    /// Replays the last `age` steps after a revision, and counts their misses up to `enough`. Adds the
    /// steps taken to `spent`. With no limit, the result becomes the belief.
    fn replay(&self, age: usize, revision: Revision, enough: Option<u32>, spent: &mut u32) -> u32 {
        let (first, current) = (usize::from(self.now) - age, self.slot(Slot::Current));
        copy(self.after(first), current);
        match revision {
            Revision::Nothing => {}
            Revision::Readings => _ = self.absorb(self.readings(first), true),
            Revision::Atom(atom) => {
                let only = self.slot(Slot::Forced);
                clear(only);
                add(only, atom);
                self.rules.impose(only, current);
            }
        }
        let mut misses = 0;
        for step in first..first + age + 1 {
            if step > first {
                *spent += 1;
                let readings = self.readings(step);
                misses += u32::from(!self.predict(readings, false));
                misses += self.absorb(readings, self.trusts_readings);
            }
            match enough {
                None => copy(current, self.after(step)),
                Some(enough) if misses >= enough => break,
                Some(_) => {}
            }
        }
        misses
    }

    /// Lists the atoms that could have held unnoticed `age` steps ago.
    fn open_atoms(&self, age: usize) {
        let (step, open) = (usize::from(self.now) - age, self.slot(Slot::Open));
        for ((word, held), masks) in open.iter().zip(self.after(step)).zip(self.rules.words) {
            word.set(masks.revisable & !held.get());
        }
        if self.trusts_readings {
            self.rules.drop_rivals(self.readings(step), open);
        }
    }

    /// Takes the first open atom from the cursor on, going round.
    fn next_open_atom(&self) -> Option<Revision> {
        let (open, from) = (self.slot(Slot::Open), usize::from(self.cursor / 32));
        for turn in 0..open.len() + 1 {
            let word = (from + turn) % open.len();
            let atoms = open[word].get() & u32::MAX << if turn == 0 { self.cursor % 32 } else { 0 };
            if atoms != 0 {
                open[word].update(|all| all & !(1 << atoms.trailing_zeros()));
                return Some(Revision::Atom((word * 32) as u16 + atoms.trailing_zeros() as u16));
            }
        }
        None
    }

    /// Adopts the revision that accounts for most misses, the oldest among equals.
    fn revise(&mut self) -> bool {
        // Under noise one miss is no evidence.
        let mut needed = if self.trusts_readings { 1 } else { 2 };
        let (mut best, mut spent, mut unfinished, mut last_age) = (None, 0, None, 0);
        for (thirds, age) in (1..).zip(AGES) {
            let age = age.min(usize::from(self.remembered) - 1);
            let allowance = (DEFAULT_REPLAY_LIMIT - HISTORY as u32) / 3 * thirds;
            if core::mem::replace(&mut last_age, age) == age || spent + 2 * age as u32 > allowance {
                continue;
            }
            self.open_atoms(age);
            let mut next =
                if self.trusts_readings { self.next_open_atom() } else { Some(Revision::Readings) };
            let held =
                next.map_or(0, |_| self.replay(age, Revision::Nothing, Some(u32::MAX), &mut spent));
            while let Some(revision) = next.filter(|_| held >= needed) {
                if let (Revision::Atom(atom), true) = (revision, spent + age as u32 > allowance) {
                    unfinished = unfinished.or(Some(atom));
                    break;
                }
                let misses = self.replay(age, revision, Some(held - needed + 1), &mut spent);
                if misses + needed <= held {
                    (best, needed) = (Some((age, revision)), held - misses + 1);
                }
                next = self.next_open_atom();
            }
        }
        self.cursor = unfinished.unwrap_or(self.cursor);
        if let Some((age, revision)) = best {
            self.replay(age, revision, None, &mut spent);
        }
        copy(self.after(self.now.into()), self.slot(Slot::Current));
        best.is_some()
    }

    /// Whether the last step expected `atom`.
    pub fn expected(&self, atom: u16) -> bool {
        holds(self.slot(Slot::Expected), atom)
    }
}
