//! Tells the story of one incident: its first alarm and why it came, how things stood, what followed, and
//! how it ended.

use super::Arguments;
use crate::commands::replay::Sources;
use crate::show::incidents::{course, when};
use crate::show::{counted, paragraph, section};
use crate::{Answer, files};
use anyhow::{Context, Result, bail};
use apperception_core::laws::{AlarmKind, Change, Law, Micros};
use apperception_formats::laws::LawsFile;
use apperception_pipeline::{Alert, Estimates, Incident, LawWatcher, Timestamp};
use std::collections::BTreeMap;
use std::io::Write;

/// A story tells of this many later events.
const MOST_EVENTS: usize = 20;

/// A discrete column's last change.
#[derive(Clone)]
struct LastChange {
    time: Micros,
    when: String,
}

/// The story of one incident, as far as the log has been read.
struct Story {
    headline: String,
    why: Vec<String>,
    /// How the columns behind the first alarm stood.
    scene: Vec<String>,
    events: Vec<String>,
    /// The change that was late, and when that was reported, until it comes.
    overdue: Option<(Change, Micros)>,
    /// The seconds from its first alarm to the time that was asked for.
    until_asked: Option<f64>,
    ending: String,
}

/// Follows a log, and keeps the story of the incident that was asked for.
struct Teller<'a> {
    arguments: &'a Arguments,
    theory: &'a LawsFile,
    readings: Vec<f32>,
    estimates: Estimates,
    last_changes: Vec<Option<LastChange>>,
    /// The stories of active incidents that may be the one.
    open: BTreeMap<u64, Story>,
    /// The best story so far, and its distance in seconds from the time that was asked for.
    best: Option<(Story, f64)>,
    incidents: u64,
}

impl Teller<'_> {
    fn name(&self, column: Option<usize>) -> &str {
        column.map_or("the source", |at| self.theory.channels()[at].name())
    }

    fn headline(&self, alert: &Alert, step: u64) -> String {
        let (name, kind) = (self.name(alert.column), alert.kind.name());
        format!("{}, {name} ({kind}): {}.", when(&alert.time, step), alert.text)
    }

    /// The law that broke or, for a change that none allowed, those that could have.
    fn laws_behind(&self, alert: &Alert) -> Vec<(usize, &Law)> {
        let change = alert.column.map(|at| Change { column: at as u16, value: self.readings[at] });
        let is_behind = |&(at, law): &(usize, &Law)| match alert.kind {
            AlarmKind::Unexpected => law.change().map(|(allowed, _)| allowed) == change,
            _ => alert.law == Some(at),
        };
        self.theory.laws().laws.iter().enumerate().filter(is_behind).collect()
    }

    /// Each column's reading, in the order in which they last changed.
    fn scene<R>(&self, mut columns: Vec<usize>, watcher: &LawWatcher<'_, R>) -> Vec<String> {
        columns.sort_by_key(|&at| (self.last_changes[at].as_ref().map(|change| change.time), at));
        columns.dedup();
        let describe = |column: usize| {
            let (name, cell) = (self.name(Some(column)), &watcher.rows().cells()[column]);
            let Some(change) = &self.last_changes[column] else {
                return format!("{name} was {}.", if cell.is_empty() { "missing" } else { cell });
            };
            match watcher.rows().time().saturating_sub(change.time) {
                0 => format!("{name} became {cell} in that very row."),
                age => {
                    format!(
                        "{name} had been {cell} for {}, since {}.",
                        self.theory.duration(age),
                        change.when
                    )
                }
            }
        };
        columns.into_iter().map(describe).collect()
    }

    fn begin<R>(&self, alert: &Alert, watcher: &LawWatcher<'_, R>) -> Story {
        let (rows, laws) = (watcher.rows(), self.laws_behind(alert));
        let sentences =
            laws.iter().map(|&(at, _)| format!("Law {}: {}.", at + 1, self.theory.sentence(at)));
        let columns = laws.iter().flat_map(|(_, law)| law.columns()).map(usize::from);
        let late = laws
            .first()
            .and_then(|(_, law)| law.change())
            .filter(|_| alert.kind == AlarmKind::Late);
        let mut scene = self.scene(columns.chain(alert.column).collect(), watcher);
        scene.extend(alert.law.and_then(|law| self.estimates.of_law(law)).map(|estimate| {
            let name = self.name(Some(estimate.column));
            format!("Law {} expected {name} to be {}.", estimate.law + 1, estimate.value)
        }));
        Story {
            headline: format!(
                "Alarm {}, at {}",
                alert.incident,
                self.headline(alert, rows.number())
            ),
            why: sentences.chain(alert.why.iter().cloned()).collect(),
            scene,
            events: Vec::new(),
            overdue: late.map(|(change, _)| (change, rows.time())),
            until_asked: self.until_asked(watcher),
            ending: String::new(),
        }
    }

    fn until_asked<R>(&self, watcher: &LawWatcher<'_, R>) -> Option<f64> {
        Timestamp::of(watcher.rows()).until(self.arguments.time.as_ref()?)
    }

    /// Ends an incident's story at the last row, and keeps it if it is the best so far.
    fn end<R>(&mut self, incident: &Incident, ending: &str, watcher: &LawWatcher<'_, R>) {
        let Some(mut story) = self.open.remove(&incident.number) else { return };
        story.ending = format!("It was {}, and {ending}.", course(incident, self.theory));
        let distance = match story.until_asked.zip(self.until_asked(watcher)) {
            Some((from_start, from_end)) => (-from_start).max(from_end).max(0.0),
            None => 0.0,
        };
        // Of several that were active at the time, the latest to open is the likeliest to be meant.
        let rank = |story: &Story, distance: f64| (distance, story.until_asked.map(f64::abs));
        if self
            .best
            .as_ref()
            .is_none_or(|(best, least)| rank(&story, distance) < rank(best, *least))
        {
            self.best = Some((story, distance));
        }
    }

    fn take<R>(&mut self, watcher: &LawWatcher<'_, R>) {
        let rows = watcher.rows();
        self.estimates.take(watcher);
        let now = || when(&rows.row().time, rows.number());
        for (column, &reading) in rows.readings().iter().enumerate() {
            let is_discrete = !self.theory.channels()[column].is_numeric();
            if reading.is_nan() || !is_discrete {
                continue;
            }
            let before = std::mem::replace(&mut self.readings[column], reading);
            if before != reading && !before.is_nan() {
                self.last_changes[column] = Some(LastChange { time: rows.time(), when: now() });
            }
        }
        for incident in watcher.cleared() {
            self.end(incident, &format!("cleared at {}", now()), watcher);
        }
        for alert in watcher.alerts().iter().filter(|alert| !alert.is_repeat) {
            self.incidents = self.incidents.max(alert.incident);
            if alert.is_first && self.arguments.alarm.is_none_or(|number| number == alert.incident)
            {
                self.open.insert(alert.incident, self.begin(alert, watcher));
                continue;
            }
            let why = alert.why.first().map(|why| format!(" {why}")).unwrap_or_default();
            let event = format!("At {}{why}", self.headline(alert, rows.number()));
            self.open.entry(alert.incident).and_modify(|story| story.events.push(event));
        }
        for story in self.open.values_mut() {
            let has_come = |&mut (change, _): &mut (Change, _)| {
                self.readings[usize::from(change.column)] == change.value
            };
            if let Some((change, reported)) = story.overdue.take_if(has_come) {
                let column = usize::from(change.column);
                story.events.push(format!(
                    "At {}, {} became {} at last, {} after the alarm.",
                    now(),
                    self.theory.channels()[column].name(),
                    self.theory.spelling(column, change.value),
                    self.theory.duration(rows.time().saturating_sub(reported)),
                ));
            }
        }
    }
}

