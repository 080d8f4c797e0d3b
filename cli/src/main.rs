//! The `apperceive` program. It parses arguments, opens files and live sources, and prints results.
//! What to learn and when to raise an alarm are decided in `apperception-pipeline`.

mod commands;
mod files;
mod live;
mod show;
mod signals;
mod spool;

use clap::{CommandFactory, Parser, Subcommand};
use commands::*;
use std::io::{ErrorKind, Write};
use std::process::ExitCode;

/// Finds a small, readable causal theory behind a stream of sensor readings.
#[derive(Parser)]
#[command(
    name = "apperceive",
    version,
    after_help = "\
Example:
  apperceive example dosing | apperceive learn - --output dosing.json
  apperceive example dosing-fault | apperceive watch dosing.json -

Exit status: 0 done; 1 no theory, a theory that does not make sense, or an alarm under --fail-on-alarm; 2 bad input or usage."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Learn(Box<learn::Arguments>),
    Read(Box<read::Arguments>),
    Check(check::Arguments),
    Trace(trace::Arguments),
    Watch(Box<watch::Arguments>),
    Health(health::Arguments),
    Predict(predict::Arguments),
    Fill(fill::Arguments),
    Explain(explain::Arguments),
    Report(report::Arguments),
    Export(export::Arguments),
    Example(example::Arguments),
    /// Print completions for a shell
    #[command(
        after_help = "Example:\n  apperceive completions bash > ~/.local/share/bash-completion/completions/apperceive"
    )]
    Completions {
        shell: clap_complete::Shell,
    },
}

/// The result of a command that ran to its end: exit status 0 or 1.
#[derive(Clone, Copy, PartialEq)]
enum Answer {
    Yes,
    No,
}

fn run(command: &Command, out: &mut dyn Write) -> anyhow::Result<Answer> {
    let answer = match command {
        Command::Learn(arguments) => learn::run(arguments, out),
        Command::Read(arguments) => read::run(arguments, out),
        Command::Check(arguments) => check::run(arguments, out),
        Command::Trace(arguments) => trace::run(arguments, out),
        Command::Watch(arguments) => watch::run(arguments, out),
        Command::Health(arguments) => health::run(arguments, out),
        Command::Predict(arguments) => predict::run(arguments),
        Command::Fill(arguments) => fill::run(arguments),
        Command::Explain(arguments) => explain::run(arguments, out),
        Command::Report(arguments) => report::run(arguments),
        Command::Export(arguments) => export::run(arguments),
        Command::Example(arguments) => example::run(arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "apperceive", &mut script);
            files::deliver(None, &script).map(|()| Answer::Yes)
        }
    };
    out.flush()?;
    answer
}

fn main() -> ExitCode {
    let mut out = std::io::BufWriter::new(anstream::stdout().lock());
    let status = match run(&Arguments::parse().command, &mut out) {
        Ok(Answer::Yes) => ExitCode::SUCCESS,
        Ok(Answer::No) => ExitCode::from(1),
        Err(error)
            if error
                .downcast_ref::<std::io::Error>()
                .is_some_and(|io| io.kind() == ErrorKind::BrokenPipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(error) => {
            show::remark(&format!("error: {error:#}"));
            ExitCode::from(2)
        }
    };
    spool::finish_remarks();
    status
}
