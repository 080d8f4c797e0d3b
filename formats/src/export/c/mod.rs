//! Writes a model and its monitor as one C99 header.
//!
//! The monitor's code is in the `.h` files here, under the prefix `model`. The Rust file beside each
//! writes the constants and tables that it runs on.

mod kinds;
mod laws;
mod steps;
mod text;
mod writer;

use super::DeviceModel;
use super::source::check_prefix;
use crate::Error;
use writer::Writer;

impl DeviceModel {
    /// One C99 header that needs no library, heap or Rust. Its names start with `prefix`.
    ///
    /// # Errors
    ///
    /// If `prefix` is not a C identifier.
    pub fn to_standalone_c(&self, prefix: &str) -> Result<String, Error> {
        check_prefix(prefix)?;
        if let Some(at) = self.unpacked.iter().position(|law| kinds::of(law).is_none()) {
            return Err(Error::invalid(format!(
                "standalone C cannot run law {}: export a binary model",
                at + 1
            )));
        }
        let capital = prefix.to_uppercase();
        let mut writer = Writer { model: self, small: prefix, capital, source: String::new() };
        writer.template(include_str!("interface.h"), Writer::interface, |_| {});
        match self.has_steps() {
            true => writer.steps(),
            false => writer.laws(),
        }
        writer.text();
        Ok(writer.source + "\n#endif\n")
    }
}

impl Writer<'_> {
    fn interface(&mut self) {
        self.define("COLUMNS", self.model.columns.len());
        self.define("FINGERPRINT", format!("{:#010x}ul", self.model.fingerprint()));
        self.source += &self.model.c_constants(&self.capital);
    }
}
