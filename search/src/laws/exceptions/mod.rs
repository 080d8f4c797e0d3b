//! Lets an earlier theory accept a new log by exceptions, so that it keeps its guard everywhere else.
//!
//! Where some value [marks](markers) the alarms of a law, the law is split: the old one stays as it
//! was for all other values, and a copy is fitted to the new behaviour. Only what has no marker is left
//! for the repair to widen.

mod markers;

use super::history::{History, Row};
use super::spans::visits;
use super::{Log, LogError, changes, kinds, replay};
use crate::tuning::laws as tuning;
use alloc::vec::Vec;
use apperception_core::laws::{
    Alarm, AlarmKind, Band, Change, Claim, Condition, Conditions, Count, Law, LawSet, Laws, Value,
    Window,
};
use core::ops::Range;
use markers::Markers;

pub struct Exceptions<'a> {
    pub history: &'a History<'a>,
    pub earlier: &'a Laws<'a>,
    pub locked: &'a [Law],
    /// The laws that the new log gives by itself.
    pub fresh: &'a LawSet,
}

impl Exceptions<'_> {
    /// Adds exceptions to `set`, which starts with the earlier laws, while any alarm has a marker.
    pub fn add(&self, log: &Log<'_>, set: &mut LawSet) -> Result<(), LogError> {
        for _ in 0..tuning::EXCEPTION_ROUNDS {
            let (before, mut alarms) = (set.clone(), replay::alarms(log, set)?);
            // A law that is both early and late has one exception for both.
            let cause = |alarm: &Alarm| alarm.law.ok_or(replay::cause(alarm));
            alarms.sort_by_key(|(_, alarm)| cause(alarm));
            for same in alarms.chunk_by(|(_, alarm), (_, next)| cause(alarm) == cause(next)) {
                // A deadline passes before its row is read, so only the row before can excuse it.
                let row = |&(row, alarm): &(usize, Alarm)| {
                    row.saturating_sub(usize::from(alarm.kind == AlarmKind::Late)) as Row
                };
                let (rows, (_, alarm)) = (same.iter().map(row).collect::<Vec<_>>(), same[0]);
                match (alarm.law, alarm.column, alarm.kind) {
                    (Some(law), ..) => self.split(set, usize::from(law), &rows),
                    (None, Some(column), AlarmKind::Unexpected) => {
                        self.allow(set, Change { column, value: alarm.reading }, &rows);
                    }
                    (None, Some(column), AlarmKind::Range) => self.split_range(set, column, &rows),
                    _ => {}
                }
            }
            if *set == before {
                break;
            }
        }
        Ok(())
    }

    fn marker(&self, subject: u16, alarms: &[Row], occasions: &[Range<Row>]) -> Option<Change> {
        Markers { history: self.history, earlier: self.earlier }.find(subject, alarms, occasions)
    }

    /// The times that the conditions hold, with each long one cut up.
    fn occasions(&self, conditions: &[Condition]) -> Vec<Range<Row>> {
        let longest = self.history.rows().div_ceil(tuning::ODD_BLOCKS as Row);
        let blocks = visits(self.history, conditions).into_iter().flat_map(|visit| {
            let starts = (visit.start..visit.end).step_by(longest as usize);
            starts.map(move |start| start..visit.end.min(start + longest))
        });
        blocks.collect()
    }

    /// Keeps an earlier law for where its marker is absent, and fits a copy to where it stands.
    fn split(&self, set: &mut LawSet, at: usize, alarms: &[Row]) {
        let law = set.laws[at];
        if at >= self.earlier.laws.len() || self.locked.contains(&law) {
            return;
        }
        let marker = self.marker(law.column(), alarms, &self.occasions(&law.conditions));
        let halves = marker.and_then(|marker| {
            with(&law, Condition::IsNot(marker)).zip(with(&law, Condition::Is(marker)))
        });
        if let Some((usual, exception)) = halves {
            set.laws[at] =
                marker.and_then(|marker| self.without_echo(&usual, marker)).unwrap_or(usual);
            set.laws.extend(kinds::refitted(self.history, &exception));
        }
    }

    /// The law, made to forget a trigger that came while the marker stood, if it would otherwise wake with
    /// that trigger still in mind when the marker ends.
    fn without_echo(&self, law: &Law, marker: Change) -> Option<Law> {
        let trigger = law.conditions.iter().find_map(Condition::count)?.since;
        let [first, second] = &self.history.discrete(marker.column)?.values[..] else {
            return None;
        };
        let end = if first.change == marker { second } else { first };
        let wakes = visits(self.history, &law.conditions)
            .iter()
            .any(|visit| end.rows.binary_search(&visit.start).is_ok());
        with(law, Condition::Short(Count { of: end.change, since: trigger }, 1)).filter(|_| wakes)
    }

    /// Widens a column's range, and keeps the old one as a band for where the marker is absent.
    fn split_range(&self, set: &mut LawSet, column: u16, alarms: &[Row]) {
        let marker = self.marker(column, alarms, &self.occasions(&[]));
        let Some((marker, limits)) = marker.zip(set.columns[usize::from(column)].range) else {
            return;
        };
        replay::widen_range(self.history, set, column);
        let settling =
            self.history.timing.typical_gap.saturating_mul(tuning::OLD_RANGE_SETTLING_GAPS);
        let claim = Claim::Band(Band { column, settling, limits, span: None });
        set.laws
            .extend(with(&Law { conditions: Conditions::NONE, claim }, Condition::IsNot(marker)));
    }

    /// Adds laws for a change that came unexpected: those of the new log that explain it, or else one
    /// that has the marker as its cause.
    fn allow(&self, set: &mut LawSet, change: Change, alarms: &[Row]) {
        let occasions: Vec<_> =
            self.history.rows_of(change).iter().map(|&row| row..row + 1).collect();
        let marker = self.marker(change.column, alarms, &occasions).map(Condition::Is);
        // A law of the new log that allows only a few of the changes may do so by accident.
        let is_often = marker.is_none() || alarms.len() >= tuning::LEAST_HITS;
        let explains = |law: &&Law| {
            is_often
                && law.change().is_some_and(|(about, _)| about == change)
                && !self.fresh.values.contains(&Value { change, free: true })
                && changes::repair::is_enabled_at_any(self.history, &law.conditions, change, alarms)
        };
        let confined = |law: &Law| {
            let narrower = marker.and_then(|marker| with(law, marker));
            narrower.and_then(|narrower| kinds::refitted(self.history, &narrower)).unwrap_or(*law)
        };
        let is_new = |law: &Law| {
            !set.laws.iter().any(|known| {
                known.conditions == law.conditions
                    && known.change().is_some_and(|(about, _)| about == change)
            })
        };
        let mut laws: Vec<_> =
            self.fresh.laws.iter().filter(explains).map(confined).filter(is_new).collect();
        if laws.is_empty() && marker.is_some() {
            let claim = Claim::Change(change, Window { earliest: 0, latest: None });
            laws.extend(
                Some(confined(&Law { conditions: Conditions::NONE, claim })).filter(is_new),
            );
        }
        set.laws.extend(laws);
    }
}

/// The law with one more condition, if it lacks that and has room.
fn with(law: &Law, condition: Condition) -> Option<Law> {
    let conditions = Conditions::new(&[&law.conditions[..], &[condition]].concat())?;
    (!law.conditions.contains(&condition)).then_some(Law { conditions, ..*law })
}
