//! A user of the second release, which added timed laws, device models, the reader and the pipeline.

use crate::common::Folder;
use apperception_core::device::{self, Calibration};
use apperception_core::laws::{
    AlarmKind, Band, Change, Claim, Clock, Column, Condition, Conditions, Law, Laws, Limits,
    Monitor, SECOND, Value, Window,
};
use apperception_formats::laws::{LawsFile, Rows};
use apperception_formats::read::messages::{Event, Message};
use apperception_formats::read::{Hints, Next, Reader};
use apperception_formats::table::{Dialect, Selection, Table};
use apperception_formats::{TaskFile, TemplateFile, TheoryFile};
use apperception_pipeline::{
    Forecast, Kind, LawWatcher, Learned, Settings, Theory, Watcher, learn, verdict,
};

type Outcome = Result<(), Box<dyn std::error::Error>>;

const LAWS: &[u8] = include_bytes!("../fixtures/laws-2.json");
const MODEL: &[u8] = include_bytes!("../fixtures/laws-2.model");
const FAULTY_LOG: &[u8] = include_bytes!("../../samples/dosing-fault.csv");
/// The first row of that log with an alarm, and the column and the law's index in it.
const FAULT: (u64, Option<usize>, Option<usize>) = (1001, Some(3), Some(6));
/// As the release's `export` gave them for `MODEL`.
const FINGERPRINT: u32 = 0x6207_076a;
const STORAGE_WORDS: usize = 100;
const CALIBRATION_WORDS: usize = 160;

#[test]
fn laws_in_ids_are_monitored() -> Outcome {
    let change = |column, value| Change { column, value };
    let values = [(0, 0.0, true), (0, 1.0, true), (1, 0.0, true), (1, 1.0, false)]
        .map(|(column, value, free)| Value { change: change(column, value), free });
    let window = Window { earliest: 0, latest: Some(SECOND) };
    let band = Band { column: 2, settling: 0, limits: Limits { low: 1.0, high: 2.0 }, span: None };
    let conditions = Conditions::new(&[Condition::Is(change(0, 1.0))]).ok_or("too many")?;
    let laws = [
        Law { conditions, claim: Claim::Change(change(1, 1.0), window) },
        Law { conditions: Conditions::NONE, claim: Claim::Band(band) },
    ];
    assert_eq!((laws[0].reads().next(), laws[1].band()), (Some(0), Some(band)));
    let columns = [Column::discrete(), Column::discrete(), Column::numeric()];
    let laws = Laws::new(&columns, &values, &laws);
    let mut monitor = Monitor::new(laws, vec![0; laws.storage_needed()])?;
    let mut kinds = Vec::new();
    monitor.step(0, &[0.0, 0.0, 1.5], &mut |alarm| kinds.push(alarm.kind))?;
    monitor.step(SECOND, &[1.0, 0.0, 9.0], &mut |alarm| kinds.push(alarm.kind))?;
    monitor.poll(monitor.poll_at().ok_or("nothing is due")?, &mut |alarm| kinds.push(alarm.kind));
    assert_eq!(kinds, [AlarmKind::Range, AlarmKind::Late]);
    assert!(matches!(monitor.clock(0), Clock::Overdue(_)));
    Ok(())
}

#[test]
fn the_stored_model_watches_and_calibrates_in_the_storage_that_it_had() -> Outcome {
    let (theory, model) = (LawsFile::from_json(LAWS)?, device::Model::open(MODEL, FINGERPRINT)?);
    assert_eq!((model.columns(), model.column_name(3)), (6, Some(c"flow")));
    let (mut storage, mut scratch) = ([0; STORAGE_WORDS], [0; CALIBRATION_WORDS]);
    let mut monitor = model.monitor(&mut storage)?;
    let mut calibration = Calibration::new(model, 60 * SECOND, &mut scratch)?;
    let (mut rows, mut alarms) =
        (Rows::open(FAULTY_LOG, &theory, &Dialect::default())?, Vec::new());
    while alarms.is_empty() && rows.advance()? == Next::Row {
        monitor.step(rows.time(), rows.readings(), &mut |alarm| alarms.push(alarm))?;
        calibration.step(rows.time(), rows.readings())?;
    }
    let [column, law] = [alarms[0].column, alarms[0].law].map(|index| index.map(usize::from));
    assert_eq!((rows.number(), column, law), FAULT);
    let mut refitted = vec![0; calibration.bytes_needed()];
    device::Model::open(calibration.save(&mut refitted)?, FINGERPRINT)?;
    Ok(())
}

