//! Follows a stream of rows, and raises an alarm when a law breaks.
//!
//! Invariant: a law's state is right for the latest row although most rows never look at the law.
//! It holds because a law is reviewed whenever its `due` time has come or a column that it reads
//! leaves its quiet interval, and each review narrows those intervals to where its answer stands.

mod changes;
mod coverage;
mod gaps;
mod row;
mod statistics;
mod status;
mod suspects;

pub use status::Status;

use super::records::NEVER;
use super::running::RunningState;
use super::state::{ColumnMask, ColumnState, LawState, NONE, mask};
use super::storage::{Layout, States, StatesMut};
use super::table::LawTable;
use super::{Alarm, AlarmKind, LawError, Laws, Micros, SECOND};
use coverage::{Coverage, Gap};
use row::Row;

/// The horizon of laws that do not say when a source is silent. It is twenty rows of a log with no clock.
const DEFAULT_HORIZON: Micros = 20 * SECOND;

/// The longest gap across which a monitor keeps anything. A length that is not stated is `Micros::MAX`.
pub fn horizon(outage: Micros, silence: Micros) -> Micros {
    let silence = if silence == NEVER { DEFAULT_HORIZON } else { silence };
    if outage == NEVER { silence } else { silence.max(outage) }
}

/// How the last row followed the one before.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Pace {
    /// There has been no row since the start or a restart.
    Unstarted,
    /// There has been none since the source was reported silent.
    Silent,
    /// It came within the outage, or was the first.
    Kept,
    /// It came after a long gap.
    Slow,
}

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
    /// The time of the last row, or [`NEVER`].
    last_row: Micros,
    pace: Pace,
    coverage: Coverage,
    /// No law falls due before this, bands on rates apart. It is 0 if the next row needs a full look.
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
            state.flags = 0;
            state.set(LawState::AWAITS_CHANGE, claim.change().is_some());
            state.set(LawState::RATE, claim.band().is_some_and(|band| band.span.is_some()));
            state.next_rate = first_rate;
            if state.has(LawState::RATE) {
                first_rate = law as u16;
            }
            if let Some(statistic) = claim.is_running().then(|| running.next()).flatten() {
                statistic.law = law as u16;
            }
        }
        for (column, state) in states.columns.iter_mut().enumerate() {
            *state = ColumnState::new(laws.column(column).is_numeric(), laws.tracked_for(column));
        }
        let mut monitor = Self {
            outage: laws.outage().unwrap_or(NEVER),
            silence: laws.silence().unwrap_or(NEVER),
            laws,
            storage,
            last_row: NEVER,
            pace: Pace::Unstarted,
            coverage: Coverage::default(),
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
    /// what follows. A gap of more than both [`Laws::silence`] and [`Laws::outage`], or a clock that goes
    /// back, does the same, but does not end blindness.
    pub fn restart(&mut self) {
        self.forget(0);
        (self.last_row, self.pace, self.coverage) = (NEVER, Pace::Unstarted, Coverage::default());
    }

    /// Replaces [`Laws::outage`], for a caller whose rows come at another pace than the log's did.
    pub fn set_outage(&mut self, outage: Option<Micros>) {
        self.outage = outage.unwrap_or(NEVER);
    }

    /// Replaces [`Laws::silence`], likewise.
    pub fn set_silence(&mut self, silence: Option<Micros>) {
        self.silence = silence.unwrap_or(NEVER);
    }

    /// Puts off judging a law, or ends that, for a caller whose rows repeat old readings. Meanwhile its
    /// clock runs on, its statistic takes no row, and it still counts as judged. A law of change cannot be put off.
    pub fn defer(&mut self, law: usize, is_deferred: bool) {
        let states = self.layout().view_mut(self.storage.as_mut()).laws;
        let Some(state) = states.get_mut(law) else { return };
        if !state.has(LawState::AWAITS_CHANGE) && state.has(LawState::DEFERRED) != is_deferred {
            state.set(LawState::DEFERRED, is_deferred);
            // The next row looks at every paused law, and works out whether it still is.
            state.set(LawState::PAUSED, true);
            self.wake = 0;
        }
    }

    fn forget(&mut self, now: Micros) {
        let StatesMut { columns, laws: states, running } =
            self.layout().view_mut(self.storage.as_mut());
        running.iter_mut().for_each(|state| *state = RunningState::blank(state.law));
        columns.iter_mut().for_each(|column| column.forget(now));
        states.iter_mut().for_each(LawState::forget);
        self.wake = 0;
    }

    fn row<'b>(&'b mut self, now: Micros, raise: &'b mut dyn FnMut(Alarm)) -> Row<'b, L> {
        let StatesMut { columns, laws: states, running } =
            self.layout().view_mut(self.storage.as_mut());
        Row { laws: &self.laws, columns, states, running, now, follows_long_gap: false, raise }
    }

    #[inline]
    const fn is_following(&self) -> bool {
        matches!(self.pace, Pace::Kept | Pace::Slow)
    }

    /// Whether a row at this time would follow the last one with no long gap or break.
    #[inline]
    pub(crate) fn continues_at(&self, now: Micros) -> bool {
        self.is_following() && now.checked_sub(self.last_row).is_some_and(|gap| gap <= self.outage)
    }

    /// The time by which a row at `now` would have watched the machine for longer. A lone long gap is
    /// an outage and adds nothing, but on a slow stream every gap is long.
    pub(crate) fn watched_by(&self, now: Micros) -> Micros {
        let is_watched = self.continues_at(now) || self.pace == Pace::Slow;
        if is_watched { now.saturating_sub(self.last_row) } else { 0 }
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
        let gap =
            if self.continues_at(now) { Gap::Usual } else { self.cross(now, readings, raise) };
        let elapsed = now.saturating_sub(core::mem::replace(&mut self.last_row, now));
        self.pace = if gap == Gap::Usual { Pace::Kept } else { Pace::Slow };
        let (is_due, first_rate, outage) = (now >= self.wake, self.first_rate, self.outage);
        let mut row = self.row(now, raise);
        if is_due {
            row.follows_long_gap = matches!(gap, Gap::Long(_));
            row.lose_track();
            row.report_late_at_row(readings);
        }
        let changed_columns = row.read(readings);
        if is_due || changed_columns != 0 {
            self.review(gap, elapsed, changed_columns, raise);
            return Ok(());
        }
        Self::review_rates(&mut row, first_rate);
        if !row.running.is_empty() {
            row.advance_statistics(outage);
        }
        Ok(())
    }

    /// Prepares for a row that does not follow the last at the log's pace.
    #[cold]
    fn cross(&mut self, now: Micros, readings: &[f32], raise: &mut dyn FnMut(Alarm)) -> Gap {
        let elapsed = now.saturating_sub(self.last_row);
        if !self.is_following()
            || now < self.last_row
            || elapsed > horizon(self.outage, self.silence)
        {
            self.forget(now);
            return if elapsed > self.outage { Gap::Break } else { Gap::Usual };
        }
        if self.pace == Pace::Kept {
            self.row(now, raise).report_stall(readings);
        }
        self.wake = 0;
        Gap::Long(elapsed)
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

    /// Ends a row that is not idle: reviews every law that it touches, and sets when the next falls due.
    fn review(
        &mut self,
        gap: Gap,
        elapsed: Micros,
        changed_columns: ColumnMask,
        raise: &mut dyn FnMut(Alarm),
    ) {
        let (now, outage, horizon) =
            (self.last_row, self.outage, horizon(self.outage, self.silence));
        let (mut coverage, mut wake) = (self.coverage, NEVER);
        let mut row = self.row(now, raise);
        row.judge_changes();
        for at in 0..row.states.len() {
            let LawState { reads, due, .. } = row.states[at];
            // A column that was lost and is still missing has not changed, but its laws are paused no more.
            let is_paused = row.states[at].has(LawState::PAUSED);
            if reads & changed_columns != 0 || due <= now || gap != Gap::Usual || is_paused {
                row.review(at);
            }
            if !row.states[at].has(LawState::RATE) {
                wake = wake.min(row.states[at].due);
            }
        }
        row.close();
        row.advance_statistics(outage);
        row.count_unjudged(&mut coverage, gap, elapsed, horizon);
        let is_holding = row.columns.iter().any(|state| state.has(ColumnState::HELD));
        let needs_look = is_holding || gap != Gap::Usual || coverage.is_unsettled();
        (self.coverage, self.wake) = (coverage, if needs_look { 0 } else { wake });
    }

    /// The time at which [`poll`](Self::poll) will have something to report, if no row comes first.
    pub fn poll_at(&self) -> Option<Micros> {
        let silent = self.last_row.saturating_add(self.silence).saturating_add(1);
        let States { columns, laws: states, .. } = self.states();
        let deadline = |(law, state): (usize, &LawState)| {
            let is_watched = state.due != NEVER && !state.has(LawState::PAUSED);
            let (change, _) = self.laws.change(law).filter(|_| is_watched)?;
            (!columns[usize::from(change.column)].has(ColumnState::HELD)).then_some(state.due)
        };
        let deadlines = states.iter().enumerate().filter(|_| self.pace == Pace::Kept);
        let first = deadlines.filter_map(deadline).fold(silent, Micros::min);
        // A window may have ended before the last row, which left in doubt whether the change had come.
        (self.is_following() && first != NEVER).then_some(first.max(self.last_row))
    }

    /// Lets time pass with no row, and reports what is late or silent by `now`. A silent source
    /// counts as a break in the stream. After a long gap, only the next row can show what is late.
    pub fn poll(&mut self, now: Micros, raise: &mut dyn FnMut(Alarm)) {
        if !self.is_following() || now < self.last_row {
            return;
        }
        let heard_until = self.last_row.saturating_add(self.silence);
        if self.pace == Pace::Kept {
            let is_held = |_, state: &ColumnState| state.has(ColumnState::HELD);
            self.row(now.min(heard_until), raise).report_late(is_held, |_| false);
        }
        if now > heard_until {
            let alarm = Alarm::on(0, AlarmKind::Silent, f32::NAN);
            raise(Alarm { column: None, elapsed: now - self.last_row, ..alarm });
            self.forget(0);
            self.pace = Pace::Silent;
        }
    }
}
