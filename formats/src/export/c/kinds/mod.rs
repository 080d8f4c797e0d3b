//! The C for each kind of law. A header carries the code of only those kinds that its theory has.
//!
//! A kind called `name` has the file `name.h`, which defines `model_name_review` and `model_name_due`.

use apperception_core::laws::{Law, exhaustive};

#[derive(Clone, Copy, PartialEq)]
pub struct Kind {
    pub name: &'static str,
    pub code: &'static str,
}

const CHANGE: Kind = Kind { name: "change", code: include_str!("change.h") };
const BAND: Kind = Kind { name: "band", code: include_str!("band.h") };
const RATE_BAND: Kind = Kind { name: "rate_band", code: include_str!("rate_band.h") };

pub const ALL: [Kind; 3] = [CHANGE, BAND, RATE_BAND];

/// `None` for a kind that has no C.
pub fn of(law: &Law) -> Option<Kind> {
    Some(match law.claim.exhaustive() {
        exhaustive::Claim::Change(..) => CHANGE,
        exhaustive::Claim::Band(band) if band.span.is_some() => RATE_BAND,
        exhaustive::Claim::Band(_) => BAND,
        exhaustive::Claim::Equation(_)
        | exhaustive::Claim::Mean(_)
        | exhaustive::Claim::Drift(_)
        | exhaustive::Claim::Noise(_)
        | exhaustive::Claim::Liveness(_) => return None,
    })
}
