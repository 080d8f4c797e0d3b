//! The kinds of law, a file each: what it reads, and how it is checked, judged, packed and refitted.
//!
//! A new kind is a type that implements [`Kind`], a variant of [`Claim`], and a line in each macro
//! and in [`Claim::unpack`]. One that keeps a running statistic implements [`Running`] too. The rest of the crate goes through these.

mod band;
mod change;
mod drift;
mod equation;
mod interlock;
mod liveness;
mod mean;
mod noise;

pub use band::Band;
pub(crate) use change::TimedChange;
pub use change::Window;
pub use drift::Drift;
pub use equation::{Equation, Response, Tolerance, Tolerances};
pub use interlock::Interlock;
pub use liveness::Liveness;
pub use mean::Mean;
pub use noise::Noise;

use super::observed::{Observation, Observed};
use super::review::Review;
use super::running::{Running, RunningState, Sample};
use super::validation::Signature;
use super::{Alarm, Change, LawFault, Micros, records};

/// What a law says while its conditions hold.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Claim {
    /// The change comes within the window.
    Change(Change, Window),
    /// The number stays in the band.
    Band(Band),
    /// The number goes with others as the equation says.
    Equation(Equation),
    /// The number's average stays between limits.
    Mean(Mean),
    /// The number stays near its own average.
    Drift(Drift),
    /// The number's noise stays under a limit.
    Noise(Noise),
    /// The number keeps moving.
    Liveness(Liveness),
    /// The discrete column has a value, or lacks it.
    Interlock(Interlock),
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
            Claim::Interlock($kind) => $body,
            Claim::Equation($kind) => $body,
            Claim::Mean($kind) => $body,
            Claim::Drift($kind) => $body,
            Claim::Noise($kind) => $body,
            Claim::Liveness($kind) => $body,
        }
    };
}

/// The same for the kinds that are [`Running`]. For any other it is `$otherwise`.
macro_rules! each_running_kind {
    ($claim:expr, $kind:ident => $body:expr, $otherwise:expr) => {
        match $claim {
            Claim::Change(..) | Claim::Band(_) | Claim::Interlock(_) => $otherwise,
            Claim::Equation($kind) => $body,
            Claim::Mean($kind) => $body,
            Claim::Drift($kind) => $body,
            Claim::Noise($kind) => $body,
            Claim::Liveness($kind) => $body,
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
    /// The claim in a record, or `None` if the record is of no known kind or is not sound.
    #[inline]
    pub(crate) fn unpack(record: &records::Law, equations: &[records::Equation]) -> Option<Self> {
        Some(match record.kind {
            records::Law::CHANGE => TimedChange::unpack(record).into(),
            records::Law::BAND | records::Law::RATE => Self::Band(Band::unpack(record)),
            records::Law::EQUATION => Self::Equation(Equation::unpack(record, equations)?),
            records::Law::MEAN => Self::Mean(Mean::unpack(record)),
            records::Law::DRIFT => Self::Drift(Drift::unpack(record)),
            records::Law::NOISE => Self::Noise(Noise::unpack(record)),
            records::Law::LIVENESS => Self::Liveness(Liveness::unpack(record)),
            records::Law::INTERLOCK => Self::Interlock(Interlock::unpack(record)),
            _ => return None,
        })
    }

    pub(crate) const fn column(&self) -> u16 {
        each_kind!(self, kind => kind.column())
    }

    /// Its own column, and then any others that it reads, with repeats.
    pub(crate) fn columns(&self) -> impl Iterator<Item = u16> + Clone + '_ {
        let terms = self.equation().into_iter().flat_map(|equation| equation.columns().skip(1));
        core::iter::once(self.column()).chain(terms)
    }

    pub(crate) const fn is_running(&self) -> bool {
        each_running_kind!(self, _kind => true, false)
    }

    /// As [`Running::advance`].
    #[inline]
    pub(super) fn advance(&self, state: &mut RunningState, sample: Sample<'_>) -> Option<f32> {
        each_running_kind!(self, kind => kind.advance(state, sample), None)
    }

    /// As [`Running::alarm`].
    pub(super) fn alarm(&self, state: &RunningState, sample: Sample<'_>) -> Option<Alarm> {
        each_running_kind!(self, kind => Some(kind.alarm(state, sample)), None)
    }

    pub(crate) const fn equation(&self) -> Option<&Equation> {
        if let Self::Equation(equation) = self { Some(equation) } else { None }
    }

    pub(crate) const fn change(&self) -> Option<(Change, Window)> {
        if let Self::Change(change, window) = *self { Some((change, window)) } else { None }
    }

    pub(crate) const fn band(&self) -> Option<Band> {
        if let Self::Band(band) = *self { Some(band) } else { None }
    }
}
