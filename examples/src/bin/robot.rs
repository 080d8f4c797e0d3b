//! A robot tries its commands, learns what they do and plans with the theory. Then two of its motors
//! are swapped: it is surprised, relearns within its loop, and reaches the goal again.
//!
//! `cargo run --release -p apperception-examples --bin robot`

use anyhow::{Result, bail};
use apperception_core::rules;
use apperception_examples::robot::{self, BUDGET, CELLS, HEIGHT, Robot, WIDTH, WINDOW};
use apperception_search::{HeapStorage, OnlineLearner};
use std::io::IsTerminal;

fn draw(trail: &[u16], goal: u16, status: &str) {
    println!("{status}");
    for row in 0..HEIGHT {
        let mark = |cell: u16| match () {
            () if trail.last() == Some(&cell) => " R",
            () if cell == goal => " G",
            () if trail.contains(&cell) => " o",
            () => " .",
        };
        println!("{}", (0..WIDTH).map(|column| mark(row * WIDTH + column)).collect::<String>());
    }
}

fn reach(goal: u16, robot: &mut Robot, learner: &mut OnlineLearner<'_>) -> Result<()> {
    let (mut trail, mut surprises, animated) =
        (vec![robot.cell], 0, std::io::stdout().is_terminal());
    for step in 1..=robot::MOST_STEPS {
        let turn = robot.turn(learner, goal)?;
        learner.poll(BUDGET);
        surprises += usize::from(turn.is_surprised);
        if !turn.is_planned {
            trail.clear();
        }
        trail.push(robot.cell);

        let arrived = turn.is_planned && robot.cell == goal;
        let doing = match () {
            () if arrived => "reached the goal",
            () if turn.is_planned => "following a plan",
            () => "trying commands ",
        };
        if animated || arrived {
            let known = learner.theory().map_or(0, |theory| rules(theory).count());
            draw(
                &trail,
                goal,
                &format!("step {step}: {doing}; {known} rules, {surprises} surprises"),
            );
        }
        if arrived {
            return Ok(());
        }
        if animated {
            std::thread::sleep(std::time::Duration::from_millis(80));
            print!("\x1b[{}F\x1b[J", HEIGHT + 1);
        }
    }
    bail!("the robot never reached its goal")
}

fn main() -> Result<()> {
    let (mut storage, mut robot) = (HeapStorage::default(), Robot::new(1));
    let mut learner = storage.online_learner(&robot::signature(), WINDOW, robot::options())?;
    for goal in [CELLS - 1, 0] {
        reach(goal, &mut robot, &mut learner)?;
    }
    println!("\nTwo motors are swapped.\n");
    robot.motors.swap(0, 1);
    reach(CELLS - 1, &mut robot, &mut learner)
}
