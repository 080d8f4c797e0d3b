//! Every command on timed laws.

mod common;

use common::Folder;
use serde_json::{Value, json};

#[test]
fn a_raw_log_gives_laws_that_are_silent_on_it_and_catch_a_fault() {
    let folder = Folder::new();
    let phrases = [
        "When valve is shut, belt becomes run within",
        "eight times since",
        "flow: a shift of ",
        "no false alarm",
    ];
    folder.says("learn dosing.csv --proposals 5000000 -o laws.json", 0, &phrases);
    assert!(
        folder.read("laws.json") == folder.read("dosing.theory.json"),
        "the shipped theory is what the log gives"
    );
    assert_eq!(folder.run("watch laws.json dosing.csv --fail-on-alarm", 0), "");
    folder.says(
        "watch laws.json dosing-fault.csv --fail-on-alarm",
        1,
        &["Alarm 1", "flow (range)", "law 7: From 0.6 s after valve is open"],
    );
    let learned = &folder.lines("learn dosing.csv --proposals 1000000 --json")[0]["laws"];
    let belt = learned.as_array().unwrap().iter().find(|law| law["value"] == "run").unwrap();
    assert_eq!((&belt["column"], &belt["conditions"]), (&json!("belt"), &json!(["valve"])));
}

#[test]
fn files_of_format_2_open() {
    let folder = Folder::new();
    let rows = folder.lines("watch laws-2.json dosing-fault.csv --json");
    let first = rows.iter().find(|row| row["surprises"] != json!([])).unwrap();
    assert_eq!(
        [&first["alarms"][0]["kind"], &first["alarms"][0]["column"], &first["alarms"][0]["law"]],
        [&json!("range"), &json!("flow"), &json!(7)]
    );
    for (theory, model) in
        [("laws-2.json", "laws-2.model"), ("table-theory-1.json", "table-theory-2.model")]
    {
        folder.run(&format!("export {theory} -o again.model"), 0);
        assert!(
            folder.read("again.model") == folder.read(model),
            "the bytes of {model} are pinned"
        );
    }
}

#[test]
fn laws_explain_predict_fill_check_trace_and_report() {
    let folder = Folder::new();
    let log = String::from_utf8(folder.read("dosing.csv")).unwrap();
    let shut = 1
        + log
            .lines()
            .skip(1)
            .zip(log.lines().skip(2))
            .position(|(row, next)| row.contains(",open,") && next.contains(",shut,"))
            .unwrap()
        + 1;
    folder.write(
        "start.csv",
        &log.lines().take(shut + 1).map(|line| format!("{line}\n")).collect::<String>(),
    );
    folder.says("predict laws-2.json start.csv", 0, &["belt", "run"]);
    let runs = shut + log.lines().skip(shut).position(|line| line.contains(",run,")).unwrap();
    folder.says(
        &format!("explain laws-2.json dosing.csv --step {runs} --column belt"),
        0,
        &["When valve is shut, belt becomes run", "shut"],
    );
    folder.says("check dosing.csv laws-2.json", 0, &["14 laws"]);
    folder.run("check dosing-fault.csv laws-2.json", 1);
    let gappy: Vec<_> = log
        .lines()
        .take(runs + 20)
        .enumerate()
        .map(|(at, line)| if at == runs + 3 { line.replace(",run,", ",,") } else { line.into() })
        .collect();
    folder.write("gap.csv", &(gappy.join("\n") + "\n"));
    assert!(log.starts_with(&folder.run("fill laws-2.json gap.csv", 0)));
    folder.says("report laws-2.json dosing-fault.csv", 0, &["<svg", "Alarm 1"]);
    folder.says("trace laws-2.json --steps 3", 0, &["jar"]);
}

#[test]
fn an_edited_law_counts_and_a_mistake_in_one_is_placed() {
    let folder = Folder::new();
    let theory = String::from_utf8(folder.read("laws-2.json")).unwrap();
    folder.write("tight.json", &theory.replace("1.3 to 1.9 s", "1.3 to 1.4 s"));
    folder.says("watch tight.json dosing.csv --fail-on-alarm", 1, &["belt (late)"]);
    folder.says(
        "learn dosing.csv --from tight.json --proposals 1000000 -o wider.json",
        0,
        &["1.3 to 1.4 s"],
    );
    folder.run("watch wider.json dosing.csv --fail-on-alarm", 0);
    folder.write("typo.json", &theory.replace("belt becomes run", "belt becomes rum"));
    folder.says("watch typo.json dosing.csv", 2, &["typo.json", "law 2", "rum"]);
}

