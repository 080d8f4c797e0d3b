mod json;
mod text;

use super::dialect::DialectFlags;
use super::outbox::Outbox;
use super::replay::Sources;
use crate::show::remark;
use crate::{Answer, files, live};
use anyhow::{Context, Result};
use apperception_formats::read::Next;
use apperception_pipeline::Theory;
use std::io::{Read, Write};

type Watcher<'a> = apperception_pipeline::Watcher<'a, Box<dyn Read>>;

/// Follow a log or a live source, and say when the machine stops behaving as the theory says
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  apperceive watch theory.json log.csv --follow\n  logger | apperceive watch theory.json - --json"
)]
pub struct Arguments {
    #[command(flatten)]
    sources: Sources,
    /// Print a line of JSON for every step, rather than the alarms alone
    #[arg(long)]
    json: bool,
    /// At the end of the file, wait for more rows, even if it is rotated or truncated
    #[arg(long, short)]
    follow: bool,
    /// Exit with 1 if there was any alarm
    #[arg(long)]
    fail_on_alarm: bool,
    #[command(flatten)]
    dialect: DialectFlags,
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Result<Answer> {
    let Arguments { sources, json, follow, fail_on_alarm, dialect } = arguments;
    let (theory, outbox) = (files::theory(&sources.theory)?, Outbox::default());
    if matches!(&theory, Theory::Steps(steps) if steps.schema().is_none()) {
        let name = files::name(&sources.theory);
        anyhow::bail!("{name}: this theory was not learned from a table, so it cannot read one");
    }
    let (source, mut dialect) = (live::open(&sources.log, *follow)?, dialect.dialect());
    dialect.complete = source.is_complete;
    let name = || files::name(&sources.log);
    let mut watcher =
        Watcher::open(&theory, outbox.ahead_of(source.bytes), &dialect).with_context(name)?;
    let mut lines = json::Lines::new(&watcher, &theory);
    let mut account = text::Account::new(&watcher, &theory);
    let mut follow = || loop {
        let next = watcher.advance().with_context(name)?;
        watcher.reader().take_warnings().iter().for_each(|warning| remark(warning));
        account.count(&watcher);
        if !*json {
            account.print(&watcher, out)?;
        } else if next == Next::Row || !watcher.alerts().is_empty() {
            outbox.post(|buffer| lines.write(&mut watcher, buffer))?;
        }
        if next == Next::End {
            return anyhow::Ok(());
        }
    };
    let followed = follow();
    outbox.finish()?;
    followed?;
    if !*json {
        account.summarise(&mut watcher);
    }
    Ok(if *fail_on_alarm && account.has_alarms() { Answer::No } else { Answer::Yes })
}
