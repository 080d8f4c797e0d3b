//! Writes an equation's sum twice: as C expressions, which each row evaluates quickly, and as a table of
//! terms, from which a suspect is found.

use crate::export::source::c_float;
use apperception_core::laws::exhaustive::{Factor, Response};
use apperception_core::laws::{Equation, Micros, SECOND};

/// Its `level` and its `stock`, as two arguments. The operations are core's, in core's order, so that
/// they round alike.
pub fn parts(equation: &Equation, reading: fn(u16) -> String) -> String {
    let subject = reading(equation.column);
    let times = |weight: f32, factor: &str| format!("model_times({}, {factor})", c_float(weight));
    let (mut level, mut stock) = match equation.response.exhaustive() {
        Response::Level => (subject, c_float(0.0)),
        Response::Lag(lag) => (subject.clone(), times(lag as f32 / SECOND as f32, &subject)),
        Response::Rate => (c_float(0.0), subject),
    };
    level += &format!(" - {}", c_float(equation.constant));
    for term in equation.terms.iter() {
        let (sum, factor) = match term.factor.exhaustive() {
            Factor::Reading(column) => (&mut level, reading(column)),
            Factor::Product(left, right) => (&mut level, reading(left) + " * " + &reading(right)),
            Factor::Square(column) => (&mut level, reading(column) + " * " + &reading(column)),
            Factor::Abs(column) => (&mut level, format!("MODEL_ABS({})", reading(column))),
            Factor::Sign(column) => (&mut level, format!("model_sign({})", reading(column))),
            Factor::Rate(column) => (&mut stock, reading(column)),
        };
        *sum += &format!(" - {}", times(term.weight, &factor));
    }
    format!("\n        {level},\n        {stock}")
}

/// Its rows of the table of terms, under a prefix in capitals.
pub fn term_rows(equation: &Equation, prefix: &str) -> Vec<String> {
    let row = |weight: f32, [column, other]: [u16; 2], kind: &str| {
        format!("{{{}, {column}, {other}, {prefix}_{kind}_OF}},", c_float(weight))
    };
    let subject = |weight: f32, kind| row(-weight, [equation.column; 2], kind);
    let mut rows = match equation.response.exhaustive() {
        Response::Level => vec![subject(1.0, "READING")],
        Response::Lag(lag) => {
            vec![subject(1.0, "READING"), subject(lag as f32 / SECOND as f32, "RATE")]
        }
        Response::Rate => vec![subject(1.0, "RATE")],
    };
    rows.extend(equation.terms.iter().map(|term| {
        let kind = match term.factor.exhaustive() {
            Factor::Reading(_) => "READING",
            Factor::Product(..) | Factor::Square(_) => "PRODUCT",
            Factor::Abs(_) => "ABS",
            Factor::Sign(_) => "SIGN",
            Factor::Rate(_) => "RATE",
        };
        row(term.weight, term.factor.columns(), kind)
    }));
    rows
}

/// The shortest of its averaging times, or 0 if it has none.
pub fn shortest_average(equation: &Equation) -> Micros {
    let times = equation.tolerances.iter().map(|tolerance| tolerance.over);
    times.filter(|&over| over > 0).min().unwrap_or(0)
}
