//! Guesses the missing readings from the readings alone, so that the prior can charge for odd fillings.
//!
//! A gap is a free choice, and a theory can save atoms by filling it with something never seen, such
//! as an odd first state. So the prior charges for departing from a guess: much, where all the
//! readings simply repeat, and otherwise just enough to break ties towards the usual transitions.

use crate::storage::arena::{Arena, List};
use crate::theory::space::{Predicate, Space};
use crate::theory::tracks::{GAP, tabulate};
use crate::tuning::rank::*;
use apperception_core::{Atom, Statement, Task, Tolerance};
use bytemuck::{Pod, Zeroable};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Guess {
    pub step: u32,
    pub episode: u16,
    pub family: u16,
    pub variable: u16,
    pub value: u16,
    pub charge: u32,
}

/// The shortest period that no two steps contradict, if enough steps bear it out.
fn period(task: &Task<'_>, space: &Space<'_>) -> Option<usize> {
    let variable =
        |atom: &Atom| space.assignment(*atom).map(|(family, variable, _)| (family, variable));
    let agree = |early: &[Atom], late: &[Atom]| {
        early == late
            || early.iter().all(|before| {
                late.iter().all(|after| before == after || variable(before) != variable(after))
            })
    };
    (1..LONGEST_PERIOD.min(task.total_steps())).find(|&period| {
        let pairs = (0..task.episodes())
            .flat_map(|episode| task.steps(episode).zip(task.steps(episode).skip(period)));
        let mut sensed = pairs.filter(|(early, late)| !early.is_empty() && !late.is_empty());
        let repeats =
            sensed.try_fold(0, |repeats, (early, late)| agree(early, late).then_some(repeats + 1));
        repeats.is_some_and(|repeats| repeats >= FEWEST_REPEATS.max(period / 2))
    })
}

/// The value that fits between two neighbours, if how often each value follows each leaves little doubt.
fn likeliest(
    follows: &[u16],
    values: usize,
    before: Option<u16>,
    after: Option<u16>,
) -> Option<u16> {
    let count =
        |from: u16, to: u16| u32::from(follows[usize::from(from) * values + usize::from(to)]);
    let fit = |&value: &u16| {
        before.map_or(1, |before| count(before, value))
            * after.map_or(1, |after| count(value, after))
    };
    let all: u64 = (0..values as u16).map(|value| u64::from(fit(&value))).sum();
    let is_clear = |value: &u16| {
        fit(value) >= CLEAR_FITS && 100 * u64::from(fit(value)) >= CLEAR_PERCENT * all
    };
    before.or(after).and((0..values as u16).find(is_clear))
}

/// First values that are quick to describe: those that background singles out and, unless the second
/// step is evidence of another, one that fills most of the track.
fn plain_starts<'a>(
    task: &Task<'a>,
    space: &'a Space<'_>,
    family: usize,
    track: &'a [u16],
    has_evidence: bool,
) -> impl Iterator<Item = (u16, i64)> {
    let type_id = space.shape(family).types[1];
    let facts = task.signature().iter().filter_map(move |statement| match *statement {
        Statement::Background(atom) if !space.predicate(atom.predicate.0).is(Predicate::BINARY) => {
            Some(atom)
        }
        _ => None,
    });
    let singled_out = facts.filter(move |atom| {
        (space.predicate(atom.predicate.0).types[0], space.predicate(atom.predicate.0).spread)
            == (type_id, 1)
    });
    let count = |value: u16| track.iter().filter(|&&read| read == value).count();
    let dominant = (0..space.families[family].values)
        .find(|&value| !has_evidence && 2 * count(value) >= track.len() - count(GAP));
    singled_out.take(2).map(|atom| (atom.first.0, 4)).chain(dominant.map(|value| (value, 5)))
}

/// Keeps the list in order as it grows, since a library sort would take kilobytes of flash.
fn insert(guesses: &mut List<'_, Guess>, guess: Guess) {
    let key = |guess: &Guess| {
        (guess.episode, guess.step, guess.family, guess.variable, guess.charge, guess.value)
    };
    let at = guesses.partition_point(|earlier| key(earlier) < key(&guess));
    if guesses.push(guess).is_ok() {
        let last = guesses.len() - 1;
        guesses.copy_within(at..last, at + 1);
        guesses[at] = guess;
    }
}

