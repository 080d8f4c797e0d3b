//! Finds the odd occasions of a change: one with no cause, one far too soon, and one late or missed.

use super::explain::Explanation;
use super::timers;
use super::waits::{Run, Waits};
use super::windows::WindowFitter;
use crate::laws::history::Row;
use crate::laws::numbers::{centile, sorted};
use crate::laws::odd::outliers::{self, Occasion, Outliers};
use crate::laws::odd::{Findings, Oddity, Unlike};
use crate::tuning::laws as tuning;
use alloc::vec;
use alloc::vec::Vec;
use apperception_core::laws::{Condition, Limits, Micros, Window};

/// Fits a window to a law's runs and to those of them that are its hits.
type WindowOf<'a> = &'a dyn Fn(&[Run], &[Run]) -> Option<Window>;

/// Adds what is odd about a change under its explanation.
pub fn find(fitter: &WindowFitter<'_>, explanation: &Explanation, findings: &mut Findings) {
    let waits = fitter.waits;
    if explanation.laws.is_empty() {
        let law = Sampled::new(waits, waits.runs_of(&[]), |_| true);
        return law.examine(
            fitter,
            &|runs, hits| timers::window(fitter, runs, hits),
            &|_| false,
            findings,
        );
    }
    let runs: Vec<_> =
        explanation.laws.iter().map(|conditions| waits.runs_of(conditions)).collect();
    // For each wait, the laws that were enabled when it ended in the change.
    let mut causes = vec![Vec::new(); waits.events.len()];
    for (law, runs) in runs.iter().enumerate() {
        runs.iter().filter(|run| run.is_hit).for_each(|run| causes[run.wait as usize].push(law));
    }
    if explanation.has_exceptions {
        for row in uncaused(fitter, explanation, &runs) {
            let what = Oddity::Uncaused { value: waits.change.value };
            findings.add(row, row, waits.change.column, what);
        }
    }
    // A free change may come at any time, and so may one that another law allows.
    let is_bound = explanation.is_complete || explanation.has_exceptions;
    let can_be_early = |run: &Run| is_bound && causes[run.wait as usize].len() == 1;
    for (at, (conditions, runs)) in explanation.laws.iter().zip(runs).enumerate() {
        let law = Sampled::new(waits, runs, |run| causes[run.wait as usize].first() == Some(&at));
        let hits = law.hits(0..law.runs.len());
        let past_noise: Vec<_> = conditions
            .iter()
            .map(|&condition| fitter.margins(condition, &hits).past_noise)
            .collect();
        if past_noise == *conditions {
            let wary = WindowFitter { caution: caution_for(&hits), ..*fitter };
            law.examine(fitter, &|runs, hits| wary.window(runs, hits), &can_be_early, findings);
            continue;
        }
        let least = fitter.hovering_deadline(&hits, 0.0);
        let window = |runs: &[Run], hits: &[Run]| {
            let latest = fitter.window(runs, hits)?.latest;
            Some(Window { earliest: 0, latest: latest.map(|latest| latest.max(least)) })
        };
        law.shortened_to(fitter, &past_noise).examine(fitter, &window, &|_| false, findings);
    }
}

/// The rows at which the change came with no law enabled, even if each threshold is given its margin.
fn uncaused(fitter: &WindowFitter<'_>, explanation: &Explanation, runs: &[Vec<Run>]) -> Vec<Row> {
    let mut events = fitter.waits.events.clone();
    for (conditions, runs) in explanation.laws.iter().zip(runs) {
        let hits: Vec<_> = runs.iter().filter(|run| run.is_hit && run.is_sure).copied().collect();
        let generous =
            conditions.iter().filter_map(|&condition| fitter.margins(condition, &hits).generous);
        for run in
            fitter.waits.runs_of(&generous.collect::<Vec<_>>()).iter().filter(|run| run.is_hit)
        {
            events[run.wait as usize] = None;
        }
    }
    events.into_iter().flatten().collect()
}

/// The factor on a window's margins, beyond which a delay is odd. A long tail needs more than the usual.
fn caution_for(hits: &[Run]) -> f32 {
    let delays = sorted(hits.iter().map(|hit| hit.ticks));
    let [low, median, high] = [10, 50, 90].map(|percent| centile(&delays, percent).unwrap_or(0.0));
    if high - median > tuning::SKEWED_RATIO * (median - low) + 1.0 {
        tuning::ODD_CAUTION
    } else {
        1.0
    }
}

/// The runs of one law whose lengths are known.
struct Sampled {
    runs: Vec<Run>,
    /// For each run, whether it ended in a change that this law is credited with.
    is_its_hit: Vec<bool>,
}

