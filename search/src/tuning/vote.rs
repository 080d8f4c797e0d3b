//! The weights in the vote among rival theories.

use super::ATOM;

/// The difference in price that halves a theory's weight.
pub const HALVING: i64 = 3 * ATOM / 2;
/// About what it costs to store one reading. The theories that the search has not met vote as one
/// that stores them all, and agrees with half of what is claimed.
pub const STORED_READING_PRICE: i64 = 3 * ATOM;
/// The readings that the voters go through between them, so that the vote takes a moment.
pub const MOST_VOTED_READINGS: usize = 200_000;
