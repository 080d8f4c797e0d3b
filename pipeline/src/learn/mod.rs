//! Learns a theory from a table. This module chooses between step rules and timed laws, and runs the
//! search for the kind that it chose.

mod choice;
mod direct;
mod settings;
mod step_setting;
mod steps;
mod timed;

pub use settings::{Kind, Settings};
pub use step_setting::StepSetting;
pub use steps::{LearnedSteps, learn_task, verdict};
pub use timed::{Edit, LearnedLaws};

use crate::{Error, Theory};
use apperception_formats::TheoryFile;
use apperception_formats::table::{Log, Selection, Table};
use apperception_search::Progress;
use choice::Prospect;
use direct::Direct;
use std::time::{Duration, Instant};
use steps::StepSearch;

/// A trial of step rules may take this share of the time limit, and no longer than this.
const STEP_TRIAL_PERCENT: u32 = 30;
const LONGEST_STEP_TRIAL: Duration = Duration::from_secs(2);
/// Step rules are kept if they foresee this share of the changes, less their false alarms.
const FORESEEN_SHARE: f64 = 0.6;

/// What [`learn`] reports while it works.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// The table has been read in this way, a sentence each. It comes once, before the search.
    Read(&'a [String]),
    /// A search for step rules is under way.
    Progress(Progress),
}

/// What was learned from a table.
#[non_exhaustive]
pub enum Learned {
    /// Rules about the next step.
    Steps(Box<LearnedSteps>),
    /// Timed laws.
    Timed(Box<LearnedLaws>),
}

impl Learned {
    /// The theory, unless none was found.
    pub fn theory(&self) -> Option<Theory> {
        match self {
            Self::Steps(steps) => steps.theory.clone().map(|theory| Theory::Steps(theory.into())),
            Self::Timed(laws) => Some(Theory::Timed(laws.theory.clone().into())),
        }
    }
}

/// Learns a theory from a table. An `earlier` one is the starting point, and settles the kind.
///
/// # Errors
/// If the selection does not fit the table, a setting does not go with the kind of theory, or the
/// log is too large to search. Finding no theory is not an error.
pub fn learn(
    table: &Table,
    selection: &Selection,
    settings: &Settings<'_>,
    earlier: Option<&Theory>,
    report: &mut dyn FnMut(Event<'_>),
) -> Result<Learned, Error> {
    let settings = &Settings {
        started: Some(settings.started.unwrap_or_else(Instant::now)),
        ..settings.clone()
    };
    let (old_steps, old_laws) = match earlier {
        Some(Theory::Steps(theory)) => (Some(&**theory), None),
        Some(Theory::Timed(theory)) => (None, Some(&**theory)),
        None => (None, None),
    };
    let wants_laws = settings.kind == Kind::Timed || old_laws.is_some();
    if let Some(setting) = StepSetting::first_in(selection, settings, earlier) {
        if wants_laws {
            return Err(Error::Conflict(setting.description(), "timed laws"));
        }
        return learn_steps(table.to_log(selection)?, settings, old_steps, report);
    }
    let recording = table.recording(selection, old_laws)?;
    let prospect = if wants_laws { Prospect::Laws } else { choice::prospect(&recording) };
    let log = (prospect != Prospect::Laws).then(|| table.to_log(selection).ok()).flatten();
    match log {
        Some(log) if prospect == Prospect::Steps => {
            return learn_steps(log, settings, None, report);
        }
        Some(log) => {
            let direct = Direct::of(&log, settings)?;
            match direct {
                Some(direct) if direct.is_beyond_search(&log) => {
                    if foresees(&log, &direct.learned)? {
                        report(Event::Read(log.notes()));
                        return scored(log, direct.learned, settings);
                    }
                }
                direct => {
                    if let Some(trial) = try_steps(&log, direct.as_ref(), settings, report)? {
                        return finish_steps(log, trial, direct, settings, report);
                    }
                }
            }
        }
        None => {}
    }
    report(Event::Read(&recording.notes));
    Ok(Learned::Timed(timed::learn(&recording, settings, old_laws)?.into()))
}

fn learn_steps(
    log: Log,
    settings: &Settings<'_>,
    earlier: Option<&TheoryFile>,
    report: &mut dyn FnMut(Event<'_>),
) -> Result<Learned, Error> {
    report(Event::Read(log.notes()));
    let learned = match Direct::of(&log, settings)? {
        Some(direct) if direct.is_beyond_search(&log) => direct.learned,
        direct => better(
            direct.filter(|_| earlier.is_none()),
            StepSearch { settings, report }.run_log(&log, earlier)?,
            &log,
        )?,
    };
    scored(log, learned, settings)
}

fn better(
    direct: Option<Direct>,
    searched: LearnedSteps,
    log: &Log,
) -> Result<LearnedSteps, Error> {
    match direct {
        Some(direct) => direct.or_better(searched, log),
        None => Ok(searched),
    }
}

/// Whether step rules foresee most of a log's changes, or a lookup table shows that they could.
fn foresees(log: &Log, learned: &LearnedSteps) -> Result<bool, Error> {
    let Some(theory) = &learned.theory else { return Ok(false) };
    Ok(log.score(theory)?.is_none_or(|scores| {
        let best = scores.theory.readings.max(scores.lookup.readings);
        1.0 - best <= (1.0 - FORESEEN_SHARE) * (1.0 - scores.unchanged.readings)
    }))
}

fn scored(log: Log, mut learned: LearnedSteps, settings: &Settings<'_>) -> Result<Learned, Error> {
    learned.scores = learned.theory.as_ref().map(|theory| log.score(theory)).transpose()?.flatten();
    learned.outcome.elapsed =
        settings.started.map_or(learned.outcome.elapsed, |start| start.elapsed());
    learned.log = Some(log);
    Ok(Learned::Steps(learned.into()))
}

/// A short search for step rules, if they turn out to foresee most changes. A bound on proposals is
/// not cut short, so that it gives the same rules as it would with no choice to make.
fn try_steps(
    log: &Log,
    direct: Option<&Direct>,
    settings: &Settings<'_>,
    report: &mut dyn FnMut(Event<'_>),
) -> Result<Option<LearnedSteps>, Error> {
    let mut trial = settings.clone();
    if let Some(limit) = settings.limit() {
        let spent = settings.started.map_or(Duration::ZERO, |start| start.elapsed());
        let share = limit.saturating_sub(spent) * STEP_TRIAL_PERCENT / 100;
        trial.time_limit = Some(spent + share.min(LONGEST_STEP_TRIAL));
    }
    let learned = match (StepSearch { settings: &trial, report }).run_log(log, None) {
        Err(Error::Steps(_)) => return Ok(None),
        other => other?,
    };
    let is_promising = foresees(log, &learned)?
        || direct.map_or(Ok(false), |direct| foresees(log, &direct.learned))?;
    Ok(is_promising.then_some(learned))
}

fn finish_steps(
    log: Log,
    trial: LearnedSteps,
    direct: Option<Direct>,
    settings: &Settings<'_>,
    report: &mut dyn FnMut(Event<'_>),
) -> Result<Learned, Error> {
    report(Event::Read(log.notes()));
    let mut searched = trial;
    if !searched.is_final() && settings.limit().is_some() {
        let longer = StepSearch { settings, report }.run_log(&log, searched.theory.as_ref())?;
        searched = if longer.theory.is_some() { longer } else { searched };
    }
    let learned = better(direct, searched, &log)?;
    scored(log, learned, settings)
}
