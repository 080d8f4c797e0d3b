//! Measures the online learner's latency, its speed of relearning, and its memory over a long run.

use anyhow::{Context, Result};
use apperception_core::Statement::{self, *};
use apperception_core::{Atom, ObjectId, PredicateId, Task, TypeId};
use apperception_examples::robot;
use apperception_search::{HeapStorage, OnlineLearner, Options};
use rand::rngs::Xoshiro128PlusPlus as Rng;
use rand::{RngExt, SeedableRng};
use std::time::Instant;

const LAMPS: u16 = 6;
const SWITCHES: u16 = 3;
const WINDOW: usize = 63;
const IT: ObjectId = ObjectId(0);

/// A panel in which each lamp follows the conjunction of two switches or lamps.
#[derive(Clone)]
struct Panel {
    rng: Rng,
    values: Vec<bool>,
    /// For each lamp, two sources and the values that they must have.
    wiring: Vec<[(usize, bool); 2]>,
}

impl Panel {
    fn new(seed: u64) -> Self {
        let mut panel = Self {
            rng: Rng::seed_from_u64(seed),
            values: vec![false; (LAMPS + SWITCHES).into()],
            wiring: vec![Default::default(); LAMPS.into()],
        };
        (0..LAMPS.into()).for_each(|lamp| panel.rewire(lamp));
        panel
    }

    fn signature() -> Vec<Statement> {
        let pair = |index: u16| {
            let [off, on] = [2 * index, 2 * index + 1].map(PredicateId);
            [
                Unary(off, TypeId(0)),
                Unary(on, TypeId(0)),
                Either(off),
                Or(on),
                Input(off),
                Input(on),
            ]
            .into_iter()
            .take(if index < LAMPS { 4 } else { 6 })
        };
        [Objects(TypeId(0), 1)].into_iter().chain((0..LAMPS + SWITCHES).flat_map(pair)).collect()
    }

    fn rewire(&mut self, lamp: usize) {
        let old = self.wiring[lamp];
        while self.wiring[lamp] == old {
            self.wiring[lamp] = [LAMPS..LAMPS + SWITCHES, 0..LAMPS]
                .map(|sources| (self.rng.random_range(sources).into(), self.rng.random()));
        }
    }

    fn step(&mut self) -> Vec<Atom> {
        let lamps: Vec<_> = self
            .wiring
            .iter()
            .map(|sources| sources.iter().all(|&(source, wanted)| self.values[source] == wanted))
            .collect();
        self.values = lamps.into_iter().chain((0..SWITCHES).map(|_| self.rng.random())).collect();
        self.values
            .iter()
            .zip(0..)
            .map(|(&on, index)| PredicateId(2 * index + u16::from(on)).of(IT))
            .collect()
    }
}

