//! Plots of a stretch of a log: numbers with their bands and thresholds, and lanes of states.

use super::COLOURS;
use super::html::{Html, html};
use apperception_core::laws::{Condition, Limits, Micros};
use apperception_formats::laws::LawsFile;
use std::ops::Range;

/// A plot's size in SVG units. The page stretches it, and so keeps every label outside it.
const WIDTH: f64 = 1000.0;
const HEIGHT: f32 = 100.0;

/// The rows of a log, as the monitor followed them.
#[derive(Default)]
pub struct Trace {
    /// Each row's time. They never fall, even where the log's clock does.
    pub times: Vec<Micros>,
    /// For each column, its reading at each row.
    pub readings: Vec<Vec<f32>>,
    /// For each law, the stretches of rows in which its limits applied.
    pub settled: Vec<Vec<Range<usize>>>,
    pub alarms: Vec<AlarmMark>,
}

pub struct AlarmMark {
    pub row: usize,
    pub column: Option<usize>,
}

/// Some rows of a trace, to be plotted side by side.
pub struct View<'a> {
    pub theory: &'a LawsFile,
    pub trace: &'a Trace,
    pub rows: Range<usize>,
}

/// One column's plot, before it is framed.
struct Plot {
    /// Its class in the style sheet.
    class: &'static str,
    legend: Html,
    shapes: Html,
}

/// Limits on a column's level, and a stretch of rows in which they applied.
struct Shade {
    limits: Limits,
    rows: Range<usize>,
}

/// The least and the greatest of the readings that are known.
fn extremes(readings: &[f32]) -> Option<Limits> {
    let known = readings.iter().copied().filter(|reading| reading.is_finite());
    Some(Limits { low: known.clone().reduce(f32::min)?, high: known.reduce(f32::max)? })
}

