//! Learns laws of change. Each change is solved by itself, except that causes which come in the same
//! row as their effect must not form a cycle.
//!
//! [`screen`] finds the columns that bear on a change, and [`candidates`] makes conditions of them.
//! [`beam`] and [`anneal`] search for laws under [`score`]. [`pick`] chooses one explanation for each
//! change, and [`windows`] adds the times and their margins. [`strokes`] and [`timers`] add what an
//! engineer would write but the score does not reward, and [`odd`] finds the occasions to set aside.

mod anneal;
mod beam;
mod candidates;
mod explain;
mod odd;
mod pick;
pub mod repair;
mod score;
mod screen;
mod strokes;
#[cfg(test)]
mod tests;
mod timers;
mod waits;
mod windows;

use super::budget::Budget;
use super::effort::Effort;
use super::history::History;
use super::odd::Findings;
use super::workers;
use crate::storage::rng::Rng;
use crate::tuning::laws as tuning;
use alloc::vec::Vec;
use apperception_core::laws::{Change, LawSet, Value};
use explain::Explanation;
use pick::{Alternatives, Pick};
pub use score::Completeness;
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
    /// Whether it must be found again: it has exceptions, or its log has been cleaned since.
    pub is_stale: bool,
    /// The columns whose changes get no laws.
    inputs: Vec<u16>,
}

impl Structure {
    pub fn find(
        history: &History<'_>,
        effort: &Effort<'_>,
        proposals: u64,
        completeness: Completeness,
    ) -> Self {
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
                true => alloc::vec![Explanation::default()],
                false => explain::explanations(
                    history,
                    &screen,
                    change,
                    completeness,
                    &mut rng,
                    &mut budget,
                ),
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
        let is_stale = alternatives
            .iter()
            .flat_map(|entry| &entry.explanations)
            .any(|explanation| explanation.has_exceptions);
        Self {
            alternatives,
            pick,
            proposals,
            is_cut_short,
            is_stale,
            inputs: effort.inputs.to_vec(),
        }
    }

    /// Whether no other choice among the explanations that were found saves more.
    pub fn is_proved(&self) -> bool {
        self.pick.is_proved
    }

    /// Each change, with the explanation that was picked for it.
    fn chosen(&self) -> Vec<(Change, &Explanation)> {
        let picks = self.alternatives.iter().zip(&self.pick.chosen);
        picks.map(|(entry, &chosen)| (entry.change, &entry.explanations[chosen])).collect()
    }

    /// Adds the odd occasions of every change.
    pub fn find_odd(&self, history: &History<'_>, findings: &mut Findings) {
        for (change, explanation) in self.chosen() {
            if !self.inputs.contains(&change.column) {
                let waits = Waits::new(history, change);
                odd::find(
                    &WindowFitter { waits: &waits, caution: tuning::ODD_CAUTION },
                    explanation,
                    findings,
                );
            }
        }
    }

    /// Adds the values and the laws of change. `caution` scales each column's margins.
    pub fn add_laws(&self, history: &History<'_>, caution: &[f32], set: &mut LawSet) {
        let all = self.chosen();
        for (Alternatives { change, explanations }, &(_, chosen)) in
            self.alternatives.iter().zip(&all)
        {
            let waits = Waits::new(history, *change);
            let caution = caution[usize::from(change.column)];
            let fitter = WindowFitter { waits: &waits, caution };
            let (mut laws, free) = fitter.laws(&strokes::timed_from_valve(&waits, chosen, &all));
            if laws.is_empty() && !self.inputs.contains(&change.column) {
                laws.extend(timers::law(&fitter));
            }
            set.values.push(Value { change: *change, free });
            set.laws.extend(laws);
            // Of two changes that always come together, either may be the cause of the other. So the
            // one that is said to follow is also held to whatever leads up to both.
            let rests_on_twin = |needs: &[_]| {
                needs.iter().any(|&need| history.rows_of(need) == history.rows_of(*change))
            };
            if rests_on_twin(&chosen.needs)
                && let Some(independent) = explanations.last()
                && independent.savings >= tuning::TWIN_WORTH * chosen.savings
            {
                let (laws, _) = fitter.laws(independent);
                set.laws.extend(laws.into_iter().filter(demands));
            }
        }
    }
}
