//! The axes in which the ground around the sensor is level.

use nalgebra::{Matrix3, Point3, Vector3};
use planefit::{Plane, Vectors};
use rayon::prelude::*;

use crate::tuning::CHUNK;

/// Right-handed axes in metres.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Frame {
    pub origin: Point3<f64>,
    /// The axes are its rows.
    rotation: Matrix3<f64>,
    unit: f64,
}

impl Frame {
    pub fn new(origin: Point3<f64>, up: Vector3<f64>, unit: f64) -> Self {
        // Any direction will do that is well away from `up`.
        let ahead = if up.x.abs() < 0.7 { Vector3::x() } else { Vector3::y() };
        let left = up.cross(&ahead).normalize();
        Self { origin, rotation: Matrix3::from_columns(&[left.cross(&up), left, up]).transpose(), unit }
    }

    #[inline]
    pub fn local(&self, point: [f64; 3]) -> [f64; 3] {
        let [x, y, z] = [point[0] - self.origin.x, point[1] - self.origin.y, point[2] - self.origin.z];
        let [first, second, third] = &self.rotation.data.0;
        let along = |axis: usize| (first[axis] * x + second[axis] * y + third[axis] * z) * self.unit;
        [along(0), along(1), along(2)]
    }

    /// Puts the points into this frame.
    pub fn load(self, count: usize, point: impl Fn(usize) -> [f64; 3] + Sync, into: &mut Vectors) {
        into.resize(count);
        let chunks = (into.x.par_chunks_mut(CHUNK), into.y.par_chunks_mut(CHUNK), into.z.par_chunks_mut(CHUNK));
        chunks.into_par_iter().enumerate().for_each(|(chunk, (x, y, z))| {
            for (index, ((x, y), z)) in (chunk * CHUNK..).zip(x.iter_mut().zip(y).zip(z)) {
                let local = self.local(point(index));
                (*x, *y, *z) = (local[0] as f32, local[1] as f32, local[2] as f32);
            }
        });
    }

    pub fn global(&self, point: Point3<f64>) -> Point3<f64> {
        self.origin + self.rotation.tr_mul(&point.coords) / self.unit
    }

    pub fn global_plane(&self, plane: &Plane) -> Plane {
        Plane { point: self.global(plane.point), normal: self.rotation.tr_mul(&plane.normal) }
    }
}
