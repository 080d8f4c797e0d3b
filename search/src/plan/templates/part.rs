//! The general parts that templates are grown from, such as counters, rings and registers. Some come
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
use bytemuck::{Pod, Zeroable};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Exclusive properties of a type that never change.
    Trait,
    /// Exclusive properties that do.
    Mode,
    /// A `unique` relation that never changes.
    Link,
    /// One that does.
    Register,
    /// A mode that cycles through its values.
    Counter,
    /// A mode that counts down, and starts again from a value that a trait gives each subject.
    Timer,
    /// A cycle of new objects, with a pointer that goes round it.
    Clock,
    /// A clock whose objects carry fixed values, which a sensed family shows in turn.
    Ring,
    /// A ring whose values can change.
    Tape,
    /// A ring whose values each stay, rise or fall along a background order whenever they are shown.
    Drift,
    /// More objects of a type, and a link among them all.
    Unseen,
    /// Unseen objects, with a sensed family's values passing along the link.
    Relay,
    /// A sensed family's value one step ago.
    Echo,
}

impl Kind {
    pub const ALL: [Self; 13] = [
        Self::Trait,
        Self::Mode,
        Self::Link,
        Self::Register,
        Self::Counter,
        Self::Timer,
        Self::Clock,
        Self::Ring,
        Self::Tape,
        Self::Drift,
        Self::Unseen,
        Self::Relay,
        Self::Echo,
    ];
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Part {
    kind: u8,
    /// A type or, for the kinds that serve a sensed family, that family.
    subject: u8,
    /// The second type of a relation, or else a number of values or objects.
    detail: u8,
}

/// What a run must know about the parts that its draft has just been given.
#[derive(Default)]
pub(crate) struct NewParts {
    /// The latent predicates that may change, and so may head rules, though none heads one yet.
    pub fluents: heapless::Vec<PredicateId, 16>,
    /// The latent predicates whose initial values were read from the data.
    pub seeded: heapless::Vec<PredicateId, 16>,
}

/// The first background relation that could lead each value of a `unique` family to a next one.
fn order_of(space: &Space<'_>, family: usize) -> Option<PredicateId> {
    let values = space.shape(family).types[1];
    let is_order = |relation: &Predicate| {
        relation.is(Predicate::BACKGROUND)
            && relation.is(Predicate::BINARY)
            && relation.types == [values; 2]
            && relation.spread <= relation.rows
    };
    let order = space.predicates.iter().position(is_order)?;
    space.families[family].is_unique().then_some(PredicateId(order as u16))
}

impl Part {
    pub fn new(kind: Kind, subject: u8, detail: u8) -> Self {
        Self { kind: kind as u8, subject, detail }
    }

    pub fn kind(self) -> Kind {
        Kind::ALL[usize::from(self.kind)]
    }

