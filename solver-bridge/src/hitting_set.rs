//! Finds hitting sets of bounded size with SAT. The search uses it to find the fewest sensors that
//! determine another.

use crate::Solver;
use crate::cnf::{Cnf, Lit};

/// An incremental search for a set of bounded size that shares an element with each of some given sets.
/// It keeps its learned clauses between calls.
pub struct HittingSet {
    cnf: Cnf,
    elements: Vec<Lit>,
}

impl HittingSet {
    /// Sets of at most `most` of the numbers below `elements`. `None` if the solver is not in this build.
    pub fn new(elements: usize, most: usize, solver: Solver) -> Option<Self> {
        let mut cnf = Cnf::new(solver.start()?);
        let elements: Vec<_> = (0..elements).map(|_| cnf.fresh()).collect();
        if let Some(&too_many) = cnf.count(&elements, most.saturating_add(1)).get(most) {
            cnf.clause([!too_many]);
        }
        Some(Self { cnf, elements })
    }

    /// Requires a set to have one of these.
    pub fn meet(&mut self, others: impl IntoIterator<Item = usize>) {
        self.cnf.clause(others.into_iter().filter_map(|at| self.elements.get(at).copied()));
    }

    /// Forbids a set to have all of these.
    pub fn exclude(&mut self, together: &[usize]) {
        self.cnf.clause(together.iter().filter_map(|&at| self.elements.get(at)).map(|&lit| !lit));
    }

    /// A set that will do, or `Some(None)` if none is left. `None` if `conflicts` did not settle it.
    pub fn find(&mut self, conflicts: u32) -> Option<Option<Vec<usize>>> {
        let exists = self.cnf.backend.solve(conflicts)?;
        let members =
            (0..self.elements.len()).filter(|&at| self.cnf.backend.value(self.elements[at]));
        Some(exists.then(|| members.collect()))
    }
}

#[test]
fn a_triangle_needs_two_of_its_corners() {
    let find = |most| {
        let mut sets = HittingSet::new(3, most, Solver::Batsat).unwrap();
        [[0, 1], [1, 2], [0, 2]].into_iter().for_each(|edge| sets.meet(edge));
        sets.exclude(&[0, 1]);
        sets.exclude(&[0, 2]);
        sets.find(1000).unwrap()
    };
    assert_eq!([find(1), find(2)], [None, Some(vec![1, 2])]);
}
