//! Learning step rules: choosing a layout and a tolerance, and testing the theory.

use super::settings::Share;
use super::{Event, Settings};
use crate::Error;
use apperception_core::{
    CheckError, Task, Tolerance, Verdict, Weight, check, check_storage_needed,
};
use apperception_formats::table::{Layout, Log, Scores};
use apperception_formats::{TaskFile, TemplateFile, TheoryFile};
use apperception_search::{Options, Outcome, Status, StopReason};

/// The search is shown at most this many steps of a log, since each proposal is scored on them all.
pub(super) const MOST_SEARCHED_STEPS: usize = 2048;
/// The percentage of the budget that each layout gets before one is chosen.
const LAYOUT_TRIAL: u32 = 12;
/// The checker's work: a few seconds on a desktop.
const WORK_LIMIT: u64 = 400_000_000;

/// What a search for step rules came to, with names.
#[non_exhaustive]
pub struct LearnedSteps {
    /// The task that was searched.
    pub task: TaskFile,
    /// The template, if there was one.
    pub template: Option<TemplateFile>,
    /// What is known of the result.
    pub outcome: Outcome,
    /// The best valid theory.
    pub theory: Option<TheoryFile>,
    /// The rules of an earlier theory that were about things which this input lacks.
    pub left_out: usize,
    /// For a table, its steps.
    pub log: Option<Log>,
    /// For a table, how the theory does on the part that the search did not see.
    pub scores: Option<Scores>,
}

/// What core's checker says of a theory over a task's own names.
///
/// # Errors
/// If the theory is not well formed. The inner error says why a sound one does not make sense of the task.
pub fn verdict(task: &Task<'_>, theory: &TheoryFile) -> Result<Result<Verdict, CheckError>, Error> {
    let mut storage = vec![0; check_storage_needed(theory.statements())?];
    Ok(check(
        task,
        theory.statements(),
        &mut storage,
        WORK_LIMIT + 1000 * task.total_steps() as u64,
    ))
}

/// Learns step rules from a task, perhaps starting from an earlier theory.
///
/// # Errors
/// If the template or the earlier theory does not fit the task, or the task is too large to search.
pub fn learn_task(
    mut task: TaskFile,
    settings: &Settings<'_>,
    earlier: Option<&TheoryFile>,
    report: &mut dyn FnMut(Event<'_>),
) -> Result<LearnedSteps, Error> {
    settings.tolerance.into_iter().for_each(|tolerance| task.set_tolerance(tolerance));
    let mut learned = StepSearch { settings, report }.run(task, earlier, Share::rest(settings))?;
    // A task that was written from a table and then edited can still read that table.
    if let Some((theory, schema)) = learned.theory.clone().zip(earlier.and_then(TheoryFile::schema))
    {
        learned.theory = theory.with_schema(schema.clone()).ok().or(learned.theory);
    }
    Ok(learned)
}

pub(super) struct StepSearch<'a> {
    pub settings: &'a Settings<'a>,
    pub report: &'a mut dyn FnMut(Event<'_>),
}

impl LearnedSteps {
    fn price(&self) -> i64 {
        self.outcome.theory.as_ref().map_or(i64::MAX, |found| found.price)
    }

    /// Whether more time would change nothing.
    pub(super) fn is_final(&self) -> bool {
        use StopReason::{Interrupted, Proved, Stalled, TargetCost};
        matches!(self.outcome.stop_reason, Proved | Stalled | TargetCost | Interrupted)
    }

