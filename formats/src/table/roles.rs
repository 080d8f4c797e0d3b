//! Decides what each column of a table is for: the time, the episode, an input, a sensor or nothing.

use super::column::Cells;
use super::log::{Log, listed};
use super::schema::Column;
use super::time::{self, Moment};
use super::values::{MOST_NUMBERS, MOST_WORDS};
use super::{DateOrder, Schema, Selection, Table, cell, events};
use crate::error::{Error, quoted};

/// The search's limit on constraints, less room for latent ones.
const MOST_COLUMNS: usize = 100;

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
        let mut log = Log::new(schema, notes);
        for (&start, end) in starts.iter().zip(starts.iter().skip(1).copied().chain([self.rows])) {
            log.add_episode(start..end, &columns, times.as_deref())?;
        }
        log.summarise(self.rows);
        Ok(log)
    }
}
