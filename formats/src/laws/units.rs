//! Durations, rates and counts in the units that a person would choose, and back without loss.

use apperception_core::laws::{Limits, Micros, SECOND};
use std::fmt::{Display, LowerExp};

const MINUTE: Micros = 60 * SECOND;
const HOUR: Micros = 60 * MINUTE;

/// Each unit's spellings, of which the first is written, and its length.
pub const TIME_UNITS: [(&[&str], Micros); 6] = [
    (&["us", "µs"], 1),
    (&["ms"], 1000),
    (&["s", "sec", "seconds", "second"], SECOND),
    (&["min", "minutes", "minute"], MINUTE),
    (&["h", "hours", "hour"], HOUR),
    (&["rows", "row"], SECOND),
];
pub const RATE_UNITS: [(&str, f64); 4] =
    [("a second", 1.0), ("a minute", 60.0), ("an hour", 3600.0), ("a row", 1.0)];
pub const COUNTS: [&str; 13] = [
    "zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten",
    "eleven", "twelve",
];

/// One or two durations in one unit: `0.8 to 1.1 s`.
pub fn durations(lengths: &[Micros], tells_time: bool) -> String {
    let longest = lengths.iter().copied().max().unwrap_or(0);
    let is_round =
        |unit: Micros| longest >= 3 * unit && lengths.iter().all(|length| length % (unit / 2) == 0);
    let (names, unit) = TIME_UNITS[match () {
        () if !tells_time => 5,
        () if is_round(HOUR) || longest == HOUR && lengths.len() == 1 => 4,
        () if is_round(MINUTE) => 3,
        () if (1..SECOND / 10).contains(&longest) => 1,
        () => 2,
    }];
    let numbers: Vec<_> =
        lengths.iter().map(|&length| (length as f64 / unit as f64).to_string()).collect();
    let name = if !tells_time && lengths == [SECOND] { names[1] } else { names[0] };
    format!("{} {name}", numbers.join(" to "))
}

/// `None` unless it is a length of time.
pub fn length(number: f64, unit: Micros) -> Option<Micros> {
    (number >= 0.0 && number.is_finite()).then(|| (number * unit as f64).round() as Micros)
}

/// The unit in which the limits of a rate need no long run of zeros.
pub fn rate_unit(limits: Limits, span: Micros, tells_time: bool) -> (&'static str, f64) {
    let size = f64::from(limits.low.abs().max(limits.high.abs()));
    RATE_UNITS[match () {
        () if !tells_time => 3,
        () if size == 0.0 => 0,
        () if span >= HOUR || size * 60.0 < 0.01 => 2,
        () if size < 0.01 => 1,
        () => 0,
    }]
}

/// A rate in a larger unit, as the shortest decimal that gives the same rate back.
pub fn rate(per_second: f32, seconds: f64) -> f64 {
    let exact = f64::from(per_second) * seconds;
    let rounded = (0..17).filter_map(|digits| format!("{exact:.digits$e}").parse::<f64>().ok());
    rounded.into_iter().find(|rate| (rate / seconds) as f32 == per_second).unwrap_or(exact)
}

/// A number in its shortest form, with an exponent in place of a long run of zeros.
pub fn number<T: Copy + Into<f64> + Display + LowerExp>(number: T) -> String {
    let size = number.into().abs();
    let is_plain = size == 0.0 || (1e-6..1e9).contains(&size);
    if is_plain { format!("{number}") } else { format!("{number:e}") }
}

/// A number that broke its limits: to four figures, or to as many more as it takes to show that.
pub fn measured(exact: f32, limits: Limits) -> String {
    let rounded = (3..9).filter_map(|digits| format!("{exact:.digits$e}").parse::<f32>().ok());
    number(rounded.into_iter().find(|&rounded| !limits.contain(rounded)).unwrap_or(exact))
}

/// A measured number to three or four figures.
pub fn roughly(number: f64) -> f64 {
    format!("{number:.3e}").parse().unwrap_or(number)
}

/// A limit on one side, such as `under 9` or `at least 2`, if that is what these are.
pub fn one_side(Limits { low, high }: Limits) -> Option<String> {
    let (strictly, beyond, inclusively, last) = match (low.is_finite(), high.is_finite()) {
        (false, true) => ("under", high.next_up(), "at most", high),
        (true, false) => ("over", low.next_down(), "at least", low),
        _ => return None,
    };
    // Both say the same, and the shorter is the number that a person wrote.
    let (beyond, last) = ((beyond + 0.0).to_string(), last.to_string());
    let is_strict = beyond.len() < last.len() && !beyond.contains("inf");
    Some(if is_strict { format!("{strictly} {beyond}") } else { format!("{inclusively} {last}") })
}
