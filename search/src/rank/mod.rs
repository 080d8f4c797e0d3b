//! Which valid theory is best: the prior, the judge that applies it, and the vote among rivals.

pub mod guess;
pub mod judge;
pub mod prior;
#[cfg(feature = "alloc")]
pub mod vote;
