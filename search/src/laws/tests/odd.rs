//! What is set aside, on logs with a known fault in them.

use crate::laws::replay::alarms;
use crate::laws::testing::{TestLog, follower, noise, switch};
use crate::laws::{LawOutcome, LawSearch, Log, Oddity, Unlike};
use alloc::vec::Vec;
use apperception_core::laws::SECOND;

/// A lamp follows a switch by `delay`, and draws 100 while it is lit.
fn lamp_log(delay: impl FnMut(usize) -> usize) -> TestLog {
    let worked = switch(1, 200);
    let lamp = follower(&worked, delay);
    let amps: Vec<_> =
        lamp.iter().zip(noise(1, lamp.len())).map(|(lit, noise)| 100.0 * lit + noise).collect();
    TestLog::default().discrete(&worked).discrete(&lamp).numeric(&amps)
}

fn learned(log: &TestLog, search: LawSearch<'_>) -> LawOutcome {
    log.as_log(|log| search.run(log).unwrap())
}

/// What is odd in the log. The laws must still raise an alarm there, and none if they keep it.
fn oddities(log: &TestLog) -> Vec<Oddity> {
    let (outcome, kept) =
        (learned(log, LawSearch::new()), learned(log, LawSearch::new().keep_odd(true)));
    let is_caught =
        |outcome: &LawOutcome| !log.as_log(|log| alarms(log, &outcome.laws).unwrap()).is_empty();
    assert_eq!((is_caught(&outcome), is_caught(&kept)), (!outcome.odd.is_empty(), false));
    assert_eq!(kept.odd, []);
    outcome.odd.into_iter().map(|odd| odd.what).collect()
}

#[test]
fn a_healthy_log_has_nothing_odd() {
    assert_eq!(oddities(&lamp_log(|nth| 10 + nth % 3)), []);
}

#[test]
fn a_slow_change_and_a_quick_one_are_set_aside() {
    let log = lamp_log(|nth| match nth {
        50 => 30,
        120 => 2,
        _ => 10,
    });
    let delay = |took| Oddity::Delay { value: 1.0, took: took * SECOND, usual: 10 * SECOND };
    assert_eq!(oddities(&log), [delay(30), delay(2)]);
}

#[test]
fn a_skipped_step_is_set_aside() {
    let found = oddities(&lamp_log(|nth| if nth == 50 { 1000 } else { 10 }));
    assert!(matches!(found[..], [Oddity::Missed { value: 1.0, .. }]), "{found:?}");
}

#[test]
fn one_change_with_no_cause_does_not_make_the_change_free() {
    let mut log = lamp_log(|_| 10);
    let worked = (5000..).find(|&row| log.readings[0][row] < log.readings[0][row + 1]).unwrap();
    log.readings[1][worked - 20..worked + 20].fill(1.0);
    log.readings.truncate(2);
    log.columns.truncate(2);
    assert_eq!(oddities(&log), [Oddity::Uncaused { value: 1.0 }]);
}

#[test]
fn a_visit_at_another_level_is_set_aside_though_it_is_in_range() {
    let mut log = lamp_log(|_| 10);
    let lit = (5000..).find(|&row| log.readings[1][row] < log.readings[1][row + 1]).unwrap();
    log.readings[2][lit + 1..lit + 35].iter_mut().for_each(|amps| *amps -= 40.0);
    let found = oddities(&log);
    assert!(matches!(found[..], [Oddity::Level { reading: 55.0..60.0, .. }]), "{found:?}");
}

#[test]
fn rows_that_are_left_out_widen_nothing_and_are_not_listed() {
    let log = lamp_log(|nth| if (60..120).contains(&nth) { 30 } else { 10 });
    let (early, late) = (3500..6000, 5000..9500);
    let outcome = learned(&log, LawSearch::new().leave_out(&[early, late]));
    assert_eq!(outcome.odd, []);
    assert_eq!(log.as_log(|log| alarms(log, &outcome.laws).unwrap()).len(), 60);
}

#[test]
fn an_episode_that_differs_throughout_is_unlike_the_rest() {
    let log = lamp_log(|nth| if (100..150).contains(&nth) { 20 } else { 10 });
    let worked = &log.readings[0];
    let changes: Vec<_> = (1..worked.len()).filter(|&row| worked[row] != worked[row - 1]).collect();
    let starts = [50, 100, 150].map(|nth| changes[nth] - 1);
    let outcome =
        log.as_log(|log| LawSearch::new().run(&Log { episode_starts: &starts, ..*log }).unwrap());
    assert_eq!(
        (outcome.odd, outcome.unlike),
        (Vec::new(), alloc::vec![Unlike { episode: 2, column: 1 }])
    );
}
