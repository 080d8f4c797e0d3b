//! Runs laws forward, to predict the changes that are due and to fill the gaps in a log.
//!
//! A forecast supposes that no free change comes, and that numbers with no equation stand still.

use crate::watch::estimate::{Solver, infer};
use crate::{Error, Estimate, LawWatcher};
use apperception_core::laws::{Change, Clock, Law, Laws, Micros, Monitor, Response, SECOND};
use apperception_formats::laws::{Gaps, LawsFile};
use apperception_formats::read::Next;
use apperception_formats::table::{Dialect, Filled};

/// After this many time constants, a lag has gone 95% of its way.
const LAGS_TO_SETTLE: Micros = 3;
/// Equations are run forward in this many steps. With many more, single precision would lose each one.
const STEPS_AHEAD: Micros = 1000;

/// A change that a law demands. Its times count from the start of the forecast.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Due {
    /// The change.
    pub change: Change,
    /// The index of the law.
    pub law: usize,
    /// The soonest that it can come, if all before it is as quick as it may be.
    pub earliest: Micros,
    /// The latest, if all is as slow.
    pub latest: Micros,
    /// When it comes if each change up to it takes the middle of its window.
    pub likeliest: Micros,
}

/// The changes that are due, in their likeliest order.
pub struct Forecast<'a> {
    monitor: Monitor<Laws<'a>, Vec<u64>>,
    readings: Vec<f32>,
    /// The readings at the start, before any was supposed.
    before: Vec<f32>,
    /// The columns that have been supposed, which their equations then leave alone.
    supposed: Vec<usize>,
    start: Micros,
    now: Micros,
    /// For each law that the forecast has enabled, the change that did so.
    enablers: Vec<Option<Due>>,
}

impl<'a> Forecast<'a> {
    /// A forecast from the first readings of the log that the theory was learned from.
    ///
    /// # Errors
    ///
    /// If the laws cannot be run.
    pub fn from_start(theory: &'a LawsFile) -> Result<Self, Error> {
        let mut monitor = Monitor::new(theory.laws(), vec![0; theory.laws().storage_needed()])?;
        monitor.step(0, theory.start(), &mut |_| {})?;
        Ok(Self::new(monitor, theory.start(), 0))
    }

    /// From the last row that a watcher has read.
    pub fn after<R>(watcher: &LawWatcher<'a, R>) -> Self {
        Self::new(watcher.monitor().clone(), watcher.rows().readings(), watcher.rows().time())
    }

    fn new(mut monitor: Monitor<Laws<'a>, Vec<u64>>, readings: &[f32], now: Micros) -> Self {
        monitor.set_outage(None);
        let enablers = vec![None; monitor.laws().laws.len()];
        let (before, readings) = (readings.to_vec(), readings.to_vec());
        Self { monitor, readings, before, supposed: Vec::new(), start: now, now, enablers }
    }

    /// The readings after the last change.
    pub fn readings(&self) -> &[f32] {
        &self.readings
    }

    /// Supposes that a column takes this reading now.
    pub fn suppose(&mut self, column: usize, reading: f32) {
        self.supposed.push(column);
        self.set(column, reading);
    }

    fn set(&mut self, column: usize, reading: f32) {
        self.readings.get_mut(column).into_iter().for_each(|known| *known = reading);
        self.step();
    }

    /// How far ahead the equations speak: the longest time that one is averaged over, or takes to settle.
    pub fn horizon(&self) -> Micros {
        let reach = |law: &Law| match law.equation()?.response {
            Response::Lag(lag) => Some(law.duration().max(lag.saturating_mul(LAGS_TO_SETTLE))),
            _ => Some(law.duration()),
        };
        self.monitor
            .laws()
            .laws
            .iter()
            .filter_map(reach)
            .max()
            .filter(|&most| most > 0)
            .unwrap_or(SECOND)
    }

    /// Where the equations that now apply take their subjects in the time `ahead`, if nothing else
    /// changes. They are in the order of their columns.
    pub fn numbers(&self, ahead: Micros) -> Vec<Estimate> {
        let mut solvers = Solver::all(self.monitor.laws());
        solvers.retain(|solver| {
            solver.is_in_force(&self.monitor) && !self.supposed.contains(&solver.column())
        });
        let (mut before, mut readings) = (self.before.clone(), self.readings.clone());
        let mut estimates = Vec::new();
        for _ in 0..STEPS_AHEAD {
            estimates = infer(solvers.iter(), &before, &mut readings, (ahead / STEPS_AHEAD).max(1));
            before.copy_from_slice(&readings);
        }
        estimates.sort_by_key(|estimate| estimate.column);
        estimates
    }

