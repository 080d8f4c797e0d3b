//! The public ways to drive the search: in one call on a host, online in a control loop, and with heap
//! storage.

#[cfg(feature = "alloc")]
pub mod heap;
#[cfg(feature = "std")]
pub mod host;
#[cfg(feature = "unstable-lab")]
pub mod lab;
pub mod online;
