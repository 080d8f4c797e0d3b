//! Indexes a signature for the search, as finite-domain variables.
//!
//! Each constraint is a *family* of variables that take one value at a time: an `xor` has a
//! variable for each subject, valued in its predicates, and a `unique` relation one valued in
//! objects. That view needs each predicate to be in at most one constraint.

use crate::storage::arena::{Arena, Full, List};
use crate::storage::bits::Set;
pub(crate) use crate::storage::extent::Extent;
use apperception_core::{Atom, ObjectId, PredicateId, Statement, TypeId};
use bytemuck::{Pod, Zeroable};

pub(crate) const NO_FAMILY: u8 = u8::MAX;

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Predicate {
    pub rows: u16,
    /// 1 for a unary predicate.
    pub columns: u16,
    /// The same type twice for a unary predicate.
    pub types: [u8; 2],
    pub flags: u8,
    pub family: u8,
    /// Its place among the alternatives of its `xor`.
    pub value: u16,
    /// About how many of its atoms hold at some step, to order joins.
    pub spread: u16,
}

impl Predicate {
    pub const BINARY: u8 = 1;
    pub const BACKGROUND: u8 = 1 << 1;
    pub const INPUT: u8 = 1 << 2;
    pub const PERMANENT: u8 = 1 << 3;
    pub const UNUSED: u8 = 1 << 4;
    /// In a constraint that is about no objects, and so in no family.
    pub const VACUOUS: u8 = 1 << 5;
    pub const CANNOT_HEAD: u8 = Self::BACKGROUND | Self::INPUT | Self::PERMANENT;

    #[inline]
    pub fn is(&self, flags: u8) -> bool {
        self.flags & flags != 0
    }

    #[inline]
    pub fn atoms(&self) -> usize {
        usize::from(self.rows) * usize::from(self.columns)
    }

    #[inline]
    pub fn family(&self) -> Option<usize> {
        (self.family != NO_FAMILY).then_some(self.family.into())
    }
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Family {
    pub variables: u32,
    /// Its first variable, numbered across all families.
    pub first_variable: u32,
    pub values: u16,
    first_member: u16,
    /// 1 for a `unique` relation.
    members: u16,
    /// Its first predicate, which has the types of them all.
    pub predicate: u16,
}

impl Family {
    #[inline]
    pub fn is_unique(&self) -> bool {
        self.members == 1
    }

    #[inline]
    pub fn variables(&self) -> usize {
        self.variables as usize
    }

    #[inline]
    pub fn values(&self) -> usize {
        self.values.into()
    }
}

pub(crate) struct Space<'a> {
    /// The number of objects of each type.
    pub types: List<'a, u16>,
    pub predicates: List<'a, Predicate>,
    pub families: List<'a, Family>,
    members: List<'a, u16>,
    /// The families of the task's own predicates, other than inputs.
    pub sensed: Set,
    pub inputs: Set,
    pub latent: Set,
    /// The sensed families of which some members are inputs.
    pub partly_input: Set,
    /// Whether a predicate is in several constraints, so that families misdescribe the signature.
    pub overlapping: bool,
    pub variables: usize,
}

impl<'a> Space<'a> {
    pub fn new(words: &mut Arena<'a, u64>, most: Extent, families: usize) -> Self {
        Self {
            types: words.list(most.types.min(u8::MAX.into())),
            predicates: words.list(most.predicates),
            families: words.list(families.min(Set::CAPACITY)),
            members: words.list(2 * most.predicates),
            sensed: Set::EMPTY,
            inputs: Set::EMPTY,
            latent: Set::EMPTY,
            partly_input: Set::EMPTY,
            overlapping: false,
            variables: 0,
        }
    }

    /// Reads a well-formed theory, of whose predicates the first `given` are the task's.
    pub fn load(&mut self, theory: &[Statement], given: usize) -> Result<(), Full> {
        self.types.refill(Extent::of(theory).types, 0)?;
        self.predicates.clear();
        self.families.clear();
        self.members.clear();
        (self.sensed, self.inputs, self.latent) = (Set::EMPTY, Set::EMPTY, Set::EMPTY);
        (self.partly_input, self.overlapping, self.variables) = (Set::EMPTY, false, 0);
        for statement in theory {
            match *statement {
                Statement::Objects(type_id, count) => {
                    let objects = &mut self.types[type_id.index()];
                    *objects = objects.checked_add(count).ok_or(Full)?;
                }
                Statement::Unary(_, type_id) => self.declare([type_id, type_id], 0)?,
                Statement::Binary(_, first, second) => {
                    self.declare([first, second], Predicate::BINARY)?
                }
                Statement::Input(id) => self.predicates[id.index()].flags |= Predicate::INPUT,
                Statement::Background(atom) => {
                    let predicate = &mut self.predicates[atom.predicate.index()];
                    predicate.flags |= Predicate::BACKGROUND;
                    predicate.spread = predicate.spread.saturating_add(1);
                }
                _ => {}
            }
        }
        for predicate in self.predicates.iter_mut() {
            let [rows, columns] = predicate.types.map(|type_id| self.types[usize::from(type_id)]);
            predicate.rows = rows;
            predicate.columns = if predicate.is(Predicate::BINARY) { columns } else { 1 };
        }
        for (at, statement) in theory.iter().enumerate() {
            if let Statement::Either(first) | Statement::Unique(first) = *statement {
                let others = theory[at + 1..].iter().map_while(|statement| match statement {
                    Statement::Or(other) => Some(*other),
                    _ => None,
                });
                self.add_family(first, others, given)?;
            }
        }
        Ok(())
    }

    fn declare(&mut self, types: [TypeId; 2], flags: u8) -> Result<(), Full> {
        let types = types.map(|type_id| type_id.0 as u8);
        self.predicates.push(Predicate { types, flags, family: NO_FAMILY, ..Predicate::default() })
    }

