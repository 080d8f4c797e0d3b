//! Works out from the first records what each column is for, and how the records are ordered.

use super::clock::{Clock, Evidence, Spelling};
use super::events::Pivot;
use super::record::{Record, TIME};
use super::source::Source;
use super::timeline::Timeline;
use super::{Hints, names};
use crate::cell;
use crate::dialect::Dialect;
use crate::error::Error;
use crate::messages::SPARSE_HEADER;
use hashbrown::{HashMap, HashSet};

/// The order in which a log's records are written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    /// Oldest first, or with no time at all.
    Forward,
    /// Oldest first, but for records that are a little late.
    Nearly,
    NewestFirst,
    /// Such as one sensor's events after another's.
    Any,
}

pub struct Plan {
    pub clock: Option<Clock>,
    pub timeline: Timeline,
    /// Every field that tells the time or counts rows.
    pub clocks: Vec<usize>,
    pub episode: Option<usize>,
    pub pivot: Option<Pivot>,
    /// Records tell of some sensors each, and those at one time make one row.
    pub is_events: bool,
    /// A sensor that a record does not tell of keeps its value.
    pub holds: bool,
    pub order: Order,
    /// Whether each row has a time of its own, so that a row which comes again is a copy.
    pub has_distinct_times: bool,
    pub decimal_comma: Option<bool>,
}

impl Plan {
    pub fn new(
        source: &mut Source,
        sample: &[Record],
        dialect: &Dialect,
        hints: &Hints,
    ) -> Result<Self, Error> {
        let sparse_mark = source.fields.names.last_mut().filter(|name| *name == SPARSE_HEADER);
        let is_marked_sparse = sparse_mark.map(std::mem::take).is_some();
        let names = &source.fields.names;
        let find = |name: &String| cell::find(names.iter().map(String::as_str), name);
        let chosen = |name: &Option<String>, flag| match (name, name.as_ref().and_then(find)) {
            (Some(name), None) if hints.is_binding => {
                Err(cell::no_column(name, names.iter().map(String::as_str)).at(flag))
            }
            (_, found) => Ok(found),
        };
        let sensors: Vec<_> = hints.sensors.iter().filter_map(find).collect();
        let decimal_comma = dialect.decimal_comma.or_else(|| shown_decimal_mark(sample));
        let comma = decimal_comma.unwrap_or(source.delimiter == Some(b';'));
        let evidence =
            Evidence { names, units: &source.units, sample, dialect, decimal_comma: comma };
        let (mut clock, clocks) = match source.traits.is_timed {
            true => (evidence.own_clock(), vec![TIME]),
            false => evidence.clocks(chosen(&hints.time, "--time")?, &sensors)?,
        };
        let is_wide = source.traits.is_events
            || (!sensors.is_empty() && sensors.len() == hints.sensors.len() && !hints.is_binding);
        let pivot = if is_wide { None } else { Pivot::find(names, sample, &clocks, dialect)? };
        let episode = chosen(&hints.episode, "--episode")?.or_else(|| {
            let field =
                names::find(names, names::EPISODE).filter(|field| !sensors.contains(field))?;
            (hints.guesses_episode && labels_episodes(sample, field)).then_some(field)
        });
        let is_events = source.traits.is_events || pivot.is_some();
        let is_reading = |field: usize| !clocks.contains(&field) && Some(field) != episode;
        let holds = is_events || hints.holds || is_marked_sparse || is_sparse(sample, is_reading);
        let shown_order = clock.as_mut().and_then(|clock| clock.date_order(sample));
        let date_order = dialect.date_order.or(shown_order).or(hints.date_order);
        let is_calendar = clock
            .as_ref()
            .is_some_and(|clock| !matches!(clock.spelling, Spelling::Number(_) | Spelling::Count));
        let mut plan = Self {
            clock,
            timeline: Timeline::new(date_order, is_calendar),
            clocks,
            episode,
            pivot,
            is_events,
            holds,
            order: Order::Forward,
            has_distinct_times: false,
            decimal_comma,
        };
        plan.find_order(sample, Timeline::new(date_order, is_calendar), comma, dialect.complete);
        plan.describe(source, hints);
        Ok(plan)
    }

