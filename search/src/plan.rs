//! Sets up the next run: what it focuses on, the draft that it starts from, and how long it is.
//!
//! With several sensed families the search divides: some runs explain one family alone, taking the
//! others as given. The best such pieces are joined, unified and shrunk as one.

use crate::arena::Full;
use crate::bits::Set;
use crate::chain::ROUND;
use crate::draft;
use crate::engine::{Engine, Run};
use crate::scorer::Focus;
use crate::space::{Extent, Predicate};
use crate::templates::builder::Builder;
use crate::templates::loose::constrain_at_random;
use crate::templates::part::{Part, Restless};
use crate::templates::recipe::Recipe;
use crate::templates::schedule::{Choice, appeal};
use crate::tune;
use apperception_core::{ObjectId, PredicateId, Task, Tolerance};

/// The shortest run.
fn unit_length() -> u32 {
    tune(70, 40) as u32 * ROUND
}

/// How a run begins.
#[derive(Clone, Copy)]
pub(crate) struct Opening {
    pub length: u32,
    /// In percent of what a run from nothing needs.
    pub heat: i64,
}

#[derive(Clone, Copy)]
enum Change {
    Nothing,
    AddPart,
    DropFamily,
    DropObject,
    Widen,
    Release,
    ForgetRules,
}

