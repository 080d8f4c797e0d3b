//! The ticks of a plot's axes, at round numbers and round times.

use super::trace::Trace;
use crate::commands::report::html::{Html, html};
use crate::show::health::to_the_nearest;
use apperception_core::laws::{Micros, SECOND};
use apperception_pipeline::Timestamp;
use std::ops::Range;

/// A time axis has at most this many intervals. A narrow page shows every second label.
const TIME_INTERVALS: f64 = 8.0;
/// Labels keep this share of the width apart, where the log's clock jumps.
const LEAST_SPACING: f64 = 0.1;
const DAY: f64 = 86_400.0;
/// Round lengths of time, in seconds, from where decimal ones stop being so up to a day.
const CLOCK_STEPS: [f64; 14] =
    [10., 15., 30., 60., 120., 300., 600., 900., 1800., 3600., 7200., 10_800., 21_600., 43_200.];

pub struct Tick {
    /// From 0 at the axis's start to 1 at its end.
    pub place: f64,
    pub label: String,
}

/// The least of 1, 2 and 5 times a power of ten that is at least `least`.
fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .map(|factor| factor * power)
        .into_iter()
        .find(|&step| step >= least)
        .unwrap_or(10.0 * power)
}

fn multiples(step: f64, from: f64, to: f64) -> impl Iterator<Item = f64> {
    let first = (from / step).ceil();
    // The bound holds where numbers are too large for a step to move them.
    (0..=TIME_INTERVALS as u32)
        .map(move |at| (first + f64::from(at)) * step)
        .take_while(move |&at| at <= to)
}

/// A few ticks between two numbers.
pub fn number_ticks(low: f64, high: f64) -> Vec<Tick> {
    let step = round_step((high - low) / 4.5);
    let label = |number: f64| match step {
        1e-5..1e7 => to_the_nearest(number, step),
        _ => format!("{:e}", number as f32),
    };
    let tick = |number| Tick { place: (number - low) / (high - low), label: label(number) };
    multiples(step, low, high).map(tick).collect()
}

fn time_of_day(seconds: f64, step: f64) -> String {
    let millis = (seconds * 1000.0).round().rem_euclid(DAY * 1000.0) as u32;
    let minute = format!("{:02}:{:02}", millis / 3_600_000, millis / 60_000 % 60);
    match f64::from(millis % 60_000) / 1000.0 {
        _ if step >= 60.0 => minute,
        seconds => format!(
            "{minute}:{}{}",
            if seconds < 10.0 { "0" } else { "" },
            to_the_nearest(seconds, step)
        ),
    }
}

/// The time axis under some rows of a trace.
pub struct TimeAxis {
    start: Micros,
    length: Micros,
    pub ticks: Vec<Tick>,
    /// Its ends in full, which gives the ticks their date.
    caption: String,
}

/// Rows in which a trace's times keep pace with the log's clock.
struct Run<'a> {
    rows: Range<usize>,
    /// The time of its first row, if the log has a clock.
    first: Option<&'a Timestamp>,
}

impl TimeAxis {
    /// `tells_time` is false for a log whose rows count as seconds.
    pub fn new(trace: &Trace, rows: &Range<usize>, tells_time: bool) -> Self {
        let (start, end) = (trace.times[rows.start], trace.times[rows.end - 1]);
        let ends = trace.breaks.iter().skip(1).map(|&(row, _)| row).chain([trace.times.len()]);
        let runs = trace
            .breaks
            .iter()
            .zip(ends)
            .map(|((row, first), end)| Run { rows: *row..end, first: tells_time.then_some(first) });
        let runs: Vec<_> =
            runs.filter(|run| run.rows.end > rows.start && run.rows.start < rows.end).collect();
        let spell = |run: Option<&Run<'_>>, row: usize| match run {
            Some(Run { rows, first: Some(first) }) => {
                first.after(seconds(trace.times[row] - trace.times[rows.start]))
            }
            _ => format!("step {}", trace.first_step + row as u64),
        };
        let caption =
            format!("{} to {}", spell(runs.first(), rows.start), spell(runs.last(), rows.end - 1));
        let mut axis = Self { start, length: (end - start).max(1), ticks: Vec::new(), caption };
        runs.iter().for_each(|run| axis.add_ticks(trace, run));
        axis
    }

    /// From 0 at its start to 1 at its end.
    pub fn place(&self, time: Micros) -> f64 {
        (time.saturating_sub(self.start) as f64 / self.length as f64).min(1.0)
    }

    fn add_ticks(&mut self, trace: &Trace, run: &Run<'_>) {
        let least = (seconds(self.length) / TIME_INTERVALS).max(0.001);
        let (origin, last) = (trace.times[run.rows.start], trace.times[run.rows.end - 1]);
        let of_day = run.first.and_then(Timestamp::seconds_of_day);
        let (zero, unit) = match run.first {
            Some(first) => (of_day.or(first.seconds()).unwrap_or(seconds(origin)), " s"),
            None => ((trace.first_step + run.rows.start as u64) as f64, ""),
        };
        let step = match CLOCK_STEPS.into_iter().find(|&step| step >= least) {
            _ if of_day.is_none() || least < CLOCK_STEPS[0] => round_step(least),
            Some(step) => step,
            None => round_step((least / DAY).max(1.0)) * DAY,
        };
        let from = zero + seconds(self.start.saturating_sub(origin));
        let to = zero + seconds(last.min(self.start + self.length) - origin);
        for value in multiples(step, from, to) {
            let label = match run.first.filter(|_| of_day.is_some()) {
                Some(first) if step >= DAY => {
                    let midnight = first.after(value - zero);
                    midnight.split("00:00").next().unwrap_or("").trim_end_matches([' ', 'T']).into()
                }
                Some(_) => time_of_day(value, step),
                None => to_the_nearest(value, step) + unit,
            };
            let place = self.place(origin + ((value - zero) * SECOND as f64) as Micros);
            if self.ticks.last().is_none_or(|last| place - last.place >= LEAST_SPACING) {
                self.ticks.push(Tick { place, label });
            }
        }
    }

    /// The row of labels that stands under plots.
    pub fn labels(&self) -> Html {
        let label = |Tick { place, label }: &Tick| {
            html!(r#"<span style="--at:{share:.1}%">{label}</span>"#, share = 100.0 * place, label)
        };
        html!(
            "<div class=\"axis\">{labels}</div>\n",
            labels = self.ticks.iter().map(label).collect::<Html>()
        )
    }

    pub fn caption(&self) -> Html {
        html!("<div class=\"caption\">{caption}</div>\n", caption = self.caption)
    }
}

fn seconds(length: Micros) -> f64 {
    length as f64 / SECOND as f64
}

#[test]
fn ticks_fall_on_round_numbers_and_times() {
    let labels = |low, high| -> Vec<_> {
        number_ticks(low, high).into_iter().map(|tick| tick.label).collect()
    };
    assert_eq!(labels(-0.13, 0.31), ["-0.1", "0.0", "0.1", "0.2", "0.3"]);
    assert_eq!(labels(71.0, 87.0), ["75", "80", "85"]);
    assert_eq!([time_of_day(21_720.0, 120.0), time_of_day(86_405.5, 0.5)], ["06:02", "00:00:05.5"]);
}
