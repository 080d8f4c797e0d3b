//! Learns bands: limits on each number and on its rate, in the contexts that narrow them.
//!
//! [`contexts`] finds the contexts, [`settling`] how long a number takes to settle in one, and
//! [`limits`](super::limits) adds the margins.

mod contexts;
pub mod odd;
pub mod repair;
mod series;
mod settling;
#[cfg(test)]
mod tests;

use super::effort::Effort;
use super::history::{History, Numeric};
use super::limits::{is_steady, padded, round_rates};
use super::numbers::{EMPTY, extremes, seconds, time_step, widened, width};
use super::workers;
use crate::tuning::laws as tuning;
use alloc::vec::Vec;
use apperception_core::laws::{Band, Claim, Condition, Conditions, Law, LawSet, Limits, Micros};
use contexts::{Context, Sample, rate_spans};
use series::{count_visits, series};
use settling::{Baseline, ByAge};

/// Adds each numeric column's range and bands. `caution` scales each column's margins, and `is_tied` says
/// whether an equation would notice a jump in it.
pub fn fit(
    history: &History<'_>,
    effort: &Effort<'_>,
    caution: &[f32],
    is_tied: &(dyn Fn(u16) -> bool + Sync),
    set: &mut LawSet,
) {
    let sample = Sample::new(history);
    let columns: Vec<_> =
        history.columns().filter_map(|column| Some((column, history.numeric(column)?))).collect();
    let fitted = workers::map(effort.threads, &columns, |&(column, numeric)| {
        let caution = caution[usize::from(column)];
        let least_span = if numeric.is_held { time_a_change(history, numeric) } else { 0 };
        let mut fitter = Fitter { history, column, numeric, caution, least_span, laws: Vec::new() };
        (fitter.fit(&sample, is_tied(column)), fitter.best_laws())
    });
    for ((column, _), (range, laws)) in columns.into_iter().zip(fitted) {
        set.columns[usize::from(column)].range = Some(range);
        set.laws.extend(laws);
    }
}

/// The mean time between changes of a number's reading.
fn time_a_change(history: &History<'_>, numeric: &Numeric<'_>) -> Micros {
    let changes =
        numeric.readings.windows(2).filter(|pair| (pair[1] - pair[0]).abs() > 0.0).count();
    history.between(0, history.rows()) / changes.max(1) as Micros
}

/// Collects the bands of one column.
struct Fitter<'a> {
    history: &'a History<'a>,
    column: u16,
    numeric: &'a Numeric<'a>,
    caution: f32,
    /// A shorter rate would see only the steps between reports.
    least_span: Micros,
    laws: Vec<Scored>,
}

/// A band's law, and the bits that it saves over all its rows.
struct Scored {
    law: Law,
    bits: f32,
}

/// A band, and the number of rows that it was fitted to.
struct Fitted {
    band: Band,
    rows: usize,
}

/// What is measured: the level, or the rate over a span.
#[derive(Clone, Copy)]
struct Measure {
    span: Option<Micros>,
    resolution: f32,
    baseline: Baseline,
    /// The width of its extremes over the whole log.
    width: f32,
}