impl Engine<'_> {
    pub(crate) fn plan(&mut self, task: &Task<'_>) -> Result<Run, Full> {
        let mut restless = Restless::new();
        if self.options.template.is_some() {
            let opening = self.draft_in_template(task)?;
            self.begin(task, None, &restless, opening)?;
            return Ok(Run { focus: None, recipe: None });
        }
        if self.pieces_changed
            && self.pieces.labels.len() == self.sensed.len()
            && self.dice.percent(60)
        {
            return self.join_pieces(task);
        }
        let focus = self.choose_focus();
        let (recipe, opening) = match self.schedule.choose(focus, &mut self.dice) {
            Choice::Start(recipe, doublings) => {
                self.cook(task, recipe, &mut restless)?;
                (Some(recipe), Opening { length: unit_length() << doublings.min(12), heat: 100 })
            }
            Choice::Extend(mut recipe) => {
                self.cook(task, recipe, &mut restless)?;
                let most = if recipe.parts().is_empty() { 3 } else { 1 };
                for _ in 0..self
                    .dice
                    .weighted(&[(1, 5), (2, tune(71, 4) as usize), (3, 1)])
                    .unwrap_or(1)
                    .min(most)
                {
                    recipe.push(self.add_part(task, focus, &mut restless)?).ok_or(Full)?;
                }
                (Some(recipe), Opening { length: unit_length(), heat: 100 })
            }
            Choice::Refine => (None, self.draft_from_shelf(task, focus, &mut restless)?),
        };
        self.begin(task, focus, &restless, opening)?;
        self.schedule.count_run();
        Ok(Run { focus, recipe })
    }

    /// Puts in `work` a connected template of up to `most_parts` random parts.
    #[cfg(feature = "exact")]
    pub(crate) fn suggest_signature(
        &mut self,
        task: &Task<'_>,
        most_parts: u64,
    ) -> Result<Restless, Full> {
        let mut restless = Restless::new();
        self.work.assign(&self.base)?;
        for _ in 0..self.dice.below(most_parts as usize + 1) {
            self.add_part(task, None, &mut restless)?;
        }
        self.survey(task)?;
        self.connect(task).map(|()| restless)
    }

    fn choose_focus(&mut self) -> Focus {
        let divides = self.sensed.len() > 1 && self.sensed.len() <= self.pieces.labels.capacity();
        if !divides || self.schedule.is_fair_turn() {
            return None;
        }
        let label =
            |family: usize| self.pieces.find(family as u64).map(|slot| self.pieces.labels[slot]);
        let untried: Set = self.sensed.filter(|&family| label(family).is_none()).collect();
        let unsolved: Set =
            self.sensed.filter(|&family| label(family).is_some_and(|l| l.faults > 0)).collect();
        // Of two, the dearer piece has more to gain.
        let draws = [(); 2].map(|()| self.dice.member(self.sensed));
        let dearer = draws
            .into_iter()
            .flatten()
            .max_by_key(|&family| label(family).map(|label| label.score));
        let family = match self.dice.below(100) {
            0..95 if !untried.is_empty() => self.dice.member(untried),
            0..70 if !unsolved.is_empty() => self.dice.member(unsolved),
            chance if chance < tune(72, 65) as usize => dearer,
            _ => None,
        };
        family.map(|family| family as u8)
    }

    fn cook(
        &mut self,
        task: &Task<'_>,
        recipe: Recipe,
        restless: &mut Restless,
    ) -> Result<(), Full> {
        self.work.assign(&self.base)?;
        recipe.parts().iter().try_for_each(|part| {
            self.survey(task)?;
            part.grow(&mut self.work, &self.chain.scorer.space, restless)
        })
    }

    fn add_part(
        &mut self,
        task: &Task<'_>,
        focus: Focus,
        restless: &mut Restless,
    ) -> Result<Part, Full> {
        self.survey(task)?;
        let space = &self.chain.scorer.space;
        let part = Part::draw(space, Extent::of(task.signature()).types, focus, &mut self.dice)
            .ok_or(Full)?;
        part.grow(&mut self.work, space, restless).map(|()| part)
    }

    fn draft_in_template(&mut self, task: &Task<'_>) -> Result<Opening, Full> {
        let length = unit_length() << self.dice.below(4);
        if let Some(best) = self.elites.best().filter(|_| self.dice.percent(30)) {
            self.work.assign(self.elites.get(best))?;
            return Ok(Opening { length, heat: 70 });
        }
        self.work.assign(&self.base)?;
        self.survey(task)?;
        constrain_at_random(&mut self.work, &self.chain.scorer.space, &mut self.dice)?;
        Ok(Opening { length, heat: 100 })
    }

    /// Carries a good draft's rules into a neighbouring template.
    fn draft_from_shelf(
        &mut self,
        task: &Task<'_>,
        focus: Focus,
        restless: &mut Restless,
    ) -> Result<Opening, Full> {
        let shelf = if focus.is_some() { &mut self.pieces } else { &mut self.elites };
        let best = shelf.labels[shelf.best().ok_or(Full)?].score;
        let slot = match focus {
            Some(family) => shelf.find(family.into()),
            None => (0..shelf.labels.len()).min_by_key(|&slot| {
                appeal(shelf.labels[slot].score, best, shelf.labels[slot].visits, &mut self.dice)
            }),
        };
        let slot = slot.ok_or(Full)?;
        shelf.labels[slot].visits += 1;
        self.work.assign(shelf.get(slot))?;
        self.survey(task)?;

        let (space, given) = (&self.chain.scorer.space, task.signature().len());
        let family = self.dice.member(space.latent);
        let changes = [
            (Change::Nothing, tune(73, 30) as usize),
            (Change::AddPart, tune(74, 25) as usize),
            (Change::DropFamily, 12),
            (Change::DropObject, 12),
            (Change::Widen, 6),
            (Change::Release, 6),
            (Change::ForgetRules, 9),
        ];
        match self.dice.weighted(&changes).ok_or(Full)? {
            Change::Nothing => {}
            Change::AddPart => _ = self.add_part(task, focus, restless)?,
            Change::DropFamily => draft::drop_families(
                &mut self.work,
                task.signature(),
                space,
                Set::of(family.ok_or(Full)?),
            ),
            Change::DropObject => {
                let (of, unseen) = self
                    .dice
                    .among(self.work[given..].iter().filter_map(|statement| match *statement {
                        apperception_core::Statement::Objects(of, count) if count > 0 => {
                            Some((of.0 as u8, usize::from(count)))
                        }
                        _ => None,
                    }))
                    .filter(|&(of, _)| space.objects(of) > 1)
                    .ok_or(Full)?;
                let object = ObjectId((space.objects(of) - 1 - self.dice.below(unseen)) as u16);
                draft::drop_object(&mut self.work, given, space, of, object);
            }
            Change::Widen => {
                let mode = family.filter(|&family| !space.shape(family).is(Predicate::BINARY));
                draft::widen(&mut self.work, given, space, mode.ok_or(Full)?)?;
            }
            Change::Release => restless
                .push(PredicateId(space.families[family.ok_or(Full)?].predicate))
                .map_err(|_| Full)?,
            Change::ForgetRules => {
                let sensed = |id: PredicateId| {
                    space.predicate(id.0).family().is_some_and(|f| space.sensed.has(f))
                };
                draft::drop_rules(&mut self.work, given, |head| {
                    sensed(head) && self.dice.percent(75)
                });
            }
        }
        Ok(Opening {
            length: unit_length() << self.dice.below(2),
            heat: tune(75, 40) + self.dice.below(tune(76, 60) as usize) as i64,
        })
    }

    fn join_pieces(&mut self, task: &Task<'_>) -> Result<Run, Full> {
        self.pieces_changed = false;
        self.work.assign(&self.base)?;
        for slot in 0..self.pieces.labels.len() {
            draft::append(&mut self.work, &self.base, self.pieces.get(slot))?;
        }
        self.begin(task, None, &Restless::new(), Opening { length: unit_length(), heat: 20 })?;
        self.chain.unify_twins();
        Ok(Run { focus: None, recipe: None })
    }

    /// Adds the links without which the working draft could never meet spatial unity.
    fn connect(&mut self, task: &Task<'_>) -> Result<(), Full> {
        for _ in 0..=self.room.extent.types {
            let scorer = &mut self.chain.scorer;
            scorer.connections.load(&scorer.space, &self.work)?;
            let Some([from, to]) = scorer.connections.missing_link(&scorer.space) else { break };
            let mut builder = Builder::new(&mut self.work);
            let link = builder.relation(from, to)?;
            if from == to {
                builder.cycle(link, scorer.space.objects(from))?;
            }
            self.survey(task)?;
        }
        Ok(())
    }

    /// Starts the chain on the working draft.
    pub(crate) fn begin(
        &mut self,
        task: &Task<'_>,
        focus: Focus,
        restless: &Restless,
        opening: Opening,
    ) -> Result<(), Full> {
        self.survey(task)?;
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
                        space.predicates.get_mut(id.index()).map(|p| p.flags |= flag)
                    })
                    .ok_or(Full)?;
            }
        } else {
            let released: Set =
                restless.iter().filter_map(|id| space.predicate(id.0).family()).collect();
            (space.latent - draft::driven_families(&self.work, space) - released)
                .for_each(|family| space.make_permanent(family));
        }
        // Under noise the trace ignores readings, yet rules are easier to find when it does not.
        let noisy = matches!(task.tolerance(), Tolerance::Noise(_));
        let resynchronise = !noisy || (opening.heat == 100 && self.dice.percent(50));
        self.chain.scorer.load(
            task,
            &self.work,
            self.options.template.as_ref(),
            focus,
            resynchronise,
            &mut self.dice,
        )?;
        self.chain.begin(&self.work, opening.length, opening.heat, &mut self.dice)
    }
}
