//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use super::WriteError;

/// A file that takes its name only when [finished](Self::finish).
///
/// Until then the bytes go to a hidden file beside it, which is removed if this is dropped, and an
/// older file of that name stays as it was. A pipe or a device is written to directly.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("frames.jsonl");
/// let mut file = polylidar3d_io::write::AtomicFile::create(&path)?;
/// file.append(b"{}\n")?;
/// assert!(!path.exists());
/// file.finish()?;
/// assert_eq!(std::fs::read(&path)?, b"{}\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct AtomicFile {
    file: File,
    /// As the caller spelled it, for messages.
    path: PathBuf,
    /// The hidden file and the name that it will take.
    renaming: Option<(PathBuf, PathBuf)>,
}

impl AtomicFile {
    /// Starts a file. Its folder must exist.
    pub fn create(path: impl AsRef<Path>) -> Result<Self, WriteError> {
        Self::open(path.as_ref()).map_err(|error| WriteError::io(path.as_ref(), error))
    }

    fn open(path: &Path) -> io::Result<Self> {
        static STARTED: AtomicU64 = AtomicU64::new(0);
        let older = fs::metadata(path).ok();
        if older.as_ref().is_some_and(|older| !older.is_file()) {
            return Ok(Self { file: File::options().write(true).open(path)?, path: path.to_owned(), renaming: None });
        }
        // A link is written through, not replaced.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let (file, hidden) = loop {
            let name = format!(".polylidar3d-{}-{}.tmp", std::process::id(), STARTED.fetch_add(1, Ordering::Relaxed));
            let hidden = target.with_file_name(name);
            match File::create_new(&hidden) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => continue,
                file => break (file?, hidden),
            }
        };
        if let Some(older) = older {
            // Some file systems have no permissions to carry over.
            file.set_permissions(older.permissions()).ok();
        }
        Ok(Self { file, path: path.to_owned(), renaming: Some((hidden, target)) })
    }

    /// Adds bytes at the end.
    pub fn append(&mut self, bytes: &[u8]) -> Result<(), WriteError> {
        self.file.write_all(bytes).map_err(|error| WriteError::io(&self.path, error))
    }

    /// Replaces the first bytes, as the last step before [`finish`](Self::finish).
    pub(super) fn rewrite_start(&mut self, bytes: &[u8]) -> Result<(), WriteError> {
        self.file.rewind().map_err(|error| WriteError::io(&self.path, error))?;
        self.append(bytes)
    }

    /// Gives the file its name.
    pub fn finish(mut self) -> Result<(), WriteError> {
        if let Some((hidden, target)) = &self.renaming {
            fs::rename(hidden, target).map_err(|error| WriteError::io(&self.path, error))?;
        }
        self.renaming = None;
        Ok(())
    }
}

impl Drop for AtomicFile {
    fn drop(&mut self) {
        if let Some((hidden, _)) = &self.renaming {
            fs::remove_file(hidden).ok();
        }
    }
}

pub(super) fn write_whole(path: &Path, bytes: &[u8]) -> Result<(), WriteError> {
    let mut file = AtomicFile::create(path)?;
    file.append(bytes)?;
    file.finish()
}
