//! Chooses the template of the next run, as a bandit whose arms are recipes.
//!
//! The recipes that the readings suggest are run first, and keep a share of the runs while they gain.
//! Most runs go to the recipes and drafts that have scored best, discounted by the runs that they
//! have had. Every [`FAIR_SHARE`]th walks through the numbering of all recipes, in sweeps that each
//! go twice as far as the last and run a little longer. So every recipe is reached again and
//! again, with a growing budget, however badly it scores.

use super::recipe::Recipe;
use crate::score::Focus;
use crate::storage::arena::{Arena, List};
use crate::storage::bits::log2_sixteenths;
use crate::storage::rng::Rng;
use crate::tuning::ATOM;
use crate::tuning::plan::*;
use bytemuck::{Pod, Zeroable};

/// The score of a suggested recipe until one of its runs has finished.
const UNSCORED: i64 = i64::MAX;

/// A recipe that has been suggested or tried, for one focus.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Arm {
    recipe: Recipe,
    score: i64,
    focus: u16,
    /// The later runs that have ended at exactly this score, which suggests that there is no better.
    repeats: u8,
    /// One if the readings point to this recipe, and else zero.
    suggested: u8,
    visits: u32,
}

impl Arm {
    /// A suggestion fades as its runs end alike, or fail to reach the `best` score.
    fn suggestion_weight(&self, best: i64) -> usize {
        let failures = if self.score > best { self.visits / SUGGESTION_HALF_LIFE } else { 0 };
        (SUGGESTION_WEIGHT * usize::from(self.suggested))
            .unbounded_shr(u32::from(self.repeats) + failures)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Choice {
    /// Start from nothing in this template. The number doubles the length of the run that often.
    Start(Recipe, u32),
    /// Start in this template with some new parts.
    Extend(Recipe),
    /// Go on from one of the best drafts.
    Refine,
}

#[derive(Default)]
pub(crate) struct Schedule<'a> {
    arms: List<'a, Arm>,
    /// The runs since the sweep's last, and whether the next to begin is the sweep's.
    runs: u64,
    is_sweeping: bool,
    sweep: u32,
    numbered: u128,
}

/// A focus in the form that an arm stores.
fn focus_code(focus: Focus) -> u16 {
    focus.map_or(u16::MAX, u16::from)
}

/// A score plus a penalty for the runs that it has had, less some random noise. The lowest is run next.
pub(crate) fn discounted_score(score: i64, best: i64, visits: u32, rng: &mut Rng) -> i64 {
    // Scores spread in proportion to their size, so the discount does too.
    let unit = (best / VISIT_PENALTY_SHARE).clamp(ATOM, MOST_VISIT_PENALTY);
    score + unit * log2_sixteenths(visits + 1) / 16 - rng.exponential(unit)
}

impl<'a> Schedule<'a> {
    pub fn new(words: &mut Arena<'a, u64>, recipes: usize) -> Self {
        Self { arms: words.list(recipes), ..Self::default() }
    }

    pub fn reset(&mut self) {
        self.arms.clear();
        (self.runs, self.is_sweeping, self.sweep, self.numbered) = (0, false, 0, 0);
    }

    fn arms_for(&self, focus: Focus) -> impl Iterator<Item = &Arm> + Clone {
        self.arms.iter().filter(move |arm| arm.focus == focus_code(focus))
    }

    /// Gives `recipe` a share of the runs for `focus`, which a bad start does not cost it.
    /// Suggestions may fill half of the arms, and any more are ignored.
    pub fn suggest(&mut self, recipe: Recipe, focus: Focus) {
        let is_new = self.arms_for(focus).all(|arm| arm.recipe != recipe);
        let focus = focus_code(focus);
        if is_new && 2 * self.arms.len() < self.arms.capacity() {
            _ = self.arms.push(Arm {
                recipe,
                score: UNSCORED,
                focus,
                suggested: 1,
                ..Arm::default()
            });
        }
    }

    /// Whether the next run is the fair sweep's, which must be about the whole task.
    pub fn is_fair_turn(&self) -> bool {
        self.runs + 1 >= FAIR_SHARE
    }

