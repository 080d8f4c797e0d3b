//! Says which faults the self-test caught in each column, and warns when that is few.

use crate::show::counted;
use crate::show::laws::{names, span};
use apperception_core::laws::SECOND;
use apperception_pipeline::LearnedLaws;
use apperception_search::laws::Catches;
use serde_json::{Map, Value, json};

/// The laws catch little if they guard fewer than one in this many of the columns that vary.
const COLUMNS_TO_ONE_GUARDED: usize = 4;

fn columns_where(learned: &LearnedLaws, is_wanted: impl Fn(&Catches) -> bool) -> Vec<usize> {
    let all = learned.outcome.catches.iter().enumerate();
    all.filter(|(_, catches)| is_wanted(catches)).map(|(column, _)| column).collect()
}

/// Whether a fault is caught that a person would not see at once, as they would a shift off the scale.
fn is_guarded(catches: &Catches) -> bool {
    catches.stuck.is_some() || catches.offset.is_some_and(|offset| offset <= catches.spread)
}

/// What must be said before all else, if the laws would catch little or nothing.
pub fn warning(learned: &LearnedLaws) -> Option<String> {
    let varying = columns_where(learned, |catches| catches.spread > 0.0).len();
    let guarded = columns_where(learned, is_guarded).len();
    let verdict = match guarded {
        0 => "next to nothing: no stuck reading, and no shift within a number's range".to_owned(),
        _ if guarded * COLUMNS_TO_ONE_GUARDED >= varying => return None,
        _ => {
            format!("little: they guard {guarded} of the {} that vary", counted(varying, "column"))
        }
    };
    Some(format!(
        "These laws would catch {verdict}. A lack of alarms would not show that all is well."
    ))
}

/// A line for each column in which something is caught, and then the others.
pub fn lines(learned: &LearnedLaws) -> Vec<String> {
    let theory = &learned.theory;
    let is_caught = |catches: &Catches| catches.offset.is_some() || catches.stuck.is_some();
    let line = |column: usize| {
        let (channel, catches) = (&theory.channels()[column], learned.outcome.catches[column]);
        let state = if channel.is_numeric() { "frozen" } else { "stuck" };
        let stuck = catches.stuck.map(|time| match time {
            0 => format!("{state}, at once"),
            _ => format!("{state}, in {}", span(time, theory.tells_time())),
        });
        let faults: Vec<_> = catches
            .offset
            .map(|offset| format!("a shift of {offset}"))
            .into_iter()
            .chain(stuck)
            .collect();
        format!("{}: {}.", channel.name(), faults.join("; "))
    };
    let mut lines: Vec<_> = columns_where(learned, is_caught).into_iter().map(line).collect();
    let unseen = columns_where(learned, |catches| !is_caught(catches) && catches.spread > 0.0);
    let constant = columns_where(learned, |catches| !is_caught(catches) && catches.spread == 0.0);
    for (title, columns) in [("Could stick unseen", unseen), ("Constant in the log", constant)] {
        lines
            .extend((!columns.is_empty()).then(|| format!("{title}: {}.", names(theory, columns))));
    }
    lines
}

pub fn to_json(learned: &LearnedLaws) -> Map<String, Value> {
    let entry = |(channel, catches): (&apperception_formats::laws::Channel, &Catches)| {
        let seconds = catches.stuck.map(|time| time as f64 / SECOND as f64);
        // By way of its text, 0.4 stays 0.4 in double precision.
        let offset = catches.offset.and_then(|offset| offset.to_string().parse::<f64>().ok());
        let faults = match channel.is_numeric() {
            true => json!({"offset": offset, "frozen": seconds}),
            false => json!({"stuck": seconds}),
        };
        (channel.name().to_owned(), faults)
    };
    learned.theory.channels().iter().zip(&learned.outcome.catches).map(entry).collect()
}
