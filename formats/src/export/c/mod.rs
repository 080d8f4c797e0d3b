//! Writes a model and its monitor as one C99 header.
//!
//! The monitor's code is in the `.h` files here, under the prefix `model`. The Rust file beside each
//! writes the constants and tables that it runs on.

mod kinds;
mod laws;
mod steps;
mod text;
mod writer;

use super::DeviceModel;
use super::source::{check_prefix, include_guard};
use crate::Error;
use apperception_core::device::records::NEVER;
use apperception_core::laws::Micros;
use writer::Writer;

/// The learner sets the outage of a periodic log at this many rows.
const ROWS_IN_AN_OUTAGE: f64 = 2.5;

impl DeviceModel {
    /// One C99 header that needs no library, heap or Rust. Its names start with `prefix`.
    ///
    /// # Errors
    ///
    /// If `prefix` is not a C identifier.
    pub fn to_standalone_c(&self, prefix: &str) -> Result<String, Error> {
        check_prefix(prefix)?;
        let capital = prefix.to_uppercase();
        let mut writer = Writer { model: self, small: prefix, capital, source: String::new() };
        writer.template(include_str!("interface.h"), &[Writer::guard, Writer::interface]);
        if !self.has_steps() {
            writer.law_calls();
        }
        writer.code(include_str!("support.h"));
        match self.has_steps() {
            true => writer.steps(),
            false => writer.laws(),
        }
        writer.text();
        Ok(writer.source + "\n#endif\n")
    }

    /// The time between rows that suits it, or 0 if any does.
    fn row_period(&self) -> Micros {
        match self.header.outage {
            _ if self.has_steps() => self.header.period,
            NEVER => 0,
            outage => (outage as f64 / ROWS_IN_AN_OUTAGE) as Micros,
        }
    }
}

impl Writer<'_> {
    fn guard(&mut self) {
        self.source += &include_guard(&self.capital, "STANDALONE_H", self.model.bytes());
    }

    fn interface(&mut self) {
        self.define("ROW_MICROSECONDS", self.duration(self.model.row_period()));
        self.source += "/* A longer gap between rows is a break in the stream. */\n";
        self.define("OUTAGE", self.duration(self.model.header.outage));
        self.source += "\n";
        self.define("COLUMNS", self.model.columns.len());
        self.define("FINGERPRINT", format!("{:#010x}ul", self.model.fingerprint()));
        self.source += &self.model.c_constants(&self.capital);
    }
}
