//! Infers hidden states by evidence-driven state merging in the blue fringe (Lang, Pearlmutter and
//! Price).
//!
//! Invariant: red states are those of the machine so far, and whatever else hangs off them is a tree.
//! So folding a blue state into a red one ends, and sees each of its edges once.

use crate::storage::bits::log2_sixteenths;
use crate::tuning::direct::MOST_STATES;
use hashbrown::HashMap;
use std::vec;
use std::vec::Vec;

pub const NONE: u32 = u32::MAX;

/// The inputs at one step, and what followed if that was read.
pub type Exchange = (u32, Option<u32>);

#[derive(Clone, Copy)]
struct Edge {
    to: u32,
    output: u32,
    /// How surprising the output is after this input, in sixteenths of a bit.
    evidence: u32,
}

const NO_EDGE: Edge = Edge { to: NONE, output: NONE, evidence: 0 };

#[derive(Clone)]
pub struct Machine {
    pub symbols: usize,
    /// The symbol that leads back to the start.
    #[cfg_attr(not(feature = "exact"), expect(dead_code))]
    pub reset: Option<u32>,
    edges: Vec<Edge>,
    reds: Vec<u32>,
    /// What the fold in hand has overwritten.
    undo: Vec<(usize, Edge)>,
}

/// Which blue state is settled next.
#[derive(Clone, Copy)]
pub enum Order {
    MostEvidence,
    MostBelow,
}

impl Machine {
    /// The traces as a tree. With `reset`, that input leads back to the start. `None` if they disagree.
    pub fn prefix_tree(
        traces: &[Vec<Exchange>],
        symbols: usize,
        reset: Option<u32>,
    ) -> Option<Self> {
        let mut counts = HashMap::<Exchange, u32>::new();
        for &(symbol, output) in traces.iter().flatten().filter(|(_, output)| output.is_some()) {
            [(symbol, None), (symbol, output)]
                .into_iter()
                .for_each(|key| *counts.entry(key).or_default() += 1);
        }
        let mut tree =
            Self { symbols, reset, edges: vec![NO_EDGE; symbols], reds: vec![0], undo: Vec::new() };
        for trace in traces {
            let mut state = 0;
            for &(symbol, output) in trace {
                let at = state * symbols + symbol as usize;
                if tree.edges[at].to == NONE && reset != Some(symbol) {
                    tree.edges[at].to = (tree.edges.len() / symbols) as u32;
                    tree.edges.resize(tree.edges.len() + symbols, NO_EDGE);
                }
                let edge = &mut tree.edges[at];
                edge.to = if reset == Some(symbol) { 0 } else { edge.to };
                if let Some(read) = output {
                    [NONE, read].contains(&edge.output).then_some(())?;
                    let bits = log2_sixteenths(counts[&(symbol, None)])
                        - log2_sixteenths(counts[&(symbol, output)]);
                    (edge.output, edge.evidence) = (read, 1 + bits as u32);
                }
                state = edge.to as usize;
            }
        }
        Some(tree)
    }

    fn write(&mut self, at: usize, edge: Edge) {
        self.undo.push((at, std::mem::replace(&mut self.edges[at], edge)));
    }

    /// Leads the edge `at` to `red`, and folds in what it led to. Returns the evidence for that, or
    /// `None` if outputs disagree.
    fn fold(&mut self, at: usize, red: u32) -> Option<u64> {
        let (mut pairs, mut evidence) = (vec![(red, self.edges[at].to)], 0);
        self.write(at, Edge { to: red, ..self.edges[at] });
        while let Some((kept, folded)) = pairs.pop() {
            for symbol in 0..self.symbols {
                let at = kept as usize * self.symbols + symbol;
                let (edge, other) =
                    (self.edges[at], self.edges[folded as usize * self.symbols + symbol]);
                match (edge.output, other.output) {
                    _ if other.to == NONE => continue,
                    _ if edge.to == NONE => self.write(at, other),
                    (NONE, _) => self.write(at, Edge { to: edge.to, ..other }),
                    (_, NONE) => {}
                    (output, other_output) => {
                        evidence += (output == other_output).then_some(u64::from(edge.evidence))?
                    }
                }
                pairs.extend(
                    (edge.to != NONE && edge.to != other.to).then_some((edge.to, other.to)),
                );
            }
        }
        Some(evidence)
    }

    /// The red state with most evidence for taking the edge `at`.
    fn best_red(&mut self, at: usize) -> Option<(u64, u32)> {
        let mut best: Option<(u64, u32)> = None;
        for red in self.reds.clone() {
            let evidence = self.fold(at, red);
            while let Some((at, edge)) = self.undo.pop() {
                self.edges[at] = edge;
            }
            if let Some(evidence) = evidence
                && best.is_none_or(|(most, _)| evidence > most)
            {
                best = Some((evidence, red));
            }
        }
        best
    }

