//! What a caller may ask between rows: where each law stands, and which faults last.

use super::{Monitor, Pace, suspects};
use crate::laws::running::{RunningState, Sample};
use crate::laws::state::{ANY_SLACK, Clock, ColumnState, LawState, NONE, Phase};
use crate::laws::storage::States;
use crate::laws::table::LawTable;
use crate::laws::truth::Readings;

/// Whether a monitor's silence means that all is well.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Status {
    /// Rows are coming, at least half of the laws could be judged at the last, and it is not blind.
    pub is_judging: bool,
    /// It has raised `blind`, and has not seen well for long enough since.
    pub is_blind: bool,
    /// Some fault that it has reported still lasts: a law or a column is faulted, the source is
    /// silent, or it is blind.
    pub has_fault: bool,
    /// The number of laws that could be judged at the last row.
    pub judged_laws: usize,
}

impl<L: LawTable, S: AsRef<[u64]> + AsMut<[u64]>> Monitor<L, S> {
    /// Whether it is judging, and whether any fault lasts. This takes a pass over the laws.
    pub fn status(&self) -> Status {
        let (laws, is_blind) = (self.laws.law_count(), self.coverage.is_blind);
        Status {
            is_judging: self.is_following() && !is_blind && !self.coverage.lacks_most_of(laws),
            is_blind,
            has_fault: is_blind
                || self.pace == Pace::Silent
                || (0..laws).any(|law| self.is_faulted(law))
                || (0..self.laws.column_count()).any(|column| self.is_column_faulted(column)),
            judged_laws: self.judged_laws(),
        }
    }

    /// The number of laws that could be judged at the last row. A law cannot be while a column that it
    /// reads is missing, or if the gap before the row was too long for it.
    #[inline]
    pub fn judged_laws(&self) -> usize {
        match self.is_following() {
            true => self.laws.law_count() - usize::from(self.coverage.unjudged),
            false => 0,
        }
    }

    /// Whether a law has broken and has not recovered: its change is overdue, its number is outside
    /// or not long back, or its interlock does not hold. An early change leaves no such fault.
    pub fn is_faulted(&self, law: usize) -> bool {
        let states = self.states();
        let Some(state) = states.laws.get(law) else { return false };
        // A band's column may recover at a row that does not look at the band.
        let has_recovered = || {
            let band = self.laws.with_claim(law, |claim| claim.band());
            band.is_some_and(|band| {
                !states.columns[usize::from(band.column)].is_recovering(self.last_row)
            })
        };
        state.phase == Phase::OVERDUE
            || (state.has(LawState::BROKEN) && !has_recovered())
            || self.statistic(law).is_some_and(RunningState::is_broken)
    }

    /// Whether a column is silent, has a value never seen, or has left its range or a band and is not
    /// long back.
    pub fn is_column_faulted(&self, column: usize) -> bool {
        self.states().columns.get(column).is_some_and(|state| {
            state.has(ColumnState::REPORTED_SILENT | ColumnState::REPORTED_UNKNOWN)
                || state.is_recovering(self.last_row)
        })
    }

    /// A column's present reading, if it is known.
    pub fn reading(&self, column: usize) -> Option<f32> {
        let state = self.states().columns.get(column)?;
        (!state.reading.is_nan() && !state.has(ColumnState::HELD)).then_some(state.reading)
    }

    /// The law that allowed a discrete column's last change, if one is known to have.
    pub fn cause(&self, column: usize) -> Option<usize> {
        let state =
            self.states().columns.get(column).filter(|state| !state.has(ColumnState::NUMERIC))?;
        Some(state.cause_or_glitches).filter(|&law| law != NONE).map(usize::from)
    }

    /// Where a law stands.
    pub fn clock(&self, law: usize) -> Clock {
        self.states().laws.get(law).map_or(Clock::Off, |state| match state.phase {
            Phase::UNSURE => Clock::Unsure,
            Phase::TIMED if state.has(LawState::AWAITS_CHANGE) && state.slack == ANY_SLACK => {
                Clock::Unsure
            }
            Phase::TIMED => Clock::Since(state.since),
            Phase::OVERDUE => Clock::Overdue(state.since),
            Phase::SETTLED if state.has(LawState::PAUSED) => Clock::Unsure,
            Phase::SETTLED => Clock::Settled,
            _ => Clock::Off,
        })
    }

    /// Whether a law of change is off, or became enabled at a known row.
    pub(crate) fn is_timed_exactly(&self, law: usize) -> bool {
        let state = &self.states().laws[law];
        state.phase == Phase::OFF || (state.phase != Phase::UNSURE && state.slack == 0)
    }

    pub(crate) fn statistic(&self, law: usize) -> Option<&RunningState> {
        let running = self.states().running;
        running.get(running.binary_search_by_key(&law, |state| usize::from(state.law)).ok()?)
    }

    /// The share of its limit that an equation, a mean, or a limit on drift, noise or stillness has
    /// used. Above 1 it is broken. `None` for another law, or one that is not being judged.
    pub fn strain(&self, law: usize) -> Option<f32> {
        Some(self.statistic(law)?.strain).filter(|strain| !strain.is_nan())
    }

    /// What such a law is judging: an equation's error as averaged for the tolerance at this index.
    /// At index 0, it is a mean's distance from the middle of its limits, a number's distance from its
    /// average, or its jitter.
    pub fn average(&self, law: usize, index: usize) -> Option<f32> {
        self.strain(law).and(self.statistic(law)?.averages.get(index).copied())
    }

    /// The columns that best account for a law's being broken now. An alarm names the first. There are
    /// several where the other equations cannot tell them apart, and none if there is no such law.
    pub fn suspects(&self, law: usize) -> impl Iterator<Item = u16> {
        let States { columns, running, .. } = self.states();
        let sample = Sample { now: self.last_row, outage: self.outage, columns };
        let is_law = law < self.laws.law_count();
        is_law.then(|| suspects::suspects(&self.laws, running, sample, law)).into_iter().flatten()
    }

    /// Whether one condition of a law holds, if that is known.
    pub fn holds(&self, law: usize, condition: usize) -> Option<bool> {
        let counted = *self.states().laws.get(law)?.counts.get(condition)?;
        let condition = self.laws.conditions(law).nth(condition)?;
        Readings::after_row(self.states().columns).holds(condition, counted)
    }
}
