//! Projections from the scene to the picture.

use std::f64::consts::FRAC_PI_2;

use polylidar3d::nalgebra::{Matrix3, Matrix3x4};

use crate::geometry::{Point, Vector};

/// Nothing closer to a pinhole than this depth is drawn.
const NEAR: f64 = 1e-4;
/// A straight edge curves in a panorama, so it is drawn in steps of this many radians.
const PANORAMA_STEP: f64 = 0.02;

/// How directions become positions in the picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lens {
    /// Parallel rays.
    Orthographic,
    /// Rays through one point onto a flat image.
    Pinhole,
    /// Azimuth across and elevation down, for scanners that see all around.
    Panorama,
}

/// A position in pixels, with (0, 0) the first pixel's top left corner, and its distance.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spot {
    pub x: f64,
    pub y: f64,
    pub depth: f64,
}

/// A camera and the size of its picture.
#[derive(Clone, Debug)]
pub(crate) struct View {
    pub lens: Lens,
    eye: Vector,
    /// Takes an offset from the eye to (right, down, forward).
    axes: Matrix3<f64>,
    /// Pixels for one unit on the lens's image plane.
    pub zoom: f64,
    shift: [f64; 2],
    pub width: usize,
    pub height: usize,
}

impl View {
    /// Looks along `forward` with `up` towards the top. It needs framing before use.
    pub fn looking(lens: Lens, eye: Vector, forward: Vector, up: Vector) -> Self {
        let forward = forward.normalize();
        // Looking along `up` itself, y goes to the top, as north does on a map.
        let right = [up, Vector::y(), Vector::z()].iter().find_map(|top| forward.cross(top).try_normalize(1e-6));
        let right = right.unwrap_or_else(Vector::x);
        let rows = [right, forward.cross(&right), forward].map(|axis| axis.transpose());
        Self::new(lens, eye, Matrix3::from_rows(&rows))
    }

    /// A pinhole whose `matrix` takes an offset from `eye` to (column, row, 1) times the depth.
    pub fn pinhole(eye: Vector, matrix: Matrix3<f64>) -> Self {
        Self::new(Lens::Pinhole, eye, matrix / matrix.row(2).norm())
    }

    /// The pinhole of a 3×4 projection matrix, unless that has no centre.
    pub fn from_projection(rows: &[[f64; 4]; 3]) -> Option<Self> {
        let projection = Matrix3x4::from_fn(|row, column| rows[row][column]);
        let matrix: Matrix3<f64> = projection.fixed_columns::<3>(0).into();
        Some(Self::pinhole(-(matrix.try_inverse()? * projection.column(3)), matrix))
    }

    fn new(lens: Lens, eye: Vector, axes: Matrix3<f64>) -> Self {
        Self { lens, eye, axes, zoom: 1.0, shift: [0.0; 2], width: 1, height: 1 }
    }

    /// Frames the whole of a sensor's image, whose pixel centres have whole coordinates.
    pub fn framing_image(self, columns: usize, rows: usize, size: usize) -> Self {
        self.framing([-0.5, -0.5], [columns as f64 - 0.5, rows as f64 - 0.5], size, 0.0)
    }

    /// Frames `low..high` of the image plane, with a margin, in a picture whose longer side is `size`.
    pub fn framing(mut self, low: [f64; 2], high: [f64; 2], size: usize, margin: f64) -> Self {
        let extent = [0, 1].map(|axis| high[axis] - low[axis]);
        let longest = extent[0].max(extent[1]);
        let longest = if longest.is_normal() { longest } else { 1.0 };
        let padding = 2.0 * margin * longest;
        self.zoom = size as f64 / (longest + padding);
        let pixels = extent.map(|side| (((side + padding) * self.zoom).round() as usize).clamp(1, size));
        self.shift = [0, 1].map(|axis| (pixels[axis] as f64 - (low[axis] + high[axis]) * self.zoom) / 2.0);
        [self.width, self.height] = pixels;
        self
    }

    /// The direction in which the view looks.
    pub fn forward(&self) -> Vector {
        self.axes.row(2).transpose()
    }

    /// The unit vector from the viewer towards `point`.
    pub fn ray_to(&self, point: &Vector) -> Vector {
        match self.lens {
            Lens::Orthographic => self.forward(),
            Lens::Pinhole | Lens::Panorama => (point - self.eye).normalize(),
        }
    }

    /// Where `point` appears; `None` if it is invalid or behind the camera.
    pub fn project(&self, point: &Vector) -> Option<Spot> {
        let local = self.local(point);
        let seen = self.lens != Lens::Pinhole || local.z >= NEAR;
        (seen && local.iter().all(|value| value.is_finite())).then(|| self.spot(&local))
    }

    /// The closed path that a closed ring makes in the picture.
    pub fn outline(&self, ring: &[Point]) -> Vec<Spot> {
        let mut path = Vec::with_capacity(ring.len());
        for edge in ring.windows(2) {
            let [from, to] = [edge[0], edge[1]].map(|point| self.local(&point.coords));
            match self.lens {
                Lens::Orthographic => path.push(self.spot(&from)),
                Lens::Pinhole => {
                    if from.z >= NEAR {
                        path.push(self.spot(&from));
                    }
                    if (from.z >= NEAR) != (to.z >= NEAR) {
                        path.push(self.spot(&from.lerp(&to, (NEAR - from.z) / (to.z - from.z))));
                    }
                }
                Lens::Panorama => {
                    let steps = (from.angle(&to) / PANORAMA_STEP).ceil().max(1.0);
                    path.extend((0..steps as usize).map(|step| self.spot(&from.lerp(&to, step as f64 / steps))));
                }
            }
        }
        path.extend(path.first().copied());
        path
    }

    /// Whether the way between two spots passes behind a panorama, where its two ends meet.
    pub fn wraps(&self, a: &Spot, b: &Spot) -> bool {
        self.lens == Lens::Panorama && (a.x - b.x).abs() > FRAC_PI_2 * self.zoom
    }

    fn local(&self, point: &Vector) -> Vector {
        self.axes * (point - self.eye)
    }

    fn spot(&self, local: &Vector) -> Spot {
        let (x, y, depth) = match self.lens {
            Lens::Orthographic => (local.x, local.y, local.z),
            Lens::Pinhole => (local.x / local.z, local.y / local.z, local.z),
            Lens::Panorama => {
                let azimuth = local.x.atan2(local.z);
                (azimuth, local.y.atan2(local.x.hypot(local.z)), local.norm())
            }
        };
        Spot { x: x * self.zoom + self.shift[0], y: y * self.zoom + self.shift[1], depth }
    }
}
