//! Follows a stream of rows, and raises an alarm when a law breaks.
//!
//! Invariant: a law's state is right for the latest row although most rows never look at the law.
//! It holds because a law is reviewed whenever its `due` time has come or a column that it reads
//! leaves its quiet interval, and each review narrows those intervals to where its answer stands.

mod changes;
mod row;
mod statistics;
mod suspects;

use super::records::NEVER;
use super::running::{RunningState, Sample};
use super::state::{Clock, ColumnMask, ColumnState, LawState, NONE, Phase, mask};
use super::storage::{Layout, States, StatesMut};
use super::table::LawTable;
use super::truth::Readings;
use super::{Alarm, AlarmKind, LawError, Laws, Micros};
use row::Row;

/// Holds a stream to its laws, with no allocator.
///
/// A row in which no discrete column changes and no number crosses a threshold or a limit costs a
/// compare for each column and each band on a rate. Any other row also costs a pass over the laws,
/// and one more for each change (at worst, for each pair of changes that come in one row). Equations,
/// means and limits on drift, noise and stillness each take a few operations at every row, and an
/// equation that breaks takes a pass over the equations for each of its columns.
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
    /// The number of laws that keep a running statistic.
    running: u16,
}

impl Laws<'_> {
    /// The number of `u64`s of storage that a [`Monitor`] needs.
    pub const fn storage_needed(&self) -> usize {
        let mut layout = Layout { columns: self.columns.len(), laws: 0, running: 0 };
        // Iterators are not `const`.
        while layout.laws < self.laws.len() {
            layout.running += self.laws[layout.laws].claim.is_running() as usize;
            layout.laws += 1;
        }
        layout.storage_needed()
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
    pub(crate) fn over(laws: L, mut storage: S) -> Self {
        let layout = laws.layout();
        let states = layout.view_mut(storage.as_mut());
        let (mut first_rate, mut running) = (NONE, states.running.iter_mut().rev());
        for (law, state) in states.laws.iter_mut().enumerate().rev() {
            let claim = laws.claim(law);
            state.reads =
                laws.reads(law).fold(mask(claim.column()), |all, column| all | mask(column));
            state.awaits_change = claim.change().is_some().into();
            state.is_rate = claim.band().is_some_and(|band| band.span.is_some()).into();
            state.next_rate = first_rate;
            if state.is_rate != 0 {
                first_rate = law as u16;
            }
            if let Some(statistic) = claim.is_running().then(|| running.next()).flatten() {
                statistic.law = law as u16;
            }
        }
        let mut monitor = Self {
            outage: laws.outage().unwrap_or(NEVER),
            silence: laws.silence().unwrap_or(NEVER),
            laws,
            storage,
            last_row: None,
            wake: NEVER,
            first_rate,
            running: layout.running as u16,
        };
        monitor.forget(0);
        monitor
    }

    fn layout(&self) -> Layout {
        let (columns, laws) = (self.laws.column_count(), self.laws.law_count());
        Layout { columns, laws, running: self.running.into() }
    }

    fn states(&self) -> States<'_> {
        self.layout().view(self.storage.as_ref())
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
        let StatesMut { columns, laws: states, running } =
            self.layout().view_mut(self.storage.as_mut());
        running.iter_mut().for_each(|state| *state = RunningState::blank(state.law));
        columns.iter_mut().for_each(|column| *column = ColumnState::blank(now));
        (self.last_row, self.wake) = (None, 0);
        for state in states {
            (state.since, state.counts, state.anchor) = (0, [NONE; 4], f32::NAN);
            (state.phase, state.due) =
                if state.awaits_change == 0 { (Phase::OFF, 0) } else { (Phase::UNSURE, NEVER) };
        }
    }

    fn row<'b>(&'b mut self, now: Micros, raise: &'b mut dyn FnMut(Alarm)) -> Row<'b, L> {
        let StatesMut { columns, laws: states, running } =
            self.layout().view_mut(self.storage.as_mut());
        Row { laws: &self.laws, columns, states, running, now, raise }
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
        let (is_due, first_rate, outage) = (now >= self.wake, self.first_rate, self.outage);
        let mut row = self.row(now, raise);
        if is_due {
            let laws = row.laws;
            row.report_late(|column| {
                readings[usize::from(column)].is_nan() && !laws.column(column.into()).holds
            });
        }
        let changed_columns = row.read(readings);
        let wake =
            (is_due || changed_columns != 0).then(|| Self::review_all(&mut row, changed_columns));
        if wake.is_none() {
            Self::review_rates(&mut row, first_rate);
        }
        if !row.running.is_empty() {
            row.advance_statistics(outage);
        }
        self.wake = wake.unwrap_or(self.wake);
        Ok(())
    }

    #[inline]
    fn review_rates(row: &mut Row<'_, L>, first_rate: u16) {
        let mut law = usize::from(first_rate);
        while let Some(&LawState { due, next_rate, .. }) = row.states.get(law) {
            if due <= row.now {
                row.review(law);
            }
            law = usize::from(next_rate);
        }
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
            .states()
            .laws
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

    /// A column's present reading, if it is known.
    pub fn reading(&self, column: usize) -> Option<f32> {
        Some(self.states().columns.get(column)?.reading).filter(|reading| !reading.is_nan())
    }

    /// The law that allowed a discrete column's last change, if one is known to have.
    pub fn cause(&self, column: usize) -> Option<usize> {
        Some(self.states().columns.get(column)?.cause).filter(|&law| law != NONE).map(usize::from)
    }

    /// Where a law stands.
    pub fn clock(&self, law: usize) -> Clock {
        self.states().laws.get(law).map_or(Clock::Off, |state| match state.phase {
            Phase::UNSURE => Clock::Unsure,
            Phase::TIMED => Clock::Since(state.since),
            Phase::OVERDUE => Clock::Overdue(state.since),
            Phase::SETTLED => Clock::Settled,
            _ => Clock::Off,
        })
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
        let sample = Sample { now: self.last_row.unwrap_or(0), outage: self.outage, columns };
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
