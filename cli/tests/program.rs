//! The program as a user runs it. Searches are bounded by proposals, with the default seed.

mod common;
mod released;

use common::Folder;
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};
use std::process::Command;

#[test]
fn a_task_is_learned_shown_checked_traced_and_explained() {
    let folder = Folder::new();
    folder.says(
        "learn blink.json --proposals 3000000 -o theory.json",
        0,
        &["lamp_3: unseen", "Cost 11", "Proved cheapest", "(on)", "sure: "],
    );
    let first = folder.read("theory.json");
    assert_eq!(
        folder.lines("learn blink.json --proposals 3000000 -o theory.json --json")[0]["status"],
        "optimal"
    );
    assert_eq!(folder.read("theory.json"), first);
    folder.says("check blink.json theory.json", 0, &["makes sense: cost 11"]);
    let trace: Value =
        serde_json::from_str(&folder.run("trace theory.json --steps 14 --json", 0)).unwrap();
    assert!(trace[13].as_array().unwrap().contains(&json!("on(right)")));
    folder.says(
        "explain theory.json blink.json --step 2 --atom on(right)",
        0,
        &["on(right) at step 2, by rule", "on(left) at step 1: an initial condition"],
    );
}

#[test]
fn files_of_format_1_open() {
    let folder = Folder::new();
    folder.says("check task-1.json theory-1.json", 0, &["cost 9, misses 1"]);
    assert_eq!(
        folder.lines("learn task-1.json --template template-1.json --json --engine sat")[0]["status"],
        "optimal"
    );
    folder.says(
        "watch table-theory-1.json press.csv",
        0,
        &["(step 581)  ram: expected down, got lowering"],
    );
}

#[test]
fn failures_say_where_and_why_and_leave_files_alone() {
    let folder = Folder::new();
    folder.write("old.json", "precious");
    folder.write("tiny.json", r#"{"predicates": {"r": ["lamp", "lamp"]}, "variables": {"lamp": 1}, "static_rules": 0, "causal_rules": 1, "body_atoms": 1}"#);
    folder.says(
        "learn blink.json --template tiny.json --proposals 300000 -o old.json",
        1,
        &["no theory fits", "Nearest miss", "It fails on", " at step ", "What to try"],
    );
    folder.write(
        "bad.json",
        &String::from_utf8(folder.read("blink.json")).unwrap().replacen(
            "off(left)",
            "off(lift)",
            1,
        ),
    );
    folder.says(
        "learn bad.json -o old.json",
        2,
        &["bad.json: episodes[0][1] (step 2): unknown object \"lift\""],
    );
    assert_eq!(folder.read("old.json"), b"precious");
    folder.says(
        "learn blink.json -o nowhere/theory.json",
        2,
        &["cannot write nowhere/theory.json"],
    );
    folder.says("learn blink.json -o blink.json", 2, &["also an input"]);
    folder.write(
        "clash.json",
        &String::from_utf8(folder.read("theory-1.json"))
            .unwrap()
            .replace("\"rules\": [", "\"rules\": [\"lit(X) >> lit(X)\", \"lit(X) >> dark(X)\","),
    );
    folder.says(
        "check task-1.json clash.json",
        1,
        &["at step 3, static unity fails: the rivals lit(bulb) and dark(bulb) both hold"],
    );
    folder.says("watch theory-1.json press.csv", 2, &["not learned from a table"]);
}

#[test]
fn a_log_is_learned_watched_predicted_filled_and_reported() {
    let folder = Folder::new();
    let summary = &folder.lines("learn press.csv --inputs button --seed 1 --proposals 600000 -o press.json --write-task task.json --json")[0];
    assert_eq!(
        (&summary["tolerance"], &summary["held_out"]["shows_structure"]),
        (&json!("exact"), &json!(true))
    );
    folder.says("check task.json press.json", 0, &["misses 0"]);
    folder.run("learn task.json --from press.json --proposals 1000 -o edited.json", 0);
    folder.says("watch edited.json press.csv", 0, &["(step 581)"]);
    let steps = folder.lines("watch press.json press.csv --json");
    let surprised: Vec<_> = steps
        .iter()
        .filter(|step| step["surprises"] != json!([]))
        .map(|step| step["step"].as_u64().unwrap())
        .collect();
    assert_eq!(
        (steps.len(), surprised[0], &steps[580]["expected"]["ram"]),
        (600, 581, &json!("down"))
    );

    let log = String::from_utf8(folder.read("press.csv")).unwrap();
    let rows: Vec<_> = log.lines().collect();
    let resting = rows.iter().position(|row| row.contains("released,open,up")).unwrap();
    folder.write("start.csv", &rows[..=resting].join("\n"));
    let future = folder.lines(
        "predict press.json start.csv --input button=released,pressed,released --steps 6 --json",
    );
    assert_eq!(
        future.iter().map(|step| step["expected"]["ram"].as_str().unwrap()).collect::<Vec<_>>(),
        ["up", "up", "up", "lowering", "down", "down"]
    );
    let sound = rows[..500].join("\n") + "\n";
    folder.write("gaps.csv", &sound.replace(",raising,", ",,"));
    assert_eq!(
        folder.run("fill press.json gaps.csv --mark", 0),
        sound.replace(",raising,", ",raising*,")
    );
    folder.says(
        "explain press.json press.csv --step 581 --column ram",
        0,
        &["which is a surprise", "ram is down at step 581, by rule", "at step 580: sensed"],
    );
    folder.says(
        "report press.json press.csv",
        0,
        &["3 with surprises", "class=\"c1 surprise\"", " latent\"", "ram becomes down."],
    );
}

#[test]
fn watch_answers_each_row_of_a_live_pipe_and_joins_in_mid_run() {
    let folder = Folder::new();
    let log = String::from_utf8(folder.read("press.csv")).unwrap();
    let mut watch = folder.spawn("watch table-theory-1.json - --json");
    let (mut input, mut output) =
        (watch.stdin.take().unwrap(), BufReader::new(watch.stdout.take().unwrap()).lines());
    writeln!(input, "{}", log.lines().next().unwrap()).unwrap();
    for row in log.lines().skip(100).skip_while(|row| !row.contains(",down,")).skip(1).take(60) {
        writeln!(input, "{row}").unwrap();
        let step: Value = serde_json::from_str(&output.next().unwrap().unwrap()).unwrap();
        assert_eq!(step["surprises"], json!([]), "{step}");
    }
    // A reader that goes away ends the program quietly.
    drop(output);
    writeln!(input, "{}", log.lines().last().unwrap()).unwrap();
    let ended = watch.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), ended.stderr), (Some(0), Vec::new()));
}

