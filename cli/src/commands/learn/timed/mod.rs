//! Shows the laws that were learned, and how far to trust them.

mod catches;
mod edits;
mod odd;

use crate::show::laws::{self, Watch, change, columns_under, names, span};
use crate::show::outcome::stop_reason;
use crate::show::{abridged, counted, section};
use crate::signals;
use anyhow::Result;
use apperception_formats::laws::LawsFile;
use apperception_pipeline::LearnedLaws;
use apperception_search::StopReason;
use edits::edits;
use serde_json::{Value, json};
use std::io::Write;
use std::path::PathBuf;

/// Below this many occurrences, most of a window's width is margin.
const WELL_SEEN: usize = 20;

fn stopped(learned: &LearnedLaws) -> StopReason {
    match learned.outcome.is_cut_short {
        _ if signals::has_come() => StopReason::Interrupted,
        true if learned.is_out_of_time => StopReason::TimeLimit,
        true => StopReason::Proposals,
        false => StopReason::Stalled,
    }
}

/// The reasons for which a longer log would give better laws.
fn wants_more(learned: &LearnedLaws) -> Vec<String> {
    let (theory, outcome) = (&learned.theory, &learned.outcome);
    let mut reasons = Vec::new();
    if outcome.trial.as_ref().is_some_and(|trial| !trial.alarms.is_empty()) {
        reasons.push("the end of the log did things that its start had not".into());
    }
    let seldom = outcome.seen.iter().filter(|seen| (1..WELL_SEEN).contains(seen)).count();
    if seldom > 0 {
        reasons.push(format!(
            "{} came up under {WELL_SEEN} times, which leaves wide margins",
            counted(seldom, "law")
        ));
    }
    if !outcome.rare.is_empty() {
        let rare: Vec<_> = outcome.rare.iter().map(|&rare| change(theory, rare)).collect();
        reasons.push(format!("some changes are too rare to learn ({})", abridged(&rare, 4, ", ")));
    }
    reasons
}

fn trust(learned: &LearnedLaws) -> Vec<String> {
    let (theory, outcome) = (&learned.theory, &learned.outcome);
    let length = |length| span(length, theory.tells_time());
    let mut lines = vec![format!(
        "The {} rows, over {}, raise no alarm{}.",
        learned.rows,
        length(outcome.duration),
        match () {
            () if !learned.locked_alarms.is_empty() => " but under locked laws",
            () if !learned.odd.is_empty() || learned.left_out > 0 =>
                " but where they were set aside",
            () => "",
        }
    )];
    if learned.left_out > 0 {
        lines.push(format!(
            "--leave-out kept {} from the search.",
            counted(learned.left_out, "row")
        ));
    }
    if let Some(trial) = &outcome.trial {
        let mut columns: Vec<_> =
            trial.alarms.iter().filter_map(|(_, alarm)| alarm.column.map(usize::from)).collect();
        columns.sort_unstable();
        columns.dedup();
        let result = match trial.alarms.len() {
            0 => "no false alarm there".into(),
            count => format!(
                "{} there, so the margins on {} are wider here",
                counted(count, "false alarm"),
                names(theory, columns)
            ),
        };
        lines.push(format!(
            "Laws learned without the last {} raised {result}.",
            length(trial.duration)
        ));
    }
    lines.push(match &wants_more(learned)[..] {
        [] => "More of the same data would change little.".into(),
        reasons => format!("More data would help: {}.", reasons.join("; ")),
    });
    let seconds = learned.elapsed.as_secs_f32();
    lines.push(match stopped(learned) {
        StopReason::Stalled => format!("Learning took {seconds:.1} s, and ran to its end."),
        reason => format!(
            "Learning stopped {}, after {seconds:.1} s. Given longer, it may find better laws.",
            stop_reason(reason).1
        ),
    });
    lines
}

