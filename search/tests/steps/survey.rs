//! Worlds whose readings point to their template. Each budget is too small to find it by lot.

use crate::learning::{dial, inferred, search, task};
use apperception_search::Method;
use serde_json::json;

#[test]
fn interleaved_strands_that_rise_fall_and_stay_are_continued() {
    let shown = (0..5).flat_map(|round| [1 + round, 3, 7 - round]);
    let file = dial(shown.map(Some).chain([None; 3]));
    let outcome = search(3_000_000).method(Method::Mcmc).target_cost(27).run(&file.task()).unwrap();
    assert_eq!(
        inferred(&file, &outcome),
        ["16 shows(dial,v6)", "17 shows(dial,v3)", "18 shows(dial,v2)"]
    );
}

#[test]
fn objects_that_each_keep_a_pace_are_followed_through_gaps() {
    const CELLS: usize = 7;
    const HIDDEN_STEP: usize = 7;
    // Each cart's period, and how far round the track it goes when it moves.
    let carts = [(1, 1), (2, CELLS - 1), (3, 1), (3, CELLS - 1)];
    let reading = |step: usize, cart: usize| {
        let (period, stride) = carts[cart];
        format!("at(cart{cart},cell{})", (cart + step / period * stride) % CELLS)
    };
    let steps: Vec<Vec<_>> = (0..14)
        .map(|step| {
            (0..carts.len())
                .filter(|_| step != HIDDEN_STEP)
                .map(|cart| reading(step, cart))
                .collect()
        })
        .collect();
    let named = |name: &str, count| (0..count).map(|at| format!("{name}{at}")).collect::<Vec<_>>();
    let track: Vec<_> =
        (0..CELLS).map(|at| format!("next(cell{at},cell{})", (at + 1) % CELLS)).collect();
    let file = task(json!({
        "objects": {"cart": named("cart", carts.len()), "cell": named("cell", CELLS)},
        "predicates": {"at": ["cart", "cell"], "next": ["cell", "cell"]},
        "constraints": [{"unique": "at"}], "background": track, "episodes": [steps],
    }));
    let outcome = search(300_000).method(Method::Mcmc).run(&file.task()).unwrap();
    let hidden: Vec<_> = (0..carts.len())
        .map(|cart| format!("{} {}", HIDDEN_STEP + 1, reading(HIDDEN_STEP, cart)))
        .collect();
    assert_eq!(inferred(&file, &outcome), hidden);
    // Four cells, a timer of three phases with its rates, a direction, and two rules of motion.
    assert!(outcome.theory.unwrap().cost <= 36);
}

#[test]
fn each_follower_is_linked_to_the_sensor_that_drives_it() {
    const SWITCHES: usize = 12;
    const DRIVERS: [usize; 4] = [7, 2, 11, 5];
    let is_closed = |step: usize, switch: usize| (step * step + 3) * (switch + 5) % 29 < 14;
    let readings = |step: usize| {
        let switches = (0..SWITCHES).map(move |switch| {
            format!("{}(switch{switch})", if is_closed(step, switch) { "closed" } else { "open" })
        });
        let lamps = DRIVERS.iter().enumerate().map(move |(lamp, &switch)| {
            let was_closed = step > 0 && is_closed(step - 1, switch);
            format!("{}(lamp{lamp})", if was_closed { "lit" } else { "dark" })
        });
        switches.chain(lamps).collect::<Vec<_>>()
    };
    let named = |name: &str, count| (0..count).map(|at| format!("{name}{at}")).collect::<Vec<_>>();
    let chain: Vec<_> =
        (1..SWITCHES).map(|at| format!("beside(switch{},switch{at})", at - 1)).collect();
    let file = task(json!({
        "objects": {"switch": named("switch", SWITCHES), "lamp": named("lamp", DRIVERS.len())},
        "predicates": {"closed": ["switch"], "open": ["switch"], "lit": ["lamp"], "dark": ["lamp"], "beside": ["switch", "switch"]},
        "constraints": [{"xor": ["closed", "open"]}, {"xor": ["lit", "dark"]}],
        "inputs": ["closed", "open"], "background": chain,
        "episodes": [(0..15).map(readings).collect::<Vec<_>>()],
    }));
    let theory = search(25_000).method(Method::Mcmc).run(&file.task()).unwrap().theory.unwrap();
    // Each lamp's first state and link, and a rule of three atoms for each state of a switch.
    assert_eq!(theory.cost, 14);
}