    fn find_order(
        &mut self,
        sample: &[Record],
        mut timeline: Timeline,
        comma: bool,
        is_complete: bool,
    ) {
        let Some(clock) = &mut self.clock else { return };
        let mut text = String::new();
        let seconds = |record: &Record| {
            clock.text(record, &mut text);
            record.seconds.or_else(|| timeline.seconds(clock.moment(&text, comma)?))
        };
        let times: Vec<_> = sample.iter().filter_map(seconds).collect();
        let count = |test: fn(&f64, &f64) -> bool| {
            times.windows(2).filter(|pair| test(&pair[1], &pair[0])).count()
        };
        let (rises, falls, ties) = (count(f64::gt), count(f64::lt), count(f64::eq));
        self.has_distinct_times = 4 * ties < rises + falls;
        let is_dated = times.first().is_some_and(|&first| first > 1e8);
        // A clock that counts from its start falls back to it. A late record falls back only a little.
        let is_late = |three: &[f64]| three[1] < three[0] && (is_dated || three[2] > three[0]);
        self.order = match () {
            () if falls > 2 * rises => Order::NewestFirst,
            () if !is_complete => Order::Forward,
            () if self.is_events || (is_dated && 10 * falls > rises) => Order::Any,
            () if times.windows(3).any(is_late) => Order::Nearly,
            () => Order::Forward,
        };
    }

    fn describe(&self, source: &mut Source, hints: &Hints) {
        let (names, notes) = (&source.fields.names, &mut source.notes);
        if let Some(pivot) = &self.pivot {
            notes.remark(pivot.describe(names));
        } else if self.holds && !self.is_events {
            notes.remark("Each row tells of some columns only, and the others keep their values.");
        }
        if let Some(name) =
            self.episode.filter(|_| hints.episode.is_none()).map(|field| &names[field])
        {
            notes.remark(format!(
                "Each change of {name} starts a new episode, so it is not a sensor. If it is one, name it in --columns or --inputs."
            ));
        }
        if self.order == Order::NewestFirst {
            notes.remark("The rows run newest first, and were read from the bottom up.");
        }
    }
}

fn shown_decimal_mark(sample: &[Record]) -> Option<bool> {
    let texts = sample.iter().flat_map(Record::cells).map(|(_, text)| text);
    texts
        .filter(|text| text.contains(['.', ',']) && cell::number(text, false).is_some())
        .find_map(cell::shows_decimal_comma)
}

/// Whether a column could number episodes. A sensor such as `run` has values that recur, or truths.
fn labels_episodes(sample: &[Record], field: usize) -> bool {
    let mut labels: Vec<_> = sample.iter().map(|record| record.get(field)).collect();
    labels.dedup();
    let is_truth = |text: &&str| cell::truth(text).is_some() && cell::number(text, false).is_none();
    !labels.iter().any(is_truth) && labels.iter().collect::<HashSet<_>>().len() == labels.len()
}

/// Whether the columns fall into groups that report in rows of their own, as the topics of a bag do.
fn is_sparse(sample: &[Record], is_reading: impl Fn(usize) -> bool) -> bool {
    /// Fewer rows than this may have such a pattern by chance.
    const LEAST_ROWS: usize = 8;
    let mut patterns = HashMap::<Vec<usize>, usize>::new();
    for record in sample {
        let filled = record.cells().filter(|(field, text)| is_reading(*field) && !text.is_empty());
        *patterns.entry(filled.map(|(field, _)| field).collect()).or_default() += 1;
    }
    let columns: HashSet<_> = patterns.keys().flatten().collect();
    // Two groups may now and then report at the same moment.
    let is_whole_group = |group: &Vec<usize>| {
        !patterns.keys().any(|other| {
            !other.is_empty()
                && other.len() < group.len()
                && other.iter().all(|field| group.contains(field))
        })
    };
    let apart: Vec<_> = patterns
        .iter()
        .filter(|(group, _)| {
            !group.is_empty() && group.len() < columns.len() && is_whole_group(group)
        })
        .collect();
    let rows: usize = apart.iter().map(|&(_, count)| count).sum();
    let cells: usize = apart.iter().map(|(group, _)| group.len()).sum();
    sample.len() >= LEAST_ROWS
        && apart.len() > 1
        && cells <= columns.len()
        && 10 * rows >= 9 * sample.len()
}
