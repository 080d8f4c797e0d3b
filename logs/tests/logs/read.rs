//! Reads a whole log into a form that is easy to compare.

use apperception_logs::{Dialect, Error, Hints, Next, Reader};
use std::collections::BTreeMap;

#[derive(Debug, Default)]
pub struct Log {
    /// Each row's seconds, to the millisecond.
    pub seconds: Vec<f64>,
    pub episodes: u32,
    /// Each sensor's cells with spaces between them, and `_` for a missing one.
    pub columns: BTreeMap<String, String>,
    pub notes: String,
}

impl Log {
    pub fn names(&self) -> Vec<&str> {
        self.columns.keys().map(String::as_str).collect()
    }
}

pub fn read_with(bytes: impl std::io::Read, dialect: Dialect, hints: &Hints) -> Result<Log, Error> {
    let mut reader = Reader::open(bytes, &dialect.with_complete(true), hints)?;
    let (mut log, mut rows) = (Log::default(), Vec::new());
    while reader.advance()? == Next::Row {
        log.seconds.extend(reader.row().seconds.map(|seconds| (seconds * 1e3).round() / 1e3));
        log.episodes = reader.row().episode + 1;
        rows.push(reader.row().clone());
    }
    reader.check_damage()?;
    for column in reader.chosen(&[], &[], true)? {
        let cells: Vec<_> = rows.iter().map(|row| row.reading(column).unwrap_or("_")).collect();
        log.columns.insert(reader.names()[column].clone(), cells.join(" "));
    }
    log.notes = reader.notes().join("\n");
    Ok(log)
}

pub fn read(bytes: impl AsRef<[u8]>) -> Log {
    read_with(bytes.as_ref(), Dialect::default(), &Hints::default()).unwrap()
}

/// As a user or a theory that names these columns would read it.
pub fn read_for(bytes: impl AsRef<[u8]>, sensors: &[&str]) -> Log {
    let mut hints = Hints::default();
    hints.sensors = sensors.iter().map(|&name| name.into()).collect();
    read_with(bytes.as_ref(), Dialect::default(), &hints).unwrap()
}

pub fn refusal(bytes: impl AsRef<[u8]>) -> String {
    read_with(bytes.as_ref(), Dialect::default(), &Hints::default()).unwrap_err().to_string()
}

/// A header, and a line for each number below `count`.
pub fn lines(header: &str, count: usize, line: impl Fn(usize) -> String) -> String {
    let header = (!header.is_empty()).then(|| header.to_owned());
    header.into_iter().chain((0..count).map(line)).map(|line| line + "\n").collect()
}

/// A date and time, this many seconds after six in the morning.
pub fn at(seconds: usize) -> String {
    format!("2026-05-04 06:{:02}:{:02}", seconds / 60, seconds % 60)
}
