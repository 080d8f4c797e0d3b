//! A log that was not understood is refused, with the sign that showed it.

use crate::read::{at, lines, read, read_for, read_with, refusal};
use apperception_logs::{Dialect, Hints};

#[test]
fn times_in_an_unknown_spelling_are_not_taken_for_words() {
    let wide = lines("quand,vanne", 8, |row| format!("4 floréal 2026 à 6h00m0{row},{}", row % 2));
    let events = lines("wann,sensor,value", 8, |row| {
        format!("04·05·2026 06·00·0{},s{},{row}", row / 2, row % 2)
    });
    for text in [&wide, &events] {
        assert!(refusal(text).contains("seems to hold times"), "{text}");
    }
    let mut dialect = Dialect::default();
    dialect.timeless = true;
    assert!(read_with(wide.as_bytes(), dialect, &Hints::default()).is_ok());
}

#[test]
fn names_among_the_values_are_noticed() {
    let packed = lines("time,data", 8, |row| format!("{},pump={}&level={row}", at(row), row % 2));
    let stacked = lines("data", 16, |row| {
        if row % 2 == 0 { ["heat", "flow"][row / 2 % 2].into() } else { format!("{row}.5") }
    });
    for text in [packed, stacked] {
        assert!(refusal(&text).contains("names among its values"), "{text}");
    }
}

#[test]
fn a_log_of_mostly_free_text_is_refused_unless_columns_are_chosen() {
    let row = |row: usize| {
        format!("{},{},moved box {row} to bay 2,seen by gate {row} today", at(row), row % 2)
    };
    let text = lines("time,pump,what,who", 8, row);
    assert!(refusal(&text).contains("free text"));
    assert_eq!(read_for(&text, &["pump"]).seconds.len(), 8);
}

#[test]
fn one_column_of_remarks_spoils_nothing() {
    let row = |row: usize| format!("{},{},moved box {row} to bay 2", at(row), row % 2);
    assert_eq!(read(lines("time,pump,remark", 8, row)).columns["pump"], "0 1 0 1 0 1 0 1");
}

#[test]
fn a_table_on_its_side_is_refused() {
    assert!(
        refusal("time,0,1,2,3,4,5,6\npump,0,1,1,0,0,1,0\nvalve,1,1,0,0,1,1,0\n")
            .contains("Transpose")
    );
}

#[test]
fn shortened_numbers_are_not_mixed_with_plain_ones() {
    assert!(refusal("time,rpm\n0,850\n1,1.20 K\n").contains("unformatted"));
    assert_eq!(read("time,heat\n0,290 K\n1,291 K\n").columns["heat"], "290 K 291 K");
}

#[test]
fn a_cells_unit_does_not_hide_its_decimal_mark() {
    assert_eq!(
        read("time;power\n0;850 W\n1;1,25 kW\n2;1.000 W\n").columns["power"],
        "850 W 1250 W 1000 W"
    );
}
