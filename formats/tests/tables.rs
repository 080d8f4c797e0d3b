//! Tables as people save them.

use apperception_core::Tolerance;
use apperception_formats::laws::LawsFile;
use apperception_formats::table::{
    DateOrder, Dialect, Layout, Log, Phrasebook, Reading, Selection, Stream, Table, fill,
};
use apperception_formats::{Error, ErrorKind, TheoryFile};
use apperception_testkit::{on_random_bytes, text};

const CLEAN: &str = "time,tür,pump,flow\n2024-03-01 10:00:00,offen,true,0.5\n2024-03-01 10:00:01,zu,,1.5\n2024-03-01 10:00:02,zu,false,1.5\n2024-03-01 10:00:05,offen,true,0.5\n";

fn read(bytes: &[u8], adjust: impl FnOnce(&mut Dialect, &mut Selection)) -> Result<Log, Error> {
    let (mut dialect, mut selection) = Default::default();
    adjust(&mut dialect, &mut selection);
    let mut table = Table::new(dialect);
    table.read(bytes)?;
    table.into_log(&selection)
}

fn task_of(log: &Log) -> String {
    log.encode(Layout::Separate, Tolerance::Exact).unwrap().task.to_json()
}

/// A theory that knows the table's schema, and says that nothing changes.
fn inert_theory(log: &Log) -> TheoryFile {
    let encoded = log.encode(Layout::Separate, Tolerance::Exact).unwrap();
    TheoryFile::new(&encoded.task, None, encoded.task.task().signature())
        .unwrap()
        .with_schema(encoded.schema)
        .unwrap()
}

fn streamed(theory: &TheoryFile, bytes: &[u8]) -> Vec<Vec<Reading>> {
    let mut stream = Stream::open(bytes, theory.schema().unwrap(), &Dialect::default()).unwrap();
    std::iter::from_fn(|| stream.advance().unwrap().then(|| stream.step().readings.clone()))
        .collect()
}

fn variants() -> Vec<Vec<u8>> {
    let rows: Vec<Vec<_>> = CLEAN.lines().map(|line| line.split(',').collect()).collect();
    let cells = || rows[1..].iter().flat_map(|row| (1..4).map(|at| (row[0], rows[0][at], row[at])));
    let events: String =
        cells().map(|(time, sensor, value)| format!("{time},{sensor},{value}\n")).collect();
    let lines = rows[1..].iter().map(|row| {
        format!(
            "{{\"time\": {:?}, \"tür\": {:?}, \"pump\": {}, \"flow\": {}}}\n",
            row[0],
            row[1],
            if row[2].is_empty() { "null" } else { row[2] },
            row[3]
        )
    });
    let texts = [
        format!("\u{feff}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace(',', ";").replace('.', ","),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " , "),
        CLEAN.to_uppercase(),
        format!("Line 3, morning shift\n\n{}", CLEAN.replace("1.5\n", "1.50\n,,,\n\n")),
        format!("Report,,,\n{CLEAN}"),
        format!("sep=;\n{}", CLEAN.replace(',', ";")),
        CLEAN
            .replace(",,", ",N/A,")
            .replace("true", "Yes")
            .replace("false", "0")
            .replace("2024-03-01", "01.03.2024"),
        format!("time,sensor,value\n{events}"),
        lines.clone().collect(),
        format!("// exported\n{}", lines.collect::<String>().replace("null", "NaN")),
        format!("```csv\n{CLEAN}```\n"),
        format!("{CLEAN}Total,,,4\n"),
        CLEAN.replace("flow\n", "flow\n,,,l/s\n"),
        CLEAN.replace("flow\n", "flow\nUTC,-,-,[l/s]\n"),
        CLEAN.replace(",,", ",#DIV/0!,").replace("zu,false,1.5", "ｚｕ,false,１.５"),
    ];
    let utf16 = |encode: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{CLEAN}").encode_utf16().flat_map(encode).collect()
    };
    let latin = CLEAN.chars().map(|letter| letter as u8).collect();
    texts
        .into_iter()
        .map(String::into_bytes)
        .chain([
            utf16(u16::to_le_bytes, "\u{feff}"),
            utf16(u16::to_be_bytes, "\u{feff}"),
            utf16(u16::to_le_bytes, ""),
            latin,
        ])
        .collect()
}

