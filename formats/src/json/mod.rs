//! Tasks, theories and templates as JSON.

pub(crate) mod document;
pub(crate) mod signature;
mod task;
mod template;
mod theory;

pub use task::TaskFile;
pub use template::TemplateFile;
pub use theory::TheoryFile;
