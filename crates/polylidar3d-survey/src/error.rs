//! Why a survey stopped.

use std::path::PathBuf;

use polylidar3d_io::write::WriteError;

/// Why a survey stopped. A damaged tile does not stop it: see [`Outcome::failures`](crate::Outcome::failures).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option is not valid, or does not suit these tiles.
    #[error("{0}")]
    Options(String),
    /// Two tiles differ in their reference system or unit.
    #[error("{} is in {}, but {} is in {}; if that is not so, --crs gives all tiles one system", paths[0].display(), systems[0], paths[1].display(), systems[1])]
    Systems {
        /// The two tiles.
        paths: [PathBuf; 2],
        /// What each is in.
        systems: [String; 2],
    },
    /// No tile could be read. It holds a message for each.
    #[error("{}", .0.join("\n"))]
    NoTile(Vec<String>),
    /// A folder could not be listed, or a tile that was sound at first is so no more.
    #[error(transparent)]
    Read(#[from] polylidar3d_io::Error),
    /// A result or a file of the work folder could not be written, as on a full disk.
    #[error(transparent)]
    Write(#[from] WriteError),
    /// The work folder cannot be used.
    #[error("{}: {cause}", path.display())]
    Work {
        /// The folder, or a file in it.
        path: PathBuf,
        /// What is wrong with it.
        cause: std::io::Error,
    },
    /// The configuration is not valid, or a block's points cannot be taken.
    #[error(transparent)]
    Extract(#[from] polylidar3d::Error),
}
