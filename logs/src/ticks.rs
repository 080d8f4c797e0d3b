//! Resampling: the step at each tick of a regular clock is the last row at or before it.

use crate::Error;
use crate::error::ErrorKind;

/// The most steps that one gap in the times may become.
const LONGEST_GAP: f64 = 1e6;
/// Times are decimals, so a row that is meant to lie on a tick may miss it by this many periods.
pub const SLACK: f64 = 1e-4;

pub struct Ticks {
    period: f64,
    /// The time from the episode's first row to the row in hand, if there is one.
    elapsed: Option<f64>,
    taken: u64,
}

impl Ticks {
    pub fn new(period: f64) -> Self {
        Self { period, elapsed: None, taken: 0 }
    }

    /// The seconds from the start of the episode to the first tick that is not yet taken.
    pub fn next_tick(&self) -> f64 {
        self.taken as f64 * self.period
    }

    /// Notes that there is a row in hand.
    pub fn hold(&mut self) {
        self.elapsed.get_or_insert(0.0);
    }

    /// The ticks that fall to the row in hand, given that the next comes `gap` later or that the
    /// episode `ends` with it.
    pub fn elapse(&mut self, gap: f64, ends: bool) -> Result<u64, Error> {
        let Some(elapsed) = &mut self.elapsed else { return Ok(0) };
        if !ends && (gap.is_nan() || gap < 0.0) {
            return Err(Error::invalid(
                "the time is missing or runs backwards, so the rows cannot be resampled",
            ));
        }
        *elapsed += if ends { 0.0 } else { gap };
        let position = *elapsed / self.period;
        let reached =
            if ends { (position + SLACK).floor() + 1.0 } else { (position - SLACK).ceil() };
        if reached - self.taken as f64 > LONGEST_GAP {
            return Err(Error::new(
                ErrorKind::TooLarge,
                "past the limit of a million steps between two rows: choose a longer --period",
            ));
        }
        let due = (reached as u64).saturating_sub(self.taken);
        self.taken += due;
        if ends {
            *self = Self::new(self.period);
        }
        Ok(due)
    }
}
