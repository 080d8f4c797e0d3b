//! Gives a deadline to a change that has no known cause, but never keeps anyone waiting long.
//!
//! An output that is on for anything from 1 to 2 s saves no bits, since its end is hard to predict.
//! Yet it has a limit, and one that sticks on is among the commonest faults.

use super::waits::Run;
use super::windows::{WindowFitter, tail_scale};
use crate::laws::numbers::{centile, sorted};
use crate::tuning::laws as tuning;
use alloc::vec::Vec;
use apperception_core::laws::{Claim, Conditions, Law, Window};

/// The law that the column returns to the value in time, if its waits have a clear upper end.
pub fn law(fitter: &WindowFitter<'_>) -> Option<Law> {
    let runs = fitter.waits.runs_of(&[]);
    let hits: Vec<_> = runs.iter().filter(|run| run.is_hit && run.is_sure).copied().collect();
    let claim = Claim::Change(fitter.waits.change, window(fitter, &runs, &hits)?);
    Some(Law { conditions: Conditions::NONE, claim })
}

pub fn window(fitter: &WindowFitter<'_>, runs: &[Run], hits: &[Run]) -> Option<Window> {
    let mut delays = sorted(hits.iter().map(|hit| hit.ticks));
    let [least, median, most] = [0, 50, 100].map(|percent| centile(&delays, percent));
    let (least, median, most) = (least?, median?, most?);
    delays.reverse();
    let is_bounded = hits.len() >= tuning::LEAST_TIMER_HITS
        && most <= tuning::TIMER_MOST_TO_MEDIAN * median
        && tail_scale(&delays) <= (tuning::TIMER_TAIL * (median - least)).max(1.0);
    let wary = WindowFitter { caution: tuning::WARY_FACTOR * fitter.caution, ..*fitter };
    let latest = wary.window(runs, hits).filter(|_| is_bounded)?.latest?;
    Some(Window { earliest: 0, latest: Some(latest) })
}
