//! Which run comes next: constructions, templates grown from parts, and the schedule.

pub mod construct;
pub mod engine;
pub mod learner;
pub mod runs;
pub mod templates;
