//! The self-test: puts faults into the log, one column at a time, and sees whether the laws catch them.
//!
//! It knows nothing of the kinds of law, since core's monitor judges. To be quick, the monitor runs
//! only the laws that the column bears on, and each fault starts from a copy of its state at the onset.

use super::numbers::{extremes, stratified, width};
use super::replay::Replay;
use super::{Log, LogError, workers};
use crate::tuning::laws as tuning;
use alloc::vec;
use alloc::vec::Vec;
use apperception_core::laws::{Alarm, AlarmKind, Column, LawSet, Micros};
use core::ops::Range;

/// The faults of one column that the laws caught, when they were tried on the log at several moments.
/// Each figure is the worst of those tries.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Catches {
    /// The least sudden, lasting shift of a number that is caught both upwards and downwards.
    /// `None` if none is, or the column is discrete.
    pub offset: Option<f32>,
    /// The time until a reading that sticks is caught. `None` if it can go unseen.
    pub stuck: Option<Micros>,
    /// The greatest reading in the log less the least, to compare `offset` with. It is 0 for a constant.
    pub spread: f32,
}

/// What the laws catch in each column. `known` has the alarms that the log raises with no fault.
pub fn catches(
    log: &Log<'_>,
    set: &LawSet,
    known: &[(usize, Alarm)],
    threads: usize,
) -> Result<Vec<Catches>, LogError> {
    // The monitor looks at every column of a row, so a wide log is tried on fewer rows.
    let affordable =
        log.rows().saturating_mul(tuning::SELF_TEST_COLUMNS) / log.columns.len().max(1);
    let rows = affordable.max(tuning::LEAST_SELF_TEST_ROWS).min(log.rows());
    let columns: Vec<_> = (0..log.columns.len() as u16).collect();
    let test = |&column: &u16| SelfTest { log, column, rows, known }.run(set);
    workers::map(threads, &columns, test).into_iter().collect()
}

struct SelfTest<'a> {
    log: &'a Log<'a>,
    column: u16,
    /// The rows at the start of the log that faults are put into.
    rows: usize,
    known: &'a [(usize, Alarm)],
}

/// A monitor that has watched the healthy log up to a row, at which a fault begins.
struct Onset<'a> {
    replay: Replay<'a>,
    row: usize,
}

