//! An equation: a number, or its rate, is a weighted sum of terms in other numbers.
//!
//! Every form is one linear error. A lag adds the subject's own rate, times the lag, to the subject.
//! The rates in an equation add up to the rate of one sum, so a monitor keeps that sum from the last
//! row, and one average of the error for each tolerance.

use super::{Claim, Kind};
use crate::laws::list::{Filler, ShortList};
use crate::laws::observed::{Observation, Observed};
use crate::laws::records;
use crate::laws::review::Review;
use crate::laws::running::{Running, RunningState, Sample, Step, average};
use crate::laws::validation::{Signature, require, require_positive};
use crate::laws::{Alarm, AlarmKind, Factor, LawFault, Micros, SECOND, Term, Terms};
use bytemuck::Zeroable;

/// How an equation's subject answers to its terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Response {
    /// It *is* their sum.
    Level,
    /// It *follows* their sum, as a first-order lag with this time constant.
    Lag(Micros),
    /// It *changes by* their sum each second.
    Rate,
}

/// A limit on an equation's error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tolerance {
    /// The greatest error either way, in the subject's unit, or in that unit a second for a rate.
    pub within: f32,
    /// The time over which the error is averaged. With 0, each row is judged alone.
    pub over: Micros,
}

/// The tolerances of one equation. They read as a slice.
pub type Tolerances = ShortList<Tolerance, 3>;

const _: () = assert!(Tolerances::MOST == records::Equation::MOST_TOLERANCES);

impl Filler for Tolerance {
    const FILLER: Self = Self { within: 0.0, over: 0 };
}

/// How a numeric column goes with others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Equation {
    /// The subject: the numeric column that it accounts for.
    pub column: u16,
    /// How long the conditions must have held before it applies.
    pub settling: Micros,
    /// Whether the sum gives the subject, what it follows, or its rate.
    pub response: Response,
    /// The terms of the sum.
    pub terms: Terms,
    /// The constant of the sum.
    pub constant: f32,
    /// At least one. A short one catches sudden faults, and a long, tight one small ones.
    pub tolerances: Tolerances,
}

/// Single precision rounds a number by a ten-millionth of its size. This is twice that, as a rate over a
/// microsecond. Without an allowance for it, a counter would break its equation just by growing.
const ROUNDING_A_MICROSECOND: f32 = 0.25;

/// An equation at one row. Its error is `level`, plus the change of `stock` a second.
#[derive(Clone, Copy)]
struct Parts {
    level: f32,
    stock: f32,
}

impl Parts {
    #[inline]
    const fn sum_for(&mut self, factor: Factor) -> &mut f32 {
        if matches!(factor, Factor::Rate(_)) { &mut self.stock } else { &mut self.level }
    }

    #[inline]
    fn error(self, stock_before: f32, elapsed: Micros) -> f32 {
        self.level + (self.stock - stock_before) / (elapsed as f32 / SECOND as f32)
    }
}

impl Equation {
    /// The subject less what the sum makes of it, at a row `elapsed` after the one `before`. It is `NaN`
    /// if a reading is, or if no time has passed.
    pub fn error(
        &self,
        before: impl Fn(u16) -> f32,
        reading: impl Fn(u16) -> f32,
        elapsed: Micros,
    ) -> f32 {
        if elapsed == 0 {
            return f32::NAN;
        }
        self.parts(reading).error(self.parts(before).stock, elapsed)
    }

    #[inline]
    fn subject_parts(&self, subject: f32) -> Parts {
        match self.response {
            Response::Level => Parts { level: subject, stock: 0.0 },
            Response::Lag(lag) => {
                Parts { level: subject, stock: lag as f32 / SECOND as f32 * subject }
            }
            Response::Rate => Parts { level: 0.0, stock: subject },
        }
    }

    #[inline]
    fn parts(&self, reading: impl Fn(u16) -> f32) -> Parts {
        let mut parts = self.subject_parts(reading(self.column));
        parts.level -= self.constant;
        for Term { weight, factor } in self.terms.iter() {
            *parts.sum_for(*factor) -= weight * factor.value(&reading);
        }
        parts
    }

