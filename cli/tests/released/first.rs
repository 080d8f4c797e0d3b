//! A user of the first release, which had step rules alone.

use apperception_core::{
    CheckError, Evaluator, Model, ModelError, Monitor, ObjectId, PredicateId, Statement, Task,
    Tolerance, TypeId, Variable, Weight, check, check_storage_needed, cost, rules,
};
use apperception_formats::table::{
    Dialect, Encoded, Layout, Phrasebook, Reading, Selection, Stream, Table, Tracker, fill,
};
use apperception_formats::{Export, TaskFile, TemplateFile, TheoryFile};
use apperception_search::{
    Footprint, HeapStorage, Learner, Method, Options, Rank, Search, Solver, Status, StopReason,
};

type Outcome = Result<(), Box<dyn std::error::Error>>;

const TASK: &[u8] = include_bytes!("../fixtures/task-1.json");
const TEMPLATE: &[u8] = include_bytes!("../fixtures/template-1.json");
const THEORY: &[u8] = include_bytes!("../fixtures/theory-1.json");
const TABLE_THEORY: &[u8] = include_bytes!("../fixtures/table-theory-1.json");
const MODEL: &[u8] = include_bytes!("../fixtures/theory-1.model");
/// The storage that the release asked for, for a monitor of `MODEL`.
const MONITOR_WORDS: usize = 220;

const LAMP: TypeId = TypeId(0);
const ON: PredicateId = PredicateId(0);
const OFF: PredicateId = PredicateId(1);
const HALL: ObjectId = ObjectId(0);
const X: Variable = Variable(0);
const SIGNATURE: [Statement; 5] = [
    Statement::Objects(LAMP, 1),
    Statement::Unary(ON, LAMP),
    Statement::Unary(OFF, LAMP),
    Statement::Either(ON),
    Statement::Or(OFF),
];

#[test]
fn a_theory_in_ids_is_traced_checked_and_monitored() -> Outcome {
    use Statement::{If, Initially, Next};
    let additions =
        [Initially(0, ON.of(HALL)), If(ON.of(X)), Next(OFF.of(X)), If(OFF.of(X)), Next(ON.of(X))];
    let theory = [SIGNATURE, additions].concat();
    assert!(size_of::<Statement>() <= 10);
    assert_eq!((cost(&theory), rules(&theory).filter(|rule| rule.causal).count()), (5, 2));

    let mut evaluator = Evaluator::new(&theory, vec![0; Evaluator::storage_needed(&theory)?])?;
    assert!(evaluator.step(&[])?.holds(ON.of(HALL)));
    assert_eq!(evaluator.step(&[])?.atoms().collect::<Vec<_>>(), [OFF.of(HALL)]);

    let stuck = [ON.of(HALL); 2];
    let task = Task::new(&SIGNATURE, &stuck, &[1, 2], &[2])?;
    let mut storage = vec![0; check_storage_needed(&theory)?];
    let refusal = check(&task, &theory, &mut storage, u64::MAX);
    assert!(matches!(refusal, Err(CheckError::Step { episode: 0, step: 2, .. })));
    let noisy = task.with_tolerance(Tolerance::Noise(Weight::ONE));
    assert_eq!(check(&noisy, &theory, &mut storage, u64::MAX)?.misses, 1);

    let storage = vec![0; Monitor::storage_needed(&theory)?];
    let mut monitor = Monitor::new(&theory, Tolerance::Exact, storage)?;
    assert_eq!(monitor.step(&stuck[..1])?.surprises, 0);
    assert_eq!(monitor.step(&stuck[..1])?.surprises, 1);
    assert_eq!(monitor.expected_instead(ON.of(HALL)), Some(OFF.of(HALL)));
    Ok(())
}

