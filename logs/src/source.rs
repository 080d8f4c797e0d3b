//! Opens a file in any format, and reads its records one at a time. A damaged line is noted and skipped.

#[cfg(feature = "bags")]
use crate::bag::{self, Bag};
use crate::container::{Content, Unpacker};
use crate::dialect::Dialect;
use crate::error::Error;
use crate::lines::{self, Lines};
use crate::notes::Notes;
use crate::record::{Draft, Fields, Next, Record, Traits};
use crate::syntax::{self, Line, LineSyntax};
use crate::{Hints, cell, limits, names};
use std::io::Read;

enum Format {
    Text(Box<Lines>, Box<dyn LineSyntax>),
    #[cfg(feature = "bags")]
    Bag(Box<Bag>),
}

/// A file that is being read as records. It is lent the bytes for each call.
pub struct Source {
    unpacker: Unpacker,
    format: Format,
    pub traits: Traits,
    pub fields: Fields,
    pub notes: Notes,
    /// For a table, the byte between its cells and the units under its header.
    pub delimiter: Option<u8>,
    pub units: Vec<String>,
    line: u64,
}

impl Source {
    /// A live source is waited on only until a line has one of the names that a theory expects.
    pub fn open(bytes: &mut dyn Read, dialect: &Dialect, hints: &Hints) -> Result<Self, Error> {
        let expected = hints.sensors.iter().filter(|_| !hints.is_binding).map(String::as_str);
        let expected = &expected.collect::<Vec<_>>();
        let (mut fields, mut notes) = (Fields::default(), Notes::default());
        fields.wanted.clone_from(&hints.sensors);
        let (content, unpacker) = Unpacker::open(bytes)?;
        let (mut unpacker, dialect) = match content {
            Content::Text => (unpacker, dialect.clone()),
            #[cfg(feature = "bags")]
            Content::Mcap => {
                fields.add_apart("time")?;
                let format = Format::Bag(Box::new(Bag::new(&dialect.topics)));
                let (traits, delimiter, units) = (bag::TRAITS, None, Vec::new());
                return Ok(Self {
                    unpacker,
                    format,
                    traits,
                    fields,
                    notes,
                    delimiter,
                    units,
                    line: 0,
                });
            }
            #[cfg(feature = "workbooks")]
            Content::Workbook => {
                let (mut unpacker, sheet) = (unpacker, dialect.sheet.as_deref());
                let table = crate::workbook::to_csv(&mut unpacker.over(bytes), sheet, &mut notes)?;
                let (delimiter, encoding) = (Some(b','), Some("utf-8".into()));
                (Unpacker::of_bytes(table), Dialect { delimiter, encoding, ..dialect.clone() })
            }
            #[cfg(not(feature = "bags"))]
            Content::Mcap => return Err(Error::needs_feature("an MCAP bag", "bags")),
            #[cfg(not(feature = "workbooks"))]
            Content::Workbook => return Err(Error::needs_feature("a workbook", "workbooks")),
        };
        let mut lines = Box::new(Lines::new(dialect.encoding.as_deref())?);
        let head = read_head(&mut lines, &mut unpacker.over(bytes), &dialect, expected)?;
        let mut draft =
            Draft { record: &mut Record::default(), fields: &mut fields, notes: &mut notes };
        let mut chosen = syntax::choose(&head, &dialect, expected, &mut draft)?;
        if content == Content::Workbook {
            chosen.traits.name = "a workbook";
        }
        lines.hold(head);
        let syntax::Chosen { syntax, traits, delimiter, units } = chosen;
        let format = Format::Text(lines, syntax);
        Ok(Self { unpacker, format, traits, fields, notes, delimiter, units, line: 0 })
    }

    /// Whether its lines are the file's own, and so can be written back.
    pub fn is_plain_text(&self) -> bool {
        matches!(self.format, Format::Text(..)) && self.unpacker.is_plain()
    }

    /// Whether [`advance`](Self::advance) has a line to go on with, without waiting.
    pub fn is_ready(&self) -> bool {
        match &self.format {
            Format::Text(lines, syntax) => syntax.has_more() || lines.is_ready(),
            #[cfg(feature = "bags")]
            Format::Bag(_) => true,
        }
    }

