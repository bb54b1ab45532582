//! Finds the vertex of a raw outline that is nearest to a vertex of the cleaned one.

use geo::Coord;

/// Points in a leaf of the tree.
const LEAF: usize = 16;

/// A tree of bounding boxes over the vertices in ring order. Neighbours along a ring are neighbours
/// in space, so it needs no sorting.
pub(crate) struct Nearest<'a> {
    points: &'a [Coord],
    /// Node `n` has children `2n` and `2n + 1`, and the second half are the leaves. Built on demand.
    boxes: Vec<[f64; 4]>,
    last: usize,
}

impl<'a> Nearest<'a> {
    /// `points` must not be empty.
    pub fn new(points: &'a [Coord]) -> Self {
        Self { points, boxes: Vec::new(), last: 0 }
    }

    /// The index of the nearest point.
    pub fn find(&mut self, target: Coord) -> usize {
        // Where the clean-up changed nothing, vertices come in their old order.
        if let Some(index) = (self.last..self.points.len()).take(3).find(|&index| self.points[index] == target) {
            self.last = index;
            return index;
        }
        if self.boxes.is_empty() {
            self.build();
        }
        let mut best = (squared(self.points[self.last] - target), self.last);
        self.descend(1, target, &mut best);
        self.last = best.1;
        best.1
    }

    fn build(&mut self) {
        const EMPTY: [f64; 4] = [f64::INFINITY, f64::INFINITY, f64::NEG_INFINITY, f64::NEG_INFINITY];
        let union = |a: [f64; 4], b: [f64; 4]| [a[0].min(b[0]), a[1].min(b[1]), a[2].max(b[2]), a[3].max(b[3])];
        let leaves = self.points.len().div_ceil(LEAF).next_power_of_two();
        self.boxes = vec![EMPTY; 2 * leaves];
        for (leaf, points) in self.boxes[leaves..].iter_mut().zip(self.points.chunks(LEAF)) {
            *leaf = points.iter().map(|p| [p.x, p.y, p.x, p.y]).fold(EMPTY, union);
        }
        for node in (1..leaves).rev() {
            self.boxes[node] = union(self.boxes[2 * node], self.boxes[2 * node + 1]);
        }
    }

    fn descend(&self, node: usize, target: Coord, best: &mut (f64, usize)) {
        if let Some(leaf) = node.checked_sub(self.boxes.len() / 2) {
            for (index, &point) in self.points.iter().enumerate().skip(leaf * LEAF).take(LEAF) {
                let distance = squared(point - target);
                if distance < best.0 {
                    *best = (distance, index);
                }
            }
            return;
        }
        let mut children = [2 * node, 2 * node + 1].map(|child| {
            let [left, bottom, right, top] = self.boxes[child];
            let gap = |low: f64, high: f64, at: f64| (low - at).max(at - high).max(0.0);
            (squared(Coord { x: gap(left, right, target.x), y: gap(bottom, top, target.y) }), child)
        });
        if children[1].0 < children[0].0 {
            children.swap(0, 1);
        }
        for (distance, child) in children {
            if distance < best.0 {
                self.descend(child, target, best);
            }
        }
    }
}

fn squared(offset: Coord) -> f64 {
    offset.x * offset.x + offset.y * offset.y
}

#[cfg(test)]
mod tests {
    use rand::prelude::*;

    use super::*;

    #[test]
    fn agrees_with_brute_force() {
        let mut rng = StdRng::seed_from_u64(1);
        for count in [1, 2, 16, 17, 300] {
            let mut random = || Coord { x: rng.random::<f64>(), y: rng.random::<f64>() };
            let points: Vec<_> = (0..count).map(|_| random()).collect();
            let mut nearest = Nearest::new(&points);
            for target in points.iter().copied().chain((0..200).map(|_| random() * 2.0)) {
                let least = points.iter().map(|&point| squared(point - target)).fold(f64::INFINITY, f64::min);
                assert_eq!(squared(points[nearest.find(target)] - target), least);
            }
        }
    }
}
