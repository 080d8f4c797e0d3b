//! From a table's cells to steps of discrete values, and from those to tasks.

use super::column::{Cells, RawColumn};
use super::schema::{Column, Kind, Value};
use super::steps::Ticks;
use super::time::{self, Moment};
use super::{DateOrder, Layout, Reading, Schema, Selection, Table, cell, encode, events, levels};
use crate::error::{Error, ErrorKind, quoted};
use crate::{TaskFile, limits};
use apperception_core::Tolerance;
use std::ops::Range;

pub(super) const GAP: u8 = u8::MAX;
/// The most distinct numbers that are each a value of their own, rather than cut into levels.
const MOST_NUMBERS: usize = 12;
/// The most words in a column that is learned from unasked, and in one that the user names.
const MOST_WORDS: [usize; 2] = [32, 250];
/// The search's limit on constraints, less room for latent ones.
const MOST_COLUMNS: usize = 100;
/// The search sees at most this many steps, in this many stretches spread over a longer episode.
const MOST_STEPS: usize = 2048;
const STRETCHES: usize = 4;
/// The final part that the search does not see: a share of the steps, from this many to that many.
const HELD_OUT_SHARE: usize = 7;
const HELD_OUT_STEPS: Range<usize> = 4..10_000;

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

fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    names
        .into_iter()
        .map(|name| if name.is_empty() { "(unnamed)" } else { name })
        .collect::<Vec<_>>()
        .join(", ")
}

impl Table {
    fn find(&self, name: &str, flag: &str) -> Result<usize, Error> {
        let names = self.columns.iter().map(|column| column.name.as_str());
        cell::find(names.clone(), name).ok_or_else(|| {
            Error::invalid(format!(
                "no column is called {}; there are {}",
                quoted(name),
                listed(names)
            ))
            .at(flag)
        })
    }

    /// The decimal mark for a column: the user's, its own, the other columns', or else the usual one.
    fn decimal_comma(&self, column: &RawColumn) -> Result<bool, Error> {
        let shown = || {
            column.shows_decimal_comma().or_else(|| {
                self.columns
                    .iter()
                    .filter(|other| matches!(other.cells, Cells::Words { .. }))
                    .find_map(RawColumn::shows_decimal_comma)
            })
        };
        if let Some(known) = self.dialect.decimal_comma.or_else(shown) {
            return Ok(known);
        }
        let Cells::Words { words, .. } = &column.cells else { return Ok(false) };
        let mark = if self.semicolons { '.' } else { ',' };
        // If every number has the mark, either reading puts them in the same order.
        let unclear = words
            .iter()
            .find(|word| word.contains(mark) && cell::number(word, false).is_some())
            .filter(|_| !words.iter().all(|word| word.contains(mark)));
        let cause = |word: &String| {
            format!(
                "{} could have a decimal mark or a thousands separator: pass --decimal point or --decimal comma",
                quoted(word)
            )
        };
        unclear.map_or(Ok(self.semicolons && words.iter().any(|word| word.contains(','))), |word| {
            Err(Error::new(ErrorKind::Ambiguous, cause(word))
                .at(format!("column {}", quoted(&column.name))))
        })
    }

    /// Whether a column tells the time or counts the rows and, if so, whether it is the better clock.
    fn clock_rank(&self, at: usize, episode_starts: &[usize]) -> Option<u8> {
        let column = &self.columns[at];
        let (moments, dated) = column.moments(self.decimal_comma(column).ok()?)?;
        let steps = || {
            (1..self.rows)
                .filter(|row| episode_starts.binary_search(row).is_err())
                .filter_map(|row| Some(moments[row].day_first? - moments[row - 1].day_first?))
        };
        let [rises, falls] =
            [1.0, -1.0].map(|sign| steps().filter(|step| step * sign > 0.0).count());
        let (timed, counted) =
            (time::is_time_name(&column.name), events::is_row_number_name(&column.name));
        let moves = rises.max(falls);
        match () {
            () if dated => Some(if moves * 2 >= self.rows { 4 } else { 2 }),
            () if (timed || counted) && moves > 0 && rises.min(falls) * 50 <= moves => {
                Some(if timed { 3 } else { 1 })
            }
            () if at < 2 && moves > MOST_NUMBERS && rises == steps().count() => Some(0),
            () => None,
        }
    }

