//! Decodes a ROS 2 message from CDR, the encoding of DDS, by its definition.

use super::definitions::{Definitions, Kind, Repeat};
use super::value::Value;
use crate::limits;

/// Deeper than any real message. A definition that holds itself would otherwise never end.
const DEEPEST: usize = 16;
/// More values in one message than there could be columns for. This bounds the memory that it takes.
const MOST_VALUES: usize = 16 * limits::COLUMNS;

struct Cursor<'b, 'd> {
    definitions: &'d Definitions,
    bytes: &'b [u8],
    at: usize,
    is_big_endian: bool,
    values: usize,
    /// The longest list of strings so far. They may be names, and then a list of numbers can be as long.
    most_names: usize,
}

/// The message, or what is wrong with it.
pub fn decode<'d>(definitions: &'d Definitions, message: &[u8]) -> Result<Value<'d>, &'static str> {
    let (is_big_endian, bytes) = match message {
        [0, order @ (0 | 1), _, _, bytes @ ..] => (*order == 0, bytes),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => {
            return Err("each is packed with zstd: unpack the bag with `ros2 bag convert`");
        }
        _ => return Err("they are not in plain CDR"),
    };
    let mut cursor = Cursor { definitions, bytes, at: 0, is_big_endian, values: 0, most_names: 0 };
    let value = cursor.value(Kind::Message(0), true, 0);
    // Up to three bytes of padding may hold anything. More would be fields that the definition lacks.
    let is_whole = bytes.iter().skip(cursor.at + 3).all(|&byte| byte == 0);
    value.filter(|_| is_whole).ok_or("they do not fit the bag's definition of their type")
}

impl<'b, 'd> Cursor<'b, 'd> {
    fn take(&mut self, count: usize) -> Option<&'b [u8]> {
        let taken = self.bytes.get(self.at..)?.get(..count)?;
        self.at += count;
        Some(taken)
    }

    /// The bits of a number, which is aligned to its own size.
    fn bits(&mut self, size: usize) -> Option<u64> {
        self.at = self.at.next_multiple_of(size);
        let bytes = self.take(size)?.iter();
        let add = |sum: u64, &byte: &u8| sum << 8 | u64::from(byte);
        Some(if self.is_big_endian { bytes.fold(0, add) } else { bytes.rfold(0, add) })
    }

    /// Reads one value. Unless it `is_kept`, it is only stepped over.
    fn value(&mut self, kind: Kind, is_kept: bool, depth: usize) -> Option<Value<'d>> {
        self.values += usize::from(is_kept);
        let text = match kind {
            _ if self.values > MOST_VALUES => return None,
            Kind::Message(index) => return self.message(index, is_kept, depth),
            Kind::Text => {
                let length = self.bits(4)? as usize;
                let text = String::from_utf8_lossy(self.take(length)?);
                return Some(Value::Text(text.trim_end_matches('\0').to_owned()));
            }
            Kind::Bool => (self.bits(1)? != 0).to_string(),
            Kind::Unsigned(size) => self.bits(size)?.to_string(),
            Kind::Signed(size) => {
                let unused = 64 - 8 * size;
                (((self.bits(size)? << unused) as i64) >> unused).to_string()
            }
            Kind::Float(4) => f32::from_bits(self.bits(4)? as u32).to_string(),
            Kind::Float(_) => f64::from_bits(self.bits(8)?).to_string(),
        };
        Some(Value::Scalar(text))
    }

    fn message(&mut self, index: usize, is_kept: bool, depth: usize) -> Option<Value<'d>> {
        let (start, mut values) = (self.at, Vec::new());
        for field in self.definitions.messages.get(index).filter(|_| depth < DEEPEST)? {
            let is_kept = is_kept && !field.is_stamp;
            let value = match field.repeat {
                Repeat::Once => self.value(field.kind, is_kept, depth + 1)?,
                Repeat::Fixed(count) => self.list(field.kind, count, is_kept, depth + 1)?,
                Repeat::Sequence => {
                    let count = self.bits(4)? as usize;
                    self.list(field.kind, count, is_kept, depth + 1)?
                }
            };
            values.extend(is_kept.then(|| (field.name.as_str().into(), value)));
        }
        // An empty message takes a byte. So every value uses some, and the work is bounded by the size.
        if self.at == start {
            self.take(1)?;
        }
        Some(Value::Message(values))
    }

    fn list(&mut self, kind: Kind, count: usize, is_kept: bool, depth: usize) -> Option<Value<'d>> {
        let may_be_named = match kind {
            Kind::Text => true,
            Kind::Message(index) => {
                self.definitions.messages.get(index)?.iter().any(|field| field.kind == Kind::Text)
            }
            _ => false,
        };
        let most = if may_be_named {
            limits::TOPIC_COLUMNS
        } else {
            limits::ARRAY_LENGTH.max(self.most_names)
        };
        if is_kept && count <= most {
            self.most_names = self.most_names.max(if kind == Kind::Text { count } else { 0 });
            return (0..count)
                .map(|_| self.value(kind, true, depth))
                .collect::<Option<_>>()
                .map(Value::List);
        }
        if let (1.., Kind::Unsigned(size) | Kind::Signed(size) | Kind::Float(size)) = (count, kind)
        {
            self.at = self.at.next_multiple_of(size);
            self.take(count.saturating_mul(size))?;
        } else {
            (0..count).try_for_each(|_| self.value(kind, false, depth).map(drop))?;
        }
        Some(Value::LongList)
    }
}
