//! Reads and writes the JSON file of a theory of laws. `docs/laws.md` describes it.

use super::parser::Parser;
use super::wording::Wording;
use super::{Channel, LawsFile, Usual, kinds};
use crate::error::{Error, quoted};
use crate::json::document::{self, LAWS_FORMAT, NEWEST_FORMAT};
use crate::{cell, limits};
use apperception_core::laws::{Change, Column, LawError, LawSet, Limits, Micros, Value};
use apperception_logs::internal::Origin;
use serde::{Deserialize, Serialize};

/// A key that is misspelled would quietly change what is watched, so none may be unknown.
#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Document {
    format: u64,
    laws: Vec<serde_json::Value>,
    columns: Vec<ColumnEntry>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    outage: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    silence: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    counts_rows: bool,
    #[serde(default)]
    log: Origin,
}

/// A law that has more than its sentence.
#[derive(Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct LawEntry {
    law: String,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    locked: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    seen: Option<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    usual: Option<Usual>,
}

impl LawEntry {
    fn read(entry: &serde_json::Value) -> Result<Self, Error> {
        match entry.as_str() {
            Some(law) => Ok(Self { law: law.into(), ..Self::default() }),
            None if entry["law"].is_string() => Self::deserialize(entry).map_err(Error::invalid),
            None => {
                Err(Error::invalid(r#"expected a sentence, or an object with one under "law""#))
            }
        }
    }

    fn write(self) -> serde_json::Value {
        match self {
            Self { law, locked: false, seen: None, usual: None } => law.into(),
            entry => serde_json::to_value(entry).unwrap_or_default(),
        }
    }
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct ColumnEntry {
    name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    values: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    free: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    range: Option<[Option<f64>; 2]>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    open: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    holds: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    patience: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pulse: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    glitches: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    start: Option<String>,
}

fn duration(text: &Option<String>, place: &str) -> Result<Option<Micros>, Error> {
    let parse = |text: &String| {
        let mut parser = Parser::new(&[], text);
        parser.duration().and_then(|length| parser.end(length)).map_err(|error| error.at(place))
    };
    text.as_ref().map(parse).transpose()
}

impl LawsFile {
    /// Whether a JSON document says that it is a theory of laws.
    pub fn is_laws(bytes: &[u8]) -> bool {
        document::open(bytes).is_ok_and(|(format, _)| format >= LAWS_FORMAT)
    }

    /// Reads a theory file.
    ///
    /// # Errors
    ///
    /// If the JSON is not a well-formed theory of laws. The error names the key, and for a sentence
    /// the letter at which it goes wrong.
    pub fn from_json(bytes: &[u8]) -> Result<Self, Error> {
        let (LAWS_FORMAT..=NEWEST_FORMAT, text) = document::open(bytes)? else {
            return Err(Error::invalid("a theory of timed laws has format 2 or 3").at("format"));
        };
        let document: Document = document::parse_text(&text)?;
        Error::check_limit(document.columns.len(), limits::COLUMNS, "columns")?;
        Error::check_limit(document.laws.len(), limits::RULES, "laws")?;
        let mut file = Self {
            channels: Vec::new(),
            set: LawSet::default(),
            locked: Vec::new(),
            seen: Vec::new(),
            usual: Vec::new(),
            start: Vec::new(),
            tells_time: !document.counts_rows,
            origin: document.log,
        };
        file.set.outage = duration(&document.outage, "outage")?;
        file.set.silence = duration(&document.silence, "silence")?;
        for (at, entry) in document.columns.iter().enumerate() {
            file.add_column(entry)
                .map_err(|error| error.at(format!("columns[{at}] ({})", entry.name)))?;
        }
        let place = |at: usize| format!("laws[{at}] (law {})", at + 1);
        for (at, entry) in document.laws.iter().enumerate() {
            let placed = |error: Error| error.at(place(at));
            let LawEntry { law, locked, seen, usual } = LawEntry::read(entry).map_err(placed)?;
            file.set.laws.push(Parser::new(&file.channels, &law).law().map_err(placed)?);
            file.locked.push(locked);
            file.seen.push(seen);
            file.usual.push(usual);
        }
        // Deleting a change's last law must not turn every occurrence into an alarm.
        for value in &mut file.set.values {
            value.free |= !file
                .set
                .laws
                .iter()
                .any(|law| law.change().is_some_and(|(change, _)| change == value.change));
        }
        file.laws().validate().map_err(|error| match error {
            LawError::Malformed { at, fault } => Error::invalid(fault).at(place(at)),
            LawError::BadRange(at) => {
                Error::invalid("the range ends before it starts").at(format!("columns[{at}]"))
            }
            other => Error::invalid(other),
        })?;
        Ok(file)
    }

    fn add_column(&mut self, entry: &ColumnEntry) -> Result<(), Error> {
        if entry.name.is_empty() || self.channels.iter().any(|channel| channel.name() == entry.name)
        {
            return Err(Error::invalid("each column needs a name of its own"));
        }
        let (channel, mut column) = match (&entry.values, entry.range) {
            (Some(_), Some(_)) => return Err(Error::invalid("give values or a range, not both")),
            (Some(values), None) => {
                Error::check_limit(values.len(), limits::VALUES, "values of a column")?;
                (Channel::discrete(&entry.name, values, false), Column::discrete())
            }
            (None, range) => {
                let [low, high] = range.unwrap_or_default().map(|end| end.map(|end| end as f32));
                let mut column = Column::numeric();
                column.range = Some(Limits {
                    low: low.unwrap_or(Limits::ANY.low),
                    high: high.unwrap_or(Limits::ANY.high),
                });
                (Channel::numeric(&entry.name), column)
            }
        };
        (column.open, column.holds) = (entry.open, entry.holds);
        column.patience = duration(&entry.patience, "")?;
        (column.pulse, column.glitches) = (duration(&entry.pulse, "")?, entry.glitches);
        if column.is_numeric() && column.pulse.is_some() {
            return Err(Error::invalid("only a column with values has a pulse"));
        }
        if !column.is_numeric() && column.glitches {
            return Err(Error::invalid("only a column of numbers has glitches"));
        }
        let free: Vec<_> = entry.free.iter().map(|text| channel.reading(text, false)).collect();
        if let Some(at) = free.iter().position(|&reading| channel.spelling(reading).is_none()) {
            let values = cell::listed(channel.spellings());
            return Err(Error::invalid(format!(
                "{} is free, but is not among its values ({values})",
                quoted(&entry.free[at])
            )));
        }
        let change = |value| Change { column: self.channels.len() as u16, value };
        self.set.values.extend(
            channel.values().map(|(_, reading)| Value {
                change: change(reading),
                free: free.contains(&reading),
            }),
        );
        self.start.push(entry.start.as_ref().map_or(f32::NAN, |text| channel.reading(text, false)));
        self.set.columns.push(column);
        self.channels.push(channel);
        Ok(())
    }

    /// The oldest format that can hold it, so that as many releases as possible can open it.
    fn format(&self) -> u64 {
        let fits_format_2 = self.set.laws.iter().all(|law| kinds::of(law).is_in_format_2())
            && self.origin.dialect.units.is_empty()
            && !self.locked.contains(&true)
            && self.set.columns.iter().all(|column| column.pulse.is_none() && !column.glitches);
        if fits_format_2 { LAWS_FORMAT } else { NEWEST_FORMAT }
    }

    /// Writes the theory file, with a line for each law and each column.
    pub fn to_json(&self) -> String {
        let wording = Wording { is_format_2: self.format() == LAWS_FORMAT, ..self.wording() };
        let law = |at: usize| {
            let law = self.sentence_in(wording, &self.set.laws[at]);
            LawEntry { law, locked: self.is_locked(at), seen: self.seen(at), usual: self.usual(at) }
                .write()
        };
        let document = Document {
            format: self.format(),
            laws: (0..self.set.laws.len()).map(law).collect(),
            columns: (0..self.channels.len()).map(|at| self.column_entry(at)).collect(),
            outage: self.set.outage.map(|length| self.wording().duration(length)),
            silence: self.set.silence.map(|length| self.wording().duration(length)),
            counts_rows: !self.tells_time,
            log: self.origin.clone(),
        };
        let value = serde_json::to_value(document).unwrap_or_default();
        let field = |(key, value): (&String, &serde_json::Value)| match value.as_array() {
            Some(items) if !items.is_empty() => {
                let lines: Vec<_> = items.iter().map(|item| format!("    {item}")).collect();
                format!("  \"{key}\": [\n{}\n  ]", lines.join(",\n"))
            }
            _ => format!("  \"{key}\": {value}"),
        };
        let fields: Vec<_> = value.as_object().into_iter().flatten().map(field).collect();
        format!("{{\n{}\n}}\n", fields.join(",\n"))
    }

    fn column_entry(&self, at: usize) -> ColumnEntry {
        let (channel, column) = (&self.channels[at], self.set.columns[at]);
        let is_free = |value| {
            self.laws().value(Change { column: at as u16, value }).is_none_or(|known| known.free)
        };
        let end = |end: f32| end.to_string().parse::<f64>().ok().filter(|end| end.is_finite());
        ColumnEntry {
            name: channel.name().into(),
            values: (!channel.is_numeric())
                .then(|| channel.spellings().map(String::from).collect()),
            free: channel
                .values()
                .filter(|&(_, reading)| is_free(reading))
                .map(|(spelling, _)| spelling.into())
                .collect(),
            range: column
                .range
                .filter(|&range| range != Limits::ANY)
                .map(|range| [end(range.low), end(range.high)]),
            open: column.open,
            holds: column.holds,
            patience: column.patience.map(|length| self.wording().duration(length)),
            pulse: column.pulse.map(|length| self.wording().duration(length)),
            glitches: column.glitches,
            start: Some(self.spelling(at, self.start[at])).filter(|text| !text.is_empty()),
        }
    }
}
