//! The learner on small worlds. Every search is bounded by proposals, with a seed.

use apperception_core::{Evaluator, Statement, Tolerance, Weight, rules};
use apperception_formats::{TaskFile, TemplateFile};
use apperception_search::{
    LearnError, Learner, Method, Options, Outcome, Search, Status, StopReason,
};
use apperception_testkit::interpreter::verdict;
use apperception_testkit::{on_random_bytes, scorer};
use serde_json::{Value, json};

pub fn task(document: Value) -> TaskFile {
    TaskFile::from_json(document.to_string().as_bytes()).unwrap()
}

/// One sensor with values `a`, `b` and `c`; `?` is a gap.
fn sequence(text: &str) -> TaskFile {
    let steps: Vec<Vec<_>> = text
        .chars()
        .map(|value| (value != '?').then(|| format!("{value}(x)")).into_iter().collect())
        .collect();
    task(
        json!({"objects": {"s": ["x"]}, "predicates": {"a": ["s"], "b": ["s"], "c": ["s"]}, "constraints": [{"xor": ["a", "b", "c"]}], "episodes": [steps]}),
    )
}

/// One sensor with eight ordered levels; `None` is a gap.
pub fn dial(shown: impl Iterator<Item = Option<u8>>) -> TaskFile {
    let levels: Vec<_> = (0..8).map(|level| format!("v{level}")).collect();
    let order = (1..8).map(|high| format!("next(v{},v{high})", high - 1));
    let background: Vec<_> = order.chain(["lowest(v0)".to_owned()]).collect();
    let steps: Vec<Vec<_>> = shown
        .map(|level| level.iter().map(|level| format!("shows(dial,v{level})")).collect())
        .collect();
    task(json!({
        "objects": {"sensor": ["dial"], "level": levels},
        "predicates": {"shows": ["sensor", "level"], "next": ["level", "level"], "lowest": ["level"]},
        "constraints": [{"unique": "shows"}], "background": background, "episodes": [steps],
    }))
}

fn example(name: &str) -> TaskFile {
    TaskFile::from_json(
        &std::fs::read(format!("{}/../examples/data/{name}.json", env!("CARGO_MANIFEST_DIR")))
            .unwrap(),
    )
    .unwrap()
}

pub fn search(proposals: u64) -> Search<'static> {
    Search::new(Options::default().seed(1)).proposals(proposals)
}

pub fn inferred(file: &TaskFile, outcome: &Outcome) -> Vec<String> {
    outcome
        .inferences
        .iter()
        .map(|inference| format!("{} {}", inference.step, file.names().atom(inference.atom)))
        .collect()
}

fn polled(
    file: &TaskFile,
    options: Options<'_>,
    budgets: impl IntoIterator<Item = u64>,
    junk: u64,
) -> Option<Vec<Statement>> {
    let needs = Learner::storage_needed(&file.task(), &options).unwrap();
    let (mut words, mut statements) =
        (vec![junk; needs.words], vec![Statement::default(); needs.statements]);
    let mut learner = Learner::new(file.task(), options, &mut words, &mut statements).unwrap();
    budgets.into_iter().for_each(|budget| learner.poll(budget));
    learner.best().map(|found| found.theory.to_vec())
}

#[test]
fn the_incremental_score_is_true() {
    on_random_bytes(2500, &["valid", "valid and long", "faulty"], scorer::stays_true);
}

#[test]
fn a_seed_and_a_budget_fix_the_theory_however_the_budget_is_split() {
    let (file, options) = (example("letters"), Options::default().seed(7));
    let whole = polled(&file, options, [60_000], 0);
    assert!(whole.is_some());
    assert_eq!(polled(&file, options, [1, 59_999], u64::MAX), whole);
    assert_eq!(polled(&file, options, std::iter::repeat_n(75, 800), 0x5555), whole);
    let [first, second] =
        [(); 2].map(|()| search(400_000).run(&example("automaton").task()).unwrap());
    assert_eq!((first.theory, first.proposals), (second.theory, second.proposals));
}

