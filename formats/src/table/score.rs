//! Measures how well a theory predicts the part of a log that the search did not see, and does the same
//! for two baselines.

use super::log::{GAP, Log};
use super::{Reading, Tracker};
use crate::{Error, TheoryFile};
use hashbrown::HashMap;

/// The steps before the held-out part that the lookup table is built from, and that let the theory
/// find its latent state.
const LOOKUP_STEPS: usize = 30_000;
const WARM_UP_STEPS: usize = 256;

/// Shares of right answers, from 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Accuracy {
    /// Steps in which every reading was foreseen.
    pub rows: f64,
    /// Single readings foreseen.
    pub readings: f64,
}

/// One-step predictions on the held-out part of a log.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scores {
    /// The steps that were scored.
    pub steps: usize,
    /// The theory.
    pub theory: Accuracy,
    /// Guessing that nothing changes.
    pub unchanged: Accuracy,
    /// What most often followed the last two rows or, failing that, the last row.
    pub lookup: Accuracy,
    /// Whether the theory beats, by more than chance would, both "nothing changes" and each
    /// column's commonest value.
    pub shows_structure: bool,
}

#[derive(Default)]
struct Tally {
    rows: [usize; 2],
    readings: [usize; 2],
}

impl Tally {
    fn add(&mut self, pairs: impl Iterator<Item = (u8, u8)>) {
        let (right, all) =
            pairs.filter(|&(read, _)| read != GAP).fold((0, 0), |(right, all), (read, guess)| {
                (right + usize::from(read == guess), all + 1)
            });
        self.rows = [
            self.rows[0] + usize::from(all > 0 && right == all),
            self.rows[1] + usize::from(all > 0),
        ];
        self.readings = [self.readings[0] + right, self.readings[1] + all];
    }

    fn accuracy(&self) -> Accuracy {
        let share = |[right, all]: [usize; 2]| right as f64 / all.max(1) as f64;
        Accuracy { rows: share(self.rows), readings: share(self.readings) }
    }

    /// Whether it has fewer errors than `other`, by two standard deviations of the difference.
    fn clearly_beats(&self, other: &Self) -> bool {
        let [errors, other_errors] =
            [self, other].map(|tally| (tally.readings[1] - tally.readings[0]) as f64);
        other_errors - errors
            > 2.0 * (errors + other_errors).min(self.readings[1] as f64 / 2.0).sqrt()
    }
}

impl Log {
    /// The last two rows and the last one, as far as the episode has them.
    fn contexts(&self, step: usize) -> impl Iterator<Item = Vec<u8>> {
        let episode = self.episodes.partition_point(|steps| steps.end <= step);
        let known = step - self.episodes[episode].start;
        (1..=known.min(2)).rev().map(move |depth| {
            (step - depth..step).flat_map(|earlier| self.row(earlier)).copied().collect()
        })
    }

    fn readings(&self, step: usize) -> Vec<Reading> {
        let reading = |&value: &u8| {
            if value == GAP { Reading::Missing } else { Reading::Value(value.into()) }
        };
        self.row(step).iter().map(reading).collect()
    }

    /// The alarms that a theory raises on the steps before the held-out part, counted up to `enough`.
    ///
    /// # Errors
    /// If the theory has no schema, or cannot be run.
    pub fn alarms(&self, theory: &TheoryFile, enough: usize) -> Result<usize, Error> {
        let (mut tracker, mut alarms) = (Tracker::new(theory)?, 0);
        for steps in &self.episodes {
            for step in steps.start..steps.end.min(self.held_out_from()) {
                tracker.step(&self.readings(step), step == steps.start)?;
                alarms += tracker.alarms().len();
                if alarms >= enough {
                    return Ok(enough);
                }
            }
        }
        Ok(alarms)
    }

    /// Scores a theory of this log. `None` if the log is too short to hold anything out.
    ///
    /// # Errors
    /// If the theory has no schema, or cannot be run.
    pub fn score(&self, theory: &TheoryFile) -> Result<Option<Scores>, Error> {
        let (from, columns) = (self.held_out_from(), &self.schema.columns);
        let sensors = |row: &[u8]| -> Vec<u8> {
            row.iter()
                .zip(columns)
                .map(|(&value, column)| if column.input { GAP } else { value })
                .collect()
        };
        let mut followers: HashMap<Vec<u8>, HashMap<Vec<u8>, usize>> = HashMap::new();
        let mut counts = vec![[0usize; 256]; columns.len()];
        for step in from.saturating_sub(LOOKUP_STEPS)..from {
            self.contexts(step).for_each(|context| {
                *followers
                    .entry(context)
                    .or_default()
                    .entry(sensors(self.row(step)))
                    .or_default() += 1
            });
            counts
                .iter_mut()
                .zip(self.row(step))
                .for_each(|(counts, &value)| counts[usize::from(value)] += 1);
        }
        let commonest: Vec<u8> = counts
            .iter()
            .map(|counts| (0..GAP).max_by_key(|&value| counts[usize::from(value)]).unwrap_or(0))
            .collect();
        let (mut tracker, mut last) = (Tracker::new(theory)?, commonest.clone());
        let [mut learned, mut unchanged, mut lookup, mut constant]: [Tally; 4] = Default::default();
        for step in from.saturating_sub(WARM_UP_STEPS)..self.steps() {
            let (row, starts) = (self.row(step), self.contexts(step).next().is_none());
            tracker.step(&self.readings(step), starts)?;
            if step >= from && !starts {
                let read = sensors(row);
                let seen = self.contexts(step).find_map(|context| followers.get(&context));
                let looked_up = seen
                    .and_then(|rows| rows.iter().max_by_key(|&(row, count)| (count, row)))
                    .map_or(&last, |(row, _)| row);
                let expected: Vec<_> = (0..columns.len())
                    .map(|column| tracker.expected(column).map_or(GAP, |value| value as u8))
                    .collect();
                for (tally, guess) in [
                    (&mut learned, &expected),
                    (&mut unchanged, &last),
                    (&mut lookup, looked_up),
                    (&mut constant, &commonest),
                ] {
                    tally.add(read.iter().copied().zip(guess.iter().copied()));
                }
            }
            last.iter_mut()
                .zip(row)
                .filter(|(_, value)| **value != GAP)
                .for_each(|(last, &value)| *last = value);
        }
        let shows_structure = learned.clearly_beats(&unchanged) && learned.clearly_beats(&constant);
        let scores = Scores {
            steps: learned.rows[1],
            theory: learned.accuracy(),
            unchanged: unchanged.accuracy(),
            lookup: lookup.accuracy(),
            shows_structure,
        };
        Ok((scores.steps > 0).then_some(scores))
    }
}
