//! `export`: writes a theory as a model for firmware, in bytes, Rust or C.

use crate::files::{self, Destination};
use crate::{Answer, show};
use anyhow::{Context, Result, bail};
use apperception_formats::{DeviceModel, Export, TheoryFile};
use apperception_pipeline::Theory;
use clap::ValueEnum;
use std::io::{IsTerminal, Read};
use std::path::PathBuf;

/// A dump of flash may run on past the model, and no model of laws is as long as this.
const LONGEST_CALIBRATION: u64 = 1 << 26;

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
    /// A theory file, to read or to watch with
    Json,
}

/// Write a theory as a model for firmware, which raises the alarms that watch does
#[derive(clap::Args)]
#[command(after_help = "Examples:
  apperceive export theory.json --output press.model
  apperceive export theory.json --output press.rs
  apperceive export theory.json --format standalone-c --prefix press --output press.h
  apperceive export theory.json --calibrated unit7.model --output unit7.json")]
pub struct Arguments {
    /// A JSON theory
    theory: PathBuf,
    /// Write here, rather than to standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// [default: rust for a .rs output, c for a .h, json for a .json with --calibrated, or else binary]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// What the names in a C header start with
    #[arg(long, value_name = "NAME", default_value = "model")]
    prefix: String,
    /// Take the limits from what a device's calibration of this theory saved
    #[arg(long, value_name = "FILE")]
    calibrated: Option<PathBuf>,
}

impl Arguments {
    fn format(&self) -> Format {
        self.format.unwrap_or(
            match self.output.as_ref().and_then(|path| path.extension()?.to_str()) {
                Some("rs") => Format::Rust,
                Some("h" | "hpp") => Format::C,
                Some("json") if self.calibrated.is_some() => Format::Json,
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
        Format::Binary | Format::Json => model.bytes().to_vec(),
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

/// The theory, with the limits of a calibration if one is given.
fn theory(arguments: &Arguments) -> Result<Theory> {
    let theory = files::theory(&arguments.theory)?;
    let Some(path) = &arguments.calibrated else { return Ok(theory) };
    let Theory::Timed(laws) = theory else {
        bail!("--calibrated: step rules have no limits to calibrate")
    };
    let (name, mut saved) = (|| files::name(path), Vec::new());
    files::open(path)?.take(LONGEST_CALIBRATION).read_to_end(&mut saved).with_context(name)?;
    Ok(Theory::Timed(laws.calibrated(&saved).with_context(name)?.into()))
}

pub fn run(arguments: &Arguments) -> Result<Answer> {
    let sources: Vec<_> = [&arguments.theory].into_iter().chain(&arguments.calibrated).collect();
    let destination = Destination::optional(arguments.output.as_ref(), &sources)?;
    let (theory, format) = (theory(arguments)?, arguments.format());
    if format == Format::Binary && destination.is_none() && std::io::stdout().is_terminal() {
        bail!("a binary model is not for a terminal: pass --output or --format");
    }
    let Exported { contents, remark } = match &theory {
        _ if format == Format::Json => {
            Exported { contents: theory.to_json().into_bytes(), remark: "Wrote the theory.".into() }
        }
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
