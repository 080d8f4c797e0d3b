//! Refits a model's windows and bands to the one machine that a device is part of.

use super::records::{self, NEVER};
use super::{LawMonitor, Micros, Model, WrongWidth};
use crate::ModelError;
use crate::laws::{self, Band, Clock, Limits};
use bytemuck::{Pod, Zeroable};

/// The limits of a law that was seen at work less often than this may widen, but do not move.
const LEAST_OCCURRENCES: u32 = 8;
/// What is seen in a short time is not all that will come, so limits lie this share of its spread
/// beyond it.
const MARGIN: f32 = 0.5;
/// A window with no end starts at this share of the shortest wait.
const OPEN_WINDOW_SHARE: f32 = 0.8;

/// What one law, or one numeric column, has shown.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Seen {
    /// When its clock started or, for a rate, when `last` was read. [`NEVER`] if it is not running.
    since: Micros,
    /// Its column's reading in the last row or, for a rate, at `since`.
    last: f32,
    least: f32,
    most: f32,
    occurrences: u32,
}

const SEEN_WORDS: usize = size_of::<Seen>() / size_of::<u64>();

impl Seen {
    fn note(&mut self, number: f32) {
        if number.is_finite() {
            (self.least, self.most) = (self.least.min(number), self.most.max(number));
            self.occurrences = self.occurrences.saturating_add(1);
        }
    }

    fn widen(&self, old: Limits) -> Limits {
        if self.occurrences == 0 {
            return old;
        }
        let margin = MARGIN * (self.most - self.least);
        Limits { low: old.low.min(self.least - margin), high: old.high.max(self.most + margin) }
    }

    /// Limits that hold all that was seen. Where the old ones did, they only widen. Where they did not,
    /// this machine differs, and they move to its middle at `scale` times their width.
    fn refit(&self, old: Limits, scale: f32) -> Limits {
        let has_moved = self.occurrences >= LEAST_OCCURRENCES
            && !(old.contain(self.least) && old.contain(self.most));

        let half = scale * (old.high - old.low) / 2.0;
        let middle = self.least.midpoint(self.most);
        self.widen(if has_moved && half.is_finite() {
            Limits { low: middle - half, high: middle + half }
        } else {
            old
        })
    }

    fn refit_window(&self, law: &mut records::Law) {
        if law.end == NEVER {
            law.start = law.start.min((OPEN_WINDOW_SHARE * self.least) as Micros);
            return;
        }
        let old = Limits { low: law.start as f32, high: law.end as f32 };
        // A slower machine varies more.
        let new = self.refit(old, ((self.least + self.most) / (old.low + old.high)).max(1.0));
        if law.start > 0 && new.low != old.low {
            law.start = new.low.next_down() as Micros;
        }
        if new.high != old.high {
            law.end = new.high.next_up() as Micros + 1;
        }
    }
}

/// Watches a healthy machine for a stated time, in constant memory, and then writes a model that is
/// fitted to it. Which laws there are, their conditions and the fingerprint stay as they were.
pub struct Calibration<'a> {
    model: Model<'a>,
    laws: &'a [records::Law],
    monitor: LawMonitor<'a>,
    /// For each law, and then for each column.
    seen: &'a mut [Seen],
    remaining: Micros,
    last_row: Option<Micros>,
}

impl<'a> Calibration<'a> {
    /// The words of storage that it needs.
    pub fn storage_needed(model: &Model<'_>) -> usize {
        let tables = model.tables();
        laws::words_needed(tables.columns.len(), tables.laws.len())
            + SEEN_WORDS * (tables.laws.len() + tables.columns.len())
    }

