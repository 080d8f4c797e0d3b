//! The bits that a list of laws saves in saying when a change happened.
//!
//! With no law, the change may come in any tick of a wait, at one constant rate. A law confines it to
//! the ticks in which the law has been enabled for at least its shortest delay. The laws of a list
//! are taken in order, and each is credited only with what those before it left unexplained.

use super::candidates::Candidate;
use super::waits::{Run, Waits};
use crate::bits::log2_sixteenths;
use crate::laws::tuning;
use alloc::vec;
use alloc::vec::Vec;
use apperception_core::laws::{Change, Conditions};

/// A law's conditions, as ascending indices of candidates.
pub type Draft = heapless::Vec<u16, { Conditions::MOST }>;

/// What one law adds to those before it.
#[derive(Clone, Copy)]
pub struct Fit {
    pub savings: f32,
    pub hits: usize,
}

impl Fit {
    pub fn pays(self) -> bool {
        self.savings > 0.0 && self.hits >= tuning::LEAST_HITS
    }
}

pub struct Scorer<'a> {
    pub waits: &'a Waits<'a>,
    pub candidates: Vec<Candidate>,
    pub related: Vec<u16>,
    /// The related columns that may not explain a change in their own row.
    pub banned: u32,
    /// For each wait, the related columns that change in the row that ends it.
    stirred: Vec<u32>,
    /// What an occurrence costs with no law.
    free_bits: f32,
    pub occurrences: usize,
}

/// The bits that say which `hits` of so many `chances` were taken.
fn choice_bits(hits: f32, chances: f32) -> f32 {
    let misses = chances - hits;
    let miss_bits = if misses > 0.0 { misses * libm::log1pf(hits / misses) } else { 0.0 };
    hits * libm::log2f(chances.max(hits) / hits) + miss_bits * core::f32::consts::LOG2_E
}

fn delay_bits(ticks: f32) -> f32 {
    tuning::DELAY_BITS / 16.0 * log2_sixteenths((ticks + 1.5) as u32) as f32
}

impl<'a> Scorer<'a> {
    pub fn new(waits: &'a Waits<'a>, candidates: Vec<Candidate>, related: Vec<u16>) -> Self {
        let history = waits.history;
        let stirred_at = |row| {
            let changes = |column| {
                let stay = history.discrete(column).map(|own| own.stay_at(row));
                stay.is_some_and(|stay| stay.is_change && stay.start == row)
            };
            (0..).zip(&related).filter(|own| changes(*own.1)).map(|(at, _)| 1 << at).sum()
        };
        let stirred = waits.events.iter().map(|event| event.map_or(0, stirred_at)).collect();
        let runs = waits.runs_of(&[]);
        let occurrences = waits.events.iter().flatten().count();
        let chances: f32 = runs.iter().map(|run| run.ticks.max(1.0)).sum();
        let delays: f32 =
            runs.iter().filter(|run| run.is_hit).map(|run| delay_bits(run.ticks)).sum();
        let free_bits = (choice_bits(occurrences as f32, chances) + delays) / occurrences as f32;
        Self { waits, candidates, related, banned: 0, stirred, free_bits, occurrences }
    }

    /// A flag for each wait, none of which is explained yet.
    pub fn nothing_explained(&self) -> Vec<bool> {
        vec![false; self.stirred.len()]
    }

    fn parts<'b>(&'b self, draft: &'b Draft) -> impl Iterator<Item = &'b Candidate> {
        draft.iter().map(|&at| &self.candidates[usize::from(at)])
    }

    fn reads(&self, draft: &Draft) -> u32 {
        self.parts(draft).fold(0, |all, part| all | part.reads)
    }

    /// Of the columns in `reads`, those on whose change in the same row this run rests.
    fn rests_on(&self, run: &Run, reads: u32) -> u32 {
        if run.start == run.end { self.stirred[run.wait as usize] & reads } else { 0 }
    }

    fn explains(&self, run: &Run, reads: u32, explained: &[bool]) -> bool {
        run.is_hit && !explained[run.wait as usize] && self.rests_on(run, reads & self.banned) == 0
    }

    pub fn fit(&self, draft: &Draft, runs: &[Run], explained: &[bool]) -> Fit {
        let reads = self.reads(draft);
        let (mut hits, mut earliest, mut charges) = (0, f32::INFINITY, 0.0);
        for run in runs.iter().filter(|run| run.is_sure && self.explains(run, reads, explained)) {
            hits += 1;
            earliest = earliest.min(run.ticks);
            charges += match self.rests_on(run, reads) {
                0 => delay_bits(run.ticks),
                _ => tuning::SAME_ROW_BITS,
            };
        }
        let length = tuning::LAW_BITS + self.parts(draft).map(|part| part.bits).sum::<f32>();
        if hits == 0 {
            return Fit { savings: -length, hits };
        }
        let long_enough = runs.iter().filter(|run| run.is_sure && run.ticks >= earliest);
        let chances: f32 = long_enough.map(|run| run.ticks - earliest + 1.0).sum();
        let a_hit =
            tuning::LAW_BITS_A_HIT + self.parts(draft).map(|own| own.bits_a_hit).sum::<f32>();
        let cost = length + charges + choice_bits(hits as f32, chances);
        Fit { savings: (self.free_bits - a_hit) * hits as f32 - cost, hits }
    }

    /// Marks what a law explains, and returns how many occurrences that adds.
    pub fn mark(&self, draft: &Draft, runs: &[Run], explained: &mut [bool]) -> usize {
        let (reads, mut added) = (self.reads(draft), 0);
        for run in runs {
            if self.explains(run, reads, explained) {
                explained[run.wait as usize] = true;
                added += 1;
            }
        }
        added
    }

    /// The savings of a whole list, in which laws that do not pay explain nothing.
    pub fn worth<'r>(&self, laws: impl Iterator<Item = (&'r Draft, &'r [Run])>) -> Worth {
        let mut explained = self.nothing_explained();
        let (mut savings, mut covered) = (0.0, 0);
        for (draft, runs) in laws {
            let fit = self.fit(draft, runs, &explained);
            if fit.pays() {
                savings += fit.savings;
                covered += self.mark(draft, runs, &mut explained);
            } else {
                savings += fit.savings.min(-tuning::LAW_BITS);
            }
        }
        let is_complete = covered == self.occurrences;
        let coverage = covered as f32 / self.occurrences as f32;
        let share = tuning::PARTIAL_WORTH + tuning::COVERAGE_WORTH * coverage;
        Worth { bits: if is_complete { savings } else { savings * share }, is_complete }
    }

    /// The changes in the same row on which a law rests, and their columns as bits.
    pub fn needs(&self, draft: &Draft, runs: &[Run], explained: &[bool]) -> (Vec<Change>, u32) {
        let (reads, mut changes, mut all) = (self.reads(draft), Vec::new(), 0);
        for run in runs.iter().filter(|run| self.explains(run, reads, explained)) {
            let columns = self.rests_on(run, reads);
            all |= columns;
            for (_, &column) in (0..).zip(&self.related).filter(|own| columns >> own.0 & 1 == 1) {
                let stay = self.waits.history.discrete(column).map(|own| own.stay_at(run.end));
                let change = stay.map(|stay| Change { column, value: stay.value });
                changes.extend(change.filter(|change| !changes.contains(change)));
            }
        }
        (changes, all)
    }
}

#[derive(Clone, Copy)]
pub struct Worth {
    pub bits: f32,
    /// Whether every occurrence is explained.
    pub is_complete: bool,
}
