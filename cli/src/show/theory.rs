//! Prints a theory's inventions, initial conditions and rules.

use super::{abridged, section};
use apperception_core::{PredicateId, Statement, Task, rules};
use apperception_formats::TheoryFile;
use std::io::{self, Write};

/// What the theory adds to the task's signature, a line for each addition.
pub fn inventions(task: &Task<'_>, theory: &TheoryFile) -> Vec<String> {
    let (names, additions) = (theory.names(), &theory.statements()[task.signature().len()..]);
    let mut lines = Vec::new();
    for of in names.type_ids() {
        let added = additions
            .iter()
            .map(|statement| match *statement {
                Statement::Objects(added_to, count) if added_to == of => count.into(),
                _ => 0,
            })
            .sum::<usize>();
        if added > 0 {
            let objects = &names.objects(of)[names.objects(of).len() - added..];
            lines.push(format!(
                "{}: unseen, of type {}",
                abridged(objects, 8, ", "),
                names.type_name(of)
            ));
        }
    }
    for constraint in additions.chunk_by(|_, next| matches!(next, Statement::Or(_))) {
        let member = |statement: &Statement| {
            if let Statement::Either(id) | Statement::Or(id) | Statement::Unique(id) = *statement {
                Some(id)
            } else {
                None
            }
        };
        let Some(members) = constraint.iter().map(member).collect::<Option<Vec<PredicateId>>>()
        else {
            continue;
        };
        let changes = rules(additions).any(|rule| members.contains(&rule.head.predicate));
        let types: Vec<_> =
            names.arguments(members[0]).iter().map(|&of| names.type_name(of)).collect();
        let listed: Vec<_> = members.iter().map(|&id| names.predicate_name(id)).collect();
        let meaning = match members.len() {
            1 => format!("each {} has one {}", types[0], types[1]),
            _ => format!("each {} is one of these", types.join(" and ")),
        };
        lines.push(format!(
            "{}: {meaning}{}",
            listed.join(", "),
            if changes { ", which changes" } else { ", for good" }
        ));
    }
    lines
}

pub fn or_else(lines: Vec<String>, fallback: &str) -> Vec<String> {
    if lines.is_empty() { vec![fallback.into()] } else { lines }
}

pub fn print(out: &mut dyn Write, task: &Task<'_>, theory: &TheoryFile) -> io::Result<()> {
    section(out, "Invented", or_else(inventions(task, theory), "nothing"))?;
    let initial = theory.initial_texts();
    let mut lines: Vec<_> = initial.iter().take(3).map(|atoms| abridged(atoms, 60, " ")).collect();
    if initial.len() > 1 {
        lines
            .iter_mut()
            .zip(0..)
            .for_each(|(line, episode)| *line = format!("episode {episode}: {line}"));
    }
    lines.extend((initial.len() > 3).then(|| format!("and {} more episodes", initial.len() - 3)));
    section(out, "Initial conditions", lines)?;
    section(
        out,
        "Rules (>> at the next step, -> at the same step)",
        or_else(theory.rule_texts(), "none: nothing changes"),
    )
}
