//! An index of a log: each discrete column as its runs of one value, and each number with its noise.
//!
//! Most rows of a machine's log change nothing, so the learners work on these runs and not on rows.

use super::numbers::{median, sorted, stratified};
use super::timing::Timing;
use super::{Log, LogError};
use crate::tuning::equations::{LEAST_COUNTS, MOST_FALLS};
use crate::tuning::laws as tuning;
use alloc::borrow::Cow;
use alloc::vec::Vec;
use apperception_core::laws::{Change, Micros};

pub type Row = u32;

/// The rows from `start` to the next stay, in which a discrete column has one value, or `NaN`.
#[derive(Clone, Copy)]
pub struct Stay {
    pub start: Row,
    pub value: f32,
    /// Whether the value is known to have come at `start`, and not at some time unseen.
    pub is_change: bool,
}

/// Every occurrence of one change.
pub struct Occurrences {
    pub change: Change,
    pub rows: Vec<Row>,
}

pub struct Discrete {
    pub stays: Vec<Stay>,
    /// One entry for each value, in ascending order.
    pub values: Vec<Occurrences>,
    /// The rows at which a stay starts with no change seen, as after a gap. A count is unknown there.
    pub breaks: Vec<Row>,
}

pub struct Numeric<'a> {
    pub readings: Cow<'a, [f32]>,
    /// Some of the readings, sorted.
    pub sample: Vec<f32>,
    /// The least difference between readings.
    pub resolution: f32,
    /// About the standard deviation of a reading from the line through its neighbours.
    pub noise: f32,
    /// Whether its readings are reports, each of which stands until the next.
    pub is_held: bool,
}

pub enum Track<'a> {
    Discrete(Discrete),
    Numeric(Numeric<'a>),
}

pub struct History<'a> {
    /// The time of each row, and of one past the last. A break takes one tick, so it never falls.
    pub times: Vec<Micros>,
    /// The first rows of the stretches between episodes, outages and restarts of the clock.
    pub segments: Vec<Row>,
    /// The first row of each episode.
    pub episodes: Vec<Row>,
    pub timing: Timing,
    pub tracks: Vec<Track<'a>>,
}

impl<'a> History<'a> {
    /// The first `rows` of a log.
    pub fn new(log: &Log<'a>, rows: usize, timing: Timing) -> Result<Self, LogError> {
        let (mut times, mut segments) = (Vec::with_capacity(rows + 1), Vec::new());
        let mut now: Micros = 0;
        for (row, gap) in (0..).zip(log.gaps().take(rows)) {
            let gap = gap.filter(|&gap| gap <= timing.outage);
            segments.extend(gap.is_none().then_some(row));
            now = now.saturating_add(gap.unwrap_or(timing.tick));
            times.push(now);
        }
        times.push(now);
        let mut tracks = Vec::new();
        for (at, (column, readings)) in log.columns.iter().zip(log.readings).enumerate() {
            let mut readings = Cow::Borrowed(&readings[..rows]);
            if column.holds {
                hold_last(readings.to_mut(), &segments);
            }
            tracks.push(match column.is_numeric() {
                true => Track::Numeric(Numeric::new(readings, column.holds)),
                false => Track::Discrete(Discrete::new(at, &readings, &segments)?),
            });
        }
        let starts = log.episode_starts.iter().filter(|&&row| row < rows).map(|&row| row as Row);
        let mut episodes: Vec<_> = starts.chain([0]).collect();
        episodes.sort_unstable();
        episodes.dedup();
        Ok(Self { times, segments, episodes, timing, tracks })
    }

    pub fn rows(&self) -> Row {
        self.times.len() as Row - 1
    }

    pub fn between(&self, start: Row, end: Row) -> Micros {
        self.times[end as usize] - self.times[start as usize]
    }

    pub fn discrete(&self, column: u16) -> Option<&Discrete> {
        match &self.tracks[usize::from(column)] {
            Track::Discrete(discrete) => Some(discrete),
            Track::Numeric(_) => None,
        }
    }

    pub fn numeric(&self, column: u16) -> Option<&Numeric<'a>> {
        match &self.tracks[usize::from(column)] {
            Track::Numeric(numeric) => Some(numeric),
            Track::Discrete(_) => None,
        }
    }

    /// A numeric column's readings. A discrete one has none.
    pub fn readings(&self, column: u16) -> &[f32] {
        self.numeric(column).map_or(&[], |numeric| &numeric.readings)
    }

    pub fn columns(&self) -> core::ops::Range<u16> {
        0..self.tracks.len() as u16
    }

    /// Every value of every discrete column.
    pub fn changes(&self) -> impl Iterator<Item = &Occurrences> {
        self.columns().filter_map(|column| self.discrete(column)).flat_map(|track| &track.values)
    }

    pub fn rows_of(&self, change: Change) -> &[Row] {
        let values = self.discrete(change.column).map_or(&[][..], |track| &track.values);
        values.iter().find(|value| value.change == change).map_or(&[], |value| &value.rows)
    }
}

