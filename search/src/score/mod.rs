//! Scores a draft theory incrementally, with 64 steps to a word.
//!
//! After each step the scorer *resynchronises*: it overwrites the state with what was sensed and
//! counts the misses, so that one early error does not spoil the rest. With no misses, that is the
//! true trace. It also makes sensed states constant, so that a rule can fire in all steps at once.
//! Unsensed state does depend on the rules, and is iterated to a fixpoint from its last value; each
//! round settles at least one more step.
//!
//! Static rules are kept acyclic among families. The well-founded model is then the stratified one,
//! and no rule can explain a reading by that same reading.

mod faults;
mod frame;
mod join;
mod load;
mod memory;
mod timeline;

pub(crate) use faults::Place;
pub(crate) use load::Focus;
pub(crate) use timeline::Timeline;

use crate::rank::guess::{Guess, guesses_at};
use crate::rank::prior::{Prior, odd_ones};
use crate::storage::arena::{Arena, Full, List};
use crate::storage::bits::Set;
use crate::storage::capacity::{Capacity, blocks_needed};
use crate::theory::connect::Connections;
use crate::theory::rule::Rule;
use crate::theory::space::Space;
use core::ops::Range;
use memory::{Layout, Memory};

const WEIGHT_LANES: usize = 64;
/// A proposal that has done harm so far is taken to mend at most one in this many of the faults in the
/// blocks still to come.
const MENDABLE_SHARE: i64 = 4;
/// The most initial values of one episode that a proposal may change.
const MOST_START_EDITS: usize = 8;

/// The sums that make up a draft's score.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Totals {
    /// The prior's charge, as if every variable had an initial atom.
    charged: i64,
    /// What static rules save in initial atoms.
    saved: i64,
    /// The weights of all misses and clashes.
    weight: i64,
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
struct Pending {
    rules: Set,
    families: Set,
    blocks: Range<usize>,
    /// The families whose state has changed.
    moved: Set,
    /// The most that new static rules can save in initial atoms.
    may_save: i64,
}

pub(crate) struct Scorer<'a> {
    pub space: Space<'a>,
    pub timeline: Timeline<'a>,
    pub connections: Connections<'a>,
    pub prior: Prior,
    /// The guesses about first steps.
    pub guesses: List<'a, Guess>,
    layout: Layout<'a>,
    memory: Memory<'a>,

    pub rules: &'a mut [Rule],
    /// The slots of `rules` that are in use, and those of them that are static.
    pub active: Set,
    pub statics: Set,
    /// For each family, the rules that read it and those that it heads.
    readers: &'a mut [Set],
    pub writers: &'a mut [Set],
    /// Each variable's initial value, an episode after another.
    starts: List<'a, u16>,

    /// The families whose faults and initial atoms count.
    pub scored: Set,
    /// The families with unsensed steps, whose state rules can change.
    open: Set,
    resynchronise: bool,
    /// The families that static rules may not read.
    pub hidden_from_statics: Set,
    /// Whether clashes count after the last reading too.
    checks_tail: bool,
    /// Whether those steps follow the rules now. Otherwise they keep the states that they last had,
    /// which costs no iteration and is nearly as good a test.
    runs_tail: bool,

    pub base_weight: i64,
    pub apart_weight: i64,
    /// What each variable in each lane weighs beyond the base.
    weights: List<'a, u16>,
    objects_price: i64,
    sensor_links: Set,
    pub totals: Totals,

    committed: Totals,
    /// The weight past which mending every old fault could not save the proposal.
    hopeless_weight: i64,

    pending: Pending,
    old_rules: heapless::Vec<(usize, Option<Rule>), 4>,
    old_starts: List<'a, [u32; 2]>,
    matches: &'a mut [join::Match],
    forced: &'a mut [u64],
    pieces: List<'a, u32>,
}

