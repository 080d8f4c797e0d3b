//! Reads the text of one cell: as a number, a truth value, or a sign that the reading is missing. It also
//! compares names in a way that ignores case, spacing and Unicode form.

use crate::error::{Error, quoted};
use hashbrown::HashMap;
use unicode_normalization::UnicodeNormalization;

pub const SPREADSHEET_ERRORS: [&str; 6] =
    ["#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"];
pub const MISSING: [&str; 14] = [
    "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "null", "(null)", "nil", "\\n", "-", "--",
    "?",
];
/// What home automation writes while a device is out of reach.
pub const OUT_OF_REACH: [&str; 2] = ["unavailable", "unknown"];
pub const TRUE: [&str; 13] = [
    "true",
    "t",
    "yes",
    "y",
    "on",
    "wahr",
    "ja",
    "vrai",
    "oui",
    "verdadero",
    "vero",
    "waar",
    "истина",
];
pub const FALSE: [&str; 13] = [
    "false", "f", "no", "n", "off", "falsch", "nein", "faux", "non", "falso", "nee", "onwaar",
    "ложь",
];

/// Without padding, which includes no-break spaces and stray byte-order marks.
#[inline]
pub fn trimmed(text: &str) -> &str {
    let is_plain = |byte: Option<&u8>| byte.is_none_or(u8::is_ascii_graphic);
    if is_plain(text.as_bytes().first()) && is_plain(text.as_bytes().last()) {
        return text;
    }
    let inner = text.trim_matches(|letter: char| letter.is_whitespace() || letter == '\u{feff}');
    // A quote that follows padding is not a quote to the CSV reader.
    let unquoted = inner
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'))
        .filter(|_| text.starts_with(' '));
    unquoted.map_or(inner, str::trim)
}

pub fn is_missing(text: &str) -> bool {
    text.is_empty()
        || (!text.starts_with(|letter: char| letter.is_ascii_digit())
            && MISSING
                .iter()
                .chain(&SPREADSHEET_ERRORS)
                .chain(&OUT_OF_REACH)
                .any(|word| text.eq_ignore_ascii_case(word)))
}

/// A word for no value among numbers and truths, but a value like any other among words.
pub fn is_none(text: &str) -> bool {
    let unsigned = text.trim_start_matches(['-', '+']);
    ["none", "inf", "infinity"].iter().any(|word| unsigned.eq_ignore_ascii_case(word))
}

/// Equal for names and words that differ only in case, spacing or Unicode form.
pub fn key(text: &str) -> String {
    text.nfkc().collect::<String>().split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}

/// Equal for column names that also differ in what stands between their words.
pub fn loose_key(text: &str) -> String {
    text.nfkc().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The column called `name`: spelled exactly so, or else the only one that is spelled nearly so.
pub fn find<'a>(columns: impl Iterator<Item = &'a str> + Clone, name: &str) -> Option<usize> {
    let by = |fold: fn(&str) -> String| {
        let wanted = fold(name);
        let mut matches = columns
            .clone()
            .enumerate()
            .filter(|(_, column)| !wanted.is_empty() && fold(column) == wanted);
        matches.next().filter(|_| matches.next().is_none()).map(|(at, _)| at)
    };
    columns.clone().position(|column| column == name).or_else(|| by(key)).or_else(|| by(loose_key))
}

/// Finds many names among the same columns as [`find`] does, in constant time each.
#[derive(Default)]
pub struct NameIndex {
    /// For each way of folding a name, the column that has it, or `None` if several have.
    by_fold: [HashMap<String, Option<usize>>; 3],
}

const FOLDS: [fn(&str) -> String; 3] = [str::to_owned, key, loose_key];

