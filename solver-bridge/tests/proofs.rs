//! The encoding against enumeration and against known answers, on every back end in the build.

use apperception_core::{PredicateId, Statement};
use apperception_formats::{TaskFile, TemplateFile};
use apperception_solver_bridge::{Answer, EncodeError, Prover, Question, Scope, Solver};
use apperception_testkit::encoding::{agrees, lowest_by_sat};
use apperception_testkit::on_random_bytes;
use std::cell::Cell;

fn solvers() -> impl Iterator<Item = Solver> {
    [Solver::Batsat, Solver::Minisat].into_iter().filter(|solver| solver.is_available())
}

fn task(sensors: &[&str], rows: &[String]) -> TaskFile {
    let reading = |(value, sensor): (char, &&str)| {
        format!("{}({sensor})", if value == '1' { "on" } else { "off" })
    };
    let steps: Vec<Vec<_>> =
        rows.iter().map(|row| row.chars().zip(sensors).map(reading).collect()).collect();
    let json = format!(
        r#"{{"objects": {{"s": {sensors:?}}}, "predicates": {{"on": ["s"], "off": ["s"]}}, "constraints": [{{"xor": ["on", "off"]}}], "episodes": [{steps:?}]}}"#
    );
    TaskFile::from_json(json.as_bytes()).unwrap()
}

fn sequence(bits: &str) -> TaskFile {
    task(&["a"], &bits.chars().map(String::from).collect::<Vec<_>>())
}

fn automaton(rule: u8, cells: usize) -> TaskFile {
    let next = |row: &Vec<u8>| {
        Some(
            (0..cells)
                .map(|at| {
                    rule >> (4 * row[(at + cells - 1) % cells]
                        + 2 * row[at]
                        + row[(at + 1) % cells])
                        & 1
                })
                .collect(),
        )
    };
    let rows = std::iter::successors(Some((0..cells).map(|at| u8::from(at == 0)).collect()), next)
        .take(12);
    task(
        &["a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k"][..cells],
        &rows.map(|row| row.iter().map(u8::to_string).collect()).collect::<Vec<_>>(),
    )
}

const RING: &str = r#"{"predicates": {"r": ["s", "s"]}, "constraints": [{"unique": "r"}], "permanent": ["r"], "variables": {"s": 3}, "static_rules": 0, "causal_rules": 3, "body_atoms": 5}"#;

fn lowest(
    task: &TaskFile,
    template: &str,
    adjust: impl Fn(&mut Question<'_>),
) -> (Option<u64>, Scope) {
    let file = TemplateFile::from_json(template.as_bytes(), task).unwrap();
    let mut answers = solvers().map(|solver| {
        let mut question = Question::new(file.template());
        question.solver = solver;
        adjust(&mut question);
        lowest_by_sat(task.task(), &question)
    });
    let (objective, scope) = answers.next().unwrap();
    assert!(answers.all(|answer| answer == (objective, scope)));
    (objective.map(|objective| objective / 1000), scope)
}

#[test]
fn sat_agrees_with_enumeration() {
    for solver in solvers() {
        on_random_bytes(1500, &["exact", "with misses allowed", "unsatisfiable"], |bytes| {
            agrees(bytes, solver)
        });
    }
}

#[test]
fn latent_objects_and_chosen_constraints_are_in_the_language() {
    let unseen = r#"{"objects": {"s": ["b", "c"]}, "predicates": {"r": ["s", "s"]}, "permanent": ["r"], "variables": {"s": 2}, "static_rules": 0, "causal_rules": 2, "body_atoms": 2}"#;
    assert_eq!(lowest(&sequence("110110110"), unseen, |_| {}), (Some(11), Scope::Whole));
    let loose = r#"{"predicates": {"p": ["s"], "q": ["s"]}, "variables": {"s": 1}, "static_rules": 0, "causal_rules": 3, "body_atoms": 2}"#;
    assert_eq!(lowest(&sequence("110000"), loose, |_| {}), (Some(6), Scope::Whole));
    assert_eq!(lowest(&sequence("1110001110001"), loose, |_| {}), (None, Scope::Whole));
}

#[test]
fn paths_find_rule_110_and_prove_it_cheapest() {
    // The bound spares the descent through dearer theories, which the small rings below go through.
    let found = lowest(&automaton(110, 11), RING, |question| question.below = Some(33_000));
    assert_eq!(found, (Some(32), Scope::Paths(PredicateId(2))));
}

#[test]
fn paths_agree_with_the_whole_template_on_a_small_ring() {
    let link = Scope::Paths(PredicateId(2));
    let template = RING.replace(r#""s": 3"#, r#""s": 2"#);
    for rule in [60, 240, 12] {
        let (cost, scope) = lowest(&automaton(rule, 7), &template, |_| {});
        assert_eq!(scope, Scope::Whole);
        assert_eq!(
            lowest(&automaton(rule, 7), &template, |question| question.most_clauses = 14_000),
            (cost, link),
            "rule {rule}"
        );
    }
}

#[test]
fn kept_rules_leave_only_the_links_to_find() {
    let task = automaton(240, 6);
    let file =
        TemplateFile::from_json(RING.replace("_rules\": 3", "_rules\": 0").as_bytes(), &task)
            .unwrap();
    let kept: Vec<Statement> = ["r(X,Y), on(X) >> on(Y)", "on(X) >> off(X)"]
        .iter()
        .flat_map(|rule| file.names().parse_rule(rule).unwrap())
        .collect();
    let mut question = Question::new(file.template());
    question.kept = &kept;
    let Answer::Theory(theory, _) =
        Prover::new(task.task(), &question, &|| false).unwrap().ask(10_000, &|| false)
    else {
        panic!()
    };
    assert!(theory.contains(&Statement::Initially(0, file.names().parse_atom("r(f,a)").unwrap())));
}

#[test]
fn every_back_end_stops_when_told_and_large_formulas_are_skipped() {
    let task = automaton(30, 11);
    let file =
        TemplateFile::from_json(RING.replace("_rules\": 3", "_rules\": 8").as_bytes(), &task)
            .unwrap();
    for solver in solvers() {
        let mut question = Question::new(file.template());
        (question.solver, question.below) = (solver, Some(37_000));
        assert_eq!(Prover::new(task.task(), &question, &|| true).err(), Some(EncodeError::Stopped));
        let (mut prover, asked) =
            (Prover::new(task.task(), &question, &|| false).unwrap(), Cell::new(0));
        assert!(matches!(
            prover.ask(u64::MAX, &|| asked.replace(asked.get() + 1) >= 1),
            Answer::NotYet
        ));
        assert!((1..2500).contains(&prover.conflicts()));
        question.most_clauses = 500;
        assert_eq!(
            Prover::new(task.task(), &question, &|| false).err(),
            Some(EncodeError::TooLarge)
        );
    }
}
