//! Picks one explanation for each change, so that most bits are saved and same-row causes form no cycle.
//!
//! A greedy pass settles most logs. Where it had to refuse an explanation, SAT picks again within each
//! strongly connected component of the graph of causes.

use super::explain::Explanation;
use crate::laws::graph::reached;
use alloc::vec::Vec;
use apperception_core::laws::Change;
#[cfg(feature = "exact")]
use apperception_solver_bridge::{Candidate, Selection, Solver};

/// One change's explanations, of which the last needs nothing.
pub struct Alternatives {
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
    /// Gives the changes that stand to gain most their best explanation that closes no cycle.
    pub fn greedy(all: &[Alternatives]) -> Self {
        let index = |change: &Change| all.iter().position(|entry| entry.change == *change);
        let indices =
            |explanation: &Explanation| explanation.needs.iter().filter_map(index).collect();
        let needs =
            all.iter().map(|entry| entry.explanations.iter().map(indices).collect()).collect();
        let chosen = all.iter().map(|entry| entry.explanations.len() - 1).collect();
        let mut pick = Self { chosen, is_proved: true, needs };
        let savings = |change: usize, at: usize| all[change].explanations[at].savings;
        let mut offers = Vec::new();
        for (change, &last) in pick.chosen.iter().enumerate() {
            debug_assert!(pick.needs[change][last].is_empty());
            offers.extend(
                (0..last).map(|at| (savings(change, at) - savings(change, last), change, at)),
            );
        }
        offers.sort_by(|(gain, ..), (other_gain, ..)| other_gain.total_cmp(gain));
        for (_, change, at) in offers {
            if savings(change, at) <= savings(change, pick.chosen[change]) {
                continue;
            }
            let chosen_needs = |cause: usize| pick.needs[cause][pick.chosen[cause]].iter().copied();
            if reached(&pick.needs[change][at], chosen_needs, all.len())[change] {
                pick.is_proved = false;
            } else {
                pick.chosen[change] = at;
            }
        }
        pick
    }

    /// Among explanations that save the same, prefers one that rests on first causes, so that changes
    /// which come together all name the one that has a cause of its change.
    pub fn shorten_chains(&mut self, all: &[Alternatives]) {
        for (change, Alternatives { explanations, .. }) in all.iter().enumerate() {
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

    /// Has SAT settle each strongly connected component: changes that could all rest on each other.
    #[cfg(feature = "exact")]
    pub fn prove(&mut self, all: &[Alternatives], solver: Solver) {
        if core::mem::replace(&mut self.is_proved, true) {
            return;
        }
        let any_needs = |change: usize| self.needs[change].iter().flatten().copied();
        let reach: Vec<_> =
            (0..all.len()).map(|change| reached(&[change], any_needs, all.len())).collect();
        for (first, reached) in reach.iter().enumerate() {
            let component: Vec<_> =
                (0..all.len()).filter(|&other| reached[other] && reach[other][first]).collect();
            if component[0] != first || component.len() == 1 {
                continue;
            }
            let groups: Vec<_> =
                component.iter().map(|&change| self.group(all, change, &component)).collect();
            let found =
                Selection::cheapest(&groups, solver, crate::tuning::laws::SELECTION_CONFLICTS);
            let proved = found.filter(|found| found.is_cheapest);
            self.is_proved &= proved.is_some();
            for (&change, at) in
                component.iter().zip(proved.into_iter().flat_map(|found| found.chosen))
            {
                self.chosen[change] = at;
            }
        }
    }

    /// A change's explanations, priced in the whole bits that each saves less than the best.
    #[cfg(feature = "exact")]
    fn group(&self, all: &[Alternatives], change: usize, component: &[usize]) -> Vec<Candidate> {
        let savings = all[change].explanations.iter().map(|explanation| explanation.savings);
        let most = savings.clone().fold(0.0, f32::max);
        let candidate = |(savings, needs): (f32, &Vec<usize>)| {
            let within = needs.iter().filter_map(|need| component.binary_search(need).ok());
            Candidate::new(libm::ceilf(most - savings) as u32, within.collect())
        };
        savings.zip(&self.needs[change]).map(candidate).collect()
    }
}
