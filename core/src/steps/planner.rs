//! Finds the commands that lead to a goal, by breadth-first search over what a theory foresees.

use crate::steps::program::BACKGROUND;
use crate::{Atom, Monitor};

/// Each node is these words, and then the words of its state that are not background.
const PARENT: usize = 0;
const COMMAND: usize = 1;
const DIGEST: usize = 2;
const NODE_HEADER: usize = 3;

/// Where to get to, and by what means.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Goal<'a> {
    /// The atoms that must all hold.
    pub wanted: &'a [Atom],
    /// The commands to choose from, one after another. Each is a value for some inputs.
    pub commands: &'a [Atom],
    /// The number of atoms in each command.
    pub atoms_a_command: usize,
    /// The most evaluations of the rules that the search may make.
    pub budget: u32,
}

impl<'a> Goal<'a> {
    /// A goal for commands of one atom each.
    pub const fn new(wanted: &'a [Atom], commands: &'a [Atom], budget: u32) -> Self {
        Self { wanted, commands, atoms_a_command: 1, budget }
    }
}

/// Why there is no plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum PlanError {
    /// Every state that the commands lead to has been tried.
    #[error("the theory knows no way to the goal")]
    Unreachable,
    /// The budget ran out first.
    #[error("the budget ran out before a plan was found")]
    OutOfBudget,
    /// The storage ran out first.
    #[error("the planner's storage is full")]
    StorageFull,
    /// The list for the commands is too short.
    #[error("the plan has {needed} commands, and its list is shorter")]
    PlanTooLong {
        /// The commands in the plan.
        needed: usize,
    },
    /// There is no command, more than 65,535, or their atoms do not divide among them.
    #[error("the commands must number from 1 to 65,535, and have the same number of atoms")]
    BadCommands,
}

/// The states found so far, in the order in which they are to be expanded.
struct Nodes<'a> {
    words: &'a mut [u32],
    state_words: usize,
    count: usize,
}

impl Nodes<'_> {
    fn node(&self, at: usize) -> &[u32] {
        &self.words[at * (NODE_HEADER + self.state_words)..][..NODE_HEADER + self.state_words]
    }

    /// Adds a state, and returns `false` if it was there already.
    fn add(
        &mut self,
        state: impl Iterator<Item = u32> + Clone,
        parent: usize,
        command: usize,
    ) -> Result<bool, PlanError> {
        // FNV-1a's multiplier, a word at a time.
        let digest = state
            .clone()
            .fold(0u32, |digest, word| (digest.rotate_left(5) ^ word).wrapping_mul(0x0100_0193));
        if (0..self.count).map(|at| self.node(at)).any(|node| {
            node[DIGEST] == digest && state.clone().eq(node[NODE_HEADER..].iter().copied())
        }) {
            return Ok(false);
        }
        let size = NODE_HEADER + self.state_words;
        let node = self
            .words
            .get_mut(self.count * size..(self.count + 1) * size)
            .ok_or(PlanError::StorageFull)?;
        (node[PARENT], node[COMMAND], node[DIGEST]) = (parent as u32, command as u32, digest);
        node[NODE_HEADER..].iter_mut().zip(state).for_each(|(kept, word)| *kept = word);
        self.count += 1;
        Ok(true)
    }

    /// The commands that lead to the newest node.
    fn path<'p>(&self, plan: &'p mut [u16]) -> Result<&'p [u16], PlanError> {
        let parent = |&at: &usize| Some(self.node(at)[PARENT] as usize);
        let backwards =
            core::iter::successors(Some(self.count - 1), parent).take_while(|&at| at > 0);
        let needed = backwards.clone().count();
        let plan = plan.get_mut(..needed).ok_or(PlanError::PlanTooLong { needed })?;
        for (command, at) in plan.iter_mut().rev().zip(backwards) {
            *command = self.node(at)[COMMAND] as u16;
        }
        Ok(plan)
    }
}

impl<S: AsRef<[u32]> + AsMut<[u32]>> Monitor<S> {
    fn changing_words(&self) -> impl Iterator<Item = usize> + Clone {
        let matrices = self.evaluator().program().matrices.iter();
        matrices.filter(|matrix| !matrix.is(BACKGROUND)).flat_map(|matrix| matrix.words())
    }

    /// The length of the storage, in `u32`s, in which [`plan`](Self::plan) can remember this many
    /// states.
    pub fn plan_storage_needed(&self, states: usize) -> usize {
        let node = NODE_HEADER + self.changing_words().count();
        states.saturating_mul(node).saturating_add(self.belief().words().len())
    }

    /// The fewest commands to give at the coming steps, so that the goal holds at the step after the
    /// last of them. Each is an index among the goal's commands. The monitor is left as it was.
    ///
    /// # Errors
    ///
    /// [`PlanError`] says why there is no plan: the commands are malformed, the goal is unreachable, or
    /// the budget, `storage` or `plan` ran out.
    pub fn plan<'p>(
        &mut self,
        goal: &Goal<'_>,
        storage: &mut [u32],
        plan: &'p mut [u16],
    ) -> Result<&'p [u16], PlanError> {
        let count = goal.commands.len().checked_div(goal.atoms_a_command).unwrap_or(0);
        if !(1..=usize::from(u16::MAX)).contains(&count)
            || count * goal.atoms_a_command != goal.commands.len()
        {
            return Err(PlanError::BadCommands);
        }
        let state_words = self.changing_words().count();
        let (state, words) = storage
            .split_at_mut_checked(self.belief().words().len())
            .ok_or(PlanError::StorageFull)?;
        let (mut nodes, mut budget) = (Nodes { words, state_words, count: 0 }, goal.budget);
        let mut reaches = |monitor: &mut Self, state: &mut [u32], inputs: &[Atom]| {
            budget = budget.checked_sub(1).ok_or(PlanError::OutOfBudget)?;
            Ok(monitor
                .what_if(state, inputs)
                .map(|next| goal.wanted.iter().all(|&atom| next.holds(atom))))
        };
        state.copy_from_slice(self.belief().words());
        nodes.add(self.changing_words().map(|at| state[at]), 0, 0)?;
        if reaches(self, state, &[])? == Some(true) {
            return nodes.path(plan);
        }
        let mut parent = 0;
        while parent < nodes.count {
            for (command, inputs) in goal.commands.chunks(goal.atoms_a_command).enumerate() {
                self.changing_words()
                    .zip(&nodes.node(parent)[NODE_HEADER..])
                    .for_each(|(at, &word)| state[at] = word);
                let is_new = reaches(self, state, inputs)?.is_some()
                    && nodes.add(self.changing_words().map(|at| state[at]), parent, command)?;
                if is_new && reaches(self, state, &[])? == Some(true) {
                    return nodes.path(plan);
                }
            }
            parent += 1;
        }
        Err(PlanError::Unreachable)
    }
}
