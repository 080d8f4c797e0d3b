//! Tells which occasions of a law are outliers, by a forward search.
//!
//! The most extreme occasions start as suspects. Limits are fitted to the others, with margins, and
//! each suspect that lies inside them is cleared, which widens them. A tail that thins out smoothly is
//! thus cleared to its end. What is left is odd if it is rare, and otherwise is how the machine behaves.

use crate::laws::history::{History, Row};
use crate::laws::numbers::EMPTY;
use crate::tuning::laws as tuning;
use alloc::vec;
use alloc::vec::Vec;
use apperception_core::laws::Limits;

/// One time that a law was at work, such as a stroke or a visit to a context.
#[derive(Clone, Copy, Debug)]
pub struct Occasion {
    pub first: Row,
    pub last: Row,
    /// The least and the greatest that it measured.
    pub extent: Limits,
}

/// Fits limits, margins included, to the occasions at these ascending indices.
pub type Fit<'a> = &'a dyn Fn(&[usize]) -> Limits;

/// Some occasions that lie outside the limits of the rest.
pub struct Outliers {
    pub outside: Vec<usize>,
    /// The occasions that the limits were fitted to.
    pub rest: Vec<usize>,
    pub limits: Limits,
    /// The extremes of the rest, with no margin.
    pub usual: Limits,
}

/// The most separate exceptions among so many occasions that still count as rare.
pub fn most_exceptions(occasions: usize) -> usize {
    match occasions {
        ..tuning::LEAST_OCCASIONS => 0,
        _ => most_suspects(occasions)
            .min(tuning::FEW_EXCEPTIONS + occasions / tuning::OCCASIONS_AN_EXCEPTION),
    }
}

/// One exception may last for several occasions in a row, up to this many in all.
pub fn most_suspects(occasions: usize) -> usize {
    1 + occasions / tuning::OCCASIONS_A_SUSPECT
}

/// How far an occasion reaches past the limits. It is not above 0 for one inside.
fn excess(occasion: &Occasion, limits: Limits) -> f32 {
    (limits.low - occasion.extent.low).max(occasion.extent.high - limits.high)
}

fn judge(occasions: &[Occasion], is_suspect: &[bool], fit: Fit<'_>) -> Outliers {
    let (mut outside, rest): (Vec<_>, Vec<_>) =
        (0..occasions.len()).partition(|&at| is_suspect[at]);
    let limits = fit(&rest);
    outside.retain(|&at| excess(&occasions[at], limits) > 0.0);
    let usual = rest.iter().map(|&at| occasions[at].extent).fold(EMPTY, |all, extent| Limits {
        low: all.low.min(extent.low),
        high: all.high.max(extent.high),
    });
    Outliers { outside, rest, limits, usual }
}

/// The rare outliers among occasions that are in order of time, if there are any.
pub fn rare(occasions: &[Occasion], fit: Fit<'_>) -> Option<Outliers> {
    let count = occasions.len();
    if count < tuning::LEAST_OCCASIONS {
        return None;
    }
    let mut is_suspect = vec![false; count];
    let sides: [fn(Limits) -> f32; 2] = [|extent| extent.low, |extent| -extent.high];
    for side in sides {
        let mut order: Vec<_> = (0..count).collect();
        order.sort_by(|&at, &other| {
            side(occasions[at].extent).total_cmp(&side(occasions[other].extent))
        });
        order[..most_suspects(count)].iter().for_each(|&at| is_suspect[at] = true);
    }
    // Each turn that does not return clears at least one suspect, and none is ever added.
    loop {
        let found = judge(occasions, &is_suspect, fit);
        let excess_at = |at: usize| excess(&occasions[at], found.limits);
        let nearest = found
            .outside
            .iter()
            .copied()
            .min_by(|&at, &other| excess_at(at).total_cmp(&excess_at(other)))?;
        // The neighbours of an outlier stay suspects, since they may hold the start or end of its fault.
        let mut remaining = vec![false; count];
        for &at in &found.outside {
            let near = at.saturating_sub(1)..count.min(at + 2);
            remaining[near.clone()].copy_from_slice(&is_suspect[near]);
        }
        if remaining == is_suspect {
            let exceptions = found.outside.chunk_by(|at, next| next - at <= 2).count();
            if exceptions <= most_exceptions(count) {
                return Some(found);
            }
            remaining[nearest] = false;
        }
        is_suspect = remaining;
    }
}

/// The one episode, if there is one, whose occasions are mostly outside the limits of all the others.
pub fn unlike_episode(
    history: &History<'_>,
    occasions: &[Occasion],
    fit: Fit<'_>,
) -> Option<(usize, Outliers)> {
    if !tuning::COMPARED_EPISODES.contains(&history.episodes.len()) {
        return None;
    }
    let episode_of = |occasion: &Occasion| {
        history.episodes.partition_point(|&start| start <= occasion.first) - 1
    };
    let episodes: Vec<_> = occasions.iter().map(episode_of).collect();
    let compared: Vec<_> =
        episodes.chunk_by(usize::eq).filter(|same| same.len() >= tuning::LEAST_HITS).collect();
    if !tuning::COMPARED_EPISODES.contains(&compared.len()) {
        return None;
    }
    let mut unlike = compared.into_iter().filter_map(|same| {
        let is_suspect: Vec<_> = episodes.iter().map(|&episode| episode == same[0]).collect();
        let found = judge(occasions, &is_suspect, fit);
        (2 * found.outside.len() > same.len()).then_some((same[0], found))
    });
    unlike.next().filter(|_| unlike.next().is_none())
}
