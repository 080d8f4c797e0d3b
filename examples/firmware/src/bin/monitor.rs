//! Loads an exported model, follows the press and catches its fault.
#![no_std]
#![no_main]

#[rustfmt::skip]
#[path = "../press_model.rs"]
mod model;
#[path = "../../../src/press.rs"]
mod press;

use apperception_core::{Atom, Model, Statement};
use apperception_firmware::finish;
use cortex_m::peripheral::{SYST, syst::SystClkSource};
use cortex_m_semihosting::hprintln;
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

/// `run` has QEMU take 64 ns an instruction, and SysTick counts down every 40 ns.
fn instructions_since(start: u32) -> u32 {
    (start.wrapping_sub(SYST::get_current()) & 0x00ff_ffff) * 40 / 64
}

fn follow() -> Option<bool> {
    let mut storage = [0; model::MONITOR_WORDS];
    let mut monitor = Model::open(&model::BYTES)
        .ok()?
        .monitor(&mut [Statement::default(); model::STATEMENTS], &mut storage)
        .ok()?;
    let (mut caught, mut calm, mut worst) = (None, (0, 0), 0);
    for (row, step) in press::run().zip(1..) {
        let (readings, start) = (readings(row), SYST::get_current());
        let report = monitor.step(&readings).ok()?;
        let spent = instructions_since(start);
        worst = worst.max(spent);
        match report.surprises {
            0 => calm = (calm.0 + spent, calm.1 + 1),
            _ => caught = caught.or(Some(step)),
        }
    }
    hprintln!("first surprise at step {}", caught?);
    hprintln!("instructions a step: {} typical, {} worst", calm.0 / calm.1, worst);
    Some((press::FAULT..=press::STEPS).contains(&caught?))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let Some(mut core) = cortex_m::Peripherals::take() else { finish(false) };
    core.SYST.set_clock_source(SystClkSource::Core);
    core.SYST.set_reload(0x00ff_ffff);
    core.SYST.enable_counter();
    finish(follow() == Some(true))
}
