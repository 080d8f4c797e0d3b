//! How one column's cells become the readings that core's monitor takes.

use crate::{cell, schema};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Measurements,
    /// Each value is read as its own number.
    Numerals,
    /// Read as 0 and 1.
    Truths,
    /// Each is read as its place in the list.
    Words,
}

/// A column's name and, if it is discrete, its values.
#[derive(Clone, Debug, PartialEq)]
pub struct Channel {
    pub(super) name: String,
    kind: Kind,
    values: Vec<(String, f32)>,
}

impl Channel {
    /// The reading of a value that the theory has never seen.
    pub const UNKNOWN: f32 = apperception_core::device::UNKNOWN;

    pub(super) fn numeric(name: &str) -> Self {
        Self { name: name.into(), kind: Kind::Measurements, values: Vec::new() }
    }

    /// A discrete column. Spellings of one value, such as `ON` and `on`, count once, and the first is kept.
    pub(super) fn discrete(name: &str, spellings: &[String], decimal_comma: bool) -> Self {
        let numeral = |text: &String| {
            let number = cell::number(text, decimal_comma)?;
            // Past 2^24, single precision would run neighbouring codes together.
            (number.abs() <= 16_777_216.0).then_some(number as f32 + 0.0)
        };
        let truth = |text: &String| cell::truth(text).map(|truth| f32::from(u8::from(truth)));
        let all = |read: &dyn Fn(&String) -> Option<f32>| {
            spellings.iter().map(read).collect::<Option<Vec<_>>>()
        };
        let (kind, readings) = match all(&numeral) {
            Some(numbers) => (Kind::Numerals, Some(numbers)),
            None => all(&truth).map_or((Kind::Words, None), |truths| (Kind::Truths, Some(truths))),
        };
        let mut channel = Self { name: name.into(), kind, values: Vec::new() };
        for (at, text) in spellings.iter().enumerate() {
            let reading = readings.as_ref().map_or_else(|| channel.word(text), |all| Some(all[at]));
            let reading = reading.unwrap_or(channel.values.len() as f32);
            if channel.spelling(reading).is_none() {
                channel.values.push((text.clone(), reading));
            }
        }
        channel
    }

    /// The channel for a column of step rules. A column that was cut into levels is numeric.
    pub(crate) fn of_column(column: &schema::Column) -> Self {
        let numbers: Vec<_> =
            column.values.iter().filter_map(|value| Some(value.number? as f32 + 0.0)).collect();
        let kind = match column.kind {
            schema::Kind::Levels => return Self::numeric(column.name()),
            schema::Kind::Boolean => Kind::Truths,
            // Single precision runs long codes together, and then they are words.
            schema::Kind::Number
                if numbers.len() == column.values.len() && numbers.is_sorted_by(|a, b| a < b) =>
            {
                Kind::Numerals
            }
            _ => Kind::Words,
        };
        let reading = |at: usize| if kind == Kind::Numerals { numbers[at] } else { at as f32 };
        let values =
            column.values.iter().enumerate().map(|(at, value)| (value.text.clone(), reading(at)));
        Self { name: column.name().into(), kind, values: values.collect() }
    }

    /// Its name, as the log spells it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether it holds measurements, rather than a few values.
    pub fn is_numeric(&self) -> bool {
        self.kind == Kind::Measurements
    }

    /// Whether any number in a cell is its own reading.
    pub(crate) fn reads_numbers(&self) -> bool {
        self.kind != Kind::Words
    }

    /// Each value as the log spells it, with its reading.
    pub fn values(&self) -> impl ExactSizeIterator<Item = (&str, f32)> + Clone {
        self.values.iter().map(|(text, reading)| (text.as_str(), *reading))
    }

    /// Each value as the log spells it.
    pub(crate) fn spellings(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.values().map(|(spelling, _)| spelling)
    }

    /// The value that a reading stands for.
    pub fn spelling(&self, reading: f32) -> Option<&str> {
        self.values().find_map(|(spelling, known)| (known == reading).then_some(spelling))
    }

    fn word(&self, text: &str) -> Option<f32> {
        let key = cell::key(text);
        self.values()
            .find_map(|(spelling, reading)| (cell::key(spelling) == key).then_some(reading))
    }

    /// A cell's reading, or `NaN` if it has none. `decimal_comma` decides numbers such as `1,234`.
    #[inline]
    pub fn reading(&self, text: &str, decimal_comma: bool) -> f32 {
        if let Some((_, reading)) = self.values().find(|&(spelling, _)| spelling == text) {
            return reading;
        }
        let number = || cell::quantity(text, decimal_comma).map(|(number, _unit)| number as f32);
        let truth = || cell::truth(text).map(|truth| f32::from(u8::from(truth)));
        let is_missing = || cell::is_missing(text) || (self.reads_numbers() && cell::is_none(text));
        match self.kind {
            Kind::Measurements => number().filter(|number| number.is_finite()).unwrap_or(f32::NAN),
            _ if is_missing() => f32::NAN,
            Kind::Numerals | Kind::Truths => number().or_else(truth).unwrap_or(Self::UNKNOWN),
            Kind::Words => self.word(text).unwrap_or(Self::UNKNOWN),
        }
    }

    /// The same for a monitor, to which an infinite measurement is a fault and no gap.
    #[inline]
    pub(crate) fn watched_reading(&self, text: &str, decimal_comma: bool) -> f32 {
        match self.reading(text, decimal_comma) {
            reading if reading.is_nan() && self.is_numeric() => {
                text.trim().parse().unwrap_or(reading)
            }
            reading => reading,
        }
    }
}
