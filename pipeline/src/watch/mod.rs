//! From a stream to alarms.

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

    /// Fails unless another theory could take over this log.
    pub fn accepts(&mut self, theory: &Theory) -> Result<(), Error> {
        let wanted: Vec<_> = match theory {
            Theory::Steps(theory) => {
                Tracker::new(theory)?.schema().columns().iter().map(|own| own.name()).collect()
            }
            Theory::Timed(theory) => theory.channels().iter().map(|own| own.name()).collect(),
        };
        Ok(self.reader().check_columns(&wanted)?)
    }

    /// Stops, so that [`resume`](Self::resume) can go on from the next row with another theory.
    pub fn pause(self) -> Paused<R> {
        let steps = self.step();
        match self.0 {
            Inner::Steps(own) => {
                Paused { incidents: own.incidents.count, reader: own.stream.into_reader(), steps }
            }
            Inner::Timed(own, _) => {
                Paused { incidents: own.incidents.count, reader: own.rows.into_reader(), steps }
            }
        }
    }

    /// Joins a paused log. No row is lost, and steps and incidents are numbered on.
    pub fn resume(theory: &'a Theory, paused: Paused<R>) -> Result<Self, Error> {
        let Paused { reader, steps, incidents } = paused;
        Ok(Self(match theory {
            Theory::Steps(theory) => {
                let tracker = Tracker::new(theory)?;
                let stream = Stream::resume(reader, tracker.schema(), steps)?;
                let mut own = StepWatcher::over(theory, tracker, stream);
                own.incidents.count = incidents;
                Inner::Steps(own.into())
            }
            Theory::Timed(theory) => {
                let mut own = LawWatcher::over(theory, Rows::resume(reader, theory, steps)?)?;
                own.incidents.count = incidents;
                Inner::Timed(own.into(), Vec::new())
            }
        }))
    }

    /// Takes the next step or, if the source is idle, lets time pass. Either may raise alerts.
    pub fn advance(&mut self) -> Result<Next, Error> {
        match &mut self.0 {
            Inner::Steps(own) => own.advance(),
            Inner::Timed(own, _) => own.advance(),
        }
    }

    /// The alarms of the last call to [`advance`](Self::advance).
    pub fn alerts(&self) -> &[Alert] {
        match &self.0 {
            Inner::Steps(own) => &own.alerts,
            Inner::Timed(own, _) => &own.alerts,
        }
    }

    /// The number of the last step, from 1. With laws, a step is a row.
    pub fn step(&self) -> u64 {
        match &self.0 {
            Inner::Steps(own) => own.stream.step().number,
            Inner::Timed(own, _) => own.rows().number(),
        }
    }

    /// Its time as the log spells it.
    pub fn time(&self) -> &str {
        match &self.0 {
            Inner::Steps(own) => &own.stream.step().time,
            Inner::Timed(own, _) => &own.rows().row().time,
        }
    }

    /// The names of the theory's columns.
    pub fn columns(&self) -> Vec<&'a str> {
        match &self.0 {
            Inner::Steps(own) => {
                own.tracker.schema().columns().iter().map(|own| own.name()).collect()
            }
            Inner::Timed(own, _) => own.theory().channels().iter().map(|own| own.name()).collect(),
        }
    }

    /// The law or rule at this index, in words.
    pub fn sentence(&self, law: usize) -> String {
        match &self.0 {
            Inner::Steps(own) => {
                let rule = rules(own.theory.statements()).nth(law);
                rule.map(|rule| Phrasebook::new(own.theory).rule(rule)).unwrap_or_default()
            }
            Inner::Timed(own, _) => own.theory().sentence(law),
        }
    }

    /// Calls `each` with every column that is no input, and the value that was expected of it at the
    /// last step, if any.
    pub fn expected(&mut self, each: &mut dyn FnMut(usize, Option<&str>)) {
        match &mut self.0 {
            Inner::Steps(own) => {
                let (step, columns) = (own.stream.step(), own.tracker.schema().columns());
                for column in (0..columns.len()).filter(|&column| !columns[column].is_input()) {
                    // A level has no one spelling, so the reading stands for it where it fell in that level.
                    let spell = |value| match step.readings[column] == Reading::Value(value) {
                        true => step.cells[column].as_str(),
                        false => own.stream.spelling(column, value),
                    };
                    each(column, own.tracker.expected(column).map(spell));
                }
            }
            Inner::Timed(own, expected) => {
                own.expected(expected);
                for (column, &reading) in expected.iter().enumerate() {
                    if reading == own.rows().readings()[column] {
                        each(column, Some(&own.rows().cells()[column]));
                    } else {
                        let text = own.theory().spelling(column, reading);
                        each(column, Some(text.as_str()).filter(|text| !text.is_empty()));
                    }
                }
            }
        }
    }

    /// The reader underneath, for its warnings.
    pub fn reader(&mut self) -> &mut Reader<R> {
        match &mut self.0 {
            Inner::Steps(own) => own.stream.reader(),
            Inner::Timed(own, _) => own.reader(),
        }
    }
}
