//! Recognises the lines of a table that hold no readings: comments, rows of units, and totals.

use crate::names;
use crate::{cell, time};

const TIME_UNITS: [&str; 11] = ["ts", "s", "sec", "ms", "us", "µs", "ns", "min", "h", "utc", "-"];
const SUMMARIES: [&str; 9] =
    ["total", "totals", "grandtotal", "sum", "summe", "gesamt", "average", "mean", "mittelwert"];

/// A comment, or the fence round a table that was pasted from Markdown.
pub(crate) fn is_remark(line: &str) -> bool {
    ["#", "//", "```", "; ", "% "].iter().any(|mark| line.trim_start().starts_with(mark))
}

fn counts_rows(name: &str) -> bool {
    time::is_time_name(name) || names::is_row_number_name(name)
}

/// Whether the row under the header gives units: all in brackets, or with no time in the time column.
pub(crate) fn is_units<'a>(
    columns: &[String],
    cells: impl Iterator<Item = &'a str> + Clone,
) -> bool {
    let bracketed = |text: &str| text.starts_with(['[', '(']) && text.ends_with([']', ')']);
    let is_no_time = |text: &str| {
        let key = cell::key(text);
        key.is_empty()
            || bracketed(text)
            || key.bytes().all(|byte| b"-=".contains(&byte))
            || TIME_UNITS.contains(&key.as_str())
            || ["yyyy", "hh:"].iter().any(|pattern| key.contains(pattern))
    };
    let mut named = columns.iter().zip(cells.clone());
    !cells.clone().any(time::is_datum)
        && (named.any(|(name, text)| time::is_time_name(name) && is_no_time(text))
            || (columns.len() > 1 && cells.filter(|text| !text.is_empty()).all(bracketed)))
}

pub fn is_total_word(text: &str) -> bool {
    SUMMARIES.contains(&cell::loose_key(text).as_str())
}

/// Whether a row starts with a word such as "Total" where its time or number should be.
pub(crate) fn is_summary(first_column: &str, first_cell: &str) -> bool {
    first_cell.starts_with(char::is_alphabetic)
        && counts_rows(first_column)
        && SUMMARIES.contains(&cell::loose_key(first_cell).as_str())
}
