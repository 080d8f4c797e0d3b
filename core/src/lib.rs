//! Runs and judges causal theories of sensor streams, without std or an allocator.
//!
//! A theory is a flat list of [`Statement`]s. An [`Evaluator`] computes its trace, [`check`] says
//! whether it makes sense of a [`Task`], and a [`Monitor`] follows a live stream with it. Each
//! works in storage that the caller supplies, and can say beforehand how much it needs.
//! [`laws`] has the same for machines that run in time and read numbers, and `device` runs an
//! exported model of either kind on raw readings.
//!
//! ```
//! use apperception_core::{Evaluator, ObjectId, PredicateId, Statement::*, TypeId, Variable};
//!
//! const LAMP: TypeId = TypeId(0);
//! const ON: PredicateId = PredicateId(0);
//! const OFF: PredicateId = PredicateId(1);
//! const X: Variable = Variable(0);
//! let lamp = ObjectId(0);
//! let blinking = [
//!     Objects(LAMP, 1),
//!     Unary(ON, LAMP),
//!     Unary(OFF, LAMP),
//!     Either(ON), Or(OFF),
//!     Initially(0, ON.of(lamp)),
//!     If(ON.of(X)), Next(OFF.of(X)),
//!     If(OFF.of(X)), Next(ON.of(X)),
//! ];
//!
//! let mut evaluator = Evaluator::new(&blinking, [0; 128])?;
//! assert!(evaluator.step(&[])?.holds(ON.of(lamp)));
//! assert!(evaluator.step(&[])?.holds(OFF.of(lamp)));
//! # Ok::<(), Box<dyn core::error::Error>>(())
//! ```
#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "arbitrary")]
extern crate std;

#[cfg(feature = "model")]
pub mod device;
#[cfg(feature = "model")]
mod frame;
#[cfg(feature = "arbitrary")]
pub mod fuzzing;
pub mod laws;
#[cfg(feature = "model")]
mod model;
#[cfg(feature = "model")]
mod model_error;
mod steps;

#[cfg(feature = "model")]
pub use model::Model;
#[cfg(feature = "model")]
pub use model_error::ModelError;
pub use steps::checker::{Verdict, check, check_storage_needed, check_until};
pub use steps::error::{CheckError, TaskError, TheoryError, TheoryFault, Violation};
pub use steps::evaluator::Evaluator;
pub use steps::monitor::{Monitor, Report};
pub use steps::planner::{Goal, PlanError};
pub use steps::state::State;
pub use steps::statement::{
    Atom, MAX_BODY_ATOMS, MAX_VARIABLES, ObjectId, Pattern, PredicateId, Rule, Statement, Term,
    TypeId, Variable, cost, rules,
};
pub use steps::task::{Task, Tolerance, Weight};
pub use steps::template::Template;
