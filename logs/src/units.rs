//! Keeps each column's numbers on one scale where its cells carry units, as `850 W` and `1.20 kW` do.
//!
//! A column's unit is the one that the dialect gives it, or else the first that it shows. A cell in a
//! multiple of that unit is written again in the unit itself. A theory remembers the units, so that a later
//! log is on the same scale whatever it starts with.

use crate::cell;
use crate::notes::Notes;
use std::collections::BTreeMap;

/// Each prefix, with the number and the power of ten that it multiplies by. The binary ones come
/// first, or `MiB` would be a million `iB`.
const PREFIXES: [(&str, f64, i32); 17] = [
    ("Ki", 1024.0, 0),
    ("Mi", 1_048_576.0, 0),
    ("Gi", 1_073_741_824.0, 0),
    ("Ti", 1_099_511_627_776.0, 0),
    ("p", 1.0, -12),
    ("n", 1.0, -9),
    ("u", 1.0, -6),
    ("µ", 1.0, -6),
    ("μ", 1.0, -6),
    ("m", 1.0, -3),
    ("c", 1.0, -2),
    ("h", 1.0, 2),
    ("k", 1.0, 3),
    ("K", 1.0, 3),
    ("M", 1.0, 6),
    ("G", 1.0, 9),
    ("T", 1.0, 12),
];
/// Units of time, with their seconds.
const DURATIONS: [(&str, f64); 4] = [
    ("sec secs", 1.0),
    ("min mins", 60.0),
    ("h hr hrs hour hours", 3600.0),
    ("d day days", 86_400.0),
];

/// A unit as a multiple of a base unit: `factor` times ten to the `power`.
#[derive(Clone, Copy)]
struct Multiple<'a> {
    base: &'a str,
    factor: f64,
    power: i32,
}

/// The ways to read a symbol. `mm` may be a unit of its own, or a thousandth of `m`.
fn multiples(symbol: &str) -> impl Iterator<Item = Multiple<'_>> {
    let seconds = DURATIONS.iter().find(|(names, _)| names.split(' ').any(|name| name == symbol));
    let whole = seconds.map_or(Multiple { base: symbol, factor: 1.0, power: 0 }, |&(_, factor)| {
        Multiple { base: "s", factor, power: 0 }
    });
    let prefixed = PREFIXES.iter().filter(move |_| seconds.is_none()).filter_map(
        move |&(prefix, factor, power)| {
            let base = symbol.strip_prefix(prefix).filter(|base| !base.is_empty())?;
            // In `cm²` the prefix is squared too, which is left alone.
            let has_exponent = base.split('/').next()?.contains(char::is_numeric);
            (!has_exponent).then_some(Multiple { base, factor, power })
        },
    );
    [whole].into_iter().chain(prefixed)
}

/// `value` of the unit `from`, in the unit `to`.
fn convert(value: f64, from: &str, to: &str) -> Option<f64> {
    let (from, to) = multiples(from)
        .find_map(|from| Some((from, multiples(to).find(|to| to.base == from.base)?)))?;
    // Moving the decimal point in the text is exact, where multiplying by 0.001 is not.
    let converted =
        format!("{}e{}", value * from.factor / to.factor, from.power - to.power).parse::<f64>();
    converted.ok().filter(|value| value.is_finite())
}

/// Whether a cell could be a number with a unit. This is quick, and nearly every cell fails it.
#[inline]
pub fn may_have_unit(text: &str) -> bool {
    matches!(text.as_bytes(), [b'0'..=b'9' | b'-' | b'+' | b'.', .., last] if !last.is_ascii_digit())
}

struct Unit {
    symbol: String,
    /// Whether a user or a theory has said so, and so that the column holds numbers.
    is_given: bool,
}

/// The unit of each column that has shown one.
#[derive(Default)]
pub struct Units {
    given: BTreeMap<String, String>,
    of_column: BTreeMap<usize, Unit>,
}

/// A cell and the names of its column.
pub struct Cell<'a> {
    pub column: usize,
    pub name: &'a str,
    pub short_name: &'a str,
    pub text: &'a str,
    pub decimal_comma: bool,
}

impl Units {
    /// `given` has units by the names of their columns.
    pub fn new(given: BTreeMap<String, String>) -> Self {
        Self { given, of_column: BTreeMap::new() }
    }

    pub fn of(&self, column: usize) -> Option<&str> {
        self.of_column.get(&column).map(|unit| unit.symbol.as_str())
    }

    /// The cell in its column's unit, if it is written in another.
    pub fn rescale(&mut self, cell: &Cell<'_>, notes: &mut Notes) -> Option<String> {
        let Cell { name, short_name, text, .. } = *cell;
        let (value, symbol) =
            cell::quantity(text, cell.decimal_comma).filter(|(_, symbol)| !symbol.is_empty())?;
        let unit = self.of_column.entry(cell.column).or_insert_with(|| {
            let find = |name| cell::find(self.given.keys().map(String::as_str), name);
            let given =
                find(name).or_else(|| find(short_name)).and_then(|at| self.given.values().nth(at));
            Unit { symbol: given.map_or(symbol, String::as_str).into(), is_given: given.is_some() }
        });
        let usual = &unit.symbol;
        if symbol == usual {
            // Once other cells are converted, nothing may be left to show that `1.000 W` is a thousand.
            let is_grouped = cell.decimal_comma
                && cell::shows_decimal_comma(text).is_none()
                && text.contains('.');
            return is_grouped.then(|| format!("{value} {usual}"));
        }
        let Some(converted) = convert(value, symbol, usual) else {
            // With no space before them, these may be codes such as `2A` and `2B`.
            if unit.is_given || text.contains(' ') {
                notes.warn(format!(
                    "{name} is in {usual}, and has readings in {symbol}, which are not converted."
                ));
            }
            return None;
        };
        notes.remark(format!("Readings of {name} in {symbol} are converted to {usual}."));
        let has_comma = cell::shows_decimal_comma(text).unwrap_or(cell.decimal_comma);
        Some(format!(
            "{} {usual}",
            converted.to_string().replace('.', if has_comma { "," } else { "." })
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::convert;

    #[test]
    fn multiples_of_one_unit_convert_exactly() {
        let cases = [
            (1.2, "kW", "W", 1200.0),
            (850.0, "W", "kW", 0.85),
            (4.1, "m", "mm", 4100.0),
            (101.3, "kPa", "hPa", 1013.0),
            (1.5, "min", "ms", 90_000.0),
            (2.0, "MiB", "KiB", 2048.0),
            (3.0, "km/h", "m/h", 3000.0),
        ];
        for (value, from, to, expected) in cases {
            assert_eq!(convert(value, from, to), Some(expected), "{from}");
        }
    }

    #[test]
    fn other_units_do_not_convert() {
        for (from, to) in [("°F", "°C"), ("kWh", "W"), ("min", "in"), ("cm²", "m²"), ("A", "B")]
        {
            assert_eq!(convert(1.0, from, to), None, "{from}");
        }
    }
}
