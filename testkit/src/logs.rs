//! One small log in every format that is read: a pump and a level, in four rows two seconds apart.

macro_rules! samples {
    ($($name:literal),*) => { [$(($name, include_bytes!(concat!("../logs/", $name)).as_slice())),*] };
}

/// Each file's name and bytes.
pub const SAMPLES: [(&str, &[u8]); 20] = samples![
    "banner.dat",
    "chunked.mcap",
    "damaged.csv",
    "dump.vcd",
    "events.csv",
    "influx.lp",
    "lines.jsonl",
    "lz4.mcap",
    "messages.txt",
    "pairs.txt",
    "scope.csv",
    "spaces.txt",
    "split.csv",
    "table.arff",
    "table.csv",
    "table.csv.gz",
    "table.xlsx",
    "topics.mcap",
    "topics.txt",
    "untidy.xlsx"
];
