//! Appends latent types, families and stock rules to a draft.

use crate::storage::arena::Full;
use crate::theory::draft::Draft;
use crate::theory::pace::Pace;
use crate::theory::space::{Extent, Predicate, Space};
use apperception_core::Statement::*;
use apperception_core::{ObjectId, Pattern, PredicateId, TypeId, Variable};

const X: Variable = Variable(0);
const NODE: Variable = Variable(1);
const VALUE: Variable = Variable(2);
const NEIGHBOUR: Variable = Variable(3);

pub(crate) struct Builder<'b, 'a> {
    pub draft: &'b mut Draft<'a>,
    extent: Extent,
}

impl<'b, 'a> Builder<'b, 'a> {
    pub fn new(draft: &'b mut Draft<'a>) -> Self {
        Self { extent: Extent::of(draft), draft }
    }

    pub fn new_type(&mut self, objects: usize) -> Result<u8, Full> {
        let type_id = u8::try_from(self.extent.types).map_err(|_| Full)?;
        self.extent.types += 1;
        self.objects(type_id, objects).map(|()| type_id)
    }

    pub fn objects(&mut self, type_id: u8, count: usize) -> Result<(), Full> {
        self.draft.push(Objects(TypeId(type_id.into()), count.try_into().map_err(|_| Full)?))
    }

    /// The id that the next new predicate will get.
    pub fn next_predicate(&self) -> Result<PredicateId, Full> {
        self.extent.predicates.try_into().map(PredicateId).map_err(|_| Full)
    }

    pub fn predicate(&mut self, first: u8, second: Option<u8>) -> Result<PredicateId, Full> {
        let id = self.next_predicate()?;
        self.extent.predicates += 1;
        let first = TypeId(first.into());
        self.draft.push(
            second.map_or(Unary(id, first), |second| Binary(id, first, TypeId(second.into()))),
        )?;
        Ok(id)
    }

    /// A `unique` relation.
    pub fn relation(&mut self, from: u8, to: u8) -> Result<PredicateId, Full> {
        let id = self.predicate(from, Some(to))?;
        self.draft.push(Unique(id)).map(|()| id)
    }

    /// An `xor` of new predicates, which have consecutive ids. Returns the first.
    pub fn alternatives(
        &mut self,
        first: u8,
        second: Option<u8>,
        count: usize,
    ) -> Result<PredicateId, Full> {
        let id = self.predicate(first, second)?;
        (1..count).try_for_each(|_| self.predicate(first, second).map(drop))?;
        self.exclusive_since(id).map(|()| id)
    }

    /// Puts `first` and all the predicates declared after it in one `xor`.
    pub fn exclusive_since(&mut self, first: PredicateId) -> Result<(), Full> {
        let others = (first.0 + 1..self.next_predicate()?.0).map(PredicateId);
        self.draft.extend([Either(first)].into_iter().chain(others.map(Or)))
    }

    /// A family with the same values as `family`, about subjects of type `type_id`.
    pub fn table(
        &mut self,
        space: &Space<'_>,
        family: usize,
        type_id: u8,
    ) -> Result<PredicateId, Full> {
        let shape = space.shape(family);
        match space.members(family).len() {
            1 => self.relation(type_id, shape.types[1]),
            count => self.alternatives(
                type_id,
                shape.is(Predicate::BINARY).then_some(shape.types[1]),
                count,
            ),
        }
    }

    /// Makes `link` a cycle through `count` objects.
    pub fn cycle(&mut self, link: PredicateId, count: usize) -> Result<(), Full> {
        let step = |object: usize| {
            link.between(ObjectId(object as u16), ObjectId(((object + 1) % count) as u16))
        };
        self.draft.extend((0..count).map(|object| Initially(0, step(object))))
    }

    /// `pointer(X,N), next(N,M) >> pointer(X,M)`
    pub fn advance(&mut self, pointer: PredicateId, next: PredicateId) -> Result<(), Full> {
        self.draft.extend([
            If(pointer.between(X, NODE)),
            If(next.between(NODE, VALUE)),
            Next(pointer.between(X, VALUE)),
        ])
    }

