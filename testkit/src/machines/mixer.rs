//! A tap that mixes hot and cold water, through valves that are fully open past 80%, into a heated tank.

use super::{Demand, Machine, Tick, lag};

/// The mixer.
pub const MIXER: Machine = Machine {
    name: "mixer",
    columns: "total,hot,cold,hot_valve,cold_valve,tank,heater,meter",
    tick: 1.0,
    seconds: 14_400.0,
    allowance: 300.0,
    faults: &[
        ("split pipe", "total"),
        ("furred valve", "hot hot_valve"),
        ("weak element", "tank heater"),
        ("cold gauge reads high", "cold"),
        ("meter runs slow", "meter heater"),
    ],
    start,
};

fn start() -> Tick {
    let mut demands = [(20.0..100.0, 90.0), (10.0..100.0, 70.0), (0.0..6.0, 150.0)]
        .map(|(levels, hold)| Demand::new(levels, hold, 5.0));
    let (mut hot, mut cold, mut tank, mut meter) = (6.0, 9.0, 45.0, 1200.0);
    Box::new(move |world| {
        let [hot_valve, cold_valve, heater] = demands.each_mut().map(|demand| demand.next(world));
        hot = lag(
            hot,
            world.unless("furred valve", 0.1, 0.09) * hot_valve.min(80.0),
            2.0,
            world.tick,
        );
        cold = lag(cold, 0.16 * cold_valve.min(80.0), 2.0, world.tick);
        let heating = world.unless("weak element", 4.0, 3.0) * heater;
        tank = lag(tank, 30.0 + heating + 1.5 * hot - cold, 60.0, world.tick);
        meter += world.tick * heater / 3600.0 * world.unless("meter runs slow", 1.0, 0.6);
        let total = hot + cold - world.unless("split pipe", 0.0, 0.4);
        let shown_cold = cold + world.unless("cold gauge reads high", 0.0, 0.5);
        vec![
            world.gauge(total, 0.1, 2),
            world.gauge(hot, 0.06, 2),
            world.gauge(shown_cold, 0.06, 2),
            format!("{hot_valve:.1}"),
            format!("{cold_valve:.1}"),
            world.gauge(tank, 0.1, 1),
            format!("{heater:.2}"),
            format!("{meter:.3}"),
        ]
    })
}
