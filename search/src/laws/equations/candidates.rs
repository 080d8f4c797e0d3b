//! Collects the equations that could account for one column, and says what each is worth.

use super::anneal::Library;
use super::form::{Data, Fit, Form, is_shared};
use super::screen::Correlations;
use crate::laws::budget::Budget;
use crate::storage::rng::Rng;
use crate::tuning::equations as tuning;
use alloc::vec::Vec;
use apperception_core::laws::Factor;

/// All the windows of one length, ready to be searched.
pub struct Scale<'a> {
    pub data: Data<'a>,
    pub correlations: Correlations,
}

impl Scale<'_> {
    /// The subject's level, unless it is a counter, and its rate.
    pub fn targets(&self, subject: u16) -> impl Iterator<Item = Factor> + use<> {
        let has_level = !self.data.windows.sensors.get(subject).is_counter;
        has_level.then_some(Factor::Reading(subject)).into_iter().chain([Factor::Rate(subject)])
    }

    fn is_command(&self, column: u16) -> bool {
        self.data.windows.sensors.get(column).is_command
    }

    /// The best form for each target, and rivals that do without one of its columns, or with commands alone.
    fn forms(&self, subject: u16, rng: &mut Rng, budget: &mut Budget<'_>) -> Vec<Form> {
        let mut forms = Vec::new();
        for target in self.targets(subject) {
            let neighbours = self.correlations.neighbours(target);
            if neighbours.is_empty() || budget.is_spent() {
                continue;
            }
            let library = Library::new(&self.data, subject, &neighbours);
            let Some(best) = library.best_form(target, &[], rng, budget) else { continue };
            let columns = best.columns();
            let used = neighbours.iter().filter(|column| columns.contains(column));
            let measured: Vec<_> =
                neighbours.iter().copied().filter(|&column| !self.is_command(column)).collect();
            for banned in
                used.take(tuning::RIVALS).map(core::slice::from_ref).chain([&measured[..]])
            {
                // With no column of its own, a rival is only a rougher copy.
                let is_distinct =
                    |rival: &Form| rival.columns().iter().any(|column| !columns.contains(column));
                forms.extend(library.best_form(target, banned, rng, budget).filter(is_distinct));
            }
            forms.push(best);
        }
        forms
    }
}

/// An equation that was found for one column. Its subject may be another of its columns.
pub struct Candidate {
    /// At the length of window where it fits best.
    pub fit: Fit,
    /// What it adds to a theory, in the price of a term.
    pub worth: f64,
}

/// A form's fits at all the lengths of window.
struct Assessment {
    best: Fit,
    /// The mean logarithm of how many times smaller its error is than the target's spread.
    gain: f64,
}

impl Assessment {
    fn of(form: &Form, scales: &[Scale<'_>]) -> Option<Self> {
        let fits: Vec<_> = scales.iter().filter_map(|scale| Fit::new(form, &scale.data)).collect();
        let gain = fits.iter().map(|fit| -libm::log(fit.unexplained.min(1.0))).sum::<f64>()
            / scales.len() as f64;
        let sound = fits.into_iter().filter(Fit::is_worth_watching);
        let best = sound.min_by(|left, right| left.unexplained.total_cmp(&right.unexplained))?;
        (!best.holds_only_when_blurred(&scales[0].data)).then_some(Self { best, gain })
    }

    /// As the search scores it, but over all the lengths.
    fn score(&self) -> f64 {
        tuning::TERM_PENALTY * self.best.form.factors.len() as f64 - self.gain
    }
}

/// How unlikely an equation is to be a machine's own mechanism, in the price of a term.
fn price(fit: &Fit, scale: &Scale<'_>) -> f64 {
    let Fit { form, weights, .. } = fit;
    let is_command = |column| scale.is_command(column);
    let shares_weight = |at: usize| {
        let is_like = |(factor, weight): (&Factor, &f64)| {
            core::mem::discriminant(factor) == core::mem::discriminant(&form.factors[at])
                && is_shared(*weight, weights[at])
        };
        form.factors[..at].iter().zip(weights).any(is_like)
    };
    let term_price = |(at, &factor): (usize, &Factor)| match factor {
        Factor::Rate(column) if is_command(column) => {
            tuning::MEMORY_PRICE + tuning::MISUSED_COMMAND_PRICE
        }
        Factor::Rate(_) => tuning::MEMORY_PRICE,
        Factor::Reading(column) if is_command(column) && form.lag().is_some() => {
            tuning::COMMAND_PRICE
        }
        _ if shares_weight(at) => tuning::SHARED_WEIGHT_PRICE,
        Factor::Reading(_) => 1.0,
        _ => tuning::NONLINEAR_PRICE,
    };
    let subject_price =
        if is_command(form.subject()) { tuning::MISUSED_COMMAND_PRICE } else { 0.0 };
    form.factors.iter().enumerate().map(term_price).sum::<f64>() + subject_price
}

/// The equations for one column, the most worthy first. No equation has one of `inputs` as its subject.
pub fn candidates(
    column: u16,
    scales: &[Scale<'_>],
    inputs: &[u16],
    rng: &mut Rng,
    budget: &mut Budget<'_>,
) -> Vec<Candidate> {
    let mut forms: Vec<_> =
        scales.iter().flat_map(|scale| scale.forms(column, rng, budget)).collect();
    forms.sort_unstable();
    forms.dedup();
    let mut assessed: Vec<_> =
        forms.iter().filter_map(|form| Assessment::of(form, scales)).collect();
    assessed.sort_by(|left, right| left.score().total_cmp(&right.score()));

    let (mut candidates, mut taken) = (Vec::new(), Vec::<Form>::new());
    for Assessment { best, gain } in assessed {
        // The lengths of window find much the same relation. One that scores worse and reads only
        // fewer or only more columns is that relation again.
        let columns = best.form.columns();
        let is_within =
            |inner: &[u16], outer: &[u16]| inner.iter().all(|column| outer.contains(column));
        let repeats = |better: &Form| {
            let theirs = better.columns();
            better.target == best.form.target
                && (is_within(&columns, &theirs) || is_within(&theirs, &columns))
        };
        if taken.iter().any(repeats) {
            continue;
        }
        taken.push(best.form.clone());
        let solved = best
            .form
            .solved_for_effect()
            .filter(|form| !scales[0].is_command(form.subject()))
            .and_then(|form| Assessment::of(&form, scales));
        let fit = solved.map_or(best, |solved| solved.best);
        let moved_price =
            if fit.form.subject() == column { 0.0 } else { tuning::OTHER_SUBJECT_PRICE };
        let worth = tuning::RELATION_WORTH + tuning::GAIN_WORTH * gain
            - price(&fit, &scales[0])
            - moved_price;
        if worth > 0.0 && !inputs.contains(&fit.form.subject()) {
            candidates.push(Candidate { fit, worth });
        }
    }
    candidates.sort_by(|left, right| right.worth.total_cmp(&left.worth));
    candidates
}
