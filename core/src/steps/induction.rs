//! Proves that a trace stays unified without running it to its cycle, which for a wide automaton
//! is astronomically long.
//!
//! Without static rules or shared predicates, an atom leaves a state only when a rival is forced.
//! So a unified state has a unified successor if no two rules can force rivals, no rule can force a
//! rival of a background fact, which never leaves, and the relations that are bound to hold connect
//! everything. A `false` here proves nothing.

use crate::steps::program::*;
use crate::steps::spatial::Components;
use crate::steps::transition::count_to_two;
use crate::{Atom, MAX_VARIABLES, ObjectId, Pattern, Rule, State, Statement, rules};

/// The first argument determines the second.
const FUNCTIONAL: u32 = 1;
/// The second argument determines the first.
const INJECTIVE: u32 = 2;
/// The bits from here up number the predicate's `xor`, from 1.
const XOR_SHIFT: u32 = 2;
/// The pairs of rules are quadratic, so a very large theory is run until a state recurs.
const MOST_RULES: usize = 10_000;

/// `state` must be unified. `properties` has a word for each predicate.
pub(crate) fn stays_unified(
    program: &Program<'_>,
    theory: &[Statement],
    state: &[u32],
    parents: &mut [u32],
    properties: &mut [u32],
) -> bool {
    if program.flagged(STATIC_HEAD | IN_SEVERAL_CONSTRAINTS | INPUT).next().is_some()
        || program.joins.len() > MOST_RULES
    {
        return false;
    }
    for (properties, matrix) in properties.iter_mut().zip(program.matrices) {
        *properties = properties_of(matrix, state);
    }
    for (xor, number) in program.xors.iter().zip(1..) {
        program.members[xor.range()]
            .iter()
            .for_each(|&member| properties[member as usize] |= number << XOR_SHIFT);
    }
    let mut remaining = rules(theory);
    while let Some(rule) = remaining.clone().next() {
        if remaining.clone().any(|other| may_clash(program, properties, [rule, other]))
            || may_contradict_background(program, properties, state, rule)
        {
            return false;
        }
        remaining.next();
    }
    stays_connected(program, state, parents)
}

/// Whether a predicate keeps the atoms that it has: neither it nor a rival heads a rule.
fn is_constant(program: &Program<'_>, predicate: usize) -> bool {
    let mut xors = program.xors.iter().map(|&xor| program.alternatives(xor));
    !program.matrices[predicate].is(CHANGING)
        && !xors.any(|xor| {
            xor.clone().any(|(member, _)| member == predicate)
                && xor.clone().any(|(_, matrix)| matrix.is(CHANGING))
        })
}

fn properties_of(matrix: &Matrix, state: &[u32]) -> u32 {
    if !matrix.is(BINARY) || matrix.is(CHANGING) {
        return if matrix.is(UNIQUE) { FUNCTIONAL } else { 0 };
    }
    // A predicate that heads no rule can only lose atoms, so what holds now holds for ever.
    let mut rows = (0..matrix.rows.into()).map(|row| &state[matrix.row(row)]);
    let injective = (0..matrix.stride()).all(|word| {
        let disjoint = |seen: u32, row: &[u32]| (seen & row[word] == 0).then_some(seen | row[word]);
        rows.clone().try_fold(0, disjoint).is_some()
    });
    let functional = rows.all(|row| count_to_two(row) < 2);
    u32::from(functional) * FUNCTIONAL + u32::from(injective) * INJECTIVE
}

fn are_rivals(properties: &[u32], first: usize, second: usize) -> bool {
    first != second
        && properties[first] >> XOR_SHIFT != 0
        && properties[first] >> XOR_SHIFT == properties[second] >> XOR_SHIFT
}

fn exclude_each_other(properties: &[u32], first: Pattern, second: Pattern) -> bool {
    are_rivals(properties, first.predicate.index(), second.predicate.index())
}

