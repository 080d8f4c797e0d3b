//! The caller's settings, as every stage of the search for laws reads them.

use super::budget::Stop;

#[derive(Clone, Copy)]
pub struct Effort<'a> {
    pub seed: u64,
    pub threads: usize,
    pub stop: Stop<'a>,
    #[cfg(feature = "exact")]
    pub solver: Option<apperception_solver_bridge::Solver>,
    /// The columns whose changes are not to be explained.
    pub inputs: &'a [u16],
}
