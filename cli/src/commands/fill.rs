//! `fill`: writes a table again, with the missing readings that a theory can infer.

use super::dialect::DialectFlags;
use super::replay::Sources;
use crate::files::{self, Destination};
use crate::{Answer, show};
use anyhow::{Context, Result};
use apperception_formats::table::fill;
use apperception_pipeline::Theory;
use std::io::{IsTerminal, Read};
use std::path::PathBuf;

/// Write a table again with its missing readings filled in
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  apperceive fill theory.json log.csv --mark --output filled.csv"
)]
pub struct Arguments {
    #[command(flatten)]
    sources: Sources,
    /// Write here, rather than to standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Put this after each inferred value
    #[arg(long, value_name = "TEXT", num_args = 0..=1, require_equals = true, default_missing_value = "*")]
    mark: Option<String>,
    #[command(flatten)]
    dialect: DialectFlags,
}

pub fn run(arguments: &Arguments) -> Result<Answer> {
    let Arguments { sources, output, mark, dialect } = arguments;
    let destination = Destination::optional(output.as_ref(), &sources.paths())?;
    let (theory, mut table) = (files::theory(&sources.theory)?, Vec::new());
    let (name, mark) = (|| files::name(&sources.log), mark.as_deref().unwrap_or(""));
    files::open(&sources.log)?.read_to_end(&mut table).with_context(name)?;
    let mut filled = match theory {
        Theory::Timed(theory) => {
            apperception_pipeline::fill(&theory, &table, &dialect.dialect(), mark)
                .with_context(name)?
        }
        theory => {
            fill(&files::steps(theory)?, &table[..], &dialect.dialect(), mark).with_context(name)?
        }
    };
    if destination.is_none() && std::io::stdout().is_terminal() {
        filled.text = String::from_utf8_lossy(&filled.text)
            .lines()
            .map(|line| show::inert(line) + "\n")
            .collect::<String>()
            .into_bytes();
    }
    files::deliver(destination.as_ref(), &filled.text)?;
    show::remark(&format!("Filled {}.", show::counted(filled.cells, "cell")));
    Ok(Answer::Yes)
}
