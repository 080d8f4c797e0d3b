//! What a search proved, how sure its inferences are, and what to try when it found nothing.

use super::failure::{missed_readings, place};
use super::{abridged, counted, section};
use apperception_core::{Task, Weight};
use apperception_formats::{Names, TheoryFile};
use apperception_search::{Inference, Outcome, Proof, Status, StopReason};
use serde_json::{Value, json};
use std::io::Write;

/// An inference with at least this much agreement is called sure.
const SURE: f32 = 0.9;

/// The space of a proof, in words.
pub fn space(proof: &Proof, names: &Names, has_template: bool) -> String {
    let space = &proof.space;
    let variables: Vec<_> = space
        .variables
        .iter()
        .map(|&(of, most)| format!("{most} of type {}", names.type_name(of)))
        .collect();
    let causal = if space.causal_rules == u16::MAX {
        "any causal rules".into()
    } else {
        format!("up to {}", counted(space.causal_rules.into(), "causal rule"))
    };
    let statics = if space.static_rules == 0 {
        "no static rule".into()
    } else {
        format!("up to {}", counted(space.static_rules.into(), "static rule"))
    };
    let fixed: Vec<_> = space.permanent.iter().map(|&id| names.predicate_name(id)).collect();
    let fixed =
        if fixed.is_empty() { String::new() } else { format!(" ({} fixed)", fixed.join(", ")) };
    let path = proof.along.map(|link| {
        format!(
            "; only rules that test and conclude unary predicates along one path of {}",
            names.predicate_name(link)
        )
    });
    format!(
        "{}{fixed}, with {causal} and {statics}, each of up to {} and variables up to {}{}",
        if has_template { "the template" } else { "this signature" },
        counted(space.body_atoms.into(), "body atom"),
        variables.join(", "),
        path.unwrap_or_default(),
    )
}

pub fn proved(outcome: &Outcome, names: &Names, has_template: bool) -> String {
    let Some(proof) = &outcome.proof else {
        let skipped = if outcome.formula_too_large {
            ": the exact stage was skipped, as its formula is too large"
        } else {
            ""
        };
        return format!("Nothing was proved{skipped}.");
    };
    let space = space(proof, names, has_template);
    match (outcome.status, proof.nothing_below) {
        (Status::Optimal, _) => format!("Proved cheapest in {space}."),
        (_, None) => format!("Proved: no theory fits in {space}."),
        (_, Some(bound)) => format!(
            "Proved only that nothing costs less than {} in {space}.{}",
            bound as f64 / f64::from(Weight::ONE.0),
            if proof.along.is_none() { " `--rank cost` prefers the cheapest." } else { "" }
        ),
    }
}

/// Why a search stopped: the value in JSON, and the words that follow "The search stopped".
pub fn stop_reason(reason: StopReason) -> (&'static str, &'static str) {
    match reason {
        StopReason::Proved => ("proved", "with a proof"),
        StopReason::Stalled => ("stalled", "when it no longer improved"),
        StopReason::TargetCost => ("target_cost", "at the target cost"),
        StopReason::Proposals => ("proposals", "when its proposals were used up"),
        StopReason::Interrupted => ("interrupted", "on request"),
        StopReason::Unanswerable => {
            ("unanswerable", "because SAT alone could not settle this template")
        }
        _ => ("time_limit", "at the time limit"),
    }
}

pub fn effort(outcome: &Outcome) -> String {
    let (_, why) = stop_reason(outcome.stop_reason);
    format!("The search stopped {why}, after {:.1} s.", outcome.elapsed.as_secs_f32())
}

pub fn print_inferences(
    out: &mut dyn Write,
    task: &Task<'_>,
    names: &Names,
    outcome: &Outcome,
) -> std::io::Result<()> {
    if outcome.inferences.is_empty() {
        return Ok(());
    }
    let (sure, guesses): (Vec<&Inference>, Vec<_>) =
        outcome.inferences.iter().partition(|inference| inference.agreement >= SURE);
    let lines = [("sure", sure), ("guessed", guesses)]
        .into_iter()
        .filter(|(_, group)| !group.is_empty())
        .map(|(word, group)| {
            let described = group.iter().map(|inference| {
                format!(
                    "{} at {} ({:.0}%)",
                    names.atom(inference.atom),
                    place(task, inference.episode, inference.step),
                    100.0 * inference.agreement
                )
            });
            format!("{word}: {}", abridged(&described.collect::<Vec<_>>(), 12, ", "))
        });
    section(out, "Missing readings, and how far the rival theories agree", lines)
}

pub fn print_nothing_found(
    out: &mut dyn Write,
    task: &Task<'_>,
    outcome: &Outcome,
    nearest: Option<&TheoryFile>,
    has_template: bool,
) -> anyhow::Result<()> {
    if let Some(nearest) = nearest {
        section(out, "Nearest miss", super::theory::or_else(nearest.rule_texts(), "no rules"))?;
        let missed = missed_readings(task, nearest.statements(), nearest.names())?;
        let fault = apperception_pipeline::verdict(task, nearest)?
            .err()
            .map(|error| super::failure::check_error(task, nearest, error));
        section(
            out,
            "It fails on",
            (!missed.is_empty()).then(|| abridged(&missed, 12, ", ")).into_iter().chain(fault),
        )?;
    }
    let advice = [
        (outcome.status != Status::Unsatisfiable, "a longer search: --time-limit or --proposals"),
        (
            has_template,
            "a template with more rules, body atoms, variables or latent predicates, or no --template at all",
        ),
        (
            task.tolerance().weight().is_none(),
            "--noise 1 if readings can be wrong, or --surprise 1 if the world can change for unsensed reasons",
        ),
        (task.has_inputs(), "giving every input a value at the first step of each episode"),
        // A nearest miss shows that the chain has already run.
        (
            outcome.formula_too_large && outcome.nearest_miss.is_none(),
            "--engine auto or mcmc, which need no formula",
        ),
    ];
    Ok(section(
        out,
        "What to try",
        advice.iter().filter(|(applies, _)| *applies).map(|(_, text)| text),
    )?)
}

pub fn to_json(
    outcome: &Outcome,
    theory: Option<&TheoryFile>,
    names: &Names,
    has_template: bool,
) -> Value {
    let status = match outcome.status {
        Status::Optimal => "optimal",
        Status::BestFound => "best_found",
        Status::Unsatisfiable => "unsatisfiable",
        _ => "none_found",
    };
    let (stopped, _) = stop_reason(outcome.stop_reason);
    let inferred = outcome.inferences.iter().map(|inference| {
        let agreement = (f64::from(inference.agreement) * 1000.0).round() / 1000.0;
        json!({"episode": inference.episode, "step": inference.step, "atom": names.atom(inference.atom), "agreement": agreement})
    });
    json!({
        "cost": outcome.theory.as_ref().map(|theory| theory.cost),
        "status": status,
        "misses": outcome.theory.as_ref().map(|theory| theory.misses),
        "rules": theory.map(TheoryFile::rule_texts),
        "space": outcome.proof.as_ref().map(|proof| space(proof, names, has_template)),
        "formula_too_large": outcome.formula_too_large,
        "inferred": inferred.collect::<Vec<_>>(),
        "stopped": stopped,
        "proposals": outcome.proposals,
        "seconds": outcome.elapsed.as_secs_f64(),
    })
}
