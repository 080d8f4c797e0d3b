//! [`Tracker`]: runs core's monitor of step rules on a table's readings, and gives its results by column.

use super::{Reading, Schema, basis};
use crate::{Error, TheoryFile};
use apperception_core::device::doubt::{Basis, Doubts};
use apperception_core::{Atom, Monitor, State};

/// Follows a table's steps with a theory that was learned from a table.
pub struct Tracker<'a> {
    schema: &'a Schema,
    monitor: Monitor<Vec<u32>>,
    atoms: Vec<Atom>,
    expected: Vec<Option<u16>>,
    surprises: Vec<usize>,
    alarms: Vec<usize>,
    doubts: Doubts,
    bases: Vec<Basis>,
    /// The steps for which each column stays in doubt.
    countdowns: Vec<u8>,
    started: bool,
}

impl<'a> Tracker<'a> {
    /// A tracker that has seen no step yet.
    ///
    /// # Errors
    /// If the theory was not learned from a table, or is not valid.
    pub fn new(theory: &'a TheoryFile) -> Result<Self, Error> {
        let schema = theory.schema().ok_or_else(|| {
            Error::invalid("this theory was not learned from a table, so it cannot read one")
        })?;
        let storage =
            vec![0; Monitor::storage_needed(theory.statements()).map_err(Error::invalid)?];
        let monitor = Monitor::new(theory.statements(), theory.tolerance(), storage)
            .map_err(Error::invalid)?;
        Ok(Self {
            schema,
            monitor,
            atoms: Vec::new(),
            expected: Vec::new(),
            surprises: Vec::new(),
            alarms: Vec::new(),
            doubts: Doubts::default(),
            bases: basis::bases(theory.statements(), theory.tolerance(), schema),
            countdowns: vec![0; schema.columns.len()],
            started: false,
        })
    }

    /// How the theory reads a table.
    pub fn schema(&self) -> &'a Schema {
        self.schema
    }

    /// The monitor, for latent state and for the rules that fire.
    pub fn monitor(&self) -> &Monitor<Vec<u32>> {
        &self.monitor
    }

    /// Takes a step with a reading for each of the schema's columns.
    ///
    /// # Errors
    /// If the step takes more work than the monitor allows.
    pub fn step(&mut self, readings: &[Reading], starts_episode: bool) -> Result<(), Error> {
        let starts = starts_episode || !std::mem::replace(&mut self.started, true);
        if starts {
            self.monitor.start(0);
            self.countdowns.fill(0);
        }
        let atoms =
            self.schema.columns.iter().zip(readings).filter_map(
                |(column, reading)| match reading {
                    Reading::Value(value) => column.values.get(usize::from(*value)),
                    // An input needs some value from the first step on.
                    _ => column.values.first().filter(|_| starts && column.input),
                },
            );
        self.atoms.clear();
        self.atoms.extend(atoms.map(|value| value.resolved));
        self.started = true;
        let report = self.monitor.step(&self.atoms).map_err(Error::invalid)?;
        if let Some(violation) = report.violation.filter(|violation| violation.is_undecided()) {
            return Err(Error::invalid(violation));
        }
        let expected = self.monitor.expected();
        self.expected.clear();
        self.expected.extend((0..self.schema.columns.len()).map(
            |column| match readings.get(column) {
                Some(&Reading::Value(value))
                    if report.surprises == 0
                        && self.schema.columns[column].values.len() > value.into() =>
                {
                    Some(value)
                }
                _ => value_in(self.schema, expected, column),
            },
        ));
        let differs = |&column: &usize| match readings.get(column) {
            Some(Reading::Value(value)) => self.expected[column] != Some(*value),
            Some(Reading::Unknown(_) | Reading::Outside) => true,
            _ => false,
        };
        self.surprises.clear();
        self.surprises.extend((0..self.expected.len()).filter(differs));
        self.sift_surprises(readings, starts, report.revised);
        Ok(())
    }

    fn sift_surprises(&mut self, readings: &[Reading], starts: bool, was_revised: bool) {
        self.doubts.begin_step(starts);
        for (at, column) in self.schema.columns.iter().enumerate() {
            match readings.get(at).unwrap_or(&Reading::Missing) {
                Reading::Value(_) => {}
                lack => self.doubts.note_lack(at, column.input, *lack != Reading::Missing),
            }
        }
        self.alarms.clear();
        for (at, (&basis, countdown)) in self.bases.iter().zip(&mut self.countdowns).enumerate() {
            let is_excused = self.doubts.excuse(basis, countdown, was_revised)
                && matches!(readings.get(at), Some(Reading::Value(_)));
            if !is_excused && self.surprises.binary_search(&at).is_ok() {
                self.alarms.push(at);
            }
        }
    }

    /// The [`surprises`](Self::surprises) that do not rest on what the monitor cannot know: the time
    /// before it joined the stream, or an input with no reading.
    pub fn alarms(&self) -> &[usize] {
        &self.alarms
    }

    /// The value that the theory expected in a column at the last step, before it saw the readings.
    pub fn expected(&self, column: usize) -> Option<u16> {
        self.expected.get(column).copied().flatten()
    }

    /// The value that a column is now believed to have had at the last step.
    pub fn believed(&self, column: usize) -> Option<u16> {
        value_in(self.schema, self.monitor.belief(), column)
    }

    /// The columns whose readings at the last step were not as expected.
    pub fn surprises(&self) -> &[usize] {
        &self.surprises
    }
}

fn value_in(schema: &Schema, state: State<'_>, column: usize) -> Option<u16> {
    schema.columns.get(column)?.atoms().position(|atom| state.holds(atom)).map(|value| value as u16)
}
