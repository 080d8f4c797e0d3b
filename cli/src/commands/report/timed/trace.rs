//! The rows of a log as the monitor followed them, kept for plotting.

use super::picture::Picture;
use apperception_core::laws::{Clock, Micros};
use apperception_formats::laws::LawsFile;
use apperception_pipeline::{LawWatcher, Timestamp};
use std::ops::Range;

pub struct Trace {
    /// Each row's time. They never fall, even where the log's clock does, and an outage is cut short so
    /// that it does not squeeze the rest.
    pub times: Vec<Micros>,
    /// The rows from which those times keep pace with the log's clock, each with its time on that clock.
    pub breaks: Vec<(usize, Timestamp)>,
    /// The step of the first row.
    pub first_step: u64,
    /// For each column, its reading at each row.
    pub readings: Vec<Vec<f32>>,
    pub laws: Vec<LawTrace>,
    pub alarms: Vec<AlarmMark>,
    /// The time of the last row, by the log's clock.
    last_time: Micros,
}

#[derive(Default)]
pub struct LawTrace {
    /// The stretches of rows in which its limits applied.
    pub settled: Vec<Range<usize>>,
    /// Each of the monitor's averages for it, at each row.
    pub averages: Vec<Vec<f32>>,
    /// The time at which its clock last began, by the log's clock.
    began: Option<Micros>,
}

pub struct AlarmMark {
    pub row: usize,
    pub column: Option<usize>,
    pub law: Option<usize>,
    /// For a change that came at the wrong time, when its law's clock began, as one of [`Trace::times`].
    pub clock_began: Option<Micros>,
}

impl Trace {
    pub fn new(theory: &LawsFile, first_step: u64) -> Self {
        let law_trace = |law| LawTrace {
            averages: vec![Vec::new(); Picture::of(law).averages()],
            ..LawTrace::default()
        };
        Self {
            times: Vec::new(),
            breaks: Vec::new(),
            first_step,
            readings: vec![Vec::new(); theory.channels().len()],
            laws: theory.laws().laws.iter().map(law_trace).collect(),
            alarms: Vec::new(),
            last_time: 0,
        }
    }

    /// How many numbers it keeps for each row.
    pub fn width(&self) -> usize {
        self.readings.len() + self.laws.iter().map(|law| law.averages.len()).sum::<usize>()
    }

    /// The row of a step, or the nearest that it has.
    pub fn row_near(&self, step: u64) -> usize {
        (step.saturating_sub(self.first_step) as usize).min(self.times.len() - 1)
    }

    /// The row of a step, if it has that.
    pub fn row_of(&self, step: u64) -> Option<usize> {
        Some(step.checked_sub(self.first_step)? as usize).filter(|&row| row < self.times.len())
    }

    /// Takes in the watcher's last row.
    pub fn take<R>(&mut self, watcher: &LawWatcher<'_, R>) {
        let (rows, monitor, row) = (watcher.rows(), watcher.monitor(), self.times.len());
        let gap = rows.time().checked_sub(std::mem::replace(&mut self.last_time, rows.time()));
        let shown_gap = gap.unwrap_or(0).min(monitor.laws().outage.unwrap_or(Micros::MAX));
        if row == 0 || gap != Some(shown_gap) || rows.row().starts_episode {
            self.breaks.push((row, Timestamp::of(rows).as_calendar()));
        }
        let now = self.times.last().map_or(0, |last| last.saturating_add(shown_gap));
        self.times.push(now);
        for (readings, &reading) in self.readings.iter_mut().zip(rows.readings()) {
            readings.push(reading);
        }
        for alert in watcher.alerts() {
            // A law that a change broke in the very row that enabled it has had no clock.
            let began = alert.law.map(|at| self.laws[at].began.unwrap_or(rows.time()));
            let clock_began =
                began.map(|began| now.saturating_sub(rows.time().saturating_sub(began)));
            self.alarms.push(AlarmMark { row, column: alert.column, law: alert.law, clock_began });
        }
        for (at, law) in self.laws.iter_mut().enumerate() {
            let clock = monitor.clock(at);
            law.began = if let Clock::Since(began) = clock { Some(began) } else { None };
            match law.settled.last_mut() {
                _ if clock != Clock::Settled => {}
                Some(last) if last.end == row => last.end += 1,
                _ => law.settled.push(row..row + 1),
            }
            for (index, averages) in law.averages.iter_mut().enumerate() {
                averages.push(monitor.average(at, index).unwrap_or(f32::NAN));
            }
        }
    }
}
