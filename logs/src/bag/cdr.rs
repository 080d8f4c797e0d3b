//! Decodes a ROS 2 message from CDR, by its definition.

use super::definitions::{Definitions, Kind, Repeat};
use crate::error::Error;
use crate::limits;
use crate::record::Draft;

/// Deeper than any real message. A definition that holds itself would otherwise never end.
const DEEPEST: usize = 16;

enum Fault {
    /// The bytes do not fit the definition.
    Misfit,
    Refused(Error),
}

struct Cursor<'a, 'd> {
    definitions: &'a Definitions,
    bytes: &'a [u8],
    at: usize,
    is_big_endian: bool,
    draft: &'a mut Draft<'d>,
}

/// Adds the message's fields, and says whether it fits its definition.
pub fn decode(
    topic: &str,
    definitions: &Definitions,
    message: &[u8],
    draft: &mut Draft<'_>,
) -> Result<bool, Error> {
    let [0, order @ (0 | 1), _, _, bytes @ ..] = message else { return Ok(false) };
    let mut cursor = Cursor { definitions, bytes, at: 0, is_big_endian: *order == 0, draft };
    match cursor.value(Kind::Message(0), Some(topic), 0) {
        Ok(()) => Ok(true),
        Err(Fault::Misfit) => Ok(false),
        Err(Fault::Refused(error)) => Err(error),
    }
}

impl<'a> Cursor<'a, '_> {
    fn take(&mut self, count: usize) -> Result<&'a [u8], Fault> {
        let taken =
            self.bytes.get(self.at..).and_then(|rest| rest.get(..count)).ok_or(Fault::Misfit)?;
        self.at += count;
        Ok(taken)
    }

    /// The bits of a number, which is aligned to its own size.
    fn bits(&mut self, size: usize) -> Result<u64, Fault> {
        self.at = self.at.next_multiple_of(size);
        let bytes = self.take(size)?.iter();
        let add = |sum: u64, &byte: &u8| sum << 8 | u64::from(byte);
        Ok(if self.is_big_endian { bytes.fold(0, add) } else { bytes.rfold(0, add) })
    }

    /// Reads one value, and adds it unless it has no name.
    fn value(&mut self, kind: Kind, name: Option<&str>, depth: usize) -> Result<(), Fault> {
        let text = match kind {
            Kind::Message(index) => return self.message(index, name, depth),
            Kind::Bool => (self.bits(1)? != 0).to_string(),
            Kind::Unsigned(size) => self.bits(size)?.to_string(),
            Kind::Signed(size) => {
                let unused = 64 - 8 * size;
                (((self.bits(size)? << unused) as i64) >> unused).to_string()
            }
            Kind::Float(4) => f32::from_bits(self.bits(4)? as u32).to_string(),
            Kind::Float(_) => f64::from_bits(self.bits(8)?).to_string(),
            Kind::Text => {
                let length = self.bits(4)? as usize;
                String::from_utf8_lossy(self.take(length)?).trim_end_matches('\0').to_owned()
            }
        };
        name.map_or(Ok(()), |name| self.draft.add(name, &text).map_err(Fault::Refused))
    }

    fn message(&mut self, index: usize, name: Option<&str>, depth: usize) -> Result<(), Fault> {
        let fields =
            self.definitions.0.get(index).filter(|_| depth < DEEPEST).ok_or(Fault::Misfit)?;
        let start = self.at;
        for field in fields {
            // The one field of a plain message, such as `std_msgs/Bool`, is the topic's own value.
            let is_whole = fields.len() == 1 && field.name == "data";
            let path =
                |name: &str| if is_whole { name.into() } else { format!("{name}.{}", field.name) };
            let mut name = name.filter(|_| !field.is_stamp).map(path);
            let count = match field.repeat {
                Repeat::Once => {
                    self.value(field.kind, name.as_deref(), depth + 1)?;
                    continue;
                }
                Repeat::Fixed(count) => count,
                Repeat::Sequence => self.bits(4)? as usize,
            };
            if let Some(name) = name.take_if(|_| count > limits::ARRAY_LENGTH) {
                self.draft.leave_out_array(&name);
            }
            self.array(field.kind, count, name.as_deref(), depth + 1)?;
        }
        // An empty message takes a byte. So every value uses some, and the work is bounded by the size.
        if self.at == start { self.take(1).map(drop) } else { Ok(()) }
    }

    fn array(
        &mut self,
        kind: Kind,
        count: usize,
        name: Option<&str>,
        depth: usize,
    ) -> Result<(), Fault> {
        if let (None, 1.., Kind::Unsigned(size) | Kind::Signed(size) | Kind::Float(size)) =
            (name, count, kind)
        {
            self.at = self.at.next_multiple_of(size);
            return self.take(count.saturating_mul(size)).map(drop);
        }
        let element = |at: usize| name.map(|name| format!("{name}[{at}]"));
        (0..count).try_for_each(|at| self.value(kind, element(at).as_deref(), depth))
    }
}
