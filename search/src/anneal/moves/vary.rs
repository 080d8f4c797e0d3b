//! Moves that make a small change to one rule, and keep it well typed.

use super::Proposer;
use crate::storage::bits::ones;
use crate::theory::rule::{Literal, Rule};
use crate::theory::space::Predicate;
use crate::tuning::anneal::*;

#[derive(Clone, Copy)]
enum Edit {
    DropCondition,
    DropVariable,
    AddCondition,
    SwapCondition,
    Rival,
    Rewire,
    Reverse,
    ChangeHead,
    InsertHop,
    MergeVariables,
    FlipTiming,
}

/// Every edit, with its weight. Conditions come and go most, since that is how a rule is made to fit.
const EDITS: [(Edit, usize); 11] = [
    (Edit::DropCondition, 6),
    (Edit::DropVariable, 3),
    (Edit::AddCondition, 8),
    (Edit::SwapCondition, 4),
    (Edit::Rival, 5),
    (Edit::Rewire, 2),
    (Edit::Reverse, 1),
    (Edit::ChangeHead, 4),
    (Edit::InsertHop, 3),
    (Edit::MergeVariables, 3),
    (Edit::FlipTiming, 1),
];

impl Proposer<'_, '_> {
    pub(super) fn vary(&mut self, rule: &mut Rule) -> Option<()> {
        self.edit(rule, &EDITS)
    }

    /// Swaps an atom for a like one, so that the rule keeps its size.
    pub(super) fn substitute(&mut self, rule: &mut Rule) -> Option<()> {
        self.edit(rule, &[(Edit::Rival, 1), (Edit::Reverse, 1), (Edit::ChangeHead, 1)])
    }

    #[inline]
    fn edit(&mut self, rule: &mut Rule, edits: &[(Edit, usize)]) -> Option<()> {
        (!rule.body().is_empty()).then_some(())?;
        let at = self.rng.below(rule.body().len());
        match self.rng.weighted(edits)? {
            Edit::DropCondition => rule.remove(at),
            Edit::DropVariable => self.drop_variable(rule)?,
            Edit::AddCondition => self.add_condition(rule)?,
            Edit::SwapCondition => {
                self.add_condition(rule)?;
                rule.remove(at);
            }
            Edit::Rival => rule.body_mut()[at] = self.alternative(rule.body()[at])?,
            Edit::Rewire => {
                let side = self.rng.below(2);
                rule.body_mut()[at] = self.rewire(rule, rule.body()[at], side)?;
            }
            Edit::Reverse => {
                let [first, second] = self.scorer.space.predicate(rule.body()[at].predicate).types;
                (first == second).then(|| rule.body_mut()[at].ends.reverse())?;
            }
            Edit::ChangeHead => self.change_head(rule)?,
            Edit::InsertHop => self.insert_hop(rule)?,
            Edit::MergeVariables => self.merge_variables(rule)?,
            Edit::FlipTiming => rule.flip_timing(),
        }
        Some(())
    }

    /// Turns a copy of a rule into its counterpart for another case.
    pub(super) fn contrast(&mut self, rule: &mut Rule) -> Option<()> {
        let chosen = self.rng.below(rule.body().len());
        for (at, literal) in rule.body_mut().iter_mut().enumerate() {
            if at == chosen || self.rng.percent(FURTHER_CONTRAST_CHANCE) {
                *literal = self.alternative(*literal).unwrap_or(*literal);
            }
        }
        match self.rng.below(5) {
            0 | 1 => self.change_head(rule),
            2 => self.vary(rule),
            3 => self.insert_hop(rule),
            _ => Some(()),
        }
    }

    /// The literal with a rival predicate or, failing that, another of the same types.
    fn alternative(&mut self, literal: Literal) -> Option<Literal> {
        let space = &self.scorer.space;
        let original = space.predicate(literal.predicate);
        let rivals = original.family().map_or(&[][..], |family| space.members(family));
        let predicate = if rivals.len() > 1 && self.rng.percent(RIVAL_CHANCE) {
            rivals[(usize::from(original.value) + 1 + self.rng.below(rivals.len() - 1))
                % rivals.len()]
        } else {
            let alike = self.move_set.arguments(original.types[0]).iter().filter(|argument| {
                let other = space.predicate(argument.predicate);
                argument.side == 0
                    && argument.predicate != literal.predicate
                    && (other.types, other.is(Predicate::BINARY))
                        == (original.types, original.is(Predicate::BINARY))
            });
            let argument = self.rng.among(alike)?;
            self.any_alternative(argument.predicate)
        };
        Some(Literal { predicate, ..literal })
    }

    fn any_alternative(&mut self, predicate: u16) -> u16 {
        let family = self.scorer.space.predicate(predicate).family();
        family
            .and_then(|family| self.rng.pick(self.scorer.space.members(family)))
            .unwrap_or(predicate)
    }

    fn any_variable(&mut self, rule: &Rule) -> Option<u8> {
        self.rng.among(ones(rule.body_variables())).map(|variable| variable as u8)
    }

    /// A variable of the rule, other than `except`, that has type `type_id`.
    fn variable_of(&mut self, rule: &Rule, type_id: u8, except: u8) -> Option<u8> {
        let types = rule.types(&self.scorer.space);
        self.rng.among(
            (0..types.len() as u8)
                .filter(|&variable| types[usize::from(variable)] == type_id && variable != except),
        )
    }

