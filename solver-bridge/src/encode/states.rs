//! Encodes the trace: a literal for each atom at each step, and the constraints on them.
//!
//! Background, readings that must hold and their rivals are constants. A predicate that nothing can
//! change has one literal for a whole episode.

use super::{Formula, Guard};
use crate::cnf::{FALSE, Lit, TRUE};
use crate::{EncodeError, Question};
use apperception_core::{Atom, Statement, Task, Tolerance};
use hashbrown::HashSet;

pub(super) struct Step {
    /// The state that the theory computes.
    pub before: Vec<Lit>,
    /// Under surprise, the state once readings have replaced their rivals.
    after: Option<Vec<Lit>>,
    /// The input atoms that the world asserts.
    pub asserted: Vec<usize>,
}

impl Step {
    /// The state that the next step starts from.
    pub fn after(&self) -> &[Lit] {
        self.after.as_ref().unwrap_or(&self.before)
    }
}

/// A set of rival atoms, and whether its constraint is in force.
struct Group {
    atoms: Vec<usize>,
    in_force: Lit,
}

/// The signature's ground constraints.
struct GroundConstraints {
    groups: Vec<Group>,
    /// The groups of each atom.
    memberships: Vec<Vec<usize>>,
}

impl GroundConstraints {
    /// Each rival of an atom, and whether the constraint that makes it one is in force.
    fn rivals(&self, atom: usize) -> impl Iterator<Item = (usize, Lit)> {
        let groups = self.memberships[atom].iter().map(|&group| &self.groups[group]);
        groups.flat_map(move |group| {
            group
                .atoms
                .iter()
                .filter(move |&&other| other != atom)
                .map(|&other| (other, group.in_force))
        })
    }

    fn fix(&self, state: &mut [Option<Lit>], atom: usize) {
        self.rivals(atom)
            .filter(|&(_, in_force)| in_force == TRUE)
            .for_each(|(rival, _)| _ = state[rival].get_or_insert(FALSE));
        state[atom].get_or_insert(TRUE);
    }
}

impl Formula {
    fn ground_constraints(&self) -> GroundConstraints {
        let mut ground_constraints = GroundConstraints {
            groups: Vec::new(),
            memberships: vec![Vec::new(); self.signature.atoms],
        };
        for (constraint, &in_force) in self.signature.constraints.iter().zip(&self.in_force) {
            for group in self.signature.groups(constraint) {
                let atoms: Vec<_> =
                    group.into_iter().map(|atom| self.signature.index(atom)).collect();
                atoms.iter().for_each(|&atom| {
                    ground_constraints.memberships[atom].push(ground_constraints.groups.len())
                });
                ground_constraints.groups.push(Group { atoms, in_force });
            }
        }
        ground_constraints
    }

