//! Grows or shrinks a region by moving its edges sideways.
//!
//! Each edge sweeps a rectangle and each opening corner a wedge. The raw offset curve is the sum of
//! the borders of the region and of all those pieces, so its winding number is the region's plus
//! (or, shrinking, minus) the number of pieces over a point: the result is where that is positive.

use std::f64::consts::PI;

use crate::options::Join;
use crate::overlay::{Fill, Region};
use crate::plane::{Bounds, Point, cross, dot, fan, length, perimeter, signed_area};
use crate::rings::Rings;

/// How many times the distance a mitre may reach from its corner; Shapely's default.
pub(crate) const MITRE_LIMIT: f64 = 5.0;
/// The angle that one chord of a round join may span.
const CHORD_ANGLE: f64 = PI / 32.0;
/// The longest first step, in mean edge lengths, on outlines of more than [`FEW_EDGES`].
const FIRST_STEP: f64 = 8.0;
const FEW_EDGES: usize = 256;

/// Moves a valid border outwards by `distance`, or inwards if that is negative.
pub(crate) fn offset(mut region: Region, distance: f64, join: Join) -> Region {
    // Far beyond the length of its edges, every piece of a rough outline crosses hundreds of
    // others. Going in steps, each of which leaves a smoother outline, avoids that.
    let mut done = 0.0;
    loop {
        let rings = &region.border.rings;
        let remaining = distance.abs() - done;
        let mut step = remaining;
        if rings.edge_count() > FEW_EDGES {
            let mean_edge = rings.iter().map(perimeter).sum::<f64>() / rings.edge_count() as f64;
            let safe = (FIRST_STEP * mean_edge).max(2.0 * done);
            if remaining > 1.5 * safe {
                step = safe;
            }
        }
        region = Region::new(raw_curves(rings, step.copysign(distance), join), Fill::Positive);
        if step == remaining {
            return region;
        }
        done += step;
    }
}

fn raw_curves(rings: &Rings, distance: f64, join: Join) -> Rings {
    let mut pen = Pen { curves: Rings::with_capacity(2 * rings.points.len()), distance, join };
    let mut edges = Vec::new();
    for ring in rings.iter() {
        let closes_in = (signed_area(ring) > 0.0) == (distance < 0.0);
        if closes_in && vanishes(ring, distance.abs()) {
            continue;
        }
        edges.clear();
        edges.extend(ring.windows(2).map(|ends| Edge::new(ends[0], ends[1])));
        pen.ring(&edges);
    }
    pen.curves
}

/// Whether a ring is certainly too thin to hold a disc of this radius.
pub(crate) fn vanishes(ring: &[Point], radius: f64) -> bool {
    // The fan's triangles cover a ring even if it crosses itself, and equal it if it is convex.
    let (area, size) = (fan(ring, ring[0]).map(f64::abs).sum::<f64>(), Bounds::of(ring).size());
    if area <= PI * radius * radius || size.x.min(size.y) <= 2.0 * radius {
        return true;
    }
    let way = signed_area(ring).signum();
    // In a convex ring, triangles from the disc's centre to the edges are each a radius high.
    let turns_one_way = |a: Point, b: Point, c: Point| cross(b - a, c - b) * way >= 0.0;
    turns_one_way(ring[ring.len() - 2], ring[0], ring[1])
        && ring.windows(3).all(|corner| turns_one_way(corner[0], corner[1], corner[2]))
        && 2.0 * area <= radius * perimeter(ring)
}

#[derive(Clone, Copy)]
struct Edge {
    start: Point,
    direction: Point,
    length: f64,
}

impl Edge {
    fn new(start: Point, end: Point) -> Self {
        let length = length(end - start);
        Self { start, direction: (end - start) * length.recip(), length }
    }
}

/// Draws raw offset curves.
struct Pen {
    curves: Rings,
    distance: f64,
    join: Join,
}

impl Pen {
    fn ring(&mut self, edges: &[Edge]) {
        let corners = || edges.last().into_iter().chain(edges).zip(edges);
        // Trimming a corner takes one layer off where two rectangles overlap. That leaves a layer
        // everywhere unless all the corners are trimmed, so then one of them is left alone.
        let mut may_trim = !corners().all(|(before, after)| self.can_trim(before, after));
        for (before, after) in corners() {
            let (at, moved_before, moved_after) = (after.start, self.shift(before), self.shift(after));
            if self.opens(before, after) {
                self.fill_gap(before, after);
            } else if may_trim && self.can_trim(before, after) {
                self.mitre(before, after);
            } else {
                self.curves.points.extend([at + moved_before, at, at + moved_after]);
            }
            may_trim = true;
        }
        self.curves.close();
    }

    /// How far an edge moves: to its right, the empty side, when growing.
    fn shift(&self, edge: &Edge) -> Point {
        Point { x: edge.direction.y, y: -edge.direction.x } * self.distance
    }

    fn opens(&self, before: &Edge, after: &Edge) -> bool {
        cross(before.direction, after.direction) * self.distance > 0.0
    }

    /// Whether the moved edges cross, with all the overlap behind that inside both rectangles.
    fn can_trim(&self, before: &Edge, after: &Edge) -> bool {
        let sine = cross(before.direction, after.direction).abs();
        let cosine = dot(before.direction, after.direction);
        let room = before.length.min(after.length) * (1.0 + cosine.min(0.0));
        !self.opens(before, after) && sine * self.distance.abs() < room
    }

    /// Adds the point where two moved edges meet.
    fn mitre(&mut self, before: &Edge, after: &Edge) {
        let stretch = 1.0 / (1.0 + dot(before.direction, after.direction));
        self.curves.points.push(after.start + (self.shift(before) + self.shift(after)) * stretch);
    }

    fn fill_gap(&mut self, before: &Edge, after: &Edge) {
        let (at, a, b) = (after.start, self.shift(before), self.shift(after));
        let cosine = dot(before.direction, after.direction);
        // Half the turn's cosine is the distance over the length of the mitre.
        let half_cosine = (0.5 + 0.5 * cosine).max(0.0).sqrt();
        if self.join == Join::Round && cosine < CHORD_ANGLE.cos() {
            let turn = cosine.max(-1.0).acos();
            let chords = (turn / CHORD_ANGLE).ceil();
            let ahead = before.direction * self.distance.abs();
            self.curves.points.extend((0..=chords as usize).map(|chord| {
                let (sine, cosine) = (turn * chord as f64 / chords).sin_cos();
                at + a * cosine + ahead * sine
            }));
        } else if half_cosine * MITRE_LIMIT >= 1.0 {
            self.mitre(before, after);
        } else {
            let half_sine = (0.5 - 0.5 * cosine).sqrt();
            let run = self.distance.abs() * (MITRE_LIMIT - half_cosine) / half_sine;
            self.curves.points.extend([at + a + before.direction * run, at + b - after.direction * run]);
        }
    }
}
