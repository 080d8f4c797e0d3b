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
