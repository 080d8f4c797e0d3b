//! Encodes the bound on cost and misses. Both are counted in unary, so that tightening the bound takes
//! a few short clauses.

use super::{Formula, Guard};
use crate::cnf::{FALSE, Lit, TRUE};
use crate::{EncodeError, Question};
use apperception_core::{Statement, Task, Tolerance, Weight, cost};

#[derive(Default)]
pub(super) struct Budget {
    /// The cost that every theory in the template has.
    fixed_cost: usize,
    /// The initial atoms that a theory may or may not pay for.
    optional: Vec<Lit>,
    cost: Vec<Lit>,
    misses: Vec<Lit>,
    tolerance: Tolerance,
}

impl Formula {
    /// Decides which first-step atoms may be initial conditions. The alternatives of a constraint
    /// share one literal where they can, so that the solver need not learn that exactly one is paid.
    pub(super) fn encode_payments(
        &mut self,
        task: &Task<'_>,
        question: &Question<'_>,
        has_statics: bool,
    ) {
        let signature = &self.signature;
        for episode in 0..task.episodes() {
            let first = &self.episodes[usize::from(episode)][0].before;
            let mut paid = vec![FALSE; signature.atoms];
            for id in signature.ids() {
                let given =
                    |id| signature.predicate(id).is_input || signature.predicate(id).is_background;
                let sole = signature
                    .sole_constraint(id)
                    .filter(|sole| !sole.members.iter().any(|&member| given(member)));
                let groups = match sole {
                    _ if given(id) => continue,
                    Some(constraint) if constraint.members[0] != id => continue,
                    Some(constraint) => signature.groups(constraint),
                    None => signature.atoms_of(id).map(|atom| vec![atom]).collect(),
                };
                for group in groups {
                    let derivable = has_statics
                        && group.iter().any(|atom| {
                            signature.predicate(atom.predicate).can_head
                                || !question.kept.is_empty()
                        });
                    let lit = if sole.is_some() && !derivable { TRUE } else { self.cnf.fresh() };
                    if sole.is_none() {
                        self.cnf.clause([!lit, first[signature.index(group[0])]]);
                    }
                    group.iter().for_each(|&atom| paid[signature.index(atom)] = lit);
                    match lit {
                        TRUE => self.budget.fixed_cost += 1,
                        _ => self.budget.optional.push(lit),
                    }
                }
            }
            for statement in question.kept {
                if let Statement::Initially(kept_episode, atom) = *statement
                    && kept_episode == episode
                {
                    self.cnf.clause([paid[signature.index(atom)]]);
                }
            }
            self.paid.push(paid);
        }
        let kept_starts = question
            .kept
            .iter()
            .filter(|statement| matches!(statement, Statement::Initially(..)))
            .count();
        self.budget.fixed_cost += cost(question.kept) as usize - kept_starts;
    }

    /// The most that an answer can cost beyond the fixed cost.
    pub(super) fn spare_cost(&self, question: &Question<'_>) -> Option<usize> {
        let most = question.below?.saturating_sub(1) / u64::from(Weight::ONE.0);
        Some(usize::try_from(most).unwrap_or(usize::MAX).saturating_sub(self.budget.fixed_cost))
    }

    pub(super) fn encode_budget(
        &mut self,
        task: &Task<'_>,
        question: &Question<'_>,
        guard: &Guard<'_>,
    ) -> Result<(), EncodeError> {
        let most = self.spare_cost(question).map_or(usize::MAX, |spare| spare.saturating_add(1));
        let counted = |lits: usize, most: usize| lits.saturating_mul(lits.min(most));
        guard.check(counted(self.budget.optional.len(), most))?;
        let mut total = self.cnf.count(&self.budget.optional, most);
        let longest = usize::from(question.template.body_atoms);
        for slot in self.slots.iter().filter(|slot| slot.used != TRUE) {
            guard.check(self.cnf.clauses)?;
            let mut size = self.cnf.count(&slot.conditions(), longest + 1);
            size.drain(longest.min(size.len())..).for_each(|too_long| self.cnf.clause([!too_long]));
            size.insert(0, slot.used);
            // A safe rule has a condition, which the count would otherwise have to discover.
            self.cnf.clause([!slot.used, size.get(1).copied().unwrap_or(FALSE)]);
            total = self.cnf.add(&total, &size, most);
        }
        (self.budget.cost, self.budget.tolerance) = (total, task.tolerance());

        if let Some(weight) = task.tolerance().weight().filter(|weight| weight.0 > 0) {
            let steps = (0..task.episodes())
                .flat_map(|episode| task.steps(episode).zip(&self.episodes[usize::from(episode)]));
            let missed = steps.flat_map(|(readings, step)| {
                readings.iter().map(|&atom| !step.before[self.signature.index(atom)])
            });
            let missed: Vec<_> = missed.filter(|&lit| lit != FALSE).collect();
            let most = question
                .below
                .map_or(usize::MAX, |below| (below / u64::from(weight.0)) as usize + 1);
            guard.check(self.cnf.clauses + counted(missed.len(), most))?;
            self.budget.misses = self.cnf.count(&missed, most);
        }
        question.below.into_iter().for_each(|below| self.require_below(below));
        Ok(())
    }

    /// Requires `cost + weight × misses` to be under `below`, which must not exceed the first bound.
    pub fn require_below(&mut self, below: u64) {
        let Budget { fixed_cost, cost, misses, tolerance, .. } = &self.budget;
        for (&reached, count) in [TRUE].iter().chain(misses).zip(0..) {
            let left = below.checked_sub(1 + tolerance.objective(*fixed_cost as u32, count));
            let too_dear = left.map_or(TRUE, |left| {
                cost.get((left / u64::from(Weight::ONE.0)) as usize).copied().unwrap_or(FALSE)
            });
            self.cnf.clause([!reached, !too_dear]);
        }
    }
}
