//! The roles that the names of columns imply.

use crate::cell::loose_key;
use crate::time;

/// Lists of names, the likeliest first, each without its spaces and punctuation.
pub const SENSOR: &str = "sensor sensorid sensorname entityid field tag tagname topic signal \
    variable metric item parameter key channel point name";
pub const VALUE: &str = "value val reading state payload";
/// What tells apart sensors of one name.
pub const DEVICE: &str = "site plant line station location room machine asset host node device \
    deviceid devicename measurement";
pub const QUALITY: &str = "quality status validity valid";
pub const UNIT: &str = "unit units uom unitofmeasure unitofmeasurement einheit unité unidad unità";
pub const EPISODE: &str = "episode episodeid run runid trial session";
const ROW_NUMBER: &str = " unnamed0 index idx row rowid id n no nr step tick seq sample record";

/// Single words in a name, which only add weight to what the shape of a log shows.
pub const KEY_WORDS: &str =
    "id name tag sensor device node topic series variable metric entity mac address";
pub const VALUE_WORDS: &str =
    "value val wert valeur valor valore waarde värde wartość значение 值 値";
pub const QUALITY_WORDS: &str = "quality validity";

pub fn has_word(name: &str, list: &str) -> bool {
    time::words(name).iter().any(|word| list.split(' ').any(|listed| listed == word))
}

pub fn is_among(name: &str, list: &str) -> bool {
    let key = loose_key(name);
    list.split(' ').any(|listed| listed == key)
}

/// The column that has the likeliest of the names in `list`.
pub fn find(columns: &[String], list: &str) -> Option<usize> {
    list.split(' ').find_map(|name| columns.iter().position(|column| loose_key(column) == name))
}

pub fn is_row_number_name(name: &str) -> bool {
    is_among(name, ROW_NUMBER) || time::words(name).last().is_some_and(|last| last == "seq")
}
