//! Replays a log through a theory, a step at a time, for `predict`, `explain` and `report`.

use super::dialect::DialectFlags;
use crate::files;
use crate::show::remark;
use anyhow::{Context, Result};
use apperception_core::{Atom, Evaluator, rules};
use apperception_formats::TheoryFile;
use apperception_formats::laws::LawsFile;
use apperception_formats::read::Next;
use apperception_formats::table::{Reading, Stream, Tracker};
use apperception_pipeline::LawWatcher;
use std::io::Read;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Sources {
    /// A JSON theory that was learned from a table
    pub theory: PathBuf,
    /// A log; - is standard input
    pub log: PathBuf,
}

/// Step rules part of the way through a log.
pub struct Replay<'a> {
    pub stream: Stream<'a, Box<dyn Read>>,
    pub tracker: Tracker<'a>,
    name: String,
}

impl Sources {
    pub fn paths(&self) -> [&PathBuf; 2] {
        [&self.theory, &self.log]
    }

    /// Follows the log with laws, and calls `each` at every row while it says to go on.
    pub fn follow_laws<'a>(
        &self,
        theory: &'a LawsFile,
        flags: &DialectFlags,
        mut each: impl FnMut(&LawWatcher<'a, Box<dyn Read>>) -> bool,
    ) -> Result<LawWatcher<'a, Box<dyn Read>>> {
        let name = || files::name(&self.log);
        let mut watcher = LawWatcher::open(theory, files::open(&self.log)?, &flags.complete())
            .with_context(name)?;
        while watcher.advance().with_context(name)? == Next::Row && each(&watcher) {}
        watcher.reader().take_warnings().iter().for_each(|warning| remark(warning));
        Ok(watcher)
    }

    pub fn replay<'a>(&self, theory: &'a TheoryFile, flags: &DialectFlags) -> Result<Replay<'a>> {
        self.replay_from(files::open(&self.log)?, theory, flags)
    }

    pub fn replay_from<'a>(
        &self,
        source: Box<dyn Read>,
        theory: &'a TheoryFile,
        flags: &DialectFlags,
    ) -> Result<Replay<'a>> {
        let (tracker, name) = (
            Tracker::new(theory).with_context(|| files::name(&self.theory))?,
            files::name(&self.log),
        );
        let stream = Stream::open(source, tracker.schema(), &flags.complete())
            .with_context(|| name.clone())?;
        Ok(Replay { stream, tracker, name })
    }
}

impl Replay<'_> {
    /// Takes the next step. Returns `false` at the end of the log.
    pub fn advance(&mut self) -> Result<bool> {
        if !self.stream.advance().with_context(|| self.name.clone())? {
            self.stream.reader().take_warnings().iter().for_each(|warning| remark(warning));
            return Ok(false);
        }
        let step = self.stream.step();
        self.tracker
            .step(&step.readings, step.starts_episode)
            .with_context(|| format!("{}: step {}", self.name, step.number))?;
        Ok(true)
    }

    /// The atom that a column's reading stands for at the last step.
    pub fn sensed(&self, column: usize) -> Option<Atom> {
        let Reading::Value(value) = self.stream.step().readings[column] else { return None };
        self.tracker.schema().columns()[column].atoms().nth(value.into())
    }
}

/// One rule concluding one atom.
#[derive(Clone)]
pub struct Firing {
    pub rule: usize,
    pub causal: bool,
    pub head: Atom,
    pub body: Vec<Atom>,
}

/// What the rules conclude from the evaluator's state, once for each rule and head.
pub fn firings(theory: &TheoryFile, evaluator: &Evaluator<Vec<u32>>) -> Result<Vec<Firing>> {
    let mut all = Vec::new();
    for (index, rule) in rules(theory.statements()).enumerate() {
        let mut heads = std::collections::HashSet::new();
        evaluator.firings(index, &mut |head, body| {
            all.extend(heads.insert(head).then(|| Firing {
                rule: index,
                causal: rule.causal,
                head,
                body: body.to_vec(),
            }))
        })?;
    }
    Ok(all)
}
