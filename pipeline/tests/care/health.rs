//! Health on simulated machines.

use crate::{learn_with, theory_of};
use apperception_formats::laws::LawsFile;
use apperception_formats::read::Next;
use apperception_formats::table::Dialect;
use apperception_pipeline::{Health, LawHealth, LawWatcher, Theory};
use apperception_testkit::machines::{self, DOSING};

/// How the laws stand at the end of a log, and the notices that a live watch would have given.
fn checkup(theory: &LawsFile, log: &str) -> (Vec<LawHealth>, Vec<LawHealth>) {
    let mut watcher = LawWatcher::open(theory, log.as_bytes(), &Dialect::default()).unwrap();
    let (mut health, mut notices) = (Health::new(theory), Vec::new());
    while watcher.advance().unwrap() == Next::Row {
        health.take(&watcher);
        notices.extend(health.notices());
    }
    (health.laws(), notices)
}

fn stay_healthy(hours: f64) {
    for machine in machines::ALL {
        let theory = learn_with(&machine.run(1, machine.seconds, None).csv, None, 1).theory;
        let (laws, notices) = checkup(&theory, &machine.run(2, hours * 3600.0, None).csv);
        assert!(laws.iter().filter(|law| law.is_judged).count() >= 3, "{}", machine.name);
        assert_eq!(notices, [], "{}", machine.name);
        assert!(laws.iter().all(|law| !law.is_shifted && law.reaches_limit_in.is_none()));
    }
}

#[test]
fn a_healthy_machine_never_shifts() {
    stay_healthy(2.0);
}

#[test]
#[ignore = "slow: CI runs it"]
fn a_healthy_machine_never_shifts_in_a_hundred_hours() {
    stay_healthy(100.0);
}

/// The dosing line's log, with each flow times a factor that depends on the row.
fn with_flow(log: &str, factor: impl Fn(usize) -> f64) -> String {
    let scale = |(row, line): (usize, &str)| {
        let mut cells: Vec<_> = line.split(',').map(String::from).collect();
        if let Ok(flow) = cells[4].parse::<f64>() {
            cells[4] = format!("{:.1}", flow * factor(row));
        }
        cells.join(",") + "\n"
    };
    log.lines().enumerate().map(scale).collect()
}

#[test]
fn slow_wear_is_noticed_once_and_given_a_time_to_its_limit() {
    let theory = learn_with(&DOSING.run(1, DOSING.seconds, None).csv, None, 1).theory;
    // One per cent an hour.
    let log = with_flow(&DOSING.run(2, 7200.0, None).csv, |row| 1.0 - row as f64 / 1.8e6);
    let (laws, notices) = checkup(&theory, &log);
    let is_of_flow =
        |law: &&LawHealth| theory.sentence(law.law).contains("open, flow stays between");
    assert_eq!(notices.iter().filter(is_of_flow).count(), 1);
    let flow = laws.iter().find(is_of_flow).unwrap();
    assert!((flow.trend.unwrap() * 3600.0 + 0.8).abs() < 0.08, "{flow:?}");
    assert!(flow.reaches_limit_in.is_some_and(|left| left < 10.0 * 3600.0), "{flow:?}");
}

#[test]
fn a_law_that_a_new_log_leaves_as_it_is_keeps_its_figures() {
    let old = theory_of(&DOSING.run(1, DOSING.seconds, None).csv);
    let new = learn_with(&DOSING.run(3, 600.0, None).csv, Some(&old), 1).theory;
    let Theory::Timed(old) = old else { panic!("a machine's log gets laws") };
    assert!(old.usual(0).is_some());
    assert_eq!((new.sentence(0), new.usual(0)), (old.sentence(0), old.usual(0)));
}
