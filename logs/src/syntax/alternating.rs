//! Lines in which names and values alternate, after a time: `08:00:00|door|open|speed|12`.
//!
//! MTConnect adapters and many controllers write these. They differ from a table with no header in that the
//! names never change, or else come and go while never standing where a value does.

use super::splitter::{Splitter, split_all};
use super::{Line, LineSyntax, asides};
use crate::error::Error;
use crate::record::{Draft, Record, TIME};
use crate::{cell, time};
use hashbrown::HashSet;

/// In fewer lines, two columns of a table may well keep their words.
const LEAST_LINES: usize = 3;

struct Pairs<'a> {
    /// Empty if the line has none.
    time: String,
    names: Vec<&'a str>,
    values: Vec<&'a str>,
}

impl<'a> Pairs<'a> {
    fn of(cells: impl Iterator<Item = &'a str>) -> Option<Self> {
        let mut cells = cells.peekable();
        let time: Vec<_> =
            std::iter::from_fn(|| cells.next_if(|text| time::is_datum(text))).collect();
        let (mut names, mut values) = (Vec::new(), Vec::new());
        while let Some(name) = cells.next_if(|text| !text.is_empty()) {
            names.push(name);
            values.push(cells.next()?);
        }
        let is_name = |text: &&str| {
            !time::is_datum(text)
                && !cell::is_missing(text)
                && (text.len() == 1 || cell::truth(text).is_none())
        };
        let time = time.join(" ");
        let is_sound = cells.all(str::is_empty)
            && !names.is_empty()
            && names.iter().all(is_name)
            && (time.is_empty() || time::is_datum(&time));
        is_sound.then_some(Self { time, names, values })
    }
}

/// A comment, or a command of the MTConnect protocol.
fn is_aside(line: &str) -> bool {
    line.starts_with("* ") || asides::is_remark(line)
}

/// The delimiter, if names and values alternate in these lines. `expected` are a theory's columns.
pub fn delimiter(lines: &[&str], expected: &[&str]) -> Option<u8> {
    let lines: Vec<_> = lines.iter().copied().filter(|line| !is_aside(line)).collect();
    [b'|', b';', b'\t', b',', b' '].into_iter().find(|&delimiter| {
        let parse_line = |line: &&str| {
            split_all(&[line], delimiter)
                .iter()
                .any(|row| Pairs::of(row.iter().map(String::as_str)).is_some())
        };
        if !lines.first().is_some_and(parse_line) {
            return false;
        }
        let rows = split_all(&lines, delimiter);
        let parsed: Vec<_> =
            rows.iter().filter_map(|row| Pairs::of(row.iter().map(String::as_str))).collect();
        4 * parsed.len() >= 3 * lines.len() && alternate(&parsed, delimiter, expected)
    })
}

fn alternate(lines: &[Pairs<'_>], delimiter: u8, expected: &[&str]) -> bool {
    let first = &lines[0];
    let names: HashSet<_> = lines.iter().flat_map(|line| &line.names).collect();
    // A header is all words, and has no time before it.
    let is_like_first = |line: &Pairs<'_>| line.time.is_empty() == first.time.is_empty();
    let has_name_as_value =
        lines.iter().flat_map(|line| &line.values).any(|value| names.contains(value));
    if has_name_as_value
        || !lines.iter().all(is_like_first)
        || expected.iter().any(|name| time::is_datum(name))
    {
        return false;
    }
    let is_expected = !first.time.is_empty() && expected.iter().any(|name| names.contains(name));
    let are_fixed = first.names.len() > 1 && lines.iter().all(|line| line.names == first.names);
    let long_lines = lines.iter().filter(|line| line.names.len() > 1).count();
    let leading: HashSet<_> = lines.iter().map(|line| line.names[0]).collect();
    let has_moving_name =
        lines.iter().flat_map(|line| &line.names[1..]).any(|name| leading.contains(name));
    let vary_in_length = lines.iter().any(|line| line.names.len() != first.names.len());
    let come_and_go = !first.time.is_empty()
        && ((vary_in_length && (has_moving_name || 2 * long_lines > lines.len()))
            || (delimiter == b'|' && (vary_in_length || has_moving_name)));
    is_expected || (lines.len() >= LEAST_LINES && (are_fixed || come_and_go))
}

pub struct Alternating {
    splitter: Splitter,
    cells: Record,
}

impl Alternating {
    pub fn new(delimiter: u8) -> Self {
        Self { splitter: Splitter::new(delimiter), cells: Record::default() }
    }
}

impl LineSyntax for Alternating {
    fn parse(&mut self, line: &str, draft: &mut Draft<'_>) -> Result<Line, Error> {
        if is_aside(line) {
            return Ok(Line::Nothing);
        }
        self.splitter.split(line, &mut self.cells);
        let Some(pairs) = Pairs::of(self.cells.cells().map(|(_, text)| text)) else {
            return Ok(Line::Damaged("its names and values do not alternate".into()));
        };
        draft.record.push(TIME, &pairs.time);
        pairs
            .names
            .iter()
            .zip(pairs.values)
            .try_for_each(|(name, value)| draft.add(name, value))?;
        Ok(Line::Record)
    }
}
