//! What calibration has seen of one law or column, and the limits that follow from it.

use super::records::NEVER;
use super::state::Clock;
use super::{Limits, Micros};
use bytemuck::{Pod, Zeroable};

/// The limits of a law that was seen at work less often than this may widen, but do not move.
const LEAST_OCCURRENCES: u32 = 8;
/// What is seen in a short time is not all that will come, so limits lie this share of its spread
/// beyond it.
const MARGIN: f32 = 0.5;

/// Where the monitor has one law, after a row.
#[derive(Clone, Copy)]
pub struct Observation {
    pub now: Micros,
    pub clock: Clock,
    /// Whether the law is off, or became enabled at a known row.
    pub is_timed_exactly: bool,
    /// The reading of the law's column, or `NaN`.
    pub reading: f32,
    /// Whether this law allowed that column's last change. `None` if no law did.
    pub is_cause: Option<bool>,
    /// For a law with a running statistic, its strain and its first average. Otherwise `NaN`.
    pub strain: f32,
    pub average: f32,
}

/// The extremes of a law's delays, readings, rates or strains.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Observed {
    /// When its clock started or, for a rate, when `last` was read. [`NEVER`] if it is not running.
    pub since: Micros,
    /// Its column's reading in the last row or, for a rate, at `since`.
    pub last: f32,
    pub least: f32,
    pub most: f32,
    occurrences: u32,
}

impl Observed {
    pub const NOTHING: Self =
        Self { since: NEVER, last: f32::NAN, least: f32::MAX, most: f32::MIN, occurrences: 0 };

    pub fn note(&mut self, number: f32) {
        if number.is_finite() {
            (self.least, self.most) = (self.least.min(number), self.most.max(number));
            self.occurrences = self.occurrences.saturating_add(1);
        }
    }

    pub const fn is_enough(&self) -> bool {
        self.occurrences >= LEAST_OCCURRENCES
    }

    /// Where strains were noted, the factor that puts a limit the margin beyond the greatest. At least 1.
    pub fn widening(&self) -> f32 {
        (self.most * (1.0 + MARGIN)).max(1.0)
    }

    /// The `old` limits, moved out where they lie less than the margin beyond what was seen.
    pub fn widen(&self, old: Limits) -> Limits {
        if self.occurrences == 0 {
            return old;
        }
        let margin = MARGIN * (self.most - self.least);
        Limits { low: old.low.min(self.least - margin), high: old.high.max(self.most + margin) }
    }

    /// Limits that hold all that was seen. Where the old ones did, they only widen. Where they did not,
    /// this machine differs, and they move to its middle at `scale` times their width.
    pub fn refit(&self, old: Limits, scale: f32) -> Limits {
        let has_moved = self.is_enough() && !(old.contain(self.least) && old.contain(self.most));
        let half_width = scale * (old.high - old.low) / 2.0;
        let middle = self.least.midpoint(self.most);
        self.widen(if has_moved && half_width.is_finite() {
            Limits { low: middle - half_width, high: middle + half_width }
        } else {
            old
        })
    }
}
