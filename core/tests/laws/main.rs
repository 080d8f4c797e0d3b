//! The rules of `docs/laws.md`, a small scenario each.
//!
//! Agreement with the plain monitor cannot catch a rule that is wrong in both, so these state the
//! alarms that are expected.

mod bands;
mod calibration;
mod changes;
mod equations;
mod rig;
mod signals;
mod streams;
mod suspects;
