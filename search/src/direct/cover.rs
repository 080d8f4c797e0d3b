//! Turns a truth table with gaps into rules, by two-level minimisation as in Quine and McCluskey's
//! method.
//!
//! The gaps are filled in the way that takes fewest conditions to say. The rules then cover that whole
//! table, so no two of them clash and no state is left to chance.

use super::flat::GAP;
use std::vec;
use std::vec::Vec;

/// A value for some of a table's sensors, which are given by their place in it.
pub type Cube = Vec<(usize, u8)>;

#[derive(Clone)]
pub struct Table {
    /// The values of each sensor.
    pub radices: Vec<usize>,
    /// The next value in each row, or a gap.
    pub entries: Vec<u8>,
}

/// A cube, and whether each row lies in it.
#[derive(Clone)]
struct Implicant {
    cube: Cube,
    covers: Vec<bool>,
}

impl Table {
    fn digit(&self, row: usize, place: usize) -> u8 {
        (row / self.radices[place + 1..].iter().product::<usize>() % self.radices[place]) as u8
    }

    /// The largest cubes round the `wanted` rows that hold no other value.
    fn prime_implicants(&self, value: u8, wanted: &[bool]) -> Vec<Implicant> {
        let (rows, places) = (self.entries.len(), self.radices.len());
        let digits: Vec<Vec<_>> =
            (0..rows).map(|row| (0..places).map(|at| self.digit(row, at)).collect()).collect();
        let mut masks: Vec<u32> = (0..1 << places).collect();
        masks.sort_by_key(|mask| mask.count_ones());
        let mut primes: Vec<Implicant> = Vec::new();
        for row in (0..rows).filter(|&row| wanted[row]) {
            let differs = |other: &Vec<u8>| {
                (0..places)
                    .filter(|&at| other[at] != digits[row][at])
                    .map(|at| 1 << at)
                    .sum::<u32>()
            };
            let distances: Vec<_> = digits.iter().map(differs).collect();
            let is_rival = |other: &usize| ![value, GAP].contains(&self.entries[*other]);
            let rivals: Vec<_> = (0..rows).filter(is_rival).map(|other| distances[other]).collect();
            let mut minimal_masks: Vec<u32> = Vec::new();
            for &mask in &masks {
                if minimal_masks.iter().all(|kept| kept & !mask != 0)
                    && rivals.iter().all(|rival| rival & mask != 0)
                {
                    minimal_masks.push(mask);
                    let cube: Cube = (0..places)
                        .filter(|at| mask >> at & 1 == 1)
                        .map(|at| (at, digits[row][at]))
                        .collect();
                    if primes.iter().all(|known| known.cube != cube) {
                        let covers =
                            distances.iter().map(|distance| distance & mask == 0).collect();
                        primes.push(Implicant { cube, covers });
                    }
                }
            }
        }
        primes
    }

    /// Few cubes that hold all the `wanted` rows, chosen greedily.
    fn cover(&self, value: u8, wanted: &[bool]) -> Vec<Implicant> {
        let (primes, mut left, mut chosen) =
            (self.prime_implicants(value, wanted), wanted.to_vec(), Vec::new());
        loop {
            let gain = |prime: &Implicant| {
                prime
                    .covers
                    .iter()
                    .zip(&left)
                    .filter(|&(&covered, &is_left)| covered && is_left)
                    .count()
            };
            let best =
                primes.iter().rev().max_by_key(|prime| gain(prime) * 1024 / (prime.cube.len() + 1));
            let Some(best) = best.filter(|prime| gain(prime) > 0) else { break };
            left.iter_mut().zip(&best.covers).for_each(|(left, &covered)| *left &= !covered);
            chosen.push(best.clone());
        }
        for at in (0..chosen.len()).rev() {
            let is_needed = |row: usize| {
                wanted[row]
                    && (0..chosen.len()).all(|other| other == at || !chosen[other].covers[row])
            };
            if !(0..wanted.len()).any(is_needed) {
                chosen.remove(at);
            }
        }
        chosen
    }

    /// The table with no gaps, and the conditions that it takes to say. One value is the default.
    pub fn completed(&self, values: u8) -> (usize, Self) {
        let cover = |value| {
            self.cover(value, &self.entries.iter().map(|&entry| entry == value).collect::<Vec<_>>())
        };
        let covers: Vec<_> = (0..values).map(cover).collect();
        let length = |value: &u8| {
            covers[usize::from(*value)].iter().map(|prime| prime.cube.len() + 1).sum::<usize>()
        };
        let default = (0..values).max_by_key(length).unwrap_or(0);
        let fill = |(row, &entry): (usize, &u8)| {
            let claims = |value: &u8| {
                *value != default
                    && covers[usize::from(*value)].iter().any(|prime| prime.covers[row])
            };
            if entry == GAP { (0..values).find(claims).unwrap_or(default) } else { entry }
        };
        let entries = self.entries.iter().enumerate().map(fill).collect();
        let length =
            (0..values).filter(|&value| value != default).map(|value| length(&value)).sum();
        (length, Self { radices: self.radices.clone(), entries })
    }

    /// Each rule's value and conditions. Where the sensor itself is at the place `target_place`, a row in which
    /// it keeps its value needs none.
    pub fn rules(&self, values: u8, target_place: Option<usize>) -> Vec<(u8, Cube)> {
        let mut rules = vec![];
        for value in 0..values {
            let changes = |row: usize| {
                self.entries[row] == value
                    && target_place.is_none_or(|at| self.digit(row, at) != value)
            };
            let wanted: Vec<_> = (0..self.entries.len()).map(changes).collect();
            rules.extend(self.cover(value, &wanted).into_iter().map(|prime| (value, prime.cube)));
        }
        rules
    }
}