    /// The column's schema and each row's value, or why it is not fit to learn from.
    fn discretise(
        &self,
        column: &RawColumn,
        thresholds: Option<&[f32]>,
        named: bool,
    ) -> Result<Result<(Column, Vec<u8>), String>, Error> {
        let comma = self.decimal_comma(column)?;
        if let Cells::Words { words, cells, .. } = &column.cells
            && thresholds.is_none()
        {
            let schema = classify(&column.name, words, comma);
            let most = if schema.kind == Kind::Number {
                MOST_NUMBERS
            } else {
                MOST_WORDS[usize::from(named)]
            };
            if schema.values.is_empty() {
                return Ok(Err("it is empty".into()));
            }
            // Whole numbers may be codes, but many fractions in a few clusters are one value and its jitter.
            let fractions = schema
                .values
                .iter()
                .filter(|value| value.number.is_some_and(|number| number.fract() != 0.0))
                .count();
            let jitters = || {
                fractions > 4
                    && column.numbers(comma).is_some_and(|numbers| {
                        levels::clear_clusters(&levels::sample(&numbers)).is_some()
                    })
            };
            if schema.values.len() <= most && !jitters() {
                let meanings: Vec<_> = words
                    .iter()
                    .map(|word| {
                        if let Reading::Value(value) = schema.read(word, comma) {
                            value as u8
                        } else {
                            GAP
                        }
                    })
                    .collect();
                return Ok(Ok((
                    schema,
                    cells
                        .iter()
                        .map(|&code| meanings.get(code as usize).copied().unwrap_or(GAP))
                        .collect(),
                )));
            }
        }
        let Some(numbers) = column.numbers(comma) else {
            let word = match &column.cells {
                Cells::Words { words, .. } => {
                    words.iter().find(|word| cell::number(word, comma).is_none())
                }
                Cells::Text(word) => Some(word),
                _ => None,
            };
            return Ok(Err(word.map_or("it holds dates".into(), |word| {
                format!(
                    "it has too many different values for words, and {} is not a number",
                    quoted(word)
                )
            })));
        };
        let schema = Column::with_levels(&column.name, &numbers, thresholds);
        let cuts = schema.thresholds();
        Ok(Ok((
            schema,
            numbers
                .iter()
                .map(
                    |&number| {
                        if number.is_nan() { GAP } else { levels::level(&cuts, number) as u8 }
                    },
                )
                .collect(),
        )))
    }

    /// The first row of each episode.
    fn episode_starts(&self, column: Option<usize>) -> Vec<usize> {
        let mut starts = self.file_starts.clone();
        let codes = column.map(|at| &self.columns[at]).and_then(|column| match &column.cells {
            Cells::Words { cells, .. } => Some(cells.clone()),
            _ => Some(column.numbers(false)?.into_iter().map(f32::to_bits).collect()),
        });
        starts.extend(
            codes
                .iter()
                .flat_map(|codes| (1..self.rows).filter(|&row| codes[row] != codes[row - 1])),
        );
        starts.sort_unstable();
        starts.dedup();
        starts
    }

    /// An unnamed choice of episode column must not swallow a sensor such as `run`, whose values recur.
    fn guess_episode_column(&self, is_named: impl Fn(usize) -> bool) -> Option<usize> {
        let at = events::episode_column(
            &self.columns.iter().map(|column| column.name.clone()).collect::<Vec<_>>(),
        )
        .filter(|&at| !is_named(at))?;
        let Cells::Words { words, .. } = &self.columns[at].cells else { return Some(at) };
        (self.episode_starts(Some(at)).len() <= words.len() * self.file_starts.len()).then_some(at)
    }

    fn times(&self, at: usize, durations: bool) -> Result<Vec<f64>, Error> {
        let column = &self.columns[at];
        let place = format!("column {}", quoted(&column.name));
        let (moments, _) = column
            .moments(self.decimal_comma(column)?)
            .ok_or_else(|| Error::invalid("it does not hold times").at(&place))?;
        let order = time::settle_order(&moments, self.dialect.date_order, durations);
        let order = if durations {
            order.map_err(|error| error.at(&place))?
        } else {
            order.unwrap_or(None)
        };
        Ok(moments
            .iter()
            .map(|moment: &Moment| {
                moment.seconds(order.unwrap_or(DateOrder::DayFirst)).unwrap_or(f64::NAN)
            })
            .collect())
    }

