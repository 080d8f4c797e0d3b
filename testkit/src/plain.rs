//! A reference evaluator and checker of step rules, to test core against. It follows the definitions as
//! plainly as possible, with sets of atoms and every substitution tried. It shares core's data types
//! and none of its code.

use apperception_core::{Atom, ObjectId, Pattern, PredicateId, Statement, Task, Tolerance};
use std::collections::{BTreeMap, BTreeSet};

/// A set of ground atoms.
pub type Atoms = BTreeSet<Atom>;

/// The condition that fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// The well-founded model is partial.
    Ambiguous,
    /// Static unity.
    Static,
    /// Spatial unity.
    Spatial,
    /// Cover.
    Cover,
    /// Conceptual unity.
    Conceptual,
    /// No state recurred in the steps allowed.
    Endless,
}

struct Rule {
    body: Vec<Pattern>,
    head: Pattern,
    causal: bool,
}

/// A well-formed theory.
#[derive(Default)]
pub struct Plain {
    objects: BTreeMap<usize, u16>,
    arguments: Vec<Vec<usize>>,
    inputs: BTreeSet<PredicateId>,
    background: Atoms,
    constraints: Vec<Vec<PredicateId>>,
    groups: Vec<Atoms>,
    /// The places in `groups` of those that hold each atom.
    memberships: BTreeMap<Atom, Vec<usize>>,
    initial: BTreeMap<u16, Atoms>,
    rules: Vec<Rule>,
    cost: u32,
}

impl Plain {
    /// Reads a theory.
    pub fn new(theory: &[Statement]) -> Self {
        let (mut plain, mut body) = (Self::default(), Vec::new());
        for &statement in theory {
            match statement {
                Statement::Objects(type_id, count) => {
                    *plain.objects.entry(type_id.index()).or_default() += count
                }
                Statement::Unary(_, type_id) => plain.arguments.push(vec![type_id.index()]),
                Statement::Binary(_, first, second) => {
                    plain.arguments.push(vec![first.index(), second.index()])
                }
                Statement::Input(id) => _ = plain.inputs.insert(id),
                Statement::Either(id) | Statement::Unique(id) => plain.constraints.push(vec![id]),
                Statement::Or(id) => plain.constraints.last_mut().unwrap().push(id),
                Statement::Background(atom) => _ = plain.background.insert(atom),
                Statement::Initially(episode, atom) => {
                    plain.initial.entry(episode).or_default().insert(atom);
                    plain.cost += 1;
                }
                Statement::If(pattern) => body.push(pattern),
                Statement::Then(head) | Statement::Next(head) => {
                    plain.cost += body.len() as u32 + 1;
                    plain.rules.push(Rule {
                        body: std::mem::take(&mut body),
                        head,
                        causal: statement == Statement::Next(head),
                    });
                }
                other => panic!("unknown statement {other:?}"),
            }
        }
        for members in &plain.constraints {
            let mut groups = BTreeMap::<_, Atoms>::new();
            for atom in members.iter().flat_map(|&id| plain.atoms_of(id)) {
                groups
                    .entry((atom.first, Some(atom.second).filter(|_| members.len() > 1)))
                    .or_default()
                    .insert(atom);
            }
            plain.groups.extend(groups.into_values());
        }
        for (at, group) in plain.groups.iter().enumerate() {
            group.iter().for_each(|&atom| plain.memberships.entry(atom).or_default().push(at));
        }
        plain
    }

    /// The types of each predicate's arguments.
    pub fn arguments(&self) -> &[Vec<usize>] {
        &self.arguments
    }

    /// Every atom of a predicate.
    pub fn atoms_of(&self, id: PredicateId) -> Vec<Atom> {
        let count = |side: usize| {
            self.arguments[id.index()].get(side).map_or(1, |type_id| self.objects[type_id])
        };
        (0..count(0))
            .flat_map(|first| {
                (0..count(1)).map(move |second| Atom {
                    predicate: id,
                    first: ObjectId(first),
                    second: ObjectId(second),
                })
            })
            .collect()
    }

    /// Whether the world, rather than the theory, sets a predicate.
    pub fn is_given(&self, id: PredicateId) -> bool {
        self.inputs.contains(&id) || self.background.iter().any(|atom| atom.predicate == id)
    }

    fn has_rival_in(&self, atom: &Atom, atoms: &Atoms) -> bool {
        let mut fellows =
            self.memberships.get(atom).into_iter().flatten().flat_map(|&at| &self.groups[at]);
        fellows.any(|other| other != atom && atoms.contains(other))
    }

    fn conclude(
        &self,
        body: &[Pattern],
        head: Pattern,
        state: &Atoms,
        bound: BTreeMap<u8, ObjectId>,
        heads: &mut Atoms,
    ) {
        let Some((first, rest)) = body.split_first() else {
            let second = if self.arguments[head.predicate.index()].len() == 2 {
                bound[&head.second.0]
            } else {
                ObjectId(0)
            };
            heads.insert(Atom { predicate: head.predicate, first: bound[&head.first.0], second });
            return;
        };
        for atom in state.iter().filter(|atom| atom.predicate == first.predicate) {
            let mut wider = bound.clone();
            let mut pairs = [(first.first, atom.first), (first.second, atom.second)]
                .into_iter()
                .take(self.arguments[atom.predicate.index()].len());
            if pairs.all(|(variable, object)| *wider.entry(variable.0).or_insert(object) == object)
            {
                self.conclude(rest, head, state, wider, heads);
            }
        }
    }

