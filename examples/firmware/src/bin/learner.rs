//! Starts with no theory, learns one with a latent part, and then predicts.
#![no_std]
#![no_main]

#[path = "../../../src/blink.rs"]
mod blink;

use apperception_core::{Evaluator, Model, Statement, Tolerance};
use apperception_firmware::finish;
use cortex_m_semihosting::hprintln;

fn predicts(theory: &[Statement]) -> Option<bool> {
    hprintln!("model {:02x?}", Model::write(theory, Tolerance::Exact, &mut [0; 256]).ok()?);
    let mut evaluator = Evaluator::new(theory, [0; 256]).ok()?;
    let mut foresees = |step| evaluator.step(&[]).is_ok_and(|state| blink::readings(step).iter().all(|&atom| state.holds(atom)));
    let has_latent_part = theory[blink::SIGNATURE.len()..].iter().any(|statement| !statement.has_cost());
    Some(has_latent_part && (0..blink::STEPS + 20).all(&mut foresees))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let (mut words, mut statements) = ([0; blink::WORDS], [Statement::default(); blink::STATEMENTS]);
    finish(blink::learn(&mut words, &mut statements, |theory| predicts(theory?)) == Ok(Some(true)))
}