impl Fitter<'_> {
    /// Collects the bands, and returns the column's range.
    fn fit(&mut self, sample: &Sample<'_>, is_tied: bool) -> Limits {
        let level = self.measure(None);
        let range = self.band(&[], level).map_or(Limits::ANY, |fitted| fitted.band.limits);
        let tree = sample.tree(self.column, None, level.resolution);
        self.add_inner(&tree, level, width(range));

        let best = sample.best_rate_tree(self.column);
        let before = self.laws.len();
        if let Some((span, tree)) = best.filter(|(_, tree)| !tree.inner.is_empty()) {
            self.add_inner(&tree, self.measure(Some(span)), f32::INFINITY);
        }
        // A number that never jumps is held to that, unless it drifts or its rate is watched already.
        if range != Limits::ANY && self.laws.len() == before && !is_tied {
            self.add(&[], self.measure(Some(rate_spans(self.history)[0])), f32::INFINITY);
        }
        range
    }

    fn measure(&self, span: Option<Micros>) -> Measure {
        let points = series(self.history, self.column, &[], span);
        let whole = points.iter().map(|point| point.value).fold(EMPTY, widened);
        let resolution = self.numeric.resolution / span.map_or(1.0, seconds);
        Measure {
            span,
            resolution,
            baseline: Baseline::new(whole, resolution),
            width: width(whole),
        }
    }

    /// Adds the bands inside a context, whose own limits are `outer` wide.
    fn add_inner(&mut self, context: &Context, measure: Measure, outer: f32) {
        for inner in &context.inner {
            let before = self.laws.len();
            let inner_width =
                self.add(&inner.conditions, measure, outer.min(measure.width / tuning::NARROWING));
            let added = self.laws.len() - before;
            self.add_inner(inner, measure, inner_width.unwrap_or(outer));
            // A band that is split into bands for each of its cases says nothing more.
            let parts = &self.laws[before + added..];
            let is_part = |part: &&Scored| part.law.conditions.len() <= inner.conditions.len() + 1;
            if added == 1
                && inner.inner.len() > 1
                && parts.iter().filter(is_part).count() == inner.inner.len()
            {
                let Scored { bits, .. } = self.laws.remove(before);
                self.laws[before..]
                    .iter_mut()
                    .for_each(|part| part.bits += bits / inner.inner.len() as f32);
            }
        }
    }

    /// Adds a band if it is much narrower than `outer`, and returns its width.
    fn add(&mut self, conditions: &[Condition], measure: Measure, outer: f32) -> Option<f32> {
        if measure.span.is_some_and(|span| span < self.least_span) {
            return None;
        }
        let Fitted { mut band, mut rows } = self.band(conditions, measure)?;
        let band_width = width(band.limits);
        if band_width > tuning::NARROWING * outer || !band_width.is_finite() {
            return None;
        }
        // The tree's earlier splits may have nothing to do with this case.
        let mut conditions = conditions.to_vec();
        for at in (0..conditions.len().saturating_sub(1)).rev() {
            let fewer = [&conditions[..at], &conditions[at + 1..]].concat();
            let is_as_good = |wider: &Fitted| {
                width(wider.band.limits) <= tuning::AS_NARROW * band_width && wider.rows >= rows
            };
            if let Some(wider) = self.band(&fewer, measure).filter(is_as_good) {
                (band, rows, conditions) = (wider.band, wider.rows, fewer);
            }
        }
        if let Some(span) = measure.span {
            // Noise on a steady level has a rate too, which says nothing that the level does not.
            let points = series(self.history, self.column, &conditions, None);
            let settled = points.iter().filter(|point| point.age >= band.settling);
            let levels = settled.map(|point| point.value).fold(EMPTY, widened);
            if band_width * seconds(span) > tuning::NARROWING * width(levels) {
                return None;
            }
        }
        let law = Law { conditions: Conditions::new(&conditions)?, claim: Claim::Band(band) };
        if self.laws.iter().all(|known| known.law != law) {
            let narrowing = outer.min(2.0 * measure.width).max(band_width) / band_width;
            self.laws.push(Scored { law, bits: rows as f32 * libm::log2f(narrowing) });
        }
        Some(band_width)
    }

    /// The bands that save most, in their order. A person must be able to read them all.
    fn best_laws(self) -> Vec<Law> {
        let rank = |bits: f32| self.laws.iter().filter(|other| other.bits > bits).count();
        self.laws
            .iter()
            .filter(|scored| rank(scored.bits) < tuning::MOST_BANDS_A_COLUMN)
            .map(|scored| scored.law)
            .collect()
    }

    /// The band of a context, if the number is steady there and has been seen there often enough.
    fn band(&self, conditions: &[Condition], measure: Measure) -> Option<Fitted> {
        let mut points = series(self.history, self.column, conditions, measure.span);
        let (mut settling, mut share) = (0, tuning::WIDTH_PAD);
        if !conditions.is_empty() {
            let tick = self.history.timing.tick;
            let mut by_age = ByAge::EMPTY;
            for point in &points {
                by_age.add(point.value, (point.age / tick).try_into().unwrap_or(u32::MAX));
            }
            let seen = by_age.best(measure.baseline).ticks.saturating_mul(tick);
            let padded = ((seen as f64 * tuning::SETTLING_MARGIN) as Micros).max(tick);
            let step = time_step(padded / 4);
            settling = padded.div_ceil(step).saturating_mul(step);
            let visits = count_visits(&points, settling);
            if visits < tuning::LEAST_VISITS {
                return None;
            }
            share += tuning::FEW_VISITS_PAD / visits as f32;
            points.retain(|point| point.age >= seen);
        } else if points.len() < tuning::LEAST_RANGE_ROWS || measure.width == 0.0 {
            return None;
        }
        let values: Vec<_> = points.iter().map(|point| point.value).collect();
        let is_usable =
            width(extremes(&values)).is_finite() && is_steady(&values, measure.resolution);
        let limits = is_usable.then(|| padded(&values, share, measure.resolution, self.caution))?;
        let limits = measure.span.map_or(limits, |span| round_rates(limits, span));
        let band = Band { column: self.column, settling, limits, span: measure.span };
        Some(Fitted { band, rows: values.len() })
    }
}
