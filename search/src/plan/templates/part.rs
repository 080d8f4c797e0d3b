//! The general parts that templates are grown from, such as properties, timers and rings. Some come
//! with their defining rules as a starting point, which the chain may later change or drop.

use super::survey::Survey;
use crate::score::Focus;
use crate::storage::arena::Full;
use crate::storage::rng::Rng;
use crate::theory::builder::Builder;
use crate::theory::draft::Draft;
use crate::theory::space::{Predicate, Space};
use crate::tuning::plan::*;
use apperception_core::PredicateId;
use apperception_core::Statement::Initially;
use bytemuck::{Pod, Zeroable};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Exclusive properties of a type. Rules may head them only if it `changes`.
    Property { changes: bool },
    /// A `unique` relation, likewise.
    Relation { changes: bool },
    /// Phases that count down, and start again from a rate that each subject has.
    Timer,
    /// A cycle of phases for each subject alone, as long as its pace. A rule that tests a phase is then
    /// about one subject, so subjects are learned apart. Ordinary moves then merge two that are alike:
    /// one starts in the other's cycle, and the rules that this leaves idle are dropped.
    Cycles,
    /// A cycle of new objects that hold values, which a sensed family shows in turn. If it `drifts`,
    /// each value stays, rises or falls along a background order whenever it is shown.
    Ring { drifts: bool },
    /// More objects of a sensed type, in a cycle along which a sensed family's values pass.
    Relay,
    /// A sensed family's value one step ago.
    Echo,
}

impl Kind {
    pub const FIXED_PROPERTY: Self = Self::Property { changes: false };
    pub const FIXED_RELATION: Self = Self::Relation { changes: false };
    pub const ALL: [Self; 10] = [
        Self::FIXED_PROPERTY,
        Self::Property { changes: true },
        Self::FIXED_RELATION,
        Self::Relation { changes: true },
        Self::Timer,
        Self::Ring { drifts: false },
        Self::Ring { drifts: true },
        Self::Relay,
        Self::Echo,
        Self::Cycles,
    ];
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Part {
    kind: u8,
    /// A type or, for the kinds that serve a sensed family, that family.
    subject: u8,
    /// The second type of a relation, or else a number of values, objects or steps.
    detail: u8,
}

/// What a run must know about the parts that its draft has just been given.
#[derive(Default)]
pub(crate) struct NewParts {
    /// The latent predicates that may change, and so may head rules, though none heads one yet.
    pub fluents: heapless::Vec<PredicateId, 16>,
    /// The latent predicates whose initial values a survey gave, which the run keeps at first.
    pub pinned: heapless::Vec<PredicateId, 16>,
}

impl NewParts {
    fn release_if(&mut self, changes: bool, predicate: PredicateId) -> Result<(), Full> {
        if changes { self.fluents.push(predicate).map_err(|_| Full) } else { Ok(()) }
    }

    fn pin_if(&mut self, is_seeded: bool, predicate: PredicateId) -> Result<(), Full> {
        if is_seeded { self.pinned.push(predicate).map_err(|_| Full) } else { Ok(()) }
    }
}

/// The first background relation that could lead each value of a `unique` family to a next one.
pub(super) fn order_of(space: &Space<'_>, family: usize) -> Option<PredicateId> {
    let values = space.shape(family).types[1];
    let is_order = |relation: &Predicate| {
        relation.is(Predicate::BACKGROUND)
            && relation.is(Predicate::BINARY)
            && relation.types == [values; 2]
            // At most one fact for each value, as in a successor relation.
            && relation.spread <= relation.rows
    };
    let order = space.predicates.iter().position(is_order)?;
    space.families[family].is_unique().then_some(PredicateId(order as u16))
}

impl Part {
    pub fn new(kind: Kind, subject: u8, detail: u8) -> Self {
        let index = Kind::ALL.iter().take_while(|&&listed| listed != kind).count();
        Self { kind: index as u8, subject, detail }
    }

    pub fn kind(self) -> Kind {
        Kind::ALL[usize::from(self.kind)]
    }

    pub fn code(self) -> u64 {
        u64::from(u32::from_le_bytes([self.kind, self.subject, self.detail, 1]))
    }