impl View<'_> {
    /// A plot for each column, over an axis whose ends have these labels.
    pub fn draw(&self, columns: &[usize], from: &str, to: &str) -> Html {
        let slices = self.slices();
        html!(
            r#"<div class="plots">
{plots}<div class="ends quiet"><span>{from}</span><span>{to}</span></div>
</div>
"#,
            plots = columns.iter().map(|&column| self.plot(column, &slices)).collect::<Html>(),
            from,
            to,
        )
    }

    fn x(&self, row: usize) -> f64 {
        let time = |row: usize| self.trace.times[row.clamp(self.rows.start, self.rows.end - 1)];
        let (start, end) = (time(self.rows.start), time(self.rows.end));
        (time(row) - start) as f64 / (end - start).max(1) as f64 * WIDTH
    }

    /// The rows, in groups that fall on one unit of the width.
    fn slices(&self) -> Vec<Range<usize>> {
        let mut slices: Vec<Range<usize>> = Vec::new();
        for row in self.rows.clone() {
            match slices.last_mut() {
                Some(last) if self.x(last.start) as usize == self.x(row) as usize => {
                    last.end = row + 1;
                }
                _ => slices.push(row..row + 1),
            }
        }
        slices
    }

    fn plot(&self, column: usize, slices: &[Range<usize>]) -> Html {
        let channel = &self.theory.channels()[column];
        let plot = if channel.is_numeric() {
            self.numbers(column, slices)
        } else {
            Some(self.states(column, slices))
        };
        let Plot { class, legend, shapes } =
            plot.unwrap_or(Plot { class: "states", legend: html!(""), shapes: html!("") });
        let is_in_view =
            |alarm: &&AlarmMark| alarm.column == Some(column) && self.rows.contains(&alarm.row);
        let alarms = self.trace.alarms.iter().filter(is_in_view);
        let mut places: Vec<_> = alarms.map(|alarm| self.x(alarm.row) as usize).collect();
        places.dedup();
        let marks = places.iter().map(|x| html!(r#"<path class="mark" d="M{x} 0V100"/>"#, x));
        html!(
            r#"<div class="label"><b>{name}</b>{legend}</div>
<svg class="{class}" viewBox="0 0 1000 100" preserveAspectRatio="none" role="img" aria-label="{name} over time">{shapes}{marks}</svg>
"#,
            name = channel.name(),
            legend,
            class,
            shapes,
            marks = marks.collect::<Html>(),
        )
    }

    /// A discrete column as a lane, with a colour for each value.
    fn states(&self, column: usize, slices: &[Range<usize>]) -> Plot {
        let (channel, readings) = (&self.theory.channels()[column], &self.trace.readings[column]);
        let value_at = |row: usize| channel.values().position(|(_, code)| code == readings[row]);
        let mut starts: Vec<_> = slices.iter().map(|slice| slice.end - 1).collect();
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
            html!(r#" <span class="chip c{colour}">{text}</span>"#, colour = value % COLOURS, text)
        });
        let shapes = paths.iter().enumerate().map(|(value, path)| {
            html!(r#"<path class="c{colour}" d="{path}"/>"#, colour = value % COLOURS, path)
        });
        Plot { class: "states", legend: chips.collect(), shapes: shapes.collect() }
    }

    /// A numeric column as a line over its bands, or `None` if it has no reading in view.
    fn numbers(&self, column: usize, slices: &[Range<usize>]) -> Option<Plot> {
        let seen = extremes(&self.trace.readings[column][self.rows.clone()])?;
        let shades = self.shades(column);
        let limits = shades.iter().flat_map(|shade| [shade.limits.low, shade.limits.high]);
        let Limits { low, high } =
            extremes(&limits.chain([seen.low, seen.high]).collect::<Vec<_>>())?;
        let margin = ((high - low) / 12.0).max(high.abs() * 1e-4).max(f32::MIN_POSITIVE);
        let y = |value: f32| {
            ((high + margin - value) / (high - low + 2.0 * margin) * HEIGHT).clamp(0.0, HEIGHT)
        };

        let shaded = shades.iter().map(|Shade { limits, rows }| {
            html!(
                "M{from:.1} {top:.1}H{to:.1}V{bottom:.1}H{from:.1}z",
                from = self.x(rows.start),
                to = self.x(rows.end),
                top = y(limits.high),
                bottom = y(limits.low),
            )
        });
        let mut thresholds = self.thresholds(column);
        thresholds.retain(|threshold| (low - margin..=high + margin).contains(threshold));
        let dashes = thresholds.iter().map(|&threshold| {
            html!(r#"<path class="threshold" d="M0 {y:.1}H1000"/>"#, y = y(threshold))
        });
        let shapes = html!(
            r#"<path class="band" d="{shaded}"/>{dashes}<path class="line" d="{line}"/>"#,
            shaded = shaded.collect::<Html>(),
            dashes = dashes.collect::<Html>(),
            line = self.line(column, slices, y),
        );

        let range = self.theory.laws().columns[column].range.filter(|&range| range != Limits::ANY);
        let dashed: Vec<_> = thresholds.iter().map(f32::to_string).collect();
        let legend = html!(
            r#" <span class="quiet">{low} to {high} shown{allowed}{dashed}</span>"#,
            low,
            high,
            allowed = range.map(|Limits { low, high }| format!("; {low} to {high} allowed")),
            dashed = (!dashed.is_empty()).then(|| format!("; dashed at {}", dashed.join(", "))),
        );
        Some(Plot { class: "number", legend, shapes })
    }

    /// The readings as SVG path data, with a stroke from the least to the greatest of each slice.
    fn line(&self, column: usize, slices: &[Range<usize>], y: impl Fn(f32) -> f32) -> Html {
        let mut line = Html::default();
        let mut is_pen_down = false;
        for slice in slices {
            let readings = extremes(&self.trace.readings[column][slice.clone()]);
            if let Some(Limits { low, high }) = readings {
                let command = if is_pen_down { "L" } else { "M" };
                line.push(html!(
                    "{command}{x:.1} {y:.1}",
                    command,
                    x = self.x(slice.start),
                    y = y(low)
                ));
                if high > low {
                    line.push(html!("V{y:.1}", y = y(high)));
                }
            }
            is_pen_down = readings.is_some();
        }
        line
    }

    /// The numbers that laws' conditions compare a column with, in order.
    fn thresholds(&self, column: usize) -> Vec<f32> {
        let conditions = self.theory.laws().laws.iter().flat_map(|law| law.conditions.iter());
        let threshold = |condition: &Condition| match *condition {
            Condition::Under(compared, threshold) | Condition::AtLeast(compared, threshold) => {
                (usize::from(compared) == column).then_some(threshold)
            }
            _ => None,
        };
        let mut thresholds: Vec<_> = conditions.filter_map(threshold).collect();
        thresholds.sort_by(f32::total_cmp);
        thresholds.dedup();
        thresholds
    }

    /// Where a column's level was limited. Stretches that would touch on the page are joined.
    fn shades(&self, column: usize) -> Vec<Shade> {
        let mut shades: Vec<Shade> = Vec::new();
        let is_in_view =
            |rows: &&Range<usize>| rows.start < self.rows.end && rows.end > self.rows.start;
        for (law, settled) in self.theory.laws().laws.iter().zip(&self.trace.settled) {
            let level = law.band().filter(|band| band.span.is_none()).map(|band| band.limits);
            let Some(limits) = level.filter(|_| usize::from(law.column()) == column) else {
                continue;
            };
            for rows in settled.iter().filter(is_in_view) {
                let touches = |last: &&mut Shade| {
                    last.limits == limits && self.x(rows.start) - self.x(last.rows.end) < 0.5
                };
                match shades.last_mut().filter(touches) {
                    Some(last) => last.rows.end = rows.end,
                    None => shades.push(Shade { limits, rows: rows.clone() }),
                }
            }
        }
        shades
    }
}
