//! Random theories as files, and the safety of device models whatever their bytes.

use crate::laws::arbitrary_laws;
use crate::model::framed_as;
use apperception_core::Statement;
use apperception_core::device::{Calibration, Model};
use apperception_core::laws::exhaustive::{Claim, Factor, Response};
use apperception_core::laws::{Change, Condition, Equation, Law, LawSet, Limits, Micros};
use apperception_formats::laws::LawsFile;
use apperception_formats::{DeviceModel, TheoryFile};
use arbitrary::{Result, Unstructured};
use serde_json::{Value, json};

const PRESS: &[u8] = include_bytes!("../samples/press.theory.json");

fn seconds(length: Micros) -> String {
    format!("{} s", length as f64 / 1e6)
}

fn equation_claim(equation: &Equation) -> String {
    let mut sum = equation.constant.to_string();
    for term in equation.terms.iter() {
        let factor = match term.factor.exhaustive() {
            Factor::Reading(x) => format!("c{x}"),
            Factor::Product(x, y) => format!("c{x}*c{y}"),
            Factor::Square(x) => format!("c{x}^2"),
            Factor::Abs(x) => format!("abs(c{x})"),
            Factor::Sign(x) => format!("sign(c{x})"),
            Factor::Rate(x) => format!("rate(c{x})"),
        };
        sum += &format!(" + {} {factor}", term.weight);
    }
    let claim = match equation.response.exhaustive() {
        Response::Level => format!("is {sum}"),
        Response::Lag(lag) => format!("follows {sum} with a lag of {}", seconds(lag)),
        Response::Rate => format!("changes by {sum} a second"),
    };
    let tolerances = equation
        .tolerances
        .iter()
        .map(|tolerance| format!("{} over {}", tolerance.within, seconds(tolerance.over)));
    format!("{claim}, within {}", tolerances.collect::<Vec<_>>().join(" or "))
}

fn sentence(law: &Law) -> String {
    let became = |change: Change| format!("since c{} became {}", change.column, change.value);
    let condition = |condition: &Condition| match *condition {
        Condition::Is(change) => format!("c{} is {}", change.column, change.value),
        Condition::IsNot(change) => format!("c{} is not {}", change.column, change.value),
        Condition::Under(column, limit) => format!("c{column} is under {limit}"),
        Condition::AtLeast(column, limit) => format!("c{column} is at least {limit}"),
        Condition::Reached(count, times) => format!(
            "c{} has become {} {times} times {}",
            count.of.column,
            count.of.value,
            became(count.since)
        ),
        Condition::Short(count, times) => format!(
            "c{} has become {} fewer than {times} times {}",
            count.of.column,
            count.of.value,
            became(count.since)
        ),
        _ => unreachable!("the generator makes no other condition"),
    };
    let conditions = law.conditions.iter().map(condition).collect::<Vec<_>>().join(" and ");
    let (settling, claim) = match law.claim.exhaustive() {
        Claim::Change(Change { column, value }, window) => {
            let start = window.earliest as f64 / 1e6;
            let claim = match window.latest {
                Some(end) => {
                    format!("c{column} becomes {value} within {start} to {}", seconds(end))
                }
                None => format!("c{column} may become {value} after {start} s"),
            };
            return if conditions.is_empty() {
                claim
            } else {
                format!("When {conditions}, {claim}")
            };
        }
        Claim::Band(band) => {
            let Limits { low, high } = band.limits;
            let rate =
                |span| format!("changes by {low} to {high} a second, over {}", seconds(span));
            (band.settling, band.span.map_or(format!("stays between {low} and {high}"), rate))
        }
        Claim::Equation(equation) => (equation.settling, equation_claim(&equation)),
        Claim::Mean(mean) => {
            let Limits { low, high } = mean.limits;
            (mean.settling, format!("averages {low} to {high} over {}", seconds(mean.over)))
        }
        Claim::Drift(drift) => {
            let (within, over) = (drift.within, seconds(drift.over));
            (drift.settling, format!("stays within {within} of its average over {over}"))
        }
        Claim::Noise(noise) => (noise.settling, format!("jitters by at most {}", noise.most)),
        Claim::Interlock(interlock) => {
            let verb = if interlock.forbids { "is not" } else { "is" };
            (interlock.settling, format!("{verb} {}", interlock.value.value))
        }
        Claim::Liveness(live) => {
            (live.settling, format!("moves at least every {}", seconds(live.every)))
        }
    };
    let start = if conditions.is_empty() { "the start" } else { &conditions };
    format!("From {} after {start}, c{} {claim}", seconds(settling), law.column())
}

