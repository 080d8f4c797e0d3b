//! Shares the search's time between the Markov chain and the SAT solver.
//!
//! Once the chain has been quiet for a while, the solver is asked for a cheaper theory in the space
//! of the best one: a model goes back to the chain, and a refutation is a proof.
//! Its work is counted in proposals, so that turns fall the same way in every run.
//!
//! Invariant: a proof is filed under the very space that was encoded, with the bound that was refuted.
//! Whether it says anything of a given theory is decided afresh, by `Proof::covers`.

use super::proof::{Proof, ProofSpace};
use crate::plan::learner::{LearnError, Learner};
use crate::plan::templates::part::NewParts;
use crate::rank::judge::Found;
use crate::storage::bits::mix;
use crate::tuning::TURN;
use crate::tuning::exact::*;
use apperception_core::{Task, Template};
use apperception_solver_bridge::{Answer, EncodeError, Prover, Question, Scope, Solver};
use hashbrown::HashMap;

/// The settings of the exact stage.
pub struct StageOptions<'a> {
    pub solver: Solver,
    /// There is no chain beside it.
    pub is_alone: bool,
    pub template: Option<Template<'a>>,
    pub keeps_formula: bool,
}

/// Why the stage would end the search.
pub enum Ending {
    Proved,
    Unanswerable,
}

pub enum Finding {
    Proved(Proof),
    TooLarge,
    Undecided,
}

pub struct ExactStage<'a> {
    task: Task<'a>,
    solver: Solver,
    alone: bool,
    template: Option<ProofSpace>,
    open: Option<(ProofSpace, Prover<'a>)>,
    findings: HashMap<ProofSpace, Finding>,
    /// The learner's count of improvements when its best theory was last looked at.
    improvements_seen: u64,
    /// The space around that theory.
    current: Option<ProofSpace>,
    /// The narrowest space that holds that theory.
    narrowest: Option<ProofSpace>,
    keeps_formula: bool,
    /// The learner's proposals at which the next attempt at a proof is due.
    proof_due: u64,
    /// The templates that SAT has tried on its own, and the work spent on the present question.
    explored: u64,
    spent_on_open: u64,
}

/// About how many proposals take as long as one conflict.
fn conflict_work(prover: &Prover<'_>) -> u64 {
    CONFLICT_WORK + prover.clauses() as u64 / CLAUSES_PER_PROPOSAL
}

impl<'a> ExactStage<'a> {
    pub fn new(task: Task<'a>, options: &StageOptions<'_>) -> Result<Self, LearnError> {
        if !options.solver.is_available() {
            return Err(LearnError::NoSuchSolver);
        }
        Ok(Self {
            task,
            solver: options.solver,
            alone: options.is_alone,
            template: options.template.as_ref().map(ProofSpace::of),
            open: None,
            findings: HashMap::new(),
            improvements_seen: 0,
            current: None,
            narrowest: None,
            keeps_formula: options.keeps_formula,
            proof_due: 0,
            explored: 0,
            spent_on_open: 0,
        })
    }

    fn objective(&self, found: Found<'_>) -> u64 {
        self.task.tolerance().objective(found.cost, found.misses)
    }

    /// The space whose proof would be about the learner's best theory.
    fn subject(&self) -> Option<&ProofSpace> {
        self.template.as_ref().or(self.current.as_ref())
    }

    fn finding(&self) -> Option<&Finding> {
        let subject = self.subject()?;
        let wider = || {
            self.findings
                .iter()
                .filter(|(space, _)| {
                    self.narrowest.as_ref().is_some_and(|narrowest| space.includes(narrowest))
                })
                .filter(|(space, _)| self.alone || space.body_atoms >= subject.body_atoms)
                .filter_map(|(_, finding)| match finding {
                    Finding::Proved(proof) => Some((proof, finding)),
                    _ => None,
                })
                .max_by_key(|(proof, _)| {
                    (proof.nothing_below, proof.space.body_atoms, &proof.space.variables)
                })
                .map(|(_, finding)| finding)
        };
        self.findings.get(subject).or_else(wider)
    }

    /// Works if it is SAT's turn, and returns the work done. `quiet` is the work since the last gain.
    pub fn take_turn(
        &mut self,
        learner: &mut Learner<'_>,
        quiet: u64,
        budget: u64,
        stop: &dyn Fn() -> bool,
    ) -> u64 {
        self.follow(learner);
        let (now, budget) = (learner.proposals(), budget.min(SLICE));
        if self.alone {
            return self.work_alone(learner, budget, stop).max(1);
        }
        if now < self.proof_due
            || quiet < QUIET_TURNS_BEFORE_PROOF * TURN
            || self.finding().is_some()
        {
            return 0;
        }
        let Some(space) = self.subject().cloned() else { return 0 };
        let bound = if self.template.is_some() { learner.cheapest() } else { learner.best() }
            .map(|found| self.objective(found));
        let work = self.pursue(learner, space, bound, budget, stop);
        // A theory that the readings bear out is worth proving. Any other is more likely to be beaten.
        let chain_share = if self.template.is_some() || self.is_well_supported(learner) {
            1
        } else {
            CHAIN_WORK_PER_DOUBTFUL_PROOF
        };
        let exact_share =
            if learner.best().is_none() { FIRST_THEORY_WORK_PER_CHAIN_WORK } else { 1 };
        self.proof_due = now + work * chain_share / exact_share;
        work
    }

    fn follow(&mut self, learner: &Learner<'_>) {
        let improvements = learner.engine.judge.improvements;
        if self.improvements_seen != improvements {
            self.narrowest = learner.best().map(|best| ProofSpace::tight(&self.task, best.theory));
            self.current = learner.best().map(|best| ProofSpace::around(&self.task, best.theory));
            self.improvements_seen = improvements;
        }
    }

