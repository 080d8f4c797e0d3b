//! Indexes a task's signature and a template's additions, and numbers their ground atoms for the
//! encoding.

use crate::EncodeError;
use apperception_core::{Atom, ObjectId, PredicateId, Statement, Template};
use hashbrown::HashSet;

/// Choosing constraints is exponential in the predicates that could share one.
const MOST_ALIKE: usize = 8;

pub(crate) struct Predicate {
    /// One type or two.
    pub types: Vec<usize>,
    /// Its first atom, numbered across all predicates.
    pub offset: usize,
    pub is_input: bool,
    pub is_background: bool,
    pub can_head: bool,
}

#[derive(Clone)]
pub(crate) struct Constraint {
    /// A single member makes it `unique`.
    pub members: Vec<PredicateId>,
    /// Whether the solver chooses to have it or not.
    pub optional: bool,
}

#[derive(Default)]
pub(crate) struct Signature {
    pub objects: Vec<usize>,
    pub predicates: Vec<Predicate>,
    pub constraints: Vec<Constraint>,
    pub background: HashSet<Atom>,
    pub atoms: usize,
}

impl Signature {
    /// `declarations` must be well formed.
    pub fn new(declarations: &[Statement], template: &Template<'_>) -> Result<Self, EncodeError> {
        let mut signature = Self::default();
        declarations.iter().for_each(|&statement| signature.read(statement));
        for id in signature.ids() {
            let atoms = signature.shape(id).iter().product::<usize>();
            let predicate = &mut signature.predicates[id.index()];
            predicate.can_head = !predicate.is_input
                && !predicate.is_background
                && !template.permanent.contains(&id);
            predicate.offset = signature.atoms;
            signature.atoms += atoms;
        }
        signature.offer_constraints()?;
        Ok(signature)
    }

    fn read(&mut self, statement: Statement) {
        let mut declare = |types| {
            self.predicates.push(Predicate {
                types,
                offset: 0,
                is_input: false,
                is_background: false,
                can_head: false,
            })
        };
        match statement {
            Statement::Objects(type_id, count) => {
                self.objects.resize(self.objects.len().max(type_id.index() + 1), 0);
                self.objects[type_id.index()] += usize::from(count);
            }
            Statement::Unary(_, type_id) => declare(vec![type_id.index()]),
            Statement::Binary(_, first, second) => declare(vec![first.index(), second.index()]),
            Statement::Input(id) => self.predicates[id.index()].is_input = true,
            Statement::Either(id) | Statement::Unique(id) => {
                self.constraints.push(Constraint { members: vec![id], optional: false })
            }
            Statement::Or(id) => {
                self.constraints.last_mut().into_iter().for_each(|xor| xor.members.push(id))
            }
            Statement::Background(atom) => {
                self.predicates[atom.predicate.index()].is_background = true;
                self.background.insert(atom);
            }
            _ => {}
        }
    }

    /// Adds, as options, every constraint that mentions an unconstrained predicate.
    fn offer_constraints(&mut self) -> Result<(), EncodeError> {
        let loose: Vec<_> = self
            .ids()
            .filter(|&id| {
                !self.predicate(id).is_background && self.constraints_on(id).next().is_none()
            })
            .collect();
        for (at, &id) in loose.iter().enumerate() {
            let alike =
                |other: &PredicateId| self.predicate(*other).types == self.predicate(id).types;
            let others: Vec<_> =
                self.ids().filter(alike).filter(|other| !loose[..=at].contains(other)).collect();
            if others.len() >= MOST_ALIKE {
                return Err(EncodeError::TooLarge);
            }
            for subset in usize::from(self.predicate(id).types.len() == 1)..1 << others.len() {
                let chosen = others.iter().enumerate().filter(|(bit, _)| subset >> bit & 1 == 1);
                let members = [id].into_iter().chain(chosen.map(|(_, &other)| other)).collect();
                self.constraints.push(Constraint { members, optional: true });
            }
        }
        Ok(())
    }

    pub fn ids(&self) -> impl Iterator<Item = PredicateId> + use<> {
        (0..self.predicates.len()).map(|id| PredicateId(id as u16))
    }

    pub fn predicate(&self, id: PredicateId) -> &Predicate {
        &self.predicates[id.index()]
    }

    pub fn constraints_on(&self, id: PredicateId) -> impl Iterator<Item = &Constraint> {
        self.constraints.iter().filter(move |constraint| constraint.members.contains(&id))
    }

    /// Its subjects, and the second arguments of each: 1 if it is unary.
    pub fn shape(&self, id: PredicateId) -> [usize; 2] {
        let types = &self.predicate(id).types;
        [self.objects[types[0]], types.get(1).map_or(1, |&type_id| self.objects[type_id])]
    }

    pub fn index(&self, atom: Atom) -> usize {
        self.predicate(atom.predicate).offset
            + atom.first.index() * self.shape(atom.predicate)[1]
            + atom.second.index()
    }

    pub fn contains(&self, atom: Atom) -> bool {
        atom.predicate.index() < self.predicates.len() && {
            let [rows, columns] = self.shape(atom.predicate);
            atom.first.index() < rows && atom.second.index() < columns
        }
    }

    pub fn atoms_of(&self, id: PredicateId) -> impl Iterator<Item = Atom> + use<> {
        let [rows, columns] = self.shape(id);
        (0..rows * columns).map(move |at| {
            id.between(ObjectId((at / columns) as u16), ObjectId((at % columns) as u16))
        })
    }

    /// The sets of atoms of which a constraint wants exactly one.
    pub fn groups(&self, constraint: &Constraint) -> Vec<Vec<Atom>> {
        let first = constraint.members[0];
        if constraint.members.len() > 1 {
            let rivals = |atom| {
                constraint.members.iter().map(|&predicate| Atom { predicate, ..atom }).collect()
            };
            return self.atoms_of(first).map(rivals).collect();
        }
        let [rows, columns] = self.shape(first).map(|count| count as u16);
        (0..rows)
            .map(|row| {
                (0..columns).map(|column| first.between(ObjectId(row), ObjectId(column))).collect()
            })
            .collect()
    }

    /// The one constraint on a predicate, if that is sure to be all that constrains its members.
    pub fn sole_constraint(&self, id: PredicateId) -> Option<&Constraint> {
        let alone = |&member: &PredicateId| {
            self.constraints_on(member).count() == 1 && !self.predicate(member).is_background
        };
        self.constraints_on(id)
            .next()
            .filter(|constraint| !constraint.optional && constraint.members.iter().all(alone))
    }

    /// Whether a predicate's atoms are the same at every step of an episode.
    pub fn is_constant(&self, id: PredicateId) -> bool {
        let still = |&member: &PredicateId| {
            !self.predicate(member).can_head && !self.predicate(member).is_input
        };
        self.constraints_on(id).all(|constraint| constraint.members.iter().all(still)) && still(&id)
    }
}
