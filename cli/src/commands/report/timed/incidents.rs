//! The report's incidents: a timeline, and a close view of each kind. Incidents that open with the same
//! alarm are one kind, so that a fault which comes back in every cycle takes one card.

use super::chart::View;
use super::picture::LawCharts;
use super::trace::Trace;
use crate::commands::report::html::{Html, html};
use crate::show::incidents::{course, when};
use crate::show::{abridged, counted};
use apperception_core::laws::Law;
use apperception_formats::laws::LawsFile;
use apperception_pipeline::{Alert, Incident, LawWatcher, Timestamp};
use std::collections::HashMap;
use std::ops::Range;

/// The page shows this many kinds of incident closely, each with this many columns and later alarms.
const MOST_CARDS: usize = 12;
const MOST_CLOSE_COLUMNS: usize = 6;
const MOST_LATER_ALARMS: usize = 6;
/// A close view reaches at least this many rows back, and half as far ahead.
const CLOSE_ROWS: usize = 80;
/// The least width of a bar of the timeline, in thousandths of it.
const THINNEST_BAR: f64 = 4.0;

/// An alarm, with the row that raised it.
struct Raised {
    alert: Alert,
    step: u64,
    /// Its time and step, in words.
    when: String,
}

/// One incident of a kind.
struct Occasion {
    number: u64,
    opened: u64,
    /// The step at which it cleared.
    cleared: Option<u64>,
}

/// The incidents that open with one alarm.
pub struct Kind {
    first: Raised,
    /// The later alarms of the first of them.
    later: Vec<Raised>,
    occasions: Vec<Occasion>,
    /// How the first of them went.
    course: String,
    is_nuisance: bool,
}

impl Kind {
    pub fn is_active(&self) -> bool {
        self.occasions.last().is_some_and(|occasion| occasion.cleared.is_none())
    }

    /// The name of its column, and the kind of its alarm.
    fn title(&self, theory: &LawsFile) -> String {
        title(&self.first.alert, theory)
    }

    /// A link to its card, with its title.
    pub fn link(&self, theory: &LawsFile) -> Html {
        html!(
            r##"<a href="#alarm{number}">{title}</a>"##,
            number = self.first.alert.incident,
            title = self.title(theory)
        )
    }

    /// How often it came, and how it stands.
    fn summary(&self) -> String {
        let times = match self.occasions.len() {
            1 => "once".into(),
            count => format!("{count} times"),
        };
        let nuisance = if self.is_nuisance { ", a nuisance" } else { "" };
        format!("{times}{nuisance}, {}", if self.is_active() { "still active" } else { "cleared" })
    }
}

fn title(alert: &Alert, theory: &LawsFile) -> String {
    let column = alert.column.map_or("the source", |at| theory.channels()[at].name());
    format!("{column} ({})", alert.kind.name())
}

/// The incidents of a log, by kind.
#[derive(Default)]
pub struct Incidents {
    pub kinds: Vec<Kind>,
    /// The index of each active incident's kind.
    kind_of: HashMap<u64, usize>,
}

impl Incidents {
    pub fn count(&self) -> usize {
        self.kinds.iter().map(|kind| kind.occasions.len()).sum()
    }

    /// Takes in the watcher's last row.
    pub fn take<R>(&mut self, watcher: &LawWatcher<'_, R>) {
        let step = watcher.rows().number();
        self.note_courses(watcher.cleared(), watcher.theory());
        for incident in watcher.cleared() {
            let Some(kind) = self.kind_of.remove(&incident.number) else { continue };
            let mut occasions = self.kinds[kind].occasions.iter_mut().rev();
            if let Some(occasion) = occasions.find(|occasion| occasion.number == incident.number) {
                occasion.cleared = Some(step);
            }
        }
        for alert in watcher.alerts().iter().filter(|alert| !alert.is_repeat) {
            let time = Timestamp::of(watcher.rows()).as_calendar().after(0.0);
            let raised = Raised { alert: alert.clone(), step, when: when(&time, step) };
            match self.kind_of.get(&alert.incident).map(|&kind| &mut self.kinds[kind]) {
                None => self.open(raised),
                Some(kind) if kind.first.alert.incident == alert.incident => {
                    kind.later.push(raised)
                }
                Some(_) => {}
            }
        }
    }

    fn open(&mut self, raised: Raised) {
        let signature = |alert: &Alert| (alert.kind, alert.column, alert.law);
        let known = self
            .kinds
            .iter()
            .position(|kind| signature(&kind.first.alert) == signature(&raised.alert));
        let occasion =
            Occasion { number: raised.alert.incident, opened: raised.step, cleared: None };
        self.kind_of.insert(occasion.number, known.unwrap_or(self.kinds.len()));
        match known {
            Some(kind) => self.kinds[kind].occasions.push(occasion),
            None => self.kinds.push(Kind {
                first: raised,
                later: Vec::new(),
                occasions: vec![occasion],
                course: String::new(),
                is_nuisance: false,
            }),
        }
    }

    fn note_courses(&mut self, incidents: &[Incident], theory: &LawsFile) {
        for incident in incidents {
            let Some(kind) = self.kind_of.get(&incident.number).map(|&at| &mut self.kinds[at])
            else {
                continue;
            };
            kind.is_nuisance = incident.is_nuisance;
            if kind.first.alert.incident == incident.number {
                kind.course = course(incident, theory);
            }
        }
    }

    /// Ends the log, and puts the kinds that still stand first, and nuisances last.
    pub fn finish<R>(&mut self, watcher: &LawWatcher<'_, R>) {
        self.note_courses(watcher.active(), watcher.theory());
        self.kind_of.clear();
        self.kinds.sort_by_key(|kind| (kind.is_nuisance, !kind.is_active()));
    }

