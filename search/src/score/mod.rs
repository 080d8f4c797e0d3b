//! Scores a draft theory incrementally, with 64 steps to a word.
//!
//! After each step the scorer *resynchronises*: it overwrites the state with what was sensed and
//! counts the misses, so that one early error does not spoil the rest. With no misses, that is the
//! true trace. It also makes sensed states constant, so that a rule can fire in all steps at once.
//! Unsensed state does depend on the rules, and is iterated to a fixpoint from its last value; each
//! round settles at least one more step.
//!
//! Invariant: after `commit` or `undo`, unless `is_suspended`, `totals` is what scoring the draft from
//! nothing would give. It holds because every word that scoring writes is journalled, and a rule or family
//! is recomputed whenever something that it reads has changed. The fuzz target `scorer` compares the two.
//!
//! Static rules are kept acyclic among families. The well-founded model is then the stratified one,
//! and no rule can explain a reading by that same reading.

mod faults;
mod frame;
mod join;
mod load;
mod memory;
mod parts;
mod timeline;

pub(crate) use faults::Place;
pub(crate) use load::Focus;
pub(crate) use parts::Totals;
pub(crate) use timeline::Timeline;

use crate::rank::guess::{Guess, guesses_at};
use crate::rank::prior::{Prior, outside_majority};
use crate::storage::arena::{Arena, Full, List};
use crate::storage::bits::Set;
use crate::storage::capacity::Capacity;
use crate::theory::connect::Connections;
use crate::theory::rule::Rule;
use crate::theory::space::Space;
use crate::tuning::anneal::*;
use memory::{Layout, Memory};
use parts::{Pending, Rulebook, Scope, Scratch, Undo, WEIGHT_LANES, Weights};

pub(crate) struct Scorer<'a> {
    pub space: Space<'a>,
    pub timeline: Timeline<'a>,
    pub connections: Connections<'a>,
    pub prior: Prior,
    /// The guesses about gaps. Only those about first steps are priced here.
    pub guesses: List<'a, Guess>,
    layout: Layout<'a>,
    memory: Memory<'a>,

    pub rulebook: Rulebook<'a>,
    /// Each variable's initial value, an episode after another.
    starts: List<'a, u16>,
    pub scope: Scope,
    pub weights: Weights<'a>,
    objects_price: i64,
    pub totals: Totals,
    /// Grows with the rules fired, by about their time. The chain reads and clears it.
    pub effort: u32,
    /// The effort past which a long iteration is broken off. That refuses a proposal, and suspends a
    /// [`rescore`](Self::rescore).
    pub most_effort: u32,
    /// Whether a `rescore` is suspended. The next one goes on from there, and no proposal may come first.
    pub is_suspended: bool,
    pending: Pending,
    undo: Undo<'a>,
    scratch: Scratch<'a>,
}

impl<'a> Scorer<'a> {
    pub fn new(words: &mut Arena<'a, u64>, capacity: &Capacity) -> Self {
        Self {
            space: Space::new(words, capacity.extent, capacity.families),
            timeline: Timeline::new(words, capacity.steps, capacity.episodes),
            connections: Connections::new(words, capacity.extent.types, capacity.objects),
            prior: Prior::default(),
            guesses: words.list(capacity.guesses),
            layout: Layout::new(words, capacity.extent.predicates, capacity.families),
            memory: Memory::new(words, capacity.scorer_words, capacity.journal),
            rulebook: Rulebook::new(words, capacity),
            starts: words.list(capacity.variables.saturating_mul(capacity.episodes)),
            scope: Scope { resynchronise: true, ..Scope::default() },
            weights: Weights::new(words, capacity),
            objects_price: 0,
            totals: Totals::default(),
            effort: 0,
            most_effort: u32::MAX,
            is_suspended: false,
            pending: Pending::default(),
            undo: Undo::new(words, capacity),
            scratch: Scratch::new(words, capacity),
        }
    }

    /// Memory that others may use between one draft and the next load.
    pub fn scratch(&mut self) -> (&Space<'a>, &mut [u64]) {
        (&self.space, self.memory.words)
    }

    /// What the chain minimises: the price, and the faults at their present weights.
    #[inline]
    pub fn energy(&self) -> i64 {
        self.totals.price() + self.totals.weight + self.totals.apart * self.weights.apart
    }

