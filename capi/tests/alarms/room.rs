//! Alarms that find no room are counted, in the C library and in standalone C.

use crate::standalone::compile;
use apperception::*;
use apperception_formats::DeviceModel;
use apperception_pipeline::Theory;
use std::process::Command;
use std::ptr::null_mut;

/// Six gauges, each of which is out of range at 9.
fn gauges() -> DeviceModel {
    let columns = ["a", "b", "c", "d", "e", "f"]
        .map(|name| format!(r#"{{"name": "{name}", "range": [0, 1]}}"#));
    let json = format!(
        r#"{{"format": 2, "laws": ["a stays between 0 and 1"], "columns": [{}]}}"#,
        columns.join(",")
    );
    Theory::from_json(json.as_bytes()).unwrap().device_model().unwrap()
}

#[test]
fn the_c_library_counts_the_alarms_that_find_no_room() {
    let model = gauges();
    let (bytes, mut memory) =
        (model.bytes(), vec![0u8; APC_WATCH_OVERHEAD + 8 * model.storage_words()]);
    let (mut watch, mut alarms, mut raised) = (null_mut(), [apc_alarm::default(); 4], 0);
    let (mut state, size) = (apc_watch_state::default(), size_of::<apc_watch_state>());
    // SAFETY: every buffer is live and of the size given.
    let codes = unsafe {
        let (place, room) = (memory.as_mut_ptr().cast(), memory.len());
        apc_watch_load(
            bytes.as_ptr(),
            bytes.len(),
            model.fingerprint(),
            place,
            room,
            &mut watch,
            null_mut(),
        );
        apc_watch_step(watch, 0, [9.0; 6].as_ptr(), 6, alarms.as_mut_ptr(), 4, &mut raised);
        let without_size = apc_watch_get_state(watch, &mut state);
        state.size = size;
        [without_size, apc_watch_get_state(watch, &mut state)]
    };
    assert_eq!((codes, raised), ([APC_BAD_ARGUMENT, APC_OK], 4));
    let (is_judging, is_blind, has_fault) = (true, false, true);
    assert_eq!(
        state,
        apc_watch_state {
            size,
            dropped_alarms: 2,
            judged_laws: 1,
            is_judging,
            is_blind,
            has_fault
        }
    );
}

#[test]
fn standalone_c_counts_the_alarms_that_find_no_room() {
    let main = "int main(void) {
        const float readings[] = {9, 9, 9, 9, 9, 9};
        m_monitor monitor;
        m_alarm alarms[4];
        m_status status;
        int raised;
        m_start(&monitor);
        raised = m_step(&monitor, 0, readings, alarms, 4);
        m_get_status(&monitor, &status);
        return 10 * raised + (int)status.dropped_alarms;
    }\n";
    let folder = tempfile::tempdir().unwrap();
    compile(folder.path(), &(gauges().to_standalone_c("m").unwrap() + main), "").unwrap();
    assert_eq!(Command::new(folder.path().join("all")).status().unwrap().code(), Some(42));
}
