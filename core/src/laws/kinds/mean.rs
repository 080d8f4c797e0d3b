//! A mean: a number's average stays between limits, which can be far tighter than its noise.

use super::{Claim, Kind};
use crate::laws::observed::{Observation, Observed};
use crate::laws::records;
use crate::laws::review::Review;
use crate::laws::running::{Running, RunningState, Sample, Step, average};
use crate::laws::validation::{Signature, require, require_positive};
use crate::laws::{Alarm, AlarmKind, LawFault, Limits, Micros};

/// Limits on a number's first-order average. The average starts midway between them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mean {
    /// The numeric column.
    pub column: u16,
    /// How long the conditions must have held before the average starts.
    pub settling: Micros,
    /// Finite limits, in the column's unit.
    pub limits: Limits,
    /// The averaging time.
    pub over: Micros,
}

impl Mean {
    fn half_width(&self) -> f32 {
        (self.limits.high - self.limits.low) / 2.0
    }

    fn middle(&self) -> f32 {
        self.limits.low + self.half_width()
    }

    pub(super) const fn column(&self) -> u16 {
        self.column
    }

    pub(super) fn unpack(record: &records::Law) -> Self {
        let limits = Limits { low: record.low, high: record.high };
        Self { column: record.column, settling: record.start, limits, over: record.end }
    }
}

impl Running for Mean {
    fn advance(&self, state: &mut RunningState, sample: Sample<'_>) -> Option<f32> {
        let reading = sample.known(self.column)?;
        let Step::After(elapsed) = state.step(sample, self.over) else { return None };
        // Averaging the distance from the middle keeps small steps from being rounded away.
        state.averages[0] = average(state.averages[0], reading - self.middle(), elapsed, self.over);
        state.has_settled(self.over).then(|| state.averages[0].abs() / self.half_width())
    }

    fn alarm(&self, state: &RunningState, _: Sample<'_>) -> Alarm {
        let mean = self.middle() + state.averages[0];
        Alarm { elapsed: self.over, ..Alarm::on(self.column, AlarmKind::Range, mean) }
    }
}

impl Kind for Mean {
    fn duration(&self) -> Micros {
        self.over
    }

    fn validate(&self, signature: Signature<'_>) -> Result<(), LawFault> {
        signature.require_numeric(self.column)?;
        require(self.limits.are_ordered(), LawFault::Backwards)?;
        require(self.over > 0, LawFault::NotPositive)?;
        require_positive(self.half_width())
    }

    fn review(&self, review: &mut Review<'_>) {
        review.settle(self.settling);
    }

    fn pack(&self) -> records::Law {
        records::Law {
            start: self.settling,
            end: self.over,
            low: self.limits.low,
            high: self.limits.high,
            ..records::Law::blank(records::Law::MEAN, self.column)
        }
    }

    fn observe(&self, observed: &mut Observed, observation: Observation) {
        if !observation.strain.is_nan() {
            observed.note(self.middle() + observation.average);
        }
    }

    fn refit(&self, observed: &Observed) -> Claim {
        Claim::Mean(Self { limits: observed.refit(self.limits, 1.0), ..*self })
    }
}
