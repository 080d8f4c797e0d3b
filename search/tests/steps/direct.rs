//! Plain tables, whose first drafts are worked out, and tasks that are hard to give any answer for.

use apperception_core::{Evaluator, ObjectId, PredicateId, Statement, Variable, rules};
use apperception_formats::TaskFile;
use apperception_search::{HeapStorage, Method, Options, Search};
use serde_json::{Map, Value, json};

/// A seeded stream of numbers below a bound.
fn seeded_draws() -> impl FnMut(usize) -> usize {
    let mut state = 1u64;
    move |bound| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % bound
    }
}

/// One object with a constraint for each column. The first `inputs` columns are inputs.
fn table(rows: &[Vec<usize>], values: usize, inputs: usize) -> TaskFile {
    let names = |column: usize| (0..values).map(move |value| format!("c{column}_{value}"));
    let columns = 0..rows[0].len();
    let predicates: Map<_, _> =
        columns.clone().flat_map(names).map(|name| (name, json!(["machine"]))).collect();
    let constraints: Vec<_> =
        columns.map(|column| json!({"xor": names(column).collect::<Vec<_>>()})).collect();
    let step = |row: &Vec<usize>| {
        Value::from_iter(
            row.iter().enumerate().map(|(column, value)| format!("c{column}_{value}(it)")),
        )
    };
    let document = json!({
        "objects": {"machine": ["it"]}, "predicates": predicates, "constraints": constraints,
        "inputs": (0..inputs).flat_map(names).collect::<Vec<_>>(), "episodes": [rows.iter().map(step).collect::<Vec<_>>()],
    });
    TaskFile::from_json(document.to_string().as_bytes()).unwrap()
}

/// Whether a theory's own trace has every reading of a task.
fn foresees(theory: &[Statement], file: &TaskFile) -> bool {
    let mut evaluator =
        Evaluator::new(theory, vec![0; Evaluator::storage_needed(theory).unwrap()]).unwrap();
    file.task().steps(0).all(|readings| {
        evaluator.step(readings).is_ok_and(|state| readings.iter().all(|&atom| state.holds(atom)))
    })
}

#[test]
fn a_system_too_wide_for_the_chain_gets_each_columns_own_inputs_with_or_without_sat() {
    let mut below = seeded_draws();
    let wires: Vec<_> = (0..150).map(|_| [below(150), below(150)]).collect();
    let next = |row: &Vec<usize>| {
        Some(wires.iter().map(|&[left, right]| row[left] ^ row[right]).collect())
    };
    let rows: Vec<Vec<_>> =
        std::iter::successors(Some((0..150).map(|_| below(2)).collect()), next).take(300).collect();
    for method in [Method::Auto, Method::Mcmc] {
        let outcome = Search::new(Options::default())
            .method(method)
            .proposals(1000)
            .run(&table(&rows[..150], 2, 0).task())
            .unwrap();
        let theory = outcome.theory.unwrap().statements;
        assert!(
            rules(&theory).count() > 128 && rules(&theory).all(|rule| rule.body().count() <= 2)
        );
        assert!(foresees(&theory, &table(&rows, 2, 0)));
    }
}

/// What a random device is asked and what it has just answered, for 3,000 steps. Input 0 resets it.
fn device(states: usize, answers: usize) -> Vec<Vec<usize>> {
    let (mut below, mut state, mut answer) = (seeded_draws(), 0, 0);
    let moves: Vec<_> = (0..states)
        .map(|at| {
            [
                (0, 0),
                ((at + 1) % states, below(answers)),
                (below(states), below(answers)),
                (below(states), below(answers)),
            ]
        })
        .collect();
    let exchange = |_| {
        let asked = [0, 1, 1, 1, 2, 2, 3, 3, 1, 2, 3, 1][below(12)];
        let row = vec![asked, answer];
        (state, answer) = moves[state][asked];
        row
    };
    (0..3000).map(exchange).collect()
}

#[test]
fn sat_finds_the_fewest_states_where_merging_goes_astray() {
    let rows = device(9, 2);
    let file = table(&rows[..400], 4, 1);
    let [merged, coloured] = [Method::Mcmc, Method::Auto].map(|method| {
        let outcome = Search::new(Options::default()).method(method).run_directly(&file.task());
        outcome.unwrap().theory.unwrap().statements
    });
    let hidden = |theory: &[Statement]| {
        let added = &theory[file.task().signature().len()..];
        added.iter().filter(|statement| matches!(statement, Statement::Unary(..))).count()
    };
    assert!(hidden(&merged) > 9);
    assert_eq!(hidden(&coloured), 9);
    assert!(foresees(&coloured, &table(&rows, 4, 1)));
}

#[test]
fn a_device_with_twelve_hidden_states_is_found_by_merging_them() {
    let rows = device(12, 4);
    let theory = Search::new(Options::default())
        .proposals(1000)
        .run(&table(&rows[..2000], 4, 1).task())
        .unwrap()
        .theory
        .unwrap();
    assert!(
        theory.cost < 300 && foresees(&theory.statements, &table(&rows, 4, 1)),
        "{}",
        theory.cost
    );
}

#[test]
fn leaving_an_unseen_command_to_the_frame_axiom_is_charged_for_by_the_cases_that_it_adds() {
    // The output repeats the last command, and the fourth command never comes.
    let rows: Vec<_> = (0..12).map(|step| vec![(step + 1) % 3, step % 3]).collect();
    let file = table(&rows, 4, 1);
    let price = |commands: u16| {
        let [command, output] = [0, 4].map(|first| move |value| PredicateId(first + value));
        let mut theory = file.task().signature().to_vec();
        theory.push(Statement::Initially(0, output(0).of(ObjectId(0))));
        theory.extend((0..commands).flat_map(|value| {
            let [body, head] = [command(value), output(value)].map(|id| id.of(Variable(0)));
            [Statement::If(body), Statement::Next(head)]
        }));
        let mut storage = HeapStorage::default();
        let mut learner = storage.learner(file.task(), Options::default()).unwrap();
        learner.offer(&theory).unwrap();
        learner.best().unwrap().price
    };
    // In atoms: a rule less, a dependence more, and sixteen cases instead of four.
    assert_eq!(price(3) - price(4), 16 * (-2 + 6 + 3));
}

#[test]
fn there_is_an_answer_for_periods_with_no_common_factor_and_for_many_random_sensors() {
    let mut below = seeded_draws();
    let periodic: Vec<_> = (0..60)
        .map(|step| [7, 11, 13, 17].map(|period| usize::from(step % period == 0)).to_vec())
        .collect();
    let random: Vec<_> = (0..20).map(|_| (0..60).map(|_| below(2)).collect()).collect();
    for rows in [periodic, random] {
        let file = table(&rows, 2, 0);
        let outcome = Search::new(Options::default()).proposals(1000).run(&file.task()).unwrap();
        assert!(foresees(&outcome.theory.unwrap().statements, &file));
    }
}
