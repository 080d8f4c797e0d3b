//! Applies the frame axiom to one family in 64 steps at once. From the atoms that rules force, it
//! computes the family's states, misses and clashes.

use super::memory::{CLASHING, DERIVED, HEAVY, KNOWN, MARKS, MISSED, Region};
use super::{Scorer, WEIGHT_LANES};
use crate::storage::bits::ones;
use crate::theory::space::Predicate;

/// Extends each of `seeds` through the run of `holding` lanes that follows it. Adding a bit to the
/// bottom of a run of ones clears the run, so one addition does all 64 steps.
#[inline]
fn persist(seeds: u64, carried: u64, holding: u64) -> u64 {
    let entries = (seeds << 1 | carried) & holding;
    seeds | ((holding.wrapping_add(entries) ^ holding) & holding)
}

/// How many more bits a word has, now that the `changed` ones have made it `new`.
#[inline]
fn gain(changed: u64, new: u64) -> i64 {
    i64::from(new.count_ones()) - i64::from((new ^ changed).count_ones())
}

impl Scorer<'_> {
    /// Gathers in `self.scratch.forced` what the rules force on each atom of the family.
    #[inline]
    fn gather(&mut self, block: usize, family: usize, region: &Region, lanes: u64) {
        let atoms = self.space.families[family].variables() * self.space.families[family].values();
        let forced = &mut self.scratch.forced[..atoms];
        forced.fill(0);
        let later = lanes & !self.timeline.blocks[block].start;
        for slot in self.rulebook.writers[family] {
            let rule = &self.rulebook.rules[slot];
            let length = self.space.predicate(rule.head.predicate).atoms();
            let first =
                self.layout.relations[usize::from(rule.head.predicate)].atoms - region.state;
            let forced = &mut forced[first as usize..][..length];
            let at = block * self.layout.block_words + self.layout.head(slot);
            let heads = &self.memory.words[at..][..length];
            if !rule.is_causal() {
                forced.iter_mut().zip(heads).for_each(|(forced, head)| *forced |= head & lanes);
                continue;
            }
            forced.iter_mut().zip(heads).for_each(|(forced, head)| *forced |= head << 1 & later);
            if block > 0 {
                let before = &self.memory.words[at - self.layout.block_words..][..length];
                forced
                    .iter_mut()
                    .zip(before)
                    .for_each(|(forced, head)| *forced |= head >> 63 & later);
            }
        }
    }

    /// Adds to what is forced the readings of those members of a family that are inputs.
    #[cold]
    fn force_inputs(&mut self, block: usize, family: usize, region: &Region, lanes: u64) {
        let sensed = block * self.layout.block_words + region.sensed as usize;
        for (value, &member) in self.space.members(family).iter().enumerate() {
            if !self.space.predicate(member).is(Predicate::INPUT) {
                continue;
            }
            for variable in 0..self.space.families[family].variables() {
                let offset = region.offset(variable, value);
                self.scratch.forced[offset] |= self.memory.words[sensed + offset] & lanes;
            }
        }
    }

    /// Recomputes some of a family's variables (given modulo 64) in a block, and returns the lanes in
    /// which its state changed. If its faults are `last` in the block, it stops once they are hopeless.
    #[inline(never)]
    pub(super) fn apply_frame(
        &mut self,
        block: usize,
        family: usize,
        variables: u64,
        last: bool,
    ) -> u64 {
        let (region, shape) = (self.layout.regions[family], self.space.families[family]);
        let (start, checked, free) =
            (self.timeline.blocks[block].start, self.checked(block), self.free(block));
        self.gather(block, family, &region, checked);
        if self.space.partly_input.has(family) {
            self.force_inputs(block, family, &region, checked);
        }
        let base = block * self.layout.block_words;
        let (has_readings, scored) =
            (!self.space.latent.has(family), self.scope.scored.has(family));
        let trusts = if self.scope.resynchronise || !scored { u64::MAX } else { 0 };
        let hopeless = if last { self.weights.hopeless } else { i64::MAX };
        let (state, sensed) = (base + region.state as usize, base + region.sensed as usize);
        let first_cell = block * self.space.variables + shape.first_variable as usize;
        let step = region.value_stride as usize;
        let mut changed = 0;
        let words = (0..shape.variables()).step_by(64);
        for variable in words.flat_map(|first| ones(variables).map(move |bit| first + bit)) {
            if variable >= shape.variables() {
                break;
            }
            let first = region.offset(variable, 0);
            let offsets = (0..shape.values()).map(|value| first + value * step);
            let marks = base + region.marks as usize + variable * MARKS;
            let trusted = self.memory.words[marks + KNOWN] & trusts;
            let (mut any, mut clashing, mut missed) = (0, 0, 0);
            if has_readings && free & !trusted == 0 {
                // Every step is sensed, so the state is fixed and only the faults can change.
                let (mut unforced, mut new) = (0, 0);
                for offset in offsets {
                    let (read, forced) =
                        (self.memory.words[sensed + offset], self.scratch.forced[offset]);
                    (any, clashing) = (any | forced, clashing | (any & forced));
                    unforced |= read & !forced;
                    new |= read & !(read << 1 | self.carried(block, state + offset) | start);
                }
                let decided = any & !clashing;
                missed = (unforced & decided) | (new & !decided);
            } else {
                for forced in offsets.clone().map(|offset| self.scratch.forced[offset]) {
                    (any, clashing) = (any | forced, clashing | (any & forced));
                }
                // Where rules clash the variable keeps its value, so that one fault breeds no others.
                let decided = any & !clashing;
                let initial = start & !decided & !trusted;
                if initial & clashing != 0 {
                    offsets.clone().for_each(|offset| self.scratch.forced[offset] &= !initial);
                }
                self.seed(block, family, variable, initial, first, step);
                let holding = !(decided | trusted | start);
                let set_by_theory = decided | initial;
                for (value, offset) in offsets.enumerate() {
                    let read = if has_readings { self.memory.words[sensed + offset] } else { 0 };
                    let (concluded, carried) = (
                        self.scratch.forced[offset] & set_by_theory,
                        self.carried(block, state + offset),
                    );
                    let old = self.memory.words[state + offset];
                    if read | concluded | carried | old == 0 {
                        continue;
                    }
                    let lanes =
                        persist((read & trusted) | (concluded & !trusted), carried, holding);
                    let kept = ((lanes << 1 | carried) & !start) | (start & trusted);
                    missed |= read & !(concluded | (kept & !set_by_theory));
                    let lanes = (lanes & free) | (old & !free);
                    if lanes != old {
                        changed |= self.write_state(base, family, variable, value, lanes);
                    }
                }
            }
            if scored {
                let cell = (first_cell + variable) * WEIGHT_LANES;
                let heavy = self.memory.words[marks + HEAVY];
                self.totals.misses += self.mark_faults(marks + MISSED, missed, heavy, cell);
                self.totals.clashes += self.mark_faults(marks + CLASHING, clashing, heavy, cell);
                if self.totals.weight > hopeless {
                    self.pending.is_cut_short = true;
                    break;
                }
                let derived = start & any;
                let changed = self.memory.write(marks + DERIVED, derived);
                if changed != 0 {
                    self.totals.saved +=
                        gain(changed, derived) * self.prior.start(&self.space, family);
                }
            }
        }
        changed
    }

    /// The last lane of a word's counterpart in the previous block.
    #[inline]
    fn carried(&self, block: usize, at: usize) -> u64 {
        if block == 0 { 0 } else { self.memory.words[at - self.layout.block_words] >> 63 }
    }

    /// Forces the variable's initial values in the first steps given by `initial`.
    #[inline]
    fn seed(
        &mut self,
        block: usize,
        family: usize,
        variable: usize,
        initial: u64,
        first: usize,
        step: usize,
    ) {
        if initial == 0 {
            return;
        }
        let lanes = self.timeline.blocks[block];
        for (lane, episode) in ones(lanes.start).zip(lanes.earlier_episodes as usize..) {
            let (bit, chosen) = (initial & 1 << lane, self.start(episode, family, variable));
            self.scratch.forced[first + chosen * step] |= bit;
        }
    }

    /// Returns the lanes that changed.
    #[inline]
    pub(super) fn write_state(
        &mut self,
        base: usize,
        family: usize,
        variable: usize,
        value: usize,
        lanes: u64,
    ) -> u64 {
        let region = &self.layout.regions[family];
        let at = base + region.state as usize + region.offset(variable, value);
        if !self.space.shape(family).is(Predicate::BINARY) {
            return self.memory.write(at, lanes);
        }
        let atom = self.space.atom(family, variable, value);
        let relation = &self.layout.relations[atom.predicate.index()];
        self.memory.write_pair(base, relation, at, [atom.first.index(), atom.second.index()], lanes)
    }

    /// Updates a word of faults and their weight, and returns the change in their number.
    #[inline]
    fn mark_faults(&mut self, at: usize, faults: u64, heavy: u64, cell: usize) -> i64 {
        let changed = self.memory.write(at, faults);
        if changed == 0 {
            return 0;
        }
        let gained = gain(changed, faults);
        self.totals.weight += gained * self.weights.base;
        for lane in ones(changed & heavy) {
            let sign = (faults >> lane & 1) as i64 * 2 - 1;
            self.totals.weight += sign * i64::from(self.weights.extra[cell + lane]);
        }
        gained
    }
}
