//! The axes in which the ground around the sensor is level.

use nalgebra::{Matrix3, Point3, Vector3};
use planefit::Plane;

/// Right-handed axes in metres.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Frame {
    pub origin: Point3<f64>,
    /// The axes are its rows.
    pub rotation: Matrix3<f64>,
    unit: f64,
}

impl Frame {
    pub fn new(origin: Point3<f64>, up: Vector3<f64>, unit: f64) -> Self {
        let level = planefit::Frame::new(Point3::origin(), up);
        let [ahead, left] = [[1.0, 0.0], [0.0, 1.0]].map(|axis| level.lift(axis, 0.0).coords);
        Self { origin, rotation: Matrix3::from_columns(&[ahead, left, up]).transpose(), unit }
    }

    /// Metres from the origin, not yet turned.
    #[inline(always)]
    pub fn offset(&self, [x, y, z]: [f64; 3]) -> [f64; 3] {
        [(x - self.origin.x) * self.unit, (y - self.origin.y) * self.unit, (z - self.origin.z) * self.unit]
    }

    #[inline]
    pub fn local(&self, point: [f64; 3]) -> Vector3<f64> {
        self.rotation * Vector3::from(self.offset(point))
    }

    pub fn global(&self, point: Point3<f64>) -> Point3<f64> {
        self.origin + self.global_direction(point.coords) / self.unit
    }

    pub fn global_direction(&self, direction: Vector3<f64>) -> Vector3<f64> {
        self.rotation.tr_mul(&direction)
    }

    pub fn global_plane(&self, plane: &Plane) -> Plane {
        Plane { point: self.global(plane.point), normal: self.global_direction(plane.normal) }
    }
}
