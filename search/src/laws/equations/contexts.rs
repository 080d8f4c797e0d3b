//! Finds the contexts in which a subject has an equation of its own: a mode, or one side of a threshold.
//!
//! Each split of the windows is screened by how much new weights help inside it. The search for terms
//! then runs again in each part of the best split.

use super::anneal::Library;
use super::candidates::Scale;
use super::form::{Data, Fit, Form};
use super::moments::{Baseline, mean};
use super::windows::Windows;
use crate::laws::budget::Budget;
use crate::laws::history::{History, Row};
use crate::laws::numbers::{centile, extremes, round_down, round_up};
use crate::storage::rng::Rng;
use crate::tuning::equations as tuning;
use alloc::vec::Vec;
use apperception_core::laws::{Condition, Factor, Limits, Terms};

/// The windows throughout which a condition holds.
#[derive(Clone)]
pub struct Part {
    condition: Condition,
    windows: Vec<usize>,
}

/// The parts into which one column splits the windows. Each is large enough to fit.
pub type Split = Vec<Part>;

pub struct InContext {
    pub condition: Condition,
    pub fit: Fit,
    /// The share of all windows that it covers.
    pub share: f64,
}

fn is_large(part: &Part) -> bool {
    part.windows.len() >= tuning::LEAST_WINDOWS
}

/// The rows before a window for which a mode must have held, so that its onset is not fitted.
pub fn settling_rows(windows: &Windows<'_>) -> Row {
    windows.length as Row / 2
}

/// A split for each discrete column that comes back to its values.
pub fn modes(history: &History<'_>, windows: &Windows<'_>) -> Vec<Split> {
    let split = |column| {
        let discrete = history.discrete(column)?;
        let is_revisited = |rows: &[Row]| rows.len() >= crate::tuning::laws::LEAST_VISITS;
        let values = discrete.values.iter().filter(|value| is_revisited(&value.rows));
        let parts = values.map(|value| {
            let holds = |&window: &usize| {
                let start = windows.starts[window];
                let stay = discrete.stay_at(start + windows.length as Row - 1);
                stay.value == value.change.value && stay.start + settling_rows(windows) <= start
            };
            Part {
                condition: Condition::Is(value.change),
                windows: (0..windows.starts.len()).filter(holds).collect(),
            }
        });
        Some(parts.filter(is_large).collect::<Split>())
    };
    history.columns().filter_map(split).filter(|split| !split.is_empty()).collect()
}

/// Splits at round thresholds on one number.
fn thresholds(history: &History<'_>, windows: &Windows<'_>, column: u16) -> Vec<Split> {
    let (Some(numeric), sensor) = (history.numeric(column), windows.sensors.get(column)) else {
        return Vec::new();
    };
    let at_centile = |percent| centile(&numeric.sample, percent).unwrap_or(0.0);
    let slack = (at_centile(95) - at_centile(5)) / 10.0;
    let mut levels: Vec<_> = tuning::THRESHOLD_CENTILES
        .iter()
        .map(|&percent| round_up(at_centile(percent) - slack / 2.0, slack))
        .collect();
    levels.dedup();
    let spans: Vec<_> = windows
        .starts
        .iter()
        .map(|&start| extremes(&sensor.readings[start as usize..][..windows.length]))
        .collect();
    let part = |condition, holds: &dyn Fn(Limits) -> bool| Part {
        condition,
        windows: (0..spans.len()).filter(|&window| holds(spans[window])).collect(),
    };
    let split = |level: f32| {
        // The best split lies just past the knee, so the laws keep clear of it.
        let margin = tuning::KNEE_MARGIN * slack;
        let [below, above] = [round_down(level - margin, margin), round_up(level + margin, margin)];
        let under = part(Condition::Under(column, below), &|span| span.high < level);
        let over = part(Condition::AtLeast(column, above), &|span| span.low >= level);
        // A threshold that is seldom crossed only tells one part of the log from another.
        let crossings = under.windows.chunk_by(|window, next| window + 1 == *next).count();
        let is_revisited = crossings >= crate::tuning::laws::LEAST_VISITS;
        [under, over].into_iter().filter(|part| is_revisited && is_large(part)).collect()
    };
    levels.into_iter().filter(|_| !sensor.is_counter).map(split).collect()
}

/// Whether a form suits its context. A threshold must be a knee in one of its causes, as in a valve that
/// saturates. One on another column only stands in for something, and a curve in pieces can trace any path.
fn suits(form: &Form, condition: Condition) -> bool {
    let [cut, _] = condition.columns();
    let bends = |factor: &Factor| {
        matches!(factor, Factor::Square(_) | Factor::Product(..)) && factor.columns().contains(&cut)
    };
    let reads_level = form
        .factors
        .iter()
        .any(|&factor| factor != Factor::Rate(cut) && factor.columns().contains(&cut));
    matches!(condition, Condition::Is(_)) || (reads_level && !form.factors.iter().any(bends))
}

/// The search for one subject's contexts.
pub struct Contexts<'a> {
    pub history: &'a History<'a>,
    pub scale: &'a Scale<'a>,
    pub modes: &'a [Split],
}

/// The best that one equation does on all the windows, against which a context must prove itself.
struct General {
    /// Of the target, and then of each factor.
    series: Vec<Vec<f32>>,
    weights: super::moments::Weights,
    terms: Vec<usize>,
}

impl General {
    fn new(form: &Form, data: &Data<'_>) -> Option<Self> {
        let series = form.series(data);
        let terms: Vec<_> = (1..series.len()).collect();
        let weights = data.moments(&series, Baseline::Mean).fit(0, &terms)?;
        Some(Self { series, weights, terms })
    }

