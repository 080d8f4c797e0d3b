//! Learns the equations that tie a log's numbers together.
//!
//! | step | job |
//! |---|---|
//! | [`windows`] | averages each term over sampled windows, at three lengths |
//! | [`screen`] | names the few columns that may account for each subject |
//! | [`anneal`] | varies the terms, scored by the least squares of [`moments`] |
//! | [`candidates`] | compares what was found, and solves each relation for its effect |
//! | [`pick`] | takes each relation once, by SAT |
//! | [`contexts`] | finds the equations that hold only in a mode, or past a threshold |
//! | [`weights`], [`tolerances`] | round the weights, and set limits on the error |

mod anneal;
mod candidates;
mod contexts;
mod form;
mod moments;
mod odd;
mod pick;
mod screen;
mod sensors;
pub mod tolerances;
mod weights;
mod windows;

pub use sensors::is_noiseless;

use super::averages::round_duration;
use super::budget::Budget;
use super::effort::Effort;
use super::history::History;
use super::odd::Findings;
use super::workers;
use crate::storage::rng::Rng;
use crate::tuning::equations as tuning;
use alloc::vec::Vec;
use apperception_core::laws::{
    Claim, Condition, Conditions, Equation, Law, LawSet, Micros, Response, SECOND,
};
use candidates::{Candidate, Scale, candidates};
use contexts::{Contexts, InContext};
use form::{Data, Fit};
use pick::{Choice, Pick};
use screen::Correlations;
use sensors::Sensors;
use windows::{Windows, complete_stretches};

/// An equation that has no tolerances yet.
pub struct Relation {
    pub conditions: Conditions,
    pub equation: Equation,
    /// The share of its subject that it leaves unexplained.
    unexplained: f64,
}

/// The equations of one log.
#[derive(Default)]
pub struct Relations {
    pub found: Vec<Relation>,
    /// General equations that gave way to some in contexts. If one fails only once, that may be a fault,
    /// which the contexts have merely avoided.
    replaced: Vec<Relation>,
    pub proposals: u64,
    pub is_cut_short: bool,
    /// They were found in rows that have since been set aside.
    pub is_stale: bool,
}

impl Relation {
    fn new(fit: &Fit, context: Option<Condition>, settling: Micros) -> Option<Self> {
        let equation = Equation { settling, ..weights::rounded(fit)? };
        Some(Self {
            conditions: Conditions::new(context.as_slice())?,
            equation,
            unexplained: fit.unexplained,
        })
    }

    /// Whether both tie the same columns in the same context, as "a is 2 b" and "b is 0.5 a" do.
    fn says_the_same_as(&self, other: &Self) -> bool {
        !self.conditions.is_empty()
            && self.conditions == other.conditions
            && tolerances::columns(&self.equation) == tolerances::columns(&other.equation)
    }

    fn law(&self, equation: Equation) -> Law {
        Law { conditions: self.conditions, claim: Claim::Equation(equation) }
    }
}

/// What the stages of one search share.
struct Search<'a> {
    history: &'a History<'a>,
    effort: &'a Effort<'a>,
    scales: &'a [Scale<'a>],
    /// The columns that equations may read.
    columns: Vec<u16>,
    /// The proposals that one column may spend in one stage.
    allowance: u64,
    relations: Relations,
}

impl Relations {
    /// A seed gives one result whatever the number of threads, unless the search is stopped.
    pub fn find(history: &History<'_>, effort: &Effort<'_>, proposals: u64) -> Self {
        let sensors = Sensors::of(history);
        if sensors.0.len() < 2 {
            return Self::default();
        }
        let stretches = complete_stretches(history, &sensors);
        let windows: Vec<_> = tuning::WINDOW_ROWS
            .iter()
            .filter_map(|&length| Windows::new(history, &sensors, &stretches, length))
            .collect();
        let pace = history.timing.typical_gap as f64 / SECOND as f64;
        let scale = |windows| Scale {
            correlations: Correlations::new(windows, effort.threads),
            data: Data { windows, chosen: (0..windows.starts.len()).collect(), pace },
        };
        let scales: Vec<_> = windows.iter().take_while(|_| !(effort.stop)()).map(scale).collect();
        if scales.is_empty() {
            return Self { is_cut_short: !windows.is_empty(), ..Self::default() };
        }
        let columns: Vec<_> = sensors.0.iter().map(|sensor| sensor.column).collect();
        let allowance = proposals / (2 * columns.len() as u64);
        Search { history, effort, scales: &scales, columns, allowance, relations: Self::default() }
            .run()
    }

