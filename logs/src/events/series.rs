//! Splits a sample's records into series by some key columns, and measures how the series behave.

use crate::cell;
use crate::record::Record;
use hashbrown::{HashMap, HashSet};

/// A series' own changes must be this many times smaller than those between rows, to count as steadier.
const STEADIER: f64 = 4.0;

pub struct Series<'a> {
    records: &'a [Record],
    /// The series of each record, numbered from 0 as they first appear.
    of_record: Vec<usize>,
    pub count: usize,
}

/// Two cells of one column, from records that follow each other in some sense.
type Change<'a> = (&'a str, &'a str);

fn number(text: &str) -> Option<f64> {
    cell::quantity(text, false).map(|(value, _)| value)
}

impl<'a> Series<'a> {
    pub fn new(records: &'a [Record], keys: &[usize]) -> Self {
        let mut numbers = HashMap::new();
        let number_of = |record: &'a Record| {
            let next = numbers.len();
            *numbers
                .entry([keys.first(), keys.get(1)].map(|key| key.map(|&key| record.get(key))))
                .or_insert(next)
        };
        let of_record = records.iter().map(number_of).collect();
        Self { records, of_record, count: numbers.len() }
    }

    /// How many records belong to another series than the record before.
    pub fn switches(&self) -> usize {
        self.of_record.windows(2).filter(|pair| pair[0] != pair[1]).count()
    }

    /// Whether each series is always followed by the same one, as the phases of a cycle are.
    pub fn is_cycle(&self) -> bool {
        self.of_record.windows(2).collect::<HashSet<_>>().len() <= self.count
    }

    /// How many records have the time of an earlier record of their series.
    pub fn repeated_times(&self, seconds: &[Option<f64>]) -> usize {
        let mut seen = HashSet::new();
        let timed = self
            .of_record
            .iter()
            .zip(seconds)
            .filter_map(|(series, time)| Some((series, (*time)?.to_bits())));
        timed.filter(|&place| !seen.insert(place)).count()
    }

    /// The seconds between rounds, if every series reports once in each and the rounds are evenly spaced, as
    /// they are when a logger polls its devices.
    pub fn polling_period(&self, seconds: &[Option<f64>]) -> Option<f64> {
        let gap = |round: &[Option<f64>]| Some(round[self.count]? - round[0]?);
        let mut periods: Vec<_> = seconds.windows(self.count + 1).filter_map(gap).collect();
        periods.sort_by(f64::total_cmp);
        let usual = *periods.get(periods.len() / 2).filter(|&&period| period > 0.0)?;
        let even = periods.iter().filter(|&&period| (period - usual).abs() <= usual / 20.0).count();
        (self.is_cycle() && 10 * even >= 9 * periods.len()).then_some(usual)
    }

    /// Whether the series come one after another, each over much the same stretch of time.
    pub fn are_overlapping_blocks(&self, seconds: &[Option<f64>]) -> bool {
        let mut rest = seconds;
        let span = |block: &[usize]| {
            let times = rest.split_off(..block.len()).unwrap_or_default().iter().flatten();
            times.fold((f64::INFINITY, f64::NEG_INFINITY), |(start, end), &time| {
                (start.min(time), end.max(time))
            })
        };
        let spans: Vec<_> = self.of_record.chunk_by(usize::eq).map(span).collect();
        let overlaps = spans
            .iter()
            .zip(spans.iter().skip(1))
            .filter(|((start, end), (next_start, next_end))| start < next_end && next_start < end);
        spans.len() <= 2 * self.count && 2 * overlaps.count() >= spans.len()
    }

    /// The cells of a column that hold a reading, each with its series.
    fn cells(&self, field: usize) -> impl Iterator<Item = (usize, &'a str)> + Clone {
        let texts = self.records.iter().map(move |record| record.get(field));
        self.of_record.iter().copied().zip(texts).filter(|(_, text)| !cell::is_missing(text))
    }

    /// Each cell with the one before it in its own series.
    fn changes_within(&self, field: usize) -> impl Iterator<Item = Change<'a>> {
        let mut last = vec![None; self.count];
        self.cells(field)
            .filter_map(move |(series, text)| Some((last[series].replace(text)?, text)))
    }

    /// Each cell with the one in the row above.
    fn changes_between(&self, field: usize) -> impl Iterator<Item = Change<'a>> {
        let texts = self.cells(field).map(|(_, text)| text);
        texts.clone().zip(texts.skip(1))
    }

    /// Whether a column changes within some series. One that does not, such as a unit, only describes them.
    pub fn varies(&self, field: usize) -> bool {
        self.changes_within(field).any(|(before, now)| before != now)
    }

    /// The values of each series that has more than one.
    fn value_sets(&self, field: usize) -> Vec<HashSet<&'a str>> {
        let mut sets = vec![HashSet::new(); self.count];
        self.cells(field).for_each(|(series, text)| _ = sets[series].insert(text));
        sets.retain(|set| set.len() > 1);
        sets
    }

    /// Whether a column holds numbers for one series and words for another.
    pub fn differ_in_type(&self, field: usize) -> bool {
        let sets = self.value_sets(field);
        let has = |is_number: bool| {
            sets.iter().any(|set| set.iter().all(|text| number(text).is_some() == is_number))
        };
        has(true) && has(false)
    }

    /// Whether two series have words in a column, and none in common.
    pub fn differ_in_words(&self, field: usize) -> bool {
        let mut sets = self.value_sets(field);
        sets.retain(|set| set.iter().all(|text| number(text).is_none()));
        sets.first().is_some_and(|first| sets.iter().any(|other| first.is_disjoint(other)))
    }

    /// Whether a column's numbers move far less within each series than from row to row.
    pub fn are_steadier_apart(&self, field: usize) -> bool {
        let size = |(before, now): Change<'_>| Some((number(now)? - number(before)?).abs());
        let within: f64 = self.changes_within(field).filter_map(size).sum();
        let between: f64 = self.changes_between(field).filter_map(size).sum();
        // Two values a series could be an output that a phase of a cycle nearly settles.
        let measured = self.value_sets(field).iter().filter(|set| set.len() > 2).count();
        measured > 0 && STEADIER * within < between
    }

    /// Whether nearly every record changes its own series' value, though many repeat the row above.
    pub fn report_on_change(&self, field: usize) -> bool {
        let share_changed = |changes: &mut dyn Iterator<Item = Change<'_>>| {
            let (changed, all) = changes.fold((0, 0), |(changed, all), (before, now)| {
                (changed + u32::from(before != now), all + 1)
            });
            f64::from(changed) / f64::from(all.max(1))
        };
        share_changed(&mut self.changes_within(field)) >= 0.95
            && share_changed(&mut self.changes_between(field)) <= 0.8
    }
}
