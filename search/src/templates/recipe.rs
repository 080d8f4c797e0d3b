//! A template as a list of parts, and a numbering that reaches every such list.

use super::part::{Kind, Part};
use crate::bits::mix;
use bytemuck::{Pod, Zeroable};

const MOST_PARTS: usize = 5;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Recipe {
    parts: [Part; MOST_PARTS],
    length: u8,
}

/// Cantor's bijection from the naturals to their pairs.
fn unpair(mut number: u64) -> (u64, u64) {
    // Counting the diagonals off spares firmware a kilobyte of square root.
    let mut diagonal = 0;
    while number > diagonal {
        diagonal += 1;
        number -= diagonal;
    }
    (diagonal - number, number)
}

impl Recipe {
    pub fn parts(&self) -> &[Part] {
        &self.parts[..self.length.into()]
    }

    pub fn push(&mut self, part: Part) -> Option<()> {
        *self.parts.get_mut(usize::from(self.length))? = part;
        self.length += 1;
        Some(())
    }

    pub fn without(&self, at: usize) -> Self {
        let mut rest = Self::default();
        self.parts()
            .iter()
            .enumerate()
            .filter(|&(index, _)| index != at)
            .for_each(|(_, &part)| _ = rest.push(part));
        rest
    }

    /// With a value or an object more in one part, if it has a size.
    pub fn enlarged(mut self, at: usize) -> Self {
        if at < self.length.into() {
            self.parts[at].enlarge();
        }
        self
    }

    /// The same for the same parts in any order.
    pub fn key(&self) -> u64 {
        self.parts().iter().fold(0, |sum: u64, part| sum.wrapping_add(mix(0, part.code())))
    }

    /// Every recipe has a number. Some numbers name parts that do not apply to a given task.
    pub fn numbered(mut number: u64) -> Self {
        let mut recipe = Self::default();
        while number > 0 {
            let (code, rest) = unpair(number - 1);
            let kinds = Kind::ALL.len() as u64;
            let (subject, detail) = unpair(code / kinds);
            let part = Part::new(Kind::ALL[(code % kinds) as usize], subject as u8, detail as u8);
            number = recipe.push(part).map_or(0, |()| rest);
        }
        recipe
    }
}
