//! Loading a model, following a stream and asking what if.

use crate::apc_atom;
use crate::boundary::{Memory, Out, Outcome, Sealed, atoms, guard, list, list_mut, results};
use crate::status::*;
use apperception_core::{Atom, Model, ObjectId, PredicateId, Report, State, Statement};
use apperception_search::OnlineLearner;
use core::ffi::c_void;

pub(crate) type Monitor = apperception_core::Monitor<&'static mut [u32]>;

/// What a monitor takes beyond its statements and words.
pub const APC_MONITOR_OVERHEAD: usize = 384;

const _: () = assert!(
    size_of::<Sealed<Source>>() + 16 <= APC_MONITOR_OVERHEAD && size_of::<Statement>() <= 10
);

/// Follows a stream with a theory.
pub struct apc_monitor {
    _opaque: (),
}

/// Where a monitor handle finds its monitor.
pub(crate) enum Source {
    Loaded(Monitor),
    /// A learner's monitor is replaced with each theory, so it is looked up at each call.
    Learner(*mut Sealed<Learner>),
}

pub(crate) struct Learner {
    pub online: OnlineLearner<'static>,
    pub view: *mut Sealed<Source>,
}

/// What one step came to.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct apc_report {
    /// The readings that the theory did not expect.
    pub surprises: u32,
    /// Whether latent state was revised to account for them.
    pub revised: bool,
    /// Whether the rules gave no single next state, or there is no theory yet.
    pub unsure: bool,
}

impl From<Option<Report>> for apc_report {
    fn from(report: Option<Report>) -> Self {
        report.map_or(Self { unsure: true, ..Self::default() }, |report| Self {
            surprises: report.surprises,
            revised: report.revised,
            unsure: report.violation.is_some(),
        })
    }
}

/// `steps` says that the call advances or resets the monitor, which only its owner may do.
pub(crate) unsafe fn open<'a>(handle: *mut apc_monitor, steps: bool) -> Outcome<&'a mut Monitor> {
    // SAFETY: the caller's contract; a learner's handle lies in the same block as its monitor's.
    match unsafe { Sealed::<Source>::open(handle.cast()) }? {
        Source::Loaded(monitor) => Ok(monitor),
        Source::Learner(_) if steps => Err(Failure(APC_BAD_HANDLE)),
        Source::Learner(learner) => {
            unsafe { Sealed::open(*learner) }?.online.monitor().ok_or(Failure(APC_NO_THEORY))
        }
    }
}

/// The words of a snapshot that are in use. Any after them may be uninitialised.
fn snapshot_words(monitor: &Monitor, room: usize) -> Outcome<usize> {
    Some(monitor.belief().words().len())
        .filter(|&words| words <= room)
        .ok_or(Failure(APC_SHORT_BUFFER))
}

fn atom(atom: apc_atom) -> Atom {
    PredicateId(atom.predicate).between(ObjectId(atom.first), ObjectId(atom.second))
}

/// Validates a model and makes a monitor for it in `memory`, which needs no alignment. The model's
/// bytes are not needed afterwards.
///
/// On APC_SHORT_BUFFER, `*needed` (if not NULL) is a larger size to call again with. That happens at
/// most twice, even from a size of 0.
///
/// # Safety
///
/// `model` must hold `model_size` bytes, `memory` must have room for `memory_size` bytes, and
/// `monitor` and `needed` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn apc_monitor_load(
    model: *const u8,
    model_size: usize,
    memory: *mut c_void,
    memory_size: usize,
    monitor: *mut *mut apc_monitor,
    needed: *mut usize,
) -> apc_status {
    // SAFETY: here and in every function below, the header's contract on pointers.
    guard(|| unsafe {
        let (out, needed, mut memory) =
            (Out::required(monitor)?, Out::optional(needed)?, Memory::new(memory, memory_size)?);
        let model = Model::open(list(model, model_size)?)?;
        let parts = memory.handle::<Source>().zip(memory.slice(model.statements()));
        let (place, buffer) = memory.enough(parts, &needed)?;
        let theory = model.theory(buffer)?;
        let storage = memory.slice(apperception_core::Monitor::storage_needed(theory)?);
        Sealed::create(
            place,
            Source::Loaded(Monitor::new(
                theory,
                model.tolerance(),
                memory.enough(storage, &needed)?,
            )?),
        );
        out.set(place.cast());
        Ok(())
    })
}

