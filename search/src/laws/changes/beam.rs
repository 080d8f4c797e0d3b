//! Sequential covering with a beam search for each law, as in CN2. It gives annealing its start.

use super::score::{Draft, Fit, Scorer};
use super::waits::{Piece, Run, Waits};
use crate::laws::budget::Budget;
use crate::tuning::laws as tuning;
use alloc::vec;
use alloc::vec::Vec;

/// A law that the beam may extend, with the parts of the waits in which it is enabled.
struct Node {
    draft: Draft,
    fit: Fit,
    pieces: Vec<Piece>,
}

/// A node with one more condition.
struct Extension {
    parent: usize,
    candidate: u16,
    draft: Draft,
    fit: Fit,
}

/// `draft` with one more condition, if it has room and lacks it.
pub fn extended(draft: &Draft, candidate: u16) -> Option<Draft> {
    let mut longer = draft.clone();
    longer.insert(draft.binary_search(&candidate).err()?, candidate).ok()?;
    Some(longer)
}

/// Adds the law that saves most, again and again, while one pays.
pub fn cover(scorer: &Scorer<'_>, budget: &mut Budget<'_>) -> Vec<Draft> {
    let (mut laws, mut explained) = (Vec::new(), scorer.nothing_explained());
    let (mut left, mut runs) = (scorer.occurrences, Vec::new());
    while left >= tuning::LEAST_HITS && laws.len() < tuning::MOST_LAWS_A_CHANGE {
        let best = best_law(scorer, &explained, &mut runs, budget);
        if !best.fit.pays() {
            break;
        }
        scorer.waits.runs(&best.pieces, &mut runs);
        left -= scorer.mark(&best.draft, &runs, &mut explained);
        laws.push(best.draft);
    }
    laws
}

fn best_law(
    scorer: &Scorer<'_>,
    explained: &[bool],
    runs: &mut Vec<Run>,
    budget: &mut Budget<'_>,
) -> Node {
    let waits = scorer.waits;
    waits.runs(&waits.whole, runs);
    let fit = scorer.fit(&Draft::new(), runs, explained);
    let root = || Node { draft: Draft::new(), fit, pieces: waits.whole.clone() };
    let (mut best, mut beam) = (root(), vec![root()]);
    let mut pool: Vec<u16> = (0..scorer.candidates.len() as u16).collect();
    let spans = |candidate: u16| &scorer.candidates[usize::from(candidate)].spans;
    let mut pieces = Vec::new();
    while !beam.is_empty() {
        let mut extensions = Vec::new();
        for (parent, node) in beam.iter().enumerate() {
            for &candidate in &pool {
                let Some(draft) = extended(&node.draft, candidate) else { continue };
                if !budget.spend() {
                    break;
                }
                Waits::narrow(&node.pieces, spans(candidate), &mut pieces);
                waits.runs(&pieces, runs);
                let fit = scorer.fit(&draft, runs, explained);
                if fit.hits >= tuning::LEAST_HITS {
                    extensions.push(Extension { parent, candidate, draft, fit });
                }
            }
        }
        extensions.sort_by(|a, b| b.fit.savings.total_cmp(&a.fit.savings));
        match beam[0].draft.len() {
            0 => pool = extensions.iter().map(|longer| longer.candidate).collect(),
            length => {
                extensions.retain(|longer| longer.fit.savings > beam[longer.parent].fit.savings);
                if length == 1 {
                    thin_counts(scorer, &mut pool, &extensions);
                }
            }
        }
        // Equal savings mean the same law in other words.
        extensions.dedup_by(|a, b| a.fit.savings == b.fit.savings);
        let grow = |extension: Extension| {
            let mut pieces = Vec::new();
            Waits::narrow(&beam[extension.parent].pieces, spans(extension.candidate), &mut pieces);
            Node { draft: extension.draft, fit: extension.fit, pieces }
        };
        beam = varied(scorer, extensions).into_iter().map(grow).collect();
        if let Some(top) = beam.first().filter(|top| top.fit.savings > best.fit.savings) {
            best = Node { draft: top.draft.clone(), fit: top.fit, pieces: top.pieces.clone() };
        }
    }
    best
}

/// The best extensions, but one for each set of columns, so that near twins do not fill the beam.
fn varied(scorer: &Scorer<'_>, extensions: Vec<Extension>) -> Vec<Extension> {
    let columns = |draft: &Draft| {
        let parts = draft.iter().map(|&at| scorer.candidates[usize::from(at)].condition);
        let key = |[a, b]: [u16; 2]| [a.min(b), a.max(b)];
        parts.map(|condition| key(condition.columns())).collect::<Vec<_>>()
    };
    let (mut kept, mut seen) = (Vec::new(), Vec::new());
    let from_state = [[scorer.waits.change.column; 2]];
    for extension in extensions {
        if kept.len() >= tuning::BEAM_WIDTH && extension.draft.len() > 1 {
            break;
        }
        let read = columns(&extension.draft);
        // The value that a column comes from says little alone, but many laws start with it.
        if !seen.contains(&read) && (kept.len() < tuning::BEAM_WIDTH || read == from_state) {
            seen.push(read);
            kept.push(extension);
        }
    }
    kept
}

/// Counts far outnumber the other candidates, so only those that have helped most stay in the pool.
fn thin_counts(scorer: &Scorer<'_>, pool: &mut Vec<u16>, ranked: &[Extension]) {
    let is_count = |at: &u16| scorer.candidates[usize::from(*at)].condition.count().is_some();
    let helpful = ranked.iter().map(|extension| extension.candidate).filter(is_count);
    let helpful: Vec<_> = helpful.take(tuning::KEPT_COUNTS).collect();
    pool.retain(|at| !is_count(at) || helpful.contains(at));
}
