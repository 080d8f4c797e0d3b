//! `report`: one HTML page about a theory and a log. Step rules and timed laws have a page each.

mod html;
mod links;
mod steps;
mod timed;

use super::dialect::DialectFlags;
use super::replay::Sources;
use crate::Answer;
use crate::files::{self, Destination};
use anyhow::Result;
use apperception_pipeline::Theory;
use html::{Html, html};
use std::ops::Range;
use std::path::PathBuf;

/// Both style sheets have the classes `c0` to `c7`, which colour a column's values in turn.
const COLOURS: usize = 8;

/// Write one HTML page about a theory and a log, which needs no network
#[derive(clap::Args)]
#[command(after_help = "Example:\n  apperceive report theory.json log.csv --output report.html")]
pub struct Arguments {
    #[command(flatten)]
    sources: Sources,
    /// Write here, rather than to standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The first step of the timeline; the counts cover the whole log
    #[arg(long, value_name = "N", default_value_t = 1)]
    from_step: u64,
    /// The most steps in the timeline [default: 2000, or with laws all]
    #[arg(long, value_name = "N")]
    steps: Option<u64>,
    #[command(flatten)]
    dialect: DialectFlags,
}

impl Arguments {
    /// The name of the log's file.
    fn title(&self) -> String {
        self.sources.log.file_name().unwrap_or_default().to_string_lossy().into()
    }

    /// The numbers of the first `count` steps from `--from-step` on.
    fn shown_steps(&self, count: u64) -> Range<u64> {
        let first = self.from_step.max(1);
        first..first.saturating_add(count)
    }
}

/// The class of a table's cell that counts failures.
fn count_class(has_failed: bool) -> &'static str {
    if has_failed { "count bad" } else { "count" }
}

/// The note under a list of alarms that was cut short.
fn only_the_first(count: usize) -> Html {
    html!(
        "<p class=\"quiet\">These are the first {count}. <code>apperceive watch</code> prints them all.</p>\n",
        count,
    )
}

pub fn run(arguments: &Arguments) -> Result<Answer> {
    let destination = Destination::optional(arguments.output.as_ref(), &arguments.sources.paths())?;
    let page = match files::theory(&arguments.sources.theory)? {
        Theory::Timed(theory) => timed::page(arguments, &theory)?,
        theory => steps::page(arguments, &files::steps(theory)?)?,
    };
    files::deliver(destination.as_ref(), page.as_bytes()).map(|()| Answer::Yes)
}
