//! A theory as a binary model, bare or inside Rust or C source with named constants.

mod c;
mod calibrated;
mod constants;
mod device;
mod ground;
mod source;

use crate::table::encode::{column_name, value_slug};
use crate::{Error, TheoryFile};
use apperception_core::{Atom, Model, Monitor};
pub use device::DeviceModel;
use source::{Identifiers, byte_rows, check_prefix, include_guard};

enum Constant {
    Size(usize),
    Predicate(u16),
    Object(u16),
    Atom(Atom),
    Atoms(Vec<Atom>),
    Numbers(Vec<f32>),
}

/// A theory made ready for firmware.
pub struct Export {
    bytes: Vec<u8>,
    monitor_words: usize,
    /// Names in capitals. They come from the theory's own names, so users' text never reaches source.
    constants: Vec<(String, Constant)>,
    device: Option<DeviceModel>,
    /// The length of the format 1 model, which the device model follows.
    format_1_length: usize,
}

impl Export {
    /// Encodes the theory, and names its constants.
    ///
    /// # Errors
    ///
    /// If the theory is too large for a monitor.
    pub fn new(theory: &TheoryFile) -> Result<Self, Error> {
        let (statements, names) = (theory.statements(), theory.names());
        let mut bytes = vec![0; Model::bytes_needed(statements, theory.tolerance())];
        Model::write(statements, theory.tolerance(), &mut bytes).map_err(Error::invalid)?;
        let monitor_words = Monitor::storage_needed(statements).map_err(Error::invalid)?;
        let mut constants = vec![
            ("STATEMENTS".into(), Constant::Size(statements.len())),
            ("MONITOR_WORDS".into(), Constant::Size(monitor_words)),
        ];
        for (column, at) in theory.schema().into_iter().flat_map(|schema| schema.columns()).zip(0..)
        {
            let name = column_name(column, at);
            constants.extend(column.atoms().enumerate().map(|(value, atom)| {
                (format!("{name}_{}", value_slug(column, value)), Constant::Atom(atom))
            }));
            constants.push((format!("{name}_values"), Constant::Atoms(column.atoms().collect())));
            constants.extend(
                Some(column.thresholds())
                    .filter(|cuts| !cuts.is_empty())
                    .map(|cuts| (format!("{name}_thresholds"), Constant::Numbers(cuts))),
            );
        }
        constants.extend(names.predicate_ids().map(|id| {
            (format!("predicate_{}", names.predicate_name(id)), Constant::Predicate(id.0))
        }));
        constants.extend(
            names
                .type_ids()
                .flat_map(|of| names.objects(of).iter().zip(0..))
                .map(|(name, id)| (format!("object_{name}"), Constant::Object(id))),
        );
        let mut identifiers = Identifiers::default();
        ["BYTES", "H"].into_iter().for_each(|name| identifiers.reserve(name));
        constants.iter_mut().for_each(|(name, _)| *name = identifiers.fresh(name));
        // Rules too large to fill in still run as format 1.
        let (device, format_1_length) = (DeviceModel::of_steps(theory).ok(), bytes.len());
        bytes.extend(device.iter().flat_map(DeviceModel::bytes));
        Ok(Self { bytes, monitor_words, constants, device, format_1_length })
    }

    /// The binary model. For a theory of a table, its [`DeviceModel`] follows the format 1 model, and
    /// each loader passes over the other's part.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The words of storage that a monitor for it needs.
    pub fn monitor_words(&self) -> usize {
        self.monitor_words
    }

    /// A Rust module.
    pub fn to_rust(&self) -> String {
        let atom = |atom: &Atom| {
            format!("atom({}, {}, {})", atom.predicate.0, atom.first.0, atom.second.0)
        };
        let mut source = format!(
            "//! A model, written by `apperceive export`.\n#![allow(dead_code)]\n\nuse apperception_core::{{Atom, ObjectId, PredicateId}};\n\n\
             const fn atom(predicate: u16, first: u16, second: u16) -> Atom {{\n    PredicateId(predicate).between(ObjectId(first), ObjectId(second))\n}}\n\n\
             pub static BYTES: [u8; {}] = [\n{}];\n\n",
            self.format_1_length,
            byte_rows(&self.bytes[..self.format_1_length]),
        );
        for (name, constant) in &self.constants {
            let (kind, value) = match constant {
                Constant::Size(size) => ("usize".into(), size.to_string()),
                Constant::Predicate(id) => ("PredicateId".into(), format!("PredicateId({id})")),
                Constant::Object(id) => ("ObjectId".into(), format!("ObjectId({id})")),
                Constant::Atom(one) => ("Atom".into(), atom(one)),
                Constant::Atoms(all) => (
                    format!("[Atom; {}]", all.len()),
                    format!("[{}]", all.iter().map(atom).collect::<Vec<_>>().join(", ")),
                ),
                Constant::Numbers(all) => (format!("[f32; {}]", all.len()), format!("{all:?}")),
            };
            source += &format!("pub const {name}: {kind} = {value};\n");
        }
        source.extend(self.device.iter().map(|device| format!("\n{}", device.rust_module())));
        source
    }

    /// A C header whose names start with `prefix`.
    ///
    /// # Errors
    ///
    /// If `prefix` is not a C identifier.
    pub fn to_c(&self, prefix: &str) -> Result<String, Error> {
        check_prefix(prefix)?;
        let prefix = prefix.to_uppercase();
        let guard = include_guard(&prefix, "H", &self.bytes);
        let atom =
            |atom: &Atom| format!("{{{}, {}, {}}}", atom.predicate.0, atom.first.0, atom.second.0);
        let mut source = format!(
            "/* A model, written by `apperceive export`. */\n{guard}\n#include \"apperception.h\"\n\n\
             static const uint8_t {prefix}_BYTES[{}] = {{\n{}}};\n\n\
             /* The memory that apc_monitor_load needs. */\n\
             #define {prefix}_MONITOR_BYTES APC_MONITOR_BYTES({prefix}_STATEMENTS, {prefix}_MONITOR_WORDS)\n",
            self.format_1_length,
            byte_rows(&self.bytes[..self.format_1_length]),
        );
        for (name, constant) in &self.constants {
            let value = match constant {
                Constant::Size(size) => size.to_string(),
                Constant::Predicate(id) | Constant::Object(id) => id.to_string(),
                Constant::Atom(one) => atom(one),
                Constant::Atoms(all) => {
                    format!("{{{}}}", all.iter().map(atom).collect::<Vec<_>>().join(", "))
                }
                Constant::Numbers(all) => format!(
                    "{{{}}}",
                    all.iter().map(|number| format!("{number:?}f")).collect::<Vec<_>>().join(", ")
                ),
            };
            source += &format!("#define {prefix}_{name} {value}\n");
        }
        if let Some(device) = &self.device {
            let is_taken =
                |stem: &str| self.constants.iter().any(|(name, _)| name.starts_with(stem));
            let stem = crate::invent::unused("DEVICE", |stem| is_taken(&format!("{stem}_")));
            source += &format!("\n{}", device.c_definitions(&format!("{prefix}_{stem}")));
        }
        Ok(source + "\n#endif\n")
    }
}
