//! Follows a log or a live stream with a theory, and raises alarms where they disagree.

mod alert;
pub(crate) mod estimate;
mod freshness;
mod incidents;
mod steps;
mod timed;
mod why;

pub use alert::Alert;
pub use estimate::{Estimate, Estimates};
pub use incidents::{Fault, Incident};
pub use timed::LawWatcher;

use crate::{Error, Theory};
use apperception_core::rules;
use apperception_formats::laws::Rows;
use apperception_formats::read::{Next, Reader};
use apperception_formats::table::{Dialect, Phrasebook, Reading, Stream, Tracker};
use incidents::Incidents;
use std::io::Read;
use steps::StepWatcher;

enum Inner<'a, R> {
    Steps(Box<StepWatcher<'a, R>>),
    Timed(Box<LawWatcher<'a, R>>, Box<Expectation>),
}

/// What it takes to say what laws expected. It is left alone unless that is asked.
struct Expectation {
    readings: Vec<f32>,
    estimates: Estimates,
}

impl<'a, R> Inner<'a, R> {
    fn timed(watcher: LawWatcher<'a, R>) -> Self {
        let estimates = Estimates::new(&watcher.theory().laws());
        Self::Timed(watcher.into(), Expectation { readings: Vec::new(), estimates }.into())
    }
}

/// Follows a log or a live stream with a theory of either kind.
///
/// A source that answers [`WouldBlock`](std::io::ErrorKind::WouldBlock) while it has nothing lets
/// the watcher raise `late` and `silent` with no row. It should wait a little before it does.
pub struct Watcher<'a, R>(Inner<'a, R>);

/// A log between two theories.
pub struct Paused<R> {
    reader: Reader<R>,
    steps: u64,
    incidents: Incidents,
    /// The names of the columns that the incidents refer to.
    columns: Vec<String>,
}

impl<'a, R: Read> Watcher<'a, R> {
    /// Reads up to the log's header, and checks that it has the theory's columns.
    ///
    /// # Errors
    ///
    /// If the source cannot be read or lacks one of those columns, or the theory cannot be run.
    pub fn open(theory: &'a Theory, source: R, dialect: &Dialect) -> Result<Self, Error> {
        Ok(Self(match theory {
            Theory::Steps(theory) => {
                Inner::Steps(StepWatcher::open(theory, source, dialect)?.into())
            }
            Theory::Timed(theory) => Inner::timed(LawWatcher::open(theory, source, dialect)?),
        }))
    }

    /// Checks that another theory could take over this log.
    ///
    /// # Errors
    ///
    /// If the log lacks one of that theory's columns, or the theory cannot be run.
    pub fn accepts(&mut self, theory: &Theory) -> Result<(), Error> {
        let wanted: Vec<_> = match theory {
            Theory::Steps(theory) => Tracker::new(theory)?
                .schema()
                .columns()
                .iter()
                .map(|column| column.name())
                .collect(),
            Theory::Timed(theory) => {
                theory.channels().iter().map(|channel| channel.name()).collect()
            }
        };
        Ok(self.reader().check_columns(&wanted)?)
    }

    /// Stops, so that [`resume`](Self::resume) can go on from the next row with another theory.
    pub fn pause(mut self) -> Paused<R> {
        let (steps, incidents) = (self.step(), std::mem::take(self.incidents_mut()));
        let columns = self.columns().into_iter().map(String::from).collect();
        let reader = match self.0 {
            Inner::Steps(watcher) => watcher.stream.into_reader(),
            Inner::Timed(watcher, _) => watcher.rows.into_reader(),
        };
        Paused { reader, steps, incidents, columns }
    }

    /// Joins a paused log. No row is lost, and steps and incidents are numbered on. An active
    /// incident stays so, if this theory has one of its columns.
    ///
    /// # Errors
    ///
    /// As for [`accepts`](Self::accepts).
    pub fn resume(theory: &'a Theory, paused: Paused<R>) -> Result<Self, Error> {
        let Paused { reader, steps, incidents, columns } = paused;
        let mut watcher = Self(match theory {
            Theory::Steps(theory) => {
                let tracker = Tracker::new(theory)?;
                let stream = Stream::resume(reader, tracker.schema(), steps)?;
                Inner::Steps(StepWatcher::over(theory, tracker, stream).into())
            }
            Theory::Timed(theory) => {
                Inner::timed(LawWatcher::over(theory, Rows::resume(reader, theory, steps)?)?)
            }
        });
        let names = watcher.columns();
        let moved = |column: usize| names.iter().position(|&name| name == columns[column]);
        *watcher.incidents_mut() = incidents.carried_over(moved);
        Ok(watcher)
    }

    /// Takes the next step or, if the source is idle, lets time pass. Either may raise alerts.
    ///
    /// # Errors
    ///
    /// If the source cannot be read, or a row does not fit the theory.
    pub fn advance(&mut self) -> Result<Next, Error> {
        match &mut self.0 {
            Inner::Steps(watcher) => watcher.advance(),
            Inner::Timed(watcher, _) => watcher.advance(),
        }
    }

