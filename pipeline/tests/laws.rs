//! Timed laws from a raw log to alarms. Searches are bounded by proposals, with the default seed.

mod care;
mod messages;

use apperception_core::laws::{AlarmKind, Law};
use apperception_formats::laws::LawsFile;
use apperception_formats::read::Next;
use apperception_formats::table::{Dialect, Selection, Table};
use apperception_pipeline::{Alert, Edit, Learned, LearnedLaws, Settings, Theory, Watcher, learn};
use apperception_testkit::machines::{self, DOSING};

fn learn_with(log: &str, earlier: Option<&Theory>, threads: usize) -> LearnedLaws {
    let (mut table, mut settings) = (Table::new(Dialect::default()), Settings::default());
    table.read(log.as_bytes()).unwrap();
    (settings.proposals, settings.threads) = (Some(5_000_000), Some(threads));
    match learn(&table, &Selection::default(), &settings, earlier, &mut |_| {}).unwrap() {
        Learned::Timed(laws) => *laws,
        _ => panic!("a machine's log gets laws"),
    }
}

fn theory_of(log: &str) -> Theory {
    Theory::Timed(learn_with(log, None, 2).theory.into())
}

#[derive(Debug, PartialEq)]
struct Raised {
    step: u64,
    column: String,
    alert: Alert,
}

fn alerts(theory: &Theory, log: &str) -> Vec<Raised> {
    let mut watcher = Watcher::open(theory, log.as_bytes(), &Dialect::default()).unwrap();
    let (names, mut all) = (watcher.columns(), Vec::new());
    while watcher.advance().unwrap() == Next::Row {
        all.extend(watcher.alerts().iter().map(|alert| Raised {
            step: watcher.step(),
            column: names[alert.column.unwrap()].into(),
            alert: alert.clone(),
        }));
    }
    all
}

fn sentences(theory: &LawsFile) -> Vec<String> {
    (0..theory.laws().laws.len()).map(|at| theory.sentence(at)).collect()
}

#[test]
fn each_machines_faults_are_caught_and_blamed_with_no_false_alarm() {
    for machine in machines::ALL.into_iter().chain([machines::ROVER]) {
        let theory = theory_of(&machine.run(1, machine.seconds, None).csv);
        let judged = machine.judge(1, &|log| {
            alerts(&theory, log).into_iter().map(|raised| (raised.step, raised.column)).collect()
        });
        assert_eq!(
            (judged.blamed, judged.disturbed),
            (machine.faults.len(), 0),
            "{}: {judged:?}",
            machine.name
        );
    }
}

#[test]
fn a_seed_gives_one_theory_on_any_number_of_threads_and_it_finds_the_hidden_count() {
    let log = DOSING.run(1, DOSING.seconds, None).csv;
    let (one, three) = (learn_with(&log, None, 1), learn_with(&log, None, 3));
    assert_eq!(one.theory, three.theory);
    assert!(one.outcome.is_proved && one.outcome.trial.is_some());
    let all = sentences(&one.theory);
    assert!(
        all.iter()
            .any(|text| text.contains("eight times since") && text.contains("rinse becomes on")),
        "{all:#?}"
    );
}

#[test]
fn constant_drifting_and_random_columns_are_tied_to_no_other() {
    let (mut state, mut drift) = (7u64, 20.0);
    let mut draw = move || {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 40) as f64 / f64::from(1 << 24)
    };
    let mut switch = false;
    let mut clutter = |row: usize| {
        drift += (draw() - 0.5) / 50.0;
        switch ^= draw() < 0.01;
        format!(
            ",7,{drift:.2},{:.1},{:.2},{switch},{}",
            row as f64 / 3.0,
            draw(),
            (draw() * 3.0) as u8
        )
    };
    let log = DOSING.run(1, DOSING.seconds, None).csv;
    let rows = log.lines().enumerate();
    let wide: Vec<_> = rows
        .map(|(row, line)| {
            line.to_owned()
                + &if row == 0 {
                    ",x_fixed,x_drift,x_meter,x_noise,x_switch,x_dice".into()
                } else {
                    clutter(row)
                }
        })
        .collect();
    let (mut table, mut settings) = (Table::new(Dialect::default()), Settings::default());
    table.read(wide.join("\n").as_bytes()).unwrap();
    (settings.proposals, settings.kind) = (Some(5_000_000), apperception_pipeline::Kind::Timed);
    let theory = learn(&table, &Selection::default(), &settings, None, &mut |_| {})
        .unwrap()
        .theory()
        .unwrap();
    let Theory::Timed(theory) = theory else { panic!() };
    let all = sentences(&theory);
    let is_limit_on_itself = |law: &Law| law.change().is_none() && law.columns().count() == 1;
    let is_sound = |(law, text): (&Law, &String)| is_limit_on_itself(law) || !text.contains("x_");
    assert!(all.len() > 8 && theory.laws().laws.iter().zip(&all).all(is_sound), "{all:#?}");
}

