//! The moves of the Markov chain. Each proposes a neighbouring draft by making a few edits in the
//! scorer, or returns `None` if it does not apply. The chain then scores the edits, and keeps or undoes
//! them.

mod abduce;
mod starts;
mod vary;

use crate::score::{Place, Scorer};
use crate::storage::arena::{Arena, Full, List};
use crate::storage::bits::Set;
use crate::storage::capacity::Capacity;
use crate::storage::rng::Rng;
use crate::theory::rule::{Literal, Rule};
use crate::theory::space::Predicate;
use crate::tuning::anneal::*;
use apperception_core::Template;
use bytemuck::{Pod, Zeroable};

/// An argument position that an object of some type can fill: argument `side` of a predicate, or of any
/// predicate in its `xor`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Argument {
    predicate: u16,
    side: u16,
}

#[derive(Clone, Copy)]
enum Move {
    ExplainMiss,
    ReplaceRule,
    DriveLatent,
    DropRule,
    VaryRule,
    CopyRule,
    ChangeStart,
}

/// The moves that apply to the loaded signature, with their weights and the tables that they draw from.
pub(crate) struct MoveSet<'a> {
    /// Grouped by type, with `argument_bounds` as the start of each group and the end of the last.
    arguments: List<'a, Argument>,
    argument_bounds: List<'a, u16>,
    /// The families that rules may change in this run.
    changeable: Set,
    /// The families with initial values that no reading gives.
    unsettled: Set,
    /// The rules that no move may change for now.
    pub pinned: Set,
    /// The families that are kept out of `unsettled` for now.
    pinned_starts: Set,
    moves: [(Move, usize); 7],
}

impl<'a> MoveSet<'a> {
    pub fn new(words: &mut Arena<'a, u64>, capacity: &Capacity) -> Self {
        Self {
            arguments: words.list(2 * capacity.extent.predicates),
            argument_bounds: words.list(capacity.extent.types + 1),
            changeable: Set::EMPTY,
            unsettled: Set::EMPTY,
            pinned: Set::EMPTY,
            pinned_starts: Set::EMPTY,
            moves: [(Move::DropRule, 0); 7],
        }
    }

    pub fn load(&mut self, scorer: &Scorer<'_>) -> Result<(), Full> {
        let space = &scorer.space;
        self.arguments.clear();
        self.argument_bounds.assign(&[0])?;
        for type_id in 0..space.types.len() as u8 {
            for (shape, predicate) in space.predicates.iter().zip(0..) {
                let sides = if shape.is(Predicate::BINARY) { 0..2 } else { 0..1 };
                let usable = shape
                    .family()
                    .map_or(!shape.is(Predicate::UNUSED) && shape.spread > 0, |_| shape.value == 0);
                let sides =
                    sides.filter(|&side| usable && shape.types[usize::from(side)] == type_id);
                self.arguments.extend(sides.map(|side| Argument { predicate, side }))?;
            }
            self.argument_bounds.push(self.arguments.len() as u16)?;
        }
        self.changeable = space.changeable() & scorer.scope.scored;
        let has_unsettled_start = |&family: &usize| {
            let mut starts =
                (0..scorer.timeline.episodes()).map(|episode| scorer.timeline.lanes(episode).start);
            let variables = 0..space.families[family].variables();
            space.families[family].values > 1
                && (!scorer.trusts(family)
                    || starts.any(|lane| {
                        variables
                            .clone()
                            .any(|variable| !scorer.is_sensed(Place { family, variable, lane }))
                    }))
        };
        self.unsettled = scorer.scope.scored.filter(has_unsettled_start).collect();
        self.pinned_starts = Set::EMPTY;
        let starts: usize = self.unsettled.map(|family| space.families[family].variables()).sum();
        let drives = !(self.changeable & space.latent).is_empty();
        self.moves = [
            (Move::VaryRule, 40),
            (Move::ChangeStart, if starts == 0 { 0 } else { 8 + 2 * starts.min(12) }),
            (Move::ExplainMiss, 16),
            (Move::ReplaceRule, 8),
            (Move::DriveLatent, if drives { 10 } else { 0 }),
            (Move::CopyRule, 6),
            (Move::DropRule, 5),
        ];
        Ok(())
    }

    pub fn pin_starts(&mut self, families: Set) {
        self.pinned_starts = self.unsettled & families;
        self.unsettled = self.unsettled - families;
    }

    /// Lets moves change every rule and every unsettled initial value again.
    pub fn unpin(&mut self) {
        self.pinned = Set::EMPTY;
        self.unsettled |= core::mem::take(&mut self.pinned_starts);
    }

    fn arguments(&self, type_id: u8) -> &[Argument] {
        let bounds = &self.argument_bounds[usize::from(type_id)..];
        &self.arguments[bounds[0].into()..bounds[1].into()]
    }
}

/// Draws one move and makes its edits.
pub(crate) struct Proposer<'p, 'a> {
    pub scorer: &'p mut Scorer<'a>,
    pub move_set: &'p MoveSet<'a>,
    pub template: Option<&'p Template<'p>>,
    pub rng: &'p mut Rng,
}

