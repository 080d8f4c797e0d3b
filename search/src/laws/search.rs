//! Runs the stages of the search for laws in order.
//!
//! It finds each change's conditions, and sets aside what is odd. It then tries a theory of the log's
//! start on its end, fits limits with wider margins where that trial raised alarms, and replays the log
//! to repair what still breaks. Last, it tries what the laws would catch.

use super::catches::{Catches, catches};
use super::changes::{Completeness, Structure};
use super::effort::Effort;
use super::equations::Relations;
use super::exceptions::Exceptions;
use super::history::{Discrete, History};
use super::numbers::time_step;
use super::odd::{Cleaned, Findings, Glitches, Odd, Unlike};
use super::timing::Timing;
use super::{Log, LogError, bands, interlocks, kinds, merge, replay, signals};
use crate::tuning::laws as tuning;
use alloc::vec;
use alloc::vec::Vec;
use apperception_core::laws::{Alarm, AlarmKind, Change, Law, LawSet, Laws, Micros};
#[cfg(feature = "exact")]
use apperception_solver_bridge::Solver;
use core::ops::Range;

/// A search for laws. It ends by itself and, unless it is stopped, a seed gives one result whatever
/// the number of threads.
#[derive(Clone, Copy)]
pub struct LawSearch<'a> {
    effort: Effort<'a>,
    proposals: u64,
    earlier: Option<Laws<'a>>,
    locked: &'a [usize],
    left_out: &'a [Range<usize>],
    keeps_odd: bool,
}

/// How laws that were learned from the start of the log fared on the rest.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trial {
    /// The rows that they did not see.
    pub rows: usize,
    /// The time that those rows cover.
    pub duration: Micros,
    /// The alarms on those rows, each with its row. They are false, if the log is healthy.
    pub alarms: Vec<(usize, Alarm)>,
}

/// The result of a [`LawSearch`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LawOutcome {
    /// Laws under which the log raises no alarm, but in its odd stretches and under locked laws.
    pub laws: LawSet,
    /// The glitches and odd stretches that were set aside, in order of time.
    pub odd: Vec<Odd>,
    /// The episodes that are unlike the rest.
    pub unlike: Vec<Unlike>,
    /// For each column, the faults that the laws would catch.
    pub catches: Vec<Catches>,
    /// The alarms under the earlier laws that no exception could account for, each with its row. The
    /// laws were widened to end them, and no longer catch their like. Laws have their earlier indices.
    pub no_longer_caught: Vec<(usize, Alarm)>,
    /// The alarms that the log still raises under locked laws, each with its row.
    pub locked_alarms: Vec<(usize, Alarm)>,
    /// For each law, how often the log shows it at work.
    pub seen: Vec<usize>,
    /// The changes that happen, but too seldom to learn from.
    pub rare: Vec<Change>,
    /// `None` if the log is too short for one, or the search was stopped.
    pub trial: Option<Trial>,
    /// The time that the log covers, without its outages.
    pub duration: Micros,
    /// Whether it is proved that no other choice among the candidate laws is cheaper.
    pub is_proved: bool,
    /// Whether the search was stopped, or ran out of proposals.
    pub is_cut_short: bool,
    /// The laws and lists of laws that were scored.
    pub proposals: u64,
}

/// The laws without their limits: the conditions of each change, and the equations.
struct Forms {
    structure: Structure,
    relations: Relations,
}

impl Default for LawSearch<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl<'a> LawSearch<'a> {
    /// A search on one thread, with the seed 0.
    pub fn new() -> Self {
        Self {
            effort: Effort {
                seed: 0,
                threads: 1,
                stop: &|| false,
                #[cfg(feature = "exact")]
                solver: Some(Solver::default()),
                inputs: &[],
            },
            proposals: u64::MAX,
            earlier: None,
            locked: &[],
            left_out: &[],
            keeps_odd: false,
        }
    }