    fn fire(&self, state: &Atoms, causal: bool) -> Atoms {
        let mut heads = Atoms::new();
        for rule in self.rules.iter().filter(|rule| rule.causal == causal) {
            self.conclude(&rule.body, rule.head, state, BTreeMap::new(), &mut heads);
        }
        heads
    }

    fn close(&self, mut state: Atoms) -> Atoms {
        loop {
            let heads = self.fire(&state, false);
            if heads.is_subset(&state) {
                return state;
            }
            state.extend(heads);
        }
    }

    /// The state after `previous`, or the first of `episode` if there is none.
    ///
    /// # Errors
    ///
    /// The condition that the new state breaks.
    pub fn step(
        &self,
        previous: Option<&Atoms>,
        episode: u16,
        readings: &[Atom],
    ) -> Result<Atoms, Fault> {
        let mut forced = previous.map_or_else(
            || self.initial.get(&episode).cloned().unwrap_or_default(),
            |state| self.fire(state, true),
        );
        forced.extend(
            self.background
                .iter()
                .chain(readings.iter().filter(|atom| self.inputs.contains(&atom.predicate))),
        );
        let assuming = |blockers: &Atoms| {
            let persisting =
                previous.into_iter().flatten().filter(|atom| !self.has_rival_in(atom, blockers));
            self.close(persisting.chain(&forced).copied().collect())
        };
        let mut certain = self.close(forced.clone());
        loop {
            let grown = &certain | &assuming(&assuming(&certain));
            if grown == certain {
                break;
            }
            certain = grown;
        }
        match () {
            () if assuming(&certain) != certain => Err(Fault::Ambiguous),
            () if self.groups.iter().any(|group| group.intersection(&certain).count() != 1) => {
                Err(Fault::Static)
            }
            () if !self.is_connected(&certain) => Err(Fault::Spatial),
            () => Ok(certain),
        }
    }

    fn is_connected(&self, state: &Atoms) -> bool {
        let mut reached = BTreeSet::from([(0, ObjectId(0))]);
        loop {
            let before = reached.len();
            for atom in state {
                if let [first_type, second_type] = self.arguments[atom.predicate.index()][..]
                    && (reached.contains(&(first_type, atom.first))
                        || reached.contains(&(second_type, atom.second)))
                {
                    reached.extend([(first_type, atom.first), (second_type, atom.second)]);
                }
            }
            if reached.len() == before {
                return before
                    == self.objects.values().map(|&count| usize::from(count)).sum::<usize>();
            }
        }
    }

    /// The state with readings in place of their rivals.
    pub fn overwritten(&self, state: &Atoms, readings: &[Atom]) -> Atoms {
        let readings: Atoms = readings.iter().copied().collect();
        state
            .iter()
            .filter(|atom| !self.has_rival_in(atom, &readings))
            .chain(&readings)
            .copied()
            .collect()
    }

    /// The cost and the misses. The trace is followed for at most `overrun` steps past the readings.
    ///
    /// # Errors
    ///
    /// The first fault, with its episode and step.
    pub fn judge(&self, task: &Task<'_>, overrun: usize) -> Result<(u32, u32), (Fault, u16, u32)> {
        let constrained = |id: PredicateId| {
            self.constraints.concat().contains(&id)
                || self.background.iter().any(|atom| atom.predicate == id)
        };
        if !(0..self.arguments.len()).all(|id| constrained(PredicateId(id as u16))) {
            return Err((Fault::Conceptual, 0, 0));
        }
        let (mut misses, surprising) = (0, matches!(task.tolerance(), Tolerance::Surprise(_)));
        for episode in 0..task.episodes() {
            let (mut state, mut step) = (None, 0);
            for readings in task.steps(episode) {
                step += 1;
                let next = self
                    .step(state.as_ref(), episode, readings)
                    .map_err(|fault| (fault, episode, step))?;
                misses += readings.iter().filter(|atom| !next.contains(atom)).count() as u32;
                if misses > 0 && task.tolerance() == Tolerance::Exact {
                    return Err((Fault::Cover, episode, step));
                }
                state = Some(if surprising { self.overwritten(&next, readings) } else { next });
            }
            let mut seen = BTreeSet::new();
            while self.inputs.is_empty() && !surprising && seen.insert(state.clone()) {
                step += 1;
                let next = if seen.len() > overrun {
                    Err(Fault::Endless)
                } else {
                    self.step(state.as_ref(), episode, &[])
                };
                state = Some(next.map_err(|fault| (fault, episode, step))?);
            }
        }
        Ok((self.cost, misses))
    }
}
