//! The part of a standalone header that holds step rules: their tables, and their monitor.

use super::writer::Writer;
use crate::export::source::{c_float, comment};
use apperception_core::device::doubt::{BLIND_STEPS, WARY_STEPS};
use apperception_core::device::records::{Header, Term};

impl Writer<'_> {
    pub fn steps(&mut self) {
        self.template(include_str!("steps.h"), &[Self::step_sizes, Self::step_tables]);
    }

    fn step_sizes(&mut self) {
        let model = self.model;
        self.define("WORDS", model.words.len());
        self.define("CAUSAL_TERMS", model.causal_rules.len());
        self.define("STATIC_TERMS", model.static_rules.len());
        self.define("CONSTRAINT_TERMS", model.constraints.len());
        self.define("ON_CHANGE", u8::from(model.header.has(Header::ON_CHANGE)));
        self.define("TRUSTS_READINGS", u8::from(!model.header.has(Header::NOISE)));
        self.define("PERIOD", self.duration(model.header.period));
        self.define("SLACK", self.duration(model.header.slack));
        self.define("BLIND_STEPS", BLIND_STEPS);
        self.define("WARY_STEPS", WARY_STEPS);
    }

    fn terms(&mut self, name: &str, terms: &[Term], are_rules: bool) {
        let mut last = None;
        let mut row = |&Term { atoms, word, head, rule }: &Term| {
            let remark = match are_rules && last.replace(rule) != Some(rule) {
                true => format!(
                    "/* Rule {}: {} */\n    ",
                    rule + 1,
                    comment(&self.model.sentences[usize::from(rule)])
                ),
                false => String::new(),
            };
            let head = if head == Term::MORE {
                format!("{}_MORE", self.capital)
            } else {
                head.to_string()
            };
            format!("{remark}{{{atoms:#x}ul, {word}, {head}, {rule}}},")
        };
        let rows: Vec<_> = terms.iter().map(&mut row).collect();
        self.array(&format!("model_term model_{name}"), rows.into_iter(), "{0, 0, 0, 0}");
    }

    fn step_tables(&mut self) {
        let model = self.model;
        self.columns(|_, _, column| {
            format!("{}, {}, {:#x}ul, ", c_float(column.low), c_float(column.high), {
                column.basis
            })
        });
        let values = model
            .values
            .iter()
            .map(|value| format!("{{{}, {}}},", c_float(value.reading), { value.atom }));
        self.table("value", values, "");
        let words = model.words.iter().map(|word| {
            let fields = [word.background, word.initial, word.inputs, word.revisable]
                .map(|atoms| format!("{atoms:#x}ul"));
            format!("{{{}}},", fields.join(", "))
        });
        self.table("word", words, "");
        self.terms("causal_rules", &model.causal_rules, true);
        self.terms("static_rules", &model.static_rules, true);
        self.terms("constraints", &model.constraints, false);
    }
}