/// Laws as the file that an engineer might write, with columns named `c0`, `c1` and so on.
pub fn as_file(set: &LawSet) -> LawsFile {
    let column = |(at, column): (u16, &apperception_core::laws::Column)| {
        let mut entry = json!({"name": format!("c{at}"), "holds": column.holds, "open": column.open, "patience": column.patience.map(seconds),
            "pulse": column.pulse.map(seconds), "glitches": column.glitches});
        let values = |only_free: bool| -> Vec<String> {
            set.as_laws()
                .values_of(at)
                .iter()
                .filter(|value| value.free || !only_free)
                .map(|value| value.change.value.to_string())
                .collect()
        };
        match column.range {
            Some(range) => entry["range"] = json!([range.low, range.high]),
            None => (entry["values"], entry["free"]) = (json!(values(false)), json!(values(true))),
        }
        entry
    };
    let document = json!({
        "format": 3,
        "laws": set.laws.iter().map(sentence).collect::<Vec<_>>(),
        "columns": (0..).zip(&set.columns).map(column).collect::<Vec<_>>(),
        "outage": set.outage.map(seconds),
        "silence": set.silence.map(seconds),
    });
    let file = LawsFile::from_json(document.to_string().as_bytes()).unwrap();
    assert_eq!(file.laws().laws, set.laws, "each sentence means its law");
    let reread = LawsFile::from_json(file.to_json().as_bytes()).unwrap();
    assert_eq!(reread.laws().laws, set.laws, "each is written as a sentence that means the same");
    file
}

/// A theory of a table with a few more rules, which may be static, may clash and may be ambiguous.
pub fn with_stray_rules(theory: &TheoryFile, bytes: &mut Unstructured<'_>) -> Result<TheoryFile> {
    let (mut document, names) =
        (serde_json::from_str::<Value>(&theory.to_json()).unwrap(), theory.names());
    let is_given = |id| {
        theory.statements().iter().any(|statement| {
            *statement == Statement::Input(id)
                || matches!(statement, Statement::Background(atom) if atom.predicate == id)
        })
    };
    let all: Vec<_> = names.predicate_ids().collect();
    for _ in 0..bytes.int_in_range(0..=3)? {
        let spell = |id| {
            let variables = names.arguments(id).iter().map(|of| format!("X{}", of.0));
            format!("{}({})", names.predicate_name(id), variables.collect::<Vec<_>>().join(","))
        };
        let [first, second, head] =
            [*bytes.choose(&all)?, *bytes.choose(&all)?, *bytes.choose(&all)?];
        let is_safe = names
            .arguments(head)
            .iter()
            .all(|of| [first, second].iter().any(|&id| names.arguments(id).contains(of)));
        let rule = format!(
            "{}, {} {} {}",
            spell(first),
            spell(second),
            bytes.choose(&["->", ">>"])?,
            spell(head)
        );
        document["rules"]
            .as_array_mut()
            .unwrap()
            .extend((is_safe && !is_given(head)).then_some(rule.into()));
    }
    Ok(TheoryFile::from_json(document.to_string().as_bytes()).unwrap())
}

/// A real model and its fingerprint, with some bytes of its payload changed and its checksum made good.
pub fn tampered(bytes: &mut Unstructured<'_>) -> Result<(Vec<u8>, u32)> {
    let edits: [(u16, u8); 3] = bytes.arbitrary()?;
    let model = match bytes.ratio(1, 3)? {
        true => {
            DeviceModel::of_steps(&with_stray_rules(&TheoryFile::from_json(PRESS).unwrap(), bytes)?)
        }
        false => DeviceModel::of_laws(&as_file(&arbitrary_laws(bytes)?)),
    };
    let model = model.unwrap();
    let mut payload = model.bytes()[9..model.bytes().len() - 4].to_vec();
    for (at, byte) in edits.into_iter().take(usize::from(edits[0].0 >> 14)) {
        let at = usize::from(at) % payload.len();
        payload[at] = if byte < 128 { byte % 4 } else { byte };
    }
    Ok((framed_as(model.bytes()[4], &payload), model.fingerprint()))
}

/// Any bytes are refused, or give a model that can be watched with, calibrated and saved.
pub fn is_safe(raw: &[u8]) -> &'static str {
    let bytes = &mut Unstructured::new(raw);
    let (stored, fingerprint) = tampered(bytes).expect("short input gives default choices");
    let Ok(model) = Model::open(&stored, fingerprint) else { return "refused" };
    let (mut storage, mut more) = (
        vec![u64::MAX; model.storage_needed()],
        vec![u64::MAX; Calibration::storage_needed(&model)],
    );
    let (mut monitor, mut calibration) =
        (model.monitor(&mut storage).unwrap(), Calibration::new(model, u64::MAX, &mut more).ok());
    let (mut row, mut now) = (vec![0.0; model.columns()], 0);
    for _ in 0..40 {
        let [column, value, pace] = bytes.arbitrary::<[u8; 3]>().unwrap_or_default();
        row[usize::from(column) % model.columns()] =
            [0.0, 1.0, 2.0, -1.5, f32::NAN, f32::INFINITY][usize::from(value % 6)];
        // A changed period may be a microsecond, and each costs a step.
        now += u64::from(pace) * if calibration.is_some() { 4000 } else { 1 };
        let mut raise = |alarm: apperception_core::device::Alarm| {
            _ = alarm.column.map(|at| model.column_name(at.into()))
        };
        monitor.poll(monitor.poll_at().unwrap_or(0).min(now), &mut raise);
        monitor.step(now, &row, &mut raise).unwrap();
        calibration.iter_mut().for_each(|calibration| _ = calibration.step(now, &row).unwrap());
    }
    let Some(calibration) = calibration else { return "ran step rules" };
    Model::open(calibration.save(&mut vec![0; calibration.bytes_needed()]).unwrap(), fingerprint)
        .unwrap();
    "ran laws"
}
