//! Chooses constraints for *loose* predicates, which a task or a template leaves without one.
//! Conceptual unity requires each predicate to be in some constraint.

use crate::storage::arena::Full;
use crate::storage::rng::Rng;
use crate::theory::builder::Builder;
use crate::theory::draft::Draft;
use crate::theory::space::{Predicate, Space};
use apperception_core::Statement::{Either, Or, Unique};
use apperception_core::{Atom, PredicateId, Task};

type Group = heapless::Vec<PredicateId, 64>;

fn is_loose(predicate: &Predicate) -> bool {
    predicate.family().is_none() && !predicate.is(Predicate::BACKGROUND | Predicate::VACUOUS)
}

/// Calls `visit` with each set of loose predicates that could share an `xor`.
fn for_each_group(
    space: &Space<'_>,
    mut visit: impl FnMut(Group, &Predicate) -> Result<(), Full>,
) -> Result<(), Full> {
    let kind = |predicate: &Predicate| {
        (predicate.types, predicate.flags & (Predicate::BINARY | Predicate::INPUT))
    };
    let loose = space.predicates.iter().zip(0..).filter(|(predicate, _)| is_loose(predicate));
    for (predicate, id) in loose.clone() {
        let mut group = Group::new();
        for (_, other) in loose.clone().filter(|(other, _)| kind(other) == kind(predicate)) {
            group.push(PredicateId(other)).map_err(|_| Full)?;
        }
        if group[0].0 == id {
            visit(group, predicate)?;
        }
    }
    Ok(())
}

fn push_xor(draft: &mut Draft<'_>, members: &[PredicateId]) -> Result<(), Full> {
    draft.push(Either(members[0]))?;
    draft.extend(members[1..].iter().map(|&member| Or(member)))
}

/// Constrains a task's loose predicates as tightly as its readings allow, and otherwise invents an
/// opposite for each.
pub(crate) fn constrain_by_readings(
    draft: &mut Draft<'_>,
    space: &Space<'_>,
    task: &Task<'_>,
) -> Result<(), Full> {
    let ever_together = |rivals: &dyn Fn(&Atom, &Atom) -> bool| {
        let mut steps = (0..task.episodes()).flat_map(|episode| task.steps(episode));
        steps.any(|step| {
            step.iter().any(|left| {
                step.iter()
                    .any(|right| left != right && left.first == right.first && rivals(left, right))
            })
        })
    };
    for_each_group(space, |group, shape| {
        let within = |left: &Atom, right: &Atom| {
            left.second == right.second
                && [left, right].iter().all(|atom| group.contains(&atom.predicate))
        };
        if group.len() > 1 && !shape.is(Predicate::BINARY) && !ever_together(&within) {
            return push_xor(draft, &group);
        }
        group.iter().try_for_each(|&id| {
            let binary = shape.is(Predicate::BINARY);
            if binary
                && !ever_together(&|left, right| left.predicate == id && right.predicate == id)
            {
                return draft.push(Unique(id));
            }
            let opposite =
                Builder::new(draft).predicate(shape.types[0], binary.then_some(shape.types[1]))?;
            push_xor(draft, &[id, opposite])
        })
    })
}

/// Proposes constraints for a template's loose predicates: a random partition into `xor`s and
/// `unique` relations.
pub(crate) fn constrain_at_random(
    draft: &mut Draft<'_>,
    space: &Space<'_>,
    rng: &mut Rng,
) -> Result<(), Full> {
    for_each_group(space, |mut group, shape| {
        (1..group.len()).for_each(|at| group.swap(at, rng.below(at + 1)));
        let mut rest = &group[..];
        while let Some(&first) = rest.first() {
            let size = 1 + rng.below(rest.len());
            if shape.is(Predicate::BINARY) && (size == 1 || rng.percent(50)) {
                draft.push(Unique(first))?;
                rest = &rest[1..];
            } else {
                let size = if rest.len() - size.max(2).min(rest.len()) < 2 {
                    rest.len()
                } else {
                    size.max(2)
                };
                (size >= 2).then(|| push_xor(draft, &rest[..size])).ok_or(Full)??;
                rest = &rest[size..];
            }
        }
        Ok(())
    })
}