#[test]
fn there_is_an_answer_almost_at_once_for_every_kind_of_signature() {
    let tasks = [
        task(
            json!({"objects": {"s": ["x"], "none": []}, "predicates": {"r": ["s", "none"], "q": ["s", "none"], "p": ["none"], "o": ["none"]},
            "constraints": [{"xor": ["r", "q"]}, {"xor": ["p", "o"]}], "episodes": [[[]]]}),
        ),
        sequence("abccab?cbbacabcbbbac"),
        task(
            json!({"objects": {"s": ["x", "y"], "apart": ["u", "v"]}, "predicates": {"near": ["s", "s"], "far": ["s", "s"]}, "constraints": [{"xor": ["near", "far"]}],
            "episodes": [[["near(x,y)"], ["far(x,y)", "near(y,y)"], ["near(x,y)"]], [["far(y,x)"]]]}),
        ),
        task(
            json!({"objects": {"s": ["x"]}, "predicates": {"a": ["s"], "b": ["s"], "c": ["s"]}, "constraints": [{"xor": ["a", "b"]}, {"xor": ["a", "c"]}],
            "episodes": [[["a(x)"], ["b(x)", "c(x)"], ["b(x)", "c(x)"], ["a(x)"]]]}),
        ),
        task(
            json!({"objects": {"s": ["x", "y"]}, "predicates": {"p": ["s"], "q": ["s"], "r": ["s", "s"]}, "episodes": [[["p(x)", "q(x)", "r(x,y)"], ["r(x,x)"]]]}),
        ),
        task(
            json!({"objects": {"s": ["x"]}, "predicates": {"a": ["s"], "b": ["s"], "go": ["s"], "stay": ["s"]}, "constraints": [{"xor": ["a", "b"]}, {"xor": ["go", "stay"]}],
            "inputs": ["go", "stay"], "episodes": [[["a(x)", "go(x)"], ["b(x)"], ["b(x)", "stay(x)"], ["a(x)"]]]}),
        ),
    ];
    for file in &tasks {
        let theory = polled(file, Options::default(), [200], 0)
            .unwrap_or_else(|| panic!("{}", file.to_json()));
        assert_eq!(verdict(&file.task(), &theory).unwrap().misses, 0);
    }
}

#[test]
fn gaps_are_predicted_retrodicted_and_imputed_with_their_agreement() {
    let file = sequence("?bbcabbca?bcabbc?");
    let outcome = search(200_000).run(&file.task()).unwrap();
    assert_eq!(inferred(&file, &outcome), ["1 a(x)", "10 b(x)", "17 a(x)"]);
    assert!(outcome.inferences.iter().all(|inference| inference.agreement > 0.9));
    let guess = search(200_000).run(&sequence("?b?").task()).unwrap();
    assert!(
        guess.inferences.iter().all(|inference| inference.agreement < 0.9),
        "{:?}",
        guess.inferences
    );
}

#[test]
fn an_unseen_start_is_a_value_that_background_singles_out_rather_than_the_usual_predecessor() {
    let countdowns = (2..6).flat_map(|top| (0..=top).rev());
    let file = dial([None].into_iter().chain(countdowns.map(Some)));
    let outcome = search(2_000_000).method(Method::Mcmc).run(&file.task()).unwrap();
    assert_eq!(inferred(&file, &outcome), ["1 shows(dial,v0)"]);
}

#[test]
fn an_automaton_is_found_with_its_ring_and_proved_cheapest() {
    let outcome = search(6_000_000).run(&example("automaton").task()).unwrap();
    assert_eq!(
        (outcome.theory.unwrap().cost, outcome.status, outcome.stop_reason),
        (32, Status::Optimal, StopReason::Proved)
    );
    let (_, variables) = outcome.proof.unwrap().space.variables[0];
    assert_eq!(variables, 3);
}

#[test]
fn separate_sensors_are_learned_apart_and_joined() {
    // They come round together after 60 steps. Fewer readings fit smaller, wrong theories too.
    let periods = [2, 3, 4, 5, 3, 4];
    let atom = |gene: usize, step: usize| {
        format!(
            "{}{gene}(x)",
            if (step + gene).is_multiple_of(periods[gene]) { "on" } else { "off" }
        )
    };
    let names = |gene| [format!("on{gene}"), format!("off{gene}")];
    let file = task(json!({
        "objects": {"s": ["x"]},
        "predicates": (0..6).flat_map(names).map(|name| (name, json!(["s"]))).collect::<serde_json::Map<_, _>>(),
        "constraints": (0..6).map(|gene| json!({"xor": names(gene)})).collect::<Vec<_>>(),
        "episodes": [(0..70).map(|step| (0..6).filter(|_| step < 66).map(|gene| atom(gene, step)).collect()).collect::<Vec<Vec<_>>>()],
    }));
    let outcome = search(1_500_000).method(Method::Mcmc).run(&file.task()).unwrap();
    let expected: Vec<_> = (66..70)
        .flat_map(|step| (0..6).map(move |gene| format!("{} {}", step + 1, atom(gene, step))))
        .collect();
    assert_eq!(inferred(&file, &outcome), expected);
    let (cost, constructed) =
        (outcome.theory.unwrap().cost, polled(&file, Options::default(), [200], 0).unwrap());
    assert!(
        4 * cost < 3 * apperception_core::cost(&constructed),
        "{cost} {}",
        apperception_core::cost(&constructed)
    );
}

