//! Derives step rules directly, a column at a time and with no search. This serves logs that are too long
//! or too wide for the search to see whole.

use super::settings::Share;
use super::steps::MOST_SEARCHED_STEPS;
use super::{LearnedSteps, Settings};
use crate::Error;
use apperception_core::{Tolerance, rules};
use apperception_formats::TheoryFile;
use apperception_formats::table::{Layout, Log};
use apperception_search::Options;

/// The search holds 128 constraints, some of them hidden, and as many rules.
const MOST_SEARCHED_COLUMNS: usize = 100;
const MOST_SEARCHED_RULES: usize = 128;
/// With more columns than this, two rules a value may be more than the search holds.
const FEW_COLUMNS: usize = 16;
/// Rules are derived from at most this many cells, which take six bytes each.
const MOST_CELLS: usize = 8_000_000;
/// The share of the budget that this may take, where the search is still to come.
const PERCENT_BEFORE_A_SEARCH: u32 = 50;

/// A theory that was worked out from the whole log.
pub struct Direct {
    pub learned: LearnedSteps,
}

fn is_too_wide(log: &Log) -> bool {
    log.width() > MOST_SEARCHED_COLUMNS
}

fn rule_cost(theory: &TheoryFile) -> usize {
    rules(theory.statements()).map(|rule| rule.body().count() + 1).sum()
}

impl Direct {
    /// `None` where the search sees all and can hold it, or the columns are not plain.
    pub fn of(log: &Log, settings: &Settings<'_>) -> Result<Option<Self>, Error> {
        let is_steered = settings.template.is_some()
            || settings.layout == Some(Layout::Shared)
            || settings.keeps_formula;
        let search_sees_all = log.held_out_from() <= MOST_SEARCHED_STEPS;
        if is_steered || (search_sees_all && log.width() <= FEW_COLUMNS) {
            return Ok(None);
        }
        let encoded = log.encode_sample(
            Layout::Separate,
            settings.log_tolerance(),
            MOST_CELLS / log.width(),
        )?;
        let share = Share::rest(settings)
            .span(0, if is_too_wide(log) { 100 } else { PERCENT_BEFORE_A_SEARCH });
        let outcome =
            settings.search(Options::default(), share).run_directly(&encoded.task.task())?;
        let (mut task, Some(found)) = (encoded.task, &outcome.theory) else { return Ok(None) };
        if found.misses == 0 && settings.tolerance.is_none() {
            task.set_tolerance(Tolerance::Exact);
        }
        let theory =
            Some(TheoryFile::new(&task, None, &found.statements)?.with_schema(encoded.schema)?);
        Ok(Some(Self {
            learned: LearnedSteps {
                task,
                template: None,
                outcome,
                theory,
                left_out: 0,
                log: None,
                scores: None,
            },
        }))
    }

    /// Whether the search could not hold a theory as good.
    pub fn is_beyond_search(&self, log: &Log) -> bool {
        let is_large = |found: &apperception_search::Theory| {
            rules(&found.statements).count() > MOST_SEARCHED_RULES && found.misses < found.cost
        };
        is_too_wide(log) || self.learned.outcome.theory.as_ref().is_some_and(is_large)
    }

    /// This or the search's theory: whichever costs less with its alarms on the whole log.
    pub fn or_better(self, searched: LearnedSteps, log: &Log) -> Result<LearnedSteps, Error> {
        let (Some(direct), Some(found)) = (&self.learned.theory, &self.learned.outcome.theory)
        else {
            return Ok(searched);
        };
        let Some(other) = &searched.theory else { return Ok(self.learned) };
        // One that fails often has nothing to add, and replaying a long log takes time.
        if found.misses > found.cost {
            return Ok(searched);
        }
        let allowed =
            (rule_cost(direct) + found.misses as usize + 1).saturating_sub(rule_cost(other));
        Ok(if allowed > 0 && log.alarms(other, allowed)? < allowed {
            searched
        } else {
            self.learned
        })
    }
}
