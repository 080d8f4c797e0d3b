//! What the monitor asks of its laws, so that they can lie in lists or in a model's own bytes.

use super::storage::Layout;
use super::{Change, Claim, Column, Condition, Micros, Window};

/// A column whose pulse is not stated is taken to keep a value for this many outages, which is about
/// seven rows. That follows a stream at a fifth of the rate, and few actuators are quicker.
const PRESUMED_PULSE_OUTAGES: Micros = 3;

/// Laws whose indices have been checked. It cannot be named outside this crate.
pub trait LawTable {
    fn column_count(&self) -> usize;
    fn column(&self, at: usize) -> Column;
    fn law_count(&self) -> usize;
    /// Lends a law's claim, which is too large to copy at every row.
    fn with_claim<T>(&self, law: usize, borrow: impl FnOnce(&Claim) -> T) -> T;
    /// A law's change and window, if it is a law of change.
    fn change(&self, law: usize) -> Option<(Change, Window)>;
    fn conditions(&self, law: usize) -> impl Iterator<Item = Condition>;
    /// `None` if the column does not have that value.
    fn is_free(&self, change: Change) -> Option<bool>;
    fn outage(&self) -> Option<Micros>;
    fn silence(&self) -> Option<Micros>;

    fn claim(&self, law: usize) -> Claim {
        self.with_claim(law, |claim| *claim)
    }

    /// The states that a monitor of these laws keeps.
    fn layout(&self) -> Layout {
        let running = (0..self.law_count()).filter(|&law| self.with_claim(law, Claim::is_running));
        Layout { columns: self.column_count(), laws: self.law_count(), running: running.count() }
    }

    /// The laws with no condition: each times a change from when its column left the value.
    fn returns(&self) -> impl Iterator<Item = (Change, Window)> {
        let laws = (0..self.law_count()).filter(|&law| self.conditions(law).next().is_none());
        laws.filter_map(|law| self.change(law))
    }

    /// As [`Laws::pulse`](super::Laws::pulse).
    fn tracked_for(&self, column: usize) -> Micros {
        let described = self.column(column);
        if described.is_numeric() || described.holds {
            return 0;
        }
        described.pulse.unwrap_or_else(|| {
            let presumed = self.outage().unwrap_or(0).saturating_mul(PRESUMED_PULSE_OUTAGES);
            let returns = self.returns().filter(|(change, _)| usize::from(change.column) == column);
            returns.map(|(_, window)| window.earliest).fold(presumed, Micros::min)
        })
    }

    /// A law's window, if the law is about this change.
    fn window_for(&self, law: usize, change: Change) -> Option<Window> {
        self.change(law).and_then(|(its_change, window)| (its_change == change).then_some(window))
    }

    /// The columns that a law's conditions read, with repeats.
    fn reads(&self, law: usize) -> impl Iterator<Item = u16> {
        self.conditions(law).flat_map(|condition| condition.columns())
    }
}
