//! InfluxDB line protocol: `measurement,tag=value field=value timestamp`.
//!
//! A column is named by its measurement, its tags' values and its field, as in `tank.north.level`. Where
//! that would give two series one name, the tags' keys are added, as in `valve.inlet=1.open`.

use super::{Line, LineSyntax};
use crate::error::Error;
use crate::record::{Draft, TIME};
use crate::time;
use hashbrown::{HashMap, HashSet};
use std::borrow::Cow;

type Pairs<'a> = Vec<(Cow<'a, str>, Cow<'a, str>)>;

struct Point<'a> {
    measurement: Cow<'a, str>,
    tags: Pairs<'a>,
    fields: Pairs<'a>,
    /// Empty if the line has none.
    timestamp: &'a str,
}

/// Takes the text before the first of `ends` that is not escaped, and removes its escapes.
fn take_until<'a>(rest: &mut &'a str, ends: &[char]) -> Cow<'a, str> {
    let mut is_escaped = false;
    let end = rest.find(|letter| {
        let is_end = !is_escaped && ends.contains(&letter);
        is_escaped = !is_escaped && letter == '\\';
        is_end
    });
    let text;
    (text, *rest) = rest.split_at(end.unwrap_or(rest.len()));
    if !text.contains('\\') {
        return text.into();
    }
    let (mut letters, mut plain) = (text.chars().peekable(), String::new());
    while let Some(letter) = letters.next() {
        let escaped = letters.next_if(|&next| letter == '\\' && ", =\"\\".contains(next));
        plain.push(escaped.unwrap_or(letter));
    }
    plain.into()
}

fn take_key<'a>(rest: &mut &'a str) -> Option<Cow<'a, str>> {
    let key = take_until(rest, &['=', ',', ' ']);
    *rest = rest.strip_prefix('=').filter(|_| !key.is_empty())?;
    Some(key)
}

fn take_field_value<'a>(rest: &mut &'a str) -> Option<Cow<'a, str>> {
    if let Some(quoted) = rest.strip_prefix('"') {
        *rest = quoted;
        let text = take_until(rest, &['"']);
        *rest = rest.strip_prefix('"')?;
        return Some(text);
    }
    let text = take_until(rest, &[',', ' ']);
    Some(match (&*text, text.strip_suffix(['i', 'u'])) {
        ("t" | "T" | "true" | "True" | "TRUE", _) => "true".into(),
        ("f" | "F" | "false" | "False" | "FALSE", _) => "false".into(),
        (_, Some(whole)) => whole.parse::<i128>().ok()?.to_string().into(),
        (number, None) => number.parse::<f64>().ok()?.to_string().into(),
    })
}

impl<'a> Point<'a> {
    fn parse(line: &'a str) -> Option<Self> {
        let mut rest = line.trim();
        let measurement = take_until(&mut rest, &[',', ' ']);
        let (mut tags, mut fields) = (Vec::new(), Vec::new());
        while let Some(tag) = rest.strip_prefix(',') {
            rest = tag;
            tags.push((take_key(&mut rest)?, take_until(&mut rest, &[',', ' '])));
        }
        let mut next_field = Some(rest.trim_start());
        while let Some(field) = next_field {
            rest = field;
            fields.push((take_key(&mut rest)?, take_field_value(&mut rest)?));
            next_field = rest.strip_prefix(',');
        }
        let timestamp = rest.trim_start();
        let is_sound =
            !measurement.is_empty() && (timestamp.is_empty() || timestamp.parse::<i64>().is_ok());
        is_sound.then_some(Self { measurement, tags, fields, timestamp })
    }

    /// The measurement and the tags' values.
    fn short_series(&self) -> String {
        let values = self.tags.iter().flat_map(|(_, value)| [".", value]);
        [&*self.measurement].into_iter().chain(values).collect()
    }

    /// The measurement, and the tags with their keys.
    fn full_series(&self, separator: &str) -> String {
        let tags = self.tags.iter().flat_map(|(key, value)| [separator, key, "=", value]);
        [&*self.measurement].into_iter().chain(tags).collect()
    }
}

pub fn is_line(line: &str) -> bool {
    // `a=1 b=2` and `12:00 b=2` would parse too, but are pairs.
    Point::parse(line).is_some_and(|Point { measurement, tags, timestamp, .. }| {
        let has_more_than_fields = !tags.is_empty() || !timestamp.is_empty();
        !measurement.contains('=')
            && (measurement.starts_with(char::is_alphabetic)
                || (has_more_than_fields && !time::is_datum(&measurement)))
    })
}

pub struct Influx {
    /// The short names that several series among the first lines would have.
    shared_names: HashSet<String>,
    /// The column of each series and field.
    columns: HashMap<String, usize>,
}

impl Influx {
    pub fn new(head: &[&str]) -> Self {
        let (mut first_series, mut shared_names) = (HashMap::new(), HashSet::new());
        for mut point in head.iter().filter_map(|line| Point::parse(line)) {
            point.tags.sort();
            let (short, full) = (point.short_series(), point.full_series("\n"));
            if *first_series.entry_ref(&short).or_insert_with(|| full.clone()) != full {
                shared_names.insert(short);
            }
        }
        Self { shared_names, columns: HashMap::new() }
    }

    /// `as_written` is the series' short name with its tags in the order of the line.
    fn add_column(
        &self,
        point: &Point<'_>,
        as_written: &str,
        field: &str,
        draft: &mut Draft<'_>,
    ) -> Result<usize, Error> {
        let series = point.short_series();
        let [short, full, as_written] = [&series, &point.full_series("."), as_written]
            .map(|series| format!("{series}.{field}"));
        match self.shared_names.contains(&series) {
            true => draft.fields.add_distinct(&[&full], &[]),
            false => draft.fields.add_distinct(&[&short, &full], &[&as_written]),
        }
    }
}

impl LineSyntax for Influx {
    fn parse(&mut self, line: &str, draft: &mut Draft<'_>) -> Result<Line, Error> {
        if line.trim_start().starts_with('#') {
            return Ok(Line::Nothing);
        }
        let Some(mut point) = Point::parse(line) else {
            return Ok(Line::Damaged("it is not InfluxDB line protocol".into()));
        };
        if !point.timestamp.is_empty() {
            draft.record.push(TIME, point.timestamp);
        }
        let as_written = point.short_series();
        point.tags.sort();
        // No name holds a line break, so this tells every series apart.
        let series = point.full_series("\n");
        for (field, value) in &point.fields {
            let key = format!("{series}\n\n{field}");
            let column = match self.columns.get(&key) {
                Some(&column) => column,
                None => {
                    let column = self.add_column(&point, &as_written, field, draft)?;
                    *self.columns.entry(key).or_insert(column)
                }
            };
            draft.record.push(column, value);
        }
        Ok(Line::Record)
    }
}
