//! Watching with a device model: rows of raw readings go in, and the alarms of `apperceive watch` come out.

use crate::boundary::{Memory, Out, OutList, Outcome, Sealed, guard, list};
use crate::status::*;
use apperception_core::device::{Alarm, Model, Monitor};
use apperception_core::laws::exhaustive::AlarmKind;
use core::ffi::{c_char, c_void};

/// What a watch or a calibration takes beyond its words.
pub const APC_WATCH_OVERHEAD: usize = 256;

const _: () = assert!(size_of::<Sealed<Watch>>() + 16 <= APC_WATCH_OVERHEAD);

/// A change came that nothing accounts for.
pub const APC_ALARM_UNEXPECTED: i32 = 0;
/// A change came before its window.
pub const APC_ALARM_EARLY: i32 = 1;
/// A window ended with no change.
pub const APC_ALARM_LATE: i32 = 2;
/// A number left its limits.
pub const APC_ALARM_RANGE: i32 = 3;
/// A number changed too fast or too slowly.
pub const APC_ALARM_RATE: i32 = 4;
/// A column took a value that was never seen.
pub const APC_ALARM_UNKNOWN: i32 = 5;
/// A column, or the whole source, stopped reporting.
pub const APC_ALARM_SILENT: i32 = 6;
/// An equation's error passed a tolerance. The alarm's column is the suspect.
pub const APC_ALARM_MISMATCH: i32 = 7;
/// A number jitters more than it may.
pub const APC_ALARM_NOISY: i32 = 8;
/// A number has kept one reading for too long.
pub const APC_ALARM_FROZEN: i32 = 9;
/// Most laws cannot be judged. They lack the alarm's column or, with -1, the rows are too far apart.
pub const APC_ALARM_BLIND: i32 = 10;

/// The reading for a word that the model does not list. A missing reading is NAN.
pub const APC_UNKNOWN_WORD: f32 = -3.4028235e38;

const _: () = assert!(APC_UNKNOWN_WORD == apperception_core::device::UNKNOWN);

/// One fault.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct apc_alarm {
    /// How long the law's clock had run, the rate or average was taken over, or the silence had lasted.
    pub elapsed_microseconds: u64,
    /// One of APC_ALARM_*. Later releases may add kinds.
    pub kind: i32,
    /// Its place in a row, or -1 if the whole source is silent or too slow.
    pub column: i32,
    /// The index of the law or rule that broke, or -1.
    pub law: i32,
    /// What was out of bounds: the column's reading, or its rate, average, distance from its average or
    /// jitter, or an equation's averaged error.
    pub reading: f32,
    /// Zero. Later releases may give it a meaning.
    pub reserved: [u32; 2],
}

impl From<Alarm> for apc_alarm {
    fn from(alarm: Alarm) -> Self {
        let kind = match alarm.kind.exhaustive() {
            AlarmKind::Unexpected => APC_ALARM_UNEXPECTED,
            AlarmKind::Early => APC_ALARM_EARLY,
            AlarmKind::Late => APC_ALARM_LATE,
            AlarmKind::Range => APC_ALARM_RANGE,
            AlarmKind::Rate => APC_ALARM_RATE,
            AlarmKind::Unknown => APC_ALARM_UNKNOWN,
            AlarmKind::Silent => APC_ALARM_SILENT,
            AlarmKind::Mismatch => APC_ALARM_MISMATCH,
            AlarmKind::Noisy => APC_ALARM_NOISY,
            AlarmKind::Frozen => APC_ALARM_FROZEN,
            AlarmKind::Blind => APC_ALARM_BLIND,
        };
        let [column, law] = [alarm.column, alarm.law].map(|index| index.map_or(-1, i32::from));
        Self {
            elapsed_microseconds: alarm.elapsed,
            kind,
            column,
            law,
            reading: alarm.reading,
            reserved: [0; 2],
        }
    }
}

/// Whether a watch's silence means that all is well.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct apc_watch_state {
    /// Set this to `sizeof(apc_watch_state)`, so that later releases can add fields.
    pub size: usize,
    /// How many alarms have found no room since the watch was loaded.
    pub dropped_alarms: u32,
    /// How many laws could be judged at the last row.
    pub judged_laws: u32,
    /// Rows are coming, at least half of the laws could be judged at the last, and it is not blind.
    pub is_judging: bool,
    /// It has raised APC_ALARM_BLIND, and has not seen well for long enough since.
    pub is_blind: bool,
    /// Some fault that it has reported still lasts. With step rules, the last step had an alarm.
    pub has_fault: bool,
}

/// Holds raw readings to a model of laws or of step rules.
pub struct apc_watch {
    _opaque: (),
}

struct Watch {
    model: Model<'static>,
    monitor: Monitor<'static>,
    dropped_alarms: u32,
}

/// Puts each alarm into the caller's list, and counts those that find no room.
fn sink<'a>(alarms: &'a mut OutList<apc_alarm>, dropped: &'a mut u32) -> impl FnMut(Alarm) + 'a {
    |alarm| {
        let before = alarms.count;
        alarms.push(alarm.into());
        *dropped = dropped.saturating_add(u32::from(alarms.count == before));
    }
}

unsafe fn open<'a>(handle: *mut apc_watch) -> Outcome<&'a mut Watch> {
    // SAFETY: here and in every function below, the header's contract on pointers.
    unsafe { Sealed::open(handle.cast()) }
}

