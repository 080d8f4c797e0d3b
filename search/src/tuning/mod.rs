//! Every weight, temperature and budget of the search, with its reason.

#[cfg(feature = "alloc")]
pub mod laws;

/// The proposals between decisions. These fall at fixed counts, so that a search repeats exactly.
#[cfg(feature = "std")]
pub const TURN: u64 = 1000;
