//! A topic and its payload on each line, as `mosquitto_sub -v` writes them, perhaps after a time.

use super::{Line, LineSyntax, payload};
use crate::error::{Error, ErrorKind};
use crate::record::{Draft, TIME};
use crate::time;

fn parts(line: &str) -> Option<[&str; 3]> {
    let (first, rest) = line.trim().split_once(' ')?;
    if !time::is_datum(first) {
        return Some(["", first, rest]);
    }
    let (topic, payload) = rest.split_once(' ')?;
    Some([first, topic, payload])
}

pub fn is_line(line: &str) -> bool {
    parts(line).is_some_and(|[_, topic, payload]| {
        let is_one_value = payload.starts_with(['{', '[']) || !payload.contains([' ', '\t', ';']);
        topic.contains('/') && !topic.contains([',', ';', '\t', '|', '"']) && is_one_value
    })
}

pub struct Topics {
    /// Senders' clocks may disagree, so with several the time of arrival is taken where there is one.
    has_several_topics: bool,
}

impl Topics {
    pub fn new(first_lines: &[&str]) -> Self {
        let mut topics =
            first_lines.iter().filter_map(|line| parts(line)).map(|[_, topic, _]| topic);
        let first = topics.next();
        Self { has_several_topics: topics.any(|topic| Some(topic) != first) }
    }
}

impl LineSyntax for Topics {
    fn parse(&mut self, line: &str, draft: &mut Draft<'_>) -> Result<Line, Error> {
        let Some([arrival, topic, payload]) = parts(line) else {
            return Ok(Line::Damaged("it has no topic and payload".into()));
        };
        match payload::add(topic, topic, payload.trim(), draft) {
            Ok(_) if self.has_several_topics && !arrival.is_empty() => {
                draft.record.push(TIME, arrival)
            }
            Ok(time) => draft.record.push(TIME, time.as_deref().unwrap_or(arrival)),
            Err(error) if error.kind() == ErrorKind::TooLarge => return Err(error),
            Err(error) => return Ok(Line::Damaged(format!("the payload is {error}"))),
        }
        Ok(Line::Record)
    }
}
