//! The SAT solvers, behind one trait.

mod batsat;
#[cfg(feature = "minisat")]
mod minisat;

use crate::lit::Lit;

/// A SAT back end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// MiniSat ported to Rust.
    #[default]
    Batsat,
    /// MiniSat itself. It needs the feature `minisat`.
    Minisat,
}

impl Solver {
    /// Whether this build has the back end.
    pub fn is_available(self) -> bool {
        self == Self::Batsat || cfg!(feature = "minisat")
    }

    pub(crate) fn start(self) -> Option<Box<dyn Backend>> {
        match self {
            Self::Batsat => Some(Box::new(batsat::Batsat::default())),
            #[cfg(feature = "minisat")]
            Self::Minisat => Some(Box::new(minisat::Minisat::new())),
            #[cfg(not(feature = "minisat"))]
            Self::Minisat => None,
        }
    }
}

pub(crate) trait Backend {
    fn add_clause(&mut self, clause: &[Lit]);

    /// Whether the clauses are satisfiable, or `None` if `conflicts` did not settle it.
    fn solve(&mut self, conflicts: u32) -> Option<bool>;

    /// The conflicts of all calls so far.
    fn conflicts(&self) -> u64;

    /// The literal's value in the last model. A variable in no clause is false.
    fn value(&self, lit: Lit) -> bool;
}
