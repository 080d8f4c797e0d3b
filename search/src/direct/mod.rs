//! Computes a first draft directly, with no local search, where a task is a plain table.
//!
//! With full readings each sensor is a small problem of its own: its next value is a function of a few
//! others ([`inputs`]), and rules are a cover of that function ([`cover`]). Sensors that are a function
//! of nothing share one hidden state ([`merging`], then `colouring`). The work grows gently, so this also
//! serves tasks that are too wide for the chain.

#[cfg(feature = "exact")]
mod colouring;
mod cover;
mod flat;
mod inputs;
mod merging;

use crate::tuning::direct::MOST_MERGED_STEPS;
use apperception_core::Statement::{self, Either, If, Initially, Next, Or, Unary};
use apperception_core::{ObjectId, PredicateId, Task, Tolerance, TypeId, Variable};
use cover::Table;
use flat::{Flat, GAP, Sensor};
use hashbrown::HashMap;
use inputs::Dependence;
use merging::{Exchange, Machine, Order};
use std::vec;
use std::vec::Vec;

pub struct Tools<'a> {
    #[cfg(feature = "exact")]
    pub solver: Option<apperception_solver_bridge::Solver>,
    pub halt: &'a dyn Fn() -> bool,
}

/// A draft for the task, if it is a plain table. The checker has not seen it.
pub fn draft(task: &Task<'_>, tools: &Tools<'_>) -> Option<Vec<Statement>> {
    let mut flat = Flat::of(task)?;
    let (transitions, given) = (flat.transitions(), flat.sensors.len());
    let (mut rules, mut unexplained) = (Vec::new(), Vec::new());
    for target in (0..given).filter(|&at| !flat.sensors[at].is_input) {
        let mut dependence = Dependence::new(&flat.sensors, &transitions, target);
        let sets = if (tools.halt)() { Vec::new() } else { dependence.fewest(tools) };
        match sets.is_empty() {
            true => unexplained.push(target),
            false => add_rules(&flat.sensors, target, &dependence, &sets, &mut rules),
        }
    }
    let mut theory = task.signature().to_vec();
    if let Some(state) = hidden_state(&flat, &unexplained, tools) {
        theory.extend(state.values.iter().map(|&id| Unary(id, TypeId(0))));
        theory.extend(
            state.values.iter().zip(0..).map(|(&id, at)| if at == 0 { Either(id) } else { Or(id) }),
        );
        flat.sensors.push(state);
        let set: Vec<_> =
            (0..given).filter(|&at| flat.sensors[at].is_input).chain([given]).collect();
        let transitions = flat.transitions();
        for target in unexplained.into_iter().chain([given]) {
            let dependence = Dependence::new(&flat.sensors, &transitions, target);
            add_rules(&flat.sensors, target, &dependence, core::slice::from_ref(&set), &mut rules);
        }
    } else if !unexplained.is_empty() && task.tolerance() == Tolerance::Exact {
        return None;
    }
    for (episode, steps) in (0..).zip(&flat.episodes) {
        for sensor in flat.sensors.iter().filter(|sensor| !sensor.is_input) {
            let first =
                sensor.readings[steps.clone()].iter().find(|&&value| value != GAP).unwrap_or(&0);
            theory.push(Initially(episode, sensor.values[usize::from(*first)].of(ObjectId(0))));
        }
    }
    theory.extend(rules);
    Some(theory)
}

