use crate::files::{self, Destination};
use crate::{Answer, show};
use anyhow::{Context, Result, bail};
use apperception_formats::Export;
use clap::ValueEnum;
use std::io::IsTerminal;
use std::path::PathBuf;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// The model's bytes, for flash or the wire
    Binary,
    /// A Rust module with the bytes and named constants
    Rust,
    /// A C header with the same
    C,
}

/// Write a theory as a compact binary model, for firmware
#[derive(clap::Args)]
#[command(after_help = "Examples:
  apperceive export theory.json --output press.model
  apperceive export theory.json --output press.rs
  apperceive export theory.json --format c --prefix press")]
pub struct Arguments {
    /// A JSON theory
    theory: PathBuf,
    /// Write here, rather than to standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// [default: rust for a .rs output, c for a .h, or else binary]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// What the names in a C header start with
    #[arg(long, value_name = "NAME", default_value = "model")]
    prefix: String,
}

pub fn run(arguments: &Arguments) -> Result<Answer> {
    let destination = Destination::optional(arguments.output.as_ref(), &[&arguments.theory])?;
    let theory = files::steps(files::theory(&arguments.theory)?)?;
    let export = Export::new(&theory).with_context(|| files::name(&arguments.theory))?;
    let by_extension = match arguments.output.as_ref().and_then(|path| path.extension()?.to_str()) {
        Some("rs") => Format::Rust,
        Some("h" | "hpp") => Format::C,
        _ => Format::Binary,
    };
    let contents = match arguments.format.unwrap_or(by_extension) {
        Format::Binary if destination.is_none() && std::io::stdout().is_terminal() => {
            bail!("a binary model is not for a terminal: pass --output or --format")
        }
        Format::Binary => export.bytes().to_vec(),
        Format::Rust => export.to_rust().into_bytes(),
        Format::C => export.to_c(&arguments.prefix).context("--prefix")?.into_bytes(),
    };
    files::deliver(destination.as_ref(), &contents)?;
    show::remark(&format!(
        "The model is {} bytes. A monitor for it needs {} bytes of storage.",
        export.bytes().len(),
        4 * export.monitor_words()
    ));
    Ok(Answer::Yes)
}