    /// Starts to calibrate for `duration`. A model of step rules has nothing to refit, and is refused.
    pub fn new(
        model: Model<'a>,
        duration: Micros,
        storage: &'a mut [u64],
    ) -> Result<Self, ModelError> {
        let (tables, needed) = (model.tables(), Self::storage_needed(&model));

        let storage = storage.get_mut(..needed).ok_or(ModelError::BufferFull { needed })?;
        let (seen, rest) =
            storage.split_at_mut(SEEN_WORDS * (tables.laws.len() + tables.columns.len()));
        let seen = bytemuck::cast_slice_mut(seen);
        seen.fill(Seen {
            since: NEVER,
            last: f32::NAN,
            least: f32::MAX,
            most: f32::MIN,
            occurrences: 0,
        });
        let monitor = model.monitor_of_laws(rest)?;
        Ok(Self { model, laws: tables.laws, monitor, seen, remaining: duration, last_row: None })
    }

    /// Takes a row, as a monitor does. Returns `true` once the time is up, and then ignores rows.
    /// An outage does not count towards the time.
    pub fn step(&mut self, now: Micros, readings: &[f32]) -> Result<bool, WrongWidth> {
        if self.remaining == 0 {
            return Ok(true);
        }
        let is_unbroken = self.monitor.continues_at(now);
        self.monitor.step(now, readings, &mut |_| {}).map_err(|_| WrongWidth)?;
        if let Some(last) = self.last_row.replace(now).filter(|_| is_unbroken) {
            self.remaining = self.remaining.saturating_sub(now - last);
        }
        for at in 0..self.laws.len() {
            if !is_unbroken {
                (self.seen[at].since, self.seen[at].last) = (NEVER, f32::NAN);
            }
            self.observe(at, now);
        }
        self.seen[self.laws.len()..]
            .iter_mut()
            .zip(readings)
            .for_each(|(seen, &reading)| seen.note(reading));
        Ok(self.remaining == 0)
    }

    fn observe(&mut self, at: usize, now: Micros) {
        let (law, seen, clock) = (&self.laws[at], &mut self.seen[at], self.monitor.clock(at));
        let reading = self.monitor.reading(law.column.into()).unwrap_or(f32::NAN);
        match (law.kind, clock) {
            (records::Law::CHANGE, _) => {
                let has_come = reading == law.low && seen.last != reading && !seen.last.is_nan();
                // An early change has no cause, and belongs to each law that was waiting for it.
                let cause = self.monitor.cause(law.column.into());
                if has_come && cause.map_or(seen.since != NEVER, |cause| cause == at) {
                    seen.note(now.saturating_sub(seen.since) as f32);
                }
                seen.last = reading;
                seen.since = if let Clock::Since(since) | Clock::Overdue(since) = clock {
                    since
                } else {
                    NEVER
                };
            }
            (records::Law::BAND, Clock::Settled) => seen.note(reading),
            (records::Law::RATE, Clock::Settled) => {
                let elapsed = now.saturating_sub(seen.since);
                if seen.last.is_nan() || reading.is_nan() || elapsed >= law.end {
                    seen.note(Band::rate(seen.last, reading, elapsed));
                    (seen.since, seen.last) = (now, reading);
                }
            }
            _ => seen.last = f32::NAN,
        }
    }

    /// The laws that have not yet been seen at work often enough to be refitted.
    pub fn unseen(&self) -> usize {
        self.seen[..self.laws.len()]
            .iter()
            .filter(|own| own.occurrences < LEAST_OCCURRENCES)
            .count()
    }

    /// The length of the model that [`save`](Self::save) writes.
    pub fn bytes_needed(&self) -> usize {
        self.model.tables().bytes_needed()
    }

    /// Writes the refitted model to the front of `buffer`, and returns that part.
    pub fn save<'b>(&self, buffer: &'b mut [u8]) -> Result<&'b [u8], ModelError> {
        self.model.tables().write(buffer, |columns, laws| {
            for (law, seen) in laws.iter_mut().zip(&*self.seen) {
                match law.kind {
                    records::Law::CHANGE => seen.refit_window(law),
                    _ => {
                        Limits { low: law.low, high: law.high } =
                            seen.refit(Limits { low: law.low, high: law.high }, 1.0)
                    }
                }
            }
            for (column, seen) in columns.iter_mut().zip(&self.seen[self.laws.len()..]) {
                Limits { low: column.low, high: column.high } =
                    seen.widen(Limits { low: column.low, high: column.high });
            }
        })
    }
}