impl Sampled {
    /// Of a run whose start is unknown, the sure part is kept if it is longer than any other. It is then late.
    fn new(waits: &Waits<'_>, mut runs: Vec<Run>, is_credited: impl Fn(&Run) -> bool) -> Self {
        let longest =
            runs.iter().filter(|run| run.is_sure).map(|run| run.ticks).fold(0.0, f32::max);
        for run in runs.iter_mut().filter(|run| !run.is_sure) {
            let ticks = waits.history.between(run.sure_from, run.end) as f32
                / waits.history.timing.tick as f32;
            // One that was enabled from the first row may be of a machine that had yet to be started.
            let is_sure = ticks > longest && run.sure_from > run.start + 1;
            *run = Run { start: run.sure_from, ticks, is_sure, ..*run };
        }
        runs.retain(|run| run.is_sure);
        Self { is_its_hit: runs.iter().map(|run| run.is_hit && is_credited(run)).collect(), runs }
    }

    fn hits(&self, among: impl Iterator<Item = usize>) -> Vec<Run> {
        among.filter(|&at| self.is_its_hit[at]).map(|at| self.runs[at]).collect()
    }

    /// Each run cut down to its longest part in which the `stricter` conditions hold too. A number may
    /// hover at a threshold for any time, so only the time well past it can be odd.
    fn shortened_to(&self, fitter: &WindowFitter<'_>, stricter: &[Condition]) -> Self {
        let parts = fitter.waits.runs_of(stricter);
        let mut shortened = Self { runs: Vec::new(), is_its_hit: Vec::new() };
        for (run, &is_its_hit) in self.runs.iter().zip(&self.is_its_hit) {
            let from = parts.partition_point(|part| part.start < run.start);
            let inside = parts[from..].iter().take_while(|part| part.end <= run.end);
            let longest = inside.max_by(|part, other| part.ticks.total_cmp(&other.ticks));
            let (start, ticks) = longest.map_or((run.end, 0.0), |part| (part.start, part.ticks));
            if is_its_hit || ticks > 0.0 {
                shortened.runs.push(Run { start, ticks, ..*run });
                shortened.is_its_hit.push(is_its_hit);
            }
        }
        shortened
    }

    fn examine(
        &self,
        fitter: &WindowFitter<'_>,
        window_of: WindowOf<'_>,
        can_be_early: &dyn Fn(&Run) -> bool,
        findings: &mut Findings,
    ) {
        let delays = sorted(self.hits(0..self.runs.len()).iter().map(|hit| hit.ticks));
        let Some(median) = centile(&delays, 50) else { return };
        // A run that ended soon in some other way says nothing either way.
        let (telling, short): (Vec<_>, Vec<_>) = (0..self.runs.len())
            .partition(|&at| self.is_its_hit[at] || self.runs[at].ticks > median);
        let occasion = |&at: &usize| {
            let run = &self.runs[at];
            let low =
                if self.is_its_hit[at] && can_be_early(run) { run.ticks } else { f32::INFINITY };
            let last = run.end.min(fitter.waits.history.rows() - 1);
            Occasion { first: run.start.min(last), last, extent: Limits { low, high: run.ticks } }
        };
        let occasions: Vec<_> = telling.iter().map(occasion).collect();
        let fit = |rest: &[usize]| {
            let rest = rest.iter().map(|&at| telling[at]);
            let runs: Vec<_> =
                rest.clone().chain(short.iter().copied()).map(|at| self.runs[at]).collect();
            let ticks = |time: Micros| time as f32 / fitter.waits.history.timing.tick as f32;
            window_of(&runs, &self.hits(rest)).map_or(Limits::ANY, |window| Limits {
                low: ticks(window.earliest),
                high: window.latest.map_or(f32::INFINITY, ticks),
            })
        };
        let column = fitter.waits.change.column;
        if let Some(found) = outliers::rare(&occasions, &fit) {
            for &at in &found.outside {
                let what = oddity(fitter, &self.runs[telling[at]], &found);
                findings.add(occasions[at].first, occasions[at].last, column, what);
            }
        }
        if let Some((episode, _)) = outliers::unlike_episode(fitter.waits.history, &occasions, &fit)
        {
            findings.unlike.push(Unlike { episode, column });
        }
    }
}

fn oddity(fitter: &WindowFitter<'_>, run: &Run, found: &Outliers) -> Oddity {
    let (value, took) = (fitter.waits.change.value, fitter.micros(run.ticks));
    let usual = if run.ticks > found.limits.high { found.usual.high } else { found.usual.low };
    match run.is_hit {
        true => Oddity::Delay { value, took, usual: fitter.micros(usual) },
        false => Oddity::Missed { value, waited: took },
    }
}
