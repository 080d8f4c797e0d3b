//! Every weight, temperature and budget of the search, with its reason. Odds are in percent.
//!
//! The odds of each move and of each kind of part stand beside it, in the one list that names them all.

pub mod anneal;
#[cfg(feature = "std")]
pub mod direct;
#[cfg(feature = "exact")]
pub mod exact;
#[cfg(feature = "std")]
pub mod host;
#[cfg(feature = "alloc")]
pub mod laws;
pub mod online;
pub mod plan;
pub mod rank;
#[cfg(feature = "alloc")]
pub mod vote;

/// The price of one atom, in the unit of all prices.
pub const ATOM: i64 = 16;
/// The proposals between decisions. These fall at fixed counts, so that a search repeats exactly.
#[cfg(feature = "std")]
pub const TURN: u64 = 1000;