impl Proposer<'_, '_> {
    #[inline]
    pub fn propose(&mut self) -> Option<()> {
        let chosen = self.rng.weighted(&self.move_set.moves)?;
        match chosen {
            Move::ChangeStart => return self.change_start(),
            Move::ExplainMiss => {
                let rule = self.explain_miss()?;
                return self.add(rule);
            }
            Move::DriveLatent => {
                let family =
                    self.rng.member(self.move_set.changeable & self.scorer.space.latent)?;
                let rule = self.drive(family)?;
                return self.add(rule);
            }
            _ => {}
        }
        let slot = self.rng.member(self.scorer.rulebook.active - self.move_set.pinned)?;
        let mut rule = self.scorer.rulebook.rules[slot];
        match chosen {
            Move::ReplaceRule => {
                let family = rule.head_family(&self.scorer.space);
                rule = if self.scorer.space.latent.has(family) {
                    self.drive(family)?
                } else {
                    self.explain_miss()?
                };
                self.put(slot, rule)
            }
            Move::VaryRule => {
                self.vary(&mut rule)?;
                if self.rng.percent(SECOND_EDIT_CHANCE) {
                    self.vary(&mut rule)?;
                }
                self.put(slot, rule)
            }
            Move::CopyRule => {
                self.contrast(&mut rule)?;
                self.add(rule)
            }
            _ => self.scorer.set_rule(slot, None),
        }
    }

    /// Changes an initial value, or else swaps atoms for like ones: throughout if `crossing` gives this
    /// proposal's number, and else in one place.
    pub fn propose_mend(&mut self, crossing: Option<u32>) -> Option<()> {
        if self.rng.percent(MENDED_START_CHANCE) {
            return self.change_start();
        } else if let Some(number) = crossing {
            return self.cross(number);
        }
        let slot = self.rng.member(self.scorer.rulebook.active)?;
        let mut rule = self.scorer.rulebook.rules[slot];
        self.substitute(&mut rule)?;
        self.put(slot, rule)
    }

    /// Has two rival predicates trade places in every rule, as they do when two wires are crossed.
    fn cross(&mut self, number: u32) -> Option<()> {
        let space = &self.scorer.space;
        let families = (space.sensed | space.inputs).map(|family| space.members(family));
        let pair = pair_to_cross(families, number, self.rng)?;
        let trade = |literal: &mut Literal| {
            let side = pair.iter().position(|&predicate| predicate == literal.predicate);
            side.map(|side| literal.predicate = pair[1 - side]).is_some()
        };
        for slot in self.scorer.rulebook.active {
            let mut rule = self.scorer.rulebook.rules[slot];
            let traded = rule.body_mut().iter_mut().map(trade).filter(|&traded| traded).count();
            if trade(&mut rule.head) || traded > 0 {
                self.put(slot, rule)?;
            }
        }
        Some(())
    }

    fn add(&mut self, rule: Rule) -> Option<()> {
        self.put(self.scorer.free_slot()?, rule)
    }

    fn put(&mut self, slot: usize, rule: Rule) -> Option<()> {
        let rule = rule.finished(&self.scorer.space, self.template)?;
        let family = self.scorer.space.predicate(rule.head.predicate).family()?;
        self.move_set.changeable.has(family).then_some(())?;
        if let Some(template) = self.template {
            let (kind, most) = match rule.is_causal() {
                true => (
                    self.scorer.rulebook.active - self.scorer.rulebook.statics,
                    template.causal_rules,
                ),
                false => (self.scorer.rulebook.statics, template.static_rules),
            };
            ((kind - Set::of(slot)).len() < most.into()).then_some(())?;
        }
        self.scorer.set_rule(slot, Some(rule))
    }

    fn draws_causal(&mut self) -> bool {
        self.template.is_some_and(|template| template.static_rules == 0)
            || self.rng.percent(CAUSAL_CHANCE)
    }
}

/// Two rivals of one family, for the proposal with this `number`. The pairs take turns if there are few
/// enough, since random draws can miss the right one. A proposal that changes an initial value uses up
/// its pair's turn, so a pair can still be missed, and more often the more pairs there are.
fn pair_to_cross<'s>(
    families: impl Iterator<Item = &'s [u16]> + Clone,
    number: u32,
    rng: &mut Rng,
) -> Option<[u16; 2]> {
    // The first predicate of each tail is paired with the rest.
    let mut tails = families.flat_map(|rivals| (0..rivals.len()).map(|first| &rivals[first..]));
    let pairs: usize = tails.clone().map(|tail| tail.len() - 1).sum();
    let mut turn = match pairs <= CROSSING_PROPOSALS as usize {
        true => (number as usize).checked_rem(pairs)?,
        false => rng.below(pairs),
    };
    tails.find_map(|tail| {
        let pair = tail.get(turn + 1).map(|&second| [tail[0], second]);
        turn = turn.saturating_sub(tail.len() - 1);
        pair
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_pair_of_rivals_is_crossed_in_turn() {
        let families: [&[u16]; 3] = [&[0], &[1, 2, 3], &[4, 5]];
        let pair = |number| pair_to_cross(families.into_iter(), number, &mut Rng::new(1)).unwrap();
        assert_eq!([0, 1, 2, 3, 4].map(pair), [[1, 2], [1, 3], [2, 3], [4, 5], [1, 2]]);
    }

    #[test]
    fn nothing_is_crossed_where_no_predicate_has_a_rival() {
        assert_eq!(pair_to_cross([&[0][..], &[1]].into_iter(), 0, &mut Rng::new(1)), None);
    }
}
