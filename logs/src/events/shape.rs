//! Knows an event log by its shape, whatever its columns are called.
//!
//! The question is whether a column of a few values is a *key*, which says what series a record belongs to,
//! or a sensor with a few states. A machine is in one state at a time, and mostly stays in it. So a column is
//! a key if its values share the same times, or if it changes at most rows and the readings make sense
//! only when they are split by it.

use super::series::Series;
use crate::order::DATED_SECONDS;
use crate::record::Record;
use crate::{cell, limits, names, time};
use hashbrown::HashSet;

/// Fewer records may have any shape by chance.
const LEAST_RECORDS: usize = 6;
/// Keys stand near the front of a record. Trying no more keeps a wide table quick to open.
const FIELDS_TRIED: usize = 32;
const MOST_CANDIDATES: usize = 5;

/// The first records of a log, and what is known of its columns.
#[derive(Clone, Copy)]
pub struct Sample<'a> {
    pub names: &'a [String],
    pub records: &'a [Record],
    /// Each record's time. It is empty if the log has no clock.
    pub seconds: &'a [Option<f64>],
    pub clocks: &'a [usize],
    pub episode: Option<usize>,
    /// The fields that a user or a theory has named as sensors.
    pub sensors: &'a [usize],
}

/// Where an event's readings are.
pub enum Values {
    /// In the field of this name, and in those inside it, such as `payload.state`.
    In(String),
    /// In every field but these.
    AllBut(Vec<usize>),
}

/// A column that could be a key.
#[derive(Clone, Copy)]
struct Candidate {
    field: usize,
    is_numeric: bool,
    /// Whether its name has a word such as `device` or `id`.
    is_named_as_key: bool,
    /// Whether its values look like tags or addresses, such as `M002` or `tank/level`, and not like words.
    holds_identifiers: bool,
    /// Whether its values are as short as units, which often split the records just as the names do.
    holds_symbols: bool,
}

/// What a sample's shape shows.
pub enum Shape {
    /// An event log, with its key columns.
    Events(Vec<usize>, Values),
    /// A wide table, unless this column is a key. Nothing in the data settles that.
    Unsure(usize),
    Wide,
}

pub fn find(sample: &Sample<'_>) -> Shape {
    if sample.records.len() < LEAST_RECORDS {
        return Shape::Wide;
    }
    let fields = sample.readings().take(FIELDS_TRIED);
    let mut candidates: Vec<_> = fields.filter_map(|field| sample.candidate(field)).collect();
    candidates.sort_by_key(|candidate| {
        (candidate.is_numeric, !candidate.is_named_as_key, candidate.holds_symbols)
    });
    candidates.truncate(MOST_CANDIDATES);
    let singles = candidates.iter().map(|&candidate| vec![candidate]);
    let pairs = candidates.iter().flat_map(|&first| {
        let later = candidates.iter().filter(move |second| second.field > first.field);
        later.map(move |&second| vec![first, second])
    });
    let times: HashSet<_> = sample.seconds.iter().flatten().map(|time| time.to_bits()).collect();
    let mut shape = Shape::Wide;
    for keys in singles.chain(pairs) {
        match Trial::new(sample, &keys, times.len()).outcome() {
            events @ Shape::Events(..) => return events,
            unsure if matches!(shape, Shape::Wide) => shape = unsure,
            _ => {}
        }
    }
    shape
}

/// In a log that seems to have no clock, a column of numbers that is the clock of events. Since events share
/// their times it does not always rise, so only the shape tells it from a counter.
pub fn hidden_clock(sample: &Sample<'_>, decimal_comma: bool) -> Option<usize> {
    sample.readings().take(MOST_CANDIDATES).filter(|field| !sample.sensors.contains(field)).find(
        |&field| {
            let numbers =
                sample.records.iter().map(|record| cell::number(record.get(field), decimal_comma));
            let Some(numbers) = numbers.collect::<Option<Vec<_>>>() else { return false };
            // A count of cycles rises by one, and the phases of each cycle would seem to take turns.
            let counts =
                numbers.windows(2).all(|pair| pair[1] - pair[0] == 1.0 || pair[1] == pair[0]);
            let seconds: Vec<_> = numbers.iter().copied().map(Some).collect();
            let timed = Sample { seconds: &seconds, clocks: &[field], ..*sample };
            numbers.is_sorted() && !counts && matches!(find(&timed), Shape::Events(..))
        },
    )
}

