//! What the monitor remembers of each column and each law, laid out in the caller's words.

use crate::laws::{Change, Conditions, Limits, Micros};
use bytemuck::{Pod, Zeroable};

/// No law, or a count that is not known.
pub const NONE: u16 = u16::MAX;
pub const NEVER: Micros = Micros::MAX;

/// A set of columns, folded into one word. It may hold too many, which only costs a second look.
pub type Mask = u32;

pub const fn mask(column: u16) -> Mask {
    1 << (column as u32 % Mask::BITS)
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct ColumnState {
    /// When it last had a reading.
    pub heard: Micros,
    /// No range or rate alarm comes before this time, nor while `unsettled` is above 0.
    pub muted_until: Micros,
    /// `NaN` while it is missing, or has a value never seen.
    pub reading: f32,
    /// The reading before this row. It means something only while `CHANGED` is set.
    pub previous: f32,
    /// A reading from `low` to `high` changes no condition and breaks no band.
    pub low: f32,
    pub high: f32,
    /// The law that allowed its last change.
    pub cause: u16,
    /// The readings that must yet lie inside every band before a fault counts as over.
    pub unsettled: u8,
    pub flags: u8,
    pub padding: u32,
}

impl ColumnState {
    /// It went from one known value to another in this row.
    pub const CHANGED: u8 = 1;
    /// That change has yet to be explained or reported.
    pub const PENDING: u8 = 2;
    pub const TOLD_UNKNOWN: u8 = 4;
    pub const TOLD_SILENT: u8 = 8;

    pub fn blank(now: Micros) -> Self {
        let mut state = Self { heard: now, reading: f32::NAN, cause: NONE, ..Self::zeroed() };
        state.stay_alert();
        state
    }

    pub const fn has(&self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    /// Sets a flag, and says whether that is news.
    pub const fn raise(&mut self, flag: u8) -> bool {
        let is_news = !self.has(flag);
        self.flags |= flag;
        is_news
    }

    pub fn became(&self, change: Change) -> bool {
        self.has(Self::CHANGED) && self.reading == change.value
    }

    /// No reading counts as quiet, so the next one is looked at.
    pub const fn stay_alert(&mut self) {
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
    /// A band that has settled. For a rate, `anchor` is the reading at `since`.
    pub const SETTLED: Self = Self(4);
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct LawState {
    pub since: Micros,
    /// The first time at which it needs a look even if no column stirs.
    pub due: Micros,
    /// The count behind each condition that has one.
    pub tallies: [u16; Conditions::MOST],
    pub anchor: f32,
    /// Its own column, and those of its conditions.
    pub reads: Mask,
    pub phase: Phase,
    /// Bands on rates fall due all the time, so they form a list that is walked apart from the rest.
    pub next_rate: u16,
    pub is_band: u16,
    pub is_rate: u16,
}

const fn words<T>(count: usize) -> usize {
    count * (size_of::<T>() / size_of::<u64>())
}

pub const fn words_needed(columns: usize, laws: usize) -> usize {
    words::<ColumnState>(columns) + words::<LawState>(laws)
}

pub fn view(storage: &[u64], columns: usize, laws: usize) -> (&[ColumnState], &[LawState]) {
    let (front, rest) = storage.split_at(words::<ColumnState>(columns));
    (bytemuck::cast_slice(front), bytemuck::cast_slice(&rest[..words::<LawState>(laws)]))
}

pub fn view_mut(
    storage: &mut [u64],
    columns: usize,
    laws: usize,
) -> (&mut [ColumnState], &mut [LawState]) {
    let (front, rest) = storage.split_at_mut(words::<ColumnState>(columns));
    let back = &mut rest[..words::<LawState>(laws)];
    (bytemuck::cast_slice_mut(front), bytemuck::cast_slice_mut(back))
}
