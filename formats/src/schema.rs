//! The schema, which ties a theory of step rules to a table: the columns that it reads, how rows become
//! steps, and the atom that stands for each value.

use crate::cell;
use crate::error::quoted;
use crate::levels;
use crate::read::Period;
use crate::selection::Selection;
use crate::{Error, Names};
use apperception_core::Atom;
use apperception_core::laws::Limits;
use apperception_logs::internal::Origin;
use serde::{Deserialize, Serialize};

/// How columns map to objects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layout {
    /// Each column has its own predicates, about one machine.
    Separate,
    /// Columns that take the same values are objects of one type, so that one rule can serve them all.
    Shared,
}

/// What one cell says.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reading {
    /// Nothing.
    Missing,
    /// One of its column's values, by number.
    Value(u16),
    /// Something that the theory has no value for.
    Unknown(String),
    /// A number far from all that its column showed.
    Outside,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Kind {
    Text,
    Boolean,
    /// Each value is one number.
    Number,
    /// Each value is a range of numbers.
    Levels,
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub(crate) struct Value {
    /// As the table spells it. For a range, a typical reading.
    pub text: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub number: Option<f64>,
    pub atom: String,
    #[serde(skip)]
    pub resolved: Atom,
}

/// One sensor or input of a table.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub struct Column {
    pub(crate) name: String,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) input: bool,
    pub(crate) kind: Kind,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) thresholds: Vec<f64>,
    /// For levels, the numbers outside which a reading belongs to none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) range: Option<[f64; 2]>,
    pub(crate) values: Vec<Value>,
}

/// The shortest decimal that stands for a single-precision number.
pub(crate) fn widened(number: f32) -> f64 {
    number.to_string().parse().unwrap_or(number.into())
}

impl Column {
    /// Its name, as the table spells it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether the world sets it.
    pub fn is_input(&self) -> bool {
        self.input
    }

    /// Where each level after the first begins. Empty unless its values are ranges of numbers, which
    /// are compared in single precision.
    pub fn thresholds(&self) -> Vec<f32> {
        self.thresholds.iter().map(|&threshold| threshold as f32).collect()
    }

    /// The readings that belong to some level, if its values are ranges of numbers.
    pub fn range(&self) -> Option<Limits> {
        let limits = |[low, high]: [f64; 2]| Limits { low: low as f32, high: high as f32 };
        (self.kind == Kind::Levels).then(|| self.range.map_or(Limits::ANY, limits))
    }

    /// The atom of each value.
    pub fn atoms(&self) -> impl ExactSizeIterator<Item = Atom> {
        self.values.iter().map(|value| value.resolved)
    }

    /// A value as the table spells it. For a range, that is a typical reading.
    pub fn spelling(&self, value: u16) -> &str {
        self.values.get(usize::from(value)).map_or("", |value| &value.text)
    }

    /// A value for a person: its spelling, or its range.
    pub fn label(&self, value: u16) -> String {
        let at = usize::from(value);
        match (
            at.checked_sub(1).and_then(|below| self.thresholds.get(below)),
            self.thresholds.get(at),
        ) {
            (None, None) => self.spelling(value).into(),
            (None, Some(high)) => format!("under {high}"),
            (Some(low), None) => format!("{low} or more"),
            (Some(low), Some(high)) => format!("{low} to {high}"),
        }
    }

    /// What a cell says. `decimal_comma` decides numbers such as `1,234`.
    pub fn read(&self, text: &str, decimal_comma: bool) -> Reading {
        let text = cell::trimmed(text);
        let spelled = || self.values.iter().position(|value| value.text == text);
        let number = || cell::quantity(text, decimal_comma).map(|(value, _)| value);
        let found = match self.kind {
            Kind::Text if spelled().is_some() => spelled(),
            _ if cell::is_missing(text) || (self.kind != Kind::Text && cell::is_none(text)) => {
                return Reading::Missing;
            }
            Kind::Levels
                if number().is_some_and(|number| {
                    self.range().is_some_and(|range| !range.contain(number as f32))
                }) =>
            {
                return Reading::Outside;
            }
            Kind::Levels => number().map(|number| {
                self.thresholds.partition_point(|&threshold| threshold as f32 <= number as f32)
            }),
            Kind::Number => number().and_then(|number| {
                self.values.iter().position(|value| value.number == Some(number))
            }),
            Kind::Boolean => spelled().or_else(|| cell::truth(text).map(usize::from)),
            Kind::Text => {
                self.values.iter().position(|value| cell::key(&value.text) == cell::key(text))
            }
        };
        found
            .filter(|&at| at < self.values.len())
            .map_or_else(|| Reading::Unknown(text.into()), |at| Reading::Value(at as u16))
    }

