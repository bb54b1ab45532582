//! A packed tree of edge boxes, eight to a node, that finds nearby edges and vertices, and casts rays.
//!
//! Consecutive edges of a ring are close together already, so a leaf is simply a run of eight, and
//! one vector comparison tests a box against a whole node. Unlike a grid, the tree does not mind
//! that a scan is a thousand times denser in one place than in another.

use std::ops::Range;

use rayon::prelude::*;
use wide::{f32x4, f32x8};

use crate::plane::{Bounds, Point, cross, greater, lesser, x_at};
use crate::rings::Rings;

const FAN: usize = 8;
/// With fewer rings than this, ring order is a good enough spatial order.
const RINGS_WORTH_SORTING: usize = 12;
/// Pairs of leaves for one parallel task: a few times the cost of waking a thread.
const TASK: usize = 256;

/// Least x, least y, greatest x, greatest y.
type Rect = [f32; 4];
const EMPTY: Rect = [f32::MAX, f32::MAX, f32::MIN, f32::MIN];

fn union(a: Rect, b: Rect) -> Rect {
    [lesser(a[0], b[0]), lesser(a[1], b[1]), greater(a[2], b[2]), greater(a[3], b[3])]
}

/// Eight boxes, stored side by side.
#[derive(Clone, Copy)]
struct Node([[f32; FAN]; 4]);

impl Node {
    /// The node of up to eight boxes.
    fn new(rects: impl Iterator<Item = Rect>) -> Self {
        let mut node = Self(EMPTY.map(|side| [side; FAN]));
        for (lane, rect) in (0..FAN).zip(rects) {
            for (sides, side) in node.0.iter_mut().zip(rect) {
                sides[lane] = side;
            }
        }
        node
    }

    /// The leaf of up to eight edges, given the placed coordinates from their first point on.
    #[inline]
    fn along(x: &[f32], y: &[f32], count: usize, margin: f32) -> Self {
        let unused = f32x8::from([0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]).simd_ge(f32x8::splat(count as f32));
        let margin = unused.select(f32x8::splat(f32::MIN), f32x8::splat(margin));
        let range = |parts: &[f32]| {
            let (starts, ends) = (f32x8::from(&parts[..FAN]), f32x8::from(&parts[1..=FAN]));
            ((starts.fast_min(ends) - margin).to_array(), (starts.fast_max(ends) + margin).to_array())
        };
        let ((left, right), (bottom, top)) = (range(x), range(y));
        Self([left, bottom, right, top])
    }

    /// The box around all eight.
    #[inline]
    fn hull(&self) -> Rect {
        // With the upper sides negated, all four are minima.
        let signs = [1.0, 1.0, -1.0, -1.0];
        let half = |side: usize, start: usize| f32x4::from(&self.0[side][start..start + 4]) * signs[side];
        let least = |side: usize| half(side, 0).fast_min(half(side, 4));
        let [a, b, c, d] = f32x4::transpose([least(0), least(1), least(2), least(3)]);
        (a.fast_min(b).fast_min(c.fast_min(d)) * f32x4::from(signs)).to_array()
    }

    fn rect(&self, lane: usize) -> Rect {
        std::array::from_fn(|side| self.0[side][lane % FAN])
    }

    /// One bit for each of the boxes that meets `rect`.
    fn meeting(&self, rect: Rect) -> u32 {
        let side = |side: usize| f32x8::from(self.0[side]);
        let other = |side: usize| f32x8::splat(rect[side]);
        let across = side(0).simd_le(other(2)) & other(0).simd_le(side(2));
        let up = side(1).simd_le(other(3)) & other(1).simd_le(side(3));
        (across & up).to_bitmask()
    }
}

fn lanes(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lane
    })
}

/// Maps a drawing onto the unit square in single precision.
#[derive(Clone, Copy)]
struct Frame {
    origin: Point,
    scale: f64,
    /// How much wider boxes are made: what was asked for, and enough to cover rounding.
    margin: f32,
}

impl Frame {
    fn new(bounds: Bounds, margin: f64) -> Self {
        let scale = 1.0 / bounds.extent().max(margin);
        Self { origin: bounds.min, scale, margin: (margin * scale) as f32 + f32::EPSILON }
    }

    fn place(self, point: Point) -> [f32; 2] {
        let Point { x, y } = (point - self.origin) * self.scale;
        [x as f32, y as f32]
    }

    fn rect(self, bounds: Bounds) -> Rect {
        let ([left, bottom], [right, top]) = (self.place(bounds.min), self.place(bounds.max));
        [left - self.margin, bottom - self.margin, right + self.margin, top + self.margin]
    }
}

/// A run of up to eight edges, before it has its place in the tree.
struct Run {
    rect: Rect,
    first_edge: usize,
    node: usize,
}

pub(crate) struct Tree {
    /// Leaves first. Lane `l` of node `n` is the box of node `8n + l` one level down.
    levels: Vec<Vec<Node>>,
    /// The edge in lane 0 of each leaf.
    first_edges: Vec<usize>,
    frame: Frame,
}

