//! A robot that steers like a car. It is driven about over hilly ground.

use super::{Demand, Machine, Tick, lag};

/// The rover.
pub const ROVER: Machine = Machine {
    name: "rover",
    columns: "throttle,steering,slope,speed,yaw_rate,sideways,amps,odometer",
    tick: 0.1,
    seconds: 600.0,
    allowance: 20.0,
    faults: &[
        ("soft tyre", "yaw_rate steering"),
        ("dragging brake", "speed slope"),
        ("odometer skips", "odometer"),
        ("tilted accelerometer", "sideways"),
        ("worn brushes", "amps"),
    ],
    start,
};

fn start() -> Tick {
    let mut throttle = Demand::new(0.2..1.0, 5.0, 0.3);
    let mut steering = Demand::new(-25.0..25.0, 3.0, 0.4);
    let mut slope = Demand::new(-4.0..4.0, 8.0, 2.0);
    let (mut speed, mut odometer) = (1.0, 0.0);
    Box::new(move |world| {
        let [throttle, steering, slope] =
            [&mut throttle, &mut steering, &mut slope].map(|demand| demand.next(world));
        let drag = world.unless("dragging brake", 0.0, 0.1);
        speed = lag(speed, 2.0 * throttle - 0.05 * slope - drag, 0.6, world.tick);
        let yaw_rate = 0.03 * speed * (steering + world.unless("soft tyre", 0.0, 1.5));
        let sideways = speed * yaw_rate + world.unless("tilted accelerometer", 0.0, 0.15);
        let amps = (12.0 * throttle - 4.5 * speed) * world.unless("worn brushes", 1.0, 0.85);
        odometer += world.tick * speed * world.unless("odometer skips", 1.0, 0.95);
        vec![
            format!("{throttle:.3}"),
            format!("{steering:.1}"),
            world.gauge(slope, 0.1, 1),
            world.gauge(speed, 0.01, 2),
            world.gauge(yaw_rate, 0.008, 3),
            world.gauge(sideways, 0.04, 2),
            world.gauge(amps, 0.1, 2),
            format!("{odometer:.2}"),
        ]
    })
}
