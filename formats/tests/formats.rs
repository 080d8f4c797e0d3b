//! Every format gives the same readings, and what cannot be read is named.

use apperception_formats::Error;
use apperception_formats::read::{Hints, Next, Reader};
use apperception_formats::table::{Dialect, Selection, Table};
use apperception_testkit::logs::SAMPLES;
use std::io::Write;

fn sample(name: &str) -> &'static [u8] {
    SAMPLES.iter().find_map(|&(file, bytes)| (file == name).then_some(bytes)).unwrap()
}

/// A row's seconds, and its sensors' names and numbers.
type Row = (f64, Vec<(String, f64)>);

fn rows(bytes: &[u8], mut dialect: Dialect) -> Result<Vec<Row>, Error> {
    dialect.complete = true;
    let (mut reader, mut rows) = (Reader::open(bytes, &dialect, &Hints::default())?, Vec::new());
    while reader.advance()? == Next::Row {
        let reading = |at: usize| {
            Some((reader.names()[at].clone(), reader.number(reader.row().reading(at)?)?))
        };
        rows.push((
            reader.row().seconds.unwrap(),
            reader.chosen(&[], &[], false)?.into_iter().filter_map(reading).collect(),
        ));
    }
    Ok(rows)
}

#[test]
fn one_log_reads_the_same_in_every_format() {
    for (name, bytes) in SAMPLES {
        let rows =
            rows(bytes, Dialect::default()).unwrap_or_else(|error| panic!("{name}: {error}"));
        let numbers = |(seconds, readings): &Row| {
            let named = |word| {
                readings
                    .iter()
                    .find(|(name, _)| name.contains(word))
                    .map_or(f64::NAN, |&(_, number)| number)
            };
            [(seconds * 1e3).round() / 1e3, named("pump"), named("level"), readings.len() as f64]
        };
        let expected = [
            [0.0, 0.0, 1.5, 2.0],
            [2.0, 1.0, 1.5, 2.0],
            [4.0, 1.0, 2.5, 2.0],
            [6.0, 0.0, 3.0, 2.0],
        ];
        assert_eq!(rows.iter().map(numbers).collect::<Vec<_>>(), expected, "{name}: {rows:?}");
    }
}

#[test]
fn a_sheets_times_of_day_run_on_past_midnight() {
    let mut dialect = Dialect::default();
    dialect.sheet = Some("night".into());
    let rows = rows(sample("untidy.xlsx"), dialect).unwrap();
    assert_eq!(rows.iter().map(|&(seconds, _)| seconds).collect::<Vec<_>>(), [0.0, 2.0, 4.0, 6.0]);
}

#[test]
fn a_bags_topics_can_be_chosen() {
    let mut dialect = Dialect::default();
    dialect.topics = vec!["/level".into()];
    assert_eq!(
        rows(sample("topics.mcap"), dialect).unwrap()[3],
        (6.0, vec![("/level".into(), 3.0)])
    );
}

#[test]
fn a_format_that_is_not_read_is_named_with_a_way_to_convert_it() {
    let starts: [(&[u8], _); 4] = [
        (b"#ROSBAG V2.0\n", "ROS 1"),
        (b"SQLite format 3\0", "db3"),
        (b"ULog\x01\x12\x35", "ULog"),
        (b"PAR1\x15\x00", "Parquet"),
    ];
    for (start, name) in starts {
        let said = rows(&[start, &[0; 64]].concat(), Dialect::default()).unwrap_err().to_string();
        assert!(said.contains(name) && said.contains('`'), "{said}");
    }
}

#[test]
fn compressed_input_has_a_limit() {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    packed.write_all(&[b"x".repeat(2 << 20), b"\n".into()].concat()).unwrap();
    // Members of a gzip file follow each other, so a bomb is quick to make.
    let bomb = [sample("table.csv.gz"), &packed.finish().unwrap().repeat(130)].concat();
    let said = rows(&bomb, Dialect::default()).unwrap_err().to_string();
    assert!(said.contains("500"), "{said}");
}

#[test]
fn only_a_sensor_that_reports_steadily_can_fall_silent() {
    let event = |at: u32| {
        format!(
            "{at},heat,{}.5\n{}",
            at % 40,
            if at.is_multiple_of(9) { format!("{at},door,{}\n", at % 2) } else { String::new() }
        )
    };
    let mut table = Table::new(Dialect::default());
    table
        .read(
            format!("seconds,sensor,value\n{}", (0..400).map(event).collect::<String>()).as_bytes(),
        )
        .unwrap();
    let columns = table.recording(&Selection::default(), None).unwrap().columns;
    assert_eq!(
        columns.iter().map(|column| column.patience).collect::<Vec<_>>(),
        [Some(10_000_000), None]
    );
}

#[test]
fn a_spreadsheets_serial_dates_are_days_and_its_total_is_no_event() {
    let seconds = |log: &str| {
        rows(log.as_bytes(), Dialect::default())
            .unwrap()
            .iter()
            .map(|(seconds, _)| seconds.round())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        seconds("time,a\n46156.41666667,0\n46156.41736111,1\n46156.41805556,0\n"),
        [0.0, 60.0, 120.0]
    );
    assert_eq!(seconds("time,a\n46156.5,0\n46157.5,1\n46158.5,0\n"), [0.0, 1.0, 2.0]);
    let events =
        rows(b"sensor,value,time\na,1,0\nb,2,0\na,3,5\nTotal,6,\n", Dialect::default()).unwrap();
    assert_eq!(events.last().unwrap().1, [("a".into(), 3.0), ("b".into(), 2.0)]);
}
