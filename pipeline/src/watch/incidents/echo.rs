//! Tells a fault that goes on from one that only lingers in a long average.
//!
//! An average over two minutes stays outside its limit for many minutes after a large fault has been
//! mended. So beside it runs a fresh one, which starts again each time that it passes the limit. A fault
//! drives it there at a steady pace, and when that stops the old average is only an echo.

use apperception_core::laws::{Micros, Tolerance, average};

/// The fault counts as over when the fresh average has stayed inside for this many times as long as it
/// last took to get out.
const MISSED_CROSSINGS: Micros = 4;

/// Follows one average of a broken law.
#[derive(Clone, Debug, PartialEq)]
pub struct Echo {
    tolerance: Tolerance,
    /// While the average is outside its limit, the fresh one.
    fresh: Option<Fresh>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Fresh {
    started: Micros,
    last_row: Micros,
    /// What is left of the average as it was at the start. The fresh one is the rest of it.
    remnant: f32,
    /// How long the fresh average before this one took to pass the limit.
    pace: Option<Micros>,
}

impl Echo {
    pub fn new(tolerance: Tolerance) -> Self {
        Self { tolerance, fresh: None }
    }

    /// Takes the monitor's average at a row, if it has one, and says whether a fault is still driving it.
    pub fn is_driven(&mut self, averaged: Option<f32>, now: Micros) -> bool {
        let Tolerance { within, over } = self.tolerance;
        let before = self.fresh.take().filter(|fresh| fresh.last_row <= now);
        let Some(averaged) =
            averaged.filter(|averaged| averaged.is_nan() || averaged.abs() > within)
        else {
            return false;
        };
        let restarted = |pace| Fresh { started: now, last_row: now, remnant: averaged, pace };
        let fresh = before.map_or(restarted(None), |before| {
            let remnant = average(before.remnant, 0.0, (now - before.last_row).max(1), over);
            match (averaged - remnant) * averaged.signum() > within {
                true => restarted(Some(now - before.started)),
                false => Fresh { last_row: now, remnant, ..before },
            }
        });
        self.fresh = Some(fresh);
        fresh.pace.is_none_or(|pace| now - fresh.started <= pace.saturating_mul(MISSED_CROSSINGS))
    }
}
