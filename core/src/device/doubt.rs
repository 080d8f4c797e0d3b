//! Which surprises of step rules rest on something that the monitor cannot know, and so are no alarms.
//!
//! A column is *shaken* at the first step of a stream, and when a column that its rules read is an
//! input with no reading or has a value never seen. Its surprise at that step is excused. If its rules
//! also read what was not sensed, the doubt lingers until the monitor has had time to recover that.
#![allow(missing_docs)]

/// After a column is shaken, any surprise is excused for as many steps as recovery looks back.
pub const BLIND_STEPS: u8 = 8;
/// For this many more, one is excused if some other hidden state accounts for it.
pub const WARY_STEPS: u8 = 24;

/// A set of columns, folded into one word. It may hold too many, which only excuses more.
pub const fn mask(column: usize) -> u32 {
    1 << (column % 32)
}

/// What the expectation of one column rests on.
#[derive(Clone, Copy, Debug, Default)]
pub struct Basis {
    pub columns: u32,
    pub has_memory: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Doubts {
    /// The columns that cannot be relied on at this step, and at the next.
    now: u32,
    next: u32,
    /// The sensors with no value at this step.
    lacking: u32,
}

impl Doubts {
    pub fn begin_step(&mut self, is_first: bool) {
        *self = Self { now: if is_first { u32::MAX } else { self.next }, next: 0, lacking: 0 };
    }

    /// Notes a column with no value at this step: it is missing, or it `is_unknown`.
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
