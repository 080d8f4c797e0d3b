//! Sets up the next run: what it focuses on, the draft that it starts from, and how long it is.
//!
//! With several sensed families the search divides: some runs explain one family alone, taking the
//! others as given. The best such pieces are joined and shrunk as one.

use crate::plan::engine::{Engine, Run, piece_key};
use crate::plan::templates::loose::constrain_at_random;
use crate::plan::templates::part::{NewParts, Part};
use crate::plan::templates::recipe::Recipe;
use crate::plan::templates::schedule::{Choice, discounted_score};
use crate::plan::templates::survey::Survey;
use crate::score::Focus;
use crate::storage::arena::Full;
use crate::storage::bits::Set;
use crate::theory::builder::Builder;
use crate::theory::draft;
use crate::theory::space::{Extent, Predicate};
use crate::tuning::anneal::{FULL_HEAT, ROUND};
use crate::tuning::plan::*;
use apperception_core::{Task, Tolerance, rules};

/// The length of a run, in proposals, and how hot it starts.
#[derive(Clone, Copy)]
pub(crate) struct RunSettings {
    pub length: u32,
    /// Up to [`FULL_HEAT`].
    pub heat: i64,
}

impl Engine<'_> {
    pub(crate) fn plan(&mut self, task: &Task<'_>) -> Result<Run, Full> {
        let mut new_parts = NewParts::default();
        if self.options.template.is_some() {
            let settings = self.draft_in_template(task)?;
            self.begin(task, None, &new_parts, settings)?;
            return Ok(Run { focus: None, recipe: None });
        }
        // Where misses are tolerated, a few pieces already make a theory.
        let complete = { self.sensed }.all(|family| self.best_piece(family).is_some());
        let joinable = complete || task.tolerance() != Tolerance::Exact;
        if self.pieces_changed && joinable {
            return self.join_pieces(task, if complete { SHORTEST_RUN } else { ROUND });
        }
        let focus = self.choose_focus();
        let (recipe, mut settings) = match self.schedule.choose(focus, &mut self.rng) {
            Choice::Start(recipe, doublings) => {
                self.instantiate(task, recipe, focus, &mut new_parts)?;
                (
                    Some(recipe),
                    RunSettings {
                        length: SHORTEST_RUN << doublings.min(MOST_DOUBLINGS),
                        heat: FULL_HEAT,
                    },
                )
            }
            Choice::Extend(mut recipe) => {
                self.instantiate(task, recipe, focus, &mut new_parts)?;
                let most = if recipe.parts().is_empty() { 3 } else { 1 };
                for _ in 0..self.rng.weighted(&NEW_PARTS).unwrap_or(1).min(most) {
                    recipe.push(self.add_part(task, focus, &mut new_parts)?).ok_or(Full)?;
                }
                (Some(recipe), RunSettings { length: SHORTEST_RUN, heat: FULL_HEAT })
            }
            Choice::Refine => (None, self.draft_from_archive(task, focus, &mut new_parts)?),
        };
        let is_first_look = focus.is_some_and(|family| self.best_piece(family.into()).is_none());
        if is_first_look && task.total_steps() >= LONG_TASK {
            settings.length = FIRST_LOOK;
        }
        self.begin(task, focus, &new_parts, settings)?;
        self.schedule.count_run();
        Ok(Run { focus, recipe })
    }

    /// Puts in `work` a connected template of up to `most_parts` random parts.
    #[cfg(feature = "exact")]
    pub(crate) fn suggest_signature(
        &mut self,
        task: &Task<'_>,
        most_parts: u64,
    ) -> Result<NewParts, Full> {
        let mut new_parts = NewParts::default();
        self.work.assign(&self.base)?;
        for _ in 0..self.rng.below(most_parts as usize + 1) {
            self.add_part(task, None, &mut new_parts)?;
        }
        self.load_signature(task)?;
        self.connect(task).map(|()| new_parts)
    }

    fn best_piece(&self, family: usize) -> Option<usize> {
        let slots = [true, false]
            .into_iter()
            .filter_map(|valid| self.pieces.find(piece_key(family, valid)));
        slots.min_by_key(|&slot| self.pieces.labels[slot].score)
    }

    fn choose_focus(&mut self) -> Focus {
        if !self.divides() || self.schedule.is_fair_turn() {
            return None;
        }
        let draws = [(); 2].map(|()| self.rng.member(self.sensed));
        let label = |family: usize| self.best_piece(family).map(|slot| self.pieces.labels[slot]);
        let untried: Set = self.sensed.filter(|&family| label(family).is_none()).collect();
        let unsolved: Set = self
            .sensed
            .filter(|&family| label(family).is_some_and(|piece| piece.faults > 0))
            .collect();
        // Of two, the dearer piece has more to gain.
        let dearer = draws
            .into_iter()
            .flatten()
            .max_by_key(|&family| label(family).map(|label| label.score));
        let family = match self.rng.below(100) {
            0..UNTRIED_CHANCE if !untried.is_empty() => self.rng.member(untried),
            0..UNSOLVED_CHANCE if !unsolved.is_empty() => self.rng.member(unsolved),
            chance if chance < DEARER_CHANCE => dearer,
            _ => None,
        };
        family.map(|family| family as u8)
    }

    /// Puts in `work` the template that `recipe` describes.
    fn instantiate(
        &mut self,
        task: &Task<'_>,
        recipe: Recipe,
        focus: Focus,
        new_parts: &mut NewParts,
    ) -> Result<(), Full> {
        self.work.assign(&self.base)?;
        recipe.parts().iter().try_for_each(|&part| {
            self.load_signature(task)?;
            self.grow(task, part, focus, new_parts)
        })
    }

    /// Appends a part to the working draft, whose signature is loaded.
    fn grow(
        &mut self,
        task: &Task<'_>,
        part: Part,
        focus: Focus,
        new_parts: &mut NewParts,
    ) -> Result<(), Full> {
        let families = focus.map_or(self.sensed, |family| Set::of(family.into()));
        let (space, scratch) = self.chain.scorer.scratch();
        part.grow(
            &mut self.work,
            &mut Survey { task, space, scratch, families },
            new_parts,
            &mut self.rng,
        )
    }

    fn add_part(
        &mut self,
        task: &Task<'_>,
        focus: Focus,
        new_parts: &mut NewParts,
    ) -> Result<Part, Full> {
        self.load_signature(task)?;
        let space = &self.chain.scorer.space;
        let part = Part::draw(space, Extent::of(task.signature()).types, focus, &mut self.rng)
            .ok_or(Full)?;
        self.grow(task, part, focus, new_parts).map(|()| part)
    }

    fn draft_in_template(&mut self, task: &Task<'_>) -> Result<RunSettings, Full> {
        let length = SHORTEST_RUN << self.rng.below(4);
        // A faulty draft is not reheated, since it mostly comes back as it was.
        if let Some(best) = self.judge.preferred().filter(|_| self.rng.percent(REHEAT_CHANCE)) {
            self.work.assign(best.theory)?;
            return Ok(RunSettings { length, heat: REHEAT });
        }
        self.work.assign(&self.base)?;
        self.load_signature(task)?;
        constrain_at_random(&mut self.work, &self.chain.scorer.space, &mut self.rng)?;
        Ok(RunSettings { length, heat: FULL_HEAT })
    }

    /// Puts a good draft for the focus in `work`.
    fn fetch(&mut self, focus: Focus) -> Result<(), Full> {
        let Some(family) = focus.map(usize::from) else {
            let (labels, rng) = (&mut self.elites.labels, &mut self.rng);
            let best = labels.iter().map(|label| label.score).min().ok_or(Full)?;
            let slot = (0..labels.len())
                .min_by_key(|&slot| {
                    discounted_score(labels[slot].score, best, labels[slot].visits, rng)
                })
                .ok_or(Full)?;
            labels[slot].visits += 1;
            return self.work.assign(self.elites.get(slot));
        };
        self.work.assign(self.pieces.get(self.best_piece(family).ok_or(Full)?))
    }

    /// Takes a good draft, and perhaps gives it another part.
    fn draft_from_archive(
        &mut self,
        task: &Task<'_>,
        focus: Focus,
        new_parts: &mut NewParts,
    ) -> Result<RunSettings, Full> {
        self.fetch(focus)?;
        if self.rng.percent(GROWING_CHANCE) {
            self.add_part(task, focus, new_parts)?;
        }
        Ok(RunSettings {
            length: SHORTEST_RUN << self.rng.below(2),
            heat: LEAST_REFINING_HEAT
                + self.rng.below((FULL_HEAT - LEAST_REFINING_HEAT) as usize) as i64,
        })
    }

    fn join_pieces(&mut self, task: &Task<'_>, length: u32) -> Result<Run, Full> {
        self.pieces_changed = false;
        self.work.assign(&self.base)?;
        for family in self.sensed {
            if let Some(slot) =
                self.pieces.find(piece_key(family, true)).or(self.best_piece(family))
            {
                draft::append(&mut self.work, &self.base, self.pieces.get(slot))?;
            }
        }
        self.begin(task, None, &NewParts::default(), RunSettings { length, heat: JOINING_HEAT })?;
        Ok(Run { focus: None, recipe: None })
    }

    /// Adds the links without which the working draft could never meet spatial unity.
    fn connect(&mut self, task: &Task<'_>) -> Result<(), Full> {
        for _ in 0..=self.capacity.extent.types {
            let scorer = &mut self.chain.scorer;
            scorer.connections.load(&scorer.space, &self.work)?;
            let Some([from, to]) = scorer.connections.missing_link(&scorer.space) else { break };
            let mut builder = Builder::new(&mut self.work);
            let link = builder.relation(from, to)?;
            if from == to {
                builder.cycle(link, scorer.space.objects(from))?;
            }
            self.load_signature(task)?;
        }
        Ok(())
    }

    /// The sensed families whose pieces read `family` within a step, directly or not. If its own piece
    /// read them so too, the pieces would explain each other in a circle and could not be joined.
    fn derived_from(&self, family: usize) -> Set {
        let (space, given) = (&self.chain.scorer.space, Extent::of(&self.base).predicates);
        let mut derived = Set::of(family);
        loop {
            let reads_derived = |&slot: &usize| {
                let conditions = rules(self.pieces.get(slot))
                    .filter(|rule| !rule.causal)
                    .flat_map(|rule| rule.body());
                let mut sensed = conditions
                    .filter(|atom| atom.predicate.index() < given)
                    .filter_map(|atom| space.predicate(atom.predicate.0).family());
                sensed.any(|source| derived.has(source))
            };
            let slots = (0..self.pieces.labels.len()).filter(reads_derived);
            let readers: Set =
                slots.map(|slot| (self.pieces.labels[slot].key / 2) as usize).collect();
            if (readers - derived).is_empty() {
                return derived - Set::of(family);
            }
            derived |= readers;
        }
    }

    /// Starts the chain on the working draft.
    pub(crate) fn begin(
        &mut self,
        task: &Task<'_>,
        focus: Focus,
        new_parts: &NewParts,
        settings: RunSettings,
    ) -> Result<(), Full> {
        self.load_signature(task)?;
        if self.options.template.is_none() && focus.is_none() {
            self.connect(task)?;
        }
        let space = &mut self.chain.scorer.space;
        if let Some(template) = &self.options.template {
            for (listed, flag) in
                [(template.permanent, Predicate::PERMANENT), (template.unused, Predicate::UNUSED)]
            {
                listed
                    .iter()
                    .try_for_each(|id| {
                        space
                            .predicates
                            .get_mut(id.index())
                            .map(|predicate| predicate.flags |= flag)
                    })
                    .ok_or(Full)?;
            }
        } else {
            let released: Set = space.families_of(&new_parts.fluents);
            (space.latent - draft::driven_families(&self.work, space) - released)
                .for_each(|family| space.make_permanent(family));
        }
        // Under surprise, static rules see a state before its readings, which the scorer does not keep.
        self.chain.scorer.scope.hidden_from_statics = match task.tolerance() {
            Tolerance::Surprise(_) => self.sensed,
            _ => focus.map_or(Set::EMPTY, |family| self.derived_from(family.into())),
        };
        self.chain.scorer.scope.assumes_guesses =
            !self.chain.scorer.guesses.is_empty() && self.rng.percent(ASSUMING_CHANCE);
        // Under noise the trace ignores readings, yet rules are easier to find when it does not.
        let noisy = matches!(task.tolerance(), Tolerance::Noise(_));
        let resynchronise = !noisy || (settings.heat == FULL_HEAT && self.rng.percent(50));
        self.chain.scorer.load(
            task,
            &self.work,
            self.options.template.as_ref(),
            focus,
            resynchronise,
            &mut self.rng,
        )?;
        self.chain.begin(&self.work, settings.length, settings.heat, &mut self.rng)?;
        self.chain.pin_starts(self.chain.scorer.space.families_of(&new_parts.pinned));
        Ok(())
    }
}
