//! Writes a log as the rows that the emulated images replay: `recording THEORY LOG OUTPUT`

use anyhow::{Context, Result, bail};
use apperception_formats::read::Next;
use apperception_formats::table::Dialect;
use apperception_pipeline::{Theory, Watcher};

fn main() -> Result<()> {
    let [_, theory, log, output] = &std::env::args().collect::<Vec<_>>()[..] else {
        bail!("usage: recording THEORY LOG OUTPUT")
    };
    let theory = Theory::from_json(&std::fs::read(theory).context("cannot read the theory")?)?;
    let mut watcher = Watcher::open(
        &theory,
        std::fs::File::open(log).context("cannot read the log")?,
        &Dialect::default(),
    )?;
    let (model, names) = (theory.device_model()?, watcher.columns());
    let (mut rows, mut count, mut alarms) = (Vec::new(), 0u32, 0u32);
    while watcher.advance()? == Next::Row {
        (count, alarms) = (count + 1, alarms + watcher.alerts().len() as u32);
        let reader = watcher.reader();
        rows.extend(
            ((reader.row().seconds.unwrap_or(count.into()) * 1e6).round() as u64).to_le_bytes(),
        );
        for (column, &name) in names.iter().enumerate() {
            let place = reader.names().iter().position(|header| header == name);
            rows.extend(
                model
                    .reading(column, place.and_then(|at| reader.row().reading(at)).unwrap_or(""))
                    .to_le_bytes(),
            );
        }
        rows.resize(rows.len().next_multiple_of(size_of::<u64>()), 0);
    }
    Ok(std::fs::write(output, [&count.to_le_bytes()[..], &alarms.to_le_bytes(), &rows].concat())?)
}
