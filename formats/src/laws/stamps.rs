//! Converts between a recording's rows and times as its log spells them.
//!
//! A recording keeps the time since each episode began. With the text of each episode's first time,
//! that gives every row's place on the log's own clock.

use super::Recording;
use crate::error::{Error, quoted};
use crate::table::DateOrder;
use crate::{cell, time};
use apperception_core::laws::SECOND;
use std::ops::Range;

/// Times that are this close, in seconds, are the same one.
const SLACK: f64 = 1e-5;

/// A time on the log's clock, in seconds.
#[derive(Clone, Copy)]
enum Stamp {
    Number(f64),
    Calendar(f64),
}

impl Recording {
    fn parse_stamp(&self, text: &str) -> Option<Stamp> {
        let order =
            self.origin.dates.or(self.origin.dialect.date_order).unwrap_or(DateOrder::DayFirst);
        let calendar = time::compact(text).or_else(|| time::calendar(text));
        let number = || Some(Stamp::Number(cell::number(text, false)? * self.unit_seconds));
        calendar.and_then(|moment| moment.seconds(order)).map(Stamp::Calendar).or_else(number)
    }

    /// The episodes that lie on the log's clock: their rows, and their first time as text and as read.
    fn stamped(&self) -> impl Iterator<Item = (Range<usize>, &str, Stamp)> {
        let starts = &self.first_times;
        let ends = starts.iter().skip(1).map(|&(row, _)| row).chain([self.times.len()]);
        starts.iter().zip(ends).filter_map(|((start, text), end)| {
            Some((*start..end, text.as_str(), self.parse_stamp(text)?))
        })
    }

    fn seconds_between(&self, from: usize, to: usize) -> f64 {
        (self.times[to] as f64 - self.times[from] as f64) / SECOND as f64
    }

    /// A row's time on the log's own clock: a number in its unit, or a date and time. `None` if the log
    /// has no clock, or no such row.
    pub fn time_of(&self, row: usize) -> Option<String> {
        let (rows, text, first) = self.stamped().find(|(rows, ..)| rows.contains(&row))?;
        let elapsed = self.seconds_between(rows.start, row);
        match first {
            Stamp::Calendar(first) => time::spelled_like(first + elapsed, text),
            Stamp::Number(first) => {
                let number = (first + elapsed) / self.unit_seconds;
                // Fifteen digits are as many as the sum is sure to have right.
                format!("{number:.14e}").parse().ok().map(|number: f64| number.to_string())
            }
        }
    }

    /// The rows from one time to another, both included. An empty text leaves that end open.
    ///
    /// Times are on the log's own clock, and a time of day with no date means that time on every day.
    /// Where the log has no clock they are rows, counted from 1.
    ///
    /// # Errors
    ///
    /// If a text is not such a time, or no row lies between them.
    pub fn rows_between(&self, from: &str, to: &str) -> Result<Vec<Range<usize>>, Error> {
        let example = self.time_of(0);
        let is_dated = matches!(self.stamped().next(), Some((.., Stamp::Calendar(_))));
        let parse = |text: &str, open: f64| {
            let seconds = match self.parse_stamp(text) {
                _ if text.is_empty() => Some(open),
                _ if example.is_none() => text.parse::<u32>().ok().map(f64::from),
                Some(Stamp::Calendar(seconds)) if is_dated => Some(seconds),
                Some(Stamp::Number(seconds)) if !is_dated => Some(seconds),
                _ => None,
            };
            seconds.ok_or_else(|| {
                Error::invalid(match &example {
                    Some(example) => {
                        format!("{} is not a time like the log's {example}", quoted(text))
                    }
                    None => format!(
                        "{} is not the number of a row, and the log has no clock",
                        quoted(text)
                    ),
                })
            })
        };
        let (low, high) =
            (parse(from, f64::NEG_INFINITY)? - SLACK, parse(to, f64::INFINITY)? + SLACK);
        let is_daily = is_dated
            && [low, high].iter().all(|end| end.is_infinite() || *end <= time::DAY + SLACK);
        let is_inside = |seconds: f64| {
            let seconds = if is_daily { seconds.rem_euclid(time::DAY) } else { seconds };
            // A daily span may run over midnight.
            if is_daily && low > high {
                seconds >= low || seconds <= high
            } else {
                (low..=high).contains(&seconds)
            }
        };
        let mut inside = Vec::new();
        for (rows, _, Stamp::Number(first) | Stamp::Calendar(first)) in self.stamped() {
            inside.extend(
                rows.clone()
                    .filter(|&row| is_inside(first + self.seconds_between(rows.start, row))),
            );
        }
        if example.is_none() {
            inside = (0..self.times.len()).filter(|&row| is_inside((row + 1) as f64)).collect();
        }
        if inside.is_empty() {
            let last = self.time_of(self.times.len().saturating_sub(1));
            let whole = example
                .zip(last)
                .map(|(first, last)| format!(": the log runs from {first} to {last}"));
            return Err(Error::invalid(format!(
                "no row lies in that span{}",
                whole.unwrap_or_default()
            )));
        }
        let runs = inside.chunk_by(|row, next| row + 1 == *next);
        Ok(runs.map(|run| run[0]..run[0] + run.len()).collect())
    }
}