fn with_learner<T>(seed: u64, run: impl FnOnce(&mut OnlineLearner<'_>) -> Result<T>) -> Result<T> {
    run(&mut HeapStorage::default().online_learner(
        &Panel::signature(),
        WINDOW,
        Options::default().seed(seed),
    )?)
}

/// The steps, at 200 proposals each, from the first surprise to the last before 200 without one.
fn steps_to_settle(learner: &mut OnlineLearner<'_>, panel: &mut Panel) -> Result<usize> {
    let (mut first, mut last) = (None, 0);
    for step in 0..20_000 {
        if learner.observe(&panel.step())?.is_none_or(|report| report.surprises > 0) {
            (first, last) = (first.or(Some(step)), step);
        }
        learner.poll(200);
        if step - last >= 200 {
            break;
        }
    }
    Ok(first.map_or(0, |first| last + 1 - first))
}

/// The proposals that a search of a full window takes to account for every reading at no more than
/// the cost of the true wiring, and the theory that does.
fn proposals_to_solve(
    panel: &mut Panel,
    seed: u64,
    earlier: Option<&[Statement]>,
) -> Result<(usize, Vec<Statement>)> {
    const TRUE_COST: u32 = 8 * LAMPS as u32;
    let readings: Vec<_> = (0..WINDOW).flat_map(|_| panel.step()).collect();
    let step_ends: Vec<_> =
        (1..=WINDOW as u32).map(|step| step * u32::from(LAMPS + SWITCHES)).collect();
    let (signature, mut storage) = (Panel::signature(), HeapStorage::default());
    let mut learner = storage.learner(
        Task::new(&signature, &readings, &step_ends, &[WINDOW as u32])?,
        Options::default().seed(seed),
    )?;
    earlier.map(|theory| learner.start_from(theory)).transpose()?;
    while learner.proposals() < 20_000_000 {
        learner.poll(250);
        if let Some(found) = learner.cheapest().filter(|found| found.cost <= TRUE_COST) {
            return Ok((learner.proposals() as usize, found.theory.to_vec()));
        }
    }
    anyhow::bail!("the panel was not learned")
}

fn compare(what: &str, unit: &str, pairs: &[[usize; 2]]) {
    let mean = |side: usize| {
        (pairs.iter().map(|pair| (pair[side] as f64).ln()).sum::<f64>() / pairs.len() as f64).exp()
    };
    let (again, afresh) = (mean(0), mean(1));
    println!(
        "{what}: {again:.0} {unit} against {afresh:.0} afresh, {:.1} times as fast (geometric means of {})",
        afresh / again,
        pairs.len()
    );
}

/// Prints how the example robot learns, and relearns once it is rewired, on each of twelve seeds.
fn print_errands() -> Result<()> {
    for seed in 1..=12 {
        let (mut storage, options) = (HeapStorage::default(), robot::options().seed(seed));
        let mut learner = storage.online_learner(&robot::signature(), robot::WINDOW, options)?;
        let robot::Errand { learning, relearning, .. } =
            robot::errand(&mut learner, seed, |learner| _ = learner.poll(robot::BUDGET))
                .context("the robot never reached its goal")?;
        println!(
            "robot {seed}: last surprised at step {} against {} afresh, and at its goal after {} against {}",
            relearning.last_surprise, learning.last_surprise, relearning.steps, learning.steps
        );
    }
    Ok(())
}

fn resident_kilobytes() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap_or("unknown").trim().into()
}

/// Measures all three, and prints them.
///
/// # Errors
///
/// If the learner refuses the panel's signature or readings, or fails to learn it.
pub fn print(steps: usize) -> Result<()> {
    print_errands()?;
    let (mut pairs, mut searches) = (Vec::new(), Vec::new());
    for seed in 0..40 {
        let mut panel = Panel::new(seed);
        let (_, earlier) = proposals_to_solve(&mut panel, seed, None)?;
        panel.rewire(0);
        let (resumed, _) = proposals_to_solve(&mut panel.clone(), seed, Some(&earlier))?;
        let (afresh, _) = proposals_to_solve(&mut panel, seed, None)?;
        searches.push([resumed, afresh]);

        let again = with_learner(seed, |learner| {
            steps_to_settle(learner, &mut panel)?;
            panel.rewire(seed as usize % usize::from(LAMPS));
            steps_to_settle(learner, &mut panel)
        })?;
        pairs.extend((again > 0).then_some([
            again,
            with_learner(seed, |learner| steps_to_settle(learner, &mut panel))?,
        ]));
    }
    compare("relearning one lamp from a full window", "proposals", &searches);
    compare("relearning one lamp online", "steps", &pairs);

    with_learner(0, |learner| {
        // Calls that did some work, by their time in units of 10 µs.
        let (mut panel, mut calls) = (Panel::new(0), [0u64; 1000]);
        for step in 1..=steps {
            if step % 50_000 == 0 {
                panel.rewire(step / 50_000 % usize::from(LAMPS));
            }
            learner.observe(&panel.step())?;
            let (busy, started) = (learner.is_learning(), Instant::now());
            learner.poll(50);
            calls[(started.elapsed().as_micros() as usize / 10).min(999)] += u64::from(busy);
            if step == steps / 10 || step == steps {
                println!("resident after {step} steps: {}", resident_kilobytes());
            }
        }
        let (all, quick) = (calls.iter().sum::<u64>(), calls[..100].iter().sum::<u64>());
        println!(
            "poll(50): {:.3}% of {all} working calls within 1 ms",
            100.0 * quick as f64 / all as f64
        );
        Ok(())
    })
}
