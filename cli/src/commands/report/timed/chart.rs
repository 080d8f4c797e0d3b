//! Draws charts of some rows of a log over one time axis: lines over their limits, and lanes of states.
//!
//! The page stretches each drawing to its width, so every label is HTML that stands outside it.

use super::axis::{Tick, TimeAxis, number_ticks};
use super::picture::Picture;
use super::trace::{AlarmMark, Trace};
use crate::commands::report::COLOURS;
use crate::commands::report::html::{Html, html};
use apperception_core::laws::{Condition, Limits, Micros};
use apperception_formats::laws::LawsFile;
use std::borrow::Cow;
use std::ops::Range;

/// A drawing's size in SVG units.
const WIDTH: f64 = 1000.0;
const HEIGHT: f64 = 100.0;
/// In a tall stack of charts, the labels of the time axis come again after this many.
const CHARTS_AN_AXIS: usize = 8;

/// Limits, and a stretch of rows in which they applied.
pub struct Shade {
    pub limits: Limits,
    pub rows: Range<usize>,
}

pub struct Line<'a> {
    /// Its class in the style sheet, and its name in a key.
    class: &'static str,
    /// A value for each row of the trace, or `NaN`.
    values: Cow<'a, [f32]>,
}

impl<'a> Line<'a> {
    pub fn measured(values: Cow<'a, [f32]>) -> Self {
        Self { class: "measured", values }
    }

    pub fn expected(values: Cow<'a, [f32]>) -> Self {
        Self { class: "expected", values }
    }
}

/// Numbers over time.
#[derive(Default)]
pub struct Chart<'a> {
    pub name: &'a str,
    pub note: String,
    pub lines: Vec<Line<'a>>,
    pub shades: Vec<Shade>,
    /// The numbers that conditions compare with.
    pub thresholds: Vec<f32>,
    /// The rows with an alarm.
    pub alarms: Vec<usize>,
}

/// Some rows of a trace, to be plotted one above the other.
pub struct View<'a> {
    theory: &'a LawsFile,
    trace: &'a Trace,
    pub rows: Range<usize>,
    pub axis: TimeAxis,
    /// The rows, in groups that fall on one unit of the width.
    slices: Vec<Range<usize>>,
}

/// The least and the greatest of the values that are known.
fn extremes(values: impl Iterator<Item = f32> + Clone) -> Option<Limits> {
    let known = values.filter(|value| value.is_finite());
    Some(Limits { low: known.clone().reduce(f32::min)?, high: known.reduce(f32::max)? })
}

impl<'a> View<'a> {
    pub fn new(theory: &'a LawsFile, trace: &'a Trace, rows: Range<usize>) -> Self {
        let axis = TimeAxis::new(trace, &rows, theory.tells_time());
        let unit_of = |row: usize| (axis.place(trace.times[row]) * WIDTH) as usize;
        let mut slices: Vec<Range<usize>> = Vec::new();
        for row in rows.clone() {
            match slices.last_mut() {
                Some(last) if unit_of(last.start) == unit_of(row) => last.end = row + 1,
                _ => slices.push(row..row + 1),
            }
        }
        Self { theory, trace, rows, axis, slices }
    }

    /// Charts and lanes, over the time axis.
    pub fn stack(&self, charts: impl IntoIterator<Item = Html>) -> Html {
        let charts: Vec<_> = charts.into_iter().collect();
        let group =
            |charts: &[Html]| charts.iter().cloned().chain([self.axis.labels()]).collect::<Html>();
        html!(
            "<div class=\"plots\">\n{groups}{caption}</div>\n",
            groups = charts.chunks(CHARTS_AN_AXIS).map(group).collect::<Html>(),
            caption = self.axis.caption(),
        )
    }

    fn x_at(&self, time: Micros) -> f64 {
        self.axis.place(time) * WIDTH
    }

    pub fn x(&self, row: usize) -> f64 {
        self.x_at(self.trace.times[row.min(self.trace.times.len() - 1)])
    }

    /// A drawing in its frame, under its label. `class` is `number` or `states`.
    pub fn framed(&self, label: &Html, class: &str, shapes: &Html, ticks: &[Tick]) -> Html {
        let across =
            ticks.iter().map(|tick| html!("M0 {y:.1}H1000", y = (1.0 - tick.place) * HEIGHT));
        let down =
            self.axis.ticks.iter().map(|tick| html!("M{x:.0} 0V100", x = tick.place * WIDTH));
        let tick_label = |Tick { place, label }: &Tick| {
            html!(
                r#"<span style="bottom:{share:.0}%">{label}</span>"#,
                share = 100.0 * place,
                label
            )
        };
        html!(
            r#"<div class="label">{label}</div>
<div class="frame {class}">{labels}<svg viewBox="0 0 1000 100" preserveAspectRatio="none" aria-hidden="true">{shapes}<path class="grid" d="{grid}"/></svg></div>
"#,
            label,
            class,
            labels = ticks.iter().map(tick_label).collect::<Html>(),
            shapes,
            grid = across.chain(down).collect::<Html>(),
        )
    }