/// Adds the rules over whichever of `sets` gives the simplest function.
fn add_rules(
    sensors: &[Sensor],
    target: usize,
    dependence: &Dependence<'_>,
    sets: &[Vec<usize>],
    rules: &mut Vec<Statement>,
) {
    let (values, x) = (&sensors[target].values, Variable(0));
    let complete = |set: &Vec<usize>| {
        let mut entries = vec![GAP; dependence.table_size(set)?];
        dependence
            .examples
            .iter()
            .for_each(|&(step, value)| entries[dependence.row(set, step)] = value);
        let radices = set.iter().map(|&at| sensors[at].values.len()).collect();
        let (length, table) = Table { radices, entries }.completed(values.len() as u8);
        Some((length, table, set.clone()))
    };
    let Some((_, table, set)) = sets.iter().filter_map(complete).min_by_key(|&(length, ..)| length)
    else {
        return;
    };
    for (value, cube) in table.rules(values.len() as u8, set.iter().position(|&at| at == target)) {
        let head = Next(values[usize::from(value)].of(x));
        rules.extend(
            cube.iter()
                .map(|&(place, value)| If(sensors[set[place]].values[usize::from(value)].of(x))),
        );
        if !cube.is_empty() {
            rules.push(head);
            continue;
        }
        // A rule needs a condition, so a constant is reached from each other value that is ever read.
        let is_read = |other: &u8| *other != value && sensors[target].readings.contains(other);
        rules.extend(
            (0..values.len() as u8)
                .filter(is_read)
                .flat_map(|other| [If(values[usize::from(other)].of(x)), head]),
        );
    }
}

/// Numbers rows of values in the order in which they come.
#[derive(Default)]
struct Alphabet(HashMap<Vec<u8>, u32>);

impl Alphabet {
    fn symbol(&mut self, flat: &Flat, sensors: &[usize], step: usize) -> Option<u32> {
        let row: Vec<_> = sensors.iter().map(|&at| flat.sensors[at].readings[step]).collect();
        let next = self.0.len() as u32;
        (!row.contains(&GAP)).then(|| *self.0.entry(row).or_insert(next))
    }
}

/// The state of the smallest machine that is found to give `outputs` from the inputs.
fn hidden_state(flat: &Flat, outputs: &[usize], tools: &Tools<'_>) -> Option<Sensor> {
    let inputs: Vec<_> = (0..flat.sensors.len()).filter(|&at| flat.sensors[at].is_input).collect();
    let steps = flat.episodes.last()?.end;
    if outputs.is_empty() || inputs.is_empty() || steps > MOST_MERGED_STEPS {
        return None;
    }
    let (mut asked, mut answered) = (Alphabet::default(), Alphabet::default());
    let trace = |steps: &core::ops::Range<usize>| {
        let exchange = |step| {
            Some((asked.symbol(flat, &inputs, step)?, answered.symbol(flat, outputs, step + 1)))
        };
        let mut trace: Vec<Exchange> = (steps.start..steps.end - 1).map_while(exchange).collect();
        while trace.pop_if(|(_, output)| output.is_none()).is_some() {}
        trace
    };
    let traces: Vec<_> = flat.episodes.iter().map(trace).collect();
    let symbols =
        Some(asked.0.len()).filter(|&count| count <= crate::tuning::direct::MOST_SYMBOLS)?;
    let machine =
        smallest_machine(&traces, symbols, tools).filter(|machine| machine.states() > 1)?;
    let mut readings = vec![GAP; steps];
    for (steps, trace) in flat.episodes.iter().zip(&traces) {
        readings[steps.start..][..=trace.len()].copy_from_slice(&machine.run(trace));
    }
    let id = |state: usize| u16::try_from(flat.predicates + state).ok().map(PredicateId);
    Some(Sensor {
        values: (0..machine.states()).map(id).collect::<Option<_>>()?,
        is_input: false,
        readings,
    })
}

fn smallest_machine(
    traces: &[Vec<Exchange>],
    symbols: usize,
    tools: &Tools<'_>,
) -> Option<Machine> {
    let tree = |reset| Machine::prefix_tree(traces, symbols, reset);
    let merged = |reset| {
        let tree = tree(reset)?;
        let machines = [Order::MostEvidence, Order::MostBelow]
            .map(|order| tree.clone().merged(order, tools.halt));
        machines.into_iter().flatten().min_by_key(Machine::states)
    };
    // Most devices have an input that resets them, which turns one long trace into many short ones.
    let resets = (0..symbols as u32).map(Some).chain([None]);
    let machine = resets.filter_map(merged).min_by_key(Machine::states)?;
    #[cfg(feature = "exact")]
    if let Some(solver) = tools.solver {
        let tree = tree(machine.reset)?;
        let smaller =
            colouring::Colouring::new(&tree).fewer_than(machine.states(), solver, tools.halt);
        return smaller.or(Some(machine));
    }
    Some(machine)
}
