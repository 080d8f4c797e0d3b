//! Excel and OpenDocument workbooks. One sheet is written out as CSV, and read as any table is.

use super::notes::Notes;
use crate::error::{Error, quoted};
use crate::syntax::splitter::write_row;
use crate::time::DAY;
use crate::{cell, limits};
use calamine::{Data, Reader, SheetType, SheetVisible, Sheets};
use std::io::{Cursor, Read};

fn text(cell: &Data) -> String {
    match cell {
        // The unit keeps a heading such as `h:mm:ss` from making hours of these.
        Data::DateTime(span) if span.is_duration() => {
            format!("{} s", (span.as_f64() * DAY * 1e6).round() / 1e6)
        }
        // Times of day that are filled down past midnight run into the first days of 1900.
        Data::DateTime(moment) if (0.0..366.0).contains(&moment.as_f64()) => {
            let millis = (moment.as_f64() * DAY * 1e3).round() as u64;
            let (minutes, seconds) = (millis / 60_000, millis / 1000 % 60);
            format!("{:02}:{:02}:{seconds:02}.{:03}", minutes / 60, minutes % 60, millis % 1000)
        }
        Data::DateTime(moment) => {
            let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
            let time = format!("{hour:02}:{minute:02}:{second:02}.{milli:03}");
            format!("{year}-{month:02}-{day:02} {}", time.trim_end_matches(".000"))
        }
        Data::Error(_) => String::new(),
        other => other.to_string(),
    }
}

/// The chosen sheet or, with none, the visible one with most cells.
pub fn to_csv(
    source: &mut dyn Read,
    sheet: Option<&str>,
    notes: &mut Notes,
) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    source.take(limits::PACKED_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Error::check_limit(bytes.len(), limits::PACKED_BYTES, "bytes in a workbook")?;
    let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(&bytes[..])).map_err(|_| {
        Error::invalid(
            "this is an archive, or a workbook that cannot be opened: unpack it, or save it as CSV",
        )
    })?;
    let sheets = book.sheets_metadata().iter().filter(|listed| listed.typ == SheetType::WorkSheet);
    let sheets = sheets.filter(|listed| sheet.is_some() || listed.visible == SheetVisible::Visible);
    let names: Vec<_> = sheets.map(|listed| listed.name.clone()).collect();
    let listed = cell::listed(names.iter().map(String::as_str));
    let mut best: Option<(&String, Vec<Vec<String>>)> = None;
    for name in
        names.iter().filter(|name| sheet.is_none_or(|wanted| cell::key(wanted) == cell::key(name)))
    {
        let rows =
            rows(&mut book, name).map_err(|error| error.at(format!("sheet {}", quoted(name))))?;
        let size = |rows: &[Vec<String>]| rows.iter().map(Vec::len).sum::<usize>();
        if best.as_ref().is_none_or(|(_, largest)| size(&rows) > size(largest)) {
            best = Some((name, rows));
        }
    }
    let (name, rows) =
        best.ok_or_else(|| Error::invalid(format!("there is no such sheet; there are {listed}")))?;
    if names.len() > 1 {
        notes.remark(format!("Read the sheet {name}, of {listed}; --sheet chooses another."));
    }
    let width = rows.iter().map(Vec::len).max().unwrap_or(0);
    Error::check_limit(rows.len() * width, limits::CELLS, "cells in a sheet")?;
    let mut table = String::new();
    for mut row in rows {
        row.resize(width, String::new());
        write_row(&mut table, row.iter().map(String::as_str), b',');
    }
    Ok(table.into_bytes())
}

fn rows(book: &mut Sheets<Cursor<&[u8]>>, name: &str) -> Result<Vec<Vec<String>>, Error> {
    let Sheets::Xlsx(book) = book else {
        let range = book.worksheet_range(name).map_err(Error::invalid)?;
        return Ok(range.rows().map(|row| row.iter().map(text).collect()).collect());
    };
    // Cell by cell, since one stray cell in a far corner would make a whole range vast.
    let mut cells = book.worksheet_cells_reader(name).map_err(Error::invalid)?;
    let (mut rows, mut last_row, mut count) = (Vec::<Vec<String>>::new(), None, 0);
    while let Some(cell) = cells.next_cell().map_err(Error::invalid)? {
        let ((row, column), text) = (cell.get_position(), text(&cell.get_value().clone().into()));
        if text.is_empty() {
            continue;
        }
        Error::check_limit(column as usize + 1, limits::COLUMNS, "columns")?;
        if last_row.replace(row) != Some(row) {
            rows.push(Vec::new());
        }
        let Some(cells_of_row) = rows.last_mut() else { continue };
        count += (column as usize).saturating_sub(cells_of_row.len()) + text.len();
        Error::check_limit(count, limits::PACKED_BYTES, "bytes in a sheet")?;
        cells_of_row.resize(column as usize, String::new());
        cells_of_row.push(text);
    }
    Ok(rows)
}
