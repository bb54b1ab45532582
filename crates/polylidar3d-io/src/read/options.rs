//! What the caller knows that a file does not say, and how much may be read.

use std::path::PathBuf;

use polylidar3d::Intrinsics;

use super::{CameraInfo, Format, Result};
use crate::Crs;

/// Options of [`read`](crate::read()).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The camera of a depth image; see [`parse_intrinsics`](crate::parse_intrinsics).
    pub intrinsics: Option<Intrinsics>,
    /// What else that camera's calibration says; see [`parse_camera`](crate::parse_camera).
    pub camera_info: CameraInfo,
    /// Depth units a metre. Unset, it is the calibration's or 1000 for integer depths, and 1 for floating-point ones.
    pub depth_scale: Option<f64>,
    /// The camera-to-world matrix of a depth image, row by row.
    pub pose: Option<[[f64; 4]; 4]>,
    /// The LAS classes to keep, or none to keep all. Other points become NaN, so that labels still
    /// line up with the file.
    pub classes: Vec<u8>,
    /// A KITTI calibration file or folder. Points that camera 2 does not see become NaN.
    pub calib: Option<PathBuf>,
    /// The one scan to read from an E57 or PTX file, counted from 1. Unset, all are merged.
    pub scan: Option<usize>,
    /// A value to read beside each point, into [`Loaded::field`](crate::Loaded::field): a PCD field,
    /// a PLY vertex property, a text column's name or number (from 1), `classification` or
    /// `intensity` of LAS, or `intensity` of KITTI.
    pub field: Option<String>,
    /// The floats of each point in a `.bin` file. Unset, they are told from the data.
    pub columns: Option<usize>,
    /// The coordinate reference system, in place of the file's. It brings its units, as in [`Crs::apply`].
    pub crs: Option<Crs>,
    /// Metres in one unit of the coordinates, in place of the file's or the system's.
    pub unit: Option<f64>,
    /// The largest input to accept.
    pub limits: Limits,
}

impl ReadOptions {
    /// Refuses a selection that the format cannot honour, since ignoring it would change the result.
    pub(super) fn check_suits(&self, format: Format) -> Result<()> {
        if !self.classes.is_empty() && format != Format::Las {
            fail!(Options, "classes (--classes) are read from LAS and LAZ files, not {format}");
        }
        if self.columns.is_some() && format != Format::Kitti {
            fail!(Options, "columns (--columns) are counted for .bin files, not {format}");
        }
        if self.scan.is_some() && !matches!(format, Format::E57 | Format::Ptx) {
            fail!(Options, "a scan (--scan) is chosen from E57 and PTX files, not {format}");
        }
        Ok(())
    }

    pub(super) fn wants_field(&self, name: &str) -> bool {
        self.field.as_ref().is_some_and(|field| field.eq_ignore_ascii_case(name))
    }
}

/// Sizes past which a file is refused before it is loaded.
///
/// ```
/// use polylidar3d_io::{ErrorKind, Format, ReadOptions, read_bytes};
///
/// let mut options = ReadOptions::default();
/// options.limits.max_points = 1;
/// let refusal = read_bytes(b"0 0 1\n2 1 1\n", Format::Text, &options).unwrap_err();
/// assert!(matches!(refusal.kind(), ErrorKind::TooLarge(_)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The most points, vertices or pixels: 250 million by default.
    pub max_points: u64,
    /// The most triangles of a mesh: 500 million by default.
    pub max_triangles: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { max_points: 250_000_000, max_triangles: 500_000_000 }
    }
}

impl Limits {
    pub(super) fn points(&self, count: u64) -> Result<usize> {
        within(count, self.max_points, "points")
    }

    pub(super) fn triangles(&self, count: u64) -> Result<usize> {
        within(count, self.max_triangles, "triangles")
    }
}

fn within(count: u64, limit: u64, what: &str) -> Result<usize> {
    if count > limit {
        fail!(TooLarge, "{count} {what} are more than the limit of {limit} (--max-{what} sets it)");
    }
    if count >= u32::MAX.into() {
        fail!(TooLarge, "{count} {what} are more than 32-bit indices can count");
    }
    Ok(count as usize)
}
