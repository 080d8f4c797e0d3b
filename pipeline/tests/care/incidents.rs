//! The rules of incidents, each on a small scene: a ram that follows a valve, and a pressure gauge.

use apperception_core::laws::AlarmKind;
use apperception_formats::read::Next;
use apperception_formats::table::Dialect;
use apperception_pipeline::{Alert, Fault, Incident, Theory, Watcher};

const THEORY: &str = r#"{"format": 2, "laws": [
    {"law": "When valve is 1, ram becomes 1 within 1 to 3 s",
     "usual": {"mean": 2, "error": 0, "least": 2, "most": 2, "count": 50}},
    "When valve is 0, ram becomes 0 within 1 to 3 s",
    "When ram is 1, lamp becomes 1 within 2 s",
    "When ram is 0, lamp becomes 0 within 2 s",
    "While valve is 1, bar stays between 5 and 7"],
  "columns": [{"name": "valve", "values": ["0", "1"]}, {"name": "ram", "values": ["0", "1"]},
    {"name": "lamp", "values": ["0", "1"]}, {"name": "bar"}]}"#;

/// One second of the machine. The valve is open for the second half of every 20 s.
struct Second {
    at: u64,
    ram: bool,
    lamp: bool,
    bar: f32,
}

fn log(seconds: u64, spoil: impl Fn(&mut Second)) -> String {
    let row = |at: u64| {
        let follows = |delay: u64| at.saturating_sub(delay) % 20 >= 10;
        let mut second = Second { at, ram: follows(2), lamp: follows(3), bar: 6.0 };
        spoil(&mut second);
        let [valve, ram, lamp] = [follows(0), second.ram, second.lamp].map(u8::from);
        format!("{at},{valve},{ram},{lamp},{}\n", second.bar)
    };
    "seconds,valve,ram,lamp,bar\n".to_owned() + &(0..seconds).map(row).collect::<String>()
}

/// The ram sticks at the start of the stroke that begins at `start`, and comes 6 s late.
fn jam(second: &mut Second, start: u64) {
    second.ram &= !(start..start + 8).contains(&second.at);
    second.lamp &= !(start..start + 9).contains(&second.at);
}

#[derive(Default)]
struct Watched {
    alerts: Vec<Alert>,
    /// Each incident that cleared, with the second at which it did.
    cleared: Vec<(u64, Incident)>,
    active: Vec<Incident>,
}

impl Watched {
    /// The time of each alarm that opened an incident.
    fn openings(&self) -> Vec<&str> {
        self.alerts.iter().filter(|alert| alert.is_first).map(|alert| &*alert.time).collect()
    }
}

fn follow(watcher: &mut Watcher<'_, &[u8]>, last_step: u64) -> Watched {
    let mut watched = Watched::default();
    while watcher.step() < last_step && watcher.advance().unwrap() == Next::Row {
        watched.alerts.extend_from_slice(watcher.alerts());
        let cleared = watcher.cleared().iter().cloned();
        watched.cleared.extend(cleared.map(|incident| (watcher.step() - 1, incident)));
    }
    watched.active = watcher.active().into();
    watched
}

fn theory() -> Theory {
    Theory::from_json(THEORY.as_bytes()).unwrap()
}

fn watch(log: &str) -> Watched {
    follow(&mut Watcher::open(&theory(), log.as_bytes(), &Dialect::default()).unwrap(), u64::MAX)
}

#[test]
fn an_incident_clears_once_its_change_has_come_on_time_and_a_while_has_passed() {
    let watched = watch(&log(200, |second| jam(second, 30)));
    assert_eq!(watched.openings(), ["34"]);
    // The next stroke ends at 52.
    assert_eq!((watched.cleared[0].0, watched.active.len()), (72, 0));
}

#[test]
fn a_fault_that_never_lets_up_stays_active_with_one_alarm() {
    let watched = watch(&log(2000, |second| second.bar -= 2.0 * f32::from(second.at >= 35)));
    assert_eq!((watched.alerts.len(), watched.cleared.len()), (1, 0));
    assert!(watched.active[0].duration > 1_900_000_000 && !watched.active[0].is_nuisance);
}

#[test]
fn a_change_that_is_late_in_every_cycle_is_one_incident_and_no_nuisance() {
    let watched = watch(&log(400, |second| jam(second, second.at / 20 * 20 + 10)));
    assert_eq!((watched.openings(), watched.active[0].alarms), (vec!["14"], 20));
    assert!(!watched.active[0].is_nuisance);
}

#[test]
fn a_ram_that_is_stuck_is_no_nuisance_though_what_follows_from_it_comes_and_goes() {
    let watched = watch(&log(400, |second| {
        second.ram &= second.at < 30;
        second.lamp &= second.at < 30;
        second.lamp |= second.at > 34 && second.at % 4 == 0;
    }));
    assert!(
        watched
            .active
            .iter()
            .all(|incident| incident.faults[0].column != Some(1) || !incident.is_nuisance)
    );
    assert!(watched.active.iter().any(|incident| incident.faults[0].column == Some(1)));
}

