//! ARFF, the format of Weka: declared attributes, and then rows between commas.

use super::{Line, LineSyntax};
use crate::error::Error;
use crate::record::{Draft, Record};

fn after_keyword<'a>(line: &'a str, keyword: &str) -> Option<&'a str> {
    let (head, rest) = line.trim().split_at_checked(keyword.len())?;
    head.eq_ignore_ascii_case(keyword).then(|| rest.trim())
}

pub fn opens(lines: &[&str]) -> bool {
    let first = lines.iter().find(|line| !line.trim().is_empty() && !line.starts_with('%'));
    first.is_some_and(|line| after_keyword(line, "@relation").is_some())
}

/// Splits a row at its commas. A value may be in either kind of quote, with a backslash as the escape.
fn split(line: &str, record: &mut Record) {
    let (mut letters, mut value, mut open_quote) = (line.chars(), String::new(), None);
    while let Some(letter) = letters.next() {
        match (letter, open_quote) {
            ('\\', Some(_)) => value.extend(letters.next()),
            (_, Some(quote)) if letter == quote => open_quote = None,
            ('\'' | '"', None) if value.trim().is_empty() => open_quote = Some(letter),
            (',', None) => record.push(record.len(), &std::mem::take(&mut value)),
            _ => value.push(letter),
        }
    }
    record.push(record.len(), &value);
}

#[derive(Default)]
pub struct Arff {
    has_met_data: bool,
}

impl LineSyntax for Arff {
    fn parse(&mut self, line: &str, draft: &mut Draft<'_>) -> Result<Line, Error> {
        if !self.has_met_data || line.starts_with('%') {
            if let Some(rest) = after_keyword(line, "@attribute") {
                let name = match rest.chars().next() {
                    Some(quote @ ('\'' | '"')) => rest[1..].split(quote).next(),
                    _ => rest.split([' ', '\t', '{']).next(),
                };
                draft.fields.add_apart(name.unwrap_or_default())?;
            } else if after_keyword(line, "@data").is_some() {
                self.has_met_data = true;
            }
            return Ok(Line::Nothing);
        }
        if line.trim_start().starts_with('{') {
            return Err(Error::invalid("sparse ARFF is not read: save it densely"));
        }
        split(line, draft.record);
        Ok(match (draft.record.len(), draft.fields.names.len()) {
            (cells, attributes) if cells == attributes => Line::Record,
            (cells, all) => Line::Damaged(format!("it has {cells} values for {all} attributes")),
        })
    }
}
