//! Finds a file's delimiter and header from its first lines.

use super::{asides, json_lines};
use crate::decode::Decoded;
use crate::error::{Error, ErrorKind, quoted};
use crate::{cell, time};
use std::io::Read;

/// In order of precedence, since a file with semicolons may have commas in its numbers.
pub(crate) const DELIMITERS: [u8; 4] = [b'\t', b';', b'|', b','];

/// Whether a file that starts with these bytes is one JSON document, rather than a table or JSON
/// Lines, whose objects are flat.
pub fn is_json_document(head: &[u8]) -> bool {
    let mut text = Vec::new();
    // A fault in the encoding is for the proper reader to report.
    let _ = Decoded::new(head, None).read_to_end(&mut text);
    let text = String::from_utf8_lossy(&text);
    let text = without_remarks(&text);
    let is_row = |row: &serde_json::Map<_, _>| {
        !["episodes", "objects", "predicates", "format"].iter().any(|&key| row.contains_key(key))
    };
    let first_line = text.split(['\n', '\r']).next().unwrap_or(text);
    text.starts_with('{') && !json_lines::object(first_line).is_ok_and(|row| is_row(&row))
}

/// The text from its first line that is neither empty nor a remark.
pub(crate) fn without_remarks(mut text: &str) -> &str {
    while asides::is_remark(text) {
        text = text.trim_start().split_once('\n').map_or("", |(_, rest)| rest);
    }
    text.trim_start()
}

pub(crate) fn split(text: &str, delimiter: u8) -> Vec<Vec<String>> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    reader
        .records()
        .flatten()
        .map(|record| record.iter().map(|text| cell::trimmed(text).to_owned()).collect())
        .collect()
}

pub(crate) fn is_blank(cells: &[String]) -> bool {
    cells.iter().all(String::is_empty)
}

/// The delimiter that a first line such as `sep=;` names.
pub(crate) fn declared_delimiter(text: &str) -> Option<u8> {
    let rest = text.trim_start_matches('"').strip_prefix("sep=")?;
    rest.bytes().next().filter(u8::is_ascii)
}

/// The commonest number of cells in a row, and the share of rows that have it.
fn usual_width(rows: &[Vec<String>]) -> (usize, f32) {
    let widths: Vec<_> = rows.iter().filter(|row| !is_blank(row)).map(Vec::len).collect();
    let count = |width: usize| widths.iter().filter(|&&other| other == width).count();
    let usual = widths.iter().copied().max_by_key(|&width| (count(width), width)).unwrap_or(1);
    (usual, count(usual) as f32 / widths.len().max(1) as f32)
}

pub(crate) fn delimiter(sample: &str) -> u8 {
    let shapes = DELIMITERS.map(|delimiter| (delimiter, usual_width(&split(sample, delimiter))));
    let splitting = shapes.iter().filter(|(_, (width, _))| *width > 1);
    let best = splitting.clone().map(|(_, (_, share))| *share).fold(0.0, f32::max);
    let chosen = splitting
        .clone()
        .find(|(_, (_, share))| *share >= 0.8 * best)
        .map(|(delimiter, _)| *delimiter);
    // One column of numbers with decimal commas has no comma in its header.
    let rows = split(sample, b'\t');
    let mut lines = rows.iter().map(|row| row[0].as_str()).filter(|line| !line.is_empty());
    let lone_column = lines.next().is_some_and(|header| !header.contains(','))
        && lines.all(|line| cell::number(line, true).is_some());
    match chosen {
        Some(b',') if lone_column => b';',
        chosen => chosen.unwrap_or(b','),
    }
}

/// How many records come before the header.
pub(crate) fn header(rows: &[Vec<String>]) -> Result<usize, Error> {
    let (width, _) = usual_width(rows);
    let filled = |row: &[String]| row.iter().filter(|text| !text.is_empty()).count();
    let fullest = rows.iter().map(|row| filled(row)).max().unwrap_or(0).min(width);
    let is_title = |at: usize| {
        let row = &rows[at];
        let set_apart = rows.get(at + 1).is_some_and(|next| is_blank(next))
            && rows.get(at + 2).is_some_and(|next| filled(next) > filled(row));
        let narrow = row.len() < width && filled(row) < fullest;
        is_blank(row)
            || narrow
            || set_apart
            || row[0].starts_with("sep=")
            || (fullest > 1 && !row[0].is_empty() && filled(row) == 1)
            || 2 * filled(row) < fullest
    };
    let at = (0..rows.len())
        .find(|&at| !is_title(at))
        .ok_or_else(|| Error::invalid("there is no table here"))?;

    let names = rows[at].iter().filter(|text| !text.is_empty());
    let recurs = |(column, name): (usize, &String)| {
        rows[at + 1..].iter().any(|row| row != &rows[at] && row.get(column) == Some(name))
    };
    let data = rows[at]
        .iter()
        .enumerate()
        .filter(|&(column, name)| {
            !name.is_empty() && (cell::is_datum(name) || recurs((column, name)))
        })
        .count();
    if data == names.count() || time::calendar(&rows[at][0]).is_some() {
        let cause = format!(
            "the first row, {}, looks like readings rather than a header: add a header, or pass --no-header",
            quoted(&rows[at].join(","))
        );
        return Err(Error::new(ErrorKind::Ambiguous, cause));
    }
    Ok(at)
}
