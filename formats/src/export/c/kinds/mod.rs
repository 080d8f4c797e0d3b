//! The C for each kind of law. A header carries the code of only those kinds that its theory has.
//!
//! A kind called `name` has the file `name.h`. It defines `model_name_observe` and `model_name_refit`
//! for calibration. A kind with a running statistic adds `_advance` and `_report`, and any other
//! `_review` and `_due`.

pub mod equation;

use apperception_core::laws::{Law, exhaustive};

#[derive(Clone, Copy)]
pub struct Kind {
    pub name: &'static str,
    pub code: &'static str,
    /// The floats in its running statistic, with the strain. An equation has one more for each tolerance.
    pub numbers: usize,
}

impl Kind {
    pub const fn is_running(&self) -> bool {
        self.numbers > 0
    }
}

const CHANGE: Kind = Kind { name: "change", code: include_str!("change.h"), numbers: 0 };
const BAND: Kind = Kind { name: "band", code: include_str!("band.h"), numbers: 0 };
const RATE_BAND: Kind = Kind { name: "rate_band", code: include_str!("rate_band.h"), numbers: 0 };
const EQUATION: Kind = Kind { name: "equation", code: include_str!("equation.h"), numbers: 2 };
const MEAN: Kind = Kind { name: "mean", code: include_str!("mean.h"), numbers: 2 };
const DRIFT: Kind = Kind { name: "drift", code: include_str!("drift.h"), numbers: 3 };
const NOISE: Kind = Kind { name: "noise", code: include_str!("noise.h"), numbers: 4 };
const LIVENESS: Kind = Kind { name: "liveness", code: include_str!("liveness.h"), numbers: 2 };
const INTERLOCK: Kind = Kind { name: "interlock", code: include_str!("interlock.h"), numbers: 0 };

pub const ALL: [Kind; 9] =
    [CHANGE, BAND, RATE_BAND, EQUATION, MEAN, DRIFT, NOISE, LIVENESS, INTERLOCK];

pub fn of(law: &Law) -> Kind {
    match law.claim.exhaustive() {
        exhaustive::Claim::Change(..) => CHANGE,
        exhaustive::Claim::Band(band) if band.span.is_some() => RATE_BAND,
        exhaustive::Claim::Band(_) => BAND,
        exhaustive::Claim::Equation(equation) => {
            Kind { numbers: EQUATION.numbers + equation.tolerances.len(), ..EQUATION }
        }
        exhaustive::Claim::Mean(_) => MEAN,
        exhaustive::Claim::Drift(_) => DRIFT,
        exhaustive::Claim::Noise(_) => NOISE,
        exhaustive::Claim::Liveness(_) => LIVENESS,
        exhaustive::Claim::Interlock(_) => INTERLOCK,
    }
}

/// The C for a column's present reading.
fn reading(column: u16) -> String {
    format!("x[{column}].reading")
}

/// The last arguments of a running law's `_advance`, with the space before them.
pub fn sample(law: &Law) -> String {
    law.equation()
        .map_or_else(|| format!(" {}", reading(law.column())), |sum| equation::parts(sum, reading))
}