fn hold_last(readings: &mut [f32], segments: &[Row]) {
    for row in 1..readings.len() {
        if readings[row].is_nan() && segments.binary_search(&(row as Row)).is_err() {
            readings[row] = readings[row - 1];
        }
    }
}

impl Discrete {
    fn new(column: usize, readings: &[f32], segments: &[Row]) -> Result<Self, LogError> {
        let mut track = Self { stays: Vec::new(), values: Vec::new(), breaks: Vec::new() };
        let mut segments = segments.iter().peekable();
        let mut last = f32::NAN;
        for (start, &value) in (0..).zip(readings) {
            let is_fresh = segments.next_if_eq(&&start).is_some();
            if !is_fresh && (value == last || (value.is_nan() && last.is_nan())) {
                continue;
            }
            let is_change = !is_fresh && !value.is_nan() && !last.is_nan();
            track.stays.push(Stay { start, value, is_change });
            track.breaks.extend((!is_change).then_some(start));
            last = value;
            if value.is_nan() {
                continue;
            }
            let at = track.code(value);
            if track.values.get(at).is_none_or(|known| known.change.value != value) {
                let change = Change { column: column as u16, value };
                track.values.insert(at, Occurrences { change, rows: Vec::new() });
            }
            if track.values.len() > Log::MOST_VALUES {
                return Err(LogError::TooManyValues(column));
            }
            track.values[at].rows.extend(is_change.then_some(start));
        }
        Ok(track)
    }

    /// A value's index among [`values`](Self::values).
    pub fn code(&self, value: f32) -> usize {
        self.values.partition_point(|known| known.change.value < value)
    }

    pub fn stay_at(&self, row: Row) -> Stay {
        self.stays[self.stays.partition_point(|stay| stay.start <= row) - 1]
    }
}

impl<'a> Numeric<'a> {
    /// About its median reading.
    pub fn typical(&self) -> f32 {
        self.sample.get(self.sample.len() / 2).copied().unwrap_or(0.0)
    }

    /// Whether it has risen many times, and hardly ever fallen.
    pub fn is_counter(&self) -> bool {
        let (mut rises, mut risen, mut fallen, mut last) = (0, 0.0, 0.0, f32::NAN);
        for &reading in self.readings.iter().filter(|reading| !reading.is_nan()) {
            rises += usize::from(reading > last);
            (risen, fallen) =
                (risen + (reading - last).max(0.0), fallen + (last - reading).max(0.0));
            last = reading;
        }
        rises >= LEAST_COUNTS && fallen <= MOST_FALLS * risen
    }

    fn new(readings: Cow<'a, [f32]>, is_held: bool) -> Self {
        let rows = stratified(readings.len(), tuning::SAMPLED_ROWS);
        let sample = sorted(rows.clone().map(|row| readings[row]));
        let steps = sample.windows(2).map(|pair| pair[1] - pair[0]);
        let resolution = steps.filter(|&step| step > 0.0).reduce(f32::min).unwrap_or(0.0);
        let bends = rows.filter_map(|row| readings.get(row..row + 3));
        let bend = median(bends.map(|three| (three[0] - 2.0 * three[1] + three[2]).abs()));
        // The median of such a second difference of normal noise is 1.65 standard deviations.
        let noise = bend.unwrap_or(0.0) / 1.65;
        Self { readings, sample, resolution, noise, is_held }
    }
}

#[cfg(test)]
mod tests {
    use crate::laws::testing::{TestLog, change, noise};

    #[test]
    fn the_noise_of_a_number_is_told_from_its_trend() {
        let ramp = (0..5000).zip(noise(1, 5000)).map(|(row, noise)| row as f32 + 0.5 * noise);
        let log = TestLog::default().numeric(&ramp.collect::<alloc::vec::Vec<_>>());
        let noise = log.as_history(|history| history.numeric(0).unwrap().noise);
        assert!((0.45..0.55).contains(&noise), "{noise}");
    }

    #[test]
    fn a_value_that_follows_a_missing_reading_is_no_change() {
        let log = TestLog::default().discrete(&[0.0, 1.0, 0.0, f32::NAN, 1.0, 0.0, 1.0]);
        log.as_history(|history| assert_eq!(history.rows_of(change(0, 1)), [1, 6]));
    }
}