    /// Sets the seed of its random choices.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { effort: Effort { seed, ..self.effort }, ..self }
    }

    /// Spreads the changes and the numbers over this many threads.
    #[cfg(feature = "std")]
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { effort: Effort { threads, ..self.effort }, ..self }
    }

    /// Chooses the SAT back end. With none, explanations are picked greedily.
    #[cfg(feature = "exact")]
    #[must_use]
    pub fn solver(self, solver: Option<Solver>) -> Self {
        Self { effort: Effort { solver, ..self.effort }, ..self }
    }

    /// Names columns that the world sets. Their changes are free, and get no laws.
    #[must_use]
    pub fn inputs(self, inputs: &'a [u16]) -> Self {
        Self { effort: Effort { inputs, ..self.effort }, ..self }
    }

    /// Bounds the work. It is shared evenly among the changes.
    #[must_use]
    pub fn proposals(self, proposals: u64) -> Self {
        Self { proposals, ..self }
    }

    /// Ends the search once `stop` says so. Changes that it has not reached are left free. The bands
    /// and the replay still follow, and take a few passes over the log.
    #[must_use]
    pub fn stop_when(self, stop: &'a (dyn Fn() -> bool + Sync)) -> Self {
        Self { effort: Effort { stop, ..self.effort }, ..self }
    }

    /// Keeps these laws, in their order, and adds only what the log needs: an exception where some value
    /// marks the new behaviour, and otherwise wider limits. Nothing in the log is taken to be odd. Their
    /// columns must be the first of the log.
    #[must_use]
    pub fn start_from(self, earlier: Laws<'a>) -> Self {
        Self { earlier: Some(earlier), ..self }
    }

    /// Leaves the earlier laws at these indices as they are, even if the log breaks them.
    #[must_use]
    pub fn locked(self, locked: &'a [usize]) -> Self {
        Self { locked, ..self }
    }

    /// Learns nothing from these rows, which are counted from 0.
    #[must_use]
    pub fn leave_out(self, left_out: &'a [Range<usize>]) -> Self {
        Self { left_out, ..self }
    }

    /// With `true`, takes glitches and odd stretches as normal, so that the laws allow them.
    #[must_use]
    pub fn keep_odd(self, keeps_odd: bool) -> Self {
        Self { keeps_odd, ..self }
    }

    /// Runs the search.
    ///
    /// # Errors
    ///
    /// [`LogError::TooManyValues`] for a discrete column, and [`LogError::OtherColumns`] or
    /// [`LogError::Laws`] for laws to start from that do not fit the log or are not well formed.
    pub fn run(&self, log: &Log<'_>) -> Result<LawOutcome, LogError> {
        self.check_earlier(log)?;
        let timing = Timing::of(log);
        let mut cleaned = Cleaned::new(log);
        self.left_out.iter().for_each(|rows| cleaned.leave_out(rows.clone()));
        if self.keeps_odd || self.earlier.is_some() {
            return cleaned.with_log(|log| self.fit(log, timing, None));
        }
        let glitches = cleaned.with_log(Glitches::of);
        glitches.found.iter().for_each(|glitch| cleaned.blank(glitch));
        let (mut first, mut findings) = cleaned.with_log(|log| self.find_odd(log, timing))?;
        first.structure.is_stale |= !findings.odd.is_empty();
        first.relations.is_stale = !findings.odd.is_empty();
        cleaned.set_aside(&mut findings.odd);
        let mut outcome = cleaned.with_log(|log| self.fit(log, timing, Some(first)))?;
        glitches.mark(&mut outcome.laws.columns);
        outcome.odd = [glitches.found, findings.odd].concat();
        outcome.odd.sort_by_key(|odd| *odd.rows.start());
        outcome.unlike = findings.unlike;
        Ok(outcome)
    }

    /// Has each kind's learner look for odd stretches. The forms of the laws are a by-product.
    fn find_odd(&self, log: &Log<'_>, timing: Timing) -> Result<(Forms, Findings), LogError> {
        let history = History::new(log, log.rows(), timing)?;
        let structure =
            Structure::find(&history, &self.effort, self.proposals / 2, Completeness::ButForAFew);
        let relations = Relations::find(
            &history,
            &self.effort,
            self.proposals.saturating_sub(structure.proposals) / 2,
        );
        let mut findings = Findings::default();
        structure.find_odd(&history, &mut findings);
        bands::odd::find(&history, &self.effort, &mut findings);
        relations.find_odd(&history, &self.effort, &mut findings);
        findings.merge();
        findings.allow_warming_up(&history.episodes);
        findings.allow_roughness(log.rows());
        Ok((Forms { structure, relations }, findings))
    }

    /// The changes' conditions in a log that has nothing odd in it, from half of the proposals that are left.
    fn structure(&self, history: &History<'_>, first: Option<Structure>) -> Structure {
        let spent = first.as_ref().map_or(0, |first| first.proposals);
        let find = || {
            Structure::find(
                history,
                &self.effort,
                self.proposals.saturating_sub(spent) / 2,
                Completeness::Exact,
            )
        };
        let Some(first) = first else { return find() };
        if !first.is_stale {
            return first;
        }
        let second = find();
        let proposals = spent + second.proposals;
        // A search that was stopped has left changes free, which the first one explained.
        let mut better = if second.is_cut_short && (self.effort.stop)() { first } else { second };
        better.is_cut_short |= better.is_stale;
        better.proposals = proposals;
        better
    }

    /// Learns from a log that has nothing odd in it. `first` is what was found before it was cleaned.
    fn fit(
        &self,
        log: &Log<'_>,
        timing: Timing,
        first: Option<Forms>,
    ) -> Result<LawOutcome, LogError> {
        let history = History::new(log, log.rows(), timing)?;
        let (structure, relations) =
            first.map(|Forms { structure, relations }| (structure, relations)).unzip();
        let structure = self.structure(&history, structure);
        let mut proposals = structure.proposals;
        let relations = Relations::refreshed(
            relations,
            &history,
            &self.effort,
            self.proposals.saturating_sub(proposals),
        );
        proposals += relations.proposals;
        let trial = self.trial(log, &history, &mut proposals)?;

        let mut caution = vec![1.0; log.columns.len()];
        let false_alarms = trial.iter().flat_map(|trial| &trial.alarms);
        for column in false_alarms.filter_map(|(_, alarm)| alarm.column) {
            caution[usize::from(column)] = tuning::WARY_FACTOR;
        }
        let mut laws = self.assemble(log, &history, &structure, &relations, &caution);
        let (mut locked, mut no_longer_caught) = (Vec::<Law>::new(), Vec::new());
        if let Some(earlier) = &self.earlier {
            locked.extend(self.locked.iter().filter_map(|&at| earlier.laws.get(at)));
            let fresh = laws;
            laws = merge::merge(earlier, &fresh);
            Exceptions { history: &history, earlier, locked: &locked, fresh: &fresh }
                .add(log, &mut laws)?;
            no_longer_caught = replay::alarms(log, &laws)?;
            no_longer_caught.retain(|(_, alarm)| {
                let is_earlier = alarm.law.is_none_or(|law| usize::from(law) < earlier.laws.len());
                is_earlier && !replay::is_locked(alarm, &laws, &locked)
            });
        }
        let locked_alarms = replay::repair(log, &history, &mut laws, &locked)?;
        let rare =
            history.changes().filter(|value| (1..tuning::LEAST_HITS).contains(&value.rows.len()));
        Ok(LawOutcome {
            seen: laws.laws.iter().map(|law| kinds::times_seen(&history, law)).collect(),
            catches: catches(log, &laws, &locked_alarms, self.effort.threads)?,
            laws,
            odd: Vec::new(),
            unlike: Vec::new(),
            no_longer_caught,
            locked_alarms,
            rare: rare.map(|value| value.change).collect(),
            trial,
            duration: history.between(0, history.rows()),
            is_proved: structure.is_proved(),
            is_cut_short: structure.is_cut_short || relations.is_cut_short,
            proposals,
        })
    }

    fn check_earlier(&self, log: &Log<'_>) -> Result<(), LogError> {
        let Some(earlier) = &self.earlier else { return Ok(()) };
        earlier.validate()?;
        let mut pairs = earlier.columns.iter().zip(log.columns);
        let fits = pairs.len() == earlier.columns.len()
            && pairs.all(|(old, new)| old.is_numeric() == new.is_numeric());
        if fits { Ok(()) } else { Err(LogError::OtherColumns) }
    }

    /// Learns from the start of the log, and watches the rest.
    fn trial(
        &self,
        log: &Log<'_>,
        whole: &History<'_>,
        proposals: &mut u64,
    ) -> Result<Option<Trial>, LogError> {
        let seen = (log.rows() as u64 * tuning::TRIAL_PERCENT as u64 / 100) as usize;
        if seen == 0 || self.earlier.is_some() || (self.effort.stop)() {
            return Ok(None);
        }
        let history = History::new(log, seen, whole.timing)?;
        let share = (self.proposals / 2).min(self.proposals.saturating_sub(*proposals));
        let structure = Structure::find(&history, &self.effort, share, Completeness::Exact);
        *proposals += structure.proposals;
        let relations =
            Relations::find(&history, &self.effort, self.proposals.saturating_sub(*proposals));
        *proposals += relations.proposals;
        if (self.effort.stop)() {
            return Ok(None);
        }
        let mut laws =
            self.assemble(log, &history, &structure, &relations, &vec![1.0; log.columns.len()]);
        let start: Vec<_> = log.readings.iter().map(|column| &column[..seen]).collect();
        let start = Log { readings: &start, times: &log.times[..seen], ..*log };
        replay::repair(&start, &history, &mut laws, &[])?;
        let mut alarms = replay::alarms(log, &laws)?;
        debug_assert!(alarms.iter().all(|&(row, _)| row >= seen), "repair leaves no alarm");
        alarms.retain(|(_, alarm)| alarm.kind != AlarmKind::Silent);
        let duration = whole.between(seen as u32, whole.rows());
        Ok(Some(Trial { rows: log.rows() - seen, duration, alarms }))
    }

    /// Has each kind's learner add its laws. `caution` scales each column's margins.
    fn assemble(
        &self,
        log: &Log<'_>,
        history: &History<'_>,
        structure: &Structure,
        relations: &Relations,
        caution: &[f32],
    ) -> LawSet {
        let mut set = LawSet::default();
        set.columns = log.columns.to_vec();
        for (column, readings) in set.columns.iter_mut().zip(log.readings) {
            // Held readings do not show when they were reported, so there the caller must say.
            if !column.holds {
                column.patience = Some(patience(log, history, readings));
            }
        }
        for (at, column) in history.columns().zip(&mut set.columns) {
            column.pulse =
                history.discrete(at).filter(|_| !column.holds).map(|track| pulse(history, track));
        }
        (set.outage, set.silence) = (Some(history.timing.outage), Some(history.timing.silence()));
        structure.add_laws(history, caution, &mut set);
        interlocks::replace_permits(history, &mut set);
        relations.add_laws(history, &self.effort, caution, &mut set);
        bands::fit(
            history,
            &self.effort,
            caution,
            &|column| relations.ties_closely(column),
            &mut set,
        );
        signals::fit(history, &self.effort, relations, caution, &mut set);
        set.laws.sort_by_key(Law::column);
        set
    }
}

