//! The anytime search as a state machine: construct an answer, then run chain after chain.
//!
//! Invariant: the result does not depend on how a budget is split among calls. It holds because all
//! progress is counted in proposals, and work done ahead of the budget is owed to the next.

use crate::anneal::chain::{Chain, Merit};
use crate::options::{Options, Rank};
use crate::plan::construct::{CONSTRUCTIONS, Constructor, Method, link_to_hub};
use crate::plan::queue::{Queue, QueueHandle};
use crate::plan::templates::loose::constrain_by_readings;
use crate::plan::templates::recipe::Recipe;
use crate::plan::templates::suggest::suggest_templates;
use crate::plan::templates::survey::Survey;
use crate::rank::guess::guess_gaps;
use crate::rank::judge::Judge;
use crate::rank::prior::Prior;
use crate::score::Focus;
use crate::storage::archive::Label;
use crate::storage::arena::{Arena, Full, List};
use crate::storage::bits::{Set, mix};
use crate::storage::capacity::Capacity;
use crate::storage::rng::Rng;
use crate::theory::draft::{self, Draft};
use crate::theory::space::{Extent, Predicate};
use crate::tuning::anneal::{REJECTION_PRICE, ROUND};
use crate::tuning::plan::*;
use apperception_core::{CheckError, Statement, Task, Tolerance, Violation};

/// The run in progress.
#[derive(Clone, Copy)]
pub(crate) struct Run {
    pub focus: Focus,
    /// The template, if the run started from nothing in it.
    pub recipe: Option<Recipe>,
}

pub(crate) struct Engine<'a> {
    pub options: Options<'a>,
    pub capacity: Capacity,
    pub rng: Rng,
    pub chain: Chain<'a>,
    pub judge: Judge<'a>,
    pub queue: QueueHandle<'a>,
    /// The task's signature, with constraints for any predicates that lack one.
    pub base: Draft<'a>,
    /// The sensed families of `base`.
    pub sensed: Set,
    /// The working draft, in which each run is set up and each theory is handed to the judge.
    pub work: Draft<'a>,
    pub run: Option<Run>,
    /// The constructions that have been tried or skipped.
    constructions: usize,
    /// The most unseen objects that a construction may give a family.
    pub most_nodes: usize,
    pub proposals: u64,
    /// Work done ahead of the budget, to be paid from the next.
    owed: u64,
    /// When the checker may next be asked in mid-run.
    next_check: u64,
    /// Whether it is to be asked once what is owed has been paid.
    pub is_check_due: bool,
}

impl<'a> Engine<'a> {
    pub fn new(
        words: &mut Arena<'a, u64>,
        statements: &mut Arena<'a, Statement>,
        capacity: Capacity,
        options: Options<'a>,
    ) -> Self {
        Self {
            options,
            capacity,
            rng: Rng::new(options.seed),
            chain: Chain::new(words, statements, &capacity),
            judge: Judge::new(words, statements, &capacity),
            queue: QueueHandle { own: Queue::new(words, statements, &capacity), shared: None },
            base: List::new(statements.take(capacity.declarations)),
            sensed: Set::EMPTY,
            work: List::new(statements.take(capacity.theory)),
            run: None,
            constructions: 0,
            most_nodes: capacity.nodes,
            proposals: 0,
            owed: 0,
            next_check: 0,
            is_check_due: false,
        }
    }

    /// Forgets everything, and turns to a task whose signature has been validated.
    pub fn reset(&mut self, task: &Task<'_>) -> Result<(), Full> {
        let scorer = &mut self.chain.scorer;
        self.queue.own.reset();
        (self.run, self.next_check) = (None, 0);
        self.base.assign(task.signature())?;
        let given = Extent::of(task.signature()).predicates;
        let prior = Prior::new(self.options.ranking(), task);
        (scorer.prior, scorer.weights.base) = (prior, Chain::base_weight(prior.miss));
        self.judge.reset(prior);
        // The task's own families come first in every draft, so a guess names the same one in each.
        scorer.space.load(&self.base, given)?;
        let (space, scratch) = scorer.scratch();
        guess_gaps(task, space, scratch, &mut self.judge.guesses, &mut self.judge.paced_subjects);
        scorer.guesses.assign(&self.judge.guesses)?;
        if self.options.ranking() == Rank::Cost {
            // They still guide the chain, but no theory is charged for them.
            self.judge.guesses.clear();
            self.judge.paced_subjects.clear();
        }
        if let Some(template) = &self.options.template {
            self.base.extend(template.additions.iter().copied())?;
            self.constructions = CONSTRUCTIONS.len();
        } else {
            constrain_by_readings(&mut self.base, &scorer.space, task)?;
            self.constructions = 0;
        }
        scorer.space.load(&self.base, given)?;
        self.sensed = scorer.space.sensed;
        if self.options.template.is_none() {
            let divides = self.queue.own.divides(self.sensed);
            let (space, scratch) = self.chain.scorer.scratch();
            let mut survey = Survey { task, space, scratch, families: self.sensed };
            suggest_templates(&mut survey, &mut self.queue.own.schedule, divides);
        }
        Ok(())
    }

