//! The ways the command can stop early, and their exit codes.

use std::fmt::Display;
use std::path::Path;
use std::process::ExitCode;

use polylidar3d_io::Error as ReadError;
use polylidar3d_io::write::WriteError;

use crate::console;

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

    pub fn report(self) -> ExitCode {
        let (message, code) = match self {
            Self::Usage(message) => (message, 2),
            Self::Fault(message) => (message, 1),
            Self::PipeClosed => return ExitCode::SUCCESS,
        };
        console::say(&format!("error: {message}"));
        ExitCode::from(code)
    }
}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Self {
        Self::Fault(error.to_string())
    }
}

impl From<WriteError> for Failure {
    fn from(error: WriteError) -> Self {
        Self::Fault(error.to_string())
    }
}
