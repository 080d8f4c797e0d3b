//! Searches for the laws of one change, and for alternatives that rest on no cause in the same row.

use super::anneal::{RunCache, anneal};
use super::beam::cover;
use super::candidates::candidates;
use super::score::{Completeness, Scorer};
use super::screen::Screen;
use super::waits::Waits;
use crate::laws::budget::Budget;
use crate::laws::history::History;
use crate::storage::rng::Rng;
use crate::tuning::laws as tuning;
use alloc::vec;
use alloc::vec::Vec;
use apperception_core::laws::{Change, Condition};

/// The conditions of some laws for one change. The default has none, and leaves the change free.
#[derive(Clone, Default)]
pub struct Explanation {
    pub laws: Vec<Vec<Condition>>,
    pub savings: f32,
    /// Whether the laws explain every occurrence.
    pub is_complete: bool,
    /// Whether they explain all but a few, which are odd.
    pub has_exceptions: bool,
    /// The changes in the same row on which they rest.
    pub needs: Vec<Change>,
}

/// The best explanation, then others that do without its same-row causes, in case those form a
/// cycle. The last needs nothing.
pub fn explanations(
    history: &History<'_>,
    screen: &Screen<'_>,
    change: Change,
    completeness: Completeness,
    rng: &mut Rng,
    budget: &mut Budget<'_>,
) -> Vec<Explanation> {
    let events = history.rows_of(change);
    if events.len() < tuning::LEAST_HITS || !budget.spend() {
        return vec![Explanation::default()];
    }
    let waits = Waits::new(history, change);
    let related = screen.related(change.column, events);
    let mut scorer = Scorer::new(&waits, candidates(history, change, &related), related);
    scorer.completeness = completeness;
    let (mut found, mut cache) = (Vec::new(), RunCache::default());
    for round in 1..=tuning::BANNING_ROUNDS {
        let start = cover(&scorer, budget);
        let drafts = anneal(&scorer, start, &mut cache, rng, budget);
        let score = cache.score(&scorer, &drafts);
        if score.bits <= 0.0 {
            break;
        }
        let mut explanation = Explanation {
            savings: score.bits,
            is_complete: score.is_complete,
            has_exceptions: score.has_exceptions,
            ..Explanation::default()
        };
        let (mut explained, mut causes) = (scorer.nothing_explained(), 0);
        for draft in &drafts {
            let (needs, columns) = scorer.needs(draft, cache.runs(draft), &explained);
            scorer.mark(draft, cache.runs(draft), &mut explained);
            causes |= columns;
            explanation.needs.extend(needs);
            explanation.laws.push(
                draft.iter().map(|&at| scorer.candidates[usize::from(at)].condition).collect(),
            );
        }
        if causes != 0 && !explanation.is_complete && !explanation.has_exceptions {
            explanation.savings *= tuning::PARTIAL_SAME_ROW_WORTH;
        }
        found.push(explanation);
        if causes == 0 {
            return found;
        }
        scorer.banned |= if round + 1 == tuning::BANNING_ROUNDS { u32::MAX } else { causes };
    }
    found.push(Explanation::default());
    found
}
