//! Learns a theory through the library: `cargo run --release -p apperception-examples --bin learn`

use apperception_formats::{TaskFile, TheoryFile};
use apperception_search::{Options, Search};

fn main() -> anyhow::Result<()> {
    let file = TaskFile::from_json(include_bytes!("../../data/blink.json"))?;
    let outcome = Search::new(Options::default()).proposals(500_000).run(&file.task())?;
    let Some(found) = &outcome.theory else { anyhow::bail!("no theory was found") };
    let theory = TheoryFile::new(&file, None, &found.statements)?;
    println!("cost {}\n{}", found.cost, theory.rule_texts().join("\n"));
    for inference in &outcome.inferences {
        println!("step {}: {}", inference.step, theory.names().atom(inference.atom));
    }
    Ok(())
}
