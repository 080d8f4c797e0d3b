//! `trace`: prints the states that a theory goes through by itself, with no log.

use crate::show::{failure, inert, remark};
use crate::{Answer, files};
use anyhow::{Result, bail};
use apperception_core::Statement;
use apperception_formats::laws::LawsFile;
use apperception_pipeline::{Forecast, Theory};
use std::io::Write;
use std::path::PathBuf;

/// Print the states that a theory goes through
#[derive(clap::Args)]
#[command(after_help = "Example:\n  apperceive trace theory.json --steps 12")]
pub struct Arguments {
    /// A JSON theory
    theory: PathBuf,
    /// How many states to print
    #[arg(long, value_name = "N")]
    steps: u64,
    /// Whose initial conditions to start from, counting from 0
    #[arg(long, value_name = "N", default_value_t = 0)]
    episode: u16,
    /// Print a list of states, each a list of atoms with the background among them
    #[arg(long)]
    json: bool,
}

impl Arguments {
    /// Prints one state: a line of text, or an element of the JSON list.
    fn print_state(&self, step: u64, facts: &[String], out: &mut dyn Write) -> Result<()> {
        if self.json {
            let comma = if step > 1 { "," } else { "" };
            write!(out, "{comma}\n{}", serde_json::to_string(facts)?)?;
        } else {
            writeln!(out, "{step} {}", inert(&facts.join(" ")))?;
        }
        Ok(())
    }
}

/// The first readings of the theory's log, and the state after each change that the laws then demand.
fn trace_laws(arguments: &Arguments, theory: &LawsFile, out: &mut dyn Write) -> Result<Answer> {
    let mut forecast = Forecast::from_start(theory)?;
    write!(out, "{}", if arguments.json { "[" } else { "" })?;
    for step in 1..=arguments.steps {
        if step > 1 && forecast.next().is_none() {
            remark(
                "Nothing more is due: the next change is up to people, the weather or a number.",
            );
            break;
        }
        let columns = theory.channels().iter().zip(forecast.readings());
        let state = columns.filter_map(|(channel, &reading)| {
            Some(format!("{}={}", channel.name(), channel.spelling(reading)?))
        });
        arguments.print_state(step, &state.collect::<Vec<_>>(), out)?;
    }
    write!(out, "{}", if arguments.json { "\n]\n" } else { "" })?;
    Ok(Answer::Yes)
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Result<Answer> {
    let theory = match files::theory(&arguments.theory)? {
        Theory::Timed(theory) => return trace_laws(arguments, &theory, out),
        theory => files::steps(theory)?,
    };
    let name = files::name(&arguments.theory);
    if arguments.episode >= theory.episodes() {
        bail!("{name}: there are no initial conditions for episode {}", arguments.episode);
    }
    let background: std::collections::HashSet<_> = theory
        .statements()
        .iter()
        .filter(|statement| matches!(statement, Statement::Background(_)))
        .collect();
    let mut evaluator = failure::evaluator(theory.statements())?;
    evaluator.start(arguments.episode);
    write!(out, "{}", if arguments.json { "[" } else { "" })?;
    let mut fault = None;
    for step in 1..=arguments.steps {
        let state = match evaluator.step(&[]) {
            Ok(state) => state,
            Err(violation) => {
                fault = Some((step, violation));
                break;
            }
        };
        let shown = state
            .atoms()
            .filter(|&atom| arguments.json || !background.contains(&Statement::Background(atom)));
        let atoms: Vec<_> = shown.map(|atom| theory.names().atom(atom)).collect();
        arguments.print_state(step, &atoms, out)?;
    }
    write!(out, "{}", if arguments.json { "\n]\n" } else { "" })?;
    out.flush()?;
    let Some((step, violation)) = fault else { return Ok(Answer::Yes) };
    let message = format!("{name}: at step {step}, {}", failure::violation(&theory, violation));
    if violation.is_undecided() {
        bail!(message);
    }
    remark(&message);
    if theory.statements().iter().any(|statement| matches!(statement, Statement::Input(_))) {
        remark("This theory has inputs, and trace gives them no values.");
    }
    Ok(Answer::No)
}
