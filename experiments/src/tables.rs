//! The paper's tables: accuracy by domain, the two baselines, and the ablations.
//!
//! An ablation changes the task so that one condition no longer binds, which keeps the engine free of
//! switches.

use crate::worlds::{self, World};
use anyhow::Result;
use apperception_search::{Method, Options, Search};
use rand::rngs::Xoshiro128PlusPlus as Rng;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

const SURE: f32 = 0.9;

type Generator = fn(&mut Rng) -> World;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Question {
    Predict,
    Retrodict,
    Impute,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Contestant {
    Engine(Method),
    Constant,
    Inertia,
    WithoutCover,
    WithoutConceptualUnity,
    WithoutSpatialUnity,
    WithoutMinimisation,
}

struct Case {
    world: World,
    /// Steps and sensors.
    hidden: Vec<(usize, usize)>,
}

impl Case {
    fn new(world: World, question: Question, rng: &mut Rng) -> Self {
        let steps = world.steps.len();
        let mut step = || match question {
            Question::Predict => steps - 1,
            Question::Retrodict => 0,
            Question::Impute => rng.random_range(0..steps as u32) as usize,
        };
        let hidden = if world.occluded.is_empty() {
            (0..world.steps[0].len()).map(|sensor| (step(), sensor)).collect()
        } else {
            world.occluded.clone()
        };
        Self { world, hidden }
    }

    /// Whether `guess`, given a sensor's shown readings with their steps, gets every hidden one.
    fn baseline(
        &self,
        guess: impl for<'a> Fn(usize, &[(usize, &'a String)]) -> Option<&'a String>,
    ) -> bool {
        self.hidden.iter().all(|&(step, sensor)| {
            let track = self.world.steps.iter().map(|atoms| &atoms[sensor]).enumerate();
            let shown: Vec<_> =
                track.filter(|&(step, _)| !self.hidden.contains(&(step, sensor))).collect();
            guess(step, &shown) == Some(&self.world.steps[step][sensor])
        })
    }
}

fn list(value: &mut Value) -> &mut Vec<Value> {
    if !value.is_array() {
        *value = json!([]);
    }
    value.as_array_mut().expect("it was just made a list")
}

fn ablate(signature: &mut Value, contestant: Contestant) {
    let original = signature.clone();
    match contestant {
        // Missing a reading costs next to nothing.
        Contestant::WithoutCover => signature["noise"] = json!(0.001),
        // Each sensed predicate excludes only a meaningless opposite, and so none of the others.
        Contestant::WithoutConceptualUnity => {
            signature["constraints"] = json!([]);
            for constraint in original["constraints"].as_array().into_iter().flatten() {
                for name in constraint["xor"]
                    .as_array()
                    .into_iter()
                    .flatten()
                    .chain([&constraint["unique"]])
                    .filter_map(Value::as_str)
                {
                    signature["predicates"][format!("not_{name}")] =
                        original["predicates"][name].clone();
                    list(&mut signature["constraints"])
                        .push(json!({"xor": [name, format!("not_{name}")]}));
                }
            }
        }
        // Everything is already connected, by relations that say nothing.
        Contestant::WithoutSpatialUnity => {
            signature["objects"]["whole"] = json!(["all"]);
            for (type_name, objects) in original["objects"].as_object().into_iter().flatten() {
                signature["predicates"][format!("{type_name}_in")] = json!([type_name, "whole"]);
                let names = objects.as_array().into_iter().flatten().filter_map(Value::as_str);
                list(&mut signature["background"])
                    .extend(names.map(|name| json!(format!("{type_name}_in({name},all)"))));
            }
        }
        _ => {}
    }
}

/// How many inferences were made, and how many were right: the guesses, then the sure ones.
#[derive(Default)]
struct Calibration([(usize, usize); 2]);

