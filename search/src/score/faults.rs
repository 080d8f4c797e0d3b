//! Queries on the scored trace: where it fails, what holds in it, and whether it is connected. The
//! moves use them to aim at faults, and the chain to reweigh those.

use super::memory::{CLASHING, HEAVY, KNOWN, MARKS, MISSED};
use super::{Scorer, WEIGHT_LANES};
use crate::storage::bits::ones;
use crate::storage::rng::Rng;
use crate::theory::connect::merge;

/// One variable at one step.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub family: usize,
    pub variable: usize,
    /// Counted across all blocks.
    pub lane: usize,
}

impl Scorer<'_> {
    #[inline]
    fn first_mark(&self, block: usize, family: usize, variable: usize) -> usize {
        block * self.layout.block_words
            + self.layout.regions[family].marks as usize
            + variable * MARKS
    }

    #[inline]
    pub(super) fn marks(&self, block: usize, family: usize, variable: usize) -> &[u64] {
        &self.memory.words[self.first_mark(block, family, variable)..][..MARKS]
    }

    pub fn is_sensed(&self, place: Place) -> bool {
        self.marks(place.lane / 64, place.family, place.variable)[KNOWN] >> (place.lane % 64) & 1
            != 0
    }

    pub fn is_start(&self, lane: usize) -> bool {
        self.timeline.blocks[lane / 64].start >> (lane % 64) & 1 != 0
    }

    /// Whether a lane is no later than its episode's last reading.
    pub(super) fn is_live(&self, lane: usize) -> bool {
        self.timeline.blocks[lane / 64].live >> (lane % 64) & 1 != 0
    }

    /// Whether an atom, given by its index within its predicate, holds in a lane.
    #[inline]
    pub fn holds(&self, predicate: u16, atom: usize, lane: usize) -> bool {
        let first = lane / 64 * self.layout.block_words
            + self.layout.relations[usize::from(predicate)].atoms as usize;
        self.memory.words[first + atom] >> (lane % 64) & 1 != 0
    }

    /// The value that was sensed, whatever the scored trace says.
    pub fn reading(&self, place: Place) -> Option<usize> {
        let region = &self.layout.regions[place.family];
        let sensed = &self.memory.words
            [place.lane / 64 * self.layout.block_words + region.sensed as usize..];
        let holds = |&value: &usize| {
            sensed[region.offset(place.variable, value)] >> (place.lane % 64) & 1 != 0
        };
        (0..self.space.families[place.family].values()).find(holds)
    }

    /// The objects that a relation pairs with `object` in a lane, `object` being its argument `side`.
    #[inline]
    pub fn partners(
        &self,
        predicate: u16,
        side: usize,
        object: usize,
        lane: usize,
    ) -> impl Iterator<Item = usize> + Clone {
        let relation = &self.layout.relations[usize::from(predicate)];
        let words = usize::from(relation.partner_words[side]);
        let first =
            lane / 64 * self.layout.block_words + relation.partners[side] as usize + object * words;
        let columns = usize::from(self.space.predicate(predicate).columns);
        let candidates = self.memory.words[first..][..words].iter().enumerate();
        candidates.flat_map(|(word, &bits)| ones(bits).map(move |bit| word * 64 + bit)).filter(
            move |&partner| {
                self.holds(
                    predicate,
                    if side == 0 { object * columns + partner } else { partner * columns + object },
                    lane,
                )
            },
        )
    }

    pub fn any_live_lane(&self, rng: &mut Rng) -> Option<usize> {
        let block = rng.below(self.timeline.blocks.len());
        Some(block * 64 + rng.bit(self.timeline.blocks[block].live)?)
    }

    /// A missed reading, found by scanning from a random place.
    pub fn any_miss(&self, rng: &mut Rng) -> Option<Place> {
        if self.totals.misses == 0 {
            return None;
        }
        let families = self.scope.scored & self.space.sensed;
        let pivot = rng.member(families)?;
        let blocks = self.timeline.blocks.len();
        let first_block = rng.below(blocks);
        for family in families
            .filter(|&family| family >= pivot)
            .chain(families.filter(|&family| family < pivot))
        {
            let variables = self.space.families[family].variables();
            let first_variable = rng.below(variables);
            for block in (first_block..blocks).chain(0..first_block) {
                for variable in (first_variable..variables).chain(0..first_variable) {
                    let missed = self.marks(block, family, variable)[MISSED];
                    if missed != 0 {
                        return Some(Place {
                            family,
                            variable,
                            lane: block * 64 + rng.bit(missed)?,
                        });
                    }
                }
            }
        }
        None
    }

    /// Lets every extra weight decay to `keep` 256ths, then adds to those of the present faults.
    pub fn reweigh(&mut self, keep: u32, for_miss: u16, for_clash: u16) {
        let decayed = (self.weights.apart - self.weights.base) * i64::from(keep) / 256;
        self.weights.apart =
            self.weights.base + decayed + self.totals.apart.min(1) * i64::from(for_clash);
        self.totals.weight = self.weights.base * (self.totals.misses + self.totals.clashes);
        for block in 0..self.timeline.blocks.len() {
            for family in self.scope.scored {
                let shape = self.space.families[family];
                for variable in 0..shape.variables() {
                    let marks = self.marks(block, family, variable);
                    let (missed, clashing, mut heavy) =
                        (marks[MISSED], marks[CLASHING], marks[HEAVY]);
                    let cell =
                        (block * self.space.variables + shape.first_variable as usize + variable)
                            * WEIGHT_LANES;
                    for lane in ones(heavy | missed | clashing) {
                        let [missed, clashing] = [missed, clashing].map(|lanes| lanes >> lane & 1);
                        let weight = &mut self.weights.extra[cell + lane];
                        let added =
                            if clashing == 1 { for_clash } else { missed as u16 * for_miss };
                        *weight = ((u32::from(*weight) * keep / 256) as u16).saturating_add(added);
                        heavy = heavy & !(1 << lane) | u64::from(*weight > 0) << lane;
                        self.totals.weight += i64::from(*weight) * (missed + clashing) as i64;
                    }
                    let first = self.first_mark(block, family, variable);
                    self.memory.words[first + HEAVY] = heavy;
                }
            }
        }
        self.commit();
    }

    /// Counts the pieces afresh at each step in which a deciding relation has changed.
    pub(super) fn count_apart(&mut self) -> i64 {
        if self.connections.pieces <= 1 {
            return 0;
        }
        let mut worst = 1;
        for block in 0..self.timeline.blocks.len() {
            let lanes = self.timeline.blocks[block];
            let mut changes = lanes.start | 1;
            for family in self.connections.deciding.filter(|&family| {
                !self.rulebook.writers[family].is_empty() || !self.space.latent.has(family)
            }) {
                let first =
                    block * self.layout.block_words + self.layout.regions[family].state as usize;
                let words = &self.memory.words[first..][..self.space.shape(family).atoms()];
                changes = words.iter().fold(changes, |changes, word| changes | (word ^ word << 1));
            }
            for lane in ones(changes & lanes.live) {
                worst = worst.max(self.count_pieces(block * 64 + lane));
            }
        }
        worst as i64 - 1
    }

    fn count_pieces(&mut self, lane: usize) -> usize {
        let mut pieces = self.connections.pieces;
        if self.scratch.pieces.assign(&self.connections.parents).is_err() {
            return pieces;
        }
        for family in self.connections.deciding {
            let relation = self.space.families[family];
            let [subjects, values] =
                self.space.shape(family).types.map(|type_id| self.connections.first(type_id));
            for subject in 0..relation.variables() {
                let value = self.partners(relation.predicate, 0, subject, lane).next();
                pieces -= usize::from(value.is_some_and(|value| {
                    merge(&mut self.scratch.pieces, subjects + subject, values + value)
                }));
            }
        }
        pieces
    }
}
