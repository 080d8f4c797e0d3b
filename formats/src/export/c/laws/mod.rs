//! The part of a standalone header that holds timed laws: their tables, their monitor and calibration.

mod limits;
mod tables;

use super::kinds::{self, Kind};
use super::writer::Writer;
use crate::export::source::comment;

impl Writer<'_> {
    pub fn law_calls(&mut self) {
        self.code(include_str!("interface.h"));
    }

    pub fn laws(&mut self) {
        let used: Vec<_> = kinds::ALL.into_iter().filter(|kind| self.uses(kind)).collect();
        let has_running = used.iter().any(Kind::is_running);
        self.template(include_str!("tables.h"), &[Self::law_constants, Self::law_tables]);
        self.code(include_str!("state.h"));
        self.code(include_str!("conditions.h"));
        self.code(include_str!("observed.h"));
        if has_running {
            self.code(include_str!("running.h"));
        }
        used.iter().for_each(|kind| self.code(kind.code));
        if has_running {
            self.template(include_str!("statistics.h"), &[Self::advances]);
        }
        self.code(include_str!("gaps.h"));
        self.code(include_str!("coverage.h"));
        self.code(include_str!("row.h"));
        self.code(include_str!("calibration.h"));
    }

    fn uses(&self, kind: &Kind) -> bool {
        self.model.unpacked.iter().any(|law| kinds::of(law).name == kind.name)
    }

    fn law_constants(&mut self) {
        self.law_sizes();
        let (mut reviewed, mut running) = (String::new(), String::new());
        for (number, kind) in kinds::ALL.iter().enumerate() {
            let name = kind.name.to_uppercase();
            self.define(&name, number);
            self.define(&format!("HAS_{name}"), u8::from(self.uses(kind)));
            if self.uses(kind) {
                let list = if kind.is_running() { &mut running } else { &mut reviewed };
                *list += &format!(" DO(MODEL_{name}, model_{})", kind.name);
            }
        }
        self.code(&format!("#define MODEL_EACH_REVIEWED_KIND(DO){reviewed}\n"));
        self.code(&format!("#define MODEL_EACH_RUNNING_KIND(DO){running}\n"));
    }

    /// A call for each law with a running statistic.
    fn advances(&mut self) {
        let (model, mut first_number) = (self.model, 0);
        for (at, law) in model.unpacked.iter().enumerate() {
            let Kind { name, numbers, .. } = kinds::of(law);
            if numbers > 0 {
                self.source += &format!("    /* {} */\n", comment(&model.sentences[at]));
                let guard = if law.conditions.is_empty() {
                    String::new()
                } else {
                    format!("if (!model_is_paused(m, {at})) ")
                };
                self.code(&format!(
                    "    {guard}model_{name}_advance(m, {at}, &m->numbers[{first_number}],{});\n",
                    kinds::sample(law)
                ));
                first_number += numbers;
            }
        }
    }
}
