//! A file for each command, with its arguments.

pub mod check;
mod dialect;
pub mod example;
pub mod explain;
pub mod export;
pub mod fill;
pub mod health;
pub mod learn;
mod outbox;
pub mod predict;
pub mod read;
mod replay;
pub mod report;
mod selection;
pub mod trace;
pub mod watch;
