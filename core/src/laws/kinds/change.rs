//! A law of change: while its conditions hold, a discrete column takes a value within a window of time.
//!
//! This file runs one law's clock. Whether a change that comes is allowed depends on all the laws
//! about it, and is judged in `monitor::changes`.

use super::{Claim, Kind};
use crate::laws::observed::{Observation, Observed};
use crate::laws::records::{self, NEVER, unless_never};
use crate::laws::review::Review;
use crate::laws::state::{ANY_SLACK, Clock, ColumnState, Phase};
use crate::laws::truth::{Readings, and};
use crate::laws::validation::{Signature, require};
use crate::laws::{Change, Condition, LawFault, Limits, Micros};

/// Calibration starts a window that has no end at this share of the shortest wait.
const OPEN_WINDOW_SHARE: f32 = 0.8;

/// When a change comes, counted from the row at which its law became enabled. Both ends are inside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    /// The change is allowed from here.
    pub earliest: Micros,
    /// The change is demanded by here. With no end, it *may* come.
    pub latest: Option<Micros>,
}

#[derive(Clone, Copy)]
pub struct TimedChange {
    pub change: Change,
    pub window: Window,
}

impl From<TimedChange> for Claim {
    fn from(TimedChange { change, window }: TimedChange) -> Self {
        Self::Change(change, window)
    }
}

impl TimedChange {
    pub const fn column(&self) -> u16 {
        self.change.column
    }

    #[inline]
    pub fn unpack(record: &records::Law) -> Self {
        Self {
            change: Change { column: record.column, value: record.low },
            window: Window { earliest: record.start, latest: unless_never(record.end) },
        }
    }
}

impl Kind for TimedChange {
    fn duration(&self) -> Micros {
        self.window.latest.unwrap_or(0)
    }

    fn validate(&self, signature: Signature<'_>) -> Result<(), LawFault> {
        signature.require_value(self.change)?;
        let Window { earliest, latest } = self.window;
        require(latest.is_none_or(|latest| earliest <= latest), LawFault::Backwards)
    }

    fn review(&self, review: &mut Review<'_>) {
        let lacks_value =
            Readings::after_row(review.columns).holds(Condition::IsNot(self.change), 0);
        let (state, now) = (&mut *review.state, review.now);
        let column = &review.columns[usize::from(self.change.column)];
        // If the column's next reading shows a change, that may have come while the law was enabled.
        let may_have_come = column.has(ColumnState::HELD) && state.phase != Phase::OFF;
        match and(review.holds, lacks_value) {
            Some(false) if !may_have_come => (state.phase, state.due) = (Phase::OFF, NEVER),
            // A fault that has been reported is not over just because it is out of sight.
            None if state.phase == Phase::OVERDUE => state.slack = ANY_SLACK,
            Some(false) | None => (state.phase, state.due) = (Phase::UNSURE, NEVER),
            Some(true) if state.phase == Phase::OFF || state.phase == Phase::UNSURE => {
                let was_off = state.phase == Phase::OFF;
                state.slack = if was_off { review.slack.max(column.slack) } else { ANY_SLACK };
                (state.phase, state.since) = (Phase::TIMED, now);
                let just_after = |latest: Micros| now.saturating_add(latest).saturating_add(1);
                state.due = self.window.latest.map_or(NEVER, just_after);
            }
            Some(true) => {}
        }
    }

    fn pack(&self) -> records::Law {
        let Change { column, value } = self.change;
        records::Law {
            start: self.window.earliest,
            end: self.window.latest.unwrap_or(NEVER),
            low: value,
            high: value,
            ..records::Law::blank(records::Law::CHANGE, column)
        }
    }

    fn observe(&self, observed: &mut Observed, observation: Observation) {
        let Observation { now, clock, reading, .. } = observation;
        let has_come =
            reading == self.change.value && observed.last != reading && !observed.last.is_nan();
        // An early change has no cause, and belongs to each law that was waiting for it.
        if has_come && observation.is_cause.unwrap_or(observed.since != NEVER) {
            observed.note(now.saturating_sub(observed.since) as f32);
        }
        // A delay from a start that is not known exactly would be noted wrongly.
        observed.last = if observation.is_timed_exactly { reading } else { f32::NAN };
        observed.since = match clock {
            Clock::Since(since) | Clock::Overdue(since) => since,
            _ => NEVER,
        };
    }

    fn refit(&self, observed: &Observed) -> Claim {
        let mut window = self.window;
        let Some(latest) = window.latest else {
            window.earliest = window.earliest.min((OPEN_WINDOW_SHARE * observed.least) as Micros);
            return Claim::Change(self.change, window);
        };
        let old = Limits { low: window.earliest as f32, high: latest as f32 };
        // A slower machine varies more.
        let slowdown = (observed.least + observed.most) / (old.low + old.high);
        let new = observed.refit(old, slowdown.max(1.0));
        if window.earliest > 0 && new.low != old.low {
            window.earliest = new.low.next_down() as Micros;
        }
        if new.high != old.high {
            window.latest = Some((new.high.next_up() as Micros).saturating_add(1));
        }
        Claim::Change(self.change, window)
    }
}
