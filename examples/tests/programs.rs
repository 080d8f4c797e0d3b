//! The example programs do what they say.

use std::process::Command;

fn output(program: &str, arguments: &[&str]) -> String {
    let output = Command::new(program).args(arguments).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn the_shipped_log_is_the_one_that_the_press_makes() {
    assert!(output(env!("CARGO_BIN_EXE_press_log"), &[]) == include_str!("../data/press.csv"));
}

#[test]
fn the_library_example_fills_the_gaps() {
    assert!(output(env!("CARGO_BIN_EXE_learn"), &[]).contains("step 14: on(right)"));
}

#[test]
fn the_robot_reaches_its_goal_before_and_after_the_swap() {
    let text = output(env!("CARGO_BIN_EXE_robot"), &[]);
    let (before, after) = text.split_once("swapped").unwrap();
    assert_eq!([before, after].map(|part| part.matches("reached the goal").count()), [2, 1]);
    assert!(!after.contains(" 0 surprises"), "{after}");
}

#[test]
fn the_gateway_learns_the_press_fills_gaps_and_reports_the_fault() {
    let (text, rows) = (
        output(env!("CARGO_BIN_EXE_gateway"), &["--replay"]),
        apperception_examples::press::run().collect::<Vec<_>>(),
    );
    let messages = |kind: &str| -> Vec<serde_json::Value> {
        text.lines()
            .filter(|line| line.starts_with(kind))
            .map(|line| serde_json::from_str(line.split_once(' ').unwrap().1).unwrap())
            .collect()
    };
    let step = |message: &serde_json::Value| message["step"].as_u64().unwrap() as usize;
    let late: Vec<_> =
        messages("apperception/surprise").iter().map(step).filter(|&step| step > 100).collect();
    assert!(
        late.first().is_some_and(|&step| step >= apperception_examples::press::FAULT),
        "{late:?}"
    );
    let filled = messages("apperception/filled/ram");
    assert!(filled.len() >= 5);
    filled.iter().take(5).for_each(|message| {
        assert_eq!(message["value"], format!("{:?}", rows[step(message) - 1].ram).to_lowercase())
    });
}
