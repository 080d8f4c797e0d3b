//! Theories, and logs that try them.

use crate::replay::Case;
use apperception_core::device::Micros;
use apperception_core::{Tolerance, Weight};
use apperception_formats::table::{Dialect, Layout, Selection, Table};
use apperception_pipeline::{Kind, Settings, Theory, learn};
use apperception_testkit::device;
use apperception_testkit::laws::{arbitrary_laws, arbitrary_rows};
use apperception_testkit::machines::{self, Machine};
use arbitrary::Unstructured;
use rand::rngs::Xoshiro128PlusPlus;
use rand::{Rng, RngExt, SeedableRng};

type Generator = Xoshiro128PlusPlus;
type Rows = Vec<(Micros, Vec<String>)>;

fn learned(log: &str, selection: &Selection, settings: &Settings<'_>) -> Theory {
    let mut table = Table::new(Dialect::default());
    table.read(log.as_bytes()).unwrap();
    learn(&table, selection, settings, None, &mut |_| {}).unwrap().theory().unwrap()
}

pub fn laws_of(machine: &Machine) -> Theory {
    let mut settings = Settings::default();
    settings.proposals = Some(1_000_000);
    learned(&machine.run(1, machine.seconds, None).csv, &Selection::default(), &settings)
}

/// A log's rows, `tick` apart.
pub fn rows_of(log: &str, tick: Micros) -> Rows {
    (0..)
        .zip(log.lines().skip(1))
        .map(|(row, line)| (row * tick, line.split(',').skip(1).map(String::from).collect()))
        .collect()
}

pub fn machines() -> Vec<Case> {
    let mut cases = Vec::new();
    for machine in machines::ALL {
        let theory = laws_of(&machine);
        for (fault, _) in machine.faults {
            let rows = rows_of(
                &machine.run(2, 2.0 * machine.allowance, Some(fault)).csv,
                (machine.tick * 1e6).round() as Micros,
            );
            cases.push(Case { theory: theory.clone(), rows, polls: false, period: None });
        }
    }
    cases
}

fn random_bytes(rng: &mut Generator) -> Vec<u8> {
    let mut bytes = vec![0; 800];
    rng.fill_bytes(&mut bytes);
    bytes
}

pub fn random_laws(count: u64) -> Vec<Case> {
    let case = |seed| {
        let bytes = random_bytes(&mut Generator::seed_from_u64(seed));
        let bytes = &mut Unstructured::new(&bytes);
        let set = arbitrary_laws(bytes).unwrap();
        let spelled =
            |(time, row): (Micros, Vec<f32>)| (time, row.iter().map(f32::to_string).collect());
        let rows = arbitrary_rows(bytes, &set).unwrap().into_iter().map(spelled).collect();
        Case {
            theory: Theory::Timed(device::as_file(&set).into()),
            rows,
            polls: seed % 2 == 0,
            period: None,
        }
    };
    (0..count).map(case).collect()
}

/// Rows minutes apart, in which clocks run, and columns stay silent, for hours.
pub fn long_run() -> Case {
    let json = r#"{"format": 3, "outage": "400 s", "laws": [
        "When a is 1, b becomes 1 within 10 to 16 min", "b may return to 0 after 15 min",
        "From 16 min after a is 1, x stays between 0 and 8", "y changes by -1 to 1 a minute, over 5 min",
        "y is x, within 8, or 3 over 16 min", "x moves at least every 16 min"
    ], "columns": [{"name": "a", "values": ["0", "1"]}, {"name": "b", "values": ["0", "1"]},
        {"name": "x"}, {"name": "y", "patience": "16 min"}]}"#;
    let (rng, mut now) = (&mut Generator::seed_from_u64(1), 0);
    let mut cells = vec![String::from("0"); 4];
    let mut row = || {
        now += rng.random_range(1..=400_000_000);
        match rng.random_range(0..30) {
            column @ (0 | 1) => cells[column] = rng.random_range(0..2).to_string(),
            column @ (2 | 3) => cells[column] = rng.random_range(0..10).to_string(),
            4 if rng.random_bool(0.3) => cells[3].clear(),
            _ => {}
        }
        (now, cells.clone())
    };
    let (theory, rows) =
        (Theory::from_json(json.as_bytes()).unwrap(), (0..6000).map(|_| row()).collect());
    Case { theory, rows, polls: true, period: None }
}

