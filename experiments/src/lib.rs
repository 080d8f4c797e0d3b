//! Generated worlds of the paper's five kinds, and what is measured on them. None of this is known
//! to the engine.

pub mod machines;
pub mod online;
pub mod tables;
pub mod worlds;
