//! The page for timed laws.

use super::plots::{Trace, View};
use super::{Arguments, causes};
use crate::Answer;
use crate::files::Destination;
use crate::show::laws::{self, Watch};
use anyhow::{Result, bail};
use apperception_core::laws::{Clock, Law, Micros};
use apperception_formats::laws::LawsFile;
use apperception_formats::limits;
use apperception_pipeline::{Alert, LawWatcher};
use serde_json::{Value, json};
use std::ops::Range;

/// The page shows this many incidents closely, each with this many columns and later alarms.
const MOST_INCIDENTS: u64 = 30;
const MOST_CLOSE_COLUMNS: usize = 6;
const MOST_FOLLOWERS: usize = 8;
/// A close view reaches at least this many rows back, and half as far ahead.
const CLOSE_ROWS: usize = 80;

struct Raised {
    alert: Alert,
    step: u64,
    time: String,
}

struct Followed<'a> {
    theory: &'a LawsFile,
    steps: Range<u64>,
    trace: Trace,
    last_time: Micros,
    first_time: String,
    end_time: String,
    raised: Vec<Raised>,
    incidents: u64,
    broken: Vec<usize>,
}

impl Followed<'_> {
    fn take<R>(&mut self, watcher: &LawWatcher<'_, R>) {
        let (rows, trace) = (watcher.rows(), &mut self.trace);
        let (row, is_shown) = (trace.times.len(), self.steps.contains(&rows.number()));
        for alert in watcher.alerts() {
            self.incidents = self.incidents.max(alert.incident);
            alert.law.into_iter().for_each(|law| self.broken[law] += 1);
            trace.alarms.extend(is_shown.then_some((row, alert.column)));
            if alert.incident <= MOST_INCIDENTS && !alert.is_repeat {
                self.raised.push(Raised {
                    alert: alert.clone(),
                    step: rows.number(),
                    time: rows.row().time.clone(),
                });
            }
        }
        if !is_shown {
            return;
        }
        // An outage is drawn short, so that it does not squeeze the rest.
        let gap = rows.time().saturating_sub(std::mem::replace(&mut self.last_time, rows.time()));
        let gap = gap.min(self.theory.laws().outage.unwrap_or(gap));
        trace.times.push(trace.times.last().map_or(0, |last| last.saturating_add(gap)));
        trace
            .readings
            .iter_mut()
            .zip(rows.readings())
            .for_each(|(all, &reading)| all.push(reading));
        for (_, settled) in trace
            .settled
            .iter_mut()
            .enumerate()
            .filter(|own| watcher.monitor().clock(own.0) == Clock::Settled)
        {
            match settled.last_mut().filter(|last| last.end == row) {
                Some(last) => last.end += 1,
                None => settled.push(row..row + 1),
            }
        }
        if row == 0 {
            self.first_time.clone_from(&rows.row().time);
        }
        self.end_time.clone_from(&rows.row().time);
    }

    fn close_view(&self, first: &Raised) -> Option<Value> {
        let row =
            first.step.checked_sub(self.steps.start).filter(|_| self.steps.contains(&first.step))?
                as usize;
        let (times, column, all) =
            (&self.trace.times, first.alert.column?, self.theory.laws().laws);
        let own = all.iter().filter(|law| usize::from(law.column()) == column);
        let length = |law: &Law| {
            law.change().and_then(|own| own.1.latest).or(law.band().and_then(|own| own.span))
        };
        let reach = own.clone().filter_map(length).max().unwrap_or(0).saturating_mul(2);
        let back = (row - times.partition_point(|&time| time < times[row].saturating_sub(reach)))
            .max(CLOSE_ROWS);
        let rows = row.saturating_sub(back)..times.len().min(row + back / 2);
        let mut columns = vec![column];
        for read in first
            .alert
            .law
            .map(|at| &all[at])
            .into_iter()
            .chain(own)
            .flat_map(Law::reads)
            .map(usize::from)
        {
            columns.extend((!columns.contains(&read)).then_some(read));
        }
        columns.truncate(MOST_CLOSE_COLUMNS);
        let [before, after] = [times[row] - times[rows.start], times[rows.end - 1] - times[row]]
            .map(|own| self.theory.duration(own));
        let view = View { theory: self.theory, trace: &self.trace, rows };
        Some(
            json!({"plots": view.plots(&columns), "from": format!("{before} before"), "to": format!("{after} after")}),
        )
    }

    fn describe(&self, raised: &Raised) -> Value {
        let Raised { alert, step, time } = raised;
        json!({
            "step": step,
            "time": time,
            "kind": alert.kind.name(),
            "column": alert.column.map(|at| self.theory.channels()[at].name()),
            "text": alert.text,
            "law": alert.law.map(|at| json!({"number": at + 1, "text": self.theory.sentence(at)})),
        })
    }

    fn incident(&self, first: &Raised) -> Value {
        let followers = self
            .raised
            .iter()
            .filter(|own| own.alert.incident == first.alert.incident && !own.alert.is_first);
        let followers: Vec<_> =
            followers.take(MOST_FOLLOWERS).map(|own| self.describe(own)).collect();
        json!({"first": self.describe(first), "followers": followers, "view": self.close_view(first)})
    }

    fn group(&self, title: String, columns: &[usize], has_causes: bool) -> Value {
        let theory = self.theory;
        let view = View { theory, trace: &self.trace, rows: 0..self.trace.times.len() };
        let law = |at: usize| json!({"number": at + 1, "text": theory.sentence(at), "seen": theory.seen(at), "broken": self.broken[at]});
        json!({
            "title": title,
            "causes": has_causes.then(|| causes::diagram(theory, columns)),
            "laws": laws::laws_of(theory, columns).into_iter().map(law).collect::<Vec<_>>(),
            "view": {"plots": view.plots(columns), "from": self.first_time, "to": self.end_time},
        })
    }
}