impl<'a> Scorer<'a> {
    pub fn new(words: &mut Arena<'a, u64>, room: &Capacity) -> Self {
        let blocks = blocks_needed(room.steps, room.episodes);
        Self {
            space: Space::new(words, room.extent, room.families),
            timeline: Timeline::new(words, room.steps, room.episodes),
            connections: Connections::new(words, room.extent.types, room.objects),
            prior: Prior::default(),
            guesses: words.list(room.guesses),
            layout: Layout::new(words, room.extent.predicates, room.families),
            memory: Memory::new(words, room.scorer_words, room.journal),
            rules: words.table(room.rules),
            active: Set::EMPTY,
            statics: Set::EMPTY,
            readers: words.table(room.families),
            writers: words.table(room.families),
            starts: words.list(room.variables.saturating_mul(room.episodes)),
            scored: Set::EMPTY,
            open: Set::EMPTY,
            resynchronise: true,
            hidden_from_statics: Set::EMPTY,
            checks_tail: false,
            runs_tail: false,
            base_weight: 0,
            apart_weight: 0,
            weights: words.list(
                room.variables
                    .saturating_mul(blocks)
                    .saturating_mul(WEIGHT_LANES)
                    .min(4 * room.scorer_words),
            ),
            objects_price: 0,
            sensor_links: Set::EMPTY,
            totals: Totals::default(),
            committed: Totals::default(),
            hopeless_weight: 0,
            pending: Pending::default(),
            old_rules: heapless::Vec::new(),
            old_starts: words.list(MOST_START_EDITS * room.episodes),
            matches: words.table(2 * room.matches),
            forced: words.take(room.family_atoms),
            pieces: words.list(room.objects),
        }
    }

    /// Memory that others may use between one draft and the next load.
    pub fn scratch(&mut self) -> (&Space<'a>, &mut [u64]) {
        (&self.space, self.memory.words)
    }

    /// What the chain minimises: the price, and the faults at their present weights.
    #[inline]
    pub fn energy(&self) -> i64 {
        self.totals.price() + self.totals.weight + self.totals.apart * self.apart_weight
    }

    pub fn free_slot(&self) -> Option<usize> {
        (Set::below(self.layout.rule_slots) - self.active).next()
    }

    #[inline]
    fn start_index(&self, episode: usize, family: usize, variable: usize) -> usize {
        episode * self.space.variables
            + self.space.families[family].first_variable as usize
            + variable
    }

    #[inline]
    pub fn start(&self, episode: usize, family: usize, variable: usize) -> usize {
        self.starts[self.start_index(episode, family, variable)].into()
    }

    /// The lanes in which faults count.
    #[inline]
    fn checked(&self, block: usize) -> u64 {
        let lanes = &self.timeline.blocks[block];
        if self.checks_tail { lanes.all } else { lanes.live }
    }

    /// The lanes whose states follow the rules.
    #[inline]
    fn free(&self, block: usize) -> u64 {
        let lanes = &self.timeline.blocks[block];
        if self.runs_tail { lanes.all } else { lanes.live }
    }

    /// Puts a finished rule in a slot, or empties the slot. `None` if static rules would form a
    /// cycle; the proposal must then be undone.
    pub fn set_rule(&mut self, slot: usize, rule: Option<Rule>) -> Option<()> {
        let old = self.active.has(slot).then(|| self.rules[slot]);
        self.old_rules.push((slot, old)).ok()?;
        self.replace_rule(slot, rule);
        let [added, removed] =
            [rule, old].map(|rule| rule.map_or(0, |rule| self.prior.rule(&rule)));
        self.totals.charged += added - removed;
        self.pending.blocks = 0..self.timeline.blocks.len();
        // With the same head and timing, an unchanged set of conclusions changes nothing.
        let kind = |rule: Option<Rule>| rule.map(|rule| (rule.head.predicate, rule.is_causal()));
        if kind(old) != kind(rule) {
            self.pending.families |=
                [old, rule].iter().flatten().map(|r| r.head_family(&self.space)).collect();
        }
        let Some(rule) = rule else { return Some(()) };
        self.pending.rules |= Set::of(slot);
        if rule.is_causal() {
            return Some(());
        }
        let family = rule.head_family(&self.space);
        self.pending.may_save += self.starts_price(family);
        let mut sources: Set = rule.families_read(&self.space).collect();
        if !(sources & self.hidden_from_statics).is_empty() {
            return None;
        }
        let mut frontier = sources;
        while !frontier.is_empty() {
            let rules = frontier.fold(Set::EMPTY, |rules, source| rules | self.writers[source])
                & self.statics;
            frontier =
                rules.flat_map(|slot| self.rules[slot].families_read(&self.space)).collect::<Set>()
                    - sources;
            sources |= frontier;
        }
        (!sources.has(family)).then_some(())
    }

    fn starts_price(&self, family: usize) -> i64 {
        let starts = self.space.families[family].variables() * self.timeline.episodes();
        starts as i64 * self.prior.start(&self.space, family)
    }

