//! The robot's errand, on each of twelve seeds.

use apperception_examples::robot::{self, BUDGET, CELLS, Robot, WINDOW};
use apperception_search::HeapStorage;

#[test]
fn the_rewired_robot_relearns_every_command_in_a_third_of_the_steps() {
    for seed in 1..=12 {
        let (mut storage, options) = (HeapStorage::default(), robot::options().seed(seed));
        let mut learner = storage.online_learner(&robot::signature(), WINDOW, options).unwrap();
        let errand = robot::errand(&mut learner, seed, |learner| _ = learner.poll(BUDGET)).unwrap();
        let (afresh, again) = (errand.learning, errand.relearning);
        assert!(3 * again.steps <= afresh.steps, "seed {seed}: {again:?} against {afresh:?}");
        assert!(3 * again.last_surprise <= afresh.last_surprise, "seed {seed}");

        // It did not arrive by luck: with no more learning, it foresees a random walk and the way home.
        let mut rewired = Robot::new(seed);
        rewired.cell = CELLS - 1;
        rewired.motors.swap(0, 1);
        let is_surprised = |_| rewired.turn(&mut learner, 0).unwrap().is_surprised;
        assert_eq!((0..20).position(is_surprised), None, "seed {seed}");
    }
}
