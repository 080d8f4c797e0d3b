//! Worked cases of the checker, the monitor and the model format.

use apperception_core::Statement::{self, *};
use apperception_core::*;
use apperception_testkit::interpreter::verdict;

const CELL: TypeId = TypeId(0);
const ON: PredicateId = PredicateId(0);
const OFF: PredicateId = PredicateId(1);
const RIGHT: PredicateId = PredicateId(2);
const A: ObjectId = ObjectId(0);
const X: Variable = Variable(0);
const Y: Variable = Variable(1);

fn lamps(count: u16) -> Vec<Statement> {
    vec![Objects(CELL, count), Unary(ON, CELL), Unary(OFF, CELL), Either(ON), Or(OFF)]
}

/// A ring of cells, one of them on, with `rules`.
fn ring(count: u16, rules: &[Statement]) -> Vec<Statement> {
    let mut theory = [lamps(count), vec![Binary(RIGHT, CELL, CELL), Unique(RIGHT)]].concat();
    for cell in 0..count {
        theory.push(Initially(0, if cell == 0 { ON } else { OFF }.of(ObjectId(cell))));
        theory.push(Initially(0, RIGHT.between(ObjectId(cell), ObjectId((cell + 1) % count))));
    }
    [&theory, rules].concat()
}

fn rotation() -> Vec<Statement> {
    [ON, OFF]
        .into_iter()
        .flat_map(|value| [If(RIGHT.between(X, Y)), If(value.of(X)), Next(value.of(Y))])
        .collect()
}

fn judge_unsensed(theory: &[Statement]) -> Result<Verdict, CheckError> {
    verdict(&Task::new(&theory[..5], &[], &[0], &[1]).unwrap(), theory)
}

fn monitor(theory: &[Statement], tolerance: Tolerance) -> Monitor<Vec<u32>> {
    Monitor::new(theory, tolerance, vec![0; Monitor::storage_needed(theory).unwrap()]).unwrap()
}

#[test]
fn a_failure_names_the_condition_the_step_and_the_atoms() {
    let theory = [lamps(1), vec![Initially(0, ON.of(A)), If(ON.of(X)), Next(OFF.of(X))]].concat();
    let readings = [ON.of(A), ON.of(A)];
    let task = Task::new(&theory[..5], &readings, &[1, 1, 2], &[3]).unwrap();
    assert_eq!(
        verdict(&task, &theory),
        Err(CheckError::Step { episode: 0, step: 3, violation: Violation::Uncovered(ON.of(A)) })
    );
    assert_eq!(
        verdict(&task.with_tolerance(Tolerance::Noise(Weight::ONE)), &theory)
            .map(|verdict| (verdict.cost, verdict.misses)),
        Ok((3, 1))
    );
}

#[test]
fn malformed_theories_are_refused_at_their_statement() {
    let cases: [(&[Statement], TheoryFault); 7] = [
        (&[If(ON.of(X)), Next(OFF.of(Y))], TheoryFault::Unsafe),
        (&[If(ON.of(X))], TheoryFault::IncompleteRule),
        (&[Initially(0, ON.of(ObjectId(1)))], TheoryFault::Undeclared),
        (&[Initially(1, ON.of(A)), Initially(0, ON.of(A))], TheoryFault::OutOfOrder),
        (&[Unique(ON)], TheoryFault::IllTyped),
        (&[Input(ON), Initially(0, ON.of(A))], TheoryFault::AssertsGiven),
        (&[If(ON.of(Variable(16))), Next(OFF.of(Variable(16)))], TheoryFault::RuleTooLarge),
    ];
    for (additions, fault) in cases {
        let theory = [&lamps(1), additions].concat();
        assert_eq!(
            Evaluator::new(&theory, [0; 256]).err(),
            Some(TheoryError::Malformed { at: theory.len() - 1, fault })
        );
    }
}

#[test]
fn a_desktop_theory_of_1000_objects_250_predicates_and_500_rules_runs() {
    let mut theory = ring(1000, &rotation());
    let stages: Vec<_> = (3..252).map(PredicateId).collect();
    theory.extend(stages.iter().map(|&id| Unary(id, CELL)));
    theory.extend(stages.iter().map(|&id| if id == stages[0] { Either(id) } else { Or(id) }));
    theory.extend((0..1000).map(|cell| Initially(0, stages[0].of(ObjectId(cell)))));
    for (at, &stage) in stages.iter().enumerate() {
        theory.extend([ON, OFF].into_iter().flat_map(|value| {
            [If(stage.of(X)), If(value.of(X)), Next(stages[(at + 1) % stages.len()].of(X))]
        }));
    }
    assert_eq!(rules(&theory).count(), 500);
    let mut evaluator =
        Evaluator::new(&theory, vec![0; Evaluator::storage_needed(&theory).unwrap()]).unwrap();
    (0..40).for_each(|_| _ = evaluator.step(&[]).unwrap());
    assert!(
        evaluator.state().holds(ON.of(ObjectId(39)))
            && evaluator.state().holds(stages[39].of(ObjectId(999)))
    );
}

