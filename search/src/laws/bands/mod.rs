//! Bands: limits on each number and on its rate, in the contexts that narrow them.

mod contexts;
mod limits;
pub mod series;
mod settling;

use super::effort::Effort;
use super::history::{History, Numeric};
use super::numbers::{EMPTY, extremes, time_step, widened, width};
use super::workers;
use crate::tuning::laws as tuning;
use alloc::vec::Vec;
use apperception_core::laws::{
    Band, Claim, Condition, Conditions, Law, LawSet, Limits, Micros, SECOND,
};
use contexts::{Context, Sample};
use limits::{is_steady, padded};
use series::{count_visits, series};
use settling::{ByAge, Yardstick};

/// Adds each numeric column's range and bands. `caution` scales each column's margins.
pub fn fit(history: &History<'_>, effort: &Effort<'_>, caution: &[f32], set: &mut LawSet) {
    let sample = Sample::new(history);
    let columns: Vec<_> =
        history.columns().filter_map(|column| Some((column, history.numeric(column)?))).collect();
    let fitted = workers::map(effort.threads, &columns, |&(column, numeric)| {
        let caution = caution[usize::from(column)];
        let mut fitter = Fitter { history, column, numeric, caution, laws: Vec::new() };
        (fitter.fit(&sample), fitter.most_telling())
    });
    for ((column, _), (range, laws)) in columns.into_iter().zip(fitted) {
        set.columns[usize::from(column)].range = Some(range);
        set.laws.extend(laws);
    }
}

struct Fitter<'a> {
    history: &'a History<'a>,
    column: u16,
    numeric: &'a Numeric<'a>,
    caution: f32,
    /// Each band, with the bits that it saves over all its rows.
    laws: Vec<(Law, f32)>,
}

/// What is measured: the level, or the rate over a span.
#[derive(Clone, Copy)]
struct Measure {
    span: Option<Micros>,
    resolution: f32,
    yardstick: Yardstick,
    /// The width of its extremes over the whole log.
    width: f32,
}

fn seconds(span: Micros) -> f32 {
    span as f32 / SECOND as f32
}

impl Fitter<'_> {
    /// Collects the bands, and returns the column's range.
    fn fit(&mut self, sample: &Sample<'_>) -> Limits {
        let level = self.measure(None);
        let range = self.band(&[], level).map_or(Limits::ANY, |own| own.0.limits);
        let tree = sample.tree(self.column, None, level.resolution);
        self.add_inner(&tree, level, width(range));

        let gap = self.history.timing.typical_gap;
        let spans = tuning::RATE_SPANS.map(|gaps| {
            // Just short of a whole number of gaps, so that jitter does not add a row.
            let span = gap.saturating_mul(gaps);
            let step = time_step(span / 8);
            (span / step * step).max(1)
        });
        let tree = |span| {
            let resolution = self.numeric.resolution / seconds(span);
            (span, sample.tree(self.column, Some(span), resolution))
        };
        let best = spans.map(tree).into_iter().rev().max_by(|a, b| a.1.bits.total_cmp(&b.1.bits));
        let before = self.laws.len();
        if let Some((span, tree)) = best.filter(|(_, tree)| !tree.inner.is_empty()) {
            self.add_inner(&tree, self.measure(Some(span)), f32::INFINITY);
        }
        // A number that never jumps is held to that, unless it drifts or its rate is watched already.
        if range != Limits::ANY && self.laws.len() == before {
            self.add(&[], self.measure(Some(spans[0])), f32::INFINITY);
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
            yardstick: Yardstick::new(whole, resolution),
            width: width(whole),
        }
    }

    /// Adds the bands inside a context, whose own limits are `outer` wide.
    fn add_inner(&mut self, context: &Context, measure: Measure, outer: f32) {
        for inner in &context.inner {
            let before = self.laws.len();
            let own =
                self.add(&inner.conditions, measure, outer.min(measure.width / tuning::NARROWING));
            let added = self.laws.len() - before;
            self.add_inner(inner, measure, own.unwrap_or(outer));
            // A band that is split into bands for each of its cases says nothing more.
            let parts = &self.laws[before + added..];
            let is_part = |own: &&(Law, f32)| own.0.conditions.len() <= inner.conditions.len() + 1;
            if added == 1
                && inner.inner.len() > 1
                && parts.iter().filter(is_part).count() == inner.inner.len()
            {
                let (_, bits) = self.laws.remove(before);
                self.laws[before..]
                    .iter_mut()
                    .for_each(|part| part.1 += bits / inner.inner.len() as f32);
            }
        }
    }

    /// Adds a band if it is much narrower than `outer`, and returns its width.
    fn add(&mut self, conditions: &[Condition], measure: Measure, outer: f32) -> Option<f32> {
        let (mut band, mut rows) = self.band(conditions, measure)?;
        let own = width(band.limits);
        if own > tuning::NARROWING * outer || !own.is_finite() {
            return None;
        }
        // The tree's earlier splits may have nothing to do with this case.
        let mut conditions = conditions.to_vec();
        for at in (0..conditions.len().saturating_sub(1)).rev() {
            let fewer = [&conditions[..at], &conditions[at + 1..]].concat();
            let is_as_good = |wider: &(Band, usize)| {
                width(wider.0.limits) <= tuning::AS_NARROW * own && wider.1 >= rows
            };
            if let Some(wider) = self.band(&fewer, measure).filter(is_as_good) {
                (band, rows, conditions) = (wider.0, wider.1, fewer);
            }
        }
        if let Some(span) = measure.span {
            // Noise on a steady level has a rate too, which says nothing that the level does not.
            let points = series(self.history, self.column, &conditions, None);
            let settled = points.iter().filter(|point| point.age >= band.settling);
            let levels = settled.map(|point| point.value).fold(EMPTY, widened);
            if own * seconds(span) > tuning::NARROWING * width(levels) {
                return None;
            }
        }
        let law = Law { conditions: Conditions::new(&conditions)?, claim: Claim::Band(band) };
        if self.laws.iter().all(|known| known.0 != law) {
            self.laws.push((
                law,
                rows as f32 * libm::log2f(outer.min(2.0 * measure.width).max(own) / own),
            ));
        }
        Some(own)
    }

    /// The bands that save most, in their order. A person must be able to read them all.
    fn most_telling(self) -> Vec<Law> {
        let rank = |bits: f32| self.laws.iter().filter(|other| other.1 > bits).count();
        self.laws
            .iter()
            .filter(|own| rank(own.1) < tuning::MOST_BANDS_A_COLUMN)
            .map(|own| own.0)
            .collect()
    }

    /// The band of a context and its number of rows, if the number is steady there and has been seen there often enough.
    fn band(&self, conditions: &[Condition], measure: Measure) -> Option<(Band, usize)> {
        let mut points = series(self.history, self.column, conditions, measure.span);
        let (mut settling, mut share) = (0, tuning::WIDTH_PAD);
        if !conditions.is_empty() {
            let tick = self.history.timing.tick;
            let mut by_age = ByAge::EMPTY;
            for point in &points {
                by_age.add(point.value, (point.age / tick).try_into().unwrap_or(u32::MAX));
            }
            let seen = by_age.best(measure.yardstick).ticks.saturating_mul(tick);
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
        Some((Band { column: self.column, settling, limits, span: measure.span }, values.len()))
    }
}
