//! A band: `flow stays between 5.6 and 6.4`, or `heat changes by 1 to 3 a minute, over 20 s`.

use super::kind::{Breach, Grammar, Kind, Subject};
use crate::error::Error;
use crate::laws::parser::Parser;
use crate::laws::units;
use crate::laws::wording::Wording;
use apperception_core::laws::{Band, Claim, Limits, Micros};

pub const GRAMMAR: Grammar =
    Grammar { verbs: &["stays between", "changes by"], settles: true, read };

impl Kind for Band {
    fn settling(&self) -> Option<Micros> {
        Some(self.settling)
    }

    fn write(&self, wording: &Wording<'_>) -> String {
        let (name, Limits { low, high }) = (wording.name(self.column), self.limits);
        let Some(span) = self.span else { return format!("{name} stays between {low} and {high}") };
        let rates = rates(wording, self.limits, span);
        format!("{name} changes by {rates}, over {}", wording.duration(span))
    }

    fn describe(&self, wording: &Wording<'_>, &Breach { alarm, came }: &Breach<'_>) -> String {
        let Some(span) = self.span else { return wording.outside(self.limits, came) };
        let (_, seconds) = units::rate_unit(self.limits, span, wording.tells_time);
        let rate = units::roughly(f64::from(alarm.reading) * seconds);
        format!("expected a change of {}, got {rate}", rates(wording, self.limits, span))
    }
}

fn rates(wording: &Wording<'_>, limits: Limits, span: Micros) -> String {
    let (unit, seconds) = units::rate_unit(limits, span, wording.tells_time);
    format!("{} to {} {unit}", units::rate(limits.low, seconds), units::rate(limits.high, seconds))
}

fn read(parser: &mut Parser<'_>, subject: Subject) -> Result<Option<Claim>, Error> {
    let (limits, span) = if parser.takes("stays between") {
        let low = parser.number()?;
        parser.expect("and")?;
        (Limits { low, high: parser.number()? }, None)
    } else if parser.takes("changes by") {
        let low: f64 = parser.number()?;
        parser.expect("to")?;
        let (high, seconds): (f64, _) = (parser.number()?, parser.rate_unit()?);
        parser.expect(", over")?;
        let limits = Limits { low: (low / seconds) as f32, high: (high / seconds) as f32 };
        (limits, Some(parser.duration()?))
    } else {
        return Ok(None);
    };
    let (column, settling) = (subject.column, subject.settling.unwrap_or(0));
    Ok(Some(Claim::Band(Band { column, settling, limits, span })))
}
