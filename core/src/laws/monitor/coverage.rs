//! Counts the laws that cannot be judged, and raises `blind` when that is most of them for long.
//!
//! Real streams have outages, so one bad row must not be an alarm. The monitor keeps a balance of the
//! time for which it has been blind, less the time for which it has seen since.

use super::row::Row;
use crate::laws::state::{ColumnState, LawState};
use crate::laws::table::LawTable;
use crate::laws::{Alarm, AlarmKind, Claim, Micros};

/// `blind` comes once the balance passes this many horizons. A row adds at most one, so it takes three.
const BLIND_HORIZONS: Micros = 2;

/// How far a row's gap hides the laws.
#[derive(Clone, Copy, PartialEq)]
pub enum Gap {
    Usual,
    Long(Micros),
    /// Nothing was kept across it.
    Break,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Coverage {
    balance: Micros,
    /// The number of laws that could not be judged at the last row.
    pub unjudged: u16,
    /// `blind` has been raised, and the balance has not been 0 since.
    pub is_blind: bool,
}

impl Coverage {
    /// Whether the next row needs a count even if nothing changes in it.
    pub const fn is_unsettled(&self) -> bool {
        self.balance > 0
    }

    /// Whether most of this many laws could not be judged.
    pub const fn lacks_most_of(&self, laws: usize) -> bool {
        2 * self.unjudged as usize > laws
    }
}

impl<L: LawTable> Row<'_, L> {
    /// Whether a column is missing. One that need not be in every row is given its patience first.
    fn is_missing(&self, column: u16) -> bool {
        let state = &self.columns[usize::from(column)];
        let is_intermittent = || {
            let described = self.laws.column(column.into());
            described.holds || (described.is_numeric() && described.patience.is_some())
        };
        state.reading.is_nan() && (state.has(ColumnState::REPORTED_SILENT) || !is_intermittent())
    }

    fn first_missing_column(&self, law: usize) -> Option<u16> {
        self.laws.with_claim(law, |claim| {
            claim.columns().chain(self.laws.reads(law)).find(|&column| self.is_missing(column))
        })
    }

    fn is_hidden_by(&self, gap: Gap, law: usize) -> bool {
        let state = &self.states[law];
        let is_lost = |column: u16| match gap {
            Gap::Long(length) => length > self.columns[usize::from(column)].pulse(),
            _ => true,
        };
        gap != Gap::Usual
            && (self.laws.with_claim(law, Claim::is_running)
                || (state.has(LawState::RATE) && gap == Gap::Break)
                || self.laws.change(law).is_some_and(|(change, _)| is_lost(change.column))
                || self.laws.reads(law).any(is_lost))
    }

    /// Counts this row's unjudged laws. It came `elapsed` after the last.
    pub fn count_unjudged(
        &mut self,
        coverage: &mut Coverage,
        gap: Gap,
        elapsed: Micros,
        horizon: Micros,
    ) {
        let (mut hidden, mut lacking, mut lacked_column) = (0, 0, None);
        if gap != Gap::Usual || self.columns.iter().any(|state| state.reading.is_nan()) {
            for law in 0..self.states.len() {
                if self.is_hidden_by(gap, law) {
                    hidden += 1;
                } else if let Some(column) = self.first_missing_column(law) {
                    lacking += 1;
                    lacked_column.get_or_insert(column);
                }
            }
        }
        coverage.unjudged = hidden + lacking;
        let (weight, limit) = (elapsed.min(horizon), horizon.saturating_mul(BLIND_HORIZONS));
        if !coverage.lacks_most_of(self.states.len()) {
            coverage.balance = coverage.balance.saturating_sub(weight);
            coverage.is_blind &= coverage.balance > 0;
            return;
        }
        // A balance of at least 1 keeps the rows that follow under watch.
        let balance = coverage.balance.saturating_add(weight).max(1);
        coverage.balance = balance.min(limit);
        if balance > limit && !core::mem::replace(&mut coverage.is_blind, true) {
            let share = f32::from(coverage.unjudged) / self.states.len() as f32;
            let column = lacked_column.filter(|_| lacking > hidden);
            (self.raise)(Alarm { column, elapsed, ..Alarm::on(0, AlarmKind::Blind, share) });
        }
    }
}
