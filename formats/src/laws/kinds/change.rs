//! A law of change: `is_down becomes 1 within 0.8 to 1.1 s`, or `valve may become shut`.

use super::kind::{Breach, Grammar, Kind, Subject};
use crate::error::Error;
use crate::laws::parser::Parser;
use crate::laws::units;
use crate::laws::wording::Wording;
use apperception_core::laws::{AlarmKind, Change, Claim, Micros, Window};

pub const GRAMMAR: Grammar = Grammar { verbs: &["becomes", "may become"], settles: false, read };

/// A change and its window.
pub struct Timed {
    pub change: Change,
    pub window: Window,
    /// The law has no condition, so its clock runs from when the column left the value.
    pub is_return: bool,
}

impl Kind for Timed {
    fn name(&self) -> &'static str {
        "change"
    }

    fn is_in_format_2(&self) -> bool {
        true
    }

    fn settling(&self) -> Option<Micros> {
        None
    }

    fn write(&self, wording: &Wording<'_>) -> String {
        let (name, value) = (wording.name(self.change.column), wording.value(self.change));
        let (may, must) = match self.is_return {
            true => ("may return to", "returns to"),
            false => ("may become", "becomes"),
        };
        match (self.window.earliest, self.window.latest) {
            (0, None) => format!("{name} {may} {value}"),
            (start, None) => format!("{name} {may} {value} after {}", wording.duration(start)),
            (0, Some(end)) => format!("{name} {must} {value} within {}", wording.duration(end)),
            (start, Some(end)) => {
                let window = units::durations(&[start, end], wording.tells_time);
                format!("{name} {must} {value} within {window}")
            }
        }
    }

    fn describe(&self, wording: &Wording<'_>, &Breach { alarm, came, .. }: &Breach<'_>) -> String {
        if alarm.kind == AlarmKind::Late {
            let wanted = wording.value(self.change);
            let latest = wording.duration(self.window.latest.unwrap_or(0));
            let was = wording.value(Change { value: alarm.reading, ..self.change });
            return format!("expected {wanted} within {latest}, but it was still {was}");
        }
        let earliest = wording.duration(self.window.earliest);
        let elapsed = wording.rough_duration(alarm.elapsed);
        format!("expected {came} no sooner than {earliest}, got it after {elapsed}")
    }
}

fn read(parser: &mut Parser<'_>, subject: Subject) -> Result<Option<Claim>, Error> {
    if parser.takes("becomes") || parser.takes("returns to") {
        return Ok(Some(Claim::Change(parser.value(subject.column)?, read_window(parser)?)));
    }
    if parser.takes("may become") || parser.takes("may return to") {
        let change = parser.value(subject.column)?;
        let earliest = if parser.takes("after") { parser.duration()? } else { 0 };
        return Ok(Some(Claim::Change(change, Window { earliest, latest: None })));
    }
    Ok(None)
}

fn read_window(parser: &mut Parser<'_>) -> Result<Window, Error> {
    parser.expect("within")?;
    let (first, first_unit) = (parser.number()?, parser.time_unit());
    if !parser.takes("to") {
        return Ok(Window { earliest: 0, latest: Some(parser.length(first, first_unit)?) });
    }
    let (last, unit) = (parser.number()?, parser.time_unit());
    Ok(Window {
        earliest: parser.length(first, first_unit.or(unit))?,
        latest: Some(parser.length(last, unit)?),
    })
}
