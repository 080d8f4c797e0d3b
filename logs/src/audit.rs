//! The last check on any format: looks for signs that a log has not been understood.
//!
//! A reader that guesses will sometimes guess wrong, and a theory learned from the result would look as
//! sound as any other. The signs are a table that lies on its side, a column of times that was read as
//! words, numbers that are only sometimes shortened, and a log whose changing columns mostly hold names
//! among their values, or free text.

use crate::error::{Error, ErrorKind, quoted};
use crate::record::Record;
use crate::{cell, time};
use hashbrown::HashSet;

/// The records that are looked at.
const MOST_RECORDS: usize = 100;
/// Fewer cells show nothing for sure.
const LEAST_CELLS: usize = 6;
/// No machine has more states with words for names, so a column with more is text.
const MOST_WORDS: usize = 32;

/// What is known of a log's first records.
pub struct Audit<'a> {
    pub names: &'a [String],
    pub records: &'a [Record],
    /// The fields that are taken for readings.
    pub readings: Vec<usize>,
    /// Whether a clock was found that tells the records apart.
    pub has_good_clock: bool,
    /// Whether names and text among the cells are no surprise, as in an event log.
    pub expects_names: bool,
}

/// The cells of one column that hold something.
struct Column<'a> {
    name: &'a str,
    cells: Vec<&'a str>,
    distinct: usize,
}

