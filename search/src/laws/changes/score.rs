//! Scores a list of laws by minimum description length: the bits that it saves in saying when a
//! change happened.
//!
//! With no law, the change may come in any tick of a wait, at one constant rate. A law confines it to
//! the ticks in which the law has been enabled for at least its shortest delay. The laws of a list
//! are taken in order, and each is credited only with what those before it left unexplained.

use super::candidates::Candidate;
use super::waits::{Run, Waits};
use crate::laws::odd::outliers::most_exceptions;
use crate::tuning::laws as tuning;
use alloc::vec;
use alloc::vec::Vec;
use apperception_core::laws::{Change, Condition, Conditions};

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

/// When a list of laws counts as explaining its change.
#[derive(Clone, Copy, PartialEq)]
pub enum Completeness {
    /// It explains every occurrence.
    Exact,
    /// It may leave a few, at a price, which are then odd. Otherwise one skipped step would make the
    /// change free, or make a vaguer law win.
    ButForAFew,
}

pub struct Scorer<'a> {
    pub completeness: Completeness,
    pub waits: &'a Waits<'a>,
    pub candidates: Vec<Candidate>,
    pub related: Vec<u16>,
    /// The related columns that may not explain a change in their own row.
    pub banned: u32,
    /// For each wait, the related columns that change in the row that ends it.
    changed_columns: Vec<u32>,
    /// What an occurrence costs with no law.
    free_bits: f32,
    /// What a law with no condition pays in place of one.
    timer_bits: f32,
    pub occurrences: usize,
}

/// The bits that say which `hits` of so many `chances` were taken.
fn choice_bits(hits: f32, chances: f32) -> f32 {
    let misses = chances - hits;
    let miss_bits = if misses > 0.0 { misses * libm::log1pf(hits / misses) } else { 0.0 };
    hits * libm::log2f(chances.max(hits) / hits) + miss_bits * core::f32::consts::LOG2_E
}

/// The column on which a candidate sets a threshold.
fn number_in(candidate: &Candidate) -> Option<u16> {
    match candidate.condition {
        Condition::Under(column, _) | Condition::AtLeast(column, _) => Some(column),
        _ => None,
    }
}

impl<'a> Scorer<'a> {
    pub fn new(waits: &'a Waits<'a>, candidates: Vec<Candidate>, related: Vec<u16>) -> Self {
        let history = waits.history;
        let changed_at = |row| {
            let changes = |column| {
                let stay = history.discrete(column).map(|track| track.stay_at(row));
                stay.is_some_and(|stay| stay.is_change && stay.start == row)
            };
            (0..).zip(&related).filter(|&(_, &column)| changes(column)).map(|(at, _)| 1 << at).sum()
        };
        let changed_columns =
            waits.events.iter().map(|event| event.map_or(0, changed_at)).collect();
        let runs = waits.runs_of(&[]);
        let occurrences = waits.events.iter().flatten().count();
        let chances: f32 = runs.iter().map(|run| run.ticks.max(1.0)).sum();
        let free_bits = choice_bits(occurrences as f32, chances) / occurrences as f32;
        let timer_bits = tuning::LITERAL_BITS + libm::log2f(history.tracks.len() as f32);
        Self {
            completeness: Completeness::Exact,
            waits,
            candidates,
            related,
            banned: 0,
            changed_columns,
            free_bits,
            timer_bits,
            occurrences,
        }
    }

    /// A flag for each wait, none of which is explained yet.
    pub fn nothing_explained(&self) -> Vec<bool> {
        vec![false; self.changed_columns.len()]
    }

    fn parts<'b>(&'b self, draft: &'b Draft) -> impl Iterator<Item = &'b Candidate> {
        draft.iter().map(|&at| &self.candidates[usize::from(at)])
    }

    fn reads(&self, draft: &Draft) -> u32 {
        self.parts(draft).fold(0, |all, part| all | part.reads)
    }

    /// Of the columns in `reads`, those on whose change in the same row this run rests.
    fn rests_on(&self, run: &Run, reads: u32) -> u32 {
        if run.start == run.end { self.changed_columns[run.wait as usize] & reads } else { 0 }
    }

    fn explains(&self, run: &Run, reads: u32, explained: &[bool]) -> bool {
        run.is_hit && !explained[run.wait as usize] && self.rests_on(run, reads & self.banned) == 0
    }

