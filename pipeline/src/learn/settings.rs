//! The settings of a search, and how its budget of time or proposals is divided among its parts.

use apperception_core::{Tolerance, Weight};
use apperception_formats::table::Layout;
use apperception_search::{Method, Options, Rank, Search, Solver};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(30);

/// The kind of theory to learn from a log.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Step rules where a setting asks for steps, where the log is too short for laws, or where they miss
    /// next to nothing in a part of the log that they did not see. Otherwise timed laws.
    #[default]
    Auto,
    /// Rules about the next step.
    Steps,
    /// Timed laws.
    Timed,
}

/// How to search. The default needs no knowledge of the machine.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings<'a> {
    /// The kind of theory.
    pub kind: Kind,
    /// With neither this nor `proposals`, a search ends when it stops improving, or after 30 s.
    pub time_limit: Option<Duration>,
    /// When the time limit began, if that was before the call: reading a log counts against it.
    pub started: Option<Instant>,
    /// A bound on work, under which a search repeats exactly.
    pub proposals: Option<u64>,
    /// If unset, every core, or one with `proposals`.
    pub threads: Option<usize>,
    /// The seed of the random choices.
    pub seed: u64,
    /// Which searches run.
    pub method: Method,
    /// The SAT back end.
    pub solver: Solver,
    /// Once this is set, the search ends with its best theory.
    pub interrupt: Option<&'a AtomicBool>,
    /// For laws: take glitches and odd stretches as normal, rather than set them aside.
    pub keeps_odd: bool,
    /// Spans of time to learn nothing from, with both ends included, as
    /// [`Recording::rows_between`](apperception_formats::laws::Recording::rows_between) takes them. Any
    /// such span asks for laws.
    pub left_out: Vec<std::ops::Range<String>>,
    /// For steps: stop at the first valid theory that costs no more.
    pub target_cost: Option<u32>,
    /// For steps: how to choose among valid theories.
    pub rank: Option<Rank>,
    /// For steps: how misses count. If unset, it comes from the data.
    pub tolerance: Option<Tolerance>,
    /// For steps: how columns become objects. If unset, both ways are tried.
    pub layout: Option<Layout>,
    /// For steps: keep the formula behind a proof.
    pub keeps_formula: bool,
    /// For steps: the JSON of a template to stay inside.
    pub template: Option<&'a [u8]>,
}

/// The part of the whole budget that one search may use.
#[derive(Clone, Copy)]
pub(super) struct Share {
    pub started: Instant,
    /// The time that had gone when the budget was shared out.
    spent: Duration,
    /// The percentages of the remaining budget at which this search starts and must end.
    span: [u32; 2],
}

impl Share {
    /// All that is left of the budget.
    pub fn rest(settings: &Settings<'_>) -> Self {
        let started = settings.started.unwrap_or_else(Instant::now);
        Self { started, spent: started.elapsed(), span: [0, 100] }
    }

    pub fn span(self, from: u32, until: u32) -> Self {
        Self { span: [from, until], ..self }
    }
}

impl<'a> Settings<'a> {
    pub(super) fn thread_count(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        self.threads.unwrap_or_else(|| if self.proposals.is_some() { 1 } else { cores() })
    }

    /// The time limit, unless only work bounds the search.
    pub(super) fn limit(&self) -> Option<Duration> {
        self.time_limit.or(self.proposals.is_none().then_some(DEFAULT_TIME_LIMIT))
    }

    /// The tolerance for a log. Unless told otherwise it allows surprises, which covers exact logs too.
    pub(super) fn log_tolerance(&self) -> Tolerance {
        self.tolerance.unwrap_or(Tolerance::Surprise(Weight::ONE))
    }

    pub(super) fn is_interrupted(&self) -> bool {
        self.interrupt.is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    pub(super) fn search<'b>(&self, mut options: Options<'b>, share: Share) -> Search<'b>
    where
        'a: 'b,
    {
        let rank = self.rank.or(self.target_cost.map(|_| Rank::Cost));
        options = rank.map_or(options, |rank| options.rank(rank)).seed(self.seed);
        let mut search = Search::new(options)
            .threads(self.thread_count())
            .solver(self.solver)
            .method(self.method);
        if self.time_limit.is_none() && self.proposals.is_none() && self.target_cost.is_none() {
            search = search.stop_when_stalled();
        }
        if self.keeps_formula {
            search = search.keep_formula();
        }
        let [from, until] = share.span;
        if let Some(limit) = self.limit() {
            let end = share.spent + limit.saturating_sub(share.spent) * until / 100;
            search = search.time_limit(end.saturating_sub(share.started.elapsed()));
        }
        if let Some(all) = self.proposals {
            search = search.proposals((u128::from(all) * u128::from(until - from) / 100) as u64);
        }
        search = self.interrupt.map_or(search, |flag| search.interrupt(flag));
        self.target_cost.map_or(search, |cost| search.target_cost(cost))
    }
}
