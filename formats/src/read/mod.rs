//! From the bytes of a log to its readings.

pub(crate) mod events;
pub(crate) mod syntax;
pub(crate) mod ticks;
