//! A model and its monitor as one C99 header. The code is in `c/`, and the tables are written here.

use super::DeviceModel;
use super::source::{c_float, c_string, check_prefix, comment};
use crate::{Error, cell};
use apperception_core::device::doubt::{BLIND_STEPS, WARY_STEPS};
use apperception_core::device::records::{Column, Condition, Header, Law, NEVER, Term};

const INTERFACE: &str = include_str!("c/interface.h");
const TEXT: &str = include_str!("c/text.h");
const LAWS: &str = include_str!("c/laws.h");
const STEPS: &str = include_str!("c/steps.h");
/// The line of each template at which its sizes go, and then its tables.
const SIZES_MARK: &str = "/* @sizes */\n";
const TABLES_MARK: &str = "/* @tables */\n";

struct Writer<'a> {
    model: &'a DeviceModel,
    /// The prefix as it was given, for functions and types, and in capitals.
    small: &'a str,
    capital: String,
    source: String,
}

impl DeviceModel {
    /// One C99 header that needs no library, heap or Rust. Its names start with `prefix`.
    pub fn to_standalone_c(&self, prefix: &str) -> Result<String, Error> {
        check_prefix(prefix)?;
        let mut writer = Writer {
            model: self,
            small: prefix,
            capital: prefix.to_uppercase(),
            source: String::new(),
        };
        writer.template(INTERFACE, Writer::interface, |_| {});
        match self.has_steps() {
            true => writer.template(STEPS, Writer::step_sizes, Writer::step_tables),
            false => writer.template(LAWS, Writer::law_sizes, Writer::law_tables),
        }
        writer.template(TEXT, Writer::text_sizes, Writer::text_tables);
        Ok(writer.source + "\n#endif\n")
    }
}

