//! A proof that no cheaper theory exists, and the space of theories that it holds for.

use apperception_core::{PredicateId, Statement, TypeId};
use std::string::String;
use std::vec::Vec;

/// The theories that a proof is about: those over one signature, within these limits.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct ProofSpace {
    /// What is added to the task's signature.
    pub additions: Vec<Statement>,
    /// Predicates that head no rule.
    pub permanent: Vec<PredicateId>,
    /// Predicates that stand in no body.
    pub unused: Vec<PredicateId>,
    /// The most variables of each type in a rule.
    pub variables: Vec<(TypeId, u8)>,
    /// The most static rules.
    pub static_rules: u16,
    /// The most causal rules. `u16::MAX` stands for any number.
    pub causal_rules: u16,
    /// The most atoms in a body.
    pub body_atoms: u8,
}

/// A refutation by the exact stage.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proof {
    /// The theories considered.
    pub space: ProofSpace,
    /// If set, only those whose rules test and conclude unary predicates along one path
    /// `X, r(X), r(r(X)), …` of this link.
    pub along: Option<PredicateId>,
    /// None of them is valid with a lower [objective](apperception_core::Tolerance::objective) than
    /// this. `None` means that none is valid at all.
    pub nothing_below: Option<u64>,
    /// The formula that was refuted, as DIMACS, if [`Search::keep_formula`](crate::Search) asked for it.
    pub formula: Option<String>,
}
