//! The error for bad input, which names the place and the cause.

use std::fmt::Display;

/// What sort of fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is not well formed.
    Invalid,
    /// The input is past one of the [`limits`](crate::limits).
    TooLarge,
    /// The input could be read in several ways. The message names the option that settles it.
    Ambiguous,
    /// The theory is well formed, but does not extend the task.
    NotAnExtension,
    /// Reading or writing failed.
    Io,
}

/// Why input was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{cause}", if place.is_empty() { String::new() } else { format!("{place}: ") })]
pub struct Error {
    kind: ErrorKind,
    place: String,
    cause: String,
}

impl Error {
    #[doc(hidden)]
    pub fn new(kind: ErrorKind, cause: impl Display) -> Self {
        Self { kind, place: String::new(), cause: cause.to_string() }
    }

    #[doc(hidden)]
    pub fn invalid(cause: impl Display) -> Self {
        Self::new(ErrorKind::Invalid, cause)
    }

    #[doc(hidden)]
    pub fn check_limit(count: usize, most: usize, what: &str) -> Result<(), Self> {
        if count <= most {
            Ok(())
        } else {
            Err(Self::new(ErrorKind::TooLarge, format!("past the limit of {most} {what}")))
        }
    }

    /// For input that needs a feature which is off. `what` names its format.
    #[cfg(not(all(
        feature = "bags",
        feature = "encodings",
        feature = "gzip",
        feature = "workbooks"
    )))]
    pub(crate) fn needs_feature(what: &str, feature: &str) -> Self {
        Self::invalid(format!("reading {what} needs a build with the feature `{feature}`"))
    }

    /// Gives the error a place, unless it has one.
    #[doc(hidden)]
    pub fn at(self, place: impl Display) -> Self {
        if self.place.is_empty() { Self { place: place.to_string(), ..self } } else { self }
    }

    /// What sort of fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// A path into the JSON, or a line of the table. Empty if the fault is in the file as a whole.
    pub fn place(&self) -> &str {
        &self.place
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        error.downcast::<Self>().unwrap_or_else(|error| Self::new(ErrorKind::Io, error))
    }
}

/// Users' text for a message: quoted, escaped and cut short.
pub fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(80).collect();
    format!("{shown:?}{}", if shown.len() < text.len() { "…" } else { "" })
}
