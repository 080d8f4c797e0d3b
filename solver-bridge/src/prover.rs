//! The loop of counterexample-guided refinement. It solves the formula and gives each model to core's
//! checker. A valid theory tightens the bound, and an invalid one adds clauses that exclude it.

use crate::encode::Formula;
use crate::signature::Signature;
use crate::{EncodeError, Question, Scope, Solver};
use apperception_core::{
    CheckError, Evaluator, PredicateId, Statement, Task, Template, TheoryError, TheoryFault,
    TypeId, Verdict, Violation, check, check_storage_needed,
};

/// The most steps past the readings to encode. Later failures are excluded one theory at a time.
const MOST_EXTRA_STEPS: usize = 16;
const CHECK_WORK: u64 = 20_000_000;
/// What a model that fails the checker counts as, so that a flood of them also uses up a budget.
const CONFLICTS_PER_REFINEMENT: u64 = 4;

/// The result of a call to [`Prover::ask`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Answer {
    /// A theory under the bound, which core's checker has passed. The bound is now its objective.
    Theory(Vec<Statement>, Verdict),
    /// Proved: nothing in scope is valid and under the bound.
    NothingCheaper,
    /// The budget ran out, or the caller said stop. Ask again to go on.
    NotYet,
    /// No proof can come: the checker could not decide about a theory in scope.
    Undecided,
}

/// A [`Question`] that owns its lists, so that the formula can be built again.
struct OwnedQuestion {
    declarations: Vec<Statement>,
    permanent: Vec<PredicateId>,
    unused: Vec<PredicateId>,
    variables: Vec<(TypeId, u8)>,
    limits: (u16, u16, u8),
    kept: Vec<Statement>,
    below: Option<u64>,
    most_clauses: usize,
    solver: Solver,
    keeps_formula: bool,
}

impl OwnedQuestion {
    fn encode(
        &self,
        task: &Task<'_>,
        extra_steps: usize,
        stop: &dyn Fn() -> bool,
    ) -> Result<Formula, EncodeError> {
        let mut template = Template::default();
        (template.permanent, template.unused, template.variables) =
            (&self.permanent, &self.unused, &self.variables);
        (template.static_rules, template.causal_rules, template.body_atoms) = self.limits;
        let Self { below, most_clauses, solver, keeps_formula, .. } = *self;
        Formula::new(
            task,
            &Question { template, kept: &self.kept, below, most_clauses, solver, keeps_formula },
            &self.declarations,
            extra_steps,
            stop,
        )
    }
}

/// An open question about one task and template. It keeps what it has learned between calls.
pub struct Prover<'a> {
    task: Task<'a>,
    asked: OwnedQuestion,
    formula: Formula,
    extra_steps: usize,
    undecided: bool,
    effort: u64,
}

impl<'a> Prover<'a> {
    /// Builds the formula, giving up as soon as `stop` returns true.
    ///
    /// # Errors
    ///
    /// [`EncodeError`] if the task, the template or the kept statements are malformed, the formula
    /// would be too large, `stop` returned true, or the solver is not in this build.
    pub fn new(
        task: Task<'a>,
        question: &Question<'_>,
        stop: &dyn Fn() -> bool,
    ) -> Result<Self, EncodeError> {
        let template = &question.template;
        let declarations = [task.signature(), template.additions].concat();
        let whole = [&declarations, question.kept].concat();
        Evaluator::new(&whole, vec![0; Evaluator::storage_needed(&whole)?])?;
        let signature = Signature::new(&declarations, template)?;
        if !task.readings().iter().all(|&atom| signature.contains(atom)) {
            return Err(TheoryError::Malformed {
                at: task.signature().len(),
                fault: TheoryFault::Undeclared,
            }
            .into());
        }
        let asked = OwnedQuestion {
            declarations,
            permanent: template.permanent.to_vec(),
            unused: template.unused.to_vec(),
            variables: template.variables.to_vec(),
            limits: (template.static_rules, template.causal_rules, template.body_atoms),
            kept: question.kept.to_vec(),
            below: question.below,
            most_clauses: question.most_clauses,
            solver: question.solver,
            keeps_formula: question.keeps_formula,
        };
        let formula = asked.encode(&task, 0, stop)?;
        Ok(Self { task, asked, formula, extra_steps: 0, undecided: false, effort: 0 })
    }

