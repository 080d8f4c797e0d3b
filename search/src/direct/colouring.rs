//! Looks for a machine with fewer hidden states than merging found, by having SAT colour the prefix
//! tree.
//!
//! The solver is told of the tree only where its last machine went wrong, shallowest nodes first. A machine is
//! returned only once it has been run over the whole tree.

use super::merging::{Machine, NONE};
use crate::tuning::direct::*;
use apperception_solver_bridge::{Mealy, Solver};
use std::vec;
use std::vec::Vec;

#[derive(Clone, Copy)]
struct Node {
    /// Its state in the prefix tree.
    state: usize,
    /// The place of its parent among the nodes, and the symbol that leads from there.
    parent: usize,
    symbol: usize,
}

/// A symbol, at a node.
#[derive(Clone, Copy)]
struct Query {
    node: usize,
    symbol: usize,
    output: u32,
}

pub struct Colouring<'a> {
    tree: &'a Machine,
    /// Breadth first, from the root.
    nodes: Vec<Node>,
    /// Nodes of which no two can share a state, from the root on.
    clique: Vec<usize>,
    /// The queries that have refuted some machine.
    counterexamples: Vec<Query>,
    conflicts_left: u64,
}

impl<'a> Colouring<'a> {
    pub fn new(tree: &'a Machine) -> Self {
        let mut nodes = vec![Node { state: 0, parent: 0, symbol: 0 }];
        let mut parent = 0;
        while let Some(&Node { state, .. }) = nodes.get(parent) {
            for symbol in 0..tree.symbols {
                nodes.extend(tree.child(state, symbol).map(|state| Node { state, parent, symbol }));
            }
            parent += 1;
        }
        let mut clique: Vec<usize> = Vec::new();
        for (at, node) in nodes.iter().enumerate().take(CLIQUE_CANDIDATES) {
            if clique.iter().all(|&other| tree.tells_apart(node.state, nodes[other].state)) {
                clique.push(at);
            }
        }
        Self {
            tree,
            nodes,
            clique,
            counterexamples: Vec::new(),
            conflicts_left: COLOURING_CONFLICTS,
        }
    }

    /// The smallest machine that is found with fewer than `states`. Sizes are tried from below, since a tight
    /// one is refuted or filled far sooner than a loose one.
    pub fn fewer_than(
        mut self,
        states: usize,
        solver: Solver,
        halt: &dyn Fn() -> bool,
    ) -> Option<Machine> {
        (self.clique.len()..states).find_map(|size| self.with_at_most(size, solver, halt))
    }

    fn with_at_most(
        &mut self,
        states: usize,
        solver: Solver,
        halt: &dyn Fn() -> bool,
    ) -> Option<Machine> {
        if self.is_spent() || halt() {
            return None;
        }
        let mut question = Mealy::new(states, self.tree.symbols, solver)?;
        for (state, &node) in self.clique.iter().enumerate() {
            question.pin(&self.word(node), state);
        }
        let (mut told, allowed) = (0, self.conflicts_left);
        while !self.is_spent() && !halt() {
            for query in &self.counterexamples[told..] {
                question
                    .answer(&[self.word(query.node), vec![query.symbol]].concat(), query.output);
            }
            told = self.counterexamples.len();
            let answer = question.find(COLOURING_STRIDE);
            self.conflicts_left = allowed.saturating_sub(question.conflicts());
            let Some(settled) = answer else { continue };
            let moves = settled?;
            let colours = self.colours(&moves);
            self.keep_counterexamples(&colours, moves.len());
            if self.counterexamples.len() == told {
                let states = self.nodes.iter().map(|node| node.state);
                return Some(self.tree.quotient(states.zip(colours)));
            }
        }
        None
    }

    fn is_spent(&self) -> bool {
        self.conflicts_left == 0 || self.counterexamples.len() >= MOST_COUNTEREXAMPLES
    }

    /// The symbols that lead from the root to a node.
    fn word(&self, mut node: usize) -> Vec<usize> {
        let mut word = Vec::new();
        while node != 0 {
            word.push(self.nodes[node].symbol);
            node = self.nodes[node].parent;
        }
        word.reverse();
        word
    }

    /// The state that `moves` gives each node.
    fn colours(&self, moves: &[usize]) -> Vec<usize> {
        let mut colours = vec![0];
        for node in &self.nodes[1..] {
            colours.push(moves[colours[node.parent] * self.tree.symbols + node.symbol]);
        }
        colours
    }

    /// Keeps pairs of queries that the colours make the same, and that had different outputs.
    fn keep_counterexamples(&mut self, colours: &[usize], edges: usize) {
        let mut firsts: Vec<Option<Query>> = vec![None; edges];
        let most = self.counterexamples.len() + 2 * COUNTEREXAMPLES_PER_COLOURING;
        for (node, &colour) in colours.iter().enumerate() {
            for symbol in 0..self.tree.symbols {
                let output = self.tree.output(self.nodes[node].state, symbol);
                if output == NONE {
                    continue;
                }
                let query = Query { node, symbol, output };
                let first = *firsts[colour * self.tree.symbols + symbol].get_or_insert(query);
                if first.output != output && self.counterexamples.len() < most {
                    self.counterexamples.extend([first, query]);
                }
            }
        }
    }
}
