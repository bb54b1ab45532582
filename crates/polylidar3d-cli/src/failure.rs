//! The ways the command can stop early, and their exit codes.

use std::fmt::Display;
use std::path::Path;

use polylidar3d_io::Error as ReadError;
use polylidar3d_io::write::WriteError;

#[derive(Debug)]
pub enum Failure {
    /// The command line is wrong: exit code 2.
    Usage(String),
    /// A file or the machine is at fault: exit code 1.
    Fault(String),
    /// Whoever read standard output has had enough, as `head` does: exit code 0.
    PipeClosed,
}

impl Failure {
    pub fn usage(cause: impl Display) -> Self {
        Self::Usage(cause.to_string())
    }

    /// A fault that names its file.
    pub fn of_file(path: &Path, cause: impl Display) -> Self {
        Self::Fault(format!("{}: {cause}", path.display()))
    }
}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Self {
        Self::Fault(error.to_string())
    }
}

impl From<polylidar3d_io::recording::Error> for Failure {
    fn from(error: polylidar3d_io::recording::Error) -> Self {
        Self::Fault(error.to_string())
    }
}

impl From<polylidar3d_survey::Error> for Failure {
    fn from(error: polylidar3d_survey::Error) -> Self {
        match error {
            polylidar3d_survey::Error::Options(cause) => Self::Usage(cause),
            _ => Self::Fault(error.to_string()),
        }
    }
}

impl From<WriteError> for Failure {
    fn from(error: WriteError) -> Self {
        Self::Fault(error.to_string())
    }
}
