//! Opens and parses users' files, with the file's name in every error.

mod destination;

pub use destination::{Destination, deliver};

use anyhow::{Context, Result};
use apperception_formats::read::BagFolder;
use apperception_formats::table::is_json_document;
use apperception_formats::{TaskFile, TheoryFile, limits};
use apperception_pipeline::Theory;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// A path as messages show it.
pub fn name(path: &Path) -> String {
    let text = path.display().to_string();
    // What stands before an @ in an address may be a password.
    match text.split_once("://").zip(text.rsplit_once('@')) {
        _ if text == "-" => "standard input".into(),
        Some(((scheme, _), (_, place))) => format!("{scheme}://{place}"),
        None => text,
    }
}

/// Opens a file, a bag's folder, or standard input for `-`.
pub fn open(path: &Path) -> Result<Box<dyn Read>> {
    if path == Path::new("-") {
        return Ok(Box::new(io::stdin().lock()));
    }
    if path.to_str().is_some_and(|text| text.starts_with("mqtt://") || text.starts_with("mqtts://"))
    {
        anyhow::bail!(
            "only read, learn and watch listen to a broker: record a log with read --output"
        );
    }
    if path.is_dir() {
        return Ok(Box::new(BagFolder::open(path).with_context(|| name(path))?));
    }
    Ok(Box::new(File::open(path).with_context(|| format!("cannot read {}", name(path)))?))
}

/// Opens a file, and says whether it is one JSON document rather than a table.
pub fn open_sniffed(path: &Path) -> Result<(bool, Box<dyn Read>)> {
    let (mut source, mut head) = (open(path)?, Vec::new());
    source
        .by_ref()
        .take(limits::ROW_BYTES as u64)
        .read_to_end(&mut head)
        .with_context(|| format!("cannot read {}", name(path)))?;
    let is_named_json = path.extension().is_some_and(|extension| extension == "json")
        && !head.trim_ascii_start().starts_with(b"{");
    Ok((is_named_json || is_json_document(&head), Box::new(io::Cursor::new(head).chain(source))))
}

/// A JSON file's bytes: no more than it takes to know that it is too large.
pub fn json_bytes(path: &Path, source: impl Read) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source
        .take(limits::JSON_BYTES as u64 + 1)
        .read_to_end(&mut bytes)
        .with_context(|| format!("cannot read {}", name(path)))?;
    Ok(bytes)
}

pub fn parse<T>(
    path: &Path,
    source: impl Read,
    parser: impl FnOnce(&[u8]) -> Result<T, apperception_formats::Error>,
) -> Result<T> {
    parser(&json_bytes(path, source)?).with_context(|| name(path))
}

pub fn task(path: &Path) -> Result<TaskFile> {
    parse(path, open(path)?, TaskFile::from_json)
}

pub fn theory(path: &Path) -> Result<Theory> {
    parse(path, open(path)?, Theory::from_json)
}

/// The step rules of a theory, once a command has dealt with the other kinds that it knows.
pub fn steps(theory: Theory) -> Result<TheoryFile> {
    match theory {
        Theory::Steps(theory) => Ok(*theory),
        _ => anyhow::bail!("this command does not take that kind of theory"),
    }
}