#[test]
fn an_outage_a_restart_of_the_clock_and_missing_readings_are_no_faults() {
    let theory = theory_of(&DOSING.run(1, DOSING.seconds, None).csv);
    let log = DOSING.run(5, 600.0, None).csv;
    let lines: Vec<_> = log.lines().collect();
    let outage = [&lines[..700], &lines[911..]].concat().join("\n");
    let restart = [&lines[..1500], &lines[37..]].concat().join("\n");
    let blank = |(row, line): (usize, &&str)| {
        if row % 97 > 80 {
            line.replace(",open,", ",,").replace(",stop,", ",,")
        } else {
            line.to_string()
        }
    };
    let gaps = lines.iter().enumerate().map(blank).collect::<Vec<_>>().join("\n");
    for log in [outage, restart, gaps] {
        assert_eq!(alerts(&theory, &log), []);
    }
}

#[test]
fn one_fault_is_one_incident() {
    let theory = theory_of(&DOSING.run(1, DOSING.seconds, None).csv);
    let raised = alerts(&theory, &DOSING.run(2, 200.0, Some("clogged nozzle")).csv);
    assert!(raised.len() > 2 && raised.iter().any(|raised| raised.alert.is_repeat));
    assert_eq!(raised.iter().filter(|raised| raised.alert.is_first).count(), 1);
    assert_eq!((raised[0].column.as_str(), raised[0].alert.kind), ("flow", AlarmKind::Range));
}

#[test]
fn that_was_normal_widens_what_the_log_needs_and_keeps_the_rest() {
    let old = theory_of(&DOSING.run(1, DOSING.seconds, None).csv);
    let slow = DOSING.run(3, 100.0, Some("slow belt")).csv.replace(",on\n", ",flush\n");
    assert!(!alerts(&old, &slow).is_empty());
    let learned = learn_with(&slow, Some(&old), 1);
    let Theory::Timed(before) = &old else { panic!() };
    let changed: Vec<_> = sentences(before)
        .into_iter()
        .zip(sentences(&learned.theory))
        .filter(|(was, is)| was != is)
        .collect();
    assert!(
        (1..=2).contains(&changed.len())
            && changed.iter().any(|(_, is)| is.contains("jar becomes 0")),
        "{changed:#?}"
    );
    assert_eq!(
        learned.edits.iter().filter(|edit| matches!(edit, Edit::Widened { .. })).count(),
        changed.len()
    );
    let new = Theory::Timed(learned.theory.into());
    assert_eq!(alerts(&new, &slow), []);
    assert!(!alerts(&new, &DOSING.run(2, 200.0, Some("clogged nozzle")).csv).is_empty());
}

