//! Why a recording or a file of poses could not be read.

use std::path::{Path, PathBuf};

/// A failure to read: the file and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{}: {kind}", path.display())]
pub struct Error {
    path: PathBuf,
    kind: ErrorKind,
}

/// The cause of an [`Error`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system refused.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The file ends in the middle of a record.
    #[error("the file is cut off")]
    CutOff,
    /// The contents break the format's rules.
    #[error("{0}")]
    Malformed(String),
    /// The file may be sound, but is of a kind that is not read.
    #[error("{0}")]
    Unsupported(String),
    /// The topic is missing or holds no frames, or there are several to choose from.
    #[error("{0}")]
    Topic(String),
    /// A frame has no pose.
    #[error("{0}")]
    NoPose(String),
}

impl ErrorKind {
    pub(crate) fn at(self, path: &Path) -> Error {
        Error { path: path.to_owned(), kind: self }
    }
}

impl Error {
    /// The file at fault.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The cause.
    pub fn kind(&self) -> &ErrorKind {
        &self.kind
    }
}
