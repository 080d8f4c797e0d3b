//! An interlock: `clamped is 1`, or `door is not open`.

use super::kind::{Breach, Grammar, Kind, Subject};
use crate::error::Error;
use crate::laws::parser::Parser;
use crate::laws::wording::Wording;
use apperception_core::laws::{Claim, Interlock, Micros};

/// An equation has the same verb, and lists it.
pub const GRAMMAR: Grammar = Grammar { verbs: &[], settles: true, read };

impl Kind for Interlock {
    fn name(&self) -> &'static str {
        "interlock"
    }

    fn settling(&self) -> Option<Micros> {
        Some(self.settling)
    }

    fn write(&self, wording: &Wording<'_>) -> String {
        let verb = if self.forbids { "is not" } else { "is" };
        format!("{} {verb} {}", wording.name(self.value.column), wording.value(self.value))
    }

    fn describe(&self, wording: &Wording<'_>, &Breach { came, .. }: &Breach<'_>) -> String {
        let but = if self.forbids { "anything but " } else { "" };
        format!("expected {but}{}, got {came}", wording.value(self.value))
    }
}

fn read(parser: &mut Parser<'_>, subject: Subject) -> Result<Option<Claim>, Error> {
    let Subject { column, settling, .. } = subject;
    if parser.is_numeric(column) || !parser.takes("is") {
        return Ok(None);
    }
    let forbids = !parser.has_value(column) && parser.takes("not");
    Ok(Some(Claim::Interlock(Interlock { value: parser.value(column)?, forbids, settling })))
}
