//! Packs a theory into the records of a device model. `docs/model-format.md` describes them.

use super::ground::Ground;
use crate::laws::{Channel, LawsFile};
use crate::table::{Phrasebook, basis};
use crate::{Error, TheoryFile};
use apperception_core::device::records::{
    Column, Condition, Equation, Header, Law, NEVER, Pulse, Term, Value, Word,
};
use apperception_core::device::tables::{Tables, fingerprint};
use apperception_core::device::{Calibration, Micros, Model, UNKNOWN};
use apperception_core::laws::{Limits, SECOND};
use apperception_core::{Monitor, Tolerance, rules};

/// All that `watch` knows of a theory, made ready for a device.
pub struct DeviceModel {
    pub(super) channels: Vec<Channel>,
    /// Each law or rule in words.
    pub(super) sentences: Vec<String>,
    pub(super) header: Header,
    pub(super) columns: Vec<Column>,
    pub(super) values: Vec<Value>,
    pub(super) laws: Vec<Law>,
    /// The same laws as core's types.
    pub(super) unpacked: Vec<apperception_core::laws::Law>,
    pub(super) conditions: Vec<Condition>,
    pub(super) equations: Vec<Equation>,
    pulses: Vec<Pulse>,
    /// Each column's pulse as the monitor of laws takes it, whether it is stated or not.
    pub(super) tracked_for: Vec<Micros>,
    pub(super) locks: Vec<u8>,
    pub(super) words: Vec<Word>,
    pub(super) causal_rules: Vec<Term>,
    pub(super) static_rules: Vec<Term>,
    pub(super) constraints: Vec<Term>,
    decimal_comma: bool,
    bytes: Vec<u8>,
    storage_words: usize,
    pub(super) calibration_words: usize,
}

/// What firmware must agree with: the columns in order, and the words behind any made-up readings.
/// Thresholds and laws are no part of it, so a model that is learned again still fits.
fn interface(channels: &[Channel]) -> Vec<u8> {
    let words = |channel: &'_ Channel| -> Vec<String> {
        channel.spellings().filter(|_| !channel.reads_numbers()).map(crate::cell::key).collect()
    };
    let all: Vec<_> = channels.iter().map(|channel| (channel.name(), words(channel))).collect();
    serde_json::to_vec(&all).unwrap_or_default()
}

fn flag<T: Default>(is_set: bool, flag: T) -> T {
    if is_set { flag } else { T::default() }
}

fn micros(seconds: f64) -> Micros {
    (seconds * SECOND as f64).round() as Micros
}

impl DeviceModel {
    fn empty(channels: Vec<Channel>, decimal_comma: Option<bool>) -> Self {
        let header = Header {
            fingerprint: fingerprint(&interface(&channels)),
            flags: 0,
            outage: NEVER,
            silence: NEVER,
            period: 0,
            slack: 0,
        };
        Self {
            channels,
            sentences: Vec::new(),
            header,
            columns: Vec::new(),
            values: Vec::new(),
            laws: Vec::new(),
            unpacked: Vec::new(),
            conditions: Vec::new(),
            equations: Vec::new(),
            pulses: Vec::new(),
            tracked_for: Vec::new(),
            locks: Vec::new(),
            words: Vec::new(),
            causal_rules: Vec::new(),
            static_rules: Vec::new(),
            constraints: Vec::new(),
            decimal_comma: decimal_comma == Some(true),
            bytes: Vec::new(),
            storage_words: 0,
            calibration_words: 0,
        }
    }

    /// Adds a column with its values, and returns it for its further facts.
    fn add_column(
        &mut self,
        range: Option<Limits>,
        values: impl Iterator<Item = Value>,
    ) -> &mut Column {
        let (first, at) = (self.values.len(), self.columns.len());
        self.values.extend(values);
        let Limits { low, high } = range.unwrap_or(Limits::ANY);
        let (first_value, values) = (first as u32, (self.values.len() - first) as u16);
        let flags = flag(range.is_some(), Column::NUMERIC);
        self.columns.push(Column {
            patience: NEVER,
            low,
            high,
            basis: 0,
            first_value,
            values,
            flags,
        });
        &mut self.columns[at]
    }

    /// The model of timed laws.
    ///
    /// # Errors
    ///
    /// If the theory is too large for the format.
    pub fn of_laws(theory: &LawsFile) -> Result<Self, Error> {
        let (mut model, laws) = (
            Self::empty(theory.channels().to_vec(), theory.dialect().decimal_comma),
            theory.laws(),
        );
        model.unpacked = laws.laws.to_vec();
        model.header.outage = laws.outage.unwrap_or(NEVER);
        model.header.silence = laws.silence.unwrap_or(NEVER);
        for (at, facts) in (0..).zip(laws.columns) {
            let values = laws.values_of(at).iter().map(|value| Value {
                reading: value.change.value,
                atom: 0,
                is_free: value.free.into(),
            });
            let column = model.add_column(facts.range, values);
            column.patience = facts.patience.unwrap_or(NEVER);
            column.flags |= flag(facts.holds, Column::HOLDS)
                | flag(facts.open, Column::OPEN)
                | flag(facts.glitches, Column::GLITCHES);
            model.tracked_for.push(laws.pulse(at.into()));
        }
        if laws.columns.iter().any(|facts| facts.pulse.is_some()) {
            let pulses =
                laws.columns.iter().map(|facts| Pulse { length: facts.pulse.unwrap_or(NEVER) });
            model.pulses = pulses.collect();
        }
        if (0..laws.laws.len()).any(|law| theory.is_locked(law)) {
            model.locks = (0..laws.laws.len()).map(|law| theory.is_locked(law).into()).collect();
        }
        for (at, law) in laws.laws.iter().enumerate() {
            let (first_condition, equation) = (model.conditions.len(), model.equations.len());
            model.laws.push(Law::of(law, first_condition as u32, equation as u32));
            model.equations.extend(law.equation().map(Equation::from));
            model
                .conditions
                .extend(law.conditions.iter().map(|&condition| Condition::from(condition)));
            model.sentences.push(theory.sentence(at));
        }
        model.sealed()
    }

