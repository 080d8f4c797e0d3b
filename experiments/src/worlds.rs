//! Generates worlds of the paper's five kinds. Each generator draws its own widths, starts, periods,
//! speeds and letters, so that the engine is measured on cases that it was not tuned on.

use apperception_formats::TaskFile;
use rand::RngExt;
use rand::rngs::Xoshiro128PlusPlus as Rng;
use rand::seq::SliceRandom;
use serde_json::{Value, json};

/// A signature, and the whole truth: at each step, an atom for each sensor in the same order.
#[derive(Clone)]
pub struct World {
    /// A task without its episodes.
    pub signature: Value,
    /// The atoms of each step.
    pub steps: Vec<Vec<String>>,
    /// The steps and sensors that the world itself hides.
    pub occluded: Vec<(usize, usize)>,
}

impl World {
    /// The task that shows all but `hidden`.
    ///
    /// # Errors
    ///
    /// If the signature and the atoms do not form a valid task.
    pub fn task(&self, hidden: &[(usize, usize)]) -> anyhow::Result<TaskFile> {
        let shown = |(step, atoms): (usize, &Vec<String>)| -> Vec<String> {
            atoms
                .iter()
                .enumerate()
                .filter(|&(sensor, _)| !hidden.contains(&(step, sensor)))
                .map(|(_, atom)| atom.clone())
                .collect()
        };
        let mut task = self.signature.clone();
        task["episodes"] = json!([self.steps.iter().enumerate().map(shown).collect::<Vec<_>>()]);
        Ok(TaskFile::from_json(task.to_string().as_bytes())?)
    }
}

fn named(prefix: &str, count: usize) -> Vec<String> {
    (0..count).map(|number| format!("{prefix}{number}")).collect()
}

fn order(prefix: &str, count: usize) -> impl Iterator<Item = String> {
    (1..count).map(move |high| format!("next({prefix}{},{prefix}{high})", high - 1))
}

fn pick(rng: &mut Rng, low: u8, high: u8) -> usize {
    rng.random_range(low..=high).into()
}

fn evolve(rule: u8, start: Vec<bool>, steps: usize) -> Vec<Vec<bool>> {
    let cells = start.len();
    let cell = |row: &[bool], at: usize| {
        rule >> (0..3)
            .fold(0, |code, side| 2 * code + u8::from(row[(at + cells - 1 + side) % cells]))
            & 1
            == 1
    };
    std::iter::successors(Some(start), |row| Some((0..cells).map(|at| cell(row, at)).collect()))
        .take(steps)
        .collect()
}

fn lights(row: &[bool]) -> Vec<String> {
    row.iter()
        .enumerate()
        .map(|(at, &on)| format!("{}(c{at})", if on { "on" } else { "off" }))
        .collect()
}

fn ring_signature(cells: Vec<String>) -> Value {
    json!({"objects": {"cell": cells}, "predicates": {"on": ["cell"], "off": ["cell"]}, "constraints": [{"xor": ["on", "off"]}]})
}

/// An elementary cellular automaton from one live cell, with the cells declared in order.
pub fn ring(rule: u8, cells: usize, steps: usize) -> World {
    let rows = evolve(rule, (0..cells).map(|at| at == cells / 2).collect(), steps);
    World {
        signature: ring_signature(named("c", cells)),
        steps: rows.iter().map(|row| lights(row)).collect(),
        occluded: Vec::new(),
    }
}

fn random_rows(rng: &mut Rng) -> Vec<Vec<bool>> {
    let start = (0..pick(rng, 7, 13)).map(|_| rng.random_ratio(1, 3)).collect();
    evolve(rng.random(), start, 15)
}

/// Any elementary automaton, from a random start. Nothing tells who neighbours whom.
pub fn automaton(rng: &mut Rng) -> World {
    let rows = random_rows(rng);
    let mut cells = named("c", rows[0].len());
    cells.shuffle(rng);
    World {
        signature: ring_signature(cells),
        steps: rows.iter().map(|row| lights(row)).collect(),
        occluded: Vec::new(),
    }
}

/// Up to three interleaved strands of letters, each steady, rising or falling; or growing runs.
pub fn letters(rng: &mut Rng) -> World {
    const LETTERS: usize = 9;
    let strands: Vec<_> =
        (0..pick(rng, 1, 3)).map(|_| (pick(rng, 0, 3), pick(rng, 0, 2))).collect();
    let letter = |step: usize| match (strands[step % strands.len()], step / strands.len()) {
        ((start, 0), _) => 2 * start,
        ((start, 1), round) => start + round,
        ((start, _), round) => LETTERS - 1 - start - round,
    };
    let sequence: Vec<_> = match pick(rng, 0, 5) {
        0 => (1..=5).flat_map(|length| 0..length).take(pick(rng, 12, 15)).collect(),
        _ => (0..6 * strands.len() - pick(rng, 0, 1)).map(letter).collect(),
    };
    let signature = json!({
        "objects": {"reader": ["tape"], "letter": named("l", LETTERS)},
        "predicates": {"shows": ["reader", "letter"], "next": ["letter", "letter"], "first": ["letter"]},
        "constraints": [{"unique": "shows"}],
        "background": order("l", LETTERS).chain(["first(l0)".into()]).collect::<Vec<_>>(),
    });
    World {
        signature,
        steps: sequence.iter().map(|letter| vec![format!("shows(tape,l{letter})")]).collect(),
        occluded: Vec::new(),
    }
}

