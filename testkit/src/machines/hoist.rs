//! A hoist with two gears. Its drive's current pays for the load, and warms the motor.

use super::{Demand, Machine, Tick, lag, word};

/// The hoist.
pub const HOIST: Machine = Machine {
    name: "hoist",
    columns: "winding,height,gear,amps,rpm,load,air",
    tick: 0.5,
    seconds: 7200.0,
    allowance: 120.0,
    faults: &[
        ("rope slips", "height"),
        ("load cell reads low", "load amps"),
        ("blocked fan", "winding"),
        ("tachometer frozen", "rpm height"),
    ],
    start,
};

fn start() -> Tick {
    let mut goal = Demand::new(1.0..12.0, 25.0, 1.0);
    let mut load = Demand::new(100.0..900.0, 60.0, 2.0);
    let mut air = Demand::new(12.0..24.0, 900.0, 400.0);
    let (mut height, mut rpm, mut shown_rpm, mut warmth) = (6.0, 0.0, String::new(), 25.0);
    let (mut is_fast, mut shift) = (false, 60.0);
    Box::new(move |world| {
        let [goal, load, air] = [&mut goal, &mut load, &mut air].map(|demand| demand.next(world));
        if world.now >= shift {
            (is_fast, shift) = (!is_fast, world.whenever(60.0, 120.0));
        }
        rpm = lag(rpm, (400.0 * (goal - height)).clamp(-1400.0, 1400.0), 1.0, world.tick);
        let ratio = if is_fast { 0.0005 } else { 0.0002 };
        height += world.tick * (ratio * rpm - world.unless("rope slips", 0.0, 0.02));
        let amps = 2.0 + 40.0 * ratio * load + 0.001 * rpm.abs();
        warmth =
            lag(warmth, world.unless("blocked fan", 0.2, 0.3) * amps * amps, 150.0, world.tick);
        if !world.broken("tachometer frozen") {
            shown_rpm = world.gauge(rpm, 5.0, 0);
        }
        let shown_load = load * world.unless("load cell reads low", 1.0, 0.88);
        vec![
            world.gauge(air + warmth, 0.1, 1),
            world.gauge(height, 0.004, 3),
            word(is_fast, "fast", "slow"),
            world.gauge(amps, 0.1, 2),
            shown_rpm.clone(),
            world.gauge(shown_load, 4.0, 0),
            world.gauge(air, 0.1, 1),
        ]
    })
}
