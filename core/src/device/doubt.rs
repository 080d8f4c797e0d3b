//! Decides which surprises of step rules are excused, and so raise no alarm.
//!
//! A prediction is only as good as the columns that its rules read. Every column is *unreliable* at the
//! first step of a stream. So is an input with no reading, and any column just after a value that was
//! never seen. A surprise in a column whose rules read an unreliable one is excused at that step. If
//! those rules also read something unsensed, the excuse lasts until the monitor has had time to recover
//! it.
//!
//! The monitors on the host and on a device share this module, so that they raise the same alarms.

/// After a column's rules have read an unreliable one, any surprise is excused for this many steps,
/// which is as far as recovery looks back.
pub const BLIND_STEPS: u8 = 8;
/// For this many more, one is excused if some other hidden state accounts for it.
pub const WARY_STEPS: u8 = 24;

/// The bit for a column in a set of columns. Columns 32 apart share a bit, so a set may hold too many,
/// which only excuses more.
pub const fn mask(column: usize) -> u32 {
    1 << (column % 32)
}

/// What the expectation of one column rests on.
#[derive(Clone, Copy, Debug, Default)]
pub struct Basis {
    /// The columns that its rules read, as a union of [`mask`]s.
    pub columns: u32,
    /// Whether it also rests on hidden state.
    pub has_memory: bool,
}

/// The columns that are unreliable at the present step.
#[derive(Clone, Copy, Debug, Default)]
pub struct Doubts {
    /// The columns that cannot be relied on at this step, and at the next.
    now: u32,
    next: u32,
    /// The sensors with no value at this step.
    lacking: u32,
}

impl Doubts {
    /// Moves on to the next step. `is_first` says that it starts a stream.
    pub fn begin_step(&mut self, is_first: bool) {
        *self = Self { now: if is_first { u32::MAX } else { self.next }, next: 0, lacking: 0 };
    }

    /// Notes a column with no value at this step: its reading is missing or, if `is_unknown`, was never
    /// seen.
    pub fn note_lack(&mut self, column: usize, is_input: bool, is_unknown: bool) {
        match is_input {
            true => self.now |= mask(column),
            false => self.lacking |= mask(column),
        }
        self.next |= if is_input || is_unknown { mask(column) } else { 0 };
    }

    /// Whether a surprise in a column is excused. Call it at each step, with the column's own `countdown`.
    #[inline]
    pub fn excuse(&self, basis: Basis, countdown: &mut u8, was_revised: bool) -> bool {
        let reads_unreliable = basis.columns & self.now != 0;
        *countdown =
            match reads_unreliable && (basis.has_memory || basis.columns & self.lacking != 0) {
                true => BLIND_STEPS + WARY_STEPS,
                false => countdown.saturating_sub(1),
            };
        reads_unreliable || *countdown > WARY_STEPS || (*countdown > 0 && was_revised)
    }
}
