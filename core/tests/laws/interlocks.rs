//! Interlocks.

use crate::calibration::is_quiet;
use crate::rig::*;
use apperception_core::laws::AlarmKind::Unexpected;
use apperception_core::laws::*;

/// While feed is 1, clamped is 1.
pub fn guard(forbids: bool, settling: Micros) -> Rig {
    let interlock = Interlock { value: becomes(1, 1.0), forbids, settling: settling * MS };
    Rig::new(2, 0, &[when(&[is(0, 1.0)], Claim::Interlock(interlock))])
}

#[test]
fn an_interlock_applies_only_while_its_conditions_hold() {
    assert_eq!(guard(false, 0).kinds(&[(0, [0., 0.]), (10, [1., 1.]), (20, [0., 0.])]), []);
}

#[test]
fn each_breach_of_an_interlock_is_one_alarm() {
    let rows = [(0, [1., 0.]), (10, [1., MISSING]), (20, [1., 0.]), (30, [1., 1.]), (40, [1., 0.])];
    assert_eq!(guard(false, 0).kinds(&rows), [(0, Unexpected), (40, Unexpected)]);
}

#[test]
fn an_interlock_may_forbid_a_value() {
    let rows = [(0, [1., 0.]), (10, [1., 1.])];
    assert_eq!(guard(true, 0).kinds(&rows), [(10, Unexpected)]);
    let model = guard(true, 0).model();
    assert!(is_quiet(&model, &rows[..1]) && !is_quiet(&model, &rows));
}

#[test]
fn an_interlock_waits_for_its_settling_time() {
    assert_eq!(guard(false, 300).kinds(&sampled(100, 500, |_| [1., 0.])), [(300, Unexpected)]);
}

#[test]
fn an_interlock_does_not_rest_on_an_empty_cell() {
    let rig = guard(false, 0).paced(1000);
    assert_eq!(rig.kinds(&[(0, [0., 0.]), (100, [1., MISSING]), (200, [1., 1.])]), []);
    assert_eq!(rig.kinds(&[(0, [1., 1.]), (100, [MISSING, 0.]), (200, [0., 0.])]), []);
}
