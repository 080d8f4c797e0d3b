//! The kinds of law, a file each: what it reads, and how it is checked, judged, packed and refitted.
//!
//! A new kind is a type that implements [`Kind`], a variant of [`Claim`], and a line in `each_kind` and
//! in [`Claim::unpack`]. The rest of the crate goes through these.

mod band;
mod change;

pub use band::Band;
pub use change::Window;

use super::observed::{Observation, Observed};
use super::review::Review;
use super::validation::Signature;
use super::{Change, LawFault, Micros, records};
use change::TimedChange;

/// What a law says while its conditions hold.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Claim {
    /// The change comes within the window.
    Change(Change, Window),
    /// The number stays in the band.
    Band(Band),
}

/// What the monitor, the binary model and calibration ask of a kind of law.
pub trait Kind {
    /// As [`Law::duration`](super::Law::duration).
    fn duration(&self) -> Micros;
    fn validate(&self, signature: Signature<'_>) -> Result<(), LawFault>;
    /// Brings a law's state up to a row in which one of its columns changed, or its time came.
    fn review(&self, review: &mut Review<'_>);
    /// Its record, with no conditions.
    fn pack(&self) -> records::Law;
    /// Notes for calibration what a row showed.
    fn observe(&self, observed: &mut Observed, observation: Observation);
    /// The same claim, with limits that fit what calibration saw.
    fn refit(&self, observed: &Observed) -> Claim;
}

/// Evaluates `$body` with `$kind` bound to the claim's own type. Unlike a trait object, this inlines.
macro_rules! each_kind {
    ($claim:expr, $kind:ident => $body:expr) => {
        match $claim {
            Claim::Change(change, window) => {
                let $kind = &TimedChange { change: *change, window: *window };
                $body
            }
            Claim::Band($kind) => $body,
        }
    };
}

impl Kind for Claim {
    fn duration(&self) -> Micros {
        each_kind!(self, kind => kind.duration())
    }

    fn validate(&self, signature: Signature<'_>) -> Result<(), LawFault> {
        each_kind!(self, kind => kind.validate(signature))
    }

    #[inline]
    fn review(&self, review: &mut Review<'_>) {
        each_kind!(self, kind => kind.review(review));
    }

    fn pack(&self) -> records::Law {
        each_kind!(self, kind => kind.pack())
    }

    fn observe(&self, observed: &mut Observed, observation: Observation) {
        each_kind!(self, kind => kind.observe(observed, observation));
    }

    fn refit(&self, observed: &Observed) -> Claim {
        each_kind!(self, kind => kind.refit(observed))
    }
}

impl Claim {
    /// The claim in a record, or `None` if the record is of no known kind.
    #[inline]
    pub(crate) fn unpack(record: &records::Law) -> Option<Self> {
        Some(match record.kind {
            records::Law::CHANGE => TimedChange::unpack(record).into(),
            records::Law::BAND | records::Law::RATE => Self::Band(Band::unpack(record)),
            _ => return None,
        })
    }

    pub(crate) const fn column(&self) -> u16 {
        each_kind!(self, kind => kind.column())
    }

    pub(crate) const fn change(&self) -> Option<(Change, Window)> {
        if let Self::Change(change, window) = *self { Some((change, window)) } else { None }
    }

    pub(crate) const fn band(&self) -> Option<Band> {
        if let Self::Band(band) = *self { Some(band) } else { None }
    }
}
