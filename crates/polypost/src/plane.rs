//! Vectors, boxes and ring measures in the plane.

pub(crate) type Point = geo_types::Coord<f64>;

pub(crate) fn cross(a: Point, b: Point) -> f64 {
    a.x * b.y - a.y * b.x
}

pub(crate) fn dot(a: Point, b: Point) -> f64 {
    a.x * b.x + a.y * b.y
}

pub(crate) fn length_squared(a: Point) -> f64 {
    dot(a, a)
}

pub(crate) fn length(a: Point) -> f64 {
    length_squared(a).sqrt()
}

/// Between one and √2 times the length, without the square root.
pub(crate) fn taxicab(a: Point) -> f64 {
    a.x.abs() + a.y.abs()
}

/// Whether `a` is left of `b`, or straight below it.
pub(crate) fn precedes(a: Point, b: Point) -> bool {
    a.x < b.x || (a.x == b.x && a.y < b.y)
}

/// The order of [`precedes`], for sorting.
pub(crate) fn left_to_right(a: Point, b: Point) -> std::cmp::Ordering {
    precedes(b, a).cmp(&precedes(a, b))
}

/// The index of the point that [`precedes`] all the others.
pub(crate) fn leftmost(points: &[Point]) -> usize {
    let (mut best, mut least) = (0, points[0]);
    for (index, &point) in points.iter().enumerate() {
        if precedes(point, least) {
            (best, least) = (index, point);
        }
    }
    best
}

/// The smaller of two numbers that are not NaN: one instruction, which `f64::min` is not.
pub(crate) fn lesser<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}

/// The counterpart of [`lesser`].
pub(crate) fn greater<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}

/// An axis-aligned box.
#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub min: Point,
    pub max: Point,
}

impl Bounds {
    /// The box of no points is the origin.
    pub fn of(points: &[Point]) -> Self {
        let first = points.first().copied().unwrap_or_default();
        let (mut min, mut max) = (first, first);
        for point in points {
            (min.x, min.y) = (lesser(min.x, point.x), lesser(min.y, point.y));
            (max.x, max.y) = (greater(max.x, point.x), greater(max.y, point.y));
        }
        Self { min, max }
    }

    pub fn size(&self) -> Point {
        self.max - self.min
    }

    /// The longer side.
    pub fn extent(&self) -> f64 {
        self.size().x.max(self.size().y)
    }

    /// The largest magnitude of any coordinate.
    pub fn reach(&self) -> f64 {
        (self.max.x.max(self.max.y)).max(-self.min.x.min(self.min.y))
    }

    pub fn centre(&self) -> Point {
        (self.min + self.max) * 0.5
    }
}

/// The signed areas of the triangles from `apex` to each edge of a closed ring.
pub(crate) fn fan(ring: &[Point], apex: Point) -> impl Iterator<Item = f64> {
    ring.windows(2).map(move |edge| 0.5 * cross(edge[0] - apex, edge[1] - apex))
}

/// Positive for a counter-clockwise closed ring.
pub(crate) fn signed_area(ring: &[Point]) -> f64 {
    // Measuring from a vertex keeps the digits that survey coordinates would cancel.
    ring.first().map_or(0.0, |&apex| fan(ring, apex).sum())
}

pub(crate) fn perimeter(ring: &[Point]) -> f64 {
    ring.windows(2).map(|edge| length(edge[1] - edge[0])).sum()
}

/// Where the edge meets the horizontal line at `y`, taken to run a hair above any vertex on it.
pub(crate) fn x_at(a: Point, b: Point, y: f64) -> Option<f64> {
    let (low, high) = if a.y < b.y { (a, b) } else { (b, a) };
    (low.y <= y && y < high.y).then(|| low.x + (high.x - low.x) * ((y - low.y) / (high.y - low.y)))
}
