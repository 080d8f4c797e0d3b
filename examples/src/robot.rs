//! A robot on a grid. It knows the floor plan, but not what any command does.

use apperception_core::Statement::{self, *};
use apperception_core::{Atom, Goal, Model, ObjectId, PredicateId, TypeId, Violation};
use apperception_search::{Footprint, OnlineLearner, Options};
use rand::rngs::Xoshiro128PlusPlus;
use rand::{RngExt, SeedableRng};

/// The cells in a row of the floor.
pub const WIDTH: u16 = 6;
/// The rows of the floor.
pub const HEIGHT: u16 = 4;
/// The cells of the floor.
pub const CELLS: u16 = WIDTH * HEIGHT;
/// The steps that the robot learns from.
pub const WINDOW: usize = 60;
/// The proposals of learning in each turn of the control loop.
pub const BUDGET: u64 = 10_000;
/// The steps after which it gives up on a goal.
pub const MOST_STEPS: u32 = 600;
/// The statements in the signature: its declarations, and a fact for each pair of neighbours.
pub const STATEMENTS: usize = 18 + (2 * CELLS - WIDTH - HEIGHT) as usize;

const BOT: ObjectId = ObjectId(0);
const AT: PredicateId = PredicateId(0);
const COMMANDS: [PredicateId; 4] = [PredicateId(3), PredicateId(4), PredicateId(5), PredicateId(6)];
/// The steps that must go as foreseen before the robot trusts its theory to plan with.
const TRUST: usize = 12;
/// The surprises that this trust then survives. Two close together have the learner mend a theory that
/// it trusts too, so only a third shows that something is still wrong.
const MOST_SURPRISES: usize = 2;
/// Enough for a state for each cell and command, with room for what the learner invents.
const PLANNER_WORDS: usize = 64 + 4 * CELLS as usize * 10;

/// Room for the learner, as `OnlineLearner::storage_needed` gives it.
pub const WORDS: usize = 7800;
/// Room for the learner's theories.
pub const THEORY_STATEMENTS: usize = 2088;
/// Room for the learner's window.
pub const READINGS: usize = 4 * WINDOW;

/// What the robot is told.
pub fn signature() -> [Statement; STATEMENTS] {
    let (robot, cell, right, below) = (TypeId(0), TypeId(1), PredicateId(1), PredicateId(2));
    let floor = [
        Objects(robot, 1),
        Objects(cell, CELLS),
        Binary(AT, robot, cell),
        Unique(AT),
        Binary(right, cell, cell),
        Binary(below, cell, cell),
    ];
    let commands = COMMANDS.into_iter().flat_map(|command| [Unary(command, robot), Input(command)]);
    let one_command = [Either(COMMANDS[0]), Or(COMMANDS[1]), Or(COMMANDS[2]), Or(COMMANDS[3])];
    let fact = |relation: PredicateId, from, to| {
        Background(relation.between(ObjectId(from), ObjectId(to)))
    };
    let across = (0..CELLS).filter(|at| at % WIDTH + 1 < WIDTH).map(|at| fact(right, at, at + 1));
    let down = (0..CELLS - WIDTH).map(|at| fact(below, at, at + WIDTH));
    let mut all = floor.into_iter().chain(commands).chain(one_command).chain(across).chain(down);
    core::array::from_fn(|_| all.next().unwrap_or_default())
}

/// How it learns.
pub fn options() -> Options<'static> {
    Options::default().footprint(Footprint::Compact)
}

fn at(cell: u16) -> Atom {
    AT.between(BOT, ObjectId(cell))
}

/// The result of one turn of the control loop.
#[derive(Clone, Copy)]
pub struct Turn {
    /// Whether the command came from a plan, and not from chance.
    pub is_planned: bool,
    /// Whether the theory failed to foresee where the robot was.
    pub is_surprised: bool,
}

/// The robot and its floor.
pub struct Robot {
    /// Where it is.
    pub cell: u16,
    /// The move that each command makes.
    pub motors: [(i16, i16); 4],
    rng: Xoshiro128PlusPlus,
    /// The steps in a row that have gone as foreseen.
    calm: usize,
    /// The surprises since it last came to trust its theory, if it ever has.
    surprises: Option<usize>,
}

