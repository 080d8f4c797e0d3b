//! A limit on drift: `oil stays within 1.5 of its average over 10 min`.

use super::kind::{Breach, Grammar, Kind, Subject};
use crate::error::Error;
use crate::laws::parser::Parser;
use crate::laws::units::{measured, number};
use crate::laws::wording::Wording;
use apperception_core::laws::{Claim, Drift, Limits, Micros};

pub const GRAMMAR: Grammar = Grammar { verbs: &["stays within"], settles: true, read };

impl Kind for Drift {
    fn name(&self) -> &'static str {
        "drift"
    }

    fn settling(&self) -> Option<Micros> {
        Some(self.settling)
    }

    fn write(&self, wording: &Wording<'_>) -> String {
        let (name, over) = (wording.name(self.column), wording.duration(self.over));
        format!("{name} stays within {} of its average over {over}", number(self.within))
    }

    fn describe(&self, wording: &Wording<'_>, breach: &Breach<'_>) -> String {
        let (within, over) = (number(self.within), wording.duration(self.over));
        let distance = measured(breach.alarm.reading.abs(), Limits { low: 0.0, high: self.within });
        let (came, side) =
            (breach.came, if breach.alarm.reading < 0.0 { "below" } else { "above" });
        format!(
            "expected it within {within} of its average over {over}, got {came}, which is {distance} {side}"
        )
    }
}

fn read(parser: &mut Parser<'_>, subject: Subject) -> Result<Option<Claim>, Error> {
    if !parser.takes("stays within") {
        return Ok(None);
    }
    let Subject { column, settling, .. } = subject;
    let within = parser.number()?;
    parser.expect("of its average over")?;
    Ok(Some(Claim::Drift(Drift { column, settling, within, over: parser.duration()? })))
}
