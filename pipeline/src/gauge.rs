//! Reads from a monitor the one number that each law limits: a delay, a level, a rate or an error.
//!
//! Incidents use it to tell whether a law holds again, and health to follow a law's typical value.

use apperception_core::laws::{
    Band, Clock, Law, Laws, Limits, Micros, Monitor, SECOND, Tolerance, exhaustive,
};

/// Core's monitor, as a host runs it.
pub(crate) type HostMonitor<'a> = Monitor<Laws<'a>, Vec<u64>>;

/// What a law limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// The seconds that a change takes to come.
    Delay,
    /// A column's reading, or its average.
    Level,
    /// A column's change a second.
    Rate,
    /// An equation's error.
    Error,
    /// A column's noise.
    Jitter,
}

#[derive(Clone, Debug, PartialEq)]
enum Source {
    Delay {
        value: f32,
        last_reading: Option<f32>,
        since: Option<Micros>,
    },
    Reading,
    /// `anchor` is the time and the reading from which the next rate is taken.
    Rate {
        span: Micros,
        anchor: Option<(Micros, f32)>,
    },
    /// One of the monitor's averages, which it keeps as a distance from `origin`.
    Average {
        index: usize,
        origin: f32,
    },
    /// The share of its limit that the law has used.
    Strain,
}

/// Follows one law.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Gauge {
    pub law: usize,
    column: usize,
    source: Source,
    /// `None` if no value is typical of it, as of a wait that people decide or a number that drifts.
    pub quantity: Option<Quantity>,
    pub limits: Limits,
    /// The limit on each of the monitor's averages that a lasting fault would keep outside it.
    pub tolerances: Vec<Tolerance>,
}

pub(crate) fn seconds(length: Micros) -> f64 {
    length as f64 / SECOND as f64
}

impl Gauge {
    /// A gauge for the law at this index.
    pub fn new(index: usize, law: &Law) -> Self {
        let up_to = |high| Limits { high, ..Limits::ANY };
        let mut tolerances = Vec::new();
        let (source, quantity, limits) = match law.claim.exhaustive() {
            exhaustive::Claim::Change(change, window) => {
                let earliest = Some(window.earliest).filter(|&earliest| earliest > 0);
                let limits = Limits {
                    low: earliest.map_or(Limits::ANY.low, |start| seconds(start) as f32),
                    high: window.latest.map_or(Limits::ANY.high, |end| seconds(end) as f32),
                };
                let source = Source::Delay { value: change.value, last_reading: None, since: None };
                (source, window.latest.and(Some(Quantity::Delay)), limits)
            }
            exhaustive::Claim::Band(Band { limits, span: None, .. }) => {
                (Source::Reading, Some(Quantity::Level), limits)
            }
            exhaustive::Claim::Band(Band { limits, span: Some(span), .. }) => {
                // A counter that never falls runs as fast as the day's work makes it.
                let is_bounded = limits.low.is_finite() && limits.high.is_finite();
                (Source::Rate { span, anchor: None }, is_bounded.then_some(Quantity::Rate), limits)
            }
            exhaustive::Claim::Equation(equation) => {
                // A lasting error reaches the tightest tolerance first.
                tolerances.extend_from_slice(&equation.tolerances);
                let tightest = tolerances
                    .iter()
                    .map(|tolerance| tolerance.within)
                    .enumerate()
                    .min_by(|(_, a), (_, b)| a.total_cmp(b));
                let (index, within) = tightest.unwrap_or_default();
                let limits = Limits { low: -within, high: within };
                (Source::Average { index, origin: 0.0 }, Some(Quantity::Error), limits)
            }
            exhaustive::Claim::Mean(mean) => {
                let origin = mean.limits.low.midpoint(mean.limits.high);
                tolerances.push(Tolerance { within: mean.limits.high - origin, over: mean.over });
                (Source::Average { index: 0, origin }, Some(Quantity::Level), mean.limits)
            }
            exhaustive::Claim::Noise(noise) => {
                let source = Source::Average { index: 0, origin: 0.0 };
                (source, Some(Quantity::Jitter), up_to(noise.most))
            }
            exhaustive::Claim::Drift(_) | exhaustive::Claim::Liveness(_) => {
                (Source::Strain, None, up_to(1.0))
            }
            // It limits no number, so it never has a strain.
            exhaustive::Claim::Interlock(_) => (Source::Strain, None, Limits::ANY),
        };
        Self { law: index, column: law.column().into(), source, quantity, limits, tolerances }
    }

    /// The law's number at the row that the monitor has just taken, if the row gives one.
    pub fn read(&mut self, monitor: &HostMonitor<'_>, now: Micros) -> Option<f32> {
        let (law, column) = (self.law, self.column);
        let in_force = || monitor.reading(column).filter(|_| monitor.clock(law) == Clock::Settled);
        match &mut self.source {
            Source::Delay { value, last_reading, since } => {
                let reading = monitor.reading(column);
                let before = std::mem::replace(last_reading, reading);
                let running_since = match monitor.clock(law) {
                    Clock::Since(start) | Clock::Overdue(start) => Some(start),
                    _ => None,
                };
                let started = std::mem::replace(since, running_since);
                if reading != Some(*value) || before? == *value {
                    return None;
                }
                let delay = seconds(now.checked_sub(started.unwrap_or(now))?) as f32;
                // An early change has no cause, and belongs to each law that was waiting for it.
                let is_early = started.is_some() && delay < self.limits.low;
                monitor.cause(column).map_or(is_early, |cause| cause == law).then_some(delay)
            }
            Source::Reading => in_force(),
            Source::Rate { span, anchor } => {
                let reading = in_force();
                let elapsed = anchor.and_then(|(start, _)| now.checked_sub(start));
                if reading.is_some() && elapsed.is_some_and(|elapsed| elapsed < *span) {
                    return None;
                }
                let (_, from) = std::mem::replace(anchor, reading.map(|reading| (now, reading)))?;
                Some(Band::rate(from, reading?, elapsed?))
            }
            Source::Average { index, origin } => Some(*origin + monitor.average(law, *index)?),
            Source::Strain => monitor.strain(law),
        }
    }
}
