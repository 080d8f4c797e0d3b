//! Two sensors that blink in turn, with a pause that neither shows the reason for.

use apperception_core::Statement::{self, *};
use apperception_core::{Atom, Model, ObjectId, PredicateId, Task, Tolerance, TypeId};
use apperception_search::{Footprint, LearnError, Learner, Options};

const SENSOR: TypeId = TypeId(0);
const ON: PredicateId = PredicateId(0);
const OFF: PredicateId = PredicateId(1);

/// Two sensors, each either on or off.
pub const SIGNATURE: [Statement; 5] =
    [Objects(SENSOR, 2), Unary(ON, SENSOR), Unary(OFF, SENSOR), Either(ON), Or(OFF)];
/// The steps that are learned from.
pub const STEPS: usize = 16;
/// Room for the learner.
pub const WORDS: usize = 3100;
/// Room for the learner's theories.
pub const STATEMENTS: usize = 1100;

/// What the sensors read at a step, from 0.
pub fn readings(step: usize) -> [Atom; 2] {
    [0, 1].map(|sensor| if step % 4 == sensor.into() { ON } else { OFF }.of(ObjectId(sensor)))
}

/// The checksum of a theory's binary model, to compare theories across machines.
pub fn checksum(theory: &[Statement]) -> Option<u32> {
    Model::write(theory, Tolerance::Exact, &mut [0; 256])
        .ok()?
        .last_chunk()
        .copied()
        .map(u32::from_le_bytes)
}

/// Learns from the first steps, with a fixed seed and budget, and shows the result to `with`.
pub fn learn<T>(
    words: &mut [u64],
    statements: &mut [Statement],
    with: impl FnOnce(Option<&[Statement]>) -> T,
) -> Result<T, LearnError> {
    let sensed: [_; STEPS] = core::array::from_fn(readings);
    let step_ends: [_; STEPS] = core::array::from_fn(|step| 2 * step as u32 + 2);
    let task = Task::new(&SIGNATURE, sensed.as_flattened(), &step_ends, &[STEPS as u32])
        .map_err(|_| LearnError::NotAnExtension)?;
    let mut learner = Learner::new(
        task,
        Options::default().seed(1).footprint(Footprint::Compact),
        words,
        statements,
    )?;
    for _ in 0..150 {
        learner.poll(1000); // A control loop would do its other work between these calls.
    }
    Ok(with(learner.best().map(|found| found.theory)))
}