#[test]
fn an_alarm_that_follows_through_a_law_joins() {
    let lamp_is_on_time = |second: &mut Second| second.ram &= !(30..38).contains(&second.at);
    let watched = watch(&log(100, lamp_is_on_time));
    let kinds: Vec<_> = watched.alerts.iter().map(|alert| (alert.kind, alert.incident)).collect();
    assert_eq!(kinds, [(AlarmKind::Unexpected, 1), (AlarmKind::Late, 1), (AlarmKind::Late, 1)]);
}

#[test]
fn a_gauge_that_chatters_is_one_nuisance_and_swallows_no_jam() {
    let watched = watch(&log(900, |second| {
        second.bar += 2.0 * f32::from(second.at % 20 == 15 && second.at % 200 != 195);
        [310, 610].into_iter().for_each(|start| jam(second, start));
    }));
    assert_eq!(watched.openings(), ["15", "314", "614"]);
    assert_eq!((watched.cleared.len(), watched.active.len()), (2, 1));
    assert!(watched.active[0].is_nuisance);
}

#[test]
fn a_nuisance_that_turns_into_a_lasting_fault_is_one_no_longer() {
    let watched = watch(&log(400, |second| {
        second.bar += 2.0 * f32::from(second.at % 20 == 15 || second.at > 300)
    }));
    assert_eq!((watched.openings(), watched.active[0].is_nuisance), (vec!["15"], false));
}

#[test]
fn an_alarm_says_which_condition_was_lacking_or_when_its_clock_began() {
    let watched = watch(&log(100, |second| second.ram &= !(30..38).contains(&second.at)));
    let why: Vec<_> = watched.alerts.iter().map(|alert| &alert.why[0]).collect();
    assert_eq!(why[0], "Law 3 came nearest, but needs that ram is 1 (it was 0).");
    assert_eq!(why[1], "The clock began at 30, 4 s earlier, and the change usually takes 2 s.");
}

#[test]
fn a_restored_incident_takes_the_alarm_that_comes_again_or_else_clears() {
    let (theory, log) = (theory(), log(100, |second| second.bar = 9.0));
    let mut watcher = Watcher::open(&theory, log.as_bytes(), &Dialect::default()).unwrap();
    let saved = |number, kind, column, law| {
        Incident::new(
            number,
            "0".into(),
            String::new(),
            vec![Fault::new(kind, Some(column), Some(law))],
        )
    };
    watcher.restore(saved(7, AlarmKind::Range, 3, 4));
    watcher.restore(saved(8, AlarmKind::Late, 2, 2));
    watcher.restore(saved(9, AlarmKind::Late, 44, 55));
    let watched = follow(&mut watcher, u64::MAX);
    assert_eq!((watched.alerts[0].incident, watched.alerts[0].is_repeat), (7, true));
    assert_eq!((watched.cleared[0].1.number, watched.active.len()), (8, 1));
}

#[test]
fn a_new_theory_takes_over_the_active_incidents_and_their_numbers() {
    let (theory, log) = (theory(), log(200, |second| second.bar = 9.0));
    let wider = Theory::from_json(THEORY.replace("5 and 7", "5 and 10").as_bytes()).unwrap();
    let mut watcher = Watcher::open(&theory, log.as_bytes(), &Dialect::default()).unwrap();
    watcher.number_incidents_after(40);
    assert_eq!(follow(&mut watcher, 50).active[0].number, 41);
    let watched = follow(&mut Watcher::resume(&wider, watcher.pause()).unwrap(), u64::MAX);
    assert_eq!((watched.cleared[0].0, watched.cleared[0].1.number), (70, 41));
}

/// Watches a gauge by its average over 100 s alone, and gives the seconds at which the incident is active.
fn active_seconds(offset: impl Fn(u32) -> f32) -> Vec<u32> {
    let json = r#"{"format": 3, "laws": ["bar averages 5.9 to 6.1 over 100 s"], "columns": [{"name": "bar"}]}"#;
    let theory = Theory::from_json(json.as_bytes()).unwrap();
    let rows = (0..900).map(|at| format!("{at},{}\n", 6.0 + offset(at)));
    let log = "seconds,bar\n".to_owned() + &rows.collect::<String>();
    let mut watcher = Watcher::open(&theory, log.as_bytes(), &Dialect::default()).unwrap();
    let is_active = |_: &u32| watcher.advance().is_ok() && !watcher.active().is_empty();
    (0..900).filter(is_active).collect()
}

#[test]
fn a_long_average_does_not_keep_a_mended_fault_active() {
    let active = active_seconds(|at| 3.0 * f32::from((200..300).contains(&at)));
    assert!((320..340).contains(active.last().unwrap()), "{active:?}");
}

#[test]
fn a_fault_that_was_only_half_mended_is_active_again() {
    let active = active_seconds(|at| match at {
        ..200 => 0.0,
        200..300 => 3.0,
        _ => 0.2,
    });
    assert!(!active.contains(&345) && (400..900).all(|second| active.contains(&second)));
}
