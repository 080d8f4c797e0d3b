//! A band: while its conditions hold, a number or its rate of change stays between limits.

use super::{Claim, Kind};
use crate::laws::observed::{Observation, Observed};
use crate::laws::records::{self, NEVER};
use crate::laws::review::Review;
use crate::laws::state::{Clock, LawState};
use crate::laws::validation::{Signature, require};
use crate::laws::{Alarm, AlarmKind, LawFault, Limits, Micros, SECOND};

/// A rate that falls due at an empty cell is taken at the next reading, if that comes within this many spans.
const SPANS_TO_WAIT: Micros = 2;

/// Limits on a number, or on its rate of change.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Band {
    /// The numeric column.
    pub column: u16,
    /// How long the conditions must have held before the limits apply.
    pub settling: Micros,
    /// The limits. For a rate they are in units a second.
    pub limits: Limits,
    /// For a rate, the least time between the two readings from which it is taken.
    pub span: Option<Micros>,
}

impl Band {
    /// The change a second between two readings, in the one arithmetic that every target repeats.
    #[inline]
    pub fn rate(from: f32, to: f32, elapsed: Micros) -> f32 {
        (to - from) / (elapsed as f32 / SECOND as f32)
    }

    pub(super) const fn column(&self) -> u16 {
        self.column
    }

    #[inline]
    pub(super) fn unpack(record: &records::Law) -> Self {
        Self {
            column: record.column,
            settling: record.start,
            limits: Limits { low: record.low, high: record.high },
            span: (record.kind == records::Law::RATE).then_some(record.end),
        }
    }
}

impl Kind for Band {
    fn duration(&self) -> Micros {
        self.span.unwrap_or(0)
    }

    fn validate(&self, signature: Signature<'_>) -> Result<(), LawFault> {
        signature.require_numeric(self.column)?;
        require(self.span != Some(0), LawFault::BadNumber)?;
        require(self.limits.are_ordered(), LawFault::Backwards)
    }

    fn review(&self, review: &mut Review<'_>) {
        if !review.columns[usize::from(self.column)].is_recovering(review.now) {
            review.state.set(LawState::BROKEN, false);
        }
        if !review.settle(self.settling) {
            return;
        }
        let (state, now) = (&mut *review.state, review.now);
        let column = &mut review.columns[usize::from(self.column)];
        let (reading, elapsed) = (column.reading, now - state.since);
        let (kind, measured) = match self.span {
            None => {
                column.narrow(self.limits);
                (AlarmKind::Range, reading)
            }
            Some(span) if !state.anchor.is_nan() && elapsed < span => return,
            Some(span) if reading.is_nan() && elapsed < span.saturating_mul(SPANS_TO_WAIT) => {
                return;
            }
            Some(span) => {
                let rate = Self::rate(state.anchor, reading, elapsed);
                (state.anchor, state.since, state.due) = (reading, now, now.saturating_add(span));
                (AlarmKind::Rate, rate)
            }
        };
        let is_outside = !measured.is_nan() && !self.limits.finite().contain(measured);
        if is_outside {
            state.set(LawState::BROKEN, true);
        }
        if is_outside && column.note_outside(now, self.duration()) {
            (review.raise)(Alarm::on(self.column, kind, measured).by(review.law, elapsed));
        }
    }

    fn pack(&self) -> records::Law {
        let kind = if self.span.is_some() { records::Law::RATE } else { records::Law::BAND };
        records::Law {
            start: self.settling,
            end: self.span.unwrap_or(NEVER),
            low: self.limits.low,
            high: self.limits.high,
            ..records::Law::blank(kind, self.column)
        }
    }

    fn observe(&self, observed: &mut Observed, observation: Observation) {
        let Observation { now, clock, reading, .. } = observation;
        match self.span {
            _ if clock != Clock::Settled => observed.last = f32::NAN,
            None => observed.note(reading),
            Some(span) => {
                let elapsed = now.saturating_sub(observed.since);
                if observed.last.is_nan() || reading.is_nan() || elapsed >= span {
                    observed.note(Self::rate(observed.last, reading, elapsed));
                    (observed.since, observed.last) = (now, reading);
                }
            }
        }
    }

    fn refit(&self, observed: &Observed) -> Claim {
        Claim::Band(Self { limits: observed.refit(self.limits, 1.0), ..*self })
    }
}