impl Sample<'_> {
    /// The fields that are neither clocks nor the episode.
    fn readings(&self) -> impl Iterator<Item = usize> {
        (0..self.names.len())
            .filter(|field| !self.clocks.contains(field) && self.episode != Some(*field))
    }

    fn candidate(&self, field: usize) -> Option<Candidate> {
        let name = &self.names[field];
        let has_other_role = self.sensors.contains(&field)
            || names::is_among(name, names::EPISODE)
            || names::is_among(name, names::VALUE);
        if has_other_role || name.is_empty() || names::has_word(name, names::VALUE_WORDS) {
            return None;
        }
        let (most_values, mut values, mut blanks) =
            ((self.records.len() / 2).min(limits::COLUMNS), HashSet::new(), 0);
        for text in self.records.iter().map(|record| record.get(field)) {
            if text.is_empty() {
                blanks += 1;
            } else if values.insert(text)
                && (values.len() > most_values
                    || (time::is_datum(text) && text.parse::<u64>().is_err()))
            {
                return None;
            }
        }
        let all = |test: fn(&str) -> bool| values.iter().all(|text| test(text));
        let is_named_as_key = names::has_word(name, names::KEY_WORDS);
        let is_numeric = all(|text| cell::quantity(text, false).is_some());
        let are_truths =
            all(|text| cell::truth(text).is_some()) && !(is_named_as_key && is_numeric);
        let holds_symbols = all(|text| text.chars().count() <= 3);
        let is_identifier = |text: &&&str| {
            text.contains(|letter: char| letter.is_ascii_digit() || "./:".contains(letter))
        };
        let holds_identifiers =
            !is_numeric && 3 * values.iter().filter(is_identifier).count() >= 2 * values.len();
        (values.len() > 1 && !are_truths && 20 * blanks <= self.records.len()).then_some(
            Candidate { field, is_numeric, is_named_as_key, holds_identifiers, holds_symbols },
        )
    }
}

/// The sample, split by one or two candidates.
struct Trial<'a> {
    sample: &'a Sample<'a>,
    keys: &'a [Candidate],
    fields: Vec<usize>,
    series: Series<'a>,
    distinct_times: usize,
}

impl<'a> Trial<'a> {
    fn new(sample: &'a Sample<'a>, keys: &'a [Candidate], distinct_times: usize) -> Self {
        let fields: Vec<_> = keys.iter().map(|key| key.field).collect();
        Self { sample, keys, series: Series::new(sample.records, &fields), fields, distinct_times }
    }

    fn others(&self) -> impl Iterator<Item = usize> {
        self.sample.readings().filter(|field| !self.fields.contains(field))
    }

    fn outcome(self) -> Shape {
        let (records, seconds) = (self.sample.records.len(), self.sample.seconds);
        if 2 * self.series.count > records || 10 * self.series.repeated_times(seconds) > records {
            return Shape::Wide;
        }
        let are_blocks = self.series.are_overlapping_blocks(seconds);
        if !are_blocks && 4 * self.series.switches() < records {
            return Shape::Wide;
        }
        let is_quality =
            |field: usize| names::has_word(&self.sample.names[field], names::QUALITY_WORDS);
        let varying: Vec<_> = self
            .others()
            .filter(|&field| !is_quality(field) && self.series.varies(field))
            .collect();
        let is_key = match varying[..] {
            [] => return Shape::Wide,
            [value] if seconds.is_empty() => self.series.differ_in_type(value),
            _ if seconds.is_empty() || !self.may_be_codes(&varying) => false,
            _ if are_blocks => self.blocks_are_series(&varying),
            _ => self.take_turns() || self.readings_need_keys(&varying),
        };
        let is_like_a_key = are_blocks || self.series.polling_period(seconds).is_some();
        let is_borne_out = || varying.iter().any(|&field| self.series.are_steadier_apart(field));
        match self.keys {
            _ if is_key => Shape::Events(self.fields.clone(), self.values(&varying)),
            [key] if is_like_a_key && (!key.is_numeric || is_borne_out()) => {
                Shape::Unsure(key.field)
            }
            _ => Shape::Wide,
        }
    }