    /// Whether the best theory explains several readings for each atom that it invents.
    fn is_well_supported(&self, learner: &Learner<'_>) -> bool {
        let first: usize = (0..self.task.episodes())
            .flat_map(|episode| self.task.steps(episode).find(|step| !step.is_empty()))
            .map(<[_]>::len)
            .sum();
        learner.best().is_some_and(|best| {
            best.misses == 0
                && self.task.readings().len() - first
                    >= READINGS_PER_ATOM
                        * (best.cost as usize).saturating_sub(first).max(FEWEST_ATOMS)
        })
    }

    /// Goes on with the question about `space`.
    fn pursue(
        &mut self,
        learner: &mut Learner<'_>,
        space: ProofSpace,
        below: Option<u64>,
        budget: u64,
        stop: &dyn Fn() -> bool,
    ) -> u64 {
        let mut work = 0;
        if self.open.as_ref().is_none_or(|(open, _)| *open != space) {
            (self.open, self.spent_on_open) = (None, 0);
            let mut question = Question::new(space.template());
            (question.below, question.solver) = (below, self.solver);
            question.keeps_formula = self.keeps_formula;
            // A template that has no theory yet is worth any formula that SAT alone would take.
            if self.template.is_none() || (!self.alone && learner.best().is_some()) {
                question.most_clauses = MOST_CLAUSES_BESIDE_CHAIN;
            }
            match Prover::new(self.task, &question, stop) {
                Ok(prover) => {
                    work = prover.clauses() as u64 / 2;
                    self.open = Some((space.clone(), prover));
                }
                Err(EncodeError::Stopped) => return 0,
                Err(_) => _ = self.findings.insert(space.clone(), Finding::TooLarge),
            }
        }
        let Some((_, prover)) = &mut self.open else { return TURN };
        below.into_iter().for_each(|below| prover.tighten(below));
        let before = prover.conflicts();
        let answer = prover.ask(budget.div_ceil(conflict_work(prover)), stop);
        work += (prover.conflicts() - before) * conflict_work(prover);
        self.spent_on_open += work;
        let finding = match answer {
            Answer::Theory(theory, _) => {
                let _ = learner.offer(&theory);
                return work;
            }
            Answer::NothingCheaper => {
                let along = if let Scope::Paths(link) = prover.scope() { Some(link) } else { None };
                Finding::Proved(Proof {
                    space: space.clone(),
                    along,
                    nothing_below: prover.bound(),
                    formula: prover.dimacs(),
                })
            }
            Answer::Undecided => Finding::Undecided,
            _ => return work,
        };
        debug_assert!(self.open.as_ref().is_some_and(|(open, _)| *open == space));
        self.open = None;
        self.findings.insert(space, finding);
        work
    }

    /// With no template, SAT takes the signatures that the learner would have tried, with limits and
    /// an allowance that grow as it goes.
    fn work_alone(
        &mut self,
        learner: &mut Learner<'_>,
        budget: u64,
        stop: &dyn Fn() -> bool,
    ) -> u64 {
        let allowance = SLICE * (100 + 10 * self.explored);
        let open = self
            .open
            .as_ref()
            .filter(|_| self.spent_on_open < allowance)
            .map(|(space, _)| space.clone());
        let space = self.template.clone().or(open).or_else(|| {
            self.explored += 1;
            let NewParts { fluents, .. } =
                learner.engine.suggest_signature(&self.task, self.explored.min(3) - 1).ok()?;
            let mut space = ProofSpace::around(&self.task, &learner.engine.work);
            let size = mix(0, self.explored - 1);
            let most = if space.variables.len() == 1 { 3 } else { 2 };
            space.variables.iter_mut().for_each(|(type_id, count)| {
                *count =
                    most - (size >> (8 + type_id.0 % 32)) as u8 % 2 * u8::from(self.explored > 1)
            });
            (space.static_rules, space.causal_rules) = (
                if self.explored == 1 { 0 } else { size as u16 % 3 },
                5 + self.explored.ilog2() as u16,
            );
            let families = &learner.engine.chain.scorer.space;
            let family = |id: &apperception_core::PredicateId| families.predicate(id.0).family;
            space.permanent.retain(|id| fluents.iter().all(|other| family(other) != family(id)));
            Some(space).filter(|space| !self.findings.contains_key(space))
        });
        let bound = learner.cheapest().map(|found| self.objective(found));
        space.map_or(TURN, |space| self.pursue(learner, space, bound, budget, stop))
    }

    /// A proof about a template ends the search. One about a signature that the search chose ends it
    /// only if the readings bear the theory out and the chain has had time to beat it elsewhere.
    pub fn reason_to_stop(&mut self, learner: &Learner<'_>, quiet: u64) -> Option<Ending> {
        self.follow(learner);
        match (self.finding()?, self.template.is_some()) {
            (Finding::Proved(proof), true) if proof.along.is_none() => Some(Ending::Proved),
            (Finding::Proved(proof), false)
                if quiet >= QUIET_TURNS_BEFORE_STOP * TURN
                    && self.is_well_supported(learner)
                    && learner
                        .best()
                        .is_some_and(|best| proof.covers(&self.task, best.theory, false)) =>
            {
                Some(Ending::Proved)
            }
            (_, true) if self.alone => Some(Ending::Unanswerable),
            _ => None,
        }
    }

    /// What is known of the space of the learner's best theory.
    pub fn conclusion(&mut self, learner: &Learner<'_>) -> Option<&Finding> {
        self.follow(learner);
        self.finding()
    }
}
