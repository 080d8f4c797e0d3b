//! Finds, for each column, the columns and the hidden state from which a theory predicts it. The monitor
//! withholds an alarm while any of those is unknown.

use super::Schema;
use crate::names::constraints;
use apperception_core::device::doubt::{Basis, mask};
use apperception_core::{PredicateId, Statement, Tolerance, rules};
use hashbrown::{HashMap, HashSet};

/// One predicate in the body of a rule.
#[derive(Clone, Copy)]
struct Premise {
    predicate: PredicateId,
    is_causal: bool,
}

/// Which predicates each predicate's atoms depend on.
struct Graph {
    rivals: HashMap<PredicateId, Vec<PredicateId>>,
    premises: HashMap<PredicateId, Vec<Premise>>,
    /// The columns that show each predicate.
    shown_by: HashMap<PredicateId, u32>,
}

impl Graph {
    fn new(theory: &[Statement], schema: &Schema) -> Self {
        let mut graph =
            Self { rivals: HashMap::new(), premises: HashMap::new(), shown_by: HashMap::new() };
        for members in constraints(theory) {
            members
                .iter()
                .for_each(|&member| graph.rivals.entry(member).or_default().extend(&members));
        }
        for rule in rules(theory) {
            let body = rule
                .body()
                .map(|atom| Premise { predicate: atom.predicate, is_causal: rule.causal });
            graph.premises.entry(rule.head.predicate).or_default().extend(body);
        }
        for (at, column) in schema.columns.iter().enumerate() {
            column
                .atoms()
                .for_each(|atom| *graph.shown_by.entry(atom.predicate).or_default() |= mask(at));
        }
        graph
    }

    /// Follows the rules back to readings of an earlier step, and to inputs.
    fn basis(&self, predicate: PredicateId) -> Basis {
        let (mut basis, mut open, mut seen) = (Basis::default(), vec![predicate], HashSet::new());
        while let Some(predicate) = open.pop() {
            if !seen.insert(predicate) {
                continue;
            }
            open.extend(self.rivals.get(&predicate).into_iter().flatten());
            let premises = self.premises.get(&predicate).map_or(&[][..], Vec::as_slice);
            match self.shown_by.get(&predicate) {
                Some(columns) => basis.columns |= columns,
                None => basis.has_memory |= !premises.is_empty(),
            }
            for premise in premises {
                match self.shown_by.get(&premise.predicate) {
                    Some(columns) if premise.is_causal => basis.columns |= columns,
                    _ => open.push(premise.predicate),
                }
            }
        }
        basis
    }
}

/// The basis of each of the schema's columns.
pub(crate) fn bases(theory: &[Statement], tolerance: Tolerance, schema: &Schema) -> Vec<Basis> {
    let graph = Graph::new(theory, schema);
    // Under noise a reading is not believed at once, so even what is sensed is only remembered.
    let doubts_readings = matches!(tolerance, Tolerance::Noise(_));
    let of = |column: &super::Column| {
        let basis =
            column.atoms().next().map(|atom| graph.basis(atom.predicate)).unwrap_or_default();
        Basis { has_memory: basis.has_memory || doubts_readings, ..basis }
    };
    schema.columns.iter().map(of).collect()
}
