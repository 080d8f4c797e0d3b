//! Random series of calls into the C library, with wrong sizes and null pointers among them. The
//! tests and the fuzz target both run this.
#![allow(unsafe_code)]

use apperception::*;
use apperception_testkit::model::tampered;
use arbitrary::{Result, Unstructured};
use std::ptr::null_mut;

const SIGNATURE: [(u16, [u16; 3]); 5] = [
    (APC_KIND_OBJECTS, [0, 1, 0]),
    (APC_KIND_UNARY, [0; 3]),
    (APC_KIND_UNARY, [1, 0, 0]),
    (APC_KIND_EITHER, [0; 3]),
    (APC_KIND_OR, [1, 0, 0]),
];
const MOST_MEMORY: usize = 1 << 20;

/// The pointer, or now and then null.
fn shaky<T>(bytes: &mut Unstructured<'_>, pointer: *mut T) -> *mut T {
    if bytes.int_in_range(0..=24) == Ok(24) { null_mut() } else { pointer }
}

/// The length, or now and then less.
fn short(bytes: &mut Unstructured<'_>, length: usize) -> usize {
    if bytes.int_in_range(0..=9) == Ok(9) {
        bytes.int_in_range(0..=length).unwrap_or(0)
    } else {
        length
    }
}

/// Calls `make` as the header says to, with blocks that are exactly as large as it asks and misaligned.
fn grow(
    blocks: &mut Vec<Vec<u8>>,
    mut make: impl FnMut(*mut std::ffi::c_void, usize, *mut usize) -> apc_status,
) -> apc_status {
    let mut size = 0;
    for _ in 0..3 {
        // Not initialised, as from malloc, so that valgrind sees any use of what was never written.
        blocks.push(Vec::with_capacity(size + 1));
        let block = blocks.last_mut().unwrap().spare_capacity_mut()[1..].as_mut_ptr();
        match make(block.cast(), size, &mut size) {
            APC_SHORT_BUFFER if size <= MOST_MEMORY => {}
            status => return status,
        }
    }
    panic!("the size asked for grew more than twice");
}

fn calls(bytes: &mut Unstructured<'_>, reached: &mut &'static str) -> Result<()> {
    let (mut monitor, mut learner, mut blocks) = (null_mut(), null_mut(), Vec::new());
    let (mut model, mut saved, mut snapshot) = (
        tampered(&mut Unstructured::new(bytes.bytes(bytes.len() / 3)?)).unwrap_or_default(),
        [0; 256],
        [0; 16],
    );
    let (mut report, mut flag, mut size) = (apc_report::default(), false, 0);
    for call in 0..64 {
        let mut atoms = [apc_atom {
            predicate: bytes.int_in_range(0..=2)? % 3,
            first: bytes.int_in_range(0..=8)? / 8,
            second: 0,
        }; 2];
        let (atom, list, count) = (atoms[0], shaky(bytes, atoms.as_mut_ptr()), short(bytes, 2));
        // Each kind of handle is sometimes passed for the other.
        let as_monitor = if bytes.int_in_range(0..=30)? == 30 {
            <*mut apc_learner>::cast(learner)
        } else {
            shaky(bytes, monitor)
        };
        let (as_learner, words) = (shaky(bytes, learner), short(bytes, snapshot.len()));
        // SAFETY: every pointer is null or points to a live buffer of at least the size given.
        let status = unsafe {
            match if call < 2 { call } else { bytes.int_in_range(0..=24)? } {
                0 => {
                    let (pointer, length) =
                        (shaky(bytes, model.as_mut_ptr()), short(bytes, model.len()));
                    grow(&mut blocks, |memory, size, needed| {
                        apc_monitor_load(pointer, length, memory, size, &mut monitor, needed)
                    })
                }
                1 => {
                    let mut signature =
                        SIGNATURE.map(|(kind, arguments)| apc_declaration { kind, arguments });
                    if bytes.int_in_range(0..=3)? == 3 {
                        signature[bytes.choose_index(5)?] = apc_declaration {
                            kind: bytes.int_in_range(0..=8)?,
                            arguments: bytes.arbitrary::<[u8; 3]>()?.map(|n| u16::from(n % 3)),
                        };
                    }
                    let (count, window) = (short(bytes, 5), short(bytes, 16));
                    grow(&mut blocks, |memory, size, needed| {
                        apc_learner_init(
                            signature.as_ptr(),
                            count,
                            window,
                            APC_FOOTPRINT_COMPACT,
                            1,
                            memory,
                            size,
                            &mut learner,
                            needed,
                        )
                    })
                }
                2 | 3 => apc_monitor_step(as_monitor, list, count, shaky(bytes, &mut report)),
                4 => apc_monitor_restart(as_monitor),
                5 => apc_monitor_set_replay_limit(as_monitor, bytes.int_in_range(0..=99)?),
                6 => apc_monitor_expected(as_monitor, atom, shaky(bytes, &mut flag))
                    .max(apc_monitor_believes(as_monitor, atom, &mut flag)),
                7 => apc_monitor_snapshot(
                    as_monitor,
                    shaky(bytes, snapshot.as_mut_ptr()),
                    words,
                    shaky(bytes, &mut size),
                ),
                8 => {
                    snapshot[bytes.choose_index(16)?] = bytes.arbitrary()?;
                    apc_monitor_what_if(
                        as_monitor,
                        shaky(bytes, snapshot.as_mut_ptr()),
                        words,
                        list,
                        count,
                    )
                }
                9 => apc_snapshot_holds(
                    as_monitor,
                    snapshot.as_ptr(),
                    words,
                    atom,
                    shaky(bytes, &mut flag),
                ),
                10 => apc_learner_monitor(as_learner, shaky(bytes, &mut monitor)),
                11 => apc_learner_resume(as_learner, model.as_ptr(), short(bytes, model.len())),
                12 | 13 => {
                    let status = apc_learner_save(
                        as_learner,
                        shaky(bytes, saved.as_mut_ptr()),
                        short(bytes, 256),
                        &mut size,
                    );
                    if status == APC_OK {
                        (model, *reached) = (saved[..size].to_vec(), "saved a theory");
                    }
                    status
                }
                14 => {
                    let (mut scratch, mut plan) = (Vec::with_capacity(64), Vec::with_capacity(4));
                    let size_told = short(bytes, size_of::<apc_goal>());
                    let mut goal = apc_goal {
                        size: size_told,
                        wanted: list,
                        wanted_count: count,
                        commands: list,
                        command_count: count,
                        atoms_a_command: short(bytes, 1),
                        budget: 50,
                    };
                    apc_monitor_plan(
                        as_monitor,
                        shaky(bytes, &mut goal),
                        scratch.as_mut_ptr(),
                        short(bytes, 64),
                        plan.as_mut_ptr(),
                        short(bytes, 4),
                        shaky(bytes, &mut size),
                    )
                }
                // Enough readings to learn from, which single calls would seldom add up to.
                15 => (0..8)
                    .map(|_| apc_learner_observe(as_learner, list, count, null_mut()))
                    .max()
                    .unwrap_or(APC_OK),
                // Enough for a study to reach its first result, and serve it.
                16..=18 => apc_learner_poll(as_learner, 1200, shaky(bytes, &mut flag)),
                _ => apc_learner_observe(as_learner, list, count, shaky(bytes, &mut report)),
            }
        };
        assert_ne!(status, APC_INTERNAL, "call {call}");
    }
    Ok(())
}

