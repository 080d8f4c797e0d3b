//! Lists timed laws for a person, machine by machine, and says which columns are watched.

use super::{abridged, section};
use apperception_core::laws::{Change, Law, Limits, Micros, SECOND};
use apperception_formats::laws::LawsFile;
use std::io::{self, Write};

/// Longer lists of names are cut short.
const MOST_NAMES: usize = 40;

pub fn names(theory: &LawsFile, columns: impl IntoIterator<Item = usize>) -> String {
    let names: Vec<_> =
        columns.into_iter().map(|at| theory.channels()[at].name().to_owned()).collect();
    abridged(&names, MOST_NAMES, ", ")
}

pub fn change(theory: &LawsFile, change: Change) -> String {
    let column = usize::from(change.column);
    format!(
        "{} becoming {}",
        theory.channels()[column].name(),
        theory.spelling(column, change.value)
    )
}

/// A long time, in the unit that suits it.
pub fn span(length: Micros, tells_time: bool) -> String {
    let seconds = length as f64 / SECOND as f64;
    match seconds {
        _ if !tells_time => format!("{seconds:.0} rows"),
        ..0.01 => format!("{:.3} ms", seconds * 1000.0),
        ..1.0 => format!("{:.0} ms", seconds * 1000.0),
        ..120.0 => format!("{seconds:.1} s"),
        ..7200.0 => format!("{:.0} min", seconds / 60.0),
        ..259_200.0 => format!("{:.1} h", seconds / 3600.0),
        _ => format!("{:.1} days", seconds / 86_400.0),
    }
}

/// The indices of the laws of one machine.
pub fn laws_of(theory: &LawsFile, machine: &[usize]) -> Vec<usize> {
    let laws = theory.laws().laws;
    (0..laws.len()).filter(|&at| machine.contains(&laws[at].column().into())).collect()
}

pub fn print(out: &mut dyn Write, theory: &LawsFile) -> io::Result<()> {
    let line = |at: usize| {
        let law = &theory.laws().laws[at];
        let seen = match theory.seen(at) {
            Some(0) => " (a limit that was never reached)".into(),
            Some(rows) if law.change().is_none() && law.conditions.is_empty() => {
                format!(" ({rows} rows)")
            }
            Some(1) => " (once)".into(),
            Some(times) => format!(" ({times} times)"),
            None => String::new(),
        };
        format!("{}. {}.{seen}", at + 1, theory.sentence(at))
    };
    let (machines, lone): (Vec<_>, Vec<_>) =
        theory.machines().into_iter().partition(|machine| machine.len() > 1);
    for machine in &machines {
        let heading = super::inert(&format!("Laws of {}", names(theory, machine.iter().copied())));
        section(out, &heading, laws_of(theory, machine).into_iter().map(line))?;
    }
    if !lone.is_empty() {
        section(
            out,
            "Laws of single columns",
            laws_of(theory, &lone.concat()).into_iter().map(line),
        )?;
    }
    if theory.laws().laws.is_empty() {
        section(out, "Laws", ["None: nothing in this log reliably follows anything else."])?;
    }
    Ok(())
}

/// How far a column is held to anything.
#[derive(Clone, Copy, PartialEq)]
pub enum Watch {
    Fully,
    Partly,
    RangeOnly,
    Constant,
    Free,
}

pub fn watch(theory: &LawsFile, column: usize) -> Watch {
    let laws = theory.laws();
    let has_law =
        laws.laws.iter().flat_map(Law::judged_columns).any(|at| usize::from(at) == column);
    let values = laws.values_of(column as u16);
    match laws.columns[column].range {
        _ if has_law && values.iter().all(|value| !value.free) => Watch::Fully,
        _ if has_law => Watch::Partly,
        Some(range) if range != Limits::ANY => Watch::RangeOnly,
        None if values.len() == 1 && !laws.columns[column].open => Watch::Constant,
        _ => Watch::Free,
    }
}

pub fn columns_under(theory: &LawsFile, wanted: Watch) -> Vec<usize> {
    (0..theory.channels().len()).filter(|&column| watch(theory, column) == wanted).collect()
}

/// Which columns are watched and which are free, a sentence each.
pub fn coverage(theory: &LawsFile) -> Vec<String> {
    let partly = |column: usize| {
        let free = theory.laws().values_of(column as u16).iter().filter(|value| value.free);
        let free: Vec<_> = free.map(|value| theory.spelling(column, value.change.value)).collect();
        format!(
            "{} (free to become {})",
            theory.channels()[column].name(),
            abridged(&free, 4, " or ")
        )
    };
    let ranged = |column: usize| {
        let range = theory.laws().columns[column].range.unwrap_or(Limits::ANY);
        format!("{} ({} to {})", theory.channels()[column].name(), range.low, range.high)
    };
    let plain = |column: usize| theory.channels()[column].name().to_owned();
    let groups: [(_, _, &dyn Fn(usize) -> String); 5] = [
        (Watch::Fully, "Watched", &plain),
        (Watch::Partly, "Partly watched", &partly),
        (Watch::RangeOnly, "Held only to a range", &ranged),
        (Watch::Constant, "Constant, so any other value is an alarm", &plain),
        (Watch::Free, "Free, being up to people, chance or drift", &plain),
    ];
    let sentence = |(watch, title, describe): (Watch, &str, &dyn Fn(usize) -> String)| {
        let names: Vec<_> = columns_under(theory, watch).into_iter().map(describe).collect();
        (!names.is_empty()).then(|| format!("{title}: {}.", abridged(&names, MOST_NAMES, ", ")))
    };
    groups.into_iter().filter_map(sentence).collect()
}
