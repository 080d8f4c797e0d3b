//! Follows a log or a live stream with a theory, and raises alarms where they disagree.

mod alert;
mod steps;
mod timed;

pub use alert::Alert;
pub use timed::LawWatcher;

use crate::{Error, Theory};
use apperception_core::rules;
use apperception_formats::laws::Rows;
use apperception_formats::read::{Next, Reader};
use apperception_formats::table::{Dialect, Phrasebook, Reading, Stream, Tracker};
use std::io::Read;
use steps::StepWatcher;

enum Inner<'a, R> {
    Steps(Box<StepWatcher<'a, R>>),
    Timed(Box<LawWatcher<'a, R>>, Vec<f32>),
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
    incidents: u64,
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
            Theory::Timed(theory) => {
                Inner::Timed(LawWatcher::open(theory, source, dialect)?.into(), Vec::new())
            }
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
    pub fn pause(self) -> Paused<R> {
        let steps = self.step();
        match self.0 {
            Inner::Steps(watcher) => Paused {
                incidents: watcher.incidents.count,
                reader: watcher.stream.into_reader(),
                steps,
            },
            Inner::Timed(watcher, _) => Paused {
                incidents: watcher.incidents.count,
                reader: watcher.rows.into_reader(),
                steps,
            },
        }
    }

    /// Joins a paused log. No row is lost, and steps and incidents are numbered on.
    ///
    /// # Errors
    ///
    /// As for [`accepts`](Self::accepts).
    pub fn resume(theory: &'a Theory, paused: Paused<R>) -> Result<Self, Error> {
        let Paused { reader, steps, incidents } = paused;
        Ok(Self(match theory {
            Theory::Steps(theory) => {
                let tracker = Tracker::new(theory)?;
                let stream = Stream::resume(reader, tracker.schema(), steps)?;
                let mut watcher = StepWatcher::over(theory, tracker, stream);
                watcher.incidents.count = incidents;
                Inner::Steps(watcher.into())
            }
            Theory::Timed(theory) => {
                let mut watcher = LawWatcher::over(theory, Rows::resume(reader, theory, steps)?)?;
                watcher.incidents.count = incidents;
                Inner::Timed(watcher.into(), Vec::new())
            }
        }))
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
    /// last step, if any.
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
            Inner::Timed(watcher, expected) => {
                watcher.expected(expected);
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