/// The same for a watch and a calibration, whose model stays where it is.
fn device_calls(bytes: &mut Unstructured<'_>) -> Result<()> {
    let (model, fingerprint) = apperception_testkit::device::tampered(bytes)?;
    let columns = apperception_core::device::Model::open(&model, fingerprint)
        .map_or(1, |model| model.columns());
    let (mut watch, mut calibration, mut blocks, mut row) =
        (null_mut(), null_mut(), Vec::new(), vec![0.0; columns]);
    let (mut alarms, mut saved) = (Vec::with_capacity(2), Vec::with_capacity(model.len()));
    let (mut size, mut time, mut flag, mut name) = (0, 0, false, std::ptr::null());
    for call in 0..32 {
        row[bytes.choose_index(columns)?] = *bytes.choose(&[0.0, 1.0, 7.0, f32::NAN])?;
        let (now, readings, count) =
            (call * 1000, shaky(bytes, row.as_mut_ptr()), short(bytes, columns));
        let as_watch = if bytes.int_in_range(0..=30)? == 30 {
            <*mut apc_calibration>::cast(calibration)
        } else {
            shaky(bytes, watch)
        };
        let (out, room, length) =
            (shaky(bytes, alarms.as_mut_ptr()), short(bytes, 2), short(bytes, model.len()));
        // SAFETY: every pointer is null or points to a live buffer of at least the size given.
        let status = unsafe {
            match if call < 2 { call } else { bytes.int_in_range(2..=11)? } {
                0 => grow(&mut blocks, |memory, size, needed| {
                    apc_watch_load(
                        model.as_ptr(),
                        length,
                        fingerprint,
                        memory,
                        size,
                        &mut watch,
                        needed,
                    )
                }),
                1 => grow(&mut blocks, |memory, size, needed| {
                    apc_calibration_init(
                        model.as_ptr(),
                        length,
                        fingerprint,
                        20_000,
                        memory,
                        size,
                        &mut calibration,
                        needed,
                    )
                }),
                2 => apc_watch_poll_at(as_watch, shaky(bytes, &mut time)),
                3 => apc_watch_poll(as_watch, time, out, room, shaky(bytes, &mut size)),
                4 => apc_watch_restart(as_watch),
                5 => apc_watch_column_name(
                    as_watch,
                    bytes.int_in_range(-1..=5)?,
                    shaky(bytes, &mut name),
                ),
                6 => apc_calibration_save(
                    calibration,
                    shaky(bytes, saved.as_mut_ptr()),
                    length,
                    &mut size,
                    null_mut(),
                ),
                7 | 8 => {
                    apc_calibration_step(calibration, now, readings, count, shaky(bytes, &mut flag))
                }
                _ => apc_watch_step(
                    as_watch,
                    now,
                    readings,
                    count,
                    out,
                    room,
                    shaky(bytes, &mut size),
                ),
            }
        };
        assert_ne!(status, APC_INTERNAL, "call {call}");
    }
    Ok(())
}

/// No call panics inside the library, whatever came before it.
pub fn is_safe(bytes: &[u8]) -> &'static str {
    let mut reached = "no theory";
    let _ = device_calls(&mut Unstructured::new(bytes));
    let _ = calls(&mut Unstructured::new(bytes), &mut reached);
    reached
}
