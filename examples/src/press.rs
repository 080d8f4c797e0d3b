//! A small press. A button closes the clamp; the ram comes down, dwells for two steps and goes up
//! again. Nothing senses how long it has dwelt. Late in the run, the ram starts to stick.

use rand::rngs::Xoshiro128PlusPlus;
use rand::{RngExt, SeedableRng};

/// The length of the recorded run.
pub const STEPS: usize = 600;
/// The step from which the ram sticks on its way down.
pub const FAULT: usize = 580;

/// Where the ram is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ram {
    /// At rest.
    #[default]
    Up,
    /// On its way down.
    Lowering,
    /// On the work.
    Down,
    /// On its way up.
    Raising,
}

/// One step's readings.
#[derive(Clone, Copy, Debug, Default)]
pub struct Row {
    /// The operator's command.
    pub button: bool,
    /// Whether the clamp is closed.
    pub clamp: bool,
    /// The ram.
    pub ram: Ram,
    /// The hydraulic pressure, in bar.
    pub pressure: f32,
}

/// The recorded run.
pub fn run() -> impl Iterator<Item = Row> {
    let (mut rng, mut row, mut dwelt) =
        (Xoshiro128PlusPlus::seed_from_u64(1), Row::default(), false);
    (1..=STEPS).map(move |step| {
        let waits = row.ram == Ram::Down || (row.ram == Ram::Lowering && step >= FAULT);
        let (clamp, ram) = match row.ram {
            _ if waits && !dwelt => (true, row.ram),
            Ram::Up if row.clamp => (true, Ram::Lowering),
            Ram::Up => (row.button, Ram::Up),
            Ram::Lowering => (true, Ram::Down),
            Ram::Down => (true, Ram::Raising),
            Ram::Raising => (false, Ram::Up),
        };
        dwelt = waits && !dwelt;
        let tenths = rng.random_range(0..5u8) + if ram == Ram::Down { 58 } else { 2 };
        row = Row {
            button: rng.random_range(0..3u8) == 0,
            clamp,
            ram,
            pressure: f32::from(tenths) / 10.0,
        };
        row
    })
}
