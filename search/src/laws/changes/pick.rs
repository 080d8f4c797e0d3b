//! Picks one explanation for each change, so that most is saved and none rest on each other.

use super::explain::Explanation;
use alloc::vec;
use alloc::vec::Vec;
use apperception_core::laws::Change;
#[cfg(feature = "exact")]
use apperception_solver_bridge::{Candidate, Selection, Solver};

/// One change's explanations, of which the last needs nothing.
pub struct Rivals {
    pub change: Change,
    pub explanations: Vec<Explanation>,
}

pub struct Pick {
    /// The index of each change's explanation.
    pub chosen: Vec<usize>,
    /// Whether no other pick saves more.
    pub is_proved: bool,
    /// For each change and explanation, the indices of the changes that it needs.
    needs: Vec<Vec<Vec<usize>>>,
}

impl Pick {
    /// Gives the changes that stand to gain most their best explanation that closes no circle.
    pub fn greedy(all: &[Rivals]) -> Self {
        let index = |change: &Change| all.iter().position(|rivals| rivals.change == *change);
        let indices = |own: &Explanation| own.needs.iter().filter_map(index).collect();
        let needs = all.iter().map(|own| own.explanations.iter().map(indices).collect()).collect();
        let chosen = all.iter().map(|own| own.explanations.len() - 1).collect();
        let mut pick = Self { chosen, is_proved: true, needs };
        let savings = |change: usize, at: usize| all[change].explanations[at].savings;
        let mut offers = Vec::new();
        for (change, &last) in pick.chosen.iter().enumerate() {
            debug_assert!(pick.needs[change][last].is_empty());
            offers.extend(
                (0..last).map(|at| (savings(change, at) - savings(change, last), change, at)),
            );
        }
        offers.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, change, at) in offers {
            if savings(change, at) <= savings(change, pick.chosen[change]) {
                continue;
            }
            let chosen_needs = |own: usize| pick.needs[own][pick.chosen[own]].iter().copied();
            if reached(&pick.needs[change][at], chosen_needs, all.len())[change] {
                pick.is_proved = false;
            } else {
                pick.chosen[change] = at;
            }
        }
        pick
    }

    /// Among explanations that save the same, prefers one that rests on first causes, so that changes
    /// which come together all name the one that has a cause of its own.
    pub fn shorten_chains(&mut self, all: &[Rivals]) {
        for (change, Rivals { explanations, .. }) in all.iter().enumerate() {
            let is_direct = |at: usize| {
                self.needs[change][at]
                    .iter()
                    .all(|&need| self.needs[need][self.chosen[need]].is_empty())
            };
            let present = self.chosen[change];
            let is_as_good = |at: usize| explanations[at].savings >= explanations[present].savings;
            let direct = [present]
                .into_iter()
                .chain(0..explanations.len())
                .find(|&at| is_as_good(at) && is_direct(at));
            self.chosen[change] = direct.unwrap_or(present);
        }
    }

    /// Has SAT settle each tangle: a set of changes that could all come to rest on each other.
    #[cfg(feature = "exact")]
    pub fn prove(&mut self, all: &[Rivals], solver: Solver) {
        if core::mem::replace(&mut self.is_proved, true) {
            return;
        }
        let any_needs = |own: usize| self.needs[own].iter().flatten().copied();
        let reach: Vec<_> =
            (0..all.len()).map(|own| reached(&[own], any_needs, all.len())).collect();
        for (first, reached) in reach.iter().enumerate() {
            let tangle: Vec<_> =
                (0..all.len()).filter(|&other| reached[other] && reach[other][first]).collect();
            if tangle[0] != first || tangle.len() == 1 {
                continue;
            }
            let groups: Vec<_> = tangle.iter().map(|&own| self.group(all, own, &tangle)).collect();
            let found =
                Selection::cheapest(&groups, solver, crate::tuning::laws::SELECTION_CONFLICTS);
            let proved = found.filter(|found| found.is_cheapest);
            self.is_proved &= proved.is_some();
            for (&change, at) in tangle.iter().zip(proved.into_iter().flat_map(|own| own.chosen)) {
                self.chosen[change] = at;
            }
        }
    }

    /// A change's explanations, priced in the whole bits that each saves less than the best.
    #[cfg(feature = "exact")]
    fn group(&self, all: &[Rivals], change: usize, tangle: &[usize]) -> Vec<Candidate> {
        let savings = all[change].explanations.iter().map(|own| own.savings);
        let most = savings.clone().fold(0.0, f32::max);
        let candidate = |(savings, needs): (f32, &Vec<usize>)| {
            let within = needs.iter().filter_map(|need| tangle.binary_search(need).ok());
            Candidate::new(libm::ceilf(most - savings) as u32, within.collect())
        };
        savings.zip(&self.needs[change]).map(candidate).collect()
    }
}

/// Which of `count` changes can be reached from `starts`.
fn reached<I: Iterator<Item = usize>>(
    starts: &[usize],
    successors: impl Fn(usize) -> I,
    count: usize,
) -> Vec<bool> {
    let (mut seen, mut open) = (vec![false; count], starts.to_vec());
    while let Some(change) = open.pop() {
        if !core::mem::replace(&mut seen[change], true) {
            open.extend(successors(change));
        }
    }
    seen
}
