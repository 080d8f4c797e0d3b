//! In a log of events, decides when a law has readings that are fresh enough to be judged.
//!
//! A number that is held between reports is not what the machine is doing now. Laws that were learned from
//! events have seen such values, and their statistics allow for them. Laws of a periodic table have not.

use apperception_core::laws::{Column, Law, Micros, SECOND};

/// A sensor's usual gap is the median of this many, so that neither a burst nor a pause sets it.
const RECENT_GAPS: usize = 5;
/// A law waits for this many of a sensor's usual gaps. After that, the sensor may report only on change.
const AWAITED_GAPS: Micros = 3;
/// The wait for a sensor that has reported once, and the least before one is given up: a network may stall so long.
const STALL: Micros = 10 * SECOND;
/// A sensor that has kept its pace for this many reports, and has repeated its value, is periodic.
const STEADY_REPORTS: u32 = 30;
/// It is given up after this many of its usual gaps.
const SILENT_GAPS: Micros = 5;

/// When a column has been reported.
#[derive(Clone, Default)]
struct Reports {
    /// The numbers of the rows that had its last report, and the one before. Rows count from 1.
    last_row: u64,
    row_before: u64,
    time: Micros,
    reading: f32,
    recent_gaps: Vec<Micros>,
    usual_gap: Option<Micros>,
    /// How many reports in a row have kept its pace, and whether one of them said nothing new.
    steady: u32,
    has_repeated: bool,
}

impl Reports {
    fn note(&mut self, row: u64, now: Micros, reading: f32) {
        let gap = now.saturating_sub(self.time);
        if self.last_row > 0 && gap > 0 {
            let keeps_pace = self.usual_gap.is_some_and(|usual| gap / 2 <= usual);
            self.steady = if keeps_pace { self.steady.saturating_add(1) } else { 0 };
            self.has_repeated = keeps_pace && (self.has_repeated || reading == self.reading);
            self.note_gap(gap);
        }
        (self.row_before, self.last_row) = (self.last_row, row);
        (self.time, self.reading) = (now, reading);
    }

    fn note_gap(&mut self, gap: Micros) {
        if self.recent_gaps.len() == RECENT_GAPS {
            self.recent_gaps.remove(0);
        }
        self.recent_gaps.push(gap);
        let sorted = &mut [0; RECENT_GAPS][..self.recent_gaps.len()];
        sorted.copy_from_slice(&self.recent_gaps);
        sorted.sort_unstable();
        self.usual_gap = Some(sorted[sorted.len() / 2]);
    }

    /// Whether a law that was last judged at the row `judged` has to wait for the next report.
    fn is_awaited(&self, judged: u64, now: Micros) -> bool {
        let age = now.saturating_sub(self.time);
        let longest_wait = self.usual_gap.map_or(STALL, |gap| gap.saturating_mul(AWAITED_GAPS));
        if self.last_row == 0 || self.reading.is_nan() || age > longest_wait {
            return false;
        }
        // Waiting once more when the next report is the nearer puts sensors of one pace in step.
        let is_next_nearer = self.usual_gap.is_some_and(|gap| age > gap / 2);
        self.last_row <= judged || (self.row_before <= judged && is_next_nearer)
    }
}

/// What a stream has reported of each column, and when each law was last judged.
pub struct Freshness {
    columns: Vec<Reports>,
    judged_rows: Vec<u64>,
    row: u64,
    now: Micros,
}

impl Freshness {
    pub fn new(columns: usize, laws: usize) -> Self {
        let (columns, judged_rows) = (vec![Reports::default(); columns], vec![0; laws]);
        Self { columns, judged_rows, row: 0, now: 0 }
    }

    /// Takes a row, with each column that it reports and the reading.
    pub fn take(&mut self, now: Micros, reports: impl Iterator<Item = (usize, f32)>) {
        (self.row, self.now) = (self.row + 1, now);
        reports.for_each(|(column, reading)| self.columns[column].note(self.row, now, reading));
    }

    /// Whether a column used to report whether or not it had changed, and no longer does.
    pub fn has_stopped(&self, column: usize) -> bool {
        let Reports { time, usual_gap, steady, has_repeated, .. } = self.columns[column];
        let patience = usual_gap.unwrap_or(0).saturating_mul(SILENT_GAPS).max(STALL);
        steady >= STEADY_REPORTS && has_repeated && self.now.saturating_sub(time) > patience
    }

    /// Whether the law at this index must wait. If not, it counts as judged at this row.
    pub fn defers(&mut self, index: usize, law: &Law, columns: &[Column]) -> bool {
        let is_level_band = law.band().is_some_and(|band| band.span.is_none());
        let must_wait = |at: u16| {
            let (column, reports) = (&columns[usize::from(at)], &self.columns[usize::from(at)]);
            let may_be_stale = !column.holds || (is_level_band && column.patience.is_some());
            column.is_numeric()
                && may_be_stale
                && reports.is_awaited(self.judged_rows[index], self.now)
        };
        let is_deferred = law.judged_columns().any(must_wait);
        if !is_deferred {
            self.judged_rows[index] = self.row;
        }
        is_deferred
    }
}
