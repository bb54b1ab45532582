//! Finds where edges cross, touch or come too close.

use crate::plane::{Bounds, Point, cross, dot, length_squared, taxicab};
use crate::rings::Rings;

/// The least distance kept between a vertex and an edge that does not end in it.
pub(crate) fn clearance(bounds: Bounds) -> f64 {
    // 1e-7 is a hundred rounding steps at the 10,000 km of a map grid, wherever the caller moves
    // the result. Tiny drawings get less; those far from the origin, 256 of their own steps.
    let wanted = (bounds.extent() * 2e-6).clamp(1e-70, 1e-7);
    wanted.max(bounds.reach() * 256.0 * f64::EPSILON)
}

/// How two parts of the outline meet. Vertices and edges are indices into the points.
pub(crate) enum Contact {
    /// Two vertices are identical; or, given twice, one is the tip of a spike with no width.
    Touch(usize, usize),
    /// Two vertices are too close.
    Near(usize, usize),
    /// A vertex is too close to the inside of an edge.
    Graze { vertex: usize, edge: usize },
    /// Two edges cross, each at a share of its length, at an angle with at least this sine.
    Cross { edges: [usize; 2], shares: [f64; 2], sine: f64 },
}

/// Tests for contacts at one clearance.
pub(crate) struct Probe<'a> {
    points: &'a [Point],
    clearance: f64,
}

impl<'a> Probe<'a> {
    pub fn new(rings: &'a Rings, clearance: f64) -> Self {
        Self { points: &rings.points, clearance }
    }

    /// Tests two edges for a crossing, and the *start* of each against the other edge. Every
    /// vertex starts an edge, so no contact is missed and none is reported twice.
    #[inline]
    pub fn edges(&self, i: usize, j: usize, found: &mut Vec<Contact>) {
        let (first, second) = (&self.points[i..i + 2], &self.points[j..j + 2]);
        let (a, b, c, d) = (first[0], first[1], second[0], second[1]);
        let (size_i, size_j) = (taxicab(b - a), taxicab(d - c));
        let sides_of_i = [cross(b - a, c - a), cross(b - a, d - a)];
        let sides_of_j = [cross(d - c, a - c), cross(d - c, b - c)];
        if sides_of_i[0].abs() <= 2.0 * self.clearance * size_i {
            self.vertex(j, i, found);
        }
        if sides_of_j[0].abs() <= 2.0 * self.clearance * size_j {
            self.vertex(i, j, found);
        }
        // A crossing by less than this margin is a graze or a near miss, and is mended as one.
        let straddles = |[from, to]: [f64; 2], size: f64| {
            let margin = 0.5 * self.clearance * size;
            (from * to < 0.0) & (from.abs() > margin) & (to.abs() > margin)
        };
        if straddles(sides_of_i, size_i) & straddles(sides_of_j, size_j) {
            let share = |[from, to]: [f64; 2]| from / (from - to);
            let shares = [share(sides_of_j), share(sides_of_i)];
            let sine = (sides_of_i[0] - sides_of_i[1]).abs() / (size_i * size_j);
            found.push(Contact::Cross { edges: [i, j], shares, sine });
        }
    }

    fn vertex(&self, vertex: usize, edge: usize, found: &mut Vec<Contact>) {
        let (point, start, end) = (self.points[vertex], self.points[edge], self.points[edge + 1]);
        let limit = self.clearance * self.clearance;
        if point == start {
            found.push(Contact::Touch(vertex, edge));
        } else if length_squared(point - start) < 4.0 * limit {
            found.push(Contact::Near(vertex, edge));
        } else if length_squared(point - end) >= 4.0 * limit {
            let (along, span) = (dot(point - start, end - start), length_squared(end - start));
            if 0.0 < along && along < span && cross(end - start, point - start).powi(2) < limit * span {
                found.push(Contact::Graze { vertex, edge });
            }
        }
    }

    /// Tests each edge against the next, the pairs that the tree leaves out.
    pub fn corners(&self, rings: &Rings, found: &mut Vec<Contact>) {
        let limit = 4.0 * self.clearance * self.clearance;
        for ring in 0..rings.len() {
            for (vertex, corner) in rings.edges(ring).zip(rings.get(ring).windows(3)) {
                let (back, ahead) = (corner[0] - corner[1], corner[2] - corner[1]);
                let in_line = cross(back, ahead).powi(2) < limit * length_squared(ahead);
                if (in_line & (dot(back, ahead) > 0.0)) | (length_squared(back) < limit) {
                    self.vertex(vertex, vertex + 1, found);
                    if corner[0] == corner[2] {
                        found.push(Contact::Touch(vertex + 1, vertex + 1));
                    }
                }
            }
        }
    }
}
