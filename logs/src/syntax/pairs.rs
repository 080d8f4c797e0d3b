//! `name:value` and `name=value`, as serial monitors and logfmt write them.

use super::{Line, LineSyntax, asides};
use crate::error::Error;
use crate::record::Draft;
use crate::time;

const SEPARATORS: [char; 5] = [',', ';', '\t', '|', ' '];

/// The time that leads a line, if any, and the pairs after it.
fn pairs(line: &str) -> Option<(&str, Vec<(&str, &str)>)> {
    // Each mark that follows a word ends a name, which starts after the last separator before it.
    let mut names = Vec::new();
    for (mark, _) in line.match_indices([':', '=']) {
        let end = line[..mark].trim_end().len();
        let start = line[..end].rfind(SEPARATORS).map_or(0, |at| at + 1);
        let after_last =
            names.last().is_none_or(|&(_, _, last): &(usize, usize, usize)| start > last);
        // `TOD#06:00:00` is a time.
        let name = &line[start..end];
        if after_last && name.starts_with(char::is_alphabetic) && !name.contains('#') {
            names.push((start, end, mark));
        }
    }
    let lead =
        line[..names.first()?.0].trim_matches([' ', '\t', ',', ';', '-', '>', '[', ']', '|']);
    let ends = names.iter().skip(1).map(|&(start, _, _)| start).chain([line.len()]);
    let pair = |(&(start, end, mark), next): (&(usize, usize, usize), usize)| {
        (&line[start..end], line[mark + 1..next].trim_matches(SEPARATORS).trim_matches('"'))
    };
    let pairs: Vec<_> = names.iter().zip(ends).map(pair).collect();
    let is_value = |text: &str| {
        !text.is_empty() && text.split_whitespace().count() <= 2 && !text.contains([';', '\t'])
    };
    let is_sound =
        (lead.is_empty() || time::is_datum(lead)) && pairs.iter().all(|(_, value)| is_value(value));
    is_sound.then_some((lead, pairs))
}

pub fn is_line(line: &str) -> bool {
    pairs(line).is_some_and(|(_, pairs)| {
        pairs.iter().all(|(_, value)| !value.contains(',') || time::is_datum(value))
    })
}

pub struct Pairs;

impl LineSyntax for Pairs {
    fn parse(&mut self, line: &str, draft: &mut Draft<'_>) -> Result<Line, Error> {
        if asides::is_remark(line) {
            return Ok(Line::Nothing);
        }
        let Some((lead, pairs)) = pairs(line) else {
            return Ok(Line::Damaged("it is not a line of name:value pairs".into()));
        };
        if !lead.is_empty() {
            draft.add("time", lead)?;
        }
        pairs.into_iter().try_for_each(|(name, text)| draft.add(name, text))?;
        Ok(Line::Record)
    }
}
