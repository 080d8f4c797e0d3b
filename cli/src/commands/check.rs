//! `check`: whether a theory makes sense of a task, or timed laws of a log.

use super::dialect::DialectFlags;
use crate::show::{counted, failure, paragraph};
use crate::{Answer, files};
use anyhow::{Context, Result, bail};
use apperception_core::CheckError;
use apperception_formats::ErrorKind;
use apperception_formats::laws::LawsFile;
use apperception_formats::read::Next;
use apperception_pipeline::{LawWatcher, Theory, verdict};
use std::io::Write;
use std::path::PathBuf;

/// Say whether a theory makes sense of a task and, if not, where it fails
#[derive(clap::Args)]
#[command(after_help = "Example:\n  apperceive check task.json theory.json")]
pub struct Arguments {
    /// A JSON task or, for timed laws, a log
    task: PathBuf,
    /// A JSON theory
    theory: PathBuf,
    #[command(flatten)]
    dialect: DialectFlags,
}

/// Laws make sense of a log that raises no alarm.
fn check_log(arguments: &Arguments, theory: &LawsFile, out: &mut dyn Write) -> Result<Answer> {
    let name = || files::name(&arguments.task);
    let (false, source) = files::open_sniffed(&arguments.task)? else {
        bail!("{} is a JSON task, and timed laws are checked against a log", name());
    };
    let mut watcher =
        LawWatcher::open(theory, source, &arguments.dialect.complete()).with_context(name)?;
    while watcher.advance().with_context(name)? != Next::End {
        if let Some(alert) = watcher.alerts().first() {
            let column = alert.column.map_or("the log", |at| theory.channels()[at].name());
            let law = alert.law.map(|at| format!(" (law {}: {})", at + 1, theory.sentence(at)));
            let (row, law) = (watcher.rows().number(), law.unwrap_or_default());
            paragraph(
                out,
                0,
                &format!("does not make sense: at step {row}, {column}: {}{law}", alert.text),
            )?;
            return Ok(Answer::No);
        }
    }
    let (laws, rows) = (theory.laws().laws.len(), watcher.rows().number() as usize);
    writeln!(
        out,
        "makes sense: {}, and no alarm in {}",
        counted(laws, "law"),
        counted(rows, "row")
    )?;
    Ok(Answer::Yes)
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Result<Answer> {
    let theory = match files::theory(&arguments.theory)? {
        Theory::Timed(theory) => return check_log(arguments, &theory, out),
        theory => files::steps(theory)?,
    };
    let file = files::task(&arguments.task)?;
    let task = file.task();
    let reason = match theory.over(&file) {
        Err(error) if error.kind() == ErrorKind::NotAnExtension => {
            format!("the theory does not extend the task: {error}")
        }
        Err(error) => bail!("{}: {error}", files::name(&arguments.theory)),
        Ok(theory) => match verdict(&task, &theory)? {
            Ok(verdict) => {
                writeln!(out, "makes sense: cost {}, misses {}", verdict.cost, verdict.misses)?;
                return Ok(Answer::Yes);
            }
            Err(error @ CheckError::Step { violation, .. }) if violation.is_undecided() => {
                bail!(
                    "{}: {}",
                    files::name(&arguments.theory),
                    failure::check_error(&task, &theory, error)
                )
            }
            Err(error) => failure::check_error(&task, &theory, error),
        },
    };
    paragraph(out, 0, &format!("does not make sense: {reason}"))?;
    Ok(Answer::No)
}
