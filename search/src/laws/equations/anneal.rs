//! Finds the terms that account for one subject: stepwise selection, and then simulated annealing.
//!
//! A set of terms scores the logarithm of its cross-validated error, plus a penalty for each term.
//! Trends are removed first, so a term earns nothing by drifting along with the subject.

use super::form::{Data, Form, is_shared};
use super::moments::{Baseline, MOST_UNKNOWNS, Moments};
use crate::laws::budget::Budget;
use crate::storage::rng::Rng;
use crate::tuning::equations as tuning;
use alloc::vec::Vec;
use apperception_core::laws::{Factor, Terms};

/// Indices of factors.
type Chosen = heapless::Vec<usize, MOST_UNKNOWNS>;

#[derive(Clone)]
struct Scored {
    chosen: Chosen,
    score: f64,
}

/// The factors that a subject's neighbours give, and their sums of products.
pub struct Library<'a> {
    data: &'a Data<'a>,
    subject: u16,
    factors: Vec<Factor>,
    moments: Moments,
}

impl<'a> Library<'a> {
    pub fn new(data: &'a Data<'a>, subject: u16, neighbours: &[u16]) -> Self {
        let sensors = data.windows.sensors;
        let mut factors = alloc::vec![Factor::Reading(subject), Factor::Rate(subject)];
        factors.extend(neighbours.iter().flat_map(|&column| sensors.get(column).factors()));
        let levels = neighbours.iter().copied().chain([subject]);
        let levels: Vec<_> = levels.filter(|&column| sensors.get(column).may_curve).collect();
        for (at, &left) in levels.iter().enumerate() {
            factors.extend(
                levels[..at].iter().map(|&right| Factor::Product(left.min(right), left.max(right))),
            );
        }
        let series: Vec<_> = factors.iter().map(|&factor| data.series(factor)).collect();
        Self { data, subject, moments: data.moments(&series, Baseline::Trends), factors }
    }

    fn is_rate_of_command(&self, factor: Factor) -> bool {
        matches!(factor, Factor::Rate(column) if column != self.subject && self.data.windows.sensors.get(column).is_command)
    }

    /// The best form for `target` that does without the columns `banned`, if it is worth watching.
    pub fn best_form(
        &self,
        target: Factor,
        banned: &[u16],
        rng: &mut Rng,
        budget: &mut Budget<'_>,
    ) -> Option<Form> {
        let is_rate = target == Factor::Rate(self.subject);
        let is_allowed = |factor: Factor| {
            let reads = |column| factor.columns().contains(&column);
            // A rate that falls with its own level is a lag, and a long lag is easier to see so.
            let may_read_subject = if is_rate {
                matches!(factor, Factor::Product(..) | Factor::Reading(_))
            } else {
                factor == Factor::Rate(self.subject)
            };
            !banned.iter().copied().any(reads) && (may_read_subject || !reads(self.subject))
        };
        let allowed = (0..self.factors.len()).filter(|&at| is_allowed(self.factors[at])).collect();
        let run = Run { library: self, target: usize::from(is_rate), allowed };
        let start = run.stepwise(budget)?;
        // Annealing refines a relation, and seldom finds one where stepwise selection saw none.
        if run.unexplained(&start) > libm::sqrt(tuning::MOST_UNEXPLAINED) {
            return None;
        }
        let best = run.anneal(start, rng, budget);
        let form = Form::new(target, best.chosen.iter().map(|&at| self.factors[at]).collect())
            .with_lag_for_level();
        (run.unexplained(&best) <= tuning::MOST_UNEXPLAINED && form.columns().len() > 1)
            .then_some(form)
    }
}

/// The search for one target.
struct Run<'a> {
    library: &'a Library<'a>,
    target: usize,
    allowed: Vec<usize>,
}

/// How many products and squares there are, where those that share a weight count as one.
fn distinct_products(terms: impl Iterator<Item = (Factor, f64)> + Clone) -> usize {
    let is_product =
        |(factor, _): &(Factor, f64)| matches!(factor, Factor::Product(..) | Factor::Square(_));
    let weights = terms.filter(is_product).map(|(_, weight)| weight);
    let is_new = |&(at, weight): &(usize, f64)| {
        !weights.clone().take(at).any(|earlier| is_shared(earlier, weight))
    };
    weights.clone().enumerate().filter(is_new).count()
}

