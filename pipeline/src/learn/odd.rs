//! Puts what the search found odd in a log into words, with the log's own times.

use apperception_core::laws::Limits;
use apperception_formats::laws::{LawsFile, Recording};
use apperception_search::laws::{Odd, Oddity};
use std::ops::RangeInclusive;

/// A glitch or an odd stretch of a log, which was set aside.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct OddStretch {
    /// Its first and last row, counted from 1 as a [`Watcher`](crate::Watcher) counts steps.
    pub rows: RangeInclusive<usize>,
    /// The times of those rows on the log's clock, if it has one.
    pub times: Option<[String; 2]>,
    /// The index of the column that showed it.
    pub column: usize,
    /// What was odd, as a clause that starts with the column's name.
    pub text: String,
}

impl OddStretch {
    pub(super) fn new(odd: &Odd, recording: &Recording, theory: &LawsFile) -> Self {
        let (first, last, column) = (*odd.rows.start(), *odd.rows.end(), usize::from(odd.column));
        let text =
            format!("{} {}", theory.channels()[column].name(), describe(odd.what, column, theory));
        let times = recording.time_of(first).zip(recording.time_of(last)).map(Into::into);
        Self { rows: first + 1..=last + 1, times, column, text }
    }
}

fn describe(what: Oddity, column: usize, theory: &LawsFile) -> String {
    let spelled = |value| theory.spelling(column, value);
    match what {
        Oddity::Glitch { reading } => format!("read {reading}, which is a glitch"),
        Oddity::Delay { value, took, usual } => format!(
            "took {} to become {}, and otherwise {} {}",
            theory.duration(took),
            spelled(value),
            if took > usual { "at most" } else { "at least" },
            theory.duration(usual)
        ),
        Oddity::Missed { value, waited } => {
            format!(
                "did not become {}, though its usual cause lasted {}",
                spelled(value),
                theory.duration(waited)
            )
        }
        Oddity::Uncaused { value } => format!("became {} without its usual cause", spelled(value)),
        Oddity::Level { reading, usual: Limits { low, high } } => {
            format!("reached {reading}, where it otherwise read {low} to {high}")
        }
        Oddity::Rate { rate, usual } => {
            let [rate, low, high] = [rate, usual.low, usual.high].map(to_three_figures);
            let unit = if theory.tells_time() { "second" } else { "row" };
            format!("changed by {rate} a {unit}, where it otherwise changed by {low} to {high}")
        }
        Oddity::Mismatch { error, usual } => {
            let [error, usual] = [error, usual].map(to_three_figures);
            format!("was off its equation by {error}, and otherwise by at most {usual}")
        }
        _ => "was far from the rest of the log".into(),
    }
}

fn to_three_figures(number: f32) -> f32 {
    format!("{number:.2e}").parse().unwrap_or(number)
}
