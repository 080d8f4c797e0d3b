//! Picks one candidate from each group, at the least total cost and with no cycle of dependencies.
//!
//! A binary adder bounds the cost, and the bound falls with each answer until the formula is
//! unsatisfiable. Cycles are forbidden lazily, as answers show them.

use crate::Solver;
use crate::cnf::{Cnf, FALSE, Lit};
use hashbrown::HashMap;

/// One way of settling a group.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Candidate {
    /// What it adds to the total.
    pub cost: u32,
    /// The groups that must come before its own.
    pub needs: Vec<usize>,
}

impl Candidate {
    /// A candidate that rests on the groups in `needs`.
    pub fn new(cost: u32, needs: Vec<usize>) -> Self {
        Self { cost, needs }
    }
}

/// One candidate from each group.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Selection {
    /// The index of each group's candidate.
    pub chosen: Vec<usize>,
    /// Whether it is proved that no selection is cheaper.
    pub is_cheapest: bool,
}

impl Selection {
    /// The cheapest selection that `solver` finds, with at most `conflicts` for each question.
    /// `None` if it finds none, or is not in this build. A need that names no group is ignored.
    pub fn cheapest(groups: &[Vec<Candidate>], solver: Solver, conflicts: u32) -> Option<Self> {
        let mut formula = Formula::new(groups, Cnf::new(solver.start()?));
        let mut best = None;
        let is_cheapest = loop {
            match formula.cnf.backend.solve(conflicts) {
                Some(true) => {}
                answer => break answer.is_some(),
            }
            let chosen = formula.chosen();
            let picked: Vec<_> =
                groups.iter().zip(&chosen).map(|(group, &at)| &group[at]).collect();
            if let Some(cycle) = find_cycle(&picked) {
                formula.forbid(&cycle);
                continue;
            }
            best = Some(chosen);
            let cost: u64 = picked.iter().map(|candidate| u64::from(candidate.cost)).sum();
            let Some(bound) = cost.checked_sub(1) else { break true };
            formula.bound(bound);
        };
        Some(Self { chosen: best?, is_cheapest })
    }
}

struct Formula {
    cnf: Cnf,
    selectors: Vec<Vec<Lit>>,
    /// Holds if the first group's candidate needs the second group.
    edges: HashMap<(usize, usize), Lit>,
    /// The total cost, lowest bit first.
    total: Vec<Lit>,
}

impl Formula {
    fn new(groups: &[Vec<Candidate>], mut cnf: Cnf) -> Self {
        let (mut selectors, mut edges, mut total) = (Vec::new(), HashMap::new(), Vec::new());
        for (group, candidates) in groups.iter().enumerate() {
            let group_selectors: Vec<_> = candidates.iter().map(|_| cnf.fresh()).collect();
            cnf.clause(group_selectors.iter().copied());
            cnf.at_most_one(true.into(), &group_selectors);
            for (candidate, &selector) in candidates.iter().zip(&group_selectors) {
                for &need in &candidate.needs {
                    let edge = *edges.entry((group, need)).or_insert_with(|| cnf.fresh());
                    cnf.clause([!selector, edge]);
                }
            }
            let bit = |place: u32| {
                let with_bit = candidates
                    .iter()
                    .zip(&group_selectors)
                    .filter(|(candidate, _)| candidate.cost >> place & 1 == 1);
                cnf.or(with_bit.map(|(_, &selector)| selector))
            };
            let cost: Vec<_> = (0..u32::BITS).map(bit).collect();
            total = ripple_add(&mut cnf, &total, &cost);
            selectors.push(group_selectors);
        }
        Self { cnf, selectors, edges, total }
    }

    fn chosen(&self) -> Vec<usize> {
        let chosen = |group: &Vec<Lit>| group.iter().position(|&lit| self.cnf.backend.value(lit));
        self.selectors.iter().map(|group| chosen(group).unwrap_or(0)).collect()
    }

