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

use super::averages::{
    AveragingTime, round_duration, round_limit, symmetric_limit, with_best_settling,
};
use super::effort::Effort;
use super::equations::{Relations, is_noiseless};
use super::history::{History, Numeric};
use super::limits::beyond_usual;
use super::numbers::{extremes, median, round_down, round_up, stratified, width};
use super::workers;
use crate::tuning::equations as tuning;
use crate::tuning::laws::{LEAST_RANGE_ROWS, NARROWING, SAMPLED_ROWS};
use alloc::borrow::Cow;
use alloc::vec::Vec;
use apperception_core::laws::{
    Band, Claim, Conditions, Drift, Law, LawSet, Limits, Liveness, Mean, Micros, Noise,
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
        let steady_range = set.columns[usize::from(column)]
            .range
            .filter(|&range| range != Limits::ANY && !relations.accumulates(column));
        let signal = Signal::new(history, column, &[], 0);
        let fitter = Fitter {
            history,
            column,
            numeric,
            signal,
            is_counter: numeric.is_counter(),
            caution: caution[usize::from(column)],
        };
        let is_tied = relations.ties_closely(column) || follows_modes(set, column);
        fitter.fit(steady_range, is_tied)
    });
    for ((column, _), Fitted { range, claims }) in columns.into_iter().zip(fitted) {
        set.columns[usize::from(column)].range = Some(range);
        set.laws
            .extend(claims.into_iter().map(|claim| Law { conditions: Conditions::NONE, claim }));
    }
}

/// Whether a mode holds a number to a small part of its range. Its mean and its spells then tell only how
/// busy the machine is.
fn follows_modes(set: &LawSet, column: u16) -> bool {
    let range = set.columns[usize::from(column)].range.map_or(0.0, width);
    let is_narrow = |band: Band| {
        band.column == column
            && band.span.is_none()
            && width(band.limits) <= tuning::MODE_SHARE * range
    };
    range.is_finite() && set.laws.iter().filter_map(Law::band).any(is_narrow)
}

struct Fitted {
    range: Limits,
    claims: Vec<Claim>,
}

struct Fitter<'a> {
    history: &'a History<'a>,
    column: u16,
    numeric: &'a Numeric<'a>,
    signal: Signal,
    is_counter: bool,
    caution: f32,
}

impl Fitter<'_> {
    fn fit(&self, steady_range: Option<Limits>, is_tied: bool) -> Fitted {
        let mut claims = Vec::new();
        let steady_range = steady_range.filter(|_| !self.is_counter);
        if self.is_counter && self.signal.readings.is_sorted() {
            let limits = Limits { low: 0.0, ..Limits::ANY };
            claims.push(Claim::Band(Band {
                column: self.column,
                settling: 0,
                limits,
                span: Some(1),
            }));
        }
        let range = if self.is_counter {
            Limits::ANY
        } else {
            steady_range.unwrap_or_else(|| self.wide_range())
        };
        if self.signal.readings.len() < LEAST_RANGE_ROWS {
            return Fitted { range, claims };
        }
        if !is_tied {
            if steady_range.is_none() {
                claims.extend(self.drifts(range).into_iter().map(Claim::Drift));
            } else {
                let mean = with_best_settling(
                    self.history,
                    |settling| self.mean(range, settling),
                    |mean| width(mean.limits),
                );
                claims.extend(mean.map(Claim::Mean));
            }
            claims.extend(self.liveness().map(Claim::Liveness));
        }
        // Repeats of a held reading say nothing of a sensor's noise.
        claims.extend(
            self.noise().filter(|_| !self.numeric.is_held && !self.is_counter).map(Claim::Noise),
        );
        Fitted { range, claims }
    }

    /// No limit is tighter than the number's last digit, or than a later log may be rounded.
    fn floor(&self) -> f32 {
        // A counter's size says only how old the machine is.
        let size = if self.is_counter { 0.0 } else { self.numeric.typical().abs() };
        self.numeric.resolution.max(tuning::SIZE_FLOOR * size)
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

    fn drift(&self, time: AveragingTime, settling: Micros) -> Option<Drift> {
        let distances = self.signal_after(settling).distances(time.over);
        let within = symmetric_limit(
            &distances,
            tuning::DRIFT_FLOORS * self.floor(),
            time.caution(distances.len(), self.caution),
        );
        (time.is_supported_by(distances.len()) && within.is_normal()).then_some(Drift {
            column: self.column,
            settling,
            within,
            over: time.over,
        })
    }

    /// The limit that sees the slowest runaway, and before it one that sees a much smaller jump.
    fn drifts(&self, range: Limits) -> Vec<Drift> {
        let fit = |time| {
            with_best_settling(
                self.history,
                |settling| self.drift(time, settling),
                |drift| drift.within,
            )
        };
        let mut all: Vec<_> = self.signal.steps.averaging_times().skip(1).map_while(fit).collect();
        all.retain(|drift| 2.0 * drift.within <= NARROWING * width(range));
        let Some(longest) = all.pop() else { return all };
        let for_jumps =
            all.into_iter().rfind(|drift| drift.within <= tuning::TIGHTENING * longest.within);
        for_jumps.into_iter().chain([longest]).collect()
    }

    /// The shortest average that is much narrower than the range, and than any shorter average.
    fn mean(&self, range: Limits, settling: Micros) -> Option<Mean> {
        let (signal, mut best) = (self.signal_after(settling), None::<Mean>);
        for time in signal.steps.averaging_times().skip(1) {
            let means = signal.means(self.numeric.typical(), time.over);
            if !time.is_supported_by(means.len()) {
                break;
            }
            let limits = beyond_usual(
                &means,
                tuning::MEAN_PAD,
                self.floor() / 2.0,
                time.caution(means.len(), self.caution),
            );
            let outer = best.map_or(range, |shorter| shorter.limits);
            if width(limits).is_normal() && width(limits) <= NARROWING * width(outer) {
                best = Some(Mean { column: self.column, settling, limits, over: time.over });
            }
        }
        best
    }

    fn signal_after(&self, settling: Micros) -> Cow<'_, Signal> {
        match settling {
            0 => Cow::Borrowed(&self.signal),
            _ => Cow::Owned(Signal::new(self.history, self.column, &[], settling)),
        }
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
        let is_supported = self.signal.readings.len() as u64 >= every / pace * tuning::LEAST_SPELLS;
        // A number with no noise rests whenever the machine does, and that may be for any time.
        let rests = spell > pace.saturating_mul(tuning::LEAST_REST_ROWS)
            && is_noiseless(&self.signal.readings, 1);
        (is_supported && !rests).then_some(Liveness { column: self.column, settling: 0, every })
    }
}
