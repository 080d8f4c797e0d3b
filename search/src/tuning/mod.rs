//! The prices, temperatures and budgets of the search, each with its reason. A `_CHANCE` is a
//! probability in percent.
//!
//! The weights of the moves and of the kinds of part are not here: each stands in the list that names
//! them all. The sizes of tables are in `storage::capacity`.

pub mod anneal;
#[cfg(feature = "std")]
pub mod direct;
#[cfg(feature = "alloc")]
pub mod equations;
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