fn is_right(
    case: &Case,
    contestant: Contestant,
    proposals: u64,
    calibration: &mut Calibration,
) -> Result<bool> {
    let mut search = Search::new(Options::default().seed(1)).proposals(proposals);
    match contestant {
        Contestant::Constant => {
            return Ok(case.baseline(|_, shown| {
                shown
                    .iter()
                    .map(|&(_, atom)| atom)
                    .max_by_key(|atom| shown.iter().filter(|(_, other)| other == atom).count())
            }));
        }
        Contestant::Inertia => {
            return Ok(case.baseline(|step, shown| {
                shown
                    .iter()
                    .rfind(|&&(shown_at, _)| shown_at < step)
                    .or(shown.first())
                    .map(|&(_, atom)| atom)
            }));
        }
        Contestant::WithoutMinimisation => search = search.target_cost(u32::MAX),
        Contestant::Engine(method) => search = search.method(method),
        _ => {}
    }
    let mut world = case.world.clone();
    ablate(&mut world.signature, contestant);
    let file = world.task(&case.hidden)?;
    let (mut right, mut wrong) = (0, 0);
    for inference in search.run(&file.task())?.inferences {
        let atom = file.names().atom(inference.atom);
        if !atom.starts_with("not_") {
            let is_true = world.steps[inference.step as usize - 1].contains(&atom);
            *(if is_true { &mut right } else { &mut wrong }) += 1;
            let (all, borne_out) = &mut calibration.0[usize::from(inference.agreement >= SURE)];
            (*all, *borne_out) = (*all + 1, *borne_out + usize::from(is_true));
        }
    }
    Ok(wrong == 0 && right == case.hidden.len())
}

/// Prints the tables as Markdown, from `cases` fresh worlds for each domain and question.
///
/// # Errors
///
/// If a generated world is not a valid task.
pub fn print(cases: usize, proposals: u64, seed: u64) -> Result<()> {
    use Contestant::*;
    let all = [Question::Predict, Question::Retrodict, Question::Impute];
    let domains: [(&str, Generator, &[Question]); 5] = [
        ("automata", worlds::automaton, &all),
        ("letters", worlds::letters, &all),
        ("rhythms", worlds::rhythm, &all),
        ("binding", worlds::binding, &all[..1]),
        ("occlusion", worlds::occlusion, &all[2..]),
    ];
    let tables: [(&str, &[Contestant]); 2] = [
        ("engine | constant | inertia", &[Engine(Method::Auto), Constant, Inertia]),
        (
            "MCMC alone | SAT alone | no cover | no conceptual unity | no spatial unity | no minimisation",
            &[
                Engine(Method::Mcmc),
                Engine(Method::Sat),
                WithoutCover,
                WithoutConceptualUnity,
                WithoutSpatialUnity,
                WithoutMinimisation,
            ],
        ),
    ];
    let mut calibration = Calibration::default();
    for (table, (header, contestants)) in tables.into_iter().enumerate() {
        println!("| right, of {cases} | {header} |\n|---|{}", "---|".repeat(contestants.len()));
        for (name, generate, questions) in domains {
            for &question in questions.iter().take(if table == 0 { all.len() } else { 1 }) {
                let mut rng = Rng::seed_from_u64(seed);
                let cases: Vec<_> =
                    (0..cases).map(|_| Case::new(generate(&mut rng), question, &mut rng)).collect();
                print!("| {name}, {} |", format!("{question:?}").to_lowercase());
                for &contestant in contestants {
                    let calibration =
                        if table == 0 { &mut calibration } else { &mut Calibration::default() };
                    let right = cases.iter().map(|case| {
                        is_right(case, contestant, proposals, calibration).map(usize::from)
                    });
                    print!(" {} |", right.sum::<Result<usize>>()?);
                }
                println!();
            }
        }
        println!();
    }
    for (name, (all, right)) in ["guessed", "sure"].into_iter().zip(calibration.0) {
        println!("Of {all} readings called {name}, {right} were right.");
    }
    Ok(())
}
