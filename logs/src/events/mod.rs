//! Event logs, in which one column says which sensor or device a record is about.
//!
//! [`Pivot`] gives each such series a column of its own. It knows an event log by the user's word, by the
//! usual names of its columns, or else by its [shape].

mod series;
mod shape;

pub use shape::{Sample, hidden_clock};

use crate::dialect::{Arrangement, Dialect};
use crate::error::Error;
use crate::notes::Notes;
use crate::record::{Draft, Fields, Record};
use crate::syntax::json_lines;
use crate::{cell, names};
use hashbrown::HashMap;
use shape::{Shape, Values};

/// With more columns than this, a table that has a `name` and a `state` may well be a wide one.
const FEW_COLUMNS: usize = 5;
/// As the column of values, this stands for every column that has no other role.
const ALL_COLUMNS: &str = "*";

/// Turns each event into cells of its series' own columns.
pub struct Pivot {
    /// The fields that together name the series: those of its device, and then its own.
    naming: Vec<usize>,
    values: Values,
    quality: Option<usize>,
    /// The field that gives each value's unit.
    unit: Option<usize>,
    /// Whether only the log's shape showed it, which the first rows of a stream may not.
    is_found_by_shape: bool,
    pub columns: Fields,
    /// For each column, its name without its device.
    pub short_names: Vec<String>,
    name: String,
}

/// What a record of an event log came to.
pub enum Pivoted {
    Readings,
    /// A mark of the logger's own, such as `$RT_OFF$`.
    Mark,
    Unnamed,
}

/// Whether a cell of the column `name` says that its record's value is not to be believed. A 0 does so
/// only as a validity: as a status or a quality, it is good in OPC UA and bad in OPC DA.
fn is_bad(name: &str, text: &str) -> bool {
    let says_bad = text.get(..3).is_some_and(|start| start.eq_ignore_ascii_case("bad"));
    says_bad || (names::is_among(name, "validity valid") && cell::truth(text) == Some(false))
}

fn is_inside(name: &str, outer: &str) -> bool {
    name.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
}

impl Pivot {
    /// `None` for a table with a column for each sensor. Unless the dialect `is_binding`, it comes from a
    /// theory, and its names are passed over if this log has other columns.
    pub fn find(
        sample: &Sample<'_>,
        dialect: &Dialect,
        is_binding: bool,
        notes: &mut Notes,
    ) -> Result<Option<Self>, Error> {
        if dialect.arrangement == Some(Arrangement::Wide) {
            return Ok(None);
        }
        let named = match Self::by_names(sample, dialect) {
            Err(_) if !is_binding => return Self::find(sample, &Dialect::default(), true, notes),
            named => named,
        };
        if !dialect.sensor.is_empty() || dialect.value.is_some() || matches!(named, Ok(Some(_))) {
            return named;
        }
        match shape::find(sample) {
            Shape::Events(naming, values) => {
                if let Values::AllBut(left_out) = &values
                    && !left_out.is_empty()
                {
                    let names =
                        cell::listed(left_out.iter().map(|&field| sample.names[field].as_str()));
                    notes.remark(format!("Left out {names}, which only describes each series."));
                }
                return Ok(Some(Self {
                    is_found_by_shape: true,
                    ..Self::new(sample, naming, values)
                }));
            }
            Shape::Unsure(field) if is_binding => {
                let name = &sample.names[field];
                notes.warn(format!("{name} is read as a sensor. If it says which sensor or device a row is about, name it with --sensor."));
            }
            _ => {}
        }
        named
    }

    fn new(sample: &Sample<'_>, naming: Vec<usize>, mut values: Values) -> Self {
        let mut quality =
            names::find(sample.names, names::QUALITY).filter(|field| !naming.contains(field));
        let mut unit =
            names::find(sample.names, names::UNIT).filter(|field| !naming.contains(field));
        if let Values::AllBut(left_out) = &mut values {
            left_out.extend(naming.iter().chain(sample.clocks).chain(&sample.episode));
            (quality, unit) = (None, None);
        }
        let (columns, short_names, name) = Default::default();
        Self { naming, values, quality, unit, is_found_by_shape: false, columns, short_names, name }
    }

    fn by_names(sample: &Sample<'_>, dialect: &Dialect) -> Result<Option<Self>, Error> {
        let Sample { names, records, clocks, .. } = *sample;
        let named = |name: &String, flag| {
            cell::find(names.iter().map(String::as_str), name)
                .ok_or_else(|| cell::no_column(name, names.iter().map(String::as_str)).at(flag))
        };
        let naming = dialect.sensor.iter().map(|name| named(name, "--sensor"));
        let mut naming = naming.collect::<Result<Vec<_>, _>>()?;
        let outer: Vec<_> =
            names.iter().map(|name| name.split('.').next().unwrap_or("").to_owned()).collect();
        let mut value = match &dialect.value {
            Some(name) if name == ALL_COLUMNS => Some(name.clone()),
            Some(name) => Some(names[named(name, "--value")?].clone()),
            None => names::find(&outer, names::VALUE).map(|field| outer[field].clone()),
        };
        let is_asked = dialect.arrangement == Some(Arrangement::Events)
            || !naming.is_empty()
            || dialect.value.is_some();
        let mut sensor = naming.pop().or_else(|| names::find(names, names::SENSOR));
        if is_asked && names.len() == 3 && (sensor.is_none() || value.is_none()) {
            (sensor, value) = (sensor.or(Some(1)), value.or(Some(names[2].clone())));
        }
        let value = value.or((!dialect.sensor.is_empty()).then(|| ALL_COLUMNS.into()));
        let (Some(sensor), Some(value)) = (sensor, value) else {
            let cause = "an event log needs a column of sensors and one of values: name them with --sensor and --value";
            return if is_asked { Err(Error::invalid(cause)) } else { Ok(None) };
        };
        let is_other = |field: &usize| {
            *field != sensor && !clocks.contains(field) && !is_inside(&names[*field], &value)
        };
        let others: Vec<_> = (0..names.len()).filter(is_other).collect();
        let is_wide = || {
            let is_reading = |&field: &usize| varies_as_a_reading(records, sensor, field);
            names.iter().filter(|name| !name.is_empty()).count() > FEW_COLUMNS
                && others.iter().any(is_reading)
        };
        if !is_asked && is_wide() {
            return Ok(None);
        }
        if dialect.sensor.is_empty() {
            let is_device = |&field: &usize| {
                names::is_among(&names[field], names::DEVICE) || parts_events(sample, sensor, field)
            };
            naming.extend(others.iter().copied().filter(is_device));
        }
        naming.push(sensor);
        let values =
            if value == ALL_COLUMNS { Values::AllBut(Vec::new()) } else { Values::In(value) };
        Ok(Some(Self::new(sample, naming, values)))
    }