#[test]
fn the_tolerance_comes_from_the_data_and_chance_is_called_chance() {
    let folder = Folder::new();
    let learn = |value: &dyn Fn(usize) -> usize| {
        folder.write(
            "log.csv",
            &(0..400).fold("light\n".to_owned(), |text, step| {
                text + ["red\n", "green\n", "amber\n"][value(step) % 3]
            }),
        );
        let summary = &folder.lines("learn log.csv --laws steps --proposals 200000 --json")[0];
        (
            summary["tolerance"].as_str().unwrap().to_owned(),
            summary["held_out"]["shows_structure"].as_bool().unwrap(),
        )
    };
    assert_eq!(learn(&|step| step + usize::from(step % 37 == 20)), ("noise".into(), true));
    assert_eq!(learn(&|step| step + step / 37), ("surprise".into(), true));
    assert!(
        !learn(
            &|step| ((step as u64 + 9).pow(3).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40) as usize
        )
        .1
    );
}

#[test]
fn a_long_wide_log_gets_a_theory_at_once_and_its_laws_soon_after() {
    let folder = Folder::new();
    let names: Vec<_> = (0..14).map(|column| format!("c{column}")).collect();
    let (mut text, mut row, mut chance) = (names.join(",") + "\n", vec![false; 14], 1u64);
    for _ in 0..1400 {
        chance = chance.wrapping_mul(6364136223846793005).wrapping_add(1);
        let inputs = [chance >> 63 == 1, chance >> 62 & 1 == 1];
        let outputs = (2..14).map(|column| row[column % 2] && !row[(column * 5 + 3) % 14]);
        row = inputs.into_iter().chain(outputs).collect();
        text += &(row.iter().map(bool::to_string).collect::<Vec<_>>().join(",") + "\n");
    }
    folder.write("log.csv", &text);
    let rows_right = |flags: &str| {
        let summary = &folder.lines(&format!("learn log.csv --inputs c0,c1 --json {flags}"))[0];
        summary["held_out"]["theory"]["rows"].as_f64()
    };
    assert!(rows_right("--objects separate --proposals 3000").is_some());
    assert!(rows_right("--objects separate --proposals 45000") > Some(0.95));
    assert!(rows_right("--proposals 400000") > Some(0.95));
}

