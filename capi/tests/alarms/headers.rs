//! What a header offers the firmware that includes it.

use crate::standalone::compile;
use apperception_formats::DeviceModel;
use apperception_pipeline::Theory;

fn model(columns: &[&str], most: u32) -> DeviceModel {
    let columns: Vec<_> = columns
        .iter()
        .map(|name| format!(r#"{{"name": "{name}", "range": [0, {most}]}}"#))
        .collect();
    let json = format!(
        r#"{{"format": 2, "laws": [], "columns": [{}], "outage": "0.5 s"}}"#,
        columns.join(",")
    );
    Theory::from_json(json.as_bytes()).unwrap().device_model().unwrap()
}

#[test]
fn two_models_with_one_prefix_do_not_compile_but_one_may_be_included_twice() {
    let folder = tempfile::tempdir().unwrap();
    let [one, other] = [1, 2].map(|most| model(&["a"], most).to_standalone_c("m").unwrap());
    let build = |second: &str| {
        compile(folder.path(), &format!("{one}{second}int main(void) {{ return 0; }}\n"), "")
    };
    assert_eq!(build(&one), Ok(()));
    assert!(build(&other).unwrap_err().contains("Another model has the prefix M"));
}

#[test]
fn no_name_changes_its_meaning_when_columns_are_reordered() {
    let mut columns =
        ["hydraulic pressure sensor left", "hydraulic pressure sensor right", "a-b", "A b"];
    let meanings = |columns: &[&'static str]| {
        let header = model(columns, 1).to_standalone_c("m").unwrap();
        let constants =
            header.lines().filter_map(|line| line.strip_prefix("#define M_AT_")?.split_once(' '));
        let mut meanings: Vec<_> = constants
            .map(|(name, at)| (name.to_owned(), columns[at.parse::<usize>().unwrap()]))
            .collect();
        meanings.sort();
        meanings
    };
    let before = meanings(&columns);
    columns.reverse();
    assert_eq!((before.len(), &before), (4, &meanings(&columns)));
    assert_eq!(
        before[3],
        ("HYDRAULIC_PRESSURE_SENSOR_RIGHT".into(), "hydraulic pressure sensor right")
    );
}

#[test]
fn a_name_that_was_cut_short_stays_where_it_is_not_ambiguous() {
    let header = model(&["hydraulic pressure sensor left"], 1).to_standalone_c("m").unwrap();
    assert!(header.contains("#define M_AT_HYDRAULIC_PRESSURE_SENSO 0\n"));
}

#[test]
fn the_public_calls_and_the_row_period_come_before_the_internals() {
    let header = model(&["a"], 1).to_standalone_c("m").unwrap();
    let (public, _) = header.split_once("== Internals").unwrap();
    for wanted in [
        "#define M_ROW_MICROSECONDS 200000ull",
        " int m_step(",
        " int m_poll(",
        " int m_calibration_save(",
    ] {
        assert!(public.contains(wanted), "{wanted}");
    }
}
