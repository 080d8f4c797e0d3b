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
    // Paces point to two templates, so each family offers two alternatives, which may be the same.
    let mut wholes = [Recipe::default(); 2];
    schedule.suggest(Recipe::default(), None);
    for family in survey.families {
        let recipes = for_paces(survey, family)
            .or_else(|| {
                for_strands(survey, family)
                    .or_else(|| for_driver(survey, family))
                    .map(|recipe| [recipe; 2])
            })
            .unwrap_or_default();
        for (recipe, whole) in recipes.into_iter().zip(&mut wholes) {
            if divides {
                schedule.suggest(Recipe::default(), Some(family as u8));
                schedule.suggest(recipe, Some(family as u8));
            }
            whole.include(recipe);
        }
    }
    wholes.into_iter().for_each(|whole| schedule.suggest(whole, None));
}

/// Cycles, in which rules are quickly found for one subject at a time, or a timer, in which all subjects
/// share their rules.
fn for_paces(survey: &mut Survey<'_>, family: usize) -> Option<[Recipe; 2]> {
    let subject = survey.space.subject_type(family);
    let longest = FEWEST_TIMER_RATES.max(survey.slowest_period(family)? as u8);
    Some([Kind::Cycles, Kind::Timer].map(|kind| Recipe::of([Part::new(kind, subject, longest)])))
}

fn for_strands(survey: &mut Survey<'_>, family: usize) -> Option<Recipe> {
    let strands = survey.strands(family, order_of(survey.space, family)?)?;
    Some(Recipe::of([Part::new(Kind::Ring { drifts: true }, family as u8, strands as u8)]))
}

fn for_driver(survey: &mut Survey<'_>, family: usize) -> Option<Recipe> {
    let (space, subject) = (survey.space, survey.space.subject_type(family));
    let drive = survey.drive(family, space.sensed | space.inputs)?;
    let target = space.subject_type(drive.source);
    // A lone driver needs no link to pick it out.
    let link =
        (space.objects(target) > 1).then(|| Part::new(Kind::FIXED_RELATION, subject, target));
    // Only a static rule can follow a driver within the step, and it cannot see the last step.
    let echo = (drive.lag == 0).then(|| Part::new(Kind::Echo, family as u8, 0));
    Some(Recipe::of(link.into_iter().chain(echo)))
}
