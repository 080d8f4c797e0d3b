//! Measures what the readings show about a sensed family, and gives the parts of a template initial
//! values that fit. It looks only at when and with what the readings change.
//!
//! A survey is advice: the chain may change any value that it gives.

use crate::storage::arena::{Arena, Full};
use crate::storage::bits::Set;
use crate::storage::rng::Rng;
use crate::theory::draft::Draft;
use crate::theory::pace::{Pace, distinct_values, paces};
use crate::theory::space::Space;
use crate::theory::tracks::{GAP, Tracks};
use crate::tuning::plan::MOST_DRIVEN_CASES;
use apperception_core::Statement::Initially;
use apperception_core::{ObjectId, PredicateId, Task};

/// Whether each value of `track` is settled by the one before it and by `driver`'s value `lag` steps
/// earlier. With too many cases to tell, it is not.
fn is_driven(track: &[u16], driver: impl Fn(usize) -> u16, lag: usize) -> bool {
    let mut outcomes = heapless::LinearMap::<_, _, MOST_DRIVEN_CASES>::new();
    (1..track.len()).all(|step| {
        let (case, outcome) = ([track[step - 1], driver(step - lag)], track[step]);
        case.contains(&GAP)
            || outcome == GAP
            || outcomes
                .insert(case, outcome)
                .is_ok_and(|earlier| earlier.is_none_or(|earlier| earlier == outcome))
    })
}

impl Tracks<'_> {
    /// The subjects among these that settle `track`, as [`is_driven`] means it.
    fn drivers(self, track: &[u16], lag: usize) -> impl Iterator<Item = u16> + Clone {
        let settles = move |driver: &[u16]| is_driven(track, |step| driver[step], lag);
        self.each().zip(0..).filter(move |(driver, _)| settles(driver)).map(|(_, object)| object)
    }

    /// The lags at which each of these subjects has a driver among `sources`, if some subject needs one.
    fn driven_lags(self, sources: Self) -> impl Iterator<Item = usize> + Clone {
        let needs_driver = !self.each().all(|track| is_driven(track, |_| 0, 0));
        (0..=1).filter(move |&lag| {
            needs_driver && self.each().all(|track| sources.drivers(track, lag).next().is_some())
        })
    }
}

/// The readings of a task whose signature, with any additions, is in `space`.
pub(crate) struct Survey<'s> {
    pub task: &'s Task<'s>,
    pub space: &'s Space<'s>,
    pub scratch: &'s mut [u64],
    /// The sensed families that are to be explained.
    pub families: Set,
}

impl Survey<'_> {
    fn subject_type(&self, family: usize) -> u8 {
        self.space.shape(family).types[0]
    }

    fn tracks(&mut self, family: usize) -> Option<Tracks<'_>> {
        Tracks::read(self.task, self.space, family, 0, &mut Arena::new(self.scratch))
    }

    fn track_pair(&mut self, families: [usize; 2]) -> Option<[Tracks<'_>; 2]> {
        let mut arena = Arena::new(self.scratch);
        let [first, second] =
            families.map(|family| Tracks::read(self.task, self.space, family, 0, &mut arena));
        Some([first?, second?])
    }

    /// The slowest period in a family, if it has several subjects that each keep a pace.
    pub fn slowest_period(&mut self, family: usize) -> Option<usize> {
        (self.space.objects(self.subject_type(family)) > 1).then_some(())?;
        self.tracks(family)?.slowest_period()
    }

    /// Whether some subject of a family never changes.
    pub fn has_idler(&mut self, family: usize) -> bool {
        self.tracks(family)
            .is_some_and(|tracks| tracks.each().any(|track| distinct_values(track) <= 1))
    }

    /// Another sensed type, whose objects drive the subjects of a family.
    pub fn driving_type(&mut self, family: usize) -> Option<u8> {
        let subject = self.subject_type(family);
        { self.space.sensed }.find_map(|source| {
            let target = Some(self.subject_type(source)).filter(|&target| target != subject)?;
            let [driven, sources] = self.track_pair([family, source])?;
            driven.driven_lags(sources).next().map(|_| target)
        })
    }

    /// Starts each subject of a timer at a pace that fits its readings. `phases` is the first of the
    /// timer's `size` phases, which its rates follow. Returns whether the readings keep such paces.
    pub fn seed_timer(
        &mut self,
        draft: &mut Draft<'_>,
        subject: u8,
        phases: PredicateId,
        size: usize,
        rng: &mut Rng,
    ) -> Result<bool, Full> {
        for family in self.families {
            let Some(tracks) = (self.subject_type(family) == subject)
                .then(|| self.tracks(family))
                .flatten()
                .filter(|tracks| tracks.slowest_period().is_some_and(|period| period <= size))
            else {
                continue;
            };
            for (track, object) in tracks.each().zip(0..) {
                let Pace { period, wait } = rng.among(paces(track, size)).ok_or(Full)?;
                let start = |offset: usize| {
                    Initially(0, PredicateId(phases.0 + offset as u16).of(ObjectId(object)))
                };
                draft.extend([start(wait), start(size + period - 1)])?;
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// Points `link` from each object of one type to an object of another that drives it. Returns
    /// whether the readings show such drivers.
    pub fn seed_link(
        &mut self,
        draft: &mut Draft<'_>,
        [subject, target]: [u8; 2],
        link: PredicateId,
        rng: &mut Rng,
    ) -> Result<bool, Full> {
        let space = self.space;
        let sensed_about = |type_id: u8| {
            space.sensed.filter(move |&family| space.shape(family).types[0] == type_id)
        };
        let families = self.families;
        for family in
            sensed_about(subject).filter(|&family| families.has(family) && subject != target)
        {
            for source in sensed_about(target) {
                let Some([driven, sources]) = self.track_pair([family, source]) else { continue };
                let Some(lag) = rng.among(driven.driven_lags(sources)) else { continue };
                for (track, object) in driven.each().zip(0..) {
                    let driver = rng.among(sources.drivers(track, lag)).ok_or(Full)?;
                    draft.push(Initially(0, link.between(ObjectId(object), ObjectId(driver))))?;
                }
                return Ok(true);
            }
        }
        Ok(false)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::theory::tracks::from_digits as values;
    use std::vec::Vec;

    #[test]
    fn a_driver_settles_what_a_subjects_own_past_does_not() {
        let (echo, switches) = (values("02102210"), values("00001110 01001100 10011000"));
        let sources = Tracks { values: &switches, steps: 8 };
        assert_eq!(sources.drivers(&echo, 0).collect::<Vec<_>>(), [1]);
        assert_eq!(sources.drivers(&echo, 1).collect::<Vec<_>>(), [2]);
        assert_eq!(Tracks { values: &echo, steps: 8 }.driven_lags(sources).count(), 2);
    }

    #[test]
    fn a_subject_that_follows_from_its_own_past_needs_no_driver() {
        let (cycle, switch) = (values("01201201"), values("01001100"));
        let [driven, sources] = [&cycle, &switch].map(|values| Tracks { values, steps: 8 });
        assert_eq!(driven.driven_lags(sources).count(), 0);
    }
}
