//! Boxes over points in Z-order, and the points nearest to one.

mod ball;
mod packets;
mod shortlist;

use pulp::Simd;
use rayon::prelude::*;
use wide::{f32x4, i32x4};

use crate::buffer::warm;
use crate::simd::{larger, smaller};
use crate::tasks::Awake;
use crate::zorder;

/// The most points in a leaf.
const LEAF: usize = 16;
/// The children of a node, which are tested together.
const FAN: usize = 16;
/// The most points whose leaves one task makes.
const TASK: usize = 1 << 13;
/// The levels over 2³² leaves.
const LEVELS: usize = 8;

type Point = [f32; 3];

#[derive(Debug, Clone, Copy)]
struct Bounds {
    low: Point,
    high: Point,
}

/// The boxes of a node's children, each in its lane.
#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
struct Node {
    low: [[f32; FAN]; 3],
    high: [[f32; FAN]; 3],
}

/// Bounding boxes over the octree cells that the codes imply, and over runs of those.
#[derive(Debug)]
pub struct Tree<'a> {
    points: &'a [Point],
    codes: &'a [u64],
    /// Where each leaf starts, and where the last ends.
    starts: Vec<u32>,
    /// Leaves first. Lane `l` of node `n` is the box of node `FAN * n + l` one level down.
    levels: Vec<Vec<Node>>,
}

/// What a walk through the tree looks for.
trait Seeker {
    /// A bit for each child that may hold something, by a test of all at once.
    fn shortlist(&self, node: &Node) -> u32;
    /// Whether one child still may.
    fn wants(&self, child: Bounds) -> bool;
    /// Takes the leaves that `chosen` marks among the children of a node. The first of those has the number `first`.
    fn take(&mut self, node: &Node, first: usize, chosen: u32);
}

impl<'a> Tree<'a> {
    /// `codes` are the points' Z-order codes, ascending and distinct.
    pub fn new(points: &'a [Point], codes: &'a [u64]) -> Self {
        let tasks = zorder::cut(codes, |&code| code, TASK);
        let leaves = |ends: &[u32]| {
            let codes = &codes[ends[0] as usize..ends[1] as usize];
            warm(codes);
            let mut starts = zorder::cut(codes, |&code| code, LEAF);
            starts.pop();
            starts.iter_mut().for_each(|start| *start += ends[0]);
            starts
        };
        let mut starts = tasks.par_windows(2).awake().map(leaves).collect::<Vec<_>>().concat();
        starts.push(points.len() as u32);

        let leaf = |leaf: usize| Bounds::of(&points[starts[leaf] as usize..starts[leaf + 1] as usize]);
        let mut levels = vec![level(if points.is_empty() { 0 } else { starts.len() - 1 }, leaf)];
        while let Some(below) = levels.last().filter(|below| below.len() > 1) {
            levels.push(level(below.len(), |node| below[node].bounds()));
        }
        Self { points, codes, starts, levels }
    }

    /// The leaf of a point, or the last.
    #[inline(always)]
    fn leaf_of(&self, point: u32) -> usize {
        self.starts[1..self.starts.len() - 1].partition_point(|&start| start <= point)
    }

