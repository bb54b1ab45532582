//! Coordinates on a plane.

use nalgebra::{Point3, Vector3};

/// Right-handed axes on a plane. For the normal +z they are x and y.
///
/// ```
/// use nalgebra::{Point3, Vector3};
///
/// let frame = planefit::Frame::new(Point3::new(1.0, 1.0, 5.0), Vector3::z());
/// let point = Point3::new(3.0, 4.0, 6.0);
/// let flat: [f64; 2] = frame.flatten(&point);
/// assert_eq!((flat, frame.lift(flat, frame.height(&point))), ([2.0, 3.0], point));
/// ```
#[derive(Debug, Clone, Copy)]
pub struct Frame {
    /// Where the coordinates are zero.
    pub origin: Point3<f64>,
    /// The unit normal.
    pub normal: Vector3<f64>,
    axes: [Vector3<f64>; 2],
}

impl Frame {
    /// The frame of the plane through `origin` with this unit `normal`.
    #[inline]
    pub fn new(origin: Point3<f64>, normal: Vector3<f64>) -> Self {
        let towards = if normal.x.abs() < 0.9 { Vector3::x() } else { Vector3::y() };
        let first = (towards - normal * normal.dot(&towards)).normalize();
        Self { origin, normal, axes: [first, normal.cross(&first)] }
    }

    /// A point's coordinates on the plane, as an array or what can be made of one, such as a `geo::Coord`.
    #[inline]
    pub fn flatten<C: From<[f64; 2]>>(&self, point: &Point3<f64>) -> C {
        let offset = point - self.origin;
        [offset.dot(&self.axes[0]), offset.dot(&self.axes[1])].into()
    }

    /// A point's distance from the plane, positive on the normal's side.
    #[inline]
    pub fn height(&self, point: &Point3<f64>) -> f64 {
        (point - self.origin).dot(&self.normal)
    }

    /// The point with these coordinates and this height.
    #[inline]
    pub fn lift(&self, flat: impl Into<[f64; 2]>, height: f64) -> Point3<f64> {
        let [x, y] = flat.into();
        // One addition to the origin, so survey coordinates round once.
        self.origin + (self.axes[0] * x + self.axes[1] * y + self.normal * height)
    }
}
