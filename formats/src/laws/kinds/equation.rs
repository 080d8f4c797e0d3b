//! An equation: `yaw is 2.5 right - 2.5 left, within 0.1, or 0.02 over 2 s`. With a lag its verb is
//! `follows`, and for a rate it is `changes by`.

use super::kind::{Breach, Grammar, Kind, Subject};
use crate::error::Error;
use crate::laws::parser::Parser;
use crate::laws::units::{self, number};
use crate::laws::wording::Wording;
use apperception_core::laws::{
    Claim, Equation, Factor, Micros, Response, Term, Terms, Tolerance, Tolerances, exhaustive,
};

pub const GRAMMAR: Grammar = Grammar { verbs: &["is", "follows"], settles: true, read };

/// An equation for a rate is written in the shortest unit that makes a tolerance at least this large.
const LEAST_READABLE: f64 = 1e-4;

/// What is written after a quantity, and what it is multiplied by. Only a rate has a unit.
#[derive(Clone, Copy)]
struct Unit {
    name: Option<&'static str>,
    seconds: f64,
}

impl Unit {
    fn of(equation: &Equation, tells_time: bool) -> Self {
        let widest = equation.tolerances.iter().map(|one| one.within).fold(0.0, f32::max);
        let [second, minute, hour, row] = units::RATE_UNITS;
        let is_readable = |&(_, seconds): &(_, f64)| f64::from(widest) * seconds >= LEAST_READABLE;
        let (name, seconds) = match tells_time {
            true => [second, minute].into_iter().find(is_readable).unwrap_or(hour),
            false => row,
        };
        match equation.response == Response::Rate {
            true => Self { name: Some(name), seconds },
            false => Self { name: None, seconds: 1.0 },
        }
    }

    fn number(self, quantity: f32) -> String {
        number(units::rate(quantity, self.seconds))
    }

    fn suffix(self) -> String {
        self.name.map(|name| format!(" {name}")).unwrap_or_default()
    }
}

impl Kind for Equation {
    fn name(&self) -> &'static str {
        "equation"
    }

    fn settling(&self) -> Option<Micros> {
        Some(self.settling)
    }

    fn write(&self, wording: &Wording<'_>) -> String {
        let unit = Unit::of(self, wording.tells_time);
        let (name, sum) = (wording.name(self.column), write_sum(self, unit, wording));
        let claim = match self.response.exhaustive() {
            exhaustive::Response::Level => format!("{name} is {sum}"),
            exhaustive::Response::Lag(lag) => {
                format!("{name} follows {sum} with a lag of {}", wording.duration(lag))
            }
            exhaustive::Response::Rate => format!("{name} changes by {sum}{}", unit.suffix()),
        };
        let tolerance = |&Tolerance { within, over }: &Tolerance| {
            format!("{}{}", unit.number(within), write_over(over, wording))
        };
        let tolerances: Vec<_> = self.tolerances.iter().map(tolerance).collect();
        format!("{claim}, within {}", tolerances.join(", or "))
    }

    fn describe(&self, wording: &Wording<'_>, breach: &Breach<'_>) -> String {
        let (unit, error, over) =
            (Unit::of(self, wording.tells_time), breach.alarm.reading, breach.alarm.elapsed);
        let broken = self.tolerances.iter().filter(|tolerance| tolerance.over == over);
        let within = broken.map(|tolerance| tolerance.within).fold(f32::INFINITY, f32::min);
        let subject = match unit.name {
            Some(_) => format!("the change of {}", wording.name(self.column)),
            None => wording.name(self.column),
        };
        let size = number(units::roughly(f64::from(error.abs()) * unit.seconds));
        let got = match () {
            () if !error.is_finite() => "a number too large to judge".into(),
            () if error < 0.0 => format!("{size} below"),
            () => format!("{size} above"),
        };
        format!(
            "expected {subject} within {}{} of its equation{}, got {got}{}",
            unit.number(within),
            unit.suffix(),
            write_over(over, wording),
            write_suspects(breach.suspects, wording)
        )
    }
}

fn write_over(over: Micros, wording: &Wording<'_>) -> String {
    if over == 0 { String::new() } else { format!(" over {}", wording.duration(over)) }
}

fn write_suspects(suspects: &[u16], wording: &Wording<'_>) -> String {
    let names: Vec<_> = suspects.iter().map(|&column| wording.name(column)).collect();
    match &names[..] {
        [] => String::new(),
        [only] => format!("; the suspect is {only}"),
        [others @ .., last] => {
            format!("; the suspect is {} or {last}, which cannot be told apart", others.join(", "))
        }
    }
}