impl Run<'_> {
    fn penalty(&self, chosen: &[usize]) -> f64 {
        let (mut penalty, mut columns) = (0.0, heapless::Vec::<u16, { 2 * MOST_UNKNOWNS }>::new());
        for factor in chosen.iter().map(|&at| self.library.factors[at]) {
            penalty += tuning::TERM_PENALTY
                + if matches!(factor, Factor::Reading(_)) { 0.0 } else { tuning::FORM_PENALTY };
            if self.library.is_rate_of_command(factor) {
                penalty += tuning::TERM_PENALTY;
            }
            for column in factor.columns() {
                if !columns.contains(&column) && columns.push(column).is_ok() {
                    penalty += tuning::COLUMN_PENALTY;
                }
            }
        }
        penalty
    }

    fn unexplained(&self, scored: &Scored) -> f64 {
        libm::exp(scored.score - self.penalty(&scored.chosen))
    }

    /// The score of a set, if it is an equation and scores under `bound`.
    fn score(&self, chosen: Chosen, bound: f64) -> Option<Scored> {
        let Library { data, moments, factors, subject } = self.library;
        let lag = chosen.iter().position(|&at| factors[at] == Factor::Rate(*subject));
        let reads_subject = |factor: Factor| factor.columns().contains(subject);
        let has_level = chosen.iter().any(|&at| factors[at] == Factor::Reading(*subject));
        let is_lag_and_more =
            has_level && chosen.iter().filter(|&&at| reads_subject(factors[at])).count() > 1;
        if is_lag_and_more || chosen.len() - usize::from(lag.is_some() || has_level) > Terms::MOST {
            return None;
        }
        let weights = moments.fit(self.target, &chosen)?;
        let (penalty, floor) =
            (self.penalty(&chosen), data.windows.sensors.negligible_variance(*subject));
        let score_of =
            |error: f64| 0.5 * libm::log(error / moments.variance(self.target) + floor) + penalty;
        // The error on windows that were seen is the lesser and costs an eighth, so it refuses most sets.
        let is_promising = score_of(moments.error(self.target, &chosen, &weights)) < bound;
        if !is_promising || lag.is_some_and(|lag| !data.is_lag(weights[lag])) {
            return None;
        }
        let terms = chosen.iter().map(|&at| factors[at]).zip(weights);
        if distinct_products(terms) > tuning::MOST_PRODUCTS {
            return None;
        }
        let score = score_of(moments.validated_error(self.target, &chosen)?);
        (score < bound).then_some(Scored { chosen, score })
    }

    fn best_of(
        &self,
        sets: impl Iterator<Item = Chosen>,
        budget: &mut Budget<'_>,
    ) -> Option<Scored> {
        let mut best: Option<Scored> = None;
        for chosen in sets.take_while(|_| budget.spend()) {
            best =
                self.score(chosen, best.as_ref().map_or(f64::INFINITY, |best| best.score)).or(best);
        }
        best
    }

    /// Adds the best term until there is no room, and then removes the least useful until none is left.
    /// It passes through sets that do not pay, since some terms help only in pairs.
    fn stepwise(&self, budget: &mut Budget<'_>) -> Option<Scored> {
        let (mut path, mut chosen) = (Vec::new(), Chosen::new());
        while let Some(larger) =
            self.best_of(self.allowed.iter().filter_map(|&at| with(&chosen, at)), budget)
        {
            chosen = larger.chosen.clone();
            path.push(larger);
        }
        while let Some(smaller) =
            self.best_of((0..chosen.len()).map(|slot| without(&chosen, slot)), budget)
        {
            chosen = smaller.chosen.clone();
            path.push(smaller);
        }
        path.into_iter().min_by(|left, right| left.score.total_cmp(&right.score))
    }

    fn anneal(&self, start: Scored, rng: &mut Rng, budget: &mut Budget<'_>) -> Scored {
        let (mut best, mut present) = (start.clone(), start);
        for left in (0..tuning::PROPOSALS).rev().take_while(|_| budget.spend()) {
            let temperature = tuning::TEMPERATURE * left as f64 / tuning::PROPOSALS as f64;
            let allowance = temperature * rng.exponential(1024) as f64 / 1024.0;
            let proposal = self.propose(&present.chosen, rng);
            present = proposal
                .and_then(|chosen| self.score(chosen, present.score + allowance))
                .unwrap_or(present);
            if present.score < best.score {
                best = present.clone();
            }
        }
        best
    }

    /// Takes out up to two terms, and puts in up to two. A new term mostly shares a column with one
    /// that went, as when two readings become their product.
    fn propose(&self, present: &Chosen, rng: &mut Rng) -> Option<Chosen> {
        let factors = &self.library.factors;
        let (mut chosen, mut freed) = (present.clone(), heapless::Vec::<u16, 4>::new());
        for _ in 0..rng.below(3).min(chosen.len()) {
            freed.extend(factors[chosen.swap_remove(rng.below(chosen.len()))].columns());
        }
        for _ in 0..rng.pick(&[0, 1, 1, 1, 2])? {
            let is_local = !freed.is_empty() && rng.below(3) > 0;
            let is_related = |at: &usize| {
                !is_local || factors[*at].columns().iter().any(|column| freed.contains(column))
            };
            chosen = with(&chosen, rng.among(self.allowed.iter().copied().filter(is_related))?)?;
        }
        Some(chosen)
    }
}

fn with(chosen: &Chosen, factor: usize) -> Option<Chosen> {
    let mut larger = chosen.clone();
    (!chosen.contains(&factor) && larger.push(factor).is_ok()).then_some(larger)
}

fn without(chosen: &Chosen, slot: usize) -> Chosen {
    let mut smaller = chosen.clone();
    smaller.swap_remove(slot);
    smaller
}
