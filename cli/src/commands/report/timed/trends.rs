//! The report's trends, worst first, and what the laws would catch.

use super::picture::{Picture, either_way};
use crate::commands::report::count_class;
use crate::commands::report::html::{Html, html};
use crate::show::health::{Figures, to_the_nearest, worst_first};
use crate::show::laws;
use apperception_core::laws::{Micros, SECOND};
use apperception_formats::laws::{Channel, LawsFile};
use apperception_pipeline::{Health, LawHealth};

/// The table shows every law that has shifted, and this many at least. The rest are folded away.
const LEAST_SHOWN: usize = 4;

/// A law's typical value over the log, between lines at its learned value and at its limit.
fn sparkline(law: &LawHealth, history: &[(f64, f64)]) -> Option<Html> {
    let (learned, limit, &(end, _)) = (law.learned?, law.limit?, history.last()?);
    let values = history.iter().map(|&(_, value)| value).chain([learned, limit]);
    let (low, high) = (values.clone().reduce(f64::min)?, values.reduce(f64::max)?);
    let y = |value: f64| 27.0 - 24.0 * (value - low) / (high - low).max(f64::MIN_POSITIVE);
    let points = history.iter().map(|&(time, value)| {
        html!("{x:.0},{y:.1} ", x = 120.0 * time / end.max(f64::MIN_POSITIVE), y = y(value))
    });
    Some(html!(
        r#"<svg class="spark" viewBox="0 0 120 30" aria-hidden="true"><path class="grid" d="M0 {learned:.1}H120"/><path class="limit" d="M0 {limit:.1}H120"/><polyline class="measured" points="{points}"/></svg>"#,
        learned = y(learned),
        limit = y(limit),
        points = points.collect::<Html>(),
    ))
}

fn trend_table(theory: &LawsFile, health: &Health, laws: &[&LawHealth]) -> Html {
    let row = |law: &&LawHealth| {
        let figures = Figures { theory, health: law };
        html!(
            r##"<tr><td><a href="#law{number}">{subject}</a> <span class="quiet">law {number}</span></td><td>{spark}</td><td class="count">{learned}</td><td class="{class}">{now}</td><td class="count">{limit}</td><td class="count">{trend}</td><td class="count bad">{left}</td></tr>
"##,
            number = law.law + 1,
            subject = figures.subject(),
            spark = sparkline(law, &health.history(law.law)),
            learned = figures.value(law.learned),
            class = count_class(law.is_shifted),
            now = figures.value(law.now),
            limit = figures.value(law.limit),
            trend = figures.trend(),
            left = figures.time_left(),
        )
    };
    html!(
        r#"<div class="wide"><table class="trends">
<tr><th>Typical value</th><th>Over the log</th><th class="count">Learned</th><th class="count">Now</th><th class="count">Limit</th><th class="count">Trend</th><th class="count">Alarms</th></tr>
{rows}</table></div>
"#,
        rows = laws.iter().map(row).collect::<Html>(),
    )
}

pub fn section(theory: &LawsFile, health: &Health, laws: &[LawHealth]) -> Html {
    let mut ranked = worst_first(laws);
    ranked.retain(|law| law.is_judged);
    let shifted = ranked.iter().filter(|law| law.is_shifted).count();
    let (shown, folded) = ranked.split_at(shifted.max(LEAST_SHOWN).min(ranked.len()));
    let lead = match () {
        () if laws.iter().all(|law| law.learned.is_none()) => {
            "The theory does not say what its laws did in learning. Learn it again to see trends."
        }
        () if ranked.is_empty() => "The log is too short to show a trend.",
        () if shifted == 0 => "No law has shifted since learning. These have moved the most.",
        () => "A value in red has shifted since learning. The dashed line is its limit.",
    };
    html!(
        "<h2>Trends</h2>\n<p>{lead}</p>\n{shown}{folded}",
        lead,
        shown = (!shown.is_empty()).then(|| trend_table(theory, health, shown)),
        folded = (!folded.is_empty()).then(|| html!(
            "<details><summary>{count} more</summary>\n{table}</details>\n",
            count = folded.len(),
            table = trend_table(theory, health, folded),
        )),
    )
}