/// Each cell takes the parity of itself and its left neighbour. On 83 cells that cycle is vast.
fn parity() -> Vec<Statement> {
    [(ON, OFF), (OFF, ON)]
        .into_iter()
        .flat_map(|(value, next)| {
            [If(RIGHT.between(X, Y)), If(ON.of(X)), If(value.of(Y)), Next(next.of(Y))]
        })
        .collect()
}

#[test]
fn induction_settles_a_cycle_too_long_to_run() {
    assert_eq!(judge_unsensed(&ring(83, &parity())).map(|verdict| verdict.cost), Ok(174));
    let with_static_rule = ring(
        83,
        &[parity(), vec![If(ON.of(X)), If(OFF.of(X)), Then(RIGHT.between(X, X))]].concat(),
    );
    assert!(matches!(
        judge_unsensed(&with_static_rule),
        Err(CheckError::Step { violation: Violation::CycleTooLong, .. })
    ));
}

#[test]
fn induction_does_not_hide_a_clash_that_comes_late() {
    let (mark, plain) = (PredicateId(3), PredicateId(4));
    let mut theory = ring(60, &rotation());
    theory.extend([
        Unary(mark, CELL),
        Unary(plain, CELL),
        Either(mark),
        Or(plain),
        If(mark.of(X)),
        If(ON.of(X)),
        Next(ON.of(X)),
    ]);
    theory.extend(
        (0..60).map(|cell| Initially(0, if cell == 50 { mark } else { plain }.of(ObjectId(cell)))),
    );
    assert!(matches!(
        judge_unsensed(&theory),
        Err(CheckError::Step { step: 52, violation: Violation::Clash(..), .. })
    ));
}

#[test]
fn a_join_that_would_take_too_long_is_undecided() {
    let variable = Variable;
    let mut rule: Vec<_> = (0..12).map(|number| If(OFF.of(variable(number)))).collect();
    rule.extend([
        If(ON.of(variable(12))),
        If(RIGHT.between(variable(12), variable(12))),
        Next(ON.of(X)),
    ]);
    // The impossible condition has the fewest tests, so it is bound last.
    rule.splice(..0, (0..12).flat_map(|number| [If(OFF.of(variable(number))); 2]));
    assert!(matches!(
        judge_unsensed(&ring(30, &rule)),
        Err(CheckError::Step { violation: Violation::JoinsTooLong, .. })
    ));
}

#[test]
fn a_check_that_is_halted_is_undecided() {
    let theory = ring(500, &rotation());
    let (signature, step_ends) = (lamps(500), [0; 1000]);
    let task = Task::new(&signature, &[], &step_ends, &[1000]).unwrap();
    let mut storage = vec![0; check_storage_needed(&theory).unwrap()];
    assert!(check_until(&task, &theory, &mut storage, u64::MAX, &|| false).is_ok());
    let halted = check_until(&task, &theory, &mut storage, u64::MAX, &|| true);
    assert!(
        matches!(halted, Err(CheckError::Step { step: ..1000, violation, .. }) if violation.is_undecided())
    );
}

/// The steps at which the monitor is surprised, when it senses one cell of a ring of five and the
/// world's light is at `position(step)`.
fn surprised_at(tolerance: Tolerance, position: impl Fn(usize) -> usize) -> Vec<usize> {
    let mut monitor = monitor(&ring(5, &rotation()), tolerance);
    (0..40)
        .filter(|&step| {
            monitor
                .step(&[if position(step).is_multiple_of(5) { ON } else { OFF }.of(A)])
                .unwrap()
                .surprises
                > 0
        })
        .collect()
}

#[test]
fn the_monitor_joins_in_mid_run_and_recovers_after_a_jump() {
    assert!(surprised_at(Tolerance::Exact, |step| step).is_empty());
    let jumping =
        surprised_at(Tolerance::Exact, |step| if step < 20 { step + 2 } else { step + 4 });
    assert!(
        jumping.iter().all(|step| (0..5).contains(step) || (20..25).contains(step)),
        "{jumping:?}"
    );
}

