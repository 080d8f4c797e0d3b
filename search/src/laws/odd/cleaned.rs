//! A view of a log without its glitches and odd stretches. Every row keeps its number.
//!
//! A stretch that is left out has no readings, and is an outage: no clock, count or rate runs across it.

use super::Odd;
use crate::laws::log::{Log, is_among};
use crate::tuning::laws as tuning;
use alloc::borrow::Cow;
use alloc::vec::Vec;
use core::ops::Range;

pub struct Cleaned<'a> {
    raw: Log<'a>,
    /// A column is copied only once it has to change.
    readings: Vec<Cow<'a, [f32]>>,
    /// In order, and apart from each other.
    left_out: Vec<Range<usize>>,
}

impl<'a> Cleaned<'a> {
    pub fn new(raw: &Log<'a>) -> Self {
        let readings = raw.readings.iter().map(|&column| Cow::Borrowed(column)).collect();
        Self { raw: *raw, readings, left_out: Vec::new() }
    }

    pub fn with_log<R>(&self, read: impl FnOnce(&Log<'_>) -> R) -> R {
        let readings: Vec<&[f32]> = self.readings.iter().map(|column| &**column).collect();
        read(&Log { readings: &readings, left_out: &self.left_out, ..self.raw })
    }

    /// Empties the cells of a glitch. The other columns keep their readings.
    pub fn blank(&mut self, glitch: &Odd) {
        self.readings[usize::from(glitch.column)].to_mut()[glitch.rows.clone()].fill(f32::NAN);
    }

    /// Leaves out each stretch, with some rows on either side, in which its fault may have begun or
    /// lingered. If that would be too much of the log, the longest are kept, and taken off the list.
    pub fn set_aside(&mut self, stretches: &mut Vec<Odd>) {
        let rows = self.raw.rows();
        let length = |odd: &Odd| odd.rows.end() - odd.rows.start() + 1;
        stretches.sort_by_key(length);
        let mut allowance = rows * tuning::MOST_ODD_PERCENT / 100;
        stretches.retain(|odd| {
            let guard = length(odd).min(rows / tuning::LOG_TO_GUARD).max(tuning::LEAST_GUARD_ROWS);
            let guarded = odd.rows.start().saturating_sub(guard)..odd.rows.end() + 1 + guard;
            let is_new = |row: &usize| !is_among(&self.left_out, *row);
            let Some(rest) = allowance.checked_sub(guarded.clone().filter(is_new).count()) else {
                return false;
            };
            allowance = rest;
            self.leave_out(guarded);
            true
        });
    }

    /// Leaves out these rows, as far as the log has them.
    pub fn leave_out(&mut self, rows: Range<usize>) {
        let rows = rows.start..rows.end.min(self.raw.rows());
        if rows.is_empty() {
            return;
        }
        let resumes = rows.end < self.raw.rows() && !is_among(&self.left_out, rows.end);
        for (column, readings) in self.raw.columns.iter().zip(&mut self.readings) {
            let readings = readings.to_mut();
            // A column that reports only its changes would otherwise be unknown until its next one.
            if column.holds && resumes {
                let last = readings[..=rows.end].iter().rfind(|reading| !reading.is_nan());
                readings[rows.end] = last.copied().unwrap_or(f32::NAN);
            }
            readings[rows.clone()].fill(f32::NAN);
        }
        self.left_out.push(rows);
        self.left_out.sort_by_key(|rows| rows.start);
        self.left_out.dedup_by(|next, kept| {
            let touches = next.start <= kept.end;
            if touches {
                kept.end = kept.end.max(next.end);
            }
            touches
        });
    }
}
