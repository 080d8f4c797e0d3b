//! What the monitor would measure of one number in a log, and laws widened to hold all of that.

use crate::laws::averages::{Steps, round_duration, stretched_limit};
use crate::laws::history::History;
use crate::laws::numbers::{extremes, stretched};
use alloc::vec::Vec;
use apperception_core::laws::{Condition, Drift, Liveness, Mean, Micros, Noise, average};

/// One number, at the rows at which a law on it applies.
#[derive(Clone)]
pub struct Signal {
    pub steps: Steps,
    /// One for each step.
    pub readings: Vec<f32>,
}

impl Signal {
    pub fn new(
        history: &History<'_>,
        column: u16,
        conditions: &[Condition],
        settling: Micros,
    ) -> Self {
        let (steps, all) =
            (Steps::new(history, &[column], conditions, settling), history.readings(column));
        Self { readings: steps.0.iter().map(|step| all[step.row as usize]).collect(), steps }
    }

    /// Its settled averages, which start at `middle`.
    pub fn means(&self, middle: f32, over: Micros) -> Vec<f32> {
        let mut means = self.steps.settled(over, |mean, at| {
            average(mean, self.readings[at] - middle, self.steps.0[at].elapsed, over)
        });
        means.iter_mut().for_each(|mean| *mean += middle);
        means
    }

    /// Its distances from its own settled average.
    pub fn distances(&self, over: Micros) -> Vec<f32> {
        let change = |at: usize| self.readings[at] - self.readings[at - 1];
        self.steps.settled(over, |distance, at| {
            average(distance + change(at), 0.0, self.steps.0[at].elapsed, over)
        })
    }

    /// Its jitter under a limit of `most`.
    pub fn jitters(&self, most: f32) -> Vec<f32> {
        let change = |at: usize| self.readings[at] - self.readings[at - 1];
        self.steps.settled(0, |jitter, at| match self.steps.0[at - 1].elapsed {
            0 => jitter,
            _ => {
                jitter
                    + (((change(at) - change(at - 1)) / 2.0).abs().min(Noise::CLIP * most) - jitter)
                        / Noise::READINGS
            }
        })
    }

    /// The longest time for which it kept one reading.
    pub fn longest_spell(&self) -> Micros {
        let (mut longest, mut spell): (Micros, Micros) = (0, 0);
        for (step, pair) in self.steps.0.iter().skip(1).zip(self.readings.windows(2)) {
            spell = if step.elapsed > 0 && pair[0] == pair[1] {
                spell.saturating_add(step.elapsed)
            } else {
                0
            };
            longest = longest.max(spell);
        }
        longest
    }
}

pub fn widened_mean(history: &History<'_>, conditions: &[Condition], mean: Mean) -> Mean {
    let signal = Signal::new(history, mean.column, conditions, mean.settling);
    let seen = extremes(&signal.means(mean.limits.low.midpoint(mean.limits.high), mean.over));
    let limits = stretched(mean.limits, seen);
    if (limits.high - limits.low).is_finite() { Mean { limits, ..mean } } else { mean }
}

pub fn widened_drift(history: &History<'_>, conditions: &[Condition], drift: Drift) -> Drift {
    let distances =
        Signal::new(history, drift.column, conditions, drift.settling).distances(drift.over);
    Drift { within: stretched_limit(drift.within, &distances), ..drift }
}

pub fn widened_noise(history: &History<'_>, conditions: &[Condition], noise: Noise) -> Noise {
    let jitters =
        Signal::new(history, noise.column, conditions, noise.settling).jitters(noise.most);
    Noise { most: stretched_limit(noise.most, &jitters), ..noise }
}

pub fn widened_liveness(
    history: &History<'_>,
    conditions: &[Condition],
    liveness: Liveness,
) -> Liveness {
    let spell =
        Signal::new(history, liveness.column, conditions, liveness.settling).longest_spell();
    // Half again, which rounding to the nearest cannot undo.
    Liveness {
        every: liveness.every.max(round_duration(spell.saturating_add(spell / 2))),
        ..liveness
    }
}
