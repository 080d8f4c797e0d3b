//! The running averages that core's monitor would see in a log, and limits that they keep to.
//!
//! Limits are set on these, with core's own arithmetic, so that the replay seldom has to widen one.

use super::history::{History, Row};
use super::limits::beyond_usual;
use super::numbers::{round_up, stratified, time_step};
use super::spans::visits;
use crate::tuning::equations as tuning;
use crate::tuning::laws::{LEAST_VISITS, REPAIR_PAD, SAMPLED_ROWS};
use alloc::vec::Vec;
use apperception_core::laws::{Condition, Micros, average};

/// A row that a law takes.
#[derive(Clone, Copy)]
pub struct Step {
    pub row: Row,
    /// The last row that it took. It is `row` itself where the law starts afresh.
    pub before: Row,
    /// The time between the two.
    pub elapsed: Micros,
}

/// The rows at which a law on `columns` applies and has all its readings.
#[derive(Clone)]
pub struct Steps(pub Vec<Step>);

impl Steps {
    pub fn new(
        history: &History<'_>,
        columns: &[u16],
        conditions: &[Condition],
        settling: Micros,
    ) -> Self {
        let readings: Vec<&[f32]> =
            columns.iter().map(|&column| history.readings(column)).collect();
        let is_complete = |row: &Row| {
            readings
                .iter()
                .all(|column| column.get(*row as usize).is_some_and(|reading| !reading.is_nan()))
        };
        let mut steps = Vec::new();
        for visit in visits(history, conditions) {
            let settled = (visit.start..visit.end)
                .skip_while(|&row| history.between(visit.start, row) < settling);
            let mut last = None;
            for row in settled.filter(is_complete) {
                let before = last.unwrap_or(row);
                let elapsed = history.between(before, row);
                if last.is_none() || elapsed > 0 {
                    steps.push(Step { row, before, elapsed });
                    last = Some(row);
                }
            }
        }
        let mut steps = Self(steps);
        // The monitor bridges short runs of empty cells only.
        let bridged = history.timing.outage.max(steps.pace()).saturating_mul(2);
        for step in steps.0.iter_mut().filter(|step| step.elapsed > bridged) {
            (step.before, step.elapsed) = (step.row, 0);
        }
        steps
    }

    /// The usual time between steps.
    pub fn pace(&self) -> Micros {
        let sampled = stratified(self.0.len(), SAMPLED_ROWS);
        let mut gaps: Vec<_> =
            sampled.map(|at| self.0[at].elapsed).filter(|&gap| gap > 0).collect();
        gaps.sort_unstable();
        gaps.get(gaps.len() / 2).copied().unwrap_or(1)
    }

    /// The number of times that a law settled or, if it has no condition, of rows that it took.
    pub fn times_seen(&self, conditions: &[Condition]) -> usize {
        self.0.iter().filter(|step| conditions.is_empty() || step.elapsed == 0).count()
    }

    /// The averaging times that suit the log's pace, from 0, each with the rows that it stands for.
    pub fn averaging_times(&self) -> impl Iterator<Item = AveragingTime> + use<> {
        let pace = self.pace();
        let time = move |rows: u64| AveragingTime {
            over: round_duration(pace.saturating_mul(rows)),
            rows,
        };
        tuning::AVERAGED_ROWS.into_iter().map(time)
    }

    /// The statistic at each step at which it has run for `over`. It starts at 0, and `next` gives it
    /// from its last value and the step's index.
    pub fn settled(&self, over: Micros, next: impl Fn(f32, usize) -> f32) -> Vec<f32> {
        let (mut values, mut statistic, mut age) =
            (Vec::with_capacity(self.0.len()), 0.0, 0 as Micros);
        for (at, step) in self.0.iter().enumerate() {
            if step.elapsed == 0 {
                (statistic, age) = (0.0, 0);
                continue;
            }
            (statistic, age) = (next(statistic, at), age.saturating_add(step.elapsed));
            if age >= over {
                values.push(statistic);
            }
        }
        values
    }