impl NameIndex {
    pub fn new<'a>(columns: impl Iterator<Item = &'a str>) -> Self {
        let mut index = Self::default();
        for (at, name) in columns.enumerate() {
            let [exact, folded @ ..] = &mut index.by_fold;
            exact.entry_ref(name).or_insert(Some(at));
            for (columns, fold) in folded.iter_mut().zip(&FOLDS[1..]) {
                columns.entry(fold(name)).and_modify(|column| *column = None).or_insert(Some(at));
            }
        }
        index.by_fold[1..].iter_mut().for_each(|columns| _ = columns.remove(""));
        index
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.by_fold.iter().zip(FOLDS).find_map(|(columns, fold)| *columns.get(&fold(name))?)
    }
}

pub fn truth(text: &str) -> Option<bool> {
    let word = text.to_lowercase();
    let numeric =
        number(text, false).filter(|&value| value == 0.0 || value == 1.0).map(|value| value == 1.0);
    numeric.or(TRUE.contains(&&*word).then_some(true)).or(FALSE.contains(&&*word).then_some(false))
}

/// Whether `mark` could be grouping thousands in these digits.
fn groups_thousands(digits: &str, mark: char) -> bool {
    let mut groups = digits.split(mark);
    groups.next().is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'))
        && groups.all(|group| group.len() == 3)
}

/// Whether a number's own spelling shows a decimal comma or a decimal point. `1,234` shows neither.
pub fn shows_decimal_comma(text: &str) -> Option<bool> {
    let digits = text
        .trim_start_matches(['-', '+', '−', '('])
        .trim_end_matches(|letter: char| !letter.is_ascii_digit());
    match (digits.rfind(','), digits.rfind('.')) {
        (Some(comma), Some(point)) => Some(comma > point),
        (None, None) => None,
        (comma, _) => {
            let mark = if comma.is_some() { ',' } else { '.' };
            let repeated = digits.matches(mark).count() > 1;
            (repeated || !groups_thousands(digits, mark)).then_some((mark == ',') != repeated)
        }
    }
}

/// A short number such as `-12.375`, which nearly every cell is. The general parser is slower.
/// Its digits and its power of ten are both exact in an `f64`, so one division rounds as that parser does.
#[inline]
fn short_decimal(text: &str) -> Option<f64> {
    const POWERS: [f64; 15] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];
    let (sign, bytes) = match text.as_bytes() {
        [b'-', rest @ ..] => (-1.0, rest),
        all => (1.0, all),
    };
    if bytes.len() > POWERS.len() || !bytes.first()?.is_ascii_digit() {
        return None;
    }
    let (mut digits, mut decimals) = (0_i64, None);
    for (at, &byte) in bytes.iter().enumerate() {
        match byte {
            b'0'..=b'9' => digits = 10 * digits + i64::from(byte - b'0'),
            b'.' if decimals.is_none() => decimals = Some(bytes.len() - at - 1),
            _ => return None,
        }
    }
    Some(sign * digits as f64 / POWERS[decimals.unwrap_or(0)])
}

/// A finite number. `decimal_comma` decides the spellings that could be read either way.
#[inline]
pub fn number(text: &str, decimal_comma: bool) -> Option<f64> {
    let short = if decimal_comma { None } else { short_decimal(text) };
    short.or_else(|| any_number(text, decimal_comma))
}

fn any_number(text: &str, decimal_comma: bool) -> Option<f64> {
    if !decimal_comma && let Ok(plain) = text.parse::<f64>() {
        return plain.is_finite().then_some(plain);
    }
    if let Some(digits) = text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        return u64::from_str_radix(digits, 16).ok().map(|whole| whole as f64);
    }
    if !text.contains(char::is_numeric) {
        return None;
    }
    if text.contains(|letter| ('０'..='９').contains(&letter)) {
        return number(&text.nfkc().collect::<String>(), decimal_comma);
    }
    let (text, negated) = text
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'))
        .map_or((text, false), |inner| (inner, true));
    let spaced = |letter: char| matches!(letter, ' ' | '\u{a0}' | '\u{202f}' | '\'' | '’');
    let text = text.trim_end_matches('%').trim_end().replace('−', "-").replace(spaced, "_");
    let (decimal, grouping) =
        if shows_decimal_comma(&text).unwrap_or(decimal_comma) { (',', '.') } else { ('.', ',') };
    let whole = text.trim_start_matches(['-', '+']).split(decimal).next()?;
    if [grouping, '_'].iter().any(|&mark| {
        text.contains(mark) && !(whole.contains(mark) && groups_thousands(whole, mark))
    }) {
        return None;
    }
    let value: f64 = text.replace([grouping, '_'], "").replace(decimal, ".").parse().ok()?;
    value.is_finite().then_some(if negated { -value } else { value })
}