    /// The model of step rules that were learned from a table.
    ///
    /// # Errors
    ///
    /// If the theory did not come from a table, or its rules are too large once their objects are
    /// filled in.
    pub fn of_steps(theory: &TheoryFile) -> Result<Self, Error> {
        let schema = theory.schema().ok_or_else(|| {
            Error::invalid(
                "this theory was not learned from a table, so it has no columns to watch",
            )
        })?;
        Monitor::storage_needed(theory.statements()).map_err(Error::invalid)?;
        let ground = Ground::new(theory.statements(), theory.names())?;
        let channels = schema.columns.iter().map(Channel::of_column).collect();
        let mut model = Self::empty(channels, schema.dialect().decimal_comma);
        let is_noisy = matches!(theory.tolerance(), Tolerance::Noise(_));
        model.header.flags = Header::STEPS
            | flag(schema.on_change, Header::ON_CHANGE)
            | flag(is_noisy, Header::NOISE);
        model.header.period =
            schema.period_seconds.or(schema.period).map_or(0, |seconds| micros(seconds).max(1));
        model.header.slack =
            (model.header.period as f64 * apperception_logs::internal::SLACK) as Micros;
        model.header.outage = schema.outage_seconds.map_or(NEVER, micros);
        let bases = basis::bases(theory.statements(), theory.tolerance(), schema);
        for (at, (source, basis)) in schema.columns.iter().zip(bases).enumerate() {
            let readings: Vec<_> = match source.range() {
                Some(_) => [f32::NEG_INFINITY].into_iter().chain(source.thresholds()).collect(),
                None => model.channels[at].values().map(|(_, reading)| reading).collect(),
            };
            let atoms = source.atoms().map(|atom| ground.bit(atom)).collect::<Option<Vec<_>>>();
            let atoms = atoms.ok_or_else(|| {
                Error::invalid("a value stands for a background fact").at(source.name())
            })?;
            let values = readings.into_iter().zip(atoms).map(|(reading, atom)| Value {
                reading,
                atom,
                is_free: 0,
            });
            let column = model.add_column(source.range(), values);
            column.basis = basis.columns;
            column.flags |=
                flag(source.is_input(), Column::INPUT) | flag(basis.has_memory, Column::MEMORY);
        }
        let phrases = Phrasebook::new(theory);
        model.sentences = rules(theory.statements()).map(|rule| phrases.rule(rule)).collect();
        let Ground { words, causal_rules, static_rules, constraints, .. } = ground;
        Self { words, causal_rules, static_rules, constraints, ..model }.sealed()
    }

    /// Writes the bytes, and has core check them.
    pub(super) fn sealed(mut self) -> Result<Self, Error> {
        let names: Vec<u8> = self
            .channels
            .iter()
            .flat_map(|channel| channel.name().bytes().filter(|&byte| byte != 0).chain([0]))
            .collect();
        let tables = Tables {
            header: &self.header,
            columns: &self.columns,
            values: &self.values,
            laws: &self.laws,
            conditions: &self.conditions,
            words: &self.words,
            causal_rules: &self.causal_rules,
            static_rules: &self.static_rules,
            constraints: &self.constraints,
            names: &names,
            equations: &self.equations,
            pulses: &self.pulses,
            locks: &self.locks,
        };
        self.bytes = vec![0; tables.bytes_needed()];
        tables.write(&mut self.bytes, |_| {}).map_err(Error::invalid)?;
        let model = Model::open(&self.bytes, self.header.fingerprint).map_err(Error::invalid)?;
        (self.storage_words, self.calibration_words) =
            (model.storage_needed(), Calibration::storage_needed(&model));
        Ok(self)
    }

    /// The binary model.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// What firmware passes to open it.
    pub fn fingerprint(&self) -> u32 {
        self.header.fingerprint
    }

    /// The 64-bit words of storage that its monitor needs.
    pub fn storage_words(&self) -> usize {
        self.storage_words
    }

    /// Tells this model from any other, even one with the same fingerprint.
    pub(super) fn checksum(&self) -> u32 {
        super::source::checksum(&self.bytes)
    }

    pub(super) fn has_steps(&self) -> bool {
        self.header.has(Header::STEPS)
    }

    /// The reading that a device gives for a cell's text.
    pub fn reading(&self, column: usize, text: &str) -> f32 {
        let reading =
            self.channels.get(column).map_or(f32::NAN, |channel| match self.has_steps() {
                true => channel.reading(text, self.decimal_comma),
                false => channel.watched_reading(text, self.decimal_comma),
            });
        // To step rules, a word in place of a number is a value never seen.
        let is_word =
            reading.is_nan() && !crate::cell::is_missing(text) && !crate::cell::is_none(text);
        if is_word && self.has_steps() { UNKNOWN } else { reading }
    }
}
