//! Writes C source under a prefix: templates, constants and tables.

use crate::export::DeviceModel;
use crate::export::source::comment;
use apperception_core::device::records::{Column, NEVER};

/// A line of a template that stands for constants or tables.
const GENERATED_MARK: &str = "/* @generated */\n";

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

    /// Adds a template, in which each of `generators` in turn fills in one mark.
    pub fn template(&mut self, template: &str, generators: &[fn(&mut Self)]) {
        debug_assert_eq!(template.matches(GENERATED_MARK).count(), generators.len());
        for (at, piece) in template.split(GENERATED_MARK).enumerate() {
            self.code(piece);
            if let Some(generate) = generators.get(at) {
                generate(self);
            }
        }
    }

    pub fn define(&mut self, name: &str, value: impl std::fmt::Display) {
        self.source += &format!("#define {}_{name} {value}\n", self.capital);
    }

    /// The table from which `MODEL_LOAD` takes entries of the type `model_NAME`.
    pub fn table(&mut self, name: &str, rows: impl Iterator<Item = String>, blank: &str) {
        self.array(&format!("model_{name} model_{name}_table"), rows, blank);
    }

    /// C has no empty arrays, so one with no rows gets a `blank` row that is never read.
    pub fn array(&mut self, declaration: &str, rows: impl Iterator<Item = String>, blank: &str) {
        self.code(&format!("static const {declaration}[] MODEL_IN_FLASH = {{\n"));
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
            (Column::GLITCHES, "GLITCHES"),
        ];
        let set: Vec<_> = all
            .iter()
            .filter(|&&(flag, _)| column.has(flag))
            .map(|(_, name)| format!("{}_{name}", self.capital))
            .collect();
        if set.is_empty() { "0".into() } else { set.join(" | ") }
    }

    /// The table of columns. `leading` gives the fields that only this kind of model has.
    pub fn columns(&mut self, leading: impl Fn(&Self, usize, &Column) -> String) {
        let row = |(at, (column, channel)): (usize, (&Column, &crate::laws::Channel))| {
            let Column { first_value, values, .. } = *column;
            let (leading, flags, name) =
                (leading(self, at, column), self.flags(column), comment(channel.name()));
            format!("{{{leading}{first_value}, {values}, {flags}}}, /* {name} */")
        };
        let rows: Vec<_> =
            self.model.columns.iter().zip(&self.model.channels).enumerate().map(row).collect();
        self.table("column", rows.into_iter(), "");
    }
}
