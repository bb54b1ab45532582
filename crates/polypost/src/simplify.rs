//! Douglas and Peucker's simplification, for closed rings.

use rayon::prelude::*;

use crate::plane::{Bounds, Point, cross, dot, greater, length_squared};
use crate::rings::Rings;

/// Below this depth spans are halved instead, so that a sawtooth cannot take quadratic time.
const DEEPEST: u32 = 48;
/// A finite weight for no outset at all.
const HEAVIEST: f64 = 1e9;
/// The fewest rings worth a parallel task.
const RINGS_A_TASK: usize = 64;

/// Rings, and the vertices of each that are kept.
pub(crate) struct Selection {
    /// The rings, each turned to start at a corner.
    pub source: Rings,
    /// Ascending indices into the source's points, with the first and last of every ring.
    pub kept: Vec<usize>,
    tolerance: f64,
    outward: f64,
}

impl Selection {
    /// Keeps enough vertices that none is further than `tolerance` from the outline, nor further inside
    /// it than `max_outset`. The inside is on the rings' left.
    pub fn new(mut source: Rings, tolerance: f64, max_outset: Option<f64>) -> Self {
        let outward = max_outset.map_or(1.0, |outset| (tolerance / outset).clamp(1.0, HEAVIEST));
        let choose = |rings: &mut [(usize, &mut [Point])]| {
            let mut kept = Vec::with_capacity(64);
            for (start, points) in rings {
                let begin = kept.len();
                start_at_corner(points);
                Chooser { points, limit: tolerance * tolerance, outward, kept: &mut kept }.ring();
                kept[begin..].iter_mut().for_each(|index| *index += *start);
            }
            kept
        };
        let mut rings = source.split_mut();
        let kept = if rings.len() < 2 * RINGS_A_TASK {
            choose(&mut rings)
        } else {
            rings.par_chunks_mut(RINGS_A_TASK).with_max_len(1).map(choose).collect::<Vec<_>>().concat()
        };
        Self { source, kept, tolerance, outward }
    }

    /// Splits each of these simplified edges that stands for several. Returns whether any did.
    pub fn refine(&mut self, edges: &[usize]) -> bool {
        let mut added = Vec::new();
        let mut chooser = Chooser {
            points: &self.source.points,
            limit: self.tolerance.powi(2),
            outward: self.outward,
            kept: &mut added,
        };
        for (from, to) in edges.iter().map(|&edge| (self.kept[edge], self.kept[edge + 1])) {
            chooser.split(from, chooser.furthest(from, to).0, to);
        }
        let count = self.kept.len();
        self.kept.append(&mut added);
        self.kept.sort();
        self.kept.dedup();
        self.kept.len() > count
    }

    /// The rings of the kept vertices: point `i` is the source's point `kept[i]`.
    pub fn rings(&self) -> Rings {
        let mut rings = Rings::with_capacity(self.kept.len());
        for &index in &self.kept {
            rings.points.push(self.source.points[index]);
            if index == self.source.edges(rings.len()).end {
                rings.end_ring();
            }
        }
        rings
    }
}

/// The first vertex is always kept, so make it one that deserves it: the furthest from the middle.
fn start_at_corner(ring: &mut [Point]) {
    let (centre, last) = (Bounds::of(ring).centre(), ring.len() - 1);
    let (corner, _) = highest(&ring[..last], |point| length_squared(point - centre));
    ring[..last].rotate_left(corner);
    ring[last] = ring[0];
}

/// The index and value of the first highest score.
fn highest(points: &[Point], score: impl Fn(Point) -> f64) -> (usize, f64) {
    // Scores are not negative, so their bits compare as they do, and integers can be selected
    // without a branch, which on a noisy outline would be mispredicted again and again.
    let (mut best, mut best_bits) = (0, 0);
    for (index, &point) in points.iter().enumerate() {
        let bits = score(point).to_bits();
        best = std::hint::select_unpredictable(bits > best_bits, index, best);
        best_bits = best_bits.max(bits);
    }
    (best, f64::from_bits(best_bits))
}