#[test]
fn the_monitor_finds_a_hidden_phase_that_readings_do_not_overwrite() {
    let phases = [2, 3, 4, 5].map(PredicateId);
    let mut theory = lamps(1);
    theory.extend(phases.map(|id| Unary(id, CELL)));
    theory.extend([
        Either(phases[0]),
        Or(phases[1]),
        Or(phases[2]),
        Or(phases[3]),
        Initially(0, phases[0].of(A)),
    ]);
    theory.extend((0..4).flat_map(|at| {
        [
            If(phases[at].of(X)),
            Next(phases[(at + 1) % 4].of(X)),
            If(phases[at].of(X)),
            Then(if at == 0 { ON } else { OFF }.of(X)),
        ]
    }));
    let reading = |step: usize| [if step % 4 == 2 { ON } else { OFF }.of(A)];
    for tolerance in [Tolerance::Exact, Tolerance::Noise(Weight::ONE)] {
        let mut monitor = monitor(&theory, tolerance);
        let last_surprise =
            (0..30).filter(|&step| monitor.step(&reading(step)).unwrap().surprises > 0).max();
        assert!(last_surprise.is_some_and(|step| step < 8), "{tolerance:?}: {last_surprise:?}");
    }
}

#[test]
fn under_noise_one_odd_reading_costs_one_surprise() {
    let glitch = |step| if step == 12 { 0 } else { step };
    assert_eq!(surprised_at(Tolerance::Noise(Weight::ONE), glitch), [12]);
}

#[test]
fn the_monitor_fills_gaps_answers_what_if_and_refuses_rivals() {
    let mut monitor = monitor(&ring(3, &rotation()), Tolerance::Exact);
    (0..2).for_each(|_| _ = monitor.step(&[]).unwrap());
    assert_eq!(monitor.step(&[ON.of(A), OFF.of(A)]), Err(Violation::Clash(ON.of(A), OFF.of(A))));
    let mut future = monitor.belief().words().to_vec();
    assert!(monitor.what_if(&mut future, &[]).unwrap().holds(ON.of(ObjectId(2))));
    assert!(monitor.belief().holds(ON.of(ObjectId(1))));
}

const EVERY_STATEMENT: [Statement; 15] = [
    Objects(CELL, 300),
    Unary(ON, CELL),
    Unary(OFF, CELL),
    Binary(RIGHT, CELL, CELL),
    Input(RIGHT),
    Either(ON),
    Or(OFF),
    Unique(RIGHT),
    Background(RIGHT.between(A, ObjectId(299))),
    Initially(1, ON.of(A)),
    If(RIGHT.between(X, Y)),
    Then(ON.of(Y)),
    If(ON.of(X)),
    Next(OFF.of(X)),
    Objects(CELL, 1),
];
const PINNED_PAYLOAD: &[u8] = &[
    2, 0xdc, 0x0b, 15, 0, 0, 0xac, 2, 1, 0, 0, 1, 1, 0, 2, 2, 0, 0, 3, 2, 4, 0, 5, 1, 6, 2, 7, 2,
    0, 0xab, 2, 8, 1, 0, 0, 0, 9, 2, 0, 1, 10, 0, 1, 0, 9, 0, 0, 0, 11, 1, 0, 0, 0, 0, 1,
];

#[test]
fn the_bytes_of_model_format_1_are_pinned() {
    let (mut buffer, pinned) = ([0; 128], apperception_testkit::model::framed(PINNED_PAYLOAD));
    assert_eq!(
        Model::write(&EVERY_STATEMENT, Tolerance::Surprise(Weight(1500)), &mut buffer),
        Ok(&pinned[..])
    );
    let erased_flash = [&pinned[..], &[0xff; 9]].concat();
    assert_eq!(
        Model::open(&erased_flash).unwrap().theory(&mut [Statement::default(); 20]),
        Ok(&EVERY_STATEMENT[..])
    );
}

#[test]
fn damaged_newer_and_oversized_models_are_refused() {
    let good = apperception_testkit::model::framed(PINNED_PAYLOAD);
    for at in 0..good.len() {
        let mut bytes = good.clone();
        bytes[at] ^= 2;
        let expected = match at {
            0..4 => ModelError::NotAModel,
            4 => ModelError::UnknownVersion(3),
            _ => ModelError::Damaged,
        };
        assert_eq!(Model::open(&bytes).err(), Some(expected));
        assert!(Model::open(&good[..at]).is_err());
    }
    let model = Model::open(&good).unwrap();
    assert_eq!(
        model.monitor(&mut [Statement::default(); 14], [0; 64]).err(),
        Some(ModelError::BufferFull { needed: 15 })
    );
    assert!(matches!(
        model.monitor(&mut [Statement::default(); 15], [0; 64]),
        Err(ModelError::Theory(TheoryError::StorageFull { .. }))
    ));
}
