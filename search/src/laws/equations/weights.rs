//! Turns a fit into an equation whose weights have only the digits that the data supports.

use super::form::Fit;
use crate::tuning::equations as tuning;
use alloc::vec::Vec;
use apperception_core::laws::{
    Equation, Factor, Micros, Response, SECOND, Term, Terms, Tolerances,
};

/// Single precision holds no more.
const MOST_DIGITS: i32 = 7;

fn to_digits(number: f64, digits: i32) -> f64 {
    let scale = libm::pow(10.0, f64::from(digits - 1) - libm::floor(libm::log10(number.abs())));
    Some(libm::round(number * scale) / scale)
        .filter(|rounded| rounded.is_finite())
        .unwrap_or(number)
}

/// The shortest of 0 and the roundings of `number` that will do.
fn shortest(number: f64, will_do: impl Fn(f64) -> bool) -> f64 {
    let mut roundings =
        [0.0].into_iter().chain((1..=MOST_DIGITS).map(|digits| to_digits(number, digits)));
    roundings.find(|&rounded| will_do(rounded)).unwrap_or(number)
}

/// The fit as an equation with no tolerances. Each weight is rounded in turn, and the later ones are
/// fitted again to make up for it. `None` if a number is too large for single precision.
pub fn rounded(fit: &Fit) -> Option<Equation> {
    let Fit { form, moments, means, .. } = fit;
    let terms: Vec<_> = (1..=form.factors.len()).collect();
    let floor = tuning::LEAST_UNEXPLAINED * tuning::LEAST_UNEXPLAINED * moments.variance(0);
    let loss = tuning::ROUNDING_LOSS + tuning::ROUNDING_CHANCE / moments.windows as f64;
    let least_error = moments.error(0, &terms, &fit.weights).max(floor);
    let mut fixed = Vec::new();
    for at in 0..terms.len() {
        let allowed = least_error * (1.0 + loss * (at + 2) as f64 / (terms.len() + 1) as f64);
        let will_do = |weight: f64| {
            let refitted = moments.fit_rest(0, &terms, &[&fixed[..], &[weight]].concat());
            weight != 0.0
                && refitted.is_some_and(|weights| moments.error(0, &terms, &weights) <= allowed)
        };
        let weight = shortest(moments.fit_rest(0, &terms, &fixed)?[at], will_do);
        fixed.push(weight);
    }
    let exact =
        means[0] - fixed.iter().zip(&means[1..]).map(|(weight, mean)| weight * mean).sum::<f64>();
    let constant =
        shortest(exact, |constant| (constant - exact) * (constant - exact) <= loss * least_error)
            as f32;

    let response = match (form.target, form.lag()) {
        (Factor::Rate(_), _) => Response::Rate,
        (_, Some(lag)) => {
            // A lag of 0 is not well formed, and rounding can take a very short one there.
            Response::Lag((libm::round(-fixed[lag] * SECOND as f64) as Micros).max(1))
        }
        (_, None) => Response::Level,
    };
    let weighted = (0..fixed.len()).filter(|&at| Some(at) != form.lag());
    let mut sum: Vec<_> =
        weighted.map(|at| Term { weight: fixed[at] as f32, factor: form.factors[at] }).collect();
    // A sum reads best when it does not open with a minus.
    sum.sort_by_key(|term| term.weight < 0.0);
    let is_finite = constant.is_finite() && sum.iter().all(|term| term.weight.is_finite());
    let terms = Terms::new(&sum).filter(|_| is_finite)?;
    Some(Equation {
        column: form.subject(),
        settling: 0,
        response,
        terms,
        constant,
        tolerances: Tolerances::NONE,
    })
}

#[test]
fn a_number_is_cut_to_the_fewest_digits_that_will_do() {
    let within =
        |slack: f64| shortest(0.002_413_7, |rounded| (rounded - 0.002_413_7).abs() <= slack) as f32;
    assert_eq!([0.01, 0.001, 0.000_02, 0.000_005].map(within), [0.0, 0.002, 0.0024, 0.00241]);
}
