//! The flags that steer the search.

use crate::show::progress::ProgressLine;
use anyhow::{Result, bail};
use apperception_core::{Statement, Task, Template, Tolerance, Weight};
use apperception_search::{self as search, Options, Outcome, Search};
use clap::ValueEnum;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(30);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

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

#[derive(clap::Args)]
#[command(next_help_heading = "Search")]
pub struct Settings {
    /// Search this long, unless a proof comes first [default: until it stops improving, at most 30]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Bound the search by work instead, so that it repeats exactly on one thread
    #[arg(long, value_name = "N")]
    proposals: Option<u64>,
    /// Stop at the first valid theory that costs no more
    #[arg(long, value_name = "N")]
    target_cost: Option<u32>,
    /// [default: every core, or 1 with --proposals]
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

/// From now on, Ctrl-C and SIGTERM end the search and keep its best theory. Until the input has been
/// read they end the program as usual.
pub fn catch_signals() {
    let _ = ctrlc::set_handler(|| INTERRUPTED.store(true, Ordering::Relaxed));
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

/// The part of the whole budget that one search may use.
#[derive(Clone, Copy)]
pub struct Share {
    /// When the command began: reading the input counts against the time limit.
    started: Instant,
    /// The time that reading took.
    reading: Duration,
    /// The percentages of the remaining budget at which this search starts and must end.
    span: [u32; 2],
}

impl Share {
    /// All that is left of the budget.
    pub fn rest(started: Instant) -> Self {
        Self { started, reading: started.elapsed(), span: [0, 100] }
    }

    pub fn span(self, from: u32, until: u32) -> Self {
        Self { span: [from, until], ..self }
    }
}

impl Settings {
    pub fn validate(&self) -> Result<()> {
        if self.solver == Solver::Minisat && !search::Solver::Minisat.is_available() {
            bail!(
                "--solver minisat needs a build with MiniSat: cargo build --release --features minisat"
            );
        }
        Ok(())
    }

    /// The tolerance that the flags ask for, if any.
    pub fn tolerance(&self) -> Option<Tolerance> {
        self.exact
            .then_some(Tolerance::Exact)
            .or(self.noise.map(Tolerance::Noise))
            .or(self.surprise.map(Tolerance::Surprise))
    }

    pub fn search(
        &self,
        task: &Task<'_>,
        template: Option<Template<'_>>,
        draft: Option<&[Statement]>,
        share: Share,
    ) -> Result<Outcome> {
        let mut options = Options::default().seed(self.seed);
        options = template.map_or(options, |template| options.template(template));
        options = match (self.rank, self.target_cost) {
            (Some(Rank::Cost), _) | (None, Some(_)) => options.rank(search::Rank::Cost),
            (Some(Rank::Plausibility), _) => options.rank(search::Rank::Plausibility),
            (None, None) => options,
        };
        let cores = || {
            if self.proposals.is_some() {
                1
            } else {
                std::thread::available_parallelism().map_or(1, usize::from)
            }
        };
        let mut search = Search::new(options)
            .threads(self.threads.map_or_else(cores, usize::from))
            .interrupt(&INTERRUPTED)
            .solver(if self.solver == Solver::Minisat {
                search::Solver::Minisat
            } else {
                search::Solver::Batsat
            })
            .method(match self.engine {
                Engine::Auto => search::Method::Auto,
                Engine::Mcmc => search::Method::Mcmc,
                Engine::Sat => search::Method::Sat,
            });
        let unbounded = self.time_limit.is_none() && self.proposals.is_none();
        if unbounded && self.target_cost.is_none() {
            search = search.stop_when_stalled();
        }
        let [from, until] = share.span;
        if let Some(limit) = self.time_limit.or(unbounded.then_some(DEFAULT_TIME_LIMIT)) {
            let end = share.reading + limit.saturating_sub(share.reading) * until / 100;
            search = search.time_limit(end.saturating_sub(share.started.elapsed()));
        }
        search = self.proposals.map_or(search, |all| {
            search.proposals((u128::from(all) * u128::from(until - from) / 100) as u64)
        });
        search = self.target_cost.map_or(search, |cost| search.target_cost(cost));
        search = draft.map_or(search, |draft| search.start_from(draft));
        let mut line = ProgressLine::default();
        Ok(search.run_with_progress(task, &mut |progress| line.update(progress))?)
    }
}
