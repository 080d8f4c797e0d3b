//! Ranks valid theories: the prior that prices them, the judge that checks and keeps them, and the vote
//! among rivals.

pub mod guess;
pub mod judge;
pub mod prior;
#[cfg(feature = "alloc")]
pub mod vote;
