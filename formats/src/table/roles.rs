//! Applies a user's choice of columns, clock and episodes to a table.

use super::column::Cells;
use super::{DateOrder, Selection, Table};
use crate::cell::{self, listed};
use crate::error::{Error, quoted};

/// What each column of a table is for, and how its rows lie in time.
pub(crate) struct Roles {
    /// The sensors and inputs, in the table's order.
    pub sensors: Vec<usize>,
    pub inputs: Vec<usize>,
    /// The columns that the user asked for by name.
    pub named: Vec<usize>,
    pub episode_starts: Vec<usize>,
    /// Each row's time since its episode began.
    pub seconds: Option<Vec<f64>>,
    pub origin: apperception_logs::internal::Origin,
    pub notes: Vec<String>,
}

impl Table {
    /// A column's name. A device's name is left off where no two sensors need it.
    pub(crate) fn name(&self, at: usize) -> &str {
        let column = &self.columns[at];
        if self.has_one_device { &column.short_name } else { &column.name }
    }

    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        let short =
            || cell::find(self.columns.iter().map(|column| column.short_name.as_str()), name);
        cell::find(self.columns.iter().map(|column| column.name.as_str()), name).or_else(short)
    }

    pub(crate) fn find(&self, name: &str, flag: &str) -> Result<usize, Error> {
        self.position(name).ok_or_else(|| {
            cell::no_column(name, (0..self.columns.len()).map(|at| self.name(at))).at(flag)
        })
    }

    /// A column that the selection names for a role, unless the reader has used it for that already.
    fn other(
        &self,
        name: &Option<String>,
        used: &Option<String>,
        flag: &str,
    ) -> Result<Option<usize>, Error> {
        let is_used = |name: &&String| cell::find(used.iter().map(String::as_str), name).is_some();
        let is_dated =
            |name: &&String| used.is_some() && flag == "--time" && self.position(name).is_none();
        name.as_ref()
            .filter(|name| !is_used(name) && !is_dated(name))
            .map(|name| self.find(name, flag))
            .transpose()
    }

    pub(crate) fn roles(&self, selection: &Selection) -> Result<Roles, Error> {
        let all = |names: &[String], flag| {
            names.iter().map(|name| self.find(name, flag)).collect::<Result<Vec<_>, _>>()
        };
        let (wanted, inputs) =
            (all(&selection.columns, "--columns")?, all(&selection.inputs, "--inputs")?);
        let named = [&wanted[..], &inputs].concat();
        let episode = self.other(&selection.episode, &self.origin.episode, "--episode")?;
        let time = self.other(&selection.time, &self.origin.time, "--time")?;
        let is_sensor = |&at: &usize| {
            let has_role = !self.columns[at].is_sensor || Some(at) == episode || Some(at) == time;
            named.contains(&at) || (wanted.is_empty() && !has_role)
        };
        let mut roles = Roles {
            sensors: (0..self.columns.len()).filter(is_sensor).collect(),
            inputs,
            episode_starts: self.episode_starts.clone(),
            seconds: Some(self.seconds.clone()).filter(|seconds| !seconds.is_empty()),
            origin: self.origin.clone(),
            notes: self.notes.clone(),
            named,
        };
        if let Some(at) = episode {
            roles.origin.episode = Some(self.name(at).to_owned());
            roles.episode_starts.extend(self.changes_of(at));
            roles.episode_starts.sort_unstable();
            roles.episode_starts.dedup();
        }
        if let Some(at) = time {
            roles.origin.time = Some(self.name(at).to_owned());
            roles.seconds = Some(self.times(at)?);
        }
        let is_clock = |at: &usize| {
            !self.columns[*at].is_sensor
                && !roles.sensors.contains(at)
                && roles.origin.episode.as_deref() != Some(self.name(*at))
        };
        let clocks = (0..self.columns.len()).filter(is_clock).map(|at| self.name(at));
        let dated_clock = roles.origin.time.as_deref().filter(|name| self.position(name).is_none());
        let clocks = listed(dated_clock.into_iter().chain(clocks));
        if !clocks.is_empty() {
            roles.notes.push(format!("Time or row numbers, not learned from: {clocks}."));
        }
        Ok(roles)
    }

    /// The rows at which a column changes.
    fn changes_of(&self, at: usize) -> Vec<usize> {
        let codes = match &self.columns[at].cells {
            Cells::Words { cells, .. } => cells.clone(),
            _ => self.columns[at].numbers(false).into_iter().flatten().map(f32::to_bits).collect(),
        };
        (1..codes.len()).filter(|&row| codes[row] != codes[row - 1]).collect()
    }

    fn times(&self, at: usize) -> Result<Vec<f64>, Error> {
        let column = &self.columns[at];
        let (moments, _) = column.moments(self.decimal_comma(column)?).ok_or_else(|| {
            Error::invalid("it does not hold times").at(format!("column {}", quoted(&column.name)))
        })?;
        let order = self
            .origin
            .dialect
            .date_order
            .or_else(|| moments.iter().find_map(|moment| moment.order()));
        let order = order.unwrap_or(DateOrder::DayFirst);
        Ok(moments.iter().map(|moment| moment.seconds(order).unwrap_or(f64::NAN)).collect())
    }
}
