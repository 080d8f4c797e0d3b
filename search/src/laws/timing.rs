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

#[cfg(test)]
mod tests {
    use super::*;

    use crate::laws::testing::TestLog;

    fn timing_of(gap: impl Fn(Micros) -> Micros) -> Timing {
        let mut log = TestLog::default().discrete(&[0.0; 1001]);
        log.times = (0..=1000).map(|row| (0..row).map(&gap).sum()).collect();
        log.as_log(Timing::of)
    }

    #[test]
    fn a_periodic_log_may_drop_one_row_but_not_two() {
        let Timing { tick, outage, .. } =
            timing_of(|row| if row == 500 { 60 * SECOND } else { SECOND });
        assert_eq!((tick, outage), (SECOND, 5 * SECOND / 2));
    }

    #[test]
    fn a_log_that_is_written_on_change_may_be_quiet_for_far_longer_than_it_was() {
        let Timing { tick, outage, .. } = timing_of(|row| (1 + row % 10 * 11) * SECOND);
        assert_eq!((tick, outage), (SECOND, 400 * SECOND));
    }
}
