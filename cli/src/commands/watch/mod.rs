//! `watch`: follows a log or a live source with a theory, and prints and publishes its alarms.

mod json;
mod reload;
mod text;

use super::dialect::DialectFlags;
use super::outbox::Outbox;
use super::replay::Sources;
use crate::live::mqtt::{self, Address, Publisher};
use crate::show::remark;
use crate::{Answer, files, live};
use anyhow::{Context, Result};
use apperception_formats::read::Next;
use apperception_pipeline::{Health, LawWatcher, Theory};
use reload::Reloader;
use std::io::{Read, Write};
use std::path::Path;

type Watcher<'a> = apperception_pipeline::Watcher<'a, Box<dyn Read>>;

/// Follow a log or a live source, and say when the machine stops behaving as the theory says
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  apperceive watch theory.json log.csv --follow\n  logger | apperceive watch theory.json - --json\n  apperceive watch theory.json 'mqtt://localhost/plant/#' --publish alarms/plant"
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
    /// Send each alarm as JSON to this topic of the log's broker, or to mqtt://HOST/TOPIC
    #[arg(long, value_name = "TOPIC")]
    publish: Option<String>,
    #[command(flatten)]
    dialect: DialectFlags,
    #[command(flatten)]
    broker: mqtt::BrokerFlags,
}

impl Arguments {
    /// Opens the log, and the publisher if there is to be one.
    fn connect(&self) -> Result<(live::Source, Option<Publisher>)> {
        let open = |publisher: Option<&Publisher>| {
            live::open(&self.sources.log, self.follow, &self.broker, publisher)
        };
        let Some(target) = &self.publish else { return Ok((open(None)?, None)) };
        if let Some(address) = live::address(Path::new(target))? {
            let publisher = mqtt::publisher(&address.path)?;
            let is_same = |log: Address| log.broker() == address.broker();
            if live::address(&self.sources.log)?.is_some_and(is_same) {
                return Ok((open(Some(&publisher))?, Some(publisher)));
            }
            mqtt::connect(&address, &self.broker, &publisher)?;
            return Ok((open(None)?, Some(publisher)));
        }
        anyhow::ensure!(
            Address::is_one(&self.sources.log),
            "the log is no broker, so --publish needs a whole address: mqtt://HOST/TOPIC"
        );
        let publisher = mqtt::publisher(target)?;
        Ok((open(Some(&publisher))?, Some(publisher)))
    }
}

/// One run of the command, through all its theories.
struct Watch<'a> {
    arguments: &'a Arguments,
    out: &'a mut dyn Write,
    outbox: Outbox,
    publisher: Option<Publisher>,
    /// Only a live source outlasts its theory.
    reloader: Option<Reloader<'a>>,
    has_alarms: bool,
}

impl Watch<'_> {
    /// Follows the log to its end, or until there is a new theory to return.
    fn follow<'t>(&mut self, watcher: &mut Watcher<'t>, theory: &Theory) -> Result<Option<Theory>> {
        let (mut lines, mut printer) =
            (json::Lines::new(watcher, theory), text::Printer::new(watcher));
        // A file has `health` itself, and is spared the work.
        let laws = watcher.laws().filter(|_| self.reloader.is_some()).map(LawWatcher::theory);
        let mut health = laws.map(Health::new);
        loop {
            let next =
                watcher.advance().with_context(|| files::name(&self.arguments.sources.log))?;
            watcher.reader().take_warnings().iter().for_each(|warning| remark(warning));
            self.has_alarms |= !watcher.alerts().is_empty();
            if let Some(publisher) = &self.publisher {
                watcher
                    .alerts()
                    .iter()
                    .for_each(|alert| publisher.publish(lines.message(watcher, alert)));
            }
            let mut notices = Vec::new();
            if let (Some(health), Some(laws), Next::Row) = (&mut health, watcher.laws(), next) {
                health.take(laws);
                notices = health.notices();
            }
            if !self.arguments.json {
                printer.print(watcher, self.out)?;
                notices.iter().try_for_each(|law| printer.print_notice(watcher, law, self.out))?;
            } else if next == Next::Row
                || !watcher.alerts().is_empty()
                || !watcher.cleared().is_empty()
            {
                self.outbox.post(|buffer| lines.write(watcher, &notices, buffer))?;
            }
            let successor = self
                .reloader
                .as_mut()
                .filter(|_| next != Next::End)
                .and_then(|reloader| reloader.successor(watcher));
            if next == Next::End || successor.is_some() {
                if !self.arguments.json {
                    printer.summarise(watcher);
                }
                return Ok(successor);
            }
        }
    }

    fn run(&mut self, mut theory: Theory, source: live::Source) -> Result<()> {
        let mut dialect = self.arguments.dialect.dialect();
        dialect.complete = source.is_complete;
        let watcher = Watcher::open(&theory, self.outbox.ahead_of(source.bytes), &dialect);
        let mut watcher = watcher.with_context(|| files::name(&self.arguments.sources.log))?;
        while let Some(successor) = self.follow(&mut watcher, &theory)? {
            let paused = watcher.pause();
            theory = successor;
            watcher = Watcher::resume(&theory, paused)?;
        }
        Ok(())
    }
}

pub fn run(arguments: &Arguments, out: &mut dyn Write) -> Result<Answer> {
    let path = &arguments.sources.theory;
    let (reloader, theory) = (Reloader::new(path), files::theory(path)?);
    if matches!(&theory, Theory::Steps(steps) if steps.schema().is_none()) {
        anyhow::bail!(
            "{}: this theory was not learned from a table, so it cannot read one",
            files::name(path)
        );
    }
    let (source, publisher) = arguments.connect()?;
    let reloader = (!source.is_complete).then_some(reloader);
    let mut watch =
        Watch { arguments, out, outbox: Outbox::default(), publisher, reloader, has_alarms: false };
    let watched = watch.run(theory, source);
    // After an error, the last will says that the watch is gone.
    watch.publisher.iter().filter(|_| watched.is_ok()).for_each(Publisher::finish);
    watch.outbox.finish()?;
    watched?;
    Ok(if arguments.fail_on_alarm && watch.has_alarms { Answer::No } else { Answer::Yes })
}
