//! A live sensor: `level moves at least every 12 s`.

use super::kind::{Breach, Grammar, Kind, Subject};
use crate::error::Error;
use crate::laws::parser::Parser;
use crate::laws::units::number;
use crate::laws::wording::Wording;
use apperception_core::laws::{Claim, Liveness, Micros};

pub const GRAMMAR: Grammar = Grammar { verbs: &["moves at least every"], settles: true, read };

impl Kind for Liveness {
    fn name(&self) -> &'static str {
        "liveness"
    }

    fn settling(&self) -> Option<Micros> {
        Some(self.settling)
    }

    fn write(&self, wording: &Wording<'_>) -> String {
        let (name, every) = (wording.name(self.column), wording.duration(self.every));
        format!("{name} moves at least every {every}")
    }

    fn describe(&self, wording: &Wording<'_>, breach: &Breach<'_>) -> String {
        let (every, still) =
            (wording.duration(self.every), wording.rough_duration(breach.alarm.elapsed));
        let reading = number(breach.alarm.reading);
        format!("expected it to move within {every}, but it has been {reading} for {still}")
    }
}

fn read(parser: &mut Parser<'_>, subject: Subject) -> Result<Option<Claim>, Error> {
    if !parser.takes("moves at least every") {
        return Ok(None);
    }
    let Subject { column, settling, .. } = subject;
    Ok(Some(Claim::Liveness(Liveness { column, settling, every: parser.duration()? })))
}
