//! Explains a column at one step of a log: the laws in force, and the chain of changes that led there.

use super::Arguments;
use crate::commands::replay::Sources;
use crate::show::paragraph;
use crate::{Answer, files};
use anyhow::{Context, Result, bail};
use apperception_core::laws::{Clock, Micros};
use apperception_formats::laws::LawsFile;
use apperception_pipeline::{Estimates, LawWatcher};
use std::collections::VecDeque;
use std::io::Write;

/// The changes of each column that are kept to explain from.
const MEMORY: usize = 64;

#[derive(Clone)]
struct Moment {
    step: u64,
    time: Micros,
    /// Its step and time, in words.
    when: String,
}

/// One change of a discrete column.
struct Occurrence {
    moment: Moment,
    value: f32,
    /// The law that allowed it, and the moment at which that law became enabled, if that is known.
    law: Option<(usize, Option<Enabling>)>,
    alarm: Option<String>,
}

#[derive(Clone)]
struct Enabling {
    moment: Moment,
    /// The condition that was the last to come true. With none, the column itself had changed.
    condition: Option<usize>,
}

struct History<'a> {
    theory: &'a LawsFile,
    changes: Vec<VecDeque<Occurrence>>,
    readings: Vec<f32>,
    laws: Vec<LawHistory>,
}

/// Where one law stood at the last row.
struct LawHistory {
    /// When it last became enabled, if that is known.
    enabling: Option<Enabling>,
    clock: Clock,
    /// Whether each condition held.
    held: Vec<bool>,
}

impl History<'_> {
    fn take<R>(&mut self, watcher: &LawWatcher<'_, R>) {
        let (rows, monitor) = (watcher.rows(), watcher.monitor());
        let moment = || {
            let (step, time) = (rows.number(), &rows.row().time);
            let when = if time.is_empty() {
                format!("step {step}")
            } else {
                format!("{time} (step {step})")
            };
            Moment { step, time: rows.time(), when }
        };
        let changed = |column: usize| {
            self.readings[column] != rows.readings()[column] && !self.readings[column].is_nan()
        };
        for (at, LawHistory { enabling, clock, held }) in self.laws.iter_mut().enumerate() {
            let column = usize::from(self.theory.laws().laws[at].column());
            let holds = |condition| monitor.holds(at, condition) == Some(true);
            let is_used = changed(column) && monitor.cause(column) == Some(at);
            if *clock == Clock::Off && (is_used || matches!(monitor.clock(at), Clock::Since(_))) {
                let condition =
                    (0..held.len()).find(|&condition| holds(condition) && !held[condition]);
                *enabling = Some(Enabling { moment: moment(), condition });
            }
            *clock = monitor.clock(at);
            held.iter_mut().enumerate().for_each(|(condition, held)| *held = holds(condition));
        }
        for (column, &value) in rows.readings().iter().enumerate() {
            if changed(column) && !value.is_nan() && !self.theory.channels()[column].is_numeric() {
                let alarm = watcher.alerts().iter().find(|alert| alert.column == Some(column));
                self.changes[column].push_front(Occurrence {
                    moment: moment(),
                    value,
                    law: monitor.cause(column).map(|at| (at, self.laws[at].enabling.clone())),
                    alarm: alarm.map(|alert| alert.text.clone()),
                });
                self.changes[column].truncate(MEMORY);
            }
        }
        self.readings.copy_from_slice(rows.readings());
    }

    /// Tells of a column's last change up to `step`, and then of what led to it.
    fn tell(
        &self,
        mut column: usize,
        mut step: u64,
        depth: usize,
        out: &mut dyn Write,
    ) -> Result<()> {
        let theory = self.theory;
        for indent in (0..depth).map(|level| 2 * level) {
            let name = theory.channels()[column].name();
            let Some(occurrence) =
                self.changes[column].iter().find(|occurrence| occurrence.moment.step <= step)
            else {
                return Ok(paragraph(
                    out,
                    indent,
                    &format!("{name} has not been seen to change."),
                )?);
            };
            let what = format!(
                "{name} became {} at {}",
                theory.spelling(column, occurrence.value),
                occurrence.moment.when
            );
            let Some((law, enabling)) = &occurrence.law else {
                let free = theory
                    .laws()
                    .values_of(column as u16)
                    .iter()
                    .any(|value| value.free && value.change.value == occurrence.value);
                let why = match &occurrence.alarm {
                    Some(text) => format!("which raised an alarm: {text}"),
                    None if free => "which is free: people or the weather decide it".into(),
                    None => "for a reason from before the log shows".into(),
                };
                return Ok(paragraph(out, indent, &format!("{what}, {why}."))?);
            };
            paragraph(
                out,
                indent,
                &format!("{what}, by law {}: {}.", law + 1, theory.sentence(*law)),
            )?;
            let Some(Enabling { moment, condition }) = enabling else { return Ok(()) };
            let delay = match occurrence.moment.time.saturating_sub(moment.time) {
                0 => "in the same row".into(),
                delay => format!("{} earlier", theory.duration(delay)),
            };
            let trigger = condition.map(|at| theory.condition(*law, at));
            let trigger = trigger
                .map(|condition| format!(", when it came true that {condition}"))
                .unwrap_or_default();
            paragraph(out, indent + 2, &format!("The law came into force {delay}{trigger}."))?;
            let columns = condition
                .map_or([column as u16; 2], |at| theory.laws().laws[*law].conditions[at].columns());
            let changed_then = |&at: &usize| {
                self.changes[at].iter().any(|change| change.moment.step == moment.step)
            };
            let Some(earlier) = columns.map(usize::from).into_iter().find(changed_then) else {
                return Ok(());
            };
            (column, step) = (earlier, moment.step);
        }
        Ok(())
    }
}