    /// Goes straight to the chain, with no constructed answer.
    pub fn skip_constructions(&mut self) {
        self.constructions = CONSTRUCTIONS.len();
    }

    pub fn poll(&mut self, task: &Task<'_>, mut budget: u64) {
        while budget > 0 {
            let spent = match self.run {
                _ if self.owed > 0 => {
                    let paid = self.owed.min(budget);
                    self.owed -= paid;
                    paid
                }
                Some(run) => self.advance(task, run, budget),
                None => {
                    if self.is_construction_due(task) {
                        let _ = self.construct(task, CONSTRUCTIONS[self.constructions]);
                        self.constructions += 1;
                    } else {
                        self.run = self.plan(task).ok();
                    }
                    self.owed = SETUP_PROPOSALS;
                    0
                }
            };
            debug_assert!(spent <= budget, "nothing is done that is not paid for or owed");
            budget -= spent;
            self.proposals += spent;
        }
    }

    /// On a long log a constructed theory is slow to check, and the chain is valid from the start.
    fn is_construction_due(&self, task: &Task<'_>) -> bool {
        let waits = task.total_steps() >= LONG_TASK && task.tolerance() != Tolerance::Exact;
        let due = PROPOSALS_BETWEEN_CONSTRUCTIONS * (self.constructions as u64 + 1);
        self.constructions < CONSTRUCTIONS.len() && (!waits || self.proposals >= due)
    }

    /// Loads the signature of the working draft into the scorer's space.
    pub fn load_signature(&mut self, task: &Task<'_>) -> Result<(), Full> {
        self.chain.scorer.space.load(&self.work, Extent::of(task.signature()).predicates)
    }

    fn construct(&mut self, task: &Task<'_>, method: Method) -> Result<(), Full> {
        let miss_price = self.judge.prior.miss.filter(|_| method.denoises);
        let is_needless = method.halts && self.judge.preferred().is_some();
        if is_needless || (method.denoises && miss_price.is_none()) {
            return Ok(());
        }
        self.work.assign(&self.base)?;
        self.load_signature(task)?;
        let (space, scratch) = self.chain.scorer.scratch();
        Constructor {
            task,
            space,
            scratch,
            guesses: &self.judge.guesses,
            most_nodes: self.most_nodes,
            method,
            miss_price,
            halt: self.judge.halt,
        }
        .build(&mut self.work)?;
        for _ in 0..=self.capacity.extent.types {
            match self.submit_work(task) {
                Err(CheckError::Step { violation: Violation::Apart(type_id, _), .. }) => {
                    link_to_hub(&mut self.work, type_id.0 as u8, task.episodes())?;
                }
                _ => break,
            }
        }
        Ok(())
    }

    /// Has the working draft judged and, if it is valid, archives it for further runs.
    pub fn submit_work(&mut self, task: &Task<'_>) -> Result<i64, CheckError> {
        let score = self.judge.offer(task, &self.work)?;
        self.archive_work(task, Merit { score, faults: 0 });
        Ok(score)
    }

    fn archive_work(&mut self, task: &Task<'_>, merit: Merit) {
        // The judge's space, since a theory can arrive while the chain is using its own.
        let space = &mut self.judge.space;
        if space.load(&self.work, Extent::of(task.signature()).predicates).is_err() {
            return;
        }
        let driven = draft::driven_families(&self.work, space);
        let outline = |family: usize| {
            let (shape, values) = (space.shape(family), space.families[family].values);
            let sizes = [shape.rows, shape.columns, values, driven.has(family).into()];
            sizes
                .into_iter()
                .fold(u64::from(shape.is(Predicate::BINARY)), |hash, size| mix(hash, size.into()))
        };
        let key = space.latent.map(outline).fold(u64::from(merit.faults > 0), u64::wrapping_add);
        self.queue.with(|queue| queue.elites.offer(Label { key, ..label(merit) }, &self.work));
    }