    fn step(&mut self) {
        let stepped = self.monitor.step(self.now, &self.readings, &mut |_| {});
        debug_assert!(stepped.is_ok(), "there is a reading for each column");
    }

    /// A law's demand, and the time at which it is likeliest to be met.
    fn due(&self, law: usize) -> Option<(Micros, Due)> {
        let Law { conditions, .. } = self.monitor.laws().laws[law];
        let (change, window) = self.monitor.laws().laws[law].change()?;
        let surely_holds =
            || (0..conditions.len()).all(|at| self.monitor.holds(law, at) == Some(true));
        let (since, soonest) = match self.monitor.clock(law) {
            Clock::Since(since) | Clock::Overdue(since) => (since, window.earliest),
            // It was enabled before the log began, so it may be due at any moment.
            Clock::Unsure
                if surely_holds() && !self.readings[usize::from(change.column)].is_nan() =>
            {
                (self.start, 0)
            }
            _ => return None,
        };
        let ahead = |time: Micros| since.saturating_add(time).saturating_sub(self.start);
        let (earliest, latest) = match self.enablers[law] {
            Some(enabler) => (
                enabler.earliest.saturating_add(soonest),
                enabler.latest.saturating_add(window.latest?),
            ),
            None => (ahead(soonest), ahead(window.latest?)),
        };
        let likeliest = since.saturating_add(soonest.midpoint(window.latest?)).max(self.now);
        let due =
            Due { change, law, earliest, latest, likeliest: likeliest.saturating_sub(self.start) };
        Some((likeliest, due))
    }
}

impl Iterator for Forecast<'_> {
    type Item = Due;

    fn next(&mut self) -> Option<Due> {
        let laws = 0..self.enablers.len();
        let (time, due) =
            laws.clone().filter_map(|law| self.due(law)).min_by_key(|&(time, _)| time)?;
        let were_off: Vec<_> = laws.filter(|&law| self.monitor.clock(law) == Clock::Off).collect();
        self.now = time;
        self.set(due.change.column.into(), due.change.value);
        were_off.into_iter().for_each(|law| self.enablers[law] = Some(due));
        Some(due)
    }
}

/// Fills a table's missing readings, each followed by `mark`. A discrete column keeps its value until a
/// law's change is likelier than not to have come. A number comes from its equation, if one applies.
/// Otherwise it keeps its last reading, within the bands that apply.
///
/// # Errors
///
/// If the log is not a plain table with the theory's columns.
pub fn fill(
    theory: &LawsFile,
    table: &[u8],
    dialect: &Dialect,
    mark: &str,
) -> Result<Filled, Error> {
    let mut dialect = dialect.clone();
    dialect.complete = true;
    let mut watcher = LawWatcher::open(theory, table, &dialect)?;
    let mut gaps = Gaps::new(watcher.rows(), mark)?;
    let mut belief: Option<Forecast<'_>> = None;
    let solvers = Solver::all(&theory.laws());
    while watcher.advance()? == Next::Row {
        let (rows, now) = (watcher.rows(), watcher.rows().time());
        let Some(belief) = belief.as_mut().filter(|_| !rows.row().starts_episode) else {
            belief = Some(Forecast::after(&watcher));
            continue;
        };
        let is_missing = |column: usize| rows.readings()[column].is_nan();
        belief.before.copy_from_slice(&belief.readings);
        for (believed, &reading) in belief.readings.iter_mut().zip(rows.readings()) {
            if !reading.is_nan() {
                *believed = reading;
            }
        }
        let elapsed = now.saturating_sub(std::mem::replace(&mut belief.now, now));
        belief.step();
        for (at, law) in
            theory.laws().laws.iter().enumerate().filter(|(_, law)| is_missing(law.column().into()))
        {
            let column = usize::from(law.column());
            if let Some((_, due)) = belief.due(at).filter(|&(time, _)| time <= now) {
                belief.set(column, due.change.value);
            }
            if let Some(band) = law
                .band()
                .filter(|band| band.span.is_none() && belief.monitor.clock(at) == Clock::Settled)
                && !band.limits.contain(belief.readings[column])
            {
                belief.set(column, band.limits.low.midpoint(band.limits.high));
            }
        }
        let is_wanted =
            |solver: &&Solver| is_missing(solver.column()) && solver.is_in_force(&belief.monitor);
        let estimates =
            infer(solvers.iter().filter(is_wanted), &belief.before, &mut belief.readings, elapsed);
        for column in (0..belief.readings.len()).filter(|&column| is_missing(column)) {
            let estimate = estimates.iter().find(|estimate| estimate.column == column);
            let reading = estimate.map_or(belief.readings[column], |estimate| estimate.value);
            if reading.is_finite() {
                gaps.fill(rows, column, reading);
            }
        }
    }
    Ok(gaps.apply(table, theory, &dialect)?)
}
