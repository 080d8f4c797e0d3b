//! Lays out the invented links as arrows between objects on an ellipse.

use apperception_core::{Atom, ObjectId, TypeId};
use apperception_formats::TheoryFile;
use apperception_formats::table::Phrasebook;
use serde_json::{Value, json};

const CENTRE: [f64; 2] = [320.0, 170.0];
const RADII: [f64; 2] = [210.0, 125.0];
/// How far short of an object an arrow stops.
const GAP: f64 = 10.0;
const MOST_ARROWS: usize = 120;

type Object = (TypeId, ObjectId);

/// A drawing for each relation among the initial conditions that is not a column of the table.
pub fn links(
    theory: &TheoryFile,
    phrases: &Phrasebook<'_>,
    starts: impl Iterator<Item = Atom>,
) -> Vec<Value> {
    let names = theory.names();
    let columns = theory.schema().into_iter().flat_map(|schema| schema.columns());
    let sensed: Vec<_> =
        columns.flat_map(|column| column.atoms()).map(|atom| atom.predicate).collect();
    let mut atoms: Vec<_> = starts
        .filter(|atom| {
            names.arguments(atom.predicate).len() == 2 && !sensed.contains(&atom.predicate)
        })
        .collect();
    atoms.sort_unstable();
    let draw = |atoms: &[Atom]| {
        let types = names.arguments(atoms[0].predicate);
        let arrows: Vec<_> = atoms
            .iter()
            .take(MOST_ARROWS)
            .map(|atom| [(types[0], atom.first), (types[1], atom.second)])
            .collect();
        let objects = in_order_of_travel(&arrows);
        let place = |object: &Object| {
            let turn = objects.iter().position(|other| other == object).unwrap_or(0) as f64
                / objects.len() as f64
                * std::f64::consts::TAU;
            [CENTRE[0] - RADII[0] * turn.cos(), CENTRE[1] - RADII[1] * turn.sin()]
        };
        let nodes = objects.iter().map(|object| {
            let [x, y] = place(object).map(f64::round);
            json!({"x": x, "y": y, "left": x < CENTRE[0], "name": phrases.object(object.0, object.1)})
        });
        let paths = arrows.iter().map(|ends| path(ends.map(|end| place(&end))));
        json!({"name": names.predicate_name(atoms[0].predicate), "nodes": nodes.collect::<Vec<_>>(), "paths": paths.collect::<Vec<_>>()})
    };
    atoms.chunk_by(|a, b| a.predicate == b.predicate).map(draw).collect()
}

/// Following the arrows puts neighbours side by side, so that a cycle is drawn as one.
fn in_order_of_travel(arrows: &[[Object; 2]]) -> Vec<Object> {
    let mut objects = Vec::new();
    for &[start, _] in arrows {
        let mut next = Some(start);
        while let Some(object) = next.filter(|object| !objects.contains(object)) {
            objects.push(object);
            next = arrows.iter().find(|arrow| arrow[0] == object).map(|arrow| arrow[1]);
        }
    }
    objects
}

fn path([[x1, y1], [x2, y2]]: [[f64; 2]; 2]) -> String {
    let length = (x2 - x1).hypot(y2 - y1);
    if length < 1.0 {
        return format!("M{:.0} {:.0}c-22 -34 30 -34 9 0", x1 - 4.0, y1 - 8.0);
    }
    let [dx, dy] = [x2 - x1, y2 - y1].map(|distance| distance / length * GAP);
    format!(
        "M{:.0} {:.0}Q{:.0} {:.0} {:.0} {:.0}",
        x1 + dx,
        y1 + dy,
        (x1 + x2) / 2.0 + dy,
        (y1 + y2) / 2.0 - dx,
        x2 - dx,
        y2 - dy
    )
}
