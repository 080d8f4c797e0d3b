//! Proposes new rules by abduction from the trace. It takes a head that should hold, walks outward
//! through the atoms that held just before it, and puts variables for the objects. Such a rule is sure
//! to fire and to be right at least once, which a random one seldom is.

use super::Proposer;
use crate::score::Place;
use crate::theory::rule::{Literal, Rule, VARIABLE_NAMES};
use crate::theory::space::Predicate;
use crate::tuning::anneal::*;

/// A rule under construction, with the object behind each of its variables.
struct Walk {
    rule: Rule,
    lane: usize,
    /// The type and the object.
    objects: heapless::Vec<(u8, usize), VARIABLE_NAMES>,
}

impl Walk {
    fn type_of(&self, variable: usize) -> u8 {
        let (type_id, _) = self.objects[variable];
        type_id
    }

    fn known(&self, type_id: u8, object: usize) -> Option<u8> {
        self.objects.iter().position(|&known| known == (type_id, object)).map(|at| at as u8)
    }

    fn introduce(&mut self, type_id: u8, object: usize) -> Option<u8> {
        self.objects.push((type_id, object)).ok()?;
        Some(self.objects.len() as u8 - 1)
    }

    fn name(&mut self, type_id: u8, object: usize) -> Option<u8> {
        self.known(type_id, object).or_else(|| self.introduce(type_id, object))
    }
}

impl Proposer<'_, '_> {
    /// A rule that concludes a missed reading or, if none is missed, any reading.
    pub(super) fn explain_miss(&mut self) -> Option<Rule> {
        let place = self.scorer.any_miss(self.rng).or_else(|| {
            let family = self.rng.member(self.move_set.changeable & self.scorer.space.sensed)?;
            self.any_place(family)
        })?;
        let atom =
            self.scorer.space.atom(place.family, place.variable, self.scorer.reading(place)?);
        let causal = !self.scorer.is_start(place.lane) && self.draws_causal();
        let mut walk = Walk {
            rule: Rule::default(),
            lane: place.lane - usize::from(causal),
            objects: heapless::Vec::new(),
        };
        let predicate = *self.scorer.space.predicate(atom.predicate.0);
        let first = walk.name(predicate.types[0], atom.first.index())?;
        let binary = predicate.is(Predicate::BINARY);
        let second =
            if binary { walk.name(predicate.types[1], atom.second.index())? } else { first };
        walk.rule = Rule::new(Literal::new(atom.predicate.0, first, second), causal);
        self.grow(&mut walk)?;
        Some(walk.rule)
    }

    /// A rule that fires somewhere and gives a latent family any value.
    pub(super) fn drive(&mut self, family: usize) -> Option<Rule> {
        let place = self.any_place(family)?;
        let value = self.rng.below(self.scorer.space.families[family].values());
        let atom = self.scorer.space.atom(family, place.variable, value);
        let predicate = *self.scorer.space.predicate(atom.predicate.0);
        let mut walk =
            Walk { rule: Rule::default(), lane: place.lane, objects: heapless::Vec::new() };
        let subject = walk.name(predicate.types[0], atom.first.index())?;
        let causal = self.draws_causal() || self.draws_causal();
        walk.rule = Rule::new(Literal::new(atom.predicate.0, subject, subject), causal);
        self.grow(&mut walk)?;
        if predicate.is(Predicate::BINARY) {
            let fitting =
                (0..walk.objects.len()).filter(|&at| walk.type_of(at) == predicate.types[1]);
            let last = fitting.clone().next_back().filter(|_| self.rng.percent(LATEST_FIT_CHANCE));
            walk.rule.head.ends[1] = last.or_else(|| self.rng.among(fitting))? as u8;
        }
        Some(walk.rule)
    }

    fn any_place(&mut self, family: usize) -> Option<Place> {
        let variable = self.rng.below(self.scorer.space.families[family].variables());
        Some(Place { family, variable, lane: self.scorer.any_live_lane(self.rng)? })
    }

    fn grow(&mut self, walk: &mut Walk) -> Option<()> {
        let length = self.rng.weighted(&BODY_LENGTHS)?;
        // A variable that one atom alone mentions says little, so the walk goes on from there.
        let mut loose = None;
        for _ in 0..2 * length + 4 {
            let unsafe_variables = walk.rule.head.variables() & !walk.rule.body_variables();
            let short = walk.rule.body().len() < length;
            let from = match (loose, self.rng.bit(unsafe_variables)) {
                (Some(variable), _)
                    if self.rng.percent(if short {
                        WALK_ON_CHANCE[0]
                    } else {
                        WALK_ON_CHANCE[1]
                    }) =>
                {
                    variable
                }
                (_, Some(variable)) => variable as u8,
                _ if !short => break,
                _ if self.rng.percent(UNRELATED_OBJECT_CHANCE) => self.unrelated_object(walk)?,
                _ => self.rng.below(walk.objects.len()) as u8,
            };
            let before = walk.objects.len();
            if let Some(literal) =
                self.observe(walk, from).filter(|literal| !walk.rule.body().contains(literal))
            {
                walk.rule.push(literal)?;
                loose = (walk.objects.len() > before).then_some(before as u8);
            }
        }
        Some(())
    }

    /// Any object, for a condition that no relation leads to.
    fn unrelated_object(&mut self, walk: &mut Walk) -> Option<u8> {
        let type_id = self.rng.below(self.scorer.space.types.len()) as u8;
        let objects = self.scorer.space.objects(type_id);
        (objects > 0).then_some(())?;
        walk.name(type_id, self.rng.below(objects))
    }

    /// An atom that holds of the object behind `from`.
    fn observe(&mut self, walk: &mut Walk, from: u8) -> Option<Literal> {
        let (type_id, object) = walk.objects[usize::from(from)];
        let argument = self.rng.pick(self.move_set.arguments(type_id))?;
        let (space, side) = (&self.scorer.space, usize::from(argument.side));
        let shape = space.predicate(argument.predicate);
        let alternatives = shape
            .family()
            .map_or(core::slice::from_ref(&argument.predicate), |family| space.members(family));
        if !shape.is(Predicate::BINARY) {
            let holding =
                alternatives.iter().find(|&&id| self.scorer.holds(id, object, walk.lane))?;
            return Some(Literal::new(*holding, from, from));
        }
        let (predicate, other_type) = (self.rng.pick(alternatives)?, shape.types[1 - side]);
        let partners = self.scorer.partners(predicate, side, object, walk.lane);
        let (mut chosen, mut known, mut seen) = (None, None, 0);
        for partner in partners {
            seen += 1;
            if seen == 1 || self.rng.below(seen) == 0 {
                chosen = Some(partner);
            }
            known = known.or(walk.known(other_type, partner));
        }
        let other = match known {
            Some(variable) if self.rng.percent(KNOWN_OBJECT_CHANCE) => variable,
            _ => walk.introduce(other_type, chosen?)?,
        };
        Some(if side == 0 {
            Literal::new(predicate, from, other)
        } else {
            Literal::new(predicate, other, from)
        })
    }
}
