//! Turns one column's cells into a few discrete values.

use super::column::{Cells, MOST_CODES, RawColumn};
use super::log::GAP;
use super::{Reading, Table};
use crate::cell;
use crate::error::{Error, ErrorKind, quoted};
use crate::levels;
use crate::moves::Moves;
use crate::schema::{Column, Kind, Value};

/// The most words in a column that is learned from unasked, and in one that the user names.
pub(super) const MOST_WORDS: [usize; 2] = [32, 250];

impl Table {
    /// The decimal mark for a column: the user's, its own, the other columns', or else the usual one.
    pub(crate) fn decimal_comma(&self, column: &RawColumn) -> Result<bool, Error> {
        let shown = || column.shows_decimal_comma().or(self.shows_decimal_comma);
        if let Some(known) = self.origin.dialect.decimal_comma.or_else(shown) {
            return Ok(known);
        }
        let Cells::Words { words, .. } = &column.cells else { return Ok(false) };
        let mark = if self.semicolons { '.' } else { ',' };
        // If every number has the mark, either reading puts them in the same order.
        let unclear = words
            .iter()
            .find(|word| word.contains(mark) && cell::number(word, false).is_some())
            .filter(|_| !words.iter().all(|word| word.contains(mark)));
        let cause = |word: &String| {
            format!(
                "{} could have a decimal mark or a thousands separator: pass --decimal point or --decimal comma",
                quoted(word)
            )
        };
        unclear.map_or(Ok(self.semicolons && words.iter().any(|word| word.contains(','))), |word| {
            Err(Error::new(ErrorKind::Ambiguous, cause(word))
                .at(format!("column {}", quoted(&column.name))))
        })
    }

    /// The column's schema and each row's value, or why it is not fit to learn from.
    pub(super) fn discretise(
        &self,
        column: &RawColumn,
        thresholds: Option<&[f32]>,
        named: bool,
    ) -> Result<Result<(Column, Vec<u8>), String>, Error> {
        let comma = self.decimal_comma(column)?;
        if let Cells::Words { words, cells, .. } = &column.cells
            && thresholds.is_none()
        {
            let schema = classify(&column.name, words, comma);
            let is_numeric = schema.kind == Kind::Number || column.numbers(comma).is_some();
            let most = if is_numeric { MOST_CODES } else { MOST_WORDS[usize::from(named)] };
            if schema.values.is_empty() {
                return Ok(Err("it is empty".into()));
            }
            // Whole numbers may be codes, but many fractions in a few clusters are one value and its jitter.
            let fractions = schema
                .values
                .iter()
                .filter(|value| value.number.is_some_and(|number| number.fract() != 0.0))
                .count();
            let jitters = || {
                fractions > 4
                    && column.numbers(comma).is_some_and(|numbers| {
                        levels::clear_clusters(&levels::sample(&numbers)).is_some()
                    })
            };
            if schema.values.len() <= most && !jitters() {
                if let Some(numbers) =
                    column.numbers(comma).filter(|numbers| is_measurement(&schema, numbers))
                {
                    let seen: Vec<_> = schema
                        .values
                        .iter()
                        .filter_map(|value| Some(value.number? as f32))
                        .collect();
                    return Ok(Ok(in_levels(
                        &column.name,
                        &numbers,
                        Some(&levels::between(&seen)),
                    )));
                }
                let meanings: Vec<_> = words
                    .iter()
                    .map(|word| {
                        if let Reading::Value(value) = schema.read(word, comma) {
                            value as u8
                        } else {
                            GAP
                        }
                    })
                    .collect();
                return Ok(Ok((
                    schema,
                    cells
                        .iter()
                        .map(|&code| meanings.get(code as usize).copied().unwrap_or(GAP))
                        .collect(),
                )));
            }
        }
        let Some(numbers) = column.numbers(comma) else {
            let word = match &column.cells {
                Cells::Words { words, .. } => {
                    words.iter().find(|word| cell::number(word, comma).is_none())
                }
                Cells::Text(word) => Some(word),
                _ => None,
            };
            return Ok(Err(word.map_or("it holds dates".into(), |word| {
                format!(
                    "it has too many different values for words, and {} is not a number",
                    quoted(word)
                )
            })));
        };
        Ok(Ok(in_levels(&column.name, &numbers, thresholds)))
    }
}

fn in_levels(name: &str, numbers: &[f32], thresholds: Option<&[f32]>) -> (Column, Vec<u8>) {
    let schema = Column::with_levels(name, numbers, thresholds);
    let cuts = schema.thresholds();
    let level =
        |&number: &f32| if number.is_nan() { GAP } else { levels::level(&cuts, number) as u8 };
    (schema, numbers.iter().map(level).collect())
}

/// Whether a column of a few numbers will show others in time. Small whole numbers are codes or counts.
fn is_measurement(schema: &Column, numbers: &[f32]) -> bool {
    let seen = || schema.values.iter().filter_map(|value| value.number);
    let could_be = seen().any(|number| number.fract() != 0.0)
        || seen().all(|number| number.abs() >= MOST_CODES as f64);
    schema.kind == Kind::Number
        && could_be
        && Moves::of(numbers)
            .is_some_and(|moves| !moves.are_states() && !moves.could_be_set_points())
}

/// A column of truths, of exact numbers or of words, with values in an order that spelling cannot change.
fn classify(name: &str, words: &[String], decimal_comma: bool) -> Column {
    let present = || words.iter().filter(|word| !cell::is_none(word));
    let truths: Option<Vec<_>> =
        present().map(|word| cell::truth(word).map(|truth| (truth, word))).collect();
    let spelled = |truths: &[(bool, &String)], wanted: bool| {
        truths.iter().find(|(truth, _)| *truth == wanted).map(|(_, word)| Value::new(word, None))
    };
    let numbers: Option<Vec<_>> = present()
        .map(|word| Some(Value::new(word, Some(cell::number(word, decimal_comma)?))))
        .collect();
    let (kind, values) = if let Some((no, yes)) =
        truths.and_then(|truths| spelled(&truths, false).zip(spelled(&truths, true)))
    {
        (Kind::Boolean, vec![no, yes])
    } else if let Some(mut numbers) = numbers.filter(|numbers| !numbers.is_empty()) {
        numbers
            .sort_by(|a, b| a.number.partial_cmp(&b.number).unwrap_or(std::cmp::Ordering::Equal));
        numbers.dedup_by_key(|value| value.number);
        (Kind::Number, numbers)
    } else {
        let mut values: Vec<_> = words.iter().map(|word| Value::new(word, None)).collect();
        values.sort_by_cached_key(|value| cell::key(&value.text));
        values.dedup_by_key(|value| cell::key(&value.text));
        (Kind::Text, values)
    };
    Column { name: name.into(), input: false, kind, thresholds: Vec::new(), range: None, values }
}
