//! Finds the fewest sensors of which one sensor's next value is a function.
//!
//! Two steps after which the sensor differs must differ in one of those. So they form a hitting set of
//! all such differences, which are found one at a time, as counterexamples to the sets that are tried.

use super::Tools;
use super::flat::{GAP, Sensor};
use crate::tuning::direct::*;
#[cfg(feature = "exact")]
use apperception_solver_bridge::HittingSet;
use std::vec;
use std::vec::Vec;

pub struct Dependence<'a> {
    sensors: &'a [Sensor],
    /// Each step, with the value that follows it.
    pub examples: Vec<(usize, u8)>,
    /// For each counterexample so far, whether its two steps differ in each sensor.
    differences: Vec<Vec<bool>>,
}

impl<'a> Dependence<'a> {
    pub fn new(sensors: &'a [Sensor], transitions: &[usize], target: usize) -> Self {
        let examples = transitions.iter().map(|&step| (step, sensors[target].readings[step + 1]));
        Self {
            sensors,
            examples: examples.filter(|&(_, value)| value != GAP).collect(),
            differences: Vec::new(),
        }
    }

    /// The rows of the table over `set`, unless they are too many.
    pub fn table_size(&self, set: &[usize]) -> Option<usize> {
        let grow = |size: usize, &at: &usize| {
            Some(size * self.sensors[at].values.len()).filter(|&rows| rows <= MOST_TABLE_ROWS)
        };
        set.iter().try_fold(1, grow)
    }

    /// The row of that table for a step. The first sensor is the most significant.
    pub fn row(&self, set: &[usize], step: usize) -> usize {
        let digit = |row: usize, &at: &usize| {
            row * self.sensors[at].values.len() + usize::from(self.sensors[at].readings[step])
        };
        set.iter().fold(0, digit)
    }

    /// The pairs of steps that agree on `set` and are followed by different values.
    fn clashes(&self, set: &[usize], size: usize) -> impl Iterator<Item = [usize; 2]> {
        let mut last = vec![None; size];
        self.examples.iter().filter_map(move |&(step, value)| {
            let (other, held) = last[self.row(set, step)].replace((step, value))?;
            (held != value).then_some([other, step])
        })
    }

    /// Whether the next value is a function of `set`. If not, it keeps some counterexamples.
    pub fn is_function_of(&mut self, set: &[usize]) -> bool {
        let Some(size) = self.table_size(set) else { return false };
        let differ = |[first, second]: [usize; 2]| {
            self.sensors
                .iter()
                .map(|sensor| sensor.readings[first] != sensor.readings[second])
                .collect()
        };
        let found: Vec<Vec<_>> =
            self.clashes(set, size).take(COUNTEREXAMPLES_PER_TEST).map(differ).collect();
        self.differences.extend_from_slice(&found);
        found.is_empty()
    }

    /// The sets that are `set` and one more sensor, numbered `from` or higher.
    fn completions(&mut self, set: &[usize], from: usize, found: &mut Vec<Vec<usize>>) {
        let (mut open, mut applied) = ((from..self.sensors.len()).collect::<Vec<_>>(), 0);
        loop {
            for differs in self.differences[applied..]
                .iter()
                .filter(|differs| !set.iter().any(|&at| differs[at]))
            {
                open.retain(|&at| differs[at]);
                if open.is_empty() {
                    return;
                }
            }
            applied = self.differences.len();
            let Some(last) = open.pop().filter(|_| found.len() < MOST_TIES) else { return };
            let whole = [set, &[last]].concat();
            found.extend(self.is_function_of(&whole).then_some(whole));
        }
    }

    /// Some of the smallest sets. Past two sensors that takes SAT, and otherwise a greedy set stands in.
    pub fn fewest(&mut self, tools: &Tools<'_>) -> Vec<Vec<usize>> {
        if self.is_function_of(&[]) {
            return vec![Vec::new()];
        }
        let mut found = Vec::new();
        self.completions(&[], 0, &mut found);
        if found.is_empty() {
            (0..self.sensors.len())
                .for_each(|first| self.completions(&[first], first + 1, &mut found));
        }
        // Two steps that are alike in everything cannot be told apart by any set.
        if !found.is_empty() || self.differences.iter().any(|differs| !differs.contains(&true)) {
            return found;
        }
        let greedy = self.greedy(tools);
        #[cfg(feature = "exact")]
        if greedy.is_some() || self.sensors.len() <= MOST_SENSORS_UNAIDED {
            let mut sizes = 3..=greedy.as_ref().map_or(MOST_INPUTS, Vec::len);
            if let Some(exact) =
                sizes.find_map(|size| self.of_size(size, tools).filter(|sets| !sets.is_empty()))
            {
                return exact;
            }
        }
        greedy.into_iter().collect()
    }

    /// Adds the sensor that leaves fewest clashes, again and again, and then drops those it can.
    fn greedy(&mut self, tools: &Tools<'_>) -> Option<Vec<usize>> {
        let mut set = Vec::new();
        while !self.is_function_of(&set) {
            let clashes = |at: usize| {
                let longer = [&set[..], &[at]].concat();
                Some((self.clashes(&longer, self.table_size(&longer)?).count(), at))
            };
            let (_, best) =
                (0..self.sensors.len()).filter(|at| !set.contains(at)).filter_map(clashes).min()?;
            set.push(Some(best).filter(|_| set.len() < MOST_INPUTS && !(tools.halt)())?);
        }
        for at in (0..set.len()).rev() {
            let fewer = [&set[..at], &set[at + 1..]].concat();
            set = if self.is_function_of(&fewer) { fewer } else { set };
        }
        Some(set)
    }

    #[cfg(feature = "exact")]
    fn of_size(&mut self, size: usize, tools: &Tools<'_>) -> Option<Vec<Vec<usize>>> {
        let mut sets = HittingSet::new(self.sensors.len(), size, tools.solver?)?;
        let (mut found, mut told) = (Vec::new(), 0);
        for _ in (0..MOST_REFINEMENTS).take_while(|_| !(tools.halt)()) {
            for differs in &self.differences[std::mem::replace(&mut told, self.differences.len())..]
            {
                sets.meet((0..differs.len()).filter(|&at| differs[at]));
            }
            let Some(Some(set)) = sets.find(INPUT_CONFLICTS).filter(|_| found.len() < MOST_TIES)
            else {
                break;
            };
            let is_function = self.is_function_of(&set);
            if is_function || self.table_size(&set).is_none() {
                sets.exclude(&set);
            }
            found.extend(is_function.then_some(set));
        }
        Some(found)
    }
}
