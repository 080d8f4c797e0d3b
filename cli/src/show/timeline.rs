//! A theory's trace beside the readings: a row for each sensor, a column for each step.

use super::failure::evaluator;
use super::{HEADING, INFERRED, WRONG, paragraph, width};
use anstyle::Style;
use apperception_core::{Atom, Task, Tolerance};
use apperception_formats::{Choice, TheoryFile};
use std::io::Write;

const MOST_ROWS: usize = 24;
const MOST_STEPS: usize = 48;
const MOST_EPISODES: usize = 2;

struct Cell {
    text: String,
    style: Style,
}

struct Row {
    label: String,
    cells: Vec<Cell>,
    /// Whether it is sensed or ever changes.
    matters: bool,
}

fn rows(
    task: &Task<'_>,
    theory: &TheoryFile,
    choices: &[Choice],
    episode: u16,
    skipped: usize,
) -> anyhow::Result<Vec<Row>> {
    let mut rows: Vec<_> = choices
        .iter()
        .map(|choice| Row { label: choice.label.clone(), cells: Vec::new(), matters: false })
        .collect();
    let mut evaluator = evaluator(theory.statements())?;
    evaluator.start(episode);
    for (step, readings) in task.steps(episode).enumerate() {
        let _ = evaluator.step(readings);
        for (row, choice) in rows.iter_mut().zip(choices).filter(|_| step >= skipped) {
            let value = |test: &dyn Fn(Atom) -> bool| {
                choice.alternatives.iter().find(|(atom, _)| test(*atom)).map(|(_, word)| word)
            };
            let (sensed, held) = (
                value(&|atom| readings.contains(&atom)),
                value(&|atom| evaluator.state().holds(atom)),
            );
            let (text, style) = match (sensed, held) {
                (Some(sensed), _) if Some(sensed) == held => (sensed.clone(), Style::new()),
                (Some(sensed), _) => (format!("!{sensed}"), WRONG),
                (None, held) => (format!("({})", held.map_or("?", String::as_str)), INFERRED),
            };
            row.matters |=
                sensed.is_some() || row.cells.last().is_some_and(|last| last.text != text);
            row.cells.push(Cell { text, style });
        }
        if matches!(task.tolerance(), Tolerance::Surprise(_)) {
            evaluator.overwrite(readings);
        }
    }
    let sensors = theory.names().choices(task.signature()).take(1).count();
    rows.iter_mut().take(sensors).for_each(|row| row.matters = true);
    rows.retain(|row| row.matters);
    Ok(rows)
}

/// Writes the rows in as many blocks as the terminal's width needs.
fn print_wrapped(out: &mut dyn Write, rows: &[Row]) -> std::io::Result<()> {
    let label_width =
        rows.iter().map(|row| row.label.len()).max().unwrap_or(0).min(width() / 2 - 2);
    let widths: Vec<_> = (0..rows[0].cells.len())
        .map(|at| rows.iter().map(|row| row.cells[at].text.len()).max().unwrap_or(0))
        .collect();
    let mut first = 0;
    while first < widths.len() {
        let totals = widths[first..].iter().scan(label_width + 3, |used, cell| {
            *used += cell + 1;
            Some(*used)
        });
        let block = first..first + totals.take_while(|&used| used <= width()).count().max(1);
        for row in rows {
            write!(out, "  {:label_width$.label_width$} ", row.label)?;
            for at in block.clone() {
                let (Cell { text, style }, padded) =
                    (&row.cells[at], if at + 1 < block.end { widths[at] } else { 0 });
                write!(out, " {style}{text:padded$}{style:#}")?;
            }
            writeln!(out)?;
        }
        writeln!(out)?;
        first = block.end;
    }
    Ok(())
}

pub fn print(out: &mut dyn Write, task: &Task<'_>, theory: &TheoryFile) -> anyhow::Result<()> {
    writeln!(out, "{HEADING}Timeline{HEADING:#}")?;
    let misses =
        if task.tolerance() == Tolerance::Exact { "" } else { ", !sensed against the theory" };
    paragraph(out, 2, &format!("sensed, (inferred){misses}"))?;
    let choices: Vec<_> = theory.names().choices(theory.statements()).take(8 * MOST_ROWS).collect();
    // The last episodes and steps are where predictions are asked for.
    for episode in (0..task.episodes()).rev().take(MOST_EPISODES).rev() {
        let (steps, skipped) =
            (task.steps(episode).len(), task.steps(episode).len().saturating_sub(MOST_STEPS));
        let mut rows = rows(task, theory, &choices, episode, skipped)?;
        let hidden = rows.len().saturating_sub(MOST_ROWS);
        rows.truncate(MOST_ROWS);
        let label = if task.episodes() > 1 { format!("episode {episode}") } else { "step".into() };
        rows.insert(
            0,
            Row {
                label,
                cells: (skipped + 1..=steps)
                    .map(|step| Cell { text: step.to_string(), style: HEADING })
                    .collect(),
                matters: true,
            },
        );
        print_wrapped(out, &rows)?;
        if hidden > 0 {
            paragraph(out, 2, "More rows are left out. `apperceive trace` prints every atom.")?;
        }
    }
    Ok(())
}
