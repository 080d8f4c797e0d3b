//! An interlock: while its conditions hold, a discrete column has a value, or lacks it.

use super::{Claim, Kind};
use crate::laws::observed::{Observation, Observed};
use crate::laws::records;
use crate::laws::review::Review;
use crate::laws::state::{Clock, ColumnState, LawState};
use crate::laws::validation::Signature;
use crate::laws::{Alarm, AlarmKind, Change, LawFault, Micros};

/// A value that a discrete column must have, or must not. Each breach is one `unexpected` alarm.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interlock {
    /// The column and the value.
    pub value: Change,
    /// Whether the column must lack the value. Otherwise it must have it.
    pub forbids: bool,
    /// How long the conditions must have held before it applies.
    pub settling: Micros,
}

impl Interlock {
    pub(super) const fn column(&self) -> u16 {
        self.value.column
    }

    pub(super) fn unpack(record: &records::Law) -> Self {
        let value = Change { column: record.column, value: record.low };
        Self { value, forbids: record.end != 0, settling: record.start }
    }
}

impl Kind for Interlock {
    fn duration(&self) -> Micros {
        0
    }

    fn validate(&self, signature: Signature<'_>) -> Result<(), LawFault> {
        signature.require_value(self.value)
    }

    fn review(&self, review: &mut Review<'_>) {
        let applies = review.settle(self.settling);
        let (state, column) = (&mut *review.state, &review.columns[usize::from(self.column())]);
        let is_read = !column.reading.is_nan() && !column.has(ColumnState::HELD);
        let is_kept = (column.reading == self.value.value) != self.forbids;
        // A breach ends only when a row shows that it has.
        if review.holds == Some(false) || (is_read && is_kept) {
            state.set(LawState::BROKEN, false);
        } else if applies && is_read && !state.has(LawState::BROKEN) {
            state.set(LawState::BROKEN, true);
            let alarm = Alarm::on(self.column(), AlarmKind::Unexpected, column.reading);
            (review.raise)(alarm.by(review.law, review.now - state.since));
        }
    }

    fn pack(&self) -> records::Law {
        records::Law {
            start: self.settling,
            end: self.forbids.into(),
            low: self.value.value,
            high: self.value.value,
            ..records::Law::blank(records::Law::INTERLOCK, self.column())
        }
    }

    fn observe(&self, observed: &mut Observed, observation: Observation) {
        if observation.clock == Clock::Settled {
            observed.note(observation.reading);
        }
    }

    /// It has no limit that could differ between units.
    fn refit(&self, _: &Observed) -> Claim {
        Claim::Interlock(*self)
    }
}
