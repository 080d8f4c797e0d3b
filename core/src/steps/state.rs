//! A read-only view of one state.

use crate::Atom;
use crate::steps::program::{Bit, Matrix, Program, locate, ones};

/// The set of atoms that hold at one step.
#[derive(Clone, Copy)]
pub struct State<'a> {
    matrices: &'a [Matrix],
    words: &'a [u32],
}

impl<'a> State<'a> {
    pub(crate) fn new(matrices: &'a [Matrix], words: &'a [u32]) -> Self {
        Self { matrices, words }
    }

    /// Whether `atom` holds. One outside the signature does not.
    #[inline]
    pub fn holds(&self, atom: Atom) -> bool {
        locate(self.matrices, atom).is_some_and(|bit| bit.is_set(self.words))
    }

    /// Every atom that holds, background included, in ascending order.
    pub fn atoms(&self) -> impl Iterator<Item = Atom> + use<'a> {
        let words = self.words;
        self.matrices.iter().enumerate().flat_map(move |(predicate, matrix)| {
            words[matrix.words()].iter().enumerate().flat_map(move |(word, &bits)| {
                ones(bits).map(move |bit| matrix.atom(predicate, word, bit))
            })
        })
    }

    /// The state as packed bits, to copy and later [`restore`](crate::Evaluator::restore) or pass to
    /// [`what_if`](crate::Monitor::what_if). They mean something to the same theory only.
    pub fn words(&self) -> &'a [u32] {
        self.words
    }

    /// A view of another state's [`words`](Self::words), or `None` if they are too few.
    pub fn with_words(&self, words: &'a [u32]) -> Option<Self> {
        Some(Self { words: words.get(..self.words.len())?, ..*self })
    }

    pub(crate) fn rival_in(&self, program: &Program<'_>, atom: Atom) -> Option<Atom> {
        locate(self.matrices, atom)?;
        let mut holding = None;
        program
            .for_each_rival(atom, |rival| holding = holding.or(self.holds(rival).then_some(rival)));
        holding
    }

    pub(crate) fn atom_at(&self, bit: Bit) -> Atom {
        let predicate = self.matrices.partition_point(|matrix| matrix.words().end <= bit.word());
        let matrix = &self.matrices[predicate];
        matrix.atom(predicate, bit.word() - matrix.offset as usize, bit.0 % 32)
    }
}

impl core::fmt::Debug for State<'_> {
    fn fmt(&self, formatter: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        formatter.debug_set().entries(self.atoms()).finish()
    }
}