    /// `pointer(X,N), table(N,V) -> family(X,V)`
    pub fn read_out(
        &mut self,
        space: &Space<'_>,
        family: usize,
        pointer: PredicateId,
        table: PredicateId,
    ) -> Result<(), Full> {
        for (&member, offset) in space.members(family).iter().zip(0..) {
            let [source, head] = [(table.0 + offset, NODE), (member, X)]
                .map(|(id, subject)| value_of(space, family, id, subject));
            self.draft.extend([If(pointer.between(X, NODE)), If(source), Then(head)])?;
        }
        Ok(())
    }

    /// `rising(N), pointer(X,N), table(N,V), order(V,W) >> table(N,W)`, and the reverse for `falling`.
    /// Nodes of a third kind stay as they are.
    pub fn drift(
        &mut self,
        nodes: u8,
        [pointer, table, order]: [PredicateId; 3],
    ) -> Result<(), Full> {
        let rising = self.alternatives(nodes, None, 3)?;
        for (kind, [from, to]) in (rising.0..).zip([[VALUE, NEIGHBOUR], [NEIGHBOUR, VALUE]]) {
            self.draft.extend([
                If(PredicateId(kind).of(NODE)),
                If(pointer.between(X, NODE)),
                If(table.between(NODE, from)),
                If(order.between(VALUE, NEIGHBOUR)),
                Next(table.between(NODE, to)),
            ])?;
        }
        Ok(())
    }

    /// `link(X,N), family(N,V) >> family(X,V)`
    pub fn relay(
        &mut self,
        space: &Space<'_>,
        family: usize,
        link: PredicateId,
    ) -> Result<(), Full> {
        for &member in space.members(family) {
            let [source, head] = [NODE, X].map(|subject| value_of(space, family, member, subject));
            self.draft.extend([If(link.between(X, NODE)), If(source), Next(head)])?;
        }
        Ok(())
    }

    /// `family(X,V) >> table(X,V)`
    pub fn remember(
        &mut self,
        space: &Space<'_>,
        family: usize,
        table: PredicateId,
    ) -> Result<(), Full> {
        for (&member, offset) in space.members(family).iter().zip(0..) {
            let [source, head] =
                [member, table.0 + offset].map(|id| value_of(space, family, id, X));
            self.draft.extend([If(source), Next(head)])?;
        }
        Ok(())
    }

    /// `two(X) >> one(X)` and so on down to the first of `count` phases, and then `zero(X), slow(X) >>
    /// two(X)` for a new fixed property that sets each subject's period. Returns that property.
    pub fn count_down(
        &mut self,
        subject: u8,
        first: PredicateId,
        count: usize,
    ) -> Result<PredicateId, Full> {
        let rates = self.alternatives(subject, None, count)?;
        let at = |family: PredicateId, offset: usize| PredicateId(family.0 + offset as u16).of(X);
        (1..count).try_for_each(|left| {
            self.draft.extend([If(at(first, left)), Next(at(first, left - 1))])?;
            self.draft.extend([If(at(first, 0)), If(at(rates, left)), Next(at(first, left))])
        })?;
        Ok(rates)
    }

    /// New phases that count down and round at `pace`, with `object` starting in one. They still need a
    /// constraint.
    pub fn cycle_of_phases(
        &mut self,
        subject: u8,
        object: ObjectId,
        pace: Pace,
    ) -> Result<(), Full> {
        let first = self.next_predicate()?;
        (0..pace.period).try_for_each(|_| self.predicate(subject, None).map(drop))?;
        let phase = |left: usize| PredicateId(first.0 + (left % pace.period) as u16);
        // A lone phase stays by the frame axiom.
        for left in (1..=pace.period).filter(|_| pace.period > 1) {
            self.draft.extend([If(phase(left).of(X)), Next(phase(left - 1).of(X))])?;
        }
        self.draft.push(Initially(0, phase(pace.wait).of(object)))
    }
}

fn value_of(space: &Space<'_>, family: usize, predicate: u16, subject: Variable) -> Pattern {
    match space.shape(family).is(Predicate::BINARY) {
        true => PredicateId(predicate).between(subject, VALUE),
        false => PredicateId(predicate).of(subject),
    }
}