#[test]
fn names_in_any_alphabet_become_distinct_identifiers_and_stay_in_their_comments() {
    let folder = Folder::new();
    let names = ["Tür", "Tur", "клапан", "阀门", "*/ #error /*", "a\\", "\"??/\n"];
    let columns: Vec<Value> =
        names.iter().map(|name| json!({"name": name, "values": ["открыт", "*/"]})).collect();
    folder.write("odd.json", &json!({"format": 2, "laws": ["When `*/ #error /*` is `*/`, `a\\` becomes открыт within 1 s"], "columns": columns}).to_string());
    let header = folder.run("export odd.json --format standalone-c", 0);
    assert!(
        [
            "MODEL_AT_TUR_00B99E54 0",
            "MODEL_AT_TUR_78B7C2DD 1",
            "MODEL_IS_KLAPAN_OTKRYT ",
            "MODEL_AT_FA_MEN 3"
        ]
        .iter()
        .all(|name| header.contains(name)),
        "{header:.2500}"
    );
    let program = "#include <stdio.h>\nint main(void) { for (int at = 0; at < MODEL_COLUMNS; at++) puts(model_column_name(at)); }\n";
    folder.write("odd.c", &(header + program));
    let built = std::process::Command::new("sh")
        .args(["-c", "cc -std=c99 -Wall -Wextra -Wpedantic -Werror odd.c && ./a.out"])
        .current_dir(&folder.0)
        .output()
        .unwrap();
    assert_eq!(
        String::from_utf8(built.stdout).unwrap(),
        names.join("\n") + "\n",
        "{}",
        String::from_utf8_lossy(&built.stderr)
    );
}

/// A lamp follows a switch by three rows or, at the turns that are `slow`, by nine.
fn lamp_log(slow: std::ops::Range<usize>, mode: &str) -> String {
    let mut log = String::from("seconds,switch,lamp,mode\n");
    let turns = (0..120).flat_map(|turn| (0..14 + turn * turn % 23).map(move |row| (turn, row)));
    for (second, (turn, row)) in turns.enumerate() {
        let has_followed = turn == 0 || row >= if slow.contains(&turn) { 9 } else { 3 };
        log +=
            &format!("{second},{},{},{mode}\n", turn % 2, (turn + usize::from(!has_followed)) % 2);
    }
    log
}

#[test]
fn an_odd_stretch_is_listed_unless_it_is_kept_or_left_out() {
    let folder = Folder::new();
    folder.write("jam.csv", &lamp_log(1..2, "a"));
    let text = "lamp took 9 s to become 1, and otherwise at most 3 s";
    folder.says("learn jam.csv -o set-aside.json", 0, &["14 to 23 (rows 15 to 24): ", text]);
    folder.run("watch set-aside.json jam.csv --fail-on-alarm", 1);
    let odd =
        |flags: &str| folder.lines(&format!("learn jam.csv --json {flags}"))[0]["odd"].clone();
    assert_eq!(
        odd("--seed 1"),
        json!([{"rows": [15, 24], "times": ["14", "23"], "column": "lamp", "text": text}])
    );
    assert_eq!((odd("--keep-odd -o kept.json"), odd("--leave-out 10..30")), (json!([]), json!([])));
    folder.run("watch kept.json jam.csv --fail-on-alarm", 0);
    folder.says(
        "learn jam.csv --leave-out 09:00..10:00",
        2,
        &["--leave-out 09:00..10:00: ", "not a time like"],
    );
    folder.says("learn jam.csv --leave-out 0..", 2, &["no row would be left"]);
}

#[test]
fn a_file_that_is_unlike_the_rest_is_named() {
    let folder = Folder::new();
    for (name, slow) in [("a.csv", 0..0), ("b.csv", 0..120), ("c.csv", 0..0)] {
        folder.write(name, &lamp_log(slow, "a"));
    }
    folder.says("learn a.csv b.csv c.csv", 0, &["b.csv differs in lamp."]);
}

#[test]
fn laws_that_would_catch_nothing_say_so_first() {
    let folder = Folder::new();
    let switch = lamp_log(0..0, "a")
        .lines()
        .map(|line| line.split(',').take(2).collect::<Vec<_>>().join(","))
        .take(300)
        .collect::<Vec<_>>();
    folder.write("switch.csv", &switch.join("\n"));
    let said = folder.run("learn switch.csv --laws timed", 0);
    assert!(
        said.find("would catch next to nothing").unwrap() < said.find("Laws").unwrap(),
        "{said}"
    );
    let learned = &folder.lines("learn switch.csv --laws timed --json")[0];
    assert_eq!(learned["catches"], json!({"switch": {"stuck": null}}));
}

