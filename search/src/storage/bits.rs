//! Sets of up to 128 members as bits, and integer helpers that give the same result on every target.

use bytemuck::{Pod, Zeroable};
use core::ops::{BitAnd, BitOr, BitOrAssign, Sub};

/// The positions of the set bits of a word.
#[inline]
pub(crate) fn ones(mut word: u64) -> impl Iterator<Item = usize> + Clone {
    core::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

/// A set of families or of rule slots. Two words rather than a `u128`, whose alignment would differ
/// between targets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Set([u64; 2]);

impl Set {
    pub const CAPACITY: usize = 128;
    pub const EMPTY: Self = Self([0; 2]);

    #[inline]
    pub fn of(member: usize) -> Self {
        let bit = 1 << (member % 64);
        Self(if member < 64 { [bit, 0] } else { [0, bit] })
    }

    pub fn below(end: usize) -> Self {
        Self(
            [end, end.saturating_sub(64)]
                .map(|count| !u64::MAX.checked_shl(count as u32).unwrap_or(0)),
        )
    }

    #[inline]
    pub fn has(self, member: usize) -> bool {
        !(self & Self::of(member)).is_empty()
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self.0[0] | self.0[1] == 0
    }

    pub fn len(self) -> usize {
        (self.0[0].count_ones() + self.0[1].count_ones()) as usize
    }
}

impl Iterator for Set {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        // Fixed indices keep the set in registers.
        let [low, high] = self.0;
        if let Some(bit) = ones(low).next() {
            self.0[0] = low & (low - 1);
            return Some(bit);
        }
        let bit = ones(high).next()?;
        self.0[1] = high & (high - 1);
        Some(64 + bit)
    }
}

impl FromIterator<usize> for Set {
    fn from_iter<I: IntoIterator<Item = usize>>(members: I) -> Self {
        members.into_iter().fold(Self::EMPTY, |set, member| set | Self::of(member))
    }
}

impl BitOr for Set {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self([self.0[0] | other.0[0], self.0[1] | other.0[1]])
    }
}

impl BitOrAssign for Set {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

impl BitAnd for Set {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self([self.0[0] & other.0[0], self.0[1] & other.0[1]])
    }
}

impl Sub for Set {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self([self.0[0] & !other.0[0], self.0[1] & !other.0[1]])
    }
}

/// Folds `value` into a running hash, the same on every target.
pub(crate) fn mix(hash: u64, value: u64) -> u64 {
    let mixed = (hash ^ value).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    mixed ^ (mixed >> 29)
}

/// log₂ in sixteenths, by linear interpolation between powers of two. Zero for 0.
pub(crate) fn log2_sixteenths(value: u32) -> i64 {
    let whole = value.max(1).ilog2();
    i64::from(whole * 16 + ((u64::from(value.max(1)) << 4 >> whole) as u32 & 15))
}
