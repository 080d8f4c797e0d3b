//! The numeric columns that equations may read, and the terms that each may give.

use crate::laws::history::{History, Numeric};
use crate::laws::numbers::centile;
use crate::tuning::equations as tuning;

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
    /// Its level varies enough to show a curve.
    pub may_curve: bool,
    /// The variance of its noise, rounding included, and the mean square of its readings.
    pub noise_variance: f64,
    pub mean_square: f64,
    is_held: bool,
    is_signed: bool,
}

/// Those of a log, in the order of their columns.
pub struct Sensors<'a>(pub Vec<Sensor<'a>>);

impl<'a> Sensors<'a> {
    pub fn of(history: &'a History<'a>) -> Self {
        let sensor = |column| Sensor::new(column, history.numeric(column)?);
        let mut sensors: Vec<_> =
            history.columns().filter_map(sensor).take(tuning::MOST_SENSORS).collect();
        // A window needs every sensor, so those with most gaps are left out once too few rows would remain.
        sensors.sort_by_cached_key(|sensor| {
            sensor.readings.iter().filter(|reading| reading.is_nan()).count()
        });
        let mut complete: Vec<_> = (0..history.rows() as usize).collect();
        let least = (tuning::LEAST_COMPLETE_SHARE * complete.len() as f32) as usize;
        sensors.retain(|sensor| {
            let is_read = |row: &usize| !sensor.readings[*row].is_nan();
            let is_kept = complete.iter().filter(|row| is_read(row)).count() >= least;
            if is_kept {
                complete.retain(is_read);
            }
            is_kept
        });
        sensors.sort_by_key(|sensor| sensor.column);
        Self(sensors)
    }

    /// The share of a subject's variance under which an error counts as none.
    pub fn negligible_variance(&self, subject: u16) -> f64 {
        let share = if self.get(subject).is_held {
            tuning::LEAST_UNEXPLAINED_IF_HELD
        } else {
            tuning::LEAST_UNEXPLAINED
        };
        share * share
    }

    /// # Panics
    ///
    /// If the column is not one of them.
    pub fn get(&self, column: u16) -> &Sensor<'a> {
        let at = self.0.binary_search_by_key(&column, |sensor| sensor.column);
        &self.0[at.expect("forms read only the columns that are sensors")]
    }
}

impl<'a> Sensor<'a> {
    fn new(column: u16, numeric: &'a Numeric<'a>) -> Option<Self> {
        let readings = filled(&numeric.readings);
        let low = centile(&numeric.sample, tuning::LEAST_SIGNED_PERCENT)?;
        let high = centile(&numeric.sample, 100 - tuning::LEAST_SIGNED_PERCENT)?;
        (low < high).then(|| Self {
            column,
            is_command: is_noiseless(
                &numeric.readings,
                if numeric.is_held { tuning::HELD_ROWS } else { 1 },
            ),
            is_counter: numeric.is_counter(),
            may_curve: !numeric.is_counter()
                && high - low >= tuning::LEAST_CURVED_SHARE * high.abs().max(low.abs()),
            noise_variance: square(numeric.noise).max(square(numeric.resolution) / 12.0),
            mean_square: numeric.sample.iter().copied().map(square).sum::<f64>()
                / numeric.sample.len() as f64,
            is_held: numeric.is_held,
            is_signed: low < 0.0 && high > 0.0,
            readings,
        })
    }

    /// The factors that read it alone.
    pub fn factors(&self) -> impl Iterator<Item = Factor> + use<> {
        let column = self.column;
        let is_signed = self.is_signed && self.may_curve;
        [
            (!self.is_counter).then_some(Factor::Reading(column)),
            self.may_curve.then_some(Factor::Square(column)),
            is_signed.then_some(Factor::Abs(column)),
            is_signed.then_some(Factor::Sign(column)),
            Some(Factor::Rate(column)),
        ]
        .into_iter()
        .flatten()
    }
}

fn square(number: f32) -> f64 {
    f64::from(number) * f64::from(number)
}

/// Whether it seldom turns straight back. Noise does so at most moves, however it is rounded, and even if
/// each reading is held for a few rows until the next report.
pub fn is_noiseless(readings: &[f32], rows_a_report: usize) -> bool {
    let (mut moves, mut reversals, mut last_row, mut last_step) = (0, 0, 0, 0.0);
    let known = readings.iter().filter(|reading| !reading.is_nan());
    let steps = known.clone().zip(known.skip(1)).map(|(before, now)| now - before);
    for (row, step) in steps.enumerate().filter(|&(_, step)| step != 0.0) {
        moves += 1;
        reversals += usize::from(step * last_step < 0.0 && row - last_row <= rows_a_report);
        (last_row, last_step) = (row, step);
    }
    reversals * tuning::MOVES_A_REVERSAL < moves
}

/// The readings, with each short run of empty cells filled by a straight line. For a sensor that is read
/// only every so many rows, those runs count as short.
fn filled(readings: &[f32]) -> Cow<'_, [f32]> {
    let known = readings.iter().filter(|reading| !reading.is_nan()).count();
    let longest =
        tuning::FILLED_ROWS.max(2 * readings.len() / known.max(1)).min(tuning::MOST_FILLED_ROWS);
    let mut result = Cow::Borrowed(readings);
    let mut last_known: Option<usize> = None;
    for (row, &reading) in readings.iter().enumerate().filter(|(_, reading)| !reading.is_nan()) {
        let start = last_known.replace(row).filter(|&start| row - start <= longest + 1);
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
    assert!(filled(&[gap(9), alloc::vec![0.0; 100]].concat())[5].is_nan());
    assert_eq!(filled(&gap(9).repeat(5))[5], 5.0);
}

#[test]
fn noise_that_is_held_between_reports_is_no_command() {
    let held = |rows: usize| {
        let noise = crate::laws::testing::noise(1, 200);
        noise.into_iter().flat_map(|reading| alloc::vec![reading; rows]).collect::<Vec<_>>()
    };
    assert_eq!([1, 3, 50].map(|rows| is_noiseless(&held(rows), 8)), [false, false, true]);
}
