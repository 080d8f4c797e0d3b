//! The scorer on its own, for this project's benchmarks and fuzz targets. Not a stable interface.

use crate::moves::Proposer;
use crate::plan::Opening;
use crate::templates::part::Restless;
use crate::{Learner, chain::Chain};
use alloc::vec::Vec;
use apperception_core::{Statement, Tolerance};

/// What the scorer says of the draft in hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Score {
    /// Price and weighted faults.
    pub energy: i64,
    /// Readings missed.
    pub misses: i64,
    /// Clashes, and objects apart.
    pub broken: i64,
}

/// A chain that is moved by hand.
pub struct Probe<'p, 'a>(&'p mut Learner<'a>);

impl<'p, 'a> Probe<'p, 'a> {
    /// Loads a well-formed draft. `None` if the chain cannot hold it.
    pub fn new(learner: &'p mut Learner<'a>, draft: &[Statement]) -> Option<Self> {
        learner.engine.work.assign(draft).ok()?;
        learner
            .engine
            .begin(&learner.task, None, &Restless::new(), Opening { length: u32::MAX, heat: 99 })
            .ok()?;
        Some(Self(learner))
    }

    /// Draws moves until one makes a candidate, scores it, and keeps it if its energy is at most `slack`
    /// higher. With `in_full` it is scored to the end, even once it is known to be worse than that.
    pub fn try_candidate(&mut self, slack: i64, in_full: bool) -> bool {
        let Chain { scorer, repertoire, .. } = &mut self.0.engine.chain;
        let limit = scorer.energy().saturating_add(slack);
        for _ in 0..1000 {
            let proposed =
                Proposer { scorer, repertoire, template: None, dice: &mut self.0.engine.dice }
                    .propose()
                    .is_some();
            if proposed
                && scorer.settles_within(if in_full {
                    i64::MAX
                } else {
                    limit.max(scorer.totals.price())
                })
                && scorer.energy() <= limit
            {
                scorer.commit();
                return true;
            }
            scorer.undo();
            if proposed {
                break;
            }
        }
        false
    }

    /// Makes proposals as a search does, with early rejection and changing weights.
    pub fn anneal(&mut self, mut proposals: u64) {
        let engine = &mut self.0.engine;
        while proposals > 0 {
            proposals -= u64::from(engine.chain.advance(proposals, None, &mut engine.dice));
        }
    }

    /// The score as it has been kept up to date.
    pub fn score(&self) -> Score {
        let scorer = &self.0.engine.chain.scorer;
        Score {
            energy: scorer.energy(),
            misses: scorer.totals.misses,
            broken: scorer.totals.clashes + scorer.totals.apart,
        }
    }

    /// The score of the same draft, loaded from nothing. `None` if it does not fit, as when a rule's join
    /// is too wide in some state on the way to the fixpoint.
    pub fn fresh_score(&mut self) -> Option<Score> {
        self.draft();
        let Learner { engine, task } = self.0;
        // A theory omits the initial values that static rules override, but the prior sees them.
        let scorer = &engine.chain.scorer;
        engine.work.filter_map(|statement| {
            Some(statement).filter(|statement| !matches!(statement, Statement::Initially(..)))
        });
        for (episode, family) in (0..task.episodes())
            .flat_map(|episode| scorer.scored.map(move |family| (episode, family)))
        {
            let start = |variable| {
                scorer.space.atom(family, variable, scorer.start(episode.into(), family, variable))
            };
            engine
                .work
                .extend(
                    (0..scorer.space.families[family].variables())
                        .map(|variable| Statement::Initially(episode, start(variable))),
                )
                .ok()?;
        }
        let rules = scorer.active.len();
        let resynchronise = !matches!(task.tolerance(), Tolerance::Noise(_));
        let _ = engine.chain.scorer.load(
            task,
            &engine.work,
            None,
            None,
            resynchronise,
            &mut engine.dice,
        );
        (engine.chain.scorer.active.len() == rules).then(|| self.score())
    }

    /// The draft in hand, as a theory.
    pub fn draft(&mut self) -> Option<Vec<Statement>> {
        let engine = &mut self.0.engine;
        engine
            .work
            .filter_map(|statement| Some(statement).filter(|statement| !statement.has_cost()));
        engine.chain.scorer.write(&mut engine.work).ok()?;
        Some(engine.work.to_vec())
    }
}