fn write_factor(factor: Factor, wording: &Wording<'_>) -> String {
    let name = |column| wording.name(column);
    match factor.exhaustive() {
        exhaustive::Factor::Reading(column) => name(column),
        exhaustive::Factor::Product(left, right) => format!("{} * {}", name(left), name(right)),
        exhaustive::Factor::Square(column) => format!("{}^2", name(column)),
        exhaustive::Factor::Abs(column) => format!("abs({})", name(column)),
        exhaustive::Factor::Sign(column) => format!("sign({})", name(column)),
        exhaustive::Factor::Rate(column) => format!("rate({})", name(column)),
    }
}

fn write_sum(equation: &Equation, unit: Unit, wording: &Wording<'_>) -> String {
    let mut sum = String::new();
    let mut add = |weight: f32, factor: Option<Factor>| {
        sum += match (sum.is_empty(), weight < 0.0) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        let size = unit.number(weight.abs());
        sum += &match factor.map(|factor| write_factor(factor, wording)) {
            Some(factor) if size == "1" => factor,
            Some(factor) => format!("{size} {factor}"),
            None => size,
        };
    };
    equation.terms.iter().for_each(|term| add(term.weight, Some(term.factor)));
    if equation.constant != 0.0 || equation.terms.is_empty() {
        add(equation.constant, None);
    }
    sum
}

fn read(parser: &mut Parser<'_>, subject: Subject) -> Result<Option<Claim>, Error> {
    let Some(verb) = ["is", "follows", "changes by"].into_iter().find(|verb| parser.takes(verb))
    else {
        return Ok(None);
    };
    let Sum { terms, constant } = read_sum(parser)?;
    let (response, seconds) = match verb {
        "is" => (Response::Level, 1.0),
        "follows" => {
            parser.expect("with a lag of")?;
            (Response::Lag(parser.duration()?), 1.0)
        }
        _ => (Response::Rate, parser.rate_unit()?),
    };
    let per_second = |quantity: f64| (quantity / seconds) as f32;
    parser.expect(", within")?;
    let mut tolerances = Vec::new();
    while tolerances.is_empty() || parser.takes(", or") || parser.takes("or") {
        let within = per_second(parser.number()?);
        let over = if parser.takes("over") { parser.duration()? } else { 0 };
        tolerances.push(Tolerance { within, over });
    }
    let term = |(weight, factor)| Term { weight: per_second(weight), factor };
    let terms: Vec<_> = terms.into_iter().map(term).collect();
    let too_many = |most, what| Error::invalid(format!("an equation has at most {most} {what}"));
    Ok(Some(Claim::Equation(Equation {
        column: subject.column,
        settling: subject.settling,
        response,
        terms: Terms::new(&terms).ok_or_else(|| too_many(Terms::MOST, "terms and a constant"))?,
        constant: per_second(constant),
        tolerances: Tolerances::new(&tolerances)
            .ok_or_else(|| too_many(Tolerances::MOST, "tolerances"))?,
    })))
}

/// A sum as it is written, before its unit is known.
struct Sum {
    terms: Vec<(f64, Factor)>,
    constant: f64,
}

fn read_sum(parser: &mut Parser<'_>) -> Result<Sum, Error> {
    let (mut terms, mut constant) = (Vec::new(), 0.0);
    let mut sign = if parser.takes_symbol("-") { -1.0 } else { 1.0 };
    loop {
        match parser.separate_number() {
            Some(size) if ends_term(*parser) => constant += sign * size,
            Some(size) => {
                parser.takes_symbol("*");
                terms.push((sign * size, read_factor(parser)?));
            }
            None => terms.push((sign, read_factor(parser)?)),
        }
        sign = match () {
            () if parser.takes_symbol("+") => 1.0,
            () if parser.takes_symbol("-") => -1.0,
            () => return Ok(Sum { terms, constant }),
        };
    }
}

/// Whether what comes next is no factor, but the next term or what follows the sum.
fn ends_term(mut ahead: Parser<'_>) -> bool {
    ["+", "-", ","].iter().any(|symbol| ahead.takes_symbol(symbol))
        || ahead.end(()).is_ok()
        || ahead.takes("with a lag of")
        || (ahead.rate_unit().is_ok() && (ahead.takes(",") || ahead.end(()).is_ok()))
}

fn read_factor(parser: &mut Parser<'_>) -> Result<Factor, Error> {
    // A column's name may itself look like a function, and then it wins.
    let column = match parser.column() {
        Ok(column) => column,
        Err(error) => {
            let function = match () {
                () if parser.takes_symbol("abs(") => Factor::Abs,
                () if parser.takes_symbol("sign(") => Factor::Sign,
                () if parser.takes_symbol("rate(") => Factor::Rate,
                () => return Err(error),
            };
            let column = parser.column()?;
            return parser.expect_symbol(")").map(|()| function(column));
        }
    };
    Ok(match () {
        () if parser.takes_symbol("^") => {
            parser.expect_symbol("2").map(|()| Factor::Square(column))?
        }
        () if parser.takes_symbol("*") => Factor::Product(column, parser.column()?),
        () => Factor::Reading(column),
    })
}
