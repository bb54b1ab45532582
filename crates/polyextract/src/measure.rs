//! The size of a triangle in the plane.

use halfedge::{Topology, TriangleId};

/// A triangle's three edges as vectors.
pub(crate) struct Sides([[f64; 2]; 3]);

impl Sides {
    #[inline]
    pub fn of(mesh: &impl Topology, coordinates: &[[f64; 2]], triangle: TriangleId) -> Self {
        let [a, b, c] = mesh.corners(triangle);
        let [a, b, c] = [coordinates[a.index()], coordinates[b.index()], coordinates[c.index()]];
        let side = |from: [f64; 2], to: [f64; 2]| [to[0] - from[0], to[1] - from[1]];
        Self([side(a, b), side(b, c), side(c, a)])
    }

    #[inline]
    pub fn squares(&self) -> [f64; 3] {
        let square = |[x, y]: [f64; 2]| x * x + y * y;
        [square(self.0[0]), square(self.0[1]), square(self.0[2])]
    }

    #[inline]
    pub fn area(&self) -> f64 {
        let [u, v, _] = self.0;
        (u[0] * v[1] - u[1] * v[0]).abs() / 2.0
    }

    #[inline]
    pub fn longest(&self) -> f64 {
        let [a, b, c] = self.squares();
        a.max(b).max(c).sqrt()
    }

    /// The product of the sides over four times the area.
    #[inline]
    pub fn circumradius(&self) -> f64 {
        let [a, b, c] = self.squares();
        // Two roots, because a sixth power of the coordinates could overflow.
        (a * b).sqrt() * c.sqrt() / (4.0 * self.area())
    }
}
