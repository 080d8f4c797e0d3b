//! The ways in which logs are written as text, a file for each. To add one, list it in [`choose`].

mod alternating;
mod arff;
pub(crate) mod asides;
mod delimited;
mod header;
mod influx;
pub(crate) mod json_lines;
mod messages;
mod pairs;
mod payload;
mod preamble;
mod program_log;
pub(crate) mod splitter;
mod topics;
mod twincat;
mod vcd;

use super::lines;
use super::record::{Draft, Traits};
use crate::decode::decode_into;
use crate::dialect::{Dialect, Syntax};
use crate::error::Error;

/// The lines from which the syntax and the header are worked out, after any block of settings.
const SAMPLE_LINES: usize = 200;
/// The longest block of settings that a table is looked for under.
const MOST_SETTINGS: usize = 3000;

/// Whether more lines could change what [`choose`] makes of `head`. It is true up to the usual sample, and
/// beyond it if those lines may all be settings.
pub fn wants_more(head: &[lines::Line], may_read_ahead: bool) -> bool {
    let has_readings = || {
        head.iter().rev().take(SAMPLE_LINES / 4).all(|line| preamble::starts_with_datum(&line.text))
    };
    head.len() < SAMPLE_LINES
        || (may_read_ahead
            && head.len() < MOST_SETTINGS
            && (!head.len().is_multiple_of(SAMPLE_LINES) || !has_readings()))
}

/// What a line came to.
pub enum Line {
    /// A record, which is in the draft.
    Record,
    /// No readings: a comment, a header or a part of a longer record.
    Nothing,
    /// No readings either, but a sign that time has passed on a live source.
    Idle,
    /// It cannot be read, for this reason.
    Damaged(String),
}

pub trait LineSyntax: Send + Sync {
    fn parse(&mut self, line: &str, draft: &mut Draft<'_>) -> Result<Line, Error>;

    /// Whether the last line holds another record, which parsing an empty line will give.
    fn has_more(&self) -> bool {
        false
    }

    /// Whether a record from a line with no end looks cut short.
    fn is_cut_short(&self, _draft: &Draft<'_>) -> bool {
        false
    }

    /// What is left at the end of the file.
    fn finish(&mut self, _draft: &mut Draft<'_>) -> Line {
        Line::Nothing
    }
}

pub struct Chosen {
    pub syntax: Box<dyn LineSyntax>,
    pub traits: Traits,
    /// For a table, the byte between cells.
    pub delimiter: Option<u8>,
    /// The units under a table's header.
    pub units: Vec<String>,
}

impl Chosen {
    fn new(name: &'static str, syntax: impl LineSyntax + 'static) -> Self {
        let traits = Traits { name, is_open: true, ..Traits::default() };
        Self { syntax: Box::new(syntax), traits, delimiter: None, units: Vec::new() }
    }