impl Audit<'_> {
    /// The reason to think that the log was misread, if there is one.
    pub fn doubt(&self) -> Option<Error> {
        let mut by_field = vec![Vec::new(); self.names.len()];
        for (field, text) in self.records.iter().take(MOST_RECORDS).flat_map(Record::cells) {
            by_field[field].extend((!cell::is_missing(text)).then_some(text));
        }
        let column = |&field: &usize| {
            let cells: Vec<&str> = std::mem::take(&mut by_field[field]);
            let distinct = cells.iter().collect::<HashSet<_>>().len();
            Column { name: &self.names[field], distinct, cells }
        };
        let columns: Vec<_> =
            self.readings.iter().map(column).filter(|column| column.distinct > 1).collect();
        let cause = self
            .lies_on_its_side()
            .or_else(|| self.unread_times(&columns))
            .or_else(|| self.unread_values(&columns))
            .or_else(|| {
                columns.iter().filter(|_| !self.expects_names).find_map(Column::unread_multiplier)
            })?;
        Some(Error::new(ErrorKind::Ambiguous, format!("the log was not understood: {cause}")))
    }

    fn lies_on_its_side(&self) -> Option<String> {
        let (first, rest) = self
            .names
            .split_first()
            .filter(|(_, rest)| rest.len() >= LEAST_CELLS.max(self.records.len()))?;
        let mut seen = HashSet::new();
        let is_new_name = |text: &str| !text.is_empty() && !time::is_datum(text);
        let has_names_down_the_side = self
            .records
            .iter()
            .map(|record| record.get(0))
            .all(|text| is_new_name(text) && seen.insert(text));
        (has_names_down_the_side
            && !time::is_datum(first)
            && rest.iter().all(|name| time::is_datum(name) || name.is_empty()))
        .then(|| "its sensors are rows and its times are columns. Transpose it".into())
    }

    fn unread_times(&self, columns: &[Column<'_>]) -> Option<String> {
        let column = columns.iter().find(|column| !self.has_good_clock && column.holds_times())?;
        Some(format!(
            "the column {} seems to hold times, such as {}, in a spelling that is not known. Write them as 2026-03-14 08:00:00, or pass --no-time to count rows",
            quoted(column.name),
            quoted(column.cells[0])
        ))
    }

    fn unread_values(&self, columns: &[Column<'_>]) -> Option<String> {
        let judged = || {
            columns.iter().filter(|column| !self.expects_names && column.cells.len() >= LEAST_CELLS)
        };
        let with_names: Vec<_> = judged().filter(|column| column.holds_names()).collect();
        let with_text: Vec<_> = judged().filter(|column| column.holds_text()).collect();
        // One column of remarks beside one of readings is an ordinary log.
        let (column, fault) = match () {
            () if !with_names.is_empty() && 2 * with_names.len() >= columns.len() => {
                (with_names[0], "has names among its values")
            }
            () if 2 * with_text.len() > columns.len() => (with_text[0], "is free text"),
            () => return None,
        };
        Some(format!(
            "most of its readings would be lost, since the column {} {fault}, such as {} and {}. Give each sensor a column, or choose what to read with --columns",
            quoted(column.name),
            quoted(column.cells[0]),
            quoted(column.cells[1])
        ))
    }
}

fn is_number(text: &str) -> bool {
    cell::quantity(text, false).is_some()
}

/// The runs of digits in a text.
fn digit_groups(text: &str) -> usize {
    text.split(|letter: char| !letter.is_ascii_digit()).filter(|digits| !digits.is_empty()).count()
}

/// Whether a text has a name and a value in it, as `speed=12` and `{"door": "open"}` do.
fn has_named_value(text: &str) -> bool {
    text.match_indices(['=', ':']).any(|(at, mark)| {
        let (name, value) = (text[..at].trim_end_matches('"'), text[at + 1..].trim_start());
        let is_value = |letter: char| {
            letter.is_ascii_digit()
                || "-\"".contains(letter)
                || (mark == "=" && letter.is_alphabetic())
        };
        name.chars().rev().take(2).filter(|letter| letter.is_alphabetic()).count() == 2
            && value.starts_with(is_value)
    })
}

impl Column<'_> {
    fn count(&self, test: impl Fn(&str) -> bool) -> usize {
        self.cells.iter().filter(|text| test(text)).count()
    }

    fn count_pairs(&self, test: impl Fn(&str, &str) -> bool) -> usize {
        self.cells.windows(2).filter(|pair| test(pair[0], pair[1])).count()
    }

    /// Times keep their form while their digits change, and seldom come back.
    fn holds_times(&self) -> bool {
        let form = |text: &str| text.replace(|letter: char| letter.is_ascii_digit(), "");
        let least_groups = if time::is_time_name(self.name) { 1 } else { 3 };
        let is_like_a_time = |text: &str| {
            !is_number(text) && digit_groups(text) >= least_groups && !has_named_value(text)
        };
        let (all, changes) = (self.cells.len(), self.count_pairs(|before, now| before != now));
        all >= LEAST_CELLS
            && self.distinct >= 3
            && changes <= self.distinct
            && 2 * self.count(is_like_a_time) > all
            && 2 * self.count_pairs(|before, now| form(before) == form(now)) > all
    }

    /// Names stand beside values in a cell, or words and numbers keep taking turns down the column.
    fn holds_names(&self) -> bool {
        let all = self.cells.len();
        let numbers: HashSet<_> = self.cells.iter().filter(|text| is_number(text)).collect();
        let turns = || self.count_pairs(|before, now| is_number(before) != is_number(now));
        2 * self.count(has_named_value) > all
            || (numbers.len() > 3 && self.distinct > numbers.len() + 1 && 2 * turns() > all)
    }

    /// Dashboards shorten 1200 to `1.20 K`, which could as well be kelvins.
    fn unread_multiplier(&self) -> Option<String> {
        let with_unit = |units: &[&str]| {
            let has_unit = |text: &&&str| {
                cell::quantity(text, false).is_some_and(|(_, unit)| units.contains(&unit))
            };
            self.cells
                .iter()
                .filter(|text| text.contains(['.', ' ']) || units == [""])
                .find(has_unit)
        };
        let (short, plain) = with_unit(&["k", "K", "M", "Mil", "Bil"]).zip(with_unit(&[""]))?;
        Some(format!(
            "the column {} has {} beside {}. Export it with its numbers unformatted",
            quoted(self.name),
            quoted(short),
            quoted(plain)
        ))
    }

    fn holds_text(&self) -> bool {
        let all = self.cells.len();
        let is_sentence = |text: &str| text.split([' ', ',', ';', '|', '\t']).count() > 3;
        2 * self.count(|text| !is_number(text)) > all
            && 4 * self.distinct > 3 * all
            && (self.distinct > MOST_WORDS || 2 * self.count(is_sentence) > all)
    }
}
