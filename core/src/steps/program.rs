//! A compiled theory: flat tables in the caller's storage. Throughout `steps`, a *word* is a `u32`.
//!
//! A state is a bit matrix for each predicate. A binary predicate has a row for each subject and a
//! unary one a single row, so that joins and constraints work on 32 objects at a time.

use crate::{Atom, ObjectId, PredicateId};
use bytemuck::{Pod, Zeroable, cast_slice};
use core::ops::Range;

pub(crate) const BINARY: u32 = 1;
pub(crate) const INPUT: u32 = 1 << 1;
pub(crate) const BACKGROUND: u32 = 1 << 2;
pub(crate) const IN_XOR: u32 = 1 << 3;
pub(crate) const UNIQUE: u32 = 1 << 4;
pub(crate) const STATIC_HEAD: u32 = 1 << 5;
pub(crate) const CAUSAL_HEAD: u32 = 1 << 6;
pub(crate) const IN_SEVERAL_CONSTRAINTS: u32 = 1 << 7;
pub(crate) const CHANGING: u32 = INPUT | STATIC_HEAD | CAUSAL_HEAD;

/// A run of entries in another table.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn len(self) -> u32 {
        self.end - self.start
    }
}

/// Where one predicate's bit matrix lies in a state.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Matrix {
    pub offset: u32,
    pub rows: u16,
    pub columns: u16,
    pub types: [u16; 2],
    pub flags: u32,
}

impl Matrix {
    pub fn is(&self, flags: u32) -> bool {
        self.flags & flags != 0
    }

    pub fn stride(&self) -> usize {
        usize::from(self.columns).div_ceil(32)
    }

    pub fn row(&self, row: usize) -> Range<usize> {
        let start = self.offset as usize + row * self.stride();
        start..start + self.stride()
    }

    pub fn words(&self) -> Range<usize> {
        self.offset as usize..self.row(self.rows.into()).start
    }

    /// The atom at a bit of one of this matrix's words, counted from its first.
    pub fn atom(&self, predicate: usize, word: usize, bit: u32) -> Atom {
        let predicate = PredicateId(predicate as u16);
        let column = ObjectId((word % self.stride() * 32) as u16 + bit as u16);
        if self.is(BINARY) {
            predicate.between(ObjectId((word / self.stride()) as u16), column)
        } else {
            predicate.of(column)
        }
    }
}

/// One atom's place in a state.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Bit(pub u32);

impl Bit {
    pub fn word(self) -> usize {
        self.0 as usize / 32
    }

    pub fn mask(self) -> u32 {
        1 << (self.0 % 32)
    }

    pub fn is_set(self, state: &[u32]) -> bool {
        state[self.word()] & self.mask() != 0
    }

    pub fn set(self, state: &mut [u32]) {
        state[self.word()] |= self.mask();
    }
}

/// An atom of a rule: the row and column of a matrix, as levels of the join.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Lookup {
    pub offset: u32,
    /// Zero for a unary predicate, whose `row` then does not matter.
    pub stride: u16,
    pub row: u8,
    pub column: u8,
}

/// One variable of a join. Its lookups before `narrowing_end` give rows to intersect; the rest are
/// tested once it is bound.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Level {
    pub first_lookup: u32,
    pub objects: u16,
    pub narrowing_end: u8,
    pub lookups: u8,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Join {
    pub head: Lookup,
    pub first_level: u32,
    pub levels: u16,
    pub causal: u16,
}

/// An initial condition.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Start {
    pub episode: u32,
    pub bit: Bit,
}

/// The number of entries in each table.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sizes {
    pub types: usize,
    pub predicates: usize,
    pub xors: usize,
    pub members: usize,
    pub joins: usize,
    pub levels: usize,
    pub lookups: usize,
    pub starts: usize,
    pub objects: usize,
    pub state: usize,
    pub has_static_rules: bool,
}

pub(crate) const fn words<T>(entries: usize) -> usize {
    entries * (size_of::<T>() / 4)
}

