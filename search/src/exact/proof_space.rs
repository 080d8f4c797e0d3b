//! Builds the space that a proof is about, from a template or around a theory, and decides whether a
//! proof covers a given theory.

use super::proof::{Proof, ProofSpace};
use crate::theory::space::Extent;
use apperception_core::{PredicateId, Rule, Statement, Task, Template, TypeId, rules};
use hashbrown::HashSet;
use std::{vec, vec::Vec};

impl ProofSpace {
    pub(super) fn of(template: &Template<'_>) -> Self {
        Self {
            additions: template.additions.to_vec(),
            permanent: template.permanent.to_vec(),
            unused: template.unused.to_vec(),
            variables: template.variables.to_vec(),
            static_rules: template.static_rules,
            causal_rules: template.causal_rules,
            body_atoms: template.body_atoms,
        }
    }

    pub(crate) fn template(&self) -> Template<'_> {
        let mut template = Template::default();
        (template.additions, template.permanent, template.unused) =
            (&self.additions, &self.permanent, &self.unused);
        (template.variables, template.body_atoms) = (&self.variables, self.body_atoms);
        (template.static_rules, template.causal_rules) = (self.static_rules, self.causal_rules);
        template
    }

    /// A theory's own signature, with rules as large as its own and any number of causal ones.
    pub(crate) fn around(task: &Task<'_>, theory: &[Statement]) -> Self {
        let mut xors = Vec::<Vec<_>>::new();
        for statement in theory {
            match *statement {
                Statement::Either(id) | Statement::Unique(id) => xors.push(vec![id]),
                Statement::Or(id) => xors.last_mut().into_iter().for_each(|xor| xor.push(id)),
                _ => {}
            }
        }
        let given = Extent::of(task.signature()).predicates;
        xors.retain(|xor| {
            xor.iter().all(|id| {
                id.index() >= given && rules(theory).all(|rule| rule.head.predicate != *id)
            })
        });
        Self {
            additions: theory[task.signature().len()..]
                .iter()
                .copied()
                .filter(|statement| !statement.has_cost())
                .collect(),
            permanent: xors.concat(),
            unused: Vec::new(),
            variables: Self::variables_of(theory, 1),
            static_rules: rules(theory).filter(|rule| !rule.causal).count() as u16,
            causal_rules: u16::MAX,
            body_atoms: rules(theory).map(|rule| rule.body().count() as u8).fold(5, u8::max),
        }
    }

    /// The most variables of each type in any rule, and at least `least`.
    fn variables_of(theory: &[Statement], least: usize) -> Vec<(TypeId, u8)> {
        let arguments = |statement: &Statement| match *statement {
            Statement::Unary(_, type_id) => Some(vec![type_id]),
            Statement::Binary(_, first, second) => Some(vec![first, second]),
            _ => None,
        };
        let types: Vec<_> = theory.iter().filter_map(arguments).collect();
        let mut variables = vec![least; Extent::of(theory).types];
        for rule in rules(theory) {
            let ends = rule.body().flat_map(|atom| {
                [atom.first, atom.second].into_iter().zip(&types[atom.predicate.index()])
            });
            let distinct: HashSet<_> = ends.collect();
            for (type_id, most) in variables.iter_mut().enumerate() {
                *most = distinct
                    .iter()
                    .filter(|(_, variable_type)| variable_type.index() == type_id)
                    .count()
                    .max(*most);
            }
        }
        (0..).zip(variables).map(|(type_id, most)| (TypeId(type_id), most as u8)).collect()
    }

    /// Whether every theory of `other` is one of this space.
    pub(crate) fn includes(&self, other: &Self) -> bool {
        self.additions == other.additions
            && self.permanent.iter().all(|id| other.permanent.contains(id))
            && self.has_room_for(other)
    }

    fn has_room_for(&self, other: &Self) -> bool {
        let roomy = |&(type_id, most): &(TypeId, u8)| self.template().variables_of(type_id) >= most;
        other.variables.iter().all(roomy)
            && self.unused.iter().all(|id| other.unused.contains(id))
            && self.static_rules >= other.static_rules
            && self.causal_rules >= other.causal_rules
            && self.body_atoms >= other.body_atoms
    }

    /// The narrowest space that holds a theory.
    pub(crate) fn tight(task: &Task<'_>, theory: &[Statement]) -> Self {
        let mut space = Self::around(task, theory);
        let all = || (0..Extent::of(theory).predicates as u16).map(PredicateId);
        let is_read = |id| rules(theory).any(|rule| rule.body().any(|atom| atom.predicate == id));
        space.unused = all().filter(|&id| !is_read(id)).collect();
        space.permanent =
            all().filter(|&id| rules(theory).all(|rule| rule.head.predicate != id)).collect();
        space.causal_rules = rules(theory).filter(|rule| rule.causal).count() as u16;
        space.body_atoms = rules(theory).map(|rule| rule.body().count() as u8).max().unwrap_or(0);
        space.variables = Self::variables_of(theory, 0);
        space
    }
}

