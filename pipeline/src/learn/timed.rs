//! Runs the search for timed laws on a recording, and lists how the result differs from an earlier theory.

use super::Settings;
use crate::Error;
use apperception_core::laws::{Change, Law, LawSet, Value};
use apperception_formats::laws::{LawsFile, Recording};
use apperception_search::Method;
use apperception_search::laws::{LawOutcome, LawSearch, Log};
use std::time::{Duration, Instant};

/// The bands and the replay follow a search that is stopped, and take about this long for each cell.
const FINISHING_TIME_A_CELL: Duration = Duration::from_nanos(100);

/// The result of a search for laws, with the names of the log's columns.
#[non_exhaustive]
pub struct LearnedLaws {
    /// The laws, in the form that is saved and watched.
    pub theory: LawsFile,
    /// What the search found out about them, such as how they fared on rows held back.
    pub outcome: LawOutcome,
    /// The number of rows that they were learned from.
    pub rows: usize,
    /// How the log was read, in a few lines for a person.
    pub notes: Vec<String>,
    /// How they differ from the theory that the search started from.
    pub edits: Vec<Edit>,
    /// How long it took.
    pub elapsed: Duration,
    /// Whether the time limit, or an interrupt, had come by then.
    pub is_out_of_time: bool,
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
    let search = LawSearch::new()
        .seed(settings.seed)
        .threads(settings.thread_count())
        .solver((settings.method != Method::Mcmc).then_some(settings.solver))
        .proposals(settings.proposals.unwrap_or(u64::MAX))
        .inputs(&recording.inputs)
        .stop_when(&stop);
    let mut outcome =
        old.as_ref().map_or(search, |old| search.start_from(old.as_laws())).run(&log)?;
    let mut edits = Vec::new();
    if let Some((old, earlier)) = old.as_ref().zip(earlier) {
        for (was, is) in compare(old, &outcome.laws, &mut edits) {
            outcome.seen[is] += earlier.seen(was).unwrap_or(0);
        }
    }
    let theory = LawsFile::new(recording, outcome.laws.clone(), &outcome.seen)?;
    let (rows, notes) = (recording.times.len(), recording.notes.clone());
    Ok(LearnedLaws {
        theory,
        outcome,
        rows,
        notes,
        edits,
        elapsed: started.elapsed(),
        is_out_of_time: stop(),
    })
}

/// Collects the edits, and returns the old and new index of each law that was kept.
fn compare(old: &LawSet, new: &LawSet, edits: &mut Vec<Edit>) -> Vec<(usize, usize)> {
    let mut kept = Vec::new();
    // The laws that are kept come first, and in their order.
    for (was, law) in old.laws.iter().enumerate() {
        let is = kept.len();
        let is_same_law = new.laws.get(is).is_some_and(|next| {
            let change_of = |law: &Law| law.change().map(|(change, _)| change);
            next.conditions == law.conditions
                && next.column() == law.column()
                && change_of(next) == change_of(law)
        });
        if is_same_law {
            kept.push((was, is));
            edits.extend((new.laws[is] != *law).then_some(Edit::Widened { was, is }));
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
