//! Follows the press with the general monitor, which takes atoms and can also plan and fill gaps.
#![no_std]
#![no_main]

#[rustfmt::skip]
#[path = "../press_model.rs"]
mod model;
#[path = "../../../src/press.rs"]
mod press;

use apperception_core::{Atom, Model, Statement};
use apperception_firmware::{counted, finish, report, start_counting};
use press::{Ram, Row};

fn readings(row: Row) -> [Atom; 4] {
    let level = model::PRESSURE_THRESHOLDS.partition_point(|&threshold| threshold <= row.pressure);
    let ram = match row.ram {
        Ram::Up => model::RAM_UP,
        Ram::Lowering => model::RAM_LOWERING,
        Ram::Down => model::RAM_DOWN,
        Ram::Raising => model::RAM_RAISING,
    };
    let button = if row.button { model::BUTTON_PRESSED } else { model::BUTTON_RELEASED };
    [
        button,
        if row.clamp { model::CLAMP_CLOSED } else { model::CLAMP_OPEN },
        ram,
        model::PRESSURE_VALUES[level],
    ]
}

fn follow() -> Option<bool> {
    let mut storage = [0; model::MONITOR_WORDS];
    let mut monitor = Model::open(&model::BYTES)
        .ok()?
        .monitor(&mut [Statement::default(); model::STATEMENTS], &mut storage)
        .ok()?;
    let (mut caught, mut worst) = (None, 0);
    let (mut calm_instructions, mut calm_steps) = (0, 0);
    for (row, step) in press::run().zip(1..) {
        let readings = readings(row);
        let (outcome, spent) = counted(|| monitor.step(&readings));
        worst = worst.max(spent);
        match outcome.ok()?.surprises {
            0 => (calm_instructions, calm_steps) = (calm_instructions + spent, calm_steps + 1),
            _ => caught = caught.or(Some(step)),
        }
    }
    report("first surprise at step ", caught? as u32);
    report("mean instructions with no surprise ", calm_instructions / calm_steps);
    report("worst instructions ", worst);
    Some((press::FAULT..=press::STEPS).contains(&caught?))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    start_counting();
    finish(follow() == Some(true))
}
