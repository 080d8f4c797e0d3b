//! A file for each command, with its arguments.

pub mod check;
pub mod learn;
pub mod trace;
