//! Follows a stream of rows, and raises an alarm when a law breaks.
//!
//! Invariant: a law's state is right for the latest row although most rows never look at the law.
//! It holds because a law is reviewed whenever its `due` time has come or a column that it reads
//! leaves its quiet interval, and each review narrows those intervals to where its answer stands.

mod changes;
mod row;

use super::records::NEVER;
use super::state::{self, Clock, ColumnMask, ColumnState, LawState, NONE, Phase, mask};
use super::table::LawTable;
use super::truth::Readings;
use super::{Alarm, AlarmKind, LawError, Laws, Micros};
use row::Row;

/// Holds a stream to its laws, with no allocator.
///
/// A row in which no discrete column changes and no number crosses a threshold or a limit costs a
/// compare for each column and each band on a rate. Any other row also costs a pass over the laws,
/// and one more for each change (at worst, for each pair of changes that come in one row).
#[derive(Clone, Debug)]
pub struct Monitor<L, S> {
    laws: L,
    storage: S,
    outage: Micros,
    silence: Micros,
    /// The time of the last row, unless the stream has been broken since.
    last_row: Option<Micros>,
    /// No law falls due before this, bands on rates apart.
    wake: Micros,
    first_rate: u16,
}

impl Laws<'_> {
    /// The number of `u64`s of storage that a [`Monitor`] needs.
    pub const fn storage_needed(&self) -> usize {
        state::storage_needed(self.columns.len(), self.laws.len())
    }
}

impl<'a, S: AsRef<[u64]> + AsMut<[u64]>> Monitor<Laws<'a>, S> {
    /// A monitor that has seen no row. `storage` needs [`Laws::storage_needed`] entries.
    ///
    /// # Errors
    ///
    /// As [`Laws::validate`], or [`LawError::StorageFull`].
    pub fn new(laws: Laws<'a>, storage: S) -> Result<Self, LawError> {
        laws.validate()?;
        let needed = laws.storage_needed();
        if storage.as_ref().len() < needed {
            return Err(LawError::StorageFull { needed });
        }
        Ok(Self::over(laws, storage))
    }

    /// The laws that it runs.
    pub const fn laws(&self) -> &Laws<'a> {
        &self.laws
    }
}

impl<L: LawTable, S: AsRef<[u64]> + AsMut<[u64]>> Monitor<L, S> {
    /// The caller has checked the laws, and the length of the storage.
    pub(crate) fn over(laws: L, storage: S) -> Self {
        let (outage, silence) = (laws.outage().unwrap_or(NEVER), laws.silence().unwrap_or(NEVER));
        let mut monitor =
            Self { laws, storage, outage, silence, last_row: None, wake: NEVER, first_rate: NONE };
        let laws = &monitor.laws;
        let (_, states) =
            state::view_mut(monitor.storage.as_mut(), laws.column_count(), laws.law_count());
        for (at, state) in states.iter_mut().enumerate().rev() {
            let claim = laws.claim(at);
            state.reads =
                laws.reads(at).fold(mask(claim.column()), |all, column| all | mask(column));
            state.awaits_change = claim.change().is_some().into();
            state.is_rate = claim.band().is_some_and(|band| band.span.is_some()).into();
            state.next_rate = monitor.first_rate;
            if state.is_rate != 0 {
                monitor.first_rate = at as u16;
            }
        }
        monitor.forget(0);
        monitor
    }

    pub(crate) const fn table(&self) -> &L {
        &self.laws
    }

    /// Declares a break in the stream, such as a lost connection. Nothing before it is held against
    /// what follows. A gap of more than [`Laws::outage`], or a clock that goes back, does the same.
    pub fn restart(&mut self) {
        self.forget(0);
    }

    /// Replaces [`Laws::outage`], for a caller whose rows come at another pace than the log's did.
    pub fn set_outage(&mut self, outage: Option<Micros>) {
        self.outage = outage.unwrap_or(NEVER);
    }

    /// Replaces [`Laws::silence`], likewise.
    pub fn set_silence(&mut self, silence: Option<Micros>) {
        self.silence = silence.unwrap_or(NEVER);
    }

    fn forget(&mut self, now: Micros) {
        let laws = &self.laws;
        let (columns, states) =
            state::view_mut(self.storage.as_mut(), laws.column_count(), laws.law_count());
        columns.iter_mut().for_each(|column| *column = ColumnState::blank(now));
        (self.last_row, self.wake) = (None, 0);
        for state in states {
            (state.since, state.counts, state.anchor) = (0, [NONE; 4], f32::NAN);
            (state.phase, state.due) =
                if state.awaits_change == 0 { (Phase::OFF, 0) } else { (Phase::UNSURE, NEVER) };
        }
    }

    fn row<'b>(&'b mut self, now: Micros, raise: &'b mut dyn FnMut(Alarm)) -> Row<'b, L> {
        let laws = &self.laws;
        let (columns, states) =
            state::view_mut(self.storage.as_mut(), laws.column_count(), laws.law_count());
        Row { laws, columns, states, now, raise }
    }

