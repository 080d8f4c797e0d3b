//! `health`: how each law behaves in one log or several, beside how it did in learning.

mod prefixes;
mod text;

use super::dialect::DialectFlags;
use super::replay::Sources;
use crate::show::health::Figures;
use crate::show::remark;
use crate::{Answer, files};
use anyhow::{Result, bail, ensure};
use apperception_formats::laws::LawsFile;
use apperception_pipeline::{Health, LawHealth, Theory};
use serde_json::{Value, json};
use std::io::Write;
use std::path::{Path, PathBuf};

/// Show wear before it raises an alarm, or set days or machines side by side
#[derive(clap::Args)]
#[command(after_help = "Examples:
  apperceive health theory.json today.csv
  apperceive health theory.json line1.csv line2.csv line3.csv --json")]
pub struct Arguments {
    /// A JSON theory of timed laws
    theory: PathBuf,
    /// Logs of this machine, or of others of its design; column names may differ by a prefix
    #[arg(required = true)]
    logs: Vec<PathBuf>,
    /// Compare with the first log, and not with the one that the theory was learned from
    #[arg(long)]
    against_first: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    dialect: DialectFlags,
}

/// How one machine did in one log.
struct Checkup {
    file: String,
    /// What its columns' names start with, if they differ from the theory's.
    prefix: Option<String>,
    /// The theory under those names.
    theory: LawsFile,
    rows: u64,

    incidents: usize,
    laws: Vec<LawHealth>,
}

impl Checkup {
    fn figures<'a>(&'a self, health: &'a LawHealth) -> Figures<'a> {
        Figures { theory: &self.theory, health }
    }
}

impl Arguments {
    fn follow(&self, theory: &LawsFile, log: &Path) -> Result<(Health, u64, usize)> {
        let (mut health, mut incidents) = (Health::new(theory), 0);
        let sources = Sources { theory: self.theory.clone(), log: log.into() };
        let watcher = sources.follow_laws(theory, &self.dialect, |watcher| {
            health.take(watcher);
            incidents += watcher.alerts().iter().filter(|alert| alert.is_first).count();
            true
        })?;
        Ok((health, watcher.rows().number(), incidents))
    }

    /// Replaces the theory's figures of learning by those of the first log.
    fn take_baseline(&self, theory: &mut LawsFile) -> Result<()> {
        let first = &self.logs[0];
        ensure!(first.is_file(), "{} must be a file to serve as the baseline", files::name(first));
        let (_, renamed) = prefixes::machines_in(first, theory, &self.dialect).swap_remove(0);
        let (health, ..) = self.follow(&renamed, first)?;
        (0..theory.laws().laws.len()).for_each(|law| theory.set_usual(law, health.usual(law)));
        Ok(())
    }

    fn checkups(&self, theory: &LawsFile) -> Result<Vec<Checkup>> {
        let mut checkups = Vec::new();
        for log in &self.logs {
            for (prefix, theory) in prefixes::machines_in(log, theory, &self.dialect) {
                let (health, rows, incidents) = self.follow(&theory, log)?;
                let (file, laws) = (files::name(log), health.laws());
                checkups.push(Checkup { file, prefix, theory, rows, incidents, laws });
            }
        }
        Ok(checkups)
    }
}

/// The machine that has shifted most in a law in which most of the others have not.
fn standing_out(checkups: &[Checkup]) -> Option<usize> {
    let is_rare = |law: usize| {
        2 * checkups.iter().filter(|checkup| checkup.laws[law].is_shifted).count() <= checkups.len()
    };
    let worst_shift = |(at, checkup): (usize, &Checkup)| {
        let shifted = checkup.laws.iter().filter(|law| law.is_shifted && is_rare(law.law));
        Some((at, shifted.map(|law| law.shift).reduce(f64::max)?))
    };
    let shifts = checkups.iter().enumerate().filter_map(worst_shift);
    shifts.max_by(|(_, a), (_, b)| a.total_cmp(b)).map(|(at, _)| at)
}

fn to_json(checkups: &[Checkup]) -> Value {
    let odd_one = standing_out(checkups);
    let entry = |(at, checkup): (usize, &Checkup)| {
        let laws: Vec<_> = checkup.laws.iter().map(|law| checkup.figures(law).json()).collect();
        json!({
            "file": checkup.file,
            "prefix": checkup.prefix,
            "rows": checkup.rows,
            "incidents": checkup.incidents,
            "stands_out": odd_one == Some(at),
            "laws": laws,
        })
    };
    json!({"logs": checkups.iter().enumerate().map(entry).collect::<Vec<_>>()})
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Result<Answer> {
    let name = files::name(&arguments.theory);
    let Theory::Timed(mut theory) = files::theory(&arguments.theory)? else {
        bail!(
            "{name} holds step rules, which have no delays or levels to wear: learn with --laws timed"
        );
    };
    let has_figures = (0..theory.laws().laws.len()).any(|law| theory.usual(law).is_some());
    if !has_figures && !arguments.against_first {
        remark(&format!(
            "{name} does not say what its laws did in learning, so {} is the baseline.",
            files::name(&arguments.logs[0])
        ));
    }
    if arguments.against_first || !has_figures {
        arguments.take_baseline(&mut theory)?;
    }
    match &arguments.checkups(&theory)?[..] {
        checkups if arguments.json => writeln!(out, "{}", to_json(checkups))?,
        [only] => text::print_one(only, out)?,
        checkups => text::print_several(checkups, standing_out(checkups), out)?,
    }
    Ok(Answer::Yes)
}