impl Proof {
    /// Whether the theory is one of those that the proof is about. A template may leave its constraints
    /// open, so a theory in one need not have just its additions.
    pub(crate) fn covers(&self, task: &Task<'_>, theory: &[Statement], in_template: bool) -> bool {
        let mut narrowest = ProofSpace::tight(task, theory);
        if in_template {
            narrowest.additions.clone_from(&self.space.additions);
        }
        let is_along = |link| rules(theory).all(|rule| is_along_one_path(theory, rule, link));
        self.space.includes(&narrowest) && self.along.is_none_or(is_along)
    }
}

/// Whether a rule's binary atoms are one path of `link`, through all its variables.
fn is_along_one_path(theory: &[Statement], rule: Rule<'_>, link: PredicateId) -> bool {
    let is_unary = |id| {
        theory
            .iter()
            .any(|statement| matches!(*statement, Statement::Unary(declared, _) if declared == id))
    };
    let hops: HashSet<_> = rule
        .body()
        .filter(|atom| atom.predicate == link)
        .map(|atom| (atom.first, atom.second))
        .collect();
    let others = || rule.body().filter(|atom| atom.predicate != link).chain([rule.head]);
    let first =
        hops.iter().map(|&(from, _)| from).find(|&from| hops.iter().all(|&(_, to)| to != from));
    let onward =
        |&variable: &_| hops.iter().find(|&&(from, _)| from == variable).map(|&(_, to)| to);
    let path: HashSet<_> = std::iter::successors(first.or(Some(rule.head.first)), onward)
        .take(hops.len() + 1)
        .collect();
    path.len() == hops.len() + 1
        && others().all(|atom| is_unary(atom.predicate) && path.contains(&atom.first))
}

#[cfg(test)]
mod tests {
    use super::*;
    use apperception_core::Statement::{Binary, If, Next, Objects, Then, Unary};
    use apperception_core::Variable;

    const CELL: TypeId = TypeId(0);
    const ON: PredicateId = PredicateId(0);
    const OFF: PredicateId = PredicateId(1);
    const RIGHT: PredicateId = PredicateId(2);
    const X: Variable = Variable(0);
    const Y: Variable = Variable(1);
    const Z: Variable = Variable(2);
    const SIGNATURE: [Statement; 4] =
        [Objects(CELL, 3), Unary(ON, CELL), Unary(OFF, CELL), Binary(RIGHT, CELL, CELL)];
    const SPREAD: [Statement; 3] = [If(RIGHT.between(X, Y)), If(ON.of(Y)), Next(ON.of(X))];

    /// Whether a proof covers these rules, once `narrow` has changed its ample space.
    fn covers(rules: &[Statement], narrow: impl Fn(&mut Proof)) -> bool {
        let space = ProofSpace {
            variables: vec![(CELL, 3)],
            static_rules: 1,
            causal_rules: 1,
            body_atoms: 3,
            ..ProofSpace::default()
        };
        let mut proof = Proof { space, along: None, nothing_below: Some(9), formula: None };
        narrow(&mut proof);
        let task = Task::new(&SIGNATURE, &[], &[0], &[1]).unwrap();
        proof.covers(&task, &[&SIGNATURE, rules].concat(), false)
    }

    #[test]
    fn a_proof_covers_no_theory_that_passes_any_one_limit_of_its_space() {
        let limits: [fn(&mut Proof); 6] = [
            |proof| proof.space.additions.push(Objects(CELL, 1)),
            |proof| proof.space.permanent.push(ON),
            |proof| proof.space.unused.push(RIGHT),
            |proof| proof.space.variables = vec![(CELL, 1)],
            |proof| proof.space.causal_rules = 0,
            |proof| proof.space.body_atoms = 1,
        ];
        assert!(covers(&SPREAD, |_| {}));
        assert_eq!(limits.map(|narrow| covers(&SPREAD, narrow)), [false; 6]);
        let is_static = [If(ON.of(X)), Then(OFF.of(X))];
        assert!(
            covers(&is_static, |_| {}) && !covers(&is_static, |proof| proof.space.static_rules = 0)
        );
    }

    #[test]
    fn a_proof_along_a_link_covers_only_rules_that_follow_one_path() {
        let along = |proof: &mut Proof| proof.along = Some(RIGHT);
        let fork = [If(RIGHT.between(X, Y)), If(RIGHT.between(X, Z)), Next(ON.of(X))];
        let stray = [If(ON.of(X)), If(OFF.of(Y)), Next(ON.of(X))];
        assert!(covers(&fork, |_| {}) && covers(&stray, |_| {}));
        assert_eq!(
            [&SPREAD, &fork, &stray].map(|rules| covers(rules, along)),
            [true, false, false]
        );
    }
}
