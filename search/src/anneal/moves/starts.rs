//! Moves that change initial conditions.

use super::Proposer;
use crate::score::Place;
use crate::tuning::anneal::*;
use core::ops::Range;

/// The variables of one family in some episodes, edited together.
struct Target {
    family: usize,
    episodes: Range<usize>,
}

impl Proposer<'_, '_> {
    pub(super) fn change_start(&mut self) -> Option<()> {
        let family = self.rng.member(self.move_set.unsettled)?;
        let values = self.scorer.space.families[family].values();
        let episodes = self.scorer.timeline.episodes();
        let latent = self.scorer.space.latent.has(family);
        // What never changes is most likely the same in every episode.
        let together = latent
            && self.rng.percent(if self.scorer.rulebook.writers[family].is_empty() {
                ALL_EPISODES_CHANCE[0]
            } else {
                ALL_EPISODES_CHANCE[1]
            });
        let episode = self.rng.below(episodes);
        let target =
            Target { family, episodes: if together { 0..episodes } else { episode..episode + 1 } };

        let variable = self.unsettled_variable(&target)?;
        let value = self.value(&target, variable);
        if self.rng.percent(SWAPPED_START_CHANCE) {
            let other = self.unsettled_variable(&target)?;
            return self.assign(&target, &[(variable, self.value(&target, other)), (other, value)]);
        }
        let new_value = (value + 1 + self.rng.below(values - 1)) % values;
        self.assign(&target, &[(variable, new_value)])
    }

    fn value(&self, target: &Target, variable: usize) -> usize {
        self.scorer.start(target.episodes.start, target.family, variable)
    }

    fn unsettled_variable(&mut self, target: &Target) -> Option<usize> {
        let (family, lane) =
            (target.family, self.scorer.timeline.lanes(target.episodes.start).start);
        let variables = self.scorer.space.families[family].variables();
        let first = self.rng.below(variables);
        let unsettled = |&variable: &usize| {
            !self.scorer.trusts(family) || !self.scorer.is_sensed(Place { family, variable, lane })
        };
        (first..variables).chain(0..first).find(unsettled)
    }

    fn assign(&mut self, target: &Target, values: &[(usize, usize)]) -> Option<()> {
        values
            .iter()
            .any(|&(variable, value)| self.value(target, variable) != value)
            .then_some(())?;
        for episode in target.episodes.clone() {
            for &(variable, value) in values {
                self.scorer.set_start(episode, target.family, variable, value)?;
            }
        }
        Some(())
    }
}
