//! How each kind of law is drawn. It is the only part of the report that tells the kinds apart.

use super::chart::{Chart, Line, Shade};
use super::trace::Trace;
use crate::show::laws;
use apperception_core::laws::{
    Band, Change, Equation, Law, Limits, Micros, Window, average, exhaustive,
};
use apperception_formats::laws::LawsFile;
use std::borrow::Cow;
use std::ops::Range;

/// What there is to see of one law.
#[derive(Clone, Copy)]
pub enum Picture {
    /// The time in which a change is due, on its column's lane.
    Window(Change, Window),
    /// Limits behind its column's readings.
    Level(Limits),
    /// A column's rate, inside its limits.
    Rate { span: Micros, limits: Limits },
    /// Measured against expected, and the error inside its tolerance.
    Equation(Equation),
    /// An average that the monitor keeps as a distance from `origin`, inside its limits. It
    /// `is_level` if a lasting shift of the column moves it by as much.
    Average { title: &'static str, over: Micros, origin: f32, limits: Limits, is_level: bool },
    /// The readings say it all.
    Readings,
}

pub fn either_way(within: f32) -> Limits {
    Limits { low: -within, high: within }
}

impl Picture {
    pub fn of(law: &Law) -> Self {
        match law.claim.exhaustive() {
            exhaustive::Claim::Change(change, window) => Self::Window(change, window),
            exhaustive::Claim::Band(Band { limits, span: None, .. }) => Self::Level(limits),
            exhaustive::Claim::Band(Band { limits, span: Some(span), .. }) => {
                Self::Rate { span, limits }
            }
            exhaustive::Claim::Equation(equation) => Self::Equation(equation),
            exhaustive::Claim::Mean(mean) => Self::Average {
                title: "average",
                over: mean.over,
                origin: mean.limits.low.midpoint(mean.limits.high),
                limits: mean.limits,
                is_level: true,
            },
            exhaustive::Claim::Drift(drift) => Self::Average {
                title: "distance from its average",
                over: drift.over,
                origin: 0.0,
                limits: either_way(drift.within),
                is_level: false,
            },
            exhaustive::Claim::Noise(noise) => Self::Average {
                title: "jitter",
                over: 0,
                origin: 0.0,
                limits: Limits { low: 0.0, high: noise.most },
                is_level: false,
            },
            exhaustive::Claim::Liveness(_) | exhaustive::Claim::Interlock(_) => Self::Readings,
        }
    }

    /// How many of the monitor's averages a trace must keep for it.
    pub fn averages(&self) -> usize {
        match self {
            Self::Equation(equation) => equation.tolerances.len(),
            Self::Average { .. } => 1,
            _ => 0,
        }
    }
}

/// Makes the charts of one law, for some rows of a trace.
pub struct LawCharts<'a> {
    pub theory: &'a LawsFile,
    pub trace: &'a Trace,
    pub law: usize,
    pub rows: Range<usize>,
}

