//! A line that fills jars to 500 g, and rinses its nozzle after every eighth.

use super::{Machine, Tick, word};

/// The dosing line.
pub const DOSING: Machine = Machine {
    name: "dosing line",
    columns: "jar,belt,valve,flow,weight,rinse",
    tick: 0.2,
    seconds: 2400.0,
    allowance: 60.0,
    faults: &[
        ("clogged nozzle", "flow weight valve"),
        ("sticking valve", "valve weight"),
        ("slow belt", "jar"),
        ("no rinse", "rinse belt"),
        ("dripping valve", "flow weight"),
    ],
    start,
};

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Stage {
    Waiting,
    Arrived,
    Stopped,
    Filling,
    Settling,
    Leaving,
    Gone,
    Rinsing,
}

fn start() -> Tick {
    use Stage::*;
    let (mut stage, mut until, mut weight, mut flow, mut jars) = (Waiting, 2.0, 0.0, 0.0, 0);
    Box::new(move |world| {
        let is_due = world.now >= until;
        let is_full = weight >= 500.0 && (weight >= 640.0 || !world.broken("sticking valve"));
        (stage, until) = match stage {
            Waiting if is_due => (Arrived, world.after(0.6, 0.2)),
            Arrived if is_due => (Stopped, world.after(1.0, 0.3)),
            Stopped if is_due => (Filling, 0.0),
            Filling if is_full => (Settling, world.after(1.6, 0.0)),
            Settling if is_due => {
                let travel = world.unless("slow belt", 1.5, 3.4);
                (Leaving, world.after(travel, 0.4))
            }
            Leaving if is_due => {
                jars += 1;
                let is_rinsed = jars % 8 == 0 && !world.broken("no rinse");
                if is_rinsed {
                    (Gone, world.after(0.8, 0.0))
                } else {
                    (Waiting, world.whenever(2.0, 5.0))
                }
            }
            Gone if is_due => (Rinsing, world.after(3.0, 0.0)),
            Rinsing if is_due => (Waiting, world.whenever(2.0, 5.0)),
            _ => (stage, until),
        };
        let has_jar = (Arrived..=Leaving).contains(&stage);
        flow = match stage == Filling {
            true => flow + 0.7 * (world.unless("clogged nozzle", 80.0, 58.0) - flow),
            false => world.unless("dripping valve", 0.0, 9.0),
        };
        weight = if has_jar { weight + flow * world.tick } else { 0.0 };
        vec![
            word(has_jar, "1", "0"),
            word((Stopped..=Settling).contains(&stage), "stop", "run"),
            word(stage == Filling, "open", "shut"),
            world.gauge(flow, flow / 60.0, 1),
            world.gauge(weight + 0.001, if has_jar { 0.8 } else { 0.0 }, 0),
            word(stage == Rinsing, "on", "off"),
        ]
    })
}
