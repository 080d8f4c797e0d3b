//! Learns a theory from a table. This module chooses between step rules and timed laws, and runs the
//! search for the kind that it chose.

mod choice;
mod direct;
mod odd;
mod settings;
mod step_setting;
mod steps;
mod timed;

pub use odd::OddStretch;
pub use settings::{Kind, Settings};
pub use step_setting::StepSetting;
pub use steps::{LearnedSteps, learn_task, verdict};
pub use timed::{Edit, LearnedLaws, RepeatedAlarm};

use crate::{Error, Theory};
use apperception_formats::TheoryFile;
use apperception_formats::table::{Log, Selection, Table};
use apperception_search::Progress;
use choice::{Prospect, Standing, standing};
use direct::Direct;
use std::time::{Duration, Instant};
use steps::StepSearch;

/// A trial of step rules may take this share of the time limit, and no longer than this.
const STEP_TRIAL_PERCENT: u32 = 30;
const LONGEST_STEP_TRIAL: Duration = Duration::from_secs(2);
/// Rules that are only promising get this share of the time that is left. Laws may need the rest.
const PROMISING_PERCENT: u32 = 60;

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
    let wants_laws =
        settings.kind == Kind::Timed || old_laws.is_some() || !settings.left_out.is_empty();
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
            if let Some(learned) = steps_if_good(&log, settings, report)? {
                report(Event::Read(log.notes()));
                return scored(log, learned, settings);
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

fn scored(log: Log, mut learned: LearnedSteps, settings: &Settings<'_>) -> Result<Learned, Error> {
    learned.scores = learned.theory.as_ref().map(|theory| log.score(theory)).transpose()?.flatten();
    learned.outcome.elapsed =
        settings.started.map_or(learned.outcome.elapsed, |start| start.elapsed());
    learned.log = Some(log);
    Ok(Learned::Steps(learned.into()))
}

/// The settings with a time limit that leaves `percent` of the remaining time, and at most `longest`.
/// A bound on proposals is not cut, so that it gives the same rules as it would with no choice to make.
fn shortened<'a>(settings: &Settings<'a>, percent: u32, longest: Duration) -> Settings<'a> {
    let spent = settings.started.map_or(Duration::ZERO, |start| start.elapsed());
    let end = |limit: Duration| spent + (limit.saturating_sub(spent) * percent / 100).min(longest);
    Settings { time_limit: settings.limit().map(end), ..settings.clone() }
}

/// Step rules, if they miss next to nothing in the part of the log that they did not see.
fn steps_if_good(
    log: &Log,
    settings: &Settings<'_>,
    report: &mut dyn FnMut(Event<'_>),
) -> Result<Option<LearnedSteps>, Error> {
    let is_good = |learned: &LearnedSteps| {
        standing(log, learned).map(|standing| standing == Standing::MissesNextToNothing)
    };
    let direct = match Direct::of(log, settings)? {
        Some(direct) if direct.is_beyond_search(log) => {
            return Ok(is_good(&direct.learned)?.then_some(direct.learned));
        }
        direct => direct,
    };
    let short = &shortened(settings, STEP_TRIAL_PERCENT, LONGEST_STEP_TRIAL);
    let mut searched = match (StepSearch { settings: short, report }).run_log(log, None) {
        Err(Error::Steps(_)) => return Ok(None),
        other => other?,
    };
    let at_first = standing(log, &searched)?;
    let directly =
        direct.as_ref().map_or(Ok(Standing::Poor), |direct| standing(log, &direct.learned))?;
    let settings = &match at_first.max(directly) {
        Standing::Poor => return Ok(None),
        Standing::Promising => shortened(settings, PROMISING_PERCENT, Duration::MAX),
        Standing::MissesNextToNothing => settings.clone(),
    };
    if !searched.is_final() && settings.limit().is_some() {
        let longer = StepSearch { settings, report }.run_log(log, searched.theory.as_ref())?;
        if longer.theory.is_some() && standing(log, &longer)? >= at_first {
            searched = longer;
        }
    }
    let direct = direct.filter(|_| directly == Standing::MissesNextToNothing);
    match is_good(&searched)? {
        true => better(direct, searched, log).map(Some),
        false => Ok(direct.map(|direct| direct.learned)),
    }
}
