//! The part of a standalone header that holds timed laws: their tables, and their monitor.

use super::kinds::{self, Kind};
use super::writer::Writer;
use crate::export::DeviceModel;
use crate::export::source::{c_float, comment};
use apperception_core::device::records::{Condition, Law, NEVER};

impl Writer<'_> {
    pub fn laws(&mut self) {
        self.template(include_str!("tables.h"), Self::law_sizes, Self::law_tables);
        self.code(include_str!("state.h"));
        self.code(include_str!("conditions.h"));
        self.kinds().iter().for_each(|kind| self.code(kind.code));
        self.code(include_str!("row.h"));
    }

    /// The kinds of law that the theory has.
    fn kinds(&self) -> Vec<Kind> {
        let is_used =
            |kind: &Kind| self.model.unpacked.iter().any(|law| kinds::of(law) == Some(*kind));
        kinds::ALL.into_iter().filter(is_used).collect()
    }

    fn kind_constants(&mut self) {
        let (used, mut each) = (self.kinds(), String::new());
        for (number, kind) in kinds::ALL.iter().enumerate() {
            let name = kind.name.to_uppercase();
            self.define(&name, number);
            self.define(&format!("HAS_{name}"), u8::from(used.contains(kind)));
            if used.contains(kind) {
                each += &format!(" DO(MODEL_{name}, model_{})", kind.name);
            }
        }
        self.code(&format!("#define MODEL_EACH_KIND(DO){each}\n"));
    }

    fn has_patience(&self) -> bool {
        self.model.columns.iter().any(|column| column.patience != NEVER)
    }

    fn law_sizes(&mut self) {
        let DeviceModel { header, laws, conditions, .. } = self.model;
        let patiences = self.model.columns.iter().map(|column| column.patience);
        let mut lengths = laws.iter().flat_map(|law| [law.start, law.end]).chain(patiences);
        let is_short = lengths.all(|length| length == NEVER || length < u32::MAX.into());
        self.define("LENGTH_TYPE", if is_short { "uint32_t" } else { "uint64_t" });
        self.define("LAWS", laws.len());
        self.define(
            "COUNTS",
            conditions.iter().filter(|condition| condition.kind >= Condition::REACHED).count(),
        );
        self.kind_constants();
        self.define("HAS_PATIENCE", u8::from(self.has_patience()));
        self.define("OUTAGE", self.duration(header.outage));
        self.define("SILENCE", self.duration(header.silence));
    }

    fn law_tables(&mut self) {
        let (model, capital) = (self.model, self.capital.clone());
        self.columns(|this, column| {
            if this.has_patience() {
                format!(", {}", this.length(column.patience))
            } else {
                String::new()
            }
        });
        let values = model
            .values
            .iter()
            .map(|value| format!("{{{}, {}}},", c_float(value.reading), { value.is_free }));
        self.table("model_value model_values", values, "{0.0f, 0}");
        let (mut conditions, mut counts) = (Vec::new(), Vec::new());
        for &Condition { value, since_value, column, since_column, times, kind } in
            &model.conditions
        {
            let name =
                ["EQUALS", "DIFFERS", "UNDER", "NOT_UNDER", "REACHED", "SHORT"][usize::from(kind)];
            let subject = if kind >= Condition::REACHED { counts.len() } else { column.into() };
            conditions.push(format!(
                "{{{}, {subject}, {capital}_{name}}},",
                c_float(if kind >= Condition::REACHED { times.into() } else { value })
            ));
            if kind >= Condition::REACHED {
                counts.push(format!(
                    "{{{}, {}, {column}, {since_column}}},",
                    c_float(value),
                    c_float(since_value)
                ));
            }
        }
        self.table("model_count model_counts", counts.into_iter(), "{0.0f, 0.0f, 0, 0}");
        self.table("model_condition model_conditions", conditions.into_iter(), "{0.0f, 0, 0}");
        let law = |(at, (law, text)): (usize, (&Law, &String))| {
            let Law { start, end, low, high, first_condition, column, conditions, .. } = *law;
            let unpacked = &model.unpacked[at];
            let reads = unpacked.columns().fold(0u32, |all, column| all | 1 << (column % 32));
            let kind = kinds::of(unpacked).map(|kind| kind.name.to_uppercase()).unwrap_or_default();
            format!(
                "/* Law {}: {} */\n    {{{}, {}, {}, {}, {reads:#x}ul, {first_condition}, {column}, {conditions}, {capital}_{kind}}},",
                at + 1,
                comment(text),
                self.length(start),
                self.length(end),
                c_float(low),
                c_float(high),
            )
        };
        let laws: Vec<_> = model.laws.iter().zip(&model.sentences).enumerate().map(law).collect();
        self.table("model_law model_laws", laws.into_iter(), "{0, 0, 0.0f, 0.0f, 0, 0, 0, 0, 0}");
    }
}
