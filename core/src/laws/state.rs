//! What the monitor remembers of each column and each law.

use super::records::NEVER;
use super::{Change, Conditions, Limits, Micros};
use bytemuck::{Pod, Zeroable};

/// No law, or a count that is not known.
pub const NONE: u16 = u16::MAX;

/// How much sooner than the row that showed it something may have happened, in microseconds.
pub type Slack = u32;
/// It may have happened at any time before.
pub const ANY_SLACK: Slack = Slack::MAX;

/// A set of columns, with bit `column % 32` for each. It may hold too many, which only costs a second look.
pub type ColumnMask = u32;

pub const fn mask(column: u16) -> ColumnMask {
    1 << (column as u32 % ColumnMask::BITS)
}

/// Where one law stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Clock {
    /// It is not enabled.
    Off,
    /// It may be enabled, or it is, but since a time that the monitor cannot know.
    Unsure,
    /// It has been enabled since the row at this time. For a law on a number, that is before it has settled.
    Since(Micros),
    /// It has been enabled since this time, and its change has been reported late.
    Overdue(Micros),
    /// It is a law on a number that has settled, so that its limits apply.
    Settled,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct ColumnState {
    /// When it last had a reading.
    pub last_read: Micros,
    /// For a number, [`muted_until`](Self::muted_until). For a discrete column, its [`pulse`](Self::pulse).
    /// They share a word, since a model's storage may not grow.
    muted_until_or_pulse: Micros,
    /// `NaN` while it is missing and not `HELD`, or has a value never seen.
    pub reading: f32,
    /// The reading before this row. It means something only while `CHANGED` is set.
    pub previous: f32,
    /// The *quiet interval*: a reading from `low` to `high` changes no condition and breaks no band.
    pub low: f32,
    pub high: f32,
    /// The law that allowed its last change. A number has none, and keeps here its glitches in a row.
    pub cause_or_glitches: u16,
    /// The readings that must yet lie inside every band before a fault counts as over.
    pub readings_to_recover: u8,
    pub flags: u8,
    /// The slack of this row's change, or 0.
    pub slack: Slack,
}

impl ColumnState {
    /// It went from one known value to another in this row.
    pub const CHANGED: u8 = 1;
    /// That change has yet to be explained or reported.
    pub const PENDING: u8 = 2;
    pub const REPORTED_UNKNOWN: u8 = 4;
    pub const REPORTED_SILENT: u8 = 8;
    /// Its cell is empty, and its last reading stands in until the next shows whether that was right.
    pub const HELD: u8 = 16;
    /// It is known again at this row, and what it did meanwhile is not.
    pub const REGAINED: u8 = 32;
    /// It holds measurements.
    pub const NUMERIC: u8 = 64;

    pub fn new(is_numeric: bool, pulse: Micros) -> Self {
        let flags = if is_numeric { Self::NUMERIC } else { 0 };
        Self { flags, muted_until_or_pulse: pulse, ..Self::zeroed() }
    }

    pub fn forget(&mut self, now: Micros) {
        let known = Self::new(self.has(Self::NUMERIC), self.pulse());
        let cause_or_glitches = if self.has(Self::NUMERIC) { 0 } else { NONE };
        *self = Self { last_read: now, reading: f32::NAN, cause_or_glitches, ..known };
        self.clear_quiet_interval();
    }

    /// Takes the reading away, and says whether there was one.
    pub fn lose_reading(&mut self) -> bool {
        self.clear_quiet_interval();
        self.flags &= !Self::HELD;
        !core::mem::replace(&mut self.reading, f32::NAN).is_nan()
    }

    /// As [`Laws::pulse`](super::Laws::pulse).
    pub const fn pulse(&self) -> Micros {
        if self.has(Self::NUMERIC) { 0 } else { self.muted_until_or_pulse }
    }

    /// No range or rate alarm comes before this time, nor while `readings_to_recover` is above 0.
    pub const fn muted_until(&self) -> Micros {
        if self.has(Self::NUMERIC) { self.muted_until_or_pulse } else { 0 }
    }

    pub fn mute_until(&mut self, time: Micros) {
        if self.has(Self::NUMERIC) {
            self.muted_until_or_pulse = self.muted_until_or_pulse.max(time);
        }
    }

    /// Whether it may have changed by this row with no row to show when.
    pub const fn is_unplaced(&self) -> bool {
        self.has(Self::HELD | Self::REGAINED)
    }

    pub const fn has(&self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    /// Sets a flag, and says whether it was clear.
    pub const fn set_once(&mut self, flag: u8) -> bool {
        let was_clear = !self.has(flag);
        self.flags |= flag;
        was_clear
    }

    pub fn became(&self, change: Change) -> bool {
        self.has(Self::CHANGED) && self.reading == change.value
    }

    /// No reading counts as quiet, so the next one is looked at.
    pub const fn clear_quiet_interval(&mut self) {
        (self.low, self.high) = (f32::INFINITY, f32::NEG_INFINITY);
    }

    pub fn narrow(&mut self, limits: Limits) {
        if limits.low > self.low {
            self.low = limits.low;
        }
        if limits.high < self.high {
            self.high = limits.high;
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Phase(u8);

impl Phase {
    /// Not enabled.
    pub const OFF: Self = Self(0);
    /// A law of change that may or may not be enabled. It allows all and demands nothing.
    pub const UNSURE: Self = Self(1);
    /// Enabled since `since`. A band is settling.
    pub const TIMED: Self = Self(2);
    /// A law of change whose change has been reported late.
    pub const OVERDUE: Self = Self(3);
    /// A band that has settled, so that its limits apply.
    pub const SETTLED: Self = Self(4);
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct LawState {
    /// The first row from which it has surely been enabled.
    pub since: Micros,
    /// The first time at which it needs a look even if no column changes.
    pub due: Micros,
    /// The count behind each condition that has one.
    pub counts: [u16; Conditions::MOST],
    /// For a band on a rate, the reading at `since`.
    pub anchor: f32,
    /// Its own column, and those of its conditions.
    pub reads: ColumnMask,
    /// For a law of change, how long before `since` it may have become enabled.
    pub slack: Slack,
    /// Bands on rates fall due all the time, so they form a list that is walked apart from the rest.
    pub next_rate: u16,
    pub phase: Phase,
    pub flags: u8,
}

impl LawState {
    /// It is a law of change.
    pub const AWAITS_CHANGE: u8 = 1;
    /// It is in the list of bands on rates.
    pub const RATE: u8 = 2;
    /// A column of its conditions is `HELD`, so its clock runs on and nothing is judged.
    pub const PAUSED: u8 = 4;
    /// It is a band or an interlock that has broken, and has not recovered.
    pub const BROKEN: u8 = 8;
    /// The caller keeps it `PAUSED`.
    pub const DEFERRED: u8 = 16;

    pub const fn has(&self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    pub const fn set(&mut self, flag: u8, is_set: bool) {
        self.flags = if is_set { self.flags | flag } else { self.flags & !flag };
    }

    pub fn forget(&mut self) {
        (self.since, self.counts, self.anchor, self.slack) = (0, [NONE; 4], f32::NAN, ANY_SLACK);
        self.set(Self::PAUSED | Self::BROKEN, false);
        (self.phase, self.due) = match self.has(Self::AWAITS_CHANGE) {
            true => (Phase::UNSURE, NEVER),
            false => (Phase::OFF, 0),
        };
    }
}
