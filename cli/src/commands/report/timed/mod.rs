//! The report's page for timed laws. It leads from a verdict through the incidents and the trends to each
//! machine's causes, laws and readings.

mod axis;
mod causes;
mod chart;
mod incidents;
mod layers;
mod picture;
mod trace;
mod trends;

use super::html::{Html, html};
use super::{Arguments, count_class};
use crate::show::counted;
use crate::show::health::{Figures, worst_first};
use crate::show::laws::{self, Watch};
use anyhow::{Result, bail};
use apperception_formats::laws::LawsFile;
use apperception_formats::limits;
use apperception_pipeline::{Health, LawHealth};
use chart::View;
use incidents::{Incidents, Kind};
use picture::{LawCharts, Picture};
use trace::Trace;

/// The verdict names this many kinds of incident, and this many shifts.
const MOST_NAMED: usize = 3;

/// The answer to "is it healthy?", with what stands against a yes.
fn verdict(theory: &LawsFile, incidents: &Incidents, laws: &[LawHealth]) -> Html {
    let (active, cleared): (Vec<_>, Vec<_>) =
        incidents.kinds.iter().partition(|kind| kind.is_active());
    let mut shifted = worst_first(laws);
    shifted.retain(|law| law.is_shifted);
    let (class, headline) = match (incidents.count(), shifted.len()) {
        _ if !active.is_empty() => ("faulty", "At fault".into()),
        (0, 0) => ("sound", "Healthy: no alarm, and no sign of wear".into()),
        (0, _) => ("worn", "No alarm yet, but it has changed since learning".into()),
        (count, _) => {
            ("worn", format!("It had {}, and none is active now", counted(count, "incident")))
        }
    };
    let list = |lead: &str, kinds: &[&Kind]| {
        let link = |(at, kind): (usize, &&Kind)| {
            html!("{comma}{link}", comma = (at > 0).then_some(", "), link = kind.link(theory))
        };
        (!kinds.is_empty()).then(|| {
            html!(
                "<p>{lead}: {links}{more}.</p>",
                lead,
                links = kinds.iter().take(MOST_NAMED).enumerate().map(link).collect::<Html>(),
                more = (kinds.len() > MOST_NAMED)
                    .then(|| format!(" and {} more", kinds.len() - MOST_NAMED)),
            )
        })
    };
    let shifts = shifted.iter().take(MOST_NAMED).map(|health| {
        html!("<p>Shifted: {sentence}</p>", sentence = Figures { theory, health }.sentence())
    });
    html!(
        "<div class=\"verdict {class}\"><h2>{headline}</h2>{active}{cleared}{shifts}</div>\n",
        class,
        headline,
        active = list("Still active", &active),
        cleared = list("Cleared", &cleared),
        shifts = shifts.collect::<Html>(),
    )
}

/// Writes the sections on each machine.
struct Machines<'a> {
    theory: &'a LawsFile,
    trace: &'a Trace,
    whole: &'a View<'a>,
    /// For each law, the number of its alarms.
    times_broken: &'a [usize],
}

