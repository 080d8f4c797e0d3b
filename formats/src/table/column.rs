//! One column of a table that is read whole: four bytes a cell.
//!
//! Cells are codes into a dictionary. Once that outgrows any set of states, the column is numbers,
//! times or free text, and is kept as such.

use super::Dialect;
use crate::cell;
use crate::error::quoted;
use crate::time::{self, Moment};
use hashbrown::HashMap;

const MOST_WORDS: usize = 2048;
/// A column of numbers may have a word, such as an error message, in one cell of this many.
const CELLS_FOR_EACH_STRAY: usize = 20;
/// More different numbers than this are measurements, and not codes.
pub(crate) const MOST_CODES: usize = 12;
pub(crate) const GAP: u32 = u32::MAX;

pub(crate) enum Cells {
    Words {
        words: Vec<String>,
        codes: HashMap<String, u32>,
        cells: Vec<u32>,
    },
    /// `NaN` is a gap.
    Numbers(Vec<f32>),
    /// Numbers or dates that may be the time, at full precision. A gap has no reading.
    Moments {
        moments: Vec<Moment>,
        dated: bool,
    },
    /// Free text, with the first cell that was not a number.
    Text(String),
}

pub(crate) struct RawColumn {
    pub pace: super::pace::Pace,
    pub name: String,
    /// In an event log, the name without its device.
    pub short_name: String,
    /// Whether it holds readings, and not the time, row numbers or the episode.
    pub is_sensor: bool,
    pub cells: Cells,
    strays: Strays,
    /// Whether to keep it as moments if it outgrows its dictionary.
    may_be_time: bool,
    /// Whether its numbers have decimal commas, once that has been settled.
    decimal_comma: bool,
}

/// The words that stand among a column's numbers, and count as missing.
#[derive(Clone, Default)]
struct Strays {
    count: usize,
    example: String,
}

const NO_MOMENT: Moment = Moment { day_first: None, month_first: None };

impl RawColumn {
    pub fn new(name: &str, short_name: &str, is_sensor: bool, may_be_time: bool) -> Self {
        let cells = Cells::Words { words: Vec::new(), codes: HashMap::new(), cells: Vec::new() };
        let (name, short_name, strays) = (name.into(), short_name.into(), Default::default());
        Self {
            pace: Default::default(),
            name,
            short_name,
            is_sensor,
            cells,
            strays,
            may_be_time,
            decimal_comma: false,
        }
    }

    /// The part of its name that an event log gives to its device.
    pub fn device(&self) -> &str {
        &self.name[..self.name.len() - self.short_name.len()]
    }

    pub fn len(&self) -> usize {
        match &self.cells {
            Cells::Words { cells, .. } => cells.len(),
            Cells::Numbers(numbers) => numbers.len(),
            Cells::Moments { moments, .. } => moments.len(),
            Cells::Text(_) => usize::MAX,
        }
    }

    /// Fills the column up to `rows` with gaps.
    pub fn pad(&mut self, rows: usize) {
        match &mut self.cells {
            Cells::Words { cells, .. } => cells.resize(rows, GAP),
            Cells::Numbers(numbers) => numbers.resize(rows, f32::NAN),
            Cells::Moments { moments, .. } => moments.resize(rows, NO_MOMENT),
            Cells::Text(_) => {}
        }
    }

    /// What the column's own numbers show of the decimal mark.
    pub fn shows_decimal_comma(&self) -> Option<bool> {
        let Cells::Words { words, .. } = &self.cells else { return Some(self.decimal_comma) };
        words
            .iter()
            .filter(|word| cell::number(word, false).is_some())
            .find_map(|word| cell::shows_decimal_comma(word))
    }

    pub fn push(&mut self, text: &str, dialect: &Dialect) {
        let is_gap = || cell::is_missing(text) || cell::is_none(text);
        match &mut self.cells {
            Cells::Words { words, codes, cells } => {
                let code = match codes.get(text) {
                    Some(&code) => code,
                    None if cell::is_missing(text) => *codes.entry_ref(text).or_insert(GAP),
                    None => {
                        words.push(text.into());
                        *codes.entry_ref(text).or_insert(words.len() as u32 - 1)
                    }
                };
                cells.push(code);
                if words.len() > MOST_WORDS {
                    self.decimal_comma =
                        dialect.decimal_comma.or(self.shows_decimal_comma()).unwrap_or(false);
                    self.strays = self.count_strays();
                    self.cells = self.outgrown();
                }
            }
            Cells::Numbers(numbers) => {
                let number =
                    cell::quantity(text, self.decimal_comma).map(|(value, _)| value as f32);
                numbers.push(number.filter(|value| value.is_finite()).unwrap_or(f32::NAN));
                if number.is_none() && !is_gap() {
                    self.strays = Strays { count: self.strays.count + 1, example: text.into() };
                    if self.strays.count * CELLS_FOR_EACH_STRAY > numbers.len() {
                        self.cells = Cells::Text(text.into());
                    }
                }
            }
            Cells::Moments { moments, dated } => match if *dated {
                time::calendar(text)
            } else {
                time::moment(text, self.decimal_comma)
            } {
                None if !is_gap() => self.cells = Cells::Text(text.into()),
                moment => moments.push(moment.unwrap_or(NO_MOMENT)),
            },
            Cells::Text(_) => {}
        }
    }

