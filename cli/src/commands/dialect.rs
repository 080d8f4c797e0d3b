//! The flags that settle how a table is written.

use apperception_formats::table::{self, Dialect};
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

#[derive(clap::Args)]
#[command(next_help_heading = "How a table is written (worked out from the file unless given)")]
pub struct DialectFlags {
    /// Such as utf-8, utf-16le or windows-1250
    #[arg(long, value_name = "LABEL")]
    encoding: Option<String>,
    /// One character, or `tab`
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
}

fn delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        [byte] if !b"\"\r\n".contains(byte) => Ok(*byte),
        _ => Err("expected one ASCII character, or `tab`"),
    }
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
        dialect
    }
}
