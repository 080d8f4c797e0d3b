use crate::show::{failure, paragraph};
use crate::{Answer, files};
use anyhow::{Result, bail};
use apperception_core::{CheckError, Task, Verdict, check, check_storage_needed};
use apperception_formats::{ErrorKind, TheoryFile};
use std::io::Write;
use std::path::PathBuf;

/// A few seconds on a desktop.
const WORK_LIMIT: u64 = 400_000_000;

/// Say whether a theory makes sense of a task and, if not, where it fails
#[derive(clap::Args)]
#[command(after_help = "Example:\n  apperceive check task.json theory.json")]
pub struct Arguments {
    /// A JSON task
    task: PathBuf,
    /// A JSON theory
    theory: PathBuf,
}

pub fn verdict(task: &Task<'_>, theory: &TheoryFile) -> Result<Result<Verdict, CheckError>> {
    let mut storage = vec![0; check_storage_needed(theory.statements())?];
    Ok(check(
        task,
        theory.statements(),
        &mut storage,
        WORK_LIMIT + 1000 * task.total_steps() as u64,
    ))
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Result<Answer> {
    let (file, theory) = (files::task(&arguments.task)?, files::theory(&arguments.theory)?);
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
