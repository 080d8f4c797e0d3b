//! The space that a proof is about, from a template or from a theory.

use super::ProofSpace;
use crate::space::Extent;
use apperception_core::{Statement, Task, Template, TypeId, rules};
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
        let (mut types, mut xors) = (Vec::new(), Vec::<Vec<_>>::new());
        for statement in theory {
            match *statement {
                Statement::Unary(_, of) => types.push(vec![of]),
                Statement::Binary(_, first, second) => types.push(vec![first, second]),
                Statement::Either(id) | Statement::Unique(id) => xors.push(vec![id]),
                Statement::Or(id) => xors.last_mut().into_iter().for_each(|xor| xor.push(id)),
                _ => {}
            }
        }
        let mut variables = vec![1; Extent::of(theory).types];
        for rule in rules(theory) {
            let ends = rule.body().flat_map(|atom| {
                [atom.first, atom.second].into_iter().zip(&types[atom.predicate.index()])
            });
            let distinct: HashSet<_> = ends.collect();
            for (of, most) in variables.iter_mut().enumerate() {
                *most = distinct.iter().filter(|(_, own)| own.index() == of).count().max(*most);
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
            variables: variables
                .into_iter()
                .zip(0..)
                .map(|(most, of)| (TypeId(of), most as u8))
                .collect(),
            static_rules: rules(theory).filter(|rule| !rule.causal).count() as u16,
            causal_rules: u16::MAX,
            body_atoms: rules(theory).map(|rule| rule.body().count() as u8).fold(5, u8::max),
        }
    }

    /// Whether every theory of `other` is one of this space.
    pub(crate) fn includes(&self, other: &Self) -> bool {
        let roomy = |&(of, most): &(TypeId, u8)| self.template().variables_of(of) >= most;
        self.additions == other.additions
            && self.permanent.iter().all(|id| other.permanent.contains(id))
            && other.variables.iter().all(roomy)
            && self.static_rules >= other.static_rules
            && self.body_atoms >= other.body_atoms
    }
}
