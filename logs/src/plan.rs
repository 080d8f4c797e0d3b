//! Works out from the first records what each column is for, and how the records are ordered.

use super::audit::Audit;
use super::clock::{Clock, Evidence, Spelling};
use super::events::{Pivot, Sample, hidden_clock};
use super::order::{Order, Trend};
use super::record::{Record, TIME};
use super::source::Source;
use super::timeline::Timeline;
use super::{Hints, fraction, names};
use crate::cell;
use crate::dialect::{Arrangement, Dialect};
use crate::error::Error;
use crate::messages::SPARSE_HEADER;
use hashbrown::{HashMap, HashSet};

/// The records from which the roles of most columns are worked out. The order of the rows, and whether a
/// column names series, may show only later, and take all the records that are in hand.
pub const SAMPLE_RECORDS: usize = 2000;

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
    /// Why the log seems not to have been understood.
    pub doubt: Option<Error>,
}

impl Plan {
    pub fn new(
        source: &mut Source,
        records: &[Record],
        dialect: &Dialect,
        hints: &Hints,
    ) -> Result<Self, Error> {
        let sparse_mark = source.fields.names.last_mut().filter(|name| *name == SPARSE_HEADER);
        let is_marked_sparse = sparse_mark.map(std::mem::take).is_some();
        let (names, sample) = (&source.fields.names, &records[..records.len().min(SAMPLE_RECORDS)]);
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
        let (mut clock, mut clocks) = match source.traits.is_timed {
            true => (evidence.own_clock(), vec![TIME]),
            false => evidence.clocks(chosen(&hints.time, "--time")?, &sensors)?,
        };
        let is_wide = source.traits.is_events
            || (!sensors.is_empty() && sensors.len() == hints.sensors.len() && !hints.is_binding);
        if clock.is_none()
            && !is_wide
            && !dialect.timeless
            && dialect.arrangement != Some(Arrangement::Wide)
        {
            let untimed = Sample {
                names,
                records: sample,
                seconds: &[],
                clocks: &clocks,
                episode: None,
                sensors: &sensors,
            };
            (clock, clocks) = evidence.clocks(hidden_clock(&untimed, comma), &sensors)?;
        }
        if let Some(clock) = clock.as_mut().filter(|_| !source.traits.is_timed) {
            clock.fraction = fraction::find(&evidence, clock, &sensors);
            clocks.extend(clock.fraction.map(|(field, _)| field));
        }
        let shown_order = clock.as_mut().and_then(|clock| clock.date_order(sample));
        let timeline = Timeline::new(
            dialect.date_order.or(shown_order).or(hints.date_order),
            clock.as_ref().map(|clock| evidence.times(clock)).unwrap_or_default(),
        );
        let seconds =
            clock.as_mut().map(|clock| seconds_of(records, clock, timeline.clone(), comma));
        let episode = chosen(&hints.episode, "--episode")?.or_else(|| {
            let field =
                names::find(names, names::EPISODE).filter(|field| !sensors.contains(field))?;
            (hints.guesses_episode && labels_episodes(sample, field)).then_some(field)
        });
        let seconds = seconds.unwrap_or_default();
        let first_records = Sample {
            names,
            records,
            seconds: &seconds,
            clocks: &clocks,
            episode,
            sensors: &sensors,
        };
        let pivot = if is_wide {
            None
        } else {
            Pivot::find(&first_records, dialect, hints.is_binding, &mut source.notes)?
        };
        let is_events = source.traits.is_events || pivot.is_some();
        let is_reading = |field: usize| !clocks.contains(&field) && Some(field) != episode;
        let times: Vec<_> = seconds.iter().flatten().copied().collect();
        let has_distinct_times = Trend::of(&times).has_distinct_times();
        let tells_time = clock.as_ref().is_some_and(|clock| clock.spelling != Spelling::Count);
        let audit = Audit {
            names,
            records: sample,
            readings: (0..names.len())
                .filter(|&field| is_reading(field) && !sensors.contains(&field))
                .collect(),
            has_good_clock: dialect.timeless || (tells_time && (has_distinct_times || is_events)),
            // Whoever names the columns to read has seen the others.
            expects_names: pivot.is_some() || !hints.sensors.is_empty(),
        };
        let plan = Self {
            doubt: dialect.complete.then(|| audit.doubt()).flatten(),
            holds: is_events || hints.holds || is_marked_sparse || is_sparse(sample, is_reading),
            order: Order::of(&times, is_events, dialect.complete),
            has_distinct_times,
            clock,
            timeline,
            clocks,
            episode,
            pivot,
            is_events,
            decimal_comma,
        };
        plan.describe(source, hints);
        Ok(plan)
    }

    /// Whether a column of the rows holds readings.
    pub fn is_sensor(&self, column: usize) -> bool {
        self.pivot.is_some() || (!self.clocks.contains(&column) && self.episode != Some(column))
    }

    /// Whether `1,234` in this text has a decimal comma. Semicolons between cells suggest so.
    pub fn has_decimal_comma(&self, delimiter: Option<u8>, text: &str) -> bool {
        self.decimal_comma.unwrap_or_else(|| delimiter == Some(b';') && text.contains(','))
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
        if let Some((field, _)) = self.clock.as_ref().and_then(|clock| clock.fraction) {
            notes.remark(format!("The parts of a second are in {}.", names[field]));
        }
        match self.order {
            Order::NewestFirst => {
                notes.remark("The rows run newest first, and were read from the bottom up.")
            }
            Order::Ring => {
                notes.remark("The rows are a ring buffer that has wrapped, and were put in order.")
            }
            _ => false,
        };
    }
}

/// Each record's time, if it has one.
fn seconds_of(
    records: &[Record],
    clock: &mut Clock,
    mut timeline: Timeline,
    decimal_comma: bool,
) -> Vec<Option<f64>> {
    let mut text = String::new();
    let seconds = |record: &Record| {
        record.seconds.or_else(|| timeline.seconds(clock.read(record, &mut text, decimal_comma)?))
    };
    records.iter().map(seconds).collect()
}

fn shown_decimal_mark(sample: &[Record]) -> Option<bool> {
    let texts = sample.iter().flat_map(Record::cells).map(|(_, text)| text);
    texts
        .filter(|text| text.contains(['.', ',']) && cell::quantity(text, false).is_some())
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
