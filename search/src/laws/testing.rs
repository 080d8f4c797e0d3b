//! Builds small logs whose laws are known, for the unit tests of each step of the learner.

use super::Log;
use super::history::History;
use super::timing::Timing;
use crate::storage::rng::Rng;
use alloc::vec::Vec;
use apperception_core::laws::{Change, Column, Condition, Micros, SECOND};

/// Columns of equal length, with a row a second.
#[derive(Clone, Default)]
pub struct TestLog {
    pub columns: Vec<Column>,
    pub readings: Vec<Vec<f32>>,
    pub times: Vec<Micros>,
}

impl TestLog {
    pub fn discrete(self, readings: &[f32]) -> Self {
        self.with(Column::discrete(), readings)
    }

    pub fn numeric(self, readings: &[f32]) -> Self {
        self.with(Column::numeric(), readings)
    }

    fn with(mut self, column: Column, readings: &[f32]) -> Self {
        self.times = (0..readings.len() as Micros).map(|row| row * SECOND).collect();
        self.columns.push(column);
        self.readings.push(readings.to_vec());
        self
    }

    pub fn as_log<R>(&self, read: impl FnOnce(&Log<'_>) -> R) -> R {
        let readings: Vec<_> = self.readings.iter().map(Vec::as_slice).collect();
        read(&Log::new(&self.columns, &readings, &self.times, &[]).unwrap())
    }

    pub fn as_history<R>(&self, read: impl FnOnce(&History<'_>) -> R) -> R {
        self.as_log(|log| read(&History::new(log, log.rows(), Timing::of(log)).unwrap()))
    }
}

pub fn change(column: u16, value: u8) -> Change {
    Change { column, value: value.into() }
}

pub fn is(column: u16, value: u8) -> Condition {
    Condition::Is(change(column, value))
}

/// A switch that starts at 0 and is worked `times` times, after 40 to 99 rows each.
pub fn switch(seed: u64, times: usize) -> Vec<f32> {
    let mut rng = Rng::new(seed);
    (0..=times).flat_map(|turn| alloc::vec![(turn % 2) as f32; 40 + rng.below(60)]).collect()
}

/// A column that follows `leader`, by `delay(n)` rows at its nth change. A delay that lasts until the
/// next change skips this one.
pub fn follower(leader: &[f32], mut delay: impl FnMut(usize) -> usize) -> Vec<f32> {
    let mut readings = alloc::vec![leader[0]; leader.len()];
    let changes = (1..leader.len()).filter(|&row| leader[row] != leader[row - 1]);
    for (nth, row) in changes.enumerate() {
        let held = readings[row - 1];
        readings[row..].fill(held);
        readings[(row + delay(nth)).min(leader.len())..].fill(leader[row]);
    }
    readings
}

/// Nearly normal noise with a standard deviation of 1, which never passes 6.
pub fn noise(seed: u64, rows: usize) -> Vec<f32> {
    let mut rng = Rng::new(seed);
    let mut draw = || (0..12).map(|_| rng.below(10_001) as f32 / 10_000.0).sum::<f32>() - 6.0;
    (0..rows).map(|_| draw()).collect()
}

/// The running sum of `steps`.
pub fn integral(steps: impl IntoIterator<Item = f32>) -> Vec<f32> {
    let add = |sum: &mut f32, step| {
        *sum += step;
        Some(*sum)
    };
    steps.into_iter().scan(0.0, add).collect()
}
