//! Follows a log with timed laws.

use super::alert::{Alert, Incidents};
use crate::Error;
use apperception_core::laws::{Alarm, Clock, Laws, Micros, Monitor, SECOND};
use apperception_formats::laws::{LawsFile, Rows};
use apperception_formats::read::{Next, Reader};
use apperception_formats::table::Dialect;
use std::io::Read;
use std::time::{Duration, Instant};

/// A live row may be this long on its way, so a deadline must be this far past to count.
const DELIVERY_GRACE: Duration = Duration::from_secs(2);
/// An incident is over once its machine has been quiet for this many of its longest windows.
const QUIET_WINDOWS: Micros = 4;
/// And for this many of the spells after which a source counts as silent.
const QUIET_SILENCES: Micros = 3;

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
    /// The readings before the last row.
    before: Vec<f32>,
    /// For a log of events, the last row as the monitor was given it, and whether it told of every column.
    reported: Vec<f32>,
    was_whole: bool,
}

fn incidents(theory: &LawsFile) -> Incidents {
    let (laws, groups) = (theory.laws(), theory.machines());
    // A column that no law mentions is a machine of its own.
    let mut machines: Vec<_> =
        (0..laws.columns.len()).map(|column| groups.len() + column).collect();
    for (machine, columns) in groups.iter().enumerate() {
        columns.iter().for_each(|&column| machines[column] = machine);
    }
    let least = laws.silence.unwrap_or(20 * SECOND).saturating_mul(QUIET_SILENCES);
    let mut quiet = vec![least; groups.len() + laws.columns.len() + 1];
    for law in laws.laws {
        let quiet = &mut quiet[machines[usize::from(law.column())]];
        *quiet = law.duration().saturating_mul(QUIET_WINDOWS).max(*quiet);
    }
    Incidents::new(machines, quiet)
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
            monitor: Monitor::new(laws, vec![0; laws.storage_needed()])?,
            alarms: Vec::new(),
            alerts: Vec::new(),
            incidents: incidents(theory),
            idle_since: None,
            before: vec![f32::NAN; laws.columns.len()],
        })
    }

    /// Allows for a source that tells of a few columns at a time.
    fn take_events(&mut self) {
        let laws = self.theory.laws();
        self.reported.clear();
        self.reported.extend(laws.columns.iter().zip(self.rows.readings()).enumerate().map(
            |(at, (column, &reading))| {
                // The monitor holds the value itself, and so can tell when the reports stop.
                let is_timed = column.holds && column.patience.is_some();
                if is_timed && !self.rows.is_fresh(at) { f32::NAN } else { reading }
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
                self.incidents.close_all();
            }
            self.monitor.step(
                now,
                if are_events { &self.reported } else { self.rows.readings() },
                raise,
            )?;
        } else if self.rows.reader().is_cut_off() {
            self.monitor.restart();
        } else if next == Next::Idle && self.theory.tells_time() {
            let idle = self.idle_since.get_or_insert_with(Instant::now).elapsed();
            now = now.saturating_add(idle.saturating_sub(DELIVERY_GRACE).as_micros() as Micros);
            self.monitor.poll(now, raise);
        }
        for alarm in self.alarms.drain(..) {
            let column = alarm.column.map(usize::from);
            let came = column.map_or("", |at| &self.rows.cells()[at]);
            let suspects: Vec<_> =
                alarm.law.into_iter().flat_map(|law| self.monitor.suspects(law.into())).collect();
            let text = self.theory.alarm_with_suspects(&alarm, came, &suspects);
            self.alerts.push(self.incidents.alert(
                now,
                (alarm.kind, column, alarm.law.map(usize::from)),
                text,
            ));
        }
        Ok(next)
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

    /// The alarms of the last call to [`advance`](Self::advance).
    pub fn alerts(&self) -> &[Alert] {
        &self.alerts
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