    /// Chooses the columns, turns their cells into values and the rows into steps.
    pub fn into_log(mut self, selection: &Selection) -> Result<Log, Error> {
        let all = |names: &[String], flag| {
            names.iter().map(|name| self.find(name, flag)).collect::<Result<Vec<_>, _>>()
        };
        let (wanted, inputs) =
            (all(&selection.columns, "--columns")?, all(&selection.inputs, "--inputs")?);
        let cut: Vec<_> = selection
            .thresholds
            .iter()
            .map(|(name, cuts)| Ok((self.find(name, "--levels")?, &cuts[..])))
            .collect::<Result<_, Error>>()?;
        if cut.iter().any(|(_, cuts)| {
            cuts.len() >= MOST_WORDS[0]
                || !cuts.is_sorted_by(|a, b| a < b)
                || cuts.iter().any(|cut| !cut.is_finite())
        }) {
            return Err(
                Error::invalid("give at most 31 thresholds, in ascending order").at("--levels")
            );
        }
        let is_named = |at: usize| wanted.contains(&at) || inputs.contains(&at);
        let episode = selection
            .episode
            .as_ref()
            .map(|name| self.find(name, "--episode"))
            .transpose()?
            .or_else(|| self.guess_episode_column(is_named));
        let starts = self.episode_starts(episode);
        let others = (0..self.columns.len()).filter(|&at| !is_named(at) && Some(at) != episode);
        let clocks: Vec<_> =
            others.filter_map(|at| Some((self.clock_rank(at, &starts)?, at))).collect();
        let time = selection
            .time
            .as_ref()
            .map(|name| self.find(name, "--time"))
            .transpose()?
            .or(clocks.iter().rev().max_by_key(|clock| clock.0).map(|clock| clock.1));
        if selection
            .period
            .is_some_and(|period| time.is_none() || !(period > 0.0 && period.is_finite()))
        {
            return Err(Error::invalid(
                "it must be positive, and needs a time column: name one with --time",
            )
            .at("--period"));
        }
        let times = time.map(|at| self.times(at, selection.period.is_some())).transpose()?;
        let name = |at: Option<usize>| at.map(|at| self.columns[at].name.clone());
        let mut schema = Schema {
            time: name(time),
            episode: name(episode),
            on_change: selection.on_change,
            period: selection.period,
            ..Schema::default()
        };

        let mut notes = std::mem::take(&mut self.notes);
        let is_clock = |at: usize| Some(at) == time || clocks.iter().any(|clock| clock.1 == at);
        let unlearned = (0..self.columns.len())
            .filter(|&at| is_clock(at))
            .map(|at| self.columns[at].name.as_str());
        notes.extend(
            Some(listed(unlearned))
                .filter(|names| !names.is_empty())
                .map(|names| format!("Time or row numbers, not learned from: {names}.")),
        );
        let mut columns = Vec::new();
        for at in (0..self.columns.len()).filter(|&at| {
            is_named(at) || (wanted.is_empty() && !is_clock(at) && Some(at) != episode)
        }) {
            let thresholds = cut.iter().rfind(|(column, _)| *column == at).map(|(_, cuts)| *cuts);
            let own = &self.columns[at];
            match self.discretise(own, thresholds, is_named(at))? {
                Ok(_) if own.name.is_empty() => {
                    notes.push(format!("Left out column {}, which has no name.", at + 1))
                }
                Ok((column, values)) => {
                    schema.columns.push(Column { input: inputs.contains(&at), ..column });
                    columns.push(values);
                }
                Err(why) if is_named(at) || thresholds.is_some() => {
                    return Err(Error::invalid(why).at(format!("column {}", quoted(&own.name))));
                }
                Err(why) => notes.extend(
                    (!own.name.is_empty()).then(|| format!("Left out {}: {why}.", own.name)),
                ),
            }
        }
        self.columns.clear();
        Error::check_limit(
            columns.len(),
            MOST_COLUMNS,
            "columns to learn from: choose some with --columns",
        )?;
        if schema.columns.iter().all(|column| column.input) {
            return Err(Error::invalid(format!(
                "no column is left to learn from. {}",
                notes.join(" ")
            )));
        }
        let mut log = Log { schema, values: Vec::new(), episodes: Vec::new(), notes };
        for (&start, end) in starts.iter().zip(starts.iter().skip(1).copied().chain([self.rows])) {
            log.add_episode(start..end, &columns, times.as_deref())?;
        }
        log.summarise(self.rows);
        Ok(log)
    }
}

