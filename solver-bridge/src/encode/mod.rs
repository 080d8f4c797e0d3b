//! Encodes "this template holds a valid theory" as a CNF formula.
//!
//! Invariant: every valid theory in scope has a model, namely its own trace. The formula says only
//! that each state meets the constraints, holds what is forced, and holds nothing that is neither
//! forced nor carried over. The frame axiom follows: an atom with no rival must hold, because
//! exactly one of its set does. Ambiguity, self-supporting static rules, spatial unity and steps
//! past the horizon are left to the checker.

mod budget;
mod rules;
mod states;

use crate::cnf::{Cnf, Lit, TRUE};
use crate::signature::Signature;
use crate::{EncodeError, Question, Scope};
use apperception_core::{Atom, Statement, Task};
use budget::Budget;
use rules::Slot;
use states::Step;

pub(crate) struct Formula {
    pub cnf: Cnf,
    pub scope: Scope,
    signature: Signature,
    /// Whether each of the signature's constraints is in force.
    in_force: Vec<Lit>,
    episodes: Vec<Vec<Step>>,
    /// For each episode and atom, whether it is an initial condition if it holds at the first step.
    paid: Vec<Vec<Lit>>,
    slots: Vec<Slot>,
    budget: Budget,
}

/// Ends the encoding when the formula is too large or the caller has had enough.
pub(crate) struct Guard<'a> {
    pub most_clauses: usize,
    pub stop: &'a dyn Fn() -> bool,
}

impl Guard<'_> {
    fn check(&self, clauses: usize) -> Result<(), EncodeError> {
        match () {
            () if clauses > self.most_clauses => Err(EncodeError::TooLarge),
            () if (self.stop)() => Err(EncodeError::Stopped),
            () => Ok(()),
        }
    }
}

impl Formula {
    /// `extra_steps` is how many steps past each episode's last reading to encode.
    pub fn new(
        task: &Task<'_>,
        question: &Question<'_>,
        declarations: &[Statement],
        extra_steps: usize,
        stop: &dyn Fn() -> bool,
    ) -> Result<Self, EncodeError> {
        let guard = Guard { most_clauses: question.most_clauses, stop };
        let signature = Signature::new(declarations, &question.template)?;
        let mut cnf = Cnf::new(question.solver.start().ok_or(EncodeError::NoSuchSolver)?);
        if question.keeps_formula {
            cnf.keep_clauses();
        }
        let in_force = signature
            .constraints
            .iter()
            .map(|constraint| if constraint.optional { cnf.fresh() } else { TRUE })
            .collect();
        let (episodes, paid, slots, budget) = Default::default();
        let mut formula =
            Self { cnf, scope: Scope::Whole, signature, in_force, episodes, paid, slots, budget };
        formula.encode_states(task, question, extra_steps, &guard)?;
        formula.encode_rules(task, question, &guard)?;
        formula.encode_budget(task, question, &guard)?;
        formula.cnf.forget_gates();
        Ok(formula)
    }

    /// The steps of an episode that the formula covers.
    pub fn horizon(&self, episode: u16) -> usize {
        self.episodes[usize::from(episode)].len()
    }

    fn is_true(&self, lit: Lit) -> bool {
        self.cnf.backend.value(lit)
    }

    fn all_atoms(&self) -> impl Iterator<Item = Atom> {
        self.signature.ids().flat_map(|id| self.signature.atoms_of(id))
    }

    /// Appends the constraints, initial conditions and rules of the last model.
    pub fn decode(&self, theory: &mut Vec<Statement>) {
        let chosen = self.signature.constraints.iter().zip(&self.in_force);
        for (constraint, _) in
            chosen.filter(|&(constraint, &lit)| constraint.optional && self.is_true(lit))
        {
            match constraint.members[..] {
                [relation] => theory.push(Statement::Unique(relation)),
                _ => theory.extend(constraint.members.iter().enumerate().map(|(at, &id)| {
                    if at == 0 { Statement::Either(id) } else { Statement::Or(id) }
                })),
            }
        }
        for ((steps, paid), episode) in self.episodes.iter().zip(&self.paid).zip(0..) {
            let initial = self
                .all_atoms()
                .enumerate()
                .filter(|&(at, _)| self.is_true(paid[at]) && self.is_true(steps[0].before[at]));
            theory.extend(initial.map(|(_, atom)| Statement::Initially(episode, atom)));
        }
        self.slots.iter().for_each(|slot| slot.decode(&|lit| self.is_true(lit), theory));
    }

    /// Rules out the last model's theory, whatever trace the solver gives it.
    pub fn exclude_model(&mut self) {
        let mut lits: Vec<Lit> = self.in_force.clone();
        lits.extend(self.slots.iter().flat_map(Slot::selectors));
        for (steps, paid) in self.episodes.iter().zip(&self.paid) {
            lits.extend(paid);
            lits.extend(
                paid.iter()
                    .zip(&steps[0].before)
                    .filter(|&(&paid, _)| self.is_true(paid))
                    .map(|(_, &holds)| holds),
            );
        }
        let clause: Vec<_> =
            lits.into_iter().map(|lit| if self.is_true(lit) { !lit } else { lit }).collect();
        self.cnf.clause(clause);
    }

    /// If the last model's objects fall apart at some step, requires an atom across the gap.
    pub fn add_connectivity_cut(&mut self) -> bool {
        let firsts: Vec<usize> = self
            .signature
            .objects
            .iter()
            .scan(0, |next, count| Some(std::mem::replace(next, *next + count)))
            .collect();
        let edges: Vec<_> = self
            .all_atoms()
            .enumerate()
            .filter_map(|(at, atom)| match self.signature.predicate(atom.predicate).types[..] {
                [first, second] => Some((
                    at,
                    firsts[first] + atom.first.index(),
                    firsts[second] + atom.second.index(),
                )),
                _ => None,
            })
            .collect();
        let cut = self.episodes.iter().flatten().find_map(|step| {
            let holding: Vec<_> =
                edges.iter().filter(|&&(atom, ..)| self.is_true(step.before[atom])).collect();
            let mut reached = vec![false; self.signature.objects.iter().sum()];
            *reached.first_mut()? = true;
            let mut grown = true;
            while std::mem::take(&mut grown) {
                for &&(_, from, to) in &holding {
                    if reached[from] != reached[to] {
                        (reached[from], reached[to], grown) = (true, true, true);
                    }
                }
            }
            let across = edges.iter().filter(|&&(_, from, to)| reached[from] != reached[to]);
            reached
                .contains(&false)
                .then(|| across.map(|&(atom, ..)| step.before[atom]).collect::<Vec<_>>())
        });
        cut.map(|cut| self.cnf.clause(cut)).is_some()
    }
}
