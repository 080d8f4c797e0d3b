//! Runs the search for timed laws on a recording, and lists how the result differs from an earlier theory.

use super::{OddStretch, Settings};
use crate::Error;
use apperception_core::laws::{Alarm, AlarmKind, Change, Law, LawSet, Value};
use apperception_formats::laws::{LawsFile, Recording};
use apperception_search::Method;
use apperception_search::laws::{LawOutcome, LawSearch, Log};
use std::ops::Range;
use std::time::{Duration, Instant};

/// The limits, the replay and the self-test follow a search that is stopped, and take about this long for each cell.
const FINISHING_TIME_A_CELL: Duration = Duration::from_nanos(300);

/// The result of a search for laws, with the names of the log's columns.
#[non_exhaustive]
pub struct LearnedLaws {
    /// The laws, in the form that is saved and watched.
    pub theory: LawsFile,
    /// What the search found out about them, such as how they fared on rows held back.
    pub outcome: LawOutcome,
    /// The number of rows that they were learned from.
    pub rows: usize,
    /// How many of those [`Settings::left_out`] named.
    pub left_out: usize,
    /// The first row of each episode, counted from 0.
    pub episode_starts: Vec<usize>,
    /// What was set aside, in order of time.
    pub odd: Vec<OddStretch>,
    /// The alarms of the earlier theory that it was widened to end, and whose like it no longer catches.
    pub no_longer_caught: Vec<RepeatedAlarm>,
    /// The alarms that the log still raises, since their laws are locked.
    pub locked_alarms: Vec<RepeatedAlarm>,
    /// How the log was read, in a few lines for a person.
    pub notes: Vec<String>,
    /// How they differ from the theory that the search started from.
    pub edits: Vec<Edit>,
    /// How long it took.
    pub elapsed: Duration,
    /// Whether the time limit, or an interrupt, had come by then.
    pub is_out_of_time: bool,
}

/// An alarm that a log raised one or more times.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RepeatedAlarm {
    /// The index of its column.
    pub column: usize,
    /// The index of its law in the new theory, if it has one there.
    pub law: Option<usize>,
    /// What was expected and what came, the first time.
    pub text: String,
    /// How often it was raised.
    pub times: usize,
}

/// One difference from an earlier theory. Laws are given by their index in their own theory.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Edit {
    /// A law allows more than it did.
    Widened {
        /// Its index in the earlier theory.
        was: usize,
        /// Its index in the new one.
        is: usize,
    },
    /// A law is as it was, but no longer applies where some value marks a new behaviour.
    Excepted {
        /// Its index in the earlier theory.
        was: usize,
        /// Its index in the new one.
        is: usize,
    },
    /// A law of the new theory was not in the earlier one.
    Added(usize),
    /// A law of the earlier theory could not be kept.
    Dropped(usize),
    /// A change no longer needs a law.
    Freed(Change),
    /// A column has a new value.
    NewValue(Change),
    /// This column is new.
    NewColumn(usize),
    /// This column's range is wider.
    WiderRange(usize),
}

pub(super) fn learn(
    recording: &Recording,
    settings: &Settings<'_>,
    earlier: Option<&LawsFile>,
) -> Result<LearnedLaws, Error> {
    let started = settings.started.unwrap_or_else(Instant::now);
    let readings: Vec<_> = recording.readings.iter().map(Vec::as_slice).collect();
    let log = Log::new(&recording.columns, &readings, &recording.times, &recording.episode_starts)?;
    let finishing =
        FINISHING_TIME_A_CELL.saturating_mul((readings.len() * recording.times.len()) as u32);
    let limit = settings.limit().map(|limit| limit.saturating_sub(finishing));
    let stop =
        || settings.is_interrupted() || limit.is_some_and(|limit| started.elapsed() >= limit);
    let old =
        earlier.map(|theory| theory.laws_over(recording)).transpose().map_err(Error::Earlier)?;
    let span_text = |span: &Range<String>| format!("{}..{}", span.start, span.end);
    let mut left_out = Vec::new();
    for span in &settings.left_out {
        let named = |error| Error::LeftOut(span_text(span), error);
        left_out.extend(recording.rows_between(&span.start, &span.end).map_err(named)?);
    }
    let rows = recording.times.len();
    let left_out_rows =
        (0..rows).filter(|row| left_out.iter().any(|span| span.contains(row))).count();
    if left_out_rows == rows {
        let cause = apperception_formats::Error::invalid("no row would be left to learn from");
        let spans: Vec<_> = settings.left_out.iter().map(span_text).collect();
        return Err(Error::LeftOut(spans.join(" and "), cause));
    }
    let locked_in = |theory: &LawsFile| {
        (0..theory.laws().laws.len()).filter(|&law| theory.is_locked(law)).collect()
    };
    let locked: Vec<_> = earlier.map(locked_in).unwrap_or_default();
    let search = LawSearch::new()
        .locked(&locked)
        .leave_out(&left_out)
        .keep_odd(settings.keeps_odd)
        .seed(settings.seed)
        .threads(settings.thread_count())
        .solver((settings.method != Method::Mcmc).then_some(settings.solver))
        .proposals(settings.proposals.unwrap_or(u64::MAX))
        .inputs(&recording.inputs)
        .stop_when(&stop);
    let mut outcome =
        old.as_ref().map_or(search, |old| search.start_from(old.as_laws())).run(&log)?;
    let (mut edits, mut no_longer_caught, mut kept) = (Vec::new(), Vec::new(), Vec::new());
    if let Some((old, earlier)) = old.as_ref().zip(earlier) {
        kept = compare(old, &outcome.laws, &mut edits);
        for &(was, is) in &kept {
            outcome.seen[is] += earlier.seen(was).unwrap_or(0);
        }
        no_longer_caught =
            repeated(&outcome.no_longer_caught, &with_laws_of(old, &outcome.laws, recording)?);
        for alarm in &mut no_longer_caught {
            alarm.law = kept.iter().find(|&&(was, _)| Some(was) == alarm.law).map(|&(_, is)| is);
        }
    }
    let mut theory = LawsFile::new(recording, outcome.laws.clone(), &outcome.seen)?;
    kept.iter().for_each(|&(was, is)| theory.set_locked(is, locked.contains(&was)));
    crate::health::note_usual(&mut theory, recording, earlier)?;
    Ok(LearnedLaws {
        odd: outcome.odd.iter().map(|odd| OddStretch::new(odd, recording, &theory)).collect(),
        locked_alarms: repeated(&outcome.locked_alarms, &theory),
        no_longer_caught,
        left_out: left_out_rows,
        episode_starts: recording.episode_starts.clone(),
        theory,
        outcome,
        rows,
        notes: recording.notes.clone(),
        edits,
        elapsed: started.elapsed(),
        is_out_of_time: stop(),
    })
}