/// A level that jumps to the top on a hit, and otherwise falls by one.
fn decay(hits: impl Iterator<Item = bool>) -> Vec<usize> {
    hits.scan(0, |level: &mut usize, hit| {
        *level = if hit { 3 } else { level.saturating_sub(1) };
        Some(*level)
    })
    .collect()
}

fn levels() -> impl Iterator<Item = String> {
    order("v", 4).chain(["lowest(v0)".into(), "highest(v3)".into()])
}

/// Two or three drums, each with its own pattern within one bar.
pub fn rhythm(rng: &mut Rng) -> World {
    let (bar, drums) = (2 * pick(rng, 2, 6), pick(rng, 2, 3));
    let steps = 3 * bar + pick(rng, 0, 3);
    let mut track = |_| {
        let pattern: Vec<_> = (0..bar / pick(rng, 1, 2)).map(|_| rng.random_ratio(1, 3)).collect();
        decay(pattern.into_iter().cycle().take(bar + steps)).split_off(bar)
    };
    let tracks: Vec<_> = (0..drums).map(&mut track).collect();
    let signature = json!({
        "objects": {"drum": named("d", drums), "level": named("v", 4)},
        "predicates": {"sounds": ["drum", "level"], "next": ["level", "level"], "lowest": ["level"], "highest": ["level"]},
        "constraints": [{"unique": "sounds"}],
        "background": levels().collect::<Vec<_>>(),
    });
    let step = |step: usize| {
        tracks
            .iter()
            .enumerate()
            .map(|(drum, track)| format!("sounds(d{drum},v{})", track[step]))
            .collect()
    };
    World { signature, steps: (0..steps).map(step).collect(), occluded: Vec::new() }
}

/// An automaton on a known ring, also felt by two touch sensors on unknown cells.
pub fn binding(rng: &mut Rng) -> World {
    let rows = random_rows(rng);
    let cells = rows[0].len();
    let touches = [(); 2]
        .map(|()| pick(rng, 0, cells as u8 - 1))
        .map(|cell| decay(rows.iter().map(|row| row[cell])));
    let signature = json!({
        "objects": {"cell": named("c", cells), "finger": named("f", 2), "level": named("v", 4)},
        "predicates": {"on": ["cell"], "off": ["cell"], "right": ["cell", "cell"], "feels": ["finger", "level"], "next": ["level", "level"], "lowest": ["level"], "highest": ["level"]},
        "constraints": [{"xor": ["on", "off"]}, {"unique": "feels"}],
        "background": levels().chain((0..cells).map(|at| format!("right(c{at},c{})", (at + 1) % cells))).collect::<Vec<_>>(),
    });
    let step = |(step, row): (usize, &Vec<bool>)| {
        lights(row)
            .into_iter()
            .chain((0..2).map(|finger| format!("feels(f{finger},v{})", touches[finger][step])))
            .collect()
    };
    World { signature, steps: rows.iter().enumerate().map(step).collect(), occluded: Vec::new() }
}

/// A mover on each row of a grid, with its own pace and direction, hidden when another is below it.
pub fn occlusion(rng: &mut Rng) -> World {
    let (width, movers, steps) = (pick(rng, 5, 8), pick(rng, 3, 4), 14);
    let mut path = |row: usize| -> Vec<usize> {
        let (start, pace, stride) =
            (pick(rng, 0, 7), pick(rng, 1, 3), if rng.random() { 1 } else { width - 1 });
        (0..steps).map(|step| row * width + (start + step / pace * stride) % width).collect()
    };
    let paths: Vec<_> = (0..movers).map(&mut path).collect();
    let rights = (0..width * movers)
        .map(|at| format!("right(c{at},c{})", at / width * width + (at + 1) % width));
    let signature = json!({
        "objects": {"cell": named("c", width * movers), "mover": named("m", movers)},
        "predicates": {"at": ["mover", "cell"], "right": ["cell", "cell"], "below": ["cell", "cell"]},
        "constraints": [{"unique": "at"}],
        "background": rights.chain((width..width * movers).map(|at| format!("below(c{},c{at})", at - width))).collect::<Vec<_>>(),
    });
    let is_hidden = |&(step, mover): &(usize, usize)| {
        paths[mover + 1..].iter().any(|lower| lower[step] % width == paths[mover][step] % width)
    };
    let occluded = (0..steps)
        .flat_map(|step| (0..movers).map(move |mover| (step, mover)))
        .filter(is_hidden)
        .collect();
    let step = |step: usize| {
        paths
            .iter()
            .enumerate()
            .map(|(mover, path)| format!("at(m{mover},c{})", path[step]))
            .collect()
    };
    World { signature, steps: (0..steps).map(step).collect(), occluded }
}
