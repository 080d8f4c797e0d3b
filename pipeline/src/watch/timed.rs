//! Follows a log with timed laws.

use super::freshness::Freshness;
use super::incidents::{Incidents, Raised};
use super::why::Scene;
use super::{Alert, Fault, Incident};
use crate::gauge::seconds;
use crate::{Error, Timestamp};
use apperception_core::laws::{Alarm, Clock, Laws, Micros, Monitor};
use apperception_formats::laws::{LawsFile, Rows};
use apperception_formats::read::{Next, Reader};
use apperception_formats::table::Dialect;
use std::io::Read;
use std::time::{Duration, Instant};

/// A live row may be this long on its way, so a deadline must be this far past to count.
const DELIVERY_GRACE: Duration = Duration::from_secs(2);

/// Core's monitor of laws, following a log.
pub struct LawWatcher<'a, R> {
    theory: &'a LawsFile,
    pub(super) rows: Rows<'a, R>,
    monitor: Monitor<Laws<'a>, Vec<u64>>,
    alarms: Vec<Alarm>,
    pub(super) alerts: Vec<Alert>,
    pub(super) incidents: Incidents,
    /// When the source was first found idle since its last row.
    idle_since: Option<Instant>,
    /// Whether the connection has been lost since the last row.
    was_cut_off: bool,
    /// The readings before the last row.
    before: Vec<f32>,
    /// For a log of events, the last row as the monitor was given it, and whether it told of every column.
    reported: Vec<f32>,
    was_whole: bool,
    freshness: Freshness,
    /// Summed over all rows: the laws that could be judged, and all the laws.
    judged_laws: u64,
    offered_laws: u64,
}

impl<'a, R: Read> LawWatcher<'a, R> {
    /// Reads up to the log's header, and checks that it has the theory's columns.
    ///
    /// # Errors
    ///
    /// If the source cannot be read, or lacks one of those columns.
    pub fn open(theory: &'a LawsFile, source: R, dialect: &Dialect) -> Result<Self, Error> {
        Self::over(theory, Rows::open(source, theory, dialect)?)
    }

    pub(super) fn over(theory: &'a LawsFile, rows: Rows<'a, R>) -> Result<Self, Error> {
        let laws = theory.laws();
        Ok(Self {
            theory,
            rows,
            reported: Vec::new(),
            was_whole: true,
            freshness: Freshness::new(laws.columns.len(), laws.laws.len()),
            judged_laws: 0,
            offered_laws: 0,
            monitor: Monitor::new(laws, vec![0; laws.storage_needed()])?,
            alarms: Vec::new(),
            alerts: Vec::new(),
            incidents: Incidents::default(),
            idle_since: None,
            was_cut_off: false,
            before: vec![f32::NAN; laws.columns.len()],
        })
    }

    /// Allows for a source that tells of a few columns at a time.
    fn take_events(&mut self) {
        let laws = self.theory.laws();
        let readings = self.rows.readings().iter().copied().enumerate();
        self.freshness.take(self.rows.time(), readings.filter(|&(at, _)| self.rows.is_fresh(at)));
        for (at, law) in laws.laws.iter().enumerate() {
            self.monitor.defer(at, self.freshness.defers(at, law, laws.columns));
        }
        self.reported.clear();
        self.reported.extend(laws.columns.iter().zip(self.rows.readings()).enumerate().map(
            |(at, (column, &reading))| {
                // The monitor holds the value itself, and so can tell when the reports stop.
                let is_stale = match column.holds {
                    true => column.patience.is_some() && !self.rows.is_fresh(at),
                    false => self.freshness.has_stopped(at),
                };
                if is_stale { f32::NAN } else { reading }
            },
        ));
        // Laws of a periodic log expect rows at its pace, which reports on change do not keep.
        let is_whole =
            (0..laws.columns.len()).all(|at| laws.columns[at].holds || self.rows.is_fresh(at));
        let keeps_pace = std::mem::replace(&mut self.was_whole, is_whole) && is_whole;
        self.monitor.set_outage(laws.outage.filter(|_| keeps_pace));
        self.monitor.set_silence(laws.silence.filter(|_| keeps_pace));
    }

