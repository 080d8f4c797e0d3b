//! The default back end: batsat, a port of MiniSat that needs no C++ compiler.

use super::Backend;
use crate::lit::Lit;
use batsat::{Callbacks, ClauseKind, SolverInterface, lbool};

/// The conflicts left, counted by the clauses that they teach.
#[derive(Default)]
struct Allowance(u32);

impl Callbacks for Allowance {
    fn on_new_clause(&mut self, _: &[batsat::Lit], kind: ClauseKind) {
        self.0 = self.0.saturating_sub(matches!(kind, ClauseKind::Learnt).into());
    }

    fn stop(&self) -> bool {
        self.0 == 0
    }
}

#[derive(Default)]
pub(super) struct Batsat {
    solver: batsat::Solver<Allowance>,
    clause: Vec<batsat::Lit>,
}

impl Backend for Batsat {
    fn add_clause(&mut self, clause: &[Lit]) {
        self.clause.clear();
        for lit in clause {
            self.clause
                .push(batsat::Lit::new(self.solver.var_of_int(lit.variable()), lit.is_positive()));
        }
        self.solver.add_clause_reuse(&mut self.clause);
    }

    fn solve(&mut self, conflicts: u32) -> Option<bool> {
        self.solver.cb_mut().0 = conflicts;
        let result = self.solver.solve_limited(&[]);
        (result != lbool::UNDEF).then_some(result == lbool::TRUE)
    }

    fn conflicts(&self) -> u64 {
        self.solver.num_conflicts()
    }

    fn value(&self, lit: Lit) -> bool {
        (self.solver.get_model().get(lit.variable() as usize) == Some(&lbool::TRUE))
            == lit.is_positive()
    }
}
