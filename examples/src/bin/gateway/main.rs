//! A sensor gateway. It learns from readings as they come, and publishes surprises and filled readings.
//!
//! Without a broker: `cargo run --release -p apperception-examples --bin gateway -- --replay`

mod broker;
mod gateway;

use anyhow::Result;

use apperception_search::{HeapStorage, Options};
use clap::Parser;
use gateway::{Gateway, Sensor};
use std::path::PathBuf;

const WINDOW: usize = 128;

/// Reads sensors/NAME, and publishes apperception/surprise/NAME and apperception/filled/NAME.
#[derive(Parser)]
struct Arguments {
    /// The MQTT broker
    #[arg(long, value_name = "HOST:PORT", required_unless_present = "replay")]
    broker: Option<String>,
    /// Play the recorded press log instead, and print what would be published
    #[arg(long, conflicts_with = "broker")]
    replay: bool,
    /// Where the model is saved, and resumed from
    #[arg(long, value_name = "FILE")]
    model: Option<PathBuf>,
    /// A sensor and its values
    #[arg(long, value_name = "NAME=A,B,...", default_values = ["clamp=open,closed", "ram=up,lowering,down,raising"])]
    sensor: Vec<Sensor>,
    /// A command and its values
    #[arg(
        long,
        value_name = "NAME=A,B,...",
        default_value_if("replay", "true", "button=released,pressed")
    )]
    input: Vec<Sensor>,
}

/// The recorded log as messages, of which a few are lost.
fn replay(gateway: &mut Gateway<'_>) -> Result<()> {
    let mut lines = include_str!("../../../data/press.csv").lines();
    let names: Vec<_> = lines.next().unwrap_or("").split(',').collect();
    for (row, line) in lines.enumerate() {
        for (name, value) in
            names.iter().zip(line.split(',')).filter(|(name, _)| **name != "ram" || row % 97 != 96)
        {
            gateway
                .receive(name, value.as_bytes())?
                .iter()
                .for_each(|(topic, payload)| println!("{topic} {payload}"));
        }
        gateway.learn(20_000)?;
    }
    Ok(())
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let mut sensors = arguments.sensor;
    sensors.extend(arguments.input.into_iter().map(Sensor::into_input));
    let mut storage = HeapStorage::default();
    let learner =
        storage.online_learner(&gateway::signature(&mut sensors), WINDOW, Options::default())?;
    let mut gateway = Gateway::new(sensors, learner, arguments.model)?;
    match &arguments.broker {
        Some(address) => broker::serve(address, &mut gateway),
        None => replay(&mut gateway),
    }
}
