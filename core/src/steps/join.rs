//! Fires one rule on a state: a join that binds a variable at a time, 32 candidates to a word.
//!
//! Recursion is at most [`MAX_VARIABLES`] deep, and every binding is paid for in fuel.

use crate::steps::program::{Bit, Join, Level, Lookup, Program, column_mask, ones};
use crate::{MAX_VARIABLES, Violation};

/// Adds to `heads` all that the causal or the static rules conclude from `state`.
pub(crate) fn fire(
    program: &Program<'_>,
    causal: bool,
    state: &[u32],
    heads: &mut [u32],
    fuel: &mut u64,
) -> Result<(), Violation> {
    for join in program.joins.iter().filter(|join| (join.causal != 0) == causal) {
        let level = program.levels[join.first_level as usize];
        if join.levels > 1 || join.head.stride != 0 || level.narrowing_end != level.lookups {
            Search::new(program, join, state, fuel).run(&mut |head, _| head.set(heads))?;
            continue;
        }
        // Unary atoms of one variable, as in most rules about a table, need no search.
        let body = &program.lookups[level.first_lookup as usize..][..level.lookups.into()];
        for word in 0..usize::from(level.objects).div_ceil(32) {
            let holding = |mask, lookup: &Lookup| mask & state[lookup.offset as usize + word];
            heads[join.head.offset as usize + word] |=
                body.iter().fold(column_mask(level.objects, word), holding);
            *fuel = fuel.saturating_sub(1 + body.len() as u64);
        }
    }
    if *fuel == 0 { Err(Violation::JoinsTooLong) } else { Ok(()) }
}

pub(crate) struct Search<'a> {
    levels: &'a [Level],
    lookups: &'a [Lookup],
    head: Lookup,
    /// From this level on, the head is settled and one witness is enough.
    witness_level: usize,
    state: &'a [u32],
    objects: [u16; MAX_VARIABLES],
    fuel: &'a mut u64,
}

impl<'a> Search<'a> {
    pub fn new(program: &Program<'a>, join: &Join, state: &'a [u32], fuel: &'a mut u64) -> Self {
        Self {
            levels: &program.levels[join.first_level as usize..][..join.levels.into()],
            lookups: program.lookups,
            head: join.head,
            witness_level: usize::from(join.head.row.max(join.head.column)) + 1,
            state,
            objects: [0; MAX_VARIABLES],
            fuel,
        }
    }

    /// Calls `found` with each head that follows, and the objects that bear it out.
    pub fn run(
        &mut self,
        found: &mut impl FnMut(Bit, &[u16; MAX_VARIABLES]),
    ) -> Result<(), Violation> {
        self.bind(0, found);
        if *self.fuel == 0 { Err(Violation::JoinsTooLong) } else { Ok(()) }
    }

    /// Returns whether to abandon the enclosing witness levels.
    fn bind(&mut self, depth: usize, found: &mut impl FnMut(Bit, &[u16; MAX_VARIABLES])) -> bool {
        let level = self.levels[depth];
        let lookups = &self.lookups[level.first_lookup as usize..][..level.lookups.into()];
        let (narrowing, tests) = lookups.split_at(level.narrowing_end.into());
        for word in 0..usize::from(level.objects).div_ceil(32) {
            let mut candidates = column_mask(level.objects, word);
            for lookup in narrowing {
                candidates &= self.state[row(*lookup, &self.objects) + word];
            }
            *self.fuel = self.fuel.saturating_sub(1 + lookups.len() as u64);
            for bit in ones(candidates) {
                if *self.fuel == 0 {
                    return true;
                }
                *self.fuel -= 1;
                self.objects[depth % MAX_VARIABLES] = (word * 32) as u16 + bit as u16;
                if !tests.iter().all(|test| place(*test, &self.objects).is_set(self.state)) {
                    continue;
                }
                let witnessed = if depth + 1 == self.levels.len() {
                    found(place(self.head, &self.objects), &self.objects);
                    true
                } else {
                    self.bind(depth + 1, found)
                };
                if witnessed && depth >= self.witness_level {
                    return true;
                }
            }
        }
        false
    }
}

fn row(lookup: Lookup, objects: &[u16; MAX_VARIABLES]) -> usize {
    let subject = objects[usize::from(lookup.row) % MAX_VARIABLES];
    lookup.offset as usize + usize::from(lookup.stride) * usize::from(subject)
}

pub(crate) fn place(lookup: Lookup, objects: &[u16; MAX_VARIABLES]) -> Bit {
    let column = objects[usize::from(lookup.column) % MAX_VARIABLES];
    Bit(row(lookup, objects) as u32 * 32 + u32::from(column))
}
