//! The rows of a CSV or JSON Lines file, as they arrive.

use super::{Dialect, asides, cell, json_lines, sniff};
use crate::decode::Decoded;
use crate::error::{Error, ErrorKind, quoted};
use crate::limits;
use csv::StringRecord;

use std::io::{self, BufRead, BufReader, Chain, Cursor, Read};

/// The lines from which the delimiter and the header are worked out.
const SAMPLE_LINES: usize = 200;

/// Decoded text with every line ending as `\n`, which refuses to run on without one row being done.
pub(super) struct Lines<R> {
    decoded: Decoded<R>,
    after_return: bool,
    /// The bytes read since the reader last finished a row.
    unfinished: usize,
}

impl<R: Read> Read for Lines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Error::check_limit(
            self.unfinished,
            limits::ROW_BYTES,
            "bytes in a row (is a quote left open?)",
        )
        .map_err(io::Error::other)?;
        loop {
            let read = self.decoded.read(buffer)?;
            self.unfinished += read;
            if read == 0 || (!self.after_return && !buffer[..read].contains(&b'\r')) {
                return Ok(read);
            }
            let mut kept = 0;
            for at in 0..read {
                let byte = buffer[at];
                let repeats =
                    std::mem::replace(&mut self.after_return, byte == b'\r') && byte == b'\n';
                buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                kept += usize::from(!repeats);
            }
            if kept > 0 {
                return Ok(kept);
            }
        }
    }
}

type Text<R> = Chain<Cursor<Vec<u8>>, BufReader<Lines<R>>>;

enum Parser<R> {
    Csv(Box<csv::Reader<Text<R>>>),
    JsonLines(Box<Text<R>>),
}

pub(super) struct Records<R> {
    parser: Parser<R>,
    pub columns: Vec<String>,
    pub record: StringRecord,
    pub line: u64,
    /// `None` for JSON Lines.
    pub delimiter: Option<u8>,
    /// The records above the header, and the rows with fewer cells than it.
    pub preamble: Vec<StringRecord>,
    pub short_rows: usize,
    /// The rows of units or totals that were passed over.
    pub asides: usize,
    met_row: bool,
}

fn read_line(source: &mut impl BufRead, text: &mut String) -> Result<bool, Error> {
    Ok(source.read_line(text)? > 0)
}

