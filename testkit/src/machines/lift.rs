//! A lift of four floors, which answers one call at a time.

use super::{Machine, Tick, word};

/// The lift.
pub const LIFT: Machine = Machine {
    name: "lift",
    columns: "call,motor,level,floor,door,brake,amps",
    tick: 0.5,
    seconds: 14_400.0,
    allowance: 90.0,
    faults: &[
        ("slow door", "door"),
        ("moves with the door open", "brake motor"),
        ("stiff guide rails", "amps"),
        ("slipping rope", "level floor"),
        ("ignores a call", "brake door"),
    ],
    start,
};

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Idle,
    Called,
    Released,
    Between,
    Passing,
    Arrived,
    Opening,
    Open,
    Closing,
}

fn start() -> Tick {
    use Stage::*;
    let (mut stage, mut until, mut floor, mut goal, mut amps) = (Idle, 5.0, 0i32, 0, 0.0);
    Box::new(move |world| {
        if world.now >= until {
            (stage, until) = match stage {
                Idle => {
                    goal = (floor + 1 + (world.uniform() * 3.0) as i32) % 4;
                    let delay = world.unless("ignores a call", 1.0, 40.0);
                    (Called, world.after(delay, 0.0))
                }
                Called => (Released, world.after(0.5, 0.0)),
                Released | Passing => {
                    let travel = world.unless("slipping rope", 4.0, 8.0);
                    (Between, world.after(travel, 0.6))
                }
                Between => {
                    floor += (goal - floor).signum();
                    (if floor == goal { Arrived } else { Passing }, world.after(1.0, 0.0))
                }
                Arrived => {
                    let swing = world.unless("slow door", 2.5, 6.0);
                    (Opening, world.after(swing, 0.6))
                }
                Opening => (Open, world.after(6.0, 0.0)),
                Open => (Closing, world.after(3.0, 0.6)),
                Closing => (Idle, world.whenever(1.0, 25.0)),
            };
        }
        let creeps = stage == Open && world.broken("moves with the door open");
        let is_moving = matches!(stage, Between | Passing);
        let load = match (is_moving, goal > floor) {
            (true, true) => world.unless("stiff guide rails", 14.0, 18.0),
            (true, false) => 6.0,
            (false, _) => 0.4,
        };
        amps += 0.8 * (load - amps);
        let door = match stage {
            Opening => "opening",
            Open => "open",
            Closing => "closing",
            _ => "closed",
        };
        vec![
            word(matches!(stage, Called | Released | Between | Passing), "1", "0"),
            if is_moving { word(goal > floor, "up", "down") } else { "off".into() },
            word(stage != Between, "1", "0"),
            floor.to_string(),
            door.into(),
            word(is_moving || stage == Released || creeps, "released", "set"),
            world.gauge(amps, 0.02 * amps, 2),
        ]
    })
}