#[test]
fn every_way_of_saving_a_table_gives_the_same_task_and_the_same_stream() {
    let clean = read(CLEAN.as_bytes(), |_, _| {}).unwrap();
    let (theory, task) = (inert_theory(&clean), task_of(&clean));
    assert!(task.contains(r#"["t_r_zu(it)","flow_1_5(it)"]"#), "{task}");
    for bytes in variants() {
        assert_eq!(task_of(&read(&bytes, |_, _| {}).unwrap()), task, "{}", bytes.escape_ascii());
        assert_eq!(
            streamed(&theory, &bytes),
            streamed(&theory, CLEAN.as_bytes()),
            "{}",
            bytes.escape_ascii()
        );
    }
}

#[test]
fn steps_are_the_same_whether_a_table_is_read_whole_or_followed() {
    for (period, on_change, doors) in [
        (Some(1.0), false, "011110"),
        (Some(2.0), false, "011"),
        (None, true, "010"),
        (Some(0.5), true, "010"),
    ] {
        let log = read(CLEAN.as_bytes(), |_, selection| {
            (selection.period, selection.on_change, selection.columns) =
                (period, on_change, vec!["TÜR".into()])
        })
        .unwrap();
        let expected: Vec<_> =
            doors.bytes().map(|digit| vec![Reading::Value((digit - b'0').into())]).collect();
        assert_eq!(
            (log.steps(), streamed(&inert_theory(&log), CLEAN.as_bytes())),
            (doors.len(), expected)
        );
    }
}

#[test]
fn what_is_ambiguous_names_the_flag_that_settles_it() {
    let dates = "date,a\n01/02/2024,x\n02/02/2024,y\n03/02/2024,x\n";
    let daily = |_: &mut Dialect, selection: &mut Selection| selection.period = Some(86_400.0);
    let errors = [
        (read(dates.as_bytes(), daily), "--dates"),
        (read(b"a,b\n\"1,234\",x\n999,y\n", |_, _| {}), "--decimal"),
        (read(&[b"a\n", "äöüäöüäö\n".as_bytes(), b"\xe9\n"].concat(), |_, _| {}), "line 3"),
        (read(b"a,b\nx,y\nx,y\nx,y,z\n", |_, _| {}), "line 4: the row has 3 cells"),
        (read(b"a\n\xe9\n", |dialect, _| dialect.encoding = Some("utf-8".into())), "--encoding"),
    ];
    for (result, wanted) in errors {
        let error = result.err().unwrap();
        assert!(
            error.kind() == ErrorKind::Ambiguous && error.to_string().contains(wanted),
            "{error}"
        );
    }
    let settled = read(dates.as_bytes(), |dialect, selection| {
        (dialect.date_order, selection.period) = (Some(DateOrder::MonthFirst), Some(86_400.0))
    });
    assert_eq!(settled.unwrap().steps(), 61);
}

#[test]
fn numbers_become_ordered_levels_and_counters_are_not_learned_from() {
    let rows: String = (0..3000)
        .map(|row| {
            format!("{row},{},{:.3}\n", row / 1000, f64::from(row % 100) + f64::from(row) / 4000.0)
        })
        .collect();
    let table = format!(",episode,heat\n{rows}");
    let log = read(table.as_bytes(), |_, _| {}).unwrap();
    let encoded = log.encode(Layout::Separate, Tolerance::Exact).unwrap();
    let [heat] = encoded.schema.columns() else { panic!("{:?}", encoded.schema) };
    assert_eq!(heat.thresholds(), [25.0, 50.0, 75.0]);
    assert!(
        log.notes()[0].contains("3 episodes")
            && encoded.task.to_json().contains("heat_next(heat_level0,heat_level1)")
    );
    let cut = read(table.as_bytes(), |_, selection| {
        selection.thresholds = vec![("heat".into(), vec![10.5])]
    })
    .unwrap();
    assert!(cut.notes().contains(&"heat: under 10.5 | 10.5 or more".to_owned()));
}

#[test]
fn a_word_is_one_value_in_any_unicode_form_and_a_stray_word_among_numbers_is_named() {
    let log = read(
        "door,flow\nfermé,1\nferme\u{301},2\nopen,about 3\nopen,4\nopen,5\n".as_bytes(),
        |_, _| {},
    )
    .unwrap();
    assert_eq!(log.notes()[1], "door: fermé | open");
    assert_eq!(log.notes()[3], r#"flow is read as words, since "about 3" is not a number."#);
}

#[test]
fn alike_columns_can_share_a_type() {
    let log = read(b"left,right,mode\non,off,a\noff,on,b\n", |_, _| {}).unwrap();
    let task = log.encode(Layout::Shared, Tolerance::Exact).unwrap().task.to_json();
    assert!(
        log.can_share() && task.contains(r#"["on(left)","off(right)","mode_a(it)"]"#),
        "{task}"
    );
}

#[test]
fn a_rule_over_shared_or_hidden_objects_names_its_columns() {
    let log = read(b"left,right\non,off\noff,on\n", |_, _| {}).unwrap();
    let in_words = |layout, rule: &str, hidden: Option<&str>| {
        let encoded = log.encode(layout, Tolerance::Exact).unwrap();
        let inert = TheoryFile::new(&encoded.task, None, encoded.task.task().signature()).unwrap();
        let mut json: serde_json::Value =
            serde_json::from_str(&inert.with_schema(encoded.schema).unwrap().to_json()).unwrap();
        json["rules"] = serde_json::json!([rule]);
        if let Some(hidden) = hidden {
            json["objects"]["machine"].as_array_mut().unwrap().push(hidden.into());
        }
        let theory = TheoryFile::from_json(json.to_string().as_bytes()).unwrap();
        Phrasebook::new(&theory).rule(apperception_core::rules(theory.statements()).next().unwrap())
    };
    assert_eq!(
        in_words(Layout::Shared, "on(X) >> off(X)", None),
        "When X is on, X becomes off, for each X among left, right."
    );
    assert_eq!(
        in_words(Layout::Shared, "is_left(X), on(X) >> off(X)", None),
        "When left is on, left becomes off."
    );
    assert_eq!(
        in_words(Layout::Separate, "left_on(X) >> right_on(X)", Some("ghost")),
        "When X's left is on, X's right becomes on."
    );
}

#[test]
fn rows_are_placed_on_the_logs_own_clock() {
    let recording = |text: &str| {
        let mut table = Table::new(Dialect::default());
        table.read(text.as_bytes()).unwrap();
        table.recording(&Selection::default(), None).unwrap()
    };
    let rows = |text: &str, from, to| -> Result<Vec<usize>, String> {
        let spans = recording(text).rows_between(from, to).map_err(|error| error.to_string())?;
        Ok(spans.into_iter().flatten().collect())
    };
    let counted = "time_ms,door\n5000,open\n5250,shut\n5500,open\n";
    assert_eq!(recording(CLEAN).time_of(3).unwrap(), "2024-03-01 10:00:05");
    assert_eq!(recording(counted).time_of(1).unwrap(), "5250");
    assert_eq!(rows(CLEAN, "2024-03-01 10:00:01", "2024-03-01 10:00:02"), Ok(vec![1, 2]));
    assert_eq!(rows(CLEAN, "10:00:02", ""), Ok(vec![2, 3]));
    assert_eq!(rows(CLEAN, "10:00:05", "10:00:00"), Ok(vec![0, 3]));
    assert_eq!(rows(counted, "", "5250"), Ok(vec![0, 1]));
    assert_eq!(rows("door\nopen\nshut\nopen\n", "2", "3"), Ok(vec![1, 2]));
    assert!(
        rows(CLEAN, "12", "13").unwrap_err().contains("a time like the log's 2024-03-01 10:00:00")
    );
    assert!(rows(counted, "1", "2").unwrap_err().contains("the log runs from 5000 to 5500"));
}

#[test]
fn filling_touches_only_the_gaps_and_writes_no_formula() {
    let table = "Title\nn; note ;cell\n1;\"x;y\";=1+1\n2;kept  ;NA\n3;;ok\n";
    let theory = inert_theory(
        &read(table.as_bytes(), |_, selection| selection.columns = vec!["cell".into()]).unwrap(),
    );
    let filled = fill(&theory, table.as_bytes(), &Dialect::default(), "*").unwrap();
    assert_eq!(
        (filled.cells, String::from_utf8(filled.text).unwrap()),
        (1, table.replace("NA", "'=1+1*"))
    );
}

#[test]
fn units_are_on_one_scale_across_files_and_in_a_later_log() {
    let mut table = Table::new(Dialect::default());
    table.read("power\n850 W\n1.20 kW\n".as_bytes()).unwrap();
    table.read("power\n1.5 kW\n900 W\n".as_bytes()).unwrap();
    let mut selection = Selection::default();
    selection.thresholds = vec![("power".into(), vec![1000.0])];
    let saved = inert_theory(&table.into_log(&selection).unwrap()).to_json();
    assert!(saved.contains(r#""format": 3"#) && !LawsFile::is_laws(saved.as_bytes()), "{saved}");
    let theory = TheoryFile::from_json(saved.as_bytes()).unwrap();
    let levels = streamed(&theory, b"power\n1.4 kW\n0.9 kW\n950 W\n").concat();
    assert_eq!(levels, [1, 0, 0].map(Reading::Value));
}

#[test]
fn a_theory_remembers_what_only_the_shape_of_an_event_log_showed() {
    let event = |row: usize| format!("{};{};{}\n", row / 2, ["Nord", "Süd"][row % 2], row % 3);
    let log = format!("Zeit;Anlage;Hub\n{}", (0..12).map(event).collect::<String>());
    let theory = inert_theory(&read(log.as_bytes(), |_, _| {}).unwrap());
    let expected = [[Reading::Missing, Reading::Value(2)]];
    assert_eq!(streamed(&theory, "Zeit;Anlage;Hub\n7;Süd;2\n".as_bytes()), expected);
    assert_eq!(streamed(&theory, b"time,Nord.Hub,S\xc3\xbcd.Hub\n7,,2\n"), expected);
}

#[test]
fn random_tables_are_safe() {
    on_random_bytes(1500, &["followed", "refused"], text::tables_are_safe);
}
