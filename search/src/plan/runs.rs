//! Sets up the run that the queue has chosen: the draft that it starts from, and how long and hot it is.

use crate::plan::engine::{Engine, Run};
use crate::plan::queue::Job;
use crate::plan::templates::loose::constrain_at_random;
use crate::plan::templates::part::{NewParts, Part};
use crate::plan::templates::recipe::Recipe;
use crate::plan::templates::schedule::Choice;
use crate::plan::templates::survey::Survey;
use crate::score::Focus;
use crate::storage::arena::Full;
use crate::storage::bits::Set;
use crate::theory::builder::Builder;
use crate::theory::draft;
use crate::theory::space::{Extent, Predicate};
use crate::tuning::anneal::{FULL_HEAT, ROUND};
use crate::tuning::plan::*;
use apperception_core::{Task, Tolerance};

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
        self.work.assign(&self.base)?;
        let tolerates_misses = task.tolerance() != Tolerance::Exact;
        let job = self.queue.with(|queue| {
            queue.take(&mut self.work, self.sensed, tolerates_misses, &mut self.rng)
        })?;
        let (focus, choice, is_first) = match job {
            Job::Explain { focus, choice, is_first } => (focus, choice, is_first),
            Job::Join { is_complete } => {
                let length = if is_complete { SHORTEST_RUN } else { ROUND };
                self.begin(task, None, &new_parts, RunSettings { length, heat: JOINING_HEAT })?;
                return Ok(Run { focus: None, recipe: None });
            }
        };
        let (recipe, mut settings) = match choice {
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
            Choice::Refine => (None, self.refine(task, focus, &mut new_parts)?),
        };
        if is_first && task.total_steps() >= LONG_TASK {
            settings.length = FIRST_LOOK;
        }
        self.begin(task, focus, &new_parts, settings)?;
        self.queue.with(|queue| queue.schedule.count_run());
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

    /// Grows the working draft into the template that `recipe` describes.
    fn instantiate(
        &mut self,
        task: &Task<'_>,
        recipe: Recipe,
        focus: Focus,
        new_parts: &mut NewParts,
    ) -> Result<(), Full> {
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

    /// Perhaps gives the working draft, which is a good one, another part.
    fn refine(
        &mut self,
        task: &Task<'_>,
        focus: Focus,
        new_parts: &mut NewParts,
    ) -> Result<RunSettings, Full> {
        if self.rng.percent(GROWING_CHANCE) {
            self.add_part(task, focus, new_parts)?;
        }
        Ok(RunSettings {
            length: SHORTEST_RUN << self.rng.below(2),
            heat: LEAST_REFINING_HEAT
                + self.rng.below((FULL_HEAT - LEAST_REFINING_HEAT) as usize) as i64,
        })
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
            _ => focus.map_or(Set::EMPTY, |family| {
                let shared = Extent::of(&self.base).predicates;
                self.queue.with(|queue| queue.derived_from(family.into(), space, shared))
            }),
        };
        self.chain.scorer.scope.assumes_guesses =
            !self.chain.scorer.guesses.is_empty() && self.rng.percent(ASSUMING_CHANCE);
        // Under noise the trace ignores readings, yet rules are easier to find when it does not.
        let noisy = matches!(task.tolerance(), Tolerance::Noise(_));
        let resynchronise = !noisy || (settings.heat == FULL_HEAT && self.rng.percent(50));
        self.chain.limit_effort();
        self.chain.scorer.load(
            task,
            &self.work,
            self.options.template.as_ref(),
            focus,
            resynchronise,
            &mut self.rng,
        )?;
        self.chain.begin(&self.work, settings.length, settings.heat, &mut self.rng)?;
        self.is_check_due = false;
        self.chain.pin_starts(self.chain.scorer.space.families_of(&new_parts.pinned));
        Ok(())
    }
}
