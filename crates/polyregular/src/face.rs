//! The input: faces and options.

use nalgebra::Vector3;
use planefit::vec3::direction;

use crate::Error;

/// A shell and then its holes. Rings are open: the first vertex is not repeated.
pub type Polygon = Vec<Vec<[f64; 3]>>;

/// How many spacings a vertex may lie from its face's `point`. Beyond that, sums of squares lose the spacing.
const MAX_REACH: f64 = 1e12;

/// A plane and the outlines of what was seen of it. All lengths are in one unit, whichever that is.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Face {
    /// A point of the plane, near the outlines.
    pub point: [f64; 3],
    /// The plane's normal, of any length.
    pub normal: [f64; 3],
    /// The face's pieces. Rings may wind either way.
    pub polygons: Vec<Polygon>,
    /// The usual distance between neighbouring points or mesh vertices: one over the root of their density.
    /// Details of about twice this size are taken for accidents of sampling.
    pub spacing: f64,
    /// The standard deviation of the points from the plane.
    pub noise: f64,
    /// The points that the outlines were drawn around, whose density says how far beyond them an edge lies.
    /// Leave it empty for a mesh, whose outlines are as often outside the true edge as inside.
    pub points: Vec<[f64; 3]>,
}

impl Face {
    /// A face with no noise and no points.
    pub fn new(point: [f64; 3], normal: [f64; 3], polygons: Vec<Polygon>, spacing: f64) -> Self {
        Self { point, normal, polygons, spacing, noise: 0.0, points: Vec::new() }
    }

    fn fault(&self) -> Option<(&'static str, &'static str)> {
        let is_near = |vertex: &[f64; 3]| {
            vertex.iter().zip(self.point).all(|(value, middle)| (value - middle).abs() <= MAX_REACH * self.spacing)
        };
        let near = "finite, and within 1e12 spacings of the point";
        [
            (self.point.iter().all(|value| value.abs() < 1e100), "point", "finite"),
            (direction(self.normal).is_some(), "normal", "finite and not zero"),
            ((1e-100..1e100).contains(&self.spacing), "spacing", "positive and finite"),
            ((0.0..1e100).contains(&self.noise), "noise", "finite and not negative"),
            (self.polygons.iter().flatten().flatten().all(is_near), "polygons", near),
        ]
        .into_iter()
        .find_map(|(holds, what, rule)| (!holds).then_some((what, rule)))
    }
}

/// What holds for the whole scene.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The up direction, which says what is level. The default is +z.
    pub up: [f64; 3],
}

impl Default for Options {
    fn default() -> Self {
        Self { up: [0.0, 0.0, 1.0] }
    }
}

/// Checks the input, and returns the unit vector up.
pub(crate) fn check(faces: &[Face], options: &Options) -> Result<Vector3<f64>, Error> {
    match faces.iter().enumerate().find_map(|(index, face)| Some((index, face.fault()?))) {
        Some((face, (what, rule))) => Err(Error::Face { face, what, rule }),
        None => direction(options.up).map(Vector3::from).ok_or(Error::Up(options.up)),
    }
}
