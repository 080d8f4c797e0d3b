//! The formats of text, and what stands round their readings.

use crate::read::{at, lines, read, read_for, refusal};

#[test]
fn a_table_is_found_under_any_number_of_settings() {
    let table = lines("time,valve,level", 5, |row| format!("{row},{},2.5", row % 2));
    let settings: [&dyn Fn(usize) -> String; 4] = [
        &|line| format!("gain {line},{line}"),
        &|line| format!("gain {line},{line},{line}"),
        &|line| format!("gain{line}={line}"),
        &|line| format!("Channel {line}: on; range 10 V"),
    ];
    for setting in settings {
        for count in [4, 130, 700] {
            let log = read(lines("", count, setting) + &table);
            assert_eq!(
                (log.names(), log.seconds.len()),
                (vec!["level", "valve"], 5),
                "{}",
                setting(count)
            );
        }
    }
}

#[test]
fn numbered_channels_take_their_names_from_a_row_under_the_header() {
    let rows = lines("", 4, |row| format!("{},{},1", at(row), row % 2));
    assert_eq!(
        read(format!("Time,1,2\n,COM1,COM1\n,pump,valve\n,INT,UINT\n{rows}")).names(),
        ["pump", "valve"]
    );
    assert_eq!(read(format!("Time,1,2\ns,V,A\n{rows}")).names(), ["1", "2"]);
}

#[test]
fn names_and_values_may_alternate() {
    let fixed = read(lines("", 3, |row| format!("{};pump;{row};mode;auto;", at(row))));
    assert_eq!((fixed.names(), &*fixed.columns["pump"]), (vec!["mode", "pump"], "0 1 2"));
    let sparse =
        read("* PONG 10000\n06:00:00|door|SHUT|speed|0\n06:00:05|speed|12\n06:00:09|door|OPEN\n");
    assert_eq!((&*sparse.columns["door"], sparse.seconds[2]), ("SHUT SHUT OPEN", 9.0));
}

#[test]
fn a_table_of_words_with_no_header_stays_a_table() {
    let row = |row: usize| {
        format!(
            "{},{},{row},{},7",
            at(row),
            ["red", "green"][row / 4],
            ["wait", "walk"][row / 3 % 2]
        )
    };
    assert_eq!(read(lines("", 8, row)).names(), ["2", "3", "4", "5"]);
}

#[test]
fn readings_are_picked_out_of_a_programs_messages() {
    let forms = [
        ("door", "[06:00:0@][D][sensor:094]: 'door': Sending state % with 1 decimals"),
        ("door", "2026-05-04 06:00:0@.000 [INFO ] [events] - Item 'door' changed from 5 to %"),
        (
            "home/door.open",
            "[2026-05-04 06:00:0@] info: publish: topic 'home/door', payload '{\"open\":%}'",
        ),
        ("door", "May  4 06:00:0@ gate plc[71]: scan done, door=%"),
    ];
    for (name, form) in forms {
        let line =
            |row: usize| form.replace('@', &row.to_string()).replace('%', &(row % 2).to_string());
        let log = read(lines("", 4, line) + "[06:00:09][W][wifi:1]: Connection lost\n");
        assert_eq!((&*log.columns[name], log.seconds[3]), ("0 1 0 1", 3.0), "{form}");
    }
    let prose = lines("", 4, |row| format!("{} INFO the door has opened", at(row)));
    assert!(refusal(prose).contains("log of messages"));
}

#[test]
fn colours_and_doubled_quotes_are_not_part_of_a_value() {
    let log = read("time,door\n0,open\n1,\u{1b}[0;31mopen\u{1b}[0m\n2,\"\"\"open\"\"\"\n");
    assert_eq!(log.columns["door"], "open open open");
}

#[test]
fn arff_values_may_hold_either_quote() {
    let log = read(
        "@relation r\n@attribute a string\n@attribute b real\n@data\n\"it's, off\",1\n'it\\'s \"on\"',2\n",
    );
    assert_eq!((&*log.columns["a"], &*log.columns["b"]), ("it's, off it's \"on\"", "1 2"));
}

#[test]
fn each_influx_series_has_one_column() {
    let log = read(
        "tank,site=n,line=a on=t 1\ntank,line=a,site=n on=F 2\nv,in=1 x=3i 2\nv,out=1 x=4u 2\n°C,room=big\\ hall v=\"a \\\"b\\\"\" 2\n",
    );
    assert_eq!(log.names(), ["tank.a.n.on", "v.in=1.x", "v.out=1.x", "°C.big hall.v"]);
    assert_eq!(
        (&*log.columns["tank.a.n.on"], &*log.columns["°C.big hall.v"]),
        ("true false", "_ a \"b\"")
    );
}

#[test]
fn an_influx_series_takes_the_name_that_a_theory_has_for_it() {
    for name in ["tank.n.a.on", "tank.line=a.site=n.on"] {
        assert_eq!(read_for("tank,site=n,line=a on=t 1\n", &[name]).names(), [name]);
    }
}

#[test]
fn each_signal_of_a_dump_has_one_column() {
    let log = read(
        "$timescale 10ms $end $scope module a $end $var logic 1 $ busy $end $var wire 2 # bus [3:2] $end
        $var wire 2 % bus [1:0] $end $var real 64 r heat $end $upscope $end
        $scope module b $end $var reg 1 ! busy $end $upscope $end $enddefinitions $end
        #0 $dumpvars 0$ L! b10 # b0x % r1.5 r $end #5 H$ #7
        b11
        %",
    );
    assert_eq!(log.names(), ["a.busy", "b.busy", "bus[1:0]", "bus[3:2]", "heat"]);
    assert_eq!((&*log.columns["a.busy"], &*log.columns["bus[1:0]"]), ("0 1 1", "_ _ 3"));
    assert_eq!(log.seconds, [0.0, 0.05, 0.07]);
}

#[test]
fn a_row_of_groups_is_not_the_header() {
    let log = read(lines("Dane,,Stan,\nkiedy,pompa,zawór,drzwi", 4, |row| {
        format!("{},{},0,1", at(row), row % 2)
    }));
    assert_eq!(log.names(), ["drzwi", "pompa", "zawór"]);
}
