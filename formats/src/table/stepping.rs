//! Turns a table into steps of discrete values.

use super::log::Log;
use super::roles::Roles;
use super::values::MOST_WORDS;
use super::{Schema, Selection, Table};
use crate::error::{Error, quoted};
use crate::schema::Column;
use crate::time;
use apperception_logs::internal::OUTAGE_GAPS;
use apperception_logs::internal::no_clock;

/// Columns of two values then fill the limit on predicates, less room for hidden ones.
const MOST_COLUMNS: usize = 2000;

impl Table {
    /// Chooses the columns, turns their cells into values and the rows into steps.
    ///
    /// # Errors
    /// If the selection names a column that is lacking or unusable, no column is left, or its period
    /// cannot be used.
    pub fn into_log(self, selection: &Selection) -> Result<Log, Error> {
        self.to_log(selection)
    }

    /// As [`into_log`](Self::into_log), but keeps the table.
    ///
    /// # Errors
    /// As [`into_log`](Self::into_log).
    pub fn to_log(&self, selection: &Selection) -> Result<Log, Error> {
        let mut roles = self.roles(selection)?;
        let mut schema = self.schema(selection, &roles)?;
        let cut = self.thresholds(selection)?;
        let mut columns = Vec::new();
        for &at in &roles.sensors {
            let thresholds = cut.iter().rfind(|(column, _)| *column == at).map(|(_, cuts)| *cuts);
            let (name, is_named) = (self.name(at), roles.named.contains(&at));
            match self.discretise(&self.columns[at], thresholds, is_named)? {
                Ok(_) if name.is_empty() => {
                    roles.notes.push(format!("Left out column {}, which has no name.", at + 1))
                }
                Ok((column, values)) => {
                    let input = roles.inputs.contains(&at);
                    schema.columns.push(Column { name: name.into(), input, ..column });
                    columns.push(values);
                    roles.notes.extend(self.columns[at].note_on_strays());
                }
                Err(why) if is_named || thresholds.is_some() => {
                    return Err(Error::invalid(why).at(format!("column {}", quoted(name))));
                }
                Err(why) => roles
                    .notes
                    .extend((!name.is_empty()).then(|| format!("Left out {name}: {why}."))),
            }
        }
        Error::check_limit(
            columns.len(),
            MOST_COLUMNS,
            "columns to learn from: choose some with --columns",
        )?;
        if schema.columns.iter().all(|column| column.input) {
            return Err(Error::invalid(format!(
                "no column is left to learn from. {}",
                roles.notes.join(" ")
            )));
        }
        let mut starts = roles.episode_starts;
        if selection.period.is_some() {
            starts.extend(&self.outages);
            starts.sort_unstable();
            starts.dedup();
        }
        let mut log = Log::new(schema, roles.notes);
        for (&start, end) in starts.iter().zip(starts.iter().skip(1).copied().chain([self.rows])) {
            log.add_episode(start..end, &columns, roles.seconds.as_deref())?;
        }
        log.summarise(self.rows);
        Ok(log)
    }

    /// A schema with no columns yet.
    fn schema(&self, selection: &Selection, roles: &Roles) -> Result<Schema, Error> {
        let mut schema = Schema {
            origin: roles.origin.clone(),
            on_change: selection.on_change,
            ..Schema::default()
        };
        let Some(period) = selection.period else { return Ok(schema) };
        if roles.seconds.is_none() || !(period > 0.0 && period.is_finite()) {
            return Err(no_clock());
        }
        if self.clock.is_order_guessed {
            return Err(time::unclear_order());
        }
        let unit =
            if roles.origin.time == self.origin.time { self.clock.unit_seconds } else { 1.0 };
        let seconds = if selection.period_in_seconds { period } else { period * unit };
        schema.period = Some(if selection.period_in_seconds { period / unit } else { period });
        schema.period_seconds = Some(seconds);
        schema.outage_seconds = roles
            .seconds
            .as_deref()
            .filter(|_| !self.holds)
            .map(|times| self.outage(times, seconds));
        Ok(schema)
    }

    /// A gap that is well beyond the period, and every gap of this table that was no outage.
    fn outage(&self, times: &[f64], period: f64) -> f64 {
        let usual = (1..times.len()).filter(|row| self.outages.binary_search(row).is_err());
        let longest = usual.map(|row| times[row] - times[row - 1]).fold(period, f64::max);
        crate::schema::widened((OUTAGE_GAPS * longest) as f32)
    }

    fn thresholds<'a>(&self, selection: &'a Selection) -> Result<Vec<(usize, &'a [f32])>, Error> {
        let resolve =
            |(name, cuts): &'a (String, Vec<f32>)| {
                let is_sound = cuts.len() < MOST_WORDS[0]
                    && cuts.is_sorted_by(|a, b| a < b)
                    && cuts.iter().all(|cut| cut.is_finite());
                match is_sound {
                    true => Ok((self.find(name, "--levels")?, &cuts[..])),
                    false => Err(Error::invalid("give at most 31 thresholds, in ascending order")
                        .at("--levels")),
                }
            };
        selection.thresholds.iter().map(resolve).collect()
    }
}
