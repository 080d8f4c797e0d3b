//! Clocks: their parts, their spellings, and the ways in which they jump.

use crate::read::{at, lines, read};

#[test]
fn milliseconds_in_a_column_of_their_own_join_the_clock() {
    for name in ["Millitm", "ms", "Tausendstel"] {
        let row = |row: usize| format!("{},{},{}", at(row / 4), row % 4 * 250, row % 3);
        let log = read(lines(&format!("time,{name},valve"), 10, row));
        assert_eq!(
            (log.names(), &log.seconds[3..6]),
            (vec!["valve"], &[0.75, 1.0, 1.25][..]),
            "{name}"
        );
    }
    let log = read("stamp.sec,stamp.nanosec,valve\n7,900000000,0\n8,100000000,1\n9,0,0\n");
    assert_eq!(log.seconds, [0.0, 0.2, 1.1]);
}

#[test]
fn a_reading_beside_the_clock_is_not_part_of_it() {
    for name in ["latency_ms", "milliamps", "rpm"] {
        let log = read(lines(&format!("time,{name}"), 12, |row| {
            format!("{},{}", at(row), row * 371 % 1000)
        }));
        assert_eq!((log.names(), log.seconds[11]), (vec![name], 11.0));
    }
}

#[test]
fn a_ring_buffer_is_put_in_order_wherever_it_wraps() {
    let row = |row: usize| {
        let age = (row + 700) % 3000;
        format!("{},{}", at(age), age % 9)
    };
    let log = read(lines("time,level", 3000, row));
    assert!(log.episodes == 1 && log.columns["level"].starts_with("0 1 2 "), "{}", log.notes);
}

#[test]
fn the_numbers_of_a_ring_buffers_records_are_no_sensor() {
    let row = |row: usize| format!("{},{},{}", (row + 7) % 10, at((row + 7) % 10), row % 2);
    assert_eq!(read(lines("record,time,valve", 10, row)).names(), ["valve"]);
}

#[test]
fn a_clock_that_starts_again_starts_an_episode() {
    let millis = |row: usize| 1000 + row % 6 * 1000 + row / 6 * 7;
    let wide = lines("millis,valve", 12, |row| format!("{},{}", millis(row), row % 2));
    let one_sensor =
        lines("millis,sensor,value", 12, |row| format!("{},valve,{}", millis(row), row % 2));
    let sensor = |row: usize| if row == 6 { "boot" } else { ["valve", "pump"][row % 2] };
    let new_sensor_first =
        lines("millis,sensor,value", 12, |row| format!("{},{},{row}", millis(row), sensor(row)));
    for text in [wide, one_sensor, new_sensor_first] {
        let log = read(&text);
        assert_eq!((log.episodes, &log.seconds[5..8]), (2, &[5.0, 0.0, 1.0][..]), "{text}");
    }
}

#[test]
fn only_a_local_time_has_summer_time() {
    let span = |header: &str, zone: &str| {
        let row =
            |row: usize| format!("2026-03-29 {}:00{zone},{row}", ["01:00", "01:30", "03:00"][row]);
        read(lines(header, 3, row)).seconds[2]
    };
    assert_eq!(span("time,level", ""), 3600.0);
    assert_eq!(
        [span("time,level", "Z"), span("time,level", "+01:00"), span("time (UTC),level", "")],
        [7200.0; 3]
    );
}

#[test]
fn times_are_read_as_controllers_and_spreadsheets_spell_them() {
    let pairs = [
        ["DT#2026-05-04-06:00:00", "DT#2026-05-04-06:01:30"],
        ["TOD#06:00:00", "TOD#06:01:30"],
        ["T#500ms", "T#1m_30s_500ms"],
        ["23:59:00", "\"1 day, 0:00:30\""],
        ["2026-05-04T06:00:00Z", "\"\"\"2026-05-04T06:01:30Z\"\"\""],
        ["500 ms", "90.5 s"],
        ["00:10.5", "01:40.5"],
    ];
    for [first, second] in pairs {
        assert_eq!(
            read(format!("time,valve\n{first},0\n{second},1\n")).seconds,
            [0.0, 90.0],
            "{second}"
        );
    }
}

#[test]
fn a_heading_can_say_that_times_have_no_hours() {
    assert_eq!(read("elapsed (mm:ss),valve\n00:00,0\n01:30,1\n").seconds, [0.0, 90.0]);
    assert_eq!(read("elapsed (hh:mm),valve\n00:00,0\n01:30,1\n").seconds, [0.0, 5400.0]);
}

#[test]
fn milliseconds_that_are_named_so_may_stand_anywhere() {
    let log = read(lines("time,valve,msec", 6, |row| {
        format!("{},{},{}", at(row / 2), row % 3, row % 2 * 300)
    }));
    assert_eq!((log.names(), log.seconds[3]), (vec!["valve"], 1.3));
}

#[test]
fn an_event_logs_calendar_that_is_reset_starts_an_episode() {
    let time = |row: usize| {
        if (4..8).contains(&row) { format!("2000-01-01 00:00:0{row}") } else { at(row) }
    };
    let log =
        read(lines("time,sensor,value", 12, |row| format!("{},valve,{}", time(row), row % 2)));
    assert_eq!((log.episodes, log.seconds[7], log.seconds[11]), (3, 3.0, 3.0));
}
