#![doc = include_str!("../README.md")]

/// Returns an [`ErrorKind`] of the named variant with a formatted message.
macro_rules! fail {
    ($kind:ident, $($message:tt)+) => {
        return Err($crate::ErrorKind::$kind(format!($($message)+)).into())
    };
}

mod container;
mod error;
mod frame;
mod frames;
mod message;
mod poses;
mod recording;
mod write;

pub use error::{Error, ErrorKind};
pub use frame::{Data, Frame, Stamp};
pub use frames::Frames;
pub use poses::{Placement, Pose, Poses, Trajectory, TransformTree, Transforms};
pub use recording::{Recording, Topic};
pub use write::{Marker, Writer};

type Result<T, E = ErrorKind> = std::result::Result<T, E>;
