//! Finds a Mealy machine with few states that fits some traces, by having SAT colour their prefix tree
//! (Heule and Verwer). As in automata theory, a *word* here is a sequence of input symbols.

use crate::Solver;
use crate::cnf::{Cnf, FALSE, Lit, TRUE};
use hashbrown::HashMap;

/// An incremental search for a machine with a bounded number of states, which starts in state 0 and
/// answers each symbol with an output. It keeps its learned clauses between calls.
pub struct Mealy {
    cnf: Cnf,
    states: usize,
    symbols: usize,
    /// Whether a state leads to another on a symbol, indexed by state, symbol and the other.
    moves: Vec<Lit>,
    /// For a symbol, each output that it has had, and whether each state gives that output.
    outputs: HashMap<usize, Vec<(u32, Vec<Lit>)>>,
    /// Whether each node of the tree is in each state, indexed by node and state.
    colours: Vec<Lit>,
    children: HashMap<(usize, usize), usize>,
}

impl Mealy {
    /// A search among machines of at most `states` states, whose input symbols are the numbers below
    /// `symbols`. `None` if there are no states, or the solver is not in this build.
    pub fn new(states: usize, symbols: usize, solver: Solver) -> Option<Self> {
        let mut cnf = Cnf::new(solver.start().filter(|_| states > 0)?);
        let moves: Vec<_> = (0..states * symbols * states).map(|_| cnf.fresh()).collect();
        for targets in moves.chunks(states) {
            cnf.clause(targets.iter().copied());
            cnf.at_most_one(TRUE, targets);
        }
        let colours = (0..states).map(|state| if state == 0 { TRUE } else { FALSE }).collect();
        let (outputs, children) = (HashMap::new(), HashMap::new());
        Some(Self { cnf, states, symbols, moves, outputs, colours, children })
    }

    /// Requires the last of `word` to get `output`. A word with an unknown symbol requires nothing.
    pub fn answer(&mut self, word: &[usize], output: u32) {
        let Some((&last, before)) = word.split_last().filter(|&(&last, _)| last < self.symbols)
        else {
            return;
        };
        let Some(node) = self.node(before) else { return };
        for (state, gives) in self.output_literals(last, output).into_iter().enumerate() {
            self.cnf.clause([!self.colours[node * self.states + state], gives]);
        }
    }

    /// Requires `word` to lead to `state`. Doing so for words that must lead to different states spares
    /// the solver every renumbering of them.
    pub fn pin(&mut self, word: &[usize], state: usize) {
        let Some(node) = self.node(word) else { return };
        let colours = &self.colours[node * self.states..][..self.states];
        self.cnf.clause(colours.get(state).copied());
    }

    /// The next state for each state and symbol in turn, or `Some(None)` if no machine fits. `None` if
    /// `conflicts` did not settle it.
    pub fn find(&mut self, conflicts: u32) -> Option<Option<Vec<usize>>> {
        let exists = self.cnf.backend.solve(conflicts)?;
        let chosen = |targets: &[Lit]| targets.iter().position(|&lit| self.cnf.backend.value(lit));
        Some(exists.then(|| self.moves.chunks(self.states).filter_map(chosen).collect()))
    }

    /// The conflicts of all calls so far.
    pub fn conflicts(&self) -> u64 {
        self.cnf.backend.conflicts()
    }

    fn node(&mut self, word: &[usize]) -> Option<usize> {
        word.iter().try_fold(0, |node, &symbol| {
            let known = self.children.get(&(node, symbol)).copied();
            known.or_else(|| (symbol < self.symbols).then(|| self.add_child(node, symbol)))
        })
    }

    fn add_child(&mut self, parent: usize, symbol: usize) -> usize {
        let (states, child) = (self.states, self.colours.len() / self.states);
        let colours: Vec<_> = (0..states).map(|_| self.cnf.fresh()).collect();
        self.cnf.clause(colours.iter().copied());
        for from in 0..states {
            let is_from = self.colours[parent * states + from];
            let moves = &self.moves[(from * self.symbols + symbol) * states..][..states];
            for (&moves_there, &is_there) in moves.iter().zip(&colours) {
                self.cnf.clause([!is_from, !moves_there, is_there]);
                self.cnf.clause([!is_from, !is_there, moves_there]);
            }
        }
        self.colours.extend(colours);
        self.children.insert((parent, symbol), child);
        child
    }

    /// Whether each state answers `symbol` with `output`.
    fn output_literals(&mut self, symbol: usize, output: u32) -> Vec<Lit> {
        let known = self.outputs.entry(symbol).or_default();
        if let Some((_, output_literals)) = known.iter().find(|&&(listed, _)| listed == output) {
            return output_literals.clone();
        }
        let output_literals: Vec<_> = (0..self.states).map(|_| self.cnf.fresh()).collect();
        for (_, others) in known.iter() {
            output_literals
                .iter()
                .zip(others)
                .for_each(|(&lit, &other)| self.cnf.clause([!lit, !other]));
        }
        known.push((output, output_literals.clone()));
        output_literals
    }
}

#[test]
fn a_count_to_three_needs_three_states() {
    let find = |states| {
        let mut machine = Mealy::new(states, 1, Solver::Batsat).unwrap();
        (1..=6).for_each(|length| machine.answer(&vec![0; length], u32::from(length % 3 == 0)));
        machine.pin(&[0], 1);
        machine.find(1000).unwrap()
    };
    assert_eq!([find(2), find(3)], [None, Some(vec![1, 2, 0])]);
}
