//! The report's page for timed laws: a close view of each incident, and then each machine's causes,
//! laws and readings.

use super::html::{Html, html};
use super::plots::{AlarmMark, Trace, View};
use super::{Arguments, causes, count_class, only_the_first};
use crate::show::counted;
use crate::show::laws::{self, Watch};
use anyhow::{Result, bail};
use apperception_core::laws::{Clock, Law, Micros};
use apperception_formats::laws::LawsFile;
use apperception_formats::limits;
use apperception_pipeline::{Alert, LawWatcher};
use std::ops::Range;

/// The page shows this many incidents closely, each with this many columns and later alarms.
const MOST_INCIDENTS: u64 = 30;
const MOST_CLOSE_COLUMNS: usize = 6;
const MOST_LATER_ALARMS: usize = 8;
/// A close view reaches at least this many rows back, and half as far ahead.
const CLOSE_ROWS: usize = 80;

/// An alarm, with the row that raised it.
struct Raised {
    alert: Alert,
    step: u64,
    time: String,
}

/// What the page shows, gathered while the theory follows the log.
struct Findings<'a> {
    theory: &'a LawsFile,
    shown_steps: Range<u64>,
    trace: Trace,
    /// The time of the last row in the trace, by the log's clock.
    last_time: Micros,
    /// The times of the trace's first and last rows, as the log spells them.
    first_label: String,
    last_label: String,
    /// The alarms of the incidents that are shown closely, without repeats.
    raised: Vec<Raised>,
    incidents: u64,
    /// For each law, the number of its alarms.
    times_broken: Vec<usize>,
}

impl<'a> Findings<'a> {
    fn new(theory: &'a LawsFile, shown_steps: Range<u64>) -> Self {
        let laws = theory.laws();
        Self {
            theory,
            shown_steps,
            trace: Trace {
                readings: vec![Vec::new(); laws.columns.len()],
                settled: vec![Vec::new(); laws.laws.len()],
                ..Trace::default()
            },
            last_time: 0,
            first_label: String::new(),
            last_label: String::new(),
            raised: Vec::new(),
            incidents: 0,
            times_broken: vec![0; laws.laws.len()],
        }
    }

    /// Takes in the watcher's last row.
    fn take<R>(&mut self, watcher: &LawWatcher<'_, R>) {
        let step = watcher.rows().number();
        for alert in watcher.alerts() {
            self.incidents = self.incidents.max(alert.incident);
            if let Some(law) = alert.law {
                self.times_broken[law] += 1;
            }
            if alert.incident <= MOST_INCIDENTS && !alert.is_repeat {
                let time = watcher.rows().row().time.clone();
                self.raised.push(Raised { alert: alert.clone(), step, time });
            }
        }
        if self.shown_steps.contains(&step) {
            self.extend_trace(watcher);
        }
    }

    fn extend_trace<R>(&mut self, watcher: &LawWatcher<'_, R>) {
        let (rows, trace) = (watcher.rows(), &mut self.trace);
        let row = trace.times.len();
        // An outage is drawn short, so that it does not squeeze the rest.
        let gap = rows.time().saturating_sub(self.last_time);
        let gap = gap.min(self.theory.laws().outage.unwrap_or(gap));
        self.last_time = rows.time();
        trace.times.push(trace.times.last().map_or(0, |last| last.saturating_add(gap)));
        for (readings, &reading) in trace.readings.iter_mut().zip(rows.readings()) {
            readings.push(reading);
        }
        let marks = watcher.alerts().iter().map(|alert| AlarmMark { row, column: alert.column });
        trace.alarms.extend(marks);
        for (law, stretches) in trace.settled.iter_mut().enumerate() {
            match stretches.last_mut() {
                _ if watcher.monitor().clock(law) != Clock::Settled => {}
                Some(last) if last.end == row => last.end += 1,
                _ => stretches.push(row..row + 1),
            }
        }
        if row == 0 {
            self.first_label.clone_from(&rows.row().time);
        }
        self.last_label.clone_from(&rows.row().time);
    }