impl Machines<'_> {
    fn law_table(&self, laws: &[usize]) -> Option<Html> {
        let row = |&at: &usize| {
            html!(
                "<tr id=\"law{number}\"><td class=\"count\">{number}</td><td>{sentence}.</td><td class=\"count\">{seen}</td><td class=\"{class}\">{broken}</td></tr>\n",
                number = at + 1,
                sentence = self.theory.sentence(at),
                seen = self.theory.seen(at),
                class = count_class(self.times_broken[at] > 0),
                broken = self.times_broken[at],
            )
        };
        (!laws.is_empty()).then(|| {
            html!(
                r#"<h3>Laws</h3>
<table>
<tr><th class="count">No.</th><th>Law</th><th class="count">Seen</th><th class="count">Alarms</th></tr>
{rows}</table>
"#,
                rows = laws.iter().map(row).collect::<Html>(),
            )
        })
    }

    /// The charts of some laws, if they have any.
    fn law_charts(&self, laws: &[usize]) -> Option<Html> {
        let (theory, trace) = (self.theory, self.trace);
        let charts = laws.iter().flat_map(|&law| {
            LawCharts { theory, trace, law, rows: self.whole.rows.clone() }.charts()
        });
        let charts: Vec<_> = charts.map(|chart| self.whole.chart(&chart)).collect();
        (!charts.is_empty()).then(|| self.whole.stack(charts))
    }

    fn section(&self, title: &str, columns: &[usize], causes: Option<Html>) -> Html {
        let laws = laws::laws_of(self.theory, columns);
        let is_equation =
            |&at: &usize| matches!(Picture::of(&self.theory.laws().laws[at]), Picture::Equation(_));
        let (equations, others): (Vec<_>, Vec<_>) = laws.iter().copied().partition(is_equation);
        html!(
            "<h2>{title}</h2>\n{causes}{laws}{equations}<h3>Readings</h3>\n{readings}{others}",
            title,
            causes,
            laws = self.law_table(&laws),
            equations = self.law_charts(&equations).map(|charts| html!("<h3>Equations</h3>\n{charts}", charts)),
            readings = self.whole.stack(columns.iter().map(|&column| self.whole.column(column))),
            others = self.law_charts(&others).map(|charts| {
                html!("<details><summary>Rates, averages and noise, inside their limits</summary>\n{charts}</details>\n", charts)
            }),
        )
    }

    /// A section for each machine, and one for the other columns that are not constant.
    fn sections(&self) -> Html {
        let theory = self.theory;
        let mut machines = theory.machines();
        machines.retain(|columns| columns.len() > 1);
        let has_alarm = |column| self.trace.alarms.iter().any(|alarm| alarm.column == Some(column));
        let section = |columns: &Vec<usize>| {
            let title = laws::names(theory, columns.iter().copied());
            self.section(&title, columns, causes::diagram(theory, columns, has_alarm))
        };
        let mut sections: Html = machines.iter().map(section).collect();
        let stands_alone = |column: &usize| {
            !machines.iter().any(|machine| machine.contains(column))
                && laws::watch(theory, *column) != Watch::Constant
        };
        let singles: Vec<_> = (0..theory.channels().len()).filter(stands_alone).collect();
        if !singles.is_empty() {
            sections.push(self.section("Single columns", &singles, None));
        }
        sections
    }
}

pub fn page(arguments: &Arguments, theory: &LawsFile) -> Result<String> {
    let mut trace = Trace::new(theory, arguments.shown_steps(0).start);
    let most_rows = (limits::CELLS / trace.width().max(1)) as u64;
    let shown_steps = arguments.shown_steps(arguments.steps.unwrap_or(most_rows).min(most_rows));
    let (mut incidents, mut health) = (Incidents::default(), Health::new(theory));
    let mut times_broken = vec![0; theory.laws().laws.len()];
    let watcher = arguments.sources.follow_laws(theory, &arguments.dialect, |watcher| {
        incidents.take(watcher);
        health.take(watcher);
        watcher
            .alerts()
            .iter()
            .filter_map(|alert| alert.law)
            .for_each(|law| times_broken[law] += 1);
        if shown_steps.contains(&watcher.rows().number()) {
            trace.take(watcher);
        }
        true
    })?;
    incidents.finish(&watcher);
    let (rows, shown_rows) = (watcher.rows().number(), trace.times.len());
    let Some(&length) = trace.times.last() else {
        bail!("there is nothing to show from step {}: the log has {rows} rows", shown_steps.start);
    };
    let (title, laws, whole) =
        (arguments.title(), health.laws(), View::new(theory, &trace, 0..shown_rows));
    let body = html!(
        r##"{arrowheads}<h1>{title}</h1>
{verdict}<p class="quiet">{rows} rows and {law_count} laws. The plots cover {length}{part}.
<span class="chip band">Green</span> is where a law allows a number to be, a dashed line is a threshold, and a red line is an alarm.</p>
{incidents}{trends}{catches}{machines}"##,
        arrowheads = causes::arrowheads(),
        title,
        verdict = verdict(theory, &incidents, &laws),
        rows,
        law_count = laws.len(),
        length = laws::span(length, theory.tells_time()),
        part = ((shown_rows as u64) < rows).then(|| format!(", in {shown_rows} of the rows")),
        incidents = incidents.section(theory, &trace, &whole),
        trends = trends::section(theory, &health, &laws),
        catches = trends::catches(theory),
        machines = Machines { theory, trace: &trace, whole: &whole, times_broken: &times_broken }
            .sections(),
    );
    Ok(Html::page(&format!("{title}: laws and alarms"), include_str!("style.css"), &body))
}
