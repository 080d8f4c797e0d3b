//! MiniSat itself, through its C bindings: the crate's safe API cannot bound a call.
#![allow(unsafe_code)]

use super::Backend;
use crate::lit::Lit;
use minisat::sys;

pub(super) struct Minisat {
    /// Owned, and valid until `drop`.
    solver: *mut sys::minisat_solver,
    /// The positive literal of each variable.
    lits: Vec<sys::minisat_Lit>,
    model: Vec<bool>,
}

impl Minisat {
    pub fn new() -> Self {
        // SAFETY: `minisat_new` returns a fresh solver. Elimination is turned off, since clauses
        // added later may mention any variable.
        let solver = unsafe {
            let solver = sys::minisat_new();
            sys::minisat_eliminate(solver, 1);
            solver
        };
        Self { solver, lits: Vec::new(), model: Vec::new() }
    }
}

impl Backend for Minisat {
    fn add_clause(&mut self, clause: &[Lit]) {
        // SAFETY: the solver is live, and made every literal that it is given.
        unsafe {
            sys::minisat_addClause_begin(self.solver);
            for lit in clause {
                while self.lits.len() <= lit.variable() as usize {
                    self.lits.push(sys::minisat_newLit(self.solver));
                }
                let positive = self.lits[lit.variable() as usize];
                sys::minisat_addClause_addLit(
                    self.solver,
                    if lit.is_positive() { positive } else { sys::minisat_negate(positive) },
                );
            }
            sys::minisat_addClause_commit(self.solver);
        }
    }

    fn solve(&mut self, conflicts: u32) -> Option<bool> {
        // SAFETY: the solver is live, and the model is read only when there is one, before any
        // variable is added.
        unsafe {
            sys::minisat_set_conf_budget(self.solver, conflicts.try_into().unwrap_or(i32::MAX));
            sys::minisat_solve_begin(self.solver);
            let (result, yes) =
                (sys::minisat_limited_solve_commit(self.solver), sys::minisat_get_l_True());
            if result == yes {
                self.model = self
                    .lits
                    .iter()
                    .map(|&lit| sys::minisat_modelValue_Lit(self.solver, lit) == yes)
                    .collect();
            }
            (result != sys::minisat_get_l_Undef()).then_some(result == yes)
        }
    }

    fn conflicts(&self) -> u64 {
        // SAFETY: the solver is live.
        unsafe { sys::minisat_num_conflicts(self.solver) as u64 }
    }

    fn value(&self, lit: Lit) -> bool {
        (self.model.get(lit.variable() as usize) == Some(&true)) == lit.is_positive()
    }
}

impl Drop for Minisat {
    fn drop(&mut self) {
        // SAFETY: the solver is live, and is not used again.
        unsafe { sys::minisat_delete(self.solver) }
    }
}
