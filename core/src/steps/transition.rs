//! Makes the next state from the last one and from what the rules force: the frame axiom, the
//! well-founded model of the static rules, and the check of static unity.

use crate::Violation;
use crate::steps::join::fire;
use crate::steps::program::{Matrix, Program, UNIQUE, column_mask};
use crate::steps::state::State;

/// Clears in `state` every atom that has a rival in `blockers`.
#[inline]
pub(crate) fn drop_rivals(program: &Program<'_>, blockers: &[u32], state: &mut [u32]) {
    for &xor in program.xors {
        let members = program.alternatives(xor);
        for word in 0..words_of(members.clone()) {
            let (any, several) = overlap(members.clone(), word, blockers);
            for (_, matrix) in members.clone() {
                let at = matrix.offset as usize + word;
                state[at] &= !(several | (any & !blockers[at]));
            }
        }
    }
    for (_, matrix) in program.flagged(UNIQUE) {
        if blockers[matrix.words()].iter().all(|&word| word == 0) {
            continue;
        }
        for row in (0..matrix.rows.into()).map(|row| matrix.row(row)) {
            match count_to_two(&blockers[row.clone()]) {
                0 => {}
                1 => row.for_each(|at| state[at] &= blockers[at]),
                _ => state[row].fill(0),
            }
        }
    }
}

fn words_of<'a>(mut members: impl Iterator<Item = (usize, &'a Matrix)>) -> usize {
    members.next().map_or(0, |(_, matrix)| matrix.words().len())
}

/// The bits of one word that are set for any alternative, and for several.
fn overlap<'a>(
    members: impl Iterator<Item = (usize, &'a Matrix)>,
    word: usize,
    state: &[u32],
) -> (u32, u32) {
    members.fold((0, 0), |(any, several), (_, matrix)| {
        let bits = state[matrix.offset as usize + word];
        (any | bits, several | (any & bits))
    })
}

pub(crate) fn count_to_two(row: &[u32]) -> u32 {
    let count = |&word: &u32| u32::from(word != 0) + u32::from(word & word.wrapping_sub(1) != 0);
    row.iter().map(count).sum::<u32>().min(2)
}

/// Adds `more` to `state`, and says whether it grew.
pub(crate) fn unite(state: &mut [u32], more: &[u32]) -> bool {
    let mut new = 0;
    for (word, more) in state.iter_mut().zip(more) {
        new |= more & !*word;
        *word |= more;
    }
    new != 0
}

pub(crate) struct Transition<'a> {
    pub program: &'a Program<'a>,
    pub previous: &'a [u32],
    pub forced: &'a [u32],
    pub fuel: &'a mut u64,
}

impl Transition<'_> {
    /// Without static rules, whatever blocks an atom is forced, so one pass is the model.
    #[inline]
    pub fn persist(&self, blockers: &[u32], next: &mut [u32]) {
        next.copy_from_slice(self.previous);
        drop_rivals(self.program, blockers, next);
        unite(next, self.forced);
    }

    /// The alternating fixpoint. `scratch` holds three states.
    pub fn settle(&mut self, certain: &mut [u32], scratch: &mut [u32]) -> Result<(), Violation> {
        let (possible, rest) = scratch.split_at_mut(certain.len());
        let (supported, heads) = rest.split_at_mut(certain.len());
        certain.copy_from_slice(self.forced);
        self.close(certain, heads)?;
        loop {
            self.persist(certain, possible);
            self.close(possible, heads)?;
            if possible == certain {
                return Ok(());
            }
            self.persist(possible, supported);
            self.close(supported, heads)?;
            if !unite(certain, supported) {
                break;
            }
        }
        possible.iter_mut().zip(certain).for_each(|(word, certain)| *word ^= *certain);
        let unsettled = State::new(self.program.matrices, possible).atoms().next();
        unsettled.map_or(Ok(()), |atom| Err(Violation::Ambiguous(atom)))
    }

    fn close(&mut self, state: &mut [u32], heads: &mut [u32]) -> Result<(), Violation> {
        heads.fill(0);
        loop {
            *self.fuel = self.fuel.saturating_sub(state.len() as u64 / 4);
            fire(self.program, false, state, heads, self.fuel)?;
            if !unite(state, heads) {
                return Ok(());
            }
        }
    }
}

/// Checks that exactly one atom of each constraint's sets holds. The rows of a `unique` relation
/// are skipped where they equal `unified`, a state known to pass.
#[inline]
pub(crate) fn check_constraints(
    program: &Program<'_>,
    state: &[u32],
    unified: Option<&[u32]>,
) -> Result<(), Violation> {
    let explain = |atom| {
        let view = State::new(program.matrices, state);
        match view.rival_in(program, atom) {
            Some(rival) if view.holds(atom) => Violation::Clash(atom, rival),
            _ => Violation::NoValue(atom),
        }
    };
    for &xor in program.xors {
        let members = program.alternatives(xor);
        let Some((first, shape)) = members.clone().next() else { continue };
        for word in 0..shape.words().len() {
            let (any, several) = overlap(members.clone(), word, state);
            let lacking = column_mask(shape.columns, word % shape.stride()) & !any;
            if lacking != 0 {
                return Err(Violation::NoValue(shape.atom(first, word, lacking.trailing_zeros())));
            }
            let clashes = |(_, matrix): &(usize, &Matrix)| {
                state[matrix.offset as usize + word] & several != 0
            };
            if several != 0
                && let Some((predicate, matrix)) = members.clone().find(clashes)
            {
                let bits = state[matrix.offset as usize + word] & several;
                return Err(explain(shape.atom(predicate, word, bits.trailing_zeros())));
            }
        }
    }
    for (predicate, matrix) in program.flagged(UNIQUE) {
        if unified.is_some_and(|unified| same(&unified[matrix.words()], &state[matrix.words()])) {
            continue;
        }
        for row in 0..matrix.rows {
            let words = &state[matrix.row(row.into())];
            if count_to_two(words) != 1 {
                let word = words.iter().position(|&word| word != 0);
                let column = word.map_or(0, |at| at as u32 * 32 + words[at].trailing_zeros());
                let [first, second] = [row, column as u16].map(crate::ObjectId);
                return Err(explain(crate::PredicateId(predicate as u16).between(first, second)));
            }
        }
    }
    Ok(())
}

/// Slice equality without a call to `memcmp`, which costs more than these few words.
pub(crate) fn same(left: &[u32], right: &[u32]) -> bool {
    left.iter().zip(right).fold(0, |difference, (left, right)| difference | (left ^ right)) == 0
}
