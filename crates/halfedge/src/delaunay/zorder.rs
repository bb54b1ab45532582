//! The Z-order curve over a bounding square, and the quadtree cuts that it implies.

use planefit::zorder::code_2d;

use super::Point;

/// A line of the quadtree, by its depth in the tree. Depths alternate between the two axes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cut(i16);

impl Cut {
    /// The first cut of the outermost square.
    pub const ROOT: Self = Self(0);
    /// The end of the points, which is shallower than any cut.
    pub const OUTSIDE: Self = Self(-1);
    /// No line separates equal points.
    pub const NONE: Self = Self(i16::MAX);

    /// The cut between two different keys of a square whose first cut is `self`.
    #[inline]
    pub fn between(self, a: u32, b: u32) -> Self {
        Self(self.0 + (a ^ b).leading_zeros() as i16)
    }

    /// The first cut of a square laid over points that have one key in this square.
    pub fn nested(self) -> Self {
        Self(self.0 + u32::BITS as i16)
    }

    /// The coordinate in which everything before the cut is smaller than everything after it.
    #[inline]
    pub fn axis(self) -> usize {
        (self.0 & 1) as usize
    }
}

/// The bounding box of some points.
#[derive(Clone, Copy)]
pub(super) struct Bounds {
    min: Point,
    max: Point,
}

impl Bounds {
    pub const EMPTY: Self = Self { min: [f64::INFINITY; 2], max: [f64::NEG_INFINITY; 2] };

    /// These bounds grown to hold `point`. NaN changes nothing.
    #[inline]
    pub fn with(self, point: Point) -> Self {
        self.union(Self { min: point, max: point })
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        // One instruction each, which `f64::min` and `max` are not.
        Self {
            min: [0, 1].map(|i| if other.min[i] < self.min[i] { other.min[i] } else { self.min[i] }),
            max: [0, 1].map(|i| if other.max[i] > self.max[i] { other.max[i] } else { self.max[i] }),
        }
    }

    /// The longer side. Not positive unless there are two different points.
    pub fn side(self) -> f64 {
        (self.max[0] - self.min[0]).max(self.max[1] - self.min[1])
    }

    /// The largest coordinate without its sign, or zero if there is none.
    pub fn magnitude(self) -> f64 {
        [-self.min[0], -self.min[1], self.max[0], self.max[1]].into_iter().fold(0.0, f64::max)
    }

    /// The function from a point to its place on the curve through the bounding square.
    ///
    /// Rounding never reverses two coordinates, so a cut separates its two sides strictly.
    pub fn curve(self) -> impl Fn(Point) -> u32 + Copy {
        let scale = f64::from(u16::MAX) / self.side();
        move |point| {
            let [x, y] = [0, 1].map(|i| ((point[i] - self.min[i]) * scale) as u16);
            code_2d([y, x])
        }
    }
}
