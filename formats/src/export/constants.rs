//! Writes a device model as Rust or C source: its bytes, and a constant for each column and value.
//! Users' text reaches that source only as identifiers.

use super::DeviceModel;
use super::source::{Identifiers, byte_rows, c_float, check_prefix, word};
use crate::Error;

pub enum Number {
    Index(usize),
    Reading(f32),
}

pub struct Constant {
    pub name: String,
    pub number: Number,
}

impl DeviceModel {
    /// The place of each column in a row, and the reading for each value of a discrete one. Their
    /// beginnings keep them apart from every fixed name.
    pub(super) fn constants(&self) -> Vec<Constant> {
        let (mut identifiers, mut constants) = (Identifiers::default(), Vec::new());
        for (at, channel) in self.channels.iter().enumerate() {
            let name =
                identifiers.fresh(&format!("at_{}", word(channel.name(), &(at + 1).to_string())));
            let stem = name["AT_".len()..].to_owned();
            constants.push(Constant { name, number: Number::Index(at) });
            for (value, (text, reading)) in channel.values().enumerate() {
                let name = identifiers
                    .fresh(&format!("is_{stem}_{}", word(text, &format!("value{}", value + 1))));
                constants.push(Constant { name, number: Number::Reading(reading) });
            }
        }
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
        Ok(format!(
            "/* A model, written by `apperceive export`. */\n#ifndef {prefix}_H\n#define {prefix}_H\n\n#include \"apperception.h\"\n\n{}\n#endif\n",
            self.c_definitions(&format!("{prefix}_DEVICE"))
        ))
    }
}
