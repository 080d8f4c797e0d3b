//! Finds which objects a signature is bound to connect, whatever the rules and initial conditions. The
//! scorer then checks spatial unity only among the rest, and the planner of runs adds any link that is
//! missing.

use crate::storage::arena::{Arena, Full, List};
use crate::storage::bits::Set;
use crate::theory::space::{Predicate, Space};
use apperception_core::Statement;

pub(crate) fn root(parents: &mut [u32], mut member: usize) -> usize {
    while parents[member] as usize != member {
        parents[member] = parents[parents[member] as usize];
        member = parents[member] as usize;
    }
    member
}

/// Returns whether they were apart.
pub(crate) fn merge(parents: &mut [u32], first: usize, second: usize) -> bool {
    let (first, second) = (root(parents, first), root(parents, second));
    parents[first.max(second)] = first.min(second) as u32;
    first != second
}

pub(crate) struct Connections<'a> {
    /// Each type's first object, numbered across all types.
    firsts: List<'a, u32>,
    /// Disjoint sets of the objects that are bound to be connected.
    pub parents: List<'a, u32>,
    /// How many such sets there are.
    pub pieces: usize,
    /// The relations whose atoms decide whether the pieces join up.
    pub deciding: Set,
}

impl<'a> Connections<'a> {
    pub fn new(words: &mut Arena<'a, u64>, types: usize, objects: usize) -> Self {
        Self {
            firsts: words.list(types),
            parents: words.list(objects),
            pieces: 0,
            deciding: Set::EMPTY,
        }
    }

    pub fn first(&self, type_id: u8) -> usize {
        self.firsts[usize::from(type_id)] as usize
    }

    pub fn load(&mut self, space: &Space<'_>, theory: &[Statement]) -> Result<(), Full> {
        self.firsts.clear();
        self.parents.clear();
        for &objects in space.types.iter() {
            let first = self.parents.len() as u32;
            self.firsts.push(first)?;
            self.parents.extend(first..first + u32::from(objects))?;
        }
        self.pieces = self.parents.len();
        for statement in theory {
            if let Statement::Background(atom) = *statement
                && let predicate = space.predicate(atom.predicate.0)
                && predicate.is(Predicate::BINARY)
            {
                let [rows, columns] = predicate.types.map(|type_id| self.first(type_id));
                self.join(rows + atom.first.index(), columns + atom.second.index());
            }
        }
        let families = Set::below(space.families.len());
        self.deciding =
            families.filter(|&family| space.shape(family).is(Predicate::BINARY)).collect();
        self.close(space);
        Ok(())
    }

    fn join(&mut self, first: usize, second: usize) {
        self.pieces -= usize::from(merge(&mut self.parents, first, second));
    }

    fn gather(&mut self, space: &Space<'_>, type_id: u8, hub: usize) {
        let first = self.first(type_id);
        (first..first + space.objects(type_id)).for_each(|object| self.join(object, hub));
    }

    /// Whether the objects of a type are all in one piece.
    fn is_whole(&mut self, space: &Space<'_>, type_id: u8) -> bool {
        let first = self.first(type_id);
        let mut objects = first..first + space.objects(type_id);
        !objects.is_empty()
            && objects
                .all(|object| root(&mut self.parents, object) == root(&mut self.parents, first))
    }

    /// A binary `xor` relates every pair, and a `unique` relation into a type that is in one piece
    /// joins all its subjects to it.
    fn close(&mut self, space: &Space<'_>) {
        while let Some(family) = { self.deciding }.find(|&family| {
            !space.families[family].is_unique()
                || self.is_whole(space, space.shape(family).types[1])
        }) {
            let types = space.shape(family).types;
            types.into_iter().for_each(|type_id| self.gather(space, type_id, self.first(types[1])));
            self.deciding = self.deciding - Set::of(family);
        }
    }

    /// The ends of a link that the signature needs before it can be connected, if it needs one.
    /// This assumes the best of the links that it has, so the sets are spoiled until the next load.
    pub fn missing_link(&mut self, space: &Space<'_>) -> Option<[u8; 2]> {
        for family in self.deciding & space.latent {
            let [from, to] = space.shape(family).types;
            if from == to {
                self.gather(space, from, self.first(from));
            }
        }
        self.close(space);
        let types = (0..space.types.len() as u8).filter(|&type_id| space.objects(type_id) > 0);
        let hub = types
            .clone()
            .filter(|&type_id| self.is_whole(space, type_id))
            .max_by_key(|&type_id| space.objects(type_id));
        let Some(hub) = hub else { return types.clone().next().map(|type_id| [type_id, type_id]) };
        let hub_object = self.first(hub);
        let hub_root = root(&mut self.parents, hub_object);
        let mut strays = types.filter(|&type_id| {
            let first = self.first(type_id);
            !self.is_whole(space, type_id) || root(&mut self.parents, first) != hub_root
        });
        let stray = strays.next()?;
        // A link costs an atom for each subject, so it should start from the smallest type in a piece.
        let piece = self.first(stray);
        let piece = root(&mut self.parents, piece);
        let cheapest = (0..space.types.len() as u8).filter(|&type_id| {
            let first = self.first(type_id);
            type_id == stray
                || (self.is_whole(space, type_id) && root(&mut self.parents, first) == piece)
        });
        Some([cheapest.min_by_key(|&type_id| space.objects(type_id)).unwrap_or(stray), hub])
    }
}
