//! Asks a SAT solver whether a template holds a valid theory below a given cost.
//!
//! The formula never admits too little, so "no" is a proof about the stated [`Scope`]. It may admit
//! too much, so every model goes through core's checker, and one that fails there refines the
//! formula.
//!
//! ```
//! use apperception_core::{ObjectId, PredicateId, Statement::*, Task, Template, TypeId};
//! use apperception_solver_bridge::{Answer, Prover, Question};
//!
//! let (lamp, on, off) = (TypeId(0), PredicateId(0), PredicateId(1));
//! let signature = [Objects(lamp, 1), Unary(on, lamp), Unary(off, lamp), Either(on), Or(off)];
//! let readings = [on, off, on].map(|predicate| predicate.of(ObjectId(0)));
//! let task = Task::new(&signature, &readings, &[1, 2, 3], &[3])?;
//! let variables = [(lamp, 1)];
//! let mut template = Template::default();
//! (template.variables, template.causal_rules, template.body_atoms) = (&variables, 3, 2);
//!
//! let mut prover = Prover::new(task, &Question::new(template), &|| false)?;
//! let mut lowest = None;
//! while let Answer::Theory(theory, verdict) = prover.ask(10_000, &|| false) {
//!     lowest = Some(verdict.cost);
//! }
//! assert_eq!(lowest, Some(5));
//! assert!(matches!(prover.ask(10_000, &|| false), Answer::NothingCheaper));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod backend;
mod cnf;
mod encode;
mod hitting_set;
mod lit;
mod mealy;
mod prover;
mod question;
mod selection;
mod signature;

pub use backend::Solver;
pub use hitting_set::HittingSet;
pub use mealy::Mealy;
pub use prover::{Answer, Prover};
pub use question::{EncodeError, Question, Scope};
pub use selection::{Candidate, Selection};
