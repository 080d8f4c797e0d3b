//! What "that was normal" does to an earlier theory, on a lamp that follows a switch.

use crate::laws::replay::alarms;
use crate::laws::testing::{TestLog, change, follower, is, noise, switch};
use crate::laws::{LawOutcome, LawSearch};
use alloc::vec;
use alloc::vec::Vec;
use apperception_core::laws::{
    AlarmKind, Claim, Condition, Conditions, Count, Law, LawSet, SECOND, Window,
};

const MODE: u16 = 2;

/// The lamp follows after `delay` rows, and the mode is `mode` throughout.
fn lamp_log(seed: u64, delay: usize, mode: f32) -> TestLog {
    let worked = switch(seed, 60);
    let lamp = follower(&worked, |_| delay);
    TestLog::default().discrete(&worked).discrete(&lamp).discrete(&vec![mode; worked.len()])
}

fn learned(log: &TestLog) -> LawSet {
    log.as_log(|log| LawSearch::new().run(log).unwrap().laws)
}

fn continued(earlier: &LawSet, locked: &[usize], log: &TestLog) -> LawOutcome {
    log.as_log(|log| {
        LawSearch::new().start_from(earlier.as_laws()).locked(locked).run(log).unwrap()
    })
}

fn kinds(laws: &LawSet, log: &TestLog) -> Vec<AlarmKind> {
    let mut kinds: Vec<_> =
        log.as_log(|log| alarms(log, laws).unwrap()).iter().map(|(_, alarm)| alarm.kind).collect();
    kinds.sort_unstable();
    kinds.dedup();
    kinds
}

#[test]
fn a_new_value_splits_the_laws_that_it_breaks_and_each_half_keeps_its_guard() {
    let outcome = continued(&learned(&lamp_log(1, 10, 0.0)), &[], &lamp_log(2, 20, 1.0));
    assert_eq!(outcome.no_longer_caught, []);
    let under = |delay, mode| kinds(&outcome.laws, &lamp_log(3, delay, mode));
    assert_eq!((under(10, 0.0), under(20, 1.0)), (vec![], vec![]));
    assert_eq!((under(20, 0.0), under(10, 1.0)), (vec![AlarmKind::Late], vec![AlarmKind::Early]));
}

#[test]
fn a_known_value_is_a_marker_if_the_alarms_keep_to_it() {
    let mut earlier = lamp_log(1, 10, 0.0);
    earlier.readings[2][..5].fill(1.0);
    let mut log = lamp_log(2, 10, 0.0);
    let half = (log.times.len() / 2..)
        .find(|&row| log.readings[0][row] != log.readings[0][row - 1])
        .unwrap()
        - 1;
    log.readings[1][half..].copy_from_slice(&lamp_log(2, 20, 0.0).readings[1][half..]);
    log.readings[2][half..].fill(1.0);
    let outcome = continued(&learned(&earlier), &[], &log);
    assert!(outcome.laws.laws[0].conditions.contains(&Condition::IsNot(change(MODE, 1))));
    assert_eq!(kinds(&outcome.laws, &lamp_log(3, 20, 0.0)), [AlarmKind::Late]);
}

#[test]
fn with_no_marker_a_law_is_widened_and_its_alarms_are_listed() {
    let outcome = continued(&learned(&lamp_log(1, 10, 0.0)), &[], &lamp_log(2, 20, 0.0));
    assert_eq!(outcome.no_longer_caught.len(), 60);
    assert_eq!(kinds(&outcome.laws, &lamp_log(3, 20, 0.0)), []);
}

#[test]
fn a_change_that_comes_with_a_new_value_is_allowed_only_with_it() {
    let cut_off = |mode: f32| {
        let mut log = lamp_log(2, 10, 0.0);
        let lit = log.readings[1].iter().position(|&lamp| lamp == 1.0).unwrap() + 5;
        let ends = lit + log.readings[1][lit..].iter().position(|&lamp| lamp == 0.0).unwrap();
        log.readings[1][lit..ends].fill(0.0);
        log.readings[2][lit..ends].fill(mode);
        log
    };
    let laws = continued(&learned(&lamp_log(1, 10, 0.0)), &[], &cut_off(1.0)).laws;
    assert!(laws.laws.iter().any(|law| *law.conditions == [is(MODE, 1)]));
    assert!(kinds(&laws, &cut_off(0.0)).contains(&AlarmKind::Unexpected));
}

#[test]
fn a_range_that_a_new_value_breaks_still_holds_without_that_value() {
    let log = |level: f32, mode: f32| {
        let amps: Vec<_> = noise(1, 2000).iter().map(|noise| level + noise).collect();
        TestLog::default().numeric(&amps).discrete(&[mode; 2000])
    };
    let laws = continued(&learned(&log(50.0, 0.0)), &[], &log(80.0, 1.0)).laws;
    assert_eq!(kinds(&laws, &log(80.0, 1.0)), []);
    assert_eq!(kinds(&laws, &log(80.0, 0.0)), [AlarmKind::Range]);
}

#[test]
fn a_locked_law_is_neither_split_nor_widened_and_its_alarms_are_listed() {
    let earlier = learned(&lamp_log(1, 10, 0.0));
    for mode in [0.0, 1.0] {
        let outcome = continued(&earlier, &[0], &lamp_log(2, 20, mode));
        assert_eq!(outcome.laws.laws[0], earlier.laws[0]);
        assert_ne!(outcome.laws.laws[1], earlier.laws[1]);
        assert_eq!(outcome.locked_alarms.len(), 30);
    }
}

#[test]
fn a_trigger_that_came_during_an_exception_is_forgotten_when_that_ends() {
    // A lamp flashes five rows after each press, but not for one that comes while the mode is 1.
    let flashes = |stops: bool| {
        let (mut button, mut lamp, mut mode) = (Vec::new(), Vec::new(), Vec::new());
        for turn in 0..90 {
            let is_stopped = stops && turn % 30 == 10;
            for row in 0..30 + turn * turn % 23 {
                button.push(f32::from((3..5).contains(&row)));
                lamp.push(f32::from(!is_stopped && (8..11).contains(&row)));
                mode.push(f32::from(is_stopped && row < 20));
            }
        }
        TestLog::default().discrete(&button).discrete(&lamp).discrete(&mode)
    };
    let mut earlier = learned(&flashes(false));
    let pressed = Count { of: change(1, 0), since: change(0, 1) };
    let flash = Law {
        conditions: Conditions::new(&[Condition::Short(pressed, 1)]).unwrap(),
        claim: Claim::Change(
            change(1, 1),
            Window { earliest: 4 * SECOND, latest: Some(6 * SECOND) },
        ),
    };
    earlier.laws = vec![flash];
    earlier.values.iter_mut().for_each(|value| value.free = value.change != change(1, 1));
    let outcome = continued(&earlier, &[], &flashes(true));
    assert_eq!((outcome.no_longer_caught, outcome.laws.laws[0].claim), (vec![], flash.claim));
}
