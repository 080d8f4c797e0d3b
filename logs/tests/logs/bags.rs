//! ROS 2 bags: lists with names, types from several packages, and topics that cannot be decoded.

use crate::read::{read, read_for, read_with, refusal};
use apperception_logs::{BagFolder, Dialect, Hints};

/// A message in CDR.
#[derive(Default)]
struct Cdr(Vec<u8>);

impl Cdr {
    fn number(mut self, bytes: &[u8]) -> Self {
        self.0.resize(self.0.len().next_multiple_of(bytes.len()), 0);
        self.0.extend(bytes);
        self
    }

    fn count(self, count: usize) -> Self {
        self.number(&(count as u32).to_le_bytes())
    }

    fn text(self, text: &str) -> Self {
        let Self(bytes) = self.count(text.len() + 1);
        Self([&bytes, text.as_bytes(), &[0]].concat())
    }

    fn texts(self, texts: &[&str]) -> Self {
        texts.iter().fold(self.count(texts.len()), |cdr, text| cdr.text(text))
    }

    fn floats(self, floats: &[f64]) -> Self {
        floats.iter().fold(self.count(floats.len()), |cdr, float| cdr.number(&float.to_le_bytes()))
    }
}

/// An MCAP file, with a message every second.
#[derive(Default)]
struct Bag {
    records: Vec<u8>,
    channels: u16,
    second: u64,
}

fn counted(text: &str) -> Vec<u8> {
    [&(text.len() as u32).to_le_bytes(), text.as_bytes()].concat()
}

impl Bag {
    fn record(&mut self, opcode: u8, parts: &[&[u8]]) {
        let body = parts.concat();
        self.records.extend([&[opcode][..], &(body.len() as u64).to_le_bytes(), &body].concat());
    }

    fn raw_topic(
        mut self,
        topic: &str,
        [encoding, language]: [&str; 2],
        definition: &str,
        messages: &[Vec<u8>],
    ) -> Self {
        self.channels += 1;
        let id = self.channels.to_le_bytes();
        self.record(3, &[&id, &counted("rig/msg/Top"), &counted(language), &counted(definition)]);
        self.record(4, &[&id, &id, &counted(topic), &counted(encoding), &counted("")]);
        for message in messages {
            let time = (self.second * 1_000_000_000).to_le_bytes();
            self.record(5, &[&id, &[0; 4], &time, &time, message]);
            self.second += 1;
        }
        self
    }

    fn topic<const N: usize>(self, topic: &str, definition: &str, messages: [Cdr; N]) -> Self {
        let messages = messages.map(|Cdr(bytes)| [&[0, 1, 0, 0], &bytes[..]].concat());
        self.raw_topic(topic, ["cdr", "ros2msg"], definition, &messages)
    }

    fn counter(self, counts: [usize; 2]) -> Self {
        self.topic("/count", "uint32 data", counts.map(|count| cdr().count(count)))
    }

    fn bytes(mut self) -> Vec<u8> {
        self.record(2, &[&[0; 20]]);
        [b"\x89MCAP0\r\n", &self.records[..], b"\x89MCAP0\r\n"].concat()
    }
}

fn bag() -> Bag {
    Bag::default()
}

fn cdr() -> Cdr {
    Cdr::default()
}

fn joints(names_field: &str) -> Vec<u8> {
    let messages = [
        cdr().texts(&["hip", "knee"]).floats(&[1.0, 2.0]).floats(&[7.0, 8.0]),
        cdr().texts(&["claw"]).floats(&[3.0]).floats(&[]),
        cdr().texts(&["knee", "hip"]).floats(&[4.0, 5.0]).floats(&[]),
    ];
    bag()
        .topic(
            "/j",
            &format!("string[] {names_field}\nfloat64[] position\nfloat64[] effort"),
            messages,
        )
        .bytes()
}

#[test]
fn lists_are_keyed_by_the_names_beside_them() {
    for names_field in ["name", "joint_names", "gelenke"] {
        let log = read(joints(names_field));
        let cells: Vec<_> =
            log.columns.iter().map(|(name, cells)| format!("{name}: {cells}")).collect();
        let expected = [
            "/j.claw.position: _ 3 3",
            "/j.hip.effort: 7 7 _",
            "/j.hip.position: 1 1 5",
            "/j.knee.effort: 8 8 _",
            "/j.knee.position: 2 2 4",
        ];
        assert_eq!(cells, expected);
    }
}

#[test]
fn a_theory_that_knows_a_list_by_place_still_finds_it() {
    assert_eq!(read_for(joints("name"), &["/j.position[0]"]).columns["/j.position[0]"], "1 3 4");
}

#[test]
fn a_list_of_states_names_nothing() {
    let message = cdr().texts(&["idle", "busy"]).floats(&[1.0, 2.0]);
    let log = read(bag().topic("/m", "string[] modes\nfloat64[] load", [message]).bytes());
    assert_eq!(log.names(), ["/m.load[0]", "/m.load[1]", "/m.modes[0]", "/m.modes[1]"]);
}

