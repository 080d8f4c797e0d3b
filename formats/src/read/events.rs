//! The roles that column names imply: sensor and value in an event log, episode, row number.

use crate::Error;
use crate::cell::loose_key;
use crate::table::Arrangement;
use crate::time;

const SENSOR: [&str; 12] = [
    "sensor",
    "sensorid",
    "sensorname",
    "name",
    "tag",
    "tagname",
    "topic",
    "signal",
    "variable",
    "key",
    "channel",
    "point",
];
const VALUE: [&str; 5] = ["value", "val", "reading", "state", "payload"];
const EPISODE: [&str; 6] = ["episode", "episodeid", "run", "runid", "trial", "session"];
const ROW_NUMBER: [&str; 14] = [
    "", "unnamed0", "index", "idx", "row", "rowid", "id", "n", "no", "nr", "step", "tick", "seq",
    "sample",
];

fn named(columns: &[String], names: &[&str]) -> Option<usize> {
    columns.iter().position(|column| names.contains(&&*loose_key(column)))
}

pub(crate) fn episode_column(columns: &[String]) -> Option<usize> {
    named(columns, &EPISODE)
}

pub(crate) fn is_row_number_name(name: &str) -> bool {
    ROW_NUMBER.contains(&&*loose_key(name))
}

/// The columns of an event log.
#[derive(Clone, Copy)]
pub(crate) struct EventColumns {
    /// Events with the same text here form one row.
    pub time: Option<usize>,
    pub episode: Option<usize>,
    pub sensor: usize,
    pub value: usize,
}

impl EventColumns {
    /// `None` for a table with a column for each sensor.
    pub fn find(
        columns: &[String],
        arrangement: Option<Arrangement>,
    ) -> Result<Option<Self>, Error> {
        let time = columns.iter().position(|name| time::is_time_name(name)).or_else(|| {
            columns.iter().position(|name| !name.is_empty() && is_row_number_name(name))
        });
        let by_name = named(columns, &SENSOR).zip(named(columns, &VALUE));
        let found = by_name.map(|(sensor, value)| Self {
            time,
            episode: episode_column(columns),
            sensor,
            value,
        });
        match (arrangement, columns.len()) {
            (Some(Arrangement::Wide), _) => Ok(None),
            (None, _) => {
                Ok(found.filter(|_| columns.iter().filter(|name| !name.is_empty()).count() <= 5))
            }
            _ if found.is_some() => Ok(found),
            (_, 3) => Ok(Some(Self { time: Some(0), episode: None, sensor: 1, value: 2 })),
            _ => Err(Error::invalid(
                "an event log needs columns called sensor and value, or just three: time, sensor, value",
            )),
        }
    }
}

/// Whether a line with one of these names is the header of an event log.
pub(crate) fn header_names() -> impl Iterator<Item = &'static str> {
    SENSOR.into_iter()
}
