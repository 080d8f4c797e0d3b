//! Runs and judges causal theories of sensor streams, without std or an allocator.
//!
//! The crate has two halves, one for each kind of theory:
//!
//! - **Step rules** say what each step's state makes of the next. They are exported from the root. A
//!   theory is a flat list of [`Statement`]s. An [`Evaluator`] computes its trace, and [`check`] says
//!   whether it makes sense of a [`Task`].
//! - **Timed laws** say what a machine does in time, and where its numbers stay. They are in [`laws`].
//!
//! `device`, with the feature `model`, runs an exported theory of either kind on raw readings.
//!
//! # Which monitor, and which model
//!
//! | you have | you want | use |
//! |---|---|---|
//! | the bytes from `apperceive export`, and rows of raw readings | alarms, as `apperceive watch` raises them | `device::Model` and its `device::Monitor` |
//! | laws as Rust values, and rows of raw readings | alarms | [`laws::Monitor`] |
//! | step rules as statements, and readings as [`Atom`]s | predictions, filled gaps, what-if questions and plans | [`Monitor`] |
//! | step rules as statements | to save them as bytes, and load them again | `Model` |
//!
//! For alarms in firmware, start with `device`. For that job it replaces the root's `Model` and
//! [`Monitor`], which leave it to you to turn readings into atoms and surprises into alarms, and which
//! take more flash and time. Those two remain the way to plan and to learn online, since they keep the
//! rules' variables, where a device model holds only ground rules. For laws, `device::Monitor` is a thin
//! front on [`laws::Monitor`].
//!
//! # Storage
//!
//! Everything works in storage that the caller supplies, and says beforehand how much it needs. That
//! length is counted in `u32`s for the root's types, and in `u64`s for [`laws`] and `device`.
//!
//! # Example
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