    /// Takes the next row or, if the source is idle, lets time pass.
    ///
    /// # Errors
    ///
    /// If the source cannot be read, or has no clock although the laws run in time.
    #[inline]
    pub fn advance(&mut self) -> Result<Next, Error> {
        self.alerts.clear();
        self.incidents.cleared.clear();
        self.before.copy_from_slice(self.rows.readings());
        let next = self.rows.advance()?;
        let mut now = self.rows.time();
        let are_events = next == Next::Row && self.rows.are_events();
        if are_events {
            self.take_events();
        }
        let raise = &mut |alarm| self.alarms.push(alarm);
        if next == Next::Row {
            self.idle_since = None;
            if self.rows.row().starts_episode {
                self.monitor.restart();
                // A stream that starts, or starts again, is still of the machine that was at fault.
                if self.rows.number() > 1 && !self.was_cut_off {
                    self.incidents.clear_all();
                }
            }
            self.was_cut_off = false;
            self.monitor.step(
                now,
                if are_events { &self.reported } else { self.rows.readings() },
                raise,
            )?;
            self.judged_laws += self.monitor.judged_laws() as u64;
            self.offered_laws += self.monitor.laws().laws.len() as u64;
        } else if self.rows.reader().is_cut_off() {
            self.was_cut_off = true;
            self.monitor.restart();
        } else if next == Next::Idle && self.theory.tells_time() {
            let idle = self.idle_since.get_or_insert_with(Instant::now).elapsed();
            now = now.saturating_add(idle.saturating_sub(DELIVERY_GRACE).as_micros() as Micros);
            self.monitor.poll(now, raise);
        }
        if !self.alarms.is_empty() || !self.incidents.is_quiet() {
            self.update_incidents(next, now);
        }
        Ok(next)
    }

    fn update_incidents(&mut self, next: Next, now: Micros) {
        let laws = self.monitor.laws();
        self.incidents.pass_time(now, laws);
        for alarm in self.alarms.drain(..) {
            let (column, law) = (alarm.column.map(usize::from), alarm.law.map(usize::from));
            let came = column.map_or("", |at| &self.rows.cells()[at]);
            let suspects: Vec<_> =
                law.into_iter().flat_map(|law| self.monitor.suspects(law)).collect();
            let timestamp = Timestamp::of(&self.rows);
            let offset = seconds(now - self.rows.time());
            let raised = Raised {
                fault: Fault::new(alarm.kind, column, law),
                text: self.theory.alarm_with_suspects(&alarm, came, &suspects),
                time: match next {
                    Next::Row => self.rows.row().time.clone(),
                    _ => timestamp.after(offset),
                },
            };
            let mut alert = self.incidents.raise_by_laws(raised, alarm.reading, laws);
            if !alert.is_repeat {
                let (theory, monitor, before) = (self.theory, &self.monitor, &self.before);
                alert.why = Scene { theory, monitor, before, timestamp, offset }.why(&alarm);
            }
            self.alerts.push(alert);
        }
        if next == Next::Row {
            self.incidents.review(&self.monitor, &self.before, now);
        }
    }
}

impl<'a, R> LawWatcher<'a, R> {
    /// The theory.
    pub fn theory(&self) -> &'a LawsFile {
        self.theory
    }

    /// The log, at its last row.
    pub fn rows(&self) -> &Rows<'a, R> {
        &self.rows
    }

    /// The reader underneath, for its warnings.
    pub fn reader(&mut self) -> &mut Reader<R> {
        self.rows.reader()
    }

    /// The monitor, for where each law stands.
    pub fn monitor(&self) -> &Monitor<Laws<'a>, Vec<u64>> {
        &self.monitor
    }

    /// The share of the laws that could be judged, from 0 to 1, averaged over the rows so far. `None` if
    /// there has been no row, or there is no law.
    pub fn judged_share(&self) -> Option<f64> {
        (self.offered_laws > 0).then(|| self.judged_laws as f64 / self.offered_laws as f64)
    }

    /// The alarms of the last call to [`advance`](Self::advance).
    pub fn alerts(&self) -> &[Alert] {
        &self.alerts
    }

    /// The incidents that have opened and not yet cleared, oldest first.
    pub fn active(&self) -> &[Incident] {
        &self.incidents.active
    }

    /// The incidents that ended in the last call to [`advance`](Self::advance).
    pub fn cleared(&self) -> &[Incident] {
        &self.incidents.cleared
    }

    /// Each column's expected reading at the last row: what a law demands by then, or else the last.
    pub(super) fn expected(&self, readings: &mut Vec<f32>) {
        readings.clone_from(&self.before);
        for (column, reading) in readings.iter_mut().enumerate() {
            // A change that a law allowed is as expected.
            if self.rows.readings()[column] != *reading && self.monitor.cause(column).is_some() {
                *reading = self.rows.readings()[column];
            }
        }
        for (at, law) in self.monitor.laws().laws.iter().enumerate() {
            if let (Some((change, _)), Clock::Overdue(_)) = (law.change(), self.monitor.clock(at)) {
                readings[usize::from(change.column)] = change.value;
            }
        }
    }
}