    fn forbid(&mut self, cycle: &[usize]) {
        let successors = cycle.iter().cycle().skip(1);
        let edges = cycle.iter().zip(successors).map(|(&from, &to)| !self.edges[&(from, to)]);
        self.cnf.clause(edges);
    }

    fn bound(&mut self, most: u64) {
        let places = (0..self.total.len()).rev();
        let bits: Vec<Lit> = places.map(|place| (most >> place & 1 == 1).into()).collect();
        let total: Vec<_> = self.total.iter().rev().copied().collect();
        self.cnf.descending(&bits, &total);
    }
}

fn ripple_add(cnf: &mut Cnf, left: &[Lit], right: &[Lit]) -> Vec<Lit> {
    let bit = |number: &[Lit], place: usize| number.get(place).copied().unwrap_or(FALSE);
    let differ = |cnf: &mut Cnf, a: Lit, b: Lit| {
        let either = [cnf.and([a, !b]), cnf.and([!a, b])];
        cnf.or(either)
    };
    let (mut sum, mut carry) = (Vec::new(), FALSE);
    for place in 0..=left.len().max(right.len()).min(u64::BITS as usize - 1) {
        let (a, b) = (bit(left, place), bit(right, place));
        let half = differ(cnf, a, b);
        sum.push(differ(cnf, half, carry));
        let carries = [cnf.and([a, b]), cnf.and([half, carry])];
        carry = cnf.or(carries);
    }
    while sum.pop_if(|top| *top == FALSE).is_some() {}
    sum
}

/// Groups of which each needs the next, and the last the first.
fn find_cycle(picked: &[&Candidate]) -> Option<Vec<usize>> {
    let mut is_open = vec![true; picked.len()];
    let open_need = |is_open: &[bool], group: usize| {
        picked[group].needs.iter().copied().find(|&need| is_open.get(need) == Some(&true))
    };
    while let Some(settled) =
        (0..picked.len()).find(|&group| is_open[group] && open_need(&is_open, group).is_none())
    {
        is_open[settled] = false;
    }
    // Every group that is still open needs another, so a walk among them must return.
    let mut walk = vec![is_open.iter().position(|&open| open)?];
    loop {
        let next = open_need(&is_open, *walk.last()?)?;
        if let Some(start) = walk.iter().position(|&group| group == next) {
            return Some(walk.split_off(start));
        }
        walk.push(next);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cost(groups: &[Vec<Candidate>], chosen: &[usize]) -> Option<u32> {
        let picked: Vec<_> = groups.iter().zip(chosen).map(|(group, &at)| &group[at]).collect();
        // Four rounds settle any four groups that have no circle.
        let mut settled = Vec::new();
        for group in (0..4).cycle().take(16) {
            if picked[group].needs.iter().all(|need| settled.contains(need)) {
                settled.push(group);
            }
        }
        (0..4)
            .all(|group| settled.contains(&group))
            .then(|| picked.iter().map(|candidate| candidate.cost).sum())
    }

    #[test]
    fn the_selection_is_as_cheap_as_enumeration_finds() {
        let mut state = 1u32;
        let mut below = |bound: u32| {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            (state >> 8) % bound
        };
        let mut impossible = 0;
        for _ in 0..300 {
            let mut candidate = || {
                let needs = (0..below(4)).map(|_| below(4) as usize).collect();
                Candidate::new(below(1000), needs)
            };
            let groups: Vec<Vec<_>> =
                (0..4).map(|_| (0..3).map(|_| candidate()).collect()).collect();
            let every =
                (0..81).map(|code: usize| [code % 3, code / 3 % 3, code / 9 % 3, code / 27]);
            let least = every.filter_map(|chosen| cost(&groups, &chosen)).min();
            let found = Selection::cheapest(&groups, Solver::Batsat, 100_000);
            assert!(found.as_ref().is_none_or(|found| found.is_cheapest));
            assert_eq!(found.map(|found| cost(&groups, &found.chosen).unwrap()), least);
            impossible += usize::from(least.is_none());
        }
        assert!((10..290).contains(&impossible));
    }
}
