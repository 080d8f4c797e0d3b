//! Well-formed theories and tasks from a fuzzer's bytes.
//!
//! ```
//! use apperception_core::{Monitor, fuzzing::World};
//! use arbitrary::{Arbitrary, Unstructured};
//!
//! let world = World::arbitrary(&mut Unstructured::new(b"bytes from your fuzzer"))?;
//! let storage = vec![0; Monitor::storage_needed(world.theory())?];
//! let mut monitor = Monitor::new(world.theory(), world.task().tolerance(), storage)?;
//! for readings in world.task().steps(0) {
//!     let _ = monitor.step(readings); // Drive your own integration here.
//! }
//! # Ok::<(), Box<dyn core::error::Error>>(())
//! ```

use crate::Statement::{self, *};
use crate::{Atom, Evaluator, ObjectId, PredicateId, Task, Tolerance, TypeId, Variable, Weight};
use arbitrary::{Arbitrary, Result, Unstructured};
use std::{vec, vec::Vec};

/// A well-formed theory and a task that it extends. The theory may or may not make sense of it.
#[derive(Clone, Debug)]
pub struct World {
    theory: Vec<Statement>,
    signature: usize,
    readings: Vec<Atom>,
    step_ends: Vec<u32>,
    episode_ends: Vec<u32>,
    tolerance: Tolerance,
}

impl World {
    /// The theory, which starts with the task's signature.
    pub fn theory(&self) -> &[Statement] {
        &self.theory
    }

    /// The task. Most of its readings come from the theory's trace.
    #[expect(
        clippy::missing_panics_doc,
        reason = "only `arbitrary` makes a world, and its lists agree"
    )]
    pub fn task(&self) -> Task<'_> {
        Task::new(
            &self.theory[..self.signature],
            &self.readings,
            &self.step_ends,
            &self.episode_ends,
        )
        .expect("the lists were built in step with each other")
        .with_tolerance(self.tolerance)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Explained,
    Input,
    Background,
}

#[derive(Clone, Copy)]
struct Predicate {
    id: PredicateId,
    first: TypeId,
    second: Option<TypeId>,
    role: Role,
}

#[derive(Default)]
struct Builder {
    theory: Vec<Statement>,
    objects: Vec<u16>,
    predicates: Vec<Predicate>,
    /// The sets of rival atoms, with the role of their predicates.
    groups: Vec<(Role, Vec<Atom>)>,
}

/// True with a chance of about one in `times`, and false once the bytes run out.
fn rarely(bytes: &mut Unstructured<'_>, times: u8) -> Result<bool> {
    Ok(bytes.int_in_range(1..=times)? == times)
}

impl Builder {
    fn any_type(&self, bytes: &mut Unstructured<'_>) -> Result<TypeId> {
        Ok(TypeId(bytes.choose_index(self.objects.len())? as u16))
    }

    fn declare(&mut self, first: TypeId, second: Option<TypeId>, role: Role) -> Predicate {
        let id = PredicateId(self.predicates.len() as u16);
        self.theory.push(second.map_or(Unary(id, first), |second| Binary(id, first, second)));
        self.theory.extend((role == Role::Input).then_some(Input(id)));
        self.predicates.push(Predicate { id, first, second, role });
        self.predicates[id.index()]
    }

    fn atoms(&self, predicate: Predicate) -> Vec<Atom> {
        let seconds = predicate.second.map_or(1, |type_id| self.objects[type_id.index()]);
        let pairs = (0..self.objects[predicate.first.index()])
            .flat_map(|first| (0..seconds).map(move |second| (first, second)));
        pairs
            .map(|(first, second)| predicate.id.between(ObjectId(first), ObjectId(second)))
            .collect()
    }

    fn add_unique(&mut self, predicate: Predicate, values: TypeId) {
        self.theory.push(Unique(predicate.id));
        let atoms = self.atoms(predicate);
        let rows = atoms.chunks(self.objects[values.index()].into());
        self.groups.extend(rows.map(|row| (predicate.role, row.to_vec())));
    }

    fn add_xor(&mut self, members: &[Predicate]) {
        self.theory.push(Either(members[0].id));
        self.theory.extend(members[1..].iter().map(|member| Or(member.id)));
        for atom in self.atoms(members[0]) {
            let rivals = members.iter().map(|member| Atom { predicate: member.id, ..atom });
            self.groups.push((members[0].role, rivals.collect()));
        }
    }

    fn add_family(&mut self, bytes: &mut Unstructured<'_>, role: Role) -> Result<()> {
        let (first, other) = (self.any_type(bytes)?, self.any_type(bytes)?);
        let kind = bytes.int_in_range(0..=15)?;
        if let 9..=13 = kind {
            let predicate = self.declare(first, Some(other), role);
            self.add_unique(predicate, other);
            return Ok(());
        }
        let second = (kind == 14).then_some(other);
        let count = bytes.int_in_range(2..=3)?;
        let mut members: Vec<_> = (0..count).map(|_| self.declare(first, second, role)).collect();
        if kind == 15 {
            let alike = |predicate: &&Predicate| {
                (predicate.first, predicate.second, predicate.role) == (first, second, role)
            };
            members.extend(self.predicates[..members[0].id.index()].iter().find(alike));
        }
        self.add_xor(&members);
        Ok(())
    }

