//! Whether a fault still stands.
//!
//! The monitor reports a fault once, so the lack of a new alarm says nothing. A fault counts as over only
//! when its law has been put to the test and has held: the change has come on time, or the number is
//! inside its limits while they apply.

use super::Fault;
use super::echo::Echo;
use crate::gauge::{Gauge, HostMonitor};
use apperception_core::laws::exhaustive::AlarmKind;
use apperception_core::laws::{Clock, Micros};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Standing {
    Broken,
    /// It is not being judged, and has not held since it broke.
    #[default]
    Untested,
    Held,
}

/// What has become of one fault. Its times are by the clock of the incidents.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Progress {
    pub standing: Standing,
    /// When it took that standing.
    pub since: Micros,
    /// When it was first raised.
    pub first_raised: Micros,
    pub last_stood: Micros,
    pub last_held: Micros,
    /// Whether it has held at any time since its last alarm.
    has_held: bool,
    /// Whether the row under review raised it.
    is_just_raised: bool,
    /// The reading at its first alarm.
    reading: Option<f32>,
    /// For a number, the bands on its column. It is made at the first review.
    bands: Option<Vec<Gauge>>,
    /// For an equation or a mean, each of its averages. It is made at the first review too.
    echoes: Option<Vec<Echo>>,
    /// Whether it holds, although the monitor still has it broken and so would not report it again.
    pub is_echoing: bool,
}

impl Progress {
    pub fn restored(now: Micros) -> Self {
        Self { since: now, first_raised: now, last_stood: now, last_held: now, ..Self::default() }
    }

    pub fn raised(now: Micros, reading: f32) -> Self {
        let reading = Some(reading).filter(|reading| !reading.is_nan());
        Self { standing: Standing::Broken, is_just_raised: true, reading, ..Self::restored(now) }
    }

    /// Notes another alarm, and returns whether the fault had let up since the last.
    pub fn relapse(&mut self, now: Micros) -> bool {
        self.set(Standing::Broken, now);
        self.is_just_raised = true;
        std::mem::take(&mut self.has_held)
    }

    fn set(&mut self, standing: Standing, now: Micros) {
        if std::mem::replace(&mut self.standing, standing) != standing {
            self.since = now;
        }
        match standing {
            Standing::Broken => self.last_stood = now,
            Standing::Held => (self.last_held, self.has_held) = (now, true),
            Standing::Untested => {}
        }
    }
}

/// The row that the monitor has just taken.
pub struct Row<'a> {
    pub monitor: &'a HostMonitor<'a>,
    /// The readings of the row before.
    pub before: &'a [f32],
    /// The log's time.
    pub now: Micros,
}

impl Fault {
    pub(super) fn review(&mut self, row: &Row<'_>, clock: Micros) {
        let holds = self.holds(row);
        let progress = &mut self.progress;
        let standing = match holds {
            _ if std::mem::take(&mut progress.is_just_raised) => Standing::Broken,
            Some(true) => Standing::Held,
            Some(false) => Standing::Broken,
            None if progress.standing == Standing::Held => Standing::Held,
            None => Standing::Untested,
        };
        progress.set(standing, clock);
    }

    /// Whether what it broke holds at this row, or `None` if the row does not put that to the test.
    fn holds(&mut self, row: &Row<'_>) -> Option<bool> {
        let sees = || !row.monitor.status().is_blind;
        let Some(column) = self.column else {
            return Some(self.kind.exhaustive() != AlarmKind::Blind || sees());
        };
        match self.kind.exhaustive() {
            AlarmKind::Blind => Some(sees()),
            AlarmKind::Silent | AlarmKind::Unknown => Some(row.monitor.reading(column).is_some()),
            AlarmKind::Unexpected | AlarmKind::Early | AlarmKind::Late => {
                self.change_holds(column, row)
            }
            AlarmKind::Range
            | AlarmKind::Rate
            | AlarmKind::Mismatch
            | AlarmKind::Noisy
            | AlarmKind::Frozen => self.number_holds(column, row),
        }
    }

    /// A change holds when it next comes as a law allows, and not overdue. An interlock holds when it next applies.
    fn change_holds(&self, column: usize, Row { monitor, before, .. }: &Row<'_>) -> Option<bool> {
        let law = self.law.map(|at| &monitor.laws().laws[at]);
        if self.law.is_some_and(|law| monitor.is_faulted(law)) {
            return Some(false);
        }
        if self.law.is_some_and(|law| monitor.clock(law) == Clock::Settled) {
            return Some(true);
        }
        let reading = monitor.reading(column)?;
        let wanted = law.and_then(|law| law.change()).map(|(change, _)| change.value);
        let has_come = reading != before[column]
            && wanted.or(self.progress.reading).is_none_or(|wanted| wanted == reading);
        let was_overdue = self.progress.standing == Standing::Broken;
        (has_come && !was_overdue && monitor.cause(column).is_some()).then_some(true)
    }

    fn statistic_holds(
        &mut self,
        law: usize,
        monitor: &HostMonitor<'_>,
        now: Micros,
    ) -> Option<bool> {
        let echoes = self.progress.echoes.get_or_insert_with(|| {
            Gauge::new(law, &monitor.laws().laws[law])
                .tolerances
                .into_iter()
                .map(Echo::new)
                .collect()
        });
        let mut is_driven = echoes.is_empty();
        for (index, echo) in echoes.iter_mut().enumerate() {
            is_driven |= echo.is_driven(monitor.average(law, index), now);
        }
        let is_inside = monitor.strain(law).map(|strain| strain <= 1.0);
        self.progress.is_echoing = is_inside == Some(false) && !is_driven;
        Some(is_inside? || !is_driven)
    }

    /// The monitor raises one alarm for all the bands and the range of a column, so a fault of one of them
    /// stands while any is broken.
    fn number_holds(&mut self, column: usize, &Row { monitor, now, .. }: &Row<'_>) -> Option<bool> {
        let laws = monitor.laws();
        if let Some(law) = self.law.filter(|&law| laws.laws[law].band().is_none()) {
            return self.statistic_holds(law, monitor, now);
        }
        let bands = self.progress.bands.get_or_insert_with(|| {
            let bands = laws.laws.iter().enumerate().filter(|(_, law)| law.band().is_some());
            let on_column = bands.filter(|(_, law)| usize::from(law.column()) == column);
            on_column.map(|(at, law)| Gauge::new(at, law)).collect()
        });
        let reading = monitor.reading(column);
        let mut is_outside =
            reading.zip(laws.columns[column].range).is_some_and(|(at, range)| !range.contain(at));
        let mut is_tested = self.law.is_none() && reading.is_some();
        for band in bands {
            let Some(measured) = band.read(monitor, now) else { continue };
            is_outside |= !band.limits.contain(measured);
            is_tested |= self.law == Some(band.law);
        }
        (is_outside || is_tested).then_some(!is_outside)
    }
}
