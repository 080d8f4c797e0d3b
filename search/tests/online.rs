//! Learning inside a loop, in fixed storage.

use apperception_core::Statement::{self, *};
use apperception_core::{Model, ObjectId, PredicateId, Tolerance, TypeId, Violation, cost};
use apperception_search::{ExactHelper, Footprint, HeapStorage, OnlineLearner, Options};

const DIAL: TypeId = TypeId(0);
const WINDOW: usize = 48;
const VALUES: [PredicateId; 3] = [PredicateId(0), PredicateId(1), PredicateId(2)];
const SIGNATURE: [Statement; 7] = [
    Objects(DIAL, 1),
    Unary(VALUES[0], DIAL),
    Unary(VALUES[1], DIAL),
    Unary(VALUES[2], DIAL),
    Either(VALUES[0]),
    Or(VALUES[1]),
    Or(VALUES[2]),
];

fn with_learner(test: impl FnOnce(&mut OnlineLearner<'_>)) {
    let options = Options::default().seed(3).footprint(Footprint::Compact);
    test(&mut HeapStorage::default().online_learner(&SIGNATURE, WINDOW, options).unwrap());
}

/// Feeds a cycle for 120 steps, and returns the last step that was not foreseen.
fn follow(learner: &mut OnlineLearner<'_>, cycle: &[usize]) -> Option<usize> {
    let surprised = |&step: &usize| {
        let report = learner.observe(&[VALUES[cycle[step % cycle.len()]].of(ObjectId(0))]).unwrap();
        learner.poll(5000);
        report.is_none_or(|report| report.surprises > 0)
    };
    (0..120).filter(surprised).max()
}

#[test]
fn it_learns_a_latent_part_relearns_after_a_change_and_never_allocates() {
    let mut last_surprises = [1, 2, 3, 4, 5].map(|seed| {
        let (options, mut storage) =
            (Options::default().seed(seed).footprint(Footprint::Compact), HeapStorage::default());
        let learner = &mut storage.online_learner(&SIGNATURE, WINDOW, options).unwrap();
        let mut last_surprise = None;
        let allocations = allocation_counter::measure(|| {
            assert!(follow(learner, &[0, 1, 2, 1]).unwrap() < 40);
            learner.poll(3_000_000);
            assert!(!learner.is_learning(), "it should rest once it has stopped improving");
            last_surprise = follow(learner, &[0, 0, 2]);
        });
        assert_eq!(allocations.count_total, 0);
        last_surprise.unwrap()
    });
    // About one seed in fifteen takes three times as long as the rest.
    last_surprises.sort_unstable();
    assert!(last_surprises[3] < 40 && last_surprises[4] < 80, "{last_surprises:?}");
}

#[test]
fn a_trusted_theory_is_mended_from_one_step_of_evidence_for_each_edit() {
    let commands = [3, 4, 5].map(PredicateId);
    let mut signature = SIGNATURE.to_vec();
    signature.extend(commands.iter().flat_map(|&command| [Unary(command, DIAL), Input(command)]));
    signature.extend([Either(commands[0]), Or(commands[1]), Or(commands[2])]);
    let (options, mut storage) =
        (Options::default().seed(3).footprint(Footprint::Compact), HeapStorage::default());
    let mut learner = storage.online_learner(&signature, WINDOW, options).unwrap();
    let mut value = 0;
    // Each command sets the dial to the value that `wiring` gives it. Returns the last theory.
    let mut drive = |learner: &mut OnlineLearner<'_>, wiring: [usize; 3], steps: usize| {
        for command in [0, 1, 0, 2, 2, 1, 1, 2, 0].into_iter().cycle().take(steps) {
            let atoms = [VALUES[value], commands[command]].map(|id| id.of(ObjectId(0)));
            learner.observe(&atoms).unwrap();
            learner.poll(5000);
            value = wiring[command];
        }
        learner.theory().unwrap().to_vec()
    };
    let trusted = drive(&mut learner, [0, 1, 2], 90);
    let mended = drive(&mut learner, [1, 0, 2], 3);
    assert_ne!(mended, trusted);
    assert_eq!(cost(&mended), cost(&trusted));
    assert!(!learner.is_learning());
}

#[test]
fn a_mend_that_fitted_a_wrong_reading_is_undone() {
    with_learner(|learner| {
        follow(learner, &[0, 1, 2]);
        let trusted = learner.theory().unwrap().to_vec();
        let mut theory_after = |values: &[usize]| {
            for &value in values {
                learner.observe(&[VALUES[value].of(ObjectId(0))]).unwrap();
                learner.poll(5000);
            }
            learner.theory().unwrap().to_vec()
        };
        assert_ne!(theory_after(&[1, 1]), trusted);
        assert_eq!(theory_after(&[2]), trusted);
    });
}

#[test]
fn a_saved_model_serves_at_once_and_bad_readings_change_nothing() {
    let mut model = [0; 256];
    with_learner(|learner| {
        assert!(learner.monitor().is_none());
        follow(learner, &[2, 1, 0]);
        Model::write(learner.theory().unwrap(), learner.tolerance(), &mut model).unwrap();
    });
    with_learner(|learner| {
        learner.resume(&Model::open(&model).unwrap()).unwrap();
        let rivals = [VALUES[0], VALUES[1]].map(|value| value.of(ObjectId(0)));
        assert_eq!(learner.observe(&rivals), Err(Violation::Clash(rivals[0], rivals[1])));
        assert!(follow(learner, &[2, 1, 0]).is_none_or(|step| step == 0));
        assert_eq!(learner.proposals(), 0);
    });
}

#[test]
fn a_refused_model_is_never_served() {
    let mut model = [0; 256];
    Model::write(&SIGNATURE[..6], Tolerance::Exact, &mut model).unwrap();
    // The refusal comes at each point of the first study in turn.
    for slices in 95..110 {
        with_learner(|learner| {
            for step in 0..30 {
                learner.observe(&[VALUES[step % 3].of(ObjectId(0))]).unwrap();
            }
            (0..slices).for_each(|_| _ = learner.poll(10));
            assert!(learner.resume(&Model::open(&model).unwrap()).is_err());
            assert!((0..1000).any(|_| learner.theory().is_some() || learner.poll(10)));
            assert!(learner.theory().unwrap().starts_with(&SIGNATURE));
        });
    }
}

#[test]
fn the_exact_helper_improves_a_study_that_gets_no_more_proposals() {
    with_learner(|learner| {
        (0..30).for_each(|step| _ = learner.observe(&[VALUES[step % 3].of(ObjectId(0))]).unwrap());
        // Enough to construct a ring, and too little to shrink it.
        learner.poll(1);
        let mut helper = ExactHelper::spawn().unwrap();
        let heard = (0..6000).any(|_| {
            std::thread::sleep(std::time::Duration::from_millis(10));
            helper.exchange(learner) > 0
        });
        assert!(heard);
    });
}
