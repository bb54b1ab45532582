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
#[cfg(feature = "read-exr")]
mod exr;
#[cfg(any(feature = "read-obj", feature = "read-off", feature = "read-ply"))]
mod faces;
mod format;
#[cfg(feature = "read-gltf")]
mod gltf;
mod intrinsics;
#[cfg(feature = "read-json")]
mod json;
#[cfg(feature = "read-kitti")]
mod kitti;
#[cfg(feature = "read-las")]
pub(crate) mod las;
mod list;
#[cfg(feature = "read-npy")]
mod npy;
#[cfg(feature = "read-obj")]
mod obj;
#[cfg(feature = "read-off")]
mod off;
mod options;
#[cfg(feature = "read-pcd")]
mod pcd;
#[cfg(feature = "read-pfm")]
mod pfm;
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
#[cfg(any(feature = "read-text", feature = "read-tiff"))]
mod raster;
#[cfg(feature = "read-realsense")]
mod realsense;
#[cfg(feature = "read-recording")]
mod recording;
pub(crate) mod scalar;
#[cfg(any(feature = "read-e57", feature = "read-ptx"))]
mod scans;
mod source;
#[cfg(feature = "read-stl")]
mod stl;
#[cfg(feature = "read-text")]
mod table;
mod text;

use std::path::Path;

use polylidar3d::Cloud;

pub use calibration::KittiCalibration;
pub use depth::back_project;
pub use format::{Format, is_readable};
pub use intrinsics::{CameraInfo, parse_camera, parse_intrinsics};
#[cfg(feature = "read-las")]
pub use las::{LasChunk, LasFile};
pub use list::list_files;
pub use options::{Limits, ReadOptions};
#[cfg(feature = "read-recording")]
pub use recording::read_frame;
use source::Source;
pub use text::read_text;

use crate::crs::System;
use crate::crs::place::place;
use crate::{Crs, Error, ErrorKind};

type Result<T, E = ErrorKind> = std::result::Result<T, E>;

/// What a file holds.
#[derive(Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The points, mesh or depth image, with the unit and sensor position that the file states.
    pub cloud: Cloud<'static>,
    /// The format that the file was read as.
    pub format: Format,
    /// The coordinate reference system, if the file or [`ReadOptions::crs`] names one.
    pub crs: Option<Crs>,
    /// The calibration that [`ReadOptions::calib`] named.
    pub calibration: Option<KittiCalibration>,
    /// The values of [`ReadOptions::field`], one for each point.
    pub field: Option<Vec<f64>>,
    /// What was assumed, converted or skipped, in words for the user.
    pub warnings: Vec<String>,
    /// What the reader found of the system and units, until it has been applied to the cloud.
    system: System,
    /// Whether the file was a depth image, even if the cloud is its points.
    is_depth: bool,
}

impl Loaded {
    fn new(cloud: Cloud<'static>, format: Format) -> Self {
        let is_depth = cloud.camera().is_some();
        Self {
            cloud,
            format,
            is_depth,
            crs: None,
            calibration: None,
            field: None,
            warnings: Vec::new(),
            system: System::default(),
        }
    }
}

/// Reads a point cloud, mesh or depth image in the format that the file's extension names.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("scan.xyz");
/// std::fs::write(&path, "0 0 1.5\n2 1 1.5\n")?;
/// assert_eq!(polylidar3d_io::read(&path, &Default::default())?.cloud.point(1), [2.0, 1.0, 1.5]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
/// ```
/// use polylidar3d_io::{Format, ReadOptions, read_bytes};
///
/// let mut options = ReadOptions::default();
/// options.field = Some("intensity".into());
/// let loaded = read_bytes(b"x,y,z,intensity\n0,0,1.5,40\n2,1,1.5,90\n", Format::Text, &options)?;
/// assert_eq!((loaded.cloud.len(), loaded.field), (2, Some(vec![40.0, 90.0])));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
    complete(parse(&mut source, format, options)?, options, calibration)
}

/// Applies the options that hold for every format.
fn complete(mut loaded: Loaded, options: &ReadOptions, calibration: Option<KittiCalibration>) -> Result<Loaded> {
    let format = loaded.format;
    if options.pose.is_some() && !loaded.is_depth {
        fail!(Options, "a pose is that of a depth camera, and this is not a depth image");
    }
    if let Some(calibration) = calibration {
        loaded.cloud = calibration.crop(&loaded.cloud)?;
        loaded.calibration = Some(calibration);
    }
    let placed = place(loaded.cloud, std::mem::take(&mut loaded.system), options.crs.as_ref(), options.unit);
    (loaded.cloud, loaded.crs) = (placed.cloud, placed.crs);
    loaded.warnings.extend(placed.warnings);
    if loaded.cloud.camera().is_some() && loaded.cloud.unit() != 1.0 {
        fail!(Options, "a depth image is in metres; --depth-scale gives its units");
    }
    if let (Some(name), None) = (&options.field, &loaded.field) {
        fail!(Options, "there is no field {name:?} to read from this {format} file");
    }
    Ok(loaded)
}

fn parse(source: &mut Source<'_>, format: Format, options: &ReadOptions) -> Result<Loaded> {
    match format {
        #[cfg(feature = "read-text")]
        Format::AsciiGrid => raster::ascii::read(source, options),
        #[cfg(feature = "read-e57")]
        Format::E57 => e57::read(source, options),
        #[cfg(feature = "read-exr")]
        Format::Exr => exr::read(source, options),
        #[cfg(feature = "read-gltf")]
        Format::Gltf => gltf::read(source, options),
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
        #[cfg(feature = "read-off")]
        Format::Off => off::read(source, options),
        #[cfg(feature = "read-pcd")]
        Format::Pcd => pcd::read(source, options),
        #[cfg(feature = "read-pfm")]
        Format::Pfm => pfm::read(source, options),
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
        #[cfg(feature = "read-tiff")]
        Format::Tiff => raster::tiff::read(source, options),
        Format::Recording => fail!(Unsupported, "a recording holds many frames, which `recording::Recording` reads"),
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
