//! What the equations make of a number: the reading of its subject that would leave one no error.

use super::LawWatcher;
use crate::gauge::{HostMonitor, seconds};
use apperception_core::laws::{Clock, Equation, Factor, Laws, Micros, Response};

/// An estimate is given to this share of its equation's tightest tolerance. Further digits mean nothing.
const RESOLUTION: f64 = 0.1;

/// The value that an equation gives for its subject.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The index of the column.
    pub column: usize,
    /// The index of the law.
    pub law: usize,
    /// The value, rounded to what the law's tolerance supports.
    pub value: f32,
}

/// One equation, to be solved for its subject.
#[derive(Clone)]
pub(crate) struct Solver {
    law: usize,
    pub equation: Equation,
    /// The error in the subject that the equation is sure to notice.
    precision: f64,
    /// Estimates are whole multiples of one over this power of ten.
    scale: f64,
}

impl Solver {
    /// A solver for each equation, with the most precise first.
    pub fn all(laws: &Laws<'_>) -> Vec<Self> {
        let numbered = laws.laws.iter().enumerate();
        let mut solvers: Vec<_> =
            numbered.filter_map(|(at, law)| Some(Self::new(at, *law.equation()?))).collect();
        // The error of a rate adds up without end, so any other equation is to be preferred.
        let is_rate = |solver: &Self| solver.equation.response == Response::Rate;
        solvers
            .sort_by(|a, b| is_rate(a).cmp(&is_rate(b)).then(a.precision.total_cmp(&b.precision)));
        solvers
    }

    fn new(law: usize, equation: Equation) -> Self {
        let errors = equation.tolerances.iter().map(|tolerance| match equation.response {
            Response::Rate if tolerance.over > 0 => {
                f64::from(tolerance.within) * seconds(tolerance.over)
            }
            _ => f64::from(tolerance.within),
        });
        let precision = errors.fold(f64::INFINITY, f64::min);
        let scale = 10f64.powf(-(precision * RESOLUTION).log10().floor());
        Self { law, equation, precision, scale }
    }

    pub fn column(&self) -> usize {
        self.equation.column.into()
    }

    pub fn is_in_force(&self, monitor: &HostMonitor<'_>) -> bool {
        monitor.clock(self.law) == Clock::Settled
    }

    /// `None` unless `value` is a number.
    pub fn estimate(&self, value: f32) -> Option<Estimate> {
        // Adding 0 takes the sign off a negative zero.
        let value = ((f64::from(value) * self.scale).round() / self.scale + 0.0) as f32;
        value.is_finite().then_some(Estimate { column: self.column(), law: self.law, value })
    }

    /// The subject at a row `elapsed` after the one `before`, at which it was `last`. It is `NaN` if the
    /// equation needs a reading that is.
    fn solve(&self, last: f32, before: &[f32], readings: &[f32], elapsed: Micros) -> f32 {
        let (mut equation, subject) = (self.equation, self.equation.column);
        // With its curves in the subject taken at the last row, the error is a straight line in it.
        for term in equation.terms.iter_mut() {
            let is_straight = matches!(term.factor, Factor::Reading(_) | Factor::Rate(_));
            if !is_straight && term.factor.columns() == [subject; 2] {
                equation.constant += std::mem::take(&mut term.weight) * term.factor.value(|_| last);
            }
        }
        let with = |row: &[f32], value: f32, column: u16| {
            if column == subject { value } else { row[usize::from(column)] }
        };
        let error = |value: f32| {
            equation.error(|at| with(before, last, at), |at| with(readings, value, at), elapsed)
        };
        let guess = if last.is_finite() { last } else { 0.0 };
        let (stride, misfit) = (guess.abs().max(1.0), error(guess));
        guess - misfit * stride / (error(guess + stride) - misfit)
    }

    /// Whether it reads one of these columns, other than its subject.
    fn reads_any(&self, columns: &[usize]) -> bool {
        let read = self.equation.terms.iter().flat_map(|term| term.factor.columns());
        read.map(usize::from).any(|at| at != self.column() && columns.contains(&at))
    }
}

