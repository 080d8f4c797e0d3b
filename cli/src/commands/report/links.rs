//! Draws each relation that a theory of step rules invents, as arrows between objects on an ellipse.

use super::html::{Html, html};
use apperception_core::{Atom, ObjectId, Statement, TypeId};
use apperception_formats::TheoryFile;
use apperception_formats::table::Phrasebook;

/// The ellipse, in the pixels of a drawing that is 640 by 330.
const CENTRE: Point = Point { x: 320.0, y: 170.0 };
const RADII: Point = Point { x: 210.0, y: 125.0 };
/// How far short of an object an arrow stops.
const GAP: f64 = 10.0;
/// How far to the side of an object its name starts.
const LABEL_OFFSET: f64 = 12.0;
const MOST_ARROWS: usize = 120;

#[derive(Clone, Copy)]
struct Point {
    x: f64,
    y: f64,
}

type Object = (TypeId, ObjectId);

struct Arrow {
    from: Object,
    to: Object,
}

/// A drawing for each relation among the initial conditions that is not a column of the table.
pub fn section(theory: &TheoryFile, phrases: &Phrasebook<'_>) -> Html {
    let columns = theory.schema().into_iter().flat_map(|schema| schema.columns());
    let sensed: Vec<_> =
        columns.flat_map(|column| column.atoms()).map(|atom| atom.predicate).collect();
    let initial_atoms = theory.statements().iter().filter_map(|statement| match *statement {
        Statement::Initially(0, atom) => Some(atom),
        _ => None,
    });
    let is_invented_link = |atom: &Atom| {
        theory.names().arguments(atom.predicate).len() == 2 && !sensed.contains(&atom.predicate)
    };
    let mut links: Vec<_> = initial_atoms.filter(is_invented_link).collect();
    links.sort_unstable();
    let relations = links.chunk_by(|link, next| link.predicate == next.predicate);
    let mut drawings: Html =
        relations.enumerate().map(|(at, links)| drawing(theory, phrases, links, at == 0)).collect();
    if drawings.is_empty() {
        drawings = html!("<p class=\"quiet\">The theory needs none.</p>\n");
    }
    html!("<h2>Invented links</h2>\n{drawings}", drawings)
}

/// The links of one relation. The page's first drawing defines the arrowhead for all.
fn drawing(theory: &TheoryFile, phrases: &Phrasebook<'_>, links: &[Atom], is_first: bool) -> Html {
    let relation = links[0].predicate;
    let types = theory.names().arguments(relation);
    let arrow = |link: &Atom| Arrow { from: (types[0], link.first), to: (types[1], link.second) };
    let arrows: Vec<_> = links.iter().take(MOST_ARROWS).map(arrow).collect();
    let objects = in_order_of_travel(&arrows);
    let place = |object: Object| {
        let at = objects.iter().position(|&other| other == object).unwrap_or(0);
        let angle = at as f64 / objects.len() as f64 * std::f64::consts::TAU;
        Point { x: CENTRE.x - RADII.x * angle.cos(), y: CENTRE.y - RADII.y * angle.sin() }
    };
    let nodes = objects.iter().map(|&(of_type, id)| {
        let Point { x, y } = place((of_type, id));
        let (x, y) = (x.round(), y.round());
        let (offset, anchor) =
            if x < CENTRE.x { (-LABEL_OFFSET, "end") } else { (LABEL_OFFSET, "start") };
        html!(
            r##"<circle cx="{x}" cy="{y}" r="6" fill="#2f7fc1"/><text x="{label_x}" y="{label_y}" text-anchor="{anchor}">{name}</text>"##,
            x,
            y,
            label_x = x + offset,
            label_y = y + 4.0,
            anchor,
            name = phrases.object(of_type, id),
        )
    });
    let paths = arrows.iter().map(|arrow| {
        html!(
            r#"<path class="arrow" d="{path}"/>"#,
            path = path(place(arrow.from), place(arrow.to))
        )
    });
    html!(
        r#"<p><code>{name}</code> at the first step</p>
<svg viewBox="0 0 640 330" role="img" aria-label="the link {name}">{arrowhead}{paths}{nodes}</svg>
"#,
        name = theory.names().predicate_name(relation),
        arrowhead = is_first.then(|| html!(
            r##"<marker id="tip" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="8" markerHeight="8" orient="auto"><path d="M0 0L8 4L0 8z" fill="#586174"/></marker>"##
        )),
        paths = paths.collect::<Html>(),
        nodes = nodes.collect::<Html>(),
    )
}

/// Following the arrows puts neighbours side by side, so that a cycle is drawn as one.
fn in_order_of_travel(arrows: &[Arrow]) -> Vec<Object> {
    let mut objects = Vec::new();
    for start in arrows {
        let mut next = Some(start.from);
        while let Some(object) = next.filter(|object| !objects.contains(object)) {
            objects.push(object);
            next = arrows.iter().find(|arrow| arrow.from == object).map(|arrow| arrow.to);
        }
    }
    objects
}

/// An arrow as SVG path data: a slight curve, or a loop if it ends where it starts.
fn path(from: Point, to: Point) -> String {
    let length = (to.x - from.x).hypot(to.y - from.y);
    if length < 1.0 {
        return format!("M{:.0} {:.0}c-22 -34 30 -34 9 0", from.x - 4.0, from.y - 8.0);
    }
    let gap = Point { x: (to.x - from.x) / length * GAP, y: (to.y - from.y) / length * GAP };
    format!(
        "M{:.0} {:.0}Q{:.0} {:.0} {:.0} {:.0}",
        from.x + gap.x,
        from.y + gap.y,
        (from.x + to.x) / 2.0 + gap.y,
        (from.y + to.y) / 2.0 - gap.x,
        to.x - gap.x,
        to.y - gap.y
    )
}
