//! Tables in the caller's buffers, their sizes, sets of bits and the seeded random number generator.

pub mod archive;
pub mod arena;
pub mod bits;
pub mod capacity;
pub mod extent;
pub mod rng;
