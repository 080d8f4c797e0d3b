//! `watch`: follows a log or a live source with a theory, and prints and publishes its alarms.

mod announcer;
mod home_assistant;
mod json;
mod ledger;
mod outlook;
mod reload;
mod text;

use super::dialect::DialectFlags;
use super::outbox::Outbox;
use super::replay::Sources;
use crate::live::mqtt::{self, Address, Outlet};
use crate::show::remark;
use crate::spool::{self, Spool};
use crate::{Answer, files, live, signals};
use announcer::Announcer;
use anyhow::{Context, Result, ensure};
use apperception_formats::read::Next;
use apperception_pipeline::{Health, Incident, LawWatcher, Theory};
use outlook::{Outlook, Status};
use reload::Reloader;
use std::io::{Read, Write};
use std::path::Path;
use std::time::Duration;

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
    /// Announce the machine to Home Assistant, under its prefix for MQTT discovery [default: homeassistant]
    #[arg(long, value_name = "PREFIX", requires = "publish", num_args = 0..=1, require_equals = true, default_missing_value = "homeassistant")]
    home_assistant: Option<String>,
    #[command(flatten)]
    dialect: DialectFlags,
    #[command(flatten)]
    broker: mqtt::BrokerFlags,
    #[command(flatten)]
    publish_login: mqtt::PublishLoginFlags,
}

impl Arguments {
    /// Where `--publish` leads, if it is given.
    fn outlet(&self) -> Result<Option<Outlet>> {
        let Some(target) = &self.publish else { return Ok(None) };
        let log = live::address(&self.sources.log)?;
        let on_logs_broker = || log.clone().map(|log| Address { path: target.clone(), ..log });
        let address = live::address(Path::new(target))?.or_else(on_logs_broker).context(
            "the log is no broker, so --publish needs a whole address: mqtt://HOST/TOPIC",
        )?;
        let outlet = Outlet::new(address, log.as_ref(), &self.broker, &self.publish_login)?;
        if let Some(prefix) = &self.home_assistant {
            ensure!(
                !prefix.is_empty() && rumqttc::valid_topic(prefix),
                "--home-assistant needs a prefix with no + or # in it"
            );
            home_assistant::announce(&outlet.publisher, prefix);
        }
        Ok(Some(outlet))
    }

    /// A live watch that publishes must go on, whatever becomes of those who read its output.
    fn outbox(&self, source: &live::Source) -> Result<Outbox> {
        if self.publish.is_none() || source.is_complete {
            return Ok(Outbox::default());
        }
        spool::spool_remarks()?;
        let output = spool::duplicate(same_file::Handle::stdout())?;
        // A pipe or a file can wait for a slow reader. A broker cannot.
        let patience = if source.link.is_some() { Duration::ZERO } else { spool::STALLED_AFTER };
        Ok(Outbox::spooled(match self.json {
            true => Spool::new(output, patience)?,
            false => Spool::new(anstream::AutoStream::auto(output), patience)?,
        }))
    }
}

/// One run of the command, through all its theories.
struct Watch<'a> {
    arguments: &'a Arguments,
    out: &'a mut dyn Write,
    outbox: Outbox,
    announcer: Option<Announcer>,
    /// Only a live source can go blind, or outlast its theory.
    outlook: Option<Outlook>,
    reloader: Option<Reloader<'a>>,
    has_alarms: bool,
}

impl Watch<'_> {
    fn advance(&self, watcher: &mut Watcher<'_>) -> Result<Next> {
        let why_never_heard = || self.outlook.as_ref().and_then(Outlook::why_never_heard);
        // A log with none of the theory's columns is refused at its end. Of a broker, more can be said.
        let next = match watcher.advance() {
            Err(_) if signals::has_come() && why_never_heard().is_some() => Ok(Next::End),
            Err(error) => Err(why_never_heard().map_or(error.into(), anyhow::Error::msg)),
            Ok(next) => Ok(next),
        };
        next.with_context(|| files::name(&self.arguments.sources.log))
    }

    /// Follows the log to its end, or until there is a new theory to return.
    fn follow<'t>(&mut self, watcher: &mut Watcher<'t>, theory: &Theory) -> Result<Option<Theory>> {
        let (mut lines, mut printer) =
            (json::Lines::new(watcher, theory), text::Printer::new(watcher));
        self.outlook.iter_mut().for_each(|outlook| outlook.use_theory(theory, watcher));
        // A file has `health` itself, and is spared the work.
        let laws = watcher.laws().filter(|_| self.reloader.is_some()).map(LawWatcher::theory);
        let mut health = laws.map(Health::new);
        loop {
            let next = self.advance(watcher)?;
            self.has_alarms |= !watcher.alerts().is_empty();
            self.outlook.iter_mut().for_each(|outlook| outlook.update(next));
            // Publishing comes before printing, which may have to wait.
            if let Some(announcer) = &mut self.announcer {
                let status = self.outlook.as_ref().map_or(&Status::Watching, Outlook::status);
                announcer.update(watcher, &lines, status)?;
            }
            watcher.reader().take_warnings().iter().for_each(|warning| remark(warning));
            let mut notices = Vec::new();
            if let (Some(health), Some(laws), Next::Row) = (&mut health, watcher.laws(), next) {
                health.take(laws);
                notices = health.notices();
            }
            let mut print = |out: &mut dyn Write| {
                printer.print(watcher, out)?;
                notices.iter().try_for_each(|law| printer.print_notice(watcher, law, out))
            };
            if self.arguments.json {
                if next == Next::Row
                    || !watcher.alerts().is_empty()
                    || !watcher.cleared().is_empty()
                {
                    self.outbox.post(|buffer| lines.write(watcher, &notices, buffer))?;
                }
            } else if self.outbox.is_spooled() {
                self.outbox.post(|buffer| print(buffer))?;
            } else {
                print(self.out)?;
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

    /// After an error, the connection's last will says that the watch is gone.
    fn run(&mut self, mut theory: Theory, source: live::Source) -> Result<()> {
        let dialect = self.arguments.dialect.dialect().with_complete(source.is_complete);
        let watcher = Watcher::open(&theory, self.outbox.ahead_of(source.bytes), &dialect);
        let mut watcher = watcher.with_context(|| files::name(&self.arguments.sources.log))?;
        self.announcer.iter_mut().for_each(|announcer| announcer.begin(&mut watcher));
        for incident in watcher.active() {
            let Incident { number, time, text, .. } = incident;
            remark(&format!(
                "Alarm {number}, of {time}, was still active when the last watch ended: {text}"
            ));
        }
        while let Some(successor) = self.follow(&mut watcher, &theory)? {
            let paused = watcher.pause();
            theory = successor;
            watcher = Watcher::resume(&theory, paused)?;
        }
        self.announcer.iter_mut().try_for_each(|announcer| announcer.finish(&mut watcher))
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
    let outlet = arguments.outlet()?;
    let source =
        live::open(&arguments.sources.log, arguments.follow, &arguments.broker, outlet.as_ref())?;
    let is_live = !source.is_complete;
    let mut watch = Watch {
        arguments,
        out,
        outbox: arguments.outbox(&source)?,
        outlook: (is_live && (source.link.is_some() || outlet.is_some()))
            .then(|| Outlook::new(source.link.clone())),
        announcer: outlet.map(|outlet| Announcer::new(outlet.publisher, is_live)),
        reloader: is_live.then_some(reloader),
        has_alarms: false,
    };
    let watched = watch.run(theory, source);
    watch.outbox.finish()?;
    watched?;
    Ok(if arguments.fail_on_alarm && watch.has_alarms { Answer::No } else { Answer::Yes })
}