impl Tree {
    /// The tree of the rings' edges, which lie in `bounds`, each box widened by `margin`.
    pub fn new(rings: &Rings, bounds: Bounds, margin: f64) -> Self {
        let frame = Frame::new(bounds, margin);
        // Padded, so that the last leaf too can load whole vectors.
        let mut placed = vec![0.0; 2 * (rings.points.len() + FAN)];
        let (x, y) = placed.split_at_mut(rings.points.len() + FAN);
        for ((x, y), &point) in x.iter_mut().zip(y.iter_mut()).zip(&rings.points) {
            [*x, *y] = frame.place(point);
        }
        Self::build(rings, frame, |edges| Node::along(&x[edges.start..], &y[edges.start..], edges.len(), frame.margin))
    }

    /// As [`new`](Self::new), with the caller's box for each edge.
    pub fn with_boxes(rings: &Rings, bounds: Bounds, margin: f64, box_of: impl Fn(usize) -> Bounds) -> Self {
        let frame = Frame::new(bounds, margin);
        Self::build(rings, frame, |edges| Node::new(edges.map(|edge| frame.rect(box_of(edge)))))
    }

    fn build(rings: &Rings, frame: Frame, leaf_of: impl Fn(Range<usize>) -> Node) -> Self {
        let capacity = rings.points.len() / FAN + rings.len();
        let (mut leaves, mut runs) = (Vec::with_capacity(capacity), Vec::with_capacity(capacity));
        for edges in (0..rings.len()).map(|ring| rings.edges(ring)) {
            for first_edge in edges.clone().step_by(FAN) {
                let leaf = leaf_of(first_edge..edges.end.min(first_edge + FAN));
                let rect = leaf.hull();
                runs.push(Run { rect, first_edge, node: leaves.len() });
                leaves.push(leaf);
            }
        }
        if rings.len() >= RINGS_WORTH_SORTING {
            sort_spatially(&mut runs);
            leaves = runs.iter().map(|run| leaves[run.node]).collect();
        }

        let mut levels = vec![leaves];
        let mut rects: Vec<Rect> = runs.iter().map(|run| run.rect).collect();
        // Even a lone leaf gets a parent, which is where its own box is kept.
        while levels.len() == 1 || rects.len() > 1 {
            let nodes: Vec<Node> = rects.chunks(FAN).map(|group| Node::new(group.iter().copied())).collect();
            rects.clear();
            rects.extend(nodes.iter().map(Node::hull));
            levels.push(nodes);
        }
        Self { levels, first_edges: runs.iter().map(|run| run.first_edge).collect(), frame }
    }

    /// Calls `visit` once for each two edges whose boxes meet, except an edge and the next in the
    /// array, and returns what it pushed, in an order that does not depend on the thread count.
    pub fn pairs<T: Send>(&self, visit: impl Fn(usize, usize, &mut Vec<T>) + Sync) -> Vec<T> {
        let mut pairs = if self.first_edges.is_empty() { vec![] } else { vec![[0, 0]] };
        for level in (1..self.levels.len()).rev() {
            let mut below = Vec::with_capacity(pairs.len() * FAN);
            for [a, b] in pairs {
                self.meeting_lanes(level, a, b, 0, |i, j| below.push([a * FAN + i, b * FAN + j]));
            }
            pairs = below;
        }
        let search = |pairs: &[[usize; 2]]| {
            let mut found = Vec::new();
            for &[a, b] in pairs {
                let (first_a, first_b) = (self.first_edges[a], self.first_edges[b]);
                self.meeting_lanes(0, a, b, 2, |i, j| {
                    if (first_a + i).abs_diff(first_b + j) > 1 {
                        visit(first_a + i, first_b + j, &mut found);
                    }
                });
            }
            found
        };
        if pairs.len() < 3 * TASK {
            return search(&pairs);
        }
        pairs.par_chunks(TASK).map(search).collect::<Vec<_>>().into_iter().flatten().collect()
    }

    /// Visits the lanes of nodes `a` and `b` that meet; within one node, those `gap` or more apart.
    #[inline]
    fn meeting_lanes(&self, level: usize, a: usize, b: usize, gap: usize, mut visit: impl FnMut(usize, usize)) {
        let (node_a, node_b) = (&self.levels[level][a], &self.levels[level][b]);
        // All 64 answers go into one word, so that the search branches once for each hit only.
        let mut hits = 0_u64;
        let mut test = |i: usize, wanted: u32| {
            hits |= u64::from(node_b.meeting(node_a.rect(i)) & wanted) << (i * FAN);
        };
        if a == b {
            (0..FAN - gap).for_each(|i| test(i, u32::MAX << (i + gap)));
        } else {
            let rect_b = self.levels[level + 1][b / FAN].rect(b);
            lanes(node_a.meeting(rect_b)).for_each(|i| test(i, u32::MAX));
        }
        while hits != 0 {
            let hit = hits.trailing_zeros() as usize;
            visit(hit / FAN, hit % FAN);
            hits &= hits - 1;
        }
    }

