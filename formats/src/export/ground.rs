//! Fills in the objects of step rules, so that a device tests masks and needs no joins.

use crate::names::constraints;
use crate::{Error, Names};
use apperception_core::device::records::{Term, Word};
use apperception_core::{
    Atom, MAX_VARIABLES, ObjectId, Pattern, PredicateId, Rule, Statement, rules,
};
use hashbrown::HashSet;

/// A record numbers atoms, and words of them, in 16 bits.
const MOST_ATOMS: usize = 65_504;
/// A megabyte of terms is more than a microcontroller has room or time for.
const MOST_TERMS: usize = 100_000;
/// Bounds the work of finding them: about a second.
const MOST_BINDINGS: usize = 20_000_000;

/// A theory as tests of masks.
pub struct Ground {
    /// Every atom that can change or has a rival, in ascending order. Its index is its bit.
    atoms: Vec<Atom>,
    pub words: Vec<Word>,
    pub causal_rules: Vec<Term>,
    pub static_rules: Vec<Term>,
    pub constraints: Vec<Term>,
}

fn atoms_of(names: &Names, predicate: PredicateId) -> impl Iterator<Item = Atom> + use<> {
    let count = |at: usize| {
        names.arguments(predicate).get(at).map_or(1, |&of| names.objects(of).len() as u16)
    };
    let (firsts, seconds) = (count(0), count(1));
    (0..firsts).flat_map(move |first| {
        (0..seconds).map(move |second| predicate.between(ObjectId(first), ObjectId(second)))
    })
}

impl Ground {
    /// `theory` must be well formed.
    pub fn new(theory: &[Statement], names: &Names) -> Result<Self, Error> {
        let facts: HashSet<_> = theory
            .iter()
            .filter_map(|statement| {
                if let Statement::Background(atom) = *statement { Some(atom) } else { None }
            })
            .collect();
        let constrained: HashSet<_> = constraints(theory).flatten().collect();
        let background: HashSet<_> = facts.iter().map(|atom| atom.predicate).collect();
        let live =
            names.predicate_ids().filter(|id| constrained.contains(id) || !background.contains(id));
        let atoms: Vec<_> = live.flat_map(|id| atoms_of(names, id)).take(MOST_ATOMS + 1).collect();
        Error::check_limit(atoms.len(), MOST_ATOMS, "atoms in a model for a device")?;
        let words = vec![
            Word { background: 0, initial: 0, inputs: 0, revisable: 0 };
            atoms.len().div_ceil(32)
        ];
        let mut ground = Self {
            atoms,
            words,
            causal_rules: Vec::new(),
            static_rules: Vec::new(),
            constraints: Vec::new(),
        };
        ground.mark_atoms(theory, &facts, &background);
        ground.add_constraints(theory, names);
        let mut bindings = 0;
        for (index, rule) in (0..).zip(rules(theory)) {
            let mut instances = Instances::new(rule, names, &facts, &mut bindings);
            instances.bind(&mut ground, index, 0)?;
        }
        Ok(ground)
    }

    /// An atom's bit, unless it is fixed.
    pub fn bit(&self, atom: Atom) -> Option<u16> {
        self.atoms.binary_search(&atom).ok().map(|at| at as u16)
    }

    fn mark_atoms(
        &mut self,
        theory: &[Statement],
        facts: &HashSet<Atom>,
        background: &HashSet<PredicateId>,
    ) {
        let statements: HashSet<_> = theory.iter().collect();
        let caused: HashSet<_> =
            rules(theory).filter(|rule| rule.causal).map(|rule| rule.head.predicate).collect();
        let moving =
            constraints(theory).filter(|members| members.iter().any(|id| caused.contains(id)));
        let moving: HashSet<_> = moving.flatten().collect();
        for (at, &atom) in self.atoms.iter().enumerate() {
            let (word, bit) =
                (&mut self.words[at / 32], |holds: bool| u32::from(holds) << (at % 32));
            let is_input = statements.contains(&Statement::Input(atom.predicate));
            word.background |= bit(facts.contains(&atom));
            word.initial |= bit(statements.contains(&Statement::Initially(0, atom)));
            word.inputs |= bit(is_input);
            word.revisable |= bit(moving.contains(&atom.predicate)
                && !is_input
                && !background.contains(&atom.predicate));
        }
    }

