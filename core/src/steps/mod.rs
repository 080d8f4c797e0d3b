//! Step rules: theories in typed Datalog, whose state advances one step at a time.
//!
//! `compile` validates a list of statements into the tables of `program`. `evaluator` makes each next
//! state from them, through `join` and `transition`. `checker` judges a trace against a task, `monitor`
//! follows a live stream, and `planner` searches ahead of it. The crate's root exports what is public.

pub(crate) mod checker;
mod compile;
pub(crate) mod error;
pub(crate) mod evaluator;
mod induction;
mod join;
pub(crate) mod monitor;
pub(crate) mod planner;
mod program;
mod spatial;
pub(crate) mod state;
pub(crate) mod statement;
pub(crate) mod task;
pub(crate) mod template;
mod transition;
