//! Builds standalone headers with the `cc` that Rust links with, and replays logs through them.

use crate::replay::{Case, Measured, Raised};
use apperception_core::device::Status;
use apperception_pipeline::Theory;
use std::fmt::Write;
use std::path::Path;
use std::process::Command;

/// What one header made of its log.
#[derive(Clone, Default)]
pub struct Outcome {
    pub alarms: Vec<Raised>,
    /// After each row.
    pub statuses: Vec<Status>,
    /// For laws, what calibration on the same rows saved, and how many it saw too rarely.
    pub limits: Vec<u8>,
    pub unseen: usize,
}

/// Builds the program `all` in a folder, or gives the compiler's complaint.
pub fn compile(folder: &Path, source: &str, flags: &str) -> Result<(), String> {
    std::fs::write(folder.join("all.c"), source).unwrap();
    let flags = format!("-std=c99 -Wall -Wextra -Wpedantic -Werror {flags} all.c -o all");
    let built =
        Command::new("cc").args(flags.split_whitespace()).current_dir(folder).output().unwrap();
    let complaint = || format!("{:.3000}", String::from_utf8_lossy(&built.stderr));
    built.status.success().then_some(()).ok_or_else(complaint)
}

/// Builds every case's header into one program, which takes the cells as text.
pub fn replay(cases: &[Case], flags: &str) -> Vec<Outcome> {
    let folder = tempfile::tempdir().unwrap();
    let (mut source, mut calls, mut rows) =
        (include_str!("driver.c").to_owned(), String::new(), String::new());
    for (at, case) in cases.iter().enumerate() {
        source += &case.theory.device_model().unwrap().to_standalone_c(&format!("m{at}")).unwrap();
        source += &match case.theory {
            Theory::Timed(_) => format!("LAWS(m{at}, M{at}, {})\n", u8::from(case.polls)),
            _ => format!("STEPS(m{at}, M{at})\n"),
        };
        writeln!(calls, "    m{at}_run({at}, {});", case.rows.len()).unwrap();
        for (time, cells) in &case.rows {
            writeln!(rows, "{time}\n{}", cells.join("\n")).unwrap();
        }
    }
    source += &format!("int main(void) {{\n{calls}    return 0;\n}}\n");
    compile(folder.path(), &source, flags).unwrap_or_else(|complaint| panic!("{complaint}"));
    std::fs::write(folder.path().join("rows"), rows).unwrap();
    let rows = std::fs::File::open(folder.path().join("rows")).unwrap();
    let run = Command::new(folder.path().join("all")).stdin(rows).output().unwrap();
    assert!(run.status.success(), "{}", run.status);
    let mut outcomes = vec![Outcome::default(); cases.len()];
    for line in String::from_utf8(run.stdout).unwrap().lines() {
        let fields: Vec<_> = line.split(' ').collect();
        let outcome = &mut outcomes[parsed::<usize>(fields[0])];
        match fields[1..] {
            ["limits", unseen, ref bytes @ ..] => {
                outcome.unseen = parsed(unseen);
                outcome.limits = bytes.iter().map(|byte| parsed(byte)).collect();
            }
            ["status", is_judging, is_blind, has_fault, judged_laws] => {
                let mut status = Status::default();
                [status.is_judging, status.is_blind, status.has_fault] =
                    [is_judging, is_blind, has_fault].map(|flag| flag == "1");
                status.judged_laws = parsed(judged_laws);
                outcome.statuses.push(status);
            }
            [kind, row, column, law, reading, elapsed] => outcome.alarms.push(Raised {
                row: parsed(row),
                kind: kind.into(),
                column: parsed(column),
                law: parsed(law),
                measured: Some(Measured::new(parsed(reading), parsed(elapsed))),
            }),
            _ => panic!("{line}"),
        }
    }
    outcomes
}

fn parsed<T: std::str::FromStr<Err: std::fmt::Debug>>(text: &str) -> T {
    text.parse().unwrap()
}
