//! The parts of the scorer's state: totals, pending work, rules, scope, fault weights and the undo
//! record.

use super::join::Match;
use crate::storage::arena::{Arena, List};
use crate::storage::bits::Set;
use crate::storage::capacity::{Capacity, blocks_needed};
use crate::theory::rule::Rule;
use crate::theory::space::Space;
use core::ops::Range;

pub const WEIGHT_LANES: usize = 64;
/// The most initial values of one episode, and the most rules, that a proposal may change.
const MOST_START_EDITS: usize = 8;
const MOST_RULE_EDITS: usize = 4;

/// The sums that make up a draft's score.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Totals {
    /// The prior's charge, as if every variable had an initial atom.
    pub(super) charged: i64,
    /// What static rules save in initial atoms.
    pub(super) saved: i64,
    /// The weights of all misses and clashes.
    pub(super) weight: i64,
    pub misses: i64,
    pub clashes: i64,
    /// One less than the pieces into which the objects fall, at the worst step.
    pub apart: i64,
}

impl Totals {
    pub fn price(&self) -> i64 {
        self.charged - self.saved
    }
}

/// What a proposal has changed and the scorer has yet to follow up.
#[derive(Clone, Default)]
pub struct Pending {
    pub rules: Set,
    pub families: Set,
    pub blocks: Range<usize>,
    /// The families whose state has changed.
    pub moved: Set,
    /// The most that new static rules can save in initial atoms.
    pub may_save: i64,
    /// Whether scoring stopped early. Such a proposal is refused even if it turns out to save more than
    /// `may_save`, as it can when one static rule sets off another.
    pub is_cut_short: bool,
}

/// The draft's rules, in slots, and which families each touches.
pub struct Rulebook<'a> {
    pub rules: &'a mut [Rule],
    /// The slots that are in use, and those of them that are static.
    pub active: Set,
    pub statics: Set,
    /// For each family, the rules that read it and those that it heads.
    pub readers: &'a mut [Set],
    pub writers: &'a mut [Set],
}

impl<'a> Rulebook<'a> {
    pub fn new(words: &mut Arena<'a, u64>, capacity: &Capacity) -> Self {
        Self {
            rules: words.table(capacity.rules),
            active: Set::EMPTY,
            statics: Set::EMPTY,
            readers: words.table(capacity.families),
            writers: words.table(capacity.families),
        }
    }

    pub fn replace(&mut self, space: &Space<'_>, slot: usize, rule: Option<Rule>) {
        let this_slot = Set::of(slot);
        if self.active.has(slot) {
            let old = &self.rules[slot];
            old.families_read(space)
                .for_each(|family| self.readers[family] = self.readers[family] - this_slot);
            let head = old.head_family(space);
            self.writers[head] = self.writers[head] - this_slot;
            (self.active, self.statics) = (self.active - this_slot, self.statics - this_slot);
        }
        if let Some(rule) = rule {
            rule.families_read(space).for_each(|family| self.readers[family] |= this_slot);
            self.writers[rule.head_family(space)] |= this_slot;
            self.active |= this_slot;
            self.statics |= if rule.is_causal() { Set::EMPTY } else { this_slot };
            self.rules[slot] = rule;
        }
    }
}

/// What counts in this run.
#[derive(Clone, Copy, Default)]
pub struct Scope {
    /// The families whose faults and initial atoms count.
    pub scored: Set,
    /// The families with unsensed steps, whose state rules can change.
    pub open: Set,
    pub resynchronise: bool,
    /// Whether firm guesses about gaps count as readings.
    pub assumes_guesses: bool,
    /// The families that static rules may not read.
    pub hidden_from_statics: Set,
    /// Whether clashes count after the last reading too.
    pub checks_tail: bool,
    /// Whether those steps follow the rules now. Otherwise they keep the states that they last had,
    /// which costs no iteration and is nearly as good a test.
    pub runs_tail: bool,
}

/// What each fault weighs, as in the clause weighting of local search for SAT.
pub struct Weights<'a> {
    pub base: i64,
    pub apart: i64,
    /// What each variable in each lane weighs beyond the base.
    pub extra: List<'a, u16>,
    /// The weight past which mending every old fault could not save the proposal.
    pub hopeless: i64,
}

impl<'a> Weights<'a> {
    pub fn new(words: &mut Arena<'a, u64>, capacity: &Capacity) -> Self {
        let lanes = blocks_needed(capacity.steps, capacity.episodes).saturating_mul(WEIGHT_LANES);
        let extra =
            words.list(capacity.variables.saturating_mul(lanes).min(4 * capacity.scorer_words));
        Self { base: 0, apart: 0, extra, hopeless: 0 }
    }
}

/// The last commit's totals, and what the proposal has replaced since.
pub struct Undo<'a> {
    pub totals: Totals,
    pub rules: heapless::Vec<(usize, Option<Rule>), MOST_RULE_EDITS>,
    /// The index of each initial value, and what it was.
    pub starts: List<'a, [u32; 2]>,
}

impl<'a> Undo<'a> {
    pub fn new(words: &mut Arena<'a, u64>, capacity: &Capacity) -> Self {
        let starts = words.list(MOST_START_EDITS * capacity.episodes);
        Self { totals: Totals::default(), rules: heapless::Vec::new(), starts }
    }
}

/// Room that holds nothing between calls.
pub struct Scratch<'a> {
    pub matches: &'a mut [Match],
    pub forced: &'a mut [u64],
    pub pieces: List<'a, u32>,
}

impl<'a> Scratch<'a> {
    pub fn new(words: &mut Arena<'a, u64>, capacity: &Capacity) -> Self {
        Self {
            matches: words.table(2 * capacity.matches),
            forced: words.take(capacity.family_atoms),
            pieces: words.list(capacity.objects),
        }
    }
}