    pub fn choose(&mut self, focus: Focus, rng: &mut Rng) -> Choice {
        if self.is_fair_turn() {
            if self.numbered >> self.sweep >= FIRST_SWEEP {
                (self.sweep, self.numbered) = (self.sweep + 1, 0);
            }
            (self.is_sweeping, self.numbered) = (true, self.numbered + 1);
            return Choice::Start(Recipe::numbered(self.numbered - 1), self.sweep / 2);
        }
        let best = self.arms_for(focus).map(|arm| arm.score).min().unwrap_or(UNSCORED);
        if let Some(Arm { recipe, score, visits, .. }) = self.draw_suggestion(focus, best, rng) {
            if score == UNSCORED {
                // Its run may not fit in the storage and never report. So the attempt counts as a visit
                // at once, and further ones as repeats, which make the suggestion fade.
                self.record(recipe, focus, UNSCORED);
            }
            let finished_runs = visits.saturating_sub(1);
            return Choice::Start(recipe, finished_runs.min(SUGGESTION_DOUBLINGS));
        }
        let tried = self.arms_for(focus).filter(|arm| arm.score != UNSCORED);
        let promising = tried.min_by_key(|arm| discounted_score(arm.score, best, arm.visits, rng));
        let Arm { recipe, visits, repeats, .. } = promising.copied().unwrap_or_default();
        let choices = [
            (Choice::Start(recipe, visits.min(3)), 20 >> repeats.min(3)),
            (Choice::Extend(Recipe::default()), 20),
            (Choice::Extend(recipe), 12),
            (Choice::Refine, 36),
        ];
        rng.weighted(&choices).unwrap_or(Choice::Refine)
    }

    /// A suggestion that has not been tried yet or else, by their weights, perhaps one that has.
    fn draw_suggestion(&self, focus: Focus, best: i64, rng: &mut Rng) -> Option<Arm> {
        let arms = self.arms_for(focus).copied();
        arms.clone().find(|arm| arm.visits == 0).or_else(|| {
            let weights: usize = arms.clone().map(|arm| arm.suggestion_weight(best)).sum();
            // Until some run has finished, a second thread has no scores by which to choose another.
            let others = if best == UNSCORED { 0 } else { UNSUGGESTED_WEIGHT };
            let (drawn, mut passed) = (rng.below(weights + others), 0);
            arms.clone().find(|arm| {
                passed += arm.suggestion_weight(best);
                drawn < passed
            })
        })
    }

    /// Counts a run that has begun. A choice that could not be set up does not use up a turn.
    pub fn count_run(&mut self) {
        self.runs = if core::mem::take(&mut self.is_sweeping) { 0 } else { self.runs + 1 };
    }