    fn add_family(
        &mut self,
        first: PredicateId,
        others: impl Iterator<Item = PredicateId> + Clone,
        given: usize,
    ) -> Result<(), Full> {
        let members = [first].into_iter().chain(others);
        let shape = self.predicates[first.index()];
        let all = |flags| members.clone().all(|id| self.predicates[id.index()].is(flags));
        if all(Predicate::BACKGROUND) {
            return Ok(());
        }
        if shape.rows == 0 || (shape.columns == 0 && members.clone().count() > 1) {
            members.for_each(|id| self.predicates[id.index()].flags |= Predicate::VACUOUS);
            return Ok(());
        }
        let is_input = |id: PredicateId| self.predicates[id.index()].is(Predicate::INPUT);
        if members.clone().any(is_input) && !all(Predicate::INPUT) {
            self.partly_input |= Set::of(self.families.len());
        }
        let kind = match members.clone().any(|id| id.index() < given) {
            _ if all(Predicate::INPUT) => &mut self.inputs,
            true => &mut self.sensed,
            false => &mut self.latent,
        };
        let (family, first_member) = (self.families.len(), self.members.len());
        *kind |= Set::of(family);
        for (id, value) in members.zip(0..) {
            let predicate = &mut self.predicates[id.index()];
            self.overlapping |=
                predicate.family != NO_FAMILY || predicate.is(Predicate::BACKGROUND);
            (predicate.family, predicate.value) = (family as u8, value);
            predicate.spread = predicate.rows.saturating_mul(predicate.columns.min(4));
            self.members.push(id.0)?;
        }
        let members = (self.members.len() - first_member) as u16;
        let (variables, values) = if members == 1 {
            (shape.rows.into(), shape.columns)
        } else {
            (shape.atoms() as u32, members)
        };
        let first_variable = u32::try_from(self.variables).map_err(|_| Full)?;
        self.variables = self.variables.checked_add(variables as usize).ok_or(Full)?;
        let (first_member, predicate) = (first_member as u16, first.0);
        self.families.push(Family {
            variables,
            first_variable,
            values,
            first_member,
            members,
            predicate,
        })
    }

    #[inline]
    pub fn predicate(&self, id: u16) -> &Predicate {
        &self.predicates[usize::from(id)]
    }

    /// The first predicate of a family, which has the types of them all.
    #[inline]
    pub fn shape(&self, family: usize) -> &Predicate {
        self.predicate(self.families[family].predicate)
    }

    #[inline]
    pub fn members(&self, family: usize) -> &[u16] {
        let family = &self.families[family];
        &self.members[family.first_member.into()..][..family.members.into()]
    }

    pub fn objects(&self, type_id: u8) -> usize {
        self.types[usize::from(type_id)].into()
    }

    /// The atom that says that `variable` has `value`.
    #[inline]
    pub fn atom(&self, family: usize, variable: usize, value: usize) -> Atom {
        let (members, columns) = (self.members(family), usize::from(self.shape(family).columns));
        let (predicate, first, second) = match members {
            [relation] => (*relation, variable, value),
            _ if columns == 1 => (members[value], variable, 0),
            _ => (members[value], variable / columns, variable % columns),
        };
        PredicateId(predicate).between(ObjectId(first as u16), ObjectId(second as u16))
    }

    /// The variable and value that `atom` stands for in `family`, if it is one of its atoms.
    #[inline]
    pub fn assignment_in(&self, family: usize, atom: Atom) -> Option<(usize, usize)> {
        let (members, shape) = (self.members(family), self.shape(family));
        let position = members.iter().position(|&member| member == atom.predicate.0)?;
        (atom.first.0 < shape.rows && atom.second.0 < shape.columns).then(|| match members {
            [_] => (atom.first.index(), atom.second.index()),
            _ => (atom.first.index() * usize::from(shape.columns) + atom.second.index(), position),
        })
    }

    /// The family, variable and value that `atom` stands for.
    #[inline]
    pub fn assignment(&self, atom: Atom) -> Option<(usize, usize, usize)> {
        let family = self.predicates.get(atom.predicate.index())?.family()?;
        self.assignment_in(family, atom).map(|(variable, value)| (family, variable, value))
    }

    pub fn contains(&self, atom: Atom) -> bool {
        let predicate = self.predicates.get(atom.predicate.index());
        predicate.is_some_and(|predicate| {
            atom.first.0 < predicate.rows && atom.second.0 < predicate.columns
        })
    }

    /// The type of the objects that a family is about.
    pub fn subject_type(&self, family: usize) -> u8 {
        self.shape(family).types[0]
    }

    /// The sensed families and the inputs that are about objects of this type.
    pub fn read_about(&self, type_id: u8) -> Set {
        (self.sensed | self.inputs).filter(|&family| self.subject_type(family) == type_id).collect()
    }

    /// The families that these predicates belong to.
    pub fn families_of(&self, predicates: &[PredicateId]) -> Set {
        predicates.iter().filter_map(|id| self.predicate(id.0).family()).collect()
    }

    /// The families that may head rules.
    pub fn changeable(&self) -> Set {
        let can_head = |&member: &u16| !self.predicate(member).is(Predicate::CANNOT_HEAD);
        (self.sensed | self.latent)
            .filter(|&family| self.members(family).iter().any(can_head))
            .collect()
    }

    /// Bars a family from the heads of rules.
    pub fn make_permanent(&mut self, family: usize) {
        for at in 0..self.members(family).len() {
            let member = self.members(family)[at];
            let predicate = &mut self.predicates[usize::from(member)];
            predicate.flags |= Predicate::PERMANENT;
            predicate.spread = predicate.rows;
        }
    }
}
