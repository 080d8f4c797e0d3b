//! Turns users' text into identifiers, comments and strings that are safe in generated source.

use crate::Error;
use crate::invent::unused;
use crate::names::is_name;
use hashbrown::HashSet;

/// Hands out names in capitals, each of them once.
#[derive(Default)]
pub struct Identifiers(HashSet<String>);

impl Identifiers {
    pub fn reserve(&mut self, name: &str) {
        self.0.insert(name.into());
    }

    pub fn fresh(&mut self, wanted: &str) -> String {
        let name = unused(&wanted.to_uppercase(), |name| self.0.contains(name));
        self.reserve(&name);
        name
    }
}

/// Any text in at most `longest` Latin capitals, digits and underscores, or `fallback` if it has none.
pub fn word(text: &str, longest: usize, fallback: &str) -> String {
    let latin = deunicode::deunicode_with_tofu(text, " ");
    let signed = latin.strip_prefix('-').map_or(latin.clone(), |rest| format!("minus {rest}"));
    let parts: Vec<_> = signed
        .split(|letter: char| !letter.is_ascii_alphanumeric())
        .filter(|part| !part.is_empty())
        .collect();
    let word: String = parts.join("_").chars().take(longest).collect();
    if word.is_empty() { fallback.into() } else { word.trim_end_matches('_').to_uppercase() }
}

pub fn check_prefix(prefix: &str) -> Result<(), Error> {
    match is_name(&prefix.to_uppercase(), true) {
        true => Ok(()),
        false => Err(Error::invalid(
            "a prefix starts with a letter, and goes on with letters, digits or _",
        )),
    }
}

/// A binary model's own checksum, which is its last four bytes.
pub fn checksum(model: &[u8]) -> u32 {
    model.last_chunk().copied().map_or(0, u32::from_le_bytes)
}

/// Opens the include guard of a model's header. An ordinary guard would drop a second model with the same
/// prefix in silence, and its firmware would watch with the first.
pub fn include_guard(prefix: &str, suffix: &str, model: &[u8]) -> String {
    let (guard, checksum) = (format!("{prefix}_{suffix}"), checksum(model));
    format!(
        "#if defined({guard}) && {guard} + 0 != {checksum:#010x}ul\n\
         #error \"Another model has the prefix {prefix}. Export one of them with another --prefix.\"\n\
         #elif !defined({guard})\n#define {guard} {checksum:#010x}ul\n"
    )
}

/// Text for a comment of one line, in C or Rust. Nothing in it can end the comment, join lines, form a
/// trigraph, or turn the direction of writing.
pub fn comment(text: &str) -> String {
    let mut safe = String::new();
    for letter in text.chars() {
        let pair = (safe.chars().next_back().unwrap_or(' '), letter);
        if matches!(pair, ('*', '/') | ('/', '*') | ('?', '?')) {
            safe.push(' ');
        }
        let is_layout = matches!(letter, '\u{200e}' | '\u{200f}' | '\u{61c}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        safe.push(if letter.is_control() || is_layout { ' ' } else { letter });
    }
    safe
}

/// A C string of plain ASCII, with every other byte in octal.
pub fn c_string(text: &str) -> String {
    let spell = |byte: u8| match byte {
        b'"' | b'\\' | b'?' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", text.bytes().map(spell).collect::<String>())
}

/// A C literal. C99 has none for infinity without a library, so the largest number stands for it.
pub fn c_float(number: f32) -> String {
    match number {
        f32::INFINITY => "FLT_MAX".into(),
        f32::NEG_INFINITY => "-FLT_MAX".into(),
        _ => format!("{number:?}f"),
    }
}

/// The items of an array of bytes.
pub fn byte_rows(bytes: &[u8]) -> String {
    let row = |bytes: &[u8]| {
        format!("   {}\n", bytes.iter().map(|byte| format!(" {byte:#04x},")).collect::<String>())
    };
    bytes.chunks(16).map(row).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text() {
        assert_eq!(comment("a*/b/*c\n??/"), "a* /b/ *c ? ?/");
        assert_eq!(c_string("\"ü\\??/\n1"), r#""\"\303\274\\\?\?/\0121""#);
        assert_eq!(
            ["клапан", "-1.5", "*/"].map(|text| word(text, 24, "X")),
            ["KLAPAN", "MINUS_1_5", "X"]
        );
    }
}
