//! Puts into words why a theory of step rules does not make sense of a task.

use apperception_core::{Atom, CheckError, Evaluator, Statement, Task, Tolerance, Violation};
use apperception_formats::{Names, TheoryFile};

/// An evaluator with its storage on the heap.
pub fn evaluator(theory: &[Statement]) -> anyhow::Result<Evaluator<Vec<u32>>> {
    Ok(Evaluator::new(theory, vec![0; Evaluator::storage_needed(theory)?])?)
}

pub fn violation(theory: &TheoryFile, violation: Violation) -> String {
    let names = theory.names();
    match violation {
        Violation::Ambiguous(atom) => format!(
            "the step is ambiguous: the rules and the frame axiom leave it open whether {} holds",
            names.atom(atom)
        ),
        Violation::Clash(atom, rival) => format!(
            "static unity fails: the rivals {} and {} both hold",
            names.atom(atom),
            names.atom(rival)
        ),
        Violation::NoValue(atom) => {
            format!("static unity fails: neither {} nor any of its rivals holds", names.atom(atom))
        }
        Violation::Apart(of, object) => {
            let first = names
                .type_ids()
                .find_map(|of| names.objects(of).first())
                .map_or("", String::as_str);
            format!(
                "spatial unity fails: no chain of binary atoms connects {} to {first}",
                names.object_name(of, object)
            )
        }
        Violation::Uncovered(atom) => {
            format!("cover fails: {} was sensed, but the trace lacks it", names.atom(atom))
        }
        other => other.to_string(),
    }
}

pub fn check_error(task: &Task<'_>, theory: &TheoryFile, error: CheckError) -> String {
    match error {
        CheckError::Unconstrained(id) => format!(
            "conceptual unity fails: {} stands in no constraint",
            theory.names().predicate_name(id)
        ),
        CheckError::Step { episode, step, violation: cause } => {
            let late = if step as usize > task.steps(episode).len() {
                ", after the readings end"
            } else {
                ""
            };
            format!("at {}{late}, {}", place(task, episode, step), violation(theory, cause))
        }
        other => other.to_string(),
    }
}

pub fn place(task: &Task<'_>, episode: u16, step: u32) -> String {
    if task.episodes() > 1 {
        format!("episode {episode}, step {step}")
    } else {
        format!("step {step}")
    }
}

/// The readings that a draft gets wrong when each step starts from what was sensed.
pub fn missed_readings(
    task: &Task<'_>,
    theory: &[Statement],
    names: &Names,
) -> anyhow::Result<Vec<String>> {
    let (mut evaluator, mut missed) = (evaluator(theory)?, Vec::new());
    for episode in 0..task.episodes() {
        evaluator.start(episode);
        for (readings, step) in task.steps(episode).zip(1..) {
            let _ = evaluator.step(readings);
            let wrong = |atom: &&Atom| {
                !evaluator.state().holds(**atom) || evaluator.rival(**atom).is_some()
            };
            missed.extend(
                readings
                    .iter()
                    .filter(wrong)
                    .map(|&atom| format!("{} at {}", names.atom(atom), place(task, episode, step))),
            );
            if !matches!(task.tolerance(), Tolerance::Noise(_)) {
                evaluator.overwrite(readings);
            }
        }
    }
    Ok(missed)
}
