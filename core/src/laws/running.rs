//! What is shared by the laws that keep a running statistic, and so look at every row: equations,
//! means, and limits on drift, noise and stillness.
//!
//! Each reduces a row to its *strain*: the share of its limit that the statistic has used. Above 1 the
//! law is broken. The arithmetic is single precision, in a fixed order, so that every target agrees.

use super::records::NEVER;
use super::review::READINGS_TO_RECOVER;
use super::state::ColumnState;
use super::{Alarm, Micros};
use bytemuck::{Pod, Zeroable};

/// A broken law counts as recovering only at or under this strain. An average that hovers at its limit
/// does so for many rows, and must raise one alarm.
const RECOVERED_STRAIN: f32 = 0.8;
/// Empty cells are bridged for this many outages, so that scattered ones do not keep a long average
/// from ever settling.
const BRIDGED_OUTAGES: Micros = 2;
/// They are bridged too for one part in this many of the averaging time, which suits a column that
/// reports less often than the others.
const BRIDGED_PARTS: Micros = 4;

/// One step of a first-order average over `over`, at a row `elapsed` after the last: it moves
/// `elapsed / (over + elapsed)` of the way to `value`.
#[inline]
pub fn average(before: f32, value: f32, elapsed: Micros, over: Micros) -> f32 {
    let elapsed = elapsed as f32;
    before + (value - before) * (elapsed / (over as f32 + elapsed))
}

/// One row, as such a law sees it.
#[derive(Clone, Copy)]
pub struct Sample<'a> {
    pub now: Micros,
    /// The longest gap between rows that does not break the stream.
    pub outage: Micros,
    pub columns: &'a [ColumnState],
}

impl Sample<'_> {
    /// A column's reading, or `NaN`.
    #[inline]
    pub fn reading(&self, column: u16) -> f32 {
        self.columns[usize::from(column)].reading
    }

    #[inline]
    pub fn known(&self, column: u16) -> Option<f32> {
        Some(self.reading(column)).filter(|reading| !reading.is_nan())
    }
}

/// A kind of law that keeps a running statistic.
pub trait Running {
    /// Takes a row at which the law applies. Returns the strain, unless the row lacks a reading or the
    /// statistic has not settled.
    fn advance(&self, state: &mut RunningState, sample: Sample<'_>) -> Option<f32>;
    /// The alarm for a state whose strain is over 1, without the law's index.
    fn alarm(&self, state: &RunningState, sample: Sample<'_>) -> Alarm;
}

/// How a row follows the last one that a law took.
pub enum Step {
    /// There was none, or too long ago. The averages are 0 again.
    First,
    /// It has the same time, and so no weight.
    Simultaneous,
    After(Micros),
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct RunningState {
    /// When the statistic began.
    pub started: Micros,
    /// The time of the last row that it took, or [`NEVER`].
    last_row: Micros,
    pub averages: [f32; 3],
    /// What it keeps of the last row, and of the one before.
    pub previous: [f32; 2],
    /// `NaN` while the law is not being judged.
    pub strain: f32,
    /// The law's index.
    pub law: u16,
    /// The rows in a row for which the strain must yet be low before a fault counts as over.
    readings_to_recover: u8,
    /// Not 0 if the law broke at this row, and has yet to be reported.
    pub is_unreported: u8,
    padding: u32,
}

impl RunningState {
    pub fn blank(law: u16) -> Self {
        let mut state = Self { law, ..Self::zeroed() };
        state.stop();
        state
    }

    /// Drops the statistic. A fault that has been reported stays so.
    #[inline]
    pub const fn stop(&mut self) {
        (self.last_row, self.previous, self.strain) = (NEVER, [f32::NAN; 2], f32::NAN);
    }

    /// Notes the time of a row that has all the law's readings. `shortest` is its shortest averaging time.
    #[inline]
    pub fn step(&mut self, sample: Sample<'_>, shortest: Micros) -> Step {
        let bridged = sample.outage.saturating_mul(BRIDGED_OUTAGES).max(shortest / BRIDGED_PARTS);
        let step = match sample.now.checked_sub(self.last_row) {
            Some(0) => Step::Simultaneous,
            Some(elapsed) if elapsed <= bridged => Step::After(elapsed),
            _ => {
                self.stop();
                (self.started, self.averages) = (sample.now, [0.0; 3]);
                Step::First
            }
        };
        self.last_row = sample.now;
        step
    }

    /// Whether an average over this time has run for long enough to be judged.
    #[inline]
    pub const fn has_settled(&self, over: Micros) -> bool {
        self.last_row - self.started >= over
    }

    pub const fn is_broken(&self) -> bool {
        self.readings_to_recover > 0
    }

    /// Takes the strain at a row. An overflow makes it infinite or `NaN`, which is a fault too.
    #[inline]
    pub fn judge(&mut self, strain: f32) {
        self.strain = if strain.is_nan() { f32::INFINITY } else { strain };
        if self.strain <= RECOVERED_STRAIN {
            self.readings_to_recover = self.readings_to_recover.saturating_sub(1);
        } else if self.is_broken() || self.strain > 1.0 {
            self.is_unreported = u8::from(!self.is_broken());
            self.readings_to_recover = READINGS_TO_RECOVER;
        }
    }
}
