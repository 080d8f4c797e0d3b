//! Learns laws of change. Each change is solved by itself, except that causes which come in the same
//! row as their effect must not form a cycle.
//!
//! [`screen`] finds the columns that bear on a change, and [`candidates`] makes conditions of them.
//! [`beam`] and [`anneal`] search for laws under [`score`]. [`pick`] chooses one explanation for each
//! change, and [`windows`] adds the times and their margins.

mod anneal;
mod beam;
mod candidates;
mod explain;
mod pick;
pub mod repair;
mod score;
mod screen;
#[cfg(test)]
mod tests;
mod waits;
mod windows;

use super::budget::Budget;
use super::effort::Effort;
use super::history::History;
use super::workers;
use crate::storage::rng::Rng;
use crate::tuning::laws as tuning;
use alloc::vec::Vec;
use apperception_core::laws::{LawSet, Value};
use pick::{Alternatives, Pick};
use screen::Screen;
use waits::Waits;
use windows::{WindowFitter, demands};

/// The conditions of every change's laws, before they have windows.
pub struct Structure {
    alternatives: Vec<Alternatives>,
    pick: Pick,
    pub proposals: u64,
    /// Whether some change's search ended for want of proposals or time.
    pub is_cut_short: bool,
}

impl Structure {
    pub fn find(history: &History<'_>, effort: &Effort<'_>, proposals: u64) -> Self {
        let screen = Screen::new(history);
        let mut changes: Vec<_> = (0..).zip(history.changes()).collect();
        // Rare changes are quick, so a search that is stopped has done as many as it could.
        changes.sort_by_key(|(_, value)| value.rows.len());
        let share = proposals / changes.len().max(1) as u64;
        let mut found = workers::map(effort.threads, &changes, |&(index, value)| {
            let change = value.change;
            let mut rng = Rng::new(effort.seed.wrapping_mul(1 << 32 | 1).wrapping_add(index));
            let mut budget = Budget::new(share, effort.stop);
            let explanations = match effort.inputs.contains(&change.column) {
                true => alloc::vec![explain::Explanation::default()],
                false => explain::explanations(history, &screen, change, &mut rng, &mut budget),
            };
            (index, Alternatives { change, explanations }, budget)
        });
        found.sort_by_key(|&(index, ..)| index);
        let proposals = found.iter().map(|(.., budget)| budget.spent).sum();
        let is_cut_short = found.iter().any(|(.., budget)| budget.is_spent());
        let alternatives: Vec<_> =
            found.into_iter().map(|(_, alternatives, _)| alternatives).collect();
        let mut pick = Pick::greedy(&alternatives);
        #[cfg(feature = "exact")]
        if let Some(solver) = effort.solver {
            pick.prove(&alternatives, solver);
        }
        pick.shorten_chains(&alternatives);
        Self { alternatives, pick, proposals, is_cut_short }
    }

    /// Whether no other choice among the explanations that were found saves more.
    pub fn is_proved(&self) -> bool {
        self.pick.is_proved
    }

    /// Adds the values and the laws of change. `caution` scales each column's margins.
    pub fn add_laws(&self, history: &History<'_>, caution: &[f32], set: &mut LawSet) {
        for (Alternatives { change, explanations }, &chosen) in
            self.alternatives.iter().zip(&self.pick.chosen)
        {
            let waits = Waits::new(history, *change);
            let caution = caution[usize::from(change.column)];
            let fitter = WindowFitter { waits: &waits, caution };
            let (laws, free) = fitter.laws(&explanations[chosen]);
            set.values.push(Value { change: *change, free });
            set.laws.extend(laws);
            // Of two changes that always come together, either may be the cause of the other. So the
            // one that is said to follow is also held to whatever leads up to both.
            let rests_on_twin = |needs: &[_]| {
                needs.iter().any(|&need| history.rows_of(need) == history.rows_of(*change))
            };
            if rests_on_twin(&explanations[chosen].needs)
                && let Some(independent) = explanations.last()
                && independent.savings >= tuning::TWIN_WORTH * explanations[chosen].savings
            {
                let (laws, _) = fitter.laws(independent);
                set.laws.extend(laws.into_iter().filter(demands));
            }
        }
    }
}
