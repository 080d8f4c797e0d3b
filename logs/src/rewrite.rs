//! Writes new cells into a table of text, and leaves every other line as it is.

use crate::error::Error;
use crate::lines::Lines;
use crate::record::{Next, Record};
use crate::syntax::splitter::{Splitter, write_row};
use hashbrown::HashMap;

/// A quote that is open for longer than this is damage.
const MOST_CELL_BYTES: usize = 4096;

pub struct NewCells {
    delimiter: u8,
    /// Each cell's place in its row and its text, by the line on which the row ends.
    by_line: HashMap<u64, Vec<(usize, String)>>,
}

impl NewCells {
    pub fn new(delimiter: u8) -> Self {
        Self { delimiter, by_line: HashMap::new() }
    }

    pub fn add(&mut self, line: u64, place: usize, text: String) {
        self.by_line.entry(line).or_default().push((place, text));
    }

    /// The table with the new cells in it, and their number.
    pub fn write_into(
        &self,
        mut table: &[u8],
        encoding: Option<&str>,
    ) -> Result<(String, usize), Error> {
        let mut lines = Lines::new(encoding)?;
        let (mut splitter, mut record) = (Splitter::new(self.delimiter), Record::default());
        let (mut text, mut written, mut row) = (String::new(), 0, String::new());
        while lines.advance(&mut table)? == Next::Row {
            // A quoted cell may run over several lines.
            let continues = !row.is_empty();
            row.extend([if continues { "\n" } else { "" }, &lines.line.text]);
            let new_cells = self.by_line.get(&lines.line.number);
            let is_closed = splitter.split(&row, &mut record);
            if !is_closed && new_cells.is_none() && row.len() < MOST_CELL_BYTES {
                continue;
            }
            if !is_closed && continues {
                text.push_str(&row[..row.len() - lines.line.text.len()]);
                row.clone_from(&lines.line.text);
                splitter.split(&row, &mut record);
            }
            if let Some(new_cells) = new_cells {
                let mut cells: Vec<&str> = record.padded_cells().collect();
                for (place, cell) in new_cells {
                    cells.resize(cells.len().max(place + 1), "");
                    cells[*place] = cell;
                }
                write_row(&mut text, cells, self.delimiter);
                written += new_cells.len();
            } else {
                text.extend([&row, "\n"]);
            }
            row.clear();
        }
        Ok((text + &row, written))
    }
}
