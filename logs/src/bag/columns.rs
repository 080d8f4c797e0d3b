//! Names each value of a message as a column: the topic, and then the path to the value.
//!
//! A place in a list seldom means the same from one message to the next, since several nodes may publish
//! on a topic. So an element is known by its name wherever one comes with it:
//!
//! | a message with | gives |
//! |---|---|
//! | a list of names beside other lists, as `JointState` has | `/joint_states.elbow.position` |
//! | a list of messages that each have a name, as `TFMessage` has | `/tf.gripper.transform.rotation.w` |
//! | a list of keys and values, as `DiagnosticStatus` has | `/diagnostics.battery.values.volts` |
//! | any other list | `/drive.faults[0]` |
//!
//! A named element keeps its value while messages leave it out. A numbered one is missing once its list is
//! shorter.

use super::value::{Fields, Value};
use crate::record::Draft;
use crate::{limits, names, time};
use hashbrown::{HashMap, HashSet};

/// The last word of a field that names things, the surest first.
const NAMING_WORDS: [&str; 4] = ["name", "key", "id", "label"];
/// Words in a field that says how something is, and so does not name it.
const STATE_WORDS: &str = "state states status statuses mode modes message messages msg text error errors \
    fault faults warning warnings value values data unit units type types description";

/// The columns of one topic.
#[derive(Default)]
pub struct Columns {
    count: usize,
    /// The columns that each numbered list filled last time, by its path.
    numbered: HashMap<String, Vec<usize>>,
    /// For each list of strings whose field does not say that they are names, whether they are.
    are_names: HashMap<String, bool>,
}

impl Columns {
    pub fn add(&mut self, topic: &str, message: &Value<'_>, draft: &mut Draft<'_>) {
        Walk { topic, columns: self, draft }.value(topic, message, &[]);
    }
}

struct Walk<'a, 'd> {
    topic: &'a str,
    columns: &'a mut Columns,
    draft: &'a mut Draft<'d>,
}

/// How surely a field's name says that it names things. Less is surer.
fn naming_rank(field: &str) -> Option<usize> {
    let last = time::words(field).pop()?;
    NAMING_WORDS.iter().position(|&word| word == last.trim_end_matches('s'))
}

/// The strings of a list that holds some.
fn strings<'v>(value: &'v Value<'_>) -> Option<Vec<&'v str>> {
    let Value::List(items) = value else { return None };
    let string = |item: &'v Value<'_>| item.text().filter(|_| matches!(item, Value::Text(_)));
    items.iter().map(string).collect::<Option<Vec<_>>>().filter(|texts| !texts.is_empty())
}

/// The field that names a message in a list: a string or a number that is called so, or else a first field
/// that is a string.
fn key_field(fields: &Fields<'_>) -> Option<usize> {
    let rank = |(at, (name, value)): (usize, &(std::borrow::Cow<'_, str>, Value<'_>))| match value {
        Value::Text(_) if at == 0 && !names::has_word(name, STATE_WORDS) => {
            Some((naming_rank(name).unwrap_or(NAMING_WORDS.len()), at))
        }
        Value::Text(_) => Some((naming_rank(name)?, at)),
        Value::Scalar(_) if name == "id" => Some((NAMING_WORDS.len() + 1, at)),
        _ => None,
    };
    fields.iter().enumerate().filter_map(rank).min().map(|(_, at)| at).filter(|_| fields.len() > 1)
}

