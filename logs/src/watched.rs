//! The columns to keep from a source that carries much else, such as a shared broker.
//!
//! Memory depends on the watched columns alone, however many other names go by.

use crate::cell::loose_key;

#[derive(Clone)]
pub struct Watched {
    /// In order of their keys, so that the columns under one topic lie together.
    columns: Vec<Column>,
    has_positions: bool,
}

#[derive(Clone)]
struct Column {
    name: String,
    /// The name without case and punctuation.
    key: String,
    /// The name under which it was first heard.
    spelling: Option<String>,
    /// Once it has been heard under its exact name, names that are only alike no longer count.
    was_heard_exactly: bool,
}

impl Watched {
    pub fn new(names: &[String]) -> Self {
        let column = |name: &String| Column {
            name: name.clone(),
            key: loose_key(name),
            spelling: None,
            was_heard_exactly: false,
        };
        let mut columns: Vec<_> = names.iter().map(column).collect();
        columns.sort_by(|column, other| column.key.cmp(&other.key));
        Self { columns, has_positions: names.iter().any(|name| name.contains('[')) }
    }

    fn first_at_or_after(&self, key: &str) -> usize {
        self.columns.partition_point(|column| column.key.as_str() < key)
    }

    /// The one spelling of the watched column that `name` stands for, if there is such a column.
    pub fn find(&mut self, name: &str) -> Option<&str> {
        let key = loose_key(name);
        let first = self.first_at_or_after(&key);
        let count = self.columns[first..].iter().take_while(|column| column.key == key).count();
        let alike = &mut self.columns[first..first + count];
        let column = match alike.iter().position(|column| column.name == name) {
            Some(exact) => &mut alike[exact],
            None if count == 1 && !key.is_empty() && !alike[0].was_heard_exactly => &mut alike[0],
            None => return None,
        };
        column.was_heard_exactly = column.name == name;
        Some(column.spelling.get_or_insert_with(|| name.into()))
    }

    /// Whether some column's name starts with this topic.
    pub fn has_any_under(&self, topic: &str) -> bool {
        let key = loose_key(topic);
        let first = self.columns.get(self.first_at_or_after(&key));
        first.is_some_and(|column| column.key.starts_with(&key))
    }

    /// Whether every column's name does.
    pub fn has_all_under(&self, topic: &str) -> bool {
        let key = loose_key(topic);
        let ends = [self.columns.first(), self.columns.last()];
        ends.into_iter().flatten().all(|column| column.key.starts_with(&key))
    }

    /// Whether some column is named by its position in a list, as `values[2].v` is.
    pub fn has_positions(&self) -> bool {
        self.has_positions
    }
}
