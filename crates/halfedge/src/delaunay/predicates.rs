//! Exact geometric tests: plain arithmetic where its rounding error cannot change the answer,
//! and Shewchuk's adaptive arithmetic otherwise.

use super::Point;

/// The unit roundoff: the largest relative error of one operation.
const ROUNDOFF: f64 = f64::EPSILON / 2.0;

/// Bounds on the rounding errors of all tests among the points of one box. Taking them once for
/// a merge spares every test its own.
#[derive(Clone, Copy)]
pub(super) struct Tolerance {
    side: f64,
    circle: f64,
}

impl Tolerance {
    #[inline(always)]
    pub fn within([width, height]: [f64; 2]) -> Self {
        // No product of two distances exceeds this. A sine or cosine is off by at most 4 roundoffs
        // of it. The in-circle determinant inherits at most 12 roundoffs of its square, and adds 2.
        let square = width * width + height * height;
        Self { side: 8.0 * ROUNDOFF * square, circle: 16.0 * ROUNDOFF * square * square }
    }
}

/// A directed line between two points: the edge on which a merge raises its next triangle.
#[derive(Clone, Copy)]
pub(super) struct Base<'a> {
    pub from: &'a Point,
    pub to: &'a Point,
    pub tolerance: Tolerance,
}

/// The angle under which a point sees a base, as its sine and cosine times the point's distances
/// to the two ends.
///
/// Of two points above the base, the one that sees it under the wider angle lies inside the
/// other's circle. So one `Sight` a point serves the side test and all its in-circle tests, at
/// about half the arithmetic of separate determinants.
#[derive(Clone, Copy)]
pub(super) struct Sight<'a> {
    point: &'a Point,
    sine: f64,
    cosine: f64,
}

impl<'a> Base<'a> {
    #[inline(always)]
    pub fn sight(self, point: &'a Point) -> Sight<'a> {
        let u = [self.from[0] - point[0], self.from[1] - point[1]];
        let v = [self.to[0] - point[0], self.to[1] - point[1]];
        Sight { point, sine: u[0] * v[1] - u[1] * v[0], cosine: u[0] * v[0] + u[1] * v[1] }
    }

    /// Whether a point lies strictly above the base, that is, to its left.
    #[inline(always)]
    pub fn is_under(self, sight: Sight) -> bool {
        let bound = self.tolerance.side;
        sight.sine > bound || (sight.sine >= -bound && exactly_left(self.from, self.to, sight.point))
    }

    /// Whether `other` lies strictly inside the circle through the base and `apex`, which is above it.
    #[inline(always)]
    pub fn encircles(self, apex: Sight, other: Sight) -> bool {
        // The sine of the difference of the two angles.
        let difference = other.sine * apex.cosine - other.cosine * apex.sine;
        let bound = self.tolerance.circle;
        difference > bound || (difference >= -bound && exactly_inside(self.from, self.to, apex.point, other.point))
    }
}

fn coord(&[x, y]: &Point) -> robust::Coord<f64> {
    robust::Coord { x, y }
}

#[cold]
#[inline(never)]
fn exactly_left(from: &Point, to: &Point, point: &Point) -> bool {
    robust::orient2d(coord(from), coord(to), coord(point)) > 0.0
}

#[cold]
#[inline(never)]
fn exactly_inside(a: &Point, b: &Point, c: &Point, point: &Point) -> bool {
    // The corners of an upright rectangle share a circle. Every cell of a raster is one, and
    // proving it by arithmetic is the slowest case there is.
    let is_rectangle = |[p, q]: [&Point; 2], diagonal: [&Point; 2]| {
        let others = [&[p[0], q[1]], &[q[0], p[1]]];
        diagonal == others || diagonal == [others[1], others[0]]
    };
    if is_rectangle([a, c], [b, point]) || is_rectangle([b, c], [a, point]) || is_rectangle([a, b], [c, point]) {
        return false;
    }
    robust::incircle(coord(a), coord(b), coord(c), coord(point)) > 0.0
}
