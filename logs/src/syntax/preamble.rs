//! Finds where a table starts below a block of settings, which may be longer than the table's sample.
//!
//! The readings start where several lines in a row begin with a time or a number. Above them is the header,
//! and above that the last setting: a short line, or a name with a value.

use super::header::{self, filled, has_twins};
use super::splitter::split_all;
use super::{SAMPLE_LINES, asides};
use crate::time;

/// This many lines that begin with a time or a number are readings, and no settings.
const RUN_LINES: usize = 3;

pub fn starts_with_datum(line: &str) -> bool {
    let mut words = line.split([',', ';', '\t', '|', ' ', '"']).filter(|word| !word.is_empty());
    words.next().is_some_and(time::is_datum)
}

/// The index of the header, if settings stand above it.
pub fn header_line(lines: &[&str], delimiter: Option<u8>) -> Option<usize> {
    let first_row =
        lines.windows(RUN_LINES).position(|run| run.iter().all(|line| starts_with_datum(line)))?;
    let readings = &lines[first_row..lines.len().min(first_row + SAMPLE_LINES)];
    let rows =
        split_all(&lines[..=first_row], delimiter.unwrap_or_else(|| header::delimiter(readings)));
    let width = rows[first_row].iter().rposition(|text| !text.is_empty())? + 1;
    let is_setting = |row: &Vec<String>| {
        !row[0].is_empty()
            && !asides::is_remark(&row[0])
            && (row.len() < width || filled(row) == 1 || time::is_datum(&row[1]))
    };
    let could_be_header = |row: &Vec<String>| {
        row.len() >= width
            && !row[0].is_empty()
            && !asides::is_remark(&row[0])
            && !has_twins(row)
            && !row.iter().any(|text| time::is_datum(text))
    };
    let last_setting = rows[..first_row].iter().rposition(is_setting).filter(|_| width > 1)?;
    let at = (last_setting + 1..first_row).find(|&at| filled(&rows[at]) > 0)?;
    // A header may have rows of its own under it, such as scales and units.
    let is_earlier_header = |row: &Vec<String>| {
        row.len() == rows[at].len()
            && could_be_header(row)
            && time::is_time_name(&row[0])
            && filled(row) >= width
    };
    let is_header = could_be_header(&rows[at])
        && !asides::is_units(&rows[last_setting], rows[at].iter().map(String::as_str))
        && !rows[..last_setting].iter().any(is_earlier_header);
    is_header.then_some(at)
}
