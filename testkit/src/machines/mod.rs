//! Simulated machines with known faults, and a judge of the alarms that they raise.

mod compressor;
mod dosing;
mod hoist;
mod lift;
mod mixer;
mod rover;

use rand::rngs::Xoshiro128PlusPlus;
use rand::{Rng, SeedableRng};
use std::fmt::Write;
use std::ops::Range;

pub use compressor::COMPRESSOR;
pub use dosing::DOSING;
pub use hoist::HOIST;
pub use lift::LIFT;
pub use mixer::MIXER;
pub use rover::ROVER;

/// The machines that are mostly switches.
pub const ALL: [Machine; 3] = [DOSING, LIFT, COMPRESSOR];
/// The machines that are mostly numbers. Their faults stay inside every column's range.
pub const DRIVES: [Machine; 3] = [ROVER, HOIST, MIXER];

/// Takes one tick, and returns a row's cells.
type Tick = Box<dyn FnMut(&mut World) -> Vec<String>>;

/// A machine that can be run, healthy or with one fault.
#[derive(Clone, Copy)]
pub struct Machine {
    /// What it is.
    pub name: &'static str,
    /// The names of its columns, between commas.
    pub columns: &'static str,
    /// The seconds between rows.
    pub tick: f64,
    /// The seconds of a log to learn from.
    pub seconds: f64,
    /// The seconds within which a fault must be caught.
    pub allowance: f64,
    /// Each fault, with the columns that an alarm may fairly name.
    pub faults: &'static [(&'static str, &'static str)],
    start: fn() -> Tick,
}

/// A machine's clock, its random numbers and its fault.
struct World {
    now: f64,
    tick: f64,
    rng: Xoshiro128PlusPlus,
    fault: &'static str,
    onset: f64,
    has_fault_acted: bool,
}

impl World {
    fn uniform(&mut self) -> f64 {
        f64::from(self.rng.next_u32()) / 4_294_967_296.0
    }

    /// A triangular variate.
    fn about(&mut self, mean: f64, spread: f64) -> f64 {
        mean + spread * (self.uniform() - self.uniform())
    }

    fn after(&mut self, mean: f64, spread: f64) -> f64 {
        self.now + self.about(mean, spread) - 1e-9
    }

    /// A time that people decide.
    fn whenever(&mut self, least: f64, mean: f64) -> f64 {
        self.now + least - mean * (1.0 - self.uniform()).ln()
    }

    /// A reading with nearly normal noise.
    fn gauge(&mut self, value: f64, noise: f64, digits: usize) -> String {
        let error: f64 = (0..6).map(|_| self.about(0.0, noise)).sum();
        format!("{:.digits$}", value + error)
    }

    /// To be asked only where the fault changes what happens, since the first yes marks its start.
    fn broken(&mut self, fault: &str) -> bool {
        let is_active = fault == self.fault && self.now >= self.onset;
        self.has_fault_acted |= is_active;
        is_active
    }

    fn unless(&mut self, fault: &str, healthy: f64, faulty: f64) -> f64 {
        if self.broken(fault) { faulty } else { healthy }
    }
}

/// One tick of a first-order lag.
fn lag(value: f64, goal: f64, seconds: f64, tick: f64) -> f64 {
    value + (goal - value) * tick / (seconds + tick)
}

/// A number that the world sets. It heads for a new level about every `hold` seconds.
struct Demand {
    levels: Range<f64>,
    hold: f64,
    lag: f64,
    value: f64,
    goal: f64,
    until: f64,
}

impl Demand {
    fn new(levels: Range<f64>, hold: f64, lag: f64) -> Self {
        let value = levels.start.midpoint(levels.end);
        Self { levels, hold, lag, value, goal: value, until: 0.0 }
    }