    /// The `first` equations if they are not stale, and otherwise new ones from half of what is left of
    /// `proposals`.
    pub fn refreshed(
        first: Option<Self>,
        history: &History<'_>,
        effort: &Effort<'_>,
        proposals: u64,
    ) -> Self {
        let find = |spent: u64| Self::find(history, effort, proposals.saturating_sub(spent) / 2);
        let Some(first) = first else { return find(0) };
        if !first.is_stale {
            return first;
        }
        let second = find(first.proposals);
        let (proposals, is_cut_short) = (first.proposals + second.proposals, second.is_cut_short);
        // A search that was cut short has left out columns which the first one explained.
        let better =
            if is_cut_short && second.found.len() < first.found.len() { first } else { second };
        Self { proposals, is_cut_short, ..better }
    }

    /// Adds the stretches in which an equation was far from holding.
    pub fn find_odd(&self, history: &History<'_>, effort: &Effort<'_>, findings: &mut Findings) {
        let all: Vec<_> = self.found.iter().chain(&self.replaced).collect();
        let found = workers::map(effort.threads, &all, |relation| odd::find(history, relation));
        found.into_iter().for_each(|found| findings.append(found));
    }

    /// Adds the equations with their tolerances. `caution` scales the margins of each subject.
    pub fn add_laws(
        &self,
        history: &History<'_>,
        effort: &Effort<'_>,
        caution: &[f32],
        set: &mut LawSet,
    ) {
        let laws = workers::map(effort.threads, &self.found, |relation| {
            let caution = caution[usize::from(relation.equation.column)];
            tolerances::with_tolerances(history, &relation.conditions, relation.equation, caution)
                .map(|equation| relation.law(equation))
        });
        set.laws.extend(laws.into_iter().flatten());
    }

    /// Whether an equation gives the column's rate. Nothing then holds its level in place.
    pub fn accumulates(&self, column: u16) -> bool {
        self.found.iter().any(|Relation { equation, .. }| {
            equation.column == column && equation.response == Response::Rate
        })
    }

    /// Whether an equation that always applies ties the column closely to others.
    pub fn ties_closely(&self, column: u16) -> bool {
        let is_close = |relation: &&Relation| {
            relation.conditions.is_empty() && relation.unexplained <= tuning::TIED_UNEXPLAINED
        };
        self.found
            .iter()
            .filter(is_close)
            .any(|relation| relation.law(relation.equation).columns().any(|read| read == column))
    }
}