    pub fn free_slot(&self) -> Option<usize> {
        (Set::below(self.layout.rule_slots) - self.rulebook.active).next()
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
        if self.scope.checks_tail { lanes.all } else { lanes.live }
    }

    /// The lanes whose states follow the rules.
    #[inline]
    fn free(&self, block: usize) -> u64 {
        let lanes = &self.timeline.blocks[block];
        if self.scope.runs_tail { lanes.all } else { lanes.live }
    }

    /// Puts a finished rule in a slot, or empties the slot. `None` if static rules would form a
    /// cycle; the proposal must then be undone.
    pub fn set_rule(&mut self, slot: usize, rule: Option<Rule>) -> Option<()> {
        let old = self.rulebook.active.has(slot).then(|| self.rulebook.rules[slot]);
        self.undo.rules.push((slot, old)).ok()?;
        self.rulebook.replace(&self.space, slot, rule);
        let [added, removed] =
            [rule, old].map(|rule| rule.map_or(0, |rule| self.prior.rule(&rule)));
        self.totals.charged += added - removed;
        self.pending.blocks = 0..self.timeline.blocks.len();
        // With the same head and timing, an unchanged set of conclusions changes nothing.
        let kind = |rule: Option<Rule>| rule.map(|rule| (rule.head.predicate, rule.is_causal()));
        if kind(old) != kind(rule) {
            self.pending.families |=
                [old, rule].iter().flatten().map(|rule| rule.head_family(&self.space)).collect();
        }
        let Some(rule) = rule else { return Some(()) };
        self.pending.rules |= Set::of(slot);
        if rule.is_causal() {
            return Some(());
        }
        let family = rule.head_family(&self.space);
        self.pending.may_save += self.starts_price(family);
        let mut sources: Set = rule.families_read(&self.space).collect();
        if !(sources & self.scope.hidden_from_statics).is_empty() {
            return None;
        }
        let mut frontier = sources;
        while !frontier.is_empty() {
            let rules = frontier
                .fold(Set::EMPTY, |rules, source| rules | self.rulebook.writers[source])
                & self.rulebook.statics;
            frontier = rules
                .flat_map(|slot| self.rulebook.rules[slot].families_read(&self.space))
                .collect::<Set>()
                - sources;
            sources |= frontier;
        }
        (!sources.has(family)).then_some(())
    }

    fn starts_price(&self, family: usize) -> i64 {
        let starts = self.space.families[family].variables() * self.timeline.episodes();
        starts as i64 * self.prior.start(&self.space, family)
    }

