//! The exact stage: when the search asks SAT for a cheaper theory, and what a refutation proves.

pub mod proof;
#[cfg(feature = "exact")]
pub mod proof_space;
#[cfg(feature = "exact")]
pub mod stage;