    pub fn record(&mut self, recipe: Recipe, focus: Focus, score: i64) {
        let (focus, key) = (focus_code(focus), recipe.key());
        if let Some(arm) =
            self.arms.iter_mut().find(|arm| arm.focus == focus && arm.recipe.key() == key)
        {
            arm.repeats = if score < arm.score {
                0
            } else {
                arm.repeats.saturating_add((score == arm.score).into())
            };
            // Threads may all begin a suggestion before any has finished it. That is one visit.
            arm.visits += u32::from(score != UNSCORED || arm.visits == 0);
            arm.score = arm.score.min(score);
            return;
        }
        let arm = Arm { recipe, score, focus, visits: 1, ..Arm::default() };
        if self.arms.push(arm).is_err()
            && let Some(worst) = self
                .arms
                .iter_mut()
                .filter(|held| held.focus == focus && held.suggested == 0)
                .max_by_key(|held| held.score)
        {
            *worst = arm;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::templates::part::{Kind, Part};
    use std::{collections::HashMap, vec};

    #[derive(Clone, Copy, Default)]
    struct Tally {
        runs: usize,
        doublings: u32,
    }

    /// The runs that each recipe gets, and its longest, when only the empty recipe scores well,
    /// give or take `spread`.
    fn run_with_one_favourite(runs: usize, spread: usize) -> HashMap<u64, Tally> {
        let mut words = vec![0; 1024];
        let mut schedule = Schedule::new(&mut Arena::new(&mut words), 8);
        let (mut rng, mut seen) = (Rng::new(1), HashMap::<_, Tally>::new());
        for _ in 0..runs {
            if let Choice::Start(recipe, doublings) = schedule.choose(None, &mut rng) {
                schedule.record(
                    recipe,
                    None,
                    if recipe.parts().is_empty() {
                        ATOM + rng.below(spread) as i64
                    } else {
                        1 << 30
                    },
                );
                let tally = seen.entry(recipe.key()).or_default();
                tally.runs += 1;
                tally.doublings = tally.doublings.max(doublings);
            }
            schedule.count_run();
        }
        seen
    }

    #[test]
    fn hopeless_templates_come_round_again_with_longer_runs() {
        let seen = run_with_one_favourite(2_200_000, 0);
        for kind in Kind::ALL {
            for (subject, detail) in [(0, 0), (0, 2), (1, 1), (0, 3), (2, 1)] {
                let part = Part::new(kind, subject, detail);
                let Tally { runs, doublings } = seen[&Recipe::of([part]).key()];
                assert!(runs >= 2 && doublings >= 2, "{part:?}: {runs} runs");
                assert!(seen.contains_key(
                    &Recipe::of([part, Part::new(Kind::FIXED_RELATION, 0, 0)]).key()
                ));
            }
        }
    }

    #[test]
    fn most_time_goes_to_the_promising_template() {
        let seen = run_with_one_favourite(10_000, 1 << 20);
        let others: usize = seen.values().map(|tally| tally.runs).sum::<usize>() - seen[&0].runs;
        assert!(seen[&0].runs > 3 * others);
    }

    /// The runs in a thousand that a suggestion gets after it has scored badly `failures` times.
    fn suggested_runs(failures: u8) -> usize {
        let suggested = Recipe::of([Part::new(Kind::Timer, 0, 3)]);
        let mut words = vec![0; 1024];
        let mut schedule = Schedule::new(&mut Arena::new(&mut words), 8);
        schedule.suggest(suggested, None);
        schedule.record(Recipe::default(), None, ATOM);
        for failure in 0..failures {
            schedule.record(suggested, None, (1 << 30) + i64::from(failure));
        }
        // More recipes than there is room for, all of which score better.
        for size in 2..20 {
            schedule.record(Recipe::of([Part::new(Kind::Relay, 0, size)]), None, 1 << 20);
        }
        let mut rng = Rng::new(1);
        let is_suggested =
            |choice: &Choice| matches!(choice, Choice::Start(recipe, _) if *recipe == suggested);
        (0..1000).map(|_| schedule.choose(None, &mut rng)).filter(is_suggested).count()
    }

    #[test]
    fn a_suggested_template_gets_two_runs_in_five_even_after_a_bad_start() {
        assert!((300..500).contains(&suggested_runs(2)));
    }

    #[test]
    fn a_suggestion_that_keeps_failing_fades() {
        assert!((10..80).contains(&suggested_runs(16)));
    }

    /// The first runs, none of which has finished.
    fn first_runs(suggestions: [Recipe; 2]) -> [Choice; 1000] {
        let mut words = vec![0; 1024];
        let mut schedule = Schedule::new(&mut Arena::new(&mut words), 8);
        suggestions.into_iter().for_each(|recipe| schedule.suggest(recipe, None));
        let mut rng = Rng::new(1);
        [(); 1000].map(|()| schedule.choose(None, &mut rng))
    }

    #[test]
    fn every_suggestion_is_begun_once_before_anything_else() {
        let suggestions = [Recipe::default(), Recipe::of([Part::new(Kind::Echo, 0, 0)])];
        assert_eq!(
            first_runs(suggestions)[..2],
            suggestions.map(|recipe| Choice::Start(recipe, 0))
        );
    }

    #[test]
    fn a_suggestion_that_cannot_be_set_up_is_given_up() {
        let too_large = Recipe::of([Part::new(Kind::Relay, 0, 255)]);
        let is_too_large =
            |choice: &&Choice| matches!(choice, Choice::Start(recipe, _) if *recipe == too_large);
        assert!(first_runs([too_large; 2]).iter().filter(is_too_large).count() < 10);
    }

    #[test]
    fn runs_that_have_only_begun_do_not_lengthen_the_next() {
        let suggested = Recipe::of([Part::new(Kind::Echo, 0, 0)]);
        assert_eq!(first_runs([suggested; 2])[..4], [Choice::Start(suggested, 0); 4]);
    }

    #[test]
    fn the_sweep_keeps_its_turn_when_two_runs_begin_together() {
        let mut schedule = Schedule::default();
        (0..FAIR_SHARE).for_each(|_| schedule.count_run());
        assert!(schedule.is_fair_turn());
    }

    #[test]
    fn a_template_that_keeps_ending_alike_is_run_less() {
        let [alike, varied] =
            [0, 1 << 20].map(|spread| run_with_one_favourite(10_000, spread)[&0].runs);
        assert!(2 * alike < varied, "{alike} against {varied}");
    }
}
