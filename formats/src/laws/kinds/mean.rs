//! A mean: `flow averages 31.5 to 32.6 over 40 s`.

use super::kind::{Breach, Grammar, Kind, Subject};
use crate::error::Error;
use crate::laws::parser::Parser;
use crate::laws::units::{measured, number};
use crate::laws::wording::Wording;
use apperception_core::laws::{Claim, Limits, Mean, Micros};

pub const GRAMMAR: Grammar = Grammar { verbs: &["averages"], settles: true, read };

impl Kind for Mean {
    fn name(&self) -> &'static str {
        "mean"
    }

    fn settling(&self) -> Option<Micros> {
        Some(self.settling)
    }

    fn write(&self, wording: &Wording<'_>) -> String {
        let (low, high) = (number(self.limits.low), number(self.limits.high));
        let (name, over) = (wording.name(self.column), wording.duration(self.over));
        format!("{name} averages {low} to {high} over {over}")
    }

    fn describe(&self, wording: &Wording<'_>, breach: &Breach<'_>) -> String {
        let (low, high) = (number(self.limits.low), number(self.limits.high));
        let (over, mean) =
            (wording.duration(self.over), measured(breach.alarm.reading, self.limits));
        format!("expected an average of {low} to {high} over {over}, got {mean}")
    }
}

fn read(parser: &mut Parser<'_>, subject: Subject) -> Result<Option<Claim>, Error> {
    if !parser.takes("averages") {
        return Ok(None);
    }
    let Subject { column, settling, .. } = subject;
    let low = parser.number()?;
    parser.expect("to")?;
    let limits = Limits { low, high: parser.number()? };
    parser.expect("over")?;
    Ok(Some(Claim::Mean(Mean { column, settling, limits, over: parser.duration()? })))
}