/// Replaces the `readings` of the solvers' subjects by what their equations give, causes before effects.
/// Returns the estimates that were made.
pub(crate) fn infer<'a>(
    solvers: impl Iterator<Item = &'a Solver>,
    before: &[f32],
    readings: &mut [f32],
    elapsed: Micros,
) -> Vec<Estimate> {
    let (mut waiting, mut estimates) = (solvers.collect::<Vec<_>>(), Vec::new());
    loop {
        let unknown: Vec<_> = waiting.iter().map(|solver| solver.column()).collect();
        // A loop of equations is entered at a lag or a rate, whose subject moves little in one row.
        let has_memory = |solver: &&Solver| solver.equation.response != Response::Level;
        let ready = waiting.iter().position(|solver| !solver.reads_any(&unknown));
        let Some(next) = ready.or_else(|| waiting.iter().position(has_memory)) else {
            return estimates;
        };
        let solver = waiting.remove(next);
        let value = solver.solve(before[solver.column()], before, readings, elapsed);
        if let Some(estimate) = solver.estimate(value) {
            readings[estimate.column] = value;
            estimates.push(estimate);
            waiting.retain(|other| other.column() != estimate.column);
        }
    }
}

/// Follows what each equation expects of its subject, from the readings of the other columns.
///
/// A lag runs on from its own last estimate, so that a sensor which has gone wrong does not take the
/// estimate with it. A rate starts from its subject's last reading, as its errors would add up.
#[derive(Clone)]
pub struct Estimates {
    solvers: Vec<Solver>,
    /// For each solver, its value at the last row, or `NaN`.
    values: Vec<f32>,
    before: Vec<f32>,
    /// The number and the time of the last row.
    row: u64,
    time: Micros,
}

impl Estimates {
    /// Starts with no row seen.
    pub fn new(laws: &Laws<'_>) -> Self {
        let solvers = Solver::all(laws);
        let (values, before) = (vec![f32::NAN; solvers.len()], vec![f32::NAN; laws.columns.len()]);
        Self { solvers, values, before, row: 0, time: 0 }
    }

    /// Takes in the row that a watcher of the same laws has just read. After a row that was left out,
    /// lags and rates start again.
    pub fn take<R>(&mut self, watcher: &LawWatcher<'_, R>) {
        let (rows, monitor) = (watcher.rows(), watcher.monitor());
        if rows.number() == self.row || rows.readings().len() != self.before.len() {
            return;
        }
        let elapsed = rows.time().saturating_sub(self.time);
        let is_unbroken = rows.number() == self.row + 1
            && !rows.row().starts_episode
            && (1..=monitor.laws().outage.unwrap_or(Micros::MAX)).contains(&elapsed);
        if !is_unbroken {
            self.before.fill(f32::NAN);
            self.values.fill(f32::NAN);
        }
        for (solver, value) in self.solvers.iter().zip(&mut self.values) {
            let read = self.before[solver.column()];
            let is_lag = matches!(solver.equation.response, Response::Lag(_));
            let last = if read.is_nan() || (is_lag && value.is_finite()) { *value } else { read };
            *value = match solver.is_in_force(monitor) {
                true => solver.solve(last, &self.before, rows.readings(), elapsed.max(1)),
                false => f32::NAN,
            };
        }
        self.before.copy_from_slice(rows.readings());
        (self.row, self.time) = (rows.number(), rows.time());
    }

    /// The estimate of each equation that applies at the last row, with the best for a column first.
    pub fn all(&self) -> impl DoubleEndedIterator<Item = Estimate> {
        self.solvers.iter().zip(&self.values).filter_map(|(solver, &value)| solver.estimate(value))
    }

    /// The estimate of one law, if it is such an equation.
    pub fn of_law(&self, law: usize) -> Option<Estimate> {
        self.all().find(|estimate| estimate.law == law)
    }
}
