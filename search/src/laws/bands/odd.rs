//! Finds the visits to a context in which a number or its rate was far from all the other visits.

use super::contexts::{Context, Sample};
use super::series::{Point, count_visits, series};
use super::settling::{Baseline, ByAge};
use crate::laws::effort::Effort;
use crate::laws::history::{History, Numeric, Row};
use crate::laws::limits::{is_steady, padded};
use crate::laws::numbers::{EMPTY, seconds, widened};
use crate::laws::odd::outliers::{self, Occasion, Outliers};
use crate::laws::odd::{Findings, Oddity, Unlike};
use crate::laws::workers;
use crate::tuning::laws as tuning;
use alloc::vec::Vec;
use apperception_core::laws::{Condition, Limits, Micros};

/// Adds what is odd about each number, in each context that might get a band.
pub fn find(history: &History<'_>, effort: &Effort<'_>, findings: &mut Findings) {
    let sample = Sample::new(history);
    let columns: Vec<_> =
        history.columns().filter_map(|column| Some((column, history.numeric(column)?))).collect();
    let found = workers::map(effort.threads, &columns, |&(column, numeric)| {
        let mut findings = Findings::default();
        let levels = sample.tree(column, None, numeric.resolution);
        Measure::new(history, column, numeric, None).examine_tree(&levels, &mut findings);
        if let Some((span, rates)) = sample.best_rate_tree(column) {
            Measure::new(history, column, numeric, Some(span)).examine_tree(&rates, &mut findings);
        }
        findings
    });
    found.into_iter().for_each(|found| findings.append(found));
}

/// A column's level, or its rate over a span.
struct Measure<'a> {
    history: &'a History<'a>,
    column: u16,
    span: Option<Micros>,
    resolution: f32,
    baseline: Baseline,
}

impl<'a> Measure<'a> {
    fn new(
        history: &'a History<'a>,
        column: u16,
        numeric: &Numeric<'_>,
        span: Option<Micros>,
    ) -> Self {
        let points = series(history, column, &[], span);
        let whole = points.iter().map(|point| point.value).fold(EMPTY, widened);
        let resolution = numeric.resolution / span.map_or(1.0, seconds);
        Self { history, column, span, resolution, baseline: Baseline::new(whole, resolution) }
    }

    /// Examines the narrowest contexts first, since they say best what was usual.
    fn examine_tree(&self, context: &Context, findings: &mut Findings) {
        context.inner.iter().for_each(|inner| self.examine_tree(inner, findings));
        self.examine(&context.conditions, findings);
    }

    fn examine(&self, conditions: &[Condition], findings: &mut Findings) {
        let mut points = series(self.history, self.column, conditions, self.span);
        let mut share = tuning::WIDTH_PAD;
        if !conditions.is_empty() {
            let settling = self.robust_settling(&points);
            points.retain(|point| point.age >= settling);
            let visits = count_visits(&points, settling);
            if visits < tuning::LEAST_VISITS {
                return;
            }
            share += tuning::FEW_VISITS_PAD / visits as f32;
        } else if points.len() < tuning::LEAST_RANGE_ROWS {
            return;
        }
        let blocks: Vec<_> = blocks(&points).collect();
        let occasions: Vec<_> = blocks.iter().map(|block| occasion(block)).collect();
        let fit = |rest: &[usize]| {
            let ends =
                rest.iter().flat_map(|&at| [occasions[at].extent.low, occasions[at].extent.high]);
            padded(&ends.collect::<Vec<_>>(), share, self.resolution, tuning::ODD_CAUTION)
        };
        // A number that drifts has no usual level to be far from.
        let rest_is_steady = |found: &Outliers| {
            let values = found.rest.iter().flat_map(|&at| blocks[at]).map(|point| point.value);
            is_steady(&values.collect::<Vec<_>>(), self.resolution)
        };
        if let Some(found) = outliers::rare(&occasions, &fit).filter(rest_is_steady) {
            for &at in &found.outside {
                // In a context, a few stray rows are a transient that the settling time did not cover.
                let is_outside = |point: &&Point| !found.limits.contain(point.value);
                let outside = blocks[at].iter().filter(is_outside).count();
                if conditions.is_empty()
                    || outside >= tuning::LEAST_BLOCK_ROWS.min(blocks[at].len())
                {
                    self.report(blocks[at], &found, findings);
                }
            }
        }
        let unlike = outliers::unlike_episode(self.history, &occasions, &fit);
        if let Some((episode, _)) = unlike.filter(|(_, found)| rest_is_steady(found)) {
            findings.unlike.push(Unlike { episode, column: self.column });
        }
    }

    /// The settling time that most visits need. An odd visit would make waiting seem of no use.
    fn robust_settling(&self, points: &[Point]) -> Micros {
        let tick = self.history.timing.tick;
        let by_age = |block: &[Point]| {
            let mut by_age = ByAge::EMPTY;
            for point in block {
                by_age.add(point.value, (point.age / tick).try_into().unwrap_or(u32::MAX));
            }
            by_age
        };
        let blocks: Vec<_> = blocks(points).map(by_age).collect();
        let trimmed = ByAge::trimmed(&blocks, outliers::most_suspects);
        let ticks = trimmed.best(self.baseline).ticks;
        ((ticks.saturating_mul(tick) as f64 * tuning::SETTLING_MARGIN) as Micros).max(tick)
    }

    /// Adds the part of a block that is outside the limits.
    fn report(&self, block: &[Point], found: &Outliers, findings: &mut Findings) {
        let Limits { low, high } = found.limits;
        let excess = |point: &Point| (low - point.value).max(point.value - high);
        let outside = block.iter().filter(|point| excess(point) > 0.0);
        let farthest =
            outside.clone().max_by(|point, other| excess(point).total_cmp(&excess(other)));
        let (Some(first), Some(last), Some(&Point { value, .. })) =
            (outside.clone().next(), outside.clone().next_back(), farthest)
        else {
            return;
        };
        let (end, what) = match self.span {
            None => (last.row, Oddity::Level { reading: value, usual: found.usual }),
            Some(span) => {
                (self.row_after(last.row, span), Oddity::Rate { rate: value, usual: found.usual })
            }
        };
        findings.add(first.row, end, self.column, what);
    }

    fn row_after(&self, row: Row, span: Micros) -> Row {
        let end = self.history.times[row as usize].saturating_add(span);
        (self.history.times.partition_point(|&time| time < end) as Row).min(self.history.rows() - 1)
    }
}

/// The visits, with each long one cut up, so that a context that is seldom left has occasions too.
fn blocks(points: &[Point]) -> impl Iterator<Item = &[Point]> {
    let longest = points.len().div_ceil(tuning::ODD_BLOCKS).max(tuning::LEAST_BLOCK_ROWS);
    let visits = points.chunk_by(|point, next| point.visit == next.visit);
    visits.flat_map(move |visit| visit.chunks(visit.len().div_ceil(visit.len().div_ceil(longest))))
}

fn occasion(block: &[Point]) -> Occasion {
    let extent = block.iter().map(|point| point.value).fold(EMPTY, widened);
    Occasion { first: block[0].row, last: block[block.len() - 1].row, extent }
}