    /// The same, as a format of timed events. The time takes the first field.
    fn of_events(mut self, draft: &mut Draft<'_>) -> Result<Self, Error> {
        (self.traits.is_timed, self.traits.is_events) = (true, true);
        draft.fields.add_apart("time")?;
        Ok(self)
    }
}

/// Works out the syntax from the first lines. `expected` are names that the header should have.
pub fn choose(
    head: &[lines::Line],
    dialect: &Dialect,
    expected: &[&str],
    draft: &mut Draft<'_>,
) -> Result<Chosen, Error> {
    let texts: Vec<_> = head.iter().map(|line| line.text.as_str()).collect();
    if texts.first() == Some(&super::messages::OPENING) {
        let mut chosen = Chosen::new("a broker's messages", messages::Messages::new(dialect));
        chosen.traits.is_shared = true;
        return chosen.of_events(draft);
    }
    let header_line =
        preamble::header_line(&texts, dialect.delimiter).filter(|_| !dialect.headless);
    let start = header_line.unwrap_or(0);
    let texts = &texts[..texts.len().min(start + SAMPLE_LINES)];
    let is_content = |text: &&str| !text.trim().is_empty() && !asides::is_remark(text);
    let content: Vec<_> = texts[start..].iter().copied().filter(is_content).collect();
    // A banner or a damaged line must not hide what most lines are.
    let most = |test: fn(&str) -> bool| {
        2 * content.iter().filter(|line| test(line)).count() > content.len()
    };
    let opening = texts.iter().copied().find(is_content).map_or("", str::trim_start);
    let is_free = dialect.syntax.is_none() && dialect.delimiter.is_none();
    if is_free {
        refuse_foreign(&content)?;
    }
    let is_json = |line: &str| line.trim_start().starts_with('{');
    let syntax = match dialect.syntax {
        Some(syntax) => syntax,
        None if is_json(opening) || most(is_json) => Syntax::JsonLines,
        None if !is_free => Syntax::Table,
        None if vcd::opens(opening) => {
            return Chosen::new("a value change dump", vcd::Vcd::default()).of_events(draft);
        }
        None if arff::opens(texts) => return Ok(Chosen::new("ARFF", arff::Arff::default())),
        None if twincat::opens(texts) => {
            return Chosen::new("TwinCAT Scope", twincat::Scope::default()).of_events(draft);
        }
        None if most(influx::is_line) => Syntax::Influx,
        None if most(topics::is_line) => Syntax::Topics,
        None if most(pairs::is_line) => Syntax::Pairs,
        None if most(program_log::is_line) => {
            if !content.iter().any(|line| program_log::has_readings(line)) && dialect.complete {
                return Err(Error::invalid(
                    "this is a program's log of messages, and none of the first gives a reading as name=value, as 'name' and a value, or as JSON: pick out the readings as CSV",
                ));
            }
            return Chosen::new("a program's log of messages", program_log::ProgramLog)
                .of_events(draft);
        }
        None => {
            let is_table =
                dialect.headless || dialect.arrangement.is_some() || !dialect.sensor.is_empty();
            if let Some(delimiter) =
                alternating::delimiter(&content, expected).filter(|_| !is_table)
            {
                let syntax = alternating::Alternating::new(delimiter);
                return Chosen::new("names and values in turn", syntax).of_events(draft);
            }
            Syntax::Table
        }
    };
    match syntax {
        Syntax::JsonLines => Ok(Chosen::new("JSON Lines", json_lines::JsonLines)),
        Syntax::Influx => {
            Chosen::new("InfluxDB line protocol", influx::Influx::new(&content)).of_events(draft)
        }
        Syntax::Topics => {
            Chosen::new("topics and payloads", topics::Topics::new(&content)).of_events(draft)
        }
        Syntax::Pairs => Ok(Chosen::new("name:value pairs", pairs::Pairs)),
        Syntax::Table => {
            let layout = header::Layout::find(texts, header_line, dialect, expected, draft.notes)?;
            let (delimiter, units) = (Some(layout.delimiter), layout.units.clone());
            let mut chosen = Chosen::new("a table", delimited::Delimited::new(layout, draft)?);
            chosen.traits.is_open = false;
            Ok(Chosen { delimiter, units, ..chosen })
        }
    }
}

/// Refuses text that would be misread as a table.
fn refuse_foreign(content: &[&str]) -> Result<(), Error> {
    let Some(first) = content.first().map(|line| line.trim()) else { return Ok(()) };
    let after_bracket = first.strip_prefix('[').map(str::trim_start);
    let next = content.get(1).map_or("", |line| line.trim_start());
    let is_frame = |line: &&str| {
        let words: Vec<_> = line.split_whitespace().collect();
        matches!(words[..], [time, _, frame, ..] if time.starts_with('(') && frame.contains('#'))
            || matches!(words[..], [bus, _, size, ..] if bus.contains("can") && size.starts_with('['))
    };
    let key = crate::cell::loose_key(first);
    let cause = if after_bracket
        .is_some_and(|rest| if rest.is_empty() { next } else { rest }.starts_with('{'))
    {
        "this is one JSON array: write an object on each line instead, as jq -c '.[]' does"
    } else if content.iter().take(4).all(is_frame) {
        "this is a log of CAN frames, which mean little without their database: decode it first, as `cantools decode` does"
    } else if key.starts_with("starttimeendtime") || key.starts_with("startend") {
        "its rows are intervals, with a start and an end: write an event for each start and each end, or pass --syntax table"
    } else {
        return Ok(());
    };
    Err(Error::invalid(cause))
}

/// Whether a file that starts with these bytes is one JSON document, rather than a table or JSON Lines.
pub fn is_json_document(head: &[u8]) -> bool {
    let mut text = String::new();
    // A fault in the encoding is for the proper reader to report.
    let _ = decode_into(head, &mut text);
    let is_content = |line: &&str| !line.trim().is_empty() && !asides::is_remark(line);
    let mut lines = text.split(['\n', '\r']).filter(is_content).map(str::trim);
    let Some(first) = lines.next().filter(|line| line.starts_with('{')) else { return false };
    let is_row = |line: &str| {
        json_lines::object(line).is_ok_and(|row| {
            let is_structure =
                |key| row.get(key).is_some_and(|value| value.is_object() || value.is_array());
            !["episodes", "objects", "predicates", "laws"].into_iter().any(is_structure)
        })
    };
    // A first line that is cut short is followed by whole rows.
    !(is_row(first) || (first.len() > 1 && lines.next().is_some_and(is_row)))
}
