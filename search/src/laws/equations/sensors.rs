//! The numeric columns that equations may read, and the terms that each may give.

use crate::laws::history::{History, Numeric};
use crate::laws::numbers::{centile, median, stratified};
use crate::tuning::equations as tuning;
use crate::tuning::laws::SAMPLED_ROWS;
use alloc::borrow::Cow;
use alloc::vec::Vec;
use apperception_core::laws::Factor;

pub struct Sensor<'a> {
    pub column: u16,
    /// With short gaps filled.
    pub readings: Cow<'a, [f32]>,
    /// It has no noise but rounding, so software wrote it, and it is likelier a cause than an effect.
    pub is_command: bool,
    /// It only rises. Its level says how long the machine has run, so only its rate may be used.
    pub is_counter: bool,
    is_signed: bool,
}

/// Those of a log, in the order of their columns.
pub struct Sensors<'a>(pub Vec<Sensor<'a>>);

impl<'a> Sensors<'a> {
    pub fn of(history: &'a History<'a>) -> Self {
        let sensor = |column| Sensor::new(column, history.numeric(column)?);
        Self(history.columns().filter_map(sensor).take(tuning::MOST_SENSORS).collect())
    }

    /// # Panics
    ///
    /// If the column is not one of them.
    pub fn get(&self, column: u16) -> &Sensor<'a> {
        &self.0[self.0.partition_point(|sensor| sensor.column < column)]
    }
}

impl<'a> Sensor<'a> {
    fn new(column: u16, numeric: &'a Numeric<'a>) -> Option<Self> {
        let readings = filled(&numeric.readings);
        let missing = readings.iter().filter(|reading| reading.is_nan()).count();
        let low = centile(&numeric.sample, tuning::LEAST_SIGNED_PERCENT)?;
        let high = centile(&numeric.sample, 100 - tuning::LEAST_SIGNED_PERCENT)?;
        (low < high && missing as f32 <= tuning::MOST_MISSING * readings.len() as f32).then(|| {
            Self {
                column,
                is_command: numeric.noise <= tuning::ROUNDING_NOISE * numeric.resolution
                    || is_smooth(&readings, numeric),
                is_counter: numeric.is_counter(),
                is_signed: low < 0.0 && high > 0.0,
                readings,
            }
        })
    }

    /// The factors that read it alone.
    pub fn factors(&self) -> impl Iterator<Item = Factor> + use<> {
        let levels = [Factor::Reading, Factor::Square, Factor::Abs, Factor::Sign];
        let count = match (self.is_counter, self.is_signed) {
            (true, _) => 0,
            (false, false) => 2,
            (false, true) => 4,
        };
        let column = self.column;
        levels
            .into_iter()
            .take(count)
            .chain([Factor::Rate as fn(u16) -> Factor])
            .map(move |factor| factor(column))
    }
}

/// Whether third differences are smaller than second ones. Those of noise are 1.8 times as large.
fn is_smooth(readings: &[f32], numeric: &Numeric<'_>) -> bool {
    let fours =
        stratified(readings.len(), SAMPLED_ROWS).filter_map(|row| readings.get(row..row + 4));
    let third = median(fours.map(|four| (four[3] - four[0] - 3.0 * (four[2] - four[1])).abs()));
    third.is_some_and(|third| third < numeric.noise)
}

/// The readings, with each short run of empty cells filled by a straight line.
fn filled(readings: &[f32]) -> Cow<'_, [f32]> {
    let mut result = Cow::Borrowed(readings);
    let mut last_known: Option<usize> = None;
    for (row, &reading) in readings.iter().enumerate().filter(|(_, reading)| !reading.is_nan()) {
        let start = last_known.replace(row).filter(|&start| row - start <= tuning::FILLED_ROWS + 1);
        for (start, between) in start
            .into_iter()
            .flat_map(|start| (start + 1..row).map(move |between| (start, between)))
        {
            let share = (between - start) as f32 / (row - start) as f32;
            result.to_mut()[between] = readings[start] + share * (reading - readings[start]);
        }
    }
    result
}

#[test]
fn only_short_gaps_are_filled() {
    let gap =
        |rows: usize| [&[0.0][..], &alloc::vec![f32::NAN; rows], &[rows as f32 + 1.0]].concat();
    assert_eq!(*filled(&gap(3)), [0., 1., 2., 3., 4.]);
    assert!(filled(&gap(9))[5].is_nan());
}
