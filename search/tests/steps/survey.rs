//! Worlds whose readings point to their template. Each budget is too small to find it by lot.

use crate::learning::{dial, inferred, search, task};
use apperception_formats::{TaskFile, TemplateFile, TheoryFile};
use apperception_search::{HeapStorage, Method, Options, Search, StopReason};
use serde_json::json;

const CELLS: usize = 7;

fn named(name: &str, count: usize) -> Vec<String> {
    (0..count).map(|at| format!("{name}{at}")).collect()
}

/// A cart that goes `stride` cells round a circular track once in every `period` steps.
#[derive(Clone, Copy)]
struct Cart {
    period: usize,
    stride: usize,
}

const CARTS: [Cart; 4] = [
    Cart { period: 1, stride: 1 },
    Cart { period: 2, stride: CELLS - 1 },
    Cart { period: 3, stride: 1 },
    Cart { period: 3, stride: CELLS - 1 },
];

fn position(carts: &[Cart], step: usize, cart: usize) -> String {
    let Cart { period, stride } = carts[cart];
    format!("at(cart{cart},cell{})", (cart + step / period * stride) % CELLS)
}

/// Fourteen steps of the carts. `is_seen` is given a step and a cart.
fn track(carts: &[Cart], is_seen: impl Fn(usize, usize) -> bool) -> TaskFile {
    let readings = |step| {
        let seen = (0..carts.len()).filter(|&cart| is_seen(step, cart));
        seen.map(|cart| position(carts, step, cart)).collect::<Vec<_>>()
    };
    let rails: Vec<_> =
        (0..CELLS).map(|at| format!("next(cell{at},cell{})", (at + 1) % CELLS)).collect();
    task(json!({
        "objects": {"cart": named("cart", carts.len()), "cell": named("cell", CELLS)},
        "predicates": {"at": ["cart", "cell"], "next": ["cell", "cell"]},
        "constraints": [{"unique": "at"}], "background": rails,
        "episodes": [(0..14).map(readings).collect::<Vec<_>>()],
    }))
}

#[test]
fn interleaved_strands_that_rise_fall_and_stay_are_continued() {
    let shown = (0..5).flat_map(|round| [1 + round, 3, 7 - round]);
    let file = dial(shown.map(Some).chain([None; 3]));
    let outcome = search(60_000).method(Method::Mcmc).target_cost(27).run(&file.task()).unwrap();
    assert_eq!(
        inferred(&file, &outcome),
        ["16 shows(dial,v6)", "17 shows(dial,v3)", "18 shows(dial,v2)"]
    );
}

#[test]
fn objects_that_each_keep_a_pace_are_followed_through_gaps() {
    const HIDDEN_STEP: usize = 7;
    let file = track(&CARTS, |step, _| step != HIDDEN_STEP);
    // Four cells and four phases, a cycle for each slow cart, and a rule of motion for each cart.
    let apart = 8 + 2 * (2 + 3 + 3) + 4 * 4;
    let outcome =
        search(100_000).method(Method::Mcmc).target_cost(apart).run(&file.task()).unwrap();
    assert_eq!(outcome.stop_reason, StopReason::TargetCost);
    let hidden: Vec<_> = (0..CARTS.len())
        .map(|cart| format!("{} {}", HIDDEN_STEP + 1, position(&CARTS, HIDDEN_STEP, cart)))
        .collect();
    assert_eq!(inferred(&file, &outcome), hidden);
}

#[test]
fn objects_are_learned_apart_and_those_that_move_alike_come_to_share_their_rules() {
    let file = track(&[CARTS[2], CARTS[1], CARTS[2], CARTS[1], CARTS[2]], |_, _| true);
    // Five cells and five phases, cycles of three and of two, and two rules of motion.
    let merged = 10 + 2 * (3 + 2) + 2 * 4;
    let outcome = search(200_000).method(Method::Mcmc).target_cost(merged).run(&file.task());
    assert_eq!(outcome.unwrap().stop_reason, StopReason::TargetCost);
}

#[test]
fn paces_lead_the_chain_through_gaps_in_a_given_template_too() {
    let file = track(&CARTS[..3], |step, cart| cart == 0 || step % 3 != 1);
    let text = json!({
        "predicates": {"fast": ["cart"], "middling": ["cart"], "slow": ["cart"], "zero": ["cart"], "one": ["cart"], "two": ["cart"]},
        "constraints": [{"xor": ["fast", "middling", "slow"]}, {"xor": ["zero", "one", "two"]}],
        "permanent": ["fast", "middling", "slow"], "variables": {"cart": 1, "cell": 2},
        "static_rules": 0, "causal_rules": 8, "body_atoms": 4,
    });
    let template = TemplateFile::from_json(text.to_string().as_bytes(), &file).unwrap();
    let options = Options::default().seed(1).template(template.template());
    let search = Search::new(options).method(Method::Mcmc).proposals(600_000).target_cost(40);
    assert_eq!(search.run(&file.task()).unwrap().stop_reason, StopReason::TargetCost);
}