#[test]
fn that_was_normal_says_which_laws_have_exceptions_and_what_is_no_longer_caught() {
    let folder = Folder::new();
    for (name, slow, mode) in
        [("usual.csv", 0..0, "a"), ("marked.csv", 0..120, "b"), ("slow.csv", 0..120, "a")]
    {
        folder.write(name, &lamp_log(slow, mode));
    }
    folder.run("learn usual.csv -o usual.json", 0);
    folder.says(
        "learn marked.csv --from usual.json -o both.json",
        0,
        &["has an exception", "4.2 s, unless mode is b"],
    );
    folder.run("watch both.json marked.csv --fail-on-alarm", 0);
    folder.run("watch both.json slow.csv --fail-on-alarm", 1);
    folder.says(
        "learn slow.csv --from usual.json",
        0,
        &["No longer caught", "lamp: expected 1 within 4.2 s"],
    );
}

#[test]
fn step_rules_are_the_default_only_if_they_miss_next_to_nothing() {
    let folder = Folder::new();
    let is_steps = |lingers: fn(usize) -> bool| {
        let cycles = (0..200).map(|cycle| {
            if lingers(cycle) { "red\nred\ngreen\namber\n" } else { "red\ngreen\namber\n" }
        });
        folder.write("lights.csv", &format!("light\n{}", cycles.collect::<String>()));
        folder.lines("learn lights.csv --proposals 20000 --json")[0]["tolerance"] != "timed"
    };
    assert!(is_steps(|_| false) && !is_steps(|cycle| cycle * cycle % 47 < 5));
}

/// A folder with a theory of one stroke, for rows a tenth of a second apart.
fn with_stroke() -> Folder {
    let folder = Folder::new();
    let theory = json!({
        "format": 3, "outage": "0.25 s", "silence": "10 s",
        "laws": ["When valve is 1, down becomes 1 within 1 s", "While down is 1, valve is 1"],
        "columns": [{"name": "valve", "values": ["0", "1"]}, {"name": "down", "values": ["0", "1"]}],
    });
    folder.write("stroke.json", &theory.to_string());
    folder
}

fn stroke_log(tenths: impl Iterator<Item = usize>, cells: fn(usize) -> &'static str) -> String {
    let rows = tenths.map(|tenth| format!("{:.1},{}\n", tenth as f64 / 10.0, cells(tenth)));
    format!("seconds,valve,down\n{}", rows.collect::<String>())
}

/// What `watch` says at the end, which goes to standard error.
fn summary(folder: &Folder, line: &str) -> String {
    String::from_utf8(folder.command(line).output().unwrap().stderr).unwrap()
}

#[test]
fn a_stream_that_is_too_slow_to_judge_is_no_all_clear() {
    let folder = with_stroke();
    folder.write("slow.csv", &stroke_log((0..6000).step_by(600), |_| "0,0"));
    folder.says("watch stroke.json slow.csv --fail-on-alarm", 1, &["(blind)", "too slow"]);
    let said = summary(&folder, "watch stroke.json slow.csv");
    assert!(
        said.contains("10% of the log could be judged") && said.contains("Still active"),
        "{said}"
    );
    let steps = folder.lines("watch stroke.json slow.csv --json");
    assert_eq!(
        [&steps[0]["judged"], &steps[9]["judged"]].map(Value::as_f64),
        [Some(1.0), Some(0.0)]
    );
}

#[test]
fn blindness_clears_once_the_missing_column_is_back() {
    let folder = with_stroke();
    let cells = |tenth| if (100..400).contains(&tenth) { ",0" } else { "0,0" };
    folder.write("gap.csv", &stroke_log(0..1000, cells));
    folder.says("watch stroke.json gap.csv", 0, &["valve (blind)", "Cleared 1"]);
}

#[test]
fn a_stall_in_a_file_raises_late() {
    let folder = with_stroke();
    let cells = |tenth| if tenth < 10 { "0,0" } else { "1,0" };
    folder.write("stall.csv", &stroke_log((0..12).chain([62]), cells));
    folder.says("watch stroke.json stall.csv --fail-on-alarm", 1, &["down (late)"]);
}

#[test]
fn a_broken_interlock_is_active_until_it_holds_again() {
    let folder = with_stroke();
    let cells = |tenth| if (10..500).contains(&tenth) { "0,1" } else { "1,1" };
    folder.write("breach.csv", &stroke_log(0..800, cells));
    let steps = folder.lines("watch stroke.json breach.csv --json");
    assert_eq!(steps[10]["alarms"][0]["law"], 2);
    assert_eq!([&steps[499]["active"], &steps[799]["active"]], [&json!([1]), &json!([])]);
}