impl<R: Read> Records<R> {
    /// With `expected` names the header is the first line that has one, so that a live pipe is not
    /// waited on for more. Otherwise it is worked out from a sample.
    pub fn open(source: R, dialect: &Dialect, expected: &[&str]) -> Result<Self, Error> {
        let label = |label: &String| {
            encoding_rs::Encoding::for_label(label.as_bytes())
                .ok_or_else(|| Error::invalid(format!("unknown encoding {}", quoted(label))))
        };
        let decoded = Decoded::new(source, dialect.encoding.as_ref().map(label).transpose()?);
        let mut lines = BufReader::new(Lines { decoded, after_return: false, unfinished: 0 });
        let (mut sample, mut found) = (String::new(), None);
        for number in 1..=SAMPLE_LINES {
            let start = sample.len();
            if start > limits::ROW_BYTES
                || !read_line(&mut lines, &mut sample)
                    .map_err(|error| error.at(format!("line {number}")))?
            {
                break;
            }
            lines.get_mut().unfinished = 0;
            if sample.contains('\0') {
                return Err(Error::invalid("this is not text").at(format!("line {number}")));
            }
            let opening = sniff::without_remarks(&sample);
            if opening.strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with('{')) {
                return Err(Error::invalid(
                    "this is one JSON array: write an object on each line instead, as jq -c '.[]' does",
                ));
            }
            if opening.starts_with('{') {
                let parser =
                    Parser::JsonLines(Box::new(Cursor::new(sample.into_bytes()).chain(lines)));
                return Ok(Self::new(parser, None));
            }
            let delimiters =
                dialect.delimiter.map_or(sniff::DELIMITERS.to_vec(), |delimiter| vec![delimiter]);
            let matches = |&delimiter: &u8| {
                let cells = sniff::split(&sample[start..], delimiter).concat();
                expected
                    .iter()
                    .filter(|name| cell::find(cells.iter().map(String::as_str), name).is_some())
                    .count()
            };
            found = delimiters
                .into_iter()
                .filter(|delimiter| !expected.is_empty() && matches(delimiter) > 0)
                .max_by_key(matches)
                .map(|delimiter| (delimiter, start));
            if found.is_some()
                || (dialect.headless && !expected.is_empty() && !sample.trim().is_empty())
            {
                break;
            }
        }
        let delimiter = dialect
            .delimiter
            .or(found.map(|found| found.0))
            .or(sniff::declared_delimiter(&sample))
            .unwrap_or_else(|| sniff::delimiter(&sample));
        let rows = sniff::split(&sample, delimiter);
        let skipped = match found {
            _ if dialect.headless => 0,
            Some((_, start)) => sniff::split(&sample[..start], delimiter).len(),
            None => sniff::header(&rows)?,
        };
        let reader = csv::ReaderBuilder::new()
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(Cursor::new(sample.into_bytes()).chain(lines));
        let mut records = Self::new(Parser::Csv(Box::new(reader)), Some(delimiter));
        if dialect.headless {
            records.columns =
                (1..=rows.first().map_or(0, Vec::len)).map(|number| number.to_string()).collect();
        } else {
            for _ in 0..=skipped {
                records.read_record()?;
                records.preamble.push(records.record.clone());
            }
            records.columns =
                records.record.iter().map(|name| cell::trimmed(name).to_owned()).collect();
        }
        records.check_columns().map(|()| records)
    }

    fn new(parser: Parser<R>, delimiter: Option<u8>) -> Self {
        Self {
            parser,
            columns: Vec::new(),
            record: StringRecord::new(),
            line: 0,
            delimiter,
            preamble: Vec::new(),
            short_rows: 0,
            asides: 0,
            met_row: false,
        }
    }

    fn check_columns(&self) -> Result<(), Error> {
        Error::check_limit(self.columns.len(), limits::COLUMNS, "columns")?;
        let mut seen = hashbrown::HashSet::new();
        let repeated = self.columns.iter().find(|name| !name.is_empty() && !seen.insert(*name));
        repeated.map_or(Ok(()), |name| {
            Err(Error::invalid(format!("two columns are called {}: rename one", quoted(name)))
                .at(self.place()))
        })
    }

    pub fn place(&self) -> String {
        format!("line {}", self.line)
    }

    fn lines(&mut self) -> &mut Lines<R> {
        let text = match &mut self.parser {
            Parser::Csv(reader) => reader.get_mut(),
            Parser::JsonLines(text) => text,
        };
        text.get_mut().1.get_mut()
    }

    /// The code page, if it had to be guessed.
    pub fn guessed_encoding(&mut self) -> Option<&'static str> {
        self.lines().decoded.guessed.map(encoding_rs::Encoding::name)
    }

    /// The present row's text in a column, without padding.
    pub fn cell(&self, column: usize) -> &str {
        cell::trimmed(self.record.get(column).unwrap_or(""))
    }

    /// Reads the next record, whatever it holds.
    pub fn read_record(&mut self) -> Result<bool, Error> {
        self.lines().unfinished = 0;
        match &mut self.parser {
            Parser::Csv(reader) => {
                self.line = reader.position().line();
                let more =
                    reader.read_record(&mut self.record).map_err(|error| match error.into_kind() {
                        csv::ErrorKind::Io(error) => Error::from(error),
                        _ => Error::invalid("the row is not text"),
                    });
                // The reader's own position for a record lies before any empty lines above it.
                let breaks = self.record.as_slice().matches('\n').count() as u64;
                if breaks > 0
                    && self
                        .record
                        .iter()
                        .any(|text| text.ends_with('\n') && text.matches('\n').count() > 1)
                {
                    return Err(Error::invalid("a quote is never closed").at(self.place()));
                }
                self.line = self.line.max(reader.position().line().saturating_sub(1 + breaks));
                more
            }
            Parser::JsonLines(source) => {
                let mut text = String::new();
                self.line += 1;
                read_line(source, &mut text).and_then(|more| self.take_json(&text).map(|()| more))
            }
        }
        .map_err(|error| error.at(self.place()))
    }

    fn take_json(&mut self, text: &str) -> Result<(), Error> {
        let mut cells = Vec::new();
        if !text.trim().is_empty() && !asides::is_remark(text) {
            json_lines::flatten("", json_lines::object(text)?, &mut cells);
        }
        let mut row = vec![String::new(); self.columns.len()];
        for (at, (name, text)) in cells.into_iter().enumerate() {
            let column = Some(at)
                .filter(|&at| self.columns.get(at) == Some(&name))
                .or_else(|| self.columns.iter().position(|known| *known == name));
            match column {
                Some(column) => row[column] = text,
                None => {
                    Error::check_limit(self.columns.len() + 1, limits::COLUMNS, "columns")?;
                    self.columns.push(name);
                    row.push(text);
                }
            }
        }
        self.record = row.into();
        Ok(())
    }

    /// Whether the present record holds readings: it is not empty, a comment, the header again, units
    /// or a total. To be asked once for each record.
    pub fn is_row(&mut self) -> bool {
        let cells = || (0..self.record.len()).map(|column| self.cell(column));
        let is_comment = self.record.len() < self.columns.len() && asides::is_remark(self.cell(0));
        let has_header = !self.preamble.is_empty();
        if is_comment
            || cells().all(str::is_empty)
            || (has_header && cells().eq(self.columns.iter().map(String::as_str)))
        {
            return false;
        }
        let is_aside = has_header
            && ((!self.met_row && asides::is_units(&self.columns, cells()))
                || self.columns.first().is_some_and(|name| asides::is_summary(name, self.cell(0))));
        self.met_row = true;
        self.asides += usize::from(is_aside);
        !is_aside
    }

    /// Refuses a row with readings that no column owns.
    pub fn check_row(&mut self) -> Result<(), Error> {
        let (cells, named) = (
            self.record.len(),
            self.columns.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1),
        );
        self.short_rows += usize::from(cells < named);
        if (self.columns.len()..cells).all(|column| self.cell(column).is_empty()) {
            return Ok(());
        }
        let cause = format!(
            "the row has {cells} cells and the header {}: quote cells that hold the delimiter, or pass --delimiter",
            self.columns.len()
        );
        Err(Error::new(ErrorKind::Ambiguous, cause).at(self.place()))
    }

    /// Goes to the next row of readings.
    pub fn advance(&mut self) -> Result<bool, Error> {
        while self.read_record()? {
            if self.is_row() {
                return self.check_row().map(|()| true);
            }
        }
        Ok(false)
    }
}
