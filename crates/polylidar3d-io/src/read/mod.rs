//! From a file to a [`Cloud`]: the entry points, and what they return.

/// Returns an [`ErrorKind`] of the named variant with a formatted message.
macro_rules! fail {
    ($kind:ident, $($message:tt)+) => {
        return Err($crate::ErrorKind::$kind(format!($($message)+)))
    };
}

mod calibration;
mod depth;
#[cfg(feature = "read-e57")]
mod e57;
#[cfg(any(feature = "read-obj", feature = "read-ply"))]
mod faces;
mod format;
mod intrinsics;
#[cfg(feature = "read-json")]
mod json;
#[cfg(feature = "read-kitti")]
mod kitti;
#[cfg(feature = "read-las")]
mod las;
#[cfg(feature = "read-npy")]
mod npy;
#[cfg(feature = "read-obj")]
mod obj;
mod options;
#[cfg(feature = "read-pcd")]
mod pcd;
#[cfg(feature = "read-pgm")]
mod pgm;
#[cfg(feature = "read-ply")]
mod ply;
#[cfg(feature = "read-png")]
mod png;
mod points;
#[cfg(feature = "read-text")]
mod pts;
#[cfg(feature = "read-ptx")]
mod ptx;
#[cfg(feature = "read-realsense")]
mod realsense;
mod scalar;
#[cfg(any(feature = "read-e57", feature = "read-ptx"))]
mod scans;
mod source;
#[cfg(feature = "read-stl")]
mod stl;
#[cfg(feature = "read-text")]
mod table;
mod text;
pub(crate) mod wkt;

use std::path::Path;

use polylidar3d::Cloud;

pub use calibration::KittiCalibration;
pub use depth::back_project;
pub use format::{Format, is_readable};
pub use intrinsics::parse_intrinsics;
pub use options::{Limits, ReadOptions};
use source::Source;
pub use text::read_text;

use crate::{Error, ErrorKind};

type Result<T, E = ErrorKind> = std::result::Result<T, E>;

/// What a file holds.
#[derive(Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The points, mesh or depth image, with the unit and sensor position that the file states.
    pub cloud: Cloud<'static>,
    /// The format that the file was read as.
    pub format: Format,
    /// The coordinate reference system, if the file names one.
    pub crs: Option<Crs>,
    /// The calibration that [`ReadOptions::calib`] named.
    pub calibration: Option<KittiCalibration>,
    /// The values of [`ReadOptions::field`], one for each point.
    pub field: Option<Vec<f64>>,
    /// What was assumed, converted or skipped, in words for the user.
    pub warnings: Vec<String>,
}

impl Loaded {
    fn new(cloud: Cloud<'static>, format: Format) -> Self {
        Self { cloud, format, crs: None, calibration: None, field: None, warnings: Vec::new() }
    }
}

/// The horizontal coordinate reference system of a file.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Crs {
    /// Its EPSG code, if it has one.
    pub epsg: Option<u32>,
    /// Its definition as well-known text, without any vertical system that came with it.
    pub wkt: Option<String>,
    /// Its name in that definition.
    pub name: Option<String>,
}

/// Reads a point cloud, mesh or depth image in the format that the file's extension names.
///
/// # Errors
/// If the file cannot be opened, is damaged, exceeds [`ReadOptions::limits`], or needs an option
/// that is not set.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Loaded, Error> {
    let path = path.as_ref();
    let calibration = options.calib.as_ref().map(KittiCalibration::read).transpose()?;
    Source::open(path)
        .and_then(|source| load(source, Format::require(path)?, options, calibration))
        .map_err(|kind| Error::at(path, kind))
}

/// Reads the contents of a file from memory.
///
/// # Errors
/// As [`read`]. [`Format::RealSenseRaw`] needs a second file, so only [`read`] takes it.
pub fn read_bytes(bytes: &[u8], format: Format, options: &ReadOptions) -> Result<Loaded, Error> {
    let calibration = options.calib.as_ref().map(KittiCalibration::read).transpose()?;
    Ok(load(Source::from_bytes(bytes), format, options, calibration)?)
}

fn load(
    mut source: Source<'_>,
    format: Format,
    options: &ReadOptions,
    calibration: Option<KittiCalibration>,
) -> Result<Loaded> {
    if source.len() == 0 {
        fail!(Truncated, "it is empty");
    }
    options.check_suits(format)?;
    let mut loaded = parse(&mut source, format, options)?;
    if let Some(calibration) = calibration {
        loaded.cloud = calibration.crop(&loaded.cloud)?;
        loaded.calibration = Some(calibration);
    }
    if let (Some(name), None) = (&options.field, &loaded.field) {
        fail!(Options, "there is no field {name:?} to read from this {format} file");
    }
    Ok(loaded)
}

fn parse(source: &mut Source<'_>, format: Format, options: &ReadOptions) -> Result<Loaded> {
    match format {
        #[cfg(feature = "read-e57")]
        Format::E57 => e57::read(source, options),
        #[cfg(feature = "read-json")]
        Format::Json => json::read(source, options),
        #[cfg(feature = "read-kitti")]
        Format::Kitti => kitti::read(source, options),
        #[cfg(feature = "read-las")]
        Format::Las => las::read(source, options),
        #[cfg(feature = "read-npy")]
        Format::Npy => npy::read(source, options),
        #[cfg(feature = "read-obj")]
        Format::Obj => obj::read(source, options),
        #[cfg(feature = "read-pcd")]
        Format::Pcd => pcd::read(source, options),
        #[cfg(feature = "read-pgm")]
        Format::Pgm => pgm::read(source, options),
        #[cfg(feature = "read-ply")]
        Format::Ply => ply::read(source, options),
        #[cfg(feature = "read-png")]
        Format::Png => png::read(source, options),
        #[cfg(feature = "read-text")]
        Format::Pts => pts::read(source, options),
        #[cfg(feature = "read-ptx")]
        Format::Ptx => ptx::read(source, options),
        #[cfg(feature = "read-realsense")]
        Format::RealSenseRaw => realsense::read(source, options),
        #[cfg(feature = "read-stl")]
        Format::Stl => stl::read(source, options),
        #[cfg(feature = "read-text")]
        Format::Text => table::read(source, options),
        #[cfg(not(feature = "read"))]
        _ => fail!(Unsupported, "this build was made without the feature that reads {format}"),
    }
}

/// Another crate's complaint about what the file holds.
fn malformed(cause: impl std::fmt::Display) -> ErrorKind {
    ErrorKind::Malformed(cause.to_string())
}

/// Runs another crate's decoder, which may panic where its input is damaged.
fn guarded<T>(what: &str, decode: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(decode))
        .unwrap_or_else(|_| fail!(Malformed, "{what} is damaged"))
}
