//! Watching untidy logs with step rules: no fault is missed, and no false alarm is raised.

mod common;

use common::{Folder, Running};
use serde_json::json;
use std::io::Write;

const LEARN: &str = "--laws steps --proposals 200000 -o theory.json";

/// A lamp that follows a switch one row later.
fn rows() -> Vec<String> {
    let switch = |at: usize| ["off", "on"][at * at / 3 % 2];
    (1..60)
        .map(|at| format!("2026-05-04 10:{at:02}:00,{},{}\n", switch(at), switch(at - 1)))
        .collect()
}

fn table(rows: &[String]) -> String {
    format!("time,switch,lamp\n{}", rows.concat())
}

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("log.csv", &table(&rows()));
    folder.run(&format!("learn log.csv --inputs switch {LEARN}"), 0);
    folder
}

/// The steps with alarms, and the number of steps.
#[track_caller]
fn watched(folder: &Folder, log: &str) -> (Vec<u64>, usize) {
    folder.write("later.log", log);
    let steps = folder.lines("watch theory.json later.log --json");
    (
        steps
            .iter()
            .filter(|step| step["surprises"] != json!([]))
            .map(|step| step["step"].as_u64().unwrap())
            .collect(),
        steps.len(),
    )
}

fn flipped(row: &str) -> String {
    row.strip_suffix("on\n")
        .map_or_else(|| row.replace("off\n", "on\n"), |front| format!("{front}off\n"))
}

#[test]
fn a_log_of_other_columns_is_refused_with_both_lists() {
    let folder = folder();
    folder.write("events.csv", "time,sensor,value\n0,door,on\n1,bell,on\n2,door,off\n");
    folder.says("watch theory.json events.csv", 2, &["switch, lamp", "door, bell"]);
    folder.write("part.csv", "time,switch\n0,on\n");
    folder.says("watch theory.json part.csv", 2, &["needs the column lamp"]);
}

#[test]
fn a_log_that_runs_newest_first_is_watched_and_filled_oldest_first() {
    let (folder, mut rows) = (folder(), rows());
    rows.reverse();
    assert_eq!(watched(&folder, &table(&rows)), (vec![], 59));
    let gappy: Vec<_> = rows
        .iter()
        .enumerate()
        .map(|(at, row)| {
            if at % 5 == 2 {
                format!("{},\n", row.rsplit_once(',').unwrap().0)
            } else {
                row.clone()
            }
        })
        .collect();
    folder.write("gaps.csv", &table(&gappy));
    assert_eq!(folder.run("fill theory.json gaps.csv", 0), table(&rows));
}

#[test]
fn a_theory_remembers_how_its_log_was_read() {
    let folder = Folder::new();
    let commas: String =
        (0..40).map(|at| ["1,500\ta\n", "750\tb\n", "2,250\tc\n"][at % 3]).collect();
    for (log, flag, steps) in [
        (format!("level\tmode\n{commas}"), "--decimal comma", 40),
        ("red,go\ngreen,stop\n".repeat(20), "--no-header", 40),
    ] {
        folder.write("odd.txt", &log);
        folder.run(&format!("learn odd.txt {flag} {LEARN}"), 0);
        assert_eq!(watched(&folder, &log), (vec![], steps));
    }
}

#[test]
fn no_alarm_rests_on_a_missing_input_or_on_joining_and_a_fault_after_them_is_caught() {
    let (folder, whole) = (folder(), rows());
    for at in 0..12 {
        let mut rows = whole[at..].to_vec();
        rows[10] = rows[10].replace(",on,", ",,").replace(",off,", ",,");
        rows[13] = flipped(&rows[13]);
        assert_eq!(watched(&folder, &table(&rows)).0.first(), Some(&14));
    }
    // The press has a hidden state, which must be recovered from any point of its cycle.
    folder.write("theory.json", &String::from_utf8(folder.read("press.theory.json")).unwrap());
    let press = String::from_utf8(folder.read("press.csv")).unwrap();
    for skipped in 500..516 {
        let log: Vec<_> = press.lines().take(1).chain(press.lines().skip(1 + skipped)).collect();
        assert_eq!(watched(&folder, &log.join("\n")).0.first(), Some(&(581 - skipped as u64)));
    }
}

