//! Builds a CNF formula from clauses and Tseitin gates. Constants are folded and equal gates are
//! shared, so an atom whose value was sensed adds nothing to the formula.

use crate::backend::Backend;
pub(crate) use crate::lit::{FALSE, Lit, TRUE};
use hashbrown::HashMap;
use std::fmt::Write;
use std::ops::Not;

pub(crate) struct Cnf {
    pub backend: Box<dyn Backend>,
    pub clauses: usize,
    variables: u32,
    conjunctions: HashMap<Box<[Lit]>, Lit>,
    selections: HashMap<Box<[(Lit, Lit)]>, Lit>,
    buffer: Vec<Lit>,
    /// The clauses as lines of DIMACS, if they are kept.
    kept: Option<String>,
}

impl Cnf {
    pub fn new(mut backend: Box<dyn Backend>) -> Self {
        backend.add_clause(&[TRUE]);
        Self {
            backend,
            clauses: 0,
            variables: 1,
            conjunctions: HashMap::new(),
            selections: HashMap::new(),
            buffer: Vec::new(),
            kept: None,
        }
    }

    /// Keeps a copy of the clauses. There must be none yet, but for the one that makes `TRUE` true.
    pub fn keep_clauses(&mut self) {
        debug_assert_eq!(self.clauses, 0);
        self.kept = Some("1 0\n".into());
    }

    pub fn dimacs(&self) -> Option<String> {
        Some(format!("p cnf {} {}\n{}", self.variables, self.clauses + 1, self.kept.as_ref()?))
    }

    /// Frees the tables of gates, once the bulk of the formula is built.
    pub fn forget_gates(&mut self) {
        (self.conjunctions, self.selections) = (HashMap::new(), HashMap::new());
    }

    pub fn fresh(&mut self) -> Lit {
        self.variables += 1;
        Lit::positive(self.variables - 1)
    }

    pub fn clause(&mut self, lits: impl IntoIterator<Item = Lit>) {
        self.buffer.clear();
        self.buffer.extend(lits.into_iter().filter(|&lit| lit != FALSE));
        if self.buffer.is_empty() {
            self.buffer.push(FALSE);
        }
        if !self.buffer.contains(&TRUE) {
            self.backend.add_clause(&self.buffer);
            self.clauses += 1;
            if let Some(kept) = &mut self.kept {
                for lit in &self.buffer {
                    let _ = write!(
                        kept,
                        "{}{} ",
                        if lit.is_positive() { "" } else { "-" },
                        lit.variable() + 1
                    );
                }
                kept.push_str("0\n");
            }
        }
    }

    pub fn and(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        let mut inputs = std::mem::take(&mut self.buffer);
        inputs.clear();
        inputs.extend(lits.into_iter().filter(|&lit| lit != TRUE));
        inputs.sort_unstable();
        inputs.dedup();
        let known = match inputs[..] {
            [] => Some(TRUE),
            [only] | [only @ FALSE, ..] => Some(only),
            _ if inputs.windows(2).any(|pair| pair[0] == !pair[1]) => Some(FALSE),
            _ => self.conjunctions.get(&inputs[..]).copied(),
        };
        if let Some(gate) = known {
            self.buffer = inputs;
            return gate;
        }
        let gate = self.fresh();
        inputs.iter().for_each(|&input| self.clause([!gate, input]));
        self.clause(inputs.iter().map(|&input| !input).chain([gate]));
        self.conjunctions.insert(inputs.into(), gate);
        gate
    }

    pub fn or(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        !self.and(lits.into_iter().map(Not::not))
    }

    /// The value whose selector holds. Exactly one selector must.
    pub fn select(&mut self, cases: impl IntoIterator<Item = (Lit, Lit)>) -> Lit {
        let mut cases: Vec<_> =
            cases.into_iter().filter(|&(selector, _)| selector != FALSE).collect();
        let first = cases.first().map_or(FALSE, |&(_, value)| value);
        if cases.iter().all(|&(_, value)| value == first) {
            return first;
        }
        // A selection and its negation share one gate.
        let signed = |lit: Lit| if first.is_positive() { lit } else { !lit };
        cases.iter_mut().for_each(|(_, value)| *value = signed(*value));
        if let Some(&gate) = self.selections.get(&cases[..]) {
            return signed(gate);
        }
        let gate = self.fresh();
        for &(selector, value) in &cases {
            self.clause([!selector, !value, gate]);
            self.clause([!selector, value, !gate]);
        }
        for (output, excluded) in [(!gate, FALSE), (gate, TRUE)] {
            let others = cases.iter().filter(|&&(_, value)| value != excluded);
            self.clause(others.map(|&(selector, _)| selector).chain([output]));
        }
        self.selections.insert(cases.into(), gate);
        signed(gate)
    }

    pub fn at_most_one(&mut self, guard: Lit, lits: &[Lit]) {
        let lits: Vec<_> = lits.iter().copied().filter(|&lit| lit != FALSE).collect();
        if lits.len() > 16 {
            let count = self.count(&lits, 2);
            return self.clause([!guard, !count[1]]);
        }
        for (at, &first) in lits.iter().enumerate() {
            lits[..at].iter().for_each(|&second| self.clause([!guard, !first, !second]));
        }
    }

    /// A totalizer: entry `i` holds if more than `i` of `lits` do. At most `most` entries.
    pub fn count(&mut self, lits: &[Lit], most: usize) -> Vec<Lit> {
        if lits.len() <= 1 {
            return lits.iter().copied().take(most).collect();
        }
        let (left, right) = lits.split_at(lits.len() / 2);
        let [left, right] = [left, right].map(|half| self.count(half, most));
        self.add(&left, &right, most)
    }

    /// The sum of two counts.
    pub fn add(&mut self, left: &[Lit], right: &[Lit], most: usize) -> Vec<Lit> {
        let sum: Vec<_> = (0..most.min(left.len() + right.len())).map(|_| self.fresh()).collect();
        for (i, &a) in [TRUE].iter().chain(left).enumerate() {
            for (j, &b) in
                [TRUE].iter().chain(right).enumerate().take((sum.len() + 1).saturating_sub(i))
            {
                if i + j > 0 {
                    self.clause([!a, !b, sum[i + j - 1]]);
                }
            }
        }
        sum
    }

    /// Requires `first` to be at least `second`, read as binary numbers.
    pub fn descending(&mut self, first: &[Lit], second: &[Lit]) {
        let mut tied = TRUE;
        for (&a, &b) in first.iter().zip(second) {
            let still_tied = self.fresh();
            self.clause([!tied, a, !b]);
            self.clause([!tied, a, still_tied]);
            self.clause([!tied, !b, still_tied]);
            tied = still_tied;
        }
    }
}
