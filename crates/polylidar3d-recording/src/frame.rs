//! One measurement of a sensor.

use std::fmt;

/// A time in nanoseconds, on the recording's own clock. It prints as seconds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Stamp(pub i64);

impl Stamp {
    pub(crate) const SECOND: i64 = 1_000_000_000;

    /// The nearest stamp to a time in seconds.
    pub fn from_seconds(seconds: f64) -> Self {
        // In two parts, since the product would lose the fraction's last digits.
        Self((seconds as i64).saturating_mul(Self::SECOND).saturating_add((seconds.fract() * 1e9).round() as i64))
    }

    /// The time in seconds, which for today's dates is exact to a quarter of a microsecond.
    pub fn seconds(self) -> f64 {
        (self.0 / Self::SECOND) as f64 + (self.0 % Self::SECOND) as f64 / 1e9
    }

    /// The seconds from `earlier` to this one.
    pub(crate) fn since(self, earlier: Self) -> f64 {
        Self(self.0.saturating_sub(earlier.0)).seconds()
    }
}

impl fmt::Display for Stamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.3}", self.seconds())
    }
}

/// A point cloud or a depth image, with the time and the coordinate frame of its header.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// When it was measured. If the header leaves that at zero, when it was recorded.
    pub stamp: Stamp,
    /// The name of its coordinate frame.
    pub frame_id: String,
    /// The image's height; 1 for an unorganized cloud.
    pub rows: usize,
    /// The image's width, or the number of points.
    pub cols: usize,
    /// The values, row after row.
    pub data: Data,
    /// A depth image's fx, fy, cx and cy, if the recording has its `CameraInfo`.
    pub intrinsics: Option<[f64; 4]>,
}

/// The values of a [`Frame`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Data {
    /// Points whose fields fit single precision.
    Points(Vec<[f32; 3]>),
    /// Points whose fields need double precision.
    PrecisePoints(Vec<[f64; 3]>),
    /// Whole depth units, by convention millimetres, with 0 for no reading.
    Depth(Vec<u16>),
    /// Depths in metres. Those that are not positive and finite are no reading.
    DepthMetres(Vec<f32>),
}