    /// The edge that starts nearest to `target`. A good `guess` shortens the search.
    pub fn nearest_start(&self, points: &[Point], target: Point, guess: usize) -> usize {
        let mut best = guess;
        self.approach(self.levels.len() - 1, 0, (points, target), &mut best);
        best
    }

    fn approach(&self, level: usize, index: usize, (points, target): (&[Point], Point), best: &mut usize) {
        let squared = |edge: usize| (points[edge].x - target.x).powi(2) + (points[edge].y - target.y).powi(2);
        let node = &self.levels[level][index];
        let within_reach = |best: usize| {
            let reach = Point { x: 1.0, y: 1.0 } * squared(best).sqrt();
            node.meeting(self.frame.rect(Bounds { min: target - reach, max: target + reach }))
        };
        let mut open = within_reach(*best);
        if level == 0 {
            // An unused lane is within an infinite reach.
            for edge in lanes(open).map(|lane| self.first_edges[index] + lane).filter(|&edge| edge < points.len()) {
                *best = if squared(edge) < squared(*best) { edge } else { *best };
            }
            return;
        }
        // The nearest box first: a vertex in it rules out most others.
        let [x, y] = self.frame.place(target);
        let gap = |lane: usize| {
            let [left, bottom, right, top] = node.rect(lane);
            greater(greater(left - x, x - right), greater(bottom - y, y - top))
        };
        while let Some(lane) = lanes(open).reduce(|a, b| if gap(a) <= gap(b) { a } else { b }) {
            if index * FAN + lane < self.levels[level - 1].len() {
                self.approach(level - 1, index * FAN + lane, (points, target), best);
            }
            open &= within_reach(*best) & !(1 << lane);
        }
    }

    /// The first edge that a ray going left from the vertex `from` meets. No edges may cross.
    pub fn first_to_the_left(&self, points: &[Point], from: Point) -> Option<usize> {
        let [x, y] = self.frame.place(from);
        let reach = [-1.0, y, x, y];
        let mut ray = Ray { points, from, reach, hit: None };
        self.cast(self.levels.len() - 1, 0, &mut ray);
        ray.hit.map(|(edge, _)| edge)
    }

    fn cast(&self, level: usize, index: usize, ray: &mut Ray) {
        let node = &self.levels[level][index];
        let mut open = node.meeting(ray.reach);
        if level == 0 {
            return lanes(open).for_each(|lane| ray.offer(self.first_edges[index] + lane, self.frame));
        }
        // The rightmost box first: a hit in it shortens the ray, which rules out most others.
        let right_side = |lane: usize| node.rect(lane)[2];
        while let Some(lane) = lanes(open).reduce(|a, b| if right_side(a) > right_side(b) { a } else { b }) {
            self.cast(level - 1, index * FAN + lane, ray);
            open &= node.meeting(ray.reach) & !(1 << lane);
        }
    }
}

struct Ray<'a> {
    points: &'a [Point],
    from: Point,
    /// The part of the ray that may still hold a nearer hit.
    reach: Rect,
    /// The nearest edge so far, and the x at which it is met.
    hit: Option<(usize, f64)>,
}

impl Ray<'_> {
    fn offer(&mut self, edge: usize, frame: Frame) {
        let (a, b) = (self.points[edge], self.points[edge + 1]);
        let Some(x) = x_at(a, b, self.from.y).filter(|&x| x < self.from.x) else {
            return;
        };
        let nearer = self.hit.is_none_or(|(best, best_x)| {
            // Next to a shared vertex x cannot tell two edges apart, but their directions can.
            let ((low, high), (best_low, best_high)) = (self.upwards(edge), self.upwards(best));
            let turn = cross(high - low, best_high - best_low);
            match (low == best_low, high == best_high) {
                (true, _) => turn > 0.0,
                (_, true) => turn < 0.0,
                _ => x > best_x,
            }
        });
        if nearer {
            self.hit = Some((edge, x));
            self.reach[0] = frame.place(Point { x, y: self.from.y })[0];
        }
    }

    fn upwards(&self, edge: usize) -> (Point, Point) {
        let (a, b) = (self.points[edge], self.points[edge + 1]);
        if a.y < b.y { (a, b) } else { (b, a) }
    }
}

/// Halves the runs across their longer side again and again, cutting only between future nodes.
fn sort_spatially(runs: &mut [Run]) {
    if runs.len() <= FAN {
        return;
    }
    let all = runs.iter().fold(EMPTY, |all, run| union(all, run.rect));
    let axis = usize::from(all[3] - all[1] > all[2] - all[0]);
    let subtree = FAN.pow((runs.len() - 1).ilog(FAN));
    let half = runs.len().div_ceil(subtree) / 2 * subtree;
    // The sum is not negative, margins aside, so its bits sort as it does.
    runs.select_nth_unstable_by_key(half, |run| (run.rect[axis] + run.rect[axis + 2]).to_bits() as i32);
    let (before, after) = runs.split_at_mut(half);
    sort_spatially(before);
    sort_spatially(after);
}
