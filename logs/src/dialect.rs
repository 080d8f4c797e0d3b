//! The options that say how a log is written. Whatever is left unset is worked out from the file.

use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// How sensors are arranged in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Arrangement {
    /// A column for each sensor.
    Wide,
    /// A row for each time, sensor and value.
    Events,
}

/// How to read a date such as 01/02/2024.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum DateOrder {
    /// The first of February.
    DayFirst,
    /// The second of January.
    MonthFirst,
}

/// How a log is written as text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Syntax {
    /// Cells between delimiters, or between spaces.
    Table,
    /// A JSON object on each line.
    JsonLines,
    /// `name:value` or `name=value`, several to a line.
    Pairs,
    /// InfluxDB line protocol.
    Influx,
    /// A topic and its payload on each line.
    Topics,
}

/// The unit of a time column that holds plain numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TimeUnit {
    /// 10⁻⁹ s.
    Nanoseconds,
    /// 10⁻⁶ s.
    Microseconds,
    /// 10⁻³ s.
    Milliseconds,
    /// 1 s.
    Seconds,
    /// 60 s.
    Minutes,
    /// 3,600 s.
    Hours,
    /// 86,400 s, as in a spreadsheet's serial dates.
    Days,
}

impl TimeUnit {
    /// How many of it make a second.
    pub(crate) fn per_second(self) -> f64 {
        match self {
            Self::Nanoseconds => 1e9,
            Self::Microseconds => 1e6,
            Self::Milliseconds => 1e3,
            Self::Seconds => 1.0,
            Self::Minutes => 1.0 / 60.0,
            Self::Hours => 1.0 / 3600.0,
            Self::Days => 1.0 / 86_400.0,
        }
    }
}

/// How a file is written.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Dialect {
    /// The label of its encoding, such as `windows-1250`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub encoding: Option<String>,
    /// The byte between cells. A space stands for any run of spaces.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delimiter: Option<u8>,
    /// Whether `1,234` has a decimal comma rather than a thousands separator.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimal_comma: Option<bool>,
    /// The order of day and month.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date_order: Option<DateOrder>,
    /// The arrangement of sensors.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub arrangement: Option<Arrangement>,
    /// The file has no header, so its columns are called `1`, `2` and so on.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub headless: bool,
    /// Its syntax.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub syntax: Option<Syntax>,
    /// No column is the time, whatever it looks like.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub timeless: bool,
    /// The unit of its time column.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_unit: Option<TimeUnit>,
    /// In an event log, the columns that together name the sensor.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub sensor: Vec<String>,
    /// In an event log, the column of values. `*` is every column that has no other role.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<String>,
    /// The topics of a bag to read. If empty, all.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub topics: Vec<String>,
    /// The sheet of a workbook. If unset, the largest.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,
    /// The unit of a column, by its name. A cell such as `1.2 kW` is converted to it. Where none is given,
    /// a column's unit is the first that it shows.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub units: BTreeMap<String, String>,
    /// The source has an end, so it may be read ahead to put it in order. A live one is not.
    #[serde(skip)]
    pub complete: bool,
}

impl Dialect {
    /// This, with whatever it leaves unset taken from `earlier`.
    #[must_use]
    pub fn or(&self, earlier: &Self) -> Self {
        let list =
            |given: &[String], old: &[String]| if given.is_empty() { old } else { given }.to_vec();
        Self {
            encoding: self.encoding.clone().or(earlier.encoding.clone()),
            delimiter: self.delimiter.or(earlier.delimiter),
            decimal_comma: self.decimal_comma.or(earlier.decimal_comma),
            date_order: self.date_order.or(earlier.date_order),
            arrangement: self.arrangement.or(earlier.arrangement),
            headless: self.headless || earlier.headless,
            syntax: self.syntax.or(earlier.syntax),
            timeless: self.timeless || earlier.timeless,
            time_unit: self.time_unit.or(earlier.time_unit),
            sensor: list(&self.sensor, &earlier.sensor),
            value: self.value.clone().or(earlier.value.clone()),
            topics: list(&self.topics, &earlier.topics),
            sheet: self.sheet.clone().or(earlier.sheet.clone()),
            units: earlier.units.clone().into_iter().chain(self.units.clone()).collect(),
            complete: self.complete,
        }
    }

    /// The same dialect, for a source that is or is not [`complete`](Self::complete).
    #[must_use]
    pub fn with_complete(self, complete: bool) -> Self {
        Self { complete, ..self }
    }

    pub(crate) fn is_default(&self) -> bool {
        *self == Self { complete: self.complete, ..Self::default() }
    }
}