    pub fn enlarge(&mut self) {
        if !matches!(self.kind(), Kind::Link | Kind::Register | Kind::Echo) {
            self.detail = self.detail.saturating_add(1);
        }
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
        rng.weighted(&[
            (Self::new(Kind::Mode, subject, values), 14),
            (
                Self::new(Kind::Trait, subject, values.min(space.objects(subject).min(6) as u8)),
                several * 10,
            ),
            (Self::new(Kind::Trait, invented, values.min(3)), has_invented * 30),
            (Self::new(Kind::Mode, invented, 2), has_invented * 3),
            (Self::new(Kind::Trait, value, 2), relational),
            (Self::new(Kind::Link, subject, subject), several * 6),
            (Self::new(Kind::Link, subject, any_type), usize::from(any_type != subject) * 10),
            (Self::new(Kind::Register, subject, value), relational * 12),
            (
                Self::new(Kind::Register, subject, any_type),
                usize::from(space.objects(any_type) > 1) * 2,
            ),
            (Self::new(Kind::Counter, subject, values), 6),
            (Self::new(Kind::Timer, subject, values.max(FEWEST_TIMER_RATES)), several * 20),
            (Self::new(Kind::Clock, subject, objects), 2),
            (Self::new(Kind::Ring, family as u8, objects), 2),
            (Self::new(Kind::Tape, family as u8, objects), 8),
            (
                Self::new(Kind::Drift, family as u8, objects),
                order_of(space, family).map_or(0, |_| 6),
            ),
            (Self::new(Kind::Unseen, subject, objects - 1), whole * 4),
            (Self::new(Kind::Relay, family as u8, objects - 1), whole * 4),
            (Self::new(Kind::Echo, echoed as u8, 0), 8),
        ])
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
        let (kind, size, family) =
            (self.kind(), usize::from(self.detail), usize::from(self.subject));
        let is_type =
            |type_id: u8| usize::from(type_id) < space.types.len() && space.objects(type_id) > 0;
        let applies = match kind {
            Kind::Trait | Kind::Mode | Kind::Counter | Kind::Timer | Kind::Clock => {
                is_type(self.subject) && size >= 2
            }
            Kind::Link | Kind::Register => is_type(self.subject) && is_type(self.detail),
            Kind::Unseen => is_type(self.subject) && size >= 1,
            Kind::Ring | Kind::Tape | Kind::Drift | Kind::Relay => {
                family < space.families.len() && space.sensed.has(family) && size >= 1
            }
            Kind::Echo => family < space.families.len() && size == 0,
        };
        if !applies {
            return Err(Full);
        }
        let subject = match kind {
            Kind::Ring | Kind::Tape | Kind::Drift | Kind::Relay | Kind::Echo => {
                space.shape(family).types[0]
            }
            _ => self.subject,
        };
        let mut builder = Builder::new(draft);
        let main = match kind {
            Kind::Trait | Kind::Mode | Kind::Counter => {
                builder.alternatives(subject, None, size)?
            }
            Kind::Timer => builder.alternatives(subject, None, size)?,
            Kind::Link | Kind::Register => builder.relation(subject, self.detail)?,
            Kind::Clock | Kind::Ring | Kind::Tape | Kind::Drift => {
                let nodes = builder.new_type(size)?;
                let (next, pointer) =
                    (builder.relation(nodes, nodes)?, builder.relation(subject, nodes)?);
                builder.cycle(next, size)?;
                builder.advance(pointer, next)?;
                if kind == Kind::Clock {
                    return Ok(());
                }
                let table = builder.table(space, family, nodes)?;
                builder.read_out(space, family, pointer, table)?;
                if kind == Kind::Drift {
                    builder.drift(nodes, [pointer, table, order_of(space, family).ok_or(Full)?])?;
                }
                table
            }
            Kind::Unseen | Kind::Relay => {
                builder.objects(subject, size)?;
                let link = builder.relation(subject, subject)?;
                builder.cycle(link, space.objects(subject) + size)?;
                link
            }
            Kind::Echo => builder.table(space, family, subject)?,
        };
        match kind {
            Kind::Mode | Kind::Register | Kind::Tape => {
                new_parts.fluents.push(main).map_err(|_| Full)
            }
            Kind::Counter => builder.count_round(main, size),
            Kind::Timer => {
                builder.count_down(subject, main, size)?;
                if survey.seed_timer(draft, subject, main, size, rng)? {
                    let rates = PredicateId(main.0 + size as u16);
                    new_parts.seeded.extend_from_slice(&[main, rates]).map_err(|_| Full)?;
                }
                Ok(())
            }
            Kind::Link => match survey.seed_link(draft, [subject, self.detail], main, rng)? {
                true => new_parts.seeded.push(main).map_err(|_| Full),
                false => Ok(()),
            },
            Kind::Relay => builder.relay(space, family, main),
            Kind::Echo => builder.remember(space, family, main),
            _ => Ok(()),
        }
    }
}
