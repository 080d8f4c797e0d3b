//! The search's random number generator. It uses integer arithmetic alone, so that a seed gives the
//! same search on every target.

use crate::storage::bits::{Set, log2_sixteenths};
use rand::rngs::Xoshiro128PlusPlus;
use rand::{Rng as _, SeedableRng};

pub(crate) struct Rng(Xoshiro128PlusPlus);

impl Rng {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro128PlusPlus::seed_from_u64(seed))
    }

    /// A number in `0..bound`, or 0 if that is empty.
    #[inline]
    pub fn below(&mut self, bound: usize) -> usize {
        ((u64::from(self.0.next_u32()) * bound as u64) >> 32) as usize
    }

    /// True with a probability of `chance` percent.
    #[inline]
    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(100) < chance
    }

    /// A uniform choice from a slice, or `None` if it is empty.
    #[inline]
    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> Option<T> {
        choices.get(self.below(choices.len())).copied()
    }

    /// A uniform choice from an iterator, or `None` if it is empty.
    pub fn among<T>(&mut self, mut choices: impl Iterator<Item = T> + Clone) -> Option<T> {
        choices.nth(self.below(choices.clone().count()))
    }

    #[inline]
    pub fn member(&mut self, mut set: Set) -> Option<usize> {
        set.nth(self.below(set.len()))
    }

    /// A set bit of `word`. Bits after long gaps are favoured, which is cheaper than being fair.
    #[inline]
    pub fn bit(&mut self, word: u64) -> Option<usize> {
        let from = self.below(64 - word.leading_zeros() as usize);
        (word != 0).then(|| from + (word >> from).trailing_zeros() as usize)
    }

    /// One of `choices`, in proportion to its weight.
    #[inline]
    pub fn weighted<T: Copy>(&mut self, choices: &[(T, usize)]) -> Option<T> {
        let mut left = self.below(choices.iter().map(|&(_, weight)| weight).sum());
        for &(choice, weight) in choices {
            let Some(rest) = left.checked_sub(weight) else { return Some(choice) };
            left = rest;
        }
        None
    }

    /// An exponential variate with the given mean.
    #[inline]
    pub fn exponential(&mut self, mean: i64) -> i64 {
        // 11/256 turns sixteenths of a bit into nats.
        ((32 * 16 - 1 - log2_sixteenths(self.0.next_u32())) * mean * 11) >> 8
    }
}
