//! The robot learns its commands, plans, is rewired and relearns.
#![no_std]
#![no_main]

#[allow(dead_code)] // The host's robot shows more.
#[path = "../../../src/robot.rs"]
mod robot;

use apperception_core::{Atom, Statement};
use apperception_firmware::{counted, finish, report, start_counting};
use apperception_search::{OnlineLearner, OnlineStorage};

/// The proposals in one call. A control loop would do its other work between calls.
const SLICE: u64 = 10;
/// The errand is run with each seed from one to this. `ROBOT_SEEDS` sets it when the image is built.
const SEEDS: Option<&str> = option_env!("ROBOT_SEEDS");

#[inline(never)] // Setting up takes stack that the loop can then use again.
fn learner<'a>(seed: u64, storage: OnlineStorage<'a>) -> Option<OnlineLearner<'a>> {
    OnlineLearner::new(&robot::signature(), robot::WINDOW, robot::options().seed(seed), storage)
        .ok()
}

#[cortex_m_rt::entry]
fn main() -> ! {
    start_counting();
    let mut words = [0; robot::WORDS];
    let mut statements = [Statement::default(); robot::THEORY_STATEMENTS];
    let mut readings = [Atom::default(); robot::READINGS];
    let Ok(seeds) = SEEDS.map_or(Ok(1), str::parse) else { finish(false) };
    for seed in 1..=seeds {
        let Some(learner) =
            &mut learner(seed, OnlineStorage::new(&mut words, &mut statements, &mut readings))
        else {
            finish(false)
        };
        let mut worst = 0;
        let learn = |learner: &mut OnlineLearner<'_>| {
            for _ in 0..robot::BUDGET / SLICE {
                let (_, instructions) = counted(|| learner.poll(SLICE));
                worst = instructions.max(worst);
            }
        };
        let Some(errand) = robot::errand(learner, seed, learn) else { finish(false) };
        report("steps to learn ", errand.learning.steps);
        report("steps to relearn ", errand.relearning.steps);
        report("worst instructions in a poll ", worst);
        report("model checksum ", errand.checksum);
    }
    finish(true)
}