    pub(super) fn encode_states(
        &mut self,
        task: &Task<'_>,
        question: &Question<'_>,
        extra_steps: usize,
        guard: &Guard<'_>,
    ) -> Result<(), EncodeError> {
        guard.check(self.signature.atoms.saturating_mul(task.total_steps() + extra_steps) / 4)?;
        guard.check(
            self.signature.atoms
                * (1 + self
                    .signature
                    .constraints
                    .iter()
                    .filter(|constraint| constraint.optional)
                    .count()),
        )?;
        for id in self.signature.ids().filter(|&id| !self.signature.predicate(id).is_background) {
            let covering = self
                .signature
                .constraints
                .iter()
                .zip(&self.in_force)
                .filter(|(constraint, _)| constraint.members.contains(&id));
            self.cnf.clause(covering.map(|(_, &lit)| lit));
        }
        let ground_constraints = self.ground_constraints();
        let atoms: Vec<Atom> = self.all_atoms().collect();
        let constant: Vec<bool> =
            self.signature.ids().map(|id| self.signature.is_constant(id)).collect();
        let surprising = matches!(task.tolerance(), Tolerance::Surprise(_));
        let sensed: HashSet<_> = task.readings().iter().map(|atom| atom.predicate).collect();
        let replaceable = |atom: &Atom| {
            surprising
                && self
                    .signature
                    .constraints_on(atom.predicate)
                    .any(|constraint| constraint.members.iter().any(|id| sensed.contains(id)))
        };
        let carried: Vec<bool> = atoms
            .iter()
            .map(|atom| constant[atom.predicate.index()] && !replaceable(atom))
            .collect();
        let mut constrained = HashSet::new();
        for episode in 0..task.episodes() {
            let last_reading = task.steps(episode).rposition(|step| !step.is_empty()).unwrap_or(0);
            let most = if task.is_open_ended() { usize::MAX } else { task.steps(episode).len() };
            let readings = task.steps(episode).chain(std::iter::repeat(&[][..]));
            let mut steps: Vec<Step> = Vec::new();
            for readings in readings.take(most.min(last_reading + 1 + extra_steps)) {
                guard.check(self.cnf.clauses)?;
                let mut known: Vec<_> = atoms
                    .iter()
                    .enumerate()
                    .map(|(at, atom)| match steps.last() {
                        _ if self.signature.predicate(atom.predicate).is_background
                            && !self.signature.predicate(atom.predicate).is_input =>
                        {
                            Some(self.signature.background.contains(atom).into())
                        }
                        Some(previous) if carried[at] => Some(previous.before[at]),
                        _ => None,
                    })
                    .collect();
                let is_input = |atom: &&Atom| self.signature.predicate(atom.predicate).is_input;
                let asserted: Vec<_> = readings
                    .iter()
                    .chain(&self.signature.background)
                    .filter(is_input)
                    .map(|&atom| self.signature.index(atom))
                    .collect();
                let read: Vec<_> =
                    readings.iter().map(|&atom| self.signature.index(atom)).collect();
                let mut certain =
                    [&asserted[..], if task.tolerance() == Tolerance::Exact { &read } else { &[] }]
                        .concat();
                certain.extend(question.kept.iter().filter_map(|statement| match *statement {
                    Statement::Initially(kept_episode, atom)
                        if kept_episode == episode && steps.is_empty() =>
                    {
                        Some(self.signature.index(atom))
                    }
                    _ => None,
                }));
                certain.sort_unstable();
                certain.iter().for_each(|&atom| ground_constraints.fix(&mut known, atom));
                let before = self.complete(known, &ground_constraints, &mut constrained);
                certain.iter().for_each(|&atom| self.cnf.clause([before[atom]]));
                let after =
                    surprising.then(|| self.overwritten(&before, &read, &ground_constraints));
                steps.push(Step { before, after, asserted });
            }
            self.episodes.push(steps);
        }
        Ok(())
    }

    /// Gives the open atoms literals, and requires the constraints that are not yet required of them.
    fn complete(
        &mut self,
        mut state: Vec<Option<Lit>>,
        ground_constraints: &GroundConstraints,
        constrained: &mut HashSet<(Lit, Vec<Lit>)>,
    ) -> Vec<Lit> {
        for group in &ground_constraints.groups {
            if let ([first, second], TRUE) = (&group.atoms[..], group.in_force)
                && state[*second].is_none()
            {
                state[*second] = Some(!*state[*first].get_or_insert_with(|| self.cnf.fresh()));
            }
        }
        let state: Vec<_> =
            state.into_iter().map(|lit| lit.unwrap_or_else(|| self.cnf.fresh())).collect();
        for group in &ground_constraints.groups {
            let lits: Vec<_> =
                group.atoms.iter().map(|&atom| state[atom]).filter(|&lit| lit != FALSE).collect();
            if constrained.insert((group.in_force, lits.clone())) {
                self.cnf.clause(lits.iter().copied().chain([!group.in_force]));
                self.cnf.at_most_one(group.in_force, &lits);
            }
        }
        state
    }

    fn overwritten(
        &mut self,
        before: &[Lit],
        readings: &[usize],
        ground_constraints: &GroundConstraints,
    ) -> Vec<Lit> {
        let mut after = before.to_vec();
        for (rival, in_force) in readings.iter().flat_map(|&atom| ground_constraints.rivals(atom)) {
            after[rival] = self.cnf.and([after[rival], !in_force]);
        }
        readings.iter().for_each(|&atom| after[atom] = TRUE);
        after
    }
}