    /// What the prior charges for a family's initial values, beyond their number.
    fn odd_starts_price(&self, episode: usize, family: usize) -> i64 {
        if self.prior.odd_start == 0 || !self.space.sensed.has(family) {
            return 0;
        }
        let shape = &self.space.families[family];
        let starts = &self.starts[self.start_index(episode, family, 0)..][..shape.variables()];
        let count = |value| starts.iter().filter(|&&start| start == value).count();
        let odd = if Prior::counts_odd_starts(&self.space, family) {
            outside_majority((0..shape.values).map(count))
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
        self.undo.starts.push([at as u32, old as u32]).ok()?;
        self.totals.charged -= self.odd_starts_price(episode, family);
        self.starts[at] = value as u16;
        self.totals.charged += self.odd_starts_price(episode, family);

        let lanes = self.timeline.lanes(episode);
        let mut blocks = lanes.start / 64..lanes.end.div_ceil(64);
        let constant =
            self.rulebook.writers[family].is_empty() && !self.pending.families.has(family);
        if constant && self.space.latent.has(family) {
            // Two atoms change, however many the family has.
            let region = self.layout.regions[family];
            for block in blocks.clone() {
                let from = u64::MAX << lanes.start.saturating_sub(block * 64);
                let until = u64::MAX >> ((block + 1) * 64).saturating_sub(lanes.end);
                let (episode_lanes, base) =
                    (from & until & self.checked(block), block * self.layout.block_words);
                for (value, added) in [(old, 0), (value, episode_lanes)] {
                    let held = self.memory.words
                        [base + region.state as usize + region.offset(variable, value)];
                    self.write_state(
                        base,
                        family,
                        variable,
                        value,
                        (held & !episode_lanes) | added,
                    );
                }
            }
            self.pending.rules |= self.rulebook.readers[family];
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
        if room < 0 || self.propagate(room).is_err() || self.pending.is_cut_short {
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
        self.weights.hopeless = room.saturating_add(self.undo.totals.weight);
        for block in blocks.start..all {
            carried = match block < blocks.end {
                true => self.settle(block, rules & self.rulebook.active, families | carried)?,
                false if carried.is_empty() => break,
                false => self.settle(block, Set::EMPTY, carried)?,
            };
            let mendable = self.undo.totals.weight * (all - 1 - block) as i64;
            if self.totals.weight.saturating_sub(room).saturating_mul(all as i64 * MENDABLE_SHARE)
                > mendable
            {
                self.pending.is_cut_short |= block + 1 < all;
                break;
            }
        }
        Ok(())
    }

    fn heads(&self, rules: Set) -> Set {
        rules.map(|slot| self.rulebook.rules[slot].head_family(&self.space)).collect()
    }

    /// Brings one block to its fixpoint, and returns the families that the next one must redo.
    fn settle(&mut self, block: usize, mut rules: Set, mut stale: Set) -> Result<Set, usize> {
        let mut carried = Set::EMPTY;
        let mut waiting = stale | self.heads(rules);
        let open = if self.scope.runs_tail {
            self.scope.scored | self.scope.open
        } else {
            self.scope.open
        };
        let mut iterations = 0;
        while !waiting.is_empty() {
            iterations += 1;
            if self.effort > self.most_effort && iterations > UNBROKEN_ITERATIONS {
                self.pending.is_cut_short = true;
                break;
            }
            // Fully sensed families feed nothing back, so they are scored once, at the end.
            for family in if (waiting & open).is_empty() { waiting } else { waiting & open } {
                let this_family = Set::of(family);
                let (mut variables, mut changed) =
                    (if stale.has(family) { u64::MAX } else { 0 }, 0);
                for slot in rules & self.rulebook.writers[family] {
                    changed |= self.refire(block, slot, &mut variables).map_err(|Full| slot)?;
                }
                (waiting, stale, rules) = (
                    waiting - this_family,
                    stale - this_family,
                    rules - self.rulebook.writers[family],
                );
                if variables == 0 {
                    continue;
                }
                let moved = self.apply_frame(block, family, variables, !open.has(family));
                if moved != 0 {
                    rules |= self.rulebook.readers[family];
                    waiting |= self.heads(self.rulebook.readers[family]);
                    self.pending.moved |= this_family;
                }
                if (changed | moved) >> 63 != 0 {
                    carried |= this_family;
                }
            }
        }
        Ok(carried)
    }

    /// Returns the lanes in which the rule's conclusions changed, and adds the variables that they
    /// are about, modulo 64, to `variables`.
    #[inline]
    fn refire(&mut self, block: usize, slot: usize, variables: &mut u64) -> Result<u64, Full> {
        let (rule, lanes) = (&self.rulebook.rules[slot], self.checked(block));
        let (base, head) =
            (block * self.layout.block_words, self.space.predicate(rule.head.predicate));
        let heads = &mut self.scratch.forced[..head.atoms()];
        let words = &self.memory.words[base..];
        let matches = join::fire(
            rule,
            &self.space,
            &self.layout.relations,
            words,
            lanes,
            self.scratch.matches,
            heads,
        )?;
        let effort = head.atoms() + matches / MATCHES_PER_EFFORT;
        self.effort = self.effort.saturating_add(FIRING_EFFORT + effort as u32);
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
        debug_assert!(!self.pending.is_cut_short, "only what was scored in full is kept");
        debug_assert!(
            (self.rulebook.statics - self.rulebook.active).is_empty(),
            "a static rule is in use"
        );
        debug_assert!(
            self.totals.misses >= 0 && self.totals.clashes >= 0,
            "a fault is taken back only once"
        );
        self.memory.commit();
        self.undo.rules.clear();
        self.undo.starts.clear();
        self.pending = Pending::default();
        self.undo.totals = self.totals;
    }

    /// Goes back to the last commit.
    #[inline]
    pub fn undo(&mut self) {
        while let Some((slot, rule)) = self.undo.rules.pop() {
            self.rulebook.replace(&self.space, slot, rule);
        }
        self.undo.starts.iter().rev().for_each(|&[at, old]| self.starts[at as usize] = old as u16);
        self.totals = self.undo.totals;
        self.pending.is_cut_short = false;
        if !self.memory.roll_back() {
            self.rescore();
        }
        self.commit();
    }
}