/// The price of one theory, in which two slow carts stop at the end of a line after step 7. They are
/// seen for eight steps, and then unseen for `unseen_steps`.
fn price_of_stopping(unseen_steps: usize) -> i64 {
    let readings = |step: usize| {
        let seen = (0..2).filter(|_| step < 8);
        seen.map(|cart| format!("at(cart{cart},cell{})", step / 2)).collect::<Vec<_>>()
    };
    let mut document = json!({
        "objects": {"cart": named("cart", 2), "cell": named("cell", 4)},
        "predicates": {"at": ["cart", "cell"], "next": ["cell", "cell"]},
        "constraints": [{"unique": "at"}],
        "background": ["next(cell0,cell1)", "next(cell1,cell2)", "next(cell2,cell3)"],
    });
    let mut with_readings = document.clone();
    with_readings["episodes"] = json!([(0..8 + unseen_steps).map(readings).collect::<Vec<_>>()]);
    let file = task(with_readings);
    document["predicates"]["rests"] = json!(["cart"]);
    document["predicates"]["goes"] = json!(["cart"]);
    document["constraints"] = json!([{"unique": "at"}, {"xor": ["rests", "goes"]}]);
    document["initial"] =
        json!([["at(cart0,cell0)", "at(cart1,cell0)", "rests(cart0)", "rests(cart1)"]]);
    document["rules"] = json!([
        "rests(X) >> goes(X)",
        "goes(X) >> rests(X)",
        "goes(X), at(X,Y), next(Y,Z) >> at(X,Z)"
    ]);
    let theory = TheoryFile::from_json(document.to_string().as_bytes()).unwrap();
    let mut storage = HeapStorage::default();
    let mut learner = storage.learner(file.task(), Options::default()).unwrap();
    learner.offer(theory.over(&file).unwrap().statements()).unwrap();
    learner.best().unwrap().price
}

#[test]
fn a_theory_is_charged_for_each_object_that_loses_its_pace_in_a_gap() {
    let [carts, atoms, sixteenths] = [2, 6, 16];
    assert_eq!(price_of_stopping(2) - price_of_stopping(0), carts * atoms * sixteenths);
}

const SWITCHES: usize = 12;
/// The switch that each lamp follows.
const DRIVERS: [usize; 4] = [7, 2, 11, 5];

fn is_closed(step: usize, switch: usize) -> bool {
    (step * step + 3) * (switch + 5) % 29 < 14
}

/// Lamps whose `states` follow switches. `state` is given a step and the lamp's switch.
fn panel(steps: usize, states: &[&str], state: impl Fn(usize, usize) -> usize) -> TaskFile {
    let readings = |step: usize| {
        let switches = (0..SWITCHES).map(|switch| {
            format!("{}(switch{switch})", if is_closed(step, switch) { "closed" } else { "open" })
        });
        let lamps = (0..).zip(DRIVERS);
        let lamps =
            lamps.map(|(lamp, switch)| format!("{}(lamp{lamp})", states[state(step, switch)]));
        switches.chain(lamps).collect::<Vec<_>>()
    };
    let row: Vec<_> =
        (1..SWITCHES).map(|at| format!("beside(switch{},switch{at})", at - 1)).collect();
    let mut predicates =
        json!({"closed": ["switch"], "open": ["switch"], "beside": ["switch", "switch"]});
    states.iter().for_each(|&state| predicates[state] = json!(["lamp"]));
    task(json!({
        "objects": {"switch": named("switch", SWITCHES), "lamp": named("lamp", DRIVERS.len())},
        "predicates": predicates, "constraints": [{"xor": ["closed", "open"]}, {"xor": states}],
        "inputs": ["closed", "open"], "background": row,
        "episodes": [(0..steps).map(readings).collect::<Vec<_>>()],
    }))
}

#[test]
fn each_follower_is_linked_to_the_sensor_that_drives_it() {
    let file = panel(15, &["dark", "lit"], |step, switch| {
        (step > 0 && is_closed(step - 1, switch)).into()
    });
    let theory = search(25_000).method(Method::Mcmc).run(&file.task()).unwrap().theory.unwrap();
    // Each lamp's first state and link, and a rule of three atoms for each state of a switch.
    assert_eq!(theory.cost, 14);
}

#[test]
fn a_follower_that_reacts_within_the_step_and_then_fades_gets_a_memory() {
    let file = panel(30, &["lit", "dim", "dark"], |step, switch| {
        (0..=step).rev().take(2).position(|earlier| is_closed(earlier, switch)).unwrap_or(2)
    });
    let outcome = search(60_000).method(Method::Mcmc).run(&file.task()).unwrap();
    // Each lamp's link and first memory, and rules for the three states and for the memory.
    assert!(outcome.theory.unwrap().cost <= 28);
}