#[test]
fn an_edited_theory_is_obeyed_and_its_errors_are_placed() {
    let file = |law: &str| {
        let columns = r#"[{"name": "the valve", "values": ["0", "1"]}, {"name": "ram", "values": ["up", "not up"]}, {"name": "bar"}]"#;
        Theory::from_json(
            format!(r#"{{"format": 2, "laws": [{law:?}], "columns": {columns}}}"#).as_bytes(),
        )
    };
    let log =
        "seconds,the valve,ram,bar\n0,0,up,1\n1,1,up,1\n2,1,up,1\n3,1,not up,7\n4,1,not up,7\n";
    let kinds = |law| {
        alerts(&file(law).unwrap(), log)
            .into_iter()
            .map(|raised| (raised.step, raised.alert.kind))
            .collect::<Vec<_>>()
    };
    assert_eq!(kinds("when The Valve is 1, ram becomes not up within 1 to 2 s."), []);
    assert_eq!(
        kinds("When the valve is 1, ram becomes not up within 900 ms"),
        [(3, AlarmKind::Late)]
    );
    assert_eq!(
        kinds("When the valve is 1, ram may become `not up` after 1 min"),
        [(4, AlarmKind::Early)]
    );
    assert_eq!(kinds("While ram is not up, bar stays between 0 and 5"), [(4, AlarmKind::Range)]);
    assert_eq!(kinds("bar changes by -60 to 60 a minute, over 1 s"), [(4, AlarmKind::Rate)]);
    for (law, wanted) in [
        (
            "When the valve is 2, ram becomes up within 1 s",
            "laws[0] (law 1): at letter 19, expected a value of the valve (0, 1)",
        ),
        ("When valv is 1, ram becomes up within 1 s", "expected a column (the valve, ram, bar)"),
        (
            "ram returns to up within 3 to 2 s",
            "law 1): its window or its limits end before they start",
        ),
        ("ram returns to up within 3", "expected a unit of time"),
        ("ram stays between 1 and 2", "need a numeric column"),
    ] {
        let error = file(law).unwrap_err().to_string();
        assert!(error.contains(wanted), "{error}");
    }
}

#[test]
fn events_are_not_held_to_the_pace_of_a_periodic_log_and_a_dead_sensor_is_silent() {
    let columns = r#"[{"name": "a", "values": ["0", "1"]}, {"name": "b", "values": ["0", "1"]}, {"name": "heat", "holds": true, "patience": "10 s"}]"#;
    let json = format!(
        r#"{{"format": 2, "laws": ["When a is 1, b becomes 1 within 2 s"], "columns": {columns}, "outage": "0.5 s"}}"#
    );
    let log = "seconds,sensor,value\n0,a,0\n0,b,0\n0,heat,20\n3,a,1\n8,heat,20\n17,a,0\n19,a,1\n";
    let raised = alerts(&Theory::from_json(json.as_bytes()).unwrap(), log);
    let raised: Vec<_> = raised
        .iter()
        .map(|raised| (raised.step, raised.column.as_str(), raised.alert.kind))
        .collect();
    assert_eq!(raised, [(3, "b", AlarmKind::Late), (5, "heat", AlarmKind::Silent)]);
}

/// The alarms that a theory of a periodic table raises on events, in which `fast` reports ten times a
/// second. `slow` gives what its sensor reports each second, if anything.
fn alarms_at_two_rates(slow: impl Fn(u32) -> Option<u32>) -> Vec<(String, AlarmKind)> {
    let json = r#"{"format": 3, "laws": ["slow is 2 fast, within 1"], "outage": "0.5 s",
        "columns": [{"name": "fast"}, {"name": "slow", "patience": "1 s"}]}"#;
    let mut log = String::from("milliseconds,sensor,value\n");
    for tick in 0..900 {
        log += &format!("{},fast,{}\n", 100 * tick, tick.min(200));
        if let Some(reading) = slow(tick).filter(|_| tick % 10 == 0) {
            log += &format!("{},slow,{reading}\n", 100 * tick + 1);
        }
    }
    let raised = alerts(&Theory::from_json(json.as_bytes()).unwrap(), &log);
    raised.into_iter().map(|raised| (raised.column, raised.alert.kind)).collect()
}

#[test]
fn an_equation_is_judged_when_its_slowest_sensor_reports() {
    assert_eq!(alarms_at_two_rates(|tick| Some(2 * tick.min(200))), []);
    let shifted = alarms_at_two_rates(|tick| Some(2 * tick.min(200) + tick / 500 * 3));
    assert_eq!(shifted, [("slow".into(), AlarmKind::Mismatch)]);
}

#[test]
fn a_sensor_that_repeated_itself_and_then_stops_is_silent() {
    let raised = alarms_at_two_rates(|tick| (tick < 600).then_some(2 * tick.min(200)));
    assert_eq!(raised, [("slow".into(), AlarmKind::Silent)]);
}
