//! Edits to a draft's list of statements: the moves between templates.
//!
//! The task's signature, at the front, is never touched. The result is well formed once the scorer
//! has loaded it and written it back, which fills in and orders the initial conditions.

use crate::storage::arena::{Full, List};
use crate::storage::bits::Set;
use crate::theory::space::{Extent, Predicate, Space};
use apperception_core::Statement::{self, *};
use apperception_core::{Atom, Pattern, PredicateId, TypeId};

pub(crate) type Draft<'a> = List<'a, Statement>;

fn predicate_of(statement: Statement) -> Option<PredicateId> {
    match statement {
        Unary(id, _) | Binary(id, ..) | Input(id) | Either(id) | Or(id) | Unique(id) => Some(id),
        Background(atom) | Initially(_, atom) => Some(atom.predicate),
        If(pattern) | Then(pattern) | Next(pattern) => Some(pattern.predicate),
        _ => None,
    }
}

fn renumbered(
    statement: Statement,
    predicate: impl Fn(PredicateId) -> PredicateId,
    map_type: impl Fn(TypeId) -> TypeId,
) -> Statement {
    let pattern = |pattern: Pattern| Pattern { predicate: predicate(pattern.predicate), ..pattern };
    match statement {
        Objects(type_id, count) => Objects(map_type(type_id), count),
        Unary(id, subject) => Unary(predicate(id), map_type(subject)),
        Binary(id, first, second) => Binary(predicate(id), map_type(first), map_type(second)),
        Either(id) => Either(predicate(id)),
        Or(id) => Or(predicate(id)),
        Unique(id) => Unique(predicate(id)),
        Initially(episode, atom) => {
            Initially(episode, Atom { predicate: predicate(atom.predicate), ..atom })
        }
        If(body) => If(pattern(body)),
        Then(head) => Then(pattern(head)),
        Next(head) => Next(pattern(head)),
        other => other,
    }
}

/// The latent families that no sensed one depends on.
pub(crate) fn idle_families(draft: &[Statement], space: &Space<'_>) -> Set {
    let family = |pattern: Pattern| space.predicate(pattern.predicate.0).family();
    let mut idle = space.latent;
    loop {
        let feeding = apperception_core::rules(draft)
            .filter(|rule| family(rule.head).is_some_and(|head| !idle.has(head)));
        let read: Set = feeding.flat_map(|rule| rule.body().filter_map(family)).collect();
        if (idle & read).is_empty() {
            return idle;
        }
        idle = idle - read;
    }
}

/// The families that head a rule.
pub(crate) fn driven_families(draft: &[Statement], space: &Space<'_>) -> Set {
    apperception_core::rules(draft)
        .filter_map(|rule| space.predicate(rule.head.predicate.0).family())
        .collect()
}

/// Removes latent families, the rules that mention them and the latent types that are left bare.
pub(crate) fn drop_families(
    draft: &mut Draft<'_>,
    signature: &[Statement],
    space: &Space<'_>,
    families: Set,
) {
    let is_dropped =
        |predicate: &Predicate| predicate.family().is_some_and(|family| families.has(family));
    let doomed = |statement: Statement| {
        predicate_of(statement).is_some_and(|id| is_dropped(space.predicate(id.0)))
    };
    for run in draft[signature.len()..].split_inclusive_mut(|statement| !matches!(statement, If(_)))
    {
        if run.iter().copied().any(doomed) {
            run.fill(Statement::default());
        }
    }
    let given_types = Extent::of(signature).types;
    let is_bare = |map_type: usize| {
        let mut kept = space.predicates.iter().filter(|predicate| !is_dropped(predicate));
        map_type >= given_types
            && !kept.any(|predicate| predicate.types.contains(&(map_type as u8)))
    };
    let predicate = |id: PredicateId| {
        PredicateId(
            space.predicates[..id.index()].iter().filter(|earlier| !is_dropped(earlier)).count()
                as u16,
        )
    };
    let map_type =
        |id: TypeId| TypeId((0..id.index()).filter(|&earlier| !is_bare(earlier)).count() as u16);
    let mut seen = 0;
    draft.filter_map(|statement| {
        seen += 1;
        match statement {
            _ if seen <= signature.len() => Some(statement),
            Objects(id, _) if statement == Statement::default() || is_bare(id.index()) => None,
            _ => Some(renumbered(statement, predicate, map_type)),
        }
    });
}

/// Appends what another draft adds to the `base` statements that both start with, as new types and
/// predicates.
pub(crate) fn append(draft: &mut Draft<'_>, base: usize, other: &[Statement]) -> Result<(), Full> {
    let (shared, present) = (Extent::of(&draft[..base]), Extent::of(draft));
    let shifted = |id: u16, shared: usize, present: usize| {
        if usize::from(id) < shared { id } else { id + (present - shared) as u16 }
    };
    let predicate =
        |id: PredicateId| PredicateId(shifted(id.0, shared.predicates, present.predicates));
    let map_type = |id: TypeId| TypeId(shifted(id.0, shared.types, present.types));
    draft.extend(other[base..].iter().map(|&statement| renumbered(statement, predicate, map_type)))
}
