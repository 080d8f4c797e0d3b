//! The part of a standalone header that holds the columns' names, and reads a cell's text.

use super::writer::Writer;
use crate::cell;
use crate::export::source::{c_float, c_string};

impl Writer<'_> {
    pub fn text(&mut self) {
        self.template(include_str!("text.h"), &[Self::text_sizes, Self::text_tables]);
    }

    fn text_sizes(&mut self) {
        self.define("WORDS_ARE_FAULTS", u8::from(self.model.has_steps()));
        let names = self.model.channels.iter().map(|channel| channel.name().replace('\0', ""));
        self.define("NAMES", c_string(&names.collect::<Vec<_>>().join("\0")));
        // Each list is one string, in which a zero ends a word and an empty word ends the list.
        let list = |words: &mut dyn Iterator<Item = &&str>| {
            c_string(&words.map(|word| format!("{word}\0")).collect::<String>())
        };
        self.define("TRUE_WORDS", list(&mut cell::TRUE.iter()));
        self.define("FALSE_WORDS", list(&mut cell::FALSE.iter()));
        self.define(
            "GAP_WORDS",
            list(
                &mut cell::MISSING
                    .iter()
                    .chain(&cell::SPREADSHEET_ERRORS)
                    .chain(&cell::OUT_OF_REACH),
            ),
        );
    }

    fn text_tables(&mut self) {
        let channels = &self.model.channels;
        let first_spellings = channels
            .iter()
            .scan(0, |next, channel| Some(std::mem::replace(next, *next + channel.values().len())));
        let columns = channels.iter().zip(first_spellings).map(|(channel, first)| {
            format!(
                "{{{first}, {}, {}}},",
                channel.values().len(),
                u8::from(channel.reads_numbers())
            )
        });
        self.table("label", columns, "");
        let spellings = channels
            .iter()
            .flat_map(|channel| channel.values())
            .map(|(text, reading)| format!("{{{}, {}}},", c_string(text), c_float(reading)));
        self.table("spelling", spellings, "{\"\", 0.0f}");
    }
}