#[test]
fn shared_rules_carry_over_to_a_larger_world() {
    let folder = Folder::new();
    for (name, cells) in [("small.csv", 6), ("large.csv", 9)] {
        let header: Vec<_> = (0..cells).map(|cell| format!("c{cell}")).collect();
        let row = |step: usize| {
            (0..cells)
                .map(|cell| if cell == step % cells { "1" } else { "0" })
                .collect::<Vec<_>>()
                .join(",")
        };
        folder.write(
            name,
            &(0..40).fold(header.join(","), |text, step| format!("{text}\n{}", row(step))),
        );
    }
    let small = &folder
        .lines("learn small.csv --proposals 400000 -o small.json --objects shared --json")[0];
    let large = &folder
        .lines("learn large.csv --from small.json --proposals 30000 -o large.json --json")[0];
    assert_eq!(
        (&small["cost"], &large["cost"], &large["held_out"]["theory"]["rows"]),
        (&json!(17), &json!(23), &json!(1.0))
    );
    assert_eq!(folder.run("report large.json large.csv", 0).matches("class=\"arrow\"").count(), 9);
}

#[test]
fn users_text_stays_text() {
    let folder = Folder::new();
    folder.write(
        "odd.csv",
        &format!(
            "<img src=x>温度\n{}=cmd()\n",
            "=cmd()\n\u{1b}[2J<script>\n".repeat(20).replacen("=cmd()\n", "", 9)
        ),
    );
    let shown = folder.run("learn odd.csv --proposals 50000 -o odd.json", 0)
        + &folder.run("watch odd.json odd.csv", 0);
    assert!(shown.contains("<img src=x>温度") && !shown.contains('\u{1b}'), "{shown}");
    let page = folder.run("report odd.json odd.csv", 0);
    assert!(
        page.contains("&lt;img src=x&gt;温度")
            && !page.contains("<script")
            && !page.contains("<img")
    );
    assert!(folder.run("predict odd.json odd.csv --steps 2", 0).contains(",'=cmd()"));
    assert!(!folder.run("export odd.json --format c", 0).contains('<'));
}

#[cfg(unix)]
#[test]
fn a_signal_ends_the_search_and_keeps_the_best_theory() {
    let folder = Folder::new();
    // A test that runs in the background inherits an ignored SIGINT, and the program leaves it so.
    let heeds_interrupts =
        !Command::new("sh").args(["-c", "kill -INT $$"]).status().unwrap().success();
    for signal in ["-TERM"].into_iter().chain(heeds_interrupts.then_some("-INT")) {
        let mut learn = folder.spawn("learn press.csv --laws steps --time-limit 60 -o kept.json");
        let mut output = BufReader::new(learn.stdout.take().unwrap()).lines().map_while(Result::ok);
        // The summary of the table comes once signals are handled.
        output.next();
        Command::new("sh").args(["-c", &format!("kill {signal} {}", learn.id())]).status().unwrap();
        assert!(
            output.collect::<String>().contains("stopped on request")
                && learn.wait().unwrap().success()
        );
        folder.run("watch kept.json press.csv", 0);
    }
}

#[test]
fn every_command_has_an_example_in_its_help() {
    let folder = Folder::new();
    for command in [
        "learn",
        "read",
        "check",
        "trace",
        "watch",
        "predict",
        "fill",
        "explain",
        "report",
        "export",
        "example",
        "completions",
    ] {
        folder.says(
            &format!("{command} --help"),
            0,
            &["Example", &format!("apperceive {command} ")],
        );
    }
    folder.says("completions bash", 0, &["--on-change"]);
    assert_eq!(folder.run("example press", 0).into_bytes(), folder.read("press.csv"));
}

#[test]
fn the_firmware_has_the_current_export_of_the_example_theory() {
    let kept = std::fs::read_to_string(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../examples/firmware/src/press_model.rs"
    ))
    .unwrap();
    assert_eq!(Folder::new().run("export press.theory.json --format rust", 0), kept);
}

#[test]
#[ignore = "needs chromium"]
fn a_browser_builds_the_report_with_no_element_from_users_text() {
    let folder = Folder::new();
    let text = |name: &str| String::from_utf8(folder.read(name)).unwrap();
    folder.write("log.csv", &text("press.csv").replacen("clamp", "<img src=x>", 1));
    folder.write(
        "theory.json",
        &text("table-theory-1.json").replace("\"name\": \"clamp\"", "\"name\": \"<img src=x>\""),
    );
    folder.run("report theory.json log.csv -o report.html", 0);
    let mut chromium = Command::new("chromium");
    chromium.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-background-networking",
    ]);
    chromium.args([
        "--disable-component-update",
        "--disable-sync",
        "--user-data-dir=profile",
        "--dump-dom",
        "report.html",
    ]);
    if Command::new("id").arg("-u").output().unwrap().stdout == b"0\n" {
        chromium.arg("--no-sandbox");
    }
    let dom =
        String::from_utf8(chromium.current_dir(folder.0.path()).output().unwrap().stdout).unwrap();
    assert!(
        dom.contains(">&lt;img src=x&gt;</b>")
            && !dom.contains("<b><img")
            && !dom.contains("<img src=\"x\""),
        "{dom}"
    );
    assert_eq!(dom.matches(" surprise\" style").count(), 6);
}
