//! Measures faults caught and false alarms on the simulated machines, and times the monitor of laws.

use anyhow::{Context, Result, bail};
use apperception_core::laws::Monitor;
use apperception_formats::laws::Rows;
use apperception_formats::read::Next;
use apperception_formats::table::{Dialect, Selection, Table};
use apperception_pipeline::{Health, Kind, LawWatcher, Settings, Theory, Watcher, learn};
use apperception_testkit::machines::{self, DOSING, ROVER};
use std::path::Path;
use std::time::{Duration, Instant};

fn learn_from(log: &[u8], kind: Kind, seed: u64, limit: Duration) -> Result<Theory> {
    let (mut table, mut settings) = (Table::new(Dialect::default()), Settings::default());
    table.read(log)?;
    (settings.kind, settings.seed, settings.threads, settings.time_limit) =
        (kind, seed, Some(1), Some(limit));
    learn(&table, &Selection::default(), &settings, None, &mut |_| {})?
        .theory()
        .context("no theory")
}

fn alarms(theory: &Theory, log: &str) -> Result<Vec<(u64, String)>> {
    let mut watcher = Watcher::open(theory, log.as_bytes(), &Dialect::default())?;
    let (names, mut alarms) = (watcher.columns(), Vec::new());
    while watcher.advance()? != Next::End {
        let columns = watcher.alerts().iter().filter_map(|alert| alert.column);
        alarms.extend(columns.map(|at| (watcher.step(), names[at].to_owned())));
    }
    Ok(alarms)
}

/// Prints the faults caught and the false alarms, over the seeds from 1.
///
/// # Errors
///
/// If no theory can be learned from a machine's log.
///
/// # Panics
///
/// If a simulated log lacks a column of its own theory.
pub fn print(seeds: u64, kind: Kind) -> Result<()> {
    println!(
        "| machine | faults caught | blamed rightly | healthy stretches with a false alarm | missed |\n|---|---|---|---|---|"
    );
    for machine in machines::ALL.into_iter().chain(machines::DRIVES) {
        let (mut missed, mut blamed, mut disturbed, mut stretches) = (Vec::new(), 0, 0, 0);
        for seed in 1..=seeds {
            let log = machine.run(seed, machine.seconds, None).csv;
            let theory = learn_from(log.as_bytes(), kind, seed, Duration::from_secs(10))?;
            let judgement = machine.judge(seed, &|log| {
                alarms(&theory, log).expect("the log has the theory's columns")
            });
            missed.extend(judgement.missed);
            (blamed, disturbed, stretches) = (
                blamed + judgement.blamed,
                disturbed + judgement.disturbed,
                stretches + judgement.stretches,
            );
        }
        let faults = machine.faults.len() * seeds as usize;
        let caught = faults - missed.len();
        println!(
            "| {} | {caught} of {faults} | {blamed} | {disturbed} of {stretches} | {} |",
            machine.name,
            missed.join(", ")
        );
    }
    Ok(())
}

/// Prints what an hour's theory of each machine says of `hours` more that are healthy.
///
/// # Errors
///
/// If no laws can be learned from a machine's log.
pub fn print_endurance(hours: f64, seed: u64) -> Result<()> {
    const HOUR: f64 = 3600.0;
    println!("| machine | false incidents | notices of wear | the first |\n|---|---|---|---|");
    for machine in machines::ALL.into_iter().chain(machines::DRIVES) {
        let log = machine.run(seed, HOUR, None).csv;
        let Theory::Timed(theory) =
            learn_from(log.as_bytes(), Kind::Timed, seed, Duration::from_secs(10))?
        else {
            bail!("no laws");
        };
        let log = machine.run(seed + 1000, hours * HOUR, None).csv;
        let mut watcher = LawWatcher::open(&theory, log.as_bytes(), &Dialect::default())?;
        let (mut health, mut incidents, mut notices) =
            (Health::new(&theory), Vec::new(), Vec::new());
        while watcher.advance()? != Next::End {
            health.take(&watcher);
            notices.extend(health.notices().iter().map(|notice| theory.sentence(notice.law)));
            let opened = watcher.alerts().iter().filter(|alert| alert.is_first);
            incidents.extend(
                opened
                    .map(|alert| alert.law.map_or(alert.text.clone(), |law| theory.sentence(law))),
            );
        }
        let first = incidents.first().or(notices.first()).map_or("", String::as_str);
        println!("| {} | {} | {} | {first} |", machine.name, incidents.len(), notices.len());
    }
    Ok(())
}