    fn add_constraints(&mut self, theory: &[Statement], names: &Names) {
        for members in constraints(theory) {
            let shape: Vec<_> = atoms_of(names, members[0]).collect();
            let alternatives = |&atom: &Atom| {
                members.iter().map(|&predicate| Atom { predicate, ..atom }).collect()
            };
            let sets: Vec<Vec<Atom>> = match members.len() {
                1 => shape.chunk_by(|a, b| a.first == b.first).map(<[Atom]>::to_vec).collect(),
                _ => shape.iter().map(alternatives).collect(),
            };
            for set in sets {
                self.constraints.extend(run(
                    set.iter().filter_map(|&atom| self.bit(atom)).collect(),
                    0,
                    0,
                ));
            }
        }
    }
}

/// The terms for a set of atoms. An empty set still has one, which always holds.
fn run(mut bits: Vec<u16>, head: u16, rule: u16) -> Vec<Term> {
    bits.sort_unstable();
    let term = |bits: &[u16]| {
        let atoms = bits.iter().fold(0, |all, bit| all | 1 << (bit % 32));
        Term { atoms, word: bits.first().map_or(0, |bit| bit / 32), head: Term::MORE, rule }
    };
    let mut terms: Vec<_> = bits.chunk_by(|a, b| a / 32 == b / 32).map(term).collect();
    let last = terms.pop().unwrap_or(term(&[]));
    terms.push(Term { head, ..last });
    terms
}

/// The ways to give one rule's variables objects, such that its background atoms are facts.
struct Instances<'a> {
    rule: Rule<'a>,
    names: &'a Names,
    facts: &'a HashSet<Atom>,
    /// Each variable with the number of its objects, in the order in which they are bound.
    variables: Vec<(usize, u16)>,
    objects: [Option<ObjectId>; MAX_VARIABLES],
    found: HashSet<(Vec<u16>, u16)>,
    bindings: &'a mut usize,
}

impl<'a> Instances<'a> {
    fn new(
        rule: Rule<'a>,
        names: &'a Names,
        facts: &'a HashSet<Atom>,
        bindings: &'a mut usize,
    ) -> Self {
        let mut variables = Vec::new();
        for pattern in rule.body() {
            for (variable, &of) in
                [pattern.first, pattern.second].iter().zip(names.arguments(pattern.predicate))
            {
                let entry = (variable.index(), names.objects(of).len() as u16);
                variables.extend((!variables.contains(&entry)).then_some(entry));
            }
        }
        Self {
            rule,
            names,
            facts,
            variables,
            objects: [None; MAX_VARIABLES],
            found: HashSet::new(),
            bindings,
        }
    }

    /// `None` while one of its variables has no object.
    fn atom(&self, pattern: Pattern) -> Option<Atom> {
        let first = self.objects[pattern.first.index()]?;
        Some(match self.names.arguments(pattern.predicate).len() {
            1 => pattern.predicate.of(first),
            _ => pattern.predicate.between(first, self.objects[pattern.second.index()]?),
        })
    }

    fn bind(&mut self, ground: &mut Ground, index: u16, depth: usize) -> Result<(), Error> {
        *self.bindings += 1;
        Error::check_limit(
            *self.bindings,
            MOST_BINDINGS,
            "ways to fill in the rules for a device",
        )?;
        let body: Vec<_> = self.rule.body().filter_map(|pattern| self.atom(pattern)).collect();
        if body.iter().any(|&atom| ground.bit(atom).is_none() && !self.facts.contains(&atom)) {
            return Ok(());
        }
        if let Some(&(variable, count)) = self.variables.get(depth) {
            for object in 0..count {
                self.objects[variable] = Some(ObjectId(object));
                self.bind(ground, index, depth + 1)?;
            }
            self.objects[variable] = None;
            return Ok(());
        }
        let bits: Vec<_> = body.into_iter().filter_map(|atom| ground.bit(atom)).collect();
        let head = self.atom(self.rule.head).and_then(|atom| ground.bit(atom));
        if let Some(head) = head.filter(|&head| self.found.insert((bits.clone(), head))) {
            let terms =
                if self.rule.causal { &mut ground.causal_rules } else { &mut ground.static_rules };
            terms.extend(run(bits, head, index));
            Error::check_limit(terms.len(), MOST_TERMS, "tests in a model for a device")?;
        }
        Ok(())
    }
}
