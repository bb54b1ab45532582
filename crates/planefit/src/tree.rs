//! Nearest neighbours among points in Z-order.

use std::collections::BinaryHeap;

use rayon::prelude::*;

use crate::simd::vectorised;

/// The most points in a leaf. They search together, one to a vector lane.
const LANES: usize = 16;
/// The low bits of a key, which number the candidate. The rest are its squared distance's, so keys order by distance.
const SLOT: u32 = (1 << 11) - 1;

type Point = [f32; 3];

#[derive(Debug, Clone, Copy, Default)]
struct Node {
    low: Point,
    high: Point,
    start: u32,
    end: u32,
    /// The second child, or 0 in a leaf. The first child follows its parent.
    second: u32,
}

/// Bounding boxes over the octree cells that the codes imply, halved one axis at a time.
#[derive(Debug)]
pub struct Tree<'a> {
    points: &'a [Point],
    nodes: Vec<Node>,
}

/// The points of a leaf, and the keys of the `K` nearest candidates to each so far.
struct Packet<const K: usize> {
    targets: [[f32; LANES]; 3],
    indices: [u32; LANES],
    best: [[u32; LANES]; K],
}

impl<'a> Tree<'a> {
    /// `codes` are the points' Z-order codes, ascending and distinct.
    pub fn new(points: &'a [Point], codes: &[u64]) -> Self {
        let mut tree = Self { points, nodes: Vec::with_capacity(points.len() / 6) };
        tree.build(codes, 0, points.len());
        tree
    }

    fn build(&mut self, codes: &[u64], start: usize, end: usize) -> Node {
        let at = self.nodes.len();
        let mut node =
            Node { low: [f32::MAX; 3], high: [f32::MIN; 3], start: start as u32, end: end as u32, second: 0 };
        self.nodes.push(node);
        if end - start <= LANES {
            self.points[start..end].iter().for_each(|&point| node.cover(point, point));
        } else {
            let bit = 1 << (codes[start] ^ codes[end - 1]).ilog2();
            let middle = start + codes[start..end].partition_point(|code| code & bit == 0);
            let first = self.build(codes, start, middle);
            node.second = self.nodes.len() as u32;
            let second = self.build(codes, middle, end);
            [first, second].iter().for_each(|child| node.cover(child.low, child.high));
        }
        self.nodes[at] = node;
        node
    }

    /// For each point, the `K` others nearest to it, nearest first. The point itself fills in if there are too few,
    /// and may stand for all if it is not `wanted`.
    pub fn neighbours<const K: usize>(&self, wanted: impl Fn(u32) -> bool + Sync) -> Vec<[u32; K]> {
        let mut found: Vec<[u32; K]> = (0..self.points.len() as u32).into_par_iter().map(|index| [index; K]).collect();
        let (mut rest, mut tasks) = (&mut found[..], Vec::new());
        for leaf in self.nodes.iter().filter(|node| node.second == 0 && node.start < node.end) {
            let (own, later) = rest.split_at_mut((leaf.end - leaf.start) as usize);
            rest = later;
            tasks.push((leaf, own));
        }
        tasks.par_chunks_mut(64).for_each(|tasks| {
            let (mut stack, mut candidates) = (Vec::new(), Vec::new());
            for (leaf, found) in tasks.iter_mut().filter(|(leaf, _)| (leaf.start..leaf.end).any(&wanted)) {
                let best = vectorised(
                    #[inline(always)]
                    || self.search::<K>(leaf, &mut stack, &mut candidates),
                );
                for (lane, found) in found.iter_mut().enumerate() {
                    for (found, keys) in found.iter_mut().zip(&best).filter(|(_, keys)| keys[lane] != u32::MAX) {
                        *found = candidates[(keys[lane] & SLOT) as usize];
                    }
                }
            }
        });
        found
    }