/// Takes one step's inputs and readings. Sensors may be left out. `report` may be NULL.
///
/// # Safety
///
/// `monitor` must be live, `readings` must hold `count` items, and `report` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn apc_monitor_step(
    monitor: *mut apc_monitor,
    readings: *const apc_atom,
    count: usize,
    report: *mut apc_report,
) -> apc_status {
    guard(|| unsafe {
        let out = Out::optional(report)?;
        out.set(Some(open(monitor, true)?.step(atoms(readings, count)?)?).into());
        Ok(())
    })
}

/// Forgets the stream, and starts again from the theory's initial conditions.
///
/// # Safety
///
/// `monitor` must be live.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn apc_monitor_restart(monitor: *mut apc_monitor) -> apc_status {
    guard(|| unsafe { open(monitor, true).map(|monitor| monitor.start(0)) })
}

/// Bounds the extra evaluations of the rules in a step with surprises. The default is 512.
///
/// # Safety
///
/// `monitor` must be live.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn apc_monitor_set_replay_limit(
    monitor: *mut apc_monitor,
    evaluations: u32,
) -> apc_status {
    guard(|| unsafe { open(monitor, true).map(|monitor| monitor.set_replay_limit(evaluations)) })
}

unsafe fn ask(
    monitor: *mut apc_monitor,
    state: fn(&Monitor) -> State<'_>,
    asked: apc_atom,
    holds: *mut bool,
) -> apc_status {
    guard(|| unsafe {
        Out::required(holds)?.set(state(open(monitor, false)?).holds(atom(asked)));
        Ok(())
    })
}

/// Whether the theory expected `atom` at the last step, before it saw that step's readings.
///
/// # Safety
///
/// `monitor` must be live, and `holds` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn apc_monitor_expected(
    monitor: *mut apc_monitor,
    atom: apc_atom,
    holds: *mut bool,
) -> apc_status {
    unsafe { ask(monitor, Monitor::expected, atom, holds) }
}

/// Whether `atom` is now believed of the last step: a reading, a filled gap or latent state.
///
/// # Safety
///
/// `monitor` must be live, and `holds` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn apc_monitor_believes(
    monitor: *mut apc_monitor,
    atom: apc_atom,
    holds: *mut bool,
) -> apc_status {
    unsafe { ask(monitor, Monitor::belief, atom, holds) }
}

/// Copies the present belief to `snapshot`, and sets `*needed` (if not NULL) to its length in words.
/// A snapshot can be copied freely. It means something only while the same theory serves.
///
/// # Safety
///
/// `monitor` must be live, `snapshot` must have room for `words` items, and `needed` must be
/// writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn apc_monitor_snapshot(
    monitor: *mut apc_monitor,
    snapshot: *mut u32,
    words: usize,
    needed: *mut usize,
) -> apc_status {
    guard(|| unsafe {
        let belief = open(monitor, false)?.belief().words();
        Out::optional(needed)?.set(belief.len());
        results(snapshot, words, belief.len())?.copy_from_slice(belief);
        Ok(())
    })
}

/// Steps a snapshot in place under `inputs`, leaving the monitor as it was. The new state holds the
/// inputs, so rules act on them in the step after it.
///
/// # Safety
///
/// `monitor` must be live, `snapshot` must have room for `words` items, and `inputs` must hold
/// `count` items.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn apc_monitor_what_if(
    monitor: *mut apc_monitor,
    snapshot: *mut u32,
    words: usize,
    inputs: *const apc_atom,
    count: usize,
) -> apc_status {
    guard(|| unsafe {
        let monitor = open(monitor, false)?;
        let snapshot = list_mut(snapshot, snapshot_words(monitor, words)?)?;
        monitor.what_if(snapshot, atoms(inputs, count)?).map(drop).ok_or(Failure(APC_NO_NEXT_STATE))
    })
}

/// Whether `atom` holds in a snapshot.
///
/// # Safety
///
/// `monitor` must be live, `snapshot` must hold `words` items, and `holds` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn apc_snapshot_holds(
    monitor: *mut apc_monitor,
    snapshot: *const u32,
    words: usize,
    atom: apc_atom,
    holds: *mut bool,
) -> apc_status {
    guard(|| unsafe {
        let monitor = open(monitor, false)?;
        let snapshot = list(snapshot, snapshot_words(monitor, words)?)?;
        let state = monitor.belief().with_words(snapshot).ok_or(Failure(APC_SHORT_BUFFER))?;
        Out::required(holds)?.set(state.holds(self::atom(atom)));
        Ok(())
    })
}
