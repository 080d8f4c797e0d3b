//! Writes the sizes and the tables that `tables.h` declares.

use super::limits::{Bounds, LONGEST_ON_SHORT_CLOCK};
use crate::export::c::kinds::{self, equation};
use crate::export::c::writer::Writer;
use crate::export::source::{c_float, comment};
use apperception_core::device::records::{Column, NEVER};
use apperception_core::laws::exhaustive::Condition;
use apperception_core::laws::{Count, Law};

impl Writer<'_> {
    fn has_patience(&self) -> bool {
        self.model.columns.iter().any(|column| column.patience != NEVER)
    }

    fn has_pulse(&self) -> bool {
        self.model.tracked_for.iter().any(|&pulse| pulse > 0)
    }

    fn conditions(&self) -> impl Iterator<Item = &apperception_core::laws::Condition> {
        self.model.unpacked.iter().flat_map(|law| law.conditions.iter())
    }

    /// The counts that conditions read, with the number that they are compared with, each once.
    fn counts(&self) -> Vec<(Count, u16)> {
        let mut counts = Vec::new();
        for condition in self.conditions() {
            if let Condition::Reached(count, times) | Condition::Short(count, times) =
                condition.exhaustive()
                && !counts.contains(&(count, times))
            {
                counts.push((count, times));
            }
        }
        counts
    }

    fn numbers(&self) -> usize {
        self.model.unpacked.iter().map(|law| kinds::of(law).numbers).sum()
    }

    pub(super) fn law_sizes(&mut self) {
        let model = self.model;
        let (length_type, longest) = match model.has_short_lengths() {
            _ if model.has_short_clock() => ("uint32_t", LONGEST_ON_SHORT_CLOCK - 1),
            true => ("uint32_t", u64::from(u32::MAX - 2)),
            false => ("uint64_t", u64::MAX / 8),
        };
        let has_thresholds = self.conditions().any(|condition| {
            matches!(condition.exhaustive(), Condition::Under(..) | Condition::AtLeast(..))
        });
        self.define("CHECKSUM", format!("{:#010x}ul", model.checksum()));
        self.define("LENGTH_TYPE", length_type);
        self.define("LONGEST", self.length(longest));
        self.define("MASK_TYPE", if model.columns.len() <= 16 { "uint16_t" } else { "uint32_t" });
        self.define("LAWS", model.laws.len());
        self.define("BOUNDS", model.bounds().len().max(1));
        self.define("COUNTS", self.counts().len());
        self.define("NUMBERS", self.numbers());
        self.define("HAS_SHORT_CLOCK", u8::from(model.has_short_clock()));
        self.define("HAS_THRESHOLDS", u8::from(has_thresholds));
        self.define("HAS_PATIENCE", u8::from(self.has_patience()));
        self.define("HAS_PULSE", u8::from(self.has_pulse()));
        self.define(
            "HAS_GLITCHES",
            u8::from(model.columns.iter().any(|column| column.has(Column::GLITCHES))),
        );
        self.define("HAS_LOCKS", u8::from(!model.locks.is_empty()));
        self.define("HORIZON", self.duration(model.horizon()));
        self.define("SILENCE", self.duration(model.header.silence));
    }

    pub(super) fn law_tables(&mut self) {
        self.columns(|writer, at, column| {
            let lengths = [
                (writer.has_patience(), column.patience),
                (writer.has_pulse(), writer.model.tracked_for[at]),
            ];
            let present = lengths.into_iter().filter(|&(is_present, _)| is_present);
            present.map(|(_, length)| format!("{}, ", writer.length(length))).collect()
        });
        let values = self.model.values.iter();
        let values =
            values.map(|value| format!("{{{}, {}}},", c_float(value.reading), { value.is_free }));
        self.table("value", values, "{0.0f, 0}");
        self.condition_tables();
        self.law_table();
        self.limits();
    }

    fn condition_tables(&mut self) {
        let counts = self.counts();
        let index = |count| counts.iter().position(|&known| known == count).unwrap_or(0) as u16;
        let row = |condition: &apperception_core::laws::Condition| {
            let (name, subject, value) = match condition.exhaustive() {
                Condition::Is(change) => ("EQUALS", change.column, change.value),
                Condition::IsNot(change) => ("DIFFERS", change.column, change.value),
                Condition::Under(column, threshold) => ("UNDER", column, threshold),
                Condition::AtLeast(column, threshold) => ("NOT_UNDER", column, threshold),
                Condition::Reached(count, times) => {
                    ("REACHED", index((count, times)), times.into())
                }
                Condition::Short(count, times) => ("SHORT", index((count, times)), times.into()),
            };
            format!("{{{}, {subject}, {}_{name}}},", c_float(value), self.capital)
        };
        let conditions: Vec<_> = self.conditions().map(row).collect();
        let row = |(Count { of, since }, times): &(Count, u16)| {
            let (value, since_value) = (c_float(of.value), c_float(since.value));
            format!("{{{value}, {since_value}, {}, {}, {times}}},", of.column, since.column)
        };
        self.table("count", counts.iter().map(row), "{0.0f, 0.0f, 0, 0, 0}");
        self.table("condition", conditions.into_iter(), "{0.0f, 0, 0}");
    }

    fn law_table(&mut self) {
        let model = self.model;
        let (has_numbers, has_equations) = (self.numbers() > 0, !model.equations.is_empty());
        let (mut rows, mut terms) = (Vec::new(), Vec::new());
        let (mut first_condition, mut first_number, mut first_tolerance) = (0, 0, model.laws.len());
        for (at, law) in model.unpacked.iter().enumerate() {
            let (kind, conditions, column) = (kinds::of(law), law.conditions.len(), law.column());
            let mut fields = format!(
                "{:#x}u, {first_condition}, {column}, {conditions}, {}_{}",
                reviewed_on(law),
                self.capital,
                kind.name.to_uppercase()
            );
            if let Some(lock) = model.locks.get(at) {
                fields += &format!(", {lock}");
            }
            if has_numbers {
                fields += &format!(", {first_number}, {}", kind.numbers);
            }
            if has_equations {
                let more = law
                    .equation()
                    .map(|sum| equation::term_rows(sum, &self.capital))
                    .unwrap_or_default();
                fields += &format!(", {}, {}, {first_tolerance}", more.len(), terms.len());
                terms.extend(more);
            }
            let sentence = comment(&model.sentences[at]);
            rows.push(format!("/* Law {}: {sentence} */\n    {{{fields}}},", at + 1));
            first_condition += conditions;
            first_number += kind.numbers;
            first_tolerance += law.equation().map_or(0, |equation| equation.tolerances.len());
        }
        self.table("law", rows.into_iter(), "{0, 0, 0, 0, 0}");
        if has_equations {
            self.table("term", terms.into_iter(), "");
        }
    }

    fn limits(&mut self) {
        let model = self.model;
        self.code("static const model_limits model_learned MODEL_IN_FLASH = {\n");
        self.code("    MODEL_CHECKSUM,\n    sizeof(model_limits),\n    {\n");
        for (column, channel) in model.columns.iter().zip(&model.channels) {
            let (low, high) = (c_float(column.low), c_float(column.high));
            self.source +=
                &format!("        {{{low}, {high}}}, /* {} */\n", comment(channel.name()));
        }
        self.source += "    },\n    {\n";
        for (at, Bounds { start, end, low, high }) in model.bounds().into_iter().enumerate() {
            let owner = if at < model.laws.len() {
                format!("Law {}", at + 1)
            } else {
                "A tolerance".into()
            };
            let (start, end, low, high) =
                (self.length(start), self.length(end), c_float(low), c_float(high));
            self.source += &format!("        {{{start}, {end}, {low}, {high}}}, /* {owner} */\n");
        }
        if model.laws.is_empty() {
            self.source += "        {0, 0, 0.0f, 0.0f}\n";
        }
        self.source += "    },\n};\n";
    }
}

/// The columns at whose change a law must be reviewed, folded into one word as `model_mask` does.
fn reviewed_on(law: &Law) -> u32 {
    law.reads().chain([law.column()]).fold(0, |mask, column| mask | 1 << (column % 32))
}