/// Fills `guesses`, in order of episode and step, as far as it has room.
pub(crate) fn guess_gaps(
    task: &Task<'_>,
    space: &Space<'_>,
    scratch: &mut [u64],
    guesses: &mut List<'_, Guess>,
) {
    guesses.clear();
    if task.tolerance() != Tolerance::Exact
        || task.has_inputs()
        || space.variables > guesses.capacity()
    {
        return;
    }
    // A run that settles into a period of one or two has most likely come from somewhere else.
    let period = period(task, space).filter(|&period| period > 2);
    for (episode, family) in
        (0..task.episodes()).flat_map(|episode| space.sensed.map(move |family| (episode, family)))
    {
        let (shape, steps, available) =
            (space.families[family], task.steps(episode).len(), scratch.len());
        let values = shape.values().min(MOST_VALUES);
        let mut arena = Arena::new(scratch);
        let (tracks, follows): (&mut [u16], &mut [u16]) =
            (arena.table(shape.variables() * steps), arena.table(values * values));
        if arena.asked > available
            || values < shape.values()
            || shape.variables() != space.shape(family).rows.into()
        {
            continue;
        }
        tabulate(task, space, family, episode, tracks);
        follows.fill(0);
        for pair in tracks
            .chunks(steps)
            .flat_map(|track| track.windows(2))
            .filter(|pair| !pair.contains(&GAP))
        {
            let count = &mut follows[usize::from(pair[0]) * values + usize::from(pair[1])];
            *count = count.saturating_add(1);
        }
        for (track, variable) in tracks.chunks(steps).zip(0..) {
            let read =
                |step: Option<usize>| track.get(step?).copied().filter(|&value| value != GAP);
            for step in (0..steps).filter(|&step| track[step] == GAP) {
                let repeated = period.and_then(|period| {
                    read(step.checked_sub(period)).or(read(Some(step + period)))
                });
                let usual = || {
                    Some((
                        likeliest(
                            follows,
                            values,
                            read(step.checked_sub(1)),
                            read(Some(step + 1)),
                        )?,
                        TRANSITION_CHARGE,
                    ))
                };
                let found = repeated.map(|value| (value, REPETITION_CHARGE)).or_else(usual);
                let plain = (step == 0 && repeated.is_none() && shape.is_unique())
                    .then(|| plain_starts(task, space, family, track, found.is_some()));
                for (value, charge) in found.into_iter().chain(plain.into_iter().flatten()) {
                    insert(
                        guesses,
                        Guess {
                            step: step as u32,
                            episode,
                            family: family as u16,
                            variable,
                            value,
                            charge: charge as u32,
                        },
                    );
                }
            }
        }
    }
}

/// The guesses about one step.
pub(crate) fn guesses_at(guesses: &[Guess], episode: u16, step: usize) -> &[Guess] {
    let rest = &guesses
        [guesses.partition_point(|guess| (guess.episode, guess.step as usize) < (episode, step))..];
    &rest[..rest.partition_point(|guess| (guess.episode, guess.step as usize) == (episode, step))]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::theory::space::Extent;
    use apperception_core::{ObjectId, PredicateId, TypeId};
    use std::{vec, vec::Vec};

    /// The charges in favour of each first level of a drum, whose later levels are the digits.
    fn first_level_charges(levels: &str) -> [u32; 3] {
        let ([drum, level], [loud, least, most]) = ([0, 1].map(TypeId), [0, 1, 2].map(PredicateId));
        let signature = [
            Statement::Objects(drum, 1),
            Statement::Objects(level, 3),
            Statement::Binary(loud, drum, level),
            Statement::Unary(least, level),
            Statement::Unary(most, level),
            Statement::Unique(loud),
            Statement::Background(least.of(ObjectId(0))),
            Statement::Background(most.of(ObjectId(2))),
        ];
        let reading = |digit: u8| loud.between(ObjectId(0), ObjectId((digit - b'0').into()));
        let readings: Vec<_> = levels.bytes().map(reading).collect();
        let step_ends: Vec<_> = (0..=readings.len() as u32).collect();
        let episode_ends = [step_ends.len() as u32];
        let task = Task::new(&signature, &readings, &step_ends, &episode_ends).unwrap();
        let mut words = vec![0; 1024];
        let (mut words, extent) = (Arena::new(&mut words), Extent::of(task.signature()));
        let (mut space, mut guesses) = (Space::new(&mut words, extent, 1), words.list(8));
        space.load(task.signature(), extent.predicates).unwrap();
        guess_gaps(&task, &space, &mut [0; 256], &mut guesses);
        let mut charges = [0; 3];
        guesses.iter().for_each(|guess| charges[usize::from(guess.value)] += guess.charge);
        charges
    }

    #[test]
    fn a_fading_drum_was_struck_though_it_is_mostly_silent() {
        let [silent, _, struck] = first_level_charges("100210000210002100000");
        assert!(struck > silent);
        let [silent, _, struck] = first_level_charges("200100000");
        assert!(silent > struck);
    }
}