/// A column of truths, of exact numbers or of words, with values in an order that spelling cannot change.
fn classify(name: &str, words: &[String], decimal_comma: bool) -> Column {
    let present = || words.iter().filter(|word| !cell::is_none(word));
    let truths: Option<Vec<_>> =
        present().map(|word| cell::truth(word).map(|truth| (truth, word))).collect();
    let spelled = |truths: &[(bool, &String)], wanted: bool| {
        truths.iter().find(|(truth, _)| *truth == wanted).map(|(_, word)| Value::new(word, None))
    };
    let numbers: Option<Vec<_>> = present()
        .map(|word| Some(Value::new(word, Some(cell::number(word, decimal_comma)?))))
        .collect();
    let (kind, values) = if let Some((no, yes)) =
        truths.and_then(|truths| spelled(&truths, false).zip(spelled(&truths, true)))
    {
        (Kind::Boolean, vec![no, yes])
    } else if let Some(mut numbers) = numbers.filter(|numbers| !numbers.is_empty()) {
        numbers
            .sort_by(|a, b| a.number.partial_cmp(&b.number).unwrap_or(std::cmp::Ordering::Equal));
        numbers.dedup_by_key(|value| value.number);
        (Kind::Number, numbers)
    } else {
        let mut values: Vec<_> = words.iter().map(|word| Value::new(word, None)).collect();
        values.sort_by_cached_key(|value| cell::key(&value.text));
        values.dedup_by_key(|value| cell::key(&value.text));
        (Kind::Text, values)
    };
    Column { name: name.into(), input: false, kind, thresholds: Vec::new(), values }
}

impl Log {
    fn add_episode(
        &mut self,
        rows: Range<usize>,
        columns: &[Vec<u8>],
        times: Option<&[f64]>,
    ) -> Result<(), Error> {
        let mut order: Vec<usize> = rows.collect();
        if let Some(times) = times {
            let [rises, falls] = [1.0, -1.0].map(|sign| {
                order
                    .windows(2)
                    .filter(|pair| (times[pair[1]] - times[pair[0]]) * sign > 0.0)
                    .count()
            });
            if falls > 0 && rises == 0 {
                order.reverse();
            }
            let note = if rises == 0 {
                "The rows run newest first, and were read from the bottom up."
            } else {
                "Time runs backwards in places; the rows were read in the file's order."
            };
            self.notes.extend(
                Some(note.to_owned()).filter(|note| falls > 0 && !self.notes.contains(note)),
            );
        }
        let (first, mut ticks) = (self.steps(), self.schema.period.map(Ticks::new));
        for (at, &row) in order.iter().enumerate() {
            let repeats = match ticks.as_mut().zip(times) {
                Some((ticks, times)) => {
                    ticks.hold();
                    let next = order.get(at + 1).copied();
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

    fn summarise(&mut self, rows: usize) {
        let schema = &self.schema;
        let period =
            schema.period.map(|period| format!(", one every {period}")).unwrap_or_default();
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

    /// The first step that the search does not see. A very short log holds nothing out.
    pub(super) fn held_out_from(&self) -> usize {
        let held_out = (self.steps() / HELD_OUT_SHARE).min(HELD_OUT_STEPS.end);
        self.steps() - if held_out < HELD_OUT_STEPS.start { 0 } else { held_out }
    }

    /// Whether some columns take the same values, so that [`Layout::Shared`] differs from the other.
    pub fn can_share(&self) -> bool {
        encode::groups(&self.schema.columns, Layout::Shared).iter().any(|group| group.len() > 1)
    }

    /// The steps that the search sees: the start of the log, and stretches spread over the rest.
    fn stretches(&self) -> Vec<Range<usize>> {
        let seen = self.held_out_from();
        let starts = (0..STRETCHES)
            .map(|at| at * seen.saturating_sub(MOST_STEPS / STRETCHES) / (STRETCHES - 1));
        let windows: Vec<_> = if seen <= MOST_STEPS {
            std::iter::once(0..seen).collect()
        } else {
            starts.map(|start| start..start + MOST_STEPS / STRETCHES).collect()
        };
        let overlaps = |window: &Range<usize>| {
            self.episodes
                .iter()
                .map(|steps| steps.start.max(window.start)..steps.end.min(window.end))
                .collect::<Vec<_>>()
        };
        windows.iter().flat_map(overlaps).filter(|steps| !steps.is_empty()).collect()
    }

    /// The task for the search.
    pub fn encode(&self, layout: Layout, tolerance: Tolerance) -> Result<Encoded, Error> {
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
            self.stretches().into_iter().map(episode).collect(),
            tolerance,
        )?;
        Ok(Encoded { task, schema })
    }
}