    /// Reads the next record. Unless it `may_wait`, it is idle rather than ask the source for more.
    pub fn advance(
        &mut self,
        bytes: &mut dyn Read,
        record: &mut Record,
        may_wait: bool,
    ) -> Result<Next, Error> {
        loop {
            if !may_wait && !self.is_ready() {
                return Ok(Next::Idle);
            }
            record.clear();
            record.line = self.line;
            let mut draft = Draft { record, fields: &mut self.fields, notes: &mut self.notes };
            let bytes = &mut self.unpacker.over(bytes);
            let (next, line) = match &mut self.format {
                #[cfg(feature = "bags")]
                Format::Bag(bag) => (bag.advance(bytes, &mut draft)?, Line::Record),
                Format::Text(lines, syntax) => {
                    read_line(lines, bytes, &mut **syntax, &mut draft)
                        .map_err(|error| error.at(format!("line {}", lines.line.number.max(1))))?
                }
            };
            self.line = record.line;
            self.notes.records += u64::from(next == Next::Row && !matches!(line, Line::Nothing));
            match line {
                Line::Record => return Ok(next),
                Line::Damaged(reason) => self.notes.skip(record.line, reason),
                Line::Nothing | Line::Idle => {}
            }
            if next != Next::Row {
                return Ok(next);
            }
        }
    }

    pub fn note_encoding(&mut self) {
        let guessed = match &self.format {
            Format::Text(lines, _) => lines.guessed_encoding(),
            #[cfg(feature = "bags")]
            Format::Bag(_) => None,
        };
        if let Some(name) = guessed {
            self.notes.remark(format!(
                "The text is not UTF-8, and was taken as {name}; --encoding overrules that."
            ));
        }
    }
}

fn read_line(
    lines: &mut Lines,
    bytes: &mut dyn Read,
    syntax: &mut dyn LineSyntax,
    draft: &mut Draft<'_>,
) -> Result<(Next, Line), Error> {
    if syntax.has_more() {
        return Ok((Next::Row, syntax.parse("", draft)?));
    }
    match lines.advance(bytes)? {
        Next::Row => {}
        Next::End => return Ok((Next::End, syntax.finish(draft))),
        idle => return Ok((idle, Line::Nothing)),
    }
    let read = &lines.line;
    draft.record.line = read.number;
    let line = if read.is_overlong {
        Line::Damaged(format!("it is past the limit of {} bytes in a row", limits::ROW_BYTES))
    } else if has_stray_bytes(&read.text) {
        Line::Damaged(
            "it has bytes that are not text (if the whole file does, name its --encoding)".into(),
        )
    } else if read.text.trim_start().is_empty() {
        Line::Nothing
    } else {
        match syntax.parse(&read.text, draft)? {
            Line::Record if !read.is_ended && syntax.is_cut_short(draft) => {
                Line::Damaged("it is cut short".into())
            }
            Line::Idle => return Ok((Next::Idle, Line::Nothing)),
            line => line,
        }
    };
    Ok((Next::Row, line))
}

/// Control codes, other than tabs and escapes, or bytes that did not decode.
fn has_stray_bytes(text: &str) -> bool {
    // This form is vectorised, and nearly every line passes it.
    let is_plain = text.bytes().fold(true, |all, byte| all & (b' '..0xef).contains(&byte));
    !is_plain
        && text.contains(|letter: char| {
            letter == '\u{fffd}' || (letter < ' ' && !"\t\u{1b}".contains(letter))
        })
}

fn read_head(
    lines: &mut Lines,
    bytes: &mut dyn Read,
    dialect: &Dialect,
    expected: &[&str],
) -> Result<Vec<lines::Line>, Error> {
    let names = expected.iter().copied().chain(names::SENSOR.split(' '));
    let keys: Vec<_> = names.map(cell::loose_key).filter(|key| !key.is_empty()).collect();
    let is_live = !dialect.complete && !expected.is_empty();
    let (mut head, mut size, mut is_telling) = (Vec::new(), 0, false);
    while syntax::wants_more(&head, dialect.complete || lines.is_ready())
        && size <= limits::ROW_BYTES
        && (!is_telling || lines.is_ready())
    {
        match lines.advance(bytes)? {
            Next::Row => {}
            Next::End => break,
            _ => continue,
        }
        let text = &lines.line.text;
        is_telling |= text == super::messages::OPENING;
        if is_live && !is_telling && !text.trim().is_empty() {
            let line_key = cell::loose_key(text);
            is_telling = dialect.headless
                || dialect.syntax.is_some_and(|syntax| syntax != crate::dialect::Syntax::Table)
                || text.starts_with('{')
                || keys.iter().any(|key| line_key.contains(key));
        }
        size += text.len();
        head.push(lines.line.clone());
    }
    if 2 * head.iter().filter(|line| line.text.contains('\0')).count() > head.len() {
        return Err(Error::invalid("this is not text, nor any format that is known"));
    }
    Ok(head)
}