/// `paths` are the files that were learned from.
pub fn print(
    learned: &LearnedLaws,
    earlier: Option<&LawsFile>,
    paths: &[PathBuf],
    out: &mut dyn Write,
) -> Result<()> {
    if let Some(warning) = catches::warning(learned) {
        section(out, "Warning", [warning])?;
    }
    match earlier {
        Some(_) if learned.edits.is_empty() && !learned.locked_alarms.is_empty() => {}
        Some(_) if learned.edits.is_empty() => {
            section(out, "What changed", ["Nothing: the laws allow this log already."])?
        }
        Some(earlier) => section(out, "What changed (all else is kept)", edits(learned, earlier))?,
        None => laws::print(out, &learned.theory)?,
    }
    for (heading, alarms) in [
        ("No longer caught", &learned.no_longer_caught),
        ("Still an alarm, since the law is locked", &learned.locked_alarms),
    ] {
        if !alarms.is_empty() {
            section(out, heading, edits::alarms(&learned.theory, alarms))?;
        }
    }
    odd::print(learned, paths, out)?;
    section(out, "What it would catch (tried on copies of the log)", catches::lines(learned))?;
    Ok(section(out, "How far to trust it", trust(learned))?)
}

pub fn to_json(learned: &LearnedLaws, earlier: Option<&LawsFile>, paths: &[PathBuf]) -> Value {
    let (theory, outcome) = (&learned.theory, &learned.outcome);
    let name = |column: usize| theory.channels()[column].name();
    let law = |(at, law): (usize, &apperception_core::laws::Law)| {
        let terms = law.columns().filter(|&read| read != law.column());
        let mut conditions: Vec<_> = law.reads().chain(terms).map(usize::from).collect();
        conditions.sort_unstable();
        conditions.dedup();
        let column = usize::from(law.column());
        json!({
            "kind": theory.kind(at),
            "column": name(column),
            "value": law.change().map(|(change, _)| theory.spelling(column, change.value)),
            "conditions": conditions.into_iter().map(name).collect::<Vec<_>>(),
            "text": theory.sentence(at),
            "seen": theory.seen(at),
        })
    };
    let under = |watch| columns_under(theory, watch).into_iter().map(name).collect::<Vec<_>>();
    let all = theory.laws().laws;
    let (stop, _) = stop_reason(stopped(learned));
    json!({
        "laws": all.iter().enumerate().map(law).collect::<Vec<_>>(),
        "columns": {
            "watched": under(Watch::Fully),
            "partly_watched": under(Watch::Partly),
            "range_only": under(Watch::RangeOnly),
            "constant": under(Watch::Constant),
            "free": under(Watch::Free),
        },
        "odd": odd::odd_json(learned),
        "unlike": odd::unlike_json(learned, paths),
        "catches": catches::to_json(learned),
        "catches_little": catches::warning(learned).is_some(),
        "no_longer_caught": edits::alarms(theory, &learned.no_longer_caught),
        "locked_alarms": edits::alarms(theory, &learned.locked_alarms),
        "trial": outcome.trial.as_ref().map(|trial| json!({"rows": trial.rows, "false_alarms": trial.alarms.len()})),
        "more_data_would_help": !wants_more(learned).is_empty(),
        "edits": earlier.map(|earlier| edits(learned, earlier)),
        "cheapest_of_candidates": outcome.is_proved,
        // The keys that step rules have too.
        "cost": all.iter().map(|law| law.conditions.len() + 1).sum::<usize>(),
        "status": "best_found",
        "misses": 0,
        "rules": (0..all.len()).map(|at| theory.sentence(at)).collect::<Vec<_>>(),
        "space": null,
        "formula_too_large": false,
        "inferred": [],
        "stopped": stop,
        "proposals": outcome.proposals,
        "seconds": learned.elapsed.as_secs_f64(),
        "table": learned.notes,
        "tolerance": "timed",
        "held_out": outcome.trial.as_ref().map(|trial| json!({"steps": trial.rows, "shows_structure": !all.is_empty()})),
    })
}