#[test]
fn the_stored_laws_open_whole_and_watch_a_log() -> Outcome {
    let theory = Theory::from_json(LAWS)?;
    assert_eq!(theory.to_json().as_bytes(), LAWS);
    assert_eq!(theory.device_model()?.bytes(), MODEL);
    let mut watcher = Watcher::open(&theory, FAULTY_LOG, &Dialect::default())?;
    watcher.advance()?;
    watcher.accepts(&theory)?;
    let mut watcher = Watcher::resume(&theory, watcher.pause())?;
    while watcher.advance()? == Next::Row && watcher.alerts().is_empty() {}
    let alert = &watcher.alerts()[0];
    assert_eq!((watcher.step(), alert.column, alert.law), FAULT);
    assert_eq!((alert.kind.name(), alert.incident, alert.is_first), ("range", 1, true));
    assert_eq!((watcher.columns()[3], watcher.time()), ("flow", "2026-03-02 06:03:20.0"));

    let Theory::Timed(laws) = &theory else { return Err("not laws".into()) };
    let log = "time,jar,belt,valve,flow,weight,rinse\n0,1,stop,open,80,510,off\n0.2,1,stop,shut,0,515,off\n";
    let mut watcher = LawWatcher::open(laws, log.as_bytes(), &Dialect::default())?;
    while watcher.advance()? == Next::Row {}
    assert!(Forecast::after(&watcher).take(4).any(|due| due.law == 1));
    Ok(())
}

#[test]
fn the_stored_task_theory_and_template_of_a_table_open() -> Outcome {
    let task = TaskFile::from_json(include_bytes!("../fixtures/task-2.json"))?;
    let theory = TheoryFile::from_json(include_bytes!("../fixtures/table-theory-2.json"))?;
    assert_eq!(verdict(&task.task(), &theory.over(&task)?)??.misses, 0);
    let template = TemplateFile::from_json(include_bytes!("../fixtures/template-2.json"), &task)?;
    assert_eq!(template.template().causal_rules, 2);
    let log = include_bytes!("../fixtures/heater.csv");
    let theory = Theory::Steps(theory.into());
    let mut watcher = Watcher::open(&theory, &log[..], &Dialect::default())?;
    while watcher.advance()? == Next::Row && watcher.alerts().is_empty() {}
    assert_eq!((watcher.step(), watcher.alerts()), (24, &[][..]));
    Ok(())
}

#[test]
fn laws_are_learned_from_a_table() -> Outcome {
    let mut table = Table::new(Dialect::default());
    table.read(&include_bytes!("../../samples/dosing.csv")[..])?;
    let (mut selection, mut settings) = (Selection::default(), Settings::default());
    selection.columns = vec!["valve".into(), "belt".into()];
    (settings.kind, settings.proposals, settings.seed) = (Kind::Timed, Some(200_000), 1);
    let Learned::Timed(learned) = learn(&table, &selection, &settings, None, &mut |_| {})? else {
        return Err("not laws".into());
    };
    let belt = learned.theory.find("belt").ok_or("no such column")?;
    assert!(learned.theory.laws().laws.iter().any(|law| usize::from(law.column()) == belt));
    Ok(())
}

#[test]
fn a_brokers_messages_are_read() -> Outcome {
    let message = Message::new("plant/#", "plant/tank", r#"{"level": 2.5}"#);
    let mut bytes = Vec::new();
    Event::Opening.write(&mut bytes);
    Event::Skipped("not text".into()).write(&mut bytes);
    Event::Arrived { time: "2026-03-02T06:00:00Z".into(), messages: vec![message] }
        .write(&mut bytes);
    Event::Outage.write(&mut bytes);
    let mut reader = Reader::open(&bytes[..], &Dialect::default(), &Hints::default())?;
    assert_eq!(reader.advance()?, Next::Row);
    assert_eq!((reader.names()[1].as_str(), reader.row().reading(1)), ("tank.level", Some("2.5")));
    assert_eq!((reader.advance()?, reader.skipped()), (Next::End, 1));
    Ok(())
}

#[cfg(unix)]
#[test]
fn firmware_builds_with_a_new_standalone_header() {
    let folder = Folder::new();
    folder.run("export laws-2.json --format standalone-c --prefix dosing -o dosing.h", 0);
    folder.write("main.c", include_str!("standalone.c"));
    folder.shell("cc -std=c99 -Wall -Wextra -Werror main.c && ./a.out");
}
