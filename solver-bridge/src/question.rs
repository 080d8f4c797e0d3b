//! The question that a `Prover` answers, and the reasons why it may not be encoded.

use crate::Solver;
use apperception_core::{PredicateId, Statement, Template, TheoryError};

/// Which of a template's theories a formula covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// All of them.
    Whole,
    /// Those whose rules test and conclude unary predicates along one path `X, r(X), r(r(X)), …` of
    /// this link. The formula then grows with the objects, not with their tuples.
    Paths(PredicateId),
}

/// Why no formula was built.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EncodeError {
    /// The signature, the template or the kept statements are not well formed.
    #[error(transparent)]
    Theory(#[from] TheoryError),
    /// The formula would pass the limit of clauses.
    #[error("the formula would be too large")]
    TooLarge,
    /// The caller's `stop` said so.
    #[error("stopped while the formula was being built")]
    Stopped,
    /// The solver was not compiled in.
    #[error("this build lacks MiniSat: it needs the feature `minisat`")]
    NoSuchSolver,
}

/// A template, and what narrows it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Question<'a> {
    /// The space of theories.
    pub template: Template<'a>,
    /// Rules and initial conditions that every answer must have, beside the template's rules.
    pub kept: &'a [Statement],
    /// Answers must have a lower [objective](apperception_core::Tolerance::objective) than this.
    pub below: Option<u64>,
    /// The most clauses that the formula may have.
    pub most_clauses: usize,
    /// The back end.
    pub solver: Solver,
    /// Whether to keep a copy of the clauses, for [`Prover::dimacs`](crate::Prover::dimacs).
    pub keeps_formula: bool,
}

impl<'a> Question<'a> {
    /// Asks for any theory in `template`, with batsat and up to three million clauses.
    pub fn new(template: Template<'a>) -> Self {
        Self {
            template,
            kept: &[],
            below: None,
            most_clauses: 3_000_000,
            solver: Solver::default(),
            keeps_formula: false,
        }
    }
}
