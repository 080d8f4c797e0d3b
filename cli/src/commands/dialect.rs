//! The flags that settle how a table is written.

use apperception_formats::table::{self, Dialect, TimeUnit};
use clap::ValueEnum;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Decimal {
    Point,
    Comma,
}

#[derive(Clone, Copy, ValueEnum)]
enum Dates {
    DayFirst,
    MonthFirst,
}

#[derive(Clone, Copy, ValueEnum)]
enum Arrangement {
    /// A column for each sensor
    Wide,
    /// A row for each time, sensor and value
    Events,
}

#[derive(Clone, Copy, ValueEnum)]
enum Syntax {
    /// Cells between delimiters, or between spaces
    Table,
    /// A JSON object on each line
    JsonLines,
    /// name:value or name=value
    Pairs,
    /// InfluxDB line protocol
    Influx,
    /// A topic and its payload on each line
    Topics,
}

#[derive(Clone, Copy, ValueEnum)]
enum Unit {
    Ns,
    Us,
    Ms,
    S,
    Min,
    H,
    D,
}

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "How a log is written (worked out from the file unless given)")]
pub struct DialectFlags {
    /// Such as utf-8, utf-16le or windows-1250
    #[arg(long, value_name = "LABEL")]
    encoding: Option<String>,
    /// One character, `tab` or `space`
    #[arg(long, value_name = "CHAR", value_parser = delimiter)]
    delimiter: Option<u8>,
    /// The decimal mark in numbers such as 1,234
    #[arg(long, value_enum)]
    decimal: Option<Decimal>,
    /// The order in dates such as 01/02/2024
    #[arg(long, value_enum)]
    dates: Option<Dates>,
    /// How the sensors are arranged
    #[arg(long, value_enum)]
    arrangement: Option<Arrangement>,
    /// There is no header: the columns are called 1, 2, 3 and so on
    #[arg(long)]
    no_header: bool,
    /// How a log of text is written
    #[arg(long, value_enum)]
    syntax: Option<Syntax>,
    /// The unit of a time column that holds plain numbers
    #[arg(long, value_enum)]
    time_unit: Option<Unit>,
    /// The unit to which a column's cells, such as 1.2 kW, are converted [default: the first that it shows]
    #[arg(long, value_name = "COLUMN=UNIT", value_parser = column_unit)]
    unit: Vec<(String, String)>,
    /// No column is the time, whatever it looks like
    #[arg(long)]
    no_time: bool,
    /// In an event log, the columns that together name the sensor
    #[arg(long, value_name = "A,B,...", value_delimiter = ',')]
    sensor: Vec<String>,
    /// In an event log, the column of values, or * where devices take turns in a wide table
    #[arg(long, value_name = "COLUMN")]
    value: Option<String>,
    /// The topics of a bag to read
    #[arg(long, value_name = "A,B,...", value_delimiter = ',')]
    topics: Vec<String>,
    /// The sheet of a workbook
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        b"space" => Ok(b' '),
        [byte] if !b"\"\r\n".contains(byte) => Ok(*byte),
        _ => Err("expected one ASCII character, or `tab`"),
    }
}

fn column_unit(text: &str) -> Result<(String, String), &'static str> {
    let parts = text.rsplit_once('=').filter(|(_, unit)| !unit.is_empty());
    parts
        .map(|(column, unit)| (column.into(), unit.into()))
        .ok_or("expected a column and a unit, such as power=kW")
}

impl DialectFlags {
    pub fn dialect(&self) -> Dialect {
        let mut dialect = Dialect::default();
        (dialect.encoding, dialect.delimiter, dialect.headless) =
            (self.encoding.clone(), self.delimiter, self.no_header);
        dialect.decimal_comma = self.decimal.map(|mark| mark == Decimal::Comma);
        dialect.date_order = self.dates.map(|order| match order {
            Dates::DayFirst => table::DateOrder::DayFirst,
            Dates::MonthFirst => table::DateOrder::MonthFirst,
        });
        dialect.arrangement = self.arrangement.map(|arrangement| match arrangement {
            Arrangement::Wide => table::Arrangement::Wide,
            Arrangement::Events => table::Arrangement::Events,
        });
        dialect.syntax = self.syntax.map(|syntax| match syntax {
            Syntax::Table => table::Syntax::Table,
            Syntax::JsonLines => table::Syntax::JsonLines,
            Syntax::Pairs => table::Syntax::Pairs,
            Syntax::Influx => table::Syntax::Influx,
            Syntax::Topics => table::Syntax::Topics,
        });
        dialect.time_unit = self.time_unit.map(|unit| match unit {
            Unit::Ns => TimeUnit::Nanoseconds,
            Unit::Us => TimeUnit::Microseconds,
            Unit::Ms => TimeUnit::Milliseconds,
            Unit::S => TimeUnit::Seconds,
            Unit::Min => TimeUnit::Minutes,
            Unit::H => TimeUnit::Hours,
            Unit::D => TimeUnit::Days,
        });
        (dialect.timeless, dialect.sensor, dialect.value) =
            (self.no_time, self.sensor.clone(), self.value.clone());
        dialect.units = self.unit.iter().cloned().collect();
        (dialect.topics, dialect.sheet) = (self.topics.clone(), self.sheet.clone());
        dialect
    }

    /// The dialect of a log that will be read to its end before anything is said.
    pub fn complete(&self) -> Dialect {
        let mut dialect = self.dialect();
        dialect.complete = true;
        dialect
    }
}
