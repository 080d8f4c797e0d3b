//! Plans for a carriage on a rail of five places, which a command moves one step later.

use apperception_core::Statement::*;
use apperception_core::*;

const CARRIAGE: ObjectId = ObjectId(0);
const AT: PredicateId = PredicateId(0);
const NEXT: PredicateId = PredicateId(1);
const COMMANDS: [Atom; 2] = [PredicateId(2).of(CARRIAGE), PredicateId(3).of(CARRIAGE)];

fn at(place: u16) -> Atom {
    AT.between(CARRIAGE, ObjectId(place))
}

/// It stands at place 1, and has just been told to go forward.
fn carriage() -> Monitor<Vec<u32>> {
    let ([c, x, y], [back, forward], [carriage, place]) =
        ([0, 1, 2].map(Variable), COMMANDS.map(|command| command.predicate), [0, 1].map(TypeId));
    let mut theory = vec![
        Objects(carriage, 1),
        Objects(place, 6),
        Binary(AT, carriage, place),
        Unique(AT),
        Binary(NEXT, place, place),
    ];
    theory.extend([
        Unary(back, carriage),
        Unary(forward, carriage),
        Input(back),
        Input(forward),
        Either(back),
        Or(forward),
    ]);
    theory.extend((0..4).map(|from| Background(NEXT.between(ObjectId(from), ObjectId(from + 1)))));
    theory.push(Initially(0, at(1)));
    for (command, link) in [(back, NEXT.between(y, x)), (forward, NEXT.between(x, y))] {
        theory.extend([If(command.of(c)), If(AT.between(c, x)), If(link), Next(AT.between(c, y))]);
    }
    let mut monitor =
        Monitor::new(&theory, Tolerance::Exact, vec![0; Monitor::storage_needed(&theory).unwrap()])
            .unwrap();
    monitor.step(&COMMANDS[1..]).unwrap();
    monitor
}

fn plan(place: u16, budget: u32, states: usize, room: usize) -> Result<Vec<u16>, PlanError> {
    let (mut monitor, mut commands) = (carriage(), vec![0; room]);
    let mut storage = vec![u32::MAX; monitor.plan_storage_needed(states)];
    let found = monitor
        .plan(&Goal::new(&[at(place)], &COMMANDS, budget), &mut storage, &mut commands)
        .map(<[u16]>::to_vec);
    assert!(monitor.belief().holds(at(1)), "the monitor is left as it was");
    found
}

#[test]
fn a_plan_is_the_fewest_commands_after_the_one_already_given() {
    assert_eq!(
        [2, 4, 0].map(|place| plan(place, 100, 10, 5).unwrap()),
        [vec![], vec![1, 1], vec![0, 0]]
    );
}

#[test]
fn each_reason_for_no_plan_is_told_apart() {
    assert_eq!(plan(5, 100, 10, 5), Err(PlanError::Unreachable));
    assert_eq!(plan(4, 3, 10, 5), Err(PlanError::OutOfBudget));
    assert_eq!(plan(4, 100, 3, 5), Err(PlanError::StorageFull));
    assert_eq!(plan(4, 100, 10, 1), Err(PlanError::PlanTooLong { needed: 2 }));
    assert_eq!(
        carriage().plan(&Goal::new(&[], &[], 9), &mut [0; 99], &mut []),
        Err(PlanError::BadCommands)
    );
}
