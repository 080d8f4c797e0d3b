//! A screw compressor that loads at 6.5 bar and unloads at 8, against a tool that people use.

use super::{Machine, Tick, word};

/// The compressor.
pub const COMPRESSOR: Machine = Machine {
    name: "compressor",
    columns: "tool,state,bar,oil,fan,drain",
    tick: 1.0,
    seconds: 36_000.0,
    allowance: 400.0,
    faults: &[
        ("air leak", "bar"),
        ("unloads late", "state bar"),
        ("dead fan", "fan oil"),
        ("never stops", "state"),
        ("blocked drain", "drain"),
    ],
    start,
};

fn start() -> Tick {
    let (mut state, mut until, mut bar, mut oil) = ("off", 0.0, 7.2, 60.0);
    let (mut tool, mut toggle, mut fan, mut drain) = (false, 20.0, false, f64::MIN);
    Box::new(move |world| {
        if world.now >= toggle {
            (tool, toggle) = (!tool, world.whenever(10.0, 70.0));
        }
        let leak = world.unless("air leak", 0.001, 0.009);
        bar += 0.04 * f64::from(state == "loaded") - 0.015 * f64::from(tool) - leak;
        oil += if state == "loaded" { 0.3 } else { 0.0 } - if fan { 0.35 } else { 0.01 };
        (state, until) = match state {
            "off" if bar < 6.5 => ("starting", world.after(6.0, 1.5)),
            "starting" if world.now >= until => ("loaded", 0.0),
            "loaded" if bar > 8.0 && (bar > 8.9 || !world.broken("unloads late")) => {
                drain = if world.broken("blocked drain") { drain } else { world.after(3.0, 0.0) };
                ("unloaded", world.after(120.0, 0.0))
            }
            "unloaded" if bar < 6.5 => ("loaded", 0.0),
            "unloaded" if world.now >= until && !world.broken("never stops") => ("off", 0.0),
            _ => (state, until),
        };
        fan = if fan { oil > 70.0 } else { oil > 82.0 && !world.broken("dead fan") };
        vec![
            word(tool, "on", "off"),
            state.into(),
            world.gauge(bar, 0.006, 2),
            world.gauge(oil, 0.15, 1),
            word(fan, "1", "0"),
            word((drain..drain + 2.0).contains(&world.now), "1", "0"),
        ]
    })
}
