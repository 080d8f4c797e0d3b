//! Prints the result of a search for step rules, as text or JSON.

use crate::files::Destination;
use crate::show::{self, counted, section};
use anyhow::Result;
use apperception_core::{Tolerance, rules};
use apperception_formats::TemplateFile;
use apperception_formats::TheoryFile;
use apperception_formats::table::{Accuracy, Log, Phrasebook, Scores};
use apperception_pipeline::LearnedSteps;
use serde_json::json;
use std::io::Write;

fn names(learned: &LearnedSteps) -> &apperception_formats::Names {
    learned
        .theory
        .as_ref()
        .map(TheoryFile::names)
        .or(learned.template.as_ref().map(TemplateFile::names))
        .unwrap_or(learned.task.names())
}

fn outcome_json(learned: &LearnedSteps) -> serde_json::Value {
    show::outcome::to_json(
        &learned.outcome,
        learned.theory.as_ref(),
        names(learned),
        learned.template.is_some(),
    )
}

fn print_result(learned: &LearnedSteps, out: &mut dyn Write) -> Result<()> {
    let heading = match &learned.outcome.theory {
        None => "No theory found".into(),
        Some(found) if learned.task.task().tolerance() == Tolerance::Exact => {
            format!("Cost {}", found.cost)
        }
        Some(found) => format!(
            "Cost {}, with {} missed",
            found.cost,
            counted(found.misses as usize, "reading")
        ),
    };
    let proved =
        show::outcome::proved(&learned.outcome, names(learned), learned.template.is_some());
    section(out, &heading, [proved, show::outcome::effort(&learned.outcome)])?;
    if learned.theory.is_none() {
        let nearest = learned.outcome.nearest_miss.as_ref().and_then(|draft| {
            TheoryFile::new(&learned.task, learned.template.as_ref(), draft).ok()
        });
        show::outcome::print_nothing_found(
            out,
            &learned.task.task(),
            &learned.outcome,
            nearest.as_ref(),
            learned.template.is_some(),
        )?;
    }
    Ok(())
}

pub fn print_task(learned: &LearnedSteps, out: &mut dyn Write) -> Result<()> {
    let Some(theory) = &learned.theory else { return print_result(learned, out) };
    let task = learned.task.task();
    show::theory::print(out, &task, theory)?;
    print_result(learned, out)?;
    show::timeline::print(out, &task, theory)?;
    Ok(show::outcome::print_inferences(out, &task, theory.names(), &learned.outcome)?)
}

/// A tolerance's name in JSON, and its meaning in a sentence.
fn tolerance_words(tolerance: Tolerance) -> (&'static str, &'static str) {
    match tolerance {
        Tolerance::Noise(_) => (
            "noise",
            "Noise: odd readings are taken to be wrong, and the machine to carry on regardless.",
        ),
        Tolerance::Surprise(_) => (
            "surprise",
            "Surprise: where a reading differs from the theory, the machine is taken to have really changed.",
        ),
        _ => ("exact", "Exact: the theory accounts for every reading that the search saw."),
    }
}

fn print_scores(out: &mut dyn Write, scores: Option<Scores>, log: &Log) -> Result<()> {
    let Some(scores) = scores else {
        return Ok(section(
            out,
            "Accuracy",
            ["The log is too short to hold a part back, so nothing has tested this theory."],
        )?);
    };
    let line = |name: &str, accuracy: Accuracy| {
        format!(
            "{name:16} {:5.1}% of rows, {:5.1}% of readings",
            100.0 * accuracy.rows,
            100.0 * accuracy.readings
        )
    };
    let mut lines = vec![
        line("this theory", scores.theory),
        line("nothing changes", scores.unchanged),
        line("lookup table", scores.lookup),
    ];
    if !scores.shows_structure {
        lines.push("No structure found: the theory does not clearly beat guessing that nothing changes, or guessing the commonest value.".into());
    }
    if log.repeats() > 0.5 && scores.theory.rows < 1.0 {
        lines.push(format!("{:.0}% of steps repeat the one before. Try --on-change, to learn the order of events, and --columns, to leave out measurements that drift.", 100.0 * log.repeats()));
    }
    Ok(section(
        out,
        &format!("Accuracy on the last {} steps, which the search did not see", scores.steps),
        lines,
    )?)
}

pub fn print_table(learned: &LearnedSteps, log: &Log, out: &mut dyn Write) -> Result<()> {
    let (task, Some(theory)) = (learned.task.task(), &learned.theory) else {
        return print_result(learned, out);
    };
    let inventions = show::theory::inventions(&task, theory);
    if !inventions.is_empty() {
        section(out, "Invented", inventions)?;
    }
    let phrases = Phrasebook::new(theory);
    let lines = rules(theory.statements())
        .zip(1..)
        .map(|(rule, number)| format!("{number}. {}", phrases.rule(rule)));
    section(
        out,
        "Rules (\"becomes\" means at the next step; all else stays as it is)",
        show::theory::or_else(lines.collect(), "none: nothing changes"),
    )?;
    print_result(learned, out)?;
    let (_, meaning) = tolerance_words(task.tolerance());
    section(out, "Misses (--exact, --noise or --surprise overrules this)", [meaning])?;
    print_scores(out, learned.scores, log)
}

pub fn to_json(learned: &LearnedSteps) -> serde_json::Value {
    let mut summary = outcome_json(learned);
    summary["laws"] = json!([]);
    let Some(log) = &learned.log else { return summary };
    let shares = |accuracy: Accuracy| json!({"rows": accuracy.rows, "readings": accuracy.readings});
    summary["table"] = json!(log.notes());
    let (tolerance, _) = tolerance_words(learned.task.task().tolerance());
    summary["tolerance"] = json!(tolerance);
    summary["held_out"] = json!(learned.scores.map(|scores| json!({
        "steps": scores.steps,
        "theory": shares(scores.theory),
        "unchanged": shares(scores.unchanged),
        "lookup": shares(scores.lookup),
        "shows_structure": scores.shows_structure,
    })));
    summary
}

/// Writes the formula that was refuted, under a comment that says what that shows.
pub fn write_proof(learned: &LearnedSteps, destination: &Destination) -> Result<()> {
    let Some(formula) = learned.outcome.proof.as_ref().and_then(|proof| proof.formula.as_ref())
    else {
        show::remark("Nothing was proved, so no formula was written.");
        return Ok(());
    };
    let claim = show::outcome::proved(&learned.outcome, names(learned), learned.template.is_some());
    destination.write(
        format!("c This formula is unsatisfiable. {}\n{formula}", show::inert(&claim)).as_bytes(),
    )
}
