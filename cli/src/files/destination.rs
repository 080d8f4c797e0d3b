//! Writes an output file in one step, so that a failed run leaves the old file whole.

use anyhow::{Context, Result, bail};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// Whether a path leads to an open stream, as `/dev/stdout` does, whatever file lies behind that.
fn is_descriptor(path: &Path) -> bool {
    /// As many links as the system itself follows.
    const MOST_LINKS: usize = 40;
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS).any(|link| {
        let folder = link.parent().and_then(|folder| fs::canonicalize(folder).ok());
        folder.is_some_and(|folder| {
            folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev"))
        })
    })
}

/// A place to write to, known to be writable.
pub struct Destination {
    path: PathBuf,
    /// Whether it is a stream, device or pipe, which is written in place.
    is_stream: bool,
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
        let is_stream =
            is_descriptor(path) || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file());
        let destination = Self { path: if is_stream { path.to_owned() } else { real }, is_stream };
        if !is_stream {
            destination.stage().with_context(|| format!("cannot write {}", path.display()))?;
        }
        Ok(destination)
    }

    pub fn optional(path: Option<&PathBuf>, sources: &[impl AsRef<Path>]) -> Result<Option<Self>> {
        path.map(|path| Self::new(path, sources)).transpose()
    }

    fn folder(&self) -> &Path {
        self.path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
    }

    fn stage(&self) -> io::Result<tempfile::NamedTempFile> {
        // An ordinary new file, so that it gets the user's usual permissions.
        let staged = tempfile::Builder::new()
            .prefix(".apperceive")
            .make_in(self.folder(), |path| File::create_new(path))?;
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
            staged.persist(&self.path).map_err(|failure| failure.error)?;
            // The new name must survive a power loss too. Not every system can sync a folder.
            let _ = File::open(self.folder()).and_then(|folder| folder.sync_all());
            Ok(())
        };
        let append = || File::options().append(true).open(&self.path)?.write_all(contents);
        let written = if self.is_stream { append() } else { replace() };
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
