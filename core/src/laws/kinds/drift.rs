//! A limit on drift: a number stays near its own recent average.
//!
//! That catches a jump or a runaway in a number that wanders, and lets tomorrow start elsewhere.

use super::{Claim, Kind};
use crate::laws::observed::{Observation, Observed};
use crate::laws::records;
use crate::laws::review::Review;
use crate::laws::running::{Running, RunningState, Sample, Step, average};
use crate::laws::validation::{Signature, require, require_positive};
use crate::laws::{Alarm, AlarmKind, LawFault, Micros};

/// A limit on a number's distance from its first-order average. The average starts at the first reading.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Drift {
    /// The numeric column.
    pub column: u16,
    /// How long the conditions must have held before the average starts.
    pub settling: Micros,
    /// The greatest distance either way, in the column's unit.
    pub within: f32,
    /// The averaging time.
    pub over: Micros,
}

impl Drift {
    pub(super) const fn column(&self) -> u16 {
        self.column
    }

    pub(super) fn unpack(record: &records::Law) -> Self {
        Self {
            column: record.column,
            settling: record.start,
            within: record.high,
            over: record.end,
        }
    }
}

impl Running for Drift {
    fn advance(&self, state: &mut RunningState, sample: Sample<'_>) -> Option<f32> {
        let reading = sample.known(self.column)?;
        let elapsed = match state.step(sample, self.over) {
            Step::Simultaneous => return None,
            Step::First => None,
            Step::After(elapsed) => Some(elapsed),
        };
        let before = core::mem::replace(&mut state.previous[0], reading);
        // The distance is kept, and not the average, whose small steps would be rounded away.
        state.averages[0] =
            average(state.averages[0] + (reading - before), 0.0, elapsed?, self.over);
        state.has_settled(self.over).then(|| state.averages[0].abs() / self.within)
    }

    fn alarm(&self, state: &RunningState, _: Sample<'_>) -> Alarm {
        Alarm { elapsed: self.over, ..Alarm::on(self.column, AlarmKind::Rate, state.averages[0]) }
    }
}

impl Kind for Drift {
    fn duration(&self) -> Micros {
        self.over
    }

    fn validate(&self, signature: Signature<'_>) -> Result<(), LawFault> {
        signature.require_numeric(self.column)?;
        require(self.over > 0, LawFault::NotPositive)?;
        require_positive(self.within)
    }

    fn review(&self, review: &mut Review<'_>) {
        review.settle(self.settling);
    }

    fn pack(&self) -> records::Law {
        records::Law {
            start: self.settling,
            end: self.over,
            high: self.within,
            ..records::Law::blank(records::Law::DRIFT, self.column)
        }
    }

    fn observe(&self, observed: &mut Observed, observation: Observation) {
        observed.note(observation.strain);
    }

    fn refit(&self, observed: &Observed) -> Claim {
        Claim::Drift(Self { within: self.within * observed.widening(), ..*self })
    }
}
