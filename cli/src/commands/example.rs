//! `example`: prints one of the logs and tasks that are built into the program.

use crate::{Answer, files};
use anyhow::Result;
use clap::ValueEnum;

#[derive(Clone, Copy, ValueEnum)]
enum Name {
    /// Forty minutes of a healthy line that fills jars, as CSV
    Dosing,
    /// The same line when its nozzle clogs
    DosingFault,
    /// Ten minutes of a healthy robot that steers like a car, as CSV
    Rover,
    /// The same robot when its accelerometer is knocked askew
    RoverFault,
    /// A CSV log of a small press that develops a fault; its input column is `button`
    Press,
    /// Two blinking sensors, explained by an unseen third
    Blink,
    /// A cellular automaton
    Automaton,
    /// A letter sequence
    Letters,
    /// A drum pattern
    Rhythm,
}

/// Print an example log or task to try
#[derive(clap::Args)]
#[command(after_help = "Example:\n  apperceive example blink | apperceive learn -")]
pub struct Arguments {
    #[arg(value_enum)]
    name: Name,
}

pub fn run(arguments: &Arguments) -> Result<Answer> {
    // `samples` is a link to the project's examples, which packaging follows.
    let text = match arguments.name {
        Name::Dosing => include_str!("../../samples/dosing.csv"),
        Name::DosingFault => include_str!("../../samples/dosing-fault.csv"),
        Name::Rover => include_str!("../../samples/rover.csv"),
        Name::RoverFault => include_str!("../../samples/rover-fault.csv"),
        Name::Press => include_str!("../../samples/press.csv"),
        Name::Blink => include_str!("../../samples/blink.json"),
        Name::Automaton => include_str!("../../samples/automaton.json"),
        Name::Letters => include_str!("../../samples/letters.json"),
        Name::Rhythm => include_str!("../../samples/rhythm.json"),
    };
    files::deliver(None, text.as_bytes()).map(|()| Answer::Yes)
}
