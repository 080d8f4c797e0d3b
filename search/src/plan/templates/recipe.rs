//! A *recipe* is a template written as a list of parts. Recipes are numbered, so that the schedule can
//! sweep through them all.

use super::part::{Kind, Part};
use crate::storage::bits::mix;
use bytemuck::{Pod, Zeroable};

const MOST_PARTS: usize = 5;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Recipe {
    parts: [Part; MOST_PARTS],
    length: u8,
}

/// The bits of a part's kind, and of a small subject and detail. A field's highest value says that
/// a whole byte follows. So five parts take at most 125 bits, and likely parts have low numbers.
const KIND_BITS: u32 = 4;
const FIELD_BITS: [u32; 2] = [2, 3];

fn take_bits(number: &mut u128, bits: u32) -> u8 {
    let taken = *number & ((1 << bits) - 1);
    *number >>= bits;
    taken as u8
}

impl Recipe {
    /// The first few of `parts`, as many as a recipe holds.
    pub fn of(parts: impl IntoIterator<Item = Part>) -> Self {
        let mut recipe = Self::default();
        parts.into_iter().for_each(|part| _ = recipe.push(part));
        recipe
    }

    pub fn parts(&self) -> &[Part] {
        &self.parts[..self.length.into()]
    }

    pub fn push(&mut self, part: Part) -> Option<()> {
        *self.parts.get_mut(usize::from(self.length))? = part;
        self.length += 1;
        Some(())
    }

    /// Adds the parts of `other` that it lacks, as far as it has room.
    pub fn include(&mut self, other: Self) {
        for &part in other.parts() {
            if !self.parts().contains(&part) {
                self.push(part);
            }
        }
    }

    /// The same for the same parts in any order.
    pub fn key(&self) -> u64 {
        self.parts().iter().fold(0, |sum: u64, part| sum.wrapping_add(mix(0, part.code())))
    }

    /// Every recipe has a number. Some numbers name parts that do not apply to a given task.
    pub fn numbered(mut number: u128) -> Self {
        let mut recipe = Self::default();
        while number > 0 {
            let kind = usize::from(take_bits(&mut number, KIND_BITS).wrapping_sub(1));
            let [subject, detail] = FIELD_BITS.map(|bits| match take_bits(&mut number, bits) {
                escape if escape == (1 << bits) - 1 => take_bits(&mut number, u8::BITS),
                small => small,
            });
            recipe.push(Part::new(Kind::ALL[kind % Kind::ALL.len()], subject, detail));
        }
        recipe
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_largest_recipes_have_numbers() {
        const { assert!(Kind::ALL.len() < 1 << KIND_BITS) };
        for (kind, code) in Kind::ALL.into_iter().zip(1u128..) {
            for (subject, detail) in [(0, 2), (7, 0), (255, 255)] {
                let part =
                    code | 3 << 4 | u128::from(subject) << 6 | 7 << 14 | u128::from(detail) << 17;
                let number = (0..MOST_PARTS).fold(0, |number, _| number << 25 | part);
                assert_eq!(
                    Recipe::numbered(number).parts(),
                    [Part::new(kind, subject, detail); MOST_PARTS]
                );
            }
        }
    }
}
