//! Tables: cells between delimiters, or between spaces.

use super::header::Layout;
use super::splitter::Splitter;
use super::{Line, LineSyntax, asides};
use crate::error::Error;
use crate::record::Draft;
use crate::{cell, limits, time};
use hashbrown::HashSet;

/// The words of a column that are remembered, to tell one that is cut short.
const KNOWN_WORDS: usize = 32;

pub struct Delimited {
    layout: Layout,
    header_names: HashSet<String>,
    splitter: Splitter,
    /// The lines so far of a row whose quote is still open, and the number of the first.
    open: Option<(String, u64)>,
    known_words: Vec<Vec<String>>,
    has_met_row: bool,
    /// After a header with other columns, the place in a line of each of the first header's.
    places: Option<Vec<Option<usize>>>,
}

impl Delimited {
    pub fn new(mut layout: Layout, draft: &mut Draft<'_>) -> Result<Self, Error> {
        layout.names.iter().try_for_each(|name| draft.fields.add_apart(name).map(drop))?;
        let mut rows = std::mem::take(&mut layout.rows);
        // The last may be the very row that is cut short.
        rows.pop();
        let mut known_words = vec![Vec::new(); layout.names.len()];
        for row in rows.into_iter().filter(|row| row.len() == layout.names.len()) {
            for (words, text) in known_words.iter_mut().zip(row) {
                if words.len() < KNOWN_WORDS && !words.contains(&text) {
                    words.push(text);
                }
            }
        }
        let splitter = Splitter::new(layout.delimiter);
        let header_names = layout.header.iter().cloned().collect();
        Ok(Self {
            layout,
            header_names,
            splitter,
            open: None,
            known_words,
            has_met_row: false,
            places: None,
        })
    }

    /// Splits the line, with those before it if they left a quote open. Says whether a row is whole.
    fn gather(&mut self, line: &str, draft: &mut Draft<'_>) -> bool {
        let is_closed = self.splitter.split(line, draft.record);
        let Some((mut text, number)) = self.open.take() else {
            self.open = (!is_closed).then(|| (line.to_owned(), draft.record.line));
            return is_closed;
        };
        let width = self.layout.names.len();
        let stands_alone = is_closed
            && width > 1
            && draft.record.len() == width
            && line.matches('"').count().is_multiple_of(2);
        if stands_alone || text.len() > limits::ROW_BYTES {
            draft.notes.skip(number, "a quote is never closed".into());
            return is_closed;
        }
        text = text + "\n" + line;
        // Only a quote can close the cell, and splitting again for each line would take too long.
        let is_closed = line.contains('"') && self.splitter.split(&text, draft.record);
        self.open = (!is_closed).then_some((text, number));
        is_closed
    }

    /// Whether a record is empty, a comment, the header again, units or a total.
    fn is_aside(&mut self, draft: &mut Draft<'_>) -> bool {
        let (record, names) = (&*draft.record, &self.layout.names);
        let cells = || record.cells().map(|(_, text)| text);
        let first = record.get(0);
        let is_comment = asides::is_remark(first)
            && !cell::is_missing(first)
            && (record.len() != names.len() || names[0].is_empty());
        if is_comment || cells().all(str::is_empty) {
            return true;
        }
        let header = &self.layout.header;
        let is_name = |text: &str| !text.is_empty() && self.header_names.contains(text);
        if cells().eq(header) {
            self.places = None;
            return true;
        } else if !first.starts_with(|letter: char| letter.is_ascii_digit())
            && !cells().any(time::is_datum)
            && 2 * cells().filter(|text| is_name(text)).count() > header.len().max(2)
            && header.iter().all(|name| cells().filter(|text| text == name).count() <= 1)
        {
            self.places =
                Some(header.iter().map(|name| cells().position(|text| text == name)).collect());
            draft.notes.warn("A later header has other columns, which are matched by name.".into());
            return true;
        }
        let has_header = !self.layout.header.is_empty();
        let is_units = !self.has_met_row && asides::is_units(names, cells());
        let is_aside = has_header && (is_units || asides::is_summary(&names[0], first));
        self.has_met_row |= !is_aside;
        if is_aside {
            draft.notes.remark("Passed over rows of units or totals.");
        }
        is_aside
    }
}

impl LineSyntax for Delimited {
    fn parse(&mut self, line: &str, draft: &mut Draft<'_>) -> Result<Line, Error> {
        if draft.record.line <= self.layout.skipped as u64
            || !self.gather(line, draft)
            || self.is_aside(draft)
        {
            return Ok(Line::Nothing);
        }
        if let Some(places) = &self.places {
            let written = std::mem::take(draft.record);
            draft.record.line = written.line;
            for (field, place) in places.iter().enumerate() {
                draft.record.push(field, place.map_or("", |place| written.get(place)));
            }
        }
        let (cells, names) = (draft.record.len(), &self.layout.names);
        if cells == names.len() {
            return Ok(Line::Record);
        }
        let named = names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        let first = draft.record.get(0);
        let is_stray = cells == 1
            && !time::is_datum(first)
            && !self.known_words[0].iter().any(|word| word == first)
            && (first.contains(' ') || self.known_words[0].iter().all(|word| time::is_datum(word)));
        // With no header and only spaces between cells, words at the end of a line are a remark on it.
        let is_remark = self.layout.delimiter == b' '
            && self.layout.header.is_empty()
            && draft.record.get(names.len()).starts_with(|letter: char| !letter.is_ascii_digit())
            && !draft.record.cells().skip(names.len()).any(|(_, text)| time::is_datum(text));
        if is_remark {
            draft.notes.remark("Passed over the words at the end of some lines.");
        } else if draft.record.cells().skip(names.len()).any(|(_, text)| !text.is_empty()) {
            return Ok(Line::Damaged(format!(
                "the row has {cells} cells and the header {} (if cells hold the delimiter, quote them or pass --delimiter)",
                names.len()
            )));
        } else if cells < named && is_stray {
            return Ok(Line::Damaged("it is not a row of the table".into()));
        } else if cells < named && self.is_cut_short(draft) {
            return Ok(Line::Damaged("it is cut short".into()));
        } else if cells < named {
            draft
                .notes
                .remark("Some rows have fewer cells than the header; the rest count as missing.");
        }
        draft.record.truncate(names.len());
        Ok(Line::Record)
    }

    fn is_cut_short(&self, draft: &Draft<'_>) -> bool {
        let Some((column, last)) = draft.record.cells().last() else { return false };
        let known = &self.known_words[column];
        let decimals = |text: &str| text.rsplit_once('.').map(|(_, digits)| digits.len());
        if last.is_empty() || known.iter().any(|word| word == last) {
            false
        } else if cell::number(last, false).is_some() {
            // A logger that always writes so many decimals has not chosen to write fewer.
            let usual = known.first().and_then(|word| decimals(word));
            known.len() == KNOWN_WORDS
                && decimals(last) < usual
                && known.iter().all(|word| decimals(word) == usual)
        } else {
            known.iter().any(|word| word.starts_with(last))
        }
    }

    fn finish(&mut self, draft: &mut Draft<'_>) -> Line {
        let Some((_, number)) = self.open.take() else { return Line::Nothing };
        draft.record.line = number;
        Line::Damaged("a quote is never closed".into())
    }
}
