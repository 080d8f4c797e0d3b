//! Chooses a settling time: the longer the wait, the narrower the limits and the fewer rows they cover.

use crate::laws::numbers::{EMPTY, sorted, widened, width};
use crate::tuning::laws::{self as tuning, SETTLING_STEPS};
use alloc::vec::Vec;
use apperception_core::laws::{Limits, Micros};

/// A number's whole range and finest useful width, against which limits count as narrow.
#[derive(Clone, Copy)]
pub struct Baseline {
    whole: f32,
    finest: f32,
}

impl Baseline {
    pub fn new(whole: Limits, resolution: f32) -> Self {
        let finest = resolution.max(width(whole) * tuning::FINEST_SHARE).max(f32::MIN_POSITIVE);
        Self { whole: width(whole) + finest, finest }
    }

    /// The bits that knowing `limits` saves in naming one reading.
    fn bits(self, limits: Limits) -> f32 {
        libm::log2f(self.whole / (width(limits) + self.finest))
    }
}

/// The count and the extremes of some values, in bins by their age: 0, 1, 2 to 3, 4 to 7 ticks, and so on.
#[derive(Clone, Copy)]
pub struct ByAge([(u32, Limits); SETTLING_STEPS]);

/// The best settling time, and the bits that its limits save in all.
#[derive(Clone, Copy, Default)]
pub struct Settling {
    pub ticks: Micros,
    pub rows: u32,
    pub bits: f32,
}

impl ByAge {
    pub const EMPTY: Self = Self([(0, EMPTY); SETTLING_STEPS]);

    #[inline]
    pub fn add(&mut self, value: f32, ticks: u32) {
        let step = ((u32::BITS - ticks.leading_zeros()) as usize).min(SETTLING_STEPS - 1);
        let (count, limits) = &mut self.0[step];
        (*count, *limits) = (*count + 1, widened(*limits, value));
    }

    /// The bins of several blocks together. Each bin's extremes ignore the most extreme blocks on each
    /// side: as many as `ignored` gives for the number of blocks in that bin.
    pub fn trimmed(blocks: &[Self], ignored: fn(usize) -> usize) -> Self {
        Self(core::array::from_fn(|step| {
            let bins = blocks.iter().map(|Self(bins)| bins[step]).filter(|&(rows, _)| rows > 0);
            let (rows, extents): (Vec<u32>, Vec<Limits>) = bins.unzip();
            let Some(last) = extents.len().checked_sub(1) else { return (0, EMPTY) };
            let ignored = ignored(extents.len()).min(last / 2);
            let low = sorted(extents.iter().map(|extent| extent.low))[ignored];
            let high = sorted(extents.iter().map(|extent| extent.high))[last - ignored];
            (rows.iter().sum(), Limits { low, high })
        }))
    }

    pub fn best(&self, baseline: Baseline) -> Settling {
        let (mut best, mut count, mut limits) = (Settling::default(), 0, EMPTY);
        let bins = self.0.iter().enumerate().rev();
        for (step, &(rows, extremes)) in bins.filter(|&(_, &(rows, _))| rows > 0) {
            count += rows;
            limits = widened(widened(limits, extremes.low), extremes.high);
            let bits = count as f32 * baseline.bits(limits);
            if bits >= best.bits {
                best = Settling { ticks: (1 << step) / 2, rows: count, bits };
            }
        }
        best
    }
}