#[test]
fn the_stored_model_runs_in_the_storage_that_it_had() -> Outcome {
    let (theory, model) = (TheoryFile::from_json(THEORY)?, Model::open(MODEL)?);
    let mut statements = [Statement::default(); 25];
    assert_eq!(model.theory(&mut statements)?, theory.statements());
    let mut monitor = model.monitor(&mut statements, [0; MONITOR_WORDS])?;
    monitor.step(&[theory.names().parse_atom("flip(bulb)")?])?;
    monitor.step(&[])?;
    assert!(monitor.belief().holds(theory.names().parse_atom("lit(bulb)")?));

    let export = Export::new(&theory)?;
    assert!(export.bytes() == MODEL && export.monitor_words() <= MONITOR_WORDS);
    assert!(export.to_c("light")?.contains("#define LIGHT_PREDICATE_FLIP 2"));
    let short = Model::write(theory.statements(), theory.tolerance(), &mut [0; 8]).map(|_| ());
    assert!(matches!(short, Err(ModelError::BufferFull { needed: 98, .. })));
    Ok(())
}

#[test]
fn the_stored_task_and_template_give_a_proof() -> Outcome {
    let file = TaskFile::from_json(TASK)?;
    let template = TemplateFile::from_json(TEMPLATE, &file)?;
    let options = Options::default().seed(1).rank(Rank::Cost).template(template.template());
    let search = Search::new(options).method(Method::Sat).solver(Solver::default()).threads(1);
    let outcome = search.run(&file.task())?;
    assert_eq!((outcome.status, outcome.stop_reason), (Status::Optimal, StopReason::Proved));
    let found = outcome.theory.ok_or("no theory")?;
    let theory = TheoryFile::new(&file, Some(&template), &found.statements)?;
    assert_eq!(
        TheoryFile::from_json(theory.to_json().as_bytes())?.rule_texts(),
        theory.rule_texts()
    );
    assert_eq!(cost(TheoryFile::from_json(THEORY)?.over(&file)?.statements()), 9);
    Ok(())
}

#[test]
fn learners_work_in_the_callers_storage() -> Outcome {
    let readings = [ON, OFF, ON, OFF].map(|predicate| predicate.of(HALL));
    let task = Task::new(&SIGNATURE, &readings, &[1, 2, 3, 4], &[4])?;
    let options = Options::default().seed(1).footprint(Footprint::Compact);
    let needs = Learner::storage_needed(&task, &options)?;
    let (mut words, mut statements) =
        (vec![0; needs.words], vec![Statement::default(); needs.statements]);
    let mut learner = Learner::new(task, options, &mut words, &mut statements)?;
    learner.poll(20_000);
    assert_eq!(learner.best().map(|found| found.misses), Some(0));

    let mut storage = HeapStorage::default();
    let mut online = storage.online_learner(&SIGNATURE, 16, options)?;
    for reading in readings.into_iter().cycle().take(20) {
        online.observe(&[reading])?;
        online.poll(2000);
    }
    assert_eq!(online.observe(&[ON.of(HALL)])?.map(|report| report.surprises), Some(0));
    Ok(())
}

#[test]
fn a_table_is_encoded_followed_and_filled() -> Outcome {
    let press = include_str!("../../samples/press.csv");
    let (mut table, mut selection) = (Table::new(Dialect::default()), Selection::default());
    table.read(press.as_bytes())?;
    selection.inputs = vec!["button".into()];
    let log = table.into_log(&selection)?;
    let Encoded { task, schema, .. } = log.encode(Layout::Separate, Tolerance::Exact)?;
    assert!(task.task().has_inputs() && schema.columns()[0].is_input());

    let theory = TheoryFile::from_json(TABLE_THEORY)?;
    let mut tracker = Tracker::new(&theory)?;
    let mut stream = Stream::open(press.as_bytes(), tracker.schema(), &Dialect::default())?;
    while tracker.surprises().is_empty() && stream.advance()? {
        tracker.step(&stream.step().readings, stream.step().starts_episode)?;
    }
    let ram = tracker.schema().find("ram").ok_or("no such column")?;
    let expected = tracker.expected(ram).ok_or("no expectation")?;
    assert_eq!((stream.step().number, stream.spelling(ram, expected)), (581, "down"));
    assert_ne!(stream.step().readings[ram], Reading::Value(expected));
    let phrases = Phrasebook::new(&theory);
    assert!(rules(theory.statements()).any(|rule| phrases.rule(rule).contains("ram becomes down")));

    let gappy = press.replacen(",raising,", ",,", 1);
    let filled = fill(&theory, gappy.as_bytes(), &Dialect::default(), "")?;
    assert!(filled.cells == 1 && filled.text == press.as_bytes());
    Ok(())
}