impl Search<'_> {
    /// Runs one stage for each column, by its index, with a generator and a budget of its own.
    fn for_each_column<R: Send>(
        &mut self,
        work: impl Fn(usize, &mut Rng, &mut Budget<'_>) -> R + Sync,
    ) -> Vec<R> {
        let indices: Vec<_> = (0..self.columns.len()).collect();
        let Effort { seed, threads, stop, .. } = *self.effort;
        let done = workers::map(threads, &indices, |&at| {
            let mut budget = Budget::new(self.allowance, stop);
            let result = work(at, &mut Rng::new(seed ^ (at as u64) << 32), &mut budget);
            (result, budget.spent, budget.is_spent())
        });
        let note = |(result, spent, is_spent)| {
            self.relations.proposals += spent;
            self.relations.is_cut_short |= is_spent;
            result
        };
        done.into_iter().map(note).collect()
    }

    /// The indices of the columns that a fit reads, but for the one at `own_index`.
    fn needs(&self, fit: &Fit, own_index: usize) -> Vec<usize> {
        let indices = fit
            .form
            .columns()
            .into_iter()
            .filter_map(|column| self.columns.binary_search(&column).ok());
        indices.filter(|&at| at != own_index).collect()
    }

    fn run(mut self) -> Relations {
        let (scales, inputs, columns) = (self.scales, self.effort.inputs, self.columns.clone());
        let modes = contexts::modes(self.history, scales[0].data.windows);
        let contexts = Contexts { history: self.history, scale: &scales[0], modes: &modes };
        let found = self.for_each_column(|at, rng, budget| {
            let mut found = candidates(columns[at], scales, inputs, rng, budget);
            found.retain(|found| !contexts.is_outdone_by_a_mode(&found.fit, &scales[0].data));
            found
        });
        let choices_for = |(at, candidates): (usize, &Vec<Candidate>)| {
            candidates
                .iter()
                .map(|candidate| Choice {
                    worth: candidate.worth,
                    needs: self.needs(&candidate.fit, at),
                })
                .collect()
        };
        let choices: Vec<Vec<_>> = found.iter().enumerate().map(choices_for).collect();
        #[cfg_attr(not(feature = "exact"), allow(unused_mut))]
        let mut pick = Pick::greedy(&choices);
        #[cfg(feature = "exact")]
        if let Some(solver) = self.effort.solver {
            pick.improve(solver, self.effort.stop);
        }
        let general: Vec<_> = found
            .iter()
            .zip(&pick.chosen)
            .map(|(candidates, at)| Some(&candidates[(*at)?].fit))
            .collect();

        let in_contexts = self.for_each_column(|at, rng, budget| match general[at] {
            Some(fit) => contexts.find(fit.form.target, Some(&fit.form), rng, budget),
            None if inputs.contains(&columns[at]) => None,
            None => scales[0]
                .targets(columns[at])
                .find_map(|target| contexts.find(target, None, rng, budget)),
        });
        let mut related: Vec<_> = general.iter().flatten().map(|fit| fit.form.columns()).collect();
        for (at, in_contexts) in in_contexts.into_iter().enumerate() {
            let mut in_contexts = in_contexts.unwrap_or_default();
            if general[at].is_none() {
                // A column that has no equation may be the cause in one that another column has.
                let is_repeat = |fit: &Fit| {
                    related.iter().any(|known| {
                        known.contains(&columns[at])
                            && self
                                .needs(fit, at)
                                .iter()
                                .any(|&need| known.contains(&columns[need]))
                    })
                };
                in_contexts.retain(|InContext { fit, .. }| {
                    !is_repeat(fit) && !pick.closes_circle(at, &self.needs(fit, at))
                });
                related.extend(in_contexts.iter().map(|found| found.fit.form.columns()));
            }
            self.add(general[at], &in_contexts);
        }
        self.relations
    }

    fn add(&mut self, general: Option<&Fit>, in_contexts: &[InContext]) {
        let is_replaced =
            in_contexts.iter().map(|found| found.share).sum::<f64>() >= tuning::CONTEXT_COVER;
        let mut general = general.and_then(|fit| Relation::new(fit, None, 0));
        self.relations.replaced.extend(general.take_if(|_| is_replaced));
        let settling_rows = contexts::settling_rows(self.scales[0].data.windows);
        let settling =
            round_duration(self.history.timing.typical_gap.saturating_mul(settling_rows.into()));
        let relation = |found: &InContext| {
            let is_mode = matches!(found.condition, Condition::Is(_));
            Relation::new(&found.fit, Some(found.condition), if is_mode { settling } else { 0 })
        };
        for new in general.into_iter().chain(in_contexts.iter().filter_map(relation)) {
            if !self.relations.found.iter().any(|known| known.says_the_same_as(&new)) {
                self.relations.found.push(new);
            }
        }
    }
}
