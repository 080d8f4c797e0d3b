//! The property that core agrees with the plain evaluator on every state and verdict, and that short
//! storage is an error.

use crate::plain::{Atoms, Fault, Plain};
use apperception_core::fuzzing::World;
use apperception_core::{
    CheckError, Evaluator, Monitor, Statement, Task, TheoryError, Tolerance, Verdict, Violation,
    check, check_storage_needed, rules,
};
use arbitrary::{Arbitrary, Unstructured};

/// Core's verdict, with ample storage and work.
///
/// # Errors
///
/// As for [`check`].
pub fn verdict(task: &Task<'_>, theory: &[Statement]) -> Result<Verdict, CheckError> {
    check(task, theory, &mut vec![u32::MAX; check_storage_needed(theory)?], 50_000_000)
}

/// Whether the plain evaluator would take too long over a theory: it tries every substitution.
pub(crate) fn is_too_wide(theory: &[Statement]) -> bool {
    theory.iter().any(|statement| matches!(statement, Statement::Objects(_, 10..)))
        && rules(theory).any(|rule| rule.body().count() > 2)
}

fn fault(violation: Violation) -> Fault {
    match violation {
        Violation::Ambiguous(_) => Fault::Ambiguous,
        Violation::Clash(..) | Violation::NoValue(_) => Fault::Static,
        Violation::Apart(..) => Fault::Spatial,
        Violation::Uncovered(_) => Fault::Cover,
        other => panic!("unexpected {other:?}"),
    }
}

fn compare_states(world: &World, plain: &Plain) {
    let (task, theory) = (world.task(), world.theory());
    let mut evaluator =
        Evaluator::new(theory, vec![u32::MAX; Evaluator::storage_needed(theory).unwrap()]).unwrap();
    for episode in 0..task.episodes() {
        evaluator.start(episode);
        let mut state = None;
        for readings in task.steps(episode).chain([&[][..]; 3]) {
            let actual = evaluator
                .step(readings)
                .map(|state| state.atoms().collect::<Atoms>())
                .map_err(fault);
            assert_eq!(actual, plain.step(state.as_ref(), episode, readings), "{world:?}");
            let Ok(mut next) = actual else { break };
            if matches!(task.tolerance(), Tolerance::Surprise(_)) {
                evaluator.overwrite(readings);
                next = plain.overwritten(&next, readings);
            }
            state = Some(next);
        }
    }
}

/// Until its first surprise or fault, the monitor expects exactly the trace.
fn compare_monitor(world: &World, plain: &Plain) {
    let (task, theory) = (world.task(), world.theory());
    let mut monitor = Monitor::new(
        theory,
        task.tolerance(),
        vec![u32::MAX; Monitor::storage_needed(theory).unwrap()],
    )
    .unwrap();
    let (mut state, mut on_trace) = (None, true);
    for readings in task.steps(0) {
        let Ok(report) = monitor.step(readings) else { return };
        state = plain.step(state.as_ref(), 0, readings).ok().filter(|_| on_trace);
        if let Some(state) = &state {
            assert_eq!(&monitor.expected().atoms().collect::<Atoms>(), state, "{world:?}");
            assert_eq!(
                report.surprises as usize,
                readings.iter().filter(|atom| !state.contains(atom)).count()
            );
        }
        on_trace = state.is_some() && report.surprises == 0;
        let (belief, mut copy) =
            (monitor.belief().words().to_vec(), monitor.belief().words().to_vec());
        let _ = monitor.what_if(&mut copy, readings);
        assert_eq!(monitor.belief().words(), belief, "what-if disturbed the monitor");
    }
}

/// Makes a world from `bytes`, and compares core with the plain evaluator on it.
pub fn agrees(bytes: &[u8]) -> &'static str {
    let mut bytes = Unstructured::new(bytes);
    let Some(world) =
        World::arbitrary(&mut bytes).ok().filter(|world| !is_too_wide(world.theory()))
    else {
        return "skipped";
    };
    let (task, theory, plain) = (world.task(), world.theory(), Plain::new(world.theory()));
    let needed = check_storage_needed(theory).unwrap();
    let short = bytes.choose_index(needed).unwrap_or(0);
    assert_eq!(
        check(&task, theory, &mut vec![0; short], 1000),
        Err(TheoryError::StorageFull { needed }.into())
    );
    compare_states(&world, &plain);
    compare_monitor(&world, &plain);

    let expected = plain.judge(&task, 200);
    let actual = verdict(&task, theory).map(|verdict| (verdict.cost, verdict.misses));
    if matches!(expected, Err((Fault::Endless, ..))) {
        return "endless";
    }
    let actual = actual.map_err(|error| match error {
        CheckError::Step { episode, step, violation } => (fault(violation), episode, step),
        CheckError::Unconstrained(_) => (Fault::Conceptual, 0, 0),
        other => panic!("unexpected {other:?}"),
    });
    assert_eq!(actual, expected, "{world:?}");
    // With little work allowed, the answer is the same or undecided, and never another.
    match check(&task, theory, &mut vec![0; needed], bytes.int_in_range(0..=2000).unwrap_or(0)) {
        Err(CheckError::Step { violation, .. }) if violation.is_undecided() => {}
        hurried => assert_eq!(hurried.is_ok(), actual.is_ok()),
    }
    match actual {
        Ok((_, 0)) => "valid",
        Ok(_) => "valid with misses",
        Err((_, episode, step)) if step as usize > task.steps(episode).len() => "fails later",
        Err((Fault::Ambiguous, ..)) => "ambiguous",
        Err((Fault::Static, ..)) => "static",
        Err((Fault::Spatial, ..)) => "spatial",
        Err(_) => "cover",
    }
}
