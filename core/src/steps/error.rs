//! What can be wrong with a theory, a task or a trace.

use crate::{Atom, ObjectId, PredicateId, TypeId};

/// Why a theory cannot be run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum TheoryError {
    /// A statement is not well formed.
    #[error("statement {at}: {fault}")]
    Malformed {
        /// The index of the statement.
        at: usize,
        /// What is wrong with it.
        fault: TheoryFault,
    },
    /// The caller's storage is too short.
    #[error("the storage is too short: the theory needs {needed} words")]
    StorageFull {
        /// The length needed, in `u32`s.
        needed: usize,
    },
    /// The signature is past a limit: 2²⁷ `u32`s for a state, 1,024 types, 65,535 objects of one type,
    /// or 2²⁴ objects in all.
    #[error("the signature has too many ground atoms")]
    TooLarge,
}

/// What is wrong with one statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum TheoryFault {
    /// It names an undeclared type, predicate or object.
    #[error("it names something that is not declared")]
    Undeclared,
    /// It declares an id out of turn, or its episode is below an earlier one.
    #[error("it is out of order")]
    OutOfOrder,
    /// Its arguments have the wrong types.
    #[error("its arguments have the wrong types")]
    IllTyped,
    /// An `xor` lacks two different predicates.
    #[error("xor needs two or more different predicates")]
    IncompleteXor,
    /// A rule lacks a body or a head.
    #[error("a rule needs a body and a head")]
    IncompleteRule,
    /// A variable of the head is not in the body.
    #[error("a variable of the head does not occur in the body")]
    Unsafe,
    /// A rule or initial condition asserts a background or input predicate.
    #[error("background and input predicates cannot head a rule or be initial conditions")]
    AssertsGiven,
    /// A rule is past [`MAX_VARIABLES`](crate::MAX_VARIABLES) or
    /// [`MAX_BODY_ATOMS`](crate::MAX_BODY_ATOMS).
    #[error("a rule may have at most 16 variables and 64 body atoms")]
    RuleTooLarge,
}

/// Why lists of readings do not form a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum TaskError {
    /// The signature holds a rule or an initial condition.
    #[error("a task's signature cannot hold rules or initial conditions")]
    NotASignature,
    /// The ends do not ascend to the length of the list that they divide.
    #[error("the ends of steps or episodes do not ascend to the length of their list")]
    BadEnds,
    /// There is no episode, an episode has no step, or there are more than 65,535.
    #[error("a task needs 1 to 65,535 episodes of at least one step")]
    BadEpisodes,
}

/// Why a step of a trace fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Violation {
    /// The well-founded model leaves this atom neither true nor false.
    #[error("the step is ambiguous")]
    Ambiguous(Atom),
    /// Static unity: two rivals hold.
    #[error("static unity fails: two rivals hold")]
    Clash(Atom, Atom),
    /// Static unity: neither this atom nor a rival holds.
    #[error("static unity fails: no alternative of a constraint holds")]
    NoValue(Atom),
    /// Spatial unity: no chain of binary atoms joins this object to the first.
    #[error("spatial unity fails: an object stands apart")]
    Apart(TypeId, ObjectId),
    /// Cover: the state lacks this reading.
    #[error("cover fails: the trace lacks a reading")]
    Uncovered(Atom),
    /// This reading is not an atom of the signature.
    #[error("a reading is not an atom of the signature")]
    UnknownAtom(Atom),
    /// No verdict: the rules' joins passed the limit of work.
    #[error("undecided: the rules' joins take too long")]
    JoinsTooLong,
    /// No verdict: the trace neither recurred nor could be proved unified within the limit.
    #[error("undecided: the trace's cycle is too long to check")]
    CycleTooLong,
}

impl Violation {
    /// Whether a limit was reached, so that the theory may or may not be valid.
    pub const fn is_undecided(&self) -> bool {
        matches!(self, Self::JoinsTooLong | Self::CycleTooLong)
    }
}

/// Why a theory was not found to make sense of a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum CheckError {
    /// The theory cannot be run.
    #[error(transparent)]
    Theory(#[from] TheoryError),
    /// The theory does not start with the task's signature, or adds background, inputs or episodes.
    #[error("the theory does not extend the task")]
    NotAnExtension,
    /// Conceptual unity: this predicate is in no constraint.
    #[error("conceptual unity fails: a predicate is in no constraint")]
    Unconstrained(PredicateId),
    /// A step fails.
    #[error("episode {episode}, step {step}: {violation}")]
    Step {
        /// The episode, from 0.
        episode: u16,
        /// The step, from 1. It may lie past the last reading.
        step: u32,
        /// The condition that fails, and the atoms.
        violation: Violation,
    },
}
