//! One call from a plain array to its segments.

use opc_mesh::{Camera, Coordinate, Intrinsics, OrganizedCloud};

use crate::refiner::RangeRefiner;
use crate::segments::RangeSegments;
use crate::{Error, Overrides};

/// Why an array could not be segmented.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ImageError {
    /// The array is no image of that width, or the camera is impossible.
    #[error(transparent)]
    Image(#[from] opc_mesh::Error),
    /// The segmenter refused its input.
    #[error(transparent)]
    Refused(#[from] Error),
    /// The points are no sensor's image.
    #[error("the points do not fan out from a sensor at the origin, or too few of them are valid")]
    NoSensor,
}

/// The planes of an image of points, in rows of `cols`, that a sensor took from the origin.
///
/// Any unit will do. A point that is not finite, or is the origin, is a missing reading.
///
/// ```
/// // A scanner looks into the corner of two walls.
/// let point = |pixel: usize| {
///     let (x, y) = ((pixel % 120) as f64 / 300.0 - 0.2, (pixel / 120) as f64 / 300.0 - 0.15);
///     [x, y, 1.0].map(|value| 3.0 * value / (1.0 + x.abs()))
/// };
/// let walls = rangeseg::segment(&Vec::from_iter((0..100 * 120).map(point)), 120)?.segments;
/// assert_eq!(walls.len(), 2);
/// assert!(walls[0].plane.normal.dot(&walls[1].plane.normal).abs() < 1e-3);
/// # Ok::<(), rangeseg::ImageError>(())
/// ```
pub fn segment<T: Coordinate>(points: &[[T; 3]], cols: usize) -> Result<RangeSegments, ImageError> {
    let mut cloud = OrganizedCloud::default();
    cloud.load(points.len().checked_div(cols).unwrap_or(0), cols, points, 1, [0.0; 3])?;
    from_origin(&cloud)
}

/// The planes of a depth image in rows of `cols`, in metres, with x right, y down and z forward.
///
/// `intrinsics` is fx, fy, cx and cy in pixels. A depth of 0 or 65535 is a missing reading.
///
/// ```
/// let millimetres = vec![2000; 120 * 160];
/// let found = rangeseg::segment_depth(&millimetres, 160, [200.0, 200.0, 80.0, 60.0], 1000.0)?;
/// assert!((found.segments[0].plane.point.z - 2.0).abs() < 1e-4);
/// # Ok::<(), rangeseg::ImageError>(())
/// ```
pub fn segment_depth(
    depth: &[u16],
    cols: usize,
    intrinsics: [f64; 4],
    units_a_metre: f64,
) -> Result<RangeSegments, ImageError> {
    let [fx, fy, cx, cy] = intrinsics;
    let camera = Camera::new(Intrinsics::new(fx, fy, cx, cy)?, units_a_metre);
    let mut cloud = OrganizedCloud::default();
    let depth: Vec<_> = depth.iter().map(|&depth| if depth == u16::MAX { 0 } else { depth }).collect();
    cloud.load_depth(depth.len().checked_div(cols).unwrap_or(0), cols, &depth, &camera, 1)?;
    from_origin(&cloud)
}

fn from_origin(cloud: &OrganizedCloud) -> Result<RangeSegments, ImageError> {
    RangeRefiner::default().segment(cloud, [0.0; 3], &Overrides::default())?.ok_or(ImageError::NoSensor)
}
