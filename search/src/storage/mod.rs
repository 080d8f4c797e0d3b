//! The search's building blocks without an allocator: tables in the caller's buffers and their sizes,
//! bit sets, an archive of drafts, and the seeded random number generator. Throughout this crate, a
//! *word* of storage is a `u64`.

pub mod archive;
pub mod arena;
pub mod bits;
pub mod capacity;
pub mod extent;
pub mod rng;
