//! When SAT is asked, and what its answer proves.

pub mod proof;
#[cfg(feature = "exact")]
pub mod proof_space;
#[cfg(feature = "exact")]
pub mod stage;