    /// Offers all leaves but the `known` ones, from the leaf `home` outwards.
    #[inline(always)]
    fn walk(&self, home: usize, known: std::ops::Range<usize>, seeker: &mut impl Seeker) {
        // At each level, the open node and its children that are left.
        let (mut open, mut level, mut highest) = ([(0, 0u32); LEVELS], 0, 0);
        open[0].0 = home / FAN;
        loop {
            let (at, left) = &mut open[level];
            let node = &self.levels[level][*at];
            if level == 0 {
                let before = |leaf: usize| (1 << leaf.saturating_sub(FAN * *at).min(FAN)) - 1;
                let unknown = (before(known.start) | !before(known.end)) & before(self.starts.len() - 1);
                seeker.take(node, FAN * *at, seeker.shortlist(node) & unknown);
            } else if *left != 0 {
                let lane = left.trailing_zeros() as usize;
                *left &= *left - 1;
                let child = FAN * *at + lane;
                if let Some(below) = self.levels[level - 1].get(child).filter(|_| seeker.wants(node.child(lane))) {
                    level -= 1;
                    open[level] = (child, if level > 0 { seeker.shortlist(below) } else { 0 });
                }
                continue;
            }
            let done = open[level].0;
            level += 1;
            if level > highest {
                let Some(nodes) = self.levels.get(level) else { return };
                open[level] = (done / FAN, seeker.shortlist(&nodes[done / FAN]) & !(1 << (done % FAN)));
                highest = level;
            }
        }
    }
}

/// The nodes over so many boxes.
fn level(count: usize, bounds: impl Fn(usize) -> Bounds + Sync) -> Vec<Node> {
    let node = |at: usize| {
        let mut node = Node { low: [[f32::MAX; FAN]; 3], high: [[f32::MIN; FAN]; 3] };
        for (lane, child) in (0..FAN).zip(FAN * at..count) {
            let Bounds { low, high } = bounds(child);
            (0..3).for_each(|axis| (node.low[axis][lane], node.high[axis][lane]) = (low[axis], high[axis]));
        }
        node
    };
    (0..count.div_ceil(FAN)).into_par_iter().with_min_len(32).awake().map(node).collect()
}

impl Bounds {
    #[inline(always)]
    fn of(points: &[Point]) -> Self {
        let (mut low, mut high) = (f32x4::splat(f32::MAX), f32x4::splat(f32::MIN));
        for &[x, y, z] in points {
            let point = f32x4::from([x, y, z, 0.0]);
            (low, high) = (point.fast_min(low), point.fast_max(high));
        }
        let [low, high] = [low, high].map(|lanes| std::array::from_fn(|axis| lanes.as_array()[axis]));
        Self { low, high }
    }
}

impl Node {
    fn bounds(&self) -> Bounds {
        Bounds {
            low: self.low.map(|lanes| lanes.into_iter().fold(f32::MAX, smaller)),
            high: self.high.map(|lanes| lanes.into_iter().fold(f32::MIN, larger)),
        }
    }

    #[inline(always)]
    fn child(&self, lane: usize) -> Bounds {
        let (lane, low, high) = (lane % FAN, &self.low, &self.high);
        Bounds { low: [low[0][lane], low[1][lane], low[2][lane]], high: [high[0][lane], high[1][lane], high[2][lane]] }
    }

    /// A bit for each child whose squared distance from a box is, in its bits, no more than `limit`.
    #[inline(always)]
    fn within<S: Simd>(&self, simd: S, bounds: Bounds, limit: u32) -> u32 {
        let mut squares = [0.0; FAN];
        for (part, square) in S::as_mut_simd_f32s(&mut squares).0.iter_mut().enumerate() {
            for axis in 0..3 {
                let before =
                    simd.sub_f32s(S::as_simd_f32s(&self.low[axis]).0[part], simd.splat_f32s(bounds.high[axis]));
                let after = simd.sub_f32s(simd.splat_f32s(bounds.low[axis]), S::as_simd_f32s(&self.high[axis]).0[part]);
                let gap = simd.max_f32s(simd.max_f32s(before, after), simd.splat_f32s(0.0));
                *square = simd.add_f32s(*square, simd.mul_f32s(gap, gap));
            }
        }
        let (limit, squares): (_, [i32x4; FAN / 4]) = (i32x4::splat(limit as i32), pulp::bytemuck::cast(squares));
        let beyond = |quarter: usize| (limit - squares[quarter]).to_bitmask() << (4 * quarter);
        !(beyond(0) | beyond(1) | beyond(2) | beyond(3)) & ((1 << FAN) - 1)
    }
}
