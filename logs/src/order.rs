//! Tells from the times of a log's first records in what order it is written.

/// Seconds past this, three years, count from 1970 and not from a machine's start.
pub const DATED_SECONDS: f64 = 1e8;

/// The order in which a log's records are written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    /// Oldest first, or with no time at all.
    Forward,
    /// Oldest first, but for records that are a little late.
    Nearly,
    NewestFirst,
    /// Oldest first from somewhere in the middle, as a ring buffer is once it has wrapped.
    Ring,
    /// In runs that are each in order, such as one sensor's events after another's.
    Any,
    /// Events in no order, so that a fall in time says nothing of the clock.
    Shuffled,
}

/// How often the time rises, falls and stays from one record to the next.
pub struct Trend {
    rises: usize,
    falls: usize,
    ties: usize,
}

impl Trend {
    pub fn of(times: &[f64]) -> Self {
        let count = |test: fn(&f64, &f64) -> bool| {
            times.windows(2).filter(|pair| test(&pair[1], &pair[0])).count()
        };
        Self { rises: count(f64::gt), falls: count(f64::lt), ties: count(f64::eq) }
    }

    /// Whether nearly every record has a time of its own.
    pub fn has_distinct_times(&self) -> bool {
        4 * self.ties < self.rises + self.falls
    }
}

impl Order {
    /// Only a source that `is_complete` can be read ahead and sorted.
    pub fn of(times: &[f64], is_events: bool, is_complete: bool) -> Self {
        let Trend { rises, falls, .. } = Trend::of(times);
        let is_dated = times.first().is_some_and(|&first| first > DATED_SECONDS);
        // A clock that counts from its start falls back to it. A late record falls back only a little.
        let is_late = |three: &[f64]| three[1] < three[0] && (is_dated || three[2] > three[0]);
        match () {
            () if falls > 2 * rises => Self::NewestFirst,
            () if !is_complete => Self::Forward,
            () if falls == 1 && has_wrapped(times) => Self::Ring,
            () if is_events && 2 * falls > rises => Self::Shuffled,
            () if is_events || (is_dated && 10 * falls > rises) => Self::Any,
            () if times.windows(3).any(is_late) => Self::Nearly,
            () => Self::Forward,
        }
    }
}

/// Whether the last time leads on to the first, and the earliest is not that of a clock which has just begun.
fn has_wrapped(times: &[f64]) -> bool {
    let (Some(first), Some(last)) = (times.first(), times.last()) else { return false };
    let longest_gap = times.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
    let earliest = times.iter().copied().fold(f64::INFINITY, f64::min);
    (0.0..=2.0 * longest_gap).contains(&(first - last)) && earliest > 2.0 * longest_gap
}