    /// Plots of an alarm's column and of those that its laws read, around the alarm's row.
    fn close_view(&self, raised: &Raised) -> Option<Html> {
        let column = raised.alert.column.filter(|_| self.shown_steps.contains(&raised.step))?;
        let row = (raised.step - self.shown_steps.start) as usize;
        let (times, all_laws) = (&self.trace.times, self.theory.laws().laws);
        let column_laws = all_laws.iter().filter(|law| usize::from(law.column()) == column);

        let longest = column_laws.clone().map(Law::duration).max().unwrap_or(0);
        let earliest = times[row].saturating_sub(longest.saturating_mul(2));
        let rows_back = (row - times.partition_point(|&time| time < earliest)).max(CLOSE_ROWS);
        let rows = row.saturating_sub(rows_back)..times.len().min(row + rows_back / 2);

        let broken_law = raised.alert.law.map(|at| &all_laws[at]);
        let mut columns = vec![column];
        for read in broken_law.into_iter().chain(column_laws).flat_map(Law::columns) {
            if columns.len() < MOST_CLOSE_COLUMNS && !columns.contains(&read.into()) {
                columns.push(read.into());
            }
        }
        let from = format!("{} before", self.theory.duration(times[row] - times[rows.start]));
        let to = format!("{} after", self.theory.duration(times[rows.end - 1] - times[row]));
        Some(View { theory: self.theory, trace: &self.trace, rows }.draw(&columns, &from, &to))
    }

    /// When and where an alarm was raised, and its kind.
    fn headline(&self, Raised { alert, step, time }: &Raised) -> String {
        let column = alert.column.map_or("the source", |at| self.theory.channels()[at].name());
        format!("{time} (step {step}): {column} ({})", alert.kind.name())
    }

