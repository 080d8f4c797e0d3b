//! The `learn` command: reads a task or logs, runs the search, and saves and shows the theory.

mod settings;
mod steps;
mod timed;

use super::selection::SelectionFlags;
use crate::files::{self, Destination};
use crate::show::progress::ProgressLine;
use crate::show::{counted, remark, section};
use crate::{Answer, live, signals};
use anyhow::{Context, Result, bail};
use apperception_formats::TaskFile;
use apperception_formats::table::{Layout, Table};
use apperception_pipeline::{
    self as pipeline, Event, Kind, Learned, Settings, StepSetting, Theory,
};
use clap::ValueEnum;
use std::io::{Read, Write};
use std::ops::Range;
use std::path::PathBuf;
use std::time::Instant;

/// Learn how a machine behaves from its healthy logs, or find a theory of a task
#[derive(clap::Args)]
#[command(after_help = "Examples:
  apperceive learn log.csv --output theory.json
  apperceive learn normal.csv --from theory.json --output theory.json
  apperceive learn task.json --output theory.json")]
pub struct Arguments {
    /// Logs of a healthy machine, or a JSON task; - is standard input, and mqtt://HOST/FILTER a broker
    #[arg(required = true, value_name = "INPUT")]
    files: Vec<PathBuf>,
    /// Write the theory here
    #[arg(long, short, value_name = "THEORY.json")]
    output: Option<PathBuf>,
    /// Start from a saved theory, and change it only where the new input needs that
    #[arg(long, value_name = "THEORY.json", conflicts_with = "template")]
    from: Option<PathBuf>,
    /// Print one JSON object instead of text
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    basics: settings::BasicFlags,
    #[command(flatten)]
    laws: LawFlags,
    #[command(flatten)]
    log: SelectionFlags,
    #[command(flatten)]
    broker: live::mqtt::BrokerFlags,
    #[command(flatten)]
    steps: StepFlags,
    #[command(flatten)]
    search: settings::SearchFlags,
}

#[derive(Clone, Copy, ValueEnum)]
enum Objects {
    /// Each column has its own predicates
    Separate,
    /// Columns with the same values are objects of one type, so that one rule can serve them all
    Shared,
}

#[derive(clap::Args)]
#[command(next_help_heading = "If the log is not all healthy")]
struct LawFlags {
    /// Take glitches and odd stretches as normal, rather than set them aside
    #[arg(long)]
    keep_odd: bool,
    /// Learn nothing from this span of the log's clock, such as 09:10..09:40; rows if it has no clock
    #[arg(long, value_name = "FROM..TO", value_parser = span)]
    leave_out: Vec<Range<String>>,
}

fn span(text: &str) -> Result<Range<String>, &'static str> {
    let ends = text.split_once("..").map(|(from, to)| from.trim().to_owned()..to.trim().to_owned());
    ends.ok_or("expected two times with .. between them, such as 09:10..09:40")
}

#[derive(clap::Args)]
#[command(next_help_heading = "Step rules from a log")]
struct StepFlags {
    /// Where the levels of a numeric column begin
    #[arg(long, value_name = "COLUMN=A,B,...", value_parser = levels)]
    levels: Vec<(String, Vec<f32>)>,
    /// How columns become objects [default: try both]
    #[arg(long, value_enum)]
    objects: Option<Objects>,
    /// Write the table as a JSON task, to edit
    #[arg(long, value_name = "TASK.json")]
    write_task: Option<PathBuf>,
}

fn levels(text: &str) -> Result<(String, Vec<f32>), &'static str> {
    let parse = |(name, cuts): (&str, &str)| {
        Some((
            name.to_owned(),
            cuts.split(',').map(|cut| cut.trim().parse().ok()).collect::<Option<_>>()?,
        ))
    };
    text.rsplit_once('=')
        .and_then(parse)
        .ok_or("expected a column and ascending thresholds, such as pressure=1.5,4")
}