    /// The keys of the points nearest to those of a leaf. Their slots index `candidates`.
    #[inline(always)]
    fn search<const K: usize>(
        &self,
        leaf: &Node,
        stack: &mut Vec<usize>,
        candidates: &mut Vec<u32>,
    ) -> [[u32; LANES]; K] {
        let mut packet = Packet { targets: [[0.0; LANES]; 3], indices: [0; LANES], best: [[u32::MAX; LANES]; K] };
        for lane in 0..LANES {
            packet.indices[lane] = (leaf.start + lane as u32).min(leaf.end - 1);
            let point = self.points[packet.indices[lane] as usize];
            (0..3).for_each(|axis| packet.targets[axis][lane] = point[axis]);
        }
        candidates.clear();
        // The leaf goes first, which tightens the bounds at once, and then the siblings on the way up.
        let mut at = 0;
        while self.nodes[at].second != 0 {
            let (first, second) = (at + 1, self.nodes[at].second as usize);
            let (own, other) = if leaf.start < self.nodes[first].end { (first, second) } else { (second, first) };
            stack.push(other);
            at = own;
        }
        stack.push(at);
        let middle = self.points[((leaf.start + leaf.end) / 2) as usize];
        while let Some(at) = stack.pop() {
            let node = &self.nodes[at];
            if !packet.improves(&packet.keys(node.low, node.high)) {
                continue;
            }
            if node.second != 0 {
                let (first, second) = (at + 1, node.second as usize);
                let first_is_nearer = self.nodes[first].gap(middle) <= self.nodes[second].gap(middle);
                stack.extend(if first_is_nearer { [second, first] } else { [first, second] });
            } else if candidates.len() + LANES <= SLOT as usize {
                for index in node.start..node.end {
                    packet.offer(self.points[index as usize], index, candidates.len() as u32);
                    candidates.push(index);
                }
            }
        }
        packet.best
    }

    /// The `count` points nearest to one, itself included.
    pub fn around(&self, index: usize, count: usize) -> Vec<Point> {
        let (target, mut found) = (self.points[index], Vec::with_capacity(count));
        // Boxes and points, nearest first.
        let mut queue = BinaryHeap::from([(u32::MAX, false, 0)]);
        while let Some((_, is_point, at)) = queue.pop().filter(|_| found.len() < count) {
            if is_point {
                found.push(self.points[at as usize]);
                continue;
            }
            match self.nodes[at as usize] {
                Node { second: 0, start, end, .. } => queue.extend((start..end).map(|other| {
                    let point = self.points[other as usize];
                    (!gap(point, point, target), true, other)
                })),
                Node { second, .. } => {
                    queue.extend([at + 1, second].map(|child| (!self.nodes[child as usize].gap(target), false, child)));
                }
            }
        }
        found
    }
}

impl<const K: usize> Packet<K> {
    /// Each lane's key for a box, with no slot.
    #[inline(always)]
    fn keys(&self, low: Point, high: Point) -> [u32; LANES] {
        let mut keys = [0; LANES];
        for (lane, key) in keys.iter_mut().enumerate() {
            *key = gap(low, high, [self.targets[0][lane], self.targets[1][lane], self.targets[2][lane]]) & !SLOT;
        }
        keys
    }

    #[inline(always)]
    fn improves(&self, keys: &[u32; LANES]) -> bool {
        keys.iter().zip(&self.best[K - 1]).fold(false, |any, (key, worst)| any | (key < worst))
    }

    /// Sorts a point into every lane at once.
    #[inline(always)]
    fn offer(&mut self, point: Point, index: u32, slot: u32) {
        let mut keys = self.keys(point, point);
        if !self.improves(&keys) {
            return;
        }
        // All ones in the point's own lane.
        for (key, &own) in keys.iter_mut().zip(&self.indices) {
            *key |= slot | u32::from(own == index).wrapping_neg();
        }
        for best in &mut self.best {
            for (best, key) in best.iter_mut().zip(&mut keys) {
                (*best, *key) = ((*best).min(*key), (*best).max(*key));
            }
        }
    }
}

/// The bits of the squared distance from a point to a box.
#[inline(always)]
fn gap(low: Point, high: Point, target: Point) -> u32 {
    let larger = |a: f32, b: f32| if a > b { a } else { b };
    let along = |axis: usize| larger(larger(low[axis] - target[axis], target[axis] - high[axis]), 0.0);
    (along(0) * along(0) + along(1) * along(1) + along(2) * along(2)).to_bits()
}

impl Node {
    #[inline(always)]
    fn cover(&mut self, low: Point, high: Point) {
        for axis in 0..3 {
            (self.low[axis], self.high[axis]) = (self.low[axis].min(low[axis]), self.high[axis].max(high[axis]));
        }
    }

    #[inline(always)]
    fn gap(&self, target: Point) -> u32 {
        gap(self.low, self.high, target)
    }
}