impl Sizes {
    pub fn program_words(&self) -> usize {
        words::<Span>(self.types + self.xors)
            + words::<Matrix>(self.predicates)
            + self.members
            + words::<Join>(self.joins)
            + words::<Level>(self.levels)
            + words::<Lookup>(self.lookups)
            + words::<Start>(self.starts)
            + self.state
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Program<'a> {
    /// Each type's objects, numbered across all types.
    pub types: &'a [Span],
    pub matrices: &'a [Matrix],
    pub xors: &'a [Span],
    pub members: &'a [u32],
    pub joins: &'a [Join],
    pub levels: &'a [Level],
    pub lookups: &'a [Lookup],
    pub starts: &'a [Start],
    pub background: &'a [u32],
}

impl<'a> Program<'a> {
    #[inline]
    pub fn new(sizes: &Sizes, mut storage: &'a [u32]) -> Self {
        fn take<'a, T: Pod>(storage: &mut &'a [u32], entries: usize) -> &'a [T] {
            let (table, rest) = storage.split_at(words::<T>(entries));
            *storage = rest;
            cast_slice(table)
        }
        Self {
            types: take(&mut storage, sizes.types),
            matrices: take(&mut storage, sizes.predicates),
            xors: take(&mut storage, sizes.xors),
            members: take(&mut storage, sizes.members),
            joins: take(&mut storage, sizes.joins),
            levels: take(&mut storage, sizes.levels),
            lookups: take(&mut storage, sizes.lookups),
            starts: take(&mut storage, sizes.starts),
            background: take(&mut storage, sizes.state),
        }
    }

    /// The predicates of one `xor`, with their matrices.
    pub fn alternatives(
        &self,
        xor: Span,
    ) -> impl Iterator<Item = (usize, &'a Matrix)> + Clone + use<'a> {
        let matrices = self.matrices;
        self.members[xor.range()]
            .iter()
            .map(move |&member| (member as usize, &matrices[member as usize]))
    }

    /// The predicates that have any of `flags`, with their matrices.
    pub fn flagged(&self, flags: u32) -> impl Iterator<Item = (usize, &'a Matrix)> + use<'a> {
        self.matrices.iter().enumerate().filter(move |(_, matrix)| matrix.is(flags))
    }

    /// Calls `visit` with each atom that shares a constraint with `atom`, which must be well typed.
    pub fn for_each_rival(&self, atom: Atom, mut visit: impl FnMut(Atom)) {
        let matrix = &self.matrices[atom.predicate.index()];
        if matrix.is(UNIQUE) {
            let others = (0..matrix.columns).filter(|&other| other != atom.second.0);
            others.for_each(|other| visit(Atom { second: ObjectId(other), ..atom }));
        }
        let predicate = u32::from(atom.predicate.0);
        let xors = self.xors.iter().map(|xor| &self.members[xor.range()]);
        for members in xors.filter(|members| members.contains(&predicate)) {
            let others = members.iter().filter(|&&other| other != predicate);
            others.for_each(|&other| visit(Atom { predicate: PredicateId(other as u16), ..atom }));
        }
    }
}

/// The place of `atom`, if it is an atom of the signature.
#[inline]
pub(crate) fn locate(matrices: &[Matrix], atom: Atom) -> Option<Bit> {
    let matrix = matrices.get(atom.predicate.index())?;
    let (row, column) =
        if matrix.is(BINARY) { (atom.first, atom.second) } else { (atom.second, atom.first) };
    (row.0 < matrix.rows && column.0 < matrix.columns)
        .then(|| Bit(matrix.row(row.index()).start as u32 * 32 + u32::from(column.0)))
}

/// The positions of the set bits of a word.
pub(crate) fn ones(mut word: u32) -> impl Iterator<Item = u32> {
    core::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros());
        word &= word.wrapping_sub(1);
        bit
    })
}

/// The bits of a row's `word` that stand for one of `columns` objects.
pub(crate) fn column_mask(columns: u16, word: usize) -> u32 {
    u32::MAX >> (32 - (usize::from(columns) - word * 32).min(32))
}
