//! The ways to drive the search.

#[cfg(feature = "alloc")]
pub mod heap;
#[cfg(feature = "std")]
pub mod host;
#[cfg(feature = "unstable-lab")]
pub mod lab;
pub mod online;
