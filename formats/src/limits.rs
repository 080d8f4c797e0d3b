//! The most that the readers accept. Past a limit, the error names it.

pub use apperception_logs::limits::*;

/// Bytes in a JSON file.
pub const JSON_BYTES: usize = 64 << 20;
/// Types in a signature.
pub const TYPES: usize = 200;
/// Objects of all types together.
pub const OBJECTS: usize = 50_000;
/// Predicates in a signature.
pub const PREDICATES: usize = 4096;
/// Constraints in a signature.
pub const CONSTRAINTS: usize = 4096;
/// Ground atoms in a signature: the bits of one state.
pub const GROUND_ATOMS: usize = 1 << 28;
/// Rules in a theory.
pub const RULES: usize = 10_000;
/// Values of a discrete column in a theory of laws.
pub const VALUES: usize = 250;
/// Steps in a JSON task.
pub const STEPS: usize = 1_000_000;