    /// The subject and then the columns of its terms, with repeats.
    pub(in crate::laws) fn columns(&self) -> impl Iterator<Item = u16> + Clone + '_ {
        core::iter::once(self.column)
            .chain(self.terms.iter().flat_map(|term| term.factor.columns()))
    }

    /// How much of its tolerance a fault in one column uses, for each unit of the fault, once that has
    /// lasted for `elapsed`. It is taken at these readings, and for the tolerance that feels it most.
    pub(in crate::laws) fn sensitivity(
        &self,
        column: u16,
        elapsed: Micros,
        sample: Sample<'_>,
    ) -> f32 {
        let mut slope = self.subject_parts(if column == self.column { 1.0 } else { 0.0 });
        for Term { weight, factor } in self.terms.iter() {
            *slope.sum_for(*factor) -= weight * factor.slope(column, |read| sample.reading(read));
        }
        // An average has gone `elapsed / (over + elapsed)` of the way to a lasting error. A step in
        // the stock is an error whose integral is that step.
        let seconds = |duration: Micros| duration as f32 / SECOND as f32;
        let integral = slope.level.abs() * seconds(elapsed) + slope.stock.abs();
        let felt = |tolerance: &Tolerance| {
            integral / ((seconds(tolerance.over) + seconds(elapsed)) * tolerance.within)
        };
        self.tolerances.iter().map(felt).fold(0.0, f32::max)
    }

    /// The index and the strain of the most strained tolerance that has settled. Each is widened by its
    /// `allowance`.
    #[inline]
    fn most_strained(
        &self,
        state: &RunningState,
        allowance: impl Fn(&Tolerance) -> f32,
    ) -> Option<(usize, f32)> {
        let mut most: Option<(usize, f32)> = None;
        for (at, (tolerance, error)) in self.tolerances.iter().zip(state.averages).enumerate() {
            let strain = error.abs() / (tolerance.within + allowance(tolerance));
            let is_most = most.is_none_or(|(_, greatest)| strain > greatest || strain.is_nan());
            if state.has_settled(tolerance.over) && is_most {
                most = Some((at, strain));
            }
        }
        most
    }

    /// The averaged error that has used most of its tolerance, and that tolerance's averaging time.
    pub(in crate::laws) fn worst_error(&self, state: &RunningState) -> (f32, Micros) {
        let (at, _) = self.most_strained(state, |_| 0.0).unwrap_or_default();
        (state.averages[at], self.tolerances.get(at).map_or(0, |tolerance| tolerance.over))
    }

    pub(super) const fn column(&self) -> u16 {
        self.column
    }

    /// The part of it that does not fit in a law's record.
    pub(in crate::laws) fn pack_sum(&self) -> records::Equation {
        let (response, lag) = match self.response {
            Response::Level => (records::Equation::LEVEL, 0),
            Response::Lag(lag) => (records::Equation::LAG, lag),
            Response::Rate => (records::Equation::RATE, 0),
        };
        let mut record = records::Equation {
            lag,
            response,
            term_count: self.terms.len() as u8,
            tolerance_count: self.tolerances.len() as u8,
            ..Zeroable::zeroed()
        };
        for (slot, term) in record.terms.iter_mut().zip(self.terms.iter()) {
            *slot = term.pack();
        }
        for (slot, &Tolerance { within, over }) in
            record.tolerances.iter_mut().zip(&*self.tolerances)
        {
            *slot = records::Tolerance { over, within };
        }
        record
    }

    #[inline]
    pub(super) fn unpack(law: &records::Law, equations: &[records::Equation]) -> Option<Self> {
        let sum = equations.get(usize::try_from(law.end).ok()?)?;
        let response = match sum.response {
            records::Equation::LEVEL => Response::Level,
            records::Equation::LAG => Response::Lag(sum.lag),
            records::Equation::RATE => Response::Rate,
            _ => return None,
        };
        let terms = sum.terms.get(..usize::from(sum.term_count))?.iter().map(Term::unpack);
        let tolerances = sum.tolerances.get(..usize::from(sum.tolerance_count))?.iter();
        let tolerances =
            tolerances.map(|&records::Tolerance { over, within }| Some(Tolerance { within, over }));
        Some(Self {
            column: law.column,
            settling: law.start,
            response,
            terms: Terms::try_collect(terms)?,
            constant: law.low,
            tolerances: Tolerances::try_collect(tolerances)?,
        })
    }
}

impl Running for Equation {
    fn advance(&self, state: &mut RunningState, sample: Sample<'_>) -> Option<f32> {
        let parts = self.parts(|column| sample.reading(column));
        // Infinite terms can cancel to `NaN` as well, which is a fault and no missing reading.
        if (parts.level + parts.stock).is_nan()
            && self.columns().any(|column| sample.reading(column).is_nan())
        {
            return None;
        }
        let averaging_times = self.tolerances.iter().map(|tolerance| tolerance.over);
        let shortest = averaging_times.filter(|&over| over > 0).min().unwrap_or(0);
        let error = match state.step(sample, shortest) {
            Step::Simultaneous => return None,
            Step::First => None,
            Step::After(elapsed) => Some((parts.error(state.previous[0], elapsed), elapsed)),
        };
        state.previous[0] = parts.stock;
        let (error, elapsed) = error?;
        for (averaged, tolerance) in state.averages.iter_mut().zip(self.tolerances.iter()) {
            *averaged = average(*averaged, error, elapsed, tolerance.over);
        }
        let rounding = parts.stock.abs() * ROUNDING_A_MICROSECOND;
        let allowance = |tolerance: &Tolerance| rounding / (tolerance.over as f32 + elapsed as f32);
        self.most_strained(state, allowance).map(|(_, strain)| strain)
    }

    fn alarm(&self, state: &RunningState, _: Sample<'_>) -> Alarm {
        let (error, elapsed) = self.worst_error(state);
        Alarm { elapsed, ..Alarm::on(self.column, AlarmKind::Mismatch, error) }
    }
}

impl Kind for Equation {
    fn duration(&self) -> Micros {
        self.tolerances.iter().map(|tolerance| tolerance.over).max().unwrap_or(0)
    }

    fn validate(&self, signature: Signature<'_>) -> Result<(), LawFault> {
        self.columns().try_for_each(|column| signature.require_numeric(column))?;
        let are_finite =
            self.constant.is_finite() && self.terms.iter().all(|term| term.weight.is_finite());
        require(are_finite, LawFault::BadWeight)?;
        require(self.response != Response::Lag(0), LawFault::NotPositive)?;
        require(!self.tolerances.is_empty(), LawFault::NotPositive)?;
        self.tolerances.iter().try_for_each(|tolerance| require_positive(tolerance.within))
    }

    fn review(&self, review: &mut Review<'_>) {
        review.settle(self.settling);
    }

    /// `end` is for the index of its sum, which the caller knows.
    fn pack(&self) -> records::Law {
        records::Law {
            start: self.settling,
            low: self.constant,
            ..records::Law::blank(records::Law::EQUATION, self.column)
        }
    }

    fn observe(&self, observed: &mut Observed, observation: Observation) {
        observed.note(observation.strain);
    }

    fn refit(&self, observed: &Observed) -> Claim {
        let mut refitted = *self;
        for tolerance in refitted.tolerances.iter_mut() {
            tolerance.within *= observed.widening();
        }
        Claim::Equation(refitted)
    }
}
