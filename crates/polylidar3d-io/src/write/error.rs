//! What can go wrong while writing, and what is merely worth a word.

use std::path::{Path, PathBuf};

use super::Format;

/// Why a result could not be written, or read back.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// No format has this extension.
    #[error("{}: unknown output format; the extensions are {}", path.display(), Format::ALL.iter().map(|format| format!(".{}", format.extension())).collect::<Vec<_>>().join(", "))]
    UnknownFormat {
        /// The file that was asked for.
        path: PathBuf,
    },
    /// The file system refused.
    #[error("cannot write {}: {source}", path.display())]
    Io {
        /// The file that was being written.
        path: PathBuf,
        /// The system's error.
        source: std::io::Error,
    },
    /// A saved result or a colour image could not be read.
    #[error("{}: {cause}", path.display())]
    Unreadable {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// The file whose points were being copied could not be read.
    #[error(transparent)]
    Source(crate::Error),
    /// The colour image does not fit the input.
    #[error("cannot draw over the colour image: {0}")]
    Photo(String),
    /// The coordinate reference system is unknown, or the coordinates lie outside it.
    #[error("{0}")]
    Crs(String),
    /// The format cannot hold this result.
    #[error("cannot encode {format}: {cause}")]
    Encoding {
        /// The format's name.
        format: &'static str,
        /// What stood in the way.
        cause: String,
    },
}

impl WriteError {
    pub(super) fn io(path: &Path, source: std::io::Error) -> Self {
        Self::Io { path: path.to_owned(), source }
    }

    pub(super) fn of_picture(error: polylidar3d_view::Error) -> Self {
        match error {
            polylidar3d_view::Error::Photo(cause) => Self::Photo(cause),
            polylidar3d_view::Error::Encoding(cause) => Self::encoding("PNG", cause),
            other => Self::encoding("PNG", other),
        }
    }

    pub(super) fn encoding(format: &'static str, cause: impl std::fmt::Display) -> Self {
        Self::Encoding { format, cause: cause.to_string() }
    }
}

/// Something to know about a file that was written all the same.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// A GIS file has the input's own coordinates and no reference system, since none is known.
    NoCrs,
    /// GeoJSON has the input's own coordinates, since their reference system cannot be converted, for this reason.
    NotConverted(String),
    /// GeoJSON is in WGS 84, but may be more than 5 m off, for this reason.
    Approximate(String),
}

impl std::fmt::Display for Warning {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::NoCrs => {
                f.write_str("the input names no coordinate reference system (CRS), so a GIS cannot place the surfaces")
            }
            Self::NotConverted(cause) => write!(f, "the coordinates are the input's own, not WGS 84: {cause}"),
            Self::Approximate(cause) => {
                write!(f, "positions in WGS 84 are approximate: {cause}; FlatGeobuf keeps the input's own")
            }
        }
    }
}
