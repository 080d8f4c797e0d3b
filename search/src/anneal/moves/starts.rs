//! Moves that change initial conditions. A link within one type is often a cycle, which any single
//! change would break, so links also have moves that keep cycles whole.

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
        let (shape, predicate) =
            (self.scorer.space.families[family], *self.scorer.space.shape(family));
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
        let other = self.unsettled_variable(&target)?;
        let within_type = latent && shape.is_unique() && predicate.types[0] == predicate.types[1];
        match self.rng.below(if within_type { 10 } else { 4 }) {
            0..=2 => {
                let value =
                    (self.value(&target, variable) + 1 + self.rng.below(shape.values() - 1))
                        % shape.values();
                self.assign(&target, &[(variable, value)])
            }
            3 => self.assign(
                &target,
                &[(variable, self.value(&target, other)), (other, self.value(&target, variable))],
            ),
            4..=5 => self.exchange(&target, variable, other),
            6..=7 => self.rotate(&target, [variable, other, self.subject_of(&target, variable)?]),
            _ => {
                let third = self.rng.below(shape.variables());
                self.rotate(&target, [variable, other, third])
            }
        }
    }

    fn value(&self, target: &Target, variable: usize) -> usize {
        self.scorer.start(target.episodes.start, target.family, variable)
    }

    fn subject_of(&self, target: &Target, value: usize) -> Option<usize> {
        (0..self.scorer.space.families[target.family].variables())
            .find(|&variable| self.value(target, variable) == value)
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

    /// Passes three variables' values round. In a cycle, that moves a stretch of it elsewhere.
    fn rotate(&mut self, target: &Target, [first, second, third]: [usize; 3]) -> Option<()> {
        (first != second && second != third && first != third).then_some(())?;
        self.assign(
            target,
            &[(first, second), (second, third), (third, first)]
                .map(|(variable, next)| (variable, self.value(target, next))),
        )
    }

    /// Makes two objects trade places in a link.
    fn exchange(&mut self, target: &Target, first: usize, second: usize) -> Option<()> {
        let traded = |object: usize| {
            if object == first {
                second
            } else if object == second {
                first
            } else {
                object
            }
        };
        let mut values = heapless::Vec::<_, 6>::new();
        for variable in 0..self.scorer.space.families[target.family].variables() {
            let value = traded(self.value(target, traded(variable)));
            if value != self.value(target, variable) {
                values.push((variable, value)).ok()?;
            }
        }
        self.assign(target, &values)
    }
}
