//! Turns a survey of the readings into the templates that the schedule tries first.

use super::part::{Kind, Part, order_of};
use super::recipe::Recipe;
use super::schedule::Schedule;
use super::survey::Survey;
use crate::tuning::plan::FEWEST_TIMER_RATES;

/// Suggests the task's own signature, and then what the readings point to: for each sensed family if the
/// search `divides` the task, and for the whole the parts of all of them.
pub(crate) fn suggest_templates(
    survey: &mut Survey<'_>,
    schedule: &mut Schedule<'_>,
    divides: bool,
) {
    let mut whole = Recipe::default();
    schedule.suggest(whole, None);
    for family in survey.families {
        let recipe = suggestion(survey, family).unwrap_or_default();
        if divides {
            schedule.suggest(Recipe::default(), Some(family as u8));
            schedule.suggest(recipe, Some(family as u8));
        }
        whole.include(recipe);
    }
    schedule.suggest(whole, None);
}

fn suggestion(survey: &mut Survey<'_>, family: usize) -> Option<Recipe> {
    let subject = survey.space.subject_type(family);
    if let Some(period) = survey.slowest_period(family) {
        // A pace says when a subject changes. How it does may differ from one to the next, too.
        let behaviours = 2 + u8::from(survey.has_idler(family));
        let timer = Part::new(Kind::Timer, subject, FEWEST_TIMER_RATES.max(period as u8));
        return Some(Recipe::of([timer, Part::new(Kind::FIXED_PROPERTY, subject, behaviours)]));
    }
    let space = survey.space;
    if let Some(strands) = order_of(space, family).and_then(|order| survey.strands(family, order)) {
        let ring = Part::new(Kind::Ring { drifts: true }, family as u8, strands as u8);
        return Some(Recipe::of([ring]));
    }
    let drive = survey.drive(family, space.sensed | space.inputs)?;
    let target = space.subject_type(drive.source);
    // A lone driver needs no link to pick it out.
    let link =
        (space.objects(target) > 1).then(|| Part::new(Kind::FIXED_RELATION, subject, target));
    // Only a static rule can follow a driver within the step, and it cannot see the last step.
    let echo = (drive.lag == 0).then(|| Part::new(Kind::Echo, family as u8, 0));
    Some(Recipe::of(link.into_iter().chain(echo)))
}
