//! Draws what causes what in one machine, as arcs beside a list of its columns.

use super::html::{Html, html};
use crate::show::laws::names;
use apperception_formats::laws::LawsFile;

/// The height of a column's row, in pixels. The style sheet has the same.
const ROW_HEIGHT: usize = 28;
/// How much further out an arc swings for each row that it spans, up to the widest.
const SWING_PER_ROW: usize = 22;
const WIDEST_SWING: usize = 300;

/// From a column that a law reads to the column that it is about, as rows of the list.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Arrow {
    cause: usize,
    effect: usize,
}

impl Arrow {
    fn points_down(&self) -> bool {
        self.cause < self.effect
    }

    /// An arc that points up swings a little wider, so as not to hide its opposite.
    fn swing(&self) -> usize {
        let rows = self.cause.abs_diff(self.effect) + 1;
        (SWING_PER_ROW * rows + if self.points_down() { 0 } else { 10 }).min(WIDEST_SWING)
    }

    /// It leaves below a column's dot and arrives above one, so that arrows do not hide each other.
    fn draw(&self, edge: usize) -> Html {
        html!(
            r#"<path class="{class}" d="M{edge} {from}C{out} {from} {out} {to} {edge} {to}"/>"#,
            class = if self.points_down() { "down" } else { "up" },
            edge,
            out = edge as isize - self.swing() as isize,
            from = middle_of(self.cause) + 3,
            to = middle_of(self.effect) - 3,
        )
    }
}

fn middle_of(row: usize) -> usize {
    row * ROW_HEIGHT + ROW_HEIGHT / 2
}

fn arrows(theory: &LawsFile, machine: &[usize]) -> Vec<Arrow> {
    let row_of = |column: u16| machine.iter().position(|&listed| listed == usize::from(column));
    let mut arrows = Vec::new();
    for law in theory.laws().laws {
        let Some(effect) = row_of(law.column()) else { continue };
        let causes = law.columns().filter_map(row_of).filter(|&cause| cause != effect);
        arrows.extend(causes.map(|cause| Arrow { cause, effect }));
    }
    arrows.sort_unstable();
    arrows.dedup();
    arrows
}

pub fn diagram(theory: &LawsFile, machine: &[usize]) -> Html {
    let arrows = arrows(theory, machine);
    // A cubic curve reaches three quarters of the way to its control points.
    let width = arrows.iter().map(Arrow::swing).max().unwrap_or(0) * 3 / 4 + 24;
    let dots = (0..machine.len()).map(|row| {
        html!(
            r##"<circle cx="{x}" cy="{y}" r="4" fill="#586174"/>"##,
            x = width - 8,
            y = middle_of(row)
        )
    });
    let labels = machine.iter().enumerate().map(|(row, &column)| {
        let incoming = arrows.iter().filter(|arrow| arrow.effect == row);
        let causes = names(theory, incoming.map(|arrow| machine[arrow.cause]));
        html!(
            "<div><b>{name}</b>{follows}</div>",
            name = theory.channels()[column].name(),
            follows = (!causes.is_empty())
                .then(|| html!(r#" <span class="quiet">follows {causes}</span>"#, causes)),
        )
    });
    html!(
        r#"<h3>What causes what</h3>
<div class="causes">
<svg width="{width}" height="{height}" role="img" aria-label="arrows from each cause to its effect">{arcs}{dots}</svg>
<div>{labels}</div>
</div>
"#,
        width,
        height = machine.len() * ROW_HEIGHT,
        arcs = arrows.iter().map(|arrow| arrow.draw(width - 12)).collect::<Html>(),
        dots = dots.collect::<Html>(),
        labels = labels.collect::<Html>(),
    )
}