#[test]
fn a_bad_line_is_skipped_with_a_warning() {
    let (folder, mut rows) = (folder(), rows());
    rows.insert(20, "2026-05-04 10:20:30,o2026-05-04 10:20:40,on,on\n".into());
    assert_eq!(watched(&folder, &table(&rows)), (vec![], 59));
    Running::new(folder.spawn("watch theory.json later.log")).remarks("Skipped line 22");
}

#[test]
fn a_followed_name_outlasts_rotation_and_truncation() {
    let (folder, rows) = (folder(), rows());
    folder.write("live.csv", &table(&rows[..5]));
    let watch = Running::new(folder.spawn("watch theory.json live.csv --follow --json"));
    let hears = |steps: std::ops::RangeInclusive<u64>| {
        steps.for_each(|step| assert_eq!((watch.next_json()["step"].as_u64()), Some(step)))
    };
    hears(1..=5);
    std::fs::rename(folder.0.path().join("live.csv"), folder.0.path().join("live.csv.1")).unwrap();
    folder.write("live.csv", &table(&rows[5..12]));
    hears(6..=12);
    folder.write("live.csv", &rows[12..14].concat());
    hears(13..=14);
}

#[test]
fn a_few_measurements_are_numbers_a_rare_level_is_kept_and_a_wild_reading_is_flagged() {
    let folder = Folder::new();
    let log = |readings: &mut dyn Iterator<Item = f64>| {
        format!("heat\n{}", readings.map(|heat| format!("{heat:.2}\n")).collect::<String>())
    };
    folder.write("few.csv", &log(&mut (0..24).map(|at| 19.31 + 0.06 * f64::from(at / 4 % 4))));
    folder.run(&format!("learn few.csv {LEARN}"), 0);
    folder.write("later.csv", &log(&mut [19.55, 19.34, 85.0].into_iter()));
    let said = folder.run("watch theory.json later.csv", 0);
    assert!(
        !said.contains("never seen")
            && said.matches("far outside").count() == 1
            && said.contains("got 85.00"),
        "{said}"
    );

    let level = |at: u32| if at % 200 == 77 { 50.0 } else { f64::from(at / 5 % 2) * 100.0 };
    folder.write(
        "rare.csv",
        &log(&mut (0..1000).map(|at| level(at) + f64::from(at * at % 97) / 50.0)),
    );
    folder.says(&format!("learn rare.csv {LEARN}"), 0, &["heat: under 26 | 26 to 76 | 76 or more"]);
}

#[test]
fn a_column_called_run_is_a_sensor_unless_it_counts_runs_and_then_that_is_said() {
    let folder = Folder::new();
    folder.write("sensor.csv", "run,fan\n0,0\n1,0\n0,1\n1,0\n");
    folder.says("read sensor.csv", 0, &["run: 0 | 1"]);
    folder.write("runs.csv", "run,fan\n1,0\n1,1\n2,0\n2,1\n");
    folder.says("read runs.csv", 0, &["Each change of run starts a new episode"]);
}

#[cfg(target_os = "linux")]
#[test]
fn output_to_a_stream_is_appended_and_an_ignored_hang_up_stays_ignored() {
    let (folder, program) = (folder(), env!("CARGO_BIN_EXE_apperceive"));
    let shell = |script: String| {
        let piped = std::process::Stdio::piped;
        let mut command = std::process::Command::new("sh");
        Running::new(
            command
                .args(["-c", &script])
                .current_dir(&folder.0)
                .stdin(piped())
                .stdout(piped())
                .stderr(piped())
                .spawn()
                .unwrap(),
        )
    };
    folder.write("kept.txt", "before\n");
    assert!(
        shell(format!("'{program}' read log.csv --output /dev/stdout >> kept.txt"))
            .child
            .wait()
            .unwrap()
            .success()
    );
    assert!(folder.read("kept.txt").starts_with(b"before\nseconds,switch,lamp\n"));

    let mut watch = shell(format!("trap '' HUP; exec '{program}' watch theory.json - --json"));
    let mut input = watch.child.stdin.take().unwrap();
    writeln!(input, "time,switch,lamp").unwrap();
    for (step, row) in (1..4).zip(rows()) {
        write!(input, "{row}").unwrap();
        assert_eq!(watch.next_json()["step"], step);
        watch.signal("HUP");
    }
}