    pub(crate) fn with_levels(name: &str, numbers: &[f32], thresholds: Option<&[f32]>) -> Self {
        let sample = levels::sample(numbers);
        let thresholds = thresholds.map_or_else(|| levels::thresholds(&sample), <[f32]>::to_vec);
        let parts = levels::split(&sample, &thresholds).into_iter().enumerate();
        let bound = |level: usize| {
            thresholds
                .get(level.saturating_sub(1))
                .map_or(0.0, |&bound| if level == 0 { bound - bound.abs().max(1.0) } else { bound })
        };
        let typical = parts
            .map(|(level, part)| part.get(part.len() / 2).copied().unwrap_or_else(|| bound(level)));
        let values = typical.map(|number| Value::new(&number.to_string(), None)).collect();
        Self {
            name: name.into(),
            input: false,
            kind: Kind::Levels,
            thresholds: thresholds.iter().copied().map(widened).collect(),
            range: levels::range(numbers, &thresholds).map(|ends| ends.map(widened)),
            values,
        }
    }
}

impl Value {
    pub fn new(text: &str, number: Option<f64>) -> Self {
        Self { text: text.into(), number, atom: String::new(), resolved: Atom::default() }
    }
}

/// How a theory reads a table.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
pub struct Schema {
    #[serde(flatten)]
    pub(crate) origin: Origin,
    #[serde(default)]
    pub(crate) on_change: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) period: Option<f64>,
    /// `period` is in the units of the time column. This is the same in seconds, where that is known.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) period_seconds: Option<f64>,
    /// With a period, a longer gap between rows starts a new episode.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) outage_seconds: Option<f64>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) shared: bool,
    pub(crate) columns: Vec<Column>,
}

impl Schema {
    /// The sensors and inputs.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// The column with this name, allowing for case and spacing.
    pub fn find(&self, name: &str) -> Option<usize> {
        cell::find(self.columns.iter().map(Column::name), name)
    }

    /// The schema of a table with the inputs alone and a step for each row, if there are any.
    pub fn inputs(&self) -> Option<Self> {
        let columns: Vec<_> = self.columns.iter().filter(|column| column.input).cloned().collect();
        (!columns.is_empty()).then(|| Self { columns, ..Self::default() })
    }

    /// What the user settled about how its log is written.
    pub fn dialect(&self) -> &apperception_logs::Dialect {
        &self.origin.dialect
    }

    pub(crate) fn step_period(&self) -> Option<Period> {
        self.period.map(|units| self.period_seconds.map_or(Period::Units(units), Period::Seconds))
    }

    /// How its columns map to objects.
    pub fn layout(&self) -> Layout {
        if self.shared { Layout::Shared } else { Layout::Separate }
    }

    /// The choices that it was made with, to make them again on new data.
    pub fn selection(&self) -> Selection {
        let names = |input: bool| {
            self.columns
                .iter()
                .filter(|column| column.input == input)
                .map(|column| column.name.clone())
                .collect()
        };
        let cut = self.columns.iter().filter(|column| column.kind == Kind::Levels);
        let thresholds = cut.map(|column| (column.name.clone(), column.thresholds())).collect();
        // Shared rules are meant to serve further columns too.
        let columns = if self.shared { Vec::new() } else { names(false) };
        Selection {
            columns,
            inputs: names(true),
            time: None,
            episode: self.origin.episode.clone(),
            on_change: self.on_change,
            period: self.period_seconds.or(self.period),
            period_in_seconds: self.period_seconds.is_some(),
            thresholds,
        }
    }

    /// Looks up each value's atom, and checks what a reader relies on.
    pub(crate) fn resolve(&mut self, names: &Names) -> Result<(), Error> {
        if self.period.is_some_and(|period| period <= 0.0 || self.origin.time.is_none())
            || self.period_seconds.is_some_and(|seconds| seconds <= 0.0)
            || self.outage_seconds.is_some_and(|seconds| seconds <= 0.0)
            || self.columns.is_empty()
        {
            return Err(Error::invalid(
                "it needs columns, and a period must be positive and have a time column",
            ));
        }
        for column in &mut self.columns {
            let levels = if column.kind == Kind::Levels { column.values.len() } else { 1 };
            if column.thresholds.len() + 1 != levels
                || !column.thresholds.is_sorted()
                || !(1..u16::MAX.into()).contains(&column.values.len())
            {
                return Err(Error::invalid(format!(
                    "the values and thresholds of {} do not fit together",
                    quoted(&column.name)
                )));
            }
            for value in &mut column.values {
                value.resolved = names.parse_atom(&value.atom)?;
            }
        }
        Ok(())
    }
}
