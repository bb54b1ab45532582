//! What goes into a map.

use nalgebra::{Matrix3, Rotation3, UnitQuaternion};

use crate::{Error, Point, Pose, Vector};

/// A flat piece that one frame shows, in that frame's coordinates.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Patch {
    /// The normal of its plane, to either side.
    pub normal: [f64; 3],
    /// The root mean square distance of its points from the plane.
    pub rmse: f64,
    /// Its shells and holes, open or closed, on the plane. Holes run the other way round than shells.
    pub rings: Vec<Vec<[f64; 3]>>,
}

impl Patch {
    /// A patch of these parts.
    pub fn new(normal: [f64; 3], rmse: f64, rings: Vec<Vec<[f64; 3]>>) -> Self {
        Self { normal, rmse, rings }
    }
}

/// One frame of a sensor, segmented into planes. Lengths are in metres.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Frame<'a> {
    /// The rigid motion from the frame's coordinates to the world's, as the rows of a 4x4 matrix.
    pub pose: [[f64; 4]; 4],
    /// The flat pieces.
    pub patches: &'a [Patch],
    /// For each point, the index of its patch. Any other value is none.
    pub labels: &'a [i32],
    /// A point by its index, not finite where the sensor saw nothing. Up to about 20,000 are asked for.
    pub point: &'a dyn Fn(usize) -> [f64; 3],
    /// The width of the image, if the points are one, so that they are sampled evenly.
    pub cols: Option<usize>,
    /// Where the sensor stood in the frame's coordinates; the origin by default.
    pub sensor: [f64; 3],
    /// Which way is up in the world; z by default. Within 40° is near enough.
    pub up: [f64; 3],
}

impl<'a> Frame<'a> {
    /// A frame of unorganized points, seen from the origin.
    pub fn new(
        pose: [[f64; 4]; 4],
        patches: &'a [Patch],
        labels: &'a [i32],
        point: &'a dyn Fn(usize) -> [f64; 3],
    ) -> Self {
        Self { pose, patches, labels, point, cols: None, sensor: [0.0; 3], up: [0.0, 0.0, 1.0] }
    }

    /// The motion from coordinates around the sensor to the world's, once the frame has been checked.
    pub(crate) fn placement(&self) -> Result<Pose, Error> {
        let turn = Matrix3::from_fn(|row, col| self.pose[row][col]);
        let is_finite = |values: &[f64]| values.iter().all(|value| value.abs() < 1e12);
        let is_sound = |patch: &Patch| {
            Vector::from(patch.normal).norm().is_normal()
                && is_finite(&[patch.rmse])
                && patch.rings.iter().all(|ring| is_finite(ring.as_flattened()))
        };
        let fault = if !is_finite(self.pose.as_flattened()) {
            "the pose has an entry that is not finite"
        } else if self.pose[3].iter().zip([0.0, 0.0, 0.0, 1.0]).any(|(entry, usual)| (entry - usual).abs() > 1e-4) {
            "the pose does not end in the row 0 0 0 1 (is it transposed?)"
        } else if (turn * turn.transpose() - Matrix3::identity()).amax() > 0.02 || turn.determinant() < 0.0 {
            "the pose scales or mirrors"
        } else if !is_finite(&self.sensor) || !Vector::from(self.up).norm().is_normal() {
            "the sensor's position or the up direction is not usable"
        } else if !self.patches.iter().all(is_sound) {
            "a patch has no normal, or a number that is not finite"
        } else {
            let rounded = UnitQuaternion::from_rotation_matrix(&Rotation3::from_matrix_unchecked(turn));
            let rotation = UnitQuaternion::from_quaternion(rounded.into_inner());
            let position = rotation * Point::from(self.sensor) + Vector::from_fn(|row, _| self.pose[row][3]);
            return Ok(Pose::from_parts(position.into(), rotation));
        };
        Err(Error::Frame(fault.to_owned()))
    }
}

impl std::fmt::Debug for Frame<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Frame").field("pose", &self.pose).field("patches", &self.patches.len()).finish_non_exhaustive()
    }
}
