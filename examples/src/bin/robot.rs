//! A robot tries its commands, learns what they do and plans with the theory. Then two of its motors
//! are swapped: it is surprised, relearns within its loop, and reaches the goal again.
//!
//! `cargo run --release -p apperception-examples --bin robot`

use anyhow::{Result, bail};
use apperception_core::Statement::{self, *};
use apperception_core::{Atom, Monitor, ObjectId, PredicateId, TypeId, rules};
use apperception_search::{HeapStorage, OnlineLearner, Options};
use rand::rngs::Xoshiro128PlusPlus;
use rand::{RngExt, SeedableRng};
use std::collections::VecDeque;
use std::io::IsTerminal;

const WIDTH: u16 = 6;
const HEIGHT: u16 = 4;
const CELLS: u16 = WIDTH * HEIGHT;
const BOT: ObjectId = ObjectId(0);
const AT: PredicateId = PredicateId(0);
const COMMANDS: [PredicateId; 4] = [PredicateId(3), PredicateId(4), PredicateId(5), PredicateId(6)];
const WINDOW: usize = 63;
/// The learning done in each turn of the control loop.
const BUDGET: u64 = 10_000;
/// The steps that must go as foreseen before the robot trusts its theory to plan with.
const TRUST: usize = 12;

/// The robot knows the floor plan, but not what any command does.
fn signature() -> Vec<Statement> {
    let (robot, cell, right, below) = (TypeId(0), TypeId(1), PredicateId(1), PredicateId(2));
    let mut signature = vec![
        Objects(robot, 1),
        Objects(cell, CELLS),
        Binary(AT, robot, cell),
        Unique(AT),
        Binary(right, cell, cell),
        Binary(below, cell, cell),
    ];
    signature
        .extend(COMMANDS.into_iter().flat_map(|command| [Unary(command, robot), Input(command)]));
    signature.extend([Either(COMMANDS[0]), Or(COMMANDS[1]), Or(COMMANDS[2]), Or(COMMANDS[3])]);
    signature.extend(
        (0..CELLS)
            .filter(|at| at % WIDTH + 1 < WIDTH)
            .map(|at| Background(right.between(ObjectId(at), ObjectId(at + 1)))),
    );
    signature.extend(
        (0..CELLS - WIDTH).map(|at| Background(below.between(ObjectId(at), ObjectId(at + WIDTH)))),
    );
    signature
}

struct World {
    cell: u16,
    /// The move that each command makes.
    motors: [(i16, i16); 4],
}

impl World {
    fn obey(&mut self, command: usize) {
        let (east, south) = self.motors[command];
        let column = (self.cell % WIDTH).saturating_add_signed(east).min(WIDTH - 1);
        self.cell =
            (self.cell / WIDTH).saturating_add_signed(south).min(HEIGHT - 1) * WIDTH + column;
    }
}

fn at(cell: u16) -> Atom {
    AT.between(BOT, ObjectId(cell))
}

/// The first command of a shortest way to the goal, by breadth-first search over what-if states.
fn plan(monitor: &mut Monitor<&mut [u32]>, cell: u16, goal: u16) -> Option<usize> {
    let (mut queue, mut visited) =
        (VecDeque::from([(monitor.belief().words().to_vec(), cell, None)]), vec![cell]);
    while let Some((before, cell, first)) = queue.pop_front() {
        for (index, command) in COMMANDS.into_iter().enumerate() {
            let mut commanded = before.clone();
            monitor.what_if(&mut commanded, &[at(cell), command.of(BOT)])?;
            let mut moved = commanded.clone();
            let reached = monitor
                .what_if(&mut moved, &[])?
                .atoms()
                .find(|atom| atom.predicate == AT)?
                .second
                .0;
            if reached == goal {
                return first.or(Some(index));
            }
            if !visited.contains(&reached) {
                visited.push(reached);
                queue.push_back((commanded, reached, first.or(Some(index))));
            }
        }
    }
    None
}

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

/// Explores until the theory can be trusted, then follows its plan to the goal.
fn reach(
    goal: u16,
    world: &mut World,
    learner: &mut OnlineLearner<'_>,
    dice: &mut Xoshiro128PlusPlus,
    calm: &mut usize,
) -> Result<()> {
    let (mut trail, mut surprises, animated) = (Vec::new(), 0, std::io::stdout().is_terminal());
    for step in 1..=600 {
        let planned = learner
            .monitor()
            .filter(|_| *calm >= TRUST)
            .and_then(|monitor| plan(monitor, world.cell, goal));
        let command = planned.unwrap_or_else(|| dice.random_range(0..4u8).into());
        let report = learner.observe(&[at(world.cell), COMMANDS[command].of(BOT)])?;
        *calm = if report.is_some_and(|report| report.surprises == 0) { *calm + 1 } else { 0 };
        surprises += report.map_or(0, |report| report.surprises);
        learner.poll(BUDGET);
        if planned.is_none() {
            trail.clear();
        }
        trail.push(world.cell);
        world.obey(command);
        trail.push(world.cell);

        let (arrived, known) = (
            planned.is_some() && world.cell == goal,
            learner.theory().map_or(0, |theory| rules(theory).count()),
        );
        if animated || arrived {
            let doing = if arrived {
                "reached the goal"
            } else if planned.is_some() {
                "following a plan"
            } else {
                "trying commands "
            };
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
    let mut storage = HeapStorage::default();
    let mut learner = storage.online_learner(&signature(), WINDOW, Options::default())?;
    let mut world = World { cell: WIDTH + 2, motors: [(1, 0), (0, 1), (-1, 0), (0, -1)] };
    let (mut dice, mut calm) = (Xoshiro128PlusPlus::seed_from_u64(1), 0);

    for goal in [CELLS - 1, 0] {
        reach(goal, &mut world, &mut learner, &mut dice, &mut calm)?;
    }
    println!("\nTwo motors are swapped.\n");
    world.motors.swap(0, 1);
    reach(CELLS - 1, &mut world, &mut learner, &mut dice, &mut calm)
}
