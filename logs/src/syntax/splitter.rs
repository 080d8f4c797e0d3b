//! Splits one line of a table into cells, with or without quotes, and joins cells into a line.

use crate::record::Record;
use crate::time;

/// The cells of each line.
pub fn split_all(lines: &[&str], delimiter: u8) -> Vec<Vec<String>> {
    let (mut splitter, mut record) = (Splitter::new(delimiter), Record::default());
    let split = |line: &&str| {
        splitter.split(line, &mut record);
        record.cells().map(|(_, text)| text.to_owned()).collect()
    };
    lines.iter().map(split).collect()
}

/// Appends a row as a line, with quotes round the cells that need them.
pub fn write_row<'a>(text: &mut String, cells: impl IntoIterator<Item = &'a str>, delimiter: u8) {
    let delimiter = char::from(delimiter);
    for (at, cell) in cells.into_iter().enumerate() {
        text.extend((at > 0).then_some(delimiter));
        match cell.contains([delimiter, '"', '\n', '\r']) {
            true => text.extend(["\"", &cell.replace('"', "\"\""), "\""]),
            false => text.push_str(cell),
        }
    }
    text.push('\n');
}

pub struct Splitter {
    delimiter: u8,
    /// Built when a quote is first met, since that takes longer than splitting a line.
    quoted: Option<Box<csv_core::Reader>>,
    unquoted: Vec<u8>,
}

impl Splitter {
    pub fn new(delimiter: u8) -> Self {
        Self { delimiter, quoted: None, unquoted: Vec::new() }
    }

    /// Returns `false` if a quote is left open.
    pub fn split(&mut self, line: &str, record: &mut Record) -> bool {
        record.clear();
        if line.contains('"') || !self.delimiter.is_ascii() {
            return self.split_quoted(line, record);
        }
        if self.delimiter != b' ' {
            record.split(line, self.delimiter);
            return true;
        }
        let mut words = line.split_whitespace().peekable();
        while let Some(word) = words.next() {
            let is_date =
                || word.len() >= 8 && !word.contains(':') && time::calendar(word).is_some();
            match words.next_if(|next| next.contains(':') && is_date()) {
                Some(clock) => record.push(record.len(), &format!("{word} {clock}")),
                None => record.push(record.len(), word),
            }
        }
        if record.len() == 0 {
            record.push(0, "");
        }
        true
    }

    fn split_quoted(&mut self, line: &str, record: &mut Record) -> bool {
        use csv_core::ReadFieldResult::{Field, InputEmpty};
        let build = || Box::new(csv_core::ReaderBuilder::new().delimiter(self.delimiter).build());
        let reader = self.quoted.get_or_insert_with(build);
        reader.reset();
        self.unquoted.resize(line.len() + 2, 0);
        let mut rest = line.as_bytes();
        loop {
            let (mut result, read, mut written) = reader.read_field(rest, &mut self.unquoted);
            let was_bare = read <= 1;
            rest = &rest[read..];
            if !matches!(result, Field { .. }) {
                let (ended, _, more) = reader.read_field(b"\n", &mut self.unquoted[written..]);
                (result, written) = (ended, written + more);
            }
            if self.delimiter != b' ' || !was_bare || written > 0 {
                let text = String::from_utf8_lossy(&self.unquoted[..written]);
                // A program that quotes what was quoted already leaves a second pair.
                let inner = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
                record.push(
                    record.len(),
                    inner.filter(|inner| !inner.contains('"')).unwrap_or(&text),
                );
            }
            match result {
                Field { record_end: false } if rest.is_empty() => {
                    if self.delimiter != b' ' {
                        record.push(record.len(), "");
                    }
                    return true;
                }
                Field { record_end: false } => {}
                result => return result != InputEmpty,
            }
        }
    }
}
