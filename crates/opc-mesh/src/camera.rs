//! The pinhole model that turns depths into points.

use crate::error::{Error, require};

/// Greater depths, in metres, are "no return" markers: their points' squared distances could overflow `f32`.
const MAX_DEPTH: f32 = 1e15;

/// A pinhole camera's focal lengths and principal point, in pixels.
///
/// The pixel in row `u` and column `v` at depth `z` is the point
/// `((v - cx) z / fx, (u - cy) z / fy, z)`.
///
/// ```
/// use opc_mesh::Intrinsics;
///
/// assert_eq!(Intrinsics::new(525.0, 525.0, 319.5, 239.5)?.cx, 319.5);
/// assert!(Intrinsics::new(0.0, 525.0, 319.5, 239.5).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Intrinsics {
    /// Focal length along a row.
    pub fx: f64,
    /// Focal length down a column. It is negative in data sets whose y axis points up.
    pub fy: f64,
    /// Column of the principal point; the first pixel's centre is 0.
    pub cx: f64,
    /// Row of the principal point.
    pub cy: f64,
}

impl Intrinsics {
    /// Checks that all four are finite and that neither focal length is zero.
    pub fn new(fx: f64, fy: f64, cx: f64, cy: f64) -> Result<Self, Error> {
        for (name, focal) in [("fx", fx), ("fy", fy)] {
            require(focal.is_normal(), name, "finite and not zero", focal)?;
        }
        for (name, centre) in [("cx", cx), ("cy", cy)] {
            require(centre.is_finite(), name, "finite", centre)?;
        }
        Ok(Self { fx, fy, cx, cy })
    }
}

/// A depth camera: its optics, its depth unit and where it stands.
///
/// ```
/// use opc_mesh::{Camera, Intrinsics};
///
/// let mut camera = Camera::new(Intrinsics::new(525.0, 525.0, 319.5, 239.5)?, 1000.0);
/// // 1.5 m up, looking straight down.
/// camera.pose = Some([[1.0, 0.0, 0.0, 0.0], [0.0, -1.0, 0.0, 0.0], [0.0, 0.0, -1.0, 1.5], [0.0, 0.0, 0.0, 1.0]]);
/// camera.validate()?;
/// assert_eq!(camera.position(), [0.0, 0.0, 1.5]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// The optics.
    pub intrinsics: Intrinsics,
    /// Depth units in a metre: 1000 for millimetres.
    pub depth_scale: f64,
    /// The transform from camera to world, row-major. With `None`, points stay in the camera's frame.
    pub pose: Option<[[f64; 4]; 4]>,
}

const IDENTITY: [[f64; 4]; 4] =
    [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]];

impl Camera {
    /// A camera with no pose.
    pub fn new(intrinsics: Intrinsics, depth_scale: f64) -> Self {
        Self { intrinsics, depth_scale, pose: None }
    }

    /// Checks the intrinsics, the depth scale and the pose.
    pub fn validate(&self) -> Result<(), Error> {
        let Intrinsics { fx, fy, cx, cy } = self.intrinsics;
        Intrinsics::new(fx, fy, cx, cy)?;
        let scale = self.depth_scale;
        require(scale.is_normal() && scale > 0.0, "depth_scale", "finite and positive", scale)?;

        let pose @ [a, b, c, last] = self.pose.unwrap_or(IDENTITY);
        if !pose.as_flattened().iter().all(|entry| entry.is_finite()) {
            return Err(Error::Pose("has an entry that is not finite"));
        }
        if last.iter().zip(IDENTITY[3]).any(|(entry, expected)| (entry - expected).abs() > 1e-6) {
            return Err(Error::Pose("must end in the row 0 0 0 1 (is it transposed?)"));
        }
        let minor = |i: usize, j: usize| b[i] * c[j] - b[j] * c[i];
        if a[0] * minor(1, 2) - a[1] * minor(0, 2) + a[2] * minor(0, 1) == 0.0 {
            return Err(Error::Pose("is singular"));
        }
        Ok(())
    }

    /// Where the camera stands.
    pub fn position(&self) -> [f64; 3] {
        let [x, y, z, _] = self.pose.unwrap_or(IDENTITY);
        [x[3], y[3], z[3]]
    }

    /// The viewing rays of one image row, of which every `stride`-th column is used.
    pub(crate) fn rays(&self, row: usize, stride: usize) -> Rays {
        let Intrinsics { fx, fy, cx, cy } = self.intrinsics;
        let [x, y, z, _] = self.pose.unwrap_or(IDENTITY);
        let down = (row as f64 - cy) / fy;
        Rays {
            centre_column: (cx / stride as f64) as f32,
            centre: [x, y, z].map(|axis| (axis[1] * down + axis[2]) as f32),
            step: [x, y, z].map(|axis| (axis[0] * stride as f64 / fx) as f32),
            depth_scale: self.depth_scale as f32,
        }
    }
}

/// Along a row the viewing ray is linear in the column, with or without a pose.
pub(crate) struct Rays {
    centre_column: f32,
    centre: [f32; 3],
    step: [f32; 3],
    depth_scale: f32,
}

impl Rays {
    /// The offset from the camera of a pixel of this row; NaN if its depth is no reading.
    #[inline(always)]
    pub(crate) fn point(&self, column: usize, depth: f32) -> [f32; 3] {
        let metres = depth / self.depth_scale;
        let metres = if (metres > 0.0) & (metres < MAX_DEPTH) { metres } else { f32::NAN };
        // Through `i32`, which every instruction level converts as a vector.
        let across = column as i32 as f32 - self.centre_column;
        let along = |axis: usize| (self.centre[axis] + self.step[axis] * across) * metres;
        [along(0), along(1), along(2)]
    }
}
