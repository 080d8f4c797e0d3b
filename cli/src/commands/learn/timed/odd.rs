//! Lists what was odd in the log, and the files that are unlike the rest.

use crate::files;
use crate::show::laws::names;
use crate::show::section;
use apperception_pipeline::{LearnedLaws, OddStretch};
use serde_json::{Value, json};
use std::io::{self, Write};
use std::path::PathBuf;

/// A longer list is cut short. The JSON has it all.
const MOST_LISTED: usize = 30;

/// The name of an episode's file or, where files hold several episodes, its number.
fn episode_name(learned: &LearnedLaws, episode: usize, paths: &[PathBuf]) -> String {
    match paths.get(episode) {
        Some(path) if paths.len() == learned.episode_starts.len() => files::name(path),
        _ => format!("episode {}", episode + 1),
    }
}

/// Where a stretch is, in the file that has it.
fn place(learned: &LearnedLaws, odd: &OddStretch, paths: &[PathBuf]) -> String {
    let starts = &learned.episode_starts;
    let episode = starts.partition_point(|start| start < odd.rows.start()).saturating_sub(1);
    let is_one_of_files = paths.len() > 1 && paths.len() == starts.len();
    let before = if is_one_of_files { starts[episode] } else { 0 };
    let (first, last) = (odd.rows.start() - before, odd.rows.end() - before);
    let rows =
        if first == last { format!("row {first}") } else { format!("rows {first} to {last}") };
    let when = match &odd.times {
        Some([from, _]) if first == last => format!("{from} ({rows})"),
        Some([from, to]) => {
            let date = from.split_inclusive(' ').next().filter(|date| date.ends_with(' '));
            format!("{from} to {} ({rows})", to.strip_prefix(date.unwrap_or("")).unwrap_or(to))
        }
        None => rows,
    };
    if is_one_of_files {
        format!("{}, {when}", episode_name(learned, episode, paths))
    } else {
        when
    }
}

/// Each episode that is unlike the rest, with the columns in which it is.
fn unlike(learned: &LearnedLaws) -> impl Iterator<Item = (usize, Vec<usize>)> {
    let groups = learned.outcome.unlike.chunk_by(|one, next| one.episode == next.episode);
    groups
        .map(|group| (group[0].episode, group.iter().map(|unlike| unlike.column.into()).collect()))
}

pub fn print(learned: &LearnedLaws, paths: &[PathBuf], out: &mut dyn Write) -> io::Result<()> {
    let line = |odd: &OddStretch| format!("{}: {}.", place(learned, odd, paths), odd.text);
    let mut lines: Vec<_> = learned.odd.iter().take(MOST_LISTED).map(line).collect();
    if learned.odd.len() > MOST_LISTED {
        lines.push(format!("And {} more, which --json lists.", learned.odd.len() - MOST_LISTED));
    }
    if !lines.is_empty() {
        lines
            .push("The laws do not allow these. If they are normal, learn with --keep-odd.".into());
        section(out, "Set aside as odd", lines)?;
    }
    let line = |(episode, columns): (usize, Vec<usize>)| {
        let (name, columns) =
            (episode_name(learned, episode, paths), names(&learned.theory, columns));
        format!(
            "{name} differs in {columns}. The laws allow that, so leave it out if it is not healthy."
        )
    };
    let lines: Vec<_> = unlike(learned).map(line).collect();
    if lines.is_empty() { Ok(()) } else { section(out, "Unlike the rest", lines) }
}

pub fn odd_json(learned: &LearnedLaws) -> Value {
    let entry = |odd: &OddStretch| {
        json!({
            "rows": [odd.rows.start(), odd.rows.end()],
            "times": odd.times,
            "column": learned.theory.channels()[odd.column].name(),
            "text": odd.text,
        })
    };
    learned.odd.iter().map(entry).collect()
}

pub fn unlike_json(learned: &LearnedLaws, paths: &[PathBuf]) -> Value {
    let entry = |(episode, columns): (usize, Vec<usize>)| {
        let columns: Vec<_> =
            columns.into_iter().map(|at| learned.theory.channels()[at].name()).collect();
        json!({"episode": episode + 1, "name": episode_name(learned, episode, paths), "columns": columns})
    };
    unlike(learned).map(entry).collect()
}