impl Robot {
    /// A robot near a corner.
    pub fn new(seed: u64) -> Self {
        let motors = [(1, 0), (0, 1), (-1, 0), (0, -1)];
        let rng = Xoshiro128PlusPlus::seed_from_u64(seed);
        Self { cell: WIDTH + 2, motors, rng, calm: 0, surprises: None }
    }

    #[inline(never)] // Its storage should be on the stack only while it plans.
    fn plan(&self, learner: &mut OnlineLearner<'_>, goal: u16) -> Option<usize> {
        let (wanted, commands) = ([at(goal)], COMMANDS.map(|command| command.of(BOT)));
        let goal = Goal::new(&wanted, &commands, 2000);
        let mut plan = [0; CELLS as usize];
        let plan = learner.monitor()?.plan(&goal, &mut [0; PLANNER_WORDS], &mut plan).ok()?;
        plan.first().map(|&command| command.into())
    }

    /// Senses, and acts: at random until the theory can be trusted, and then by its plan.
    ///
    /// # Errors
    ///
    /// The learner's reason, if it refuses the readings.
    pub fn turn(&mut self, learner: &mut OnlineLearner<'_>, goal: u16) -> Result<Turn, Violation> {
        let trusts = self.surprises.is_some_and(|surprises| surprises <= MOST_SURPRISES);
        let planned = if trusts { self.plan(learner, goal) } else { None };
        let command = planned.unwrap_or_else(|| self.rng.random_range(0..4u8).into());
        let report = learner.observe(&[at(self.cell), COMMANDS[command].of(BOT)])?;
        self.calm =
            if report.is_some_and(|report| report.surprises == 0) { self.calm + 1 } else { 0 };
        let is_surprised = report.is_some_and(|report| report.surprises > 0);
        self.surprises = if self.calm >= TRUST {
            Some(0)
        } else {
            self.surprises.map(|surprises| surprises + usize::from(is_surprised))
        };
        let (east, south) = self.motors[command];
        let column = (self.cell % WIDTH).saturating_add_signed(east).min(WIDTH - 1);
        self.cell =
            (self.cell / WIDTH).saturating_add_signed(south).min(HEIGHT - 1) * WIDTH + column;
        Ok(Turn { is_planned: planned.is_some(), is_surprised })
    }
}

/// How the way to one goal went.
#[derive(Clone, Copy, Debug)]
pub struct Leg {
    /// The steps that it took, with those in which the robot came to trust its theory.
    pub steps: u32,
    /// The last of them that the theory failed to foresee, or zero.
    pub last_surprise: u32,
}

/// How an errand went.
pub struct Errand {
    /// The way to the first goal, with no theory to start from.
    pub learning: Leg,
    /// The way to the last, after two motors were swapped.
    pub relearning: Leg,
    /// That of the last theory's binary model, to compare theories across machines.
    pub checksum: u32,
}

/// Goes to one corner and the other, has two motors swapped, and goes back. `learn` is called each turn.
pub fn errand(
    learner: &mut OnlineLearner<'_>,
    seed: u64,
    mut learn: impl FnMut(&mut OnlineLearner<'_>),
) -> Option<Errand> {
    let mut robot = Robot::new(seed);
    let mut reach = |robot: &mut Robot, goal| {
        let mut last_surprise = 0;
        for steps in 1..=MOST_STEPS {
            let turn = robot.turn(learner, goal).ok()?;
            learn(learner);
            if turn.is_surprised {
                last_surprise = steps;
            }
            if turn.is_planned && robot.cell == goal {
                return Some(Leg { steps, last_surprise });
            }
        }
        None
    };
    let learning = reach(&mut robot, CELLS - 1)?;
    reach(&mut robot, 0)?;
    robot.motors.swap(0, 1);
    let relearning = reach(&mut robot, CELLS - 1)?;
    let checksum =
        *Model::write(learner.theory()?, learner.tolerance(), &mut [0; 640]).ok()?.last_chunk()?;
    Some(Errand { learning, relearning, checksum: u32::from_le_bytes(checksum) })
}
