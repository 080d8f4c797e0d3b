//! Refits a model's limits to the one machine that a device is part of.

use super::laws::PackedLaws;
use super::records::{self, NEVER};
use super::tables::Refittable;
use super::{LawMonitor, Micros, Model, WrongWidth};
use crate::ModelError;
use crate::laws::Limits;
use crate::laws::kinds::Kind;
use crate::laws::observed::{Observation, Observed};
use crate::laws::table::LawTable;

/// Watches a healthy machine for a stated time, in constant memory, and then writes a model that is
/// fitted to it. Which laws there are, their conditions, the locked laws and the fingerprint stay as they were.
pub struct Calibration<'a> {
    model: Model<'a>,
    monitor: LawMonitor<'a>,
    by_law: &'a mut [Observed],
    by_column: &'a mut [Observed],
    remaining: Micros,
}

/// The `u64`s that hold what is observed of each law and column.
fn storage_for_observed(laws: &PackedLaws<'_>) -> usize {
    (laws.law_count() + laws.column_count()) * (size_of::<Observed>() / size_of::<u64>())
}

impl<'a> Calibration<'a> {
    /// The number of `u64`s of storage that it needs.
    pub fn storage_needed(model: &Model<'_>) -> usize {
        let laws = PackedLaws::new(&model.tables());
        laws.storage_needed() + storage_for_observed(&laws)
    }

    /// Starts to calibrate for `duration`.
    ///
    /// # Errors
    ///
    /// [`ModelError::NoLaws`] for step rules, which have nothing to refit, and
    /// [`ModelError::BufferFull`] if `storage` is too short.
    pub fn new(
        model: Model<'a>,
        duration: Micros,
        storage: &'a mut [u64],
    ) -> Result<Self, ModelError> {
        let (laws, needed) = (PackedLaws::new(&model.tables()), Self::storage_needed(&model));
        let storage = storage.get_mut(..needed).ok_or(ModelError::BufferFull { needed })?;
        let (observed, rest) = storage.split_at_mut(storage_for_observed(&laws));
        let observed = bytemuck::cast_slice_mut(observed);
        observed.fill(Observed::NOTHING);
        let (by_law, by_column) = observed.split_at_mut(laws.law_count());
        let monitor = model.monitor_of_laws(rest)?;
        Ok(Self { model, monitor, by_law, by_column, remaining: duration })
    }

    /// Takes a row, as a monitor does. Returns `true` once the time is up, and then ignores rows.
    /// An outage does not count towards the time, but the gaps of a slow stream do. A delay is noted
    /// only if rows at the log's pace show both its ends.
    ///
    /// # Errors
    ///
    /// [`WrongWidth`], and then the row is not taken.
    pub fn step(&mut self, now: Micros, readings: &[f32]) -> Result<bool, WrongWidth> {
        if self.remaining == 0 {
            return Ok(true);
        }
        let is_unbroken = self.monitor.continues_at(now);
        let watched = self.monitor.watched_by(now);
        self.monitor.step(now, readings, &mut |_| {}).map_err(|_| WrongWidth)?;
        self.remaining = self.remaining.saturating_sub(watched);
        for (law, observed) in self.by_law.iter_mut().enumerate() {
            if !is_unbroken {
                (observed.since, observed.last) = (NEVER, f32::NAN);
            }
            let claim = self.monitor.table().claim(law);
            let column = usize::from(claim.column());
            let observation = Observation {
                now,
                clock: self.monitor.clock(law),
                is_timed_exactly: self.monitor.is_timed_exactly(law),
                reading: self.monitor.reading(column).unwrap_or(f32::NAN),
                is_cause: self.monitor.cause(column).map(|cause| cause == law),
                strain: self.monitor.strain(law).unwrap_or(f32::NAN),
                average: self.monitor.average(law, 0).unwrap_or(f32::NAN),
            };
            claim.observe(observed, observation);
        }
        for (column, observed) in self.by_column.iter_mut().enumerate() {
            observed.note(self.monitor.reading(column).unwrap_or(f32::NAN));
        }
        Ok(self.remaining == 0)
    }

    /// The number of laws that are not locked, and have not yet been seen at work often enough to be refitted.
    pub fn unseen(&self) -> usize {
        let tables = self.model.tables();
        let is_unseen = |law: &usize| !self.by_law[*law].is_enough() && !tables.is_locked(*law);
        (0..self.by_law.len()).filter(is_unseen).count()
    }

    /// The length of the model that [`save`](Self::save) writes.
    pub fn bytes_needed(&self) -> usize {
        self.model.tables().bytes_needed()
    }

    /// Writes the refitted model to the front of `buffer`, and returns that part.
    ///
    /// # Errors
    ///
    /// [`ModelError::BufferFull`] if `buffer` is shorter than [`bytes_needed`](Self::bytes_needed).
    pub fn save<'b>(&self, buffer: &'b mut [u8]) -> Result<&'b [u8], ModelError> {
        self.model.tables().write(buffer, |Refittable { columns, laws, equations }| {
            for (law, (record, observed)) in laws.iter_mut().zip(&*self.by_law).enumerate() {
                if self.model.tables().is_locked(law) {
                    continue;
                }
                let refitted = self.monitor.table().claim(law).refit(observed);
                let records::Law { first_condition, conditions, end, .. } = *record;
                match refitted.equation() {
                    Some(equation) => equations[end as usize] = equation.into(),
                    None => {
                        *record = records::Law { first_condition, conditions, ..refitted.pack() }
                    }
                }
            }
            for (column, observed) in columns.iter_mut().zip(&*self.by_column) {
                let range = observed.widen(Limits { low: column.low, high: column.high });
                (column.low, column.high) = (range.low, range.high);
            }
        })
    }
}
