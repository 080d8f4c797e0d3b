//! A live sensor: its reading does not stay the same for long.

use super::{Claim, Kind};
use crate::laws::observed::{Observation, Observed};
use crate::laws::records;
use crate::laws::review::Review;
use crate::laws::running::{Running, RunningState, Sample};
use crate::laws::validation::{Signature, require};
use crate::laws::{Alarm, AlarmKind, LawFault, Micros};

/// A limit on how long a number keeps one reading.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Liveness {
    /// The numeric column.
    pub column: u16,
    /// How long the conditions must have held before it applies.
    pub settling: Micros,
    /// The reading changes at least this often.
    pub every: Micros,
}

impl Liveness {
    pub(super) const fn column(&self) -> u16 {
        self.column
    }

    pub(super) fn unpack(record: &records::Law) -> Self {
        Self { column: record.column, settling: record.start, every: record.end }
    }
}

impl Running for Liveness {
    fn advance(&self, state: &mut RunningState, sample: Sample<'_>) -> Option<f32> {
        let reading = sample.known(self.column)?;
        // Across a long gap the reading may have moved and come back, so that starts the time again.
        state.step(sample, self.every);
        if core::mem::replace(&mut state.previous[0], reading) != reading {
            state.started = sample.now;
        }
        Some((sample.now - state.started) as f32 / self.every as f32)
    }

    fn alarm(&self, state: &RunningState, sample: Sample<'_>) -> Alarm {
        let elapsed = sample.now - state.started;
        Alarm { elapsed, ..Alarm::on(self.column, AlarmKind::Frozen, state.previous[0]) }
    }
}

impl Kind for Liveness {
    fn duration(&self) -> Micros {
        self.every
    }

    fn validate(&self, signature: Signature<'_>) -> Result<(), LawFault> {
        signature.require_numeric(self.column)?;
        require(self.every > 0, LawFault::NotPositive)
    }

    fn review(&self, review: &mut Review<'_>) {
        review.settle(self.settling);
    }

    fn pack(&self) -> records::Law {
        records::Law {
            start: self.settling,
            end: self.every,
            ..records::Law::blank(records::Law::LIVENESS, self.column)
        }
    }

    fn observe(&self, observed: &mut Observed, observation: Observation) {
        observed.note(observation.strain);
    }

    fn refit(&self, observed: &Observed) -> Claim {
        let widening = observed.widening();
        let every =
            if widening > 1.0 { (self.every as f32 * widening) as Micros } else { self.every };
        Claim::Liveness(Self { every, ..*self })
    }
}
