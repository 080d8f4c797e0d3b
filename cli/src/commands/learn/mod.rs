mod log;
mod settings;

use crate::Answer;
use crate::files::{self, Destination};
use crate::show::{self, counted, remark, section};
use anyhow::{Context, Result, bail};
use apperception_core::{Statement, Tolerance};
use apperception_formats::{TaskFile, TemplateFile, TheoryFile};
use apperception_search::Outcome;
use settings::{Settings, Share};
use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

/// Find a theory that makes sense of a task or a log
#[derive(clap::Args)]
#[command(after_help = "Examples:
  apperceive learn task.json --output theory.json
  apperceive learn log.csv --inputs button --on-change --output theory.json")]
pub struct Arguments {
    /// A JSON task, or tables with one episode each; - is standard input
    #[arg(required = true, value_name = "INPUT")]
    files: Vec<PathBuf>,
    /// Write the theory here
    #[arg(long, short, value_name = "THEORY.json")]
    output: Option<PathBuf>,
    /// Stay inside this template, rather than growing one
    #[arg(long, value_name = "FILE")]
    template: Option<PathBuf>,
    /// Start from a saved theory, to refine it on new data or a larger world
    #[arg(long, value_name = "THEORY.json", conflicts_with = "template")]
    from: Option<PathBuf>,
    /// Print one JSON object instead of text
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    settings: Settings,
    #[command(flatten)]
    log: log::LogFlags,
}

/// What a search of one task came to, with names.
struct Learned {
    task: TaskFile,
    template: Option<TemplateFile>,
    outcome: Outcome,
    theory: Option<TheoryFile>,
}

impl Arguments {
    fn learn(&self, task: TaskFile, earlier: Option<&TheoryFile>, share: Share) -> Result<Learned> {
        let read = |path: &PathBuf| {
            files::parse(path, files::open(path)?, |bytes| TemplateFile::from_json(bytes, &task))
        };
        let template = self.template.as_ref().map(read).transpose()?;
        let draft = earlier
            .map(|theory| theory.adapted_to(&task))
            .transpose()
            .context("the theory to start from does not fit")?;
        if let Some((_, left_out @ 1..)) = draft {
            remark(&format!(
                "Left out {} of the earlier theory, about things that this input lacks.",
                counted(left_out, "rule")
            ));
        }
        let draft: Option<&[Statement]> = draft.as_ref().map(|(draft, _)| &draft[..]);
        let outcome = self
            .settings
            .search(&task.task(), template.as_ref().map(TemplateFile::template), draft, share)
            .with_context(|| files::name(&self.files[0]))?;
        let theory = outcome
            .theory
            .as_ref()
            .map(|found| TheoryFile::new(&task, template.as_ref(), &found.statements))
            .transpose()?;
        Ok(Learned { task, template, outcome, theory })
    }
}

impl Learned {
    fn names(&self) -> &apperception_formats::Names {
        self.theory
            .as_ref()
            .map(TheoryFile::names)
            .or(self.template.as_ref().map(TemplateFile::names))
            .unwrap_or(self.task.names())
    }

    fn to_json(&self) -> serde_json::Value {
        show::outcome::to_json(
            &self.outcome,
            self.theory.as_ref(),
            self.names(),
            self.template.is_some(),
        )
    }

    fn print_result(&self, out: &mut dyn Write) -> Result<()> {
        let heading = match &self.outcome.theory {
            None => "No theory found".into(),
            Some(found) if self.task.task().tolerance() == Tolerance::Exact => {
                format!("Cost {}", found.cost)
            }
            Some(found) => format!(
                "Cost {}, with {} missed",
                found.cost,
                counted(found.misses as usize, "reading")
            ),
        };
        let proved = show::outcome::proved(&self.outcome, self.names(), self.template.is_some());
        section(out, &heading, [proved, show::outcome::effort(&self.outcome)])?;
        if self.theory.is_none() {
            let nearest =
                self.outcome.nearest_miss.as_ref().and_then(|draft| {
                    TheoryFile::new(&self.task, self.template.as_ref(), draft).ok()
                });
            show::outcome::print_nothing_found(
                out,
                &self.task.task(),
                &self.outcome,
                nearest.as_ref(),
                self.template.is_some(),
            )?;
        }
        Ok(())
    }

    fn print(&self, out: &mut dyn Write) -> Result<()> {
        let Some(theory) = &self.theory else { return self.print_result(out) };
        let task = self.task.task();
        show::theory::print(out, &task, theory)?;
        self.print_result(out)?;
        show::timeline::print(out, &task, theory)?;
        Ok(show::outcome::print_inferences(out, &task, theory.names(), &self.outcome)?)
    }

    /// Saves the theory and shows it. A theory that cannot be saved is still shown.
    fn deliver(
        &self,
        destination: Option<Destination>,
        show: impl FnOnce() -> Result<()>,
    ) -> Result<Answer> {
        let saved = destination
            .zip(self.theory.as_ref())
            .map(|(destination, theory)| destination.write(theory.to_json().as_bytes()));
        let shown = show();
        saved.transpose().and(shown)?;
        Ok(if self.theory.is_some() { Answer::Yes } else { Answer::No })
    }
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Result<Answer> {
    let started = Instant::now();
    arguments.settings.validate()?;
    let sources: Vec<_> = arguments.files.iter().chain(&arguments.template).collect();
    let destination = Destination::optional(arguments.output.as_ref(), &sources)?;
    let earlier = arguments.from.as_deref().map(files::theory).transpose()?;
    let (is_task, source) = files::open_sniffed(&arguments.files[0])?;
    if !is_task {
        return log::run(arguments, source, earlier.as_ref(), destination, started, out);
    }
    if arguments.files.len() > 1 || arguments.log.any() {
        bail!(
            "{} is a JSON task, which takes no further inputs and no flags for tables",
            files::name(&arguments.files[0])
        );
    }
    let mut task = files::parse(&arguments.files[0], source, TaskFile::from_json)?;
    arguments.settings.tolerance().into_iter().for_each(|tolerance| task.set_tolerance(tolerance));
    settings::catch_signals();
    let mut learned = arguments.learn(task, earlier.as_ref(), Share::rest(started))?;
    // A task that was written from a table and then edited can still read that table.
    if let Some((theory, schema)) =
        learned.theory.clone().zip(earlier.as_ref().and_then(TheoryFile::schema))
    {
        learned.theory = theory.with_schema(schema.clone()).ok().or(learned.theory);
    }
    learned.deliver(destination, || {
        if arguments.json {
            Ok(writeln!(out, "{}", learned.to_json())?)
        } else {
            learned.print(out)
        }
    })
}