/// Makes names distinct: an empty one becomes its place, and a repeated one is numbered.
fn distinct<'n>(names: impl Iterator<Item = &'n str>) -> Vec<String> {
    let mut uses = HashMap::<&str, usize>::new();
    let unique = |(at, name): (usize, &'n str)| match *uses
        .entry(name)
        .and_modify(|count| *count += 1)
        .or_insert(1)
    {
        _ if name.is_empty() => at.to_string(),
        1 => name.to_owned(),
        count => format!("{name} ({count})"),
    };
    names.enumerate().map(unique).collect()
}

/// Whether a list has an element for each of `count` names. Elements that hold lists with no names, as the
/// points of a trajectory do, have the names' elements inside them.
fn is_parallel(items: &[Value<'_>], count: usize) -> bool {
    let holds_unnamed_lists = |fields: &Fields<'_>| {
        fields.iter().any(|(_, value)| matches!(value, Value::List(_)))
            && !fields
                .iter()
                .any(|(name, value)| matches!(value, Value::List(_)) && naming_rank(name).is_some())
    };
    items.len() == count
        && !matches!(&items[0], Value::Message(fields) if holds_unnamed_lists(fields))
}

impl Walk<'_, '_> {
    fn cell(&mut self, name: &str, text: &str) {
        let column = self.draft.fields.get(name).or_else(|| {
            let has_room =
                self.columns.count < limits::TOPIC_COLUMNS && name.len() <= limits::NAME_BYTES;
            self.columns.count += usize::from(has_room);
            has_room.then(|| self.draft.fields.id(name).ok()).flatten()
        });
        match column {
            Some(column) => self.draft.record.push(column, text),
            None => self.draft.notes.warn(format!(
                "Left out some fields of {}, which are past the limit of {} columns for a topic or {} for a log.",
                self.topic,
                limits::TOPIC_COLUMNS,
                limits::COLUMNS
            )),
        }
    }

    /// `names` are those of an enclosing message, for lists that run parallel to them.
    fn value(&mut self, path: &str, value: &Value<'_>, names: &[String]) {
        match value {
            Value::Scalar(text) | Value::Text(text) => self.cell(path, text),
            Value::Message(fields) => self.message(path, fields, None, names),
            Value::List(items) => self.list(path, path, items, names),
            Value::LongList => self.long_list(path),
        }
    }

    /// Whether a user or a theory knows a list's elements by their places.
    fn is_wanted_by_place(&self, list: &str) -> bool {
        let is_element =
            |name: &String| name.strip_prefix(list).is_some_and(|rest| rest.starts_with('['));
        self.draft.fields.wanted.iter().any(is_element)
    }

    /// The field that lists names for the message's other lists, and the names.
    fn names_in(&mut self, path: &str, fields: &Fields<'_>) -> Option<(usize, Vec<String>)> {
        let lists = fields
            .iter()
            .enumerate()
            .filter_map(|(at, (name, value))| Some((at, name, strings(value)?)));
        let (at, field, texts) = lists.min_by_key(|(_, name, _)| naming_rank(name).is_none())?;
        let is_as_long = |(_, value): &(_, Value<'_>)| matches!(value, Value::List(items) if items.len() == texts.len());
        let has_company = || {
            fields
                .iter()
                .filter(|(_, value)| matches!(value, Value::List(_) | Value::Message(_)))
                .count()
                > 1
        };
        // The first message settles it, so that a list is not named in some messages and numbered in others.
        let look_like_names = || {
            !names::has_word(field, STATE_WORDS)
                && texts.iter().collect::<HashSet<_>>().len() == texts.len()
                && fields[at + 1..].iter().any(is_as_long)
        };
        let are_names = match naming_rank(field) {
            Some(_) => has_company(),
            None if self.columns.are_names.len() >= limits::TOPIC_COLUMNS => false,
            None => *self.columns.are_names.entry_ref(path).or_insert_with(look_like_names),
        };
        are_names.then(|| (at, distinct(texts.into_iter())))
    }

    /// Adds all fields but the `key`, which is in the path already.
    fn message(
        &mut self,
        path: &str,
        fields: &Fields<'_>,
        key: Option<usize>,
        outer_names: &[String],
    ) {
        let listed = self.names_in(path, fields);
        let names = listed.as_ref().map_or(outer_names, |(_, names)| names);
        let is_alone = fields.len() - usize::from(key.is_some()) == 1;
        for (at, (field, value)) in fields.iter().enumerate().filter(|&(at, _)| Some(at) != key) {
            // The one field of `std_msgs/Bool`, or the value of a key, needs no name of its own.
            let is_whole = is_alone && (field == "data" || (key.is_some() && field == "value"));
            let inner = if is_whole { path.to_owned() } else { format!("{path}.{field}") };
            let Value::List(items) = value else {
                self.value(&inner, value, names);
                continue;
            };
            let lists_names = listed.as_ref().is_some_and(|&(field, _)| field == at)
                || (items.is_empty() && naming_rank(field).is_some());
            if lists_names || (!names.is_empty() && is_parallel(items, names.len())) {
                for (name, item) in names.iter().zip(items).filter(|_| !lists_names) {
                    self.value(&format!("{path}.{name}.{field}"), item, &[]);
                }
                if self.is_wanted_by_place(&inner) {
                    self.numbered(&inner, items, &[]);
                }
            } else {
                // A publisher that has no efforts to report sends an empty list.
                for name in names.iter().filter(|_| items.is_empty()) {
                    let column = self.draft.fields.get(&format!("{path}.{name}.{field}"));
                    column.into_iter().for_each(|column| self.draft.record.push(column, ""));
                }
                self.list(&inner, if is_alone { path } else { &inner }, items, names);
            }
        }
    }

    /// Elements that have names go under `named_path`.
    fn list(&mut self, path: &str, named_path: &str, items: &[Value<'_>], names: &[String]) {
        let elements = items
            .iter()
            .map(|item| match item {
                Value::Message(fields) => Some((fields, key_field(fields)?)),
                _ => None,
            })
            .collect::<Option<Vec<_>>>();
        let Some(elements) =
            elements.filter(|elements| !elements.is_empty() && !self.is_wanted_by_place(path))
        else {
            return self.numbered(path, items, names);
        };
        let keys = distinct(elements.iter().map(|&(fields, key)| {
            let (_, name) = &fields[key];
            name.text().unwrap_or("")
        }));
        for (name, (fields, key)) in keys.iter().zip(elements) {
            self.message(&format!("{named_path}.{name}"), fields, Some(key), &[]);
        }
    }

    fn long_list(&mut self, path: &str) {
        self.draft.leave_out_array(path);
        self.numbered(path, &[], &[]);
    }

    fn numbered(&mut self, path: &str, items: &[Value<'_>], names: &[String]) {
        if items.len() > limits::ARRAY_LENGTH {
            return self.long_list(path);
        }
        let first_cell = self.draft.record.len();
        for (at, item) in items.iter().enumerate() {
            self.value(&format!("{path}[{at}]"), item, names);
        }
        let filled: Vec<_> = self.draft.record.fields_from(first_cell).collect();
        let before = self.columns.numbered.get(path).map_or(&[][..], Vec::as_slice);
        if before != filled {
            before
                .iter()
                .filter(|column| !filled.contains(column))
                .for_each(|&column| self.draft.record.push(column, ""));
            self.columns.numbered.insert(path.to_owned(), filled);
        }
    }
}
