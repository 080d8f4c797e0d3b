//! Estimates how sure each inferred reading is, by a weighted vote among rival theories.

use super::judge::Found;
use crate::tuning::vote::*;
use alloc::{vec, vec::Vec};
use apperception_core::{Atom, Evaluator, Statement, Task, Tolerance};
use hashbrown::HashMap;

/// A reading that a theory supplies where the task has none.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Inference {
    /// The episode, from 0.
    pub episode: u16,
    /// The step, from 1.
    pub step: u32,
    /// What the theory says.
    pub atom: Atom,
    /// The share of the rivals' weight that says so too, from 0 to 1.
    pub agreement: f32,
}

type Claim = (u16, u32, Atom);

/// What a theory says of the task's own sensors where they are silent.
fn claims(task: &Task<'_>, theory: &[Statement]) -> Vec<Claim> {
    let (mut objects, mut subjects) = (HashMap::new(), Vec::new());
    for statement in task.signature() {
        match *statement {
            Statement::Objects(type_id, count) => {
                *objects.entry(type_id).or_insert(0) += usize::from(count)
            }
            Statement::Unary(_, type_id) | Statement::Binary(_, type_id, _) => {
                subjects.push(Some(type_id))
            }
            Statement::Input(id) | Statement::Background(Atom { predicate: id, .. }) => {
                subjects[id.index()] = None
            }
            _ => {}
        }
    }
    let is_sensor = |atom: &Atom| {
        subjects
            .get(atom.predicate.index())
            .copied()
            .flatten()
            .is_some_and(|type_id| atom.first.index() < objects[&type_id])
    };
    let mut claims = Vec::new();
    let storage = vec![0; Evaluator::storage_needed(theory).unwrap_or(0)];
    let Ok(mut evaluator) = Evaluator::new(theory, storage) else { return claims };
    for episode in 0..task.episodes() {
        evaluator.start(episode);
        for (readings, step) in task.steps(episode).zip(1..) {
            if evaluator.step(readings).is_err() {
                break;
            }
            let mut sensed: Vec<Atom> =
                readings.iter().map(|&atom| evaluator.rival(atom).unwrap_or(atom)).collect();
            sensed.sort_unstable();
            let inferred = evaluator
                .state()
                .atoms()
                .filter(|atom| is_sensor(atom) && sensed.binary_search(atom).is_err());
            claims.extend(inferred.map(|atom| (episode, step, atom)));
            if matches!(task.tolerance(), Tolerance::Surprise(_)) {
                evaluator.overwrite(readings);
            }
        }
    }
    claims
}

/// The weighted opinions of valid theories about a task's gaps.
pub struct Vote {
    /// Each theory's claims, in the order given.
    ballots: Vec<Vec<Claim>>,
    shares: HashMap<Claim, f32>,
}

impl Vote {
    /// Counts the vote. A theory's weight halves with each atom and a half of price, and theories
    /// that say the same count once, at the best price among them. On a very long task only the first
    /// few vote.
    pub fn new(task: &Task<'_>, theories: &[Found<'_>]) -> Self {
        let voters = (MOST_VOTED_READINGS / (task.readings().len() + 1)).max(1);
        let ballots: Vec<_> =
            theories.iter().take(voters).map(|found| claims(task, found.theory)).collect();
        let storing_price = STORED_READING_PRICE * task.readings().len() as i64;
        let best = theories.iter().map(|found| found.price).fold(storing_price, i64::min);
        let weight_at = |price: i64| {
            let (halvings, rest) = ((price - best) / HALVING, (price - best) % HALVING);
            (1.0 - 0.5 * rest as f32 / HALVING as f32) / (1u64 << halvings.min(60)) as f32
        };
        let mut voters: Vec<(&Vec<Claim>, f32)> = Vec::new();
        for (ballot, found) in ballots.iter().zip(theories) {
            let weight = weight_at(found.price);
            match voters.iter_mut().find(|(cast, _)| *cast == ballot) {
                Some((_, held)) => *held = held.max(weight),
                None => voters.push((ballot, weight)),
            }
        }
        let (total, mut shares) = (
            voters.iter().map(|(_, weight)| weight).sum::<f32>() + weight_at(storing_price),
            HashMap::new(),
        );
        let by_chance = 0.5 * weight_at(storing_price) / total;
        for (ballot, weight) in voters {
            ballot
                .iter()
                .for_each(|&claim| *shares.entry(claim).or_insert(by_chance) += weight / total);
        }
        Self { ballots, shares }
    }

    /// What theory number `theory` infers, with how far the others agree.
    pub fn inferences(&self, theory: usize) -> impl Iterator<Item = Inference> {
        self.ballots.get(theory).into_iter().flatten().map(|claim| {
            let (episode, step, atom) = *claim;
            Inference { episode, step, atom, agreement: self.shares[claim].min(1.0) }
        })
    }
}
