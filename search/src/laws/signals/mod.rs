//! Learns the limits on each number by itself, so that none goes unwatched.
//!
//! | a number that | gets |
//! |---|---|
//! | only rises | a law that it never falls |
//! | drifts | a wide range, and a limit on its distance from its own average |
//! | is steady, under much noise | limits on its mean |
//! | is noisy, or always moving | a limit on its jitter, or on how long it keeps one reading |
//!
//! The range of a steady number comes from [`bands`](super::bands).

mod statistics;

pub use statistics::{widened_drift, widened_liveness, widened_mean, widened_noise};

use super::averages::{round_duration, round_limit, symmetric_limit};
use super::effort::Effort;
use super::equations::Relations;
use super::history::{History, Numeric};
use super::limits::{is_steady, padded};
use super::numbers::{extremes, median, round_down, round_up, stratified, width};
use super::workers;
use crate::tuning::equations as tuning;
use crate::tuning::laws::{LEAST_RANGE_ROWS, NARROWING, SAMPLED_ROWS};
use alloc::vec::Vec;
use apperception_core::laws::{
    Band, Claim, Conditions, Drift, Law, LawSet, Limits, Liveness, Mean, Noise,
};
use statistics::Signal;

/// Adds the limits, after [`bands`](super::bands) has. `caution` scales each column's margins.
pub fn fit(
    history: &History<'_>,
    effort: &Effort<'_>,
    relations: &Relations,
    caution: &[f32],
    set: &mut LawSet,
) {
    let columns: Vec<_> =
        history.columns().filter_map(|column| Some((column, history.numeric(column)?))).collect();
    let fitted = workers::map(effort.threads, &columns, |&(column, numeric)| {
        let range = set.columns[usize::from(column)].range.unwrap_or(Limits::ANY);
        let signal = Signal::new(history, column, &[], 0);
        let fitter = Fitter { column, numeric, signal, caution: caution[usize::from(column)] };
        // Repeats of a held reading say nothing of a sensor's noise.
        fitter.fit(range, relations.ties_closely(column), set.columns[usize::from(column)].holds)
    });
    for ((column, _), Fitted { range, claims }) in columns.into_iter().zip(fitted) {
        set.columns[usize::from(column)].range = Some(range);
        set.laws
            .extend(claims.into_iter().map(|claim| Law { conditions: Conditions::NONE, claim }));
    }
}

struct Fitted {
    range: Limits,
    claims: Vec<Claim>,
}

struct Fitter<'a> {
    column: u16,
    numeric: &'a Numeric<'a>,
    signal: Signal,
    caution: f32,
}

impl Fitter<'_> {
    /// `steady_range` is [`Limits::ANY`] for a number that is not steady.
    fn fit(&self, steady_range: Limits, is_tied: bool, is_held: bool) -> Fitted {
        let mut claims = Vec::new();
        if self.numeric.is_counter() {
            let limits = Limits { low: 0.0, ..Limits::ANY };
            claims.push(Claim::Band(Band {
                column: self.column,
                settling: 0,
                limits,
                span: Some(1),
            }));
            return Fitted { range: Limits::ANY, claims };
        }
        let is_drifting = steady_range == Limits::ANY;
        let range = if is_drifting { self.wide_range() } else { steady_range };
        if self.signal.readings.len() >= LEAST_RANGE_ROWS && !is_tied {
            claims.extend(if is_drifting {
                self.drift(range).map(Claim::Drift)
            } else {
                self.mean(range).map(Claim::Mean)
            });
            claims.extend(self.noise().filter(|_| !is_held).map(Claim::Noise));
            claims.extend(self.liveness().map(Claim::Liveness));
        }
        Fitted { range, claims }
    }

    /// No limit is tighter than the number's last digit, or than a later log may be rounded.
    fn floor(&self) -> f32 {
        self.numeric.resolution.max(tuning::SIZE_FLOOR * self.numeric.typical().abs())
    }

    fn wide_range(&self) -> Limits {
        let seen = extremes(&self.signal.readings);
        let size = seen.low.abs().max(seen.high.abs());
        let pad = (self.caution * tuning::DRIFTING_SPAN_PAD * width(seen))
            .max(tuning::DRIFTING_SIZE_PAD * size);
        let range = Limits {
            low: round_down(seen.low - pad, pad / 4.0),
            high: round_up(seen.high + pad, pad / 4.0),
        };
        if width(range).is_normal() && width(range) > 0.0 { range } else { Limits::ANY }
    }

    /// The longest average whose limit is still near the tightest: it sees the slowest runaway.
    fn drift(&self, range: Limits) -> Option<Drift> {
        let mut best: Option<Drift> = None;
        for time in self.signal.steps.averaging_times().skip(1) {
            let distances = self.signal.distances(time.over);
            if !time.is_supported_by(distances.len()) {
                break;
            }
            let within = symmetric_limit(&distances, 2.0 * self.floor(), self.caution);
            let is_better =
                best.is_none_or(|shorter| tuning::TIGHTENING * within <= shorter.within);
            if is_better && within.is_normal() && 2.0 * within <= NARROWING * width(range) {
                best = Some(Drift { column: self.column, settling: 0, within, over: time.over });
            }
        }
        best
    }

    /// The shortest average that is much narrower than the range, and than any shorter average.
    fn mean(&self, range: Limits) -> Option<Mean> {
        let mut best: Option<Mean> = None;
        for time in self.signal.steps.averaging_times().skip(1) {
            let means = self.signal.means(self.numeric.typical(), time.over);
            if !time.is_supported_by(means.len()) || !is_steady(&means, self.floor()) {
                break;
            }
            let limits = padded(&means, tuning::AVERAGE_PAD, self.floor() / 2.0, self.caution);
            if width(limits).is_normal()
                && width(limits) <= NARROWING * width(best.map_or(range, |shorter| shorter.limits))
            {
                best = Some(Mean { column: self.column, settling: 0, limits, over: time.over });
            }
        }
        best
    }

    fn noise(&self) -> Option<Noise> {
        let jitters = self.signal.jitters(f32::INFINITY);
        let usual = median(stratified(jitters.len(), SAMPLED_ROWS).map(|at| jitters[at]))?;
        let greatest = extremes(&jitters).high;
        let most =
            round_limit(self.caution * tuning::NOISE_MARGIN * greatest.max(self.floor() / 2.0));
        (greatest <= tuning::STEADY_JITTER * usual && most.is_normal()).then_some(Noise {
            column: self.column,
            settling: 0,
            most,
        })
    }

    fn liveness(&self) -> Option<Liveness> {
        let pace = self.signal.steps.pace();
        let spell = self.signal.longest_spell().saturating_add(pace);
        let padded = (spell.saturating_mul(tuning::STILLNESS_MARGIN) as f32 * self.caution) as u64;
        let every = round_duration(padded.max(pace.saturating_mul(tuning::LEAST_STILL_ROWS)));
        let is_supported =
            self.signal.readings.len() as u64 >= every / pace * tuning::LEAST_AVERAGES;
        is_supported.then_some(Liveness { column: self.column, settling: 0, every })
    }
}
