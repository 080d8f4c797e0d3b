//! The scorer on its own, for this project's benchmarks and fuzz targets. Not a stable interface.

use crate::Learner;
use crate::anneal::chain::Chain;
use crate::anneal::moves::Proposer;
use crate::plan::runs::RunSettings;
use crate::plan::templates::part::NewParts;
use crate::score::Scorer;
use crate::theory::rule::Rule;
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
    /// Objects apart alone.
    pub apart: i64,
}

/// A move that has been drawn, and can be scored later from the same draft.
pub struct Candidate(Vec<Edit>);

#[derive(Clone, Copy, PartialEq)]
enum Edit {
    Rule { slot: usize, rule: Option<Rule> },
    Start { episode: usize, family: usize, variable: usize, value: usize },
}

/// The edits that would make any draft of the same signature into the one in hand.
fn contents(scorer: &Scorer<'_>) -> Vec<Edit> {
    let rule = |slot| Edit::Rule {
        slot,
        rule: scorer.rulebook.active.has(slot).then(|| scorer.rulebook.rules[slot]),
    };
    let mut edits: Vec<_> = (0..scorer.rulebook.rules.len()).map(rule).collect();
    for episode in 0..scorer.timeline.episodes() {
        for family in scorer.scope.scored {
            edits.extend((0..scorer.space.families[family].variables()).map(|variable| {
                let value = scorer.start(episode, family, variable);
                Edit::Start { episode, family, variable, value }
            }));
        }
    }
    edits
}

/// A chain that is moved by hand.
pub struct Probe<'p, 'a> {
    learner: &'p mut Learner<'a>,
}

impl<'p, 'a> Probe<'p, 'a> {
    /// Loads a well-formed draft. `None` if the chain cannot hold it.
    pub fn new(learner: &'p mut Learner<'a>, draft: &[Statement]) -> Option<Self> {
        // A guess that is taken for a reading would give misses that core does not count.
        learner.engine.chain.scorer.guesses.filter_map(|guess| (!guess.is_firm()).then_some(guess));
        learner.engine.work.assign(draft).ok()?;
        learner
            .engine
            .begin(
                &learner.task,
                None,
                &NewParts::default(),
                RunSettings { length: u32::MAX, heat: 99 },
            )
            .ok()?;
        (!learner.engine.chain.scorer.is_suspended).then_some(Self { learner })
    }

    /// Draws moves until one makes a candidate, scores it, and keeps it if its energy is at most `slack`
    /// higher. With `in_full` it is scored to the end, even once it is known to be worse than that.
    pub fn try_candidate(&mut self, slack: i64, in_full: bool) -> bool {
        let Chain { scorer, move_set, .. } = &mut self.learner.engine.chain;
        let limit = scorer.energy().saturating_add(slack);
        for _ in 0..1000 {
            let proposed =
                Proposer { scorer, move_set, template: None, rng: &mut self.learner.engine.rng }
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

    /// Draws a move as the chain would. `None` if it came to nothing.
    pub fn draw_candidate(&mut self) -> Option<Candidate> {
        let Chain { scorer, move_set, .. } = &mut self.learner.engine.chain;
        let (before, rng) = (contents(scorer), &mut self.learner.engine.rng);
        let proposed = Proposer { scorer, move_set, template: None, rng }.propose();
        let changed = contents(scorer).into_iter().zip(before).filter(|(new, old)| new != old);
        let edits: Vec<_> = changed.map(|(new, _)| new).collect();
        scorer.undo();
        proposed.filter(|()| !edits.is_empty()).map(|()| Candidate(edits))
    }

    /// Scores a candidate to the end, and undoes it. `None` if the scorer cannot hold it.
    pub fn score_candidate(&mut self, candidate: &Candidate) -> Option<Score> {
        let scorer = &mut self.learner.engine.chain.scorer;
        let edited = candidate.0.iter().try_for_each(|edit| match *edit {
            Edit::Rule { slot, rule } => scorer.set_rule(slot, rule),
            Edit::Start { episode, family, variable, value } => {
                scorer.set_start(episode, family, variable, value)
            }
        });
        let score = (edited.is_some() && scorer.settles_within(i64::MAX)).then(|| self.score());
        self.learner.engine.chain.scorer.undo();
        score
    }

    /// Makes proposals as a search does, with early rejection and changing weights.
    pub fn anneal(&mut self, mut proposals: u64) {
        let engine = &mut self.learner.engine;
        while proposals > 0 {
            let charged = engine.chain.advance(proposals, None, &mut engine.rng);
            proposals = proposals.saturating_sub(charged.into());
        }
    }

    /// The score as it has been kept up to date.
    pub fn score(&self) -> Score {
        let scorer = &self.learner.engine.chain.scorer;
        Score {
            energy: scorer.energy(),
            misses: scorer.totals.misses,
            broken: scorer.totals.clashes + scorer.totals.apart,
            apart: scorer.totals.apart,
        }
    }

    /// The score of the same draft, loaded from nothing. `None` if it does not fit, as when a rule's join
    /// is too wide in some state on the way to the fixpoint.
    pub fn fresh_score(&mut self) -> Option<Score> {
        self.draft();
        let Learner { engine, task } = self.learner;
        // A theory omits the initial values that static rules override, but the prior sees them.
        let scorer = &engine.chain.scorer;
        engine.work.filter_map(|statement| {
            Some(statement).filter(|statement| !matches!(statement, Statement::Initially(..)))
        });
        for (episode, family) in (0..task.episodes())
            .flat_map(|episode| scorer.scope.scored.map(move |family| (episode, family)))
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
        let rules = scorer.rulebook.active.len();
        let resynchronise = !matches!(task.tolerance(), Tolerance::Noise(_));
        let _ = engine.chain.scorer.load(
            task,
            &engine.work,
            None,
            None,
            resynchronise,
            &mut engine.rng,
        );
        (engine.chain.scorer.rulebook.active.len() == rules).then(|| self.score())
    }

    /// The draft in hand, as a theory.
    pub fn draft(&mut self) -> Option<Vec<Statement>> {
        let engine = &mut self.learner.engine;
        engine
            .work
            .filter_map(|statement| Some(statement).filter(|statement| !statement.has_cost()));
        engine.chain.scorer.write(&mut engine.work).ok()?;
        Some(engine.work.to_vec())
    }
}
