//! Planning with a monitor's theory.

use crate::boundary::{Out, atoms, guard, list, results};
use crate::monitor::open;
use crate::status::*;
use crate::{apc_atom, apc_monitor};
use apperception_core::{Goal, PlanError};

/// Where to get to, and by what means.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct apc_goal {
    /// `sizeof(apc_goal)`, so that later releases can add fields.
    pub size: usize,
    /// The atoms that must all hold.
    pub wanted: *const apc_atom,
    /// Their number.
    pub wanted_count: usize,
    /// The commands to choose from, one after another. Each is a value for some inputs.
    pub commands: *const apc_atom,
    /// Their number.
    pub command_count: usize,
    /// The atoms in each.
    pub atoms_a_command: usize,
    /// The most evaluations of the rules.
    pub budget: u32,
}

/// Finds the fewest commands to give at the coming steps, so that the goal holds at the step after the
/// last of them. Writes their indices to `plan`, and their number to `*length` even if that is more
/// than `room`. The monitor is left as it was.
///
/// `scratch` needs a snapshot's words, and at most those and three more for each state that is visited.
///
/// # Safety
///
/// `monitor` must be live, `goal` must be readable, with its lists, `scratch` must have room for
/// `words` items, `plan` must have room for `room` items, and `length` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn apc_monitor_plan(
    monitor: *mut apc_monitor,
    goal: *const apc_goal,
    scratch: *mut u32,
    words: usize,
    plan: *mut u16,
    room: usize,
    length: *mut usize,
) -> apc_status {
    // SAFETY: the header's contract on pointers. The struct is read only once its size vouches for it.
    guard(|| unsafe {
        let length = Out::required(length)?;
        if list(goal.cast::<usize>(), 1)? != [size_of::<apc_goal>()] {
            return Err(Failure(APC_BAD_ARGUMENT));
        }
        let given = list(goal, 1)?[0];
        let commands =
            atoms(given.commands, given.command_count.saturating_mul(given.atoms_a_command))?;
        let mut goal = Goal::new(atoms(given.wanted, given.wanted_count)?, commands, given.budget);
        goal.atoms_a_command = given.atoms_a_command;
        let found = open(monitor, false)?.plan(
            &goal,
            results(scratch, words, words)?,
            results(plan, room, room)?,
        );
        length.set(match found {
            Ok(commands) => commands.len(),
            Err(PlanError::PlanTooLong { needed }) => needed,
            Err(_) => 0,
        });
        Ok(found.map(drop)?)
    })
}
