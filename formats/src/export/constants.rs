//! Writes a device model as Rust or C source: its bytes, and a constant for each column and value.
//! Users' text reaches that source only as identifiers.

use super::DeviceModel;
use super::source::{Identifiers, byte_rows, c_float, check_prefix, include_guard, word};
use crate::Error;
use apperception_core::device::tables::fingerprint;
use hashbrown::HashMap;

/// Firmware may use names whose words were cut to this many letters, so those stay beside the whole ones.
const SHORT_WORD: usize = 24;

#[derive(Clone, Copy)]
pub enum Number {
    Index(usize),
    Reading(f32),
}

pub struct Constant {
    pub name: String,
    pub number: Number,
}

/// How often each name comes up.
fn uses(constants: &[Constant]) -> HashMap<String, usize> {
    let mut uses = HashMap::new();
    constants.iter().for_each(|constant| *uses.entry(constant.name.clone()).or_default() += 1);
    uses
}

impl DeviceModel {
    /// A constant for each column and value, with words of at most `longest` letters. Names may clash.
    fn plain_constants(&self, longest: usize) -> Vec<Constant> {
        let mut constants = Vec::new();
        for (at, channel) in self.channels.iter().enumerate() {
            let stem = word(channel.name(), longest, &(at + 1).to_string());
            constants.push(Constant { name: format!("AT_{stem}"), number: Number::Index(at) });
            for (value, (text, reading)) in channel.values().enumerate() {
                let value = word(text, longest, &format!("VALUE{}", value + 1));
                constants.push(Constant {
                    name: format!("IS_{stem}_{value}"),
                    number: Number::Reading(reading),
                });
            }
        }
        constants
    }

    /// The place of each column in a row, and the reading for each value of a discrete one. Their
    /// beginnings keep them apart from every fixed name.
    ///
    /// No name changes its meaning when columns are reordered: names that would clash all end in a
    /// checksum of their exact text, and none keeps the plain form.
    pub(super) fn constants(&self) -> Vec<Constant> {
        let texts = self.channels.iter().flat_map(|channel| {
            let values = channel.spellings().map(|text| format!("{}\0{text}", channel.name()));
            [channel.name().to_owned()].into_iter().chain(values)
        });
        let (mut constants, short) =
            (self.plain_constants(usize::MAX), self.plain_constants(SHORT_WORD));
        let (whole_uses, short_uses, mut identifiers) =
            (uses(&constants), uses(&short), Identifiers::default());
        for (Constant { name, .. }, text) in constants.iter_mut().zip(texts) {
            if whole_uses[name] > 1 {
                *name += &format!("_{:08X}", fingerprint(text.as_bytes()));
            }
            *name = identifiers.fresh(name);
        }
        let is_clear = |short: &Constant| {
            short_uses[&short.name] == 1 && !whole_uses.contains_key(&short.name)
        };
        constants.extend(short.into_iter().filter(is_clear));
        constants
    }

    fn sizes(&self) -> Vec<(&'static str, usize)> {
        let mut sizes =
            vec![("COLUMNS", self.channels.len()), ("STORAGE_WORDS", self.storage_words())];
        sizes.extend((!self.has_steps()).then_some(("CALIBRATION_WORDS", self.calibration_words)));
        sizes
    }

    pub(super) fn rust_module(&self) -> String {
        let mut body = format!(
            "pub static BYTES: [u8; {}] = [\n{}];\n",
            self.bytes().len(),
            byte_rows(self.bytes())
        );
        body += &format!("pub const FINGERPRINT: u32 = {:#010x};\n", self.fingerprint());
        body += &format!("pub const HAS_LAWS: bool = {};\n", !self.has_steps());
        for (name, size) in self.sizes() {
            body += &format!("pub const {name}: usize = {size};\n");
        }
        for Constant { name, number } in self.constants() {
            body += &match number {
                Number::Index(at) => format!("pub const {name}: usize = {at};\n"),
                Number::Reading(reading) => {
                    format!("pub const {name}: f32 = {reading:?};\n")
                }
            };
        }
        let indented: String = body.lines().map(|line| format!("    {line}\n")).collect();
        format!(
            "/// For `apperception_core::device`. `AT_` is a column's place in a row, and `IS_` a value's reading.\npub mod device {{\n{indented}}}\n"
        )
    }

    /// A Rust module, for `apperception_core::device`.
    pub fn to_rust(&self) -> String {
        format!(
            "//! A model, written by `apperceive export`.\n#![allow(dead_code)]\n\n{}",
            self.rust_module()
        )
    }

    pub(super) fn c_constants(&self, stem: &str) -> String {
        let line = |Constant { name, number }| match number {
            Number::Index(at) => format!("#define {stem}_{name} {at}\n"),
            Number::Reading(reading) => {
                format!("#define {stem}_{name} ({})\n", c_float(reading))
            }
        };
        let lines: String = self.constants().into_iter().map(line).collect();
        format!("/* AT_ is a column's place in a row, and IS_ a value's reading. */\n{lines}")
    }

    pub(super) fn c_definitions(&self, stem: &str) -> String {
        let mut source = String::from("/* For apc_watch_load. */\n");
        source += &format!(
            "static const uint8_t {stem}_BYTES[{}] = {{\n{}}};\n",
            self.bytes().len(),
            byte_rows(self.bytes())
        );
        source += &format!("#define {stem}_FINGERPRINT {:#010x}ul\n", self.fingerprint());
        for (name, size) in self.sizes() {
            source += &format!("#define {stem}_{name} {size}\n");
        }
        source + &self.c_constants(stem)
    }

    /// A header for the C library, whose names start with `prefix`.
    ///
    /// # Errors
    ///
    /// If `prefix` is not a C identifier.
    pub fn to_c(&self, prefix: &str) -> Result<String, Error> {
        check_prefix(prefix)?;
        let prefix = prefix.to_uppercase();
        let guard = include_guard(&prefix, "H", self.bytes());
        Ok(format!(
            "/* A model, written by `apperceive export`. */\n{guard}\n#include \"apperception.h\"\n\n{}\n#endif\n",
            self.c_definitions(&format!("{prefix}_DEVICE"))
        ))
    }
}
