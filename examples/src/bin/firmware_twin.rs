//! Runs the robot's errand as the firmware does, and prints the checksum of the theory that it ends with.

use apperception_examples::robot::{self, WINDOW};
use apperception_search::HeapStorage;

fn main() -> anyhow::Result<()> {
    let mut storage = HeapStorage::default();
    let mut learner =
        storage.online_learner(&robot::signature(), WINDOW, robot::options().seed(1))?;
    let errand = robot::errand(&mut learner, 1, |learner| _ = learner.poll(robot::BUDGET));
    println!(
        "model checksum {}",
        errand.ok_or_else(|| anyhow::anyhow!("the robot never reached its goal"))?.checksum
    );
    Ok(())
}
