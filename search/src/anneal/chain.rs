//! One run of the Markov chain: Metropolis acceptance, cooling, and weights that grow on whatever
//! stays wrong.
//!
//! The changing weights break detailed balance. The chain is an optimiser, and nothing here claims
//! that it samples a posterior.

use crate::anneal::moves::{MoveSet, Proposer};
use crate::score::{Scorer, Totals};
use crate::storage::arena::{Arena, Full, List};
use crate::storage::bits::Set;
use crate::storage::capacity::Capacity;
use crate::storage::rng::Rng;
use crate::tuning::anneal::*;
use apperception_core::{Statement, Template};

/// How good a draft is with every fault at its base weight, so that drafts from different runs compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Merit {
    /// Lower is better.
    pub score: i64,
    /// Faults that the task does not tolerate.
    pub faults: i64,
}

impl Merit {
    pub const WORST: Self = Self { score: i64::MAX / 4, faults: i64::MAX / 4 };
}

pub(crate) struct Chain<'a> {
    pub scorer: Scorer<'a>,
    pub move_set: MoveSet<'a>,
    /// The declarations of the loaded draft, then the best initial conditions and rules so far.
    pub best: List<'a, Statement>,
    declarations: usize,
    pub merit: Merit,
    /// Whether `best` has changed since this was last cleared.
    pub improved: bool,
    length: u32,
    done: u32,
    hottest: i64,
    temperature: i64,
    /// Whether weights grow on misses that the task would tolerate.
    insists: bool,
    /// Whether the run keeps the shape of each rule, and takes only the proposals that gain.
    pub mends: bool,
    /// The scorer's effort that counts as one proposal.
    proposal_effort: u32,
}

impl<'a> Chain<'a> {
    pub fn new(
        words: &mut Arena<'a, u64>,
        statements: &mut Arena<'a, Statement>,
        capacity: &Capacity,
    ) -> Self {
        Self {
            scorer: Scorer::new(words, capacity),
            move_set: MoveSet::new(words, capacity),
            best: List::new(statements.take(capacity.draft)),
            declarations: 0,
            merit: Merit::WORST,
            improved: false,
            length: 0,
            done: 0,
            hottest: 0,
            temperature: 0,
            insists: true,
            mends: false,
            proposal_effort: capacity.proposal_effort,
        }
    }

    /// What a fault weighs before its weight has grown.
    pub fn base_weight(miss: Option<i64>) -> i64 {
        miss.unwrap_or(FAULT_WEIGHT)
    }

    /// Holds the next scoring to what fits in one slice.
    pub fn limit_effort(&mut self) {
        self.scorer.effort = 0;
        self.scorer.most_effort = self.proposal_effort.saturating_mul(MOST_SURCHARGE);
    }

    /// Starts a run of `length` proposals from `draft`, which the scorer has just loaded. `heat` is
    /// a share of [`FULL_HEAT`].
    pub fn begin(
        &mut self,
        draft: &[Statement],
        length: u32,
        heat: i64,
        rng: &mut Rng,
    ) -> Result<(), Full> {
        self.scorer.most_effort = u32::MAX;
        self.move_set.load(&self.scorer)?;
        self.move_set.pinned =
            if heat == FULL_HEAT { self.scorer.rulebook.active } else { Set::EMPTY };
        self.best.clear();
        self.best.extend(draft.iter().copied().filter(|statement| !statement.has_cost()))?;
        self.declarations = self.best.len();
        (self.merit, self.length, self.done) = (Merit::WORST, length, 0);
        self.insists = self.scorer.prior.miss.is_none() || rng.percent(INSISTING_CHANCE);
        self.mends = false;
        self.hottest = HOTTEST * heat / FULL_HEAT;
        self.temperature = self.hottest;
        self.keep_if_better();
        Ok(())
    }

    /// Keeps these families' initial values for the first part of the run, so that rules form around them.
    pub fn pin_starts(&mut self, families: Set) {
        self.move_set.pin_starts(families);
    }

    pub fn is_finished(&self) -> bool {
        self.done >= self.length
    }

    fn merit_of(&self, totals: &Totals) -> Merit {
        let broken = totals.clashes + totals.apart;
        let (tolerated, faults) = match self.scorer.prior.miss {
            Some(miss) => (miss * totals.misses, broken),
            None => (0, broken + totals.misses),
        };
        // The first fault costs most: a draft with one is no theory at all.
        let penalty =
            faults.min(1) * FAULT_WEIGHT + faults * FAULT_WEIGHT.max(self.scorer.weights.base);
        Merit { score: totals.price() + tolerated + penalty, faults }
    }

