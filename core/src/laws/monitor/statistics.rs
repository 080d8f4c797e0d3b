//! Brings the running statistics up to a row, and reports those that break.

use super::row::Row;
use super::suspects::suspects;
use crate::laws::running::Sample;
use crate::laws::state::{LawState, Phase};
use crate::laws::table::LawTable;
use crate::laws::{Alarm, Micros};

impl<L: LawTable> Row<'_, L> {
    /// All are advanced before any is reported, since a suspect rests on every equation at this row.
    pub fn advance_statistics(&mut self, outage: Micros) {
        let sample = Sample { now: self.now, outage, columns: self.columns };
        let mut has_overflowed_or_broken = false;
        for state in self.running.iter_mut() {
            let law = usize::from(state.law);
            if self.states[law].phase != Phase::SETTLED {
                state.stop();
            } else if self.states[law].has(LawState::PAUSED) {
                continue;
            } else if let Some(strain) =
                self.laws.with_claim(law, |claim| claim.advance(state, sample))
            {
                state.judge(strain);
                has_overflowed_or_broken |= state.is_unreported != 0 || state.strain.is_infinite();
            }
        }
        if has_overflowed_or_broken {
            self.report_statistics(outage);
        }
    }

    #[cold]
    fn report_statistics(&mut self, outage: Micros) {
        let sample = Sample { now: self.now, outage, columns: self.columns };
        for state in self.running.iter().filter(|state| state.is_unreported != 0) {
            let law = usize::from(state.law);
            let Some(alarm) = self.laws.claim(law).alarm(state, sample) else { continue };
            let column = suspects(self.laws, self.running, sample, law).next();
            (self.raise)(Alarm { column, law: Some(state.law), ..alarm });
        }
        for state in self.running.iter_mut() {
            state.is_unreported = 0;
            // An average that has overflowed would never come back.
            if state.strain.is_infinite() {
                state.stop();
            }
        }
    }
}
