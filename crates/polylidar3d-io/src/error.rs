//! Why a file could not be read.

use std::fmt;
use std::path::{Path, PathBuf};

/// A failure to read: its cause, and the file where there is one.
#[derive(Debug)]
pub struct Error {
    path: Option<PathBuf>,
    kind: ErrorKind,
}

/// The cause of an [`Error`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system refused.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The file ends before the data that it announces.
    #[error("the file is cut off: {0}")]
    Truncated(String),
    /// The contents break the format's rules, or could mean two things.
    #[error("{0}")]
    Malformed(String),
    /// The contents exceed [`Limits`](crate::Limits) or the memory at hand.
    #[error("{0}")]
    TooLarge(String),
    /// The file may be sound, but is of a kind that is not read.
    #[error("{0}")]
    Unsupported(String),
    /// One of the [`ReadOptions`](crate::ReadOptions) is missing or does not suit the file.
    #[error("{0}")]
    Options(String),
}

impl Error {
    pub(crate) fn at(path: &Path, kind: impl Into<ErrorKind>) -> Self {
        Self { path: Some(path.to_owned()), kind: kind.into() }
    }

    /// The file at fault, unless the input came from memory.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The cause.
    pub fn kind(&self) -> &ErrorKind {
        &self.kind
    }
}

impl From<ErrorKind> for Error {
    fn from(kind: ErrorKind) -> Self {
        Self { path: None, kind }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.path {
            Some(path) => write!(f, "{}: {}", path.display(), self.kind),
            None => self.kind.fmt(f),
        }
    }
}

impl std::error::Error for Error {}
