//! Exhaustive copies of the enums that will grow, for this project's own crates.
//!
//! Users must be ready for new kinds of law, so the public enums are `#[non_exhaustive]`. A layer that
//! writes sentences or C must instead fail to compile until it handles every kind. It matches on these.
//! They are no part of the stable interface.
#![allow(missing_docs)]

use super::{
    Band, Change, Count, Drift, Equation, Interlock, Liveness, Mean, Micros, Noise, Window,
};

/// Defines the copy of an enum, and the method `exhaustive` that converts to it.
macro_rules! exhaustive_copy {
    ($name:ident { $($variant:ident $(($($field:ident: $type:ty),+))?),+ $(,)? }) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum $name {
            $($variant $(($($type),+))?),+
        }

        impl super::$name {
            #[doc(hidden)]
            #[inline]
            pub const fn exhaustive(self) -> $name {
                match self {
                    $(Self::$variant $(($($field),+))? => $name::$variant $(($($field),+))?),+
                }
            }
        }
    };
}

exhaustive_copy!(Claim {
    Change(change: Change, window: Window),
    Band(band: Band),
    Equation(equation: Equation),
    Mean(mean: Mean),
    Drift(drift: Drift),
    Noise(noise: Noise),
    Liveness(liveness: Liveness),
    Interlock(interlock: Interlock),
});

exhaustive_copy!(Response { Level, Lag(lag: Micros), Rate });

exhaustive_copy!(Factor {
    Reading(column: u16),
    Product(left: u16, right: u16),
    Square(column: u16),
    Abs(column: u16),
    Sign(column: u16),
    Rate(column: u16),
});

exhaustive_copy!(Condition {
    Is(change: Change),
    IsNot(change: Change),
    Under(column: u16, threshold: f32),
    AtLeast(column: u16, threshold: f32),
    Reached(count: Count, times: u16),
    Short(count: Count, times: u16),
});

exhaustive_copy!(AlarmKind {
    Unexpected,
    Early,
    Late,
    Range,
    Rate,
    Unknown,
    Silent,
    Mismatch,
    Noisy,
    Frozen,
    Blind
});