    /// An `xor` of two explained predicates and one that is background or, at times, an input.
    fn add_mixed_family(&mut self, bytes: &mut Unstructured<'_>) -> Result<()> {
        let type_id = TypeId(0);
        let role = if rarely(bytes, 4)? { Role::Input } else { Role::Background };
        let members =
            [Role::Explained, Role::Explained, role].map(|role| self.declare(type_id, None, role));
        self.add_xor(&members);
        if role == Role::Background {
            // Mostly the last object, which a wave along the chain takes longest to reach.
            let last = self.objects[0] - 1;
            let object = if rarely(bytes, 3)? { bytes.int_in_range(0..=last)? } else { last };
            let fact = members[2].id.of(ObjectId(object));
            self.theory.push(Background(fact));
            self.groups.retain(|(_, group)| !group.contains(&fact));
            self.groups
                .iter_mut()
                .for_each(|(_, group)| group.retain(|atom| atom.predicate != fact.predicate));
        }
        Ok(())
    }

    /// One value that spreads along a background relation from the first object, so that a trace has a
    /// lead-in as long as the chain.
    fn add_wave(&mut self, bytes: &mut Unstructured<'_>) -> Result<Option<[PredicateId; 2]>> {
        let find = |role, second| {
            let mut all = self.predicates.iter();
            all.find(|predicate| {
                (predicate.role, predicate.first, predicate.second) == (role, TypeId(0), second)
            })
            .map(|predicate| predicate.id)
        };
        let Some((lit, next)) =
            find(Role::Explained, None).zip(find(Role::Background, Some(TypeId(0))))
        else {
            return Ok(None);
        };
        let (dark, [x, y]) = (PredicateId(lit.0 + 1), [0, 1].map(Variable));
        self.theory.extend([If(lit.of(x)), If(next.between(x, y))]);
        self.theory.extend(rarely(bytes, 2)?.then_some(If(dark.of(y))));
        self.theory.push(Next(lit.of(y)));
        Ok(Some([lit, dark]))
    }

    /// A relation from each object of a type to one of the first type, mostly as a chain.
    fn add_background(&mut self, bytes: &mut Unstructured<'_>, type_id: TypeId) -> Result<()> {
        let relation = self.declare(type_id, Some(TypeId(0)), Role::Background).id;
        for object in 0..self.objects[type_id.index()] {
            let step = if rarely(bytes, if self.objects[0] > 40 { 200 } else { 12 })? {
                bytes.int_in_range(0..=3)?
            } else {
                1
            };
            let other = ObjectId((object + step) % self.objects[0]);
            self.theory.push(Background(relation.between(ObjectId(object), other)));
        }
        Ok(())
    }

    /// A `chained` rule is short and static, and reads what the rule before it concludes.
    fn add_rule(&mut self, bytes: &mut Unstructured<'_>, chained: bool) -> Result<()> {
        // Three variables for each type.
        let variable = |bytes: &mut Unstructured<'_>, type_id: TypeId| -> Result<Variable> {
            Ok(Variable(type_id.0 as u8 * 3 + [0, 0, 0, 1, 1, 2][bytes.choose_index(6)?]))
        };
        let (mut body, mut used) = (Vec::new(), Vec::new());
        let mut source = match self.theory.last() {
            Some(Then(head)) if chained => Some(self.predicates[head.predicate.index()]),
            _ => None,
        };
        for _ in 0..bytes.int_in_range(1..=if chained { 2 } else { 4 })? {
            let predicate = source.take().unwrap_or(*bytes.choose(&self.predicates)?);
            let first = variable(bytes, predicate.first)?;
            let second = predicate.second.map(|type_id| variable(bytes, type_id)).transpose()?;
            used.extend([first].into_iter().chain(second));
            body.push(If(predicate.id.between(first, second.unwrap_or_default())));
        }
        let of_type = |type_id: TypeId| -> Vec<Variable> {
            used.iter().copied().filter(|variable| u16::from(variable.0 / 3) == type_id.0).collect()
        };
        let safe = |predicate: &&Predicate| {
            [predicate.first]
                .into_iter()
                .chain(predicate.second)
                .all(|type_id| !of_type(type_id).is_empty())
        };
        let heads: Vec<_> = self
            .predicates
            .iter()
            .filter(|predicate| predicate.role == Role::Explained)
            .filter(safe)
            .collect();
        if let Ok(head) = bytes.choose(&heads) {
            let first = *bytes.choose(&of_type(head.first))?;
            let second =
                head.second.map(|type_id| bytes.choose(&of_type(type_id)).copied()).transpose()?;
            let head = head.id.between(first, second.unwrap_or_default());
            body.push(if chained || rarely(bytes, 3)? { Then(head) } else { Next(head) });
            self.theory.extend(body);
        }
        Ok(())
    }

    /// A step may not hold two rivals, which constraints that share a predicate could bring about.
    fn without_rivals(&self, mut step: Vec<Atom>) -> Vec<Atom> {
        for (_, group) in &self.groups {
            let mut taken = false;
            step.retain(|atom| !group.contains(atom) || !core::mem::replace(&mut taken, true));
        }
        step
    }

    /// One atom from each group of a role, leaving out about one in `gaps`.
    fn choose(&self, bytes: &mut Unstructured<'_>, role: Role, gaps: u8) -> Result<Vec<Atom>> {
        let mut atoms: Vec<Atom> = Vec::new();
        for (_, group) in self.groups.iter().filter(|(group_role, _)| *group_role == role) {
            if !rarely(bytes, gaps)? && !group.iter().any(|atom| atoms.contains(atom)) {
                atoms.push(*bytes.choose(group)?);
            }
        }
        Ok(atoms)
    }
}

