//! Measures how regularly a column of an event log is reported, to know how long a silence is a fault.

/// Fewer reports show no rhythm.
const LEAST_REPORTS: u32 = 30;
/// A column is periodic if no gap between its reports is more than this many times their mean.
const STEADY_RATIO: f64 = 2.0;
/// It is silent after this many of its longest gaps, and no sooner than a network may stall.
const PATIENCE_GAPS: f64 = 5.0;
const LEAST_PATIENCE_SECONDS: f64 = 10.0;

#[derive(Default)]
pub struct Pace {
    last: Option<f64>,
    gaps: u32,
    total: f64,
    longest: f64,
    last_text: String,
    /// The reports that said nothing new, which a sensor that reports on change never sends.
    repeats: u32,
}

impl Pace {
    /// Notes a row, with the column's text if it was reported in it.
    pub fn note(&mut self, seconds: f64, starts_episode: bool, report: Option<&str>) {
        let since = *self.last.insert(self.last.filter(|_| !starts_episode).unwrap_or(seconds));
        self.longest = self.longest.max(seconds - since);
        let Some(text) = report else { return };
        (self.last, self.gaps, self.total) =
            (Some(seconds), self.gaps.saturating_add(1), self.total + seconds - since);
        self.repeats = self.repeats.saturating_add((self.last_text == text).into());
        text.clone_into(&mut self.last_text);
    }

    /// The whole seconds after which it counts as silent, if it reports whether or not it has changed.
    pub fn patience(&self, is_numeric: bool) -> Option<f64> {
        let is_steady = self.gaps >= LEAST_REPORTS
            && self.longest * f64::from(self.gaps) <= STEADY_RATIO * self.total;
        let patience = (PATIENCE_GAPS * self.longest).max(LEAST_PATIENCE_SECONDS).ceil();
        (is_steady && (is_numeric || 2 * self.repeats >= self.gaps)).then_some(patience)
    }
}
