//! The codes that every call returns, their messages, and the code for each of the engine's errors.

use apperception_core::device::WrongWidth;
use apperception_core::{ModelError, PlanError, TheoryError, Violation};
use apperception_search::LearnError;
use core::ffi::c_char;

/// APC_OK, or what went wrong. Later releases may add codes.
pub type apc_status = i32;

/// Success.
pub const APC_OK: apc_status = 0;
/// A pointer is null or misaligned.
pub const APC_NULL_POINTER: apc_status = 1;
/// A buffer is too short.
pub const APC_SHORT_BUFFER: apc_status = 2;
/// The handle did not come from this library, or its memory has been moved or reused.
pub const APC_BAD_HANDLE: apc_status = 3;
/// The bytes are not a model, or are damaged.
pub const APC_BAD_MODEL: apc_status = 4;
/// The model is of a newer format.
pub const APC_NEWER_MODEL: apc_status = 5;
/// The signature or theory is not well formed, or they do not belong together.
pub const APC_BAD_THEORY: apc_status = 6;
/// The signature or theory is too large.
pub const APC_TOO_LARGE: apc_status = 7;
/// An atom is not in the signature, or two readings are rivals.
pub const APC_BAD_READING: apc_status = 8;
/// The learner has no theory yet.
pub const APC_NO_THEORY: apc_status = 9;
/// The inputs are not valid, or the rules give no single next state.
pub const APC_NO_NEXT_STATE: apc_status = 10;
/// A bug in the library was caught. Do not use the handle again.
pub const APC_INTERNAL: apc_status = 11;

/// The model's columns or text values are not those that the firmware was built for.
pub const APC_WRONG_INTERFACE: apc_status = 12;
/// The model is of a kind that this call does not take.
pub const APC_WRONG_KIND: apc_status = 13;
/// The theory knows no way to the goal.
pub const APC_UNREACHABLE: apc_status = 14;
/// The budget ran out before a plan was found.
pub const APC_OUT_OF_BUDGET: apc_status = 15;
/// A struct's `size` is not one that this library knows, or its counts do not fit together.
pub const APC_BAD_ARGUMENT: apc_status = 16;

/// A static message for any status.
#[unsafe(no_mangle)]
pub extern "C" fn apc_status_message(status: apc_status) -> *const c_char {
    let message = match status {
        APC_OK => c"success",
        APC_NULL_POINTER => c"a pointer is null or misaligned",
        APC_SHORT_BUFFER => c"a buffer is too short",
        APC_BAD_HANDLE => c"the handle is not valid",
        APC_BAD_MODEL => c"the bytes are not a model, or are damaged",
        APC_NEWER_MODEL => c"the model is of a newer format",
        APC_BAD_THEORY => {
            c"the signature or theory is not well formed, or they do not belong together"
        }
        APC_TOO_LARGE => c"the signature or theory is too large",
        APC_BAD_READING => c"an atom is not in the signature, or two readings are rivals",
        APC_NO_THEORY => c"there is no theory yet",
        APC_NO_NEXT_STATE => c"the inputs are not valid, or the rules give no single next state",
        APC_INTERNAL => c"internal error",
        APC_WRONG_INTERFACE => {
            c"the model is for other columns or text values than this firmware gives"
        }
        APC_WRONG_KIND => c"the model is of a kind that this call does not take",
        APC_UNREACHABLE => c"the theory knows no way to the goal",
        APC_OUT_OF_BUDGET => c"the budget ran out before a plan was found",
        APC_BAD_ARGUMENT => c"a size or a count is not valid",
        _ => c"unknown status",
    };
    message.as_ptr()
}

/// A status other than `APC_OK`.
pub(crate) struct Failure(pub apc_status);

impl From<TheoryError> for Failure {
    fn from(error: TheoryError) -> Self {
        Self(if matches!(error, TheoryError::Malformed { .. }) {
            APC_BAD_THEORY
        } else {
            APC_TOO_LARGE
        })
    }
}

impl From<ModelError> for Failure {
    fn from(error: ModelError) -> Self {
        match error {
            ModelError::UnknownVersion(1) | ModelError::NoLaws => Self(APC_WRONG_KIND),
            ModelError::WrongInterface { .. } => Self(APC_WRONG_INTERFACE),
            ModelError::UnknownVersion(_) => Self(APC_NEWER_MODEL),
            ModelError::BufferFull { .. } => Self(APC_SHORT_BUFFER),
            ModelError::Theory(error) => error.into(),
            _ => Self(APC_BAD_MODEL),
        }
    }
}

impl From<LearnError> for Failure {
    fn from(error: LearnError) -> Self {
        match error {
            LearnError::Theory(error) => error.into(),
            LearnError::Model(error) => error.into(),
            LearnError::TooLarge => Self(APC_TOO_LARGE),
            _ => Self(APC_BAD_THEORY),
        }
    }
}

impl From<Violation> for Failure {
    fn from(_: Violation) -> Self {
        Self(APC_BAD_READING)
    }
}

impl From<WrongWidth> for Failure {
    fn from(_: WrongWidth) -> Self {
        Self(APC_BAD_ARGUMENT)
    }
}

impl From<PlanError> for Failure {
    fn from(error: PlanError) -> Self {
        Self(match error {
            PlanError::Unreachable => APC_UNREACHABLE,
            PlanError::OutOfBudget => APC_OUT_OF_BUDGET,
            PlanError::StorageFull | PlanError::PlanTooLong { .. } => APC_SHORT_BUFFER,
            _ => APC_BAD_ARGUMENT,
        })
    }
}