/// The lasting shift of a column that takes a law's typical value to its further limit.
fn offset_caught(theory: &LawsFile, law: usize, column: usize) -> Option<f64> {
    let all = theory.laws().laws;
    let is_subject = usize::from(all[law].column()) == column;
    let (limits, weight) = match Picture::of(&all[law]) {
        Picture::Level(limits) if is_subject => (limits, 1.0),
        Picture::Average { limits, is_level: true, .. } if is_subject => (limits, 1.0),
        Picture::Equation(equation) => {
            // The error's answer to a lasting unit of this column, with the others at their first readings.
            let at = |shift: f32| {
                let reading = |read: u16| {
                    theory.start()[usize::from(read)]
                        + if usize::from(read) == column { shift } else { 0.0 }
                };
                equation.error(reading, reading, SECOND)
            };
            let within =
                equation.tolerances.iter().map(|tolerance| tolerance.within).reduce(f32::min)?;
            (either_way(within), (at(1.0) - at(-1.0)).abs() / 2.0)
        }
        _ => return None,
    };
    let (low, high) = (f64::from(limits.low), f64::from(limits.high));
    let typical = theory.usual(law).map_or(low.midpoint(high), |usual| usual.mean);
    Some((high - typical).max(typical - low) / f64::from(weight))
        .filter(|offset| offset.is_finite())
}

/// What would raise an alarm on one column, by its laws' limits.
fn caught(theory: &LawsFile, column: usize) -> Vec<String> {
    let all = theory.laws().laws;
    let offsets = (0..all.len()).filter_map(|law| Some((offset_caught(theory, law, column)?, law)));
    let mut faults = Vec::new();
    if let Some((offset, law)) = offsets.min_by(|(a, _), (b, _)| a.total_cmp(b)) {
        let offset = to_the_nearest(offset, offset / 10.0);
        faults.push(format!("a lasting shift of about {offset} (law {})", law + 1));
    }
    for (at, law) in all.iter().enumerate().filter(|(_, law)| usize::from(law.column()) == column) {
        let Picture::Window(change, window) = Picture::of(law) else { continue };
        let value = theory.spelling(column, change.value);
        let usual = theory.usual(at).map(|usual| (usual.mean * SECOND as f64) as Micros);
        faults.extend(window.latest.map(|latest| match usual {
            Some(usual) => {
                let delay = laws::span(latest.saturating_sub(usual), theory.tells_time());
                format!("a delay of {delay} more than usual in becoming {value} (law {})", at + 1)
            }
            None => {
                format!("not becoming {value} within {} (law {})", theory.duration(latest), at + 1)
            }
        }));
    }
    faults
}

pub fn catches(theory: &LawsFile) -> Html {
    let row = |(column, channel): (usize, &Channel)| {
        let faults = caught(theory, column);
        (!faults.is_empty()).then(|| {
            html!(
                "<tr><td><b>{name}</b></td><td>{faults}</td></tr>\n",
                name = channel.name(),
                faults = faults.join("; ")
            )
        })
    };
    html!(
        "<h2>What would be caught</h2>\n<p class=\"quiet\">These are at best: each follows from one law's limit, once that law has applied for long enough. The sizes that <code>learn</code> prints come from trials, and are the ones to rely on.</p>\n<table class=\"catches\">\n{rows}</table>\n{coverage}",
        rows = theory.channels().iter().enumerate().filter_map(row).collect::<Html>(),
        coverage = laws::coverage(theory)
            .into_iter()
            .map(|line| html!("<p>{line}</p>\n", line))
            .collect::<Html>(),
    )
}