    /// The timeline and the cards, unless there was no incident.
    pub fn section(&self, theory: &LawsFile, trace: &Trace, whole: &View<'_>) -> Option<Html> {
        let shown = &self.kinds[..self.kinds.len().min(MOST_CARDS)];
        let others: Vec<_> =
            self.kinds[shown.len()..].iter().map(|kind| kind.title(theory)).collect();
        let note = (!others.is_empty()).then(|| {
            html!(
                "<p class=\"quiet\">Also: {others}. <code>apperceive watch</code> prints them all.</p>\n",
                others = abridged(&others, 40, ", "),
            )
        });
        (!shown.is_empty()).then(|| {
            html!(
                "<h2>Incidents</h2>\n{timeline}{note}{cards}",
                timeline = whole.stack(shown.iter().map(|kind| lane(kind, theory, trace, whole))),
                note,
                cards = shown.iter().map(|kind| card(kind, theory, trace)).collect::<Html>(),
            )
        })
    }
}

/// One kind's lane of the timeline, with a bar from each opening to its clearing.
fn lane(kind: &Kind, theory: &LawsFile, trace: &Trace, whole: &View<'_>) -> Html {
    let is_in_view = |occasion: &&Occasion| {
        occasion.cleared.is_none_or(|step| step >= trace.first_step)
            && occasion.opened < trace.first_step + trace.times.len() as u64
    };
    let bar = |occasion: &Occasion| {
        let [from, to] = [occasion.opened, occasion.cleared.unwrap_or(u64::MAX)]
            .map(|step| whole.x(trace.row_near(step)));
        html!(
            r#"<path class="{class}" d="M{from:.1} 0H{to:.1}V100H{from:.1}z"/>"#,
            class = if occasion.cleared.is_some() { "cleared" } else { "active" },
            from = from.min(to - THINNEST_BAR).max(0.0),
            to = to.max(THINNEST_BAR),
        )
    };
    let label = html!(
        r#"<b>{link}</b> <span class="quiet">{summary}</span>"#,
        link = kind.link(theory),
        summary = kind.summary()
    );
    whole.framed(
        &label,
        "states",
        &kind.occasions.iter().filter(is_in_view).map(bar).collect(),
        &[],
    )
}

fn card(kind: &Kind, theory: &LawsFile, trace: &Trace) -> Html {
    let Raised { alert, when, .. } = &kind.first;
    let law = alert.law.map(|at| {
        html!(
            r##" <a href="#law{number}">Law {number}</a>: {sentence}."##,
            number = at + 1,
            sentence = theory.sentence(at)
        )
    });
    let later = kind.later.iter().take(MOST_LATER_ALARMS).map(|Raised { alert, when, .. }| {
        html!(
            "<li>Then {title} at {when}: {text}.</li>",
            title = title(alert, theory),
            when,
            text = alert.text
        )
    });
    let numbers: Vec<_> =
        kind.occasions[1..].iter().map(|occasion| occasion.number.to_string()).collect();
    let again = (!numbers.is_empty()).then(|| {
        let (times, numbers) = (counted(numbers.len(), "more time"), abridged(&numbers, 10, ", "));
        format!(" It came {times}: alarm {numbers}.")
    });
    html!(
        r#"<div class="incident {class}" id="alarm{number}">
<h3>Alarm {number}: {title}</h3>
<p class="quiet">{when}, {course}.{again}</p>
<p>It {text}.{law}</p>
<p>{why}</p><ul class="quiet">{later}</ul>
{view}</div>
"#,
        class = if kind.is_active() { "active" } else { "cleared" },
        number = alert.incident,
        title = kind.title(theory),
        when,
        course = kind.course,
        again,
        text = alert.text,
        law,
        why = alert.why.first(),
        later = later.collect::<Html>(),
        view = close_view(&kind.first, theory, trace),
    )
}

/// The rows around one, reaching back for twice the time over which some laws judge.
fn rows_around<'a>(row: usize, laws: impl Iterator<Item = &'a Law>, trace: &Trace) -> Range<usize> {
    let longest = laws.map(Law::duration).max().unwrap_or(0);
    let earliest = trace.times[row].saturating_sub(longest.saturating_mul(2));
    let rows_back = (row - trace.times.partition_point(|&time| time < earliest)).max(CLOSE_ROWS);
    row.saturating_sub(rows_back)..trace.times.len().min(row + rows_back / 2)
}

/// Charts of the law that broke, of the alarm's column and of those that its laws read.
fn close_view(
    Raised { alert, step, .. }: &Raised,
    theory: &LawsFile,
    trace: &Trace,
) -> Option<Html> {
    let (column, row) = (alert.column?, trace.row_of(*step)?);
    let laws = theory.laws().laws.iter().enumerate();
    let is_behind = |&(at, law): &(usize, &Law)| {
        alert.law.map_or(usize::from(law.column()) == column, |broken| broken == at)
    };
    let behind = laws.filter(is_behind).map(|(_, law)| law);
    let view = View::new(theory, trace, rows_around(row, behind.clone(), trace));
    let mut columns = vec![column];
    for read in behind.flat_map(Law::columns).map(usize::from) {
        if columns.len() < MOST_CLOSE_COLUMNS && !columns.contains(&read) {
            columns.push(read);
        }
    }
    let charts =
        alert.law.map(|law| LawCharts { theory, trace, law, rows: view.rows.clone() }.charts());
    let charts = charts.iter().flatten().map(|chart| view.chart(chart));
    Some(view.stack(charts.chain(columns.iter().map(|&column| view.column(column)))))
}