/// The flag that makes a setting, or else the setting's description.
fn flag_for(description: &'static str) -> &'static str {
    let flags = [
        (StepSetting::OnChange, "--on-change"),
        (StepSetting::Period, "--period"),
        (StepSetting::Thresholds, "--levels"),
        (StepSetting::Template, "--template"),
        (StepSetting::Layout, "--objects"),
        (StepSetting::TargetCost, "--target-cost"),
        (StepSetting::Rank, "--rank"),
        (StepSetting::Formula, "--proof"),
    ];
    let found = flags.into_iter().find(|(setting, _)| setting.description() == description);
    found.map_or(description, |(_, flag)| flag)
}

impl Arguments {
    /// Names the file or the flag that an error is about.
    fn blame(&self, error: pipeline::Error) -> anyhow::Error {
        let path = match &error {
            pipeline::Error::Template(_) => self.search.template.as_ref(),
            pipeline::Error::Conflict(setting, kind) => {
                return anyhow::anyhow!("{} does not go with {kind}", flag_for(setting));
            }
            pipeline::Error::LeftOut(span, cause) => {
                return anyhow::anyhow!("--leave-out {span}: {cause}");
            }
            pipeline::Error::Earlier(_) => None,
            _ => self.files.first(),
        };
        let error = anyhow::anyhow!(error.to_string());
        match path {
            Some(path) => error.context(files::name(path)),
            None => error,
        }
    }

    fn learn_task(
        &self,
        source: Box<dyn Read>,
        settings: &Settings<'_>,
        earlier: Option<&Theory>,
    ) -> Result<Learned> {
        let StepFlags { levels, objects, write_task } = &self.steps;
        let has_table_flags =
            self.log.any() || !levels.is_empty() || objects.is_some() || write_task.is_some();
        let earlier = match earlier {
            Some(Theory::Steps(theory)) => Some(&**theory),
            Some(_) => bail!("a JSON task cannot start from timed laws"),
            None => None,
        };
        if self.files.len() > 1
            || has_table_flags
            || !settings.left_out.is_empty()
            || settings.kind == Kind::Timed
        {
            let name = files::name(&self.files[0]);
            bail!("{name} is a JSON task, which takes no further inputs and no flags for tables");
        }
        let task = files::parse(&self.files[0], source, TaskFile::from_json)?;
        signals::catch();
        let mut line = ProgressLine::default();
        let learned = pipeline::learn_task(task, settings, earlier, &mut |event| {
            if let Event::Progress(progress) = event {
                line.update(progress);
            }
        });
        Ok(Learned::Steps(learned.map_err(|error| self.blame(error))?.into()))
    }

    /// `first` is the first file, already opened.
    fn learn_logs(
        &self,
        first: Box<dyn Read>,
        settings: &Settings<'_>,
        earlier: Option<&Theory>,
        out: &mut dyn Write,
    ) -> Result<Learned> {
        let mut selection = self.log.over(earlier.map(Theory::selection).unwrap_or_default());
        selection.thresholds.extend(self.steps.levels.iter().cloned());
        let dialect =
            self.log.dialect.dialect().or(&earlier.map(Theory::dialect).unwrap_or_default());
        let (mut table, mut first) = (Table::for_selection(dialect, &selection), Some(first));
        for path in &self.files {
            table
                .read(first.take().map_or_else(|| live::open_whole(path, &self.broker), Ok)?)
                .with_context(|| files::name(path))?;
        }
        let settings = &mut settings.clone();
        // Listening is no part of the search: neither its time nor the signal that ended it.
        if self.files.iter().any(|path| live::mqtt::Address::is_one(path)) {
            signals::clear();
            settings.started = Some(Instant::now());
        }
        signals::catch();
        let mut line = ProgressLine::default();
        let mut report = |event: Event<'_>| match event {
            Event::Progress(progress) => line.update(progress),
            Event::Read(notes) if !self.json => {
                line = ProgressLine::default();
                // A reader that has gone must not cost the theory, which is yet to be saved.
                let _ = section(out, "How the table was read", notes).and_then(|()| out.flush());
            }
            _ => {}
        };
        pipeline::learn(&table, &selection, settings, earlier, &mut report)
            .map_err(|error| self.blame(error))
    }

    fn show(&self, learned: &Learned, earlier: Option<&Theory>, out: &mut dyn Write) -> Result<()> {
        match learned {
            Learned::Steps(found) if self.json => Ok(writeln!(out, "{}", steps::to_json(found))?),
            Learned::Steps(found) => match &found.log {
                Some(log) => steps::print_table(found, log, out),
                None => steps::print_task(found, out),
            },
            Learned::Timed(found) => {
                let earlier = earlier.and_then(|theory| {
                    if let Theory::Timed(theory) = theory { Some(&**theory) } else { None }
                });
                match self.json {
                    true => Ok(writeln!(out, "{}", timed::to_json(found, earlier, &self.files))?),
                    false => timed::print(found, earlier, &self.files, out),
                }
            }
            _ => Ok(()),
        }
    }
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Result<Answer> {
    let mut settings: Settings<'_> = arguments.search.settings(&arguments.basics)?;
    (settings.started, settings.interrupt) = (Some(Instant::now()), Some(signals::flag()));
    let sources: Vec<_> = arguments.files.iter().chain(&arguments.search.template).collect();
    let destination = Destination::optional(arguments.output.as_ref(), &sources)?;
    let task_destination = Destination::optional(arguments.steps.write_task.as_ref(), &sources)?;
    let earlier = arguments.from.as_deref().map(files::theory).transpose()?;
    let template = arguments
        .search
        .template
        .as_ref()
        .map(|path| files::json_bytes(path, files::open(path)?))
        .transpose()?;
    let proof_destination = arguments.search.proof.as_ref().map(|folder| {
        std::fs::create_dir_all(folder)
            .with_context(|| format!("cannot write in {}", folder.display()))?;
        Destination::new(&folder.join("proof.cnf"), &sources)
    });
    let proof_destination = proof_destination.transpose()?;
    (settings.template, settings.keeps_formula) =
        (template.as_deref(), proof_destination.is_some());
    (settings.keeps_odd, settings.left_out) =
        (arguments.laws.keep_odd, arguments.laws.leave_out.clone());
    settings.layout = arguments.steps.objects.map(|objects| match objects {
        Objects::Separate => Layout::Separate,
        Objects::Shared => Layout::Shared,
    });
    if task_destination.is_some() {
        if settings.kind == Kind::Timed {
            bail!("--write-task does not go with timed laws");
        }
        settings.kind = Kind::Steps;
    }
    let first = match &arguments.files[0] {
        path if live::mqtt::Address::is_one(path) => {
            (false, live::open_whole(path, &arguments.broker)?)
        }
        path => files::open_sniffed(path)?,
    };
    let learned = match first {
        (true, source) => arguments.learn_task(source, &settings, earlier.as_ref())?,
        (false, source) => arguments.learn_logs(source, &settings, earlier.as_ref(), out)?,
    };
    // A theory that cannot be saved is still shown.
    let theory = learned.theory();
    let mut saved = destination
        .zip(theory.as_ref())
        .map_or(Ok(()), |(file, theory)| file.write(theory.to_json().as_bytes()));
    if let Learned::Steps(steps) = &learned {
        saved = saved.and(
            task_destination.map_or(Ok(()), |file| file.write(steps.task.to_json().as_bytes())),
        );
        saved =
            saved.and(proof_destination.map_or(Ok(()), |file| steps::write_proof(steps, &file)));
        if steps.left_out > 0 {
            let rules = counted(steps.left_out, "rule");
            remark(&format!(
                "Left out {rules} of the earlier theory, about things that this input lacks."
            ));
        }
    }
    saved.and(arguments.show(&learned, earlier.as_ref(), out))?;
    Ok(if theory.is_some() { Answer::Yes } else { Answer::No })
}
