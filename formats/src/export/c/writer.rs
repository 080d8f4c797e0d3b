//! Writes C source under a prefix: templates, constants and tables.

use crate::export::DeviceModel;
use crate::export::source::{c_float, comment};
use apperception_core::device::records::{Column, NEVER};

/// The line of each template at which its sizes go, and then its tables.
const SIZES_MARK: &str = "/* @sizes */\n";
const TABLES_MARK: &str = "/* @tables */\n";

pub struct Writer<'a> {
    pub model: &'a DeviceModel,
    /// The prefix as it was given, for functions and types, and in capitals.
    pub small: &'a str,
    pub capital: String,
    pub source: String,
}

impl Writer<'_> {
    /// Adds our own code, under the prefix. Users' text never passes through here.
    pub fn code(&mut self, code: &str) {
        let pieces: Vec<_> = code
            .split("model_")
            .map(|piece| piece.replace("MODEL_", &format!("{}_", self.capital)))
            .collect();
        self.source += &pieces.join(&format!("{}_", self.small));
    }

    pub fn template(&mut self, template: &str, sizes: fn(&mut Self), tables: fn(&mut Self)) {
        for line in template.split_inclusive('\n') {
            match line {
                SIZES_MARK => sizes(self),
                TABLES_MARK => tables(self),
                _ => self.code(line),
            }
        }
    }

    pub fn define(&mut self, name: &str, value: impl std::fmt::Display) {
        self.source += &format!("#define {}_{name} {value}\n", self.capital);
    }

    /// C has no empty arrays, so one with no rows gets a row that is never read.
    pub fn table(&mut self, declaration: &str, rows: impl Iterator<Item = String>, blank: &str) {
        self.code(&format!("static const {declaration}[] = {{\n"));
        let rows: String = rows.map(|row| format!("    {row}\n")).collect();
        self.source += &if rows.is_empty() { format!("    {blank}\n") } else { rows };
        self.source += "};\n";
    }

    pub fn duration(&self, length: u64) -> String {
        if length == NEVER { format!("{}_NEVER", self.capital) } else { format!("{length}ull") }
    }

    /// As [`duration`](Self::duration), for a table whose lengths may be narrower than times.
    pub fn length(&self, length: u64) -> String {
        if length == NEVER { format!("{}_ENDLESS", self.capital) } else { format!("{length}u") }
    }

    fn flags(&self, column: &Column) -> String {
        let all = [
            (Column::NUMERIC, "NUMERIC"),
            (Column::HOLDS, "HOLDS"),
            (Column::OPEN, "OPEN"),
            (Column::INPUT, "INPUT"),
            (Column::MEMORY, "MEMORY"),
        ];
        let set: Vec<_> = all
            .iter()
            .filter(|&&(flag, _)| column.has(flag))
            .map(|(_, name)| format!("{}_{name}", self.capital))
            .collect();
        if set.is_empty() { "0".into() } else { set.join(" | ") }
    }

    /// The table of columns. `further` gives the fields that only this kind of model has.
    pub fn columns(&mut self, further: impl Fn(&Self, &Column) -> String) {
        let row = |(column, channel): (&Column, &crate::laws::Channel)| {
            let (low, high, first, count) =
                (c_float(column.low), c_float(column.high), column.first_value, column.values);
            format!(
                "{{{low}, {high}, {first}, {count}, {}{}}}, /* {} */",
                self.flags(column),
                further(self, column),
                comment(channel.name())
            )
        };
        let rows: Vec<_> = self.model.columns.iter().zip(&self.model.channels).map(row).collect();
        self.table("model_column model_columns", rows.into_iter(), "");
    }
}
