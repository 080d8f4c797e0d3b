//! Learns on the host what the `learner` firmware learns on the device, and prints the same line.

use anyhow::Context;
use apperception_core::Statement;
use apperception_examples::blink;

fn main() -> anyhow::Result<()> {
    let (words, statements) =
        (&mut [0; blink::WORDS], &mut [Statement::default(); blink::STATEMENTS]);
    let checksum = blink::learn(words, statements, |theory| blink::checksum(theory?))?;
    println!("model checksum {:032b}", checksum.context("no theory was found")?);
    Ok(())
}