impl<'a> Arbitrary<'a> for World {
    fn arbitrary(bytes: &mut Unstructured<'a>) -> Result<Self> {
        let mut builder = Builder::default();
        // These two come from the length and use up no byte, so that saved findings keep their worlds.
        let (has_wave, mixing) = (bytes.len() % 24 == 7, bytes.len() / 24);
        for type_id in 0..bytes.int_in_range(1..=2)? {
            // Now and then a type spans more than one word of a state.
            let count = match () {
                () if has_wave && type_id == 0 => 44,
                () if rarely(bytes, 48)? => 34,
                () => bytes.int_in_range(1..=3)?,
            };
            builder.objects.push(count);
            builder.theory.push(Objects(TypeId(type_id), count));
            if !rarely(bytes, 8)? {
                builder.add_background(bytes, TypeId(type_id))?;
            }
        }
        match mixing % if has_wave { 2 } else { 7 } == 1 {
            true => builder.add_mixed_family(bytes)?,
            false => builder.add_family(bytes, Role::Explained)?,
        }
        if rarely(bytes, 4)? {
            builder.add_family(bytes, Role::Input)?;
        }
        let (signature, sensed) = (builder.theory.len(), builder.predicates.len());
        for _ in 0..bytes.int_in_range(0..=2)? {
            builder.add_family(bytes, Role::Explained)?;
        }
        let wave = if has_wave { builder.add_wave(bytes)? } else { None };
        let rules = bytes.int_in_range(0..=if has_wave { 1 } else { 5 })?;
        for rule in 0..rules {
            builder.add_rule(bytes, rules == 5 && rule < 4)?;
        }
        let episodes = bytes.int_in_range(1..=2)?;
        for episode in 0..episodes {
            let mut atoms =
                builder.choose(bytes, Role::Explained, if has_wave { 255 } else { 40 })?;
            atoms.retain(|atom| builder.predicates[atom.predicate.index()].role == Role::Explained);
            if let Some([lit, dark]) = wave {
                for atom in atoms.iter_mut().filter(|atom| [lit, dark].contains(&atom.predicate)) {
                    atom.predicate = if atom.first.0 == 0 { lit } else { dark };
                }
            }
            builder.theory.extend(atoms.into_iter().map(|atom| Initially(episode, atom)));
        }
        let weight = Weight(500 * bytes.int_in_range(1..=4)?);
        let tolerances = [Tolerance::Exact, Tolerance::Noise(weight), Tolerance::Surprise(weight)];
        let tolerance = *bytes.choose(&tolerances)?;

        let malformed = |_| arbitrary::Error::IncorrectFormat;
        let storage = vec![0; Evaluator::storage_needed(&builder.theory).map_err(malformed)?];
        let mut evaluator = Evaluator::new(&builder.theory, storage).map_err(malformed)?;
        let (mut readings, mut step_ends, mut episode_ends) = (Vec::new(), Vec::new(), Vec::new());
        for episode in 0..episodes {
            evaluator.start(episode);
            for _ in 0..bytes.int_in_range(1..=6)? {
                let mut step = builder.choose(bytes, Role::Input, 40)?;
                let mut seen = builder.choose(bytes, Role::Explained, 4)?;
                seen.retain(|atom| atom.predicate.index() < sensed);
                if evaluator.step(&step).is_ok() && !rarely(bytes, 8)? {
                    seen.iter_mut()
                        .for_each(|atom| *atom = evaluator.rival(*atom).unwrap_or(*atom));
                    seen.retain(|atom| atom.predicate.index() < sensed);
                }
                step.extend(seen);
                step.sort();
                step.dedup();
                readings.extend(builder.without_rivals(step));
                step_ends.push(readings.len() as u32);
            }
            episode_ends.push(step_ends.len() as u32);
        }
        Ok(Self { theory: builder.theory, signature, readings, step_ends, episode_ends, tolerance })
    }
}