/// Prints a healthy log of the machine with this name.
///
/// # Errors
///
/// If there is none.
pub fn print_log(name: &str, seconds: f64, seed: u64) -> Result<()> {
    let mut all = machines::ALL.into_iter().chain(machines::DRIVES);
    let machine = all.find(|machine| machine.name == name).context("no such machine")?;
    print!("{}", machine.run(seed, seconds, None).csv);
    Ok(())
}

/// Writes the README's logs.
///
/// # Errors
///
/// If a file cannot be written.
pub fn write_samples(folder: &Path) -> Result<()> {
    // The tutorial repairs its fault, and needs time to see the incident clear.
    let mut rover = ROVER;
    rover.allowance = 80.0;
    for (name, machine, onset, fault) in [
        ("dosing", DOSING, 200.0, "clogged nozzle"),
        ("rover", rover, 40.0, "tilted accelerometer"),
    ] {
        std::fs::write(
            folder.join(format!("{name}.csv")),
            machine.run(1, machine.seconds, None).csv,
        )?;
        std::fs::write(
            folder.join(format!("{name}-fault.csv")),
            machine.run(2, onset, Some(fault)).csv,
        )?;
    }
    Ok(())
}

/// Prints the time of a monitor's step on a log, by whether a discrete column changes in the row.
///
/// # Errors
///
/// If the log cannot be read, or no laws can be learned from it.
pub fn time_monitor(log: &Path) -> Result<()> {
    /// Each row's time is its least over this many passes, which leaves out interruptions.
    const PASSES: usize = 9;
    let log = std::fs::read(log)?;
    let Theory::Timed(theory) = learn_from(&log, Kind::Timed, 1, Duration::from_secs(60))? else {
        anyhow::bail!("no laws were learned");
    };
    let (laws, mut rows, mut all) =
        (theory.laws(), Rows::open(&log[..], &theory, &Dialect::default())?, Vec::new());
    while rows.advance()? == Next::Row {
        all.push((rows.time(), rows.readings().to_vec()));
    }
    let mut monitor = Monitor::new(laws, vec![0; laws.storage_needed()])?;
    let overhead = (0..1000).map(|_| Instant::now().elapsed()).min().unwrap_or_default();
    let mut times = vec![Duration::MAX; all.len()];
    for _ in 0..PASSES {
        for ((now, readings), least) in all.iter().zip(&mut times) {
            let start = Instant::now();
            monitor.step(*now, readings, &mut |_| {})?;
            *least = start.elapsed().saturating_sub(overhead).min(*least);
        }
    }
    let changes = |row: usize| {
        let ((_, previous), (_, readings)) = (&all[row - 1], &all[row]);
        (0..laws.columns.len())
            .any(|at| !laws.columns[at].is_numeric() && readings[at] != previous[at])
    };
    for (name, wanted) in [("no discrete change", false), ("a discrete change", true)] {
        let mut durations: Vec<_> =
            (1..all.len()).filter(|&row| changes(row) == wanted).map(|row| times[row]).collect();
        durations.sort();
        let mean = durations.iter().sum::<Duration>() / durations.len().max(1) as u32;
        println!(
            "{} rows with {name}: median {:?}, mean {mean:?}, worst {:?}",
            durations.len(),
            durations.get(durations.len() / 2),
            durations.last()
        );
    }
    Ok(())
}
