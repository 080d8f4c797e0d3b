//! Templates. A template fixes a theory's signature and bounds its rules, which leaves a finite space
//! to search or to prove things about.

use crate::{PredicateId, Statement, TypeId};

/// What a theory adds to a task's signature, and upper limits on its rules.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Template<'a> {
    /// Latent objects, predicates and constraints. For a predicate that is left unconstrained, the
    /// search chooses constraints.
    pub additions: &'a [Statement],
    /// Predicates that head no rule.
    pub permanent: &'a [PredicateId],
    /// Predicates that stand in no rule's body.
    pub unused: &'a [PredicateId],
    /// The most variables of each type in one rule. Other types have none.
    pub variables: &'a [(TypeId, u8)],
    /// The most static rules.
    pub static_rules: u16,
    /// The most causal rules.
    pub causal_rules: u16,
    /// The most atoms in one body.
    pub body_atoms: u8,
}

impl Template<'_> {
    /// The most variables of one type in a rule.
    pub fn variables_of(&self, type_id: TypeId) -> u8 {
        self.variables.iter().find(|(listed, _)| *listed == type_id).map_or(0, |&(_, most)| most)
    }
}
