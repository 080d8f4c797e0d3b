//! The layout of the scorer's table of `u64`s, and the journal of writes that undoes a refused
//! proposal.

use crate::storage::arena::{Arena, Full, List};
use crate::storage::bits::Set;
pub(super) use crate::storage::capacity::MARKS;
use crate::theory::space::{Predicate, Space};
use bytemuck::{Pod, Zeroable};

/// The bits that hold one object during a join.
pub(crate) const OBJECT_BITS: u32 = 10;

/// Where a predicate lies within a block.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Relation {
    /// The lanes of each atom, row by row.
    pub atoms: u32,
    /// For each subject, and for each second argument, a bit set of the partners with any lane.
    pub partners: [u32; 2],
    /// The words in each of those sets.
    pub partner_words: [u16; 2],
}

/// Where a family lies within a block.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Region {
    pub state: u32,
    /// The readings, laid out like the state. Latent families have none.
    pub sensed: u32,
    /// [`MARKS`] words for each variable.
    pub marks: u32,
    pub variable_stride: u32,
    pub value_stride: u32,
}

impl Region {
    #[inline]
    pub fn offset(&self, variable: usize, value: usize) -> usize {
        variable * self.variable_stride as usize + value * self.value_stride as usize
    }
}

/// The lanes in which a variable is sensed.
pub(crate) const KNOWN: usize = 0;
/// The lanes in which the theory gives it another value than was sensed.
pub(crate) const MISSED: usize = 1;
/// The lanes in which rules force two values on it.
pub(crate) const CLASHING: usize = 2;
/// The first steps in which a static rule sets it, so that it needs no initial atom.
pub(crate) const DERIVED: usize = 3;
/// The lanes in which a fault of it weighs more than the base.
pub(crate) const HEAVY: usize = 4;
const _: () = assert!(HEAVY < MARKS);

pub(crate) struct Layout<'a> {
    pub relations: List<'a, Relation>,
    pub regions: List<'a, Region>,
    /// The start of the rules' heads, each `head_words` long.
    pub heads: usize,
    pub head_words: usize,
    pub rule_slots: usize,
    pub block_words: usize,
}

impl<'a> Layout<'a> {
    pub fn new(words: &mut Arena<'a, u64>, predicates: usize, families: usize) -> Self {
        let (relations, regions) = (words.list(predicates), words.list(families));
        Self { relations, regions, heads: 0, head_words: 0, rule_slots: 0, block_words: 0 }
    }

    /// Lays out a block of at most `room` words, with up to `most_rules` slots for rules.
    pub fn load(&mut self, space: &Space<'_>, room: usize, most_rules: usize) -> Result<(), Full> {
        if space.types.iter().any(|&objects| objects > 1 << OBJECT_BITS) {
            return Err(Full);
        }
        self.relations.refill(space.predicates.len(), Relation::default())?;
        self.regions.clear();
        let mut used = 0usize;
        let mut take = |words: usize| {
            used = used.saturating_add(words);
            if used <= room { Ok((used - words) as u32) } else { Err(Full) }
        };
        for (index, family) in space.families.iter().enumerate() {
            let state = take(0)?;
            for &member in space.members(index) {
                self.relations[usize::from(member)].atoms = take(space.predicate(member).atoms())?;
            }
            let atoms = take(0)? - state;
            let sensed = take(if space.latent.has(index) { 0 } else { atoms as usize })?;
            let marks = take(family.variables().saturating_mul(MARKS))?;
            let (variable_stride, value_stride) =
                if family.is_unique() { (family.values.into(), 1) } else { (1, family.variables) };
            self.regions.push(Region { state, sensed, marks, variable_stride, value_stride })?;
        }
        for (predicate, relation) in space.predicates.iter().zip(self.relations.iter_mut()) {
            if predicate.family().is_none() {
                relation.atoms = take(predicate.atoms())?;
            }
            if predicate.is(Predicate::BINARY) {
                let counts = [predicate.rows, predicate.columns];
                relation.partner_words = [counts[1].div_ceil(64), counts[0].div_ceil(64)];
                for (side, count) in counts.into_iter().enumerate() {
                    let words = usize::from(count) * usize::from(relation.partner_words[side]);
                    relation.partners[side] = take(words)?;
                }
            }
        }
        self.heads = take(0)? as usize;
        self.head_words =
            space.changeable().map(|family| space.shape(family).atoms()).max().unwrap_or(0).max(1);
        self.rule_slots = most_rules.min(Set::CAPACITY).min((room - self.heads) / self.head_words);
        self.block_words = self.heads + self.rule_slots * self.head_words;
        Ok(())
    }

    #[inline]
    pub fn head(&self, slot: usize) -> usize {
        self.heads + slot * self.head_words
    }
}

pub(crate) struct Memory<'a> {
    pub words: &'a mut [u64],
    /// The index and old value of each word changed since the last commit.
    journal: List<'a, [u64; 2]>,
    overflowed: bool,
}

impl<'a> Memory<'a> {
    pub fn new(words: &mut Arena<'a, u64>, size: usize, journal: usize) -> Self {
        Self { words: words.take(size), journal: words.list(journal), overflowed: false }
    }

    /// Returns the bits that changed.
    #[inline]
    pub fn write(&mut self, at: usize, value: u64) -> u64 {
        let old = core::mem::replace(&mut self.words[at], value);
        if old != value {
            self.overflowed |= self.journal.push([at as u64, old]).is_err();
        }
        old ^ value
    }

    /// Writes the lanes of a binary atom, and keeps the sets of partners in step.
    #[inline]
    pub fn write_pair(
        &mut self,
        block: usize,
        relation: &Relation,
        at: usize,
        pair: [usize; 2],
        lanes: u64,
    ) -> u64 {
        let changed = self.write(at, lanes);
        if changed != 0 && (lanes == 0 || changed == lanes) {
            for side in 0..2 {
                let (object, partner) = (pair[side], pair[1 - side]);
                let set = relation.partners[side] as usize
                    + object * usize::from(relation.partner_words[side]);
                let word = block + set + partner / 64;
                self.write(word, self.words[word] ^ 1 << (partner % 64));
            }
        }
        changed
    }

    pub fn commit(&mut self) {
        self.journal.clear();
        self.overflowed = false;
    }

    /// Undoes the writes since the last commit, or returns `false` if there were too many.
    pub fn roll_back(&mut self) -> bool {
        let complete = !self.overflowed;
        if complete {
            self.journal.iter().rev().for_each(|&[at, old]| self.words[at as usize] = old);
        }
        self.commit();
        complete
    }
}