    /// Which of the template's theories the answers are about.
    pub fn scope(&self) -> Scope {
        self.formula.scope
    }

    /// The number of clauses in the formula.
    pub fn clauses(&self) -> usize {
        self.formula.cnf.clauses
    }

    /// Every clause so far as DIMACS, if the question asked to keep them. After
    /// [`Answer::NothingCheaper`] they are unsatisfiable.
    pub fn dimacs(&self) -> Option<String> {
        self.formula.cnf.dimacs()
    }

    /// The conflicts spent so far.
    pub fn conflicts(&self) -> u64 {
        self.effort
    }

    /// The objective that answers must be under, in thousandths of an atom.
    pub fn bound(&self) -> Option<u64> {
        self.asked.below
    }

    /// Lowers the bound, as when another search has found a theory with this objective.
    pub fn tighten(&mut self, below: u64) {
        if self.asked.below.is_none_or(|held| below < held) {
            self.asked.below = Some(below);
            self.formula.require_below(below);
        }
    }

    /// Searches for up to `conflicts` conflicts, asking `stop` every few dozen milliseconds.
    pub fn ask(&mut self, conflicts: u64, stop: &dyn Fn() -> bool) -> Answer {
        let end = self.effort.saturating_add(conflicts);
        while self.effort < end && !stop() {
            // A conflict takes longer in a larger formula.
            let slice =
                (30_000_000 / (self.clauses() as u64 + 1)).clamp(20, 2000).min(end - self.effort);
            let backend = &mut self.formula.cnf.backend;
            let before = backend.conflicts();
            let satisfiable = backend.solve(slice as u32);
            self.effort += (backend.conflicts() - before).max(CONFLICTS_PER_REFINEMENT);
            match satisfiable {
                None => {}
                Some(false) if self.undecided => return Answer::Undecided,
                Some(false) => return Answer::NothingCheaper,
                Some(true) => {
                    if let Some(answer) = self.examine_model(stop) {
                        return answer;
                    }
                }
            }
        }
        Answer::NotYet
    }

    fn examine_model(&mut self, stop: &dyn Fn() -> bool) -> Option<Answer> {
        if self.formula.add_connectivity_cut() {
            return None;
        }
        let mut theory = self.asked.declarations.clone();
        self.formula.decode(&mut theory);
        let mut storage = vec![0; check_storage_needed(&theory).unwrap_or(0)];
        match check(&self.task, &theory, &mut storage, CHECK_WORK) {
            Ok(verdict) => {
                let objective = self.task.tolerance().objective(verdict.cost, verdict.misses);
                if self.asked.below.is_none_or(|below| objective < below) {
                    self.tighten(objective);
                    return Some(Answer::Theory(theory, verdict));
                }
            }
            Err(CheckError::Step { violation, .. }) if violation.is_undecided() => {
                self.undecided = true
            }
            Err(CheckError::Step {
                episode,
                step,
                violation: Violation::Clash(..) | Violation::NoValue(_) | Violation::Apart(..),
            }) => {
                let extra_steps = self.extra_steps
                    + (step as usize).saturating_sub(self.formula.horizon(episode));
                if extra_steps > self.extra_steps && extra_steps <= MOST_EXTRA_STEPS {
                    // A longer formula that is too large, or narrower in scope, is not an improvement.
                    match self
                        .asked
                        .encode(&self.task, extra_steps, stop)
                        .ok()
                        .filter(|longer| longer.scope == self.scope())
                    {
                        Some(longer) => {
                            (self.formula, self.extra_steps) = (longer, extra_steps);
                            self.effort += self.clauses() as u64 / 100;
                            return None;
                        }
                        None => self.extra_steps = MOST_EXTRA_STEPS,
                    }
                }
            }
            Err(CheckError::Theory(_) | CheckError::NotAnExtension) => {
                return Some(Answer::Undecided);
            }
            Err(_) => {}
        }
        self.formula.exclude_model();
        None
    }
}
