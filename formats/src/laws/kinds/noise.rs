//! A limit on noise: `outlet jitters by at most 0.1`.

use super::kind::{Breach, Grammar, Kind, Subject};
use crate::error::Error;
use crate::laws::parser::Parser;
use crate::laws::units::{measured, number};
use crate::laws::wording::Wording;
use apperception_core::laws::{Claim, Limits, Micros, Noise};

pub const GRAMMAR: Grammar = Grammar { verbs: &["jitters by at most"], settles: true, read };

impl Kind for Noise {
    fn name(&self) -> &'static str {
        "noise"
    }

    fn settling(&self) -> Option<Micros> {
        Some(self.settling)
    }

    fn write(&self, wording: &Wording<'_>) -> String {
        format!("{} jitters by at most {}", wording.name(self.column), number(self.most))
    }

    fn describe(&self, _: &Wording<'_>, breach: &Breach<'_>) -> String {
        let jitter = measured(breach.alarm.reading, Limits { low: 0.0, high: self.most });
        format!("expected a jitter of at most {}, got {jitter}", number(self.most))
    }
}

fn read(parser: &mut Parser<'_>, subject: Subject) -> Result<Option<Claim>, Error> {
    if !parser.takes("jitters by at most") {
        return Ok(None);
    }
    let Subject { column, settling, .. } = subject;
    Ok(Some(Claim::Noise(Noise { column, settling, most: parser.number()? })))
}
