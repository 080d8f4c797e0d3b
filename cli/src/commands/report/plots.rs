//! Plots of a stretch of a log: numbers with their bands and thresholds, and lanes of states.

use apperception_core::laws::{Condition, Limits, Micros};
use apperception_formats::laws::LawsFile;
use serde_json::{Value, json};
use std::fmt::Write;
use std::ops::Range;

/// A plot's own units. The page stretches it, and keeps every label outside it.
const WIDTH: f64 = 1000.0;
const HEIGHT: f32 = 100.0;
const COLOURS: usize = 8;

/// The rows of a log, as they were followed.
#[derive(Default)]
pub struct Trace {
    /// They never fall, even where the clock does.
    pub times: Vec<Micros>,
    pub readings: Vec<Vec<f32>>,
    /// For each law, the rows in which it was a band that applied.
    pub settled: Vec<Vec<Range<usize>>>,
    /// The row and the column of each alarm.
    pub alarms: Vec<(usize, Option<usize>)>,
}

pub struct View<'a> {
    pub theory: &'a LawsFile,
    pub trace: &'a Trace,
    pub rows: Range<usize>,
}

impl View<'_> {
    fn x(&self, row: usize) -> f64 {
        let time = |row: usize| self.trace.times[row.clamp(self.rows.start, self.rows.end - 1)];
        let (start, end) = (time(self.rows.start), time(self.rows.end));
        (time(row) - start) as f64 / (end - start).max(1) as f64 * WIDTH
    }

    /// The rows, in groups that fall on one unit of the width.
    fn slices(&self) -> Vec<Range<usize>> {
        let mut slices: Vec<Range<usize>> = Vec::new();
        for row in self.rows.clone() {
            match slices
                .last_mut()
                .filter(|last| self.x(last.start) as usize == self.x(row) as usize)
            {
                Some(last) => last.end = row + 1,
                None => slices.push(row..row + 1),
            }
        }
        slices
    }

    pub fn plots(&self, columns: &[usize]) -> Vec<Value> {
        let slices = self.slices();
        let plot = |&column: &usize| {
            let channel = &self.theory.channels()[column];
            let mut plot = if channel.is_numeric() {
                self.numbers(column, &slices)
            } else {
                self.states(column, &slices)
            };
            let is_own =
                |own: &&(usize, Option<usize>)| own.1 == Some(column) && self.rows.contains(&own.0);
            let mut marks: Vec<_> =
                self.trace.alarms.iter().filter(is_own).map(|own| self.x(own.0) as usize).collect();
            marks.dedup();
            (plot["name"], plot["alarms"]) = (json!(channel.name()), json!(marks));
            plot
        };
        columns.iter().map(plot).collect()
    }

    fn states(&self, column: usize, slices: &[Range<usize>]) -> Value {
        let (channel, readings) = (&self.theory.channels()[column], &self.trace.readings[column]);
        let code = |row: usize| channel.values().position(|own| own.1 == readings[row]);
        let mut starts: Vec<_> =
            slices.iter().map(|slice| (slice.end - 1, code(slice.end - 1))).collect();
        starts.dedup_by_key(|own| own.1);
        let ends = starts.iter().skip(1).map(|own| own.0).chain([self.rows.end]);
        let mut paths = vec![String::new(); channel.values().len()];
        for (&(start, code), end) in starts.iter().zip(ends) {
            let (from, to) = (self.x(start), self.x(end));
            if let Some(code) = code {
                let _ = write!(paths[code], "M{from:.1} 0H{to:.1}V{HEIGHT}H{from:.1}z");
            }
        }
        let value = |(at, (own, path)): (usize, ((&str, f32), String))| json!({"text": own.0, "colour": at % COLOURS, "path": path});
        json!({"values": channel.values().zip(paths).enumerate().map(value).collect::<Vec<_>>()})
    }

    fn numbers(&self, column: usize, slices: &[Range<usize>]) -> Value {
        let (laws, readings) = (self.theory.laws(), &self.trace.readings[column]);
        let extremes = |rows: Range<usize>| {
            let known = readings[rows].iter().copied().filter(|own| own.is_finite());
            known.clone().reduce(f32::min).zip(known.reduce(f32::max))
        };
        let Some((least, most)) = extremes(self.rows.clone()) else { return json!({"values": []}) };
        let bands = self.bands(column);
        let ends =
            bands.iter().flat_map(|own| [own.0.low, own.0.high]).filter(|own| own.is_finite());
        let (low, high) = (ends.clone().fold(least, f32::min), ends.fold(most, f32::max));
        let margin = ((high - low) / 12.0).max(high.abs() * 1e-4).max(f32::MIN_POSITIVE);
        let y = |value: f32| {
            ((high + margin - value) / (high - low + 2.0 * margin) * HEIGHT).clamp(0.0, HEIGHT)
        };

        let (mut line, mut pen) = (String::new(), 'M');
        for slice in slices {
            let Some((least, most)) = extremes(slice.clone()) else {
                pen = 'M';
                continue;
            };
            let _ = write!(
                line,
                "{}{:.1} {:.1}",
                std::mem::replace(&mut pen, 'L'),
                self.x(slice.start),
                y(least)
            );
            if most > least {
                let _ = write!(line, "V{:.1}", y(most));
            }
        }
        let mut shade = String::new();
        for (limits, rows) in &bands {
            let (from, to) = (self.x(rows.start), self.x(rows.end));
            let _ = write!(
                shade,
                "M{from:.1} {:.1}H{to:.1}V{:.1}H{from:.1}z",
                y(limits.high),
                y(limits.low)
            );
        }
        let threshold = |condition: &Condition| match *condition {
            Condition::Under(own, at) | Condition::AtLeast(own, at)
                if usize::from(own) == column =>
            {
                Some(at)
            }
            _ => None,
        };
        let mut thresholds: Vec<_> =
            laws.laws.iter().flat_map(|law| law.conditions.iter()).filter_map(threshold).collect();
        thresholds.retain(|&own| (low - margin..=high + margin).contains(&own));
        thresholds.sort_by(f32::total_cmp);
        thresholds.dedup();
        let range = laws.columns[column].range.filter(|&own| own != Limits::ANY);
        json!({
            "line": line,
            "shade": shade,
            "low": low.to_string(),
            "high": high.to_string(),
            "range": range.map(|own| format!("{} to {}", own.low, own.high)),
            "thresholds": thresholds.iter().map(|&own| json!({"text": own.to_string(), "y": format!("{:.1}", y(own))})).collect::<Vec<_>>(),
        })
    }

    /// The limits on a column's level, each with some rows in view in which they applied.
    fn bands(&self, column: usize) -> Vec<(Limits, Range<usize>)> {
        let mut bands: Vec<(Limits, Range<usize>)> = Vec::new();
        for (law, settled) in self.theory.laws().laws.iter().zip(&self.trace.settled) {
            let Some(band) =
                law.band().filter(|own| usize::from(own.column) == column && own.span.is_none())
            else {
                continue;
            };
            for rows in
                settled.iter().filter(|own| own.start < self.rows.end && own.end > self.rows.start)
            {
                let touches = |last: &&mut (Limits, Range<usize>)| {
                    last.0 == band.limits && self.x(rows.start) - self.x(last.1.end) < 0.5
                };
                match bands.last_mut().filter(touches) {
                    Some(last) => last.1.end = rows.end,
                    None => bands.push((band.limits, rows.clone())),
                }
            }
        }
        bands
    }
}
