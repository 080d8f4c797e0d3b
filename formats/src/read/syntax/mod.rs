//! The ways in which logs are written as text.

pub(crate) mod asides;
pub(crate) mod json_lines;
pub(crate) mod sniff;
