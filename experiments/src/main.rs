//! Runs the experiments: `cargo run --release -p apperception-experiments -- paper`

use apperception_experiments::{machines, online, tables};
use apperception_pipeline::Kind;
use clap::Parser;
use std::path::PathBuf;

#[derive(Parser)]
enum Experiment {
    /// The paper's tables, on freshly generated worlds
    Paper {
        /// Worlds for each domain and question
        #[arg(long, default_value_t = 10)]
        cases: usize,
        /// The budget for each
        #[arg(long, default_value_t = 1_000_000)]
        proposals: u64,
        #[arg(long, default_value_t = 1)]
        seed: u64,
    },
    /// Faults caught and false alarms on the simulated machines
    Machines {
        #[arg(long, default_value_t = 3)]
        seeds: u64,
        /// Learn step rules, for comparison
        #[arg(long)]
        steps: bool,
    },
    /// False alarms and notices of wear, when an hour's theory watches a healthy machine for long
    Endurance {
        #[arg(long, default_value_t = 100.0)]
        hours: f64,
        #[arg(long, default_value_t = 1)]
        seed: u64,
    },
    /// The time of a step of the monitor of laws, on a log
    Monitor { log: PathBuf },
    /// Print a healthy log of one of the simulated machines
    Log {
        machine: String,
        #[arg(long, default_value_t = 3600.0)]
        seconds: f64,
        #[arg(long, default_value_t = 1)]
        seed: u64,
    },
    /// Write the example logs of the dosing line and the rover into a folder
    Samples { folder: PathBuf },
    /// Latency, relearning and memory of the online learner
    Online {
        #[arg(long, default_value_t = 10_000_000)]
        steps: usize,
    },
}

fn main() -> anyhow::Result<()> {
    match Experiment::parse() {
        Experiment::Paper { cases, proposals, seed } => tables::print(cases, proposals, seed),
        Experiment::Machines { seeds, steps } => {
            machines::print(seeds, if steps { Kind::Steps } else { Kind::Auto })
        }
        Experiment::Endurance { hours, seed } => machines::print_endurance(hours, seed),
        Experiment::Monitor { log } => machines::time_monitor(&log),
        Experiment::Log { machine, seconds, seed } => machines::print_log(&machine, seconds, seed),
        Experiment::Samples { folder } => machines::write_samples(&folder),
        Experiment::Online { steps } => online::print(steps),
    }
}
