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
        ["MODEL_AT_TUR 0", "MODEL_AT_TUR_2 1", "MODEL_IS_KLAPAN_OTKRYT ", "MODEL_AT_FA_MEN 3"]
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