impl SelfTest<'_> {
    fn readings(&self) -> &[f32] {
        self.log.readings[usize::from(self.column)]
    }

    fn run(&self, set: &LawSet) -> Result<Catches, LogError> {
        let spread = width(extremes(self.readings())).max(0.0);
        let (part, read) = bearing_on(set, self.column);
        let mut replay = Replay::new(self.log, part.as_laws(), &read)?;
        // Onsets come after the first eighth, when counts and averages are known, and before the last quarter.
        let (first, last) = (self.rows / 8, self.rows - self.rows / 4);
        let (mut onsets, mut next) = (Vec::new(), 0);
        for row in stratified(last - first, tuning::ONSETS).map(|at| first + at) {
            (next..row).try_for_each(|row| replay.step(row, |_| {}, &mut |_| {}))?;
            onsets.push(Onset { replay: replay.clone(), row });
            next = row;
        }
        let is_numeric = self.log.columns[usize::from(self.column)].is_numeric();
        let offset = if is_numeric { self.least_offset(&onsets)? } else { None };
        Ok(Catches { offset, stuck: self.longest_stuck(&onsets)?, spread })
    }

    /// The rows that a fault is given to show, which are a share of those that are tried.
    fn horizon(&self, onset: &Onset<'_>, parts: usize) -> Range<usize> {
        let length = (self.rows / parts).max(tuning::LEAST_FAULT_ROWS);
        onset.row..self.rows.min(onset.row + length)
    }

    /// The first of `rows` to raise an alarm, if `fault` alters each reading of the column.
    fn first_alarm(
        &self,
        onset: &Onset<'_>,
        rows: Range<usize>,
        fault: impl Fn(f32) -> f32,
    ) -> Result<Option<usize>, LogError> {
        let mut replay = onset.replay.clone();
        let alter = |readings: &mut [f32]| {
            let reading = &mut readings[usize::from(self.column)];
            *reading = if reading.is_nan() { *reading } else { fault(*reading) };
        };
        for row in rows {
            let mut is_caught = false;
            replay.step(row, alter, &mut |alarm| {
                is_caught |= alarm.column.is_some()
                    && !matches!(alarm.kind, AlarmKind::Silent | AlarmKind::Blind);
            })?;
            if is_caught && self.known.binary_search_by_key(&row, |&(row, _)| row).is_err() {
                return Ok(Some(row));
            }
        }
        Ok(None)
    }

    fn longest_stuck(&self, onsets: &[Onset<'_>]) -> Result<Option<Micros>, LogError> {
        let mut longest = None;
        for onset in onsets {
            let rows = self.horizon(onset, tuning::STUCK_HORIZON_PARTS);
            let mut healthy =
                self.readings()[rows.clone()].iter().copied().filter(|reading| !reading.is_nan());
            let held = onset.replay.reading(self.column).or(healthy.clone().next());
            // Where the reading would have stayed as it was, sticking is no fault.
            let Some(held) = held.filter(|&held| healthy.any(|reading| reading != held)) else {
                continue;
            };
            let Some(caught) = self.first_alarm(onset, rows, |_| held)? else { return Ok(None) };
            longest = longest.max(Some(onset.replay.time_until(onset.row, caught)));
        }
        Ok(longest)
    }

    /// Bisects a ladder of round sizes. Most onsets need only one try, at the size that others needed.
    fn least_offset(&self, onsets: &[Onset<'_>]) -> Result<Option<f32>, LogError> {
        let sizes = round_sizes(self.readings());
        let mut least = 0;
        for (onset, sign) in onsets.iter().flat_map(|onset| [(onset, 1.0), (onset, -1.0)]) {
            let is_caught = |size: f32| {
                let rows = self.horizon(onset, tuning::OFFSET_HORIZON_PARTS);
                self.first_alarm(onset, rows, |reading| reading + sign * size)
                    .map(|row| row.is_some())
            };
            let (mut enough, mut next) = (sizes.len(), least);
            while least < enough {
                if is_caught(sizes[next])? {
                    enough = next
                } else {
                    least = next + 1
                }
                next = least.midpoint(enough);
            }
        }
        Ok(sizes.get(least).copied().filter(|_| !onsets.is_empty()))
    }
}

/// Round numbers in ascending order, from far below the spread of the readings to above their size.
fn round_sizes(readings: &[f32]) -> Vec<f32> {
    const STEPS: [f64; 9] = [1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 7.0];
    let all = extremes(readings);
    let size = f64::from(all.low.abs().max(all.high.abs()));
    let spread = f64::from(all.high) - f64::from(all.low);
    if !(size.is_finite() && size > 0.0) {
        return Vec::new();
    }
    let decade = |number: f64| libm::floor(libm::log10(number)) as i32;
    // Single precision would lose a shift of much less than a millionth of the size.
    let decades = decade((spread / 1e3).max(size / 1e6))..=decade(size.max(spread)) + 1;
    let sizes =
        decades.flat_map(|decade| STEPS.map(|step| (step * libm::pow(10.0, decade.into())) as f32));
    sizes.filter(|size| size.is_normal()).collect()
}

/// The part of a theory that a column bears on, and the columns which that part reads.
///
/// It has every law about a column that has a law which reads this one, since a change is judged by
/// all its laws together. The other columns become numbers that nothing watches.
fn bearing_on(set: &LawSet, column: u16) -> (LawSet, Vec<u16>) {
    let mut is_subject = vec![false; set.columns.len()];
    is_subject[usize::from(column)] = true;
    for law in set.laws.iter().filter(|law| law.columns().any(|read| read == column)) {
        is_subject[usize::from(law.column())] = true;
    }
    let mut part = set.clone();
    part.laws.retain(|law| is_subject[usize::from(law.column())]);
    let mut read: Vec<_> = part.laws.iter().flat_map(|law| law.columns()).chain([column]).collect();
    read.sort_unstable();
    read.dedup();
    part.values.retain(|value| read.contains(&value.change.column));
    for value in &mut part.values {
        value.free |= !is_subject[usize::from(value.change.column)];
    }
    for (_, entry) in (0..).zip(&mut part.columns).filter(|(at, _)| !read.contains(at)) {
        *entry = Column::numeric();
    }
    (part, read)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{TestLog, change, follower, is, switch};
    use apperception_core::laws::{Band, Claim, Conditions, Law, Limits, SECOND, Value, Window};

    /// A lamp must follow a switch within 12 s, and draw 9 to 11.3 while it is lit. It draws 10.
    /// Nothing watches the last two columns.
    fn lamp_catches() -> Vec<Catches> {
        let worked = switch(1, 200);
        let lamp = follower(&worked, |_| 10);
        let amps: Vec<_> = lamp.iter().map(|lit| 10.0 * lit).collect();
        let log = TestLog::default().discrete(&worked).discrete(&lamp).numeric(&amps);
        let log = log.discrete(&worked).numeric(&amps);
        let when =
            |condition, claim| Law { conditions: Conditions::new(&[condition]).unwrap(), claim };
        let window = Window { earliest: 0, latest: Some(12 * SECOND) };
        let band =
            Band { column: 2, settling: 0, limits: Limits { low: 9.0, high: 11.3 }, span: None };
        let mut set = LawSet::default();
        set.columns.clone_from(&log.columns);
        let changes =
            [0, 1, 3].into_iter().flat_map(|column| [change(column, 0), change(column, 1)]);
        set.values.extend(changes.map(|change| Value { change, free: change.column != 1 }));
        set.laws.extend(
            [0, 1].map(|value| when(is(0, value), Claim::Change(change(1, value), window))),
        );
        set.laws.push(when(is(1, 1), Claim::Band(band)));
        log.as_log(|log| catches(log, &set, &[], 1).unwrap())
    }

    #[test]
    fn the_offset_is_the_least_round_shift_that_is_caught_both_ways() {
        assert_eq!(lamp_catches()[2].offset, Some(1.5));
    }

    #[test]
    fn a_stuck_column_is_caught_by_its_own_laws_or_by_those_that_read_it() {
        for catches in &lamp_catches()[..2] {
            assert!((12 * SECOND..=112 * SECOND).contains(&catches.stuck.unwrap()), "{catches:?}");
        }
    }

    #[test]
    fn nothing_is_caught_in_a_column_that_no_law_reads() {
        for catches in &lamp_catches()[3..] {
            assert_eq!((catches.offset, catches.stuck), (None, None));
        }
    }
}