    /// A likely part for a signature whose first `given_types` types are the task's.
    pub fn draw(
        space: &Space<'_>,
        given_types: usize,
        focus: Focus,
        rng: &mut Rng,
    ) -> Option<Self> {
        let family = focus.map(usize::from).or_else(|| rng.member(space.sensed))?;
        let shape = space.shape(family);
        let [subject, value] = shape.types;
        let relational = usize::from(shape.is(Predicate::BINARY));
        let several = usize::from(space.objects(subject) > 1);
        let sensed_type = space.shape(rng.member(space.sensed)?).types[0];
        let any_type = if sensed_type != subject && rng.percent(SENSED_TARGET_CHANCE) {
            sensed_type
        } else {
            rng.below(space.types.len()) as u8
        };
        let invented = (given_types + rng.below(space.types.len() - given_types)) as u8;
        let has_invented = usize::from(space.types.len() > given_types);
        let values = rng.weighted(&PART_VALUES)?;
        let objects = rng.weighted(&PART_OBJECTS)?;
        // Unseen sensors would need values for the families that a focused run leaves out.
        let whole = usize::from(focus.is_none());
        let echoed =
            if rng.percent(50) { family } else { rng.member(space.sensed | space.inputs)? };
        let property =
            |changes, subject, values| Self::new(Kind::Property { changes }, subject, values);
        let relation = |changes, target| Self::new(Kind::Relation { changes }, subject, target);
        let ring = |drifts| Self::new(Kind::Ring { drifts }, family as u8, objects);
        let subjects = space.objects(subject).min(6) as u8;
        rng.weighted(&[
            (property(true, subject, values), 14),
            (property(false, subject, values.min(subjects)), several * 10),
            (property(false, invented, values.min(3)), has_invented * 30),
            (property(true, invented, 2), has_invented * 3),
            (property(false, value, 2), relational),
            (relation(false, subject), several * 6),
            (relation(false, any_type), usize::from(any_type != subject) * 10),
            (relation(true, value), relational * 12),
            (relation(true, any_type), usize::from(space.objects(any_type) > 1) * 2),
            (Self::new(Kind::Timer, subject, values.max(FEWEST_TIMER_RATES)), several * 20),
            (ring(false), 8),
            (ring(true), order_of(space, family).map_or(0, |_| 6)),
            (Self::new(Kind::Relay, family as u8, objects - 1), whole * 4),
            (Self::new(Kind::Echo, echoed as u8, 0), 8),
        ])
    }

    fn applies_to(self, space: &Space<'_>) -> bool {
        let family = usize::from(self.subject);
        let is_type =
            |type_id: u8| usize::from(type_id) < space.types.len() && space.objects(type_id) > 0;
        match self.kind() {
            Kind::Property { .. } | Kind::Timer | Kind::Cycles => {
                is_type(self.subject) && self.detail >= 2
            }
            Kind::Relation { .. } => is_type(self.subject) && is_type(self.detail),
            Kind::Ring { .. } | Kind::Relay => {
                family < space.families.len() && space.sensed.has(family) && self.detail >= 1
            }
            Kind::Echo => family < space.families.len() && self.detail == 0,
        }
    }

    /// Appends the part to a draft of the surveyed signature. Fails if it does not apply there.
    pub fn grow(
        self,
        draft: &mut Draft<'_>,
        survey: &mut Survey<'_>,
        new_parts: &mut NewParts,
        rng: &mut Rng,
    ) -> Result<(), Full> {
        let space = survey.space;
        if !self.applies_to(space) {
            return Err(Full);
        }
        let (size, family) = (usize::from(self.detail), usize::from(self.subject));
        let sensors = || space.subject_type(family);
        let mut builder = Builder::new(draft);
        match self.kind() {
            Kind::Property { changes } => {
                let property = builder.alternatives(self.subject, None, size)?;
                new_parts.release_if(changes, property)
            }
            Kind::Relation { changes } => {
                let relation = builder.relation(self.subject, self.detail)?;
                let types = [self.subject, self.detail];
                new_parts
                    .pin_if(!changes && survey.seed_link(draft, types, relation, rng)?, relation)?;
                new_parts.release_if(changes, relation)
            }
            Kind::Timer => {
                let phases = builder.alternatives(self.subject, None, size)?;
                let rates = builder.count_down(self.subject, phases, size)?;
                let is_seeded = survey.draw_paces(self.subject, size, rng, |object, pace| {
                    let starts = [phases.0 + pace.wait as u16, rates.0 + pace.period as u16 - 1];
                    draft.extend(starts.map(|id| Initially(0, PredicateId(id).of(object))))
                })?;
                // Only the first episode is surveyed, and the others may start in other phases.
                new_parts.pin_if(is_seeded && survey.task.episodes() == 1, phases)?;
                new_parts.pin_if(is_seeded, rates)
            }
            Kind::Cycles => {
                let phases = builder.next_predicate()?;
                let is_seeded = survey.draw_paces(self.subject, size, rng, |object, pace| {
                    builder.cycle_of_phases(self.subject, object, pace)
                })?;
                is_seeded.then_some(()).ok_or(Full)?;
                builder.exclusive_since(phases)?;
                new_parts.pin_if(survey.task.episodes() == 1, phases)
            }
            Kind::Ring { drifts } => {
                let nodes = builder.new_type(size)?;
                let next = builder.relation(nodes, nodes)?;
                let pointer = builder.relation(sensors(), nodes)?;
                builder.cycle(next, size)?;
                builder.advance(pointer, next)?;
                let table = builder.table(space, family, nodes)?;
                builder.read_out(space, family, pointer, table)?;
                if drifts {
                    builder.drift(nodes, [pointer, table, order_of(space, family).ok_or(Full)?])?;
                }
                new_parts.release_if(!drifts, table)
            }
            Kind::Relay => {
                builder.objects(sensors(), size)?;
                let link = builder.relation(sensors(), sensors())?;
                builder.cycle(link, space.objects(sensors()) + size)?;
                builder.relay(space, family, link)
            }
            Kind::Echo => {
                let memory = builder.table(space, family, sensors())?;
                builder.remember(space, family, memory)
            }
        }
    }
}