#[test]
fn wrong_readings_are_overruled_under_noise_and_followed_under_surprise() {
    let mut noisy = sequence("abcabcabbabcabcacca?cabcabcabc");
    noisy.set_tolerance(Tolerance::Noise(Weight::ONE));
    let outcome = search(100_000).run(&noisy.task()).unwrap();
    assert_eq!(
        (inferred(&noisy, &outcome), outcome.theory.unwrap().misses),
        (vec!["20 b(x)".into()], 2)
    );
    let mut jumping = sequence("abcabcabcbcabcabcabcacabcabc?");
    jumping.set_tolerance(Tolerance::Surprise(Weight::ONE));
    let outcome = search(100_000).run(&jumping.task()).unwrap();
    assert_eq!(
        (inferred(&jumping, &outcome), outcome.theory.map(|theory| (theory.cost, theory.misses))),
        (vec!["29 a(x)".into()], Some((7, 2)))
    );
}

#[test]
fn an_idle_object_does_not_make_a_theory_more_plausible() {
    let mut jumping = sequence("abcabcabcbcabcabcabcacabcabc?");
    jumping.set_tolerance(Tolerance::Surprise(Weight::ONE));
    let outcome = search(1_000_000).method(Method::Mcmc).run(&jumping.task()).unwrap();
    assert_eq!(outcome.theory.unwrap().cost, 7);
}

#[test]
fn every_method_stays_inside_a_template_and_says_what_it_proved() {
    let text = br#"{"predicates": {"p": ["s"], "q": ["s"]}, "permanent": ["c"], "variables": {"s": 1}, "static_rules": 0, "causal_rules": 3, "body_atoms": 1}"#;
    for (method, found, impossible) in [
        (Method::Mcmc, Status::BestFound, Status::NoneFound),
        (Method::Sat, Status::Optimal, Status::Unsatisfiable),
        (Method::Auto, Status::Optimal, Status::Unsatisfiable),
    ] {
        let run = |file: TaskFile| {
            let template = TemplateFile::from_json(text, &file).unwrap();
            Search::new(Options::default().template(template.template()))
                .method(method)
                .proposals(400_000)
                .run(&file.task())
                .unwrap()
        };
        let outcome = run(sequence("aabbbb"));
        let theory = outcome.theory.unwrap();
        assert_eq!(outcome.status, found);
        assert!(
            theory.cost <= 6
                && rules(&theory.statements).all(|rule| rule.causal && rule.body().count() == 1)
        );
        let outcome = run(sequence("abc"));
        assert_eq!(
            (outcome.status, outcome.nearest_miss.is_some()),
            (impossible, method != Method::Sat)
        );
    }
}

#[test]
fn sat_alone_grows_templates_and_threads_reach_a_target() {
    let file = sequence("aabaabaab?");
    let theory = search(1_500_000).method(Method::Sat).run(&file.task()).unwrap().theory.unwrap();
    assert!(
        Evaluator::storage_needed(&theory.statements).is_ok()
            && verdict(&file.task(), &theory.statements).is_ok()
    );
    let outcome =
        search(20_000_000).threads(2).target_cost(12).run(&example("blink").task()).unwrap();
    assert_eq!(outcome.stop_reason, StopReason::TargetCost);
    assert!(outcome.theory.unwrap().cost <= 12);
}

#[test]
fn short_storage_and_foreign_readings_are_errors() {
    let (file, options) = (sequence("ab"), Options::default());
    let needs = Learner::storage_needed(&file.task(), &options).unwrap();
    assert_eq!(
        Learner::new(file.task(), options, &mut [0; 64], &mut []).err(),
        Some(LearnError::StorageFull(needs))
    );
    let foreign = [apperception_core::PredicateId(9).of(apperception_core::ObjectId(0))];
    let task = apperception_core::Task::new(file.task().signature(), &foreign, &[1], &[1]).unwrap();
    assert_eq!(search(10).run(&task).err(), Some(LearnError::UnknownAtom(foreign[0])));
}

#[test]
fn every_claim_agrees_with_enumeration() {
    let reached = ["optimal", "unsatisfiable"];
    apperception_testkit::on_random_bytes(
        700,
        &reached,
        apperception_testkit::encoding::claims_are_true,
    );
}

#[test]
fn what_fuzzing_found_stays_mended() {
    let findings: [(&[u8], _); 3] = [
        (include_bytes!("../../../testkit/findings/scorer-join-too-wide-on-load"), "no room"),
        (
            include_bytes!("../../../testkit/findings/scorer-block-past-the-readings"),
            "valid and long",
        ),
        (include_bytes!("../../../testkit/findings/scorer-saving-after-an-early-stop"), "valid"),
    ];
    for (bytes, case) in findings {
        // The first byte seeds the moves. With every seed, a finding outlives a change to them.
        let replay = |seed| scorer::stays_true(&[&[seed], &bytes[1..]].concat());
        assert!((0..=u8::MAX).map(replay).collect::<Vec<_>>().contains(&case), "{case}");
    }
}
