//! One search of the online learner on a frozen window, split into stages so that each call stays
//! short.
//!
//! Invariant: each stage but the search runs one theory over the window, and is charged to the budget.
//! So a call with a small budget takes one stage at most, and the result does not depend on how a
//! budget is split among calls.

use super::{OnlineLearner, TOLERANCE};
use crate::tuning::ATOM;
use crate::tuning::online::*;
use apperception_core::{Statement, cost};

#[derive(Clone, Copy)]
pub(super) struct Study {
    pub stage: Stage,
    began: u64,
    last_gain: u64,
    /// The judge's count of improvements when its best was last looked at.
    seen: u64,
}

/// What a study does next. In all but `Search`, the engine's working draft is the study's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// Has the serving theory judged on the new window.
    Price,
    /// Starts the chain from it.
    Load,
    Search,
    /// Tries the last trusted theory's next rule, from statement `from` on, in the best theory.
    Inherit {
        from: usize,
        misses: u32,
    },
    /// Gives up mending. An earlier mend may have fitted a wrong reading, so the trusted theory serves again.
    Restore,
    /// Serves the result, if it beats the serving theory on the steps studied.
    Serve {
        misses: u32,
    },
}

impl OnlineLearner<'_> {
    /// Whether a study has had its turn, and may give way to one of newer readings.
    pub(super) fn is_outdated(&self, study: Study) -> bool {
        let now = self.engine.proposals;
        // A short study mends a small change, and each that fails to settle things gets longer.
        let shortest = SHORTEST_STUDY.max((now - self.doubted_since) / 4).min(PATIENCE);
        let age = now - study.began;
        study.stage == Stage::Search && age >= shortest && age.is_multiple_of(WARM_UP)
    }

    pub(super) fn begin_study(&mut self) {
        self.study = None;
        let copied = self.frozen.copy(&self.live).ok();
        let task = copied.and_then(|()| self.frozen.task(&self.signature, TOLERANCE));
        if task.is_none_or(|task| self.engine.reset(&task).is_err()) {
            return;
        }
        // A cycle is slow to check. It predicts nothing if it has not come round twice, or if inputs steer.
        self.engine.most_nodes = self.engine.capacity.nodes.min(self.frozen.len() / 2);
        if task.is_some_and(|task| task.has_inputs()) {
            self.engine.skip_constructions();
        }
        let earlier = if self.is_mending { &self.last_trusted } else { &self.serving };
        let resumes = !earlier.is_empty() && self.engine.work.assign(earlier).is_ok();
        let began = self.engine.proposals;
        self.study = Some(Study {
            stage: if resumes { Stage::Price } else { Stage::Search },
            began,
            last_gain: began,
            seen: self.engine.judge.improvements.wrapping_sub(1),
        });
    }

    /// Searches up to the next look at the result, or the end of `budget`. Returns what it spent.
    pub(super) fn search(&mut self, mut study: Study, budget: u64) -> u64 {
        let Some(task) = self.frozen.task(&self.signature, TOLERANCE) else {
            self.study = None;
            return 0;
        };
        let engine = &mut self.engine;
        let until_look = WARM_UP - (engine.proposals - study.began) % WARM_UP;
        let spent = budget.min(until_look);
        engine.poll(&task, spent);
        if spent < until_look {
            return spent;
        }
        if self.is_mending {
            self.end_mending(study);
            return spent;
        }
        if study.seen != engine.judge.improvements {
            (study.seen, study.last_gain) = (engine.judge.improvements, engine.proposals);
            if let Some(best) = engine.judge.preferred()
                && engine.work.assign(best.theory).is_ok()
            {
                study.stage = Stage::Inherit { from: 0, misses: best.misses };
            }
        }
        self.study = Some(study).filter(|study| engine.proposals - study.last_gain < PATIENCE);
        spent
    }

    /// Has the mended theory served if it accounts for every step, and otherwise the trusted one.
    fn end_mending(&mut self, study: Study) {
        let engine = &mut self.engine;
        let mended = engine.judge.cheapest().filter(|best| best.misses == 0);
        let is_mended = mended.is_some_and(|best| engine.work.assign(best.theory).is_ok());
        let stage = if is_mended { Stage::Serve { misses: 0 } } else { Stage::Restore };
        self.study = Some(Study { stage, ..study });
    }

    /// Ends any study, and counts the whole window as not yet studied.
    pub(super) fn abandon_study(&mut self) {
        (self.study, self.frozen.end) = (None, 0);
    }

    /// Takes any stage but the search. Returns whether a new theory now serves.
    pub(super) fn take_stage(&mut self, study: Study) -> bool {
        let mut replaced = false;
        let task = self.frozen.task(&self.signature, TOLERANCE);
        let stage = match (study.stage, task) {
            (Stage::Price, Some(task)) => {
                let _ = self.engine.submit_work(&task);
                Stage::Load
            }
            (Stage::Load, Some(task)) => {
                self.engine.resume_work(&task);
                self.engine.chain.mends = self.is_mending;
                if self.is_mending && self.engine.run.is_none() {
                    Stage::Restore
                } else {
                    Stage::Search
                }
            }
            (Stage::Inherit { from, misses }, _) => {
                self.inherit(from, misses).unwrap_or(Stage::Serve { misses })
            }
            (Stage::Serve { misses }, _) => {
                replaced = self.beats_serving(misses) && self.serve_work().is_ok();
                if replaced {
                    self.catch_up();
                }
                if self.is_mending {
                    self.study = None;
                    return replaced;
                }
                Stage::Search
            }
            (Stage::Restore, _) => {
                replaced = *self.serving != *self.last_trusted
                    && self.engine.work.assign(&self.last_trusted).is_ok()
                    && self.serve_work().is_ok();
                if replaced {
                    self.catch_up();
                }
                self.is_mending = false;
                self.abandon_study();
                return replaced;
            }
            (Stage::Search, _) | (_, None) => Stage::Search,
        };
        self.study = Some(Study { stage, ..study });
        replaced
    }

    /// Adds the last trusted theory's next rule that the working draft lacks, and keeps it if it does
    /// no harm. `None` if there is no such rule.
    fn inherit(&mut self, mut from: usize, misses: u32) -> Option<Stage> {
        let (task, engine) = (self.frozen.task(&self.signature, TOLERANCE)?, &mut self.engine);
        let declarations = |statement: &&Statement| !statement.has_cost();
        let declared = self.last_trusted.iter().filter(declarations);
        declared.eq(engine.work.iter().filter(declarations)).then_some(())?;
        let is_lacking = |rule: &&[Statement]| {
            rule.len() > 1 && !engine.work.windows(rule.len()).any(|run| same_predicates(run, rule))
        };
        let rule = self.last_trusted[from..]
            .split_inclusive(|statement| !matches!(statement, Statement::If(_)))
            .inspect(|run| from += run.len())
            .find(is_lacking)?;
        let length = engine.work.len();
        let added = engine.work.extend(rule.iter().copied()).ok();
        let with_rule = added.and_then(|()| engine.judge.misses(&task, &engine.work).ok());
        let kept = with_rule.filter(|&new_misses| new_misses <= misses);
        if kept.is_none() {
            engine.work.truncate(length);
        }
        Some(Stage::Inherit { from, misses: kept.unwrap_or(misses) })
    }

    fn beats_serving(&self, misses: u32) -> bool {
        let miss = self.engine.judge.prior.miss.unwrap_or(ATOM);
        let price =
            |theory: &[Statement], misses: i64| i64::from(cost(theory)) * ATOM + misses * miss;
        let suffered =
            self.frozen.surprises.iter().skip(1).map(|&surprises| i64::from(surprises)).sum();
        self.serving.is_empty()
            || price(&self.engine.work, misses.into()) < price(&self.serving, suffered)
    }

    /// Runs the new monitor from its initial conditions up to the present, and notes its surprises.
    fn catch_up(&mut self) {
        let (unstudied, Some(monitor)) = (self.unstudied(), &mut self.monitor) else { return };
        monitor.set_replay_limit(0);
        let studied_in_live = self.live.len() - unstudied;
        for at in 0..self.frozen.len() {
            self.frozen.surprises[at] =
                monitor.step(self.frozen.step(at)).map_or(0, |report| report.surprises as u16);
            if let Some(same) = (at + studied_in_live).checked_sub(self.frozen.len()) {
                self.live.surprises[same] = self.frozen.surprises[at];
            }
        }
        for at in studied_in_live..self.live.len() {
            self.live.surprises[at] =
                monitor.step(self.live.step(at)).map_or(0, |report| report.surprises as u16);
        }
        monitor.set_replay_limit(REPLAY_LIMIT);
        let calm =
            self.live.surprises.iter().rev().take_while(|&&surprises| surprises == 0).count();
        self.streak = self.streak.min(calm);
        self.established &= calm >= unstudied;
    }
}

/// Whether two rules mention the same predicates, however their bodies are ordered.
fn same_predicates(left: &[Statement], right: &[Statement]) -> bool {
    let tagged = |statement: &Statement| match *statement {
        Statement::If(pattern) => Some((0, pattern.predicate)),
        Statement::Then(pattern) => Some((1, pattern.predicate)),
        Statement::Next(pattern) => Some((2, pattern.predicate)),
        _ => None,
    };
    left.last().map(tagged) == right.last().map(tagged)
        && right.iter().all(|statement| left.iter().any(|other| tagged(statement) == tagged(other)))
}
