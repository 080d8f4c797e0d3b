//! A band: `flow stays between 5.6 and 6.4`, or `heat changes by 1 to 3 a minute, over 20 s`.
//! A limit on one side is `amps stays under 9`, or `over`, `at most` or `at least`.
//! A counter's `energy never falls` is a band on its rate from each row to the next.

use super::kind::{Breach, Grammar, Kind, Subject};
use crate::error::Error;
use crate::laws::parser::Parser;
use crate::laws::units;
use crate::laws::wording::Wording;
use apperception_core::laws::{Band, Claim, Limits, Micros};

pub const GRAMMAR: Grammar = Grammar {
    verbs: &["stays between", "stays under", "stays over", "changes by", "never falls"],
    settles: true,
    read,
};

/// The shortest span, over which a rate is taken between any two rows.
const EACH_ROW: Option<Micros> = Some(1);
/// What a number may never do, and the limits on its rate that say so.
const ONE_WAY: [(&str, Limits); 2] =
    [("falls", Limits { low: 0.0, ..Limits::ANY }), ("rises", Limits { high: 0.0, ..Limits::ANY })];

fn forbidden_move(band: &Band) -> Option<&'static str> {
    let is_it = |&(_, limits): &(_, Limits)| band.span == EACH_ROW && band.limits == limits;
    ONE_WAY.into_iter().find(is_it).map(|(verb, _)| verb)
}

impl Kind for Band {
    fn name(&self) -> &'static str {
        if self.span.is_some() { "rate" } else { "band" }
    }

    fn is_in_format_2(&self) -> bool {
        forbidden_move(self).is_none()
            && (self.span.is_some() || units::one_side(self.limits).is_none())
    }

    fn settling(&self) -> Option<Micros> {
        Some(self.settling)
    }

    fn write(&self, wording: &Wording<'_>) -> String {
        let (name, Limits { low, high }) = (wording.name(self.column), self.limits);
        let Some(span) = self.span else {
            let limits =
                units::one_side(self.limits).unwrap_or_else(|| format!("between {low} and {high}"));
            return format!("{name} stays {limits}");
        };
        if let Some(verb) = forbidden_move(self) {
            return format!("{name} never {verb}");
        }
        let rates = rates(wording, self.limits, span);
        format!("{name} changes by {rates}, over {}", wording.duration(span))
    }

    fn describe(&self, wording: &Wording<'_>, &Breach { alarm, came, .. }: &Breach<'_>) -> String {
        let Some(span) = self.span else { return wording.outside(self.limits, came) };
        if let Some(verb) = forbidden_move(self) {
            return format!("expected that it never {verb}, but it went to {came}");
        }
        let (_, seconds) = units::rate_unit(self.limits, span, wording.tells_time);
        let rate = units::roughly(f64::from(alarm.reading) * seconds);
        format!("expected a change of {}, got {rate}", rates(wording, self.limits, span))
    }
}

fn rates(wording: &Wording<'_>, limits: Limits, span: Micros) -> String {
    let (unit, seconds) = units::rate_unit(limits, span, wording.tells_time);
    format!("{} to {} {unit}", units::rate(limits.low, seconds), units::rate(limits.high, seconds))
}

fn has_limits_on_rate(mut ahead: Parser<'_>) -> bool {
    ahead.takes("changes by") && ahead.number::<f64>().is_ok() && ahead.takes("to")
}

fn read(parser: &mut Parser<'_>, subject: Subject) -> Result<Option<Claim>, Error> {
    let (limits, span) = if parser.takes("stays between") {
        let low = parser.number()?;
        parser.expect("and")?;
        (Limits { low, high: parser.number()? }, None)
    } else if parser.takes("stays under") || parser.takes("stays below") {
        (Limits { high: parser.number::<f32>()?.next_down(), ..Limits::ANY }, None)
    } else if parser.takes("stays over") || parser.takes("stays above") {
        (Limits { low: parser.number::<f32>()?.next_up(), ..Limits::ANY }, None)
    } else if parser.takes("stays at most") {
        (Limits { high: parser.number()?, ..Limits::ANY }, None)
    } else if parser.takes("stays at least") {
        (Limits { low: parser.number()?, ..Limits::ANY }, None)
    } else if parser.takes("never") {
        let found = ONE_WAY.into_iter().find(|(verb, _)| parser.takes(verb));
        let (_, limits) = found.ok_or_else(|| parser.fault(r#""falls" or "rises""#))?;
        (limits, EACH_ROW)
    } else if has_limits_on_rate(*parser) {
        parser.expect("changes by")?;
        let low: f64 = parser.number()?;
        parser.expect("to")?;
        let (high, seconds): (f64, _) = (parser.number()?, parser.rate_unit()?);
        parser.expect(", over")?;
        let limits = Limits { low: (low / seconds) as f32, high: (high / seconds) as f32 };
        (limits, Some(parser.duration()?))
    } else {
        return Ok(None);
    };
    let Subject { column, settling, .. } = subject;
    Ok(Some(Claim::Band(Band { column, settling, limits, span })))
}
