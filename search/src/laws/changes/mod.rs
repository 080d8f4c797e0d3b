//! Laws of change. Each change is a small problem of its own, and only same-row causes tie them.
//!
//! [`screen`] finds the columns that bear on a change, and [`candidates`] makes conditions of them.
//! [`beam`] and [`anneal`] search for laws under [`score`]. [`pick`] settles which rival explanations
//! go together, and [`windows`] adds the margins.

mod anneal;
mod beam;
mod candidates;
mod explain;
mod pick;
mod score;
mod screen;
pub mod waits;
mod windows;

use super::budget::Budget;
use super::effort::Effort;
use super::history::History;
use super::workers;
use crate::storage::rng::Rng;
use crate::tuning::laws as tuning;
use alloc::vec::Vec;
use apperception_core::laws::{LawSet, Value};
use pick::{Pick, Rivals};
use screen::Screen;
use waits::Waits;
use windows::{Calibration, demands};

/// The conditions of every change's laws, before they have windows.
pub struct Structure {
    rivals: Vec<Rivals>,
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
        changes.sort_by_key(|(_, own)| own.rows.len());
        let share = proposals / changes.len().max(1) as u64;
        let mut found = workers::map(effort.threads, &changes, |&(index, own)| {
            let mut dice = Rng::new(effort.seed.wrapping_mul(1 << 32 | 1).wrapping_add(index));
            let mut budget = Budget::new(share, effort.stop);
            let explanations = match effort.inputs.contains(&own.change.column) {
                true => alloc::vec![explain::Explanation::default()],
                false => {
                    explain::explanations(history, &screen, own.change, &mut dice, &mut budget)
                }
            };
            (index, Rivals { change: own.change, explanations }, budget)
        });
        found.sort_by_key(|own| own.0);
        let proposals = found.iter().map(|own| own.2.spent).sum();
        let is_cut_short = found.iter().any(|own| own.2.is_spent());
        let rivals: Vec<_> = found.into_iter().map(|own| own.1).collect();
        let mut pick = Pick::greedy(&rivals);
        #[cfg(feature = "exact")]
        if let Some(solver) = effort.solver {
            pick.prove(&rivals, solver);
        }
        pick.shorten_chains(&rivals);
        Self { rivals, pick, proposals, is_cut_short }
    }

    /// Whether no other choice among the explanations that were found saves more.
    pub fn is_proved(&self) -> bool {
        self.pick.is_proved
    }

    /// Adds the values and the laws of change. `caution` scales each column's margins.
    pub fn calibrate(&self, history: &History<'_>, caution: &[f32], set: &mut LawSet) {
        for (Rivals { change, explanations }, &chosen) in self.rivals.iter().zip(&self.pick.chosen)
        {
            let waits = Waits::new(history, *change);
            let caution = caution[usize::from(change.column)];
            let calibration = Calibration { waits: &waits, caution };
            let (laws, free) = calibration.laws(&explanations[chosen]);
            set.values.push(Value { change: *change, free });
            set.laws.extend(laws);
            // Of two changes that always come together, either may be the cause of the other. So the
            // one that is said to follow is also held to whatever leads up to both.
            let rests_on_twin = |needs: &[_]| {
                needs.iter().any(|&need| history.rows_of(need) == history.rows_of(*change))
            };
            if rests_on_twin(&explanations[chosen].needs)
                && let Some(own) = explanations.last()
                && own.savings >= tuning::TWIN_WORTH * explanations[chosen].savings
            {
                set.laws.extend(calibration.laws(own).0.into_iter().filter(demands));
            }
        }
    }
}