impl<'a> LawCharts<'a> {
    /// The charts that the law adds to those of its columns.
    pub fn charts(&self) -> Vec<Chart<'a>> {
        match Picture::of(&self.theory.laws().laws[self.law]) {
            Picture::Window(..) | Picture::Level(_) | Picture::Readings => Vec::new(),
            Picture::Rate { span, limits } => {
                let per = if self.theory.tells_time() { "second" } else { "row" };
                vec![self.inside(&format!("change a {per}"), span, self.rates(span).into(), limits)]
            }
            Picture::Average { title, over, origin, limits, .. } => {
                let averages = self.trace.laws[self.law].averages[0].iter();
                vec![self.inside(title, over, averages.map(|at| origin + at).collect(), limits)]
            }
            Picture::Equation(equation) => self.equation(&equation).into(),
        }
    }

    fn column(&self) -> usize {
        self.theory.laws().laws[self.law].column().into()
    }

    fn chart(&self, what: &str, over: Micros, lines: Vec<Line<'a>>) -> Chart<'a> {
        let over = match over {
            0 => String::new(),
            _ => format!(" over {}", laws::span(over, self.theory.tells_time())),
        };
        let alarms = self.trace.alarms.iter().filter(|alarm| alarm.law == Some(self.law));
        Chart {
            name: self.theory.channels()[self.column()].name(),
            note: format!("{what}{over}, by law {}", self.law + 1),
            lines,
            alarms: alarms.map(|alarm| alarm.row).collect(),
            ..Chart::default()
        }
    }

    /// A chart of values over the limits that they must keep.
    fn inside(
        &self,
        what: &str,
        over: Micros,
        values: Cow<'a, [f32]>,
        limits: Limits,
    ) -> Chart<'a> {
        let settled = self.trace.laws[self.law].settled.iter().cloned();
        Chart {
            shades: settled.map(|rows| Shade { limits, rows }).collect(),
            ..self.chart(what, over, vec![Line::measured(values)])
        }
    }

    /// A value for each row at which the law applied, from the row before it, and otherwise `NaN`. `value`
    /// is also given its last result, and the time between the rows.
    fn while_settled(&self, value: impl Fn(usize, f32, Micros) -> f32) -> Vec<f32> {
        let times = &self.trace.times;
        let mut values = vec![f32::NAN; times.len()];
        for rows in &self.trace.laws[self.law].settled {
            for row in rows.start + 1..rows.end {
                values[row] = value(row, values[row - 1], times[row] - times[row - 1]);
            }
        }
        values
    }

    /// The first-order average of such values.
    fn averaged(&self, over: Micros, value: impl Fn(usize, Micros) -> f32) -> Vec<f32> {
        self.while_settled(|row, before, elapsed| {
            average(if before.is_nan() { 0.0 } else { before }, value(row, elapsed), elapsed, over)
        })
    }

    /// The column's rate over the last `span`.
    fn rates(&self, span: Micros) -> Vec<f32> {
        let (times, readings) = (&self.trace.times, &self.trace.readings[self.column()]);
        let mut rates = vec![f32::NAN; times.len()];
        for rows in &self.trace.laws[self.law].settled {
            let mut anchor = rows.start;
            for row in rows.clone() {
                let elapsed = times[row] - times[anchor];
                if elapsed >= span {
                    rates[anchor..=row].fill(Band::rate(readings[anchor], readings[row], elapsed));
                    anchor = row;
                }
            }
        }
        rates
    }

    fn equation(&self, equation: &Equation) -> [Chart<'a>; 2] {
        let (columns, errors) = (&self.trace.readings, &self.trace.laws[self.law].averages);
        // Of its tolerances, the one that came nearest to breaking in these rows tells the most.
        let strain = |at: usize| {
            let sizes = errors[at][self.rows.clone()].iter().map(|error| error.abs());
            sizes.fold(0.0, f32::max) / equation.tolerances[at].within
        };
        let nearest =
            (0..errors.len()).max_by(|&a, &b| strain(a).total_cmp(&strain(b))).unwrap_or(0);
        let tolerance = equation.tolerances[nearest];

        let readings = &columns[self.column()];
        let error_at = |row: usize, elapsed| {
            let reading_at = |row: usize| move |column: u16| columns[usize::from(column)][row];
            equation.error(reading_at(row - 1), reading_at(row), elapsed)
        };
        // A lag passes the error through its own filter on the way to the reading.
        let (what, over, measured, filter): (_, _, Cow<'a, [f32]>, _) =
            match equation.response.exhaustive() {
                exhaustive::Response::Level => ("against its equation", 0, readings.into(), 0),
                exhaustive::Response::Lag(lag) => ("against its equation", 0, readings.into(), lag),
                exhaustive::Response::Rate => {
                    let over = tolerance.over;
                    let rate =
                        |row: usize, elapsed| Band::rate(readings[row - 1], readings[row], elapsed);
                    ("its rate against its equation", over, self.averaged(over, rate).into(), over)
                }
            };
        let misfits = self.averaged(filter, error_at);
        let expected =
            measured.iter().zip(misfits).map(|(measured, misfit)| measured - misfit).collect();
        [
            self.chart(what, over, vec![Line::expected(expected), Line::measured(measured)]),
            self.inside(
                "error",
                tolerance.over,
                errors[nearest][..].into(),
                either_way(tolerance.within),
            ),
        ]
    }
}
