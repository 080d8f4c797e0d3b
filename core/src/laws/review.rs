//! What a kind of law works with when the monitor brings one of its laws up to a row.

use super::records::NEVER;
use super::state::{ColumnState, LawState, Phase, Slack};
use super::{Alarm, Micros};

/// A number must be back inside its limits for this many readings before it can raise another alarm,
/// so that a fault which hovers at a limit is reported once.
pub const READINGS_TO_RECOVER: u8 = 16;
/// A rate is taken only once a span, so it must stay inside for this many spans too.
const SPANS_TO_RECOVER: Micros = 4;

/// One law at one row.
pub struct Review<'a> {
    /// The law's index.
    pub law: usize,
    pub state: &'a mut LawState,
    /// Whether its conditions hold, if that is known.
    pub holds: Option<bool>,
    /// The greatest slack of this row's changes to the columns of its conditions.
    pub slack: Slack,
    pub columns: &'a mut [ColumnState],
    pub now: Micros,
    pub raise: &'a mut dyn FnMut(Alarm),
}

impl Review<'_> {
    /// Runs the clock of a law that applies once its conditions have held for `settling`, and says
    /// whether it is to be judged now.
    pub fn settle(&mut self, settling: Micros) -> bool {
        let state = &mut *self.state;
        if self.holds != Some(true) {
            (state.phase, state.due) = (Phase::OFF, NEVER);
            return false;
        }
        if state.phase == Phase::OFF {
            (state.phase, state.since) = (Phase::TIMED, self.now);
        }
        if state.phase == Phase::TIMED {
            if self.now - state.since < settling {
                state.due = state.since.saturating_add(settling);
                return false;
            }
            (state.phase, state.due, state.anchor) = (Phase::SETTLED, NEVER, f32::NAN);
        }
        !state.has(LawState::PAUSED)
    }
}

impl ColumnState {
    /// Whether the number has left its limits, and has not been back for long enough.
    pub const fn is_recovering(&self, now: Micros) -> bool {
        self.readings_to_recover > 0 || now < self.muted_until()
    }

    /// Notes that the number, or its rate over `span`, is outside its limits. Returns whether that is
    /// a new fault, and so needs an alarm.
    pub fn note_outside(&mut self, now: Micros, span: Micros) -> bool {
        let is_new = !self.is_recovering(now);
        self.mute_until(now.saturating_add(span.saturating_mul(SPANS_TO_RECOVER)));
        self.readings_to_recover = READINGS_TO_RECOVER;
        self.clear_quiet_interval();
        is_new
    }
}
