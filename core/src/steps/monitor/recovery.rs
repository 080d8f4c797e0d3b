//! Recovers latent state after a surprise.
//!
//! The monitor remembers its last few states and readings. It asks whether another value of one
//! unsensed variable, a few steps ago, would have foreseen more of those readings, and if so adopts
//! it. A fixed allowance of replayed steps bounds that search, and a cursor carries it on at the next
//! surprise.

use super::{AGES, HISTORY, Monitor, Slot, impose};
use crate::steps::evaluator::Parts;
use crate::steps::program::{BACKGROUND, Bit, CAUSAL_HEAD, INPUT, Matrix, UNIQUE, column_mask};
use crate::steps::transition::drop_rivals;

/// Another account of the recent past: what was different, some steps ago.
#[derive(Clone, Copy)]
enum Revision {
    Nothing,
    /// That step's readings were true after all.
    Readings,
    Atom(Bit),
}

impl<S: AsRef<[u32]> + AsMut<[u32]>> Monitor<S> {
    /// Replays the last `age` steps after a revision, and counts their misses up to `enough`. Adds
    /// the steps taken to `spent`. With no limit, the result becomes the monitor's belief.
    fn replay(
        &mut self,
        age: usize,
        revision: Revision,
        enough: Option<u32>,
        spent: &mut u32,
    ) -> u32 {
        let first = self.now - age;
        self.load(Slot::Belief(first));
        match revision {
            Revision::Nothing => {}
            Revision::Readings => _ = self.absorb(Slot::Readings(first), true),
            Revision::Atom(atom) => {
                let Parts { program, current, forced: only, .. } = self.evaluator.parts();
                only.fill(0);
                atom.set(only);
                impose(&program, only, current);
            }
        }
        let mut misses = 0;
        for step in first..=self.now {
            if step > first {
                *spent += 1;
                misses += u32::from(self.predict(Slot::Readings(step)).is_some());
                misses += self.absorb(Slot::Readings(step), self.trusts_readings);
            }
            match enough {
                None => self.save(Slot::Belief(step)),
                Some(enough) if misses >= enough => break,
                Some(_) => {}
            }
        }
        misses
    }

    /// Stages the atoms that could have held unnoticed `age` steps ago, and could matter now.
    fn stage_open_atoms(&mut self, age: usize) {
        let slots = [Slot::Staged, Slot::Belief(self.now - age), Slot::Readings(self.now - age)];
        let [staged, belief, readings] = slots.map(|slot| slot.words(&self.evaluator.sizes));
        let Parts { program, forced: open, spare, .. } = self.evaluator.parts();
        open.fill(0);
        let mut admit = |matrix: &Matrix| {
            for (word, at) in matrix.words().enumerate().filter(|_| !matrix.is(INPUT | BACKGROUND))
            {
                open[at] =
                    column_mask(matrix.columns, word % matrix.stride()) & !spare[belief.start + at];
            }
        };
        program
            .flagged(UNIQUE)
            .filter(|(_, matrix)| matrix.is(CAUSAL_HEAD))
            .for_each(|(_, matrix)| admit(matrix));
        for members in program.xors.iter().map(|&xor| program.alternatives(xor)) {
            if members.clone().any(|(_, matrix)| matrix.is(CAUSAL_HEAD)) {
                members.for_each(|(_, matrix)| admit(matrix));
            }
        }
        if self.trusts_readings {
            drop_rivals(&program, &spare[readings], open);
        }
        spare[staged].copy_from_slice(open);
    }

    /// Unstages and returns the first staged atom from the cursor on, going round.
    fn next_open_atom(&mut self) -> Option<Bit> {
        let words = Slot::Staged.words(&self.evaluator.sizes);
        let (_, spare) = self.evaluator.current_and_spare();
        let open = &mut spare[words];
        let from = Bit(self.cursor);
        let onward = (from.word()..open.len())
            .map(|at| (at, if at == from.word() { !(from.mask() - 1) } else { u32::MAX }));
        let (at, mask) = onward
            .chain((0..open.len()).map(|at| (at, u32::MAX)))
            .find(|&(at, mask)| open[at] & mask != 0)?;
        let bit = Bit(at as u32 * 32 + (open[at] & mask).trailing_zeros());
        open[at] &= !bit.mask();
        Some(bit)
    }

    /// Adopts the revision that accounts for most misses, the oldest among equals since more
    /// readings vouch for it.
    pub(super) fn revise(&mut self) -> bool {
        // Under noise one miss is no evidence.
        let mut needed = if self.trusts_readings { 1 } else { 2 };
        let ages = AGES.map(|age| age.min(self.remembered - 1));
        let (mut best, mut spent, mut unfinished) = (None, 0, None);
        for (index, &age) in ages.iter().enumerate() {
            let allowance =
                self.replay_limit.saturating_sub(HISTORY as u32) / 3 * (index as u32 + 1);
            if age == 0 || ages[..index].contains(&age) || spent + 2 * age as u32 > allowance {
                continue;
            }
            self.stage_open_atoms(age);
            let mut next = if self.trusts_readings {
                self.next_open_atom().map(Revision::Atom)
            } else {
                Some(Revision::Readings)
            };
            let held =
                next.map_or(0, |_| self.replay(age, Revision::Nothing, Some(u32::MAX), &mut spent));
            while let Some(revision) = next.filter(|_| held >= needed) {
                if let (Revision::Atom(bit), true) = (revision, spent + age as u32 > allowance) {
                    unfinished = unfinished.or(Some(bit));
                    break;
                }
                let misses = self.replay(age, revision, Some(held - needed + 1), &mut spent);
                if misses + needed <= held {
                    (best, needed) = (Some((age, revision)), held - misses + 1);
                }
                next = self.next_open_atom().map(Revision::Atom);
            }
        }
        self.cursor = unfinished.map_or(self.cursor, |bit| bit.0);
        if let Some((age, revision)) = best {
            self.replay(age, revision, None, &mut spent);
        }
        self.load(Slot::Belief(self.now));
        best.is_some()
    }
}
