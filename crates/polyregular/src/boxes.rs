//! Axis-aligned boxes in the plane, and a tree that finds those that overlap another.

use planefit::tasks::Awake;
use rayon::prelude::*;
use wide::f32x8;

pub(crate) type Point = nalgebra::Vector2<f64>;

/// The vector turned a quarter turn counter-clockwise.
#[inline(always)]
pub(crate) fn left(vector: Point) -> Point {
    Point::new(-vector.y, vector.x)
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Bounds {
    pub min: Point,
    pub max: Point,
}

impl Bounds {
    const EMPTY: Self =
        Self { min: Point::new(f64::INFINITY, f64::INFINITY), max: Point::new(f64::NEG_INFINITY, f64::NEG_INFINITY) };

    pub fn of(points: impl IntoIterator<Item = Point>) -> Self {
        points.into_iter().fold(Self::EMPTY, |all, point| all.join(&Self { min: point, max: point }))
    }

    pub fn grown(&self, margin: f64) -> Self {
        Self { min: self.min.add_scalar(-margin), max: self.max.add_scalar(margin) }
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        (self.min.x <= other.max.x)
            & (other.min.x <= self.max.x)
            & (self.min.y <= other.max.y)
            & (other.min.y <= self.max.y)
    }

    #[inline]
    fn join(self, other: &Self) -> Self {
        Self { min: self.min.inf(&other.min), max: self.max.sup(&other.max) }
    }

    #[inline]
    fn narrow(&self) -> [f32; 4] {
        [self.min.x as f32, self.min.y as f32, self.max.x as f32, self.max.y as f32]
    }
}

/// Boxes around runs of boxes. It needs no sorting, so it is good where the order already keeps neighbours
/// together, as a ring's does.
///
/// Boxes are compared in single precision. Rounding keeps their order, so it can add an overlap but never lose one.
#[derive(Debug)]
pub(crate) struct Tree {
    /// Leaves first. Lane `l` of node `n` is the box of node `8n + l` one level down.
    levels: Vec<Vec<Node>>,
}

const FAN: usize = 8;

/// The least x and y and the greatest x and y of eight boxes. An unused lane is NaN, which overlaps nothing.
type Node = [f32x8; 4];

impl Tree {
    pub fn new(mut boxes: Vec<Bounds>) -> Self {
        let node = |run: &[Bounds]| {
            let mut sides = [[f32::NAN; FAN]; 4];
            for (lane, bounds) in run.iter().enumerate() {
                [sides[0][lane], sides[1][lane], sides[2][lane], sides[3][lane]] = bounds.narrow();
            }
            sides.map(f32x8::from)
        };
        let mut levels = vec![Vec::from_iter(boxes.chunks(FAN).map(node))];
        while boxes.len() > FAN {
            boxes = boxes.chunks(FAN).map(|run| run.iter().fold(Bounds::EMPTY, Bounds::join)).collect();
            levels.push(boxes.chunks(FAN).map(node).collect());
        }
        Self { levels }
    }

    /// Whether `test` holds for a leaf that overlaps the box. Leaves are tried in order.
    #[inline]
    pub fn any(&self, bounds: &Bounds, mut test: impl FnMut(usize) -> bool) -> bool {
        let [left, bottom, right, top] = bounds.narrow().map(f32x8::splat);
        let overlaps = |node: &Node| {
            (node[0].simd_le(right) & left.simd_le(node[2]) & node[1].simd_le(top) & bottom.simd_le(node[3]))
                .to_bitmask()
        };
        let root = self.levels.len() - 1;
        // The lanes still to be tried at the levels above, a byte for each.
        let (mut level, mut node, mut above) = (root, 0, 0_u128);
        let mut lanes = self.levels[root].first().map_or(0, overlaps);
        loop {
            if lanes == 0 {
                if level == root {
                    return false;
                }
                (level, node, lanes, above) = (level + 1, node / FAN, u32::from(above as u8), above >> FAN);
                continue;
            }
            let child = node * FAN + lanes.trailing_zeros() as usize;
            lanes &= lanes - 1;
            if level > 0 {
                (level, node, above) = (level - 1, child, above << FAN | u128::from(lanes));
                lanes = overlaps(&self.levels[level][node]);
            } else if test(child) {
                return true;
            }
        }
    }

    #[inline]
    pub fn each(&self, bounds: &Bounds, mut visit: impl FnMut(usize)) {
        self.any(bounds, |leaf| {
            visit(leaf);
            false
        });
    }
}

/// For each box, the others that overlap it, in ascending order.
pub(crate) fn overlapping(boxes: &[Bounds]) -> Vec<Vec<usize>> {
    let all = boxes.iter().fold(Bounds::EMPTY, Bounds::join);
    let scale = f64::from(u16::MAX) / (all.max - all.min).max();
    let mut order: Vec<usize> = (0..boxes.len()).collect();
    order.sort_by_cached_key(|&index| {
        let place = ((boxes[index].min + boxes[index].max) / 2.0 - all.min) * scale;
        planefit::zorder::code_2d([place.x as u16, place.y as u16])
    });
    let tree = Tree::new(order.iter().map(|&index| boxes[index]).collect());
    let others = |(index, bounds): (usize, &Bounds)| {
        let mut found = Vec::with_capacity(16);
        tree.each(bounds, |leaf| found.push(order[leaf]));
        found.retain(|&other| other != index && boxes[other].overlaps(bounds));
        found.sort_unstable();
        found
    };
    boxes.par_iter().enumerate().with_min_len(128).awake().map(others).collect()
}

#[test]
fn overlaps_agree_with_brute_force_far_from_the_origin() {
    for count in [0, 1, 8, 9, 64, 65, 600] {
        let place = |at: u32| Point::new((f64::from(at) * 0.754_877).fract(), (f64::from(at) * 0.569_84).fract());
        let boxes: Vec<_> = (0..count).map(|at| Bounds::of([place(at).add_scalar(1e6)]).grown(0.06)).collect();
        for (index, found) in overlapping(&boxes).into_iter().enumerate() {
            let others = (0..boxes.len()).filter(|&other| other != index && boxes[other].overlaps(&boxes[index]));
            assert_eq!(found, Vec::from_iter(others));
        }
    }
}
