//! Checks spatial unity, by union-find: the binary atoms of a state must connect all objects.

use crate::steps::program::{BINARY, Matrix, Program, ones};
use crate::{ObjectId, TypeId, Violation};

/// Disjoint sets over borrowed storage.
pub(crate) struct Components<'a>(&'a mut [u32]);

impl<'a> Components<'a> {
    pub fn new(parents: &'a mut [u32]) -> Self {
        parents.iter_mut().zip(0..).for_each(|(parent, member)| *parent = member);
        Self(parents)
    }

    pub fn root(&mut self, mut member: u32) -> u32 {
        while self.0[member as usize] != member {
            let grandparent = self.0[self.0[member as usize] as usize];
            self.0[member as usize] = grandparent;
            member = grandparent;
        }
        member
    }

    /// Returns whether they were apart.
    pub fn merge(&mut self, first: u32, second: u32) -> bool {
        let (first, second) = (self.root(first), self.root(second));
        self.0[first.max(second) as usize] = first.min(second);
        first != second
    }

    /// Merges the objects that one relation joins in `state`.
    pub fn follow(&mut self, program: &Program<'_>, matrix: &Matrix, state: &[u32]) {
        let [rows, columns] = matrix.types.map(|type_id| program.types[usize::from(type_id)].start);
        for row in 0..u32::from(matrix.rows) {
            for (&bits, word) in state[matrix.row(row as usize)].iter().zip(0..) {
                ones(bits).for_each(|bit| _ = self.merge(rows + row, columns + word * 32 + bit));
            }
        }
    }

    /// An object that is not joined to the first.
    pub fn stray(&mut self, program: &Program<'_>) -> Option<(TypeId, ObjectId)> {
        program.types.iter().zip(0..).find_map(|(span, type_id)| {
            let stray = (span.start..span.end).find(|&object| self.root(object) != 0)?;
            Some((TypeId(type_id), ObjectId((stray - span.start) as u16)))
        })
    }
}

pub(crate) fn check_connected(
    program: &Program<'_>,
    state: &[u32],
    parents: &mut [u32],
) -> Result<(), Violation> {
    let mut components = Components::new(parents);
    program.flagged(BINARY).for_each(|(_, matrix)| components.follow(program, matrix, state));
    components
        .stray(program)
        .map_or(Ok(()), |(type_id, object)| Err(Violation::Apart(type_id, object)))
}
