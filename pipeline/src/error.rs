//! The errors of learning from a log and of watching one.

/// Why a log could not be learned from or watched.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A log or a theory is not well formed, or they do not fit each other.
    #[error(transparent)]
    Input(#[from] apperception_formats::Error),
    /// The template is not well formed.
    #[error(transparent)]
    Template(apperception_formats::Error),
    /// The theory to start from does not fit.
    #[error("the theory to start from does not fit: {0}")]
    Earlier(apperception_formats::Error),
    /// The span of time in the text cannot be left out of the log.
    #[error("cannot leave out {0}: {1}")]
    LeftOut(String, apperception_formats::Error),
    /// The search for step rules cannot take the task.
    #[error(transparent)]
    Steps(#[from] apperception_search::LearnError),
    /// The search for laws cannot take the log.
    #[error(transparent)]
    Laws(#[from] apperception_search::laws::LogError),
    /// A theory of step rules cannot be run.
    #[error(transparent)]
    Theory(#[from] apperception_core::TheoryError),
    /// A theory of laws cannot be run.
    #[error(transparent)]
    Monitor(#[from] apperception_core::laws::LawError),
    /// A setting does not go with the kind of theory that is asked for. The first text is the
    /// [description](crate::StepSetting::description) of the setting, and the second names the kind.
    #[error("{0} does not go with {1}")]
    Conflict(&'static str, &'static str),
}