    fn marks(&self, rows: impl Iterator<Item = usize>) -> Html {
        let mut places: Vec<_> =
            rows.filter(|row| self.rows.contains(row)).map(|row| self.x(row) as usize).collect();
        places.dedup();
        places.iter().map(|x| html!(r#"<path class="mark" d="M{x} 0V100"/>"#, x)).collect()
    }

    fn alarms_on(&self, column: usize) -> impl Iterator<Item = usize> {
        let on_column = self.trace.alarms.iter().filter(move |alarm| alarm.column == Some(column));
        on_column.map(|alarm| alarm.row)
    }

    /// A column's readings: a line over its bands, or a lane of states.
    pub fn column(&self, column: usize) -> Html {
        let channel = &self.theory.channels()[column];
        if !channel.is_numeric() {
            return self.lane(column);
        }
        let laws = self.theory.laws();
        let mut shades = Vec::new();
        for (law, trace) in laws.laws.iter().zip(&self.trace.laws) {
            if let (Picture::Level(limits), true) =
                (Picture::of(law), usize::from(law.column()) == column)
            {
                shades
                    .extend(trace.settled.iter().map(|rows| Shade { limits, rows: rows.clone() }));
            }
        }
        let range = laws.columns[column].range.filter(|&range| range != Limits::ANY);
        self.chart(&Chart {
            name: channel.name(),
            note: range
                .map(|Limits { low, high }| format!("always {low} to {high}"))
                .unwrap_or_default(),
            lines: vec![Line::measured(self.trace.readings[column][..].into())],
            shades,
            thresholds: self.thresholds(column),
            alarms: self.alarms_on(column).collect(),
        })
    }

    /// The numbers that laws' conditions compare a column with.
    fn thresholds(&self, column: usize) -> Vec<f32> {
        let conditions = self.theory.laws().laws.iter().flat_map(|law| law.conditions.iter());
        let threshold = |condition: &Condition| match *condition {
            Condition::Under(compared, threshold) | Condition::AtLeast(compared, threshold) => {
                (usize::from(compared) == column).then_some(threshold)
            }
            _ => None,
        };
        conditions.filter_map(threshold).collect()
    }

    /// The index of a column's value at rest, which is left grey: 0 or false if it has one, and otherwise
    /// the one that it has for the most rows.
    fn resting_value(&self, column: usize) -> usize {
        let (channel, readings) = (&self.theory.channels()[column], &self.trace.readings[column]);
        let rank = |&(_, (_, code)): &(usize, (&str, f32))| {
            (
                code == channel.reading("0", false),
                readings.iter().filter(|&&reading| reading == code).count(),
            )
        };
        channel.values().enumerate().max_by_key(rank).map_or(0, |(value, _)| value)
    }

    /// A discrete column, with a colour for each value.
    fn lane(&self, column: usize) -> Html {
        let (channel, readings) = (&self.theory.channels()[column], &self.trace.readings[column]);
        let resting = self.resting_value(column);
        let colour = |value: usize| match value {
            _ if value == resting => 0,
            _ => 1 + (value - usize::from(value > resting)) % (COLOURS - 1),
        };
        let value_at = |row: usize| channel.values().position(|(_, code)| code == readings[row]);
        let mut starts: Vec<_> = self.slices.iter().map(|slice| slice.end - 1).collect();
        starts.dedup_by_key(|&mut row| value_at(row));
        let ends = starts.iter().skip(1).copied().chain([self.rows.end]);
        let mut paths = vec![Html::default(); channel.values().len()];
        for (&start, end) in starts.iter().zip(ends) {
            if let Some(value) = value_at(start) {
                let (from, to) = (self.x(start), self.x(end));
                paths[value].push(html!("M{from:.1} 0H{to:.1}V100H{from:.1}z", from, to));
            }
        }
        let chips = channel.values().enumerate().map(|(value, (text, _))| {
            html!(r#" <span class="chip c{colour}">{text}</span>"#, colour = colour(value), text)
        });
        let shapes = paths.iter().enumerate().map(|(value, path)| {
            html!(r#"<path class="c{colour}" d="{path}"/>"#, colour = colour(value), path)
        });
        let windows = self.windows(column);
        let label = html!(
            "<b>{name}</b>{chips}{key}",
            name = channel.name(),
            chips = chips.collect::<Html>(),
            key = (!windows.is_empty())
                .then(|| html!(r#" <span class="chip due">when it was due</span>"#)),
        );
        let shapes = shapes.chain([windows, self.marks(self.alarms_on(column))]).collect();
        self.framed(&label, "states", &shapes, &[])
    }

    /// The windows that a column's changes missed, where they are wide enough to see.
    fn windows(&self, column: usize) -> Html {
        const NARROWEST: f64 = 5.0;
        let alarms = self.trace.alarms.iter();
        let missed =
            alarms.filter(|alarm| alarm.column == Some(column) && self.rows.contains(&alarm.row));
        let window = |alarm: &AlarmMark| {
            let Picture::Window(_, window) = Picture::of(&self.theory.laws().laws[alarm.law?])
            else {
                return None;
            };
            let began = alarm.clock_began?;
            let [from, to] = [window.earliest, window.latest.unwrap_or(Micros::MAX)]
                .map(|delay| self.x_at(began.saturating_add(delay)));
            (to - from >= NARROWEST).then(|| {
                html!(r#"<path class="due" d="M{from:.1} 0H{to:.1}V100H{from:.1}z"/>"#, from, to)
            })
        };
        missed.filter_map(window).collect()
    }

    pub fn chart(&self, chart: &Chart<'_>) -> Html {
        let key = |line: &Line<'_>| {
            html!(r#" <span class="key {class}">{class}</span>"#, class = line.class)
        };
        let label = html!(
            r#"<b>{name}</b> <span class="quiet">{note}</span>{key}"#,
            name = chart.name,
            note = chart.note,
            key = (chart.lines.len() > 1).then(|| chart
                .lines
                .iter()
                .rev()
                .map(key)
                .collect::<Html>()),
        );
        let shades = self.joined(&chart.shades);
        let values = chart.lines.iter().flat_map(|line| &line.values[self.rows.clone()]).copied();
        let limits = shades.iter().flat_map(|shade| [shade.limits.low, shade.limits.high]);
        let Some(Limits { low, high }) = extremes(values.chain(limits)) else {
            return self.framed(&label, "states", &Html::default(), &[]);
        };
        let (low, high) = (f64::from(low), f64::from(high));
        let margin = if high > low { (high - low) / 12.0 } else { (high.abs() / 100.0).max(0.01) };
        let (low, high) = (low - margin, high + margin);
        let y = |value: f32| ((high - f64::from(value)) / (high - low) * HEIGHT).clamp(0.0, HEIGHT);

        let shaded = shades.iter().map(|Shade { limits, rows }| {
            html!(
                "M{from:.1} {top:.1}H{to:.1}V{bottom:.1}H{from:.1}z",
                from = self.x(rows.start),
                to = self.x(rows.end),
                top = y(limits.high),
                bottom = y(limits.low),
            )
        });
        let thresholds = chart.thresholds.iter().filter(|&&at| (low..=high).contains(&at.into()));
        let lines = chart.lines.iter().map(|line| {
            html!(
                r#"<path class="{class}" d="{path}"/>"#,
                class = line.class,
                path = self.line(&line.values, y)
            )
        });
        let shapes = html!(
            r#"<path class="band" d="{shaded}"/><path class="threshold" d="{dashes}"/>{lines}{marks}"#,
            shaded = shaded.collect::<Html>(),
            dashes = thresholds.map(|&at| html!("M0 {y:.1}H1000", y = y(at))).collect::<Html>(),
            lines = lines.collect::<Html>(),
            marks = self.marks(chart.alarms.iter().copied()),
        );
        self.framed(&label, "number", &shapes, &number_ticks(low, high))
    }

    /// Values as SVG path data, with a stroke from the least to the greatest of each slice.
    fn line(&self, values: &[f32], y: impl Fn(f32) -> f64) -> Html {
        let mut line = Html::default();
        let mut is_pen_down = false;
        for slice in &self.slices {
            let range = extremes(values[slice.clone()].iter().copied());
            if let Some(Limits { low, high }) = range {
                let command = if is_pen_down { "L" } else { "M" };
                line.push(html!(
                    "{command}{x:.0} {y:.1}",
                    command,
                    x = self.x(slice.start),
                    y = y(low)
                ));
                if high > low {
                    line.push(html!("V{y:.1}", y = y(high)));
                }
            }
            is_pen_down = range.is_some();
        }
        line
    }

    /// The shades that are in view, with those that would touch on the page joined.
    fn joined(&self, shades: &[Shade]) -> Vec<Shade> {
        let mut joined: Vec<Shade> = Vec::new();
        let is_in_view =
            |shade: &&Shade| shade.rows.start < self.rows.end && shade.rows.end > self.rows.start;
        for Shade { limits, rows } in shades.iter().filter(is_in_view) {
            let touches = |last: &&mut Shade| {
                last.limits == *limits
                    && (0.0..0.5).contains(&(self.x(rows.start) - self.x(last.rows.end)))
            };
            match joined.last_mut().filter(touches) {
                Some(last) => last.rows.end = rows.end,
                None => joined.push(Shade { limits: *limits, rows: rows.clone() }),
            }
        }
        joined
    }
}
