//! Cuts a ring into the stretches that each become one side.
//!
//! Every stretch costs its misfit plus a price, and dynamic programming finds the cuts of least cost. Starts that
//! can no longer win are dropped as in Killick, Fearnhead and Eckley's PELT (2012).

use std::ops::Range;

use crate::boxes::{Point, left};
use crate::creases::{Creases, Line};
use crate::flat::{Flat, Ring, edges};
use crate::square::nearest;
use crate::sums::Sums;
use crate::tuning::{CHORD, CREASE_PRICE, SIDE_PRICE, SQUARE_PRICE};

/// The most starts that are kept open, which makes the time linear.
const OPEN: usize = 14;

pub(crate) struct Stretch {
    /// Numbered from the ring's start.
    pub edges: Range<usize>,
    /// The other face and the line, if it follows a crease.
    pub crease: Option<(usize, Line)>,
}

/// The cheapest cuts up to one vertex, and their last stretch.
#[derive(Clone, Copy)]
struct Best {
    cost: f64,
    start: usize,
    crease: Option<(usize, Line)>,
    /// The way it runs, if that is along an axis.
    heading: Point,
}

/// The stretches of a ring, and their cost. `axis` is one of the face's main axes, if the plane alone gives them.
pub(crate) fn cut(flat: &Flat, ring: &Ring, creases: &Creases, axis: Option<Point>) -> (Vec<Stretch>, f64) {
    let vertices = flat.ring(ring);
    let (count, origin) = (vertices.len(), vertices[0]);
    let axis = axis.unwrap_or_else(|| main_axis(vertices));
    let mut sums = vec![Sums::default()];
    edges(vertices).for_each(|(a, b)| sums.push(sums[sums.len() - 1] + Sums::edge(a - origin, b - origin)));

    let mut beside = &creases.beside[creases.beside.partition_point(|pair| pair.0 < ring.span.start)..];
    // The creases that the last edge is beside, each with the edge since which it has been.
    let (mut streaks, mut earlier): (Vec<(usize, usize)>, Vec<_>) = Default::default();
    let mut best = vec![Best { cost: 0.0, start: 0, crease: None, heading: Point::zeros() }];
    let mut open: Vec<(usize, f64)> = Vec::new();
    for end in 1..=count {
        std::mem::swap(&mut streaks, &mut earlier);
        let here;
        (here, beside) = beside.split_at(beside.iter().take_while(|pair| pair.0 < ring.span.start + end).count());
        streaks.clear();
        streaks.extend(here.iter().map(|&(_, crease)| {
            earlier.iter().copied().find(|streak| streak.0 == crease).unwrap_or((crease, end - 1))
        }));

        open.push((end - 1, 0.0));
        let (last, mut winner) = (vertices[end % count], Best { cost: f64::INFINITY, start: end - 1, ..best[0] });
        for (start, total) in &mut open {
            let (stretch, chord) = (sums[end] - sums[*start], last - vertices[*start]);
            let scatter = stretch.scatter();
            let (before, heading) = (&best[*start], nearest(axis, chord));
            // Going on in the same direction takes a jog, or any slant would come out as stairs.
            let jog = if heading == before.heading { SIDE_PRICE } else { 0.0 };
            let (squared, free) = (scatter.misfit(left(heading)) + SQUARE_PRICE + jog, scatter.least() + SIDE_PRICE);
            let (mut cost, mut choice) = (squared.min(free), None);
            for crease in streaks.iter().filter(|streak| streak.1 <= *start).map(|streak| &creases.all[streak.0]) {
                let line = crease.line.facing(-left(chord));
                let depth = line.depth(origin + stretch.mean());
                // The nearer crease wins, and any crease wins over a free side that is as straight.
                let reward = chord.dot(&line.direction()) * (1.0 - depth.abs() / crease.reach);
                let price = CREASE_PRICE + (scatter.misfit(line.normal) - reward) / 2.0;
                if price < cost && depth >= -crease.overrun {
                    (cost, choice) = (price, Some((crease.face, line)));
                }
            }
            // Out and back along one line is no side.
            if stretch.weight.powi(2) > 4.0 * chord.norm_squared() {
                cost += stretch.weight - 2.0 * chord.norm();
            }
            *total = before.cost + cost;
            if *total < winner.cost {
                let heading = if squared < free && choice.is_none() { heading } else { Point::zeros() };
                winner = Best { cost: *total, start: *start, crease: choice, heading };
            }
        }
        open.retain(|start| start.1 <= winner.cost + 1.5 * SIDE_PRICE);
        if open.len() >= OPEN {
            // Of the two that are closest for their age, the dearer goes. So some stay open at every distance
            // behind, and one of them is near a corner that has not yet shown itself.
            let age = |index: usize| 1.0 + sums[end].weight - sums[open[index].0].weight;
            let ratios = (1..open.len()).map(|index| (age(index - 1) / age(index), index));
            let later = ratios.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(1, |closest| closest.1);
            open.remove(later - usize::from(open[later - 1].1 > open[later].1));
        }
        best.push(winner);
    }

    let (mut stretches, mut end) = (Vec::new(), count);
    while end > 0 {
        let Best { start, crease, .. } = best[end];
        stretches.push(Stretch { edges: start..end, crease });
        end = start;
    }
    stretches.reverse();
    (stretches, best[count].cost)
}

/// The mean direction of a ring's chords, where directions a right angle apart count as one.
pub(crate) fn main_axis(ring: &[Point]) -> Point {
    let doubled = |vector: Point| Point::new(vector.x * vector.x - vector.y * vector.y, 2.0 * vector.x * vector.y);
    let (mut votes, mut ahead) = (Point::zeros(), 0);
    for (index, (vertex, next)) in edges(ring).enumerate() {
        let chord = |ahead: usize| ring[ahead % ring.len()] - vertex;
        ahead = ahead.max(index + 1);
        while chord(ahead).norm_squared() < CHORD * CHORD && ahead < index + ring.len() / 4 {
            ahead += 1;
        }
        let span = chord(ahead).norm_squared().max(f64::MIN_POSITIVE);
        votes += doubled(doubled(chord(ahead)) / span) * (next - vertex).norm();
    }
    let (sine, cosine) = (votes.y.atan2(votes.x) / 4.0).sin_cos();
    Point::new(cosine, sine)
}
