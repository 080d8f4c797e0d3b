//! The C library. `include/apperception.h` is generated from this crate, and is its interface.
//!
//! No function allocates. A handle points into the memory that it was made in, and is live until that
//! memory is moved, freed or reused. Use a handle from one thread at a time. A null pointer is an error
//! and never undefined behaviour, and the buffers of one call must not overlap.
//!
//! ```
//! use apperception::{APC_NULL_POINTER, apc_monitor_restart, apc_status_message};
//!
//! // SAFETY: a null handle is an error, not undefined behaviour.
//! let status = unsafe { apc_monitor_restart(std::ptr::null_mut()) };
//! assert_eq!(status, APC_NULL_POINTER);
//! assert!(!apc_status_message(status).is_null());
//! ```
#![no_std]
// This crate is the C boundary.
#![allow(unsafe_code, non_camel_case_types)]

#[cfg(not(target_os = "none"))]
extern crate std;

mod boundary;
mod calibration;
mod hook;
mod learner;
mod monitor;
#[cfg(target_os = "none")]
mod panic;
mod planner;
mod status;
mod watch;

pub use calibration::*;
pub use hook::*;
pub use learner::*;
pub use monitor::*;
pub use planner::*;
pub use status::*;
pub use watch::*;

/// A fact, such as on(a) or right(a,b). `second` is 0 for a unary predicate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct apc_atom {
    /// What is said.
    pub predicate: u16,
    /// The subject, numbered within its type.
    pub first: u16,
    /// The second argument.
    pub second: u16,
}