    /// Whether a row at this time would follow the last one with no break.
    #[inline]
    pub(crate) fn continues_at(&self, now: Micros) -> bool {
        self.last_row.and_then(|last| now.checked_sub(last)).is_some_and(|gap| gap <= self.outage)
    }

    /// Takes a row: a reading for each column, with `NaN` for one that is missing. `raise` is called
    /// with each alarm.
    ///
    /// # Errors
    ///
    /// [`LawError::WrongWidth`], and then the row is not taken.
    pub fn step(
        &mut self,
        now: Micros,
        readings: &[f32],
        raise: &mut dyn FnMut(Alarm),
    ) -> Result<(), LawError> {
        if readings.len() != self.laws.column_count() {
            return Err(LawError::WrongWidth { needed: self.laws.column_count() });
        }
        if !self.continues_at(now) {
            self.forget(now);
        }
        self.last_row = Some(now);
        let (is_due, first_rate) = (now >= self.wake, self.first_rate);
        let mut row = self.row(now, raise);
        if is_due {
            let laws = row.laws;
            row.report_late(|column| {
                readings[usize::from(column)].is_nan() && !laws.column(column.into()).holds
            });
        }
        let changed_columns = row.read(readings);
        if is_due || changed_columns != 0 {
            self.wake = Self::review_all(&mut row, changed_columns);
            return Ok(());
        }
        let mut at = usize::from(first_rate);
        while let Some(&LawState { due, next_rate, .. }) = row.states.get(at) {
            if due <= now {
                row.review(at);
            }
            at = usize::from(next_rate);
        }
        Ok(())
    }

    /// Reviews every law that the row touches, and returns the time at which the next falls due.
    fn review_all(row: &mut Row<'_, L>, changed_columns: ColumnMask) -> Micros {
        row.judge_changes();
        let mut wake = NEVER;
        for at in 0..row.states.len() {
            if row.states[at].reads & changed_columns != 0 || row.states[at].due <= row.now {
                row.review(at);
            }
            if row.states[at].due < wake && row.states[at].is_rate == 0 {
                wake = row.states[at].due;
            }
        }
        row.close();
        wake
    }

    /// The time at which [`poll`](Self::poll) will have something to report, if no row comes first.
    pub fn poll_at(&self) -> Option<Micros> {
        let last = self.last_row?;
        let silent = last.saturating_add(self.silence).saturating_add(1);
        let deadlines = self
            .law_states()
            .iter()
            .filter(|state| state.awaits_change != 0)
            .map(|state| state.due);
        deadlines.chain([silent]).min().filter(|&time| time != NEVER)
    }

    /// Lets time pass with no row, and reports what is late or silent by `now`. A silent source
    /// counts as a break in the stream.
    pub fn poll(&mut self, now: Micros, raise: &mut dyn FnMut(Alarm)) {
        let Some(last) = self.last_row.filter(|&last| last <= now) else { return };
        let heard_until = last.saturating_add(self.silence);
        self.row(now.min(heard_until), raise).report_late(|_| false);
        if now > heard_until {
            let alarm = Alarm::on(0, AlarmKind::Silent, f32::NAN);
            raise(Alarm { column: None, elapsed: now - last, ..alarm });
            self.restart();
        }
    }

    fn column_states(&self) -> &[ColumnState] {
        let (columns, _) = state::view(self.storage.as_ref(), self.laws.column_count(), 0);
        columns
    }

    fn law_states(&self) -> &[LawState] {
        let (_, states) =
            state::view(self.storage.as_ref(), self.laws.column_count(), self.laws.law_count());
        states
    }

    /// A column's present reading, if it is known.
    pub fn reading(&self, column: usize) -> Option<f32> {
        Some(self.column_states().get(column)?.reading).filter(|reading| !reading.is_nan())
    }

    /// The law that allowed a discrete column's last change, if one is known to have.
    pub fn cause(&self, column: usize) -> Option<usize> {
        Some(self.column_states().get(column)?.cause).filter(|&law| law != NONE).map(usize::from)
    }

    /// Where a law stands.
    pub fn clock(&self, law: usize) -> Clock {
        self.law_states().get(law).map_or(Clock::Off, |state| match state.phase {
            Phase::UNSURE => Clock::Unsure,
            Phase::TIMED => Clock::Since(state.since),
            Phase::OVERDUE => Clock::Overdue(state.since),
            Phase::SETTLED => Clock::Settled,
            _ => Clock::Off,
        })
    }

    /// Whether one condition of a law holds, if that is known.
    pub fn holds(&self, law: usize, condition: usize) -> Option<bool> {
        let counted = *self.law_states().get(law)?.counts.get(condition)?;
        let condition = self.laws.conditions(law).nth(condition)?;
        Readings::after_row(self.column_states()).holds(condition, counted)
    }
}
