//! Finds a column that holds the milliseconds, or finer parts, of a clock that counts whole seconds.
//!
//! Such a column stays under one second, and never falls within a second. Either its name says no more than
//! a unit, or it stands beside the clock and adding it makes the gaps between rows even.

use crate::clock::{Clock, Evidence, Spelling};
use crate::dialect::TimeUnit;
use crate::time;

const UNITS: [(&str, TimeUnit); 3] = [
    ("milli", TimeUnit::Milliseconds),
    ("micro", TimeUnit::Microseconds),
    ("nano", TimeUnit::Nanoseconds),
];
/// Fewer gaps may be even by chance.
const LEAST_GAPS: usize = 6;

/// A row's whole seconds, and its count in the other column.
struct Reading {
    seconds: f64,
    count: f64,
}

/// The column and its unit. None of `sensors` is taken.
pub fn find(
    evidence: &Evidence<'_>,
    clock: &mut Clock,
    sensors: &[usize],
) -> Option<(usize, TimeUnit)> {
    if matches!(clock.spelling, Spelling::Number(unit) if unit != TimeUnit::Seconds) {
        return None;
    }
    let (first, last) = (*clock.fields.iter().min()?, *clock.fields.iter().max()?);
    let is_beside = |field: usize| field == last + 1 || field + 1 == first;
    let named = |field: usize| named_unit(&evidence.names[field], &evidence.names[last]);
    let others = (0..evidence.names.len())
        .filter(|field| !(first..=last).contains(field) && !sensors.contains(field));
    others.filter(|&field| is_beside(field) || named(field).is_some()).find_map(|field| {
        let readings = readings(evidence, clock, field)?;
        let largest = readings.iter().map(|reading| reading.count).reduce(f64::max)?;
        let fits = |unit: &TimeUnit| largest < unit.per_second();
        let named = named(field).filter(fits);
        let by_size =
            UNITS.into_iter().map(|(_, unit)| unit).find(fits).filter(|_| is_beside(field));
        Some((field, named.or(by_size.filter(|&unit| makes_gaps_even(&readings, unit)))?))
    })
}

/// `None` unless both columns hold whole numbers, and the count runs as the clock does within each second.
fn readings(evidence: &Evidence<'_>, clock: &mut Clock, field: usize) -> Option<Vec<Reading>> {
    let (mut text, mut readings) = (String::new(), Vec::new());
    for record in evidence.sample {
        let Some(moment) = clock.read(record, &mut text, evidence.decimal_comma) else { continue };
        let seconds =
            moment.day_first.or(moment.month_first).filter(|seconds| seconds.fract() == 0.0)?;
        readings.push(Reading { seconds, count: record.get(field).parse::<u32>().ok()?.into() });
    }
    if readings.first()?.seconds > readings.last()?.seconds {
        readings.reverse();
    }
    let falls = readings
        .windows(2)
        .filter(|pair| pair[0].seconds == pair[1].seconds && pair[1].count < pair[0].count);
    // A few rows may be written late.
    (20 * falls.count() <= readings.len()).then_some(readings)
}

/// The unit in `ms`, `Millitm` or `stamp.nanosec`, but not in `latency_ms`, which is a reading.
fn named_unit(name: &str, clock_name: &str) -> Option<TimeUnit> {
    let (mut words, clock_words) = (time::words(name), time::words(clock_name));
    let last = words.pop()?;
    let is_unit = |&(prefix, unit): &(&str, TimeUnit)| {
        last.starts_with(prefix) || time::unit_in(&last) == Some(unit)
    };
    let says_no_more =
        words.iter().all(|word| clock_words.contains(word) || time::is_time_name(word));
    // `milliamps` and `microns` are readings too.
    let is_of_time = time::unit_in(&last).is_some()
        || ["tm", "time", "second", "secs", "milli"].iter().any(|end| last.ends_with(end));
    UNITS.into_iter().find(is_unit).filter(|_| says_no_more && is_of_time).map(|(_, unit)| unit)
}

fn makes_gaps_even(readings: &[Reading], unit: TimeUnit) -> bool {
    let gap = |pair: &[Reading]| {
        pair[1].seconds - pair[0].seconds + (pair[1].count - pair[0].count) / unit.per_second()
    };
    let mut gaps: Vec<_> = readings.windows(2).map(gap).collect();
    gaps.sort_by(f64::total_cmp);
    let Some(&usual) = gaps.get(gaps.len() / 2) else { return false };
    let span: f64 = gaps.iter().sum();
    let even = gaps.iter().filter(|&&gap| (gap - usual).abs() <= usual / 4.0).count();
    // Without the count some rows share a second, and with it the usual gaps fill the span.
    gaps.len() >= LEAST_GAPS
        && (0.0..0.75).contains(&usual)
        && 10 * even >= 9 * gaps.len()
        && 2.0 * usual * gaps.len() as f64 > span
}
