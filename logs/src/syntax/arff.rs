//! ARFF, the format of Weka: declared attributes, and then rows between commas.

use super::splitter::Splitter;
use super::{Line, LineSyntax};
use crate::error::Error;
use crate::record::Draft;

fn after_keyword<'a>(line: &'a str, keyword: &str) -> Option<&'a str> {
    let (head, rest) = line.trim().split_at_checked(keyword.len())?;
    head.eq_ignore_ascii_case(keyword).then(|| rest.trim())
}

pub fn opens(lines: &[&str]) -> bool {
    let first = lines.iter().find(|line| !line.trim().is_empty() && !line.starts_with('%'));
    first.is_some_and(|line| after_keyword(line, "@relation").is_some())
}

#[derive(Default)]
pub struct Arff {
    rows: Option<Splitter>,
}

impl LineSyntax for Arff {
    fn parse(&mut self, line: &str, draft: &mut Draft<'_>) -> Result<Line, Error> {
        let Some(splitter) = self.rows.as_mut().filter(|_| !line.starts_with('%')) else {
            if let Some(rest) = after_keyword(line, "@attribute") {
                let name = match rest.chars().next() {
                    Some(quote @ ('\'' | '"')) => rest[1..].split(quote).next(),
                    _ => rest.split([' ', '\t', '{']).next(),
                };
                draft.fields.add_apart(name.unwrap_or_default())?;
            } else if after_keyword(line, "@data").is_some() {
                self.rows = Some(Splitter::new(b','));
            }
            return Ok(Line::Nothing);
        };
        if line.trim_start().starts_with('{') {
            return Err(Error::invalid("sparse ARFF is not read: save it densely"));
        }
        splitter.split(&line.replace('\'', "\""), draft.record);
        Ok(match (draft.record.len(), draft.fields.names.len()) {
            (cells, attributes) if cells == attributes => Line::Record,
            (cells, all) => Line::Damaged(format!("it has {cells} values for {all} attributes")),
        })
    }
}