    fn incident(&self, first: &Raised) -> Html {
        let follows = |raised: &&Raised| {
            raised.alert.incident == first.alert.incident && !raised.alert.is_first
        };
        let item = |later: &Raised| {
            html!(
                "<li>Then {what}: {text}.</li>",
                what = self.headline(later),
                text = later.alert.text
            )
        };
        let later: Html =
            self.raised.iter().filter(follows).take(MOST_LATER_ALARMS).map(item).collect();
        let law = first.alert.law.map(|at| {
            html!(
                " <a href=\"#law{number}\">Law {number}</a>: {sentence}.",
                number = at + 1,
                sentence = self.theory.sentence(at),
            )
        });
        html!(
            r#"<div class="incident">
<h3>Alarm {number}, {headline}</h3>
<p>It {text}.{law}</p>{later}
{view}</div>
"#,
            number = first.alert.incident,
            headline = self.headline(first),
            text = first.alert.text,
            law,
            later = (!later.is_empty()).then(|| html!(r#"<ul class="quiet">{later}</ul>"#, later)),
            view = self.close_view(first),
        )
    }

    fn incident_section(&self) -> Option<Html> {
        let firsts = self.raised.iter().filter(|raised| raised.alert.is_first);
        let shown = firsts.clone().count();
        (shown > 0).then(|| {
            html!(
                "<h2>Alarms</h2>\n{incidents}{note}",
                incidents = firsts.map(|first| self.incident(first)).collect::<Html>(),
                note = ((shown as u64) < self.incidents).then(|| only_the_first(shown)),
            )
        })
    }

    fn law_table(&self, columns: &[usize]) -> Option<Html> {
        let row = |at: usize| {
            html!(
                "<tr id=\"law{number}\"><td class=\"count\">{number}</td><td>{sentence}.</td><td class=\"count\">{seen}</td><td class=\"{class}\">{broken}</td></tr>\n",
                number = at + 1,
                sentence = self.theory.sentence(at),
                seen = self.theory.seen(at),
                class = count_class(self.times_broken[at] > 0),
                broken = self.times_broken[at],
            )
        };
        let rows: Html = laws::laws_of(self.theory, columns).into_iter().map(row).collect();
        (!rows.is_empty()).then(|| {
            html!(
                r#"<h3>Laws</h3>
<table>
<tr><th class="count">No.</th><th>Law</th><th class="count">Seen in learning</th><th class="count">Broken here</th></tr>
{rows}</table>
"#,
                rows,
            )
        })
    }

    fn column_section(&self, title: &str, columns: &[usize], causes: Option<Html>) -> Html {
        let view =
            View { theory: self.theory, trace: &self.trace, rows: 0..self.trace.times.len() };
        html!(
            "<h2>{title}</h2>\n{causes}{laws}<h3>Readings</h3>\n{plots}",
            title,
            causes,
            laws = self.law_table(columns),
            plots = view.draw(columns, &self.first_label, &self.last_label),
        )
    }

    /// A section for each machine, and one for the other columns that are not constant.
    fn machine_sections(&self) -> Html {
        let theory = self.theory;
        let mut machines = theory.machines();
        machines.retain(|columns| columns.len() > 1);
        let section = |columns: &Vec<usize>| {
            let title = laws::names(theory, columns.iter().copied());
            self.column_section(&title, columns, Some(causes::diagram(theory, columns)))
        };
        let mut sections: Html = machines.iter().map(section).collect();
        let stands_alone = |column: &usize| {
            !machines.iter().any(|machine| machine.contains(column))
                && laws::watch(theory, *column) != Watch::Constant
        };
        let singles: Vec<_> = (0..theory.channels().len()).filter(stands_alone).collect();
        if !singles.is_empty() {
            sections.push(self.column_section("Single columns", &singles, None));
        }
        sections
    }
}

pub fn page(arguments: &Arguments, theory: &LawsFile) -> Result<String> {
    let most_rows = (limits::CELLS / theory.channels().len().max(1)) as u64;
    let shown_steps = arguments.shown_steps(arguments.steps.unwrap_or(most_rows).min(most_rows));
    let mut findings = Findings::new(theory, shown_steps);
    let watcher = arguments.sources.follow_laws(theory, &arguments.dialect, |watcher| {
        findings.take(watcher);
        true
    })?;
    let (rows, shown_rows) = (watcher.rows().number(), findings.trace.times.len());
    let Some(&length) = findings.trace.times.last() else {
        let first = findings.shown_steps.start;
        bail!("there is nothing to show from step {first}: the log has {rows} rows");
    };
    let alarms = match findings.incidents as usize {
        0 => html!("<span>no alarm</span>"),
        count => html!(r#"<span class="bad">{alarms}</span>"#, alarms = counted(count, "alarm")),
    };
    let coverage = laws::coverage(theory).into_iter().map(|line| html!("<p>{line}</p>\n", line));
    let title = arguments.title();
    let body = html!(
        r##"<svg width="0" height="0" aria-hidden="true"><marker id="tip" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="6" markerHeight="6" orient="auto"><path d="M0 0L8 4L0 8z" fill="#1d2433"/></marker></svg>
<h1>{title}</h1>
<p>{rows} rows, {law_count} laws, {alarms}.
The plots cover {length}{part}.
<span class="quiet"><span class="chip band">Green</span> is where a band allows a number to be, and a red line is an alarm.</span></p>
{incidents}{machines}<h2>What is watched</h2>
{coverage}"##,
        title,
        rows,
        law_count = theory.laws().laws.len(),
        alarms,
        length = laws::span(length, theory.tells_time()),
        part = ((shown_rows as u64) < rows).then(|| format!(", in {shown_rows} of the rows")),
        incidents = findings.incident_section(),
        machines = findings.machine_sections(),
        coverage = coverage.collect::<Html>(),
    );
    Ok(Html::page(&format!("{title}: laws and alarms"), include_str!("timed.css"), &body))
}
