//! Measures what the readings show about a sensed family, and gives the parts of a template initial
//! values that fit. It looks only at when and with what the readings change.
//!
//! A survey is advice: the chain may change any value that it gives.

use crate::storage::arena::{Arena, Full};
use crate::storage::bits::Set;
use crate::storage::rng::Rng;
use crate::theory::draft::Draft;
use crate::theory::pace::{Pace, paces};
use crate::theory::space::Space;
use crate::theory::tracks::{GAP, Tracks};
use crate::tuning::plan::{MOST_DRIVEN_CASES, MOST_STRANDS};
use crate::tuning::rank::FEWEST_REPEATS;
use apperception_core::Statement::{Background, Initially};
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

/// The fewest strands, from two on, that take turns in `track`. Each must stay, or keep going one way along
/// `leads_to`, and some must move.
fn fewest_strands(track: &[u16], leads_to: impl Fn(u16, u16) -> bool) -> Option<usize> {
    (2..=MOST_STRANDS.min(track.len() / FEWEST_REPEATS)).find(|&strands| {
        let keeps_to = |strand: usize, relation: &dyn Fn(u16, u16) -> bool| {
            let values = track[strand..].iter().copied().step_by(strands);
            let mut pairs = values.clone().zip(values.skip(1));
            pairs.all(|(before, after)| before == GAP || after == GAP || relation(before, after))
        };
        let mut moving = (0..strands)
            .filter(|&strand| !keeps_to(strand, &|before, after| before == after))
            .peekable();
        moving.peek().is_some()
            && moving.all(|strand| {
                keeps_to(strand, &leads_to)
                    || keeps_to(strand, &|before, after| leads_to(after, before))
            })
    })
}

/// Each subject of `family` follows from its own last value and from some subject of `source`.
#[derive(Clone, Copy)]
pub(crate) struct Drive {
    pub family: usize,
    pub source: usize,
    /// The steps by which the source leads: one if that fits, and else none.
    pub lag: usize,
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
        self.tracks(family)?.slowest_period()
    }

    /// The [`fewest_strands`] along `order` in the readings of a family with one subject.
    pub fn strands(&mut self, family: usize, order: PredicateId) -> Option<usize> {
        let signature = self.task.signature();
        let leads_to = |from: u16, to: u16| {
            signature.contains(&Background(order.between(ObjectId(from), ObjectId(to))))
        };
        let tracks = self.tracks(family).filter(|tracks| tracks.each().count() == 1)?;
        fewest_strands(tracks.values, leads_to)
    }

    /// How `family` is driven by the first of `sources` that drives it and is about another type.
    pub fn drive(&mut self, family: usize, sources: Set) -> Option<Drive> {
        let space = self.space;
        (sources - space.read_about(space.subject_type(family))).find_map(|source| {
            let [driven, sources] = self.track_pair([family, source])?;
            Some(Drive { family, source, lag: driven.driven_lags(sources).last()? })
        })
    }

    /// Calls `visit` with each object of a type, and a pace of at most `longest` steps that fits its
    /// readings. Returns whether the readings keep such paces.
    pub fn draw_paces(
        &mut self,
        subject: u8,
        longest: usize,
        rng: &mut Rng,
        mut visit: impl FnMut(ObjectId, Pace) -> Result<(), Full>,
    ) -> Result<bool, Full> {
        let paced = (self.families & self.space.read_about(subject))
            .find(|&family| self.slowest_period(family).is_some_and(|period| period <= longest));
        let Some(tracks) = paced.and_then(|family| self.tracks(family)) else { return Ok(false) };
        for (track, object) in tracks.each().zip(0..) {
            visit(ObjectId(object), rng.among(paces(track, longest)).ok_or(Full)?)?;
        }
        Ok(true)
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
        let sources = self.space.read_about(target);
        let drive = (self.families & self.space.read_about(subject))
            .find_map(|family| self.drive(family, sources));
        let tracks = drive.and_then(|drive| self.track_pair([drive.family, drive.source]));
        let Some([driven, sources]) = tracks else { return Ok(false) };
        let lag = rng.among(driven.driven_lags(sources)).ok_or(Full)?;
        for (track, object) in driven.each().zip(0..) {
            let driver = rng.among(sources.drivers(track, lag)).ok_or(Full)?;
            draft.push(Initially(0, link.between(ObjectId(object), ObjectId(driver))))?;
        }
        Ok(true)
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
    fn strands_that_take_turns_each_stay_rise_or_fall() {
        let strands = |text| fewest_strands(&values(text), |from, to| to == from + 1);
        assert_eq!(strands("50 51 5. 53"), Some(2));
        assert_eq!(strands("139 238 337 436"), Some(3));
        assert_eq!(strands("50 51 50 51"), None);
        assert_eq!(strands("139 238"), None);
    }

    #[test]
    fn a_subject_that_follows_from_its_own_past_needs_no_driver() {
        let (cycle, switch) = (values("01201201"), values("01001100"));
        let [driven, sources] = [&cycle, &switch].map(|values| Tracks { values, steps: 8 });
        assert_eq!(driven.driven_lags(sources).count(), 0);
    }
}
