//! A buffer that sorts records by time, for logs that are not written in order. The records share one
//! string, to keep it small.

use super::record::Record;

/// A record with its place in time.
#[derive(Clone, Default)]
pub struct Entry {
    pub record: Record,
    /// Its time as the log spells it.
    pub time: String,
    pub seconds: f64,
    pub episode: u32,
}

#[derive(Clone, Copy)]
struct Head {
    seconds: f64,
    line: u64,
    episode: u32,
    /// Its parts: the time, and then each cell.
    first: u32,
    count: u32,
}

#[derive(Clone, Copy)]
struct Part {
    end: usize,
    field: u32,
}

#[derive(Default)]
pub struct Spool {
    text: String,
    parts: Vec<Part>,
    heads: Vec<Head>,
    served: usize,
    /// The heads that are in order and may be served.
    released: usize,
}

impl Spool {
    pub fn push(&mut self, entry: &Entry) {
        let (first, count) = (self.parts.len() as u32, entry.record.len() as u32 + 1);
        for (field, text) in [(0, entry.time.as_str())].into_iter().chain(entry.record.cells()) {
            self.text.push_str(text);
            self.parts.push(Part { end: self.text.len(), field: field as u32 });
        }
        let Entry { seconds, episode, .. } = *entry;
        self.heads.push(Head { seconds, line: entry.record.line, episode, first, count });
    }

    /// The cells and times that it holds.
    pub fn size(&self) -> usize {
        self.parts.len()
    }

    /// Puts all in order, and lets them be served. Unless it is the end, the newest quarter stays, to
    /// be sorted with what is yet to come.
    pub fn release(&mut self, is_newest_first: bool, is_end: bool) {
        if is_newest_first {
            self.heads.reverse();
        }
        let episode = |head: &Head| if is_newest_first { !head.episode } else { head.episode };
        self.heads
            .sort_by(|a, b| episode(a).cmp(&episode(b)).then(a.seconds.total_cmp(&b.seconds)));
        self.released = self.heads.len() - if is_end { 0 } else { self.heads.len() / 4 };
    }

    fn unpack(&self, head: Head, entry: &mut Entry) {
        let first = head.first as usize;
        let mut start = first.checked_sub(1).map_or(0, |before| self.parts[before].end);
        entry.record.clear();
        for (at, part) in self.parts[first..][..head.count as usize].iter().enumerate() {
            let text = &self.text[std::mem::replace(&mut start, part.end)..part.end];
            match at {
                0 => text.clone_into(&mut entry.time),
                _ => entry.record.push(part.field as usize, text),
            }
        }
        (entry.seconds, entry.episode, entry.record.line) = (head.seconds, head.episode, head.line);
    }

    /// Serves the next entry, if any is released.
    pub fn pop(&mut self, entry: &mut Entry) -> bool {
        if self.served < self.released {
            self.unpack(self.heads[self.served], entry);
            self.served += 1;
            return true;
        }
        if self.served > 0 {
            let spent = std::mem::take(self);
            for &head in &spent.heads[spent.served..] {
                spent.unpack(head, entry);
                self.push(entry);
            }
        }
        false
    }
}