    /// A theory with no misses is exact. One whose misses do no harm when ignored has met noise: a wrong
    /// reading that is believed causes a second miss, and a real change that is not causes many.
    fn tighten_tolerance(&mut self) -> Result<(), Error> {
        let (Some(found), Some(theory)) = (&mut self.outcome.theory, &self.theory) else {
            return Ok(());
        };
        let stricter =
            if found.misses == 0 { Tolerance::Exact } else { Tolerance::Noise(Weight::ONE) };
        let task = self.task.task().with_tolerance(stricter);
        if let Some(verdict) =
            verdict(&task, theory)?.ok().filter(|verdict| verdict.misses <= found.misses)
        {
            if std::mem::replace(&mut found.misses, verdict.misses) > 0 {
                (self.outcome.status, self.outcome.proof) = (Status::BestFound, None);
            }
            self.task.set_tolerance(stricter);
            self.theory =
                Some(TheoryFile::new(&self.task, self.template.as_ref(), &found.statements)?);
        }
        Ok(())
    }
}

impl StepSearch<'_> {
    fn run(
        &mut self,
        task: TaskFile,
        earlier: Option<&TheoryFile>,
        share: Share,
    ) -> Result<LearnedSteps, Error> {
        let template = self.settings.template.map(|bytes| TemplateFile::from_json(bytes, &task));
        let template = template.transpose().map_err(Error::Template)?;
        let draft =
            earlier.map(|theory| theory.adapted_to(&task)).transpose().map_err(Error::Earlier)?;
        let options = Options::default();
        let options = template.as_ref().map_or(options, |file| options.template(file.template()));
        let search = self.settings.search(options, share);
        let search = draft.as_ref().map_or(search, |(draft, _)| search.start_from(draft));
        let outcome = search.run_with_progress(&task.task(), &mut |progress| {
            (self.report)(Event::Progress(progress))
        })?;
        let name = |found: &apperception_search::Theory| {
            TheoryFile::new(&task, template.as_ref(), &found.statements)
        };
        let theory = outcome.theory.as_ref().map(name).transpose()?;
        let left_out = draft.map_or(0, |(_, count)| count);
        Ok(LearnedSteps { task, template, outcome, theory, left_out, log: None, scores: None })
    }

    /// Searches with one layout.
    fn attempt(
        &mut self,
        log: &Log,
        layout: Layout,
        earlier: Option<&TheoryFile>,
        share: Share,
    ) -> Result<LearnedSteps, Error> {
        let encoded =
            log.encode_sample(layout, self.settings.log_tolerance(), MOST_SEARCHED_STEPS)?;
        let mut learned = self.run(encoded.task, earlier, share)?;
        if self.settings.tolerance.is_none() {
            learned.tighten_tolerance()?;
        }
        learned.theory =
            learned.theory.map(|theory| theory.with_schema(encoded.schema)).transpose()?;
        Ok(learned)
    }

    /// Searches a log with the rest of the budget.
    pub fn run_log(
        &mut self,
        log: &Log,
        earlier: Option<&TheoryFile>,
    ) -> Result<LearnedSteps, Error> {
        let whole = Share::rest(self.settings);
        let remembered = earlier.and_then(TheoryFile::schema).map(|schema| schema.layout());
        let settled =
            (!log.can_share() || self.settings.template.is_some()).then_some(Layout::Separate);
        if let Some(layout) = self.settings.layout.or(remembered).or(settled) {
            return self.attempt(log, layout, earlier, whole);
        }
        let separate = self.attempt(log, Layout::Separate, earlier, whole.span(0, LAYOUT_TRIAL))?;
        let shared =
            self.attempt(log, Layout::Shared, earlier, whole.span(LAYOUT_TRIAL, 2 * LAYOUT_TRIAL))?;
        // Separate columns are learned one by one, so a short trial flatters the other way.
        let (layout, trial) = match shared.price() / 4 < separate.price() / 5 {
            true => (Layout::Shared, shared),
            false => (Layout::Separate, separate),
        };
        if trial.is_final() {
            return Ok(trial);
        }
        let last =
            self.attempt(log, layout, trial.theory.as_ref(), whole.span(2 * LAYOUT_TRIAL, 100))?;
        Ok(if last.price() <= trial.price() { last } else { trial })
    }
}
