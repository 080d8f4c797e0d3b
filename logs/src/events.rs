//! Event logs, whose records name a sensor and give its value.

use super::names;
use super::notes::Notes;
use super::record::{Draft, Fields, Record};
use super::syntax::json_lines;
use crate::cell;
use crate::dialect::{Arrangement, Dialect};
use crate::error::Error;
use hashbrown::HashMap;

/// With more columns than this, a table that has a `name` and a `state` may well be a wide one.
const FEW_COLUMNS: usize = 5;

/// Turns each event into a cell of its sensor's own column.
pub struct Pivot {
    /// The fields that together name the sensor: those of its device, and then its own.
    naming: Vec<usize>,
    /// The name of the field of values. Fields inside it, as in `payload.state`, are values too.
    value: String,
    quality: Option<usize>,
    pub columns: Fields,
    /// For each column, its name without its device.
    pub short_names: Vec<String>,
    name: String,
}

fn is_inside(name: &str, outer: &str) -> bool {
    name.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
}

impl Pivot {
    /// `None` for a table with a column for each sensor. `clocks` are the fields that are no readings.
    pub fn find(
        names: &[String],
        sample: &[Record],
        clocks: &[usize],
        dialect: &Dialect,
    ) -> Result<Option<Self>, Error> {
        let named = |name: &String, flag| {
            cell::find(names.iter().map(String::as_str), name)
                .ok_or_else(|| cell::no_column(name, names.iter().map(String::as_str)).at(flag))
        };
        let mut naming = dialect
            .sensor
            .iter()
            .map(|name| named(name, "--sensor"))
            .collect::<Result<Vec<_>, _>>()?;
        let outer: Vec<_> =
            names.iter().map(|name| name.split('.').next().unwrap_or("").to_owned()).collect();
        let mut value = match &dialect.value {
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
        let (Some(sensor), Some(value)) = (sensor, value) else {
            let cause = "an event log needs a column of sensors and one of values: name them with --sensor and --value";
            return if is_asked { Err(Error::invalid(cause)) } else { Ok(None) };
        };
        let is_other = |field: &usize| {
            *field != sensor && !clocks.contains(field) && !is_inside(&names[*field], &value)
        };
        let others: Vec<_> = (0..names.len()).filter(is_other).collect();
        let is_wide = || {
            let is_reading = |&field: &usize| varies_as_a_reading(sample, sensor, field);
            names.iter().filter(|name| !name.is_empty()).count() > FEW_COLUMNS
                && others.iter().any(is_reading)
        };
        if dialect.arrangement == Some(Arrangement::Wide) || (!is_asked && is_wide()) {
            return Ok(None);
        }
        if dialect.sensor.is_empty() {
            let is_device = |&field: &usize| {
                names::is_among(&names[field], names::DEVICE)
                    || parts_events(sample, clocks, sensor, field)
            };
            naming.extend(others.iter().copied().filter(is_device));
        }
        naming.push(sensor);
        let quality = names::find(names, names::QUALITY).filter(|field| !naming.contains(field));
        let (columns, short_names, name) = Default::default();
        Ok(Some(Self { naming, value, quality, columns, short_names, name }))
    }

    pub fn describe(&self, names: &[String]) -> String {
        format!(
            "Read as an event log, in which a sensor keeps its value until its next event. Sensors are named in {} and values given in {}; --sensor, --value and --arrangement wide overrule that.",
            cell::listed(self.naming.iter().map(|&field| names[field].as_str())),
            self.value
        )
    }

    /// Fills `pivoted`, and says whether the event names a sensor.
    pub fn pivot(
        &mut self,
        event: &Record,
        names: &[String],
        pivoted: &mut Record,
        notes: &mut Notes,
    ) -> Result<bool, Error> {
        let Some((&sensor, devices)) =
            self.naming.split_last().filter(|&(sensor, _)| !event.get(*sensor).is_empty())
        else {
            return Ok(false);
        };
        self.name.clear();
        for device in devices.iter().map(|&field| event.get(field)).filter(|text| !text.is_empty())
        {
            self.name.extend([device, "."]);
        }
        let device_length = self.name.len();
        self.name.push_str(event.get(sensor));
        let sensor_length = self.name.len();
        let quality = self.quality.and_then(|field| event.get(field).get(..3));
        let is_bad = quality.is_some_and(|text| text.eq_ignore_ascii_case("bad"));
        pivoted.clear();
        pivoted.line = event.line;
        let mut draft = Draft { record: pivoted, fields: &mut self.columns, notes };
        for (field, text) in
            event.cells().filter(|&(field, _)| is_inside(&names[field], &self.value))
        {
            self.name.truncate(sensor_length);
            self.name.push_str(&names[field][self.value.len()..]);
            json_lines::add_payload(&self.name, if is_bad { "" } else { text }, &mut draft)?;
        }
        let new = self.columns.names[self.short_names.len()..].iter();
        self.short_names.extend(new.map(|name| name[device_length..].to_owned()));
        Ok(true)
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
fn parts_events(sample: &[Record], clocks: &[usize], sensor: usize, field: usize) -> bool {
    let Some(&clock) = clocks.first() else { return false };
    let mut seen = HashMap::new();
    let parted = sample.iter().filter(|&record| {
        let text = record.get(field);
        let is_word = cell::number(text, false).is_none();
        is_word && *seen.entry((record.get(clock), record.get(sensor))).or_insert(text) != text
    });
    4 * parted.count() > sample.len()
}
