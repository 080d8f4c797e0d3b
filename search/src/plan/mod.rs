//! Directs the search: constructs a first answer, grows templates from parts, and chooses each run of
//! the chain.

pub mod construct;
pub mod engine;
pub mod learner;
pub mod queue;
pub mod runs;
pub mod templates;