#[test]
fn messages_in_a_list_are_keyed_by_their_own_names() {
    let definition = "Status[] status\n===\nMSG: rig/Status\nuint32 level\nstring name\nPair[] values\n===\nMSG: rig/Pair\nstring key\nstring value";
    let status = |name, level, volts| {
        cdr().count(1).count(level).text(name).count(1).text("volts").text(volts)
    };
    let log = read(
        bag().topic("/d", definition, [status("cell", 0, "24"), status("fan", 2, "5")]).bytes(),
    );
    assert_eq!(
        log.names(),
        ["/d.cell.level", "/d.cell.values.volts", "/d.fan.level", "/d.fan.values.volts"]
    );
    assert_eq!(log.columns["/d.cell.values.volts"], "24 24");
}

#[test]
fn an_element_is_missing_once_its_list_is_shorter() {
    let messages = [&[4.0, 5.0][..], &[6.0], &[]].map(|codes| cdr().floats(codes));
    let log = read(bag().topic("/f", "float64[] codes", messages).bytes());
    assert_eq!((&*log.columns["/f.codes[0]"], &*log.columns["/f.codes[1]"]), ("4 6 _", "5 _ _"));
}

#[test]
fn a_type_with_no_package_is_of_its_users_package() {
    let definition =
        "other/Time a\nTime b\n===\nMSG: other/Time\nuint32 x\n===\nMSG: rig/Time\nuint32 y";
    assert_eq!(
        read(bag().topic("/t", definition, [cdr().count(1).count(2)]).bytes()).names(),
        ["/t.a.x", "/t.b.y"]
    );
}

#[test]
fn a_json_messages_stamp_is_no_reading() {
    let message = br#"{"timestamp": {"sec": 7, "nsec": 0}, "name": ["hip"], "position": [2.5]}"#;
    let log = read(bag().raw_topic("/j", ["json", "jsonschema"], "{}", &[message.into()]).bytes());
    assert_eq!(log.names(), ["/j.hip.position"]);
}

#[test]
fn a_topic_that_cannot_be_decoded_is_named_and_spoils_no_other() {
    let faults = [
        (["protobuf", "protobuf"], "", "protobuf"),
        (["cdr", "ros2idl"], "module rig {};", "ros2idl"),
        (["cdr", "ros2msg"], "wstring label", "wstring"),
        (["cdr", "ros2msg"], "Pose pose", "does not define Pose"),
        (["cdr", "ros2msg"], "bool go\n---\nbool went", "service"),
        (["cdr", "ros2msg"], "float64[9] too_much", "do not fit"),
        (["cdr", "ros2msg"], "bool too_little", "do not fit"),
        (["json", "jsonschema"], "", "not JSON"),
    ];
    for (encodings, definition, reason) in faults {
        let faulty = || {
            bag().raw_topic(
                "/odd",
                encodings,
                definition,
                &vec![vec![0, 1, 0, 0, 1, 1, 1, 1, 1, 1]; 9],
            )
        };
        let bytes = faulty().counter([1, 2]).bytes();
        let log = read(&bytes);
        assert_eq!(log.names(), ["/count"]);
        assert!(log.notes.contains("/odd") && log.notes.contains(reason), "{}", log.notes);
        assert!(refusal(faulty().bytes()).contains(reason));
        let mut dialect = Dialect::default();
        dialect.topics = vec!["/odd".into(), "/count".into()];
        assert!(
            read_with(&bytes[..], dialect, &Hints::default())
                .unwrap_err()
                .to_string()
                .contains(reason)
        );
    }
}

#[test]
fn a_topic_with_ever_new_names_spoils_no_other() {
    let message = |id: usize| format!(r#"{{"tracks": [{{"id": {id}, "x": 1}}]}}"#).into_bytes();
    let messages: Vec<_> = (0..1030).map(message).collect();
    let log = read(bag().raw_topic("/t", ["json", ""], "", &messages).counter([1, 2]).bytes());
    assert!(log.columns["/count"].ends_with("1 2") && log.notes.contains("limit of 1024"));
}

#[test]
fn a_bag_that_is_cut_short_is_read_up_to_there() {
    let bytes = bag().counter([1, 2]).bytes();
    let log = read(&bytes[..bytes.len() - 40]);
    assert!(log.columns["/count"] == "1" && log.notes.contains("cut short"));
}

#[test]
fn a_folders_files_are_one_recording() {
    let folder = tempfile::tempdir().unwrap();
    assert!(BagFolder::open(folder.path()).is_err());
    std::fs::write(folder.path().join("metadata.yaml"), "rosbag2_bagfile_information:\n").unwrap();
    for part in 0..12 {
        let bytes = Bag { second: 2 * part as u64, ..bag() }.counter([part, part]).bytes();
        std::fs::write(folder.path().join(format!("run_{part}.mcap")), bytes).unwrap();
    }
    let source = BagFolder::open(folder.path()).unwrap();
    let log = read_with(source, Dialect::default(), &Hints::default()).unwrap();
    assert!(log.episodes == 1 && log.columns["/count"].ends_with("9 9 10 10 11 11"), "{log:?}");
}
