//! What the monitor remembers of each column and each law.

use super::{Change, Conditions, Limits, Micros};
use bytemuck::{Pod, Zeroable};

/// No law, or a count that is not known.
pub const NONE: u16 = u16::MAX;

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
    /// It may be enabled, since a time that the monitor cannot know.
    Unsure,
    /// It has been enabled since this time. For a law on a number, that is before it has settled.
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
    /// No range or rate alarm comes before this time, nor while `readings_to_recover` is above 0.
    pub muted_until: Micros,
    /// `NaN` while it is missing, or has a value never seen.
    pub reading: f32,
    /// The reading before this row. It means something only while `CHANGED` is set.
    pub previous: f32,
    /// The *quiet interval*: a reading from `low` to `high` changes no condition and breaks no band.
    pub low: f32,
    pub high: f32,
    /// The law that allowed its last change.
    pub cause: u16,
    /// The readings that must yet lie inside every band before a fault counts as over.
    pub readings_to_recover: u8,
    pub flags: u8,
    pub padding: u32,
}

impl ColumnState {
    /// It went from one known value to another in this row.
    pub const CHANGED: u8 = 1;
    /// That change has yet to be explained or reported.
    pub const PENDING: u8 = 2;
    pub const REPORTED_UNKNOWN: u8 = 4;
    pub const REPORTED_SILENT: u8 = 8;

    pub fn blank(now: Micros) -> Self {
        let mut state = Self { last_read: now, reading: f32::NAN, cause: NONE, ..Self::zeroed() };
        state.clear_quiet_interval();
        state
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
pub struct Phase(u16);

impl Phase {
    /// Not enabled.
    pub const OFF: Self = Self(0);
    /// A law of change that may be enabled, since a time that is not known. It allows all and demands nothing.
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
    /// When it became enabled.
    pub since: Micros,
    /// The first time at which it needs a look even if no column changes.
    pub due: Micros,
    /// The count behind each condition that has one.
    pub counts: [u16; Conditions::MOST],
    /// For a band on a rate, the reading at `since`.
    pub anchor: f32,
    /// Its own column, and those of its conditions.
    pub reads: ColumnMask,
    pub phase: Phase,
    /// Bands on rates fall due all the time, so they form a list that is walked apart from the rest.
    pub next_rate: u16,
    /// Not 0 for a law of change.
    pub awaits_change: u16,
    /// Not 0 for a law in that list.
    pub is_rate: u16,
}
