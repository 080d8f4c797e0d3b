//! Tables in the caller's buffers, their sizes, sets of bits and seeded dice.

pub mod arena;
pub mod bits;
pub mod capacity;
pub mod dice;
pub mod extent;
pub mod shelf;
