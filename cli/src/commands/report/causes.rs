//! What causes what in one machine, as arcs beside a list of its columns.

use apperception_formats::laws::LawsFile;
use serde_json::{Value, json};

/// The height of a column's row, in pixels. The page's style has the same.
const ROW: usize = 28;
/// How much further out an arc swings for each row that it spans, up to the most.
const SWING: usize = 22;
const WIDEST: usize = 300;

pub fn diagram(theory: &LawsFile, machine: &[usize]) -> Value {
    let row = |column: u16| machine.iter().position(|&own| own == usize::from(column));
    let mut arrows = Vec::new();
    for law in theory.laws().laws {
        arrows.extend(
            law.reads()
                .filter_map(|from| row(from).zip(row(law.column())))
                .filter(|own| own.0 != own.1),
        );
    }
    arrows.sort_unstable();
    arrows.dedup();
    let swing = |&(from, to): &(usize, usize)| {
        (SWING * (from.abs_diff(to) + 1) + if from < to { 0 } else { 10 }).min(WIDEST)
    };
    let width = arrows.iter().map(swing).max().unwrap_or(0) * 3 / 4 + 24;
    let arc = |arrow: &(usize, usize)| {
        // An arc leaves below a column's dot and arrives above it, so that arrows do not hide each other.
        let (from, to, edge) =
            (arrow.0 * ROW + ROW / 2 + 3, arrow.1 * ROW + ROW / 2 - 3, width - 12);
        let out = edge as isize - swing(arrow) as isize;
        json!({"path": format!("M{edge} {from}C{out} {from} {out} {to} {edge} {to}"), "down": arrow.0 < arrow.1})
    };
    let node = |(at, &column): (usize, &usize)| {
        let causes = arrows.iter().filter(|own| own.1 == at).map(|own| machine[own.0]);
        json!({"name": theory.channels()[column].name(), "y": at * ROW + ROW / 2, "causes": crate::show::laws::names(theory, causes)})
    };
    json!({
        "width": width,
        "height": machine.len() * ROW,
        "arcs": arrows.iter().map(arc).collect::<Vec<_>>(),
        "nodes": machine.iter().enumerate().map(node).collect::<Vec<_>>(),
    })
}