    /// Writes what the shape showed into a dialect, for later logs.
    pub fn remember(&self, names: &[String], dialect: &mut Dialect) {
        if self.is_found_by_shape {
            dialect.sensor = self.naming.iter().map(|&field| names[field].clone()).collect();
            dialect.value = Some(match &self.values {
                Values::In(name) => name.clone(),
                Values::AllBut(_) => ALL_COLUMNS.into(),
            });
        }
    }

    pub fn describe(&self, names: &[String]) -> String {
        let naming = cell::listed(self.naming.iter().map(|&field| names[field].as_str()));
        let roles = match &self.values {
            Values::In(value) => {
                format!("Sensors are named in {naming} and values given in {value}")
            }
            Values::AllBut(_) => format!("Devices take turns, and are named in {naming}"),
        };
        format!(
            "Read as an event log, in which a sensor keeps its value until its next event. {roles}; --sensor, --value and --arrangement wide overrule that."
        )
    }

    /// Fills `pivoted` with the event's readings.
    pub fn pivot(
        &mut self,
        event: &Record,
        names: &[String],
        pivoted: &mut Record,
        notes: &mut Notes,
    ) -> Result<Pivoted, Error> {
        let Some((&last, devices)) = self.naming.split_last() else { return Ok(Pivoted::Unnamed) };
        let series = event.get(last);
        if series.is_empty() {
            return Ok(Pivoted::Unnamed);
        } else if series.starts_with('$') && series.ends_with('$') {
            notes.remark(format!(
                "Passed over {series}, which is a mark of the logger's and no sensor."
            ));
            return Ok(Pivoted::Mark);
        }
        self.name.clear();
        for device in devices.iter().map(|&field| event.get(field)).filter(|text| !text.is_empty())
        {
            self.name.extend([device, "."]);
        }
        let device_length = self.name.len();
        self.name.push_str(series);
        let series_length = self.name.len();
        let is_bad = self.quality.is_some_and(|field| is_bad(&names[field], event.get(field)));
        let unit = self.unit.map_or("", |field| event.get(field));
        pivoted.clear();
        pivoted.line = event.line;
        let mut draft = Draft { record: pivoted, fields: &mut self.columns, notes };
        for (field, text) in event.cells() {
            let name = &names[field];
            self.name.truncate(series_length);
            match &self.values {
                Values::In(value) if is_inside(name, value) => {
                    self.name.push_str(&name[value.len()..])
                }
                // An empty cell is a column that this device does not report just now.
                Values::AllBut(left_out) if !left_out.contains(&field) && !text.is_empty() => {
                    self.name.extend([".", name])
                }
                _ => continue,
            }
            // With its unit in the cell, a value is put on its column's scale as any other is.
            let quantity = (!unit.is_empty()).then(|| format!("{text} {unit}"));
            let quantity =
                quantity.filter(|quantity| cell::quantity(quantity, text.contains(',')).is_some());
            let text = if is_bad { "" } else { quantity.as_deref().unwrap_or(text) };
            json_lines::add_payload(&self.name, text, &mut draft)?;
        }
        let new = self.columns.names[self.short_names.len()..].iter();
        self.short_names.extend(new.map(|name| name[device_length..].to_owned()));
        Ok(Pivoted::Readings)
    }
}

/// Whether a field holds numbers that come and go from one of a sensor's events to the next.
fn varies_as_a_reading(sample: &[Record], sensor: usize, field: usize) -> bool {
    let mut last = HashMap::new();
    sample.iter().any(|record| {
        let number = cell::number(record.get(field), false);
        let before = number.and_then(|number| last.insert(record.get(sensor), number));
        before.zip(number).is_some_and(|(before, now)| now < before)
    })
}

/// Whether a field is what tells apart most of the events that one sensor has at one time.
fn parts_events(sample: &Sample<'_>, sensor: usize, field: usize) -> bool {
    let mut seen = HashMap::new();
    let parted = sample.records.iter().zip(sample.seconds).filter(|&(record, seconds)| {
        let (text, event) = (record.get(field), (seconds.map(f64::to_bits), record.get(sensor)));
        cell::number(text, false).is_none() && *seen.entry(event).or_insert(text) != text
    });
    4 * parted.count() > sample.records.len()
}
