//! Fires one rule in 64 steps at once.
//!
//! The join is breadth first: each literal filters or extends a list of partial matches, in a tight
//! loop with no dispatch. A match is the lanes in which it holds, and its objects packed in a word.

use super::memory::{OBJECT_BITS, Relation};
use crate::storage::arena::Full;
use crate::storage::bits::ones;
use crate::theory::rule::{Literal, Rule};
use crate::theory::space::{Predicate, Space};

pub(crate) type Match = [u64; 2];

/// Finds a literal's atom from a match's objects.
#[derive(Clone, Copy)]
struct Address {
    shifts: [u32; 2],
    strides: [usize; 2],
}

impl Address {
    #[inline]
    fn new(literal: Literal, predicate: &Predicate) -> Self {
        Self {
            shifts: literal.ends.map(|end| u32::from(end) * OBJECT_BITS),
            strides: [predicate.columns.into(), predicate.is(Predicate::BINARY).into()],
        }
    }

    #[inline]
    fn object(self, side: usize, objects: u64) -> usize {
        (objects >> self.shifts[side]) as usize % (1 << OBJECT_BITS)
    }

    #[inline]
    fn atom(self, objects: u64) -> usize {
        self.object(0, objects) * self.strides[0] + self.object(1, objects) * self.strides[1]
    }
}

/// Sets `heads` to the lanes of `block` in which each atom of the head's predicate follows. Returns how
/// many partial matches it handled, and fails if there are ever more than half of `scratch`.
#[inline(never)]
pub(crate) fn fire(
    rule: &Rule,
    space: &Space<'_>,
    relations: &[Relation],
    block: &[u64],
    lanes: u64,
    scratch: &mut [Match],
    heads: &mut [u64],
) -> Result<usize, Full> {
    let (mut matches, mut extended) = scratch.split_at_mut(scratch.len() / 2);
    matches[0] = [lanes, 0];
    let (mut count, mut handled, mut bound) = (1, 0, 0u64);
    // The head's variables, until its atoms have been written.
    let mut wanted = rule.head.variables();
    let head = Address::new(rule.head, space.predicate(rule.head.predicate));
    heads.fill(0);
    for &literal in rule.body() {
        let predicate = space.predicate(literal.predicate);
        let relation = &relations[usize::from(literal.predicate)];
        let atoms = &block[relation.atoms as usize..][..predicate.atoms()];
        let address = Address::new(literal, predicate);
        let [first, second] = literal.ends;
        if bound >> first & 1 == 0 && bound >> second & 1 == 0 {
            // Parts of a body that share no variable need not be multiplied out.
            if wanted != 0 && wanted & !bound == 0 {
                conclude(&matches[..count], head, heads);
                wanted = 0;
            }
            if wanted & bound == 0 {
                (matches[0], count) = ([any_lanes(&matches[..count]), 0], 1);
            }
            // A relation's subjects are opened untested, and then followed like bound ones.
            let tested = first == second;
            count = open(
                &matches[..count],
                extended,
                predicate.rows,
                address,
                tested.then_some(atoms),
            )?;
            core::mem::swap(&mut matches, &mut extended);
            bound |= 1 << first;
            if tested {
                continue;
            }
        }
        handled += count;
        if first == second {
            let stride = address.strides[0] + address.strides[1];
            count =
                filter(&mut matches[..count], |objects| atoms[address.object(0, objects) * stride]);
        } else if bound >> first & bound >> second & 1 != 0 {
            count = filter(&mut matches[..count], |objects| atoms[address.atom(objects)]);
        } else {
            let side = usize::from(bound >> first & 1 == 0);
            let partners =
                (&block[relation.partners[side] as usize..], relation.partner_words[side].into());
            count = follow(&matches[..count], extended, address, side, partners, atoms)?;
            core::mem::swap(&mut matches, &mut extended);
            bound |= literal.variables();
        }
        if count == 0 {
            break;
        }
    }
    if wanted == 0 {
        let lanes = any_lanes(&matches[..count]);
        heads.iter_mut().for_each(|head| *head &= lanes);
    } else {
        conclude(&matches[..count], head, heads);
    }
    Ok(handled + count)
}

#[inline]
fn conclude(matches: &[Match], head: Address, heads: &mut [u64]) {
    matches.iter().for_each(|&[lanes, objects]| heads[head.atom(objects)] |= lanes);
}

#[inline]
fn any_lanes(matches: &[Match]) -> u64 {
    matches.iter().fold(0, |any, [lanes, _]| any | lanes)
}

#[inline]
fn open(
    matches: &[Match],
    extended: &mut [Match],
    objects: u16,
    address: Address,
    test: Option<&[u64]>,
) -> Result<usize, Full> {
    if matches.len() * usize::from(objects) > extended.len() {
        return Err(Full);
    }
    let (mut count, stride) = (0, address.strides[0] + address.strides[1]);
    for &[lanes, bound] in matches {
        for object in 0..usize::from(objects) {
            let lanes = lanes & test.map_or(u64::MAX, |atoms| atoms[object * stride]);
            extended[count] = [lanes, bound | (object as u64) << address.shifts[0]];
            count += usize::from(lanes != 0);
        }
    }
    Ok(count)
}

#[inline]
fn filter(matches: &mut [Match], holding: impl Fn(u64) -> u64) -> usize {
    let mut count = 0;
    for at in 0..matches.len() {
        let [lanes, objects] = matches[at];
        let lanes = lanes & holding(objects);
        matches[count] = [lanes, objects];
        count += usize::from(lanes != 0);
    }
    count
}

#[inline(never)]
fn follow(
    matches: &[Match],
    extended: &mut [Match],
    address: Address,
    side: usize,
    (partners, words): (&[u64], usize),
    atoms: &[u64],
) -> Result<usize, Full> {
    let (object_stride, stride, shift) =
        (address.strides[side], address.strides[1 - side], address.shifts[1 - side]);
    let mut count = 0;
    // The words are the outer loop because there is seldom more than one.
    for word in 0..words {
        for &[lanes, objects] in matches {
            let object = address.object(side, objects);
            for partner in ones(partners[object * words + word]).map(|bit| word * 64 + bit) {
                let lanes = lanes & atoms[object * object_stride + partner * stride];
                *extended.get_mut(count).ok_or(Full)? =
                    [lanes, objects | (partner as u64) << shift];
                count += usize::from(lanes != 0);
            }
        }
    }
    Ok(count)
}