    fn is_named_as_key(&self) -> bool {
        self.keys.iter().any(|key| key.is_named_as_key)
    }

    fn is_named_as_value(&self, field: usize) -> bool {
        names::has_word(&self.sample.names[field], names::VALUE_WORDS)
    }

    /// Numbers are far more often readings than keys, so they need a telling name, or readings that bear them out.
    fn may_be_codes(&self, varying: &[usize]) -> bool {
        self.keys.iter().all(|key| !key.is_numeric || key.is_named_as_key)
            || (self.take_turns()
                && varying.iter().any(|&field| self.series.are_steadier_apart(field)))
    }

    /// Blocks over the same dates are series. Blocks that each count from zero may be runs of one machine.
    fn blocks_are_series(&self, varying: &[usize]) -> bool {
        let is_dated = self.sample.seconds.iter().flatten().all(|&time| time > DATED_SECONDS);
        is_dated
            || matches!(*varying, [value] if self.is_named_as_value(value) || self.series.differ_in_type(value))
    }

    /// Whether most of the series report at most of the times, or all within a moment of each other.
    fn take_turns(&self) -> bool {
        let (records, seconds) = (self.sample.records.len(), self.sample.seconds);
        let are_in_bursts = |period: f64| {
            let pauses = seconds.windows(2).filter_map(|pair| Some(pair[1]? - pair[0]?));
            2 * pauses.filter(|&gap| gap > 0.8 * period).count() * self.series.count > records
        };
        (2 * records >= 3 * self.distinct_times
            && 5 * records >= 3 * self.distinct_times * self.series.count)
            || self.series.polling_period(seconds).is_some_and(are_in_bursts)
    }

    /// Whether series that report at times of their own are told apart by their readings or their names.
    fn readings_need_keys(&self, varying: &[usize]) -> bool {
        let series = &self.series;
        let switches_often = 2 * series.switches() > self.sample.records.len();
        let holds_identifiers = self.keys.iter().any(|key| key.holds_identifiers);
        match *varying {
            [value]
                if self.is_named_as_value(value)
                    || self.is_named_as_key()
                    || series.differ_in_type(value) =>
            {
                true
            }
            [value] => {
                (!series.is_cycle() && series.report_on_change(value))
                    || (switches_often
                        && (holds_identifiers
                            || series.differ_in_words(value)
                            || series.are_steadier_apart(value)))
            }
            _ => {
                let is_steadier = |&field: &usize| series.are_steadier_apart(field);
                let is_likely =
                    holds_identifiers || series.polling_period(self.sample.seconds).is_some();
                switches_often
                    && (self.is_named_as_key() || (is_likely && varying.iter().any(is_steadier)))
            }
        }
    }

    /// One column holds the values of all sensors, or else each device has every column.
    fn values(&self, varying: &[usize]) -> Values {
        let names = self.sample.names;
        if let [value] = *varying {
            let is_unnamed = names[value].parse::<usize>().is_ok();
            if is_unnamed
                || self.is_named_as_value(value)
                || self.series.differ_in_type(value)
                || self.series.differ_in_words(value)
            {
                return Values::In(names[value].clone());
            }
        }
        // A word that differs between series and never changes within one, such as a unit, is no reading.
        let describes = |&field: &usize| {
            let texts = self.sample.records.iter().map(|record| record.get(field));
            !varying.contains(&field)
                && texts.clone().any(|text| text != self.sample.records[0].get(field))
                && texts.take(2 * self.series.count).all(|text| {
                    !cell::is_missing(text) && !time::is_datum(text) && cell::truth(text).is_none()
                })
        };
        Values::AllBut(self.others().filter(describes).collect())
    }
}
