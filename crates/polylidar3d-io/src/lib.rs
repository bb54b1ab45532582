#![doc = include_str!("../README.md")]

mod crs;
mod error;
// The readers share helpers, of which a build with only some formats needs only some.
#[cfg_attr(not(feature = "read"), allow(dead_code, unused))]
mod read;
pub mod write;

pub use crs::Crs;
pub use error::{Error, ErrorKind};
/// The crate that reads recordings and poses. [`read_frame`] makes clouds of its frames.
#[cfg(feature = "read-recording")]
pub use polylidar3d_recording as recording;
#[cfg(feature = "read-recording")]
pub use read::read_frame;
pub use read::{
    CameraInfo, Format, KittiCalibration, Limits, Loaded, ReadOptions, back_project, is_readable, list_files,
    parse_camera, parse_intrinsics, read, read_bytes, read_text,
};
#[cfg(feature = "read-las")]
pub use read::{LasChunk, LasFile};