/// What an equation gives and from which readings, and how near a law with a statistic is to its limit.
fn standing<R>(law: usize, estimates: &Estimates, watcher: &LawWatcher<'_, R>) -> Option<String> {
    let theory = watcher.theory();
    let gives = estimates.of_law(law).map(|estimate| {
        let name = |column: usize| theory.channels()[column].name();
        let mut read: Vec<_> = theory.laws().laws[law].judged_columns().map(usize::from).collect();
        read.sort_unstable();
        read.dedup();
        let cell = |&column: &usize| match watcher.rows().cells()[column].as_str() {
            "" => format!("{} is missing", name(column)),
            cell => format!("{} is {cell}", name(column)),
        };
        let cells: Vec<_> = read.iter().map(cell).collect();
        format!(
            "It expects {} to be {}. Here {}.",
            name(estimate.column),
            estimate.value,
            cells.join(", ")
        )
    });
    let strain = watcher.monitor().strain(law);
    let used = strain.map(|strain| format!("It is at {:.0}% of its limit.", 100.0 * strain));
    gives.into_iter().chain(used).reduce(|gives, used| format!("{gives} {used}"))
}

pub fn run(arguments: &Arguments, theory: &LawsFile, out: &mut dyn Write) -> Result<Answer> {
    let (Some(log), Some(name)) = (&arguments.log, &arguments.column) else {
        bail!("timed laws explain a --column of a log");
    };
    let column = theory.find(name).with_context(|| format!("the theory has no column {name:?}"))?;
    let (laws, step) = (theory.laws(), arguments.step());
    let mut history = History {
        theory,
        changes: laws.columns.iter().map(|_| VecDeque::new()).collect(),
        readings: vec![f32::NAN; laws.columns.len()],
        laws: laws
            .laws
            .iter()
            .map(|law| LawHistory {
                enabling: None,
                clock: Clock::Unsure,
                held: vec![false; law.conditions.len()],
            })
            .collect(),
    };
    let sources = Sources { theory: arguments.theory.clone(), log: log.clone() };
    let mut estimates = Estimates::new(&laws);
    let watcher = sources.follow_laws(theory, &arguments.dialect, |watcher| {
        estimates.take(watcher);
        history.take(watcher);
        watcher.rows().number() < step
    })?;
    if watcher.rows().number() < step {
        bail!("{} has only {} steps", files::name(log), watcher.rows().number());
    }
    let name = theory.channels()[column].name();
    let reading = Some(watcher.rows().cells()[column].as_str()).filter(|cell| !cell.is_empty());
    paragraph(out, 0, &format!("At step {step}, {name} is {}.", reading.unwrap_or("missing")))?;
    for alert in watcher.alerts().iter().filter(|alert| alert.column == Some(column)) {
        paragraph(
            out,
            0,
            &format!("That raises an alarm ({}): {}.", alert.kind.name(), alert.text),
        )?;
    }
    let mut bearing: Vec<_> = (0..laws.laws.len()).collect();
    bearing
        .retain(|&at| laws.laws[at].judged_columns().any(|judged| usize::from(judged) == column));
    bearing.sort_by_key(|&at| usize::from(laws.laws[at].column()) != column);
    for at in bearing {
        let since = history.laws[at]
            .enabling
            .as_ref()
            .map(|enabling| format!(" since {}", enabling.moment.when))
            .unwrap_or_default();
        if !matches!(watcher.monitor().clock(at), Clock::Off | Clock::Unsure) {
            paragraph(
                out,
                0,
                &format!("Law {} is in force{since}: {}.", at + 1, theory.sentence(at)),
            )?;
            if let Some(standing) = standing(at, &estimates, &watcher) {
                paragraph(out, 2, &standing)?;
            }
        }
    }
    if !theory.channels()[column].is_numeric() {
        history.tell(column, step, arguments.depth.into(), out)?;
    }
    Ok(Answer::Yes)
}
