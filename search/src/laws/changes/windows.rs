//! Fits each law's window of time and the margins of its thresholds, wide enough for a longer log.

use super::explain::Explanation;
use super::waits::{Run, Waits};
use crate::laws::numbers::{centile, round_down, round_up, sorted, time_step};
use crate::tuning::laws as tuning;
use alloc::vec;
use alloc::vec::Vec;
use apperception_core::laws::{Claim, Condition, Conditions, Law, Micros, Window};

pub struct WindowFitter<'a> {
    pub waits: &'a Waits<'a>,
    /// The factor on every margin.
    pub caution: f32,
}

/// A threshold moved each way, since noise or a coarse gauge blurs where the machine really switches.
pub struct Margins {
    /// Holds wherever the change may come. `None` if that is everywhere.
    pub generous: Option<Condition>,
    /// Holds only where the change is surely called for.
    strict: Condition,
    /// Holds where the number is past the threshold by more than its noise.
    pub past_noise: Condition,
}

impl WindowFitter<'_> {
    /// The laws of an explanation, and whether the change is free.
    pub fn laws(&self, explanation: &Explanation) -> (Vec<Law>, bool) {
        let mut explained = vec![false; self.waits.events.len()];
        let mut laws = Vec::new();
        for conditions in &explanation.laws {
            let runs = self.waits.runs_of(conditions);
            let is_its_hit =
                |run: &&Run| run.is_hit && run.is_sure && !explained[run.wait as usize];
            let hits: Vec<_> = runs.iter().filter(is_its_hit).copied().collect();
            if explanation.is_complete || hits.len() >= tuning::LEAST_HITS_IF_FREE {
                self.add_laws(&self.needed(conditions, &runs), &runs, &hits, &mut laws);
            }
            for run in runs.iter().filter(|run| run.is_hit) {
                explained[run.wait as usize] = true;
            }
        }
        let allows_all = |law: &Law| {
            law.conditions.is_empty()
                && law.change().is_some_and(|(_, window)| window.earliest == 0)
        };
        let is_free = !explanation.is_complete || laws.iter().any(allows_all);
        if is_free {
            laws.retain(demands);
        }
        (laws, is_free)
    }

    /// The conditions, less any that always hold while the others do.
    fn needed(&self, conditions: &[Condition], runs: &[Run]) -> Vec<Condition> {
        let mut needed = conditions.to_vec();
        let rows = |run: &Run| (run.start, run.end);
        for at in (0..needed.len()).rev() {
            let fewer = [&needed[..at], &needed[at + 1..]].concat();
            if self.waits.runs_of(&fewer).iter().map(rows).eq(runs.iter().map(rows)) {
                needed = fewer;
            }
        }
        needed
    }

    fn add_laws(&self, conditions: &[Condition], runs: &[Run], hits: &[Run], laws: &mut Vec<Law>) {
        let Some(window) = self.window(runs, hits) else { return };
        let mut add = |conditions: &[Condition], window| {
            let claim = Claim::Change(self.waits.change, window);
            laws.extend(Conditions::new(conditions).map(|conditions| Law { conditions, claim }));
        };
        let margins: Vec<_> =
            conditions.iter().map(|&condition| self.margins(condition, hits)).collect();
        let generous: Vec<_> = margins.iter().filter_map(|margins| margins.generous).collect();
        let strict: Vec<_> = margins.iter().map(|margins| margins.strict).collect();
        if generous == strict {
            // Rounding may have moved a threshold a little.
            let runs = self.waits.runs_of(&generous);
            let is_its_hit = |run: &&Run| {
                run.is_hit && hits.binary_search_by_key(&run.wait, |hit| hit.wait).is_ok()
            };
            let hits: Vec<_> =
                runs.iter().filter(is_its_hit).filter(|run| run.is_sure).copied().collect();
            return add(&generous, self.window(&runs, &hits).unwrap_or(window));
        }
        add(&generous, Window { earliest: 0, latest: None });
        if let Some(latest) = self.strict_deadline(&strict, hits) {
            add(&strict, Window { earliest: 0, latest: Some(latest) });
        }
    }

    /// Near its threshold a number may hover for long. Well past it, the change is as prompt as usual.
    fn strict_deadline(&self, strict: &[Condition], hits: &[Run]) -> Option<Micros> {
        let usual = usual_delay(hits)?;
        let runs = self.waits.runs_of(strict);
        let longest = |is_hit: bool| {
            runs.iter()
                .filter(|run| run.is_sure && run.is_hit == is_hit)
                .map(|run| run.ticks)
                .fold(usual, f32::max)
        };
        let met: Vec<_> = runs.iter().filter(|run| run.is_sure && run.is_hit).copied().collect();
        let is_chance =
            met.len() >= tuning::LEAST_HITS && self.window(&runs, &met)?.latest.is_none();

        (!is_chance && longest(false) <= longest(true) + 1.0)
            .then(|| self.hovering_deadline(hits, longest(true)))
    }

    /// Twice the usual delay of `hits`, or twice `longest` ticks if that is more.
    pub fn hovering_deadline(&self, hits: &[Run], longest: f32) -> Micros {
        let longest = usual_delay(hits).map_or(longest, |usual| usual.max(longest));
        let deadline = self.micros(2.0 * self.caution * (longest + 1.0));
        let step = time_step(deadline / 4);
        deadline.div_ceil(step).saturating_mul(step)
    }

    pub fn micros(&self, ticks: f32) -> Micros {
        (f64::from(ticks) * self.waits.history.timing.tick as f64) as Micros
    }

    fn spread_share(&self, hits: usize) -> f32 {
        self.caution * (tuning::SPREAD_PAD + tuning::FEW_HITS_PAD / hits as f32)
    }

    /// The window for a law's `hits`, if it has any. It has an end if all its `runs` bear that out.
    pub fn window(&self, runs: &[Run], hits: &[Run]) -> Option<Window> {
        let mut delays = sorted(hits.iter().map(|hit| hit.ticks));
        let (least, most) = (*delays.first()?, *delays.last()?);
        let by_spread = (most - least) * self.spread_share(hits.len());

        let pad = |end: f32, tail: f32| {
            by_spread.max(self.caution * tuning::TAIL_PAD * tail)
                + self.caution * (1.0 + tuning::DELAY_PAD * end)
        };
        let early_pad = pad(least, tail_scale(&delays));
        delays.reverse();
        let late_pad = pad(most, tail_scale(&delays));

        let sure = runs.iter().filter(|run| run.is_sure);
        let longest = sure.clone().map(|run| run.ticks).fold(most, f32::max);
        let passed_over = sure.filter(|run| !run.is_hit && run.ticks >= least).count() as f32;
        let mean_wait = delays.iter().sum::<f32>() / delays.len() as f32 - least;
        let is_chance =
            mean_wait > least.max(1.0) && tail_scale(&delays) >= tuning::CHANCE_TAIL * mean_wait;
        let is_demanded = !is_chance
            && longest <= most + late_pad / 2.0
            && passed_over <= tuning::MOST_PASSED_OVER * (passed_over + hits.len() as f32);

        let micros = |ticks: f32| self.micros(ticks);
        let step = time_step(micros(early_pad.min(late_pad) / 2.0));
        Some(Window {
            earliest: micros(least - early_pad) / step * step,
            latest: is_demanded
                .then(|| micros(longest + late_pad).div_ceil(step).saturating_mul(step)),
        })
    }

    pub fn margins(&self, condition: Condition, hits: &[Run]) -> Margins {
        let exact = Margins { generous: Some(condition), strict: condition, past_noise: condition };
        // With the sign, "at least" is "under" on the negated number.
        let (column, threshold, sign) = match condition {
            Condition::Under(column, threshold) => (column, threshold, 1.0),
            Condition::AtLeast(column, threshold) => (column, -threshold, -1.0),
            _ => return exact,
        };
        let under = |threshold: f32| match sign > 0.0 {
            true => Condition::Under(column, threshold),
            false => Condition::AtLeast(column, 0.0 - threshold),
        };
        let Some(numeric) = self.waits.history.numeric(column) else { return exact };
        let at = |row: u32| sign * numeric.readings[row as usize];
        let at_hits = sorted(hits.iter().map(|hit| at(hit.end).min(at(hit.end - 1))));
        let (Some(middle), Some(edge)) = (centile(&at_hits, 50), centile(&at_hits, 100)) else {
            return exact;
        };
        let margin = (2.0 * (edge - middle) * self.spread_share(hits.len()))
            .max(self.caution * tuning::NOISE_PAD * numeric.noise)
            .max(numeric.resolution);
        if !(edge + middle + margin).is_finite() {
            return exact;
        }
        if edge + 2.0 * margin < threshold {
            let rounded = under(round_down(threshold, margin));
            return Margins { generous: Some(rounded), strict: rounded, past_noise: condition };
        }
        let generous = round_up(threshold.max(edge + margin), margin);
        let range = centile(&numeric.sample, 100)
            .zip(centile(&numeric.sample, 0))
            .map_or(0.0, |(highest, lowest)| highest - lowest);
        let beyond = margin
            .max(range * (tuning::STRICT_PAD / hits.len() as f32).min(tuning::WIDEST_STRICT_PAD));
        let ever_fails = numeric.sample.iter().any(|&reading| sign * reading >= generous);
        let mut strict = round_down(threshold.min(middle - beyond), beyond);
        // An amount is never under zero, so a law that waited for that would never apply.
        let is_amount =
            sign > 0.0 && numeric.sample.first().is_some_and(|&lowest| lowest >= -margin);
        if is_amount && strict <= 0.0 && threshold > 0.0 {
            strict = round_down(threshold / 2.0, threshold / 4.0);
        }
        Margins {
            generous: ever_fails.then(|| under(generous)),
            strict: under(strict),
            past_noise: under(threshold.min(middle - margin)),
        }
    }
}

/// The delay, in ticks, that nine hits in ten keep to.
fn usual_delay(hits: &[Run]) -> Option<f32> {
    centile(&sorted(hits.iter().map(|hit| hit.ticks)), 90)
}

/// The mean excess of the first few of some sorted delays over the next, which is the scale of their tail.
pub fn tail_scale(from_end: &[f32]) -> f32 {
    let count = tuning::TAIL_HITS.min(from_end.len() / 2);
    let excess = from_end[..count].iter().map(|delay| (delay - from_end[count]).abs());
    excess.sum::<f32>() / count.max(1) as f32
}

/// Whether a law's window has an end.
pub fn demands(law: &Law) -> bool {
    law.change().is_some_and(|(_, window)| window.latest.is_some())
}
