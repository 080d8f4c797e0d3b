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
use std::path::{Path, PathBuf};

/// Say whether a theory makes sense of a log or a task and, if not, where it fails
#[derive(clap::Args)]
#[command(
    after_help = "The two files may come in either order.\n\nExamples:\n  apperceive check laws.json log.csv\n  apperceive check task.json theory.json"
)]
pub struct Arguments {
    /// A JSON theory
    #[arg(value_name = "THEORY")]
    first: PathBuf,
    /// A log or, for step rules, a JSON task
    #[arg(value_name = "INPUT")]
    second: PathBuf,
    #[command(flatten)]
    dialect: DialectFlags,
}

/// How much a file looks like a theory, from least to most.
#[derive(PartialEq, PartialOrd)]
enum Likeness {
    Other,
    /// It is JSON with a mistake in it, or a stream, which can be read only once.
    Perhaps,
    Theory,
}

fn likeness(path: &Path) -> Likeness {
    match () {
        () if path.is_dir() => Likeness::Other,
        () if !path.is_file() => Likeness::Perhaps,
        () if files::theory(path).is_ok() => Likeness::Theory,
        () if files::task(path).is_ok() => Likeness::Other,
        () if files::open_sniffed(path).is_ok_and(|(is_json, _)| is_json) => Likeness::Perhaps,
        () => Likeness::Other,
    }
}

/// Laws make sense of a log that raises no alarm.
fn check_log(
    log: &Path,
    flags: &DialectFlags,
    theory: &LawsFile,
    out: &mut dyn Write,
) -> Result<Answer> {
    let name = || files::name(log);
    let (false, source) = files::open_sniffed(log)? else {
        bail!("{} is a JSON task, and timed laws are checked against a log", name());
    };
    let mut watcher = LawWatcher::open(theory, source, &flags.complete()).with_context(name)?;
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
    let Arguments { first, second, dialect } = arguments;
    // Where the files do not tell, scripts rely on the theory being the second.
    let (theory_path, input) =
        if likeness(first) > likeness(second) { (first, second) } else { (second, first) };
    let theory = match files::theory(theory_path)? {
        Theory::Timed(theory) => return check_log(input, dialect, &theory, out),
        theory => files::steps(theory)?,
    };
    let file = files::task(input)?;
    let task = file.task();
    let reason = match theory.over(&file) {
        Err(error) if error.kind() == ErrorKind::NotAnExtension => {
            format!("the theory does not extend the task: {error}")
        }
        Err(error) => bail!("{}: {error}", files::name(theory_path)),
        Ok(theory) => match verdict(&task, &theory)? {
            Ok(verdict) => {
                writeln!(out, "makes sense: cost {}, misses {}", verdict.cost, verdict.misses)?;
                return Ok(Answer::Yes);
            }
            Err(error @ CheckError::Step { violation, .. }) if violation.is_undecided() => {
                bail!(
                    "{}: {}",
                    files::name(theory_path),
                    failure::check_error(&task, &theory, error)
                )
            }
            Err(error) => failure::check_error(&task, &theory, error),
        },
    };
    paragraph(out, 0, &format!("does not make sense: {reason}"))?;
    Ok(Answer::No)
}