    /// The settled first-order average of `values`, which has one for each step.
    pub fn averaged(&self, values: &[f32], over: Micros) -> Vec<f32> {
        self.settled(over, |before, at| average(before, values[at], self.0[at].elapsed, over))
    }
}

#[derive(Clone, Copy)]
pub struct AveragingTime {
    pub over: Micros,
    pub rows: u64,
}

impl AveragingTime {
    /// The factor on the margins of this many settled values. `column_caution` is the column's own, of
    /// which half is taken, since an average that met a rough moment already allows for it.
    pub fn caution(&self, values: usize, column_caution: f32) -> f32 {
        let lengths = values as f32 / self.rows.max(1) as f32;
        column_caution.midpoint(1.0) * (1.0 + tuning::FEW_AVERAGES_PAD / lengths)
    }

    /// Whether this many settled values show the average's extremes.
    pub fn is_supported_by(&self, values: usize) -> bool {
        values as u64 >= self.rows.max(1) * tuning::LEAST_AVERAGES
    }
}

/// The settling times to try for a law with no condition. A log of many runs may show that each starts
/// roughly, and the limits are then much tighter for a short wait.
fn settling_times(history: &History<'_>) -> impl Iterator<Item = Micros> + use<> {
    let (runs, gap) = (history.segments.len() as u64, history.timing.typical_gap);
    let rows_a_run = u64::from(history.rows()) / runs;
    let is_short = move |rows: &u64| {
        *rows == 0 || (runs >= LEAST_VISITS as u64 && rows * tuning::RUN_A_SETTLING <= rows_a_run)
    };
    tuning::SETTLING_ROWS
        .into_iter()
        .filter(is_short)
        .map(move |rows| round_duration(gap.saturating_mul(rows)))
}

/// Of the laws that `fit` gives for each settling time, the first, unless a later one is much tighter.
pub fn with_best_settling<T>(
    history: &History<'_>,
    fit: impl Fn(Micros) -> Option<T>,
    limit: impl Fn(&T) -> f32,
) -> Option<T> {
    let better = |best: T, later: T| {
        if limit(&later) <= tuning::TIGHTENING * limit(&best) { later } else { best }
    };
    settling_times(history).filter_map(fit).reduce(better)
}

/// The nearest duration of one or two digits.
pub fn round_duration(duration: Micros) -> Micros {
    let step = time_step(duration / 3);
    duration.saturating_add(step / 2) / step * step
}

/// The next number of two digits.
pub fn round_limit(limit: f32) -> f32 {
    round_up(limit, limit / 8.0)
}

/// A limit on the size of values that lie about 0, and no less than `floor`.
pub fn symmetric_limit(values: &[f32], floor: f32, caution: f32) -> f32 {
    let limits = beyond_usual(values, tuning::AVERAGE_PAD, 0.0, caution);
    round_limit(limits.high.max(-limits.low).max(floor))
}

/// `limit`, or a little more than the largest of `values` if that is more.
pub fn stretched_limit(limit: f32, values: &[f32]) -> f32 {
    let largest = values.iter().fold(0.0, |largest: f32, value| largest.max(value.abs()));
    let padded = largest * (1.0 + REPAIR_PAD);
    if largest > limit && padded.is_finite() { round_limit(padded) } else { limit }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{TestLog, is};
    use apperception_core::laws::SECOND;

    #[test]
    fn an_average_starts_again_at_each_visit_and_counts_once_it_has_settled() {
        let log = TestLog::default().discrete(&[1., 1., 1., 1., 0., 1., 1., 1.]).numeric(&[8.0; 8]);
        let steps = log.as_history(|history| Steps::new(history, &[1], &[is(0, 1)], 0));
        assert_eq!(steps.averaged(&[8.0; 7], SECOND), [4., 6., 7., 4., 6.]);
        assert_eq!(steps.averaged(&[8.0; 7], 3 * SECOND), [4.625]);
    }

    #[test]
    fn durations_and_limits_have_few_digits() {
        assert_eq!(
            [720_000, 36 * SECOND, 216 * SECOND].map(round_duration),
            [700_000, 40 * SECOND, 240 * SECOND]
        );
        assert_eq!([0.03712, 8.6].map(round_limit), [0.038, 9.0]);
    }
}