/// Validates a model and makes a watch for it in `memory`, which needs no alignment. `fingerprint` is
/// the one that the firmware was built with. The model is run where it lies, so its bytes must stay as
/// they are for as long as the watch is used. `needed` is as for apc_monitor_load.
///
/// # Safety
///
/// `model` must hold `model_size` bytes, `memory` must have room for `memory_size` bytes, and
/// `watch` and `needed` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn apc_watch_load(
    model: *const u8,
    model_size: usize,
    fingerprint: u32,
    memory: *mut c_void,
    memory_size: usize,
    watch: *mut *mut apc_watch,
    needed: *mut usize,
) -> apc_status {
    guard(|| unsafe {
        let (out, needed, mut memory) =
            (Out::required(watch)?, Out::optional(needed)?, Memory::new(memory, memory_size)?);
        let model = Model::open(list(model, model_size)?, fingerprint)?;
        let parts = memory.handle::<Watch>().zip(memory.slice(model.storage_needed()));
        let (place, storage) = memory.enough(parts, &needed)?;
        Sealed::create(place, Watch { model, monitor: model.monitor(storage)?, dropped_alarms: 0 });
        out.set(place.cast());
        Ok(())
    })
}

/// Takes a row: a reading for each column, with NAN for one that is missing. Writes up to `room` alarms,
/// and their number to `*raised`. apc_watch_get_state counts the rest. A time that goes back counts as a restart.
///
/// # Safety
///
/// `watch` must be live, `readings` must hold `count` items, `alarms` must have room for `room`
/// items, and `raised` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn apc_watch_step(
    watch: *mut apc_watch,
    microseconds: u64,
    readings: *const f32,
    count: usize,
    alarms: *mut apc_alarm,
    room: usize,
    raised: *mut usize,
) -> apc_status {
    guard(|| unsafe {
        let (raised, mut alarms) = (Out::required(raised)?, OutList::new(alarms, room)?);
        let Watch { monitor, dropped_alarms, .. } = open(watch)?;
        monitor.step(
            microseconds,
            list(readings, count)?,
            &mut sink(&mut alarms, dropped_alarms),
        )?;
        raised.set(alarms.count);
        Ok(())
    })
}

/// The time at which apc_watch_poll will have something to report if no row comes first, or UINT64_MAX.
///
/// # Safety
///
/// `watch` must be live, and `microseconds` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn apc_watch_poll_at(
    watch: *mut apc_watch,
    microseconds: *mut u64,
) -> apc_status {
    guard(|| unsafe {
        Out::required(microseconds)?.set(open(watch)?.monitor.poll_at().unwrap_or(u64::MAX));
        Ok(())
    })
}

/// Lets time pass with no row, and reports what is late or silent, as apc_watch_step does.
///
/// # Safety
///
/// `watch` must be live, `alarms` must have room for `room` items, and `raised` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn apc_watch_poll(
    watch: *mut apc_watch,
    microseconds: u64,
    alarms: *mut apc_alarm,
    room: usize,
    raised: *mut usize,
) -> apc_status {
    guard(|| unsafe {
        let (raised, mut alarms) = (Out::required(raised)?, OutList::new(alarms, room)?);
        let Watch { monitor, dropped_alarms, .. } = open(watch)?;
        monitor.poll(microseconds, &mut sink(&mut alarms, dropped_alarms));
        raised.set(alarms.count);
        Ok(())
    })
}

/// Says whether the watch is judging, whether any fault lasts, and how many alarms found no room.
///
/// # Safety
///
/// `watch` must be live, and `state` must be writable and have its `size` set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn apc_watch_get_state(
    watch: *mut apc_watch,
    state: *mut apc_watch_state,
) -> apc_status {
    guard(|| unsafe {
        let (out, watch, size) =
            (Out::required(state)?, open(watch)?, size_of::<apc_watch_state>());
        if list(state.cast::<usize>(), 1)? != [size] {
            return Err(Failure(APC_BAD_ARGUMENT));
        }
        let status = watch.monitor.status();
        out.set(apc_watch_state {
            size,
            dropped_alarms: watch.dropped_alarms,
            judged_laws: status.judged_laws as u32,
            is_judging: status.is_judging,
            is_blind: status.is_blind,
            has_fault: status.has_fault,
        });
        Ok(())
    })
}

/// Declares a break in the stream. Nothing before it is held against what follows.
///
/// # Safety
///
/// `watch` must be live.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn apc_watch_restart(watch: *mut apc_watch) -> apc_status {
    guard(|| unsafe { open(watch).map(|watch| watch.monitor.restart()) })
}

/// A column's name as the log spells it, in UTF-8. It points into the model.
///
/// # Safety
///
/// `watch` must be live, and `name` must be writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn apc_watch_column_name(
    watch: *mut apc_watch,
    column: i32,
    name: *mut *const c_char,
) -> apc_status {
    guard(|| unsafe {
        let (out, model) = (Out::required(name)?, open(watch)?.model);
        let found = usize::try_from(column).ok().and_then(|column| model.column_name(column));
        out.set(found.ok_or(Failure(APC_BAD_ARGUMENT))?.as_ptr());
        Ok(())
    })
}

/// A static name for any kind of alarm, such as "late".
#[unsafe(no_mangle)]
pub extern "C" fn apc_alarm_kind_name(kind: i32) -> *const c_char {
    let names = [
        c"unexpected",
        c"early",
        c"late",
        c"range",
        c"rate",
        c"unknown",
        c"silent",
        c"mismatch",
        c"noisy",
        c"frozen",
        c"blind",
    ];
    usize::try_from(kind).ok().and_then(|kind| names.get(kind)).unwrap_or(&c"").as_ptr()
}
