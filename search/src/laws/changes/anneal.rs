//! Simulated annealing on the laws of one change. It undoes what greedy covering chose too early.

use super::beam::extended;
use super::score::{Draft, Scorer, Worth};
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

/// The runs of the laws that have been tried.
#[derive(Default)]
pub struct Memo {
    runs: HashMap<Draft, Vec<Run>>,
    size: usize,
}

impl Memo {
    pub fn worth(&mut self, scorer: &Scorer<'_>, laws: &[Draft]) -> Worth {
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
        scorer.worth(laws.iter().map(|draft| (draft, self.runs(draft))))
    }

    /// The runs of a law in the list that was last weighed.
    pub fn runs(&self, draft: &Draft) -> &[Run] {
        &self.runs[draft]
    }
}

/// The best list that is met on a walk from `start`.
pub fn anneal(
    scorer: &Scorer<'_>,
    start: Vec<Draft>,
    memo: &mut Memo,
    dice: &mut Rng,
    budget: &mut Budget<'_>,
) -> Vec<Draft> {
    /// The generator gives whole numbers, so a bit is split into this many parts.
    const PARTS: f32 = 256.0;
    let mut present = (memo.worth(scorer, &start).bits, start);
    let mut best = present.clone();
    let hottest = tuning::TEMPERATURE_A_HIT * scorer.occurrences as f32;
    for left in (0..tuning::ANNEAL_PROPOSALS).rev() {
        let mut laws = present.1.clone();
        if propose(scorer, &mut laws, dice).is_none() || laws.len() > tuning::MOST_LAWS_A_CHANGE {
            continue;
        }
        if !budget.spend() {
            break;
        }
        let temperature = hottest * left as f32 / tuning::ANNEAL_PROPOSALS as f32;
        let tolerated = dice.exponential((temperature * PARTS) as i64) as f32 / PARTS;
        let bits = memo.worth(scorer, &laws).bits;
        if bits + tolerated >= present.0 {
            present = (bits, laws);
        }
        if present.0 > best.0 {
            best = present.clone();
        }
    }
    prune(scorer, best.1, memo)
}

/// Drops laws and conditions while that loses nothing, since a walk may end with some to spare.
fn prune(scorer: &Scorer<'_>, mut laws: Vec<Draft>, memo: &mut Memo) -> Vec<Draft> {
    loop {
        let bits = memo.worth(scorer, &laws).bits;
        let mut shorter = Vec::new();
        for (at, law) in laws.iter().enumerate() {
            shorter.push([&laws[..at], &laws[at + 1..]].concat());
            for condition in 0..law.len() {
                let mut other = laws.clone();
                other[at].remove(condition);
                shorter.push(other);
            }
        }
        match shorter.into_iter().find(|other| memo.worth(scorer, other).bits >= bits) {
            Some(other) => laws = other,
            None => return laws,
        }
    }
}

fn propose(scorer: &Scorer<'_>, laws: &mut Vec<Draft>, dice: &mut Rng) -> Option<()> {
    let candidates = &scorer.candidates;
    // Counts come last and are many, so half of the draws leave them out.
    let plain = candidates.partition_point(|own| own.condition.count().is_none());
    let draw = |dice: &mut Rng| {
        let among = if dice.percent(50) { plain } else { candidates.len() };
        (among > 0).then(|| dice.below(among) as u16)
    };
    let take = |law: &mut Draft, dice: &mut Rng| {
        (!law.is_empty()).then(|| law.remove(dice.below(law.len())))
    };
    let kind = if laws.is_empty() { Move::AddLaw } else { dice.weighted(&MOVES)? };
    let (at, other) = (dice.below(laws.len()), dice.below(laws.len()));
    match kind {
        Move::AddCondition => laws[at] = extended(&laws[at], draw(dice)?)?,
        Move::DropCondition => _ = take(&mut laws[at], dice)?,
        Move::SwapCondition => {
            take(&mut laws[at], dice)?;
            laws[at] = extended(&laws[at], draw(dice)?)?;
        }
        Move::Nudge => {
            let columns = |at: u16| candidates[usize::from(at)].condition.columns();
            let old = take(&mut laws[at], dice)?;
            let kin = (0..candidates.len() as u16).filter(|&new| columns(new) == columns(old));
            laws[at] = extended(&laws[at], dice.among(kin.filter(|&new| new != old))?)?;
        }
        Move::AddLaw => laws.push(extended(&Draft::new(), draw(dice)?)?),
        Move::DropLaw => _ = laws.remove(at),
        Move::Split => {
            laws.push(extended(&laws[at], draw(dice)?)?);
            laws[at] = extended(&laws[at], draw(dice)?)?;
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
