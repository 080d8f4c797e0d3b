//! A limit on noise: readings lie near the line through their neighbours.

use super::{Claim, Kind};
use crate::laws::observed::{Observation, Observed};
use crate::laws::records;
use crate::laws::review::Review;
use crate::laws::running::{Running, RunningState, Sample, Step};
use crate::laws::validation::{Signature, require_positive};
use crate::laws::{Alarm, AlarmKind, LawFault, Micros};

/// A limit on a number's *jitter*: the mean distance of a reading from the middle of its two
/// neighbours. For normal noise that is about the standard deviation, whatever the number's trend.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Noise {
    /// The numeric column.
    pub column: u16,
    /// How long the conditions must have held before it applies.
    pub settling: Micros,
    /// The greatest jitter, in the column's unit.
    pub most: f32,
}

impl Noise {
    /// Jitter is averaged over this many readings, which gives it to about a tenth.
    pub const READINGS: f32 = 32.0;
    /// One reading counts for no more than this many times the limit, so that a step is not noise.
    pub const CLIP: f32 = 3.0;

    pub(super) const fn column(&self) -> u16 {
        self.column
    }

    pub(super) fn unpack(record: &records::Law) -> Self {
        Self { column: record.column, settling: record.start, most: record.high }
    }
}

impl Running for Noise {
    fn advance(&self, state: &mut RunningState, sample: Sample<'_>) -> Option<f32> {
        let reading = sample.known(self.column)?;
        if matches!(state.step(sample, 0), Step::Simultaneous) {
            return None;
        }
        let [last, before_last] = state.previous;
        state.previous = [reading, last];
        if before_last.is_nan() {
            return None;
        }
        let distance = (((reading - last) - (last - before_last)) / 2.0).abs();
        let jitter = &mut state.averages[0];
        *jitter += (distance.min(Self::CLIP * self.most) - *jitter) / Self::READINGS;
        Some(*jitter / self.most)
    }

    fn alarm(&self, state: &RunningState, _: Sample<'_>) -> Alarm {
        Alarm::on(self.column, AlarmKind::Noisy, state.averages[0])
    }
}

impl Kind for Noise {
    fn duration(&self) -> Micros {
        0
    }

    fn validate(&self, signature: Signature<'_>) -> Result<(), LawFault> {
        signature.require_numeric(self.column)?;
        require_positive(self.most)
    }

    fn review(&self, review: &mut Review<'_>) {
        review.settle(self.settling);
    }

    fn pack(&self) -> records::Law {
        records::Law {
            start: self.settling,
            high: self.most,
            ..records::Law::blank(records::Law::NOISE, self.column)
        }
    }

    fn observe(&self, observed: &mut Observed, observation: Observation) {
        observed.note(observation.strain);
    }

    fn refit(&self, observed: &Observed) -> Claim {
        Claim::Noise(Self { most: self.most * observed.widening(), ..*self })
    }
}
