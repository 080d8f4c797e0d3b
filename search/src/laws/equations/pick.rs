//! Picks a set of equations in which each relation stands once.
//!
//! A relation is found again for each of its columns, and again in rates. So each column may take one
//! of the equations that were found for it, and no columns may account for each other in a circle.
//! The equations can then be ordered so that each reads a column which no earlier one does, and so none
//! follows from the others. This is the search for a Bayesian network's structure: a greedy pass gives
//! a first answer, and SAT finds the best within each group of columns that could form a circle.

use crate::laws::graph::reached;
use alloc::vec::Vec;

/// One equation for a column.
#[derive(Clone)]
pub struct Choice {
    pub worth: f64,
    /// The indices of the other columns that it reads.
    pub needs: Vec<usize>,
}

pub struct Pick<'a> {
    /// For each column, its equations.
    choices: &'a [Vec<Choice>],
    /// For each column, the index of the one that it takes.
    pub chosen: Vec<Option<usize>>,
}

impl<'a> Pick<'a> {
    /// Takes the worthiest equations first.
    pub fn greedy(choices: &'a [Vec<Choice>]) -> Self {
        let mut pick = Self { choices, chosen: alloc::vec![None; choices.len()] };
        let mut offers: Vec<_> = (0..choices.len())
            .flat_map(|column| (0..choices[column].len()).map(move |at| (column, at)))
            .collect();
        let worth = |&(column, at): &(usize, usize)| choices[column][at].worth;
        offers.sort_by(|left, right| worth(right).total_cmp(&worth(left)));
        for (column, at) in offers {
            if pick.chosen[column].is_none()
                && !pick.closes_circle(column, &choices[column][at].needs)
            {
                pick.chosen[column] = Some(at);
            }
        }
        pick
    }

    fn taken(&self, column: usize) -> Option<&'a Choice> {
        self.chosen[column].map(|at| &self.choices[column][at])
    }

    /// Whether an equation for `column` that reads `needs` would rest on `column` itself.
    pub fn closes_circle(&self, column: usize, needs: &[usize]) -> bool {
        let successors = |other: usize| {
            self.taken(other).into_iter().flat_map(|choice| choice.needs.iter().copied())
        };
        reached(needs, successors, self.chosen.len())[column]
    }

    /// Has SAT pick again among the columns around each one, with all other choices as they are.
    #[cfg(feature = "exact")]
    pub fn improve(
        &mut self,
        solver: apperception_solver_bridge::Solver,
        stop: crate::laws::budget::Stop<'_>,
    ) {
        let mut is_settled = alloc::vec![false; self.chosen.len()];
        for centre in 0..self.chosen.len() {
            if is_settled[centre] || self.choices[centre].is_empty() || stop() {
                continue;
            }
            let group = self.group_around(centre);
            group.iter().for_each(|&column| is_settled[column] = true);
            self.improve_group(&group, solver);
        }
    }

    /// The columns with equations that are nearest to `centre`, in order.
    #[cfg(feature = "exact")]
    fn group_around(&self, centre: usize) -> Vec<usize> {
        let (mut group, mut next) = (alloc::vec![centre], 0);
        while let Some(&column) = group.get(next) {
            for &need in self.choices[column].iter().flat_map(|choice| &choice.needs) {
                let has_room = group.len() < crate::tuning::equations::MOST_TANGLED;
                if has_room && !self.choices[need].is_empty() && !group.contains(&need) {
                    group.push(need);
                }
            }
            next += 1;
        }
        group.sort_unstable();
        group
    }

    #[cfg(feature = "exact")]
    fn improve_group(&mut self, group: &[usize], solver: apperception_solver_bridge::Solver) {
        use crate::tuning::equations::{COST_STEPS, SELECTION_CONFLICTS};
        use apperception_solver_bridge::{Candidate, Selection};

        // A choice needs every member that it rests on, directly or through columns outside the group.
        let outside = |column: usize| {
            let taken = self.taken(column).filter(|_| group.binary_search(&column).is_err());
            taken.into_iter().flat_map(|choice| choice.needs.iter().copied())
        };
        let candidates = |&column: &usize| {
            let most = self.choices[column].iter().map(|choice| choice.worth).fold(0.0, f64::max);
            let cost = |worth: f64| libm::round((most - worth) * COST_STEPS) as u32;
            let candidate = |choice: &Choice| {
                let is_needed = reached(&choice.needs, outside, self.chosen.len());
                Candidate::new(
                    cost(choice.worth),
                    (0..group.len()).filter(|&member| is_needed[group[member]]).collect(),
                )
            };
            self.choices[column]
                .iter()
                .map(candidate)
                .chain([Candidate::new(cost(0.0), Vec::new())])
                .collect()
        };
        let groups: Vec<Vec<_>> = group.iter().map(candidates).collect();
        let Some(found) = Selection::cheapest(&groups, solver, SELECTION_CONFLICTS) else { return };
        let worth = |column: usize, at: Option<usize>| {
            at.and_then(|at| self.choices[column].get(at)).map_or(0.0, |choice| choice.worth)
        };
        let gain: f64 = group
            .iter()
            .zip(&found.chosen)
            .map(|(&column, &at)| worth(column, Some(at)) - worth(column, self.chosen[column]))
            .sum();
        if gain > 0.0 {
            for (&column, at) in group.iter().zip(found.chosen) {
                self.chosen[column] = (at < self.choices[column].len()).then_some(at);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::vec;

    fn choice(worth: f64, needs: &[usize]) -> Choice {
        Choice { worth, needs: needs.to_vec() }
    }

    #[test]
    fn a_relation_that_was_found_for_each_of_its_columns_is_taken_once() {
        let choices =
            [vec![choice(5.0, &[1, 2])], vec![choice(6.0, &[0, 2])], vec![choice(5.5, &[0, 1])]];
        assert_eq!(Pick::greedy(&choices).chosen, [None, Some(0), None]);
    }

    #[cfg(feature = "exact")]
    #[test]
    fn sat_gives_up_the_best_equation_where_two_others_are_worth_more() {
        let choices =
            [vec![choice(6.0, &[1, 2])], vec![choice(5.0, &[0])], vec![choice(5.0, &[0])]];
        let mut pick = Pick::greedy(&choices);
        assert_eq!(pick.chosen, [Some(0), None, None]);
        pick.improve(Default::default(), &|| false);
        assert_eq!(pick.chosen, [None, Some(0), Some(0)]);
    }
}