    /// Moves one argument of a literal to another variable.
    fn rewire(&mut self, rule: &Rule, mut literal: Literal, side: usize) -> Option<Literal> {
        let predicate = *self.scorer.space.predicate(literal.predicate);
        let variable = self.variable_of(rule, predicate.types[side], literal.ends[side])?;
        literal.ends[side] = variable;
        if !predicate.is(Predicate::BINARY) {
            literal.ends = [variable; 2];
        }
        Some(literal)
    }

    /// Adds a test of a variable, or a relation from it with (mostly) a test at its far end.
    fn add_condition(&mut self, rule: &mut Rule) -> Option<()> {
        let mut from = self.any_variable(rule)?;
        let mut type_id = rule.types(&self.scorer.space)[usize::from(from)];
        if self.rng.percent(UNRELATED_OBJECT_CHANCE) {
            (from, type_id) =
                (rule.fresh_variable()?, self.rng.below(self.scorer.space.types.len()) as u8);
        }
        for _ in 0..3 {
            let argument = self.rng.pick(self.move_set.arguments(type_id))?;
            let predicate = self.any_alternative(argument.predicate);
            let (shape, side) =
                (*self.scorer.space.predicate(predicate), usize::from(argument.side));
            let mut literal = Literal::new(predicate, from, from);
            if !shape.is(Predicate::BINARY) {
                return rule.push(literal);
            }
            type_id = shape.types[1 - side];
            let known =
                self.rng.percent(50).then(|| self.variable_of(rule, type_id, from)).flatten();
            let fresh =
                ones(!(rule.body_variables() | rule.head.variables() | 1 << from) & 0xff).next();
            from = known.or(fresh.map(|variable| variable as u8))?;
            literal.ends[1 - side] = from;
            rule.push(literal)?;
            if known.is_some() || self.rng.percent(LOOSE_END_CHANCE) {
                break;
            }
        }
        Some(())
    }

    fn drop_variable(&mut self, rule: &mut Rule) -> Option<()> {
        let variable = self.rng.among(ones(rule.body_variables() & !rule.head.variables()))?;
        while let Some(at) =
            rule.body().iter().position(|literal| literal.variables() >> variable & 1 != 0)
        {
            rule.remove(at);
        }
        Some(())
    }

    fn change_head(&mut self, rule: &mut Rule) -> Option<()> {
        let binary = self.scorer.space.predicate(rule.head.predicate).is(Predicate::BINARY);
        rule.head = match self.rng.below(4) {
            0 => {
                let family = self.rng.member(self.move_set.changeable)?;
                let shape = *self.scorer.space.shape(family);
                let first = self.variable_of(rule, shape.types[0], u8::MAX)?;
                let second = if shape.is(Predicate::BINARY) {
                    self.variable_of(rule, shape.types[1], u8::MAX)?
                } else {
                    first
                };
                Literal::new(self.rng.pick(self.scorer.space.members(family))?, first, second)
            }
            1 => self.rewire(rule, rule.head, usize::from(binary))?,
            2 if binary => self.rewire(rule, rule.head, 1)?,
            _ => self.alternative(rule.head)?,
        };
        Some(())
    }

    /// Moves an argument one step along a relation within its type: "L" becomes "the letter after L".
    fn insert_hop(&mut self, rule: &mut Rule) -> Option<()> {
        let (fresh, at) = (rule.fresh_variable()?, self.rng.below(2 * rule.body().len()));
        let mut literal = rule.body().get(at).copied().unwrap_or(rule.head);
        let space = &self.scorer.space;
        let predicate = space.predicate(literal.predicate);
        let side = usize::from(self.rng.percent(SECOND_ARGUMENT_CHANCE));
        let type_id = predicate.types[side];
        let hops = self.move_set.arguments(type_id).iter().filter(|argument| {
            let relation = space.predicate(argument.predicate);
            relation.is(Predicate::BINARY) && relation.types == [type_id; 2]
        });
        let argument = self.rng.among(hops)?;
        let mut hop = Literal::new(argument.predicate, fresh, fresh);
        hop.ends[usize::from(argument.side)] = literal.ends[side];
        literal.ends[side] = fresh;
        if !predicate.is(Predicate::BINARY) {
            literal.ends = [fresh; 2];
        }
        *(if at < rule.body().len() { &mut rule.body_mut()[at] } else { &mut rule.head }) = literal;
        rule.push(hop)
    }

    /// Identifies two variables, and drops any relation between them: the inverse of a hop.
    fn merge_variables(&mut self, rule: &mut Rule) -> Option<()> {
        let gone = self.any_variable(rule)?;
        let kept =
            self.variable_of(rule, rule.types(&self.scorer.space)[usize::from(gone)], gone)?;
        while let Some(at) =
            rule.body().iter().position(|literal| literal.variables() == 1 << gone | 1 << kept)
        {
            rule.remove(at);
        }
        let rename = |literal: &mut Literal| {
            literal.ends = literal.ends.map(|end| if end == gone { kept } else { end })
        };
        rule.body_mut().iter_mut().for_each(rename);
        rename(&mut rule.head);
        Some(())
    }
}