impl Writer<'_> {
    /// Adds our own code, under the prefix. Users' text never passes through here.
    fn code(&mut self, code: &str) {
        let pieces: Vec<_> = code
            .split("model_")
            .map(|own| own.replace("MODEL_", &format!("{}_", self.capital)))
            .collect();
        self.source += &pieces.join(&format!("{}_", self.small));
    }

    fn template(&mut self, template: &str, sizes: fn(&mut Self), tables: fn(&mut Self)) {
        for line in template.split_inclusive('\n') {
            match line {
                SIZES_MARK => sizes(self),
                TABLES_MARK => tables(self),
                _ => self.code(line),
            }
        }
    }

    fn define(&mut self, name: &str, value: impl std::fmt::Display) {
        self.source += &format!("#define {}_{name} {value}\n", self.capital);
    }

    /// C has no empty arrays, so one with no rows gets a row that is never read.
    fn table(&mut self, declaration: &str, rows: impl Iterator<Item = String>, blank: &str) {
        self.code(&format!("static const {declaration}[] = {{\n"));
        let rows: String = rows.map(|row| format!("    {row}\n")).collect();
        self.source += &if rows.is_empty() { format!("    {blank}\n") } else { rows };
        self.source += "};\n";
    }

    fn duration(&self, length: u64) -> String {
        if length == NEVER { format!("{}_NEVER", self.capital) } else { format!("{length}ull") }
    }

    /// As [`duration`](Self::duration), for a table whose lengths may be narrower than times.
    fn length(&self, length: u64) -> String {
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
            .filter(|own| column.has(own.0))
            .map(|own| format!("{}_{}", self.capital, own.1))
            .collect();
        if set.is_empty() { "0".into() } else { set.join(" | ") }
    }

    fn interface(&mut self) {
        self.define("COLUMNS", self.model.columns.len());
        self.define("FINGERPRINT", format!("{:#010x}ul", self.model.fingerprint()));
        self.source += &self.model.c_constants(&self.capital);
    }

    /// The table of columns. `further` gives the fields that only this kind of model has.
    fn columns(&mut self, further: impl Fn(&Self, &Column) -> String) {
        let row = |(own, channel): (&Column, &crate::laws::Channel)| {
            let (low, high, first, count) =
                (c_float(own.low), c_float(own.high), own.first_value, own.values);
            format!(
                "{{{low}, {high}, {first}, {count}, {}{}}}, /* {} */",
                self.flags(own),
                further(self, own),
                comment(channel.name())
            )
        };
        let rows: Vec<_> = self.model.columns.iter().zip(&self.model.channels).map(row).collect();
        self.table("model_column model_columns", rows.into_iter(), "");
    }

    fn has_patience(&self) -> bool {
        self.model.columns.iter().any(|own| own.patience != NEVER)
    }

    fn law_sizes(&mut self) {
        let DeviceModel { header, laws, conditions, .. } = self.model;
        let patiences = self.model.columns.iter().map(|own| own.patience);
        let mut lengths = laws.iter().flat_map(|own| [own.start, own.end]).chain(patiences);
        let is_short = lengths.all(|length| length == NEVER || length < u32::MAX.into());
        self.define("LENGTH_TYPE", if is_short { "uint32_t" } else { "uint64_t" });
        self.define("LAWS", laws.len());
        self.define(
            "COUNTS",
            conditions.iter().filter(|own| own.kind >= Condition::REACHED).count(),
        );
        self.define("HAS_RATES", u8::from(laws.iter().any(|own| own.kind == Law::RATE)));
        self.define("HAS_PATIENCE", u8::from(self.has_patience()));
        self.define("OUTAGE", self.duration(header.outage));
        self.define("SILENCE", self.duration(header.silence));
    }

    fn law_tables(&mut self) {
        let (model, capital) = (self.model, self.capital.clone());
        self.columns(|this, own| {
            if this.has_patience() {
                format!(", {}", this.length(own.patience))
            } else {
                String::new()
            }
        });
        let values = model
            .values
            .iter()
            .map(|own| format!("{{{}, {}}},", c_float(own.reading), { own.is_free }));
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
            let Law { start, end, low, high, first_condition, column, conditions, kind } = *law;
            let read = model.conditions[law.condition_range()]
                .iter()
                .flat_map(|own| [own.column, own.since_column]);
            let reads = read.chain([column]).fold(0u32, |all, own| all | 1 << (own % 32));
            let kind = ["CHANGE", "BAND", "RATE_BAND"][usize::from(kind)];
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

    fn step_sizes(&mut self) {
        let model = self.model;
        self.define("WORDS", model.words.len());
        self.define("CAUSAL_TERMS", model.causal_rules.len());
        self.define("STATIC_TERMS", model.static_rules.len());
        self.define("CONSTRAINT_TERMS", model.constraints.len());
        self.define("ON_CHANGE", u8::from(model.header.has(Header::ON_CHANGE)));
        self.define("TRUSTS_READINGS", u8::from(!model.header.has(Header::NOISE)));
        self.define("PERIOD", self.duration(model.header.period));
        self.define("OUTAGE", self.duration(model.header.outage));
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
        self.table(&format!("model_term model_{name}"), rows.into_iter(), "{0, 0, 0, 0}");
    }

    fn step_tables(&mut self) {
        let model = self.model;
        self.columns(|_, own| format!(", {:#x}ul", { own.basis }));
        let values = model
            .values
            .iter()
            .map(|own| format!("{{{}, {}}},", c_float(own.reading), { own.atom }));
        self.table("model_value model_values", values, "");
        let words = model.words.iter().map(|own| {
            let fields = [own.background, own.initial, own.inputs, own.revisable]
                .map(|atoms| format!("{atoms:#x}ul"));
            format!("{{{}}},", fields.join(", "))
        });
        self.table("model_word model_words", words, "");
        self.terms("causal_rules", &model.causal_rules, true);
        self.terms("static_rules", &model.static_rules, true);
        self.terms("constraints", &model.constraints, false);
    }

    fn text_sizes(&mut self) {
        self.define("WORDS_ARE_FAULTS", u8::from(self.model.has_steps()));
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
            .scan(0, |next, own| Some(std::mem::replace(next, *next + own.values().len())));
        let columns = channels.iter().zip(first_spellings).map(|(own, first)| {
            format!(
                "{{{}, {first}, {}, {}}},",
                c_string(own.name()),
                own.values().len(),
                u8::from(own.reads_numbers())
            )
        });
        self.table("model_label model_labels", columns, "");
        let spellings = channels
            .iter()
            .flat_map(|own| own.values())
            .map(|(text, reading)| format!("{{{}, {}}},", c_string(text), c_float(reading)));
        self.table("model_spelling model_spellings", spellings, "{\"\", 0.0f}");
    }
}