    #[inline]
    fn keep_if_better(&mut self) {
        let merit = self.merit_of(&self.scorer.totals);
        let is_better = (merit.faults > 0, merit.score) < (self.merit.faults > 0, self.merit.score);
        if is_better && !self.scorer.is_suspended {
            self.best.truncate(self.declarations);
            let written = self.scorer.write(&mut self.best).is_ok();
            (self.merit, self.improved) = (if written { merit } else { Merit::WORST }, written);
        }
    }

    /// Core found that the best draft fails after its last reading, so look there from now on.
    pub fn reject_best(&mut self) {
        self.merit = Merit { score: self.merit.score + REJECTION_PRICE, faults: 1 };
        self.scorer.refresh_tail();
    }

    /// Makes up to `budget` proposals, stopping at the end of a round. Returns what they count as. That
    /// can exceed the budget, since a laborious proposal counts as several, and ends the call.
    pub fn advance(&mut self, budget: u64, template: Option<&Template<'_>>, rng: &mut Rng) -> u32 {
        let allowed = budget.min((ROUND - self.done % ROUND).into()) as u32;
        let (mut proposals, mut surcharge) = (0, 0);
        while proposals < allowed && surcharge == 0 {
            self.limit_effort();
            if self.scorer.is_suspended {
                self.scorer.rescore();
                self.keep_if_better();
            } else {
                self.propose(self.done + proposals, template, rng);
            }
            proposals += 1;
            if self.scorer.effort > self.proposal_effort {
                surcharge = self.scorer.effort / self.proposal_effort;
            }
        }
        self.scorer.most_effort = u32::MAX;
        self.done += proposals;
        if self.ends_round() {
            self.cool(rng);
        }
        proposals + surcharge
    }

    /// Makes the run's proposal with this `number`, and keeps or undoes it.
    #[inline]
    fn propose(&mut self, number: u32, template: Option<&Template<'_>>, rng: &mut Rng) {
        // The threshold is drawn first, so that scoring can stop once it is passed.
        // A mend must gain, so its threshold is just below the present energy.
        let slack = if self.mends { -1 } else { rng.exponential(self.temperature) };
        let crossing = (self.mends && number < CROSSING_PROPOSALS).then_some(number);
        let mut limit = self.scorer.energy() + slack;
        if crossing.is_some() {
            // One that left a fault would lead single swaps astray.
            limit = limit.min(self.scorer.totals.price());
        }
        let mut proposer =
            Proposer { scorer: &mut self.scorer, move_set: &self.move_set, template, rng };
        let proposed =
            if self.mends { proposer.propose_mend(crossing) } else { proposer.propose() };
        if proposed.is_some() && self.scorer.settles_within(limit) {
            self.scorer.commit();
            self.keep_if_better();
        } else {
            self.scorer.undo();
        }
    }

    pub fn ends_round(&self) -> bool {
        self.done.is_multiple_of(ROUND)
    }

    fn cool(&mut self, rng: &mut Rng) {
        let left = i64::from(self.length.saturating_sub(self.done)) * 100 / i64::from(self.length);
        if left < 100 - PINNED_PERCENT {
            self.move_set.unpin();
        }
        let (warm, cold) = (self.hottest / 2, COLDEST);
        self.temperature = match left > QUENCH_PERCENT {
            true => warm + (self.hottest - warm) * (left - QUENCH_PERCENT) / (100 - QUENCH_PERCENT),
            false => cold + (warm - cold).max(0) * left / QUENCH_PERCENT,
        };
        if self.scorer.checks_tail() {
            self.scorer.refresh_tail();
        }
        let step = (WEIGHT_STEP + rng.below(WEIGHT_STEP as usize) as i64) as u16;
        let (keep, for_miss) = match self.scorer.prior.miss {
            None => (EXACT_RETENTION, step),
            Some(_) if self.insists && left > INSISTING_UNTIL => (INSISTING_RETENTION, step / 4),
            Some(_) => (TOLERANT_RETENTION, 0),
        };
        self.scorer.reweigh(keep, for_miss, step);
    }
}
