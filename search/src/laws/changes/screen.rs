//! Finds the few columns, among hundreds, that may bear on a change.
//!
//! At each moment a column is in a bin: by its value and how long it has had it, or by the rank of
//! its number. A column is related as far as its bin at the change can be predicted better from
//! earlier occurrences than from the log at large. That is a Bayes factor, computed prequentially.

use crate::laws::history::{History, Row, Track};
use crate::laws::numbers::stratified;
use crate::tuning::laws as tuning;
use alloc::vec;
use alloc::vec::Vec;
use apperception_core::laws::Micros;

/// Ages double from one tick, and numbers fall into this many ranks.
const BINS: usize = 16;

pub struct Screen<'a> {
    history: &'a History<'a>,
    /// For each column, the share of the time that it spends in each bin.
    shares: Vec<Vec<f32>>,
}

impl<'a> Screen<'a> {
    pub fn new(history: &'a History<'a>) -> Self {
        let mut screen = Self { history, shares: Vec::new() };
        let (times, rows) = (&history.times, history.rows());
        let step = history.between(0, rows) / tuning::SAMPLED_ROWS as Micros;
        let moment = |at: usize| {
            let now = times[0] + step * at as Micros;
            (times[..rows as usize].partition_point(|&time| time <= now) as Row - 1, now)
        };
        let moments: Vec<_> = (0..tuning::SAMPLED_ROWS).map(moment).collect();
        for track in &history.tracks {
            let values =
                if let Track::Discrete(discrete) = track { discrete.values.len() } else { 1 };
            // No bin is taken to be impossible.
            let mut shares = vec![1.0 / moments.len() as f32; values * BINS];
            for bin in moments.iter().filter_map(|&(row, now)| screen.bin(track, row, now)) {
                shares[bin] += 1.0 / moments.len() as f32;
            }
            screen.shares.push(shares);
        }
        screen
    }

    fn bin(&self, track: &Track<'_>, row: Row, now: Micros) -> Option<usize> {
        match track {
            Track::Discrete(discrete) => {
                let stay = Some(discrete.stay_at(row)).filter(|stay| !stay.value.is_nan())?;
                let ticks =
                    (now - self.history.times[stay.start as usize]) / self.history.timing.tick;
                let age = (ticks.saturating_add(1).ilog2() as usize).min(BINS - 1);
                Some(discrete.code(stay.value) * BINS + age)
            }
            Track::Numeric(numeric) => {
                let reading =
                    Some(numeric.readings[row as usize]).filter(|reading| !reading.is_nan())?;
                let rank = numeric.sample.partition_point(|&other| other < reading);
                Some(rank * BINS / (numeric.sample.len() + 1))
            }
        }
    }

    /// The columns other than `subject` that bear most on `events`, the most related first.
    pub fn related(&self, subject: u16, events: &[Row]) -> Vec<u16> {
        let mut ranked = Vec::new();
        for column in self.history.columns().filter(|&column| column != subject) {
            let track = &self.history.tracks[usize::from(column)];
            if matches!(track, Track::Discrete(discrete) if discrete.values.len() < 2) {
                continue;
            }
            let evidence = self.evidence(column, events);
            // A value is cheap to try and may matter only with another. Noise is costly to try.
            if evidence > 0.0 || matches!(track, Track::Discrete(_)) {
                ranked.push((evidence, column));
            }
        }
        ranked.sort_by(|(evidence, _), (other, _)| other.total_cmp(evidence));
        ranked.iter().take(tuning::RELATED_COLUMNS).map(|&(_, column)| column).collect()
    }

    fn evidence(&self, column: u16, events: &[Row]) -> f32 {
        let (track, shares) =
            (&self.history.tracks[usize::from(column)], &self.shares[usize::from(column)]);
        let mut counts = vec![0.0; shares.len()];
        let (mut bits, mut seen) = (0.0, 0.0);
        for row in stratified(events.len(), tuning::SCREENED_EVENTS).map(|at| events[at]) {
            let now = self.history.times[row as usize];
            let Some(bin) = self.bin(track, row, now) else { continue };
            let prior = tuning::SCREENING_PRIOR;
            bits += libm::log2f((counts[bin] / shares[bin] + prior) / (seen + prior));
            counts[bin] += 1.0;
            seen += 1.0;
        }
        bits
    }
}
