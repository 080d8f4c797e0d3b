//! One run of simulated annealing, and its moves.

pub mod chain;
pub mod moves;
