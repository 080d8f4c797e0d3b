//! Measures the gaps between a log's rows, to tell its resolution in time and what counts as an outage.

use super::Log;
use super::numbers::{centile, time_step};
use crate::tuning::laws as tuning;
use alloc::vec::Vec;
use apperception_core::laws::{Micros, SECOND};

#[derive(Clone, Copy, Debug)]
pub struct Timing {
    /// How finely the log tells when something happened.
    pub tick: Micros,
    /// The median time between rows.
    pub typical_gap: Micros,
    /// The longest time between rows that is no outage.
    pub outage: Micros,
}

impl Timing {
    pub fn of(log: &Log<'_>) -> Self {
        let mut gaps: Vec<_> = log.gaps().flatten().filter(|&gap| gap > 0).collect();
        gaps.sort_unstable();
        let at = |percent| centile(&gaps, percent).unwrap_or(SECOND);
        let typical_gap = at(50);
        let (tick, outage) = if at(90) <= at(10).saturating_mul(tuning::PERIODIC_GAP_RATIO) {
            let tick = at(99).min(typical_gap.saturating_mul(2));
            (tick, (tick as f64 * tuning::PERIODIC_OUTAGE_TICKS) as Micros)
        } else {
            let most = at(99).saturating_mul(tuning::ORDINARY_GAP_RATIO);
            let longest = gaps.iter().copied().rfind(|&gap| gap <= most).unwrap_or(most);
            (at(5), longest.saturating_mul(tuning::QUIET_SPELL_MARGIN))
        };
        let step = time_step(outage / 10);
        Self { tick, typical_gap, outage: outage.div_ceil(step).saturating_mul(step) }
    }

    /// How long a live source may send nothing.
    pub fn silence(&self) -> Micros {
        let least = tuning::LEAST_SILENCE_SECONDS * SECOND;
        self.tick.saturating_mul(tuning::SILENCE_TICKS).max(self.outage).max(least)
    }
}
