//! The property that any bytes are either refused as a model of format 1, or give one that runs safely.

use apperception_core::fuzzing::World;
use apperception_core::{Atom, Model, Monitor, ObjectId, PredicateId, Statement};
use arbitrary::{Arbitrary, Unstructured};

const HEADER: usize = 9;

/// A model's frame round any payload, so that a fuzzer gets past the checksum.
pub fn framed(payload: &[u8]) -> Vec<u8> {
    framed_as(1, payload)
}

pub(crate) fn framed_as(version: u8, payload: &[u8]) -> Vec<u8> {
    let mut bytes =
        [b"APRC", &[version][..], &(payload.len() as u32).to_le_bytes()[..], payload].concat();
    let bit = |sum: u32, _| (sum >> 1) ^ (0xedb8_8320 * (sum & 1));
    bytes.extend(
        (!bytes.iter().fold(u32::MAX, |sum, &byte| (0..8).fold(sum ^ u32::from(byte), bit)))
            .to_le_bytes(),
    );
    bytes
}

/// A real model, with some bytes of its payload changed and its checksum made good.
pub fn tampered(bytes: &mut Unstructured<'_>) -> Option<Vec<u8>> {
    let (edits, world) = <([(u16, u8); 3], World)>::arbitrary(bytes).ok()?;
    let (theory, tolerance) = (world.theory(), world.task().tolerance());
    let mut model = vec![0; Model::bytes_needed(theory, tolerance)];
    let written = Model::open(Model::write(theory, tolerance, &mut model).unwrap()).unwrap();
    assert_eq!(
        (written.theory(&mut vec![Statement::default(); theory.len()]), written.tolerance()),
        (Ok(theory), tolerance)
    );
    let mut payload = model[HEADER..model.len() - 4].to_vec();
    let [(first_place, _), ..] = edits;
    for (at, byte) in edits.into_iter().take(usize::from(first_place >> 14)) {
        let at = usize::from(at) % payload.len();
        payload[at] = if byte < 128 { byte % 4 } else { byte };
    }
    Some(framed(&payload))
}

fn run(model: &[u8], bytes: &mut Unstructured<'_>) -> &'static str {
    let (mut buffer, mut storage) = ([Statement::default(); 256], [u32::MAX; 8192]);
    let Ok(model) = Model::open(model) else { return "refused at the door" };
    let Ok(mut monitor): Result<Monitor<_>, _> = model.monitor(&mut buffer, &mut storage[..])
    else {
        return "refused";
    };
    monitor.set_work_limit(20_000);
    monitor.set_replay_limit(64);
    for _ in 0..10 {
        let atom = |[id, first, second]: [u8; 3]| {
            PredicateId((id % 8).into())
                .between(ObjectId((first % 3).into()), ObjectId((second % 8 / 6).into()))
        };
        let readings: Vec<Atom> =
            <Option<[u8; 3]>>::arbitrary(bytes).unwrap_or(None).map(atom).into_iter().collect();
        let _ = monitor.step(&readings);
        assert!(monitor.belief().atoms().all(|atom| monitor.belief().holds(atom)));
    }
    "ran"
}

/// Opens and runs `raw` as it is, inside a valid frame, and as edits to a real model.
pub fn is_safe(raw: &[u8]) -> &'static str {
    let mut bytes = Unstructured::new(raw);
    run(raw, &mut Unstructured::new(raw));
    run(&framed(raw), &mut Unstructured::new(raw));
    tampered(&mut bytes).map_or("skipped", |model| run(&model, &mut bytes))
}