/// Whether a rule might conclude a rival of a background fact. It cannot where its body asks for
/// another rival of that fact, or for something constant that the fact's objects lack.
fn may_contradict_background(
    program: &Program<'_>,
    properties: &[u32],
    state: &[u32],
    rule: Rule<'_>,
) -> bool {
    let (head, state) = (rule.head, State::new(program.matrices, state));
    let is_binary = |pattern: Pattern| program.matrices[pattern.predicate.index()].is(BINARY);
    let is_rival = |predicate: usize| are_rivals(properties, predicate, head.predicate.index());
    if !program.flagged(BACKGROUND).any(|(predicate, _)| is_rival(predicate)) {
        return false;
    }
    let rules_out = |fact: Atom, condition: Pattern| {
        let bound = |variable| match () {
            () if variable == head.first => Some(fact.first),
            () => (is_binary(head) && variable == head.second).then_some(fact.second),
        };
        let first = bound(condition.first);
        let second = if is_binary(condition) { bound(condition.second) } else { Some(ObjectId(0)) };
        let predicate = condition.predicate.index();
        if are_rivals(properties, predicate, fact.predicate.index()) {
            return (first, second) == (Some(fact.first), Some(fact.second));
        }
        let fits = |atom: Atom| {
            atom.predicate == condition.predicate
                && first.is_none_or(|first| first == atom.first)
                && second.is_none_or(|second| second == atom.second)
        };
        // A predicate that heads no rule can only lose atoms.
        !program.matrices[predicate].is(CHANGING) && !state.atoms().any(fits)
    };
    let is_fact = |atom: &Atom| {
        is_rival(atom.predicate.index()) && program.matrices[atom.predicate.index()].is(BACKGROUND)
    };
    state
        .atoms()
        .filter(is_fact)
        .any(|fact| !rule.body().any(|condition| rules_out(fact, condition)))
}

/// Assumes that both rules fire about one subject, and chases the consequences to a contradiction.
fn may_clash(program: &Program<'_>, properties: &[u32], pair: [Rule<'_>; 2]) -> bool {
    let [a, b] = pair.map(|rule| rule.head);
    let binary = |pattern: Pattern| program.matrices[pattern.predicate.index()].is(BINARY);
    let same_unique =
        a.predicate == b.predicate && properties[a.predicate.index()] & FUNCTIONAL != 0;
    if !same_unique && !exclude_each_other(properties, a, b) {
        return false;
    }
    let ends = |pattern: Pattern, side: usize| {
        let second = if binary(pattern) { pattern.second } else { pattern.first };
        [pattern.first, second].map(|variable| (side * MAX_VARIABLES + variable.index()) as u32)
    };
    let atoms = (0..2).flat_map(|side| pair[side].body().map(move |atom| (atom, ends(atom, side))));
    let mut parents = [0; 2 * MAX_VARIABLES];
    let mut equal = Components::new(&mut parents);
    let ([a_first, a_second], [b_first, b_second]) = (ends(a, 0), ends(b, 1));
    equal.merge(a_first, b_first);
    if !same_unique {
        equal.merge(a_second, b_second);
    }
    let mut merged = true;
    while core::mem::take(&mut merged) {
        for (p, [p_first, p_second]) in atoms.clone() {
            for (q, [q_first, q_second]) in atoms.clone() {
                let firsts = equal.root(p_first) == equal.root(q_first);
                let seconds = equal.root(p_second) == equal.root(q_second);
                if firsts && seconds && exclude_each_other(properties, p, q) {
                    return false;
                }
                let shared =
                    if p.predicate == q.predicate { properties[p.predicate.index()] } else { 0 };
                merged |= firsts && shared & FUNCTIONAL != 0 && equal.merge(p_second, q_second);
                merged |= seconds && shared & INJECTIVE != 0 && equal.merge(p_first, q_first);
            }
        }
    }
    !same_unique || equal.root(a_second) != equal.root(b_second)
}

fn stays_connected(program: &Program<'_>, state: &[u32], parents: &mut [u32]) -> bool {
    let mut components = Components::new(parents);
    for (_, matrix) in
        program.flagged(BINARY).filter(|&(predicate, _)| is_constant(program, predicate))
    {
        components.follow(program, matrix, state);
    }
    // Wherever a `unique` relation points, it joins its subjects to a type that is all one piece.
    let mut merged = true;
    while core::mem::take(&mut merged) {
        for (_, matrix) in program.flagged(UNIQUE) {
            let [subjects, values] =
                matrix.types.map(|type_id| program.types[usize::from(type_id)]);
            let mut others = values.start + 1..values.end;
            if values.len() > 0
                && others.all(|value| components.root(value) == components.root(values.start))
            {
                for subject in subjects.start..subjects.end {
                    merged |= components.merge(subject, values.start);
                }
            }
        }
    }
    components.stray(program).is_none()
}
