//! Scoring and monitoring: `cargo bench -p apperception-experiments`
//!
//! To time the monitor on a log of your own, set `THEORY` and `LOG` to their paths.
#![allow(missing_docs)]

use apperception_core::{Atom, Monitor, ObjectId, PredicateId, Statement, Task, Tolerance};
use apperception_experiments::worlds::ring;
use apperception_formats::table::{Dialect, Reading, Stream};
use apperception_formats::{TaskFile, TemplateFile, TheoryFile};
use apperception_search::lab::Probe;
use apperception_search::{HeapStorage, Options};
use apperception_testkit::{interpreter::verdict, plain::Plain};
use criterion::{Criterion, criterion_group, criterion_main};
use std::time::Duration;

/// Too many candidates for the branch predictor to learn.
const DRAWS: usize = 100_000;

/// Rule 110 with its true ring.
fn rule_110(cells: usize, steps: usize) -> (TaskFile, Vec<Statement>) {
    let file = ring(110, cells, steps).task(&[]).unwrap();
    let template = br#"{"predicates": {"r": ["cell", "cell"]}, "constraints": [{"unique": "r"}], "variables": {}, "static_rules": 0, "causal_rules": 0, "body_atoms": 0}"#;
    let template = TemplateFile::from_json(template, &file).unwrap();
    let mut theory = [file.task().signature(), template.template().additions].concat();
    let links = (0..cells as u16)
        .map(|cell| PredicateId(2).between(ObjectId(cell), ObjectId((cell + 1) % cells as u16)));
    theory.extend(
        file.task()
            .steps(0)
            .take(1)
            .flatten()
            .copied()
            .chain(links)
            .map(|atom| Statement::Initially(0, atom)),
    );
    for rule in ["off(X), r(X,Y), on(Y) >> on(X)", "on(X), r(X,Y), on(Y), r(Y,Z), on(Z) >> off(Y)"]
    {
        theory.extend(template.names().parse_rule(rule).unwrap());
    }
    assert!(verdict(&file.task(), &theory).is_ok());
    (file, theory)
}

fn with_probe(task: Task<'_>, draft: &[Statement], run: impl FnOnce(&mut Probe<'_, '_>)) {
    run(&mut Probe::new(
        &mut HeapStorage::default().learner(task, Options::default()).unwrap(),
        draft,
    )
    .unwrap());
}

fn scoring(criterion: &mut Criterion) {
    for (cells, steps) in [(11, 14), (110, 14), (11, 140), (11, 1400)] {
        let (file, theory) = rule_110(cells, steps);
        // Each candidate is one move from the true theory. It is fired on every step, scored and undone.
        with_probe(file.task(), &theory, |probe| {
            let mut candidates: Vec<_> =
                (0..DRAWS).filter_map(|_| probe.draw_candidate()).collect();
            candidates.retain(|candidate| probe.score_candidate(candidate).is_some());
            let mut candidates = candidates.iter().cycle();
            criterion.bench_function(&format!("candidate/{cells} cells, {steps} steps"), |bench| {
                bench.iter(|| probe.score_candidate(candidates.next().unwrap()))
            });
        });
    }
    let (file, theory) = rule_110(11, 14);
    with_probe(file.task(), &theory, |probe| {
        criterion.bench_function("candidate/drawn as well as scored", |bench| {
            bench.iter(|| probe.try_candidate(-1_000_000, true))
        });
    });
    with_probe(file.task(), &theory, |probe| {
        _ = criterion.bench_function("proposals/1000 in a hot chain", |bench| {
            bench.iter(|| probe.anneal(1000))
        })
    });
    criterion.bench_function("candidate/plain evaluator", |bench| {
        bench.iter(|| Plain::new(&theory).judge(&file.task(), 0))
    });
}

fn time_monitor(
    criterion: &mut Criterion,
    name: &str,
    theory: &[Statement],
    tolerance: Tolerance,
    steps: &[Vec<Atom>],
) {
    let mut monitor =
        Monitor::new(theory, tolerance, vec![0; Monitor::storage_needed(theory).unwrap()]).unwrap();
    let mut stream = steps.iter().enumerate().cycle();
    let mut step = || {
        let (at, readings) = stream.next().unwrap();
        if at == 0 {
            monitor.start(0);
        }
        monitor.step(readings)
    };
    criterion.bench_function(&format!("monitor step/{name}"), |bench| bench.iter(&mut step));
}

fn monitoring(criterion: &mut Criterion) {
    let (file, theory) = rule_110(11, 1000);
    time_monitor(
        criterion,
        "rule 110",
        &theory,
        Tolerance::Exact,
        &file.task().steps(0).map(<[_]>::to_vec).collect::<Vec<_>>(),
    );
    let [theory, log] =
        [("THEORY", "press.theory.json"), ("LOG", "press.csv")].map(|(key, sample)| {
            std::fs::read(std::env::var(key).unwrap_or(format!("../examples/data/{sample}")))
                .unwrap()
        });
    let theory = TheoryFile::from_json(&theory).unwrap();
    let (schema, mut steps) = (theory.schema().unwrap(), Vec::new());
    let mut stream = Stream::open(&log[..], schema, &Dialect::default()).unwrap();
    while stream.advance().unwrap() {
        let readings = schema.columns().iter().zip(&stream.step().readings);
        steps.push(
            readings
                .filter_map(|(column, reading)| {
                    if let Reading::Value(value) = reading {
                        column.atoms().nth((*value).into())
                    } else {
                        None
                    }
                })
                .collect(),
        );
    }
    time_monitor(criterion, "log", theory.statements(), theory.tolerance(), &steps);
}

criterion_group! {
    name = speed;
    config = Criterion::default().warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_millis(1500)).nresamples(2000);
    targets = scoring, monitoring
}
criterion_main!(speed);
