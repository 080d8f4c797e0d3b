//! Simulated annealing on the laws of one change. It undoes what greedy covering chose too early.

use super::beam::extended;
use super::score::{Draft, Score, Scorer};
use super::waits::{Run, Waits};
use crate::laws::budget::Budget;
use crate::storage::rng::Rng;
use crate::tuning::laws as tuning;
use alloc::vec::Vec;
use hashbrown::HashMap;

#[derive(Clone, Copy)]
enum Move {
    AddCondition,
    DropCondition,
    SwapCondition,
    /// Another threshold, value or count on the same column.
    Nudge,
    AddLaw,
    DropLaw,
    /// One law becomes two, each with one more condition.
    Split,
    /// Two laws become one, with the conditions that they share.
    Merge,
    Reorder,
}

const MOVES: [(Move, usize); 9] = [
    (Move::AddCondition, 3),
    (Move::DropCondition, 2),
    (Move::SwapCondition, 4),
    (Move::Nudge, 3),
    (Move::AddLaw, 2),
    (Move::DropLaw, 1),
    (Move::Split, 2),
    (Move::Merge, 1),
    (Move::Reorder, 1),
];

/// The runs of the laws that have been tried, since most proposals leave most laws as they were.
#[derive(Default)]
pub struct RunCache {
    runs: HashMap<Draft, Vec<Run>>,
    size: usize,
}

impl RunCache {
    pub fn score(&mut self, scorer: &Scorer<'_>, laws: &[Draft]) -> Score {
        if self.size > tuning::REMEMBERED_RUNS {
            *self = Self::default();
        }
        for draft in laws {
            if self.runs.contains_key(draft) {
                continue;
            }
            let (mut pieces, mut narrowed) = (scorer.waits.whole.clone(), Vec::new());
            for &at in draft {
                Waits::narrow(&pieces, &scorer.candidates[usize::from(at)].spans, &mut narrowed);
                core::mem::swap(&mut pieces, &mut narrowed);
            }
            let mut runs = Vec::new();
            scorer.waits.runs(&pieces, &mut runs);
            self.size += runs.len();
            self.runs.insert(draft.clone(), runs);
        }
        scorer.score(laws.iter().map(|draft| (draft, self.runs(draft))))
    }

    /// The runs of a law in the list that was last scored.
    pub fn runs(&self, draft: &Draft) -> &[Run] {
        &self.runs[draft]
    }
}

/// The best list that is met on a walk from `start`.
pub fn anneal(
    scorer: &Scorer<'_>,
    start: Vec<Draft>,
    cache: &mut RunCache,
    rng: &mut Rng,
    budget: &mut Budget<'_>,
) -> Vec<Draft> {
    /// The generator gives whole numbers, so a bit is split into this many parts.
    const PARTS: f32 = 256.0;
    let (mut present_bits, mut present) = (cache.score(scorer, &start).bits, start);
    let (mut best_bits, mut best) = (present_bits, present.clone());
    let hottest = tuning::TEMPERATURE_A_HIT * scorer.occurrences as f32;
    for left in (0..tuning::ANNEAL_PROPOSALS).rev() {
        let mut laws = present.clone();
        if propose(scorer, &mut laws, rng).is_none() || laws.len() > tuning::MOST_LAWS_A_CHANGE {
            continue;
        }
        if !budget.spend() {
            break;
        }
        let temperature = hottest * left as f32 / tuning::ANNEAL_PROPOSALS as f32;
        let tolerated = rng.exponential((temperature * PARTS) as i64) as f32 / PARTS;
        let bits = cache.score(scorer, &laws).bits;
        if bits + tolerated >= present_bits {
            (present_bits, present) = (bits, laws);
        }
        if present_bits > best_bits {
            (best_bits, best) = (present_bits, present.clone());
        }
    }
    prune(scorer, best, cache)
}

/// Drops laws and conditions while that loses nothing, since a walk may end with some to spare.
fn prune(scorer: &Scorer<'_>, mut laws: Vec<Draft>, cache: &mut RunCache) -> Vec<Draft> {
    loop {
        let bits = cache.score(scorer, &laws).bits;
        let mut shorter = Vec::new();
        for (at, law) in laws.iter().enumerate() {
            shorter.push([&laws[..at], &laws[at + 1..]].concat());
            for condition in 0..law.len() {
                let mut other = laws.clone();
                other[at].remove(condition);
                shorter.push(other);
            }
        }
        match shorter.into_iter().find(|other| cache.score(scorer, other).bits >= bits) {
            Some(other) => laws = other,
            None => return laws,
        }
    }
}

fn propose(scorer: &Scorer<'_>, laws: &mut Vec<Draft>, rng: &mut Rng) -> Option<()> {
    let candidates = &scorer.candidates;
    // Counts come last and are many, so half of the draws leave them out.
    let plain = candidates.partition_point(|candidate| candidate.condition.count().is_none());
    let draw = |rng: &mut Rng| {
        let among = if rng.percent(50) { plain } else { candidates.len() };
        (among > 0).then(|| rng.below(among) as u16)
    };
    let take = |law: &mut Draft, rng: &mut Rng| {
        (!law.is_empty()).then(|| law.remove(rng.below(law.len())))
    };
    let kind = if laws.is_empty() { Move::AddLaw } else { rng.weighted(&MOVES)? };
    let (at, other) = (rng.below(laws.len()), rng.below(laws.len()));
    match kind {
        Move::AddCondition => laws[at] = extended(&laws[at], draw(rng)?)?,
        Move::DropCondition => _ = take(&mut laws[at], rng)?,
        Move::SwapCondition => {
            take(&mut laws[at], rng)?;
            laws[at] = extended(&laws[at], draw(rng)?)?;
        }
        Move::Nudge => {
            let columns = |at: u16| candidates[usize::from(at)].condition.columns();
            let old = take(&mut laws[at], rng)?;
            let same_columns =
                (0..candidates.len() as u16).filter(|&new| columns(new) == columns(old));
            laws[at] = extended(&laws[at], rng.among(same_columns.filter(|&new| new != old))?)?;
        }
        Move::AddLaw => laws.push(extended(&Draft::new(), draw(rng)?)?),
        Move::DropLaw => _ = laws.remove(at),
        Move::Split => {
            laws.push(extended(&laws[at], draw(rng)?)?);
            laws[at] = extended(&laws[at], draw(rng)?)?;
        }
        Move::Merge if at != other => {
            let second = laws[other].clone();
            laws[at].retain(|condition| second.contains(condition));
            laws.remove(other);
        }
        Move::Reorder if at != other => laws.swap(at, other),
        Move::Merge | Move::Reorder => return None,
    }
    Some(())
}