    fn outgrown(&self) -> Cells {
        let moments =
            self.moments(self.decimal_comma).filter(|(_, dated)| *dated || self.may_be_time);
        let odd_word = |words: &[String]| {
            words.iter().find(|word| cell::number(word, false).is_none()).cloned()
        };
        match (moments, &self.cells) {
            (Some((moments, dated)), _) => Cells::Moments { moments, dated },
            (_, Cells::Words { words, .. }) => self
                .numbers(self.decimal_comma)
                .map_or_else(|| Cells::Text(odd_word(words).unwrap_or_default()), Cells::Numbers),
            _ => Cells::Text(String::new()),
        }
    }

    fn decoded<T: Copy>(&self, gap: T, parse: impl Fn(&str) -> Option<T>) -> Option<Vec<T>> {
        let Cells::Words { words, cells, .. } = &self.cells else { return None };
        let meanings: Vec<T> = words
            .iter()
            .map(|word| parse(word).or(cell::is_none(word).then_some(gap)))
            .collect::<Option<_>>()?;
        Some(
            cells.iter().map(|&code| meanings.get(code as usize).copied().unwrap_or(gap)).collect(),
        )
    }

    /// The cells as numbers, if all are.
    pub fn numbers(&self, decimal_comma: bool) -> Option<Vec<f32>> {
        match &self.cells {
            Cells::Numbers(numbers) => Some(numbers.clone()),
            Cells::Moments { moments, dated: false } => Some(
                moments
                    .iter()
                    .map(|moment| moment.day_first.map_or(f32::NAN, |number| number as f32))
                    .collect(),
            ),
            Cells::Words { words, cells, .. } => {
                let quantities =
                    words.iter().filter_map(|word| cell::quantity(word, decimal_comma));
                let mut units: Vec<_> =
                    quantities.map(|(_, unit)| unit).filter(|unit| !unit.is_empty()).collect();
                let numbers =
                    words.iter().filter(|word| cell::quantity(word, decimal_comma).is_some());
                // A word among a few codes is one more code, and `2A` beside `2B` is no quantity.
                let allowed = if numbers.count() > MOST_CODES {
                    cells.len() / CELLS_FOR_EACH_STRAY
                } else {
                    0
                };
                units.dedup();
                let number = |word: &str| {
                    let number = cell::quantity(word, decimal_comma).map(|(value, _)| value as f32);
                    Some(number.filter(|value| value.is_finite()).unwrap_or(f32::NAN))
                };
                let is_numeric = units.len() <= 1 && self.count_strays().count <= allowed;
                self.decoded(f32::NAN, number).filter(|_| is_numeric)
            }
            _ => None,
        }
    }

    fn count_strays(&self) -> Strays {
        let Cells::Words { words, cells, .. } = &self.cells else { return self.strays.clone() };
        let is_stray =
            |word: &String| cell::quantity(word, false).is_none() && !cell::is_none(word);
        let strays: Vec<_> = words.iter().map(is_stray).collect();
        let count = cells.iter().filter(|&&code| strays.get(code as usize) == Some(&true)).count();
        Strays {
            count,
            example: words.iter().find(|word| is_stray(word)).cloned().unwrap_or_default(),
        }
    }

    /// What to say if the column is numbers but for a few words.
    pub fn note_on_strays(&self) -> Option<String> {
        let Strays { count, example } = self.count_strays();
        (count > 0 && self.numbers(self.decimal_comma).is_some()).then(|| {
            format!(
                "{count} cell(s) of {}, such as {}, are not numbers and count as missing.",
                self.name,
                quoted(&example)
            )
        })
    }

    /// The cells as moments, if all are, and whether they are dates or times rather than numbers.
    pub fn moments(&self, decimal_comma: bool) -> Option<(Vec<Moment>, bool)> {
        match &self.cells {
            Cells::Moments { moments, dated } => Some((moments.clone(), *dated)),
            Cells::Words { words, .. } if !words.is_empty() => {
                let dated = words.iter().any(|word| {
                    cell::number(word, decimal_comma).is_none() && !cell::is_none(word)
                });
                Some((self.decoded(NO_MOMENT, |word| time::moment(word, decimal_comma))?, dated))
            }
            _ => None,
        }
    }
}