/// A row of lamps that passes a switch's position along, a dial that it turns, and a gauge. Their names
/// and words are awkward in C.
fn lamps(rng: &mut Generator) -> String {
    let (mut log, mut lit, mut dial) =
        ("seconds,switch,*/ one,two??/,три\\,dial,gauge\n".to_owned(), [false; 5], 0);
    for second in 0..150 {
        dial = (dial + u32::from(lit[0])) % 5;
        lit.rotate_right(1);
        lit[0] = rng.random_bool(0.5);
        let [switch, one, _, two, three] = lit.map(|is_lit| if is_lit { "geöffnet" } else { "zu" });
        let gauge = rng.random_range(0.0..1.0) + if lit[1] { 20.0 } else { 3.0 };
        log += &format!("{second},{switch},{one},{two},{three},{dial},{gauge:.2}\n");
    }
    log
}

/// Joins in mid-run, and has gaps, faults, strange values, uneven times and an outage.
fn untidy(mut rows: Rows, rng: &mut Generator) -> Rows {
    rows.drain(..rng.random_range(0..9));
    let mut now = 0;
    for at in 0..rows.len() {
        let (time, _) = &mut rows[at];
        *time = now;
        now += if at == 100 {
            500_000_000
        } else {
            [1_000_000, 1_000_000, 500_000, 2_250_000][rng.random_range(0..4)]
        };
        let column = rng.random_range(0..rows[at].1.len());
        rows[at].1[column] = match rng.random_range(0..60) {
            0 => String::new(),
            1 => ["odd", "9999"][at % 2].into(),
            2..=6 => rows[rng.random_range(0..rows.len())].1[column].clone(),
            _ => continue,
        };
    }
    rows
}

pub fn step_rules() -> Vec<Case> {
    let (rng, mut cases) = (&mut Generator::seed_from_u64(1), Vec::new());
    let press = rows_of(include_str!("../../../examples/data/press.csv"), 0)
        .into_iter()
        .take(200)
        .enumerate();
    let press: String =
        press.map(|(at, (_, cells))| format!("{at},{}\n", cells.join(","))).collect();
    for (log, input) in
        [(lamps(rng), "switch"), (format!("seconds,button,clamp,ram,pressure\n{press}"), "button")]
    {
        for variant in 0..5 {
            let (mut selection, mut settings) = (Selection::default(), Settings::default());
            (selection.inputs, selection.on_change) = (vec![input.into()], variant == 1);
            selection.period = (variant == 2).then_some(1.0);
            (settings.kind, settings.proposals) = (Kind::Steps, Some(60_000));
            settings.tolerance = (variant == 3).then_some(Tolerance::Noise(Weight::ONE));
            settings.layout = Some(if variant == 4 { Layout::Shared } else { Layout::Separate });
            let Theory::Steps(theory) = learned(&log, &selection, &settings) else {
                panic!("step rules")
            };
            for round in 0..4 {
                let bytes = if round == 0 { Vec::new() } else { random_bytes(rng) };
                let theory =
                    device::with_stray_rules(&theory, &mut Unstructured::new(&bytes)).unwrap();
                let (rows, period) =
                    (untidy(rows_of(&log, 0), rng), selection.period.map(|_| 1_000_000));
                cases.push(Case {
                    theory: Theory::Steps(theory.into()),
                    rows,
                    polls: false,
                    period,
                });
            }
        }
    }
    cases
}
