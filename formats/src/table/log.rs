//! [`Log`]: a table as steps of discrete values, from which tasks for the search are made.

use super::{Column, Layout, Schema, encode};
use crate::cell::{self, listed};
use crate::error::quoted;
use crate::{Error, TaskFile, limits};
use apperception_core::Tolerance;
use apperception_logs::internal::Ticks;
use std::ops::Range;

pub(super) const GAP: u8 = u8::MAX;
/// A sample of a long log is this many stretches, spread evenly over it.
const STRETCHES: usize = 4;
/// The sizes that [`Log::encode`] and [`Log::encode_whole`] promise.
const MOST_STEPS: usize = 2048;
const MOST_WHOLE_CELLS: usize = 8_000_000;
/// The final part that the search does not see: a share of the steps, from this many to that many.
const HELD_OUT_SHARE: usize = 7;
const HELD_OUT_STEPS: Range<usize> = 4..1500;

/// A table as steps of discrete values.
pub struct Log {
    pub(super) schema: Schema,
    /// A row of values for each step.
    values: Vec<u8>,
    pub(super) episodes: Vec<Range<usize>>,
    notes: Vec<String>,
}

/// A task made from a log, and the schema that ties its atoms to the table.
#[non_exhaustive]
pub struct Encoded {
    /// The readings before the held-out part.
    pub task: TaskFile,
    /// To be saved with the theory.
    pub schema: Schema,
}

/// A note on a column that would be numbers but for a few cells.
fn stray_word(column: &Column) -> Option<String> {
    let words: Vec<_> =
        column.values.iter().filter(|value| cell::number(&value.text, false).is_none()).collect();
    let word = words.first().filter(|_| 3 * words.len() < column.values.len())?;
    Some(format!(
        "{} is read as words, since {} is not a number.",
        column.name(),
        quoted(&word.text)
    ))
}

impl Log {
    pub(super) fn new(schema: Schema, notes: Vec<String>) -> Self {
        Self { schema, values: Vec::new(), episodes: Vec::new(), notes }
    }

    pub(super) fn add_episode(
        &mut self,
        rows: Range<usize>,
        columns: &[Vec<u8>],
        times: Option<&[f64]>,
    ) -> Result<(), Error> {
        let (first, mut ticks) = (self.steps(), self.schema.period_seconds.map(Ticks::new));
        for row in rows.clone() {
            let repeats = match ticks.as_mut().zip(times) {
                Some((ticks, times)) => {
                    ticks.hold();
                    let next = Some(row + 1).filter(|next| rows.contains(next));
                    let gap = next.map_or(0.0, |next| times[next] - times[row]);
                    ticks
                        .elapse(gap, next.is_none())
                        .map_err(|error| error.at(format!("row {}", next.unwrap_or(row) + 1)))?
                }
                None => 1,
            };
            for _ in 0..repeats {
                let unchanged = || {
                    self.steps() > first
                        && self
                            .row(self.steps() - 1)
                            .iter()
                            .zip(columns)
                            .all(|(&last, column)| last == column[row])
                };
                if self.schema.on_change && unchanged() {
                    break;
                }
                self.values.extend(columns.iter().map(|column| column[row]));
                Error::check_limit(
                    self.values.len(),
                    limits::CELLS,
                    "cells in a table to learn from: choose a longer --period",
                )?;
            }
        }
        self.episodes.extend(Some(first..self.steps()).filter(|steps| !steps.is_empty()));
        Ok(())
    }

    pub(super) fn summarise(&mut self, rows: usize) {
        let schema = &self.schema;
        let period = schema
            .period_seconds
            .map(|period| format!(", one every {period} s"))
            .unwrap_or_default();
        let episodes = if self.episodes.len() > 1 {
            format!(" in {} episodes", self.episodes.len())
        } else {
            String::new()
        };
        let mut lines = vec![format!(
            "{rows} rows make {} steps{episodes}{period}{}.",
            self.steps(),
            if schema.on_change { ", one for each change" } else { "" }
        )];
        let labels = |column: &Column| {
            (0..column.values.len() as u16)
                .map(|value| column.label(value))
                .collect::<Vec<_>>()
                .join(" | ")
        };
        for alike in schema.columns.chunk_by(|a, b| a.input == b.input && labels(a) == labels(b)) {
            lines.push(format!(
                "{}{}: {}",
                listed(alike.iter().map(Column::name)),
                if alike[0].input { " (input)" } else { "" },
                labels(&alike[0])
            ));
        }
        lines.extend(schema.columns.iter().filter_map(stray_word));
        self.notes.splice(..0, lines);
    }

