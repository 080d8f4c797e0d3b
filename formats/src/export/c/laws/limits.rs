//! `model_limits`, the struct that calibration changes: what goes into it, and its bytes read back.

use crate::export::DeviceModel;
use crate::export::c::kinds::equation::shortest_average;
use apperception_core::device::records::{self, NEVER};
use apperception_core::laws::{Law, Micros, horizon};

/// With the 32-bit clock no length may be longer, so that one which is set back is still past them all.
pub const LONGEST_ON_SHORT_CLOCK: Micros = 1_000_000_000;

/// The numbers in a law or a tolerance.
#[derive(Clone, Copy)]
pub struct Bounds {
    pub start: Micros,
    pub end: Micros,
    pub low: f32,
    pub high: f32,
}

impl DeviceModel {
    /// The bounds of each law, and then of each tolerance.
    pub(super) fn bounds(&self) -> Vec<Bounds> {
        let of_law = |(record, law): (&records::Law, &Law)| {
            let records::Law { start, end, low, high, .. } = *record;
            Bounds { start, end: law.equation().map_or(end, shortest_average), low, high }
        };
        let equations = self.unpacked.iter().filter_map(Law::equation);
        let tolerances =
            equations.flat_map(|equation| equation.tolerances.iter()).map(|tolerance| Bounds {
                start: 0,
                end: tolerance.over,
                low: 0.0,
                high: tolerance.within,
            });
        self.laws.iter().zip(&self.unpacked).map(of_law).chain(tolerances).collect()
    }

    /// The longest length in its tables, endless ones apart.
    fn longest_length(&self) -> Micros {
        let bounds = self.bounds().into_iter().flat_map(|bounds| [bounds.start, bounds.end]);
        let lengths = bounds.chain(self.columns.iter().map(|column| column.patience));
        let lengths = lengths.chain(self.tracked_for.iter().copied());
        lengths.filter(|&length| length != NEVER).max().unwrap_or(0)
    }

    /// The longest gap across which the monitor keeps anything. Three of them fit in its clock.
    pub(super) fn horizon(&self) -> Micros {
        horizon(self.header.outage, self.header.silence).min(NEVER / 4)
    }

    /// Whether 32 bits hold each length.
    pub(super) fn has_short_lengths(&self) -> bool {
        self.longest_length() < Micros::from(u32::MAX - 1)
    }

    /// Whether 32 bits hold the monitor's clock, which adds up to two outages, three horizons, or four spans
    /// of a rate.
    pub(super) fn has_short_clock(&self) -> bool {
        let spans = self.unpacked.iter().filter_map(|law| law.band()?.span);
        self.longest_length() <= LONGEST_ON_SHORT_CLOCK
            && spans
                .chain([self.header.outage, self.horizon()])
                .all(|length| length <= LONGEST_ON_SHORT_CLOCK / 2)
    }

    /// The size of the struct, in bytes. It has no padding on any target.
    pub(in crate::export) fn standalone_limits_size(&self) -> usize {
        let length = if self.has_short_lengths() { 4 } else { 8 };
        8 + 8 * self.columns.len() + (2 * length + 8) * self.bounds().len().max(1)
    }

    /// Puts the limits that a standalone header saved into its records. `None` if they are not this model's.
    pub(in crate::export) fn take_standalone_limits(&mut self, mut saved: &[u8]) -> Option<()> {
        let (rest, is_short) = (&mut saved, self.has_short_lengths());
        let [checksum, size] = [take(rest)?, take(rest)?].map(u32::from_le_bytes);
        if (checksum, size as usize) != (self.checksum(), self.standalone_limits_size()) {
            return None;
        }
        for column in &mut self.columns {
            (column.low, column.high) = (take_limit(rest)?, take_limit(rest)?);
        }
        let mut take_bounds = || {
            let (start, end) = (take_length(rest, is_short)?, take_length(rest, is_short)?);
            Some(Bounds { start, end, low: take_limit(rest)?, high: take_limit(rest)? })
        };
        for (record, law) in self.laws.iter_mut().zip(&self.unpacked) {
            let Bounds { start, end, low, high } = take_bounds()?;
            if law.equation().is_none() {
                *record = records::Law { start, end, low, high, ..*record };
            }
        }
        for equation in &mut self.equations {
            for tolerance in &mut equation.tolerances[..usize::from(equation.tolerance_count)] {
                tolerance.within = take_bounds()?.high;
            }
        }
        Some(())
    }
}

fn take<const N: usize>(rest: &mut &[u8]) -> Option<[u8; N]> {
    let (first, after) = rest.split_first_chunk()?;
    *rest = after;
    Some(*first)
}

/// In C, the largest number stands for infinity.
fn take_limit(rest: &mut &[u8]) -> Option<f32> {
    let limit = f32::from_le_bytes(take(rest)?);
    Some(if limit.abs() == f32::MAX { limit * f32::INFINITY } else { limit })
}

fn take_length(rest: &mut &[u8], is_short: bool) -> Option<Micros> {
    match is_short {
        true => take(rest)
            .map(u32::from_le_bytes)
            .map(|length| if length == u32::MAX { NEVER } else { length.into() }),
        false => take(rest).map(u64::from_le_bytes),
    }
}
