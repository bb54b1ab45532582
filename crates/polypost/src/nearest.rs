//! Finds the vertex of a raw outline that is nearest to a vertex of the cleaned one.

use crate::plane::{Bounds, Point};
use crate::rings::Rings;
use crate::tree::Tree;

/// A search among an outline's vertices, which must be in ring order, finite and at least one.
pub struct Nearest<'a> {
    points: &'a [Point],
    /// Built on demand.
    tree: Option<Tree>,
    last: usize,
}

impl<'a> Nearest<'a> {
    /// A search among these points.
    pub fn new(points: &'a [Point]) -> Self {
        Self { points, tree: None, last: 0 }
    }

    /// The index of the nearest point.
    pub fn find(&mut self, target: Point) -> usize {
        let points = self.points;
        // Where the clean-up changed nothing, vertices come in their old order.
        let unchanged = (self.last..points.len()).take(3).find(|&index| points[index] == target);
        let last = self.last;
        self.last = unchanged.unwrap_or_else(|| self.tree().nearest_start(points, target, last));
        self.last
    }

    /// Does now the work that the first search for a moved vertex would, so that another thread can.
    pub fn prepare(&mut self) {
        self.tree();
    }

    fn tree(&mut self) -> &mut Tree {
        let points = self.points;
        self.tree.get_or_insert_with(|| {
            // One chain through all the points, in which edge `i` starts at point `i`.
            let mut chain = Rings::with_capacity(points.len() + 1);
            chain.points.extend(points.iter().chain(points.last()));
            chain.end_ring();
            Tree::new(&chain, Bounds::of(points), f64::MIN_POSITIVE)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_brute_force() {
        let scattered =
            |at: u32| Point { x: (f64::from(at) * 0.754_877).fract(), y: (f64::from(at) * 0.569_84).fract() };
        for count in [1, 2, 8, 9, 300] {
            let points: Vec<_> = (0..count).map(scattered).collect();
            let mut nearest = Nearest::new(&points);
            for target in points.iter().copied().chain((500..700).map(|at| scattered(at) * 2.0)) {
                let distance = |point: &Point| (point.x - target.x).hypot(point.y - target.y);
                let least = points.iter().map(distance).fold(f64::INFINITY, f64::min);
                assert_eq!(distance(&points[nearest.find(target)]), least);
            }
        }
    }
}
