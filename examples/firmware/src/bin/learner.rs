//! Starts with no theory, learns one with a latent part, and then predicts.
#![no_std]
#![no_main]

#[path = "../../../src/blink.rs"]
mod blink;

use apperception_core::{Evaluator, Statement};
use apperception_firmware::finish;
use cortex_m_semihosting::{hprint, hprintln};

/// In binary, since formatting a number would take a kilobyte of flash.
fn print_checksum(checksum: u32) {
    hprint!("model checksum ");
    for bit in (0..32).rev() {
        match checksum >> bit & 1 {
            0 => hprint!("0"),
            _ => hprint!("1"),
        }
    }
    hprintln!();
}

fn predicts(theory: &[Statement]) -> Option<bool> {
    print_checksum(blink::checksum(theory)?);
    let mut evaluator = Evaluator::new(theory, [0; 256]).ok()?;
    let mut foresees = |step| {
        evaluator
            .step(&[])
            .is_ok_and(|state| blink::readings(step).iter().all(|&atom| state.holds(atom)))
    };
    let has_latent_part =
        theory[blink::SIGNATURE.len()..].iter().any(|statement| !statement.has_cost());
    Some(has_latent_part && (0..blink::STEPS + 20).all(&mut foresees))
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let mut words = [0; blink::WORDS];
    let mut statements = [Statement::default(); blink::STATEMENTS];
    finish(blink::learn(&mut words, &mut statements, |theory| predicts(theory?)) == Ok(Some(true)))
}
