//! Sets an equation's tolerances from its error at every row of the log, and widens them.

use crate::laws::averages::{Step, Steps, stretched_limit, symmetric_limit, with_best_settling};
use crate::laws::history::History;
use crate::tuning::equations as tuning;
use alloc::vec::Vec;
use apperception_core::laws::{
    Condition, Equation, Factor, Micros, Response, Tolerance, Tolerances,
};

/// An equation's error at each row at which it applies.
pub struct Errors {
    pub steps: Steps,
    pub values: Vec<f32>,
}

/// The columns that it reads, in order.
pub fn columns(equation: &Equation) -> Vec<u16> {
    let mut columns: Vec<_> = equation
        .terms
        .iter()
        .flat_map(|term| term.factor.columns())
        .chain([equation.column])
        .collect();
    columns.sort_unstable();
    columns.dedup();
    columns
}

impl Errors {
    pub fn of(history: &History<'_>, conditions: &[Condition], equation: &Equation) -> Self {
        let steps = Steps::new(history, &columns(equation), conditions, equation.settling);
        let at = |row| move |column| history.readings(column)[row as usize];
        let error = |step: &Step| equation.error(at(step.before), at(step.row), step.elapsed);
        Self { values: steps.0.iter().map(error).collect(), steps }
    }
}

/// The error that the last digit of each reading could give, once it is averaged over `over`.
pub fn floor(history: &History<'_>, equation: &Equation, over: Micros) -> f32 {
    let typical = |column| history.numeric(column).map_or(0.0, |numeric| numeric.typical());
    let usual = equation.error(typical, typical, over);
    let effect_of_rounding = |moved: u16| {
        // Away from zero, where `sign` would jump.
        let shifted = |by: f32| {
            move |column| {
                typical(column) + if column == moved { by.copysign(typical(column)) } else { 0.0 }
            }
        };
        let flicker =
            shifted(history.numeric(moved).map_or(0.0, |numeric| numeric.resolution / 2.0));
        // A lasting shift has no rate, so a large offset such as a counter's costs nothing.
        let lasting = shifted(tuning::SIZE_FLOOR * typical(moved).abs());
        let errors =
            [equation.error(typical, flicker, over), equation.error(lasting, lasting, over)];
        errors.into_iter().map(|error| (error - usual).abs()).fold(0.0, f32::max)
    };
    let columns = columns(equation).into_iter();
    columns
        .filter(|&column| typical(column) != 0.0 || column == equation.column)
        .map(effect_of_rounding)
        .fold(0.0, f32::max)
}

/// The equation with its tolerances: the shortest that says anything, the tightest, and one between.
/// `None` if the log gives it none.
pub fn with_tolerances(
    history: &History<'_>,
    conditions: &[Condition],
    equation: Equation,
    caution: f32,
) -> Option<Equation> {
    if !conditions.is_empty() {
        return fitted(history, conditions, equation, caution);
    }
    let tightest = |equation: &Equation| {
        equation.tolerances.last().map_or(f32::INFINITY, |tolerance| tolerance.within)
    };
    with_best_settling(
        history,
        |settling| fitted(history, &[], Equation { settling, ..equation }, caution),
        tightest,
    )
}

fn fitted(
    history: &History<'_>,
    conditions: &[Condition],
    equation: Equation,
    caution: f32,
) -> Option<Equation> {
    let Errors { steps, values } = Errors::of(history, conditions, &equation);
    let (pace, mut kept) = (steps.pace(), Vec::<Tolerance>::new());
    // The rate of a held reading at one row says only how soon after some other sensor it was reported.
    let is_held = |column| history.numeric(column).is_some_and(|numeric| numeric.is_held);
    let has_rate = equation.response != Response::Level
        || equation.terms.iter().any(|term| matches!(term.factor, Factor::Rate(_)));
    let needs_average = has_rate && columns(&equation).into_iter().any(is_held);
    for time in steps.averaging_times().skip(needs_average.into()) {
        let averaged = steps.averaged(&values, time.over);
        if !time.is_supported_by(averaged.len()) {
            break;
        }
        let within = symmetric_limit(
            &averaged,
            floor(history, &equation, time.over.saturating_add(pace)),
            time.caution(averaged.len(), caution),
        );
        let is_tighter = kept.last().is_none_or(|last| within <= tuning::TIGHTENING * last.within);
        if within.is_normal() && is_tighter {
            kept.push(Tolerance { within, over: time.over });
        }
    }
    // A tolerance that falls as fast as its time grows is the noise of a rate. The longer average
    // then catches a jump as soon as the shorter, and so the shorter is the first to go.
    while kept.len() > Tolerances::MOST {
        let catches_jump =
            |tolerance: &Tolerance| tolerance.within * tolerance.over.saturating_add(pace) as f32;
        let loss = |at: usize| catches_jump(&kept[at + 1]) / catches_jump(&kept[at]);
        kept.remove(
            (0..kept.len() - 1).min_by(|&left, &right| loss(left).total_cmp(&loss(right)))?,
        );
    }
    Some(Equation {
        tolerances: Tolerances::new(&kept).filter(|kept| !kept.is_empty())?,
        ..equation
    })
}

/// The equation, with its tolerances moved past all that the log shows.
pub fn widened(
    history: &History<'_>,
    conditions: &[Condition],
    mut equation: Equation,
) -> Equation {
    let Errors { steps, values } = Errors::of(history, conditions, &equation);
    for tolerance in equation.tolerances.iter_mut() {
        tolerance.within =
            stretched_limit(tolerance.within, &steps.averaged(&values, tolerance.over));
    }
    equation
}

/// The rows at which it applies.
pub fn steps(history: &History<'_>, conditions: &[Condition], equation: &Equation) -> Steps {
    Steps::new(history, &columns(equation), conditions, equation.settling)
}
