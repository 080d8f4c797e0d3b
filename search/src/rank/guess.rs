//! Guesses the missing readings from the readings alone, so that the prior can charge for odd fillings.
//!
//! A gap is a free choice, and a theory can save atoms by filling it with something never seen, such
//! as an odd first state. So the prior charges for departing from a guess: much, where all the
//! readings keep a period or a pace, and otherwise by the odds that the usual transitions give.

use crate::storage::arena::{Arena, List};
use crate::storage::bits::log2_sixteenths;
use crate::theory::pace::{PacedSubject, PacedTrack};
use crate::theory::space::{Predicate, Space};
use crate::theory::tracks::{GAP, Tracks};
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
    /// For any other value.
    pub charge: i32,
}

impl Guess {
    /// Whether it is so likely that a run may take it for a reading.
    pub fn is_firm(&self) -> bool {
        i64::from(self.charge) >= REGULARITY_CHARGE
    }
}

/// The shortest period that no two steps contradict, if enough steps bear it out.
fn period(task: &Task<'_>, space: &Space<'_>, scratch: &mut [u64]) -> Option<usize> {
    let assignment = |atom: &Atom| {
        let (family, variable, value) = space.assignment(*atom)?;
        Some((space.families[family].first_variable as usize + variable, value as u16))
    };
    let earlier: &mut [u16] = Arena::new(scratch).table(space.variables);
    (earlier.len() == space.variables).then_some(())?;
    let mut agree = |early: &[Atom], late: &[Atom]| {
        earlier.fill(GAP);
        early.iter().filter_map(assignment).for_each(|(variable, value)| earlier[variable] = value);
        late.iter()
            .filter_map(assignment)
            .all(|(variable, value)| [GAP, value].contains(&earlier[variable]))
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

/// A value for a gap, with a charge as in [`Guess`].
#[derive(Clone, Copy)]
struct Filling {
    value: u16,
    charge: i64,
}

/// How often each value of a family follows each.
struct Transitions<'t> {
    counts: &'t mut [u16],
    values: usize,
}

impl<'t> Transitions<'t> {
    /// `None` if there are too many values, or the arena has no room.
    fn count(tracks: Tracks<'_>, values: usize, arena: &mut Arena<'t, u64>) -> Option<Self> {
        let counts: &mut [u16] = arena.table(values.min(MOST_VALUES).pow(2));
        (values <= MOST_VALUES && counts.len() == values * values).then_some(())?;
        counts.fill(0);
        let pairs = tracks.each().flat_map(|track| track.windows(2));
        for pair in pairs.filter(|pair| !pair.contains(&GAP)) {
            let count = &mut counts[usize::from(pair[0]) * values + usize::from(pair[1])];
            *count = count.saturating_add(1);
        }
        Some(Self { counts, values })
    }

    /// The value that most often lies between two neighbours, charged by its odds against all others.
    fn likeliest(&self, before: Option<u16>, after: Option<u16>) -> Option<Filling> {
        let count = |from: u16, to: u16| {
            u32::from(self.counts[usize::from(from) * self.values + usize::from(to)])
        };
        let fit = |&value: &u16| {
            before.map_or(1, |before| count(before, value))
                * after.map_or(1, |after| count(value, after))
        };
        let values = 0..self.values as u16;
        let value = values.clone().max_by_key(fit)?;
        let others = values.filter(|&other| other != value).map(|other| fit(&other));
        let odds =
            log2_sixteenths(fit(&value)) - log2_sixteenths(others.fold(1, u32::saturating_add));
        let surplus = odds - log2_sixteenths(TELLING_ODDS);
        (surplus > 0).then_some(Filling {
            value,
            charge: (surplus * ODDS_BIT_CHARGE / 16).min(MOST_ODDS_CHARGE),
        })
    }
}

/// First values that are quick to describe: those that background singles out and, unless the second
/// step is evidence of another, one that fills most of the track.
fn plain_starts<'a>(
    task: &Task<'a>,
    space: &'a Space<'_>,
    family: usize,
    track: &'a [u16],
    has_evidence: bool,
) -> impl Iterator<Item = Filling> {
    let type_id = space.shape(family).types[1];
    let singled_out = task.signature().iter().filter_map(move |statement| {
        let Statement::Background(fact) = statement else { return None };
        let predicate = space.predicate(fact.predicate.0);
        let is_name = !predicate.is(Predicate::BINARY) && predicate.spread == 1;
        (is_name && predicate.types[0] == type_id)
            .then_some(Filling { value: fact.first.0, charge: NAMED_START_CHARGE })
    });
    let count = |value: u16| track.iter().filter(|&&read| read == value).count();
    let dominant = (0..space.families[family].values)
        .find(|&value| !has_evidence && 2 * count(value) >= (track.len() - count(GAP)).max(1));
    singled_out.take(2).chain(dominant.map(|value| Filling { value, charge: USUAL_START_CHARGE }))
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

/// Fills `guesses`, in order of episode and step, and `paced_subjects`, as far as each has room.
pub(crate) fn guess_gaps(
    task: &Task<'_>,
    space: &Space<'_>,
    scratch: &mut [u64],
    guesses: &mut List<'_, Guess>,
    paced_subjects: &mut List<'_, PacedSubject>,
) {
    guesses.clear();
    paced_subjects.clear();
    if task.tolerance() != Tolerance::Exact
        || task.has_inputs()
        || space.variables > guesses.capacity()
    {
        return;
    }
    // A period of one or two is mostly where a world ends up, and says little about how it began.
    let period = period(task, space, scratch).filter(|&period| period > 2);
    for (episode, family) in
        (0..task.episodes()).flat_map(|episode| space.sensed.map(move |family| (episode, family)))
    {
        let (shape, mut arena) = (space.families[family], Arena::new(scratch));
        let Some(tracks) = Tracks::read(task, space, family, episode, &mut arena) else { continue };
        let transitions = Transitions::count(tracks, shape.values(), &mut arena);
        let is_paced = tracks.slowest_period().is_some();
        for (track, variable) in tracks.each().zip(0..) {
            let paced = is_paced.then(|| PacedTrack::new(track)).flatten();
            if paced.is_some() && track.contains(&GAP) {
                _ = paced_subjects.push(PacedSubject::new(episode, family as u16, variable));
            }
            let read =
                |step: Option<usize>| track.get(step?).copied().filter(|&value| value != GAP);
            for step in (0..track.len()).filter(|&step| track[step] == GAP) {
                let repeated =
                    |period| read(step.checked_sub(period)).or(read(Some(step + period)));
                let regular = period
                    .and_then(repeated)
                    .or_else(|| paced.as_ref()?.held_value(step))
                    .map(|value| Filling { value, charge: REGULARITY_CHARGE });
                let filling = regular.or_else(|| {
                    transitions.as_ref()?.likeliest(read(step.checked_sub(1)), read(Some(step + 1)))
                });
                let plain = (step == 0 && regular.is_none() && shape.is_unique())
                    .then(|| plain_starts(task, space, family, track, filling.is_some()));
                for Filling { value, charge } in plain.into_iter().flatten().chain(filling) {
                    let (step, family, charge) = (step as u32, family as u16, charge as i32);
                    insert(guesses, Guess { step, episode, family, variable, value, charge });
                }
                if guesses.len() == guesses.capacity() {
                    return;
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
    use crate::theory::tracks::from_digits;
    use apperception_core::{ObjectId, PredicateId, TypeId};
    use std::{vec, vec::Vec};

    /// The guesses about some drums, whose levels are written as by `from_digits`.
    fn guesses(drums: &[&str]) -> Vec<Guess> {
        let ([drum, level], [loud, least, most]) = ([0, 1].map(TypeId), [0, 1, 2].map(PredicateId));
        let signature = [
            Statement::Objects(drum, drums.len() as u16),
            Statement::Objects(level, 5),
            Statement::Binary(loud, drum, level),
            Statement::Unary(least, level),
            Statement::Unary(most, level),
            Statement::Unique(loud),
            Statement::Background(least.of(ObjectId(0))),
            Statement::Background(most.of(ObjectId(2))),
        ];
        let (mut readings, mut step_ends) = (Vec::new(), Vec::new());
        for step in 0..drums[0].len() {
            let levels = drums.iter().map(|levels| from_digits(levels)[step]).zip(0..);
            let sensed = levels.filter(|&(level, _)| level != GAP);
            readings
                .extend(sensed.map(|(level, drum)| loud.between(ObjectId(drum), ObjectId(level))));
            step_ends.push(readings.len() as u32);
        }
        let episode_ends = [step_ends.len() as u32];
        let task = Task::new(&signature, &readings, &step_ends, &episode_ends).unwrap();
        let mut words = vec![0; 1024];
        let (mut words, extent) = (Arena::new(&mut words), Extent::of(task.signature()));
        let (mut space, mut guesses) = (Space::new(&mut words, extent, 1), words.list(8));
        space.load(task.signature(), extent.predicates).unwrap();
        guess_gaps(&task, &space, &mut [0; 256], &mut guesses, &mut words.list(0));
        guesses.to_vec()
    }

    /// The charges in favour of a level for the one gap in `levels`.
    fn charge_for(level: u16, levels: &str) -> i32 {
        guesses(&[levels])
            .iter()
            .filter(|guess| guess.value == level)
            .map(|guess| guess.charge)
            .sum()
    }

    #[test]
    fn a_fading_drum_was_struck_though_it_is_mostly_silent() {
        let fading = ".10021000021000210000021000000210";
        assert!(charge_for(2, fading) > charge_for(0, fading));
        assert!(charge_for(0, ".200100000") > charge_for(2, ".200100000"));
    }

    #[test]
    fn a_sensor_that_is_never_read_has_no_usual_value() {
        assert_eq!(charge_for(0, "...."), charge_for(2, "...."));
    }

    #[test]
    fn a_transition_is_charged_for_by_how_often_it_was_seen() {
        let [seldom, often] = ["0210002.0021000002100", "0210002.00210000021002100000210000210"];
        assert!(charge_for(1, seldom) < charge_for(1, often));
        assert!(guesses(&[often]).iter().all(|guess| !guess.is_firm()));
    }

    #[test]
    fn a_sensor_that_keeps_a_pace_holds_its_value_between_changes() {
        let firm: Vec<_> = guesses(&["0001.12223", "0123401234"])
            .iter()
            .filter(|guess| guess.is_firm())
            .map(|guess| (guess.step, guess.value))
            .collect();
        assert_eq!(firm, [(4, 1)]);
    }
}
