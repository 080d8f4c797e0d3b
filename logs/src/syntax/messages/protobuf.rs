//! The wire format of Protocol Buffers: a series of numbered fields, which a schema gives meaning to.

use crate::error::Error;

#[derive(Clone, Copy)]
pub enum Field<'a> {
    Varint(u64),
    Fixed32([u8; 4]),
    Fixed64([u8; 8]),
    /// A string, bytes, or another message.
    Bytes(&'a [u8]),
}

fn take_varint(bytes: &mut &[u8]) -> Option<u64> {
    let mut value = 0;
    for shift in (0..u64::BITS).step_by(7) {
        let byte = *bytes.split_off_first()?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(value);
        }
    }
    None
}

fn take_field<'a>(bytes: &mut &'a [u8]) -> Option<(u64, Field<'a>)> {
    let key = take_varint(bytes)?;
    let (number, wire_type) = (key >> 3, key & 7);
    let field = match wire_type {
        0 => Field::Varint(take_varint(bytes)?),
        1 => Field::Fixed64(bytes.split_off(..8)?.try_into().ok()?),
        2 => {
            let length = usize::try_from(take_varint(bytes)?).ok()?;
            Field::Bytes(bytes.split_off(..length)?)
        }
        5 => Field::Fixed32(bytes.split_off(..4)?.try_into().ok()?),
        _ => return None,
    };
    Some((number, field))
}

/// Each field of a message, with its number.
pub fn fields(mut bytes: &[u8]) -> Result<Vec<(u64, Field<'_>)>, Error> {
    let mut fields = Vec::new();
    while !bytes.is_empty() {
        fields.push(take_field(&mut bytes).ok_or_else(|| Error::invalid("not Sparkplug B"))?);
    }
    Ok(fields)
}
