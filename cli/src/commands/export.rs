//! `export`: writes a theory as a model for firmware, in bytes, Rust or C.

use crate::files::{self, Destination};
use crate::{Answer, show};
use anyhow::{Context, Result, bail};
use apperception_formats::{DeviceModel, Export, TheoryFile};
use apperception_pipeline::Theory;
use clap::ValueEnum;
use std::io::IsTerminal;
use std::path::PathBuf;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// The model's bytes, for flash or the wire
    Binary,
    /// A Rust module with the bytes and named constants
    Rust,
    /// A header for the C library, with the same
    C,
    /// One C99 header with the monitor in it, which needs no library, heap or Rust
    StandaloneC,
}

/// Write a theory as a model for firmware, which raises the alarms that watch does
#[derive(clap::Args)]
#[command(after_help = "Examples:
  apperceive export theory.json --output press.model
  apperceive export theory.json --output press.rs
  apperceive export theory.json --format standalone-c --prefix press --output press.h")]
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

impl Arguments {
    fn format(&self) -> Format {
        self.format.unwrap_or(
            match self.output.as_ref().and_then(|path| path.extension()?.to_str()) {
                Some("rs") => Format::Rust,
                Some("h" | "hpp") => Format::C,
                _ => Format::Binary,
            },
        )
    }
}

/// What `export` writes, and what it tells the user about that.
struct Exported {
    contents: Vec<u8>,
    remark: String,
}

/// A model of step rules, which takes atoms and, if the theory has a table's columns, raw readings.
fn export_steps(arguments: &Arguments, theory: &Theory, steps: &TheoryFile) -> Result<Exported> {
    let export = Export::new(steps).with_context(|| files::name(&arguments.theory))?;
    let contents = match arguments.format() {
        Format::Rust => export.to_rust().into_bytes(),
        Format::C => export.to_c(&arguments.prefix).context("--prefix")?.into_bytes(),
        _ => export.bytes().to_vec(),
    };
    let (bytes, storage) = (export.bytes().len(), size_of::<u32>() * export.monitor_words());
    let remark = match theory.device_model() {
        Ok(model) => sizes(&model, bytes),
        Err(why) => format!(
            "The model is {bytes} bytes. A monitor for it needs {storage} bytes of storage. It takes atoms, and not raw readings: {why}."
        ),
    };
    Ok(Exported { contents, remark })
}

/// A model that takes raw readings.
fn export_device_model(arguments: &Arguments, theory: &Theory) -> Result<Exported> {
    let model = theory.device_model().with_context(|| files::name(&arguments.theory))?;
    let (format, prefix) = (arguments.format(), &arguments.prefix);
    let contents = match format {
        Format::Binary => model.bytes().to_vec(),
        Format::Rust => model.to_rust().into_bytes(),
        Format::C => model.to_c(prefix).context("--prefix")?.into_bytes(),
        Format::StandaloneC => model.to_standalone_c(prefix).context("--prefix")?.into_bytes(),
    };
    let remark = match format {
        Format::StandaloneC => format!("Call {prefix}_start once, and {prefix}_step for each row."),
        _ => sizes(&model, model.bytes().len()),
    };
    Ok(Exported { contents, remark })
}

pub fn run(arguments: &Arguments) -> Result<Answer> {
    let destination = Destination::optional(arguments.output.as_ref(), &[&arguments.theory])?;
    let (theory, format) = (files::theory(&arguments.theory)?, arguments.format());
    if format == Format::Binary && destination.is_none() && std::io::stdout().is_terminal() {
        bail!("a binary model is not for a terminal: pass --output or --format");
    }
    let Exported { contents, remark } = match &theory {
        Theory::Steps(steps) if format != Format::StandaloneC => {
            export_steps(arguments, &theory, steps)?
        }
        _ => export_device_model(arguments, &theory)?,
    };
    files::deliver(destination.as_ref(), &contents)?;
    show::remark(&remark);
    Ok(Answer::Yes)
}

fn sizes(model: &DeviceModel, bytes: usize) -> String {
    format!(
        "The model is {bytes} bytes, and its fingerprint is {:#010x}. A monitor for it needs {} bytes of storage.",
        model.fingerprint(),
        size_of::<u64>() * model.storage_words()
    )
}
