//! Finds the *pace* of a track: the fixed number of steps between its changes.

use super::tracks::{GAP, Tracks};
use crate::storage::bits::Set;
use crate::tuning::plan::LONGEST_PACE;
use bytemuck::{Pod, Zeroable};

/// The pairs of a period and a wait that make a pace.
const PACES: usize = LONGEST_PACE * (LONGEST_PACE + 1) / 2;

/// A subject changes once in every `period` steps, and first after `wait` steps without a change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pace {
    pub period: usize,
    pub wait: usize,
}

impl Pace {
    /// The changes that are due before `step`.
    fn changes_before(self, step: usize) -> usize {
        (step + self.period - 1 - self.wait) / self.period
    }

    /// Equal readings on both sides of a gap mean that nothing changed, unless the gap has room for
    /// enough changes to go through all of the track's values and back.
    fn fits(self, track: &[u16], distinct_values: usize) -> bool {
        let known = track.iter().enumerate().filter(|&(_, &value)| value != GAP);
        known.clone().zip(known.skip(1)).all(|((from, before), (to, after))| {
            match self.changes_before(to) - self.changes_before(from) {
                0 => before == after,
                changes => before != after || changes >= distinct_values,
            }
        })
    }
}

fn distinct_values(track: &[u16]) -> usize {
    let known = track.iter().filter(|&&value| value != GAP);
    known.map(|&value| usize::from(value) % Set::CAPACITY).collect::<Set>().len()
}

fn all_paces(longest: usize) -> impl Iterator<Item = Pace> + Clone {
    (1..=longest).flat_map(|period| (0..period).map(move |wait| Pace { period, wait }))
}

/// The paces that fit a track, quickest first. A subject that never changes may keep any.
pub(crate) fn paces(track: &[u16], longest: usize) -> impl Iterator<Item = Pace> + Clone {
    let values = distinct_values(track);
    all_paces(longest).filter(move |pace| values <= 1 || pace.fits(track, values))
}

/// A subject whose readings keep a pace and have gaps. It follows a theory's trace, to see whether the
/// subject still keeps a pace once the gaps are filled.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct PacedSubject {
    pub episode: u16,
    pub family: u16,
    pub variable: u16,
    last_value: u16,
    /// A bit for each of [`all_paces`] that the trace has broken so far.
    broken: u32,
}

impl PacedSubject {
    pub fn new(episode: u16, family: u16, variable: u16) -> Self {
        Self { episode, family, variable, last_value: GAP, broken: 0 }
    }

    /// Takes the subject's value at each step in turn. Step 0 begins a new trace.
    pub fn follow(&mut self, step: usize, value: u16) {
        let has_changed = value != core::mem::replace(&mut self.last_value, value);
        if step == 0 {
            self.broken = 0;
            return;
        }
        for (bit, pace) in all_paces(LONGEST_PACE).enumerate() {
            let is_due = pace.changes_before(step) > pace.changes_before(step - 1);
            self.broken |= u32::from(has_changed != is_due) << bit;
        }
    }

    pub fn keeps_a_pace(&self) -> bool {
        const { assert!(PACES <= u32::BITS as usize, "each pace has a bit") };
        (self.broken.count_ones() as usize) < PACES
    }
}

/// A track and the paces that fit it.
pub(crate) struct PacedTrack<'t> {
    values: &'t [u16],
    paces: heapless::Vec<Pace, PACES>,
}

impl<'t> PacedTrack<'t> {
    /// `None` unless the track is seen to change twice, since any one change fits a pace.
    pub fn new(values: &'t [u16]) -> Option<Self> {
        let known = values.iter().filter(|&&value| value != GAP);
        known.clone().zip(known.skip(1)).filter(|(before, after)| before != after).nth(1)?;
        Some(Self { values, paces: paces(values, LONGEST_PACE).collect() })
    }

    /// The reading that a gap shares with a neighbour, if no pace has a change between them.
    pub fn held_value(&self, gap: usize) -> Option<u16> {
        let nearby = gap.saturating_sub(LONGEST_PACE)..self.values.len().min(gap + LONGEST_PACE);
        let is_held = |&step: &usize| {
            self.paces.iter().all(|pace| pace.changes_before(step) == pace.changes_before(gap))
        };
        nearby.filter(is_held).map(|step| self.values[step]).find(|&value| value != GAP)
    }
}

impl Tracks<'_> {
    /// The slowest subject's period, if there are several, all keep a pace and not all change at every step.
    pub fn slowest_period(self) -> Option<usize> {
        let slowest = self.each().try_fold(1, |slowest, track| {
            paces(track, LONGEST_PACE).next().map(|pace| pace.period.max(slowest))
        });
        slowest.filter(|&period| period > 1 && self.values.len() > self.steps)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::theory::tracks::from_digits as values;
    use std::vec::Vec;

    #[test]
    fn a_pace_is_read_through_gaps() {
        let fitting: Vec<_> = paces(&values(".1.2.233.4"), LONGEST_PACE).collect();
        assert_eq!(fitting, [Pace { period: 3, wait: 2 }]);
    }

    #[test]
    fn a_value_on_both_sides_of_a_short_gap_has_not_changed() {
        let quickest = paces(&values("..15.5...3"), LONGEST_PACE).next();
        assert_eq!(quickest, Some(Pace { period: 3, wait: 2 }));
    }

    #[test]
    fn a_long_gap_leaves_several_paces_open() {
        let periods: Vec<_> = paces(&values("11......6."), 3).map(|pace| pace.period).collect();
        assert_eq!(periods, [2, 3, 3]);
    }

    #[test]
    fn a_gap_holds_a_neighbours_value_only_if_every_pace_agrees() {
        let held = |text, gap| PacedTrack::new(&values(text))?.held_value(gap);
        assert_eq!(held(".1.2.233.4", 4), Some(2));
        assert_eq!(held("11..22...4", 8), None);
    }

    #[test]
    fn a_filled_track_keeps_a_pace_only_if_its_changes_are_evenly_spaced() {
        let mut subject = PacedSubject::new(0, 0, 0);
        let keeps_a_pace = |text| {
            values(text)
                .into_iter()
                .enumerate()
                .for_each(|(step, value)| subject.follow(step, value));
            subject.keeps_a_pace()
        };
        let tracks = ["1194221194", "1112223334", "1111122334", "1122334444", "1223344556"];
        assert_eq!(tracks.map(keeps_a_pace), [false, true, false, false, true]);
    }

    #[test]
    fn one_change_is_no_pace() {
        assert!(PacedTrack::new(&values("0001.")).is_none());
    }

    #[test]
    fn subjects_need_a_timer_only_if_all_keep_a_pace_and_one_is_slow() {
        let slowest = |text| Tracks { values: &values(text), steps: 8 }.slowest_period();
        assert_eq!(slowest("12345678 11122233"), Some(3));
        assert_eq!(slowest("12345678 87654321"), None);
        assert_eq!(slowest("11223344 12223445"), None);
    }

    #[test]
    fn an_idle_subject_does_not_hide_the_others_pace() {
        let tracks = Tracks { values: &values("55555555 11122233"), steps: 8 };
        assert_eq!(tracks.slowest_period(), Some(3));
    }
}