    /// Its squared error on part of the windows, and what is left of that with weights of the part's own.
    fn errors(&self, part: &Data<'_>) -> [f64; 2] {
        let series: Vec<_> = self.series.iter().map(|series| part.subset(series)).collect();
        let moments = part.moments(&series, Baseline::Mean);
        let general = moments.error(0, &self.terms, &self.weights);
        // A factor that is constant in the part would leave the others without a fit.
        let varying: Vec<_> =
            self.terms.iter().copied().filter(|&term| moments.fit(0, &[term]).is_some()).collect();
        let refitted = moments.fit(0, &varying).map(|weights| moments.error(0, &varying, &weights));
        let most = tuning::MOST_UNEXPLAINED * tuning::MOST_UNEXPLAINED * moments.variance(0);
        [general, refitted.filter(|&error| error < most).unwrap_or(general)]
    }
}

impl Contexts<'_> {
    fn data(&self, part: &Part) -> Data<'_> {
        Data { chosen: part.windows.clone(), ..self.scale.data }
    }

    /// Whether some mode, with no term at all, accounts for a fit's target much better than the fit does
    /// in `data`. Its columns then only keep time with the mode, as all do in a machine's cycle.
    pub fn is_outdone_by_a_mode(&self, fit: &Fit, data: &Data<'_>) -> bool {
        let error = fit.error_in(data);
        let target = self.scale.data.windows.series(fit.form.target);
        let does_better = |split: &Split| {
            let (mut covered, mut squares) = (0, 0.0);
            for part in split {
                let inside =
                    part.windows.iter().filter(|window| data.chosen.binary_search(window).is_ok());
                let values: Vec<_> = inside.map(|&window| target[window]).collect();
                let middle = mean(&values);
                covered += values.len();
                squares += values
                    .iter()
                    .map(|&value| f64::from(value) - middle)
                    .map(|off| off * off)
                    .sum::<f64>();
            }
            2 * covered >= data.chosen.len()
                && squares / covered as f64 <= tuning::CONTEXT_ERROR * tuning::CONTEXT_ERROR * error
        };
        self.modes.iter().any(does_better)
    }

    /// The equations for `target` in the parts of its best split. `known` is its general form, if it has one.
    pub fn find(
        &self,
        target: Factor,
        known: Option<&Form>,
        rng: &mut Rng,
        budget: &mut Budget<'_>,
    ) -> Option<Vec<InContext>> {
        let [subject, _] = target.columns();
        let (all, sensors) = (&self.scale.data, self.scale.data.windows.sensors);
        let mut neighbours = known.map_or(Vec::new(), Form::columns);
        neighbours.retain(|&column| column != subject);
        // The general form may lean on a column that only stands in for the mode.
        for column in self.scale.correlations.neighbours(target) {
            if !neighbours.contains(&column) && neighbours.len() < tuning::NEIGHBOURS {
                neighbours.push(column);
            }
        }
        let levels = neighbours.iter().filter(|&&column| !sensors.get(column).is_counter);
        let linear = Form::new(
            target,
            levels.take(Terms::MOST).map(|&column| Factor::Reading(column)).collect(),
        );
        let general = General::new(known.unwrap_or(&linear), all)?;
        // The terms that fit the whole log may be of no use in any part of it.
        let plain = known.and_then(|_| General::new(&linear, all));

        let share = |part: &Part| part.windows.len() as f64 / all.chosen.len() as f64;
        let gain = |part: &Part| {
            let data = self.data(part);
            let [general, refitted] = general.errors(&data);
            let refitted =
                plain.as_ref().map_or(refitted, |plain| refitted.min(plain.errors(&data)[1]));
            let gain = libm::log(general / refitted.max(f64::MIN_POSITIVE)) / 2.0;
            // New terms will add to what new weights gain, so half of what is needed will do here.
            if gain > -libm::log(tuning::CONTEXT_ERROR) / 2.0 { share(part) * gain } else { 0.0 }
        };
        let by_level: Vec<_> = neighbours
            .iter()
            .flat_map(|&column| thresholds(self.history, all.windows, column))
            .collect();
        let by_level = by_level.iter().map(|split| (split, tuning::THRESHOLD_WORTH));
        let splits = by_level.chain(self.modes.iter().map(|split| (split, 1.0)));
        let scored = splits
            .take_while(|_| budget.spend())
            .map(|(split, worth)| (split, worth * split.iter().map(gain).sum::<f64>()));
        let (split, _) = scored
            .filter(|&(_, gain)| gain > 0.0)
            .max_by(|(_, left), (_, right)| left.total_cmp(right))?;

        let in_context = |part: &Part| {
            let data = self.data(part);
            let form =
                Library::new(&data, subject, &neighbours).best_form(target, &[], rng, budget)?;
            // The errors are compared below, so they must be of one target.
            let fit = Fit::new(&form, &data)
                .filter(|fit| fit.is_worth_watching() && form.target == target)?;
            if !suits(&form, part.condition) || self.is_outdone_by_a_mode(&fit, &data) {
                return None;
            }
            // New terms that would do as well everywhere are no reason for a context.
            let everywhere = General::new(&form, all)?;
            let general_error = general.errors(&data)[0].min(everywhere.errors(&data)[0]);
            let error = fit.unexplained * libm::sqrt(fit.moments.variance(0));
            (error <= tuning::CONTEXT_ERROR * libm::sqrt(general_error)).then(|| InContext {
                condition: part.condition,
                fit,
                share: share(part),
            })
        };
        Some(split.iter().filter_map(in_context).collect::<Vec<_>>())
            .filter(|found| !found.is_empty())
    }
}
