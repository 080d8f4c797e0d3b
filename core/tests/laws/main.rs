//! The rules of `docs/laws.md`, a small scenario each.
//!
//! Agreement with the plain monitor cannot catch a rule that is wrong in both, so these state the
//! alarms that are expected.

mod bands;
mod calibration;
mod changes;
mod equations;
mod gaps;
mod interlocks;
mod rig;
mod signals;
mod status;
mod streams;
mod suspects;
