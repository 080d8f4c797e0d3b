//! Says how a theory differs from the one that it started from, and what it no longer catches.

use crate::show::counted;
use crate::show::laws::{change, names};
use apperception_formats::laws::LawsFile;
use apperception_pipeline::{Edit, LearnedLaws, RepeatedAlarm};

fn describe_edit(edit: Edit, theory: &LawsFile, earlier: &LawsFile) -> String {
    let range = |file: &LawsFile, at: usize| {
        file.laws().columns[at]
            .range
            .map(|range| format!("{} to {}", range.low, range.high))
            .unwrap_or_default()
    };
    match edit {
        Edit::Widened { was, is } => {
            format!(
                "Widened law {}: {}. It was: {}.",
                is + 1,
                theory.sentence(is),
                earlier.sentence(was)
            )
        }
        Edit::Excepted { is, .. } => {
            format!("Law {} has an exception: {}.", is + 1, theory.sentence(is))
        }
        Edit::Added(at) => format!("Added law {}: {}.", at + 1, theory.sentence(at)),
        Edit::Dropped(at) => format!("Dropped: {}.", earlier.sentence(at)),
        Edit::Freed(freed) => format!("Now free: {}.", change(theory, freed)),
        Edit::NewValue(new) => format!("New: {}.", change(theory, new)),
        Edit::NewColumn(at) => format!("New column: {}.", names(theory, [at])),
        Edit::WiderRange(at) => {
            format!(
                "Widened the range of {} to {}. It was {}.",
                names(theory, [at]),
                range(theory, at),
                range(earlier, at)
            )
        }
        _ => String::new(),
    }
}

pub fn edits(learned: &LearnedLaws, earlier: &LawsFile) -> Vec<String> {
    learned.edits.iter().map(|&edit| describe_edit(edit, &learned.theory, earlier)).collect()
}

/// Each kind of alarm in a sentence, with the number of times that the log raised it.
pub fn alarms(theory: &LawsFile, alarms: &[RepeatedAlarm]) -> Vec<String> {
    let sentence = |alarm: &RepeatedAlarm| {
        let law = alarm.law.map(|law| format!("law {}, ", law + 1)).unwrap_or_default();
        let (column, times) = (names(theory, [alarm.column]), counted(alarm.times, "time"));
        format!("{column}: {} ({law}{times} in this log).", alarm.text)
    };
    alarms.iter().map(sentence).collect()
}
