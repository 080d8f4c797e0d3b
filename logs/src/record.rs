//! The record, which is what every format yields: some named cells that were written together.

use super::notes::Notes;
use crate::error::Error;
use crate::limits;
use crate::watched::Watched;
use hashbrown::HashMap;

/// The names of a file's columns. They only ever grow.
#[derive(Clone, Default)]
pub struct Fields {
    pub names: Vec<String>,
    ids: HashMap<String, usize>,
    /// The names that a user or a theory asks for. Where a column could have several, it takes one of these.
    pub wanted: Vec<String>,
    /// If it is set, [`Draft::add`] drops every other column.
    pub watched: Option<Watched>,
}

impl Fields {
    pub fn get(&self, name: &str) -> Option<usize> {
        self.ids.get(name).copied()
    }

    /// The column with this name, which is added if it is new.
    pub fn id(&mut self, name: &str) -> Result<usize, Error> {
        if let Some(&id) = self.ids.get(name) {
            return Ok(id);
        }
        let id = self.add_apart(name)?;
        self.ids.insert(name.to_owned(), id);
        Ok(id)
    }

    /// Adds a column that is apart from all others. It takes the first of `names` that is free, unless
    /// one of those or of its `aliases` is wanted.
    pub fn add_distinct(&mut self, names: &[&str], aliases: &[&str]) -> Result<usize, Error> {
        let is_free = |name: &&&str| !self.ids.contains_key(**name);
        let is_wanted = |name: &&&str| self.wanted.iter().any(|wanted| wanted == **name);
        let wanted = names.iter().chain(aliases).filter(is_free).find(is_wanted);
        match wanted.or_else(|| names.iter().find(is_free)) {
            Some(name) => self.id(name),
            None => {
                let last = names.last().unwrap_or(&"");
                let mut numbered = (2..).map(|number| format!("{last} ({number})"));
                let free = numbered.find(|name| !self.ids.contains_key(name));
                self.id(&free.unwrap_or_default())
            }
        }
    }

    /// A column that no name in the file can refer to.
    pub fn add_apart(&mut self, name: &str) -> Result<usize, Error> {
        Error::check_limit(self.names.len() + 1, limits::COLUMNS, "columns")?;
        self.names.push(name.to_owned());
        Ok(self.names.len() - 1)
    }
}

#[derive(Clone, Copy)]
struct Cell {
    field: u32,
    start: u32,
    end: u32,
}

#[derive(Clone, Default)]
pub struct Record {
    text: String,
    cells: Vec<Cell>,
    /// The line on which it ends, or its number in a format without lines.
    pub line: u64,
    /// Whether the source was cut off just before it.
    pub follows_break: bool,
    /// Its time, from a format that keeps time itself. The field [`TIME`] is then only a label.
    pub seconds: Option<f64>,
}

impl Record {
    pub fn clear(&mut self) {
        self.text.clear();
        self.cells.clear();
        self.follows_break = false;
        self.seconds = None;
    }

    pub fn push(&mut self, field: usize, text: &str) {
        let start = self.text.len() as u32;
        self.text.push_str(text);
        self.cells.push(Cell { field: field as u32, start, end: self.text.len() as u32 });
    }

    /// Takes a line with no quotes in one copy, as the fields 0, 1, 2 and so on.
    #[inline]
    pub fn split(&mut self, line: &str, delimiter: u8) {
        debug_assert!(delimiter.is_ascii() && self.cells.is_empty());
        self.text.push_str(line);
        let mut start = 0;
        for (end, _) in (0..).zip(line.bytes()).filter(|&(_, byte)| byte == delimiter) {
            self.cells.push(Cell { field: self.cells.len() as u32, start, end });
            start = end + 1;
        }
        self.cells.push(Cell { field: self.cells.len() as u32, start, end: line.len() as u32 });
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    pub fn truncate(&mut self, cells: usize) {
        self.cells.truncate(cells);
    }

    #[inline]
    fn text(&self, cell: &Cell) -> &str {
        crate::cell::trimmed(&self.text[cell.start as usize..cell.end as usize])
    }

    /// Each cell's field and its text, without padding.
    #[inline]
    pub fn cells(&self) -> impl Iterator<Item = (usize, &str)> + Clone {
        self.cells.iter().map(|cell| (cell.field as usize, self.text(cell)))
    }

    /// The fields of the cells from the one at `start` on.
    pub fn fields_from(&self, start: usize) -> impl Iterator<Item = usize> {
        self.cells[start..].iter().map(|cell| cell.field as usize)
    }

    /// Each cell as it is written, but for quotes.
    pub fn padded_cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| &self.text[cell.start as usize..cell.end as usize])
    }

    /// A field's text, which is empty if the record lacks it.
    #[inline]
    pub fn get(&self, field: usize) -> &str {
        let is_it = |cell: &&Cell| cell.field as usize == field;
        let found = self.cells.get(field).filter(is_it).or_else(|| self.cells.iter().find(is_it));
        found.map_or("", |cell| self.text(cell))
    }
}

/// A record while a format fills it.
pub struct Draft<'a> {
    pub record: &'a mut Record,
    pub fields: &'a mut Fields,
    pub notes: &'a mut Notes,
}

/// In a format that has a place for the time, the field that holds it: a date, or seconds.
pub const TIME: usize = 0;

impl Draft<'_> {
    pub fn add(&mut self, name: &str, text: &str) -> Result<(), Error> {
        let field = match self.fields.watched.as_mut().map(|watched| watched.find(name)) {
            None => self.fields.id(name)?,
            Some(Some(spelling)) => {
                let spelling = spelling.to_owned();
                self.fields.id(&spelling)?
            }
            Some(None) => return Ok(()),
        };
        self.record.push(field, text);
        Ok(())
    }

    pub fn leave_out_array(&mut self, name: &str) {
        let most = limits::ARRAY_LENGTH;
        self.notes.remark(format!("Left out {name}, an array of more than {most} elements."));
    }
}

/// What came of asking for more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Next {
    /// There is a new row.
    Row,
    /// The source has nothing for now, which it said with [`std::io::ErrorKind::WouldBlock`].
    Idle,
    /// The source has ended.
    End,
}

/// What a format knows of its own records.
#[derive(Clone, Copy, Default)]
pub struct Traits {
    /// Its name, for a person.
    pub name: &'static str,
    /// Its field [`TIME`] holds the time.
    pub is_timed: bool,
    /// A record tells only of some sensors, and the others keep their values.
    pub is_events: bool,
    /// A later record may bring a new column.
    pub is_open: bool,
    /// It may carry any number of columns that are of no interest, as a broker does.
    pub is_shared: bool,
}