pub fn run(
    arguments: &Arguments,
    theory: &LawsFile,
    destination: Option<&Destination>,
) -> Result<Answer> {
    let (laws, first) = (theory.laws(), arguments.from_step.max(1));
    let most = (limits::CELLS / laws.columns.len().max(1)) as u64;
    let mut followed = Followed {
        theory,
        steps: first..first.saturating_add(arguments.steps.unwrap_or(most).min(most)),
        trace: Trace {
            readings: vec![Vec::new(); laws.columns.len()],
            settled: vec![Vec::new(); laws.laws.len()],
            ..Trace::default()
        },
        last_time: 0,
        first_time: String::new(),
        end_time: String::new(),
        raised: Vec::new(),
        incidents: 0,
        broken: vec![0; laws.laws.len()],
    };
    let watcher = arguments.sources.follow_laws(theory, &arguments.dialect, |watcher| {
        followed.take(watcher);
        true
    })?;
    let Some(&length) = followed.trace.times.last() else {
        bail!(
            "there is nothing to show from step {first}: the log has {} rows",
            watcher.rows().number()
        );
    };
    let machines: Vec<_> = theory.machines().into_iter().filter(|own| own.len() > 1).collect();
    let group =
        |own: &Vec<usize>| followed.group(laws::names(theory, own.iter().copied()), own, true);
    let mut groups: Vec<_> = machines.iter().map(group).collect();
    let is_other = |&at: &usize| {
        !machines.iter().any(|own| own.contains(&at)) && laws::watch(theory, at) != Watch::Constant
    };
    let others: Vec<_> = (0..laws.columns.len()).filter(is_other).collect();
    groups.extend(
        (!others.is_empty()).then(|| followed.group("Single columns".into(), &others, false)),
    );
    let incidents =
        followed.raised.iter().filter(|own| own.alert.is_first).map(|own| followed.incident(own));
    let page = json!({
        "title": arguments.sources.log.file_name().map(|name| name.to_string_lossy()),
        "rows": watcher.rows().number(),
        "shown": followed.trace.times.len(),
        "length": laws::span(length, theory.tells_time()),
        "law_count": laws.laws.len(),
        "incident_count": followed.incidents,
        "incidents": incidents.collect::<Vec<_>>(),
        "groups": groups,
        "coverage": laws::coverage(theory),
    });
    super::render(include_str!("timed.html"), page, destination)
}
