//! Learns on the host what the `learner` firmware learns on the device, and prints the same line.

use apperception_core::{Model, Statement, Tolerance};
use apperception_examples::blink;

fn main() -> anyhow::Result<()> {
    let theory = blink::learn(
        &mut [0; blink::WORDS],
        &mut [Statement::default(); blink::STATEMENTS],
        |theory| theory.map(<[_]>::to_vec),
    )?;
    let Some(theory) = theory else { anyhow::bail!("no theory was found") };
    println!("model {:02x?}", Model::write(&theory, Tolerance::Exact, &mut [0; 256])?);
    Ok(())
}