    fn next(&mut self, world: &mut World) -> f64 {
        if world.now >= self.until {
            self.goal = self.levels.start + world.uniform() * (self.levels.end - self.levels.start);
            self.until = world.after(self.hold, 0.8 * self.hold);
        }
        self.value = lag(self.value, self.goal, self.lag, world.tick);
        self.value
    }
}

/// A log, and the row from 1 at which its fault began.
pub struct Run {
    /// CSV with a time column.
    pub csv: String,
    /// `None` if it is healthy.
    pub fault_row: Option<u64>,
}

impl Machine {
    /// Runs healthy for `seconds`, and then until the allowance after `fault` has first acted.
    pub fn run(&self, seed: u64, seconds: f64, fault: Option<&'static str>) -> Run {
        let rng = Xoshiro128PlusPlus::seed_from_u64(seed);
        let mut world = World {
            now: 0.0,
            tick: self.tick,
            rng,
            fault: fault.unwrap_or(""),
            onset: seconds,
            has_fault_acted: false,
        };
        let mut tick = (self.start)();
        let mut run = Run { csv: format!("time,{}\n", self.columns), fault_row: None };
        let mut end = if fault.is_some() { 100.0 * self.seconds } else { seconds };
        for row in 0.. {
            world.now = row as f64 * self.tick;
            if world.now >= end {
                break;
            }
            let (cells, millis) =
                (tick(&mut world).join(","), (world.now * 1000.0).round() as u64 + 6 * 3_600_000);
            let (day, hour) = (2 + millis / 86_400_000, millis / 3_600_000 % 24);
            let (minute, second) = (millis / 60_000 % 60, (millis % 60_000) as f64 / 1000.0);
            let _ =
                writeln!(run.csv, "2026-03-{day:02} {hour:02}:{minute:02}:{second:04.1},{cells}");
            if world.has_fault_acted && run.fault_row.is_none() {
                (run.fault_row, end) = (Some(row + 1), world.now + self.allowance);
            }
        }
        assert_eq!(run.fault_row.is_some(), fault.is_some(), "{fault:?} never acts");
        run
    }

    /// Judges `watch`, which gives the row and the column of each alarm that a log raises.
    pub fn judge(&self, seed: u64, watch: &dyn Fn(&str) -> Vec<(u64, String)>) -> Judgement {
        let stretch = (self.allowance / self.tick) as u64;
        let mut disturbed: Vec<_> = watch(&self.run(seed + 1000, self.seconds, None).csv)
            .iter()
            .map(|(row, _)| row / stretch)
            .collect();
        disturbed.dedup();
        let stretches = (self.seconds / self.allowance) as usize;
        let mut judgement =
            Judgement { stretches, disturbed: disturbed.len(), ..Judgement::default() };
        for (&(fault, columns), seed) in self.faults.iter().zip(seed + 2000..) {
            // Long enough before the fault for every count to have started again.
            let run = self.run(seed, 4.0 * self.allowance, Some(fault));
            let alarms: Vec<_> = watch(&run.csv)
                .into_iter()
                .filter(|&(row, _)| Some(row) >= run.fault_row)
                .collect();
            let first_row = alarms.first().map(|&(row, _)| row);
            let mut first = alarms.iter().take_while(|&&(row, _)| Some(row) == first_row);
            judgement.blamed +=
                usize::from(first.any(|(_, blamed)| columns.split(' ').any(|name| name == blamed)));
            judgement.missed.extend(alarms.is_empty().then_some(fault));
        }
        judgement
    }
}

/// How a monitor did on one machine.
#[derive(Debug, Default)]
pub struct Judgement {
    /// The faults that raised no alarm in time.
    pub missed: Vec<&'static str>,
    /// The faults whose first alarm named a right column.
    pub blamed: usize,
    /// The healthy stretches, each as long as a fault's allowance.
    pub stretches: usize,
    /// Those with a false alarm.
    pub disturbed: usize,
}

fn word(is: bool, yes: &str, no: &str) -> String {
    if is { yes } else { no }.to_owned()
}
