//! The result of a search on a host, and the rule for when it may be called optimal.

#[cfg(feature = "exact")]
use crate::ProofSpace;
use crate::{Found, Inference, Proof};
use apperception_core::{Statement, Task};
use std::time::Duration;
use std::vec::Vec;

/// A theory that core's checker has passed. It starts with the task's signature.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Theory {
    /// The whole theory.
    pub statements: Vec<Statement>,
    /// Initial atoms, plus each rule's body atoms and head.
    pub cost: u32,
    /// The number of readings that its trace lacks.
    pub misses: u32,
    /// Its charge under the chosen rank, in sixteenths of an atom.
    pub price: i64,
}

impl Theory {
    pub(super) fn new(found: Found<'_>) -> Self {
        Self {
            statements: found.theory.to_vec(),
            cost: found.cost,
            misses: found.misses,
            price: found.price,
        }
    }

    pub(super) fn found(&self) -> Found<'_> {
        Found { theory: &self.statements, cost: self.cost, misses: self.misses, price: self.price }
    }
}

/// What is known of the result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The theory is proved cheapest in the space of the outcome's [`Proof`].
    Optimal,
    /// The theory is valid, and the best that was found.
    BestFound,
    /// It is proved that the template holds no valid theory.
    Unsatisfiable,
    /// No valid theory was found.
    #[default]
    NoneFound,
}

/// Why the search ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum StopReason {
    /// The exact stage settled the question.
    Proved,
    /// The theory had stopped improving.
    Stalled,
    /// A theory met the target cost.
    TargetCost,
    /// The time was up.
    #[default]
    TimeLimit,
    /// The proposals were used up.
    Proposals,
    /// The caller's flag was set.
    Interrupted,
    /// SAT ran alone, and could not take on the template.
    Unanswerable,
}

/// A search in progress.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The time since it began.
    pub elapsed: Duration,
    /// The proposals of all threads.
    pub proposals: u64,
    /// The cost of the best theory so far.
    pub cost: Option<u32>,
}

/// The result of a [`Search`](crate::Search).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Outcome {
    /// The best valid theory.
    pub theory: Option<Theory>,
    /// What is known of it.
    pub status: Status,
    /// What was proved about the template or, with none, about the theory's own signature.
    pub proof: Option<Proof>,
    /// Whether that question was skipped because its formula is too large.
    pub formula_too_large: bool,
    /// Other valid theories, best first.
    pub rivals: Vec<Theory>,
    /// The readings that the theory supplies, and how far the rivals agree.
    pub inferences: Vec<Inference>,
    /// The best draft that is not valid.
    pub nearest_miss: Option<Vec<Statement>>,
    /// Why the search ended.
    pub stop_reason: StopReason,
    /// The proposals of all threads, with the exact stage's work counted in their terms.
    pub proposals: u64,
    /// How long it took.
    pub elapsed: Duration,
}

impl Outcome {
    /// Sets the status. A theory is optimal only by a proof that is about it and, where there is a
    /// template, about all of that. A narrower proof is kept, to say what was refuted.
    #[cfg_attr(not(feature = "exact"), expect(unused_variables))]
    pub(super) fn conclude(&mut self, task: &Task<'_>, has_template: bool) {
        self.status = if self.theory.is_some() { Status::BestFound } else { Status::NoneFound };
        #[cfg(feature = "exact")]
        {
            let additions = self
                .theory
                .as_ref()
                .map(|theory| ProofSpace::around(task, &theory.statements).additions);
            self.proof.take_if(|proof| {
                !has_template && additions.as_ref() != Some(&proof.space.additions)
            });
            let Some(proof) =
                self.proof.as_ref().filter(|proof| !has_template || proof.along.is_none())
            else {
                return;
            };
            let is_cheapest = |theory: &Theory| {
                let objective = task.tolerance().objective(theory.cost, theory.misses);
                proof.nothing_below.is_some_and(|bound| objective <= bound)
                    && proof.covers(task, &theory.statements, has_template)
            };
            match &self.theory {
                Some(theory) if is_cheapest(theory) => self.status = Status::Optimal,
                None if proof.nothing_below.is_none() => self.status = Status::Unsatisfiable,
                _ => {}
            }
        }
    }
}