    fn replace_rule(&mut self, slot: usize, rule: Option<Rule>) {
        let own = Set::of(slot);
        if self.active.has(slot) {
            let old = &self.rules[slot];
            old.families_read(&self.space)
                .for_each(|family| self.readers[family] = self.readers[family] - own);
            let head = old.head_family(&self.space);
            self.writers[head] = self.writers[head] - own;
            (self.active, self.statics) = (self.active - own, self.statics - own);
        }
        if let Some(rule) = rule {
            rule.families_read(&self.space).for_each(|family| self.readers[family] |= own);
            self.writers[rule.head_family(&self.space)] |= own;
            self.active |= own;
            self.statics |= if rule.is_causal() { Set::EMPTY } else { own };
            self.rules[slot] = rule;
        }
    }

    /// What the prior charges for a family's initial values, beyond their number.
    fn odd_starts_price(&self, episode: usize, family: usize) -> i64 {
        if self.prior.odd_start == 0 || !(self.space.sensed | self.sensor_links).has(family) {
            return 0;
        }
        let shape = &self.space.families[family];
        let starts = &self.starts[self.start_index(episode, family, 0)..][..shape.variables()];
        if self.sensor_links.has(family) {
            return self.prior.neighbours(starts.iter().copied());
        }
        let count = |value| starts.iter().filter(|&&start| start == value).count();
        let odd = if Prior::counts_odd_starts(&self.space, family) {
            odd_ones((0..shape.values).map(count))
        } else {
            0
        };
        let guesses = guesses_at(&self.guesses, episode as u16, 0).iter();
        let departures = guesses.filter(|guess| {
            usize::from(guess.family) == family
                && starts[usize::from(guess.variable)] != guess.value
        });
        self.prior.odd_start * odd + departures.map(|guess| i64::from(guess.charge)).sum::<i64>()
    }

    /// Changes one initial value. `None` if the proposal has changed too many.
    pub fn set_start(
        &mut self,
        episode: usize,
        family: usize,
        variable: usize,
        value: usize,
    ) -> Option<()> {
        let (at, old) =
            (self.start_index(episode, family, variable), self.start(episode, family, variable));
        if old == value {
            return Some(());
        }
        self.old_starts.push([at as u32, old as u32]).ok()?;
        self.totals.charged -= self.odd_starts_price(episode, family);
        self.starts[at] = value as u16;
        self.totals.charged += self.odd_starts_price(episode, family);

        let lanes = self.timeline.lanes(episode);
        let mut blocks = lanes.start / 64..lanes.end.div_ceil(64);
        let constant = self.writers[family].is_empty() && !self.pending.families.has(family);
        if constant && self.space.latent.has(family) {
            // Two atoms change, however many the family has.
            let region = self.layout.regions[family];
            for block in blocks.clone() {
                let from = u64::MAX << lanes.start.saturating_sub(block * 64);
                let until = u64::MAX >> ((block + 1) * 64).saturating_sub(lanes.end);
                let (own, base) =
                    (from & until & self.checked(block), block * self.layout.block_words);
                for (value, added) in [(old, 0), (value, own)] {
                    let held = self.memory.words
                        [base + region.state as usize + region.offset(variable, value)];
                    self.write_state(base, family, variable, value, (held & !own) | added);
                }
            }
            self.pending.rules |= self.readers[family];
            self.pending.moved |= Set::of(family);
        } else {
            self.pending.families |= Set::of(family);
            blocks.end = blocks.start + 1;
        }
        let earlier = if self.pending.blocks.is_empty() { &blocks } else { &self.pending.blocks };
        self.pending.blocks = earlier.start.min(blocks.start)..earlier.end.max(blocks.end);
        Some(())
    }

    /// Scores the proposal, and says whether its energy is at most `limit`. It stops as soon as the
    /// answer is no, so a refused proposal must be undone.
    #[inline]
    pub fn settles_within(&mut self, limit: i64) -> bool {
        let room = limit.saturating_sub(self.totals.price() - self.pending.may_save);
        if room < 0 || self.propagate(room).is_err() {
            return false;
        }
        if !(self.pending.moved & self.connections.deciding).is_empty() {
            if self.totals.price() + self.totals.weight > limit {
                return false;
            }
            self.totals.apart = self.count_apart();
        }
        self.energy() <= limit
    }