    /// How the table was read, in a few lines for a person.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The number of steps in all episodes.
    pub fn steps(&self) -> usize {
        self.values.len() / self.schema.columns.len()
    }

    /// The share of steps that repeat the one before.
    pub fn repeats(&self) -> f64 {
        (1..self.steps()).filter(|&step| self.row(step) == self.row(step - 1)).count() as f64
            / self.steps() as f64
    }

    pub(super) fn row(&self, step: usize) -> &[u8] {
        &self.values[step * self.schema.columns.len()..][..self.schema.columns.len()]
    }

    /// The first step of the final part, which no task includes, so that a theory can be tested on it. A
    /// very short log holds nothing out.
    pub fn held_out_from(&self) -> usize {
        let held_out = (self.steps() / HELD_OUT_SHARE).min(HELD_OUT_STEPS.end);
        self.steps() - if held_out < HELD_OUT_STEPS.start { 0 } else { held_out }
    }

    /// Whether some columns take the same values, so that [`Layout::Shared`] differs from the other.
    pub fn can_share(&self) -> bool {
        encode::groups(&self.schema.columns, Layout::Shared).iter().any(|group| group.len() > 1)
    }

    /// The steps that the search sees: the start of the log, and stretches spread over the rest.
    fn stretches(&self, most: usize) -> Vec<Range<usize>> {
        let seen = self.held_out_from();
        let starts =
            (0..STRETCHES).map(|at| at * seen.saturating_sub(most / STRETCHES) / (STRETCHES - 1));
        let windows: Vec<_> = if seen <= most {
            std::iter::once(0..seen).collect()
        } else {
            starts.map(|start| start..start + most / STRETCHES).collect()
        };
        let overlaps = |window: &Range<usize>| {
            self.episodes
                .iter()
                .map(|steps| steps.start.max(window.start)..steps.end.min(window.end))
                .collect::<Vec<_>>()
        };
        windows.iter().flat_map(overlaps).filter(|steps| !steps.is_empty()).collect()
    }

    /// The number of sensors and inputs.
    pub fn width(&self) -> usize {
        self.schema.columns.len()
    }

    /// Whether [`encode`](Self::encode) takes only a sample of the steps.
    pub fn is_sampled(&self) -> bool {
        self.held_out_from() > MOST_STEPS
    }

    /// As [`encode_sample`](Self::encode_sample), with at most 2,048 steps.
    ///
    /// # Errors
    /// If the task would pass one of the [`limits`].
    pub fn encode(&self, layout: Layout, tolerance: Tolerance) -> Result<Encoded, Error> {
        self.encode_sample(layout, tolerance, MOST_STEPS)
    }

    /// As [`encode_sample`](Self::encode_sample), with separate columns and at most eight million cells.
    ///
    /// # Errors
    /// If the task would pass one of the [`limits`].
    pub fn encode_whole(&self, tolerance: Tolerance) -> Result<Encoded, Error> {
        self.encode_sample(Layout::Separate, tolerance, MOST_WHOLE_CELLS / self.width())
    }

    /// A task of the steps before the held-out part or, if there are more than `most_steps`, of a sample.
    ///
    /// # Errors
    /// If the task would pass one of the [`limits`].
    pub fn encode_sample(
        &self,
        layout: Layout,
        tolerance: Tolerance,
        most_steps: usize,
    ) -> Result<Encoded, Error> {
        let mut schema = Schema { shared: layout == Layout::Shared, ..self.schema.clone() };
        let signature = encode::signature(&mut schema)?;
        let episode = |steps: Range<usize>| {
            let atoms = |step: usize| {
                // An input must have a value from the first step on, so it takes its first reading.
                let first_reading = |at: usize| {
                    (step..self.steps())
                        .map(|later| self.row(later)[at])
                        .find(|&value| value != GAP)
                        .unwrap_or(0)
                };
                let value = |at: usize| {
                    if step == steps.start && schema.columns[at].input {
                        first_reading(at)
                    } else {
                        self.row(step)[at]
                    }
                };
                schema
                    .columns
                    .iter()
                    .enumerate()
                    .filter_map(|(at, column)| {
                        Some(column.values.get(usize::from(value(at)))?.resolved)
                    })
                    .collect()
            };
            steps.clone().map(atoms).collect()
        };
        let task = TaskFile::new(
            signature,
            self.stretches(most_steps.min(limits::STEPS)).into_iter().map(episode).collect(),
            tolerance,
        )?;
        Ok(Encoded { task, schema })
    }
}