/// The longest time between two readings of a discrete column in which it cannot change and change back.
fn pulse(history: &History<'_>, track: &Discrete) -> Micros {
    let whole_stays = track.stays.windows(2).filter(|pair| pair[0].is_change && pair[1].is_change);
    let shortest = whole_stays.map(|pair| history.between(pair[0].start, pair[1].start)).min();
    // A stay is hidden only if it is a tick shorter than the time between the readings.
    let padded =
        |stay: Micros| (stay as f64 * tuning::PULSE_SHARE) as Micros + history.timing.tick / 2;
    let pulse = shortest.map_or(Micros::MAX, padded).min(history.timing.silence());
    let step = time_step(pulse / 10);
    pulse / step * step
}

/// How long a column may go without a reading.
fn patience(log: &Log<'_>, history: &History<'_>, readings: &[f32]) -> Micros {
    let rows = history.rows();
    let is_heard = |row: usize| !readings[row].is_nan() || log.is_left_out(row);
    let heard = (0..rows).filter(|&row| is_heard(row as usize)).chain([rows]);
    let (mut last, mut longest) = (0, 0);
    for row in heard {
        longest = history.between(last, row).max(longest);
        last = row;
    }
    let padded = longest.saturating_mul(tuning::QUIET_SPELL_MARGIN);
    let patience = padded.max(history.timing.tick.saturating_mul(tuning::PATIENCE_TICKS));
    let step = time_step(patience / 10);
    patience.div_ceil(step).saturating_mul(step)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::laws::testing::{TestLog, follower, switch};

    #[test]
    fn the_trial_reports_what_only_the_end_of_the_log_does_and_the_laws_allow_it() {
        let worked = switch(1, 200);
        let lamp = follower(&worked, |nth| if nth < 160 { 10 } else { 20 });
        TestLog::default().discrete(&worked).discrete(&lamp).as_log(|log| {
            let outcome = LawSearch::new().run(log).unwrap();
            let alarms = outcome.trial.unwrap().alarms;
            assert_eq!(
                alarms.iter().filter(|(_, alarm)| alarm.kind == AlarmKind::Late).count(),
                40
            );
            assert_eq!(replay::alarms(log, &outcome.laws).unwrap(), []);
        });
    }
}
