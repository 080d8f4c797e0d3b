//! Reading users' files, and replacing them safely.

use anyhow::{Context, Result, bail};
use apperception_formats::table::is_json_document;
use apperception_formats::{TaskFile, TheoryFile, limits};
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

/// A path as messages show it.
pub fn name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".into() } else { path.display().to_string() }
}

/// Opens a file, or standard input for `-`.
pub fn open(path: &Path) -> Result<Box<dyn Read>> {
    if path == Path::new("-") {
        return Ok(Box::new(io::stdin().lock()));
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

/// Parses a JSON file, reading no more than it takes to know that one is too large.
pub fn parse<T>(
    path: &Path,
    source: impl Read,
    parser: impl FnOnce(&[u8]) -> Result<T, apperception_formats::Error>,
) -> Result<T> {
    let mut bytes = Vec::new();
    source
        .take(limits::JSON_BYTES as u64 + 1)
        .read_to_end(&mut bytes)
        .with_context(|| format!("cannot read {}", name(path)))?;
    parser(&bytes).with_context(|| name(path))
}

pub fn task(path: &Path) -> Result<TaskFile> {
    parse(path, open(path)?, TaskFile::from_json)
}

pub fn theory(path: &Path) -> Result<TheoryFile> {
    parse(path, open(path)?, TheoryFile::from_json)
}

/// A place to write to, known to be writable.
pub struct Destination {
    path: PathBuf,
    /// Devices and pipes, which cannot be replaced.
    special: bool,
}

impl Destination {
    /// Fails now rather than after the work. `sources` are files that must not be overwritten.
    pub fn new(path: &Path, sources: &[impl AsRef<Path>]) -> Result<Self> {
        // Writing goes through a symbolic link, not over it.
        let real = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        if real.is_dir()
            || path.as_os_str().as_encoded_bytes().last().is_none_or(|&last| last == b'/')
        {
            bail!("cannot write {}: it is a directory", path.display());
        }
        if sources.iter().any(|source| fs::canonicalize(source).is_ok_and(|source| source == real))
        {
            bail!("will not write {}: it is also an input", path.display());
        }
        let special = fs::metadata(path).is_ok_and(|existing| !existing.is_file());
        let destination = Self { path: if special { path.to_owned() } else { real }, special };
        if !special {
            destination.stage().with_context(|| format!("cannot write {}", path.display()))?;
        }
        Ok(destination)
    }

    pub fn optional(path: Option<&PathBuf>, sources: &[impl AsRef<Path>]) -> Result<Option<Self>> {
        path.map(|path| Self::new(path, sources)).transpose()
    }

    fn stage(&self) -> io::Result<tempfile::NamedTempFile> {
        let folder = self
            .path
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        // An ordinary new file, so that it gets the user's usual permissions.
        let staged = tempfile::Builder::new()
            .prefix(".apperceive")
            .make_in(folder, |path| File::create_new(path))?;
        if let Ok(existing) = fs::metadata(&self.path) {
            File::options().write(true).open(&self.path)?;
            staged.as_file().set_permissions(existing.permissions())?;
        }
        Ok(staged)
    }

    /// Replaces the file with the whole of `contents`, or leaves it as it was.
    pub fn write(&self, contents: &[u8]) -> Result<()> {
        let replace = || {
            let mut staged = self.stage()?;
            staged.write_all(contents)?;
            staged.as_file().sync_all()?;
            staged.persist(&self.path).map(drop).map_err(|failure| failure.error)
        };
        let written = if self.special { fs::write(&self.path, contents) } else { replace() };
        written.with_context(|| format!("cannot write {}", self.path.display()))
    }
}

/// Writes to the destination or, with none, to standard output untouched by styling.
pub fn deliver(destination: Option<&Destination>, contents: &[u8]) -> Result<()> {
    match destination {
        Some(destination) => destination.write(contents),
        None => Ok(io::stdout().write_all(contents).and_then(|()| io::stdout().flush())?),
    }
}