    /// Makes proposals, or checks or concludes the run if the last of them called for that. Returns what it spent.
    fn advance(&mut self, task: &Task<'_>, run: Run, budget: u64) -> u64 {
        if self.chain.is_finished() {
            self.run = None;
            let _ = self.conclude(task, run);
            self.owed = SETUP_PROPOSALS;
            return 0;
        } else if core::mem::take(&mut self.is_check_due) {
            self.check_best(task);
            self.owed = SLICE_PROPOSALS;
            return 0;
        }
        let charged: u64 =
            self.chain.advance(budget, self.options.template.as_ref(), &mut self.rng).into();
        let spent = charged.min(budget);
        self.is_check_due = self.chain.ends_round()
            && run.focus.is_none()
            && self.proposals + charged >= self.next_check
            && self.has_new_candidate();
        let pause = if self.is_check_due || self.chain.is_finished() { SLICE_PROPOSALS } else { 0 };
        self.owed = charged - spent + pause;
        spent
    }

    /// Whether the run's best draft has changed since this was last asked, and looks valid and competitive.
    fn has_new_candidate(&mut self) -> bool {
        let Merit { score, faults } = self.chain.merit;
        let margin = if self.judge.keeps_rivals { COMPETITIVE_MARGIN } else { 0 };
        core::mem::take(&mut self.chain.improved)
            && faults == 0
            && self.judge.preferred().is_none_or(|best| score < best.price + margin)
    }

    /// Checks the run's best draft, and puts off the next check by as long as this one took.
    fn check_best(&mut self, task: &Task<'_>) {
        if self.judge.offer(task, &self.chain.best).is_err() {
            self.chain.reject_best();
        }
        self.next_check = self.proposals
            + self.judge.last_work / WORK_PER_PROPOSAL / u64::from(ROUND) * u64::from(ROUND);
    }

    /// Puts the run's best draft in `work`, without the idle latent families that it `may_drop`.
    fn prune(
        &mut self,
        task: &Task<'_>,
        may_drop: impl Fn(&Predicate) -> bool,
    ) -> Result<i64, Full> {
        self.work.assign(&self.chain.best)?;
        self.load_signature(task)?;
        let (space, given) = (&self.chain.scorer.space, task.signature().len());
        let idle = draft::idle_families(&self.work, space);
        let dropped: Set = idle.filter(|&family| may_drop(space.shape(family))).collect();
        if dropped.is_empty() || self.options.template.is_some() {
            return Ok(0);
        }
        let before = self.judge.prior.theory(space, &self.work[given..], 0);
        draft::drop_families(&mut self.work, task.signature(), space, dropped);
        self.load_signature(task)?;
        Ok(before - self.judge.prior.theory(&self.chain.scorer.space, &self.work[given..], 0))
    }

    /// Submits the run's best draft with as few idle families as will pass. Returns whether any did.
    fn submit_pruned(&mut self, task: &Task<'_>) -> Result<bool, Full> {
        // An idle relation may be all that holds the objects together.
        let ways: [fn(&Predicate) -> bool; 3] =
            [|_| true, |shape| !shape.is(Predicate::BINARY), |_| false];
        for may_drop in ways {
            self.prune(task, may_drop)?;
            match self.submit_work(task) {
                Err(CheckError::Step { violation: Violation::Apart(..), .. }) => {}
                verdict => return Ok(verdict.is_ok()),
            }
        }
        Ok(false)
    }

    fn conclude(&mut self, task: &Task<'_>, run: Run) -> Result<(), Full> {
        let mut merit = self.chain.merit;
        if merit == Merit::WORST {
            return Err(Full);
        }
        let looks_valid = run.focus.is_none() && merit.faults == 0;
        let is_accepted = looks_valid && self.submit_pruned(task)?;
        if looks_valid && !is_accepted {
            merit = Merit { score: merit.score + REJECTION_PRICE, faults: 1 };
        }
        if let Some(recipe) = run.recipe {
            self.queue.with(|queue| queue.schedule.record(recipe, run.focus, merit.score));
        }
        if is_accepted {
            return Ok(());
        }
        merit.score -=
            self.prune(task, |shape| run.focus.is_some() || !shape.is(Predicate::BINARY))?;
        match run.focus {
            Some(family) => {
                self.queue.with(|queue| queue.offer_piece(family.into(), label(merit), &self.work))
            }
            None => self.archive_work(task, merit),
        }
        Ok(())
    }
}

fn label(merit: Merit) -> Label {
    Label {
        score: merit.score,
        faults: merit.faults.min(u32::MAX.into()) as u32,
        ..Label::default()
    }
}