    /// Merges until every state is red. `None` if that takes too many states.
    pub fn merged(mut self, order: Order, halt: &dyn Fn() -> bool) -> Option<Self> {
        while self.reds.len() <= MOST_STATES && !halt() {
            let edges = self
                .reds
                .iter()
                .flat_map(|&red| (0..self.symbols).map(move |symbol| (red, symbol)));
            let mut blues: Vec<_> =
                edges.map(|(red, symbol)| red as usize * self.symbols + symbol).collect();
            blues
                .retain(|&at| self.edges[at].to != NONE && !self.reds.contains(&self.edges[at].to));
            blues.sort_by_cached_key(|&at| core::cmp::Reverse(self.weight(self.edges[at].to)));
            if matches!(order, Order::MostBelow) {
                blues.truncate(1);
            }
            // A blue state that fits no red one must be a state of its own, whatever else is done.
            let merges = blues
                .iter()
                .map(|&at| self.best_red(at).map(|(evidence, red)| (evidence, red, at)).ok_or(at));
            match merges
                .collect::<Result<Vec<_>, _>>()
                .map(|all| all.into_iter().rev().max_by_key(|&(evidence, ..)| evidence))
            {
                Err(at) => self.reds.push(self.edges[at].to),
                Ok(None) => return Some(self),
                Ok(Some((_, red, at))) => {
                    self.fold(at, red)?;
                    self.undo.clear();
                }
            }
        }
        None
    }

    /// The edges of the tree below a state that is not red.
    fn weight(&self, state: u32) -> usize {
        let (mut open, mut count) = (vec![state], 0);
        while let Some(state) = open.pop() {
            let edges = self.edges[state as usize * self.symbols..][..self.symbols].iter();
            for edge in edges.filter(|edge| edge.to != NONE) {
                count += 1;
                open.extend((edge.to != 0).then_some(edge.to));
            }
        }
        count
    }

    pub fn states(&self) -> usize {
        self.reds.len()
    }

    /// The state, from 0, before each exchange of a trace and after the last.
    pub fn run(&self, trace: &[Exchange]) -> Vec<u8> {
        let mut states = vec![0];
        for &(symbol, _) in trace {
            let from = self.reds[usize::from(states[states.len() - 1])];
            let to = self.edges[from as usize * self.symbols + symbol as usize].to;
            states.push(self.reds.iter().position(|&red| red == to).unwrap_or(0) as u8);
        }
        states
    }
}

/// What colouring asks of a prefix tree.
#[cfg(feature = "exact")]
impl Machine {
    /// Where a symbol leads, unless it was never asked there or leads back to the root.
    pub fn child(&self, state: usize, symbol: usize) -> Option<usize> {
        let to = self.edges[state * self.symbols + symbol].to;
        (to != NONE && to != 0).then_some(to as usize)
    }

    /// [`NONE`] if it was never read.
    pub fn output(&self, state: usize, symbol: usize) -> u32 {
        self.edges[state * self.symbols + symbol].output
    }

    /// Whether some word had different outputs from the two states.
    pub fn tells_apart(&self, first: usize, second: usize) -> bool {
        let mut pairs = vec![(first, second)];
        while let Some((first, second)) = pairs.pop() {
            for symbol in 0..self.symbols {
                let outputs = [first, second].map(|state| self.output(state, symbol));
                if !outputs.contains(&NONE) && outputs[0] != outputs[1] {
                    return true;
                }
                pairs.extend(self.child(first, symbol).zip(self.child(second, symbol)));
            }
        }
        false
    }

    /// The machine that has a state for each colour. Every state of the tree has one, and the root's is 0.
    pub fn quotient(&self, colouring: impl Iterator<Item = (usize, usize)>) -> Self {
        let mut colours = vec![0; self.edges.len() / self.symbols];
        colouring.for_each(|(state, colour)| colours[state] = colour as u32);
        let mut reds = colours.clone();
        reds.sort_unstable();
        reds.dedup();
        let mut edges = vec![NO_EDGE; (reds[reds.len() - 1] as usize + 1) * self.symbols];
        for (at, edge) in self.edges.iter().enumerate().filter(|(_, edge)| edge.to != NONE) {
            let from = colours[at / self.symbols] as usize;
            edges[from * self.symbols + at % self.symbols].to = colours[edge.to as usize];
        }
        Self { edges, reds, undo: Vec::new(), ..*self }
    }
}
