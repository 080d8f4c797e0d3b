//! The flags that steer the search.

use anyhow::{Result, bail};
use apperception_core::{Tolerance, Weight};
use apperception_pipeline::{Kind, Settings};
use apperception_search as search;
use clap::ValueEnum;
use std::path::PathBuf;
use std::time::Duration;

#[derive(Clone, Copy, ValueEnum)]
enum Laws {
    /// Step rules where a flag asks for steps or they miss next to nothing, and otherwise timed laws
    Auto,
    /// Rules about the next step
    Steps,
    /// Laws with windows of time, and bands on numbers
    Timed,
}

#[derive(Clone, Copy, ValueEnum)]
enum Engine {
    /// MCMC for candidates, SAT to improve on them and to prove
    Auto,
    /// MCMC alone
    Mcmc,
    /// SAT alone
    Sat,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Solver {
    /// MiniSat ported to Rust
    Batsat,
    /// MiniSat itself, in a build with the feature `minisat`
    Minisat,
}

#[derive(Clone, Copy, ValueEnum)]
enum Rank {
    /// Cost, plus charges for variables, unrelated conditions and unseen objects
    Plausibility,
    /// Fewest atoms, as in the paper
    Cost,
}

/// The settings that a log's owner may want.
#[derive(clap::Args)]
pub struct BasicFlags {
    /// The kind of theory to learn from a log
    #[arg(long, value_enum, default_value_t = Laws::Auto)]
    laws: Laws,
    /// Search for at most this long [default: until it stops improving, at most 30]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "The search and its solver (seldom needed for a log)")]
pub struct SearchFlags {
    /// Stay inside this template, rather than growing one
    #[arg(long, value_name = "FILE")]
    pub template: Option<PathBuf>,
    /// Write the formula behind a proof into this folder, as DIMACS, for any SAT solver to confirm
    #[arg(long, value_name = "FOLDER")]
    pub proof: Option<PathBuf>,
    /// Bound the search by work instead, so that it repeats exactly on one thread
    #[arg(long, value_name = "N")]
    proposals: Option<u64>,
    /// Stop at the first valid theory that costs no more
    #[arg(long, value_name = "N")]
    target_cost: Option<u32>,
    /// How many threads search [default: every core, or 1 with --proposals]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    threads: Option<u16>,
    /// Seed for the random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Which searches run
    #[arg(long, value_enum, default_value_t = Engine::Auto)]
    engine: Engine,
    /// The SAT back end
    #[arg(long, value_enum, default_value_t = Solver::Batsat)]
    solver: Solver,
    /// How to choose among valid theories [default: plausibility; cost with --template or --target-cost]
    #[arg(long, value_enum)]
    rank: Option<Rank>,
    /// Every reading must hold
    #[arg(long, group = "tolerance")]
    exact: bool,
    /// Readings can be wrong, at this cost each
    #[arg(long, group = "tolerance", value_name = "WEIGHT", value_parser = weight)]
    noise: Option<Weight>,
    /// The world can change for unsensed reasons, at this cost a reading
    #[arg(long, group = "tolerance", value_name = "WEIGHT", value_parser = weight)]
    surprise: Option<Weight>,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let parsed = text.parse().ok().filter(|seconds| (0.0..1e9).contains(seconds));
    parsed
        .map(Duration::from_secs_f64)
        .ok_or_else(|| "expected a number of seconds, such as 2.5".into())
}

fn weight(text: &str) -> Result<Weight, String> {
    let parsed = text.parse().ok().filter(|weight| (0.001..=1e6).contains(weight));
    parsed
        .map(|weight: f64| Weight((weight * f64::from(Weight::ONE.0)).round() as u32))
        .ok_or_else(|| "expected a number from 0.001 to 1000000".into())
}

impl SearchFlags {
    pub fn settings(&self, basics: &BasicFlags) -> Result<Settings<'static>> {
        let mut settings = Settings::default();
        settings.solver = match self.solver {
            Solver::Batsat => search::Solver::Batsat,
            Solver::Minisat => search::Solver::Minisat,
        };
        if !settings.solver.is_available() {
            bail!(
                "--solver minisat needs a build with MiniSat: cargo build --release --features minisat"
            );
        }
        settings.kind = match basics.laws {
            Laws::Auto => Kind::Auto,
            Laws::Steps => Kind::Steps,
            Laws::Timed => Kind::Timed,
        };
        settings.method = match self.engine {
            Engine::Auto => search::Method::Auto,
            Engine::Mcmc => search::Method::Mcmc,
            Engine::Sat => search::Method::Sat,
        };
        settings.rank = self.rank.map(|rank| match rank {
            Rank::Plausibility => search::Rank::Plausibility,
            Rank::Cost => search::Rank::Cost,
        });
        settings.tolerance = (self.exact.then_some(Tolerance::Exact))
            .or(self.noise.map(Tolerance::Noise))
            .or(self.surprise.map(Tolerance::Surprise));
        (settings.time_limit, settings.proposals) = (basics.time_limit, self.proposals);
        (settings.threads, settings.seed) = (self.threads.map(usize::from), self.seed);
        settings.target_cost = self.target_cost;
        Ok(settings)
    }
}
