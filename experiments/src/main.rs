//! Runs the experiments: `cargo run --release -p apperception-experiments -- paper`

use apperception_experiments::{online, tables};
use clap::Parser;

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
    /// Latency, relearning and memory of the online learner
    Online {
        #[arg(long, default_value_t = 10_000_000)]
        steps: usize,
    },
}

fn main() -> anyhow::Result<()> {
    match Experiment::parse() {
        Experiment::Paper { cases, proposals, seed } => tables::print(cases, proposals, seed),
        Experiment::Online { steps } => online::print(steps),
    }
}