/// The new theory with the old laws and ranges, which can word the alarms that those raised.
fn with_laws_of(old: &LawSet, new: &LawSet, recording: &Recording) -> Result<LawsFile, Error> {
    let mut set = new.clone();
    set.columns[..old.columns.len()].copy_from_slice(&old.columns);
    set.laws.clone_from(&old.laws);
    Ok(LawsFile::new(recording, set, &vec![0; old.laws.len()])?)
}

/// The alarms in words, with those of one law, kind and column counted together.
fn repeated(alarms: &[(usize, Alarm)], theory: &LawsFile) -> Vec<RepeatedAlarm> {
    let mut alarms: Vec<_> = alarms.iter().map(|&(_, alarm)| alarm).collect();
    let key = |alarm: &Alarm| {
        let value = (alarm.kind == AlarmKind::Unexpected).then_some(alarm.reading.to_bits());
        (alarm.column, alarm.law, alarm.kind, value)
    };
    alarms.sort_by_key(key);
    let describe = |same: &[Alarm]| {
        let (alarm, column) = (&same[0], usize::from(same[0].column?));
        let text = theory.alarm(alarm, &theory.spelling(column, alarm.reading));
        Some(RepeatedAlarm { column, law: alarm.law.map(usize::from), text, times: same.len() })
    };
    alarms.chunk_by(|alarm, next| key(alarm) == key(next)).filter_map(describe).collect()
}

/// Collects the edits, and returns the old and new index of each law that was kept.
fn compare(old: &LawSet, new: &LawSet, edits: &mut Vec<Edit>) -> Vec<(usize, usize)> {
    let mut kept = Vec::new();
    // The laws that are kept come first, and in their order.
    for (was, law) in old.laws.iter().enumerate() {
        let is = kept.len();
        let is_same_law = new.laws.get(is).is_some_and(|next| {
            let change_of = |law: &Law| law.change().map(|(change, _)| change);
            next.conditions.starts_with(&law.conditions)
                && next.column() == law.column()
                && change_of(next) == change_of(law)
        });
        if is_same_law {
            kept.push((was, is));
            edits.extend(match new.laws[is] {
                next if next.claim != law.claim => Some(Edit::Widened { was, is }),
                next => (next != *law).then_some(Edit::Excepted { was, is }),
            });
        } else {
            edits.push(Edit::Dropped(was));
        }
    }
    edits.extend((kept.len()..new.laws.len()).map(Edit::Added));
    let is_old_column = |value: &&Value| usize::from(value.change.column) < old.columns.len();
    for value in new.values.iter().filter(is_old_column) {
        edits.extend(match old.as_laws().value(value.change) {
            None => Some(Edit::NewValue(value.change)),
            Some(before) => (before.free != value.free).then_some(Edit::Freed(value.change)),
        });
    }
    let wider = (0..old.columns.len()).filter(|&at| old.columns[at].range != new.columns[at].range);
    edits.extend(
        wider
            .map(Edit::WiderRange)
            .chain((old.columns.len()..new.columns.len()).map(Edit::NewColumn)),
    );
    kept
}