/// A number and the unit that follows it, if any: `20.5 °C`.
pub fn quantity(text: &str, decimal_comma: bool) -> Option<(f64, &str)> {
    /// Longer than any unit symbol, such as `mm/s^2`, and shorter than most remarks.
    const LONGEST_UNIT: usize = 7;
    if let Some(plain) = number(text, decimal_comma) {
        return Some((plain, ""));
    }
    let (digits, unit) =
        text.split_at(text.find(|letter: char| letter.is_alphabetic() || letter == '°')?);
    let is_symbol = unit.chars().count() <= LONGEST_UNIT
        && !unit.contains([' ', ':'])
        && unit.matches(|letter: char| letter.is_ascii_digit()).count() <= 1;
    number(digits.trim_end(), decimal_comma).filter(|_| is_symbol).map(|value| (value, unit))
}

pub fn no_column<'a>(name: &str, names: impl IntoIterator<Item = &'a str>) -> Error {
    Error::invalid(format!("no column is called {}; there are {}", quoted(name), listed(names)))
}

/// Names for a message.
pub fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    /// More would bury the rest of the message.
    const MOST: usize = 24;
    let names: Vec<_> =
        names.into_iter().map(|name| if name.is_empty() { "(unnamed)" } else { name }).collect();
    match names.len().saturating_sub(MOST) {
        0 => names.join(", "),
        more => format!("{} and {more} more", names[..MOST].join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_decimal_has_the_bits_that_the_general_parser_gives() {
        let random = (1..20_000_u64).map(|at| {
            format!("{}.{}", at.pow(3) % 99_991, at.pow(3) % 10_u64.pow(1 + (at % 9) as u32))
        });
        for text in random.chain(["-0", "7.", "-0.1", "999999999999999"].map(String::from)) {
            assert_eq!(
                short_decimal(&text).map(f64::to_bits),
                text.parse().ok().map(f64::to_bits),
                "{text}"
            );
        }
        assert_eq!(["", "-", "1.2.3", "1e5", "1234567890123456"].map(short_decimal), [None; 5]);
    }

    #[test]
    fn numbers_read_as_people_write_them() {
        let either_way = [
            ("1,5", 1.5),
            ("1.5", 1.5),
            ("1.234,5", 1234.5),
            ("1,234.5", 1234.5),
            ("1 234,5", 1234.5),
            ("1,234,567", 1234567.0),
            ("0,125", 0.125),
            ("−3", -3.0),
            ("(3)", -3.0),
            ("1e3", 1000.0),
            ("12 %", 12.0),
            ("0x1F", 31.0),
            ("１２．５", 12.5),
        ];
        for (text, value) in either_way {
            assert_eq!([false, true].map(|comma| number(text, comma)), [Some(value); 2], "{text}");
        }
        assert_eq!([false, true].map(|comma| number("1,234", comma)), [Some(1234.0), Some(1.234)]);
        assert_eq!([false, true].map(|comma| number("1.234", comma)), [Some(1.234), Some(1234.0)]);
        for text in ["inf", "1.2.3", "1 2", "12:30", "1,2,3", "", "2024-01-02"] {
            assert_eq!(number(text, false), None, "{text}");
        }
    }
}
