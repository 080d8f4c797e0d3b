//! Event logs are known by their shape, and wide tables are not taken for them.

use crate::read::{at, lines, read, read_for};

/// Which of three sensors reports at a row, in no fixed order.
fn turn(row: usize) -> usize {
    [0, 1, 2, 1, 0, 2, 0, 1][row % 8]
}

#[test]
fn series_that_share_their_times_are_events() {
    let event =
        |row: usize| format!("{};{};{}", ["Pumpe", "Ventil"][row % 2], at(row / 2), row % 3);
    let log = read(lines("Messstelle;Zeit;Wert", 8, event));
    assert_eq!((&*log.columns["Pumpe"], &*log.columns["Ventil"]), ("0 2 1 0", "1 0 2 1"));
}

#[test]
fn series_one_after_another_are_events_however_long_the_first() {
    let event = |row: usize| format!("{},{},{}", ["泵", "阀"][row / 3000], at(row % 3000), row % 7);
    let log = read(lines("测点,时间,值", 6000, event));
    assert_eq!((log.names(), log.seconds.len(), log.episodes), (vec!["泵", "阀"], 3000, 1));
}

#[test]
fn series_at_times_of_their_own_are_told_apart_by_their_readings() {
    let readings: [&dyn Fn(usize) -> String; 3] = [
        &|row| {
            if turn(row) == 0 {
                format!("{row}.5")
            } else {
                ["aperta", "chiusa"][row % 3 % 2].into()
            }
        },
        &|row| format!("{}.{}", 100 * turn(row), row % 7),
        &|row| ((0..row).filter(|&earlier| turn(earlier) == turn(row)).count() % 2).to_string(),
    ];
    for reading in readings {
        let event = |row: usize| {
            format!("{},{},{}", at(row), ["forno", "porta", "luce"][turn(row)], reading(row))
        };
        let text = lines("quando,cosa,quanto", 24, event);
        let log = read(&text);
        assert!(log.names().len() == 3 && log.names()[0].starts_with("forno"), "{text}{log:?}");
    }
}

#[test]
fn two_columns_can_name_a_series_together() {
    let event = |row: usize| {
        format!(
            "{};{};{};{}",
            at(row / 4),
            ["Nord", "Süd"][row / 2 % 2],
            ["Druck", "Hub"][row % 2],
            row % 5
        )
    };
    let log = read(lines("Zeit;Anlage;Größe;Wert", 16, event));
    assert_eq!(log.names(), ["Nord.Druck", "Nord.Hub", "Süd.Druck", "Süd.Hub"]);
}

#[test]
fn devices_that_take_turns_each_get_every_column() {
    let row = |row: usize| {
        format!("{},{},{},{}", at(row / 2), ["haut", "bas"][row % 2], row % 3, row % 5)
    };
    let log = read(lines("heure,cuve,vanne,niveau", 8, row));
    assert_eq!(log.names(), ["bas.niveau", "bas.vanne", "haut.niveau", "haut.vanne"]);
    assert_eq!(log.columns["bas.vanne"], "1 0 2 1");
    let numbered = |row: usize| format!("{},{},{},{}", at(row), 7 + row % 2, row % 3, row % 5);
    assert_eq!(
        read(lines("time,device_id,valve,level", 8, numbered)).columns["8.valve"],
        "_ 1 1 0 0 2 2 1"
    );
}

#[test]
fn a_loggers_marks_and_remarks_are_no_readings() {
    let event = |row: usize| {
        format!("{} {} {}", at(row), ["D1", "M2"][row % 2], ["ON", "OFF"][row / 2 % 2])
    };
    let text =
        lines("", 10, event).replacen("M2 ON", "M2 ON Sleep begin", 1) + &at(20) + " $RT_OFF$ 0\n";
    let log = read(text);
    assert_eq!((log.names(), log.seconds.len()), (vec!["D1", "M2"], 10));
}

#[test]
fn a_column_of_states_is_no_key() {
    let phase = |step: usize| ["fill", "heat", "stir", "rest", "drain"][step % 5];
    let tables = [
        lines("time,phase,level", 60, |row| {
            format!("{},{},{}.5", at(row), phase(row / 6), row % 30)
        }),
        // Logged at each change, by a clock that is slower than the changes.
        lines("time,phase,valve", 60, |row| {
            format!("{},{},{}", at(row / 2), phase(row), row % 7 / 4)
        }),
        lines("time,phase,valve,pump", 60, |row| {
            format!("{},{},{},{}", at(row), phase(row), row % 2, row % 3)
        }),
        // Runs that each count from zero.
        lines("time,phase,level", 60, |row| {
            format!("{},{},{}.5", row % 20, phase(row / 20), row % 7)
        }),
    ];
    for table in tables {
        assert!(read(&table).names().contains(&"phase"), "{table}");
    }
}

#[test]
fn a_column_that_is_named_as_a_sensor_is_no_key() {
    let row = |row: usize| format!("{},{},{}", at(row / 2), ["left", "right"][row % 2], row % 3);
    assert_eq!(read_for(lines("time,side,count", 8, row), &["side"]).names(), ["count", "side"]);
}

#[test]
fn devices_that_are_polled_a_moment_apart_take_turns() {
    let row = |row: usize| {
        format!(
            "{}.0{},{},{},{}",
            at(row / 2),
            row % 2,
            ["links", "rechts"][row % 2],
            ["Hof", "Dach"][row % 2],
            row % 3
        )
    };
    let log = read(lines("Zeit,Gerät,Ort,Stufe", 12, row));
    assert_eq!(log.names(), ["links.Stufe", "rechts.Stufe"]);
}

#[test]
fn a_column_that_could_be_either_is_a_sensor_and_the_doubt_is_told() {
    let row = |row: usize| format!("{},{},{}", at(row), ["rouge", "vert"][row % 2], row % 7 / 4);
    let log = read(lines("heure,feu,bouton", 20, row));
    assert!(log.names() == ["bouton", "feu"] && log.notes.contains("--sensor"), "{log:?}");
}

#[test]
fn the_clock_of_events_needs_no_known_name() {
    let times: [&dyn Fn(usize) -> String; 2] = [&|round| format!("{round}0.5"), &|round| {
        format!("{:.8}", 46156.25 + round as f64 / 8640.0)
    }];
    for time in times {
        let event = |row: usize| {
            format!(
                "{},{},{},{}",
                time(row / 2),
                ["bar", "m"][row % 2],
                ["pompa", "zawór"][row % 2],
                row % 3
            )
        };
        let log = read(lines("czas,jednostka,czujnik,odczyt", 12, event));
        assert_eq!(
            (log.names(), log.seconds[5].round()),
            (vec!["pompa.odczyt", "zawór.odczyt"], 50.0)
        );
    }
}

#[test]
fn a_column_of_units_puts_each_sensor_on_one_scale() {
    let event = |row: usize| {
        format!("{},{}", at(row), ["power,850,W", "door,open,", "power,1.2,kW"][row % 3])
    };
    let log = read(lines("time,sensor,value,unit", 3, event));
    assert!(log.columns["power"].ends_with("1200 W"), "{:?}", log.columns);
}

#[test]
fn a_value_whose_validity_is_0_is_missing() {
    let event = |row: usize| format!("{},level,{}", at(row), ["50,1", "0,0", "51,1"][row]);
    assert!(!read(lines("time,sensor,value,Validity", 3, event)).columns["level"].contains(" 0"));
}