    /// Stops early, with the faults weighing more than `room`, once they are all but sure to end so. Fails
    /// with the slot of a rule that has too many matches.
    fn propagate(&mut self, room: i64) -> Result<(), usize> {
        let Pending { rules, families, blocks, .. } = self.pending.clone();
        let (mut carried, all) = (Set::EMPTY, self.timeline.blocks.len());
        self.hopeless_weight = room.saturating_add(self.committed.weight);
        for block in blocks.start..all {
            carried = match block < blocks.end {
                true => self.settle(block, rules & self.active, families | carried)?,
                false if carried.is_empty() => break,
                false => self.settle(block, Set::EMPTY, carried)?,
            };
            let mendable = self.committed.weight * (all - 1 - block) as i64;
            if self.totals.weight.saturating_sub(room).saturating_mul(all as i64 * MENDABLE_SHARE)
                > mendable
            {
                break;
            }
        }
        Ok(())
    }

    fn heads(&self, rules: Set) -> Set {
        rules.map(|slot| self.rules[slot].head_family(&self.space)).collect()
    }

    /// Brings one block to its fixpoint, and returns the families that the next one must redo.
    fn settle(&mut self, block: usize, mut rules: Set, mut stale: Set) -> Result<Set, usize> {
        let mut carried = Set::EMPTY;
        let mut waiting = stale | self.heads(rules);
        let open = if self.runs_tail { self.scored | self.open } else { self.open };
        while !waiting.is_empty() {
            // Fully sensed families feed nothing back, so they are scored once, at the end.
            for family in if (waiting & open).is_empty() { waiting } else { waiting & open } {
                let own = Set::of(family);
                let (mut variables, mut changed) =
                    (if stale.has(family) { u64::MAX } else { 0 }, 0);
                for slot in rules & self.writers[family] {
                    changed |= self.refire(block, slot, &mut variables).map_err(|Full| slot)?;
                }
                (waiting, stale, rules) =
                    (waiting - own, stale - own, rules - self.writers[family]);
                if variables == 0 {
                    continue;
                }
                let moved = self.apply_frame(block, family, variables, !open.has(family));
                if moved != 0 {
                    rules |= self.readers[family];
                    waiting |= self.heads(self.readers[family]);
                    self.pending.moved |= own;
                }
                if (changed | moved) >> 63 != 0 {
                    carried |= own;
                }
            }
        }
        Ok(carried)
    }

    /// Returns the lanes in which the rule's conclusions changed, and adds the variables that they
    /// are about, modulo 64, to `variables`.
    #[inline]
    fn refire(&mut self, block: usize, slot: usize, variables: &mut u64) -> Result<u64, Full> {
        let (rule, lanes) = (&self.rules[slot], self.checked(block));
        let (base, head) =
            (block * self.layout.block_words, self.space.predicate(rule.head.predicate));
        let heads = &mut self.forced[..head.atoms()];
        let words = &self.memory.words[base..];
        join::fire(rule, &self.space, &self.layout.relations, words, lanes, self.matches, heads)?;
        let (mut at, mut changed) = (base + self.layout.head(slot), 0);
        let per_variable = if self.space.families[usize::from(head.family)].is_unique() {
            head.columns.into()
        } else {
            1
        };
        for (variable, row) in heads.chunks_exact(per_variable).enumerate() {
            let cached = &self.memory.words[at..][..per_variable];
            let differences = row.iter().zip(cached).fold(0, |all, (new, old)| all | (new ^ old));
            if differences != 0 {
                row.iter().zip(at..).for_each(|(&lanes, at)| _ = self.memory.write(at, lanes));
                (changed, *variables) = (changed | differences, *variables | 1 << (variable % 64));
            }
            at += per_variable;
        }
        Ok(changed)
    }

    /// Keeps the proposal.
    #[inline]
    pub fn commit(&mut self) {
        self.memory.commit();
        self.old_rules.clear();
        self.old_starts.clear();
        self.pending = Pending::default();
        self.committed = self.totals;
    }

    /// Goes back to the last commit.
    #[inline]
    pub fn undo(&mut self) {
        while let Some((slot, rule)) = self.old_rules.pop() {
            self.replace_rule(slot, rule);
        }
        self.old_starts.iter().rev().for_each(|&[at, old]| self.starts[at as usize] = old as u16);
        self.totals = self.committed;
        if !self.memory.roll_back() {
            self.rescore();
        }
        self.commit();
    }
}
