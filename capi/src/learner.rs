//! Learning online.

use crate::boundary::{Memory, Out, Outcome, Sealed, atoms, guard, list, results};
use crate::monitor::{Learner, Source};
use crate::status::*;
use crate::{apc_atom, apc_monitor, apc_report};
use apperception_core::{Model, ObjectId, PredicateId, Statement, TypeId};
use apperception_search::{Footprint, OnlineLearner, OnlineStorage, Options};
use core::ffi::c_void;

/// See APC_OBJECTS.
pub const APC_KIND_OBJECTS: u16 = 0;
/// See APC_UNARY.
pub const APC_KIND_UNARY: u16 = 1;
/// See APC_BINARY.
pub const APC_KIND_BINARY: u16 = 2;
/// See APC_INPUT.
pub const APC_KIND_INPUT: u16 = 3;
/// See APC_EITHER.
pub const APC_KIND_EITHER: u16 = 4;
/// See APC_OR.
pub const APC_KIND_OR: u16 = 5;
/// See APC_UNIQUE.
pub const APC_KIND_UNIQUE: u16 = 6;
/// See APC_BACKGROUND.
pub const APC_KIND_BACKGROUND: u16 = 7;

/// Megabytes: up to 128 rules and many latent parts.
pub const APC_FOOTPRINT_AMPLE: u32 = 0;
/// Tens of kilobytes for a small signature: up to 16 rules and a few latent parts.
pub const APC_FOOTPRINT_COMPACT: u32 = 1;

/// One line of a signature. Write it with APC_OBJECTS, APC_UNARY and the like.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct apc_declaration {
    /// One of APC_KIND_*.
    pub kind: u16,
    /// What it declares.
    pub arguments: [u16; 3],
}

impl apc_declaration {
    fn statement(self) -> Outcome<Statement> {
        let [first, second, third] = self.arguments;
        let predicate = PredicateId(first);
        Ok(match self.kind {
            APC_KIND_OBJECTS => Statement::Objects(TypeId(first), second),
            APC_KIND_UNARY => Statement::Unary(predicate, TypeId(second)),
            APC_KIND_BINARY => Statement::Binary(predicate, TypeId(second), TypeId(third)),
            APC_KIND_INPUT => Statement::Input(predicate),
            APC_KIND_EITHER => Statement::Either(predicate),
            APC_KIND_OR => Statement::Or(predicate),
            APC_KIND_UNIQUE => Statement::Unique(predicate),
            APC_KIND_BACKGROUND => {
                Statement::Background(predicate.between(ObjectId(second), ObjectId(third)))
            }
            _ => return Err(Failure(APC_BAD_THEORY)),
        })
    }
}

/// Follows a stream with its present theory, and learns a better one a little at a time.
pub struct apc_learner {
    _opaque: (),
}

unsafe fn open<'a>(handle: *mut apc_learner) -> Outcome<&'a mut Learner> {
    // SAFETY: here and in every function below, the header's contract on pointers.
    unsafe { Sealed::open(handle.cast()) }
}

/// Makes a learner in `memory`, which needs no alignment. It learns from the last `window` steps.
/// The signature is not needed afterwards. `needed` is as for apc_monitor_load.
///
/// # Safety
///
/// `signature` must hold `count` items, `memory` must have room for `memory_size` bytes, and
/// `learner` and `needed` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn apc_learner_init(
    signature: *const apc_declaration,
    count: usize,
    window: usize,
    footprint: u32,
    seed: u64,
    memory: *mut c_void,
    memory_size: usize,
    learner: *mut *mut apc_learner,
    needed: *mut usize,
) -> apc_status {
    guard(|| unsafe {
        let (out, needed, mut memory) =
            (Out::required(learner)?, Out::optional(needed)?, Memory::new(memory, memory_size)?);
        let declarations = list(signature, count)?;
        let parts =
            memory.handle::<Learner>().zip(memory.handle::<Source>()).zip(memory.slice(count));
        let ((place, view), signature) = memory.enough(parts, &needed)?;
        for (statement, declaration) in signature.iter_mut().zip(declarations) {
            *statement = declaration.statement()?;
        }
        let options =
            Options::default().seed(seed).footprint(if footprint == APC_FOOTPRINT_COMPACT {
                Footprint::Compact
            } else {
                Footprint::Ample
            });
        let needs = OnlineLearner::storage_needed(signature, window, &options)?;
        let parts = memory
            .slice(needs.words)
            .zip(memory.slice(needs.statements))
            .zip(memory.slice(needs.readings));
        let ((words, statements), readings) = memory.enough(parts, &needed)?;
        let online = OnlineLearner::new(
            signature,
            window,
            options,
            OnlineStorage::new(words, statements, readings),
        )?;
        Sealed::create(place, Learner { online, view });
        Sealed::create(view, Source::Learner(place));
        out.set(place.cast());
        Ok(())
    })
}

/// Takes one step's readings, and a value for every input. `report` may be NULL.
///
/// # Safety
///
/// `learner` must be live, `readings` must hold `count` items, and `report` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn apc_learner_observe(
    learner: *mut apc_learner,
    readings: *const apc_atom,
    count: usize,
    report: *mut apc_report,
) -> apc_status {
    guard(|| unsafe {
        let out = Out::optional(report)?;
        out.set(open(learner)?.online.observe(atoms(readings, count)?)?.into());
        Ok(())
    })
}

/// Does up to `budget` proposals' worth of learning. `*replaced` (if not NULL) says whether a new
/// theory now serves.
///
/// # Safety
///
/// `learner` must be live, and `replaced` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn apc_learner_poll(
    learner: *mut apc_learner,
    budget: u64,
    replaced: *mut bool,
) -> apc_status {
    guard(|| unsafe {
        Out::optional(replaced)?.set(open(learner)?.online.poll(budget));
        Ok(())
    })
}

/// A monitor that always shows the serving theory, for expectations, beliefs and what-if questions.
/// It cannot be stepped: give readings to apc_learner_observe.
///
/// # Safety
///
/// `learner` must be live, and `monitor` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn apc_learner_monitor(
    learner: *mut apc_learner,
    monitor: *mut *mut apc_monitor,
) -> apc_status {
    guard(|| unsafe {
        Out::required(monitor)?.set(open(learner)?.view.cast());
        Ok(())
    })
}

/// Writes the serving theory as a model, and sets `*needed` to its size, whether or not it fits.
///
/// # Safety
///
/// `learner` must be live, `model` must have room for `model_size` bytes, and `needed` must be
/// writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn apc_learner_save(
    learner: *mut apc_learner,
    model: *mut u8,
    model_size: usize,
    needed: *mut usize,
) -> apc_status {
    guard(|| unsafe {
        let online = &open(learner)?.online;
        let theory = online.theory().ok_or(Failure(APC_NO_THEORY))?;
        let size = Model::bytes_needed(theory, online.tolerance());
        Out::required(needed)?.set(size);
        Model::write(theory, online.tolerance(), results(model, model_size, size)?)?;
        Ok(())
    })
}

/// Serves a model that was saved by a learner with the same signature.
///
/// # Safety
///
/// `learner` must be live, and `model` must hold `model_size` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn apc_learner_resume(
    learner: *mut apc_learner,
    model: *const u8,
    model_size: usize,
) -> apc_status {
    guard(|| unsafe {
        let (online, model) = (&mut open(learner)?.online, Model::open(list(model, model_size)?)?);
        Ok(online.resume(&model)?)
    })
}
