//! InfluxDB line protocol. A column is named by its measurement, its tags' values and its field.

use super::{Line, LineSyntax};
use crate::error::Error;
use crate::record::{Draft, TIME};
use influxdb_line_protocol::{FieldValue, parse_lines};

pub fn is_line(line: &str) -> bool {
    // `a=1 b=2` would parse too, as a measurement called `a=1`.
    let is_named = |name: &str| !name.contains('=') && name.starts_with(char::is_alphabetic);
    parse_lines(line)
        .next()
        .is_some_and(|own| own.is_ok_and(|own| is_named(&own.series.measurement)))
}

pub struct Influx;

impl LineSyntax for Influx {
    fn parse(&mut self, line: &str, draft: &mut Draft<'_>) -> Result<Line, Error> {
        let point = match parse_lines(line).next() {
            None => return Ok(Line::Nothing),
            Some(Err(_)) => return Ok(Line::Damaged("it is not InfluxDB line protocol".into())),
            Some(Ok(point)) => point,
        };
        if let Some(stamp) = point.timestamp {
            draft.record.push(TIME, &stamp.to_string());
        }
        let mut series = point.series.measurement.to_string();
        for (_, tag) in point.series.tag_set.iter().flatten() {
            series = format!("{series}.{tag}");
        }
        for (field, value) in &point.field_set {
            let text = match value {
                FieldValue::I64(number) => number.to_string(),
                FieldValue::U64(number) => number.to_string(),
                FieldValue::F64(number) => number.to_string(),
                FieldValue::String(text) => text.to_string(),
                FieldValue::Boolean(truth) => truth.to_string(),
            };
            draft.add(&format!("{series}.{field}"), &text)?;
        }
        Ok(Line::Record)
    }
}
