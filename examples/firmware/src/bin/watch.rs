//! Loads a model at run time, gives it raw readings, and must raise as many alarms as `watch` did.
//! `../../watch` builds it for a theory, and has the emulator put a recording where sensors would be.
#![no_std]
#![no_main]

mod model {
    include!(concat!(env!("OUT_DIR"), "/model.rs"));
}

use apperception_core::device::Model;
use apperception_firmware::{counted, finish, start_counting};
use model::device::{BYTES, COLUMNS, FINGERPRINT, HAS_LAWS, STORAGE_WORDS};

#[repr(C)]
struct Row {
    microseconds: u64,
    readings: [f32; COLUMNS],
}

/// The number of rows and of alarms, and then the rows.
const RECORDING: *const [u32; 2] = 0x0010_0000 as _;

/// `emulate.py` reads each row's instructions from here.
const INSTRUCTIONS: *mut u32 = 0x0030_0000 as _;

/// `step` takes a row, and adds its alarms to the count.
fn replay(mut step: impl FnMut(&Row, &mut u32)) -> ! {
    // SAFETY: the emulator has put a recording for these columns there, as a peripheral would.
    let (rows, expected) = unsafe {
        let [count, alarms] = RECORDING.read();
        (core::slice::from_raw_parts(RECORDING.add(1).cast::<Row>(), count as usize), alarms)
    };
    let mut alarms = 0;
    for (at, row) in rows.iter().enumerate() {
        let ((), spent) = counted(|| step(row, &mut alarms));
        // SAFETY: that memory is the emulator's, and nothing else uses it.
        unsafe { INSTRUCTIONS.add(at).write_volatile(spent) };
    }
    finish(alarms == expected)
}

#[inline(never)] // Checking the model takes stack that the monitor can then use again.
fn open() -> Option<Model<'static>> {
    Model::open(core::hint::black_box(&BYTES), FINGERPRINT).ok()
}

#[cortex_m_rt::entry]
fn main() -> ! {
    start_counting();
    let (Some(model), storage) = (open(), &mut [0; STORAGE_WORDS]) else { finish(false) };
    if HAS_LAWS {
        let Ok(monitor) = &mut model.monitor_of_laws(storage) else { finish(false) };
        replay(|row, alarms| {
            _ = monitor.step(row.microseconds, &row.readings, &mut |_| *alarms += 1)
        })
    } else {
        let Ok(monitor) = &mut model.monitor_of_steps(storage) else { finish(false) };
        replay(|row, alarms| {
            _ = monitor.step(row.microseconds, &row.readings, &mut |_| *alarms += 1)
        })
    }
}