impl Story {
    fn print(&self, out: &mut dyn Write) -> Result<()> {
        paragraph(out, 0, &self.headline)?;
        writeln!(out)?;
        let events = &self.events[..self.events.len().min(MOST_EVENTS)];
        for (heading, lines) in
            [("Why", &*self.why), ("How things stood", &self.scene), ("What followed", events)]
        {
            if !lines.is_empty() {
                section(out, heading, lines)?;
            }
        }
        Ok(paragraph(out, 0, &self.ending)?)
    }
}

pub fn run(arguments: &Arguments, theory: &LawsFile, out: &mut dyn Write) -> Result<Answer> {
    let log = arguments.log.as_ref().context("an alarm is explained from a log: name one")?;
    let columns = theory.channels().len();
    let mut teller = Teller {
        arguments,
        theory,
        readings: vec![f32::NAN; columns],
        estimates: Estimates::new(&theory.laws()),
        last_changes: vec![None; columns],
        open: BTreeMap::new(),
        best: None,
        incidents: 0,
    };
    let sources = Sources { theory: arguments.theory.clone(), log: log.clone() };
    let watcher = sources.follow_laws(theory, &arguments.dialect, |watcher| {
        teller.take(watcher);
        arguments.alarm.is_none() || teller.best.is_none()
    })?;
    for incident in watcher.active() {
        teller.end(incident, "is still active at the end of the log", &watcher);
    }
    let Some((story, distance)) = &teller.best else {
        match teller.incidents {
            0 => bail!("{} raises no alarm", files::name(log)),
            count => bail!("{} raises only {}", files::name(log), counted(count as usize, "alarm")),
        }
    };
    if let Some(time) = &arguments.time {
        match &watcher.rows().row().time {
            _ if story.until_asked.is_some() => {}
            example if example.is_empty() => bail!("the log has no times: give --alarm"),
            example => bail!("--time {time:?} is not a time like the log's {example}"),
        }
        if *distance > 0.0 {
            paragraph(out, 0, &format!("No incident was active at {time}. This is the nearest."))?;
        }
    }
    story.print(out).map(|()| Answer::Yes)
}
