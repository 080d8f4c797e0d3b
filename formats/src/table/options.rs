//! What a user can settle about reading a table. Whatever is left unset is worked out from the file.

/// How sensors are arranged in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Arrangement {
    /// A column for each sensor.
    Wide,
    /// A row for each time, sensor and value.
    Events,
}

/// How to read a date such as 01/02/2024.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// The first of February.
    DayFirst,
    /// The second of January.
    MonthFirst,
}

/// How a file is written.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Dialect {
    /// The label of its encoding, such as `windows-1250`.
    pub encoding: Option<String>,
    /// The byte between cells.
    pub delimiter: Option<u8>,
    /// Whether `1,234` has a decimal comma rather than a thousands separator.
    pub decimal_comma: Option<bool>,
    /// The order of day and month.
    pub date_order: Option<DateOrder>,
    /// The arrangement of sensors.
    pub arrangement: Option<Arrangement>,
    /// The file has no header, so its columns are called `1`, `2` and so on.
    pub headless: bool,
}

/// What to learn from a table. The theory remembers all of it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Selection {
    /// The columns to explain. If empty, all that are suitable.
    pub columns: Vec<String>,
    /// The columns that the world sets, such as commands.
    pub inputs: Vec<String>,
    /// The time column.
    pub time: Option<String>,
    /// The column whose changes start new episodes.
    pub episode: Option<String>,
    /// One step for each run of equal rows.
    pub on_change: bool,
    /// One step every so many seconds, or units of a numeric time column.
    pub period: Option<f64>,
    /// Ascending thresholds between the levels of numeric columns.
    pub thresholds: Vec<(String, Vec<f32>)>,
}