    pub fn fit(&self, draft: &Draft, runs: &[Run], explained: &[bool]) -> Fit {
        if self.has_two_thresholds_on_a_number(draft) {
            return Fit { savings: -tuning::LAW_BITS, hits: 0 };
        }
        let reads = self.reads(draft);
        let (mut hits, mut coincident, mut delays) = (0, 0, 0.0);
        let mut shortest = [f32::INFINITY; tuning::FEW_EXCEPTIONS + 1];
        for run in runs.iter().filter(|run| run.is_sure && self.explains(run, reads, explained)) {
            hits += 1;
            delays += run.ticks;
            coincident += usize::from(self.changed_columns[run.wait as usize] & reads != 0);
            if run.ticks < shortest[tuning::FEW_EXCEPTIONS] {
                shortest[tuning::FEW_EXCEPTIONS] = run.ticks;
                shortest.sort_unstable_by(f32::total_cmp);
            }
        }
        let (length, bits_a_hit) = self.price(draft);
        if hits == 0 {
            return Fit { savings: -length, hits };
        }
        let too_soon = self.too_soon(&shortest, hits);
        let (earliest, length) =
            (shortest[too_soon], length + tuning::EXCEPTION_BITS * too_soon as f32);
        let long_enough = runs.iter().filter(|run| run.is_sure && run.ticks >= earliest);
        // The tick in which an earlier law brought the change was no chance for this one.
        let last_tick =
            |run: &Run| f32::from(u8::from(!explained[run.wait as usize] || !run.is_hit));
        let chances: f32 = long_enough.map(|run| run.ticks - earliest + last_tick(run)).sum();
        let cost =
            length + tuning::SAME_ROW_BITS * coincident as f32 + choice_bits(hits as f32, chances);
        // A threshold can be slid until the quickest change comes at once, so it pays for the mean delay.
        let has_threshold = self.parts(draft).any(|part| number_in(part).is_some());
        let delay = if has_threshold { delays / hits as f32 } else { earliest };
        let gain = self.free_bits - bits_a_hit - tuning::DELAY_BITS * libm::log2f(1.0 + delay);
        Fit { savings: gain * hits as f32 - cost, hits }
    }

    /// How many of a law's `shortest` delays are exceptions, far below all the rest.
    fn too_soon(&self, shortest: &[f32], hits: usize) -> usize {
        let allowed =
            if self.completeness == Completeness::Exact { 0 } else { most_exceptions(hits) };
        let is_apart = |pair: &[f32]| pair[1] - pair[0] > 2.0 + tuning::SPREAD_PAD * pair[1];
        shortest.windows(2).take(allowed).rposition(is_apart).map_or(0, |last| last + 1)
    }

    /// A law's length, and its charge for each change that it explains.
    fn price(&self, draft: &Draft) -> (f32, f32) {
        // With no condition a law runs from the column's own last change, which is a cause like any other.
        let timer =
            [(self.timer_bits, tuning::TIMER_BITS_A_HIT)].into_iter().filter(|_| draft.is_empty());
        let parts = self.parts(draft).map(|part| (part.bits, part.bits_a_hit)).chain(timer);
        parts.fold(
            (tuning::LAW_BITS, tuning::LAW_BITS_A_HIT),
            |(length, charge), (bits, bits_a_hit)| (length + bits, charge + bits_a_hit),
        )
    }

    /// Such a law fits the few readings at which the change came, and leaves no room for margins.
    fn has_two_thresholds_on_a_number(&self, draft: &Draft) -> bool {
        // A column's candidates are neighbours, and so are their places in a draft.
        let mut pairs = self.parts(draft).zip(self.parts(draft).skip(1));
        pairs.any(|(first, second)| {
            number_in(first).is_some() && number_in(first) == number_in(second)
        })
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
    pub fn score<'r>(&self, laws: impl Iterator<Item = (&'r Draft, &'r [Run])>) -> Score {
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
        let exceptions = self.occurrences - covered;
        if exceptions == 0 {
            return Score { bits: savings, is_complete: true, has_exceptions: false };
        }
        let has_exceptions = self.completeness == Completeness::ButForAFew
            && exceptions <= most_exceptions(self.occurrences)
            && savings >= tuning::SHARP_BITS_A_HIT * covered as f32;
        let coverage = covered as f32 / self.occurrences as f32;
        let mut bits = savings * (tuning::PARTIAL_WORTH + tuning::COVERAGE_WORTH * coverage);
        if has_exceptions {
            bits = bits.max(
                savings * tuning::EXCEPTION_WORTH - tuning::EXCEPTION_BITS * exceptions as f32,
            );
        }
        Score { bits, is_complete: false, has_exceptions }
    }

    /// The changes in the same row on which a law rests, and their columns as bits.
    pub fn needs(&self, draft: &Draft, runs: &[Run], explained: &[bool]) -> (Vec<Change>, u32) {
        let (reads, mut changes, mut all) = (self.reads(draft), Vec::new(), 0);
        for run in runs.iter().filter(|run| self.explains(run, reads, explained)) {
            let columns = self.rests_on(run, reads);
            all |= columns;
            for (_, &column) in (0..).zip(&self.related).filter(|(at, _)| columns >> at & 1 == 1) {
                let stay = self.waits.history.discrete(column).map(|track| track.stay_at(run.end));
                let change = stay.map(|stay| Change { column, value: stay.value });
                changes.extend(change.filter(|change| !changes.contains(change)));
            }
        }
        (changes, all)
    }
}

/// What a whole list of laws saves.
#[derive(Clone, Copy)]
pub struct Score {
    pub bits: f32,
    /// Whether every occurrence is explained.
    pub is_complete: bool,
    /// Whether all but a few are, and so sharply that those few are odd.
    pub has_exceptions: bool,
}