    /// The alarms of the last call to [`advance`](Self::advance).
    pub fn alerts(&self) -> &[Alert] {
        match &self.0 {
            Inner::Steps(watcher) => &watcher.alerts,
            Inner::Timed(watcher, _) => &watcher.alerts,
        }
    }

    fn incidents(&self) -> &Incidents {
        match &self.0 {
            Inner::Steps(watcher) => &watcher.incidents,
            Inner::Timed(watcher, _) => &watcher.incidents,
        }
    }

    fn incidents_mut(&mut self) -> &mut Incidents {
        match &mut self.0 {
            Inner::Steps(watcher) => &mut watcher.incidents,
            Inner::Timed(watcher, _) => &mut watcher.incidents,
        }
    }

    /// The incidents that have opened and not yet cleared, oldest first. With step rules, the surprises
    /// of one step are an incident, which the next step clears.
    pub fn active(&self) -> &[Incident] {
        &self.incidents().active
    }

    /// The incidents that ended in the last call to [`advance`](Self::advance). On an idle source, one
    /// may end with no row.
    pub fn cleared(&self) -> &[Incident] {
        &self.incidents().cleared
    }

    /// Gives later incidents numbers above `last`, so that a watch which starts again reuses none.
    pub fn number_incidents_after(&mut self, last: u64) {
        let count = &mut self.incidents_mut().count;
        *count = last.max(*count);
    }

    /// Takes over an incident that was active when an earlier watch ended. If its fault still stands, the
    /// alarm that comes again is a repeat. Otherwise it clears as usual. A fault whose column this theory
    /// lacks is dropped, and so is an incident that has no other.
    pub fn restore(&mut self, incident: Incident) {
        let laws = self.laws().map_or(0, |watcher| watcher.theory().laws().laws.len());
        let columns = self.columns().len();
        self.incidents_mut().restore(incident, columns, laws);
    }

    /// The watcher underneath, if the theory is of laws.
    pub fn laws(&self) -> Option<&LawWatcher<'a, R>> {
        match &self.0 {
            Inner::Steps(_) => None,
            Inner::Timed(watcher, _) => Some(watcher),
        }
    }

    /// The number of the last step, from 1. With laws, a step is a row.
    pub fn step(&self) -> u64 {
        match &self.0 {
            Inner::Steps(watcher) => watcher.stream.step().number,
            Inner::Timed(watcher, _) => watcher.rows().number(),
        }
    }

    /// Its time as the log spells it.
    pub fn time(&self) -> &str {
        match &self.0 {
            Inner::Steps(watcher) => &watcher.stream.step().time,
            Inner::Timed(watcher, _) => &watcher.rows().row().time,
        }
    }

    /// The names of the theory's columns.
    pub fn columns(&self) -> Vec<&'a str> {
        match &self.0 {
            Inner::Steps(watcher) => {
                watcher.tracker.schema().columns().iter().map(|column| column.name()).collect()
            }
            Inner::Timed(watcher, _) => {
                watcher.theory().channels().iter().map(|channel| channel.name()).collect()
            }
        }
    }

    /// The law or rule at this index, in words.
    pub fn sentence(&self, law: usize) -> String {
        match &self.0 {
            Inner::Steps(watcher) => {
                let rule = rules(watcher.theory.statements()).nth(law);
                rule.map(|rule| Phrasebook::new(watcher.theory).rule(rule)).unwrap_or_default()
            }
            Inner::Timed(watcher, _) => watcher.theory().sentence(law),
        }
    }

    /// Calls `each` with every column that is no input, and the value that was expected of it at the
    /// last step, if any. For the subject of an equation that is its [estimate](Estimates), which is best
    /// if this is called at every step.
    pub fn expected(&mut self, each: &mut dyn FnMut(usize, Option<&str>)) {
        match &mut self.0 {
            Inner::Steps(watcher) => {
                let (step, columns) = (watcher.stream.step(), watcher.tracker.schema().columns());
                for column in (0..columns.len()).filter(|&column| !columns[column].is_input()) {
                    // A level has no one spelling, so the reading stands for it where it fell in that level.
                    let spell = |value| match step.readings[column] == Reading::Value(value) {
                        true => step.cells[column].as_str(),
                        false => watcher.stream.spelling(column, value),
                    };
                    each(column, watcher.tracker.expected(column).map(spell));
                }
            }
            Inner::Timed(watcher, expectation) => {
                let Expectation { readings: expected, estimates } = &mut **expectation;
                watcher.expected(expected);
                estimates.take(watcher);
                estimates.all().rev().for_each(|best| expected[best.column] = best.value);
                for (column, &reading) in expected.iter().enumerate() {
                    if reading == watcher.rows().readings()[column] {
                        each(column, Some(&watcher.rows().cells()[column]));
                    } else {
                        let text = watcher.theory().spelling(column, reading);
                        each(column, Some(text.as_str()).filter(|text| !text.is_empty()));
                    }
                }
            }
        }
    }

    /// The reader underneath, for its warnings.
    pub fn reader(&mut self) -> &mut Reader<R> {
        match &mut self.0 {
            Inner::Steps(watcher) => watcher.stream.reader(),
            Inner::Timed(watcher, _) => watcher.reader(),
        }
    }
}