/// A point on the left of the edge counts as `outward` times as far from it.
fn furthest_from_edge(points: &[Point], start: Point, end: Point, outward: f64) -> (usize, f64) {
    if points.is_empty() {
        return (0, 0.0);
    }
    let (chord, span) = (end - start, length_squared(end - start));
    if span == 0.0 {
        return highest(points, |point| length_squared(point - start));
    }
    // Both parts of the distance come scaled by the chord's length, which is divided out once.
    let (index, scaled) = highest(points, |point| {
        let (across, along) = (cross(chord, point - start), dot(chord, point - start));
        let across = greater(outward * across, -across);
        let beyond = greater(greater(-along, along - span), 0.0);
        across * across + beyond * beyond
    });
    (index, scaled / span)
}

struct Chooser<'a> {
    points: &'a [Point],
    /// The square of the tolerance.
    limit: f64,
    /// How much more a move outwards weighs than one inwards.
    outward: f64,
    kept: &'a mut Vec<usize>,
}

impl Chooser<'_> {
    /// The vertex between `from` and `to` furthest from the edge that would join them, and the square
    /// of its distance, which is zero if there is none.
    fn furthest(&self, from: usize, to: usize) -> (usize, f64) {
        let (index, distance) =
            furthest_from_edge(&self.points[from + 1..to], self.points[from], self.points[to], self.outward);
        (from + 1 + index, distance)
    }

    fn ring(&mut self) {
        let (begin, first, last) = (self.kept.len(), 0, self.points.len() - 1);
        let (opposite, _) = self.furthest(first, last);
        let halves = [(first, opposite), (opposite, last)];
        let bulges = [self.furthest(first, opposite), self.furthest(opposite, last)];
        // A ring thinner than the tolerance is still an obstacle: keep its width on both sides.
        let is_thin = bulges.iter().all(|&(_, distance)| distance <= self.limit);
        self.kept.push(first);
        for ((from, to), (middle, distance)) in halves.into_iter().zip(bulges) {
            if is_thin || distance > self.limit {
                self.split(from, middle, to);
            } else {
                self.kept.push(to);
            }
        }
        if !is_thin {
            self.drop_needless(begin);
        }
    }

    /// As [`span`](Self::span), but keeps `middle`, needed or not.
    fn split(&mut self, from: usize, middle: usize, to: usize) {
        self.span(from, middle, 0);
        if middle < to {
            self.span(middle, to, 0);
        }
    }

    /// Keeps what is needed after `from`, up to and including `to`.
    fn span(&mut self, from: usize, to: usize, depth: u32) {
        let (split, distance) = self.furthest(from, to);
        if distance <= self.limit {
            return self.kept.push(to);
        }
        let split = if depth < DEEPEST { split } else { from.midpoint(to) };
        self.span(from, split, depth + 1);
        self.span(split, to, depth + 1);
    }

    /// Where a chord runs parallel to a noisy wall, the split lands anywhere along that wall.
    /// This drops each such vertex of the ring whose neighbours can do without it.
    fn drop_needless(&mut self, begin: usize) {
        let (points, end) = (self.points, self.kept.len());
        let mut count = begin + 1;
        for next in begin + 2..end {
            let (from, vertex, to) = (self.kept[count - 1], self.kept[next - 1], self.kept[next]);
            let fits =
                |part: &[Point]| furthest_from_edge(part, points[from], points[to], self.outward).1 <= self.limit;
            let leaves_a_triangle = count - begin + end - next >= 4;
            if !(leaves_a_triangle && fits(&points[vertex..=vertex]) && fits(&points[from + 1..to])) {
                self.kept[count] = vertex;
                count += 1;
            }
        }
        self.kept[count] = self.kept[end - 1];
        self.kept.truncate(count + 1);
    }
}
