//! Each kind of law in words: its claim, written and read back, and what its alarms say.
//!
//! A kind has one file, which implements [`Kind`] and gives a [`Grammar`]. Both are listed here.

mod band;
mod change;
mod drift;
mod equation;
mod interlock;
mod kind;
mod liveness;
mod mean;
mod noise;

pub use kind::{Breach, Kind, Subject};

use super::parser::Parser;
use crate::error::{Error, quoted};
use apperception_core::laws::{Claim, Law, exhaustive};
use kind::Grammar;

/// A band comes before an equation, and leaves it any `changes by` that has no limits after it.
/// An interlock likewise leaves it the `is` of a number.
const GRAMMARS: [Grammar; 8] = [
    change::GRAMMAR,
    interlock::GRAMMAR,
    band::GRAMMAR,
    equation::GRAMMAR,
    mean::GRAMMAR,
    drift::GRAMMAR,
    noise::GRAMMAR,
    liveness::GRAMMAR,
];

/// The words for a law's claim.
pub fn of(law: &Law) -> Box<dyn Kind> {
    match law.claim.exhaustive() {
        exhaustive::Claim::Change(change, window) => {
            Box::new(change::Timed { change, window, is_return: law.conditions.is_empty() })
        }
        exhaustive::Claim::Band(band) => Box::new(band),
        exhaustive::Claim::Equation(equation) => Box::new(equation),
        exhaustive::Claim::Mean(mean) => Box::new(mean),
        exhaustive::Claim::Drift(drift) => Box::new(drift),
        exhaustive::Claim::Noise(noise) => Box::new(noise),
        exhaustive::Claim::Liveness(liveness) => Box::new(liveness),
        exhaustive::Claim::Interlock(interlock) => Box::new(interlock),
    }
}

/// Reads a claim of any kind, from its verb on.
pub fn read(parser: &mut Parser<'_>, subject: Subject) -> Result<Claim, Error> {
    let mut verbs = Vec::new();
    for grammar in GRAMMARS.iter().filter(|grammar| grammar.settles || !subject.has_settling) {
        if let Some(claim) = (grammar.read)(parser, subject)? {
            return Ok(claim);
        }
        verbs.extend(grammar.verbs.iter().map(|verb| quoted(verb)));
    }
    let last = verbs.pop().unwrap_or_default();
    Err(parser.fault(&format!("{} or {last}", verbs.join(", "))))
}
