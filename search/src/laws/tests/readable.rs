//! The laws that an engineer would write, though the score does not ask for them.

use crate::laws::LawSearch;
use crate::laws::testing::{TestLog, change, follower, is, switch};
use crate::storage::rng::Rng;
use alloc::vec;
use alloc::vec::Vec;
use apperception_core::laws::{Change, Claim, Law, SECOND};

/// The laws of one change, from the whole search.
fn learned(log: &TestLog, change: Change) -> Vec<Law> {
    let mut laws = log.as_log(|log| LawSearch::new().run(log).unwrap()).laws.laws;
    laws.retain(|law| law.change().is_some_and(|(about, _)| about == change));
    laws
}

#[test]
fn an_output_that_is_always_brief_has_a_limit_but_a_wait_that_is_up_to_chance_has_none() {
    let mut rng = Rng::new(1);
    let mut blower = Vec::new();
    for _ in 0..200 {
        blower.extend(vec![0.0; 1 + rng.exponential(60) as usize]);
        blower.extend(vec![1.0; 10 + rng.below(11)]);
    }
    let log = TestLog::default().discrete(&blower);
    let (_, window) = learned(&log, change(0, 0))[0].change().unwrap();
    assert!((21 * SECOND..=35 * SECOND).contains(&window.latest.unwrap()), "{window:?}");
    assert_eq!(learned(&log, change(0, 1)), []);
}

#[test]
fn a_stroke_is_timed_from_its_valve_and_not_from_the_sensor_that_it_leaves() {
    let valve = switch(1, 200);
    let has_left = follower(&valve, |nth| if nth % 2 == 0 { 3 } else { 15 + nth % 3 });
    let has_arrived = follower(&valve, |nth| if nth % 2 == 0 { 15 + nth % 3 } else { 3 });
    let log = TestLog::default().discrete(&valve).discrete(&has_left).discrete(&has_arrived);
    let laws = learned(&log, change(2, 1));
    assert_eq!(laws.iter().map(|law| &law.conditions[..]).collect::<Vec<_>>(), [[is(0, 1)]]);
}

#[test]
fn a_guard_that_is_never_open_while_the_motor_runs_is_an_interlock() {
    let interlocks = |may_start_open: bool| {
        let (mut rng, mut motor, mut guard) = (Rng::new(1), vec![0.0], vec![0.0]);
        for row in 0..20_000 {
            let (runs, is_open) = (motor[row] == 1.0, guard[row] == 1.0);
            let (switches, swings) =
                [(true, false), (false, true)].get(rng.below(60)).copied().unwrap_or_default();
            motor.push(f32::from(runs != (switches && (runs || !is_open || may_start_open))));
            guard.push(f32::from(is_open != (swings && (is_open || !runs))));
        }
        let log = TestLog::default().discrete(&motor).discrete(&guard);
        let laws = log.as_log(|log| LawSearch::new().run(log).unwrap()).laws.laws;
        laws.iter().filter(|law| matches!(law.claim, Claim::Interlock(_))).count()
    };
    assert_eq!([interlocks(false).min(1), interlocks(true)], [1, 0]);
}
