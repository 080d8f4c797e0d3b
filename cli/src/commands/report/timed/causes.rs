//! Draws what causes what in one machine, as a graph with causes above their effects.

use super::layers::{Place, lay_out};
use super::picture::Picture;
use crate::commands::report::html::{Html, html};
use crate::show::inert;
use apperception_formats::laws::LawsFile;
use std::collections::BTreeMap;
use textwrap::core::display_width;

/// A box's height, and the distance between layers, in pixels.
const BOX_HEIGHT: f64 = 24.0;
const LAYER_HEIGHT: f64 = 62.0;
/// The width of a letter in the boxes' monospaced font, with a little to spare.
const LETTER_WIDTH: f64 = 7.6;
const PADDING: f64 = 16.0;
/// A graph with more arrows says less than the list of laws does.
const MOST_ARROWS: usize = 200;

/// How a law ties a column to its own. Where several laws tie two columns, the greatest is drawn.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tie {
    Context,
    Term,
    Trigger,
}

impl Tie {
    /// Its class in the style sheet, and its meaning.
    fn key(self) -> (&'static str, &'static str) {
        match self {
            Self::Trigger => ("trigger", "makes it change"),
            Self::Term => ("term", "is in its equation"),
            Self::Context => ("context", "sets its limits"),
        }
    }
}

/// The tie from each cause to each effect, as places in `machine`.
fn arrows(theory: &LawsFile, machine: &[usize]) -> BTreeMap<(usize, usize), Tie> {
    let node_of = |column: u16| machine.iter().position(|&listed| listed == usize::from(column));
    let mut arrows = BTreeMap::new();
    for law in theory.laws().laws {
        let Some(effect) = node_of(law.column()) else { continue };
        for column in law.columns() {
            let Some(cause) = node_of(column).filter(|&cause| cause != effect) else { continue };
            let tie = match Picture::of(law) {
                Picture::Window(..) => Tie::Trigger,
                Picture::Equation(_) if law.reads().all(|read| read != column) => Tie::Term,
                _ => Tie::Context,
            };
            let drawn = arrows.entry((cause, effect)).or_insert(tie);
            *drawn = tie.max(*drawn);
        }
    }
    arrows
}

fn top_of(place: Place) -> f64 {
    place.layer as f64 * LAYER_HEIGHT + 1.0
}

/// A route as SVG path data. Its ends lean towards where they lead, so that arrows at one box keep apart.
fn path(route: &[Place], half_widths: [f64; 2]) -> Html {
    let last = route.len() - 1;
    let leaning = |end: usize, next: usize, half_width: f64| {
        let lean = (route[next].x - route[end].x) / 4.0;
        route[end].x + (half_width - PADDING / 2.0) * (lean / half_width).tanh()
    };
    let x = |at: usize| match at {
        0 => leaning(0, 1, half_widths[0]),
        _ if at == last => leaning(last, last - 1, half_widths[1]),
        _ => route[at].x,
    };
    let mut path = html!("M{x:.0} {y:.0}", x = x(0), y = top_of(route[0]) + BOX_HEIGHT);
    for (at, &place) in route.iter().enumerate().skip(1) {
        let (y, bend) = (top_of(place), top_of(place) - (LAYER_HEIGHT - BOX_HEIGHT) / 2.0);
        path.push(html!(
            "C{from:.0} {bend:.0} {x:.0} {bend:.0} {x:.0} {y:.0}",
            from = x(at - 1),
            bend,
            x = x(at),
            y
        ));
        if at < last {
            path.push(html!("v{BOX_HEIGHT}", BOX_HEIGHT));
        }
    }
    path
}

/// The arrowheads, which a page defines once.
pub fn arrowheads() -> Html {
    let marker = |tie: Tie| {
        html!(
            r#"<marker id="{class}" class="{class}" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="6" markerHeight="6" orient="auto-start-reverse"><path d="M0 0L8 4L0 8z"/></marker>"#,
            class = tie.key().0,
        )
    };
    html!(
        "<svg class=\"unseen\" aria-hidden=\"true\">{markers}</svg>\n",
        markers = [Tie::Trigger, Tie::Term, Tie::Context].into_iter().map(marker).collect::<Html>(),
    )
}

/// The graph of a machine's columns, with those that had an alarm marked. `None` if it is too tangled.
pub fn diagram(
    theory: &LawsFile,
    machine: &[usize],
    has_alarm: impl Fn(usize) -> bool,
) -> Option<Html> {
    let arrows = Some(arrows(theory, machine)).filter(|arrows| arrows.len() <= MOST_ARROWS)?;
    let names: Vec<_> =
        machine.iter().map(|&column| inert(theory.channels()[column].name())).collect();
    let widths: Vec<_> =
        names.iter().map(|name| display_width(name) as f64 * LETTER_WIDTH + PADDING).collect();
    let edges: Vec<_> = arrows.keys().copied().collect();
    let layout = lay_out(&widths, &edges);

    let paths = arrows.iter().zip(&layout.routes).map(|((&(cause, effect), tie), route)| {
        let runs_down = layout.nodes[cause].layer < layout.nodes[effect].layer;
        let ends = if runs_down { [cause, effect] } else { [effect, cause] };
        html!(
            r#"<path class="arrow {class}" marker-{end}="url(#{class})" d="{path}"/>"#,
            class = tie.key().0,
            end = if runs_down { "end" } else { "start" },
            path = path(route, ends.map(|node| widths[node] / 2.0)),
        )
    });
    let boxes = layout.nodes.iter().enumerate().map(|(node, &place)| {
        let column = machine[node];
        html!(
            r#"<g class="{class}"><rect x="{left:.0}" y="{top:.0}" width="{width:.0}" height="{BOX_HEIGHT}" rx="{radius}"/><text x="{x:.0}" y="{baseline:.0}">{name}</text></g>"#,
            class = if has_alarm(column) { "node alarmed" } else { "node" },
            left = place.x - widths[node] / 2.0,
            top = top_of(place),
            width = widths[node],
            BOX_HEIGHT,
            radius = if theory.channels()[column].is_numeric() { BOX_HEIGHT / 2.0 } else { 2.0 },
            x = place.x,
            baseline = top_of(place) + 16.0,
            name = names[node],
        )
    });
    let ties = [Tie::Trigger, Tie::Term, Tie::Context].into_iter();
    let key = ties.filter(|tie| arrows.values().any(|drawn| drawn == tie)).map(|tie| {
        let (class, meaning) = tie.key();
        html!(r#" <span class="key {class}">{meaning}</span>"#, class, meaning)
    });
    Some(html!(
        r#"<h3>What causes what</h3>
<p class="quiet">An arrow leads from a column to another, and says that it{key}. A round box is a number, and a red one had an alarm.</p>
<div class="wide"><svg class="causes" viewBox="0 0 {width:.0} {height:.0}" style="--width:{width:.0}px" role="img" aria-label="arrows from each cause to its effect">{paths}{boxes}</svg></div>
"#,
        key = key.collect::<Html>(),
        width = layout.width,
        height =
            layout.nodes.iter().map(|&place| top_of(place)).fold(0.0, f64::max) + BOX_HEIGHT + 1.0,
        paths = paths.collect::<Html>(),
        boxes = boxes.collect::<Html>(),
    ))
}
